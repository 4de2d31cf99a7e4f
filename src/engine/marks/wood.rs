//! A segment's wood. The twin of `shaders/grow/limb.wgsl` and `shaders/shade/wood.wgsl`.

use super::instances::stroke_flags::{self, COLLAR, JOINED, PIECE_SHIFT, POINTED, ROUND_BASE, ROUND_TIP, WEB};
use super::instances::{BLOB_WIDTH, FINE_WIDTH, MOST_COLLAR};
use super::mark::{Mark, Wood};
use super::order::{self, Ordering};
use super::outline::bezier_weights;
use super::paint::{Paint, SNOW, haze, instance};
use super::unfolding;
use crate::engine::setup::View;
use crate::engine::setup::appearance::{Accumulator, Appearance, WoodColor};
use crate::rule::{Caps, Node, Web};
use crate::scene::look::{BarkPattern, Style};
use crate::schema::color::Color;
use crate::tree::bark;
use crate::tree::survey::Extremes;
use crate::wgsl::layout::shared_structs;
use glam::{DVec2, DVec3, Vec4};
use std::ops::{Add, Div, Mul};

const MOST_HALVINGS: u32 = 16;
const MOST_MARKING: f32 = 6.0;
/// A trunk with roots flares as if its rule asked for at least this.
const LEAST_ROOTED_FLARE: f64 = 1.0;

shared_structs! {
    struct WoodUniform {
        color: [f32; 4],
        tip_color: [f32; 4],
        /// The factors that take its colour to that of the marks in its bark.
        marking: [f32; 4],
        /// The factor and offset that take a tone to the palette, or the fourth root of a width to `tip_color`'s gradient.
        tone_scale: [f32; 2],
        inverse_trunk_width: f32,
        width_unit: f32,
        flare: f32,
        /// The share of light that reaches a trunk at the ground.
        foot_light: f32,
        bark: f32,
        /// One over `wood.grain`.
        fineness: f32,
        /// 1 if its bark has no cracks for a joint to hide among. Otherwise 0.
        smoothness: f32,
        snow: f32,
        /// 1 if no segment is wider than its parent, which then holds its base. Otherwise 0.
        burial: f32,
        /// No limb is wider, in world units.
        widest: f32,
        /// The flags of its caps.
        caps: u32,
    }
}

impl WoodUniform {
    pub(super) fn new(view: &View) -> Self {
        let (View { document, grower, appearance, .. }, wood) = (view, &view.document.wood);
        let trunk = grower.trunk(0, DVec3::ZERO, [1.0; 2]);
        let trunk_width = match grower.traits.given {
            true => 1.0,
            false => grower.widths(&trunk, &grower.points(&trunk))[0] * f64::from(view.width_unit),
        };
        let color = match appearance.style {
            Style::Natural => wood.color,
            Style::ThemeGray => Color::rgb(0, 0, 0),
            _ => document.look.palette[0],
        };
        Self {
            color: color.linear(),
            tip_color: wood.tip_color.unwrap_or(wood.color).linear(),
            marking: (wood.mark_color.unwrap_or(wood.color).light() + 1e-3)
                .div(wood.color.light() + 1e-3)
                .min(Vec4::splat(MOST_MARKING))
                .into(),
            fineness: (1.0 / wood.grain) as f32,
            smoothness: f32::from(u8::from(
                wood.bark < 0.2 || matches!(wood.pattern, BarkPattern::Smooth | BarkPattern::Banded),
            )),
            tone_scale: match appearance.wood {
                WoodColor::Toned => view.setup.survey.tones,
                _ => Extremes(wood.tip_widths.0.powf(0.25), wood.tip_widths.1.powf(0.25) + 1e-6),
            }
            .normalizer()
            .map(|value| value as f32),
            inverse_trunk_width: (1.0 / trunk_width.max(1e-30) / view.stage.grain) as f32,
            width_unit: view.width_unit,
            flare: match appearance.style {
                // Roots give most of the flare.
                Style::Natural if appearance.roots => {
                    0.3 * grower.traits.flare.max(LEAST_ROOTED_FLARE * wood.roots.min(1.0)) as f32
                }
                Style::Natural => grower.traits.flare as f32,
                _ => 0.0,
            },
            foot_light: if appearance.roots { 0.3 } else { 1.0 },
            bark: wood.bark as f32,
            snow: wood.snow as f32,
            burial: f32::from(u8::from(grower.rule.reach(grower.depth)[0].widest <= 1.0)),
            // A limb as wide as a cell of the sky light would shade itself.
            widest: if matches!(appearance.casts, Some(Accumulator::Density(_))) {
                0.4 / view.camera.pixels_per_unit
            } else {
                1e30
            } as f32,
            caps: stroke_flags::of(appearance.caps),
        }
    }
}

