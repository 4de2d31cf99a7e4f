//! The functions a formula can call, sparks included, and R's way of matching their arguments.

use std::f64::consts::{E, TAU};

use super::ops::{Binary, Unary};
use super::program::{Builder, Id};
use super::{Fault, Var};
use crate::schema::text::{nearest, quoted};

/// One argument as written.
pub(super) struct Argument<'a> {
    pub at: usize,
    pub name: Option<&'a str>,
    pub value: Id,
}

/// A name, and a default if it may be left out.
type Parameter = (&'static str, Option<f64>);

pub(super) struct Function {
    name: &'static str,
    parameters: &'static [Parameter],
    body: Body,
}

enum Body {
    Unary(Unary),
    Binary(Binary),
    /// Any number of arguments, combined in turn.
    Fold(Binary),
    /// Takes a value for each parameter.
    Compound(fn(&mut Builder, &[Id]) -> Id),
    /// Takes the sum of [`WEIGHTED`] under the first four parameters, then a value for each other parameter.
    Weighted(fn(&mut Builder, Id, &[Id]) -> Id),
    /// Takes the two parameters after R's count. Each point has one draw, whatever the count.
    Random(fn(&mut Builder, Id, Id) -> Id),
}

const WEIGHTED: [Var; 4] = [Var::X, Var::Y, Var::Tree, Var::Time];
const ZERO: Option<f64> = Some(0.0);
const ONE: Option<f64> = Some(1.0);
const X: Parameter = ("x", None);

const fn function(name: &'static str, parameters: &'static [Parameter], body: Body) -> Function {
    Function { name, parameters, body }
}

const fn unary(name: &'static str, op: Unary) -> Function {
    function(name, &[X], Body::Unary(op))
}

const FUNCTIONS: &[Function] = &[
    unary("sin", Unary::Sin),
    unary("cos", Unary::Cos),
    function("tan", &[X], Body::Compound(tan)),
    unary("asin", Unary::Asin),
    unary("acos", Unary::Acos),
    unary("atan", Unary::Atan),
    function("atan2", &[("y", None), X], Body::Binary(Binary::Atan2)),
    unary("tanh", Unary::Tanh),
    unary("exp", Unary::Exp),
    function("log", &[X, ("base", Some(E))], Body::Compound(log)),
    unary("log2", Unary::Log2),
    unary("log10", Unary::Log10),
    unary("sqrt", Unary::Sqrt),
    unary("abs", Unary::Abs),
    unary("sign", Unary::Sign),
    unary("floor", Unary::Floor),
    unary("ceiling", Unary::Ceil),
    unary("ceil", Unary::Ceil),
    function("round", &[X, ("digits", ZERO)], Body::Compound(round)),
    function("min", &[], Body::Fold(Binary::Min)),
    function("pmin", &[], Body::Fold(Binary::Min)),
    function("max", &[], Body::Fold(Binary::Max)),
    function("pmax", &[], Body::Fold(Binary::Max)),
    function("pow", &[X, ("y", None)], Body::Binary(Binary::Power)),
    function("clamp", &[X, ("low", None), ("high", None)], Body::Compound(clamp)),
    function("mix", &[("from", None), ("to", None), ("amount", None)], Body::Compound(mix)),
    function("smoothstep", &[("low", None), ("high", None), X], Body::Compound(smoothstep)),
    function(
        "ifelse",
        &[("test", None), ("yes", None), ("no", None)],
        Body::Compound(|out, values| out.if_else(values[0], values[1], values[2])),
    ),
    function(
        "spark_linear",
        &[("x", ZERO), ("y", ZERO), ("tree", ZERO), ("time", ZERO), ("constant", ZERO)],
        Body::Weighted(|out, sum, values| out.binary(Binary::Add, sum, values[0])),
    ),
    function(
        "spark_decay",
        &[("x", ZERO), ("y", ZERO), ("tree", ZERO), ("time", ZERO), ("multiplier", Some(2.0)), ("constant", ZERO)],
        Body::Weighted(spark_decay),
    ),
    function("spark_random", &[("multiplier", Some(3.0)), ("constant", ZERO)], Body::Compound(spark_random)),
    function("runif", &[("n", ONE), ("min", ZERO), ("max", ONE)], Body::Random(runif)),
    function("rnorm", &[("n", ONE), ("mean", ZERO), ("sd", ONE)], Body::Random(rnorm)),
    function("spark_nothing", &[], Body::Compound(|out, _| out.number(0.0))),
];

pub(super) fn find(name: &str) -> Option<&'static Function> {
    FUNCTIONS.iter().find(|function| function.name == name)
}

