//! What a tile is drawn into, and the passes that work out who hides whom.

pub(crate) mod guide;
pub(crate) mod light;
pub(crate) mod reservoir;
pub(crate) mod targets;
