//! Keeps dark skies from banding in a JPEG.
//!
//! Quantising removes a picture's dither, and a decoder then rounds each smooth channel to whole levels, which show as
//! coloured bands. So dark blocks carry a dither that survives: one wave of the transform, under half a level high, which
//! has a step of its own in the tables.

use crate::rule::key::mix;
use jpeg_encoder::{QuantizationTableType, rgb_to_ycbcr};

/// Below this quality, a small file matters more.
const LEAST_QUALITY: u8 = 80;
/// From this luma up, a step of one level cannot be seen.
const BRIGHT: u8 = 170;
/// The wave's coefficient, and its place in a block of coefficients.
const WAVE: u16 = 2;
const WAVE_PLACE: usize = 2 * 8 + 2;
/// Its values across a block.
const COSINES: [f32; 8] = [0.92388, 0.38268, -0.38268, -0.92388, -0.92388, -0.38268, 0.38268, 0.92388];

/// The steps for luma and for chroma. They rise with frequency at about the rates of the standard's examples, from the
/// finest there are.
pub(super) fn tables(quality: u8) -> Option<[QuantizationTableType; 2]> {
    let scale = f32::from(100 - quality) / 50.0;
    let table = |rise: f32| {
        let step = |place: usize| match place {
            0 | 1 | 8 => 1,
            WAVE_PLACE => WAVE,
            _ => (scale * (4.0 + rise * ((place % 8) as f32).hypot((place / 8) as f32)).min(100.0)).round().max(1.0)
                as u16,
        };
        QuantizationTableType::Custom(Box::new(std::array::from_fn(step)))
    };
    (LEAST_QUALITY..100).contains(&quality).then(|| [table(9.0), table(18.0)])
}

pub(super) struct Grain(bool);

impl Grain {
    pub fn new(quality: u8) -> Self {
        Self(quality >= LEAST_QUALITY)
    }

    pub fn ycbcr(&self, [x, y]: [usize; 2], [red, green, blue, _]: [u8; 4]) -> [u8; 3] {
        let plain: [u8; 3] = rgb_to_ycbcr(red, green, blue).into();
        if !self.0 || !(1..BRIGHT).contains(&plain[0]) {
            return plain;
        }
        let [red, green, blue] = [red, green, blue].map(f32::from);
        let luma = 0.299 * red + 0.587 * green + 0.114 * blue;
        let exact = [luma, 128.0 + (blue - luma) / 1.772, 128.0 + (red - luma) / 1.402];
        let hash = |x: usize, y: usize| mix((x as u32) << 16 | y as u32).to_le_bytes();
        let (signs, noise, wave) =
            (hash(x / 8, y / 8), hash(x, y), f32::from(WAVE) / 4.0 * COSINES[x % 8] * COSINES[y % 8]);
        // The wave is far below a level, so it is itself dithered in.
        [0, 1, 2].map(|channel| {
            (exact[channel]
                + if signs[channel] < 128 { wave } else { -wave }
                + (f32::from(noise[channel]) + 0.5) / 256.0) as u8
        })
    }
}
