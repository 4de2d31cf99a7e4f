//! Turns a segment into marks, in f64. The twin of `shaders/dress.wgsl`, and the source of that shader's numbers.

use super::camera::Camera;
use super::marks::{Mark, Wood};
use super::outfit::{Outfit, WoodColor};
use super::shadows::light_direction;
use super::shapes::{bezier_weights, leaf_fullness};
use super::shared::stroke_flags::{JOINED, POINTED, ROUND_BASE, ROUND_TIP, WEB};
use super::shared::{FINE_WIDTH, GRADIENT_STEPS, LEAST_EMPHASIS, PALETTE_NUMBERS, Plan};
use super::stage::Stage;
use crate::scene::Document;
use crate::scene::color::{Color, gradient};
use crate::scene::look::{LeafShape, Style};
use crate::scene::rules::RuleName;
use crate::tree::rule::{Node, Ornament};
use crate::tree::{Grower, WIDTH_UNIT, is_native};
use glam::{DVec3, Vec3, Vec4};
use std::sync::Arc;

/// `nativeflora`'s width, in flametree's units.
const NATIVE_WIDTH: f64 = 0.3;

/// A scene seen through a camera, ready to be turned into marks.
pub(crate) struct Dresser {
    pub document: Document,
    pub stage: Arc<Stage>,
    pub camera: Camera,
    /// Its depth is the last generation that is drawn.
    pub grower: Grower,
    pub outfit: Outfit,
    /// The numbers of the look. The planner adds those of the work.
    pub(super) numbers: Plan,
    pub(super) palettes: Vec<Vec4>,
    /// For each generation, the leaf tone at rank 0 and its rise to the last rank.
    pub(super) leaf_tones: Vec<[f64; 2]>,
}

/// A segment in the world, after shifts and growth.
pub(super) struct Limb {
    pub points: [DVec3; 3],
    /// The same before growth, as its own tree sees them.
    pub local: [DVec3; 3],
    widths: [f64; 3],
    tones: [f64; 3],
}

fn linear(color: Color) -> Vec4 {
    Vec4::from(color.linear())
}

