//! Sizes on paper, by name or with a unit.

use super::size::{MAX_SIDE, Size};

pub(crate) const MM_PER_INCH: f64 = 25.4;
/// The resolution of a size on paper when none is given.
pub(crate) const USUAL_DPI: f64 = 300.0;
pub(crate) const MAX_DPI: f64 = 65_535.0;
const SIDES_MM: std::ops::RangeInclusive<f64> = 1.0..=100_000.0;
const UNITS: [(&str, f64); 6] = [
    ("mm", 1.0),
    ("cm", 10.0),
    ("in", MM_PER_INCH),
    ("inch", MM_PER_INCH),
    ("inches", MM_PER_INCH),
    ("\"", MM_PER_INCH),
];
/// Upright.
pub(crate) const NAMED: [(&str, [f64; 2]); 10] = [
    ("a0", [841.0, 1189.0]),
    ("a1", [594.0, 841.0]),
    ("a2", [420.0, 594.0]),
    ("a3", [297.0, 420.0]),
    ("a4", [210.0, 297.0]),
    ("a5", [148.0, 210.0]),
    ("a6", [105.0, 148.0]),
    ("letter", [215.9, 279.4]),
    ("legal", [215.9, 355.6]),
    ("tabloid", [279.4, 431.8]),
];

/// A width and a height in millimetres.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Paper(pub [f64; 2]);

impl Paper {
    /// None for text that is neither a paper's name nor two lengths.
    pub fn parse(text: &str) -> Option<Result<Self, String>> {
        let word = text.to_lowercase().replace(char::is_whitespace, "");
        let turned = word.strip_suffix("landscape");
        let name = turned.or(word.strip_suffix("portrait")).unwrap_or(&word).trim_end_matches(['-', '_']);
        let named = NAMED.iter().find(|(known, _)| *known == name).map(|(_, sides)| *sides);
        let [across, down] = named.or_else(|| measured(name))?;
        if !SIDES_MM.contains(&across) || !SIDES_MM.contains(&down) {
            return Some(Err(format!("`{text}` is out of range; each side is from 1 mm to 100 m")));
        }
        Some(Ok(Self(if turned.is_some() { [across.max(down), across.min(down)] } else { [across, down] })))
    }

    /// The paper that so many pixels cover. Each side is the roundest length that is within half a pixel.
    pub fn covered_by(size: Size, dpi: f64) -> Self {
        let pixel = MM_PER_INCH / dpi;
        Self([size.width, size.height].map(|pixels| {
            let exact = f64::from(pixels) * pixel;
            let mut round = [MM_PER_INCH / 2.0, 1.0, 0.1].into_iter().map(|step| (exact / step).round() * step);
            round.find(|length| (length - exact).abs() < pixel / 2.0).unwrap_or(exact)
        }))
    }

    /// The greatest whole resolution, up to the usual, at which it is within the limit on a picture's side.
    pub fn fitting_dpi(self) -> f64 {
        (f64::from(MAX_SIDE) * MM_PER_INCH / self.0[0].max(self.0[1])).floor().min(USUAL_DPI)
    }

    pub fn pixels(self, dpi: f64) -> Result<Size, String> {
        let [width, height] = self.0.map(|side| (side / MM_PER_INCH * dpi).round().max(1.0));
        if width.max(height) > f64::from(MAX_SIDE) {
            return Err(format!(
                "at {dpi} dpi that is {width}x{height} pixels, past the limit of {MAX_SIDE} a side; give picture.dpi {} or less",
                (dpi * f64::from(MAX_SIDE) / width.max(height)).floor()
            ));
        }
        Ok(Size::new(width as u32, height as u32))
    }
}

/// A number, and the millimetres in the unit that follows it.
fn with_unit(text: &str) -> Option<(f64, f64)> {
    UNITS.iter().find_map(|(name, unit)| Some((text.trim().strip_suffix(name)?.trim().parse::<f64>().ok()?, *unit)))
}

/// A length with its unit.
pub(crate) fn millimetres(text: &str) -> Option<f64> {
    with_unit(text).map(|(count, unit)| count * unit)
}

/// `30x20cm` or `30cmx20cm`.
fn measured(text: &str) -> Option<[f64; 2]> {
    let (width, height) = text.split_once(['x', '×', '*'])?;
    let (height, unit) = with_unit(height)?;
    let (width, width_unit) = with_unit(width).or_else(|| Some((width.parse().ok()?, unit)))?;
    Some([width * width_unit, height * unit])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_named_paper_survives_becoming_pixels() {
        for (name, sides) in NAMED {
            for dpi in [72.0, 150.0, 300.0, 600.0] {
                let Paper(back) = Paper::covered_by(Paper(sides).pixels(dpi).unwrap(), dpi);
                assert!((0..2).all(|side| (back[side] - sides[side]).abs() < 1e-9), "{name} at {dpi}: {back:?}");
            }
        }
    }
}
