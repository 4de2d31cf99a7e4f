//! Chooses the grass that a picture draws.
//!
//! It grows in layers, each a grid of *sods* with the same number of blades. A layer's sods are twice as wide as the last's,
//! and are drawn twice as far. So each range of distance has about as many blades, and a blade stays where it is in the
//! world. Lengths are in heights of the main tree.

use crate::engine::setup::eye::Eye;
use crate::engine::setup::land::Land;
use crate::engine::setup::world::World;
use crate::rule::key::Key;
use crate::scene::Document;
use crate::scene::world::Landform;
use crate::wgsl::layout::shared_structs;
use glam::{DVec2, DVec3, Vec3Swizzles};

/// The blades along a sod's side.
pub(crate) const SOD_BLADES: u32 = 12;
/// See `shaders/world/grass.wgsl`.
pub(crate) const SOD_VERTICES: u32 = 10 * SOD_BLADES * SOD_BLADES;
/// The distance between the first layer's blades, over the height of the grass.
const SPACING: f64 = 0.11;
/// A layer ends where its blades are one part in this many of the picture's height apart, or this many pixels.
const BLADES_ACROSS: f64 = 130.0;
const LEAST_PIXELS_APART: f64 = 7.0;
/// Grass that is lower than this many pixels is left to the ground's own colour.
const LEAST_PIXELS: f64 = 2.0;
/// So is grass that is this far both from the main tree and from the eye, where single blades would be specks on the fields.
const MEADOW: f64 = 18.0;
/// Grass can stand before a tree this far to either side of its foot.
const ROOTS_REACH: f64 = 0.25;
/// Through a lens, grass is drawn no further than at this focal length, in heights of the picture.
const LONGEST_LENS: f64 = 6.0;
/// The tallest blade, and the tallest reed on a bank, over the height of the grass.
const TALLEST: f64 = 3.0;
const TALLEST_REED: f64 = 7.0;
/// A line of sight is tried at this many points, each this share as far from the eye as the last.
const SIGHT_POINTS: i32 = 16;
const SIGHT_STRIDE: f64 = 0.8;

shared_structs! {
    struct Sod {
        /// The land's height at its corners, x first.
        heights: [f32; 4],
        corner: [f32; 2],
        side: f32,
        /// Its blades are gone at this distance from the eye.
        range: f32,
        seed: u32,
        /// The share of direct light that the land leaves it.
        sunlit: f32,
        /// 1 when it is drawn again before the trees, and otherwise 0.
        is_before_trees: u32,
        padding: u32,
    }
}

pub(super) fn height(document: &Document) -> f64 {
    if document.land.shape == Landform::Snowfield || document.land.snow >= 1.0 { 0.0 } else { document.land.grass }
}

fn focal_length(eye: &Eye) -> f64 {
    eye.focal_length().min(LONGEST_LENS * eye.picture_height())
}

/// That of the first layer.
pub(super) fn full_range(grass: f64, eye: &Eye) -> f64 {
    SPACING * grass * focal_length(eye) / (eye.picture_height() / BLADES_ACROSS).max(LEAST_PIXELS_APART)
}

/// Whether the land hides from the eye everything that is lower than `top` and within `radius` of it horizontally.
pub(crate) fn is_hidden(land: &Land, eye: DVec3, top: DVec3, radius: f64) -> bool {
    let (away, rise) = ((top - eye).xz(), top.y - eye.y);
    let [near, far] = [-radius, radius].map(|reach| away.length() + reach);
    let slope = rise / if rise > 0.0 { near } else { far };
    let is_blocked = |side: f64| {
        let way = (away + side * radius / near * away.perp()).normalize();
        let mut distances = (1..=SIGHT_POINTS).map(|point| near * SIGHT_STRIDE.powi(point));
        distances.any(|distance| land.height(eye.xz() + way * distance) > eye.y + slope * distance)
    };
    near > radius && [0.0, -1.0, 1.0].into_iter().all(is_blocked)
}

/// The sods in view, from the furthest.
pub(crate) struct Lawn {
    eye: Eye,
    sods: Vec<Placed>,
}

struct Placed {
    sod: Sod,
    /// From the eye to the middle of its ground.
    distance: f64,
    /// A box that holds its blades: from the eye to its middle, and from there to a corner.
    bounds: [DVec3; 2],
    is_near_trunk: bool,
}

