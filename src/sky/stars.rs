//! The naked-eye stars and the Milky Way, as equatorial directions for the year 2000.

use super::almanac::on_sphere;
use glam::{DMat3, DVec3};

/// Right ascension and declination.
pub(crate) const GALACTIC_CENTER: [f64; 2] = [266.405, -28.936];
const GALACTIC_POLE: [f64; 2] = [192.859, 27.128];
pub(crate) const FAINTEST: f64 = 6.5;

pub(crate) struct Star {
    pub toward: DVec3,
    pub magnitude: f64,
    /// B−V: about 0 for a blue-white star, and 1.6 for a red one.
    pub color_index: f64,
}

pub(crate) fn catalogue() -> impl Iterator<Item = Star> {
    include_bytes!("data/stars.bin").as_chunks().0.iter().map(|&[a, b, c, d, magnitude, color]: &[u8; 6]| Star {
        toward: on_sphere([
            f64::from(u16::from_le_bytes([a, b])) / 100.0,
            f64::from(i16::from_le_bytes([c, d])) / 100.0,
        ]),
        magnitude: f64::from(magnitude.cast_signed()) / 10.0,
        color_index: f64::from(color.cast_signed()) / 50.0,
    })
}

/// Its columns are the Milky Way's centre, the direction of its band there, and its pole.
pub(crate) fn galaxy() -> DMat3 {
    let (center, pole) = (on_sphere(GALACTIC_CENTER), on_sphere(GALACTIC_POLE));
    DMat3::from_cols(center, pole.cross(center), pole)
}
