//! The text of a tree's shaders, cut down to what its scene uses.

use super::forecast::Forecast;
use super::packing::Packing;
use super::uniforms::{Batch, Generation, LightUniform, SITE_MARGIN, Walk, counters};
use crate::engine::marks::Marker;
use crate::engine::marks::instances::{
    BLOB_LENGTH, BLOB_WIDTH, COLLAR_LENGTH, CROSS_ARM, FINE_WIDTH, MOST_COLLAR, MOST_PIECES, MOST_SWELL, Patch, Shape,
    Sprite, Stroke, stroke_flags,
};
use crate::engine::marks::order::{FOLIAGE_ORDER, ORDERS_PER_RADIUS, ROW_SHIFT, TOP_ORDER};
use crate::engine::marks::paint::{GRADIENT_STEPS, PALETTE_NUMBERS, SNOW};
use crate::engine::setup::View;
use crate::engine::setup::terrain::MAX_FOREST_TREES;
use crate::engine::tuning::Tuning;
use crate::rule::key::purpose;
use crate::tree::bark;
use crate::wgsl::parameters::{PARAMETER_VECTORS, Parameters, TEXEL_COLUMNS};
use crate::wgsl::uniforms::Uniforms;
use crate::wgsl::{Feature, Piece, Source, wgsl};
use std::sync::Arc;

/// An order is stored as the depth that has these bits more, which is a normal float below 1.
const DEPTH_BITS: u32 = 0x1000_0000;
/// Workgroups of twigs that stay together when their order is shuffled.
pub(crate) const SHUFFLED_RUN: u32 = 8;

/// The most frames whose marks a reservoir holds. It is a power of two.
pub(crate) const KEPT_FRAMES: usize = 16;

/// The texels along the side of a leaf's own outline, and how far they reach from the middle of its box.
pub(crate) const OUTLINE_SIDE: u32 = 192;
pub(crate) const OUTLINE_REACH: f64 = 1.1;

/// What an instanced pipeline draws.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Quads {
    Strokes,
    Sprites,
    Patches,
}

/// One of the tree's pipelines.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Program {
    /// One serves every walk that draws.
    Expand,
    Bars,
    Twigs,
    ProbeTwigs,
    RecordExpand,
    RecordTwigs,
    Front(Quads),
    Ink(Quads),
}

pub(crate) struct Shaders {
    pub packing: Packing,
    pub parameters: Parameters,
    /// The scene's features, constants and uniforms.
    base: Source,
    /// The rule and the scene's formulas.
    rule: Piece,
    forecast: Forecast,
    /// 0 if there are no tufts.
    tuft_depth: u32,
    has_reservoir: bool,
    tuning: Tuning,
}

impl Shaders {
    pub(super) fn new(
        marker: &Marker,
        forecast: &Forecast,
        (tuft_depth, has_reservoir): (u32, bool),
        uniforms: &Uniforms,
        tuning: &Tuning,
    ) -> Self {
        let view @ View { document, grower, appearance, .. } = &marker.view;
        let (rule, traits) = (grower.rule.shader(), grower.traits);
        let features = Source::new("tree").features(rule.needs.iter().map(|need| (*need, true)));
        let features = features.features(appearance.features(document)).features([
            (Feature::SOLID, traits.solid),
            (Feature::CURVED, traits.curved),
            (Feature::JOINTED, traits.jointed),
            (Feature::STREAMED, traits.streamed),
            (Feature::BENT, traits.curved && !appearance.angular),
            (Feature::WIND, grower.wind > 0.0),
            (Feature::GROWING, document.motion.growth < 1.0),
            (Feature::WIDE_ATOMICS, tuning.wide_atomics && !appearance.mono),
            (Feature::OCCLUDES, !appearance.mono),
            (Feature::FOREST, !view.forest().is_empty()),
            (Feature::UNFOLDS, traits.whole_size.is_some()),
            (Feature::AIMED, view.stage.focus.is_some()),
            (Feature::SLAB, view.camera.framing.slab.is_some()),
            (Feature::TONE_FORMULA, grower.tone.is_some()),
            (Feature::WIDTH_FORMULA, grower.width.is_some()),
        ]);
        let formulas = [(&grower.tone, "tone_formula"), (&grower.width, "width_formula")];
        let formulas: String =
            formulas.iter().filter_map(|(formula, name)| Some(formula.as_ref()?.wgsl(name))).collect();
        let text = Source::new("rule")
            .with_features_of(&features)
            .then(rule.own)
            .add(rule.parameters.wgsl())
            .add(rule.text)
            .add(formulas);
        let counts = [("FAN", traits.fan), ("CAPS", stroke_flags::of(appearance.caps))];
        Self {
            packing: Packing::new(
                &features.clone().features([(Feature::SAMPLED, forecast.sampling.is_some())]),
                traits.values,
            ),
            parameters: rule.parameters,
            base: uniforms.declare(preamble(features.counts(counts))),
            rule: Piece::Nested(Arc::new(text)),
            forecast: *forecast,
            tuft_depth,
            has_reservoir,
            tuning: *tuning,
        }
    }

