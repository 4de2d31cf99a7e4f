//! Writes path data: short relative commands, with whatever runs far off the page folded in close to it.

use glam::DVec2;
use std::f64::consts::PI;
use std::fmt::Write;

/// The page's height in SVG units, whatever its size. Coordinates keep one decimal.
pub(super) const HEIGHT: f64 = 4000.0;
/// How far a fitted curve may stray.
pub(super) const TOLERANCE: f64 = 0.2;
/// The widest stroke's radius. Curves are true this far past the page, so no stroke shows where they are folded.
pub(super) const MARGIN: f64 = 400.0;
/// Readers compute in f32, so no coordinate lies further off the page than this.
const REACH: f64 = 8000.0;
/// Halvings that bring the largest curve of the deepest zoom down to the page.
const MOST_SPLITS: u32 = 56;

pub(super) type Cubic = [DVec2; 4];

/// Takes points measured from the middle of the page, y down.
pub(super) struct Pen {
    half: DVec2,
    text: String,
    /// In tenths, so that rounding does not add up along a path.
    written: DVec2,
    at: DVec2,
}

impl Pen {
    pub fn new(page: DVec2) -> Self {
        Self { half: page / 2.0, text: String::new(), written: DVec2::ZERO, at: DVec2::ZERO }
    }

    /// The path so far. The pen starts afresh.
    pub fn lift(&mut self) -> String {
        let path = self.text.clone();
        self.text.clear();
        path
    }

    fn tenths(&self, point: DVec2) -> DVec2 {
        ((point.clamp(-self.half - REACH, self.half + REACH) + self.half) * 10.0).round()
    }

    fn number(&mut self, tenths: i64) {
        if tenths < 0 {
            self.text.push('-');
        } else if self.text.ends_with(|last: char| last.is_ascii_digit()) {
            self.text.push(' ');
        }
        // Writing to a string cannot fail.
        let _ = match (tenths.unsigned_abs() / 10, tenths.unsigned_abs() % 10) {
            (whole, 0) => write!(self.text, "{whole}"),
            (0, tenth) => write!(self.text, ".{tenth}"),
            (whole, tenth) => write!(self.text, "{whole}.{tenth}"),
        };
    }

    fn points(&mut self, points: &[DVec2]) {
        let from = self.written;
        for point in points {
            (self.at, self.written) = (*point, self.tenths(*point));
            (self.written - from).to_array().into_iter().for_each(|tenths| self.number(tenths as i64));
        }
    }

    fn command(&mut self, letter: char, points: &[DVec2]) {
        self.text.push(letter);
        self.points(points);
    }

    fn is_near(&self, points: &[DVec2]) -> bool {
        points.iter().all(|point| point.abs().cmple(self.half + REACH).all())
    }

    /// Whether points all lie past one edge of the page, with this much to spare.
    fn is_off(&self, points: &[DVec2], spare: f64) -> bool {
        let (low, high) = points.iter().fold((DVec2::MAX, DVec2::MIN), |(low, high), p| (low.min(*p), high.max(*p)));
        low.max(-high).cmpgt(self.half + MARGIN + spare).any()
    }

    pub fn move_to(&mut self, point: DVec2) {
        self.written = DVec2::ZERO;
        self.command('M', &[point]);
    }

    pub fn close(&mut self) {
        self.text.push('z');
    }

    pub fn line_to(&mut self, end: DVec2) {
        self.cubic_to(self.at.lerp(end, 1.0 / 3.0), self.at.lerp(end, 2.0 / 3.0), end);
    }

    pub fn quadratic_to(&mut self, control: DVec2, end: DVec2) {
        self.cubic_to(self.at.lerp(control, 2.0 / 3.0), end.lerp(control, 2.0 / 3.0), end);
    }

    pub fn cubic_to(&mut self, first: DVec2, second: DVec2, end: DVec2) {
        self.cubic([self.at, first, second, end], MOST_SPLITS);
    }

    /// Uses the simplest command that gives the curve.
    fn cubic(&mut self, curve @ [a, b, c, d]: Cubic, splits: u32) {
        let on_chord = |point: DVec2| {
            let along = ((point - a).dot(d - a) / a.distance_squared(d).max(1e-18)).clamp(0.0, 1.0);
            point.distance(a.lerp(d, along)) < 0.05
        };
        if self.is_off(&curve, 0.0) || splits == 0 || !(a + b + c + d).is_finite() {
            self.command('l', &[d]);
        } else if !self.is_near(&curve) {
            let [ab, bc, cd] = [a.midpoint(b), b.midpoint(c), c.midpoint(d)];
            let [left, right] = [ab.midpoint(bc), bc.midpoint(cd)];
            self.cubic([a, ab, left, left.midpoint(right)], splits - 1);
            self.cubic([left.midpoint(right), right, cd, d], splits - 1);
        } else if on_chord(b) && on_chord(c) {
            self.command('l', &[d]);
        } else if (d - a + 3.0 * (b - c)).length() < 1.0 && self.is_near(&[0.75 * (b + c) - 0.25 * (a + d)]) {
            // The nearest quadratic strays by a twentieth of that length.
            self.command('q', &[0.75 * (b + c) - 0.25 * (a + d), d]);
        } else {
            self.command('c', &[b, c, d]);
        }
    }

