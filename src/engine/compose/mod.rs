//! A whole picture: its tiles, the scenery around the tree, and the last steps to sRGB.

mod layers;
pub(crate) mod particles;
pub(crate) mod picture;
mod reuse;
pub(crate) mod scenery;
