//! Bounds that keep track of the parameters. Plain intervals take the two `l`s of `l - 0.3 * l` for different numbers, and
//! cannot say that `l * random` is small wherever `l` is.

use super::bounds::{Interval, Range};
use super::ops::{Binary, Unary};
use super::program::Node;
use super::{Scope, Var};
use std::array::from_fn;

const PARAMETERS: usize = Scope::MAX_PARAMETERS;

/// A bound on a number's magnitude: each factor times the magnitude of its parameter, plus the term. None is negative.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Slope {
    pub factors: [f64; PARAMETERS],
    pub term: f64,
}

impl Slope {
    pub const ZERO: Self = Self::flat(0.0);

    pub const fn flat(term: f64) -> Self {
        Self { factors: [0.0; _], term }
    }

    /// One that bounds nothing, if a factor is too large for f32.
    pub fn fit_for_f32(self) -> Self {
        if self.factors.iter().all(|factor| *factor < 1e15) { self } else { Self::flat(f64::INFINITY) }
    }

    fn zip(self, other: Self, join: impl Fn(f64, f64) -> f64) -> Self {
        Self { factors: from_fn(|at| join(self.factors[at], other.factors[at])), term: join(self.term, other.term) }
    }

    pub fn plus(self, other: Self) -> Self {
        self.zip(other, |a, b| a + b)
    }

    /// One that is at least either.
    pub fn or(self, other: Self) -> Self {
        self.zip(other, f64::max)
    }

    /// Takes in another norm that applies with some chance. Where both always do, this bounds the norm of the greater.
    pub fn pooled(self, other: Self, chance: f64, power: i32) -> Self {
        let weighed = other.times(chance.powf(1.0 / f64::from(power)));
        self.zip(weighed, |a, b| match [a.min(b), a.max(b)] {
            [least, most] if least == 0.0 || most.is_infinite() => most,
            [least, most] => most * (1.0 + (least / most).powi(power)).powf(1.0 / f64::from(power)),
        })
    }

    /// The greatest share that any of its numbers is of another's.
    pub(super) fn share_of(self, whole: Self) -> f64 {
        let Self { factors, term } = self.zip(whole, |own, whole| match own < whole {
            true => own / whole,
            false => f64::from(u8::from(own > 0.0)),
        });
        factors.into_iter().fold(term, f64::max)
    }

    pub fn times(self, factor: f64) -> Self {
        self.zip(self, |own, _| product(own, factor))
    }

    pub fn at(&self, values: &[f64; PARAMETERS]) -> f64 {
        self.factors.iter().zip(values).map(|(factor, value)| product(*factor, value.abs())).sum::<f64>() + self.term
    }

    /// In terms of other parameters, given the slopes of its own in those.
    pub fn through(&self, slopes: &[Self; PARAMETERS]) -> Self {
        self.factors
            .iter()
            .zip(slopes)
            .fold(Self::flat(self.term), |sum, (factor, slope)| sum.plus(slope.times(*factor)))
    }
}

/// Nothing times infinity is nothing.
fn product(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}

fn sum(a: Interval, b: Interval) -> Interval {
    Interval { lo: a.lo + b.lo, hi: a.hi + b.hi }
}

fn times(a: Interval, b: Interval) -> Interval {
    let with = |end: f64| Interval::at(product(end, b.lo)).or(Interval::at(product(end, b.hi)));
    with(a.lo).or(with(a.hi))
}

/// A node's value is the sum of each parameter times a number in its interval, and a number in the last.
#[derive(Clone, Copy)]
struct Form([Interval; PARAMETERS + 1]);

impl Form {
    fn only(place: usize, interval: Interval) -> Self {
        Self(from_fn(|at| if at == place { interval } else { Interval::at(0.0) }))
    }

    fn zip(&self, other: &Self, join: impl Fn(Interval, Interval) -> Interval) -> Self {
        Self(from_fn(|at| join(self.0[at], other.0[at])))
    }

    fn times(&self, factor: Interval) -> Self {
        self.zip(self, |own, _| times(own, factor))
    }

    fn negated(&self) -> Self {
        self.times(Interval::at(-1.0))
    }

