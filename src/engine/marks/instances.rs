//! Marks as the GPU holds them, and the sizes at which they change tier.

use crate::wgsl::layout::shared_structs;

/// A stroke no wider than this many pixels has no shape across it, and can go to the fine tier.
pub(crate) const FINE_WIDTH: f64 = 2.0;
/// Nor has any mark that is within this width and this length.
pub(crate) const BLOB_WIDTH: f64 = 3.25;
pub(crate) const BLOB_LENGTH: f64 = 8.0;
/// The most bars that follow one curved stroke.
pub(crate) const MOST_PIECES: u32 = 5;
/// The most times larger that a sampled leaf is drawn.
pub(crate) const MOST_SWELL: f64 = 5.0;
/// A collar adds at most this share to a limb's radius, and ends within this many radii.
pub(crate) const MOST_COLLAR: f64 = 0.5;
pub(crate) const COLLAR_LENGTH: f64 = 5.0;
/// A cross's half thickness over its half span.
pub(crate) const CROSS_ARM: f64 = 0.2;

/// Bits of `Stroke::info[0]`.
pub(crate) mod stroke_flags {
    pub const ROUND_BASE: u32 = 1;
    pub const ROUND_TIP: u32 = 2;
    /// A flat tip that another piece continues, so it reaches a pixel further to hide the seam.
    pub const JOINED: u32 = 4;
    /// Ends in the `bezier` rule's cubic.
    pub const POINTED: u32 = 8;
    pub const WEB: u32 = 16;
    /// Its order is final: depth does not add to it.
    pub const FIXED_ORDER: u32 = 32;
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
}

shared_structs! {
    /// A piece of wood, in pixels.
    struct Stroke {
        /// The base, then the tip's offset from it.
        ends: [f32; 4],
        /// The control point's offset, the weight and the crowd.
        bend: [f32; 4],
        /// At the base, control point and tip, then the flare of the foot.
        radii: [f32; 4],
        /// The depth at the same three points, then its generation and its plot in the forest, as one number.
        depths: [f32; 4],
        /// The colour under the open sky, at the base, middle and tip.
        color0: [f32; 4],
        color1: [f32; 4],
        color2: [f32; 4],
        /// The colour that direct light adds, then how clear of haze it is.
        lit: [f32; 4],
        /// Flags, order and the segment's key.
        info: [u32; 4],
    }

    /// A leaf or ornament, in pixels.
    struct Sprite {
        /// The centre and the long axis.
        place: [f32; 4],
        /// Half the length, half the width, the weight and the crowd.
        size: [f32; 4],
        color: [f32; 4],
        /// The colour that direct light adds, then how much more of it one half of a folded leaf gets.
        lit: [f32; 4],
        /// The depth of the centre, its rise to the tip and to the side, and the shear along the axis.
        pose: [f32; 4],
        /// Shape, order, a seed and its plot in the forest.
        info: [u32; 4],
    }

    /// A square of the picture within a giant mark. It starts as a `Stroke` does, with a sprite's shape above the flags.
    struct Patch {
        ends: [f32; 4],
        bend: [f32; 4],
        radii: [f32; 4],
        depths: [f32; 4],
        color0: [f32; 4],
        color1: [f32; 4],
        color2: [f32; 4],
        lit: [f32; 4],
        info: [u32; 4],
        /// The top left corner, the side, and the mark's half width there.
        rect: [f32; 4],
        /// At each corner: pixels inside the outline, then the place along and across the mark.
        inside: [f32; 4],
        along: [f32; 4],
        across: [f32; 4],
    }
}
