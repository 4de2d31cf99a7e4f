//! Interval arithmetic: what a formula can be over a range of inputs.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::Var;
use super::ops::{self, Binary, Unary};
use super::program::Node;

/// The numbers from `lo` to `hi`, both included. Either may be infinite.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Interval {
    pub lo: f64,
    pub hi: f64,
}

impl Interval {
    pub const fn at(number: f64) -> Self {
        Self { lo: number, hi: number }
    }

    /// The least that holds both.
    pub fn or(self, other: Self) -> Self {
        Self { lo: self.lo.min(other.lo), hi: self.hi.max(other.hi) }
    }

    /// The least and the greatest distance from 0.
    pub fn magnitudes(self) -> [f64; 2] {
        [self.lo.max(-self.hi).max(0.0), self.lo.abs().max(self.hi.abs())]
    }
}

/// What one node can be: a number in `lo..=hi`, or perhaps undefined.
#[derive(Clone, Copy)]
pub(super) struct Range {
    pub lo: f64,
    pub hi: f64,
    pub undefined: bool,
}

impl Range {
    const ANYTHING: Self = Self { lo: f64::NEG_INFINITY, hi: f64::INFINITY, undefined: true };

    fn spanning<const N: usize>(values: [f64; N]) -> Self {
        if values.iter().any(|value| value.is_nan()) {
            return Self::ANYTHING;
        }
        let lo = values.into_iter().fold(f64::INFINITY, f64::min);
        let hi = values.into_iter().fold(f64::NEG_INFINITY, f64::max);
        Self { lo, hi, undefined: false }
    }

    fn or_undefined(self, undefined: bool) -> Self {
        Self { undefined: self.undefined || undefined, ..self }
    }

    fn contains(self, value: f64) -> bool {
        self.lo <= value && value <= self.hi
    }

    pub fn interval(self) -> Interval {
        Interval { lo: self.lo, hi: self.hi }
    }

    fn magnitude(self) -> f64 {
        self.interval().magnitudes()[1]
    }

    /// Given those of the nodes before it.
    pub fn of(node: Node, ranges: &[Self], inputs: &[Interval; Var::COUNT]) -> Self {
        match node {
            Node::Number(value) if value.is_nan() => Self::spanning([0.0]).or_undefined(true),
            Node::Number(value) => Self::spanning([value]),
            Node::Input(var) => Self::spanning([inputs[var as usize].lo, inputs[var as usize].hi].map(ops::overflow)),
            Node::Unary(op, a) => unary(op, ranges[a]).or_undefined(ranges[a].undefined),
            Node::Binary(op, a, b) => {
                binary(op, ranges[a], ranges[b]).or_undefined(ranges[a].undefined || ranges[b].undefined)
            }
            Node::IfElse(test, yes, no) => {
                if_else(ranges[test], ranges[yes], ranges[no]).or_undefined(ranges[test].undefined)
            }
        }
    }

    /// As a formula's result, which is 0 where it is not finite.
    pub fn result(self) -> Interval {
        let Self { lo, hi, undefined } = self;
        if lo == hi && lo.is_infinite() {
            Interval::at(0.0)
        } else if undefined || self.magnitude().is_infinite() {
            Interval { lo, hi }.or(Interval::at(0.0))
        } else {
            Interval { lo, hi }
        }
    }
}

pub(super) fn of(nodes: &[Node], inputs: &[Interval; Var::COUNT]) -> Interval {
    let mut ranges: Vec<Range> = Vec::with_capacity(nodes.len());
    for node in nodes {
        ranges.push(Range::of(*node, &ranges, inputs));
    }
    ranges.pop().unwrap_or(Range::ANYTHING).result()
}

fn unary(op: Unary, a: Range) -> Range {
    let monotonic_within = |lo: f64, hi: f64| {
        Range::spanning([a.lo, a.hi].map(|end| op.apply(end.clamp(lo, hi)))).or_undefined(a.lo < lo || a.hi > hi)
    };
    match op {
        Unary::Abs | Unary::Square if a.contains(0.0) => Range::spanning([0.0, op.apply(a.magnitude())]),
        Unary::Sqrt | Unary::Log | Unary::Log2 | Unary::Log10 => monotonic_within(0.0, f64::INFINITY),
        Unary::Asin | Unary::Acos => monotonic_within(-1.0, 1.0),
        Unary::Sin => wave(op, a, FRAC_PI_2),
        Unary::Cos => wave(op, a, 0.0),
        _ => monotonic_within(f64::NEG_INFINITY, f64::INFINITY),
    }
}

/// A sine wave with a crest at `crest`.
fn wave(op: Unary, a: Range, crest: f64) -> Range {
    // Far from zero, rounding hides where the crests are.
    if a.magnitude() > 1e6 {
        return Range::spanning([-1.0, 1.0]).or_undefined(a.magnitude().is_infinite());
    }
    let passes = |phase: f64| ((a.lo - phase) / TAU).ceil() <= ((a.hi - phase) / TAU).floor();
    let ends = Range::spanning([op.apply(a.lo), op.apply(a.hi)]);
    Range::spanning([if passes(crest + PI) { -1.0 } else { ends.lo }, if passes(crest) { 1.0 } else { ends.hi }])
}

fn binary(op: Binary, a: Range, b: Range) -> Range {
    // Enough wherever the operation is monotonic in each operand while the other is held.
    let corners =
        || Range::spanning([(a.lo, b.lo), (a.lo, b.hi), (a.hi, b.lo), (a.hi, b.hi)].map(|(a, b)| op.apply(a, b)));
    match op {
        Binary::Draw => Range::spanning([0.0, ops::GREATEST_DRAW]),
        _ if a.lo == a.hi && b.lo == b.hi => corners(),
        Binary::Divide if b.contains(0.0) && (b.lo < 0.0 || a.contains(0.0)) => Range::ANYTHING,
        Binary::Power if a.lo < 0.0 => Range::ANYTHING,
        Binary::Modulo => {
            let overflows = Binary::Divide.apply(a.magnitude(), b.lo.abs().min(b.hi.abs())).is_infinite();
            Range::spanning([0.0, b.lo, b.hi]).or_undefined(b.contains(0.0) || b.magnitude().is_infinite() || overflows)
        }
        Binary::Atan2 if b.lo <= 0.0 && a.contains(0.0) => Range::spanning([-PI, PI]),
        Binary::Equal if a.lo <= b.hi && b.lo <= a.hi => Range::spanning([0.0, 1.0]),
        _ => corners(),
    }
}

fn if_else(test: Range, yes: Range, no: Range) -> Range {
    if !test.contains(0.0) {
        yes
    } else if test.lo == test.hi {
        no
    } else {
        Range::spanning([yes.lo, yes.hi, no.lo, no.hi]).or_undefined(yes.undefined || no.undefined)
    }
}
