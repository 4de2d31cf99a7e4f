//! What grows and hangs on the wood. The twin of `shaders/grow/foliage.wgsl` and `shaders/shade/`.

use super::instances::Shape;
use super::mark::{Leaf, Mark};
use super::order::{self, FOLIAGE_ORDER, Ordering, TOP_ORDER};
use super::outline::bezier_weights;
use super::paint::{GRADIENT_STEPS, Paint, SNOW, haze, instance};
use super::unfolding;
use super::wood::Limb;
use crate::engine::setup::View;
use crate::engine::setup::appearance::WoodColor;
use crate::engine::setup::slab::eased;
use crate::engine::setup::world::lamps;
use crate::rule::OFF_TIE;
use crate::rule::key::{Key, purpose};
use crate::rule::{Bauble, Node, WIDTH_UNIT};
use crate::scene::Document;
use crate::scene::look::Style;
use crate::schema::setting::Span;
use crate::wgsl::layout::shared_structs;
use glam::{DVec2, DVec3, DVec4, Vec3, Vec4};
use std::f64::consts::TAU;

/// A bud is smaller than its leaf by this share.
pub(crate) const BUD_SHRINK: f64 = 0.88;

shared_structs! {
    struct FoliageUniform {
        /// Also the clumps' colour.
        dot_color: [f32; 4],
        /// Those of a flower and of a ball, each with its size over a leaf's.
        flower: [f32; 4],
        ball: [f32; 4],
        /// Each of these three is a least and a greatest.
        leaf_size: [f32; 2],
        leaf_aspect: [f32; 2],
        light_generations: [f32; 2],
        light_chance: f32,
        light_radius: f32,
        lights_above: f32,
        leaf_below: f32,
        leaf_scatter: f32,
        leaf_droop: f32,
        /// One less `leaves.align`.
        leaf_disorder: f32,
        leaf_patches: f32,
        /// A world's `forest.variety`.
        variety: f32,
        leaf_fullness: f32,
        /// The least share of its length, and of its area, that a leaf shows.
        leaf_foreshortening: f32,
        leaf_stalk: f32,
        leaf_translucency: f32,
        leaf_gloss: f32,
        patch_frequency: f32,
        patch_phase: f32,
        dot_radius: f32,
        /// In pixels.
        cell_radius: f32,
        /// How far leaves have opened, and the shares that are flowers, fruit and snow.
        leaf_opening: f32,
        flower_share: f32,
        fruit_share: f32,
        snow_share: f32,
        /// The mean on a leafy segment, in 65,536ths.
        leaf_count: u32,
        light_colors: u32,
        /// Dots start here, or at the last generation if that is sooner.
        first_dot_generation: u32,
        /// The grids of `shaders/draw/sites.wgsl`.
        site_levels: u32,
    }
}

/// A leaf passes most light on in the direction that it came, which gives a world's crown its rim against the sun or moon.
/// A night picture is exposed far brighter than the eye sees it, so leaves pass less light then, or they would look floodlit.
fn forward_scattering(View { setup, camera, .. }: &View) -> f64 {
    setup.world.as_ref().map_or(1.0, |world| {
        (1.0 + 2.0 * (-setup.light(&camera.framing).seen.z).max(0.0).powi(4)) * (1.0 - 0.55 * world.light.night)
    })
}