pub(super) fn names<'a>() -> impl Iterator<Item = &'a str> {
    FUNCTIONS.iter().map(|function| function.name)
}

impl Function {
    /// Builds the call written at byte `at`.
    pub(super) fn call(&self, out: &mut Builder, arguments: &[Argument], at: usize) -> Result<Id, Fault> {
        let name = self.name;
        match self.body {
            Body::Unary(op) => self.bind(out, arguments, at).map(|values| out.unary(op, values[0])),
            Body::Binary(op) => self.bind(out, arguments, at).map(|values| out.binary(op, values[0], values[1])),
            Body::Compound(build) => self.bind(out, arguments, at).map(|values| build(out, &values)),
            Body::Fold(op) => match arguments {
                [first, rest @ ..] if !rest.is_empty() && arguments.iter().all(|given| given.name.is_none()) => {
                    Ok(rest.iter().fold(first.value, |so_far, next| out.binary(op, so_far, next.value)))
                }
                _ => Err(Fault::new(at, format!("`{name}` takes two or more unnamed values; write `{name}(a, b)`"))),
            },
            Body::Random(build) => {
                let values = self.bind(out, arguments, at)?;
                if out.value(values[0]).is_some_and(|count| count >= 1.0 && count.fract() == 0.0) {
                    return Ok(build(out, values[1], values[2]));
                }
                let message =
                    format!("as in R, `{name}` takes a count first; write {}, with 1 for n", self.signature());
                Err(Fault::new(at, message))
            }
            Body::Weighted(build) => {
                let values = self.bind(out, arguments, at)?;
                let (weights, rest) = values.split_at(WEIGHTED.len());
                // `spark_linear(time)` would otherwise quietly mean time * x.
                if weights.iter().any(|weight| out.value(*weight).is_none()) {
                    let message = format!("the weights of `{name}` must be numbers; write `{name}(time = 0.3)`");
                    return Err(Fault::new(at, message));
                }
                let mut sum = out.number(0.0);
                for (weight, var) in weights.iter().zip(WEIGHTED) {
                    sum = multiply_add(out, *weight, out.input(var), sum);
                }
                Ok(build(out, sum, rest))
            }
        }
    }

    /// A value for each parameter: named arguments first, then the others in order, then defaults.
    fn bind(&self, out: &mut Builder, arguments: &[Argument], at: usize) -> Result<Vec<Id>, Fault> {
        let mut slots = vec![None; self.parameters.len()];
        for argument in arguments {
            let Some(name) = argument.name else { continue };
            let index = self.parameter(name).map_err(|message| Fault::new(argument.at, message))?;
            if slots[index].replace(argument.value).is_some() {
                let name = self.parameters[index].0;
                return Err(Fault::new(argument.at, format!("`{name}` is given twice; remove one")));
            }
        }
        for argument in arguments.iter().filter(|argument| argument.name.is_none()) {
            let Some(slot) = slots.iter_mut().find(|slot| slot.is_none()) else {
                return Err(Fault::new(argument.at, format!("too many arguments; write {}", self.signature())));
            };
            *slot = Some(argument.value);
        }
        let fill = |(slot, (name, default)): (Option<Id>, &Parameter)| {
            slot.or_else(|| default.map(|value| out.number(value)))
                .ok_or_else(|| Fault::new(at, format!("the argument `{name}` is missing; write {}", self.signature())))
        };
        slots.into_iter().zip(self.parameters).map(fill).collect()
    }

