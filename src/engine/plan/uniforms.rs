//! The numbers of the work, as the shaders read them. Those of the look are beside their twins in `marks/`.

use crate::wgsl::layout::shared_structs;

/// Squares that a grid of Voronoi sites reaches past its tile.
pub(crate) const SITE_MARGIN: u32 = 12;

/// Words of the counter buffer. The tallies are 64 bytes apart, each a count of segments, a count of queued pixels, the
/// deepest generation, and whether anything was drawn.
pub(crate) mod counters {
    pub const CHILDREN: usize = 0;
    pub const TWIGS: usize = 16;
    pub const LARGE_TWIGS: usize = 17;
    pub const STROKES: usize = 32;
    pub const SPRITES: usize = 48;
    pub const BARS: usize = 49;
    pub const FIRST_TALLY: usize = 64;
    pub const TALLIES: usize = 32;
    pub const TALLY_WORDS: usize = 16;
    pub const WORDS: usize = FIRST_TALLY + TALLIES * TALLY_WORDS;
    pub const QUEUED_PIXELS_UNIT: f64 = 256.0;
}

/// Why the tree is walked. A tile takes those that it needs in this order.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Walk {
    /// Marks where Voronoi sites are.
    Sites,
    /// Samples who is in front, on a thinned tree.
    Probe,
    /// Finds each pixel's nearest opaque mark. It ends where marks become fine.
    Front,
    /// Adds every mark's ink.
    Ink,
    /// Takes the place of the others, and queues every mark to be read back.
    Record,
}

shared_structs! {
    struct Backdrop {
        /// Premultiplied.
        background: [f32; 4],
        /// What a clear pixel is coloured, so that scaling leaves no dark fringe.
        fringe_color: [f32; 4],
    }

    struct SamplingUniform {
        /// The limits of `is_below`, for the picture and for the probe.
        picture: [f32; 4],
        probe: [f32; 4],
        /// A sampled mark spreads over this share of the area that it stands for, up to these many pixels.
        spread_share: f32,
        leaf_spread: f32,
        wood_spread: f32,
        /// A sampled segment below this size may be part of a trail.
        trail_size: f32,
        /// Counts the frames that share a reservoir.
        frame: u32,
    }

    struct Tiers {
        /// The half width of the widest thing that hangs on the tree, but for fairy lights.
        ornament_radius: f32,
        /// How far anything but wood reaches past a centre line.
        overhang: f32,
        /// How far a segment's tip can be from its base, in its sizes.
        own_reach: f32,
        /// How much longer a warp can make a segment.
        stretch: f32,
        /// The longest thin stroke and the widest leaf of the fine tier, in pixels.
        fine_length: f32,
        leaf_width: f32,
        /// How far a bar reaches from its segment or its leaf, in pixels.
        spill: f32,
    }

    /// How a tree that casts shadows is kept.
    struct Casting {
        /// The words of a pixel, and what takes the depth in an order to one of them.
        slices: u32,
        slice_scale: f32,
        slice_offset: f32,
        /// No limb is wider, in world units.
        widest: f32,
    }

    /// Where the maps of `shaders/light/maps.wgsl` lie.
    struct LightUniform {
        /// They take a world point to the light's view plane, and to its depth there.
        rows: [[f32; 4]; 3],
        /// For each map of shadows: the factors and offsets from that plane to texels, then its corners.
        whole: [f32; 4],
        whole_box: [f32; 4],
        close: [f32; 4],
        close_box: [f32; 4],
        /// From a world point to the cube of sky light.
        sky_scale: [f32; 4],
        sky_offset: [f32; 4],
        inverse_size: [f32; 2],
        /// The factor and offset from the depth in an order to world units.
        depth_scale: [f32; 2],
        /// For each map, how far a point must lie behind a mark to be shaded by it.
        biases: [f32; 2],
        /// How fast scattered light fades with depth, and the share of light that a shadow can take.
        fade: f32,
        strength: f32,
    }

    /// What holds for every segment of one generation.
    struct Generation {
        /// The leaf tone at rank 0 and its rise to the last rank.
        leaf_tone: [f32; 2],
        /// See [`super::bounds::Extent`].
        span: f32,
        longest: f32,
        widest: f32,
        fixed_width: f32,
        thin_size: f32,
        /// The greatest size whose subtree can grow in registers.
        twig_size: f32,
    }

    /// What changes from one step to the next. The host starts it for each pass, and the director keeps it.
    struct Batch {
        /// The tile's sides in view space, facing in, scaled to give world units.
        planes: [[f32; 4]; 4],
        /// The part of view space whose segments this tile counts.
        owned: [f32; 4],
        tile_origin: [i32; 2],
        tile_size: [i32; 2],
        /// The tile's grid of cells, and the tile's corner within it, in pixels.
        cells: [u32; 2],
        cell_offset: [i32; 2],
        /// A cell's side in pixels, and its logarithm.
        cell_side: f32,
        cell_shift: u32,
        /// A [`Walk`].
        walk: u32,
        /// Whether hidden subtrees are left ungrown.
        skips_hidden: u32,
        /// Whether the probe's walk queues everything, so that the later passes need no walks of their own.
        keeps: u32,
        parent_count: u32,
        /// Where each queue starts. The large twigs and the bars fill theirs downward.
        first_child: u32,
        first_twig: u32,
        last_twig: u32,
        last_bar: u32,
        /// The strokes and the sprites that are already drawn.
        first_quads: [u32; 2],
        /// The twigs to draw: some small ones, then some large ones.
        first_small_twig: u32,
        first_large_twig: u32,
        small_twig_count: u32,
        twig_count: u32,
        twig_runs: u32,
        first_bar: u32,
        bar_count: u32,
        padding: u32,
    }
}
