//! L-systems, as trees in which each step of the turtle is a segment. No word is ever built.
//!
//! `read` makes a `grammar`, and `growth` chooses one of three ways for it:
//!
//! | way | for | made by | grown by |
//! | --- | --- | --- | --- |
//! | a shared table | modules that recur, with no chance | `rewrite`, `table`, `plant` | `tabled`, on the GPU |
//! | a program | branches that do not depend on their siblings | `pilot`, from `program`, `mention` and `print` | `computed`, on the GPU |
//! | a table in pages | any other | as the first | `tabled`, on the host |
//!
//! A program's bounds are in `hull`, which builds on `possible`, `rows`, `slopes` and `likely`. Where they are loose, `gauge`
//! gives its sizes.

mod computed;
mod flat;
mod gauge;
pub(crate) mod grammar;
pub(crate) mod growth;
mod hull;
mod likely;
pub(crate) mod look;
mod mention;
mod pilot;
mod plant;
mod possible;
mod print;
mod program;
pub(crate) mod read;
mod rewrite;
mod rows;
mod slopes;
mod table;
mod tabled;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod turtle;
