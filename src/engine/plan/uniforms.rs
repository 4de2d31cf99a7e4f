//! The numbers of the work, as the shaders read them. Those of the look are beside their twins in `marks/`.

use crate::wgsl::layout::shared_structs;

/// Squares that a grid of Voronoi sites reaches past its tile.
pub(crate) const SITE_MARGIN: u32 = 12;

/// Words of the counter buffer. The tallies are 64 bytes apart, each a count of segments, a count of queued pixels and the
/// deepest generation.
pub(crate) mod counters {
    pub const CHILDREN: usize = 0;
    pub const TWIGS: usize = 16;
    pub const STROKES: usize = 32;
    pub const SPRITES: usize = 48;
    pub const FIRST_TALLY: usize = 64;
    pub const TALLIES: usize = 32;
    pub const TALLY_WORDS: usize = 16;
    pub const WORDS: usize = FIRST_TALLY + TALLIES * TALLY_WORDS;
    pub const QUEUED_PIXELS_UNIT: f64 = 256.0;
}

shared_structs! {
    struct Backdrop {
        /// Premultiplied.
        background: [f32; 4],
        /// What a clear pixel is coloured, so that scaling leaves no dark fringe.
        fringe_color: [f32; 4],
    }

    struct SamplingUniform {
        sample_size: f32,
        always_sample_size: f32,
        merge_size: f32,
        sample_generation: u32,
        /// A merged path spreads over pixels until each has about this depth.
        spread_depth: f32,
    }

    struct Tiers {
        /// The half width of the widest thing that hangs on the tree.
        ornament_radius: f32,
        /// How far anything but wood reaches past a centre line.
        overhang: f32,
        /// The longest stroke of the fine tier, in pixels.
        fine_length: f32,
        /// The widest and longest mark that `twigs` draws, in pixels.
        twig_width: f32,
        twig_length: f32,
        twig_leaf_width: f32,
        /// The most that is left of a size after `twig_levels` generations.
        twig_shrink: f32,
        min_size: f32,
        twig_levels: u32,
        /// The most generations that `twigs` follows a sampled path.
        twig_walk: u32,
    }

    /// What changes from one submission to the next.
    struct Batch {
        /// The tile's sides in view space, facing in, scaled to give world units.
        planes: [[f32; 4]; 4],
        /// The part of view space whose segments this tile counts.
        owned: [f32; 4],
        tile_origin: [i32; 2],
        tile_size: [i32; 2],
        parent_count: u32,
        first_child: u32,
        first_twig: u32,
        twig_count: u32,
    }

}
