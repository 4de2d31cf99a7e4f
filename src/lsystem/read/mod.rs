//! Reads a grammar, in the notation of *The Algorithmic Beauty of Plants* or in Fractint's, and points at its faults.

mod book;
pub(crate) mod fractint;
mod statements;
mod texts;

use super::grammar::Grammar;
use crate::schema::formula::Fault;
use crate::schema::text::excerpt;
pub(crate) use texts::Texts;

/// The longest that each text may be.
const MAX_BYTES: usize = 16_384;

pub(crate) fn grammar(texts: Texts<'_>, is_fractint: bool) -> Result<Grammar, String> {
    let keys = texts.keys();
    if let Some((key, text)) = keys.iter().find(|(_, text)| text.len() > MAX_BYTES) {
        return Err(format!("tree.{key} is {} bytes long, past the limit of {MAX_BYTES}; shorten it", text.len()));
    }
    let read = if is_fractint { fractint::grammar(texts) } else { book::grammar(texts) };
    read.map_err(|(place, Fault { at, message })| {
        let (key, text) = keys[place as usize];
        format!("tree.{key}: {message}\n{}", excerpt(text, at..at))
    })
}
