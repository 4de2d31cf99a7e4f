//! The flat form of a formula, and the builder that folds constants as it is parsed.
//!
//! A list instead of a tree: `1 + 1 + …` would be a tree thousands of levels deep, and every walk would recurse.

use super::Var;
use super::ops::{self, Binary, Unary};

/// The index of a node in its list.
pub(super) type Id = usize;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Node {
    Number(f64),
    Input(Var),
    Unary(Unary, Id),
    Binary(Binary, Id, Id),
    IfElse(Id, Id, Id),
}

impl Node {
    fn map_operands(self, mut map: impl FnMut(Id) -> Id) -> Self {
        match self {
            Self::Number(_) | Self::Input(_) => self,
            Self::Unary(op, a) => Self::Unary(op, map(a)),
            Self::Binary(op, a, b) => Self::Binary(op, map(a), map(b)),
            Self::IfElse(test, yes, no) => Self::IfElse(map(test), map(yes), map(no)),
        }
    }
}

/// Whole powers up to this become products, which a GPU computes faster and more exactly than `pow`.
const MAX_UNROLLED_POWER: f64 = 16.0;

pub(super) struct Builder {
    nodes: Vec<Node>,
    draws: u32,
}

impl Builder {
    pub(super) fn new() -> Self {
        Self { nodes: Var::ALL.map(Node::Input).into(), draws: 0 }
    }

    fn push(&mut self, node: Node) -> Id {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// The value of a node that is constant.
    pub(super) fn value(&self, id: Id) -> Option<f64> {
        match self.nodes[id] {
            Node::Number(value) => Some(value),
            _ => None,
        }
    }

    pub(super) fn input(&self, var: Var) -> Id {
        var as Id
    }

    /// Uniform from 0 to 1, and independent of every other.
    pub(super) fn draw(&mut self) -> Id {
        self.draws += 1;
        let number = self.number(self.draws.into());
        self.push(Node::Binary(Binary::Draw, self.input(Var::Draw), number))
    }

    pub(super) fn number(&mut self, value: f64) -> Id {
        self.push(Node::Number(ops::overflow(value)))
    }

    pub(super) fn unary(&mut self, op: Unary, a: Id) -> Id {
        match self.value(a) {
            Some(a) => self.number(op.apply(a)),
            None => self.push(Node::Unary(op, a)),
        }
    }

    pub(super) fn binary(&mut self, op: Binary, a: Id, b: Id) -> Id {
        use Binary::{Add, Divide, Multiply, Power, Subtract};
        match (op, self.value(a), self.value(b)) {
            (_, Some(a), Some(b)) => self.number(op.apply(a, b)),
            (Add | Subtract, _, Some(0.0)) | (Multiply | Divide, _, Some(1.0)) | (Multiply, Some(0.0), _) => a,
            (Add, Some(0.0), _) | (Multiply, Some(1.0), _) | (Multiply, _, Some(0.0)) => b,
            (Multiply, ..) if a == b => self.unary(Unary::Square, a),
            (Power, _, Some(n)) if n.fract() == 0.0 && (1.0..=MAX_UNROLLED_POWER).contains(&n) => {
                self.whole_power(a, n as u32)
            }
            _ => self.push(Node::Binary(op, a, b)),
        }
    }

    fn whole_power(&mut self, base: Id, exponent: u32) -> Id {
        if exponent == 1 {
            return base;
        }
        let root = self.whole_power(base, exponent / 2);
        let even = self.unary(Unary::Square, root);
        if exponent.is_multiple_of(2) { even } else { self.binary(Binary::Multiply, even, base) }
    }

    pub(super) fn if_else(&mut self, test: Id, yes: Id, no: Id) -> Id {
        match self.value(test) {
            Some(value) if value.is_nan() => test,
            Some(0.0) => no,
            Some(_) => yes,
            None => self.push(Node::IfElse(test, yes, no)),
        }
    }

    pub(super) fn not(&mut self, a: Id) -> Id {
        let zero = self.number(0.0);
        self.binary(Binary::Equal, a, zero)
    }

    /// A product, so that false and undefined is false, as in R.
    pub(super) fn and(&mut self, a: Id, b: Id) -> Id {
        let [a, b] = [a, b].map(|side| self.unary(Unary::Sign, side));
        let both = self.binary(Binary::Multiply, a, b);
        self.unary(Unary::Abs, both)
    }

    pub(super) fn or(&mut self, a: Id, b: Id) -> Id {
        let [a, b] = [a, b].map(|side| self.not(side));
        let neither = self.binary(Binary::Multiply, a, b);
        self.not(neither)
    }

    /// R's `%/%`. Built on the remainder, so that the two always agree.
    pub(super) fn floor_divide(&mut self, a: Id, b: Id) -> Id {
        let rest = self.binary(Binary::Modulo, a, b);
        let multiple = self.binary(Binary::Subtract, a, rest);
        let quotient = self.binary(Binary::Divide, multiple, b);
        self.unary(Unary::Round, quotient)
    }

    /// The nodes that `result` needs, with `result` last.
    pub(super) fn finish(self, result: Id) -> Vec<Node> {
        let mut needed = vec![false; result + 1];
        needed[result] = true;
        for id in (0..=result).rev() {
            if needed[id] {
                self.nodes[id].map_operands(|operand| {
                    needed[operand] = true;
                    operand
                });
            }
        }
        let mut new_ids = vec![0; result + 1];
        let mut kept = Vec::new();
        for id in (0..=result).filter(|id| needed[*id]) {
            new_ids[id] = kept.len();
            kept.push(self.nodes[id].map_operands(|operand| new_ids[operand]));
        }
        kept
    }
}
