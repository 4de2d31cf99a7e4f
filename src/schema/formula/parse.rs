//! The grammar of formulas: precedence climbing, with R's precedences.

use super::functions::{self, Argument};
use super::lex::{Token, Tokens, no_value};
use super::ops::{Binary, Unary};
use super::program::{Builder, Id, Node};
use super::{Fault, Scope, Var};
use crate::schema::text::{nearest, quoted};

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Whole,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Remainder,
    Sign,
    Power,
}

type Join = fn(&mut Builder, Id, Id) -> Id;

fn infix(token: Token) -> Option<(Level, Join)> {
    let Token::Symbol(symbol) = token else { return None };
    Some(match symbol {
        "|" | "||" => (Level::Or, Builder::or),
        "&" | "&&" => (Level::And, Builder::and),
        "<" => (Level::Comparison, |out, a, b| out.binary(Binary::Less, a, b)),
        ">" => (Level::Comparison, |out, a, b| out.binary(Binary::Less, b, a)),
        "<=" => (Level::Comparison, |out, a, b| out.binary(Binary::LessOrEqual, a, b)),
        ">=" => (Level::Comparison, |out, a, b| out.binary(Binary::LessOrEqual, b, a)),
        "==" => (Level::Comparison, |out, a, b| out.binary(Binary::Equal, a, b)),
        "!=" => (Level::Comparison, |out, a, b| {
            let equal = out.binary(Binary::Equal, a, b);
            out.not(equal)
        }),
        "+" => (Level::Sum, |out, a, b| out.binary(Binary::Add, a, b)),
        "-" => (Level::Sum, |out, a, b| out.binary(Binary::Subtract, a, b)),
        "*" => (Level::Product, |out, a, b| out.binary(Binary::Multiply, a, b)),
        "/" => (Level::Product, |out, a, b| out.binary(Binary::Divide, a, b)),
        "%%" => (Level::Remainder, |out, a, b| out.binary(Binary::Modulo, a, b)),
        "%/%" => (Level::Remainder, Builder::floor_divide),
        "^" | "**" => (Level::Power, |out, a, b| out.binary(Binary::Power, a, b)),
        _ => return None,
    })
}

const CONSTANTS: [(&str, f64); 3] = [("pi", std::f64::consts::PI), ("TRUE", 1.0), ("FALSE", 0.0)];

pub(super) fn parse(source: &str, scope: Option<Scope<'_>>) -> Result<Vec<Node>, Fault> {
    if source.trim().is_empty() {
        let example = if scope.is_some() { "" } else { " such as `2 * time`" };
        return Err(Fault::new(0, format!("the formula is empty; write a number or a formula{example}")));
    }
    let mut parser = Parser { tokens: Tokens::of(source)?, out: Builder::new(), scope };
    // A whole function of R's is its body.
    if let (Token::Name("function"), Token::Symbol("(")) = (parser.tokens.peek(0), parser.tokens.peek(1)) {
        while !matches!(parser.tokens.take().1, Token::Symbol(")") | Token::End) {}
    }
    let (open, is_braced) = (parser.tokens.at(), parser.tokens.eat("{"));
    let result = parser.expression(Level::Whole)?;
    if is_braced && !parser.tokens.eat("}") {
        return parser.tokens.end().and(Err(Fault::new(open, "this `{` is never closed; add a `}`")));
    }
    parser.tokens.end().map(|()| parser.out.finish(result))
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    out: Builder,
    scope: Option<Scope<'a>>,
}

impl<'a> Parser<'a> {
    /// Reads on while operators bind more tightly than `floor`.
    fn expression(&mut self, floor: Level) -> Result<Id, Fault> {
        let mut left = self.operand()?;
        let mut previous = Level::Whole;
        while let Some((level, join)) = self.infix().filter(|(level, _)| *level > floor) {
            let (at, _) = self.tokens.take();
            if level == Level::Comparison && previous == level {
                return Err(Fault::new(at, "comparisons cannot be chained; write `a < b & b < c`"));
            }
            // Powers group from the right.
            let right = if level == Level::Power { self.nested(Level::Sign)? } else { self.expression(level)? };
            left = join(&mut self.out, left, right);
            previous = level;
        }
        Ok(left)
    }

    fn infix(&self) -> Option<(Level, Join)> {
        match self.tokens.peek(0) {
            // Grammars in print compare with one sign.
            Token::Symbol("=") if self.scope.is_some() => infix(Token::Symbol("==")),
            token => infix(token),
        }
    }

    fn nested(&mut self, floor: Level) -> Result<Id, Fault> {
        self.tokens.enter()?;
        self.expression(floor).inspect(|_| self.tokens.leave())
    }

