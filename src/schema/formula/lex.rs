//! Splits a formula into numbers, names and symbols.

use super::Fault;
use super::ops::LIMIT;
use crate::schema::text::quoted;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Token<'a> {
    Number(f64),
    Name(&'a str),
    Symbol(&'static str),
    End,
}

/// Each comes before any that it starts with.
const SYMBOLS: [&str; 23] = [
    "%/%", "%%", "**", "<=", ">=", "==", "!=", "&&", "||", "::", "+", "-", "*", "/", "^", "<", ">", "&", "|", "!", "(",
    ")", ",",
];

/// The tokens, each with the byte it starts at. The last is [`Token::End`].
pub(super) fn tokens(source: &str) -> Result<Vec<(usize, Token<'_>)>, Fault> {
    let mut tokens = Vec::new();
    let mut rest = source.trim_start();
    while let Some(first) = rest.chars().next() {
        let at = source.len() - rest.len();
        let (token, length) = match first {
            '0'..='9' | '.' => number(rest).map_err(|message| Fault::new(at, message))?,
            _ if first.is_alphabetic() || first == '_' => {
                let length = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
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
        '×' => "*",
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
