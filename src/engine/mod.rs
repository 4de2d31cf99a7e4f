//! From a scene to pixels. Each module imports only from those declared above it.

pub(crate) mod tuning;

mod context;

pub(crate) mod setup;

pub(crate) mod marks;

pub(crate) mod plan;

mod draw;

mod grow;

mod light;

pub(crate) mod world;

pub(crate) mod kept;

pub(crate) mod compose;

pub(crate) mod navigate;

mod bands;

mod blit;

mod recovery;

pub(crate) mod renderer;

pub(crate) mod flight;

pub(crate) mod oracle;

#[cfg(test)]
mod tests;

use context::Context;
pub(crate) use context::{Stats, Step, Watcher};
