//! Marks that have a shape, as the instances of quads, and the sizes below which they are bars instead.

use crate::wgsl::layout::{Unorm, shared_structs};

/// A stroke no wider than this many pixels has no shape across it, and can be drawn as bars.
pub(crate) const FINE_WIDTH: f64 = 2.0;
/// Nor has any mark that is within this width and this length.
pub(crate) const BLOB_WIDTH: f64 = 3.25;
pub(crate) const BLOB_LENGTH: f64 = 8.0;
/// The most bars that follow one curved stroke. One that needs more is a quad.
pub(crate) const MOST_PIECES: u32 = 3;
/// The longest leaf that is merged with those that it stands for, in pixels.
pub(crate) const LONGEST_MERGED: f64 = 4.0;
/// A collar adds at most the first share to a limb's radius. One that adds only the second ends within so many radii.
pub(crate) const MOST_COLLAR: f64 = 3.0;
pub(crate) const SLIGHT_COLLAR: f64 = 0.5;
pub(crate) const COLLAR_LENGTH: f64 = 5.0;
/// A cross's half thickness over its half span.
pub(crate) const CROSS_ARM: f64 = 0.2;

/// Bits of [`Stroke::flags`].
pub(crate) mod stroke_flags {
    pub const ROUND_BASE: u32 = 1;
    pub const ROUND_TIP: u32 = 2;
    /// A flat tip that another piece continues, so it reaches a pixel further to hide the seam.
    pub const JOINED: u32 = 4;
    /// Ends in the `bezier` rule's cubic.
    pub const POINTED: u32 = 8;
    pub const WEB: u32 = 16;
    /// Its order is final: depth does not add to it.
    pub const FIXED_ORDER: u32 = 256;
    /// Its flare is a collar, which leaves its parent smoothly.
    pub const COLLAR: u32 = 64;
    /// It runs down from a trunk.
    pub const ROOT: u32 = 128;
    /// From here up, for a piece of a limb: a 1, then a bit for the half that each halving took.
    pub const PIECE_SHIFT: u32 = 12;

    pub fn of(caps: crate::rule::Caps) -> u32 {
        match caps {
            crate::rule::Caps::Flat => 0,
            crate::rule::Caps::Tip => ROUND_TIP,
            crate::rule::Caps::Round => ROUND_BASE | ROUND_TIP,
        }
    }
}

/// What a sprite shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shape {
    Leaf = 1,
    Dot,
    Bulb,
    Cross,
    Clump,
    Cell,
    /// These two take a leaf's place in their seasons, and are lit as it is. The second is a fruit, or a clump of snow.
    Flower,
    Ball,
}

impl Shape {
    /// Whether it is a leaf, or takes a leaf's place.
    pub fn is_leafy(self) -> bool {
        matches!(self, Self::Leaf | Self::Flower | Self::Ball)
    }
}

shared_structs! {
    /// A piece of wood as a quadratic Bézier, in pixels.
    struct Stroke {
        base: [f32; 2],
        /// Offsets from the base.
        tip: [f32; 2],
        control: [f32; 2],
        /// How many marks it stands for.
        weight: f32,
        /// What a trunk's foot or a collar adds to the radius at the base.
        flare: f32,
        /// At the base, control point and tip.
        radii: [f32; 3],
        order: u32,
        depths: [f32; 3],
        seed: u32,
        /// Under the open sky.
        base_color: [Unorm; 4],
        middle_color: [Unorm; 4],
        tip_color: [Unorm; 4],
        flags: u32,
        /// Where the bark's pattern stands. It is 0 for a trunk.
        bark: u16,
        /// Its tree's place in `shaders/common/instances.wgsl`.
        instance: u16,
        /// The colour that direct light adds, and how clear of haze it is.
        lit: [f32; 3],
        clearness: f32,
    }

    /// A leaf or ornament, in pixels.
    struct Sprite {
        center: [f32; 2],
        /// The direction of its length.
        axis: [f32; 2],
        /// Half its length and half its width.
        half: [f32; 2],
        weight: f32,
        /// How far each step across it moves along it.
        shear: f32,
        /// The colour that direct light adds, and how much more of that one half of a folded leaf gets.
        lit: [f32; 3],
        fold: f32,
        /// How the depth rises from its centre to its tip, and to its side.
        rises: [f32; 2],
        depth: f32,
        order: u32,
        /// Under the open sky.
        color: [Unorm; 4],
        seed: u32,
        shape: u16,
        instance: u16,
    }

    /// A square of the picture within a giant mark.
    struct Patch {
        /// The mark's paint.
        stroke: Stroke,
        corner: [f32; 2],
        side: f32,
        /// The mark's half width there, and the normal of its centre line.
        radius: f32,
        normal: [f32; 2],
        /// That of a sprite, or 0 for wood.
        shape: u32,
        padding: u32,
        /// At each corner: pixels inside the outline, then the place along and across the mark.
        inside: [f32; 4],
        along: [f32; 4],
        across: [f32; 4],
    }
}
