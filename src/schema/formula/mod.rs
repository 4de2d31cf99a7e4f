//! Formulas in R's syntax, such as `0.1 + 5 * exp(-time / 3)`, and flametree's sparks.
//!
//! A formula is parsed into a flat list of operations, which can be evaluated, bounded over a range of inputs, or
//! printed as WGSL. [`ops`] defines the arithmetic that all three share.

mod bounds;
mod chance;
mod functions;
mod lex;
mod linear;
mod ops;
mod parse;
mod program;
#[cfg(test)]
mod tests;
mod vector;
mod wgsl;

use super::text::excerpt;
use glam::DVec2;
use std::fmt;

pub(crate) use bounds::Interval;
use chance::Cell;
pub(crate) use linear::Slope;
use program::Node;
#[cfg(test)]
pub(crate) use tests::arbitrary_source;

/// The longest formula accepted.
pub(crate) const MAX_BYTES: usize = 4096;
/// How deeply brackets, calls, signs and powers may nest.
pub(crate) const MAX_NESTING: usize = 64;
/// The longest list. Two of them fit a rule's parameters.
pub(crate) const MAX_NUMBERS: usize = 1000;

/// An input of a formula. `var as usize` is its index in an array of inputs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Var {
    X,
    Y,
    Z,
    Tree,
    Time,
    Length,
    Random,
    TreeRandom,
    /// 24 random bits for this point of this formula, from which each `runif` and `rnorm` draws. It has no name.
    Draw,
}

impl Var {
    pub(crate) const COUNT: usize = 9;
    pub(crate) const ALL: [Self; Self::COUNT] =
        [Self::X, Self::Y, Self::Z, Self::Tree, Self::Time, Self::Length, Self::Random, Self::TreeRandom, Self::Draw];
    /// As written in a formula, and as the fields of WGSL's `FormulaInput`.
    const NAMES: [&str; 8] = ["x", "y", "z", "tree", "time", "length", "random", "tree_random"];
    /// What flametree's functions call them.
    const IN_R: [(&str, Self); 4] =
        [("coord_x", Self::X), ("coord_y", Self::Y), ("id_tree", Self::Tree), ("id_time", Self::Time)];
}

/// Names of a text's own. Its parameters are the first inputs, in order.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Scope<'a> {
    /// At most [`Self::MAX_PARAMETERS`].
    pub parameters: &'a [&'a str],
    pub constants: &'a [(String, f64)],
}

impl Scope<'_> {
    pub const MAX_PARAMETERS: usize = Var::Draw as usize;
}

/// A parsed formula. Two are equal if they were written the same.
#[derive(Debug, Clone)]
pub(crate) struct Formula {
    source: String,
    /// Operands come before their users, every node is needed, and the last is the result.
    nodes: Vec<Node>,
}

impl PartialEq for Formula {
    fn eq(&self, other: &Self) -> bool {
        self.source == other.source
    }
}

impl Formula {
    pub(crate) fn parse(source: &str) -> Result<Self, FormulaError> {
        match parse::parse(source, None) {
            Ok(nodes) => Ok(Self { source: source.to_owned(), nodes }),
            Err(fault) => Err(FormulaError::new(source, fault)),
        }
    }

    /// A formula that is part of a larger text, and has that text's names in place of the usual inputs.
    pub(crate) fn parse_in(source: &str, scope: Scope<'_>) -> Result<Self, Fault> {
        parse::parse(source, Some(scope)).map(|nodes| Self { source: source.to_owned(), nodes })
    }

    pub(crate) fn of(number: f64) -> Self {
        Self { source: number.to_string(), nodes: vec![Node::Number(number)] }
    }

    /// The parameter at this place in a [`Scope`].
    pub(crate) fn parameter(place: usize) -> Self {
        Self { source: Var::NAMES[place].to_owned(), nodes: vec![Node::Input(Var::ALL[place])] }
    }

    /// The formula as it was written.
    pub(crate) fn source(&self) -> &str {
        &self.source
    }

    /// Whether `var` is still read after constant folding.
    pub(crate) fn uses(&self, var: Var) -> bool {
        self.nodes.contains(&Node::Input(var))
    }

    /// The value, if it depends on no input.
    pub(crate) fn constant(&self) -> Option<f64> {
        match self.nodes[..] {
            [Node::Number(value)] => Some(ops::finite_or_zero(value)),
            _ => None,
        }
    }

    /// The factor and the term, if it is plainly a straight line in one input and depends on no other.
    pub(crate) fn line(&self, var: Var) -> Option<[f64; 2]> {
        use ops::{Binary, Unary};
        let mut lines: Vec<DVec2> = Vec::new();
        for node in &self.nodes {
            lines.push(match *node {
                Node::Number(term) => DVec2::Y * term,
                Node::Input(input) if input == var => DVec2::X,
                Node::Unary(Unary::Negate, a) => -lines[a],
                Node::Binary(Binary::Add, a, b) => lines[a] + lines[b],
                Node::Binary(Binary::Subtract, a, b) => lines[a] - lines[b],
                Node::Binary(Binary::Multiply, a, b) if lines[a].x == 0.0 => lines[a].y * lines[b],
                Node::Binary(Binary::Multiply, a, b) if lines[b].x == 0.0 => lines[a] * lines[b].y,
                Node::Binary(Binary::Divide, a, b) if lines[b].x == 0.0 => lines[a] / lines[b].y,
                _ => return None,
            });
        }
        lines.pop().filter(|line| line.is_finite()).map(Into::into)
    }

