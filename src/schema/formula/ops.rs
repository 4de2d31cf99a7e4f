//! The arithmetic of formulas, mirrored by `shaders/common/formula.wgsl`.
//!
//! It is R's, with infinities and undefined (NaN) values, except that:
//! - every value beyond ±1e30 is infinite, so that `f32` and `f64` overflow at the same place;
//! - zero has no sign, since a GPU need not keep it;
//! - zero times anything is zero, so that a weight of 0 can be folded away.

/// The largest finite magnitude.
pub(super) const LIMIT: f64 = 1e30;

pub(super) fn overflow(value: f64) -> f64 {
    if value.abs() > LIMIT { f64::INFINITY.copysign(value) } else { value + 0.0 }
}

pub(super) fn finite_or_zero(value: f64) -> f64 {
    if value.is_finite() { value } else { 0.0 }
}

/// Only the chosen side matters, so `ifelse` can guard a logarithm or a division.
pub(super) fn if_else(test: f64, yes: f64, no: f64) -> f64 {
    if test.is_nan() {
        test
    } else if test != 0.0 {
        yes
    } else {
        no
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Unary {
    Negate,
    Abs,
    Square,
    Sqrt,
    Exp,
    Log,
    Log2,
    Log10,
    Sin,
    Cos,
    Asin,
    Acos,
    Atan,
    Tanh,
    Sign,
    Floor,
    Ceil,
    Round,
    /// `smoothstep` from 0 to 1.
    Smooth,
}

impl Unary {
    #[inline]
    pub(super) fn apply(self, a: f64) -> f64 {
        overflow(match self {
            Self::Negate => -a,
            Self::Abs => a.abs(),
            Self::Square => a * a,
            Self::Sqrt => a.sqrt(),
            Self::Exp => a.exp(),
            Self::Log => a.ln(),
            Self::Log2 => a.log2(),
            Self::Log10 => a.log10(),
            Self::Sin => a.sin(),
            Self::Cos => a.cos(),
            Self::Asin => a.asin(),
            Self::Acos => a.acos(),
            Self::Atan => a.atan(),
            Self::Tanh => a.tanh(),
            Self::Sign if a == 0.0 => 0.0,
            Self::Sign => a.signum(),
            Self::Floor => a.floor(),
            Self::Ceil => a.ceil(),
            Self::Round => a.round_ties_even(),
            Self::Smooth => {
                let t = a.clamp(0.0, 1.0);
                t * t * (3.0 - 2.0 * t)
            }
        })
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// The remainder with the sign of the divisor.
    Modulo,
    Power,
    Atan2,
    Min,
    Max,
    Less,
    LessOrEqual,
    Equal,
    /// A uniform draw, given random bits and the number of the draw.
    Draw,
}

impl Binary {
    #[inline]
    pub(super) fn apply(self, a: f64, b: f64) -> f64 {
        overflow(match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply if a == 0.0 || b == 0.0 => 0.0,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            _ if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Modulo if b.is_infinite() || (a / b).abs() > LIMIT => f64::NAN,
            Self::Modulo => {
                let rest = a % b;
                if rest != 0.0 && (rest < 0.0) != (b < 0.0) { rest + b } else { rest }
            }
            Self::Power if a < 0.0 && b.fract() != 0.0 => f64::NAN,
            Self::Power => a.powf(b),
            Self::Atan2 => a.atan2(b),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Less => f64::from(a < b),
            Self::LessOrEqual => f64::from(a <= b),
            Self::Equal => f64::from(a == b),
            Self::Draw => draw(a as u32, b as u32),
        })
    }
}

pub(super) const GREATEST_DRAW: f64 = 1.0 - 1.0 / 16_777_216.0;

/// Stored scenes depend on these bits: they can never change.
fn draw(seed: u32, number: u32) -> f64 {
    let mut bits = seed.wrapping_add(number.wrapping_mul(0x9e37_79b9));
    bits = (bits ^ (bits >> 16)).wrapping_mul(0x7feb_352d);
    bits = (bits ^ (bits >> 15)).wrapping_mul(0x846c_a68b);
    f64::from(bits >> 8) / 16_777_216.0
}
