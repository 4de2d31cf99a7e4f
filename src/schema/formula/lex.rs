//! Splits a formula into numbers, names and symbols.

use super::ops::LIMIT;
use super::{Fault, MAX_BYTES, MAX_NESTING};
use crate::schema::text::quoted;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Token<'a> {
    Number(f64),
    Name(&'a str),
    Symbol(&'static str),
    End,
}

/// Each comes before any that it starts with.
const SYMBOLS: [&str; 26] = [
    "%/%", "%%", "**", "<=", ">=", "==", "!=", "&&", "||", "::", "+", "-", "*", "/", "^", "<", ">", "&", "|", "!", "(",
    ")", ",", ":", "{", "}",
];

/// The tokens, each with the byte it starts at. The last is [`Token::End`].
fn tokens(source: &str) -> Result<Vec<(usize, Token<'_>)>, Fault> {
    if source.len() > MAX_BYTES {
        let message = format!("the formula is {} bytes long and the limit is {MAX_BYTES}; shorten it", source.len());
        return Err(Fault::new(MAX_BYTES, message));
    }
    let mut tokens = Vec::new();
    let mut rest = source.trim_start();
    while let Some(first) = rest.chars().next() {
        let at = source.len() - rest.len();
        let (token, length) = match first {
            '0'..='9' | '.' => number(rest).map_err(|message| Fault::new(at, message))?,
            _ if first.is_alphabetic() || first == '_' => {
                let length = rest.find(|c: char| !c.is_alphanumeric() && c != '_' && c != '.').unwrap_or(rest.len());
                (Token::Name(&rest[..length]), length)
            }
            _ => symbol(rest, first).map_err(|message| Fault::new(at, message))?,
        };
        tokens.push((at, token));
        rest = rest[length..].trim_start();
    }
    tokens.push((source.trim_end().len(), Token::End));
    Ok(tokens)
}

fn symbol(text: &str, first: char) -> Result<(Token<'static>, usize), String> {
    if let Some(symbol) = SYMBOLS.into_iter().find(|symbol| text.starts_with(symbol)) {
        return Ok((Token::Symbol(symbol), symbol.len()));
    }
    let symbol = match first {
        '=' => "=",
        // What word processors and typeset pages make of the operators.
        '−' | '–' => "-",
        '×' | '∗' | '·' | '⋅' => "*",
        '∧' | 'ˆ' => "^",
        '≤' => "<=",
        '≥' => ">=",
        '≠' => "!=",
        '%' => return Err("`%` is not an operator; write `%%` for a remainder or `%/%` for whole division".into()),
        _ => {
            let stray = first.escape_debug();
            return Err(format!("`{stray}` has no meaning in a formula; use numbers, names, operators and ( )"));
        }
    };
    Ok((Token::Symbol(symbol), first.len_utf8()))
}

fn number(text: &str) -> Result<(Token<'static>, usize), String> {
    let digits_end = |from: usize| from + text[from..].bytes().take_while(|b| b.is_ascii_digit() || *b == b'.').count();
    let mut end = digits_end(0);
    match text.as_bytes()[end..] {
        [b'e' | b'E', b'0'..=b'9', ..] => end = digits_end(end + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => end = digits_end(end + 2),
        _ => {}
    }
    let written = &text[..end];
    match written.parse::<f64>() {
        // R marks integers with a final L.
        Ok(value) if value <= LIMIT => Ok((Token::Number(value), end + usize::from(text[end..].starts_with('L')))),
        Ok(_) => Err(format!("{} is too large; keep numbers within {LIMIT:e}", quoted(written))),
        Err(_) => Err(format!("{} is not a number; write it like 2, 0.3 or 1e-3", quoted(written))),
    }
}

/// A reader's place among the tokens.
pub(super) struct Tokens<'a> {
    list: Vec<(usize, Token<'a>)>,
    next: usize,
    nesting: usize,
}

impl<'a> Tokens<'a> {
    pub fn of(source: &'a str) -> Result<Self, Fault> {
        Ok(Self { list: tokens(source)?, next: 0, nesting: 0 })
    }

    pub fn peek(&self, ahead: usize) -> Token<'a> {
        self.list.get(self.next + ahead).map_or(Token::End, |(_, token)| *token)
    }

    /// The byte at which the next token starts. The end is never taken, so there always is one.
    pub fn at(&self) -> usize {
        self.list[self.next].0
    }

    /// The next token and its byte. The names of R's packages are passed over.
    pub fn take(&mut self) -> (usize, Token<'a>) {
        if let (Token::Name("flametree" | "stats" | "base"), Token::Symbol("::")) = (self.peek(0), self.peek(1)) {
            self.next += 2;
        }
        let taken = self.list[self.next];
        self.next += usize::from(taken.1 != Token::End);
        taken
    }

    pub fn eat(&mut self, symbol: &'static str) -> bool {
        let found = self.peek(0) == Token::Symbol(symbol);
        self.next += usize::from(found);
        found
    }

    /// Takes `name =` at the start of an argument.
    pub fn label(&mut self) -> Option<&'a str> {
        let (Token::Name(name), Token::Symbol("=")) = (self.peek(0), self.peek(1)) else { return None };
        self.next += 2;
        Some(name)
    }

    /// Every unbounded recursion passes through here, and then through [`Self::leave`].
    pub fn enter(&mut self) -> Result<(), Fault> {
        if self.nesting == MAX_NESTING {
            let message = format!("the formula nests more than {MAX_NESTING} levels deep; use fewer brackets");
            return Err(Fault::new(self.at(), message));
        }
        self.nesting += 1;
        Ok(())
    }

    pub fn leave(&mut self) {
        self.nesting -= 1;
    }

    /// Takes the `)` of the `(` at this byte.
    pub fn close(&mut self, open: usize) -> Result<(), Fault> {
        if self.eat(")") {
            return Ok(());
        }
        self.end().and(Err(Fault::new(open, "this `(` is never closed; add a `)`")))
    }

    /// Refuses a token that follows a complete value.
    pub fn end(&self) -> Result<(), Fault> {
        let message = match self.peek(0) {
            Token::End => return Ok(()),
            Token::Symbol(")") => "this `)` closes nothing; remove it or add a `(`",
            Token::Symbol(",") => "`,` only separates a function's arguments; write decimals with a point, as in 0.3",
            Token::Symbol("=") => "`=` only names a function's argument; write `==` to compare",
            Token::Symbol("::") => "`::` only follows `flametree`, `stats` or `base`; remove it",
            Token::Symbol(":") => "`:` makes a list, and a formula gives one number; remove it",
            Token::Symbol("{" | "}") => "braces only go round a function's body; use ( )",
            _ => "an operator is missing here; write `*` to multiply",
        };
        Err(Fault::new(self.at(), message))
    }
}

/// The fault of a token that stands where a value should.
pub(super) fn no_value(at: usize, token: Token) -> Fault {
    match token {
        Token::Symbol(symbol) => {
            Fault::new(at, format!("a value is missing before `{symbol}`; add a number or a name"))
        }
        _ => Fault::new(at, "the formula ends too soon; add a number or a name"),
    }
}