impl FoliageUniform {
    pub(super) fn new(view: &View) -> Self {
        let (Document { look, leaves, lights, .. }, appearance, framing) =
            (&view.document, &view.appearance, &view.setup.framing);
        let floats = |Span(least, most): Span| [least as f32, most as f32];
        let cell_radius = (appearance.cells.unwrap_or(0.0) * view.camera.pixels_per_unit) as f32;
        let flowers_last = appearance.style == Style::NativeFlora && view.grower.traits.flowers_last;
        let seen = |color: Vec4, size: f64| {
            let color = color.truncate();
            view.setup.world.as_ref().map_or(color, |world| world.light.seen(color)).extend(size as f32).to_array()
        };
        Self {
            dot_color: appearance.clumps.map_or(look.palette[1 % look.palette.len()], |clumps| clumps.color).linear(),
            leaf_size: floats(leaves.size),
            leaf_aspect: floats(leaves.aspect),
            light_generations: floats(lights.generations),
            // Lights cast no shadows.
            light_chance: if appearance.casts.is_some() { 0.0 } else { lights.chance as f32 },
            light_radius: (lights.size / 2.0) as f32,
            lights_above: (lights.above * OFF_TIE) as f32,
            leaf_below: if appearance.has_leaves() { leaves.below as f32 } else { 0.0 },
            leaf_scatter: leaves.scatter as f32,
            leaf_droop: leaves.droop as f32,
            leaf_disorder: (1.0 - leaves.align) as f32,
            leaf_patches: leaves.patches as f32,
            variety: view.setup.world.as_ref().map_or(0.0, |_| view.document.forest.variety as f32),
            leaf_fullness: view.blade.fullness() as f32,
            leaf_foreshortening: view.blade.least_shown() as f32,
            leaf_stalk: view.blade.stalk() as f32,
            leaf_translucency: (leaves.translucency * forward_scattering(view)) as f32,
            leaf_gloss: leaves.gloss as f32,
            patch_frequency: (9.0 / framing.radius) as f32,
            patch_phase: (TAU * view.grower.root.unit(0)) as f32,
            dot_radius: (appearance.dots.unwrap_or(0.0) * (WIDTH_UNIT * framing.height) / 2.0) as f32,
            cell_radius,
            flower: seen(leaves.blossom_color.light(), leaves.blossom_size),
            ball: match leaves.snow > 0.0 {
                true => seen(Vec4::splat(SNOW), 1.0),
                false => seen(leaves.fruit_color.light(), leaves.fruit_size),
            },
            leaf_opening: leaves.open as f32,
            flower_share: (leaves.blossom * leaves.blooming) as f32,
            fruit_share: if leaves.snow > 0.0 { 0.0 } else { leaves.fruit * leaves.ripe } as f32,
            snow_share: leaves.snow as f32,
            leaf_count: (f64::from(leaves.count << 16) * leaves.held) as u32,
            light_colors: lights.colors.len() as u32,
            first_dot_generation: if flowers_last { u32::MAX } else { 0 },
            site_levels: (f64::from(cell_radius) / 4.1).log2().ceil().clamp(0.0, 16.0) as u32,
        }
    }
}

/// A leaf in the world.
pub(crate) struct Placed {
    pub shape: Shape,
    pub center: DVec3,
    /// Toward its tip, and across it.
    pub direction: DVec3,
    pub side: DVec3,
    /// Half its length.
    pub half: f64,
    pub aspect: f64,
    pub albedo: Vec4,
    pub seed: u32,
}

/// Makes the marks of what a segment carries.
pub(crate) struct Foliage<'a> {
    pub(super) view: &'a View,
    pub(super) paint: &'a Paint,
    pub(super) ordering: &'a Ordering,
    pub(super) numbers: &'a FoliageUniform,
    pub(super) leaf_tones: &'a [[f64; 2]],
}

fn bytes(key: Key, purpose: u32) -> DVec4 {
    DVec4::from(key.bits(purpose).to_le_bytes().map(f64::from)) / 255.0
}