    pub fn source(&self, program: Program) -> Source {
        match program {
            Program::Expand => self.growth("expand", wgsl!("grow/expand"), wgsl!("grow/emit"), &[]),
            Program::Bars => self.bars("bars", &[], &[wgsl!("draw/splat"), wgsl!("draw/queued_bars")]),
            Program::Twigs => self.growth("twigs", wgsl!("grow/twigs"), wgsl!("grow/emit"), &[Feature::TWIGS]),
            Program::ProbeTwigs => {
                self.growth("probe", wgsl!("grow/twigs"), wgsl!("grow/emit"), &[Feature::TWIGS, Feature::PROBE])
            }
            Program::RecordExpand => {
                self.growth("record", wgsl!("grow/expand"), wgsl!("grow/record"), &[Feature::RECORD])
            }
            Program::RecordTwigs => {
                self.growth("record", wgsl!("grow/twigs"), wgsl!("grow/record"), &[Feature::TWIGS, Feature::RECORD])
            }
            Program::Front(quads) => {
                self.quads(self.base.clone().features([(Feature::FRONT_PASS, true)]), quads, wgsl!("draw/deposit"))
            }
            Program::Ink(quads) => self.quads(self.base.clone(), quads, wgsl!("draw/deposit")),
        }
    }

    fn growth(&self, label: &'static str, main: &'static str, emit: &'static str, features: &[Feature]) -> Source {
        let source = self.base.clone().labelled(label).features(features.iter().map(|feature| (*feature, true)));
        let may_probe = source.has(Feature::PROBE) || (source.has(Feature::OCCLUDES) && !source.has(Feature::TWIGS));
        let any = |features: &[Feature]| features.iter().any(|feature| source.has(*feature));
        let draws_twigs =
            source.has(Feature::TWIGS) && !any(&[Feature::RECORD, Feature::WEBS, Feature::CLUMPS, Feature::RULE_WARP]);
        let inks_twigs = draws_twigs && !source.has(Feature::PROBE);
        // Twigs are sized for tufts, and would overflow their slots in a shader that had none.
        let has_tufts = source.has(Feature::TWIGS) && self.tuft_depth > 0;
        let marks_each_segment = any(&[Feature::BAUBLES, Feature::LIGHTS, Feature::NATIVE, Feature::ANGULAR]);
        let samples = (self.forecast.sampling.is_some() && !has_tufts) || may_probe;
        let keeps = self.has_reservoir && source.has(Feature::PROBE);
        let features = [
            (Feature::GROWS, true),
            (Feature::SAMPLED, samples),
            (Feature::SPREADS, samples && !keeps),
            (Feature::RESERVOIR, self.has_reservoir && source.has(Feature::TWIGS)),
            (Feature::TUFTS, has_tufts),
            (Feature::TRAILS, draws_twigs && self.forecast.has_trails && !marks_each_segment && !has_tufts),
            (
                Feature::SKIPS_HIDDEN,
                inks_twigs && self.forecast.is_dense && source.has(Feature::OCCLUDES) && !has_tufts,
            ),
        ];
        let source = source.features(features);
        let counts = [
            ("TWIG_SLOTS", self.tuning.twig_slots),
            ("TUFT_DEPTH", if has_tufts { self.tuft_depth } else { 0 }),
            ("TUFT_LOOPS", if has_tufts { self.tuft_depth - 1 } else { 0 }),
        ];
        let optional = |piece: &'static str, wanted: bool| if wanted { piece } else { "" };
        let pieces = [
            wgsl!("marks/project"),
            wgsl!("marks/order"),
            wgsl!("marks/paint"),
            wgsl!("marks/unfolding"),
            wgsl!("marks/wood"),
            wgsl!("marks/foliage"),
            wgsl!("marks/marks"),
            wgsl!("draw/occlusion"),
            wgsl!("draw/accumulate"),
            wgsl!("draw/bars"),
            wgsl!("draw/bounds"),
            optional(wgsl!("draw/splat"), source.has(Feature::TWIGS) && !source.has(Feature::PROBE)),
            optional(wgsl!("draw/probe"), may_probe),
            optional(wgsl!("draw/reservoir"), keeps),
            optional(wgsl!("draw/sites"), source.has(Feature::CELLS)),
            wgsl!("grow/common"),
            wgsl!("grow/sampling"),
            optional(wgsl!("grow/tufts"), has_tufts && !source.has(Feature::PROBE)),
            emit,
            main,
        ];
        let source = self.compute_constants(source).counts(counts).declare::<Generation>();
        let source = source.add_all([wgsl!("common/formula"), wgsl!("tree/node")]);
        source.add(self.rule.clone()).add(self.packing.wgsl()).add_all(pieces)
    }

