//! The grammar of formulas: precedence climbing, with R's precedences.

use super::functions::{self, Argument};
use super::lex::{self, Token};
use super::ops::{Binary, Unary};
use super::program::{Builder, Id, Node};
use super::{Fault, MAX_BYTES, MAX_NESTING, Var};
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

pub(super) fn parse(source: &str) -> Result<Vec<Node>, Fault> {
    if source.len() > MAX_BYTES {
        let message = format!("the formula is {} bytes long and the limit is {MAX_BYTES}; shorten it", source.len());
        return Err(Fault::new(MAX_BYTES, message));
    }
    if source.trim().is_empty() {
        return Err(Fault::new(0, "the formula is empty; write a number or a formula such as `2 * time`"));
    }
    let mut parser = Parser { tokens: lex::tokens(source)?, next: 0, nesting: 0, out: Builder::new() };
    let result = parser.expression(Level::Whole)?;
    match parser.peek(0) {
        Token::End => Ok(parser.out.finish(result)),
        _ => Err(parser.stray()),
    }
}

struct Parser<'a> {
    tokens: Vec<(usize, Token<'a>)>,
    next: usize,
    nesting: usize,
    out: Builder,
}

impl<'a> Parser<'a> {
    fn peek(&self, ahead: usize) -> Token<'a> {
        self.tokens.get(self.next + ahead).map_or(Token::End, |(_, token)| *token)
    }

    /// The byte at which the next token starts. The end is never consumed, so there always is one.
    fn at(&self) -> usize {
        self.tokens[self.next].0
    }

    fn eat(&mut self, symbol: &'static str) -> bool {
        let found = self.peek(0) == Token::Symbol(symbol);
        self.next += usize::from(found);
        found
    }

    /// Reads on while operators bind more tightly than `floor`.
    fn expression(&mut self, floor: Level) -> Result<Id, Fault> {
        let mut left = self.operand()?;
        let mut previous = Level::Whole;
        while let Some((level, join)) = infix(self.peek(0)).filter(|(level, _)| *level > floor) {
            if level == Level::Comparison && previous == level {
                return Err(Fault::new(self.at(), "comparisons cannot be chained; write `a < b & b < c`"));
            }
            self.next += 1;
            // Powers group from the right.
            let right = if level == Level::Power { self.nested(Level::Sign)? } else { self.expression(level)? };
            left = join(&mut self.out, left, right);
            previous = level;
        }
        Ok(left)
    }

    /// Every unbounded recursion passes through here.
    fn nested(&mut self, floor: Level) -> Result<Id, Fault> {
        if self.nesting == MAX_NESTING {
            let message = format!("the formula nests more than {MAX_NESTING} levels deep; use fewer brackets");
            return Err(Fault::new(self.at(), message));
        }
        self.nesting += 1;
        let inner = self.expression(floor);
        self.nesting -= 1;
        inner
    }

    fn operand(&mut self) -> Result<Id, Fault> {
        let (at, token) = (self.at(), self.peek(0));
        self.next += usize::from(token != Token::End);
        match token {
            Token::Number(value) => Ok(self.out.number(value)),
            Token::Name(name) => self.named(name, at),
            Token::Symbol("+") => self.nested(Level::Sign),
            Token::Symbol("-") => self.nested(Level::Sign).map(|a| self.out.unary(Unary::Negate, a)),
            Token::Symbol("!") => self.nested(Level::Not).map(|a| self.out.not(a)),
            Token::Symbol("(") => {
                let inner = self.nested(Level::Whole)?;
                self.close(at).map(|()| inner)
            }
            Token::Symbol(symbol) => {
                Err(Fault::new(at, format!("a value is missing before `{symbol}`; add a number or a name")))
            }
            Token::End => Err(Fault::new(at, "the formula ends too soon; add a number or a name")),
        }
    }

    fn named(&mut self, mut name: &'a str, mut at: usize) -> Result<Id, Fault> {
        if let ("flametree", Token::Symbol("::"), Token::Name(member)) = (name, self.peek(0), self.peek(1)) {
            (name, at) = (member, self.tokens[self.next + 1].0);
            self.next += 2;
        }
        let open = self.at();
        if let Some(var) = Var::ALL.into_iter().find(|var| Var::NAMES[*var as usize] == name) {
            Ok(self.out.input(var))
        } else if let Some((_, value)) = CONSTANTS.into_iter().find(|(constant, _)| *constant == name) {
            Ok(self.out.number(value))
        } else if self.eat("(") {
            let function = functions::find(name).ok_or_else(|| Fault::new(at, unknown_function(name)))?;
            let arguments = self.arguments(open)?;
            function.call(&mut self.out, &arguments, at)
        } else {
            Err(Fault::new(at, unknown_name(name)))
        }
    }

    fn arguments(&mut self, open: usize) -> Result<Vec<Argument<'a>>, Fault> {
        let mut arguments = Vec::new();
        while !matches!(self.peek(0), Token::Symbol(")") | Token::End) {
            let at = self.at();
            let mut name = None;
            if let (Token::Name(written), Token::Symbol("=")) = (self.peek(0), self.peek(1)) {
                name = Some(written);
                self.next += 2;
            }
            arguments.push(Argument { at, name, value: self.nested(Level::Whole)? });
            if !self.eat(",") {
                break;
            }
        }
        self.close(open).map(|()| arguments)
    }

    fn close(&mut self, open: usize) -> Result<(), Fault> {
        if self.eat(")") {
            Ok(())
        } else if self.peek(0) == Token::End {
            Err(Fault::new(open, "this `(` is never closed; add a `)`"))
        } else {
            Err(self.stray())
        }
    }

    /// The fault of a token that follows a complete value.
    fn stray(&self) -> Fault {
        let message = match self.peek(0) {
            Token::Symbol(")") => "this `)` closes nothing; remove it or add a `(`",
            Token::Symbol(",") => "`,` only separates a function's arguments; write decimals with a point, as in 0.3",
            Token::Symbol("=") => "`=` only names a function's argument; write `==` to compare",
            Token::Symbol("::") => "`::` only follows `flametree`; remove it",
            _ => "an operator is missing here; write `*` to multiply",
        };
        Fault::new(self.at(), message)
    }
}

fn unknown_function(name: &str) -> String {
    let remedy = match nearest(name, functions::names()) {
        Some(known) => format!("did you mean `{known}`?"),
        None if name == "function" => "write only the function's body, in terms of x, y, tree and time".to_owned(),
        None if name == "if" => "write `ifelse(test, yes, no)`".to_owned(),
        None => format!("the functions are {}", functions::names().collect::<Vec<_>>().join(", ")),
    };
    format!("unknown function {}; {remedy}", quoted(name))
}

fn unknown_name(name: &str) -> String {
    if functions::find(name).is_some() {
        return format!("`{name}` is a function; call it with brackets, as `{name}(...)`");
    }
    let known = Var::NAMES.into_iter().chain(CONSTANTS.map(|(name, _)| name)).chain(functions::names());
    // Spark functions in R call their inputs coord_x, id_time and so on.
    let remedy = match nearest(name.trim_start_matches("coord_").trim_start_matches("id_"), known) {
        Some(known) => format!("did you mean `{known}`?"),
        None => format!("a formula can use {} and pi", Var::NAMES.join(", ")),
    };
    format!("unknown name {}; {remedy}", quoted(name))
}
