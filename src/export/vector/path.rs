//! A figure's path, in whole tenths of a unit from the middle of the page, y down.

use glam::{DVec2, IVec2};
use kurbo::{BezPath, PathEl, Point, SvgArc, Vec2};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Step {
    Move(IVec2),
    Line(IVec2),
    Quadratic([IVec2; 2]),
    Cubic([IVec2; 3]),
    /// Clockwise, by at most half a turn, with this radius.
    Arc(i32, IVec2),
    Close,
}

impl Step {
    /// Its control points, then its end.
    pub fn points(&self) -> &[IVec2] {
        match self {
            Self::Move(end) | Self::Line(end) | Self::Arc(_, end) => std::slice::from_ref(end),
            Self::Quadratic(points) => points,
            Self::Cubic(points) => points,
            Self::Close => &[],
        }
    }
}

/// It starts with a move.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Path(pub Vec<Step>);

impl Path {
    /// Where a pen would land, and where it would lift.
    pub fn ends(&self) -> [IVec2; 2] {
        let is_closed = self.0.last() == Some(&Step::Close);
        let last = self.0.iter().rfind(|step| !is_closed || matches!(step, Step::Move(_)));
        [self.0.first(), last].map(|step| step.and_then(|step| step.points().last()).copied().unwrap_or_default())
    }

    pub fn can_reverse(&self) -> bool {
        self.0.iter().skip(1).all(|step| matches!(step, Step::Line(_) | Step::Quadratic(_) | Step::Cubic(_)))
    }

    pub fn reverse(&mut self) {
        let back = |[before, step]: &[Step; 2]| {
            let end = before.points()[before.points().len() - 1];
            match *step {
                Step::Quadratic([control, _]) => Step::Quadratic([control, end]),
                Step::Cubic([first, second, _]) => Step::Cubic([second, first, end]),
                _ => Step::Line(end),
            }
        };
        self.0 = [Step::Move(self.ends()[1])].into_iter().chain(self.0.array_windows().rev().map(back)).collect();
    }

    /// In units, with cubics for its arcs.
    pub fn curves(&self) -> BezPath {
        let point = |tenths: IVec2| Point::new(f64::from(tenths.x) / 10.0, f64::from(tenths.y) / 10.0);
        let (mut curves, mut at) = (BezPath::new(), IVec2::ZERO);
        for step in &self.0 {
            match *step {
                Step::Move(end) => curves.move_to(point(end)),
                Step::Line(end) => curves.line_to(point(end)),
                Step::Quadratic([control, end]) => curves.quad_to(point(control), point(end)),
                Step::Cubic([first, second, end]) => curves.curve_to(point(first), point(second), point(end)),
                Step::Arc(radius, end) => {
                    let (from, to, radii) = (point(at), point(end), Vec2::splat(f64::from(radius) / 10.0));
                    let arc = SvgArc { from, to, radii, x_rotation: 0.0, large_arc: false, sweep: true };
                    match kurbo::Arc::from_svg_arc(&arc) {
                        Some(arc) => curves.extend(arc.append_iter(0.02)),
                        None => curves.line_to(to),
                    }
                }
                Step::Close => curves.close_path(),
            }
            at = step.points().last().copied().unwrap_or(at);
        }
        curves
    }

    /// The corners of each of its closed parts, in units. The first is also the last.
    pub fn rings(&self, tolerance: f64) -> Vec<Vec<DVec2>> {
        let mut rings: Vec<Vec<DVec2>> = Vec::new();
        kurbo::flatten(self.curves(), tolerance, |element| match (element, rings.last_mut()) {
            (PathEl::MoveTo(Point { x, y }), _) => rings.push(vec![DVec2::new(x, y)]),
            (PathEl::LineTo(Point { x, y }), Some(ring)) => ring.push(DVec2::new(x, y)),
            (_, Some(ring)) => ring.push(ring[0]),
            (_, None) => {}
        });
        rings
    }
}