    /// Follows a smooth curve from one parameter to another. The pen must be at its start.
    pub fn trace(&mut self, curve: &dyn Fn(f64) -> DVec2, span: [f64; 2]) {
        let mut cubics = Vec::new();
        let suffices = |cubic: &Cubic, error: f64| error <= TOLERANCE || self.is_off(cubic, 2.0 * error);
        fit(curve, span, &suffices, &mut cubics);
        cubics.into_iter().for_each(|cubic| self.cubic(cubic, MOST_SPLITS));
    }

    /// Goes round a centre, clockwise on the page.
    pub fn arc(&mut self, center: DVec2, radians: f64) {
        let spoke = self.at - center;
        let (radius, point) = (spoke.length(), |angle: f64| center + DVec2::from_angle(angle).rotate(spoke));
        let fits = self.is_near(&[center - radius, center + radius]);
        // An arc of nearly half a turn is ill defined by its ends. Exactly half is safe if its radius is too small,
        // which readers correct.
        let halves = fits && radians % PI == 0.0;
        let steps = (radians / if halves { PI } else { PI / 2.0 }).ceil();
        for step in 0..steps as u32 {
            let span = [step, step + 1].map(|step| radians * f64::from(step) / steps);
            if !fits {
                self.trace(&point, span);
                continue;
            }
            self.text.push('a');
            let tenths = (10.0 * radius - if halves { 1.5 } else { 0.0 }).round().max(1.0) as i64;
            [tenths, tenths, 0, 0, 10].into_iter().for_each(|tenths| self.number(tenths));
            self.points(&[point(span[1])]);
        }
    }

    pub fn circle(&mut self, center: DVec2, radius: f64) {
        self.move_to(center + DVec2::X * radius);
        self.arc(center, 2.0 * PI);
        self.close();
    }

    pub fn polygon(&mut self, corners: &[DVec2]) {
        let Some((last, rest)) = corners.split_last() else { return };
        self.move_to(*last);
        rest.iter().for_each(|corner| self.line_to(*corner));
        self.close_to(*last);
    }

    /// Closes a path that began here. A far edge is drawn out, since folding its ends alone would turn it.
    pub fn close_to(&mut self, start: DVec2) {
        if !self.is_near(&[self.at, start]) {
            self.line_to(start);
        }
        self.close();
    }
}

/// Cubics through points of a curve, halved until each `suffices` for how far it strays.
pub(super) fn fit(
    curve: &dyn Fn(f64) -> DVec2,
    span: [f64; 2],
    suffices: &dyn Fn(&Cubic, f64) -> bool,
    cubics: &mut Vec<Cubic>,
) {
    // Rounding makes a giant curve rough, and no halving smooths that.
    const MOST_PIECES: usize = 400;
    let mut waiting = vec![span];
    let enough = cubics.len() + MOST_PIECES;
    while let Some([from, to]) = waiting.pop() {
        let at = |t: f64| curve(from + (to - from) * t);
        let [a, d] = [curve(from), curve(to)];
        let [p, q] = [1.0, 2.0].map(|third| at(third / 3.0) - a.lerp(d, third / 3.0));
        let [b, c] = [a.lerp(d, 1.0 / 3.0) + 3.0 * p - 1.5 * q, a.lerp(d, 2.0 / 3.0) + 3.0 * q - 1.5 * p];
        let stray = |t: f64| {
            let middle = b.lerp(c, t);
            at(t).distance(a.lerp(b, t).lerp(middle, t).lerp(middle.lerp(c.lerp(d, t), t), t))
        };
        let error = [0.12, 0.5, 0.88].map(stray).into_iter().fold(0.0, f64::max) - 1e-15 * a.length();
        if suffices(&[a, b, c, d], error) || (to - from).abs() < 1e-12 || cubics.len() >= enough {
            cubics.push([a, b, c, d]);
        } else {
            waiting.extend([[from.midpoint(to), to], [from, from.midpoint(to)]]);
        }
    }
}