    /// The value for these inputs, or 0 if it is undefined or beyond ±1e30.
    pub(crate) fn eval(&self, inputs: &[f64; Var::COUNT]) -> f64 {
        // Everyday formulas run without touching the heap.
        match self.nodes.len() {
            0..=16 => self.run(inputs, &mut [0.0; 16]),
            17..=128 => self.run(inputs, &mut [0.0; 128]),
            count => self.run(inputs, &mut vec![0.0; count]),
        }
    }

    fn run(&self, inputs: &[f64; Var::COUNT], values: &mut [f64]) -> f64 {
        let mut value = 0.0;
        for (index, node) in self.nodes.iter().enumerate() {
            value = match *node {
                Node::Number(number) => number,
                Node::Input(var) => ops::overflow(inputs[var as usize]),
                Node::Unary(op, a) => op.apply(values[a]),
                Node::Binary(op, a, b) => op.apply(values[a], values[b]),
                Node::IfElse(test, yes, no) => ops::if_else(values[test], values[yes], values[no]),
            };
            values[index] = value;
        }
        ops::finite_or_zero(value)
    }

    /// An interval that holds [`Self::eval`] for all inputs within the given ones.
    pub(crate) fn bounds(&self, inputs: &[Interval; Var::COUNT]) -> Interval {
        bounds::of(&self.nodes, inputs)
    }

    /// Tighter [`Self::bounds`] where an input is read twice, and a bound that shrinks with the parameters.
    pub(crate) fn linear_bounds(&self, inputs: &[Interval; Var::COUNT]) -> (Interval, Slope) {
        linear::of(&self.nodes, inputs, &[])
    }

    /// A bound on the chance that it is not 0. The work is about that of `3 * cuts` bounds.
    pub(crate) fn chance(&self, inputs: &[Interval; Var::COUNT], cuts: usize) -> f64 {
        let may_hold = |cell: &Cell| f64::from(u8::from(cell.range.magnitudes()[1] > 0.0));
        chance::cells(&self.nodes, inputs, cuts, may_hold).iter().map(|cell| cell.chance * may_hold(cell)).sum()
    }

    /// A bound on its *norm* over its draws: the root of the mean of its magnitude, both to this power.
    pub(crate) fn norm(&self, inputs: &[Interval; Var::COUNT], cuts: usize, power: i32) -> Slope {
        let whole = self.linear_bounds(inputs).1;
        let cells = chance::cells(&self.nodes, inputs, cuts, |cell| cell.slope.share_of(whole).powi(power));
        cells.iter().fold(Slope::ZERO, |sum, cell| sum.pooled(cell.slope, cell.chance, power))
    }

    /// `fn NAME(v: FormulaInput) -> f32`, which needs `shaders/common/formula.wgsl`. It holds none of the user's text.
    pub(crate) fn wgsl(&self, function_name: &str) -> String {
        self.wgsl_reading(function_name, &mut wgsl::literal)
    }

    /// The same, with its ordinary numbers read from what `number` gives for each.
    pub(crate) fn wgsl_reading(&self, function_name: &str, number: &mut dyn FnMut(f64) -> String) -> String {
        wgsl::print(&self.nodes, function_name, number)
    }
}

/// The numbers of a list in R's syntax, such as `seq(0.7, 0.9, by = 0.05)`.
pub(crate) fn numbers(source: &str) -> Result<Vec<f64>, FormulaError> {
    vector::parse(source).map_err(|fault| FormulaError::new(source, fault))
}

/// A formula that is part of the program.
pub(crate) fn builtin(source: &str) -> Formula {
    Formula::parse(source).expect("built-in formulas parse")
}

/// What is wrong with a text, and at which byte.
#[derive(Debug)]
pub(crate) struct Fault {
    pub at: usize,
    pub message: String,
}

impl Fault {
    pub fn new(at: usize, message: impl Into<String>) -> Self {
        Self { at, message: message.into() }
    }
}

/// Why a formula cannot be read. Displays as the message, the formula, and a caret under the place.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct FormulaError {
    message: String,
    source: String,
    at: usize,
}

impl FormulaError {
    fn new(source: &str, Fault { at, message }: Fault) -> Self {
        Self { message, source: source.to_owned(), at }
    }
}

impl fmt::Display for FormulaError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\n{}", self.message, excerpt(&self.source, self.at..self.at))
    }
}

impl std::error::Error for FormulaError {}
