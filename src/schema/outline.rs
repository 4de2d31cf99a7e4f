//! A leaf's outline, from an SVG path. It is stretched to fill a box from -1 to 1, with its stalk at -x.

use glam::DVec2;
use kurbo::{BezPath, PathEl, PathSeg, Shape};

pub(crate) const MAX_BYTES: usize = 4096;
/// The pieces of an arc grow with its radius, without bound.
const MAX_NUMBER: f64 = 1e6;
/// The straight edges that follow one curve.
const STEPS: u32 = 12;
/// The rows in which its area is summed.
const ROWS: u32 = 256;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Outline {
    /// Closed chains of cubics. Holes run the other way round.
    pub rings: Vec<Vec<[DVec2; 4]>>,
    /// The share of the box that it covers, by the even-odd rule.
    pub fullness: f64,
    edges: Vec<[DVec2; 2]>,
}

fn edges_of(ring: &[[DVec2; 4]]) -> impl Iterator<Item = [DVec2; 2]> {
    ring.iter().flat_map(|&[a, b, c, d]| {
        let at = move |step: u32| {
            let t = f64::from(step) / f64::from(STEPS);
            let middle = b.lerp(c, t);
            if step == STEPS { d } else { a.lerp(b, t).lerp(middle, t).lerp(middle.lerp(c.lerp(d, t), t), t) }
        };
        (0..STEPS).map(move |step| [at(step), at(step + 1)])
    })
}

/// Where the edges cross the line at this y.
fn crossings(edges: impl Iterator<Item = [DVec2; 2]>, y: f64) -> impl Iterator<Item = f64> {
    edges.filter(move |[a, b]| (a.y > y) != (b.y > y)).map(move |[a, b]| a.x + (y - a.y) / (b.y - a.y) * (b.x - a.x))
}

fn holds(edges: impl Iterator<Item = [DVec2; 2]>, point: DVec2) -> bool {
    crossings(edges, point.y).filter(|x| *x > point.x).count() % 2 == 1
}

/// Whether any number is past the limit. `1-2` and `.5.5` are two numbers each.
fn has_huge_number(text: &str) -> bool {
    let text = text.to_ascii_lowercase().replace("e-", "_").replace("e+", "e");
    let is_huge = |word: &str| {
        let whole = word.split(['.', 'e', '_']).next().and_then(|digits| digits.parse::<f64>().ok()).unwrap_or(1.0);
        let powers = word.split('e').skip(1).filter_map(|power| power.split(['.', '_']).next()?.parse::<f64>().ok());
        whole.max(1.0) * 10f64.powf(powers.fold(0.0, f64::max)) > MAX_NUMBER
    };
    text.split(|letter: char| !letter.is_ascii_digit() && !".e_".contains(letter)).any(is_huge)
}

