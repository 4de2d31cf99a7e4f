//! The paper that an SVG is laid out on.

use crate::schema::size::Size;
use crate::schema::text::nearest;
use crate::{Error, Result};

const MM_PER_INCH: f64 = 25.4;
const SIDES_MM: std::ops::RangeInclusive<f64> = 1.0..=100_000.0;
const UNITS: [(&str, f64); 3] = [("mm", 1.0), ("cm", 10.0), ("in", MM_PER_INCH)];
/// Upright, in millimetres.
const NAMED: [(&str, [f64; 2]); 10] = [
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

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Page {
    /// The page's shape, which the scene is framed for.
    pub(super) shape: Size,
    /// None for a page measured in pixels.
    millimetres: Option<[f64; 2]>,
}

impl Page {
    /// The named page, or else the picture's own size, in pixels or at `dpi`.
    pub fn new(name: Option<&str>, size: Size, dpi: Option<f64>) -> Result<Self> {
        match (name, dpi) {
            (Some(_), Some(_)) => Err(Error::input("--page and --dpi both set an SVG's size; give one of them")),
            (Some(name), None) => Self::parse(name).map_err(|message| Error::input(message).about("--page")),
            (None, Some(dpi)) if !(1.0..=65_535.0).contains(&dpi) => {
                Err(Error::input(format!("--dpi {dpi} is out of range; give from 1 to 65535")))
            }
            (None, dpi) => {
                let at = |dpi: f64| [size.width, size.height].map(|pixels| f64::from(pixels) / dpi * MM_PER_INCH);
                Ok(Self { shape: size, millimetres: dpi.map(at) })
            }
        }
    }

    fn parse(text: &str) -> std::result::Result<Self, String> {
        let word = text.to_lowercase().replace(char::is_whitespace, "");
        let turned = word.strip_suffix("landscape");
        let name = turned.or(word.strip_suffix("portrait")).unwrap_or(&word).trim_end_matches(['-', '_']);
        let named = NAMED.iter().find(|(known, _)| *known == name).map(|(_, sides)| *sides);
        let Some([across, down]) = named.or_else(|| measured(name)) else {
            let names = NAMED.map(|(name, _)| name);
            let guess = nearest(name, names).map(|name| format!(" (did you mean `{name}`?)")).unwrap_or_default();
            return Err(format!(
                "`{text}` is not a page{guess}; give WIDTHxHEIGHT with mm, cm or in, such as 300x200mm, or one of {}, \
                 with -landscape to turn it",
                names.join(", ")
            ));
        };
        if !SIDES_MM.contains(&across) || !SIDES_MM.contains(&down) {
            return Err(format!("`{text}` is out of range; each side is from 1 mm to 100 m"));
        }
        let sides = if turned.is_some() { [across.max(down), across.min(down)] } else { [across, down] };
        let [width, height] = sides.map(|side| (1000.0 * side).round() as u32);
        Ok(Self { shape: Size::new(width, height), millimetres: Some(sides) })
    }

    /// The root element's `width` and `height`.
    pub(super) fn lengths(&self) -> [String; 2] {
        match self.millimetres {
            Some(sides) => sides.map(|side| format!("{}mm", (side * 1e4).round() / 1e4)),
            None => [self.shape.width, self.shape.height].map(|side| side.to_string()),
        }
    }
}

/// `30x20cm` or `30cmx20cm`, in millimetres.
fn measured(text: &str) -> Option<[f64; 2]> {
    let with_unit =
        |side: &str| UNITS.iter().find_map(|(name, unit)| Some((side.strip_suffix(name)?.parse::<f64>().ok()?, *unit)));
    let (width, height) = text.split_once(['x', '×', '*'])?;
    let (height, unit) = with_unit(height)?;
    let (width, width_unit) = with_unit(width).or_else(|| Some((width.parse().ok()?, unit)))?;
    Some([width * width_unit, height * unit])
}
