//! The constants that the tree's shaders share with the host. Each shader declares only those that it names.

use super::sampling::{SPENT_INK, SPENT_SIZE};
use super::uniforms::{SITE_MARGIN, Tier};
use crate::engine::marks::foliage::BUD_SHRINK;
use crate::engine::marks::instances::{
    BLOB_LENGTH, BLOB_WIDTH, COLLAR_LENGTH, CROSS_ARM, FINE_WIDTH, LONGEST_MERGED, MOST_COLLAR, MOST_PIECES,
    SLIGHT_COLLAR, Shape, stroke_flags,
};
use crate::engine::marks::order::{FOLIAGE_ORDER, LAND_ORDER, LAST_ORDER, ORDERS_PER_RADIUS, ROW_SHIFT, TOP_ORDER};
use crate::engine::marks::paint::{GRADIENT_STEPS, PALETTE_NUMBERS, SNOW};
use crate::engine::marks::records::{LAST, LONGEST_BAR, TRUNK};
use crate::engine::setup::blade::Blade;
use crate::engine::setup::stage::AHEAD;
use crate::rule::key::purpose;
use crate::tree::bark;
use crate::wgsl::parameters::{PARAMETER_VECTORS, TEXEL_COLUMNS};
use crate::wgsl::{Piece, Source};
use std::sync::{Arc, LazyLock};

/// The layers of a coloured pixel.
pub(crate) const LAYERS: u32 = 8;
/// For a kept tree: the width of its pool, the most clusters in a batch, and the ranks of their points, two to an octave.
pub(crate) const POOL_COLUMNS: u32 = 2048;
pub(crate) const MOST_BATCHED: u32 = 1024;
pub(crate) const RANKS: u32 = 16;
/// Its wood is cut into points of up to this many pixels, but no more than so many.
pub(crate) const KEPT_LENGTH: f64 = 8.0;
pub(crate) const MOST_KEPT_PIECES: f64 = 12.0;
/// Among leaves, twigs show little, so their points are this many times coarser.
pub(crate) const TWIG_COARSENESS: f64 = 3.0;
/// The texels along the side of a leaf's own outline, and how far they reach from the middle of its box.
pub(crate) const OUTLINE_SIDE: u32 = 192;
pub(crate) const OUTLINE_REACH: f64 = 1.1;
/// A world's land is drawn in blocks of this many pixels across, and those that hold only sky are left out. A tile has this
/// many rows of them.
const LAND_BLOCK: u32 = 32;
const LAND_ROWS: u32 = 24;
/// A trail ends at least this often, in generations, which bounds an invocation's work.
pub(crate) const LONGEST_TRAIL: u32 = 128;
/// Where each part of the texture `tables` starts, after the palettes.
pub(crate) const FIRST_RULE_NUMBER: usize = PALETTE_NUMBERS;
pub(crate) const FIRST_GENERATION: usize = FIRST_RULE_NUMBER + PARAMETER_VECTORS;

/// A shard's words in the buffer `counters`: the length of each queue, then some tallies.
const COUNTERS: [&str; 10] =
    ["CHILDREN", "WOOD", "FOLIAGE", "TUFT_ROOTS", "BARS", "STROKES", "SPRITES", "QUAD_PIXELS", "SEGMENTS", "DEEPEST"];
/// See `shaders/grow/queues.wgsl`. Each shard's counters have two cache lines to themselves.
pub(crate) const SHARDS: u32 = 4;
const SHARD_WORDS: u32 = 32;
pub(crate) const COUNTER_BYTES: u64 = 4 * (SHARDS * SHARD_WORDS) as u64;

/// The blocks of land in a tile.
pub(crate) fn land_blocks(size: [u32; 2]) -> u32 {
    size[0].div_ceil(LAND_BLOCK) * LAND_ROWS
}

macro_rules! named {
    ($($($module:ident)?: $($name:ident),*;)*) => {
        [$({ $(use $module::*;)? vec![$((stringify!($name), $name)),*] }),*].concat()
    };
}

macro_rules! purposes {
    ($($name:ident)*) => { [$((concat!("PURPOSE_", stringify!($name)), purpose::$name)),*] };
}

