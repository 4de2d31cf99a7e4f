//! The real sky: where the sun, the moon and the stars are, seen from a place at a moment. `data/NOTICE.md` credits the data.
//!
//! A *local* direction has x to the east, y up and z to the south. An *equatorial* one has x toward right ascension 0, and z
//! toward the north pole. Angles are in degrees.

pub(crate) mod almanac;
pub(crate) mod stars;
pub(crate) mod zones;

/// The albedo of the moon's near side, in rows from the north that run from the west, and the bytes in each.
pub(crate) const MOON_FACE: (&[u8], u32) = (include_bytes!("data/moon.bin"), 255);