    fn compute_constants(&self, source: Source) -> Source {
        let counts = [("WORKGROUP", self.tuning.workgroup), ("HIDES_UNIFORMS", self.tuning.hides_uniforms.into())];
        growth_constants(source).counts(counts)
    }

    /// A shader that draws bars and grows nothing.
    pub fn bars(&self, label: &'static str, features: &[(Feature, bool)], own: &[&'static str]) -> Source {
        let pieces = [wgsl!("marks/order"), wgsl!("draw/occlusion"), wgsl!("draw/accumulate"), wgsl!("draw/bars")];
        let source = self.base.clone().labelled(label).features(features.iter().copied());
        self.compute_constants(source).add_all(pieces).add_all(own.iter().copied())
    }

    /// Quads whose fragments go to the `deposit` of this text.
    fn quads(&self, source: Source, quads: Quads, deposit: &'static str) -> Source {
        let (label, instances, main) = match quads {
            Quads::Strokes => ("strokes", vec![Piece::instances::<Stroke>()], wgsl!("draw/stroke")),
            Quads::Sprites => ("sprites", vec![Piece::instances::<Sprite>()], wgsl!("draw/sprite")),
            Quads::Patches => {
                ("patches", vec![Piece::declaration::<Patch>(), Piece::instances::<Patch>()], wgsl!("draw/patch"))
            }
        };
        let source =
            source.labelled(label).counts([("OUTLINE_SIDE", OUTLINE_SIDE)]).numbers([("OUTLINE_REACH", OUTLINE_REACH)]);
        let cells = if source.has(Feature::CELLS) { [wgsl!("draw/site"), wgsl!("draw/cells")] } else { [""; 2] };
        let pieces = [
            wgsl!("common/noise"),
            wgsl!("marks/order"),
            wgsl!("draw/occlusion"),
            wgsl!("draw/accumulate"),
            wgsl!("draw/bounds"),
            wgsl!("draw/quad"),
            deposit,
            wgsl!("draw/paint"),
            if quads == Quads::Sprites && source.has(Feature::LEAVES) { wgsl!("draw/leaf") } else { "" },
        ];
        source.add_all(cells).add_all(pieces).add_all(instances).add(main)
    }

    /// The start of a shader that reads the accumulators at every pixel.
    pub fn reader(&self, features: &[(Feature, bool)]) -> Source {
        let pieces = [wgsl!("draw/site"), wgsl!("draw/occlusion"), wgsl!("common/screen"), wgsl!("compose/tree_light")];
        self.base.clone().features(features.iter().copied()).add_all(pieces)
    }

    /// The limbs of a reduced frame.
    pub fn limbs(&self) -> Source {
        self.quads(self.base.clone().features([(Feature::LIMBS, true)]), Quads::Strokes, wgsl!("compose/limbs"))
            .labelled("limbs")
    }
}

/// Adds what any shader that works on a tile needs, whatever the scene.
pub(crate) fn tile_preamble(source: Source) -> Source {
    source.counts([("DEPTH_BITS", DEPTH_BITS)]).declare::<Batch>().add(wgsl!("draw/tile"))
}