fn all() -> Source {
    let counts = named! {
        stroke_flags: ROUND_BASE, ROUND_TIP, JOINED, POINTED, WEB, FIXED_ORDER, COLLAR, ROOT, PIECE_SHIFT;
        bark: PACES_A_ROUND, MOST_PACES;
        : SHARDS, SHARD_WORDS, TRUNK, LAST, ROW_SHIFT, FOLIAGE_ORDER, LAND_ORDER, TOP_ORDER, SITE_MARGIN, MOST_PIECES, LAYERS, OUTLINE_SIDE, LONGEST_TRAIL, LAND_BLOCK, LAND_ROWS;
        : POOL_COLUMNS, MOST_BATCHED, RANKS;
    };
    let numbers = named! {
        : FINE_WIDTH, BLOB_WIDTH, BLOB_LENGTH, LONGEST_BAR, ORDERS_PER_RADIUS, LAST_ORDER, OUTLINE_REACH;
        : CROSS_ARM, COLLAR_LENGTH, MOST_COLLAR, SLIGHT_COLLAR, BUD_SHRINK, LONGEST_MERGED, SPENT_INK, SPENT_SIZE;
        : KEPT_LENGTH, MOST_KEPT_PIECES, TWIG_COARSENESS, AHEAD;
    };
    let purposes =
        purposes!(SWAY FORMULA DRAWS SHIFT_X SHIFT_Y TONE WIDTH PRUNE FOLLOW LIGHT LIGHT_COLOR LIFE TINT LEAF);
    let source = Source::new("constants").counts(counts).counts(purposes).counts(COUNTERS.into_iter().zip(0..));
    let source = source.numbers(numbers).counts([
        ("COUNTERS", COUNTERS.len() as u32),
        ("BY_SIZE", Tier::BySize as u32),
        ("ALL_BARS", Tier::AllBars as u32),
        ("ALL_QUADS", Tier::AllQuads as u32),
        ("SHAPE_LEAF", Shape::Leaf as u32),
        ("SHAPE_DOT", Shape::Dot as u32),
        ("SHAPE_BULB", Shape::Bulb as u32),
        ("SHAPE_CROSS", Shape::Cross as u32),
        ("SHAPE_CLUMP", Shape::Clump as u32),
        ("SHAPE_FLOWER", Shape::Flower as u32),
        ("SHAPE_BALL", Shape::Ball as u32),
        ("SHAPE_CELL", Shape::Cell as u32),
        ("FIRST_RULE_NUMBER", FIRST_RULE_NUMBER as u32),
        ("FIRST_GENERATION", FIRST_GENERATION as u32),
        ("GRADIENT_STEPS", GRADIENT_STEPS as u32),
        ("PARAMETER_VECTORS", PARAMETER_VECTORS as u32),
        ("TEXEL_SHIFT", TEXEL_COLUMNS.ilog2()),
        // It marks the ink of a clump, which lies in no layer.
        ("EVEN_ODD_ORDER", TOP_ORDER + 1),
        // Under fast math, two pipelines may round one depth this far apart.
        ("LOOSE_SLACK", 0x8000),
        // See `order_as_depth`.
        ("DEPTH_BITS", 0x1000_0000),
    ]);
    source.numbers([
        ("FLOWER_FULLNESS", Blade::FLOWER.fullness()),
        ("CROSS_FULLNESS", CROSS_ARM * (2.0 - CROSS_ARM)),
        ("PACES_A_WIDTH", bark::PACES_A_WIDTH),
        ("LAST_PACE", bark::LAST_PACE.into()),
        ("SNOW", SNOW.into()),
        ("QUAD_PIXELS_UNIT", 256.0),
        // A sampled mark with more ink than this for each pixel of its length is drawn at least a pixel wide. Any thinner,
        // it would make whichever pixel it touched opaque, and sparkle in a film.
        ("HEAVY_INK", 0.12),
        // It is then so many translucent coats. With all its weight its edges would be hard, and with one coat a pixel
        // that it half covers would get too little of its optical depth.
        ("COATS", 3.0),
        // The units in an optical depth of 1: in a word of its own, and in a layer's 16 bits.
        ("WORD_ONE", 65_536.0),
        ("LAYER_ONE", 4096.0),
        // The same in a sample of a kept tree.
        ("SAMPLE_ONE", 192.0),
        // The optical depth at which a layer is opaque: it passes a thousandth of the light.
        ("OPAQUE_DEPTH", 7.0),
    ])
}

pub(crate) fn constants() -> Piece {
    static ALL: LazyLock<Arc<Source>> = LazyLock::new(|| Arc::new(all()));
    Piece::Nested(ALL.clone())
}
