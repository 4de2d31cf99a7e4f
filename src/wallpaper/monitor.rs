//! A monitor, and how the user may describe one.

use crate::schema::paper::{MM_PER_INCH, millimetres};
use crate::schema::size::Size;
use crate::{Error, Result};
use glam::DVec2;

pub(crate) const MAX_MONITORS: usize = 64;
/// Drivers make up a size for a projector or a virtual screen. Outside these densities it is not believed.
const LIKELY_DPI: std::ops::RangeInclusive<f64> = 20.0..=700.0;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Monitor {
    /// As its desktop calls it; empty if the user described it.
    pub name: String,
    /// Its real pixels.
    pub size: Size,
    /// Its top left corner and its size in the desktop's layout, whose units may be larger than pixels.
    pub corner: DVec2,
    pub extent: DVec2,
    /// In millimetres.
    pub diagonal: Option<f64>,
}

pub(super) fn sides(size: Size) -> DVec2 {
    DVec2::new(size.width.into(), size.height.into())
}

impl Monitor {
    /// One whose layout is in its pixels.
    pub fn new(name: String, size: Size, corner: DVec2) -> Self {
        Self { name, size, corner, extent: sides(size), diagonal: None }
    }

    /// With the size that its driver gives, if that is likely.
    pub(super) fn measuring(self, millimetres: DVec2) -> Self {
        let dpi = sides(self.size).length() / millimetres.length() * MM_PER_INCH;
        Self { diagonal: LIKELY_DPI.contains(&dpi).then(|| millimetres.length()), ..self }
    }

    /// `WxH+X+Y@27in`. With no place, it stands to the right of `before`.
    fn parse(text: &str, before: Option<&Self>) -> Option<Self> {
        let (text, diagonal) = text.split_once('@').map_or((text, None), |(text, diagonal)| (text, Some(diagonal)));
        let (size, place) = text.split_at(text.find(['+', '-']).unwrap_or(text.len()));
        let place = place.replace("+-", "-");
        let corner = match place.rfind(['+', '-']).map(|second| place.split_at(second)) {
            Some((x, y)) => DVec2::new(x.trim().parse::<i32>().ok()?.into(), y.trim().parse::<i32>().ok()?.into()),
            None => before.map_or(DVec2::ZERO, |before| before.corner + DVec2::X * before.extent.x),
        };
        let diagonal = match diagonal {
            Some(text) => Some(millimetres(text).filter(|length| (10.0..=20_000.0).contains(length))?),
            None => None,
        };
        Some(Self { diagonal, ..Self::new(String::new(), Size::parse(size).ok()?, corner) })
    }
}

pub(crate) fn sort_left_to_right(monitors: &mut [Monitor]) {
    monitors.sort_by(|a, b| a.corner.x.total_cmp(&b.corner.x).then(a.corner.y.total_cmp(&b.corner.y)));
}

pub(crate) fn parse_list(text: &str) -> Result<Vec<Monitor>> {
    let mut monitors: Vec<Monitor> = Vec::new();
    for item in text.split(',').map(str::trim) {
        monitors.push(Monitor::parse(&item.to_lowercase(), monitors.last()).ok_or_else(|| {
            Error::input(format!(
                "--monitors: `{item}` is not a monitor; write 2560x1440+0+0, or 3840x2160+2560+0@27in"
            ))
        })?);
    }
    let measured = monitors.iter().filter(|monitor| monitor.diagonal.is_some()).count();
    if monitors.len() > MAX_MONITORS {
        Err(Error::input(format!("--monitors names {}, past the limit of {MAX_MONITORS}; give fewer", monitors.len())))
    } else if ![0, monitors.len()].contains(&measured) {
        Err(Error::input(format!("--monitors: `{text}` gives only some diagonals; give all or none")))
    } else {
        Ok(monitors)
    }
}

/// The corners of a box about some boxes, each given by its corner and size.
pub(super) fn hull(boxes: impl Iterator<Item = [DVec2; 2]>) -> [DVec2; 2] {
    boxes.fold([DVec2::MAX, DVec2::MIN], |[low, high], [corner, size]| [low.min(corner), high.max(corner + size)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn monitors_are_read_as_xrandr_prints_them() {
        let found = parse_list("2560x1440+0+0, 1080X1920-1080+-200,4k").unwrap();
        let corners: Vec<[f64; 2]> = found.iter().map(|monitor| monitor.corner.to_array()).collect();
        assert_eq!(
            (corners, found[2].size),
            (vec![[0.0, 0.0], [-1080.0, -200.0], [0.0, -200.0]], Size::new(3840, 2160))
        );
        assert_eq!(parse_list("4k@10in").unwrap()[0].diagonal, Some(254.0));
        for text in ["", "800", "800x600+5", "800x600+a+0", "0x600", "4k@27", "4k@27in,4k", "800x600+1+2+3"] {
            assert!(parse_list(text).unwrap_err().to_string().starts_with("--monitors"), "{text}");
        }
    }
}