impl Dresser {
    /// With `glowing`, only the light that the tree gives off is drawn.
    pub fn new(document: &Document, stage: Arc<Stage>, camera: Camera, glowing: bool) -> Self {
        let mut grower = Grower::new(document);
        let outfit = Outfit::new(document, &grower);
        let (look, wood, leaves, lights) = (&document.look, &document.wood, &document.leaves, &document.lights);
        let (growth, framing, survey) = (document.motion.growth, &stage.framing, &stage.survey);
        let grown = if growth < 1.0 { growth * f64::from(survey.visible_depth + 1) } else { 1e6 };
        grower.depth = grower.depth.min((grown.ceil() as u32).max(1) - 1);

        let girth = 0.1 + 0.9 * growth * growth;
        let native = outfit.style == Style::NativeFlora;
        let dot_unit = WIDTH_UNIT * framing.height;
        let width_unit = girth * if native { NATIVE_WIDTH * dot_unit } else { grower.width_unit(framing.height) };
        let trunk = grower.trunk(0, DVec3::ZERO, 1.0);
        let trunk_width =
            if grower.is_given() { 1.0 } else { grower.widths(&trunk, &grower.points(&trunk))[0] * width_unit };
        let light = linear(document.lighting.color) * document.lighting.strength as f32;
        let ambient = linear(document.lighting.ambient);
        let wood_color = match outfit.style {
            Style::Natural => wood.color,
            Style::ThemeGray => Color::rgb(0, 0, 0),
            _ => look.palette[0],
        };
        let background = linear(document.background());
        let has_generations = matches!(document.tree.common.rule, RuleName::Flametree | RuleName::Table);
        let (shadow_origin, shadow_extent) =
            stage.shadows.as_ref().map_or((DVec3::ZERO, 1.0), |grid| (grid.origin, grid.extent));
        let floats = |values: [f64; 4]| values.map(|value| value as f32);

        let numbers = Plan {
            to_view: [0, 1, 2].map(|row| camera.view_matrix().row(row).extend(0.0).as_vec4().to_array()),
            to_world: camera.world_rows(),
            background: if document.picture.transparent {
                [0.0; 4]
            } else {
                (background.with_w(1.0) * background.w).to_array()
            },
            fringe_color: if outfit.has_leaves() { gradient(&leaves.colors, 0.5) } else { wood_color.linear() },
            wood_color: wood_color.linear(),
            tip_color: wood.tip_color.unwrap_or(wood.color).linear(),
            dot_color: if outfit.clumps {
                document.tree.bezier.clump_color
            } else {
                look.palette[1 % look.palette.len()]
            }
            .linear(),
            haze_color: if glowing { Vec4::ZERO } else { linear(document.mist.color) }
                .with_w((1.0 - 1.4 * document.mist.low as f32).max(0.0))
                .to_array(),
            snow_color: (0.85 * (ambient + 0.35 * light)).min(Vec4::splat(0.9)).to_array(),
            ambient: ambient.to_array(),
            light_color: light.to_array(),
            light_direction: (light_direction(document) * DVec3::new(1.0, -1.0, 1.0)).extend(0.0).as_vec4().to_array(),
            emission: if glowing {
                floats([wood.glow, leaves.glow, lights.glow, 0.0].map(|glow| glow / strongest_glow(document)))
            } else {
                [1.0; 4]
            },
            shadow_origin: shadow_origin.extend(0.0).as_vec4().to_array(),
            shadow_scale: [1.0 / shadow_extent as f32; 4],
            leaf_size: floats([leaves.size.0, leaves.size.1, leaves.aspect.0, leaves.aspect.1]),
            lights: floats([lights.generations.0, lights.generations.1, lights.chance, lights.size / 2.0]),
            root: [grower.root.0, grower.root.1],
            tone_scale: survey.tones.normalizer().map(|value| value as f32),
            pixels_per_unit: camera.pixels_per_unit as f32,
            inverse_distance: camera.inverse_distance() as f32,
            inverse_thickness: (0.35 / framing.radius) as f32,
            inverse_trunk_width: (1.0 / trunk_width.max(1e-30)) as f32,
            width_unit: width_unit as f32,
            girth: girth as f32,
            grown: grown as f32,
            time: grower.time as f32,
            wind: grower.wind as f32,
            flare: if outfit.style == Style::Natural { grower.traits.flare as f32 } else { 0.0 },
            bark: wood.bark as f32,
            snow: wood.snow as f32,
            leaf_below: if outfit.has_leaves() { leaves.below as f32 } else { 0.0 },
            leaf_scatter: leaves.scatter as f32,
            leaf_droop: leaves.droop as f32,
            leaf_patches: leaves.patches as f32,
            leaf_fullness: leaf_fullness(outfit.leaves) as f32,
            leaf_foreshortening: if matches!(outfit.leaves, LeafShape::Leaf | LeafShape::Petal) { 0.5 } else { 1.0 },
            patch_frequency: (9.0 / framing.radius) as f32,
            patch_phase: (std::f64::consts::TAU * grower.root.unit(0)) as f32,
            dot_radius: (outfit.dots.unwrap_or(0.0) * dot_unit / 2.0) as f32,
            cell_radius: (outfit.cells.unwrap_or(0.0) * camera.pixels_per_unit) as f32,
            trees: grower.traits.trees,
            emphasis_fall: match outfit.wood {
                WoodColor::Flat => 0.0,
                _ => (-LEAST_EMPHASIS.log2() / f64::from(grower.traits.trees)).min(2.0) as f32,
            },
            leaf_count: leaves.count,
            light_colors: lights.colors.len() as u32,
            first_dot_generation: if native && has_generations { grower.depth } else { 0 },
            ..Plan::default()
        };

        let leaf_colors = if outfit.cells.is_some() { &look.palette[1..] } else { &leaves.colors[..] };
        let steps = |colors: &'_ [Color]| -> Vec<Vec4> {
            (0..=GRADIENT_STEPS).map(|step| gradient(colors, step as f64 / GRADIENT_STEPS as f64).into()).collect()
        };
        let mut palettes =
            [steps(&look.palette), steps(leaf_colors), lights.colors.iter().copied().map(linear).collect()].concat();
        palettes.resize(PALETTE_NUMBERS, Vec4::ZERO);
        let [factor, offset] = survey.leaf_ids.normalizer();
        let leaf_tones =
            survey.ids(grower.traits.trees).map(|[first, count]| [first * factor + offset, count * factor]).collect();
        Self { document: document.clone(), stage, camera, grower, outfit, numbers, palettes, leaf_tones }
    }

    /// The main trees and the forest.
    pub fn roots(&self) -> Vec<Node> {
        let mut roots = self.grower.roots();
        let stands = self.stage.stands.iter().zip(self.grower.traits.trees..);
        roots.extend(stands.map(|(stand, tree)| self.grower.trunk(tree, stand.foot, stand.scale)));
        roots
    }

    pub(super) fn gradient(&self, palette: usize, place: f64) -> Vec4 {
        self.palettes[palette * (GRADIENT_STEPS + 1) + (place.clamp(0.0, 1.0) * GRADIENT_STEPS as f64 + 0.5) as usize]
    }

    pub(super) fn light_at(&self, point: DVec3) -> Vec3 {
        self.stage.shadows.as_ref().map_or(Vec3::ONE, |shadows| shadows.at(point))
    }

    /// A segment's haze, and the top bits of its order.
    pub(super) fn distance(&self, node: &Node) -> (f32, u32) {
        let stand = node.tree.checked_sub(self.grower.traits.trees).map(|index| &self.stage.stands[index as usize]);
        stand.map_or((0.0, 7 << 29), |stand| (stand.haze as f32, (7 - stand.row) << 29))
    }

    pub(super) fn emphasis(&self, node: &Node, sight: f32) -> f32 {
        let behind = (self.grower.traits.trees - 1)
            .checked_sub(node.tree)
            .map_or(2.0, |trees| trees as f32 * self.numbers.emphasis_fall);
        (sight * (-behind).exp2()).max(LEAST_EMPHASIS as f32)
    }

    pub(super) fn flat_order(&self, node: &Node) -> u32 {
        self.distance(node).1 | (node.tree & 1023) << 18 | node.generation << 6 | node.rank >> 26
    }

    /// The order of something at this depth, given the top bits.
    pub fn depth_order(&self, row: u32, depth: f64) -> u32 {
        row + ((((0.5 + depth * f64::from(self.numbers.inverse_thickness)).clamp(0.001, 0.999) * 16_777_216.0) as u32)
            << 5)
    }

    pub(super) fn hazed(&self, color: Vec4, emission: f32, haze: f32) -> Vec4 {
        (color * emission).lerp(self.numbers.haze_color.into(), haze).with_w(color.w)
    }

    pub(super) fn grown(&self, generation: u32) -> f64 {
        (f64::from(self.numbers.grown) - f64::from(generation)).clamp(0.0, 1.0)
    }

    pub(super) fn tree_color(&self, node: &Node) -> Vec4 {
        let trees = self.grower.traits.trees;
        self.gradient(0, if trees == 1 { 0.5 } else { f64::from(node.tree % trees) / f64::from(trees - 1) })
    }

    fn wood_color(&self, node: &Node, tone: f64, width: f64) -> Vec4 {
        let numbers = &self.numbers;
        match self.outfit.wood {
            WoodColor::Toned => {
                self.gradient(0, tone * f64::from(numbers.tone_scale[0]) + f64::from(numbers.tone_scale[1]))
            }
            WoodColor::ByTree => self.tree_color(node),
            WoodColor::Own { .. } => self.grower.rule.color(node).map(linear).unwrap_or_else(|| {
                let stoutness = ((width / node.scale) as f32 * numbers.inverse_trunk_width).min(1.0).sqrt().sqrt();
                Vec4::from(numbers.tip_color).lerp(numbers.wood_color.into(), stoutness)
            }),
            WoodColor::Flat => numbers.wood_color.into(),
        }
    }

    fn limb(&self, node: &Node) -> Limb {
        let whole @ [base, control, tip] = self.grower.points(node);
        let widths =
            if self.outfit.wood == WoodColor::ByTree { [node.scale; 3] } else { self.grower.widths(node, &whole) };
        let part = self.grown(node.generation);
        let partial = [base, base.lerp(control, part), base.lerp(control, part).lerp(control.lerp(tip, part), part)];
        Limb {
            points: if part < 1.0 { partial } else { whole },
            local: whole.map(|point| node.local(point)),
            widths: widths.map(|width| width * f64::from(self.numbers.width_unit) * part.sqrt()),
            tones: self.grower.tones(node, &whole).unwrap_or_default(),
        }
    }

    fn wood(&self, node: &Node, limb: &Limb) -> Wood {
        let numbers = &self.numbers;
        let seen = limb.points.map(|point| self.camera.project(point));
        let radii = [0, 1, 2].map(|place| limb.widths[place] * seen[place].2 / 2.0);
        let (haze, row) = self.distance(node);
        let (near, far) = (self.light_at(limb.local[0]), self.light_at(limb.local[2]));
        let albedo = |t: f64| {
            let blend = |values: [f64; 3]| DVec3::from(values).dot(bezier_weights(t));
            self.wood_color(node, blend(limb.tones), blend(limb.widths))
        };
        let shaded = |t: f64| {
            let ambient =
                if self.outfit.lit { Vec4::from(numbers.ambient) * near.lerp(far, t as f32).y } else { Vec4::ONE };
            let sunk = t == 0.0 && haze > 0.0 && node.generation == 0;
            self.hazed(
                albedo(t) * ambient.with_w(if sunk { numbers.haze_color[3] } else { 1.0 }),
                numbers.emission[0],
                haze,
            )
        };
        let Outfit { caps, lit, webs, .. } = self.outfit;
        let joins = (lit || webs) && caps != 0 && node.generation > 0 && radii[0] > FINE_WIDTH;
        let pointed = webs && self.grower.is_leaf(node);
        Wood {
            points: seen.map(|seen| seen.0),
            radii,
            flare: if node.generation == 0 { f64::from(numbers.flare) * radii[0] } else { 0.0 },
            depths: [seen[0].1, seen[2].1],
            flags: (caps | if joins { ROUND_BASE } else { 0 }) ^ if pointed { ROUND_TIP | POINTED } else { 0 },
            colors: [0.0, 0.5, 1.0].map(shaded),
            lit: (albedo(0.5) * Vec4::from(numbers.light_color)).with_w(1.0) * numbers.emission[0] * (1.0 - haze),
            light: [near.x, far.x],
            emphasis: self.emphasis(node, near.midpoint(far).z),
            order: if self.grower.traits.solid { row } else { self.flat_order(node) },
            key: node.key,
        }
    }

    fn shows(&self, node: &Node) -> bool {
        self.outfit.wood != WoodColor::ByTree || is_native(node)
    }

    /// Every mark of one segment.
    pub fn dress(&self, node: &Node, add: &mut dyn FnMut(Mark)) {
        if !self.shows(node) {
            return;
        }
        let limb = self.limb(node);
        let wood = self.wood(node, &limb);
        if self.outfit.angular {
            add(Mark::Wood(straight_piece(&wood, 0, JOINED)));
            add(Mark::Wood(straight_piece(&wood, 1, if self.grower.is_leaf(node) { 0 } else { JOINED })));
        } else {
            add(Mark::Wood(wood));
        }
        self.dress_foliage(node, &limb, add);
        if self.outfit.webs || self.outfit.baubles {
            let children: Vec<Node> = if self.outfit.webs { self.grower.children(node).collect() } else { Vec::new() };
            self.grower.rule.ornaments(node, &children, &mut |ornament| match ornament {
                Ornament::Web { from, corner, to, widths } => {
                    let foot = widths[0] == 0.0;
                    if self.outfit.webs
                        && self.grown(node.generation) == 1.0
                        && (foot || self.grown(node.generation + 1) > 0.5)
                    {
                        add(Mark::Wood(Wood {
                            points: [from, corner, to].map(|offset| self.camera.project(node.base + offset).0),
                            radii: [widths[0], 0.0, widths[1]].map(|width| width * self.camera.pixels_per_unit / 2.0),
                            colors: [wood.colors[if foot { 0 } else { 2 }]; 3],
                            flags: WEB,
                            ..wood
                        }));
                    }
                }
                other => add(Mark::Leaf(self.hang(node, &limb, other))),
            });
        }
    }

    /// The one colour that a stroke has when seen from afar.
    pub fn mean_color(&self, wood: &Wood) -> Vec4 {
        if !self.outfit.lit {
            return wood.colors[1];
        }
        let along = (wood.points[2] - wood.points[0]).normalize_or_zero().as_vec2();
        let light = Vec4::from(self.numbers.light_direction).truncate();
        let strength = along.perp().dot(light.truncate()).hypot(light.z);
        let facing = light.z / strength.max(1e-6);
        let mean = strength * (0.196 * (1.0 + facing).powi(2) + 0.055 * (1.0 - facing * facing));
        let color = wood.colors[1] + wood.lit * mean * (wood.light[0] + wood.light[1]) / 2.0;
        let snow = 0.4 * self.numbers.snow * wood.lit.w * along.x * along.x;
        color.lerp(self.numbers.snow_color.into(), snow).with_w(wood.colors[1].w)
    }
}

/// Accumulators hold colours up to 1, so glow is drawn relative to its strongest source and scaled up afterwards.
pub(super) fn strongest_glow(document: &Document) -> f64 {
    document.wood.glow.max(document.leaves.glow).max(document.lights.glow)
}

/// The first or second straight piece through a segment's three points.
fn straight_piece(whole: &Wood, piece: usize, flags: u32) -> Wood {
    let depths = [whole.depths[0], (whole.depths[0] + whole.depths[1]) / 2.0, whole.depths[1]];
    let ([a, b], [r, s]) =
        ([whole.points[piece], whole.points[piece + 1]], [whole.radii[piece], whole.radii[piece + 1]]);
    let [first, last] = [whole.colors[piece], whole.colors[piece + 1]];
    Wood {
        points: [a, a.midpoint(b), b],
        radii: [r, (r + s) / 2.0, s],
        depths: [depths[piece], depths[piece + 1]],
        colors: [first, first.midpoint(last), last],
        flags,
        ..*whole
    }
}
