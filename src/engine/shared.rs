//! The structs and constants that the tree's shaders share with the host.

use crate::gpu::layout::shared_structs;
use crate::gpu::shader::{Source, wgsl};
use crate::tree::key::purpose;

/// A mark no wider than this many pixels can go to the fine tier.
pub(super) const FINE_WIDTH: f64 = 2.0;
/// The longest leaf of the fine tier, which draws it as a bar of the same area.
pub(super) const FINE_SPRITE: f64 = 8.0;
/// The most times larger that a sampled leaf is drawn.
pub(super) const MOST_SWELL: f64 = 5.0;
/// A subtree that spans more pixels than this is never grown in registers, which bounds an invocation's loops.
pub(super) const TWIG_SPAN: f64 = 128.0;
/// The least say that a hidden mark has in a pixel's colour.
pub(super) const LEAST_EMPHASIS: f64 = 1.0 / 64.0;
/// Divisible by 1 to 6, so the stops of a short palette fall on entries.
pub(super) const GRADIENT_STEPS: usize = 480;
pub(super) const PALETTE_NUMBERS: usize = 2 * (GRADIENT_STEPS + 1) + 8;
/// Room for the largest `branching` rule.
pub(super) const RULE_NUMBERS: usize =
    2 + 2 * crate::scene::check::MAX_WRITTEN_ALTERNATIVES + 4 * crate::scene::check::MAX_WRITTEN_CHILDREN;
pub(super) const MAX_STANDS: usize = 256;
/// A cross's half thickness over its half span.
pub(crate) const CROSS_ARM: f64 = 0.2;
/// Squares that a grid of Voronoi sites reaches past its tile.
pub(super) const SITE_MARGIN: u32 = 12;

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

/// Words of the counter buffer. The tallies are 64 bytes apart, each a count of segments, a count of queued pixels and the
/// deepest generation.
pub(super) mod counters {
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
    /// What holds for a whole picture. Lengths are in world units unless said otherwise.
    struct Plan {
        /// The rows that take a world offset to view space.
        to_view: [[f32; 4]; 3],
        /// The rows that take a point of view space to the world.
        to_world: [[f32; 4]; 3],
        /// Premultiplied. Other colours have straight alpha.
        background: [f32; 4],
        fringe_color: [f32; 4],
        wood_color: [f32; 4],
        tip_color: [f32; 4],
        /// Also the clumps' colour.
        dot_color: [f32; 4],
        /// With the opacity of a further tree's foot.
        haze_color: [f32; 4],
        snow_color: [f32; 4],
        ambient: [f32; 4],
        light_color: [f32; 4],
        /// In view space.
        light_direction: [f32; 4],
        /// Factors on the colours of wood, leaves and lights.
        emission: [f32; 4],
        shadow_origin: [f32; 4],
        shadow_scale: [f32; 4],
        /// The least and greatest length, then the least and greatest aspect.
        leaf_size: [f32; 4],
        /// The first and last generation, the chance and the radius.
        lights: [f32; 4],
        root: [u32; 2],
        tone_scale: [f32; 2],
        pixels_per_unit: f32,
        inverse_distance: f32,
        /// One over the range of depths that can be ordered.
        inverse_thickness: f32,
        inverse_trunk_width: f32,
        width_unit: f32,
        /// The share of its full width that a growing tree has.
        girth: f32,
        /// Generations grown so far.
        grown: f32,
        time: f32,
        wind: f32,
        flare: f32,
        bark: f32,
        snow: f32,
        leaf_below: f32,
        leaf_scatter: f32,
        leaf_droop: f32,
        leaf_patches: f32,
        leaf_fullness: f32,
        leaf_foreshortening: f32,
        patch_frequency: f32,
        patch_phase: f32,
        dot_radius: f32,
        /// In pixels.
        cell_radius: f32,
        /// The half width of the widest thing that hangs on the tree.
        ornament_radius: f32,
        /// How far anything but wood reaches past a centre line.
        overhang: f32,
        /// The longest stroke of the fine tier, in pixels.
        fine_length: f32,
        /// The widest and longest mark that `twigs` draws, in pixels.
        twig_width: f32,
        twig_length: f32,
        /// The most that is left of a size after `twig_levels` generations.
        twig_shrink: f32,
        min_size: f32,
        sample_size: f32,
        always_sample_size: f32,
        merge_size: f32,
        sample_generation: u32,
        last_generation: u32,
        twig_levels: u32,
        /// The most generations that `twigs` follows a sampled path.
        twig_walk: u32,
        trees: u32,
        leaf_count: u32,
        light_colors: u32,
        first_dot_generation: u32,
        site_levels: u32,
        /// How many times each flat tree halves the emphasis of those before it.
        emphasis_fall: f32,
        /// A merged path spreads over pixels until each has about this depth.
        spread_depth: f32,
        /// The widest leaf that `twigs` draws, in pixels.
        twig_leaf_width: f32,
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