impl Foliage<'_> {
    /// The share of their full size that its leaves have.
    pub fn leafiness(&self, node: &Node) -> f64 {
        let view @ View { grower, .. } = self.view;
        let is_leafy = grower.is_leaf(node)
            || (grower.has_wood(node) && node.length < f64::from(self.numbers.leaf_below) * node.grain);
        let size = match grower.traits.whole_size {
            Some(whole) => unfolding::leaf_size(view, node, whole, is_leafy),
            None => f64::from(u8::from(is_leafy)),
        };
        let is_fading = !is_leafy && node.generation + 1 == grower.depth;
        let fading = if is_fading { 1.0 - view.grown(grower.depth) } else { 0.0 };
        (size * view.grown(node.generation)).max(fading) * self.presence(node)
    }

    fn presence(&self, node: &Node) -> f64 {
        let camera = &self.view.camera;
        camera.framing.slab.map_or(1.0, |slab| slab.presence(camera.view_point(node.base).z))
    }

    fn round(&self, node: &Node, center: DVec3, radius: f64, color: Vec4, shape: Shape) -> Leaf {
        let (center, depth, scale) = self.view.camera.project(center);
        let order = match self.view.grower.traits.solid {
            true => self.ordering.at_depth(order::row(self.view, node), depth + radius),
            false => self.ordering.flat(self.view, node) | FOLIAGE_ORDER,
        };
        let (axis, half, depths) = (DVec2::X, DVec2::splat(radius * scale), DVec3::X * depth);
        let (instance, seed) = (instance(self.view, node), node.key.1);
        Leaf { shape, center, axis, half, shear: 0.0, color, lit: Vec4::ZERO, depths, instance, order, seed }
    }

    /// The place of a leaf's `id_path` among all leaves', from 0 to 1.
    pub(crate) fn leaf_tone(&self, node: &Node) -> f64 {
        if self.view.grower.traits.given {
            let [factor, offset] = self.view.setup.survey.leaf_ids.normalizer();
            return node.extra * factor + offset;
        }
        let [first, rise] = self.leaf_tones[node.generation as usize];
        first + rise * f64::from(node.rank) / f64::from(u32::MAX)
    }

    /// The direction across a leaf.
    fn leaf_side(&self, direction: DVec3, draws: DVec3, phase: f64) -> DVec3 {
        let grower = &self.view.grower;
        let wave = (TAU * (7.0 * grower.time + phase)).sin() - (TAU * phase).sin();
        let bias = if grower.traits.solid { 0.3 * DVec3::Y } else { 1.2 * DVec3::Z };
        let side = direction.cross(
            (2.0 * draws - 1.0) * f64::from(self.numbers.leaf_disorder)
                + bias
                + DVec3::new(1.0, 0.0, 0.7) * (0.2 * grower.wind * wave),
        );
        side / side.length().max(1e-3)
    }

    /// A lit leaf's colour under the open sky, and what direct light adds.
    fn leaf_light(&self, albedo: Vec4, normal: Vec3, side: Vec3) -> [Vec4; 2] {
        let (shading, numbers, own) = (&self.paint.shading, self.numbers, albedo.truncate());
        let [light, eye, halfway, ambient, direct] =
            [shading.world_light, shading.world_eye, shading.world_halfway, shading.ambient, shading.light_color]
                .map(|vector| Vec4::from(vector).truncate());
        let (toward, facing) = (normal.dot(light), normal.dot(eye));
        let diffuse = 0.15 + 0.85 * toward.abs();
        let color = match toward * facing > 0.0 {
            true => own * diffuse + numbers.leaf_gloss * normal.dot(halfway).powi(32),
            false => own * diffuse * numbers.leaf_translucency * (0.6 + 0.7 * own / own.max_element().max(1e-6)),
        };
        [
            (own * ambient * (1.0 + 0.3 * normal.y * facing.signum())).extend(albedo.w),
            (color * direct).extend(0.3 * side.dot(light) * toward.signum() / (0.3 + diffuse)),
        ]
    }

    /// Foreshortens a leaf that points one way and lies across another.
    fn posed(&self, leaf: Leaf, base: DVec3, [direction, side]: [DVec3; 2], half: f64, aspect: f64) -> Leaf {
        let (camera, least) = (&self.view.camera, f64::from(self.numbers.leaf_foreshortening));
        let [ahead, across] = [direction, side].map(|way| camera.project_direction(base, way));
        let axis = ahead.truncate().normalize_or(DVec2::X);
        if !self.view.grower.traits.solid || leaf.shape == Shape::Ball {
            return Leaf { axis, half: leaf.half * DVec2::new(1.0, aspect), ..leaf };
        }
        let (shortened, area) =
            (ahead.truncate().length().clamp(least, 1.0), ahead.truncate().perp_dot(across.truncate()));
        let (narrowed, hand) = (((least + (1.0 - least) * area.abs()) / shortened).min(1.0), area.signum());
        Leaf {
            axis,
            half: leaf.half * DVec2::new(shortened, aspect * narrowed),
            shear: (hand * axis.dot(across.truncate()) / narrowed).clamp(-1.0, 1.0) * (1.0 - least),
            lit: leaf.lit.with_w(leaf.lit.w * hand as f32),
            depths: DVec3::new(leaf.depths.x, ahead.z * half, hand * across.z * half * aspect),
            ..leaf
        }
    }

    pub fn placed(&self, node: &Node, limb: &Limb, index: u32, amount: f64) -> Placed {
        let (leaves, numbers, solid) = (&self.view.document.leaves, self.numbers, self.view.grower.traits.solid);
        let first = purpose::LEAF + 16 * index;
        let [place, pose, look] = [0, 1, 2].map(|draw| bytes(node.key, first + draw));
        let signed = |draws: DVec4| (2.0 * draws.truncate() - 1.0) * DVec3::new(1.0, 1.0, f64::from(u8::from(solid)));
        let along = bezier_weights(if index == 0 { 1.0 } else { place.w });
        let heading = if self.view.grower.traits.given { DVec3::ZERO } else { node.heading };
        let direction =
            (heading * 0.7 + signed(pose) * (1.0 - leaves.align) - DVec3::Y * leaves.droop).normalize_or_zero();
        let scale = self.view.leaf_scale(node) * amount;
        let half = leaves.size.at(pose.w) * scale / 2.0;
        let [base, control, tip] = limb.points;
        let stalk =
            base + (control - base) * along.y + (tip - base) * along.z + signed(place) * (leaves.scatter * scale);

        let (point, phase) = (limb.local[2] * f64::from(numbers.patch_frequency), f64::from(numbers.patch_phase));
        let bend = (1.3 * point.y + 0.9 * point.z + phase).sin();
        let drift =
            0.5 + 0.25 * ((point.x + 1.4 * bend + phase).sin() + (1.1 * point.y - 0.8 * point.z + 0.6 * point.x).sin());
        let drift = if unfolding::is_unfolded(self.view, node) { (0.5 + node.tint).clamp(0.0, 1.0) } else { drift };
        let (tone, tree) = (look.y + (drift - look.y) * leaves.patches, instance(self.view, node));
        let own = bytes(Key(tree, 0), purpose::LEAF);
        let variety = if tree > 0 { f64::from(numbers.variety) } else { 0.0 };
        let albedo = self.paint.gradient(1, tone + (own.x - tone) * variety);
        let albedo = (albedo * (1.0 + variety * (own.y - 0.6)) as f32).with_w(albedo.w);
        let side = self.leaf_side(direction, DVec3::new(look.z, look.w, place.x), look.x);
        let (aspect, seed) = (leaves.aspect.at(look.x), node.key.bits(first));
        let leaf = Placed { shape: Shape::Leaf, center: stalk, direction, side, half, aspect, albedo, seed };
        let leaf = self.in_season(leaf, node.key.unit(first + 3), drift);
        Placed { center: stalk + direction * leaf.half * (1.0 + f64::from(numbers.leaf_stalk)), ..leaf }
    }

    /// A flower or a ball in a leaf's place, at a share of its full size.
    pub(super) fn in_form(&self, leaf: Placed, shape: Shape, share: f64) -> Placed {
        let look = Vec4::from(if shape == Shape::Flower { self.numbers.flower } else { self.numbers.ball });
        Placed { shape, half: leaf.half * share * f64::from(look.w), aspect: 1.0, albedo: look.with_w(1.0), ..leaf }
    }

    /// The twin of `in_season` in `shaders/shade/leaf.wgsl`.
    fn in_season(&self, leaf: Placed, draw: f64, patch: f64) -> Placed {
        let FoliageUniform { leaf_opening, flower_share, fruit_share, snow_share, .. } = *self.numbers;
        let snow = f64::from(snow_share) * ((0.1 + patch) * (0.6 + 0.5 * leaf.direction.y)).clamp(0.0, 1.0);
        let (flowers, balls) = (f64::from(flower_share), f64::from(fruit_share) + snow);
        let swelling = |left: f64, share: f64| (0.3 + 3.0 * left / share).min(1.0);
        if draw < flowers {
            self.in_form(leaf, Shape::Flower, swelling(flowers - draw, flowers))
        } else if draw > 1.0 - balls {
            self.in_form(leaf, Shape::Ball, swelling(draw - 1.0 + balls, balls))
        } else {
            Placed {
                half: leaf.half * (1.0 - BUD_SHRINK * (1.0 - eased(1.4 * f64::from(leaf_opening) - 0.4 * draw))),
                ..leaf
            }
        }
    }

    /// How many leaves a leafy segment has. They fall one by one, each segment's at its own times.
    pub fn leaf_count(&self, node: &Node) -> u32 {
        (self.numbers.leaf_count + (node.key.1 >> 16)) >> 16
    }

    pub(super) fn mark_of(&self, node: &Node, placed: Placed) -> Leaf {
        let Placed { shape, center, direction, side, half, aspect, albedo, seed } = placed;
        let [color, lit] = match self.view.appearance.lit {
            true => self.leaf_light(albedo, side.cross(direction).as_vec3(), side.as_vec3()),
            false => [albedo, Vec4::ZERO],
        };
        let (haze, emission) = (haze(self.view, node), self.paint.shading.emission[1]);
        let solid = self.view.grower.traits.solid;
        let round = self.round(node, center, half, self.paint.hazed(color, emission, haze), shape);
        let leaf = Leaf {
            lit: (lit * emission * (1.0 - haze)).with_w(lit.w),
            order: if solid { round.order } else { order::row(self.view, node) | FOLIAGE_ORDER | (seed >> 8) },
            seed,
            ..round
        };
        self.posed(leaf, center, [direction, side], half, aspect)
    }

    fn fairy_light(&self, node: &Node, tip: DVec3) -> Option<Leaf> {
        let lights = &self.view.document.lights;
        lamps::strung_on(lights, node).filter(|_| self.view.forest_tree(node).is_none()).map(|pick| {
            let blink =
                0.8 + 0.2 * (TAU * (3.0 * self.view.grower.time + node.key.unit(purpose::LIGHT_COLOR + 8))).sin();
            let color = self.paint.hazed(
                self.paint.palettes[2 * (GRADIENT_STEPS + 1) + pick],
                self.paint.shading.emission[2],
                0.0,
            );
            let order = match self.view.grower.traits.solid {
                true => self
                    .ordering
                    .at_depth(order::row(self.view, node), self.view.camera.project(tip).1 + 4.0 * lights.size),
                false => TOP_ORDER,
            };
            Leaf {
                order,
                ..self.round(
                    node,
                    tip,
                    lights.size / 2.0 * self.view.grown(node.generation) * blink * self.presence(node),
                    color,
                    Shape::Bulb,
                )
            }
        })
    }

    pub(super) fn marks(&self, node: &Node, limb: &Limb, add: &mut dyn FnMut(Mark)) {
        let (numbers, amount, haze, tip) = (self.numbers, self.leafiness(node), haze(self.view, node), limb.points[2]);
        if self.view.appearance.has_leaves() && amount > 0.0 {
            let leaves = (0..self.leaf_count(node)).map(|index| self.placed(node, limb, index, amount));
            leaves.for_each(|leaf| add(Mark::Leaf(self.mark_of(node, leaf))));
        }
        if self.view.appearance.dots.is_some()
            && amount > 0.0
            && node.generation >= numbers.first_dot_generation.min(self.view.grower.depth)
        {
            let color = if self.view.appearance.wood == WoodColor::ByTree {
                self.paint.tree_color(self.view, node)
            } else {
                numbers.dot_color.into()
            };
            let radius = f64::from(numbers.dot_radius) * node.scale * amount;
            let dot = self.round(
                node,
                tip,
                radius,
                self.paint.hazed(color, self.paint.shading.emission[1], haze),
                Shape::Dot,
            );
            add(Mark::Leaf(dot));
        }
        if self.view.appearance.cells.is_some() && self.view.grower.is_leaf(node) {
            let cell = self.round(
                node,
                tip,
                0.0,
                self.paint.hazed(self.paint.gradient(1, self.leaf_tone(node)), 1.0, haze),
                Shape::Cell,
            );
            add(Mark::Leaf(Leaf { half: DVec2::splat(f64::from(numbers.cell_radius)), ..cell }));
        }
        if self.view.appearance.clumps.is_some() && amount > 0.0 {
            let radius = self.view.grower.rule.clump_radius(node) * f64::from(self.view.girth) * amount;
            let clump =
                self.round(node, tip, radius, self.paint.hazed(numbers.dot_color.into(), 1.0, haze), Shape::Clump);
            add(Mark::Leaf(clump));
        }
        if let Some(light) =
            (self.view.appearance.lights && numbers.light_chance > 0.0).then(|| self.fairy_light(node, tip)).flatten()
        {
            add(Mark::Leaf(light));
        }
    }

    pub(super) fn bauble(&self, node: &Node, Bauble { center, radius, color, is_light }: Bauble) -> Mark {
        let (part, shape) = (self.view.grown(node.generation), if is_light { Shape::Cross } else { Shape::Dot });
        let color = self.paint.hazed(
            color.light(),
            self.paint.shading.emission[1 + usize::from(is_light)],
            haze(self.view, node),
        );
        Mark::Leaf(self.round(node, node.base + center * part, radius * part * self.presence(node), color, shape))
    }
}