/// A segment in the world, after shifts and growth.
pub(crate) struct Limb {
    pub points: [DVec3; 3],
    /// The same before growth, as its own tree sees them.
    pub local: [DVec3; 3],
    pub widths: [f64; 3],
    pub tones: [f64; 3],
}

impl Limb {
    fn halves(&self) -> [Self; 2] {
        fn half<T: Copy + Add<Output = T> + Mul<f64, Output = T>>([a, b, c]: [T; 3], which: usize) -> [T; 3] {
            let (early, late) = ((a + b) * 0.5, (b + c) * 0.5);
            let middle = (early + late) * 0.5;
            [[a, early, middle], [middle, late, c]][which]
        }
        [0, 1].map(|which| Self {
            points: half(self.points, which),
            local: self.local,
            widths: half(self.widths, which),
            tones: half(self.tones, which),
        })
    }
}

/// What bark is patterned by. It counts from the trunk, and wraps before f32 would blur the pattern.
/// Under an uneven rule it is the pace at the base, and the line's own paces.
fn bark_generation(view: &View, node: &Node) -> u32 {
    match node.generation + view.grower.closeness.skipped {
        _ if view.has_paced_bark() => {
            node.bark * bark::MOST_PACES + bark::paces(node, view.grower.rule.widths(node)[0])
        }
        0 => 0,
        generation => 1 + (generation - 1) % 256,
    }
}

/// Makes the marks of a segment's wood.
pub(crate) struct Limbs<'a> {
    pub(super) view: &'a View,
    pub(super) paint: &'a Paint,
    pub(super) ordering: &'a Ordering,
    pub(super) numbers: &'a WoodUniform,
}

