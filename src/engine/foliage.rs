//! What grows and hangs on the wood, in f64. The twin of `shaders/foliage.wgsl`.

use super::dress::{Dresser, Limb};
use super::marks::{Leaf, Mark};
use super::outfit::WoodColor;
use super::shapes::bezier_weights;
use super::shared::{GRADIENT_STEPS, Shape};
use crate::tree::key::{Key, purpose};
use crate::tree::rule::{Node, Ornament};
use glam::{DVec2, DVec3, DVec4, Vec4};
use std::f64::consts::TAU;

fn bytes(key: Key, purpose: u32) -> DVec4 {
    DVec4::from(key.bits(purpose).to_le_bytes().map(f64::from)) / 255.0
}

impl Dresser {
    fn leafiness(&self, node: &Node) -> f64 {
        if self.grower.is_leaf(node) || node.length < f64::from(self.numbers.leaf_below) * node.scale {
            self.grown(node.generation)
        } else if node.generation + 1 == self.grower.depth {
            1.0 - self.grown(self.grower.depth)
        } else {
            0.0
        }
    }

    fn round(&self, node: &Node, center: DVec3, radius: f64, color: Vec4, shape: Shape) -> Leaf {
        let (center, depth, scale) = self.camera.project(center);
        let order = match self.grower.traits.solid {
            true => self.depth_order(self.distance(node).1, depth + radius),
            false => self.flat_order(node) | 1 << 28,
        };
        Leaf {
            shape,
            center,
            axis: DVec2::X,
            half: DVec2::splat(radius * scale),
            color,
            emphasis: 1.0,
            order,
            seed: node.key.1,
        }
    }

    /// The place of a leaf's `id_path` among all leaves', from 0 to 1.
    pub(super) fn leaf_tone(&self, node: &Node) -> f64 {
        if self.grower.is_given() {
            let [factor, offset] = self.stage.survey.leaf_ids.normalizer();
            return node.extra * factor + offset;
        }
        let [first, rise] = self.leaf_tones[node.generation as usize];
        first + rise * f64::from(node.rank) / f64::from(u32::MAX)
    }

    fn leaf(&self, node: &Node, limb: &Limb, index: u32, amount: f64) -> Leaf {
        let (leaves, numbers, solid) = (&self.document.leaves, &self.numbers, self.grower.traits.solid);
        let first = purpose::LEAF + 16 * index;
        let [place, pose, look] = [0, 1, 2].map(|draw| bytes(node.key, first + draw));
        let signed = |draws: DVec4| (2.0 * draws.truncate() - 1.0) * DVec3::new(1.0, 1.0, f64::from(u8::from(solid)));
        let along = bezier_weights(if index == 0 { 1.0 } else { place.w });
        let heading = if self.grower.is_given() { DVec3::ZERO } else { node.heading };
        let direction = (heading * 0.7 + signed(pose) - DVec3::Y * leaves.droop).normalize_or_zero();
        let half = leaves.size.at(pose.w) * node.scale * amount / 2.0;
        let [base, control, tip] = limb.points;
        let stalk = base
            + (control - base) * along.y
            + (tip - base) * along.z
            + signed(place) * (leaves.scatter * node.scale * amount);

        let (point, phase) = (limb.local[2] * f64::from(numbers.patch_frequency), f64::from(numbers.patch_phase));
        let bend = (1.3 * point.y + 0.9 * point.z + phase).sin();
        let drift =
            0.5 + 0.25 * ((point.x + 1.4 * bend + phase).sin() + (1.1 * point.y - 0.8 * point.z + 0.6 * point.x).sin());
        let mut color = self.gradient(1, look.y + (drift - look.y) * leaves.patches);
        if self.outfit.lit {
            let (light, glint) = (self.light_at(limb.local[2]), (0.3 + 1.1 * look.z * look.z) as f32);
            color *= (Vec4::from(numbers.ambient) * light.y
                + Vec4::from(numbers.light_color) * (0.5 * light.x * glint))
                .with_w(1.0);
        }
        let (haze, row) = self.distance(node);
        let round =
            self.round(node, stalk + direction * half, half, self.hazed(color, numbers.emission[1], haze), Shape::Leaf);
        let seen =
            (self.camera.project(base + direction * half).0 - self.camera.project(base).0) / round.half.x.max(1e-20);
        let long = round.half.x * seen.length().clamp(f64::from(numbers.leaf_foreshortening), 1.0);
        let seed = node.key.bits(first);
        Leaf {
            axis: seen.normalize_or(DVec2::X),
            half: DVec2::new(long, (round.half.x * leaves.aspect.at(look.x)).min(long)),
            emphasis: self.emphasis(node, self.light_at(limb.local[2]).z),
            order: if solid { round.order } else { row | 1 << 28 | seed >> 5 },
            seed,
            ..round
        }
    }

