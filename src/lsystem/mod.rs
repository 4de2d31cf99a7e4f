//! L-systems: from a grammar's text to a table in which each step of the turtle is a segment of a tree.
//!
//! `read` makes a `grammar`. `rewrite` goes through its derivation depth first, never holding a word, and hands the
//! `turtle`'s doings to `table`. A `plant` keeps the result, and `src/rules/lsystem.rs` grows it.

pub(crate) mod grammar;
pub(crate) mod plant;
pub(crate) mod read;
mod rewrite;
pub(crate) mod table;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod turtle;
