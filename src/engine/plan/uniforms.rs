//! The numbers of the work, as the shaders read them. Those of the look are beside their twins in `marks/`.

use crate::wgsl::layout::shared_structs;

/// Squares that a grid of Voronoi sites reaches past its tile.
pub(crate) const SITE_MARGIN: u32 = 12;

/// Which marks become bars, and which quads.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tier {
    BySize,
    /// Those that need a quad may have one as well.
    AllBars,
    AllQuads,
}

shared_structs! {
    struct Backdrop {
        /// Premultiplied.
        background: [f32; 4],
        /// What a clear pixel is coloured, so that scaling leaves no dark fringe.
        fringe_color: [f32; 4],
    }

    struct SamplingUniform {
        /// See [`super::sampling::Sampling::threshold`].
        threshold: [f32; 4],
        /// A sampled mark spreads over this share of the area that it stands for, up to these many pixels.
        spread_share: f32,
        leaf_spread: f32,
        wood_spread: f32,
        /// The most leaves that one record is shaded as.
        most_merged: f32,
        /// A sampled segment below this size may join a trail. One that is not opaque spans at most so many generations.
        trail_size: f32,
        clear_trail: u32,
        /// Wood of less area than this, in world units, is kept only by chance.
        least_area: f32,
    }

    /// Some clusters of a kept tree that are grown in one walk.
    struct Batch {
        /// Where its texels start in the pool.
        first: u32,
        clusters: u32,
        /// The texels in a point, and the points that the pool and the staging buffer have room for.
        texels: u32,
        room: u32,
        most_staged: u32,
        /// In pixels: the ink of the lowest rank, and the most that a sampled point may stand for.
        least_ink: f32,
        most_ink: f32,
        padding: u32,
    }

    /// Where marks change from bars to quads, and how far they reach.
    struct Tiers {
        /// How far anything but wood reaches past a centre line, and how far a warp moves a point.
        overhang: f32,
        warp: f32,
        /// How far a segment's tip can be from its base, in its sizes.
        own_reach: f32,
        /// The longest thin stroke and the widest leaf that are bars, in pixels.
        fine_length: f32,
        leaf_width: f32,
        /// How far a sampled bar spreads from its mark, in pixels.
        spill: f32,
        /// The most times larger that a sampled leaf is drawn.
        most_swell: f32,
    }

    /// From the depth in an order to a slice of the cube of sky light.
    struct Slicing {
        count: u32,
        scale: f32,
        offset: f32,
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
        /// The same for each cascade of a forest's shadows, from the plane through the main tree's foot; then its
        /// `depth_scale`, its bias and half its range of depths.
        cascades: [[f32; 4]; 4],
        cascade_boxes: [[f32; 4]; 4],
        cascade_depths: [[f32; 4]; 4],
        /// From a world point to the cube of sky light.
        sky_scale: [f32; 4],
        sky_offset: [f32; 4],
        /// The same to the grid of lamplight.
        lamp_scale: [f32; 4],
        lamp_offset: [f32; 4],
        /// One over the size of each texture of shadows.
        inverse_size: [f32; 2],
        inverse_cascades: [f32; 2],
        /// The factor and offset from the depth in an order to world units.
        depth_scale: [f32; 2],
        /// For each map, how far a point must lie behind a mark to be shaded by it.
        biases: [f32; 2],
        /// How fast scattered light fades with depth, and the share of light that a shadow can take.
        fade: f32,
        strength: f32,
        padding: [u32; 2],
    }

    struct Tile {
        /// The part of the picture whose segments this tile counts.
        owned: [f32; 4],
        origin: [i32; 2],
        size: [i32; 2],
        /// Its grid of cells, and its corner within that, in pixels.
        cells: [u32; 2],
        cell_offset: [i32; 2],
        /// Its blocks of 2 by 2 pixels, across and down.
        blocks: [u32; 2],
        /// A cell's side in pixels, and its logarithm.
        cell_side: f32,
        cell_shift: u32,
        is_shadow_map: u32,
        padding: u32,
        more_padding: [u32; 2],
    }

    /// What one walk of the tree is to record. The flags are 0 or 1.
    struct Walk {
        /// The sides of the window in view space, facing in, scaled to give world units.
        planes: [[f32; 4]; 4],
        /// The corners of the part of the picture that matters.
        window: [f32; 4],
        /// The probe's further sampling.
        probe_threshold: [f32; 4],
        /// Narrower quads than these are left out, in pixels.
        least_wood: f32,
        least_foliage: f32,
        makes_quads: u32,
        /// A [`Tier`].
        tier: u32,
        makes_tufts: u32,
        /// Whether what the Hi-Z hides is left out of the queues, and whether it is not even grown.
        hides_marks: u32,
        hides_subtrees: u32,
        /// Whether fine wood may be merged into trails, or be kept only by chance.
        thins_wood: u32,
        padding: [u32; 2],
        more_padding: [u32; 2],
    }

    /// The items of a queue's four shards, read as one list.
    struct List {
        /// Where each shard's items end in the list.
        ends: [u32; 4],
        /// Where the list's first item would lie in the buffer, if it were in this shard.
        origins: [u32; 4],
    }

    /// What the director hands to the next dispatch or draw.
    struct Step {
        parents: List,
        tufts: List,
        wood: List,
        foliage: List,
        bars: List,
        /// Where each shard's next child goes in the buffer of nodes.
        first_children: [u32; 4],
        /// The places in a shard of each queue: wood, foliage, tufts and bars.
        shard_sizes: [u32; 4],
        /// The strokes and the sprites that are already drawn.
        first_quads: [u32; 2],
        /// Whether the parents come from the host, and have left no records yet.
        are_roots: u32,
        /// Parents follow each other by a stride of 1 or -1, and children by the opposite.
        parent_stride: u32,
        /// Where the roots of tufts start in the buffer of nodes.
        first_tuft: u32,
        padding: u32,
        more_padding: [u32; 2],
    }
}
