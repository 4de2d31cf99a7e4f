//! Views that move: pacing their frames, and finding somewhere to dive.

pub(crate) mod dive;
pub(crate) mod pacer;
