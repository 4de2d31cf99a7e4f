//! Where light comes from, and how much of it reaches each part of a crown.

mod grid;

pub(crate) use grid::{LightGrid, SIDE, light_direction};
