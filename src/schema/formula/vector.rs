//! Lists of numbers as R writes them: `c(1/2, 2/3)`, `-20:20`, `seq(0.7, 0.9, by = 0.05)`, `(6:9) / 10`.

use super::functions::{self, Argument};
use super::lex::{Token, Tokens, no_value};
use super::ops::Binary;
use super::program::Builder;
use super::{Fault, MAX_NUMBERS};
use crate::schema::text::quoted;

type Numbers = Result<Vec<f64>, Fault>;

/// From the loosest to the tightest. `:` has no arithmetic of its own.
const LEVELS: [&[(&str, Option<Binary>)]; 3] = [
    &[("+", Some(Binary::Add)), ("-", Some(Binary::Subtract))],
    &[("*", Some(Binary::Multiply)), ("/", Some(Binary::Divide))],
    &[(":", None)],
];

struct Given<'a> {
    at: usize,
    name: Option<&'a str>,
    numbers: Vec<f64>,
}

pub(super) fn parse(source: &str) -> Numbers {
    let mut tokens = Tokens::of(source)?;
    let numbers = joined(&mut tokens, 0)?;
    tokens.end()?;
    if numbers.iter().any(|number| !number.is_finite()) {
        return Err(Fault::new(0, "this gives a value that is not a finite number; check for a division by 0"));
    }
    // As R shows them: 0.7 + 2 × 0.05 is 0.8.
    Ok(numbers.into_iter().map(|number| format!("{number:.14e}").parse().unwrap_or(number)).collect())
}

fn joined(tokens: &mut Tokens, level: usize) -> Numbers {
    let Some(operators) = LEVELS.get(level) else { return signed(tokens) };
    let mut left = joined(tokens, level + 1)?;
    while let Some((_, op)) = operators.iter().find(|(symbol, _)| tokens.peek(0) == Token::Symbol(symbol)) {
        let (at, right) = (tokens.take().0, joined(tokens, level + 1)?);
        left = match (op, &left[..], &right[..]) {
            (Some(op), ..) => paired(*op, &left, &right),
            (None, &[from], &[to]) => stepped(from, to, (to - from).signum(), at)?,
            (None, ..) => return Err(Fault::new(at, "`:` goes between two single numbers, as in -20:20")),
        };
    }
    Ok(left)
}

fn signed(tokens: &mut Tokens) -> Numbers {
    tokens.enter()?;
    let numbers = if tokens.eat("-") {
        paired(Binary::Subtract, &[0.0], &signed(tokens)?)
    } else if tokens.eat("+") {
        signed(tokens)?
    } else {
        let base = operand(tokens)?;
        if tokens.eat("^") || tokens.eat("**") { paired(Binary::Power, &base, &signed(tokens)?) } else { base }
    };
    tokens.leave();
    Ok(numbers)
}

fn operand(tokens: &mut Tokens) -> Numbers {
    match tokens.take() {
        (_, Token::Number(number)) => Ok(vec![number]),
        (_, Token::Name("pi")) => Ok(vec![std::f64::consts::PI]),
        (at, Token::Symbol("(")) => joined(tokens, 0).and_then(|inner| tokens.close(at).map(|()| inner)),
        (at, Token::Name(name)) if tokens.peek(0) == Token::Symbol("(") => {
            let (open, mut arguments) = (tokens.take().0, Vec::new());
            while !matches!(tokens.peek(0), Token::Symbol(")") | Token::End) {
                arguments.push(Given { at: tokens.at(), name: tokens.label(), numbers: joined(tokens, 0)? });
                if !tokens.eat(",") {
                    break;
                }
            }
            tokens.close(open).and_then(|()| call(name, &arguments, at))
        }
        (at, Token::Name(name)) => Err(Fault::new(at, format!("{} is not a number; write its value", quoted(name)))),
        (at, token) => Err(no_value(at, token)),
    }
}

/// The shorter list is repeated.
fn paired(op: Binary, left: &[f64], right: &[f64]) -> Vec<f64> {
    let pairs = left.iter().cycle().zip(right.iter().cycle()).take(left.len().max(right.len()));
    pairs.map(|(a, b)| op.apply(*a, *b)).collect()
}

fn listed(count: f64, at: usize, number: impl Fn(usize) -> f64) -> Numbers {
    if (0.0..=MAX_NUMBERS as f64).contains(&count) {
        return Ok((0..count.ceil() as usize).map(number).collect());
    }
    Err(Fault::new(at, format!("this would give {count} numbers; a list has up to {MAX_NUMBERS}")))
}