    fn operand(&mut self) -> Result<Id, Fault> {
        match self.tokens.take() {
            (_, Token::Number(value)) => Ok(self.out.number(value)),
            (at, Token::Name(name)) => self.named(name, at),
            (_, Token::Symbol("+")) => self.nested(Level::Sign),
            (_, Token::Symbol("-")) => self.nested(Level::Sign).map(|a| self.out.unary(Unary::Negate, a)),
            (_, Token::Symbol("!")) => self.nested(Level::Not).map(|a| self.out.not(a)),
            (at, Token::Symbol("(")) => {
                let inner = self.nested(Level::Whole)?;
                self.tokens.close(at).map(|()| inner)
            }
            (at, token) => Err(no_value(at, token)),
        }
    }

    fn named(&mut self, name: &'a str, at: usize) -> Result<Id, Fault> {
        let open = self.tokens.at();
        if let Some(scope) = self.scope {
            if let Some(place) = scope.parameters.iter().position(|known| *known == name) {
                return Ok(self.out.input(Var::ALL[place]));
            } else if let Some((_, value)) = scope.constants.iter().rfind(|(known, _)| known == name) {
                return Ok(self.out.number(*value));
            } else if name == "random" {
                return Ok(self.out.draw());
            }
            // Sparks read the usual inputs.
            let is_call = self.tokens.peek(0) == Token::Symbol("(") && !name.starts_with("spark_") && name != "length";
            let is_input = inputs().any(|(known, _)| known == name);
            if is_input || !(is_call || CONSTANTS.iter().any(|(known, _)| *known == name)) {
                return Err(Fault::new(at, unknown_in(scope, name)));
            }
        }
        if name == "length" && self.tokens.eat("(") {
            // R's functions see all points at once, and ask how many. A formula sees one.
            self.arguments(open).map(|_| self.out.number(1.0))
        } else if let Some((_, var)) = inputs().find(|(known, _)| *known == name) {
            Ok(self.out.input(var))
        } else if let Some((_, value)) = CONSTANTS.into_iter().find(|(constant, _)| *constant == name) {
            Ok(self.out.number(value))
        } else if self.tokens.eat("(") {
            let function = functions::find(name).ok_or_else(|| Fault::new(at, unknown_function(name)))?;
            let arguments = self.arguments(open)?;
            function.call(&mut self.out, &arguments, at)
        } else {
            Err(Fault::new(at, unknown_name(name)))
        }
    }

    fn arguments(&mut self, open: usize) -> Result<Vec<Argument<'a>>, Fault> {
        let mut arguments = Vec::new();
        while !matches!(self.tokens.peek(0), Token::Symbol(")") | Token::End) {
            let (at, name) = (self.tokens.at(), self.tokens.label());
            arguments.push(Argument { at, name, value: self.nested(Level::Whole)? });
            if !self.tokens.eat(",") {
                break;
            }
        }
        self.tokens.close(open).map(|()| arguments)
    }
}

fn inputs<'a>() -> impl Iterator<Item = (&'a str, Var)> {
    Var::NAMES.into_iter().zip(Var::ALL).chain(Var::IN_R)
}

fn unknown_function(name: &str) -> String {
    let remedy = match nearest(name, functions::names()) {
        Some(known) => format!("did you mean `{known}`?"),
        None if name == "if" => "write `ifelse(test, yes, no)`".to_owned(),
        None => format!("the functions are {}", functions::names().collect::<Vec<_>>().join(", ")),
    };
    format!("unknown function {}; {remedy}", quoted(name))
}

fn unknown_in(scope: Scope<'_>, name: &str) -> String {
    let constants = scope.constants.iter().map(|(name, _)| name.as_str());
    let known: Vec<&str> = scope.parameters.iter().copied().chain(constants).collect();
    let remedy = match nearest(name, known.iter().copied()) {
        Some(known) => format!("did you mean `{known}`?"),
        None if known.is_empty() => "make it a parameter or a constant".to_owned(),
        None => format!("make it a parameter or a constant, or use {}", known[..known.len().min(12)].join(", ")),
    };
    format!("unknown name {}; {remedy}", quoted(name))
}

fn unknown_name(name: &str) -> String {
    if functions::find(name).is_some() {
        return format!("`{name}` is a function; call it with brackets, as `{name}(...)`");
    }
    let known = inputs().map(|(name, _)| name).chain(CONSTANTS.map(|(name, _)| name)).chain(functions::names());
    let remedy = match nearest(name, known) {
        Some(known) => format!("did you mean `{known}`?"),
        None => format!("a formula can use {} and pi", Var::NAMES.join(", ")),
    };
    format!("unknown name {}; {remedy}", quoted(name))
}