impl Limbs<'_> {
    /// Before any light falls on it.
    pub fn wood_color(&self, node: &Node, tone: f64, width: f64) -> Vec4 {
        let numbers = self.numbers;
        match self.view.appearance.wood {
            WoodColor::Toned => {
                self.paint.gradient(0, tone * f64::from(numbers.tone_scale[0]) + f64::from(numbers.tone_scale[1]))
            }
            WoodColor::ByTree => self.paint.tree_color(self.view, node),
            WoodColor::Own { .. } => self.view.grower.rule.color(node).map(Color::light).unwrap_or_else(|| {
                let stoutness = ((width / node.scale) as f32 * numbers.inverse_trunk_width).min(1.0).sqrt().sqrt();
                Vec4::from(numbers.tip_color).lerp(
                    numbers.color.into(),
                    (stoutness * numbers.tone_scale[0] + numbers.tone_scale[1]).clamp(0.0, 1.0),
                )
            }),
            WoodColor::Flat => numbers.color.into(),
        }
    }

    pub fn limb(&self, node: &Node) -> Limb {
        let whole @ [base, control, tip] = self.view.grower.points(node);
        let widths = if self.view.appearance.wood == WoodColor::ByTree {
            [node.scale; 3]
        } else {
            self.view.grower.widths(node, &whole)
        };
        let (part, girth) = (self.view.grown(node.generation), unfolding::girth(self.view, node));
        let partial = [base, base.lerp(control, part), base.lerp(control, part).lerp(control.lerp(tip, part), part)];
        Limb {
            points: if part < 1.0 { partial } else { whole },
            local: whole.map(|point| self.view.grower.local(node, point)),
            widths: widths.map(|width| width * f64::from(self.numbers.width_unit) * part.sqrt() * girth),
            tones: self.view.grower.tones(node, &whole).unwrap_or_default(),
        }
    }

    pub(super) fn wood(&self, node: &Node, limb: &Limb) -> Wood {
        let numbers = self.numbers;
        let seen = limb.points.map(|point| self.view.camera.project(point));
        let widths = [0, 1, 2].map(|place| limb.widths[place] * self.view.camera.framing.presence(seen[place].1));
        let radii = [0, 1, 2].map(|place| widths[place] * seen[place].2 / 2.0);
        let (haze, row) = (haze(self.view, node), order::row(self.view, node));
        let albedo = |t: f64| {
            let blend = |values: [f64; 3]| DVec3::from(values).dot(bezier_weights(t));
            self.wood_color(node, blend(limb.tones), blend(widths))
        };
        let shaded = |t: f64| {
            let ambient = if self.view.appearance.lit { Vec4::from(self.paint.shading.ambient) } else { Vec4::ONE };
            self.paint.hazed(albedo(t) * ambient.with_w(1.0), self.paint.shading.emission[0], haze)
        };
        let Appearance { caps, lit, webs, .. } = self.view.appearance;
        let joins = (lit || webs) && caps != Caps::Flat && node.generation > 0 && radii[0] > FINE_WIDTH;
        let pointed = webs && self.view.grower.is_leaf(node);
        let has_collar = self.view.has_collars() && node.generation > 0;
        let collar = (node.stock / self.view.grower.rule.widths(node)[0].max(1e-30) - 1.0).clamp(0.0, MOST_COLLAR);
        let collar = if has_collar { collar * (radii[0] - BLOB_WIDTH / 2.0).clamp(0.0, 1.0) } else { 0.0 };
        Wood {
            points: seen.map(|seen| seen.0),
            radii,
            flare: radii[0] * if node.generation == 0 { numbers.flare.into() } else { collar },
            depths: seen.map(|seen| seen.1),
            flags: (stroke_flags::of(caps)
                | if joins { ROUND_BASE } else { 0 }
                | if collar > 0.0 { COLLAR } else { 0 })
                ^ if pointed { ROUND_TIP | POINTED } else { 0 },
            colors: [0.0, 0.5, 1.0].map(shaded),
            lit: (albedo(0.5) * Vec4::from(self.paint.shading.light_color)).with_w(1.0)
                * self.paint.shading.emission[0]
                * (1.0 - haze),
            generation: bark_generation(self.view, node),
            instance: instance(self.view, node),
            order: if self.view.grower.traits.solid { row } else { self.ordering.flat(self.view, node) },
            key: node.key,
        }
    }

    /// Gives a segment's strokes, and returns it as one.
    pub(super) fn marks(&self, node: &Node, limb: &Limb, add: &mut dyn FnMut(Mark)) -> Wood {
        let wood = self.wood(node, limb);
        if self.view.appearance.angular {
            add(Mark::Wood(straight_piece(&wood, 0, JOINED)));
            add(Mark::Wood(straight_piece(&wood, 1, if self.view.grower.is_leaf(node) { 0 } else { JOINED })));
        } else if self.view.camera.framing.slab.is_some() && (node.generation > 0 || self.view.setup.world.is_some()) {
            self.pieces(node, limb, (0, 0), add);
        } else {
            add(Mark::Wood(wood));
        }
        wood
    }

    /// Halves a limb until each piece spans little depth. One curve cannot follow it past the eye, nor fade along it.
    fn pieces(&self, node: &Node, limb: &Limb, (level, index): (u32, u32), add: &mut dyn FnMut(Mark)) {
        let camera = &self.view.camera;
        let depths = DVec3::from(limb.points.map(|point| camera.view_point(point).z));
        let [least, most] = camera.framing.slab.map_or([0.0; 2], |slab| slab.range());
        if depths.max_element() < least || depths.min_element() > most {
            return;
        }
        if depths.max_element() - depths.min_element() > self.view.large_size_at(depths.max_element())
            && level < MOST_HALVINGS
        {
            for (half, piece) in limb.halves().iter().enumerate() {
                self.pieces(node, piece, (level + 1, 2 * index + half as u32), add);
            }
            return;
        }
        let mut wood = self.wood(node, limb);
        if index > 0 {
            (wood.flare, wood.flags) = (0.0, wood.flags & !COLLAR | ROUND_BASE);
        }
        let place = if level > 0 { (1 << level | index) << PIECE_SHIFT } else { 0 };
        add(Mark::Wood(Wood { flags: wood.flags | place, ..wood }));
    }

    /// None until the limbs on both sides have grown.
    pub(super) fn web(&self, node: &Node, wood: &Wood, Web { from, corner, to, widths }: Web) -> Option<Mark> {
        let foot = widths[0] == 0.0;
        let shows = self.view.appearance.webs
            && self.view.grown(node.generation) == 1.0
            && (foot || self.view.grown(node.generation + 1) > 0.5);
        shows.then(|| {
            Mark::Wood(Wood {
                points: [from, corner, to].map(|offset| self.view.camera.project(node.base + offset).0),
                radii: [widths[0], 0.0, widths[1]].map(|width| width * self.view.camera.pixels_per_unit / 2.0),
                colors: [wood.colors[if foot { 0 } else { 2 }]; 3],
                flags: WEB,
                ..*wood
            })
        })
    }

    /// The one colour that a stroke has when seen from afar, in full light.
    pub fn mean_color(&self, wood: &Wood) -> Vec4 {
        if !self.view.appearance.lit {
            return wood.colors[1];
        }
        let (shading, chord) = (&self.paint.shading, wood.points[2] - wood.points[0]);
        let (along, light) = (chord.normalize_or(DVec2::X).as_vec2(), Vec4::from(shading.light_direction).truncate());
        let rise = (wood.depths[2] - wood.depths[0]) * self.view.camera.pixels_per_unit;
        let slope = (rise / chord.length().max(1e-6)).clamp(-2.0, 2.0) as f32;
        let near_side = (light.z - slope * along.dot(light.truncate())) / slope.hypot(1.0);
        let strength = along.perp_dot(light.truncate()).hypot(near_side);
        let facing = near_side / strength.max(1e-6);
        let mean = strength * (0.196 * (1.0 + facing).powi(2) + 0.055 * (1.0 - facing * facing));
        let snow = SNOW * (Vec4::from(shading.ambient) + Vec4::from(shading.light_color) * (0.2 + 0.5 * mean));
        let share = 0.4 * self.numbers.snow * wood.lit.w * along.x * along.x;
        (wood.colors[1] + wood.lit * mean).lerp(snow, share).with_w(wood.colors[1].w)
    }
}

/// The first or second straight piece through a segment's three points.
fn straight_piece(whole: &Wood, piece: usize, flags: u32) -> Wood {
    let [near, far] = [whole.depths[piece], whole.depths[piece + 1]];
    let ([a, b], [r, s]) =
        ([whole.points[piece], whole.points[piece + 1]], [whole.radii[piece], whole.radii[piece + 1]]);
    let [first, last] = [whole.colors[piece], whole.colors[piece + 1]];
    Wood {
        points: [a, a.midpoint(b), b],
        radii: [r, (r + s) / 2.0, s],
        depths: [near, near.midpoint(far), far],
        colors: [first, first.midpoint(last), last],
        flags,
        ..*whole
    }
}
