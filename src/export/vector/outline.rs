//! Turns marks into paths. Every outline runs clockwise on the page, so that any can share one nonzero fill.

use super::drawing::{Figure, Paint};
use super::pen::{Cubic, HAIRLINE, MARGIN, Pen, TOLERANCE, fit};
use crate::engine::marks::Marker;
use crate::engine::marks::instances::stroke_flags::{FIXED_ORDER, JOINED, POINTED, ROOT, ROUND_BASE, ROUND_TIP};
use crate::engine::marks::instances::{CROSS_ARM, Shape};
use crate::engine::marks::mark::{Leaf, Mark, Wood};
use crate::engine::marks::outline::bezier_weights;
use crate::engine::marks::paint::rolled_off;
use crate::engine::setup::appearance::WoodColor;
use crate::engine::setup::blade::Blade;
use crate::scene::look::LeafShape;
use crate::schema::color::Color;
use glam::{DVec2, DVec3};
use std::collections::HashMap;
use std::f64::consts::{FRAC_PI_4, PI, TAU};

const ROUND: u32 = ROUND_BASE | ROUND_TIP;
/// A limb is drawn in up to this many pieces, each with one colour and one depth.
const MOST_PIECES: f64 = 12.0;
/// What one piece may span: levels of an sRGB channel, radii of the tree in depth, and at least these units of the page.
const PIECE_LEVELS: f64 = 10.0;
const PIECE_DEPTH: f64 = 0.06;
const PIECE_LENGTH: f64 = 40.0;

/// Whether wood is so nearly of one width that a stroke can draw it.
pub(super) fn is_even(wood: &Wood) -> bool {
    let radii = [0.0, 0.5, 0.75, 1.0].map(|t| wood.radius(t));
    radii.iter().all(|radius| (radius - radii[1]).abs() <= 2.0 * TOLERANCE) && radii[1] <= MARGIN
}

/// The one colour that wood has at a place along it.
pub(super) fn flat_color(marker: &Marker, wood: &Wood, t: f64) -> Color {
    // Steps of light along a limb would look like patches.
    let t = if marker.view.appearance.lit && marker.view.appearance.wood != WoodColor::Toned { 0.5 } else { t };
    let ([base, middle, tip], mut wood) = (wood.colors, *wood);
    // A root is lit as its trunk is. Its own slope would make it a patch.
    if wood.flags & ROOT != 0 {
        (wood.points, wood.depths) = ([DVec2::Y, DVec2::ZERO, -DVec2::Y], [0.0; 3]);
    }
    let shaded = middle.lerp(if t < 0.5 { base } else { tip }, (2.0 * t as f32 - 1.0).abs());
    let mean = marker.limbs().mean_color(&Wood { colors: [shaded; 3], ..wood });
    Color::from_linear(if marker.view.appearance.lit { rolled_off(mean) } else { mean }.into())
}

pub(super) struct Outliner<'a> {
    marker: &'a Marker,
    pub pen: Pen,
    pub figures: Vec<Figure>,
    /// The leaf's outline in a box from -1 to 1, for each doubling of its size.
    blades: HashMap<(bool, i32), Vec<Cubic>>,
}

impl<'a> Outliner<'a> {
    pub fn new(marker: &'a Marker, page: DVec2) -> Self {
        Self { marker, pen: Pen::new(page), figures: Vec::new(), blades: HashMap::new() }
    }

    /// Keeps what the pen has drawn.
    pub fn keep(&mut self, paint: Paint, color: Color, order: u32, area: f64) {
        self.figures.push(Figure { path: self.pen.lift(), paint, color, order, area: area.min(1e7) as f32 });
    }