    fn fairy_light(&self, node: &Node, tip: DVec3) -> Option<Leaf> {
        let lights = &self.document.lights;
        let strung = (lights.generations.0..=lights.generations.1).contains(&f64::from(node.generation));
        (strung && self.distance(node).0 == 0.0 && node.key.chance(purpose::LIGHT, lights.chance)).then(|| {
            let pick = node.key.pick(purpose::LIGHT_COLOR, lights.colors.len() as u32) as usize;
            let blink = 0.8 + 0.2 * (TAU * (3.0 * self.grower.time + node.key.unit(purpose::LIGHT_COLOR + 8))).sin();
            let color = self.hazed(self.palettes[2 * (GRADIENT_STEPS + 1) + pick], self.numbers.emission[2], 0.0);
            let order = match self.grower.traits.solid {
                true => self.depth_order(self.distance(node).1, self.camera.project(tip).1 + 4.0 * lights.size),
                false => 0xffff_fff0,
            };
            Leaf {
                order,
                ..self.round(node, tip, lights.size / 2.0 * self.grown(node.generation) * blink, color, Shape::Bulb)
            }
        })
    }

    pub(super) fn dress_foliage(&self, node: &Node, limb: &Limb, add: &mut dyn FnMut(Mark)) {
        let (numbers, amount, haze, tip) = (&self.numbers, self.leafiness(node), self.distance(node).0, limb.points[2]);
        if self.outfit.has_leaves() && amount > 0.0 {
            (0..numbers.leaf_count).for_each(|index| add(Mark::Leaf(self.leaf(node, limb, index, amount))));
        }
        if self.outfit.dots.is_some() && amount > 0.0 && node.generation >= numbers.first_dot_generation {
            let color =
                if self.outfit.wood == WoodColor::ByTree { self.tree_color(node) } else { numbers.dot_color.into() };
            let radius = f64::from(numbers.dot_radius) * node.scale * amount;
            let dot = self.round(node, tip, radius, self.hazed(color, numbers.emission[1], haze), Shape::Dot);
            add(Mark::Leaf(Leaf { emphasis: self.emphasis(node, self.light_at(limb.local[2]).z), ..dot }));
        }
        if self.outfit.cells.is_some() && self.grower.is_leaf(node) {
            let cell =
                self.round(node, tip, 0.0, self.hazed(self.gradient(1, self.leaf_tone(node)), 1.0, haze), Shape::Cell);
            add(Mark::Leaf(Leaf { half: DVec2::splat(f64::from(numbers.cell_radius)), ..cell }));
        }
        if self.outfit.clumps && amount > 0.0 {
            let radius = self.grower.rule.clump_radius(node) * f64::from(numbers.girth) * amount;
            let clump = self.round(node, tip, radius, self.hazed(numbers.dot_color.into(), 1.0, haze), Shape::Clump);
            add(Mark::Leaf(clump));
        }
        if let Some(light) = self.outfit.lights.then(|| self.fairy_light(node, tip)).flatten() {
            add(Mark::Leaf(light));
        }
    }

    /// A rule's ornament, other than a web.
    pub(super) fn hang(&self, node: &Node, limb: &Limb, ornament: Ornament) -> Leaf {
        let (numbers, part) = (&self.numbers, self.grown(node.generation));
        let (center, radius, color, shape) = match ornament {
            Ornament::Ball { center, radius, color } => {
                (center, radius, (color.linear(), numbers.emission[1]), Shape::Dot)
            }
            Ornament::Light { center, radius, color } => {
                (center, radius, (color.linear(), numbers.emission[2]), Shape::Cross)
            }
            Ornament::Web { .. } => unreachable!("a web is wood"),
        };
        let color = self.hazed(color.0.into(), color.1, self.distance(node).0);
        Leaf {
            emphasis: self.emphasis(node, self.light_at(limb.local[2]).z),
            ..self.round(node, node.base + center * part, radius * part, color, shape)
        }
    }
}
