//! What the stages hand each other. Growth writes wood and foliage; shading turns those into bars, or into the instances
//! of [`super::instances`]. Positions and offsets are in view space: see `shaders/common/view.wgsl`.

use crate::wgsl::layout::{Snorm, Unorm, shared_structs};

/// In pixels. A longer mark is cut to this where it must be a bar.
pub(crate) const LONGEST_BAR: f64 = 256.0;

/// Bits of [`WoodRecord::flags`], beside the caps and the web of [`super::instances::stroke_flags`].
pub(crate) const TRUNK: u32 = 32;
/// The segment has no children.
pub(crate) const LAST: u32 = 64;

shared_structs! {
    /// A segment's wood, as a quadratic Bézier.
    struct WoodRecord {
        base: [f32; 3],
        /// How many segments it stands for in the picture.
        weight: f32,
        /// Offsets from the base.
        control: [f32; 3],
        /// How many of the picture's records it stands for in the probe. For a kept tree, see `tag_of` in the shaders.
        crowd: f32,
        tip: [f32; 3],
        /// What a trunk's flare or a limb's collar adds at the base, in its radii.
        swelling: f32,
        /// At the base, control point and tip, in world units.
        widths: [f32; 3],
        /// All of its order in a flat tree, and otherwise its row's bits and its tree.
        order: u32,
        /// Its places on a gradient at the base, middle and tip; or if the wood has no gradient, its colour.
        paint: [Unorm; 4],
        seed: u32,
        /// Where the bark's pattern stands.
        bark: u16,
        flags: u16,
    }

    /// One leaf, or something round that hangs on the wood.
    struct FoliageRecord {
        /// Where a leaf's stalk is, before it is scattered; or the middle of anything else.
        anchor: [f32; 3],
        /// The factor on a leaf's size; or a radius in world units.
        size: f32,
        /// For a leaf, its twig's heading, scaled to lie from 0 to 1, and the tone of its patch. Otherwise a colour.
        look: [Unorm; 4],
        /// Its segment's, which with `place` settles every random draw.
        key: [u32; 2],
        weight: f32,
        crowd: f32,
        order: u32,
        shape: u16,
        place: u16,
    }

    /// A mark too small to have a shape: a straight box of one colour, in pixels.
    struct Bar {
        middle: [f32; 2],
        /// From end to end, over [`LONGEST_BAR`].
        extent: [Snorm; 2],
        /// How far its area is gathered toward its start, and toward its middle.
        taper: Snorm,
        roundness: Snorm,
        area: f32,
        weight: f32,
        crowd: f32,
        /// At its middle.
        order: u32,
        /// Linear light and opacity.
        color: [Unorm; 4],
        /// How much the order rises from end to end.
        rise: f32,
        seed: u32,
    }
}
