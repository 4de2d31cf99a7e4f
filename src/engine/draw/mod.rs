//! What a tile is drawn into, and the passes that work out who hides whom.

pub(crate) mod land;
pub(crate) mod light;
pub(crate) mod occluders;
pub(crate) mod targets;
