//! The colours of a day. Stored scenes depend on them, so they must not change.

use super::look::hex;
use crate::schema::color::{Color, gradient};

/// The sun is up between these hours, and the moon from a little after until a little before.
pub(super) const SUN: [f64; 2] = [5.6, 19.2];
pub(super) const MOON: [f64; 2] = [19.2, 29.6];

/// One moment's light.
#[derive(Clone, Copy)]
pub(super) struct Daylight {
    /// From the top to the horizon.
    pub sky: [Color; 5],
    pub glow: Color,
    pub cloud: Color,
    pub mist: Color,
    /// The sun's disc.
    pub sun: Color,
    pub direct: Color,
    pub ambient: Color,
    /// What falls on the ground in the open, and in shade.
    pub on_land: Color,
    pub in_shade: Color,
    pub strength: f64,
    /// From 0 by day to 1 when all the stars are out.
    pub night: f64,
}

/// Each has its hour, its colours in the order of [`Daylight`]'s fields, the strength, and the night.
#[rustfmt::skip]
const KEYS: [(f64, [u32; 13], f64, f64); 14] = [
    (0.0,  [0x030716, 0x07102a, 0x0d1b40, 0x1a2f5c, 0x345284, 0x2c3c54, 0x222f50, 0x36507e, 0xff7038, 0xb0c8ff, 0x3a4a84, 0x587cd0, 0x141c44], 2.6, 1.0),
    (3.6,  [0x04081c, 0x091434, 0x12224e, 0x223868, 0x3e5a90, 0x384060, 0x263458, 0x3c5484, 0xff7038, 0xbccaff, 0x3e4c88, 0x5878c8, 0x161e48], 2.4, 1.0),
    (4.9,  [0x0a1434, 0x162a58, 0x2c487c, 0x5c6c9c, 0xb08c9c, 0x684050, 0x3c4470, 0x64709c, 0xff7038, 0xc8c8ff, 0x5c68a4, 0x6874b4, 0x20244c], 1.0, 0.6),
    (5.6,  [0x1c2c60, 0x38488c, 0x7470ac, 0xd090a4, 0xffbc94, 0x985838, 0x9c6c94, 0x9c84ac, 0xffc890, 0xffa890, 0x9c90c0, 0x9c88b0, 0x383458], 0.02, 0.14),
    (6.3,  [0x2c4484, 0x5468a8, 0x9c94c0, 0xecb4b4, 0xffd4a4, 0xb88440, 0xe0a0b0, 0xc8a4bc, 0xfff8e4, 0xffb088, 0xa494bc, 0xe4ac9c, 0x484064], 2.4, 0.0),
    (7.6,  [0x2c5c9c, 0x5488c0, 0x90b4d4, 0xd0d8dc, 0xfce4c0, 0x907848, 0xf4dcd4, 0xbcc4d8, 0xfffcf0, 0xffdcac, 0xa0a8c8, 0xfce0b0, 0x505870], 3.0, 0.0),
    (10.0, [0x1c58a8, 0x3878c4, 0x64a0dc, 0xa0c8ec, 0xdceaf4, 0x404038, 0xf0f4fc, 0xa8c4e4, 0xfffff4, 0xfff4dc, 0xa0b4d0, 0xfffcec, 0x546878], 2.9, 0.0),
    (13.0, [0x1450a8, 0x2c70c8, 0x5898e0, 0x94c4f0, 0xd0e6f8, 0x202428, 0xf8faff, 0xa0c0e4, 0xffffff, 0xfffaec, 0xa4b8d0, 0xffffff, 0x587078], 2.8, 0.0),
    (15.6, [0x1c5098, 0x3874b4, 0x68a0cc, 0xacccdc, 0xece8d4, 0x585030, 0xf8f0e4, 0xacc0d8, 0xfffcec, 0xffecc8, 0xa4b0c8, 0xfff4d4, 0x586470], 3.0, 0.0),
    (17.3, [0x1c4478, 0x3c6c9c, 0x7c9cb4, 0xd0c4a8, 0xfcd494, 0xb08438, 0xf0ccb0, 0xb8b0b8, 0xfffcec, 0xffd090, 0xa09cb4, 0xffd090, 0x504c5c], 3.3, 0.0),
    (18.5, [0x1c2454, 0x483870, 0xa8546c, 0xf0864c, 0xffc060, 0xc88430, 0x84405c, 0xb8645c, 0xfff8d8, 0xff9050, 0x7c6084, 0xf89060, 0x382c48], 3.4, 0.06),
    (19.2, [0x101844, 0x2c2864, 0x683c7c, 0xc05868, 0xf8884c, 0x984820, 0x502c60, 0x804c74, 0xffb070, 0xff8878, 0x8070a8, 0x9868a0, 0x2c2448], 0.02, 0.3),
    (20.1, [0x071030, 0x102050, 0x203c74, 0x406090, 0x8c84a0, 0x404860, 0x2c3464, 0x546494, 0xff6830, 0xd0d4ff, 0x50609c, 0x6078c0, 0x1c2450], 1.6, 0.75),
    (21.6, [0x04081a, 0x09132f, 0x102048, 0x1e3464, 0x38568a, 0x34465c, 0x222f50, 0x3a5686, 0xff6830, 0xb4ccff, 0x3e4e88, 0x587cd0, 0x141c44], 2.6, 1.0),
];

impl Daylight {
    pub fn at(hour: f64) -> Self {
        let place = KEYS.iter().rposition(|key| key.0 <= hour).unwrap_or(0);
        let (from, to) = (KEYS[place], KEYS[(place + 1) % KEYS.len()]);
        let share = (hour - from.0) / (to.0 - from.0).rem_euclid(24.0);
        let color = |field: usize| Color::from_linear(gradient(&[hex(from.1[field]), hex(to.1[field])], share));
        let [sky @ .., glow, cloud, mist, sun, direct, ambient, on_land, in_shade] =
            std::array::from_fn::<_, 13, _>(color);
        let [strength, night] = [(from.2, to.2), (from.3, to.3)].map(|(from, to)| from + (to - from) * share);
        Self { sky, glow, cloud, mist, sun, direct, ambient, on_land, in_shade, strength, night }
    }
}