    fn terms<'a>(&'a self, inputs: &'a [Interval]) -> impl Iterator<Item = (Interval, Interval)> + 'a {
        self.0[..PARAMETERS].iter().copied().zip(inputs.iter().copied()).filter(|(own, _)| *own != Interval::at(0.0))
    }

    /// The least that any of its parameters can be, as a share of the most; over 1 if it has none.
    fn evenness(&self, inputs: &[Interval]) -> f64 {
        let shares = self.terms(inputs).map(|(_, input)| input.magnitudes()).map(|[least, most]| least / most);
        shares.fold(2.0, f64::min)
    }

    /// None where the operation is not linear in either operand.
    fn of(node: Node, forms: &[Self], ranges: &[Range], inputs: &[Interval]) -> Option<Self> {
        let range = |at: usize| ranges[at].interval();
        Some(match node {
            Node::Input(var) if var != Var::Draw => Self::only(var as usize, Interval::at(1.0)),
            Node::Unary(Unary::Negate, a) => forms[a].negated(),
            Node::Unary(Unary::Abs, a) => forms[a].zip(&forms[a].negated(), Interval::or),
            Node::Unary(Unary::Square, a) => forms[a].times(range(a)),
            Node::Binary(Binary::Add, a, b) => forms[a].zip(&forms[b], sum),
            Node::Binary(Binary::Subtract, a, b) => forms[a].zip(&forms[b].negated(), sum),
            // The operand that varies less is the one to take at its widest.
            Node::Binary(Binary::Multiply, a, b) => match forms[a].evenness(inputs) <= forms[b].evenness(inputs) {
                true => forms[a].times(range(b)),
                false => forms[b].times(range(a)),
            },
            Node::Binary(Binary::Divide, a, b) if range(b).magnitudes()[0] > 0.0 => {
                forms[a].times(Interval { lo: 1.0 / ranges[b].hi, hi: 1.0 / ranges[b].lo })
            }
            Node::Binary(Binary::Power, a, b) if ranges[a].lo >= 0.0 && ranges[b].lo >= 1.0 => {
                let with = |base: f64| [ranges[b].lo, ranges[b].hi].map(|power| Interval::at(base.powf(power - 1.0)));
                forms[a].times([ranges[a].lo, ranges[a].hi].into_iter().flat_map(with).reduce(Interval::or)?)
            }
            Node::Binary(Binary::Min | Binary::Max, a, b) | Node::IfElse(_, a, b) => {
                forms[a].zip(&forms[b], Interval::or)
            }
            _ => return None,
        })
    }
}

/// `draws` narrows the first so many draws.
pub(super) fn of(nodes: &[Node], inputs: &[Interval; Var::COUNT], draws: &[Interval]) -> (Interval, Slope) {
    let (mut ranges, mut forms) = (Vec::with_capacity(nodes.len()), Vec::with_capacity(nodes.len()));
    let mut draws = draws.iter();
    for node in nodes {
        let mut range = Range::of(*node, &ranges, inputs);
        if matches!(node, Node::Binary(Binary::Draw, ..))
            && let Some(draw) = draws.next()
        {
            (range.lo, range.hi) = (draw.lo, draw.hi);
        }
        let is_finite = |&Interval { lo, hi }: &Interval| lo.is_finite() && hi.is_finite();
        let whole = range.interval();
        let form = Form::of(*node, &forms, &ranges, inputs).filter(|form| form.0.iter().all(is_finite));
        // A sum that may overflow can be 0, which its form does not show.
        let may_narrow = range.lo < range.hi && is_finite(&whole);
        if let (Some(form), Node::Binary(Binary::Add | Binary::Subtract, ..), true) = (form, node, may_narrow) {
            let Interval { lo, hi } =
                form.terms(inputs).fold(form.0[PARAMETERS], |total, (own, input)| sum(total, times(own, input)));
            (range.lo, range.hi) = (range.lo.max(lo.min(whole.hi)), range.hi.min(hi.max(whole.lo)));
        }
        forms.push(form.unwrap_or(Form::only(PARAMETERS, whole)));
        ranges.push(range);
    }
    let most = forms[nodes.len() - 1].0.map(|interval| interval.magnitudes()[1]);
    (ranges[nodes.len() - 1].result(), Slope { factors: from_fn(|at| most[at]), term: most[PARAMETERS] })
}
