//! Picture sizes, as numbers or by name.

use super::text::nearest;
use std::fmt;

/// The longest side of a picture, in pixels. Beyond it f32 no longer places an edge within a hundredth of a pixel.
pub(crate) const MAX_SIDE: u32 = 131_072;

const NAMED: [(&str, u32, u32); 13] = [
    ("720p", 1280, 720),
    ("1080p", 1920, 1080),
    ("1440p", 2560, 1440),
    ("2160p", 3840, 2160),
    ("4k", 3840, 2160),
    ("5k", 5120, 2880),
    ("8k", 7680, 4320),
    ("16k", 15360, 8640),
    ("ultrawide", 3440, 1440),
    ("superwide", 5120, 1440),
    ("phone", 1290, 2796),
    ("tablet", 2048, 2732),
    ("square", 2160, 2160),
];

/// A picture's width and height in pixels.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Size {
    pub width: u32,
    pub height: u32,
}

impl Size {
    pub const fn new(width: u32, height: u32) -> Self {
        Self { width, height }
    }

    pub fn parse(text: &str) -> Result<Self, String> {
        let word = text.trim().to_lowercase();
        if let Some(&(_, width, height)) = NAMED.iter().find(|named| named.0 == word) {
            return Ok(Self { width, height });
        }
        let sides = word.split_once(['x', '×', '*']).map(|(w, h)| [w, h].map(|side| side.trim().parse::<f64>()));
        let Some([Ok(width), Ok(height)]) = sides else {
            let names = NAMED.map(|named| named.0);
            let hint = nearest(&word, names).map(|name| format!("did you mean `{name}`? Or ")).unwrap_or_default();
            return Err(format!(
                "`{text}` is not a size; {hint}give WIDTHxHEIGHT, paper such as a4, letter, 8x6in or 30x20cm, or one of {}",
                names.join(", ")
            ));
        };
        if [width, height].iter().any(|side| side.fract() != 0.0 || !(1.0..=f64::from(MAX_SIDE)).contains(side)) {
            return Err(format!(
                "`{text}` is out of range; each side is a whole number of pixels from 1 to {MAX_SIDE}, unless \
                 mm, cm or in follows"
            ));
        }
        Ok(Self { width: width as u32, height: height as u32 })
    }

    pub fn pixels(self) -> f64 {
        f64::from(self.width) * f64::from(self.height)
    }

    pub fn aspect(self) -> f64 {
        f64::from(self.width) / f64::from(self.height)
    }

    /// Each side times `factor`, and at least one pixel.
    pub fn scaled(self, factor: f64) -> Self {
        let side = |pixels: u32| (f64::from(pixels) * factor).round().max(1.0) as u32;
        Self::new(side(self.width), side(self.height))
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.width, self.height)
    }
}
