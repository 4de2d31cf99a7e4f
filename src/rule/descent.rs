//! What lets a view close in on a tree without end.

/// How a rule's segments shrink, once its early generations are past.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Descent {
    /// From this generation on, no child is larger than this share of its parent.
    pub settled: u32,
    pub shrink: f64,
    pub unfolding: Option<Unfolding>,
}

/// A tree that grows on as the view closes in.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Unfolding {
    /// Up to this zoom, a segment below this size has no children. Past it, the size falls as the zoom rises.
    pub zoom: f64,
    pub size: f64,
}

impl Descent {
    /// The generations in which a settled segment's descendants all fall to this share of its size.
    pub fn generations_to(&self, share: f64) -> u32 {
        (share.ln() / self.shrink.ln()).ceil().clamp(0.0, 1e6) as u32
    }
}

/// The part of a tree that a close view grows, renumbered and scaled so that its numbers stay near 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Closeness {
    /// What is added to a segment's generation to count it from the trunk.
    pub skipped: u32,
    /// Its units in a unit of the world, up to [`Self::MOST_UNIT`].
    pub unit: f64,
    /// Where the tree unfolds, the size in those units below which a segment has no children.
    pub least: Option<f64>,
}

impl Closeness {
    /// By then anything that has a size in the world is as good as endless.
    pub const MOST_UNIT: f64 = 1e200;
    pub const WHOLE: Self = Self { skipped: 0, unit: 1.0, least: None };
}