/// Adds what every shader of the tree starts with.
fn preamble(source: Source) -> Source {
    use stroke_flags::{COLLAR, FIXED_ORDER, JOINED, PIECE_SHIFT, POINTED, ROOT, ROUND_BASE, ROUND_TIP, WEB};
    let source = source.counts([
        ("ROUND_BASE", ROUND_BASE),
        ("ROUND_TIP", ROUND_TIP),
        ("JOINED", JOINED),
        ("POINTED", POINTED),
        ("WEB", WEB),
        ("FIXED_ORDER", FIXED_ORDER),
        ("COLLAR", COLLAR),
        ("ROOT", ROOT),
        ("PIECE_SHIFT", PIECE_SHIFT),
        ("MOST_PLOTS", MAX_FOREST_TREES as u32),
        ("PACES_A_ROUND", bark::PACES_A_ROUND),
        ("MOST_PACES", bark::MOST_PACES),
        ("FOREST_NUMBERS", 2 * MAX_FOREST_TREES as u32),
        ("SHAPE_LEAF", Shape::Leaf as u32),
        ("SHAPE_DOT", Shape::Dot as u32),
        ("SHAPE_BULB", Shape::Bulb as u32),
        ("SHAPE_CROSS", Shape::Cross as u32),
        ("SHAPE_CLUMP", Shape::Clump as u32),
        ("SHAPE_CELL", Shape::Cell as u32),
        ("ROW_SHIFT", ROW_SHIFT),
        ("FOLIAGE_ORDER", FOLIAGE_ORDER),
        ("TOP_ORDER", TOP_ORDER),
        ("WALK_PROBE", Walk::Probe as u32),
    ]);
    let source = source.numbers([
        ("FINE_WIDTH", FINE_WIDTH),
        ("ORDERS_PER_RADIUS", ORDERS_PER_RADIUS),
        ("CROSS_ARM", CROSS_ARM),
        ("COLLAR_LENGTH", COLLAR_LENGTH),
        ("PACES_A_WIDTH", bark::PACES_A_WIDTH),
        ("LAST_PACE", bark::LAST_PACE.into()),
        ("SNOW", SNOW.into()),
    ]);
    let source = tile_preamble(source).declare::<Stroke>().declare::<Sprite>().declare::<LightUniform>();
    let pieces = [
        wgsl!("common/math"),
        wgsl!("common/key"),
        wgsl!("tree/forest"),
        wgsl!("tree/slab"),
        wgsl!("light/maps"),
        wgsl!("light/shade"),
    ];
    source.add_all(pieces)
}

/// Adds the constants that the growth shaders share with the director.
pub(crate) fn queue_constants(source: Source) -> Source {
    source.numbers([("QUEUED_PIXELS_UNIT", counters::QUEUED_PIXELS_UNIT)]).counts([
        ("COUNT_CHILDREN", counters::CHILDREN as u32),
        ("COUNT_TWIGS", counters::TWIGS as u32),
        ("COUNT_LARGE_TWIGS", counters::LARGE_TWIGS as u32),
        ("COUNT_STROKES", counters::STROKES as u32),
        ("COUNT_SPRITES", counters::SPRITES as u32),
        ("COUNT_BARS", counters::BARS as u32),
        ("COUNT_TALLIES", counters::FIRST_TALLY as u32),
        ("TALLIES", counters::TALLIES as u32),
        ("TALLY_WORDS", counters::TALLY_WORDS as u32),
        ("SHUFFLED_RUN", SHUFFLED_RUN),
        ("WALK_SITES", Walk::Sites as u32),
        ("WALK_FRONT", Walk::Front as u32),
        ("WALK_INK", Walk::Ink as u32),
    ])
}

/// Adds the constants of the growth shaders.
fn growth_constants(source: Source) -> Source {
    let source = queue_constants(source).counts([
        ("PURPOSE_SWAY", purpose::SWAY),
        ("PURPOSE_FORMULA", purpose::FORMULA),
        ("PURPOSE_DRAWS", purpose::DRAWS),
        ("PURPOSE_SHIFT_X", purpose::SHIFT_X),
        ("PURPOSE_SHIFT_Y", purpose::SHIFT_Y),
        ("PURPOSE_TONE", purpose::TONE),
        ("PURPOSE_WIDTH", purpose::WIDTH),
        ("PURPOSE_PRUNE", purpose::PRUNE),
        ("PURPOSE_FOLLOW", purpose::FOLLOW),
        ("PURPOSE_LIGHT", purpose::LIGHT),
        ("PURPOSE_LIGHT_COLOR", purpose::LIGHT_COLOR),
        ("PURPOSE_LIFE", purpose::LIFE),
        ("PURPOSE_TINT", purpose::TINT),
        ("PURPOSE_LEAF", purpose::LEAF),
        ("KEPT_FRAMES", KEPT_FRAMES as u32),
        ("GRADIENT_STEPS", GRADIENT_STEPS as u32),
        ("PALETTE_NUMBERS", PALETTE_NUMBERS as u32),
        ("PARAMETER_VECTORS", PARAMETER_VECTORS as u32),
        ("TEXEL_SHIFT", TEXEL_COLUMNS.ilog2()),
        ("SITE_MARGIN", SITE_MARGIN),
    ]);
    source.numbers([
        ("MOST_SWELL", MOST_SWELL),
        ("MOST_COLLAR", MOST_COLLAR),
        ("MOST_PIECES", MOST_PIECES.into()),
        ("BLOB_WIDTH", BLOB_WIDTH),
        ("BLOB_LENGTH", BLOB_LENGTH),
        ("CROSS_FULLNESS", CROSS_ARM * (2.0 - CROSS_ARM)),
    ])
}