    pub fn wood(&mut self, wood: &Wood) {
        let marker = self.marker;
        let is_fixed = wood.flags & FIXED_ORDER != 0;
        let is_solid = marker.view.grower.traits.solid && !marker.view.appearance.mono && !is_fixed;
        let color = |t: f64| flat_color(marker, wood, t);
        let [base, control, tip] = wood.points;
        if wood.is_web() {
            if self.web(wood) {
                self.keep(Paint::Fill, color(0.5), wood.order, 0.0);
            }
            return;
        }
        let (length, radius) = (base.distance(control) + control.distance(tip), wood.radius(0.5));
        if radius.is_nan() || wood.radii.iter().all(|radius| *radius <= 0.0) {
            return;
        }
        let mut pieces = (length / PIECE_LENGTH).clamp(1.0, MOST_PIECES).floor();
        if pieces > 1.0 {
            let [first, middle, last] = [0.0, 0.5, 1.0].map(|t| color(t).rgba.map(f64::from));
            let levels = (0..4).map(|c| (first[c] - middle[c]).abs() + (middle[c] - last[c]).abs()).fold(0.0, f64::max);
            let depth = if is_solid { (wood.depths[2] - wood.depths[0]).abs() } else { 0.0 };
            let needed = (levels / PIECE_LEVELS).max(depth / marker.view.camera.framing.radius / PIECE_DEPTH);
            pieces = pieces.min(needed.ceil()).max(1.0);
        }
        // The page's edge cuts a stroke at its middle line, which would show in a wide one.
        let is_stroke = is_even(wood) && (radius <= HAIRLINE || self.pen.holds(Mark::Wood(*wood).bounds()));
        for piece in 0..pieces as u32 {
            let [from, middle, to] = [0.0, 0.5, 1.0].map(|part| (f64::from(piece) + part) / pieces);
            let depth = DVec3::from(wood.depths).dot(bezier_weights(middle));
            let bulge = wood.radius(middle) / marker.view.camera.pixels_per_unit;
            let order = if is_solid { marker.ordering.at_depth(wood.order, depth + bulge) } else { wood.order };
            // An opaque piece reaches under the next, so that no seam shows.
            let color = color(middle);
            let is_lapped = color.rgba[3] == 255 && (to < 1.0 || wood.flags == JOINED);
            let lap = if is_lapped { (3.0 / length).min(0.1 / pieces) } else { 0.0 };
            let caps = wood.flags & (if piece == 0 { ROUND_BASE } else { 0 } | if to == 1.0 { ROUND_TIP } else { 0 });
            let area = (length / pieces + radius) * 2.0 * radius;
            if !is_stroke {
                self.tapered(wood, [from, to + lap], caps);
                self.keep(Paint::Fill, color, order, area);
                continue;
            }
            let round = wood.flags & ROUND == ROUND && (pieces == 1.0 || color.rgba[3] == 255);
            let to = if round { to } else { to + lap };
            let (start, velocity) = wood.at(from);
            self.pen.move_to(start);
            self.pen.quadratic_to(start + velocity * (to - from) / 2.0, wood.at(to).0);
            self.keep(Paint::stroke(2.0 * radius, round), color, order, area);
            for (cap, end) in [(ROUND_BASE, base), (ROUND_TIP, tip)] {
                if caps & cap != 0 && !round {
                    self.pen.circle(end, radius);
                    self.keep(Paint::Fill, color, order, 0.0);
                }
            }
        }
    }

    fn tapered(&mut self, wood: &Wood, [from, to]: [f64; 2], caps: u32) {
        let side = |t: f64, hand: f64| {
            let (point, velocity) = wood.at(t);
            point + velocity.normalize_or(DVec2::X).perp() * (hand * wood.radius(t))
        };
        // The side of a pointed twig turns sharply at its middle and its tip. In the parameter of the cubic that
        // rounds it off, it is smooth.
        let is_pointed = wood.flags & POINTED != 0;
        let warped = |u: f64| if is_pointed && u > 0.5 { 0.875 - 1.5 * (1.0 - u).powi(2) } else { u };
        let unwarped = |t: f64| if is_pointed && t > 0.5 { 1.0 - ((0.875 - t).max(0.0) / 1.5).sqrt() } else { t };
        let [from, to] = [from, to].map(unwarped);
        self.pen.move_to(side(warped(from), -1.0));
        for (hand, [from, to], cap) in [(-1.0, [from, to], ROUND_TIP), (1.0, [to, from], ROUND_BASE)] {
            let curve = |u: f64| side(warped(u), hand);
            if is_pointed && (from - 0.5) * (to - 0.5) < 0.0 {
                self.pen.trace(&curve, [from, 0.5]);
                self.pen.trace(&curve, [0.5, to]);
            } else {
                self.pen.trace(&curve, [from, to]);
            }
            match (caps & cap, cap) {
                (0, ROUND_TIP) => self.pen.line_to(side(warped(to), 1.0)),
                (0, _) => return self.pen.close_to(side(warped(to), -1.0)),
                _ => self.pen.arc(wood.at(warped(to)).0, PI),
            }
        }
        self.pen.close();
    }