impl Lawn {
    /// The water mirrors only what grows on its bank.
    pub(super) fn new(grass: f64, world: &World, eye: &Eye, is_mirrored: bool) -> Self {
        let (land, mut sods) = (&world.land, Vec::new());
        let scales = (0..16).map(|layer| (layer, f64::from(1 << layer)));
        for (layer, scale) in scales.filter(|_| grass > 0.0) {
            let (side, range) = (scale * SPACING * grass * f64::from(SOD_BLADES), scale * full_range(grass, eye));
            if grass * focal_length(eye) < LEAST_PIXELS * range / 2.0 {
                break;
            }
            let feet = world.trees.iter().map(|tree| tree.foot / land.unit).chain([DVec3::ZERO]);
            let feet = Vec::from_iter(feet.filter(|foot| foot.xz().distance(eye.position.xz()) < range + 2.0));
            let [low, high] = [-range, range].map(|reach| ((eye.position.xz() + reach) / side).floor().as_ivec2());
            for [column, row] in (low.y..=high.y).flat_map(|row| (low.x..=high.x).map(move |column| [column, row])) {
                let corner = DVec2::new(column.into(), row.into()) * side;
                let (middle, radius) = (corner + side / 2.0, 0.9 * side + 2.0 * grass);
                let ground = DVec3::new(middle.x, land.height(middle), middle.y);
                let offset = ground - eye.position;
                let inland = land.inland(middle);
                let is_due = inland + radius > -f64::from(land.relief.bank) / 2.0 && !(is_mirrored && inland > radius);
                let is_speck = range > MEADOW && middle.length() > MEADOW;
                if is_due && !is_speck && offset.length() - radius < range && eye.sees(offset, radius, eye.corners) {
                    let heights = [0, 1, 2, 3]
                        .map(|at| land.height(corner + side * DVec2::new((at % 2).into(), (at / 2).into())));
                    let tallest = if inland < radius { TALLEST_REED } else { TALLEST };
                    let bottom = ground.with_y(heights.into_iter().fold(ground.y, f64::min));
                    let top = ground.with_y(heights.into_iter().fold(ground.y, f64::max) + tallest * grass);
                    // Blades lean out of their sod, and a bank can bulge within one.
                    let (reach, bulge) = (side / 2.0 + 2.0 * grass, 0.05 * side);
                    let half = DVec3::new(reach, (top.y - bottom.y) / 2.0 + bulge, reach);
                    let bounds = [top.midpoint(bottom) - eye.position, half];
                    if !eye.sees_box(bounds[0], half, eye.corners)
                        || (!is_mirrored && is_hidden(land, eye.position, top, radius))
                    {
                        continue;
                    }
                    let sod = Sod {
                        heights: heights.map(|height| height as f32),
                        corner: corner.as_vec2().to_array(),
                        side: side as f32,
                        range: range as f32,
                        seed: Key(column as u32, row as u32).child(layer).bits(0),
                        sunlit: land.open_to(ground + DVec3::Y * grass, world.light.toward) as f32,
                        ..Sod::default()
                    };
                    // It is near a foot, or on a rise that the eye looks over to see one.
                    let hides = |foot: &DVec3| {
                        let (away, to_eye) = (middle - foot.xz(), (eye.position - foot).xz());
                        let along = away.dot(to_eye) / to_eye.length_squared().max(1e-12);
                        let rises = along > 0.0 && ground.y + 2.0 * grass > foot.y + along * (eye.position.y - foot.y);
                        (rises || away.length() < 1.0 + radius)
                            && away.perp_dot(to_eye.normalize_or_zero()).abs() < ROOTS_REACH + radius
                    };
                    sods.push(Placed { sod, distance: offset.length(), bounds, is_near_trunk: feet.iter().any(hides) });
                }
            }
        }
        sods.sort_by(|a, b| b.distance.total_cmp(&a.distance));
        Self { eye: *eye, sods }
    }

    pub fn is_empty(&self) -> bool {
        self.sods.is_empty()
    }

    /// Those that can show between two corners of the picture: behind the trees, or again before them.
    pub fn within(&self, corners: [DVec2; 2], before_trees: bool) -> Vec<Sod> {
        let due = self.sods.iter().filter(|Placed { bounds: [offset, half], is_near_trunk, .. }| {
            (*is_near_trunk || !before_trees) && self.eye.sees_box(*offset, *half, [corners[0] - 2.0, corners[1] + 2.0])
        });
        due.map(|Placed { sod, .. }| Sod { is_before_trees: before_trees.into(), ..*sod }).collect()
    }
}
