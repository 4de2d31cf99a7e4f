//! A world's land, as a height field. The twin of `shaders/world/height.wgsl`.
//!
//! Lengths are in heights of the main tree, whose foot is the origin. A place is a world point's x and z.

use super::slab::eased;
use crate::rule::key::{Key, mix};
use crate::scene::Document;
use crate::scene::world::Landform;
use crate::wgsl::layout::shared_structs;
use glam::{DVec2, DVec3, Vec3Swizzles};

/// The land ends this far off.
pub(crate) const HORIZON: f64 = 4000.0;
/// The steps of a ray toward the light, and how many times longer each is than the last.
pub(crate) const SHADOW_STEPS: u32 = 10;
pub(crate) const SHADOW_STRIDE: f64 = 2.1;
/// The phase of a cliff's ledges, from its top to its foot.
pub(crate) const LEDGES: f64 = 4.0 * std::f64::consts::TAU;

shared_structs! {
    /// The numbers that tell one landform from another.
    struct Relief {
        /// How far the land falls away from the tree: near it, and in the distance.
        knoll: [f32; 2],
        /// For each of those falls, the square of the distance at which it is half done.
        knoll_squares: [f32; 2],
        /// The slope of the rolling ground, and the height of the mountains.
        swell: f32,
        peaks: f32,
        /// How high the foothills stand: over their distance, and to make up for the land's fall.
        foothills: [f32; 2],
        /// How deep a lake's or a sea's bed lies, how wide its bank is, and the height of its water.
        depth: f32,
        bank: f32,
        water: f32,
        /// 1 if the water is a sea about a headland, and 0 if it is a lake.
        headland: f32,
        /// The rolling ground goes no lower.
        floor: f32,
        seed: u32,
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Land {
    /// The main tree's height in world units.
    pub unit: f64,
    pub relief: Relief,
}

/// Seeds the sky and the land.
pub(crate) fn seed(document: &Document) -> u32 {
    Key::root(document.tree.common.seed).bits(1)
}

/// Gradient noise (Perlin, 2002), with a deviation of about 0.2.
pub(crate) fn perlin(point: DVec2, seed: u32) -> f64 {
    let (cell, off) = (point.floor(), point - point.floor());
    let corner = |x: f64, y: f64| {
        let [column, row] = [cell.x + x, cell.y + y].map(|place| place as i32 as u32);
        let bits = mix(column.wrapping_mul(0x9e37_79b9).wrapping_add(row.wrapping_mul(0x85eb_ca6b)).wrapping_add(seed));
        DVec2::new(((bits << 16) as i32).into(), (bits as i32).into()).dot(off - DVec2::new(x, y)) / 2_147_483_648.0
    };
    let fade = off * off * off * (off * (6.0 * off - 15.0) + 10.0);
    let [low, high] = [0.0, 1.0].map(|y| corner(0.0, y) + (corner(1.0, y) - corner(0.0, y)) * fade.x);
    low + (high - low) * fade.y
}

/// Each octave is turned and moved, so that no lattice shows.
fn octaves(start: DVec2) -> impl Iterator<Item = (DVec2, u32)> {
    std::iter::successors(Some(start + 0.37), |point| Some(DVec2::new(1.68, 1.26).rotate(*point) + 0.37)).zip(0..)
}

impl Land {
    pub fn new(document: &Document, unit: f64) -> Self {
        let dry =
            Relief { knoll_squares: [7.0, 900.0], water: -1e3, floor: -1e3, seed: seed(document), ..Relief::default() };
        let relief = match document.land.shape {
            Landform::Hill => Relief { knoll: [0.42, 3.5], swell: 0.13, peaks: 52.0, ..dry },
            Landform::Mountains => Relief { knoll: [0.25, 5.0], swell: 0.2, peaks: 120.0, ..dry },
            Landform::Lake => {
                let mound = Relief { knoll: [0.055, 0.0], knoll_squares: [0.45, 900.0], ..dry };
                Relief { swell: 0.15, peaks: 70.0, depth: 0.3, bank: 2.6, water: -0.08, floor: -0.012, ..mound }
            }
            Landform::Cliff => Relief {
                knoll: [0.55, 0.0],
                swell: 0.2,
                peaks: 40.0,
                depth: 1.7,
                bank: 1.25,
                water: -1.65,
                headland: 1.0,
                floor: -0.3,
                ..dry
            },
            Landform::Snowfield => Relief { knoll: [0.12, 1.0], swell: 0.13, peaks: 60.0, ..dry },
            Landform::Field | Landform::None => Relief { knoll: [0.08, 0.8], swell: 0.06, peaks: 26.0, ..dry },
        };
        let [swell, peaks] = [relief.swell * document.land.swell as f32, relief.peaks * document.land.peaks as f32];
        let foothills = document.land.foothills as f32;
        let foothills = [0.02 * foothills, relief.knoll[1] * foothills.min(1.0)];
        Self { unit, relief: Relief { swell, peaks, foothills, ..relief } }
    }

    /// The height of its lake or sea.
    pub fn water(&self) -> Option<f64> {
        (self.relief.depth > 0.0).then_some(self.relief.water.into())
    }

    /// How far a place is from the top of the water's bank. It is negative on the bank and beyond.
    pub fn inland(&self, place: DVec2) -> f64 {
        if self.water().is_none() {
            return HORIZON;
        }
        // A headland widens to the right. A lake has a spit that widens to the left, and a far shore.
        let tongue = |x: f64, width: f64, spread: f64| width + spread * x.max(0.0) - place.with_x(x.min(0.0)).length();
        let (plain, roughness) = match self.relief.headland > 0.0 {
            true => (tongue(place.x, 0.4, 0.3), 0.8),
            false => (tongue(-place.x, 0.2, 0.12).max(place.distance(DVec2::new(6.0, -3.0)) - 22.0), 0.5),
        };
        let rough = |(point, octave): (DVec2, u32)| {
            perlin(point, self.relief.seed.wrapping_add(40 + octave)) * 0.55f64.powi(octave as i32)
        };
        plain + roughness * octaves(place / 1.6).take(5).map(rough).sum::<f64>() * (0.7 * place.length()).min(1.0)
    }

    /// Each octave starts from nothing at the tree.
    fn rolling(&self, place: DVec2) -> f64 {
        let octave = |(point, octave): (DVec2, u32)| {
            let wavelength = 70.0 / 2.1f64.powi(octave as i32);
            wavelength * perlin(point, self.relief.seed.wrapping_add(octave)) * eased(place.length() / wavelength)
        };
        f64::from(self.relief.swell) * octaves(place / 70.0).take(6).map(octave).sum::<f64>()
    }

    /// A ridged multifractal (Musgrave, 1994): each octave is rough only where the last was high.
    fn mountains(&self, place: DVec2) -> f64 {
        let (rise, mut weight, mut sum) = (eased((place.length() - 120.0) / 700.0), 1.0, 0.0);
        for (point, octave) in octaves(place / 520.0).take(if rise > 0.0 { 10 } else { 0 }) {
            let ridge = (1.0 - 2.2 * perlin(point, self.relief.seed.wrapping_add(20 + octave)).abs()).powi(2) * weight;
            (sum, weight) = (sum + ridge * 0.47f64.powi(octave as i32), (1.3 * ridge).min(1.0));
        }
        f64::from(self.relief.peaks) * rise * 0.6 * sum
    }

    /// Three wandering rings, each 2.5 times as far off as the last and higher in the view. The noise goes by bearing and by
    /// the logarithm of distance, so each shows as many summits.
    fn foothills(&self, place: DVec2) -> f64 {
        let (distance, [slope, fall]) = (place.length().max(1.0), self.relief.foothills.map(f64::from));
        let noise = perlin(place / distance * (0.7 * distance.log2() + 1.5), self.relief.seed.wrapping_add(80));
        let ring = ((distance.log2() - 5.0) / 1.3 + 0.3 * noise).clamp(0.0, 3.0);
        let crest = 0.3 * fall + slope * distance * (0.25 + 0.25 * ring) * (1.0 + 2.2 * noise).max(0.0);
        0.7 * fall * eased(distance / 50.0 - 0.25) + eased(1.0 - (2.0 * ring.fract() - 1.0).abs()) * crest
    }

    /// Under water, it is the bed's.
    pub fn height(&self, place: DVec2) -> f64 {
        let Relief { knoll, knoll_squares, depth, bank, floor, headland, .. } = self.relief;
        let [falls, squares] = [knoll, knoll_squares].map(|pair| DVec2::from(pair.map(f64::from)));
        let fall = falls.dot(place.length_squared() / (place.length_squared() + squares));
        let (above, inland) = (self.rolling(place) - f64::from(floor), self.inland(place));
        let rolling = f64::from(floor) + above.max(0.0);
        let top =
            (rolling + self.foothills(place) + self.mountains(place)) * eased(inland / (2.0 + 0.1 * place.length()));
        let down = if depth > 0.0 { (-inland / f64::from(bank)).clamp(0.0, 1.0) } else { 0.0 };
        top - fall - f64::from(depth) * if headland > 0.0 { self.crags(place, down) } else { eased(down) }
    }

    /// The share of its depth that a cliff has fallen at this share of its width. It is sheer at the top, and goes down by
    /// ledges to a slope of scree.
    fn crags(&self, place: DVec2, down: f64) -> f64 {
        let octave = |(point, octave): (DVec2, u32)| {
            perlin(point, self.relief.seed.wrapping_add(50 + octave)) * 0.62f64.powi(octave as i32)
        };
        let rough = octaves(place / 0.8).take(6).map(octave).sum::<f64>();
        let down = (down * (1.0 + 2.2 * rough * (1.0 - down))).clamp(0.0, 1.0);
        let fallen = down * (2.0 - down);
        fallen - 0.034 * (LEDGES * fallen).sin()
    }

    /// Of the land or of the water, whichever is higher.
    pub fn surface(&self, place: DVec2) -> f64 {
        self.height(place).max(self.relief.water.into())
    }

    /// The land's height under a world point, in world units.
    pub fn under(&self, point: DVec3) -> f64 {
        self.unit * self.surface(point.xz() / self.unit)
    }

    /// The share of a light that gets past the land to a point, by how far a ray toward it clears the land.
    pub fn open_to(&self, point: DVec3, toward: DVec3) -> f64 {
        let clearance = |step: u32| {
            let distance = 0.6 * SHADOW_STRIDE.powi(step as i32);
            let there = point + toward * distance;
            // No land is higher than this.
            let is_over = there.y
                > f64::from(1.2 * self.relief.peaks + 70.0 * self.relief.swell + 600.0 * self.relief.foothills[0]);
            if is_over { 1.0 } else { (there.y - self.height(there.xz())) / distance }
        };
        eased(0.5 + (0..SHADOW_STEPS).map(clearance).fold(1.0, f64::min) / 0.04)
    }
}
