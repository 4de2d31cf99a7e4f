//! A whole picture: its tiles, the scenery around the tree, and the last steps to sRGB.

mod air;
mod backdrop;
mod background;
pub(crate) mod frame;
mod layers;
mod lens;
pub(crate) mod particles;
pub(crate) mod picture;
mod prepare;
pub(crate) mod reduced;
pub(crate) mod scenery;
mod shafts;
mod snapshot;