    /// The parameter that `name` means. As in R, an unambiguous start of a name will do.
    fn parameter(&self, name: &str) -> Result<usize, String> {
        let mut matches = self.parameter_names().enumerate().filter(|(_, known)| known.starts_with(name));
        if let (Some((index, _)), None) = (matches.next(), matches.next()) {
            return Ok(index);
        }
        let remedy = match nearest(name, self.parameter_names()) {
            Some(known) => format!("did you mean `{known}`?"),
            None => format!("write {}", self.signature()),
        };
        Err(format!("`{}` has no argument {}; {remedy}", self.name, quoted(name)))
    }

    fn parameter_names<'a>(&self) -> impl Iterator<Item = &'a str> {
        self.parameters.iter().map(|(name, _)| *name)
    }

    fn signature(&self) -> String {
        format!("`{}({})`", self.name, self.parameter_names().collect::<Vec<_>>().join(", "))
    }
}

fn multiply_add(out: &mut Builder, a: Id, b: Id, addend: Id) -> Id {
    let product = out.binary(Binary::Multiply, a, b);
    out.binary(Binary::Add, addend, product)
}

fn tan(out: &mut Builder, values: &[Id]) -> Id {
    let [sin, cos] = [Unary::Sin, Unary::Cos].map(|op| out.unary(op, values[0]));
    out.binary(Binary::Divide, sin, cos)
}

fn log(out: &mut Builder, values: &[Id]) -> Id {
    // As in R, the usual bases are exact at their powers.
    let op = match out.value(values[1]) {
        Some(2.0) => Unary::Log2,
        Some(10.0) => Unary::Log10,
        _ => Unary::Log,
    };
    let [of_x, of_base] = [values[0], values[1]].map(|value| out.unary(op, value));
    out.binary(Binary::Divide, of_x, of_base)
}

fn round(out: &mut Builder, values: &[Id]) -> Id {
    let ten = out.number(10.0);
    let scale = out.binary(Binary::Power, ten, values[1]);
    let scaled = out.binary(Binary::Multiply, values[0], scale);
    let whole = out.unary(Unary::Round, scaled);
    out.binary(Binary::Divide, whole, scale)
}

fn clamp(out: &mut Builder, values: &[Id]) -> Id {
    let raised = out.binary(Binary::Max, values[0], values[1]);
    out.binary(Binary::Min, raised, values[2])
}

fn mix(out: &mut Builder, values: &[Id]) -> Id {
    let span = out.binary(Binary::Subtract, values[1], values[0]);
    multiply_add(out, span, values[2], values[0])
}

fn smoothstep(out: &mut Builder, values: &[Id]) -> Id {
    let [span, offset] = [values[1], values[2]].map(|value| out.binary(Binary::Subtract, value, values[0]));
    let fraction = out.binary(Binary::Divide, offset, span);
    out.unary(Unary::Smooth, fraction)
}

fn spark_decay(out: &mut Builder, sum: Id, values: &[Id]) -> Id {
    let bell = [Unary::Square, Unary::Negate, Unary::Exp].into_iter().fold(sum, |value, op| out.unary(op, value));
    multiply_add(out, values[0], bell, values[1])
}

fn spark_random(out: &mut Builder, values: &[Id]) -> Id {
    let half = out.number(0.5);
    let centred = out.binary(Binary::Subtract, out.input(Var::TreeRandom), half);
    multiply_add(out, centred, values[0], values[1])
}

fn runif(out: &mut Builder, least: Id, most: Id) -> Id {
    let draw = out.draw();
    mix(out, &[least, most, draw])
}

/// By Box and Muller's method.
fn rnorm(out: &mut Builder, mean: Id, deviation: Id) -> Id {
    let [one, minus_two, turn] = [1.0, -2.0, TAU].map(|value| out.number(value));
    let [first, second] = [out.draw(), out.draw()];
    let chance = out.binary(Binary::Subtract, one, first);
    let log = out.unary(Unary::Log, chance);
    let [square, angle] = [(minus_two, log), (turn, second)].map(|(a, b)| out.binary(Binary::Multiply, a, b));
    // A GPU's logarithm of 1 need not be exactly 0.
    let square = out.unary(Unary::Abs, square);
    let [radius, cosine] = [out.unary(Unary::Sqrt, square), out.unary(Unary::Cos, angle)];
    let normal = out.binary(Binary::Multiply, radius, cosine);
    multiply_add(out, normal, deviation, mean)
}