    /// A piece of wood, in pixels.
    struct Stroke {
        /// The base, then the tip's offset from it.
        ends: [f32; 4],
        /// The control point's offset, the weight and the emphasis.
        bend: [f32; 4],
        /// At the base, control point and tip, then the flare of the foot.
        radii: [f32; 4],
        /// The depth at each end, then the share of direct light at each. A flat tree has no depths, and its
        /// shaders keep the length in the first, which spares them a square root.
        depths: [f32; 4],
        /// The colour in shade, at the base, middle and tip.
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
        /// Half the length, half the width, the weight and the emphasis.
        size: [f32; 4],
        color: [f32; 4],
        /// Shape, order and a seed.
        info: [u32; 4],
    }

    /// A square of the picture within a giant mark. It starts as a `Stroke` does, with a sprite's shape above the flags.
    struct Block {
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

/// Adds what every shader of the tree starts with.
pub(super) fn preamble(source: Source) -> Source {
    use stroke_flags::{FIXED_ORDER, JOINED, POINTED, ROUND_BASE, ROUND_TIP, WEB};
    let source = source.counts([
        ("ROUND_BASE", ROUND_BASE),
        ("ROUND_TIP", ROUND_TIP),
        ("JOINED", JOINED),
        ("POINTED", POINTED),
        ("WEB", WEB),
        ("FIXED_ORDER", FIXED_ORDER),
        ("SHAPE_LEAF", Shape::Leaf as u32),
        ("SHAPE_DOT", Shape::Dot as u32),
        ("SHAPE_BULB", Shape::Bulb as u32),
        ("SHAPE_CROSS", Shape::Cross as u32),
        ("SHAPE_CLUMP", Shape::Clump as u32),
        ("SHAPE_CELL", Shape::Cell as u32),
    ]);
    let source = source.numbers([("FIXED_ONE", 65536.0), ("FINE_WIDTH", FINE_WIDTH), ("CROSS_ARM", CROSS_ARM)]);
    let source = source.declare::<Plan>().declare::<Batch>().declare::<Stroke>().declare::<Sprite>();
    source.add(wgsl!("common/math")).add(wgsl!("common/key"))
}

/// Adds the constants of the growth shaders.
pub(super) fn growth_constants(source: Source) -> Source {
    let source = source.counts([
        ("PURPOSE_SWAY", purpose::SWAY),
        ("PURPOSE_FORMULA", purpose::FORMULA),
        ("PURPOSE_SHIFT_X", purpose::SHIFT_X),
        ("PURPOSE_SHIFT_Y", purpose::SHIFT_Y),
        ("PURPOSE_TONE", purpose::TONE),
        ("PURPOSE_WIDTH", purpose::WIDTH),
        ("PURPOSE_PRUNE", purpose::PRUNE),
        ("PURPOSE_FOLLOW", purpose::FOLLOW),
        ("PURPOSE_LIGHT", purpose::LIGHT),
        ("PURPOSE_LIGHT_COLOR", purpose::LIGHT_COLOR),
        ("PURPOSE_LEAF", purpose::LEAF),
        ("COUNT_CHILDREN", counters::CHILDREN as u32),
        ("COUNT_TWIGS", counters::TWIGS as u32),
        ("COUNT_STROKES", counters::STROKES as u32),
        ("COUNT_SPRITES", counters::SPRITES as u32),
        ("COUNT_TALLIES", counters::FIRST_TALLY as u32),
        ("TALLIES", counters::TALLIES as u32),
        ("TALLY_WORDS", counters::TALLY_WORDS as u32),
        ("GRADIENT_STEPS", GRADIENT_STEPS as u32),
        ("PALETTE_NUMBERS", PALETTE_NUMBERS as u32),
        ("RULE_NUMBERS", RULE_NUMBERS as u32),
        ("STAND_NUMBERS", 2 * MAX_STANDS as u32),
        ("SITE_MARGIN", SITE_MARGIN),
    ]);
    source.numbers([
        ("TWIG_SPAN", TWIG_SPAN),
        ("MOST_SWELL", MOST_SWELL),
        ("FINE_SPRITE", FINE_SPRITE),
        ("LEAST_EMPHASIS", LEAST_EMPHASIS),
        ("CROSS_FULLNESS", CROSS_ARM * (2.0 - CROSS_ARM)),
        ("QUEUED_PIXELS_UNIT", counters::QUEUED_PIXELS_UNIT),
    ])
}