fn stepped(from: f64, to: f64, by: f64, at: usize) -> Numbers {
    let steps = if from == to { 0.0 } else { (to - from) / by };
    if steps < 0.0 {
        return Err(Fault::new(at, format!("steps of {by} lead away from {to}; change their sign")));
    }
    let number = |step: usize| Some(from + step as f64 * by).filter(|sum| sum.abs() > 1e-14 * from.abs());
    listed((steps + 1e-10).floor() + 1.0, at, |step| number(step).unwrap_or(0.0))
}

/// Named arguments go first, then the others in order.
fn bind<'a, const N: usize>(names: [&str; N], arguments: &'a [Given]) -> Result<[Option<&'a Given<'a>>; N], Fault> {
    let (mut slots, mut ordered) = ([None; N], Vec::from_iter(arguments));
    ordered.sort_by_key(|given| given.name.is_none());
    for given in ordered {
        let fits = |place: &usize| slots[*place].is_none() && names[*place].starts_with(given.name.unwrap_or(""));
        let unknown = || Fault::new(given.at, format!("this argument is not known; give {}", names.join(", ")));
        let place = (0..N).find(fits).ok_or_else(unknown)?;
        slots[place] = Some(given);
    }
    Ok(slots)
}

fn single(given: Option<&Given>) -> Result<Option<f64>, Fault> {
    match given.map(|given| (given.at, &given.numbers[..])) {
        None => Ok(None),
        Some((_, [number])) => Ok(Some(*number)),
        Some((at, _)) => Err(Fault::new(at, "this argument is one number, not a list")),
    }
}

fn call(name: &str, arguments: &[Given], at: usize) -> Numbers {
    let all: Vec<f64> = arguments.iter().flat_map(|given| given.numbers.clone()).collect();
    match name {
        "c" => listed(all.len() as f64, at, |place| all[place]),
        "rev" => listed(all.len() as f64, at, |place| all[all.len() - 1 - place]),
        "seq" | "seq_len" => {
            let [from, to, by, count] = bind(["from", "to", "by", "length.out"], arguments)?.map(single);
            match (from?, to?, by?, count?) {
                (Some(to), None, None, None) => stepped(1.0, to, (to - 1.0).signum(), at),
                (from, Some(to), by, None) => {
                    stepped(from.unwrap_or(1.0), to, by.unwrap_or((to - from.unwrap_or(1.0)).signum()), at)
                }
                (Some(from), Some(to), None, Some(count)) => {
                    listed(count, at, |step| from + (to - from) * step as f64 / (count.ceil() - 1.0).max(1.0))
                }
                (from, None, by, Some(count)) => {
                    listed(count, at, |step| from.unwrap_or(1.0) + step as f64 * by.unwrap_or(1.0))
                }
                _ => Err(Fault::new(at, "write `seq(from, to, by = STEP)` or `seq(from, to, length.out = COUNT)`")),
            }
        }
        "rep" => {
            let [list, times, each] = bind(["x", "times", "each"], arguments)?;
            let (list, each) = (list.map_or(&[][..], |list| &list.numbers), single(each)?.unwrap_or(1.0).floor());
            let times = single(times)?.unwrap_or(1.0).floor().max(0.0);
            listed(list.len() as f64 * each * times, at, |place| list[place / each as usize % list.len()])
        }
        _ => of_each(name, arguments, at),
    }
}

/// Applies one of the formulas' functions to each number.
fn of_each(name: &str, arguments: &[Given], at: usize) -> Numbers {
    let refusal = || Fault::new(at, format!("{} makes no fixed list; use c(), seq(), rep() or FROM:TO", quoted(name)));
    let function = functions::find(name).filter(|_| arguments.iter().all(|given| !given.numbers.is_empty()));
    let function = function.ok_or_else(refusal)?;
    let one = |place: usize| {
        let mut out = Builder::new();
        let mut values = Vec::new();
        for Given { at, name, numbers } in arguments {
            values.push(Argument { at: *at, name: *name, value: out.number(numbers[place % numbers.len()]) });
        }
        let result = function.call(&mut out, &values, at)?;
        out.value(result).ok_or_else(refusal)
    };
    (0..arguments.iter().map(|given| given.numbers.len()).max().unwrap_or(1)).map(one).collect()
}