    /// A web reaches halfway into its limbs, so that no seam shows. Returns whether there is a corner to fill.
    fn web(&mut self, web: &Wood) -> bool {
        let ([mut from, corner, mut to], [mut first, _, mut second]) = (web.points, web.radii);
        let turn = (from - corner).normalize_or_zero().perp_dot((to - corner).normalize_or_zero());
        if turn < 0.0 {
            (from, to, first, second) = (to, from, second, first);
        }
        let inward = |end: DVec2, radius: f64| (end - corner).normalize_or_zero().perp() * (radius / 2.0);
        let (first, second) = (inward(from, -first), inward(to, second));
        let has_area = turn.abs() > 0.01;
        if has_area {
            self.pen.move_to(from);
            self.pen.cubic_to(corner, corner, to);
            for point in [to + second, corner + second, corner + first, from + first] {
                self.pen.line_to(point);
            }
            self.pen.close_to(from);
        }
        has_area
    }

    /// Anything but a Voronoi cell, which needs its neighbours.
    pub fn leaf(&mut self, leaf: &Leaf) {
        let (radius, is_flower) = (leaf.half.x, leaf.shape == Shape::Flower);
        let kind = if is_flower { &Blade::FLOWER } else { &self.marker.view.blade };
        if radius.is_nan() || radius < 0.05 {
            return;
        }
        let place = |point: DVec2| leaf.place(point);
        let (mut paint, mut order) = (Paint::Fill, leaf.order);
        match leaf.shape {
            Shape::Leaf | Shape::Flower => {
                let doublings = (radius.log2().ceil() as i32).clamp(0, 12);
                let rings = match &kind.outline {
                    Some(outline) => &outline.rings[..],
                    None => std::slice::from_ref(
                        self.blades.entry((is_flower, doublings)).or_insert_with(|| blade(kind, 2f64.powi(doublings))),
                    ),
                };
                for ring in rings {
                    self.pen.move_to(place(ring[0][0]));
                    ring.iter().for_each(|[_, b, c, d]| self.pen.cubic_to(place(*b), place(*c), place(*d)));
                    self.pen.close();
                }
            }
            Shape::Cross => {
                let arm = [DVec2::new(1.0, -CROSS_ARM), DVec2::new(1.0, CROSS_ARM), DVec2::splat(CROSS_ARM)];
                let arms = [DVec2::X, DVec2::Y, -DVec2::X, -DVec2::Y].map(|way| arm.map(|p| place(way.rotate(p))));
                self.pen.polygon(arms.as_flattened());
            }
            Shape::Clump => {
                self.pen.polygon(&[0, 1, 2, 3, 4, 5, 6, 7].map(|k| place(DVec2::from_angle(f64::from(k) * FRAC_PI_4))));
                (paint, order) = (Paint::EvenOdd, u32::MAX);
            }
            Shape::Dot | Shape::Ball | Shape::Bulb | Shape::Cell => self.pen.circle(leaf.center, radius),
        }
        self.keep(paint, Color::from_linear(leaf.color.into()), order, 3.0 * leaf.half.element_product());
    }
}

/// The engine's outline of a leaf, as few cubics as will do for one of this radius.
fn blade(kind: &Blade, radius: f64) -> Vec<Cubic> {
    const SAMPLES: u32 = 1024;
    let rim = |angle: f64| {
        let (way, mut inside, mut outside) = (DVec2::from_angle(angle), 0.0f64, 1.5);
        for _ in 0..30 {
            let middle = inside.midpoint(outside);
            *(if kind.level(way * middle) > 0.0 { &mut inside } else { &mut outside }) = middle;
        }
        way * inside
    };
    // Sections end at the outline's corners.
    let (sections, first) = match kind.shape {
        LeafShape::Blossom => (5, 0.5),
        LeafShape::Maple => (5, 0.0),
        _ => (2, 0.0),
    };
    let mut cubics = Vec::new();
    for section in 0..sections {
        let angle = |step: u32| TAU * (first + f64::from(section) + f64::from(step) / f64::from(SAMPLES));
        let points: Vec<DVec2> = (0..=SAMPLES).map(|step| rim(angle(step) / f64::from(sections))).collect();
        let mut lengths = vec![0.0];
        for pair in points.windows(2) {
            lengths.push(lengths[lengths.len() - 1] + pair[0].distance(pair[1]));
        }
        let along = |length: f64| {
            let next = lengths.partition_point(|before| *before < length).clamp(1, SAMPLES as usize);
            points[next - 1].lerp(points[next], (length - lengths[next - 1]) / (lengths[next] - lengths[next - 1]))
        };
        // Much of the error is along the outline, where it does not show.
        let suffices = |_: &Cubic, error: f64| error * radius <= 4.0 * TOLERANCE;
        fit(&along, [0.0, lengths[SAMPLES as usize]], &suffices, &mut cubics);
    }
    cubics
}
