//! The kinds of value that a setting can hold, and how settings are declared. Nothing here knows of trees.

pub(crate) mod address;
pub(crate) mod clock;
pub(crate) mod color;
pub(crate) mod formula;
pub(crate) mod moment;
pub(crate) mod number;
pub(crate) mod outline;
mod palette;
pub(crate) mod paper;
pub(crate) mod season;
pub(crate) mod setting;
pub(crate) mod size;
pub(crate) mod table;
pub(crate) mod text;
pub(crate) mod value;
pub(crate) mod zoom;
