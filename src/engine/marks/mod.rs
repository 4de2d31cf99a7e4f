//! What a segment looks like, in f64. These are the twins of `shaders/grow/` and `shaders/shade/`, and the source of their numbers.

pub(crate) mod axes;
pub(crate) mod fallen;
pub(crate) mod foliage;
pub(crate) mod font;
pub(crate) mod haze;
pub(crate) mod instances;
pub(crate) mod mark;
mod marker;
pub(crate) mod order;
pub(crate) mod outline;
pub(crate) mod paint;
pub(crate) mod patches;
pub(crate) mod records;
pub(crate) mod roots;
mod unfolding;
pub(crate) mod wood;

pub(crate) use marker::Marker;