impl Outline {
    pub fn parse(text: &str) -> Result<Self, String> {
        const EXAMPLE: &str = "give the `d` of an SVG path, such as \"M0 0 Q6 -4 0 -10 Q-6 -4 0 0\"";
        if text.len() > MAX_BYTES {
            return Err(format!("is {} bytes long, past the limit of {MAX_BYTES}; simplify the path", text.len()));
        }
        if has_huge_number(text) {
            return Err(format!("`{text}` has a number past {MAX_NUMBER:e}; scale the path down"));
        }
        let path = BezPath::from_svg(text).map_err(|error| format!("`{text}` is not a path ({error}); {EXAMPLE}"))?;
        let bounds = path.bounding_box();
        let empty = || format!("`{text}` encloses nothing; {EXAMPLE}");
        if !path.is_finite() || bounds.width().min(bounds.height()) < 1e-9 {
            return Err(empty());
        }
        let place = |point: kurbo::Point| {
            2.0 * DVec2::new((bounds.y1 - point.y) / bounds.height(), (point.x - bounds.x0) / bounds.width()) - 1.0
        };
        let ring = |elements: &[PathEl]| -> Vec<[DVec2; 4]> {
            let closed = kurbo::segments(elements.iter().copied().chain([PathEl::ClosePath]));
            closed
                .map(|piece| PathSeg::to_cubic(&piece))
                .map(|cubic| [cubic.p0, cubic.p1, cubic.p2, cubic.p3].map(place))
                .collect()
        };
        let subpaths = path.elements().chunk_by(|_, next| !matches!(next, PathEl::MoveTo(_)));
        let mut rings: Vec<_> = subpaths.map(ring).filter(|ring| !ring.is_empty()).collect();
        for index in 0..rings.len() {
            let others = rings.iter().enumerate().filter(|(other, _)| *other != index);
            let is_hole = holds(others.flat_map(|(_, ring)| edges_of(ring)), rings[index][0][0]);
            if (edges_of(&rings[index]).map(|[a, b]| a.perp_dot(b)).sum::<f64>() < 0.0) != is_hole {
                rings[index].reverse();
                rings[index].iter_mut().for_each(|cubic| cubic.reverse());
            }
        }
        let edges: Vec<[DVec2; 2]> = rings.iter().flat_map(|ring| edges_of(ring)).collect();
        let width = |row: u32| {
            let y = (2.0 * f64::from(row) + 1.0) / f64::from(ROWS) - 1.0;
            let mut places: Vec<f64> = crossings(edges.iter().copied(), y).collect();
            places.sort_by(f64::total_cmp);
            places.chunks_exact(2).map(|pair| pair[1] - pair[0]).sum::<f64>()
        };
        let fullness = (0..ROWS).map(width).sum::<f64>() / f64::from(2 * ROWS);
        if fullness < 1e-3 { Err(empty()) } else { Ok(Self { rings, fullness, edges }) }
    }

    /// The distance to the outline: positive inside.
    pub fn level(&self, point: DVec2) -> f64 {
        let square = |[a, b]: &[DVec2; 2]| {
            let along = (point - a).dot(b - a) / a.distance_squared(*b).max(1e-30);
            point.distance_squared(a.lerp(*b, along.clamp(0.0, 1.0)))
        };
        let distance = self.edges.iter().map(square).fold(f64::MAX, f64::min).sqrt();
        if holds(self.edges.iter().copied(), point) { distance } else { -distance }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn areas_are_those_of_known_shapes_however_they_are_written() {
        for (path, fullness) in [
            ("M0 0 H4 L2 -9 Z", 0.5),
            ("m 10,10 h4 l-2-9", 0.5),
            ("M0 5 A5 5 0 0 0 10 5 A5 5 0 0 0 0 5z", std::f64::consts::FRAC_PI_4),
            ("M0 0 H4 V4 H0 Z M1 1 H3 V3 H1 Z", 0.75),
            ("M0 0 Q6e-1 -.5 0 -1 Q-.6-.5 0 0", 2.0 / 3.0),
        ] {
            let outline = Outline::parse(path).unwrap();
            assert!((outline.fullness - fullness).abs() < 0.006, "{path}: {}", outline.fullness);
            let signed = outline.edges.iter().map(|[a, b]| a.perp_dot(*b)).sum::<f64>() / 8.0;
            assert!((signed - fullness).abs() < 0.006, "{path}: {signed}");
        }
    }

    #[test]
    fn the_top_of_the_drawing_is_the_tip() {
        let triangle = Outline::parse("M0 0 H4 L2 -9 Z").unwrap();
        assert!(triangle.level(DVec2::new(-0.9, 0.8)) > 0.0 && triangle.level(DVec2::new(0.9, 0.8)) < 0.0);
        assert!((triangle.level(DVec2::new(-1.25, 0.0)) + 0.25).abs() < 1e-12);
    }

    #[test]
    fn what_is_no_outline_is_refused_at_once() {
        for (path, words) in [
            ("", "encloses nothing"),
            ("M0 0 L5 5", "encloses nothing"),
            ("M0 0", "encloses nothing"),
            ("Z", "give the `d`"),
            ("L1 1 2 0", "not a path"),
            ("<path d='M0 0'/>", "give the `d`"),
            ("M0 0 A1e300 1e300 0 1 0 1 1", "scale the path down"),
            (&"M0 0 ".repeat(1000), "simplify"),
        ] {
            assert!(Outline::parse(path).unwrap_err().contains(words), "{path}: {:?}", Outline::parse(path));
        }
    }
}
