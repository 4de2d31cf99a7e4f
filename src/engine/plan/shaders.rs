//! The text of a tree's shaders, cut down to what its scene uses.

use super::forecast::Forecast;
use super::packing::Packing;
use super::twigs::{SPRIG_LEVELS, Twigs};
use super::uniforms::{Batch, SITE_MARGIN, counters};
use crate::engine::marks::Marker;
use crate::engine::marks::instances::{
    CROSS_ARM, FINE_SPRITE, FINE_WIDTH, MOST_SWELL, Patch, Shape, Sprite, Stroke, TWIG_SPAN, stroke_flags,
};
use crate::engine::marks::order::LEAST_EMPHASIS;
use crate::engine::marks::paint::{GRADIENT_STEPS, PALETTE_NUMBERS};
use crate::engine::setup::View;
use crate::engine::setup::terrain::MAX_FOREST_TREES;
use crate::engine::tuning::Tuning;
use crate::rule::key::purpose;
use crate::wgsl::layout::Shared;
use crate::wgsl::parameters::{PARAMETER_VECTORS, Parameters};
use crate::wgsl::uniforms::Uniforms;
use crate::wgsl::{Feature, Source, wgsl};

/// One walk through the tree.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Pass {
    /// Marks where Voronoi sites are.
    Sites,
    /// Finds each pixel's nearest opaque mark.
    Front,
    /// Adds every mark's ink.
    Ink,
    /// Queues every segment as a stroke, to be read back.
    Record,
}

/// One of the tree's pipelines.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Program {
    Expand,
    Twigs,
    Strokes,
    Sprites,
    Patches,
}

pub(crate) struct Shaders {
    pub packing: Packing,
    pub parameters: Parameters,
    /// The scene's features, constants and uniforms.
    base: Source,
    /// The rule and the scene's formulas.
    rule: String,
    twigs: Twigs,
    workgroup: u32,
}

impl Shaders {
    pub(super) fn new(
        marker: &Marker,
        forecast: &Forecast,
        twigs: Twigs,
        uniforms: &Uniforms,
        tuning: &Tuning,
    ) -> Self {
        let View { document, grower, appearance, setup, .. } = &marker.view;
        let (rule, traits) = (grower.rule.shader(), grower.traits);
        let features = Source::new("tree").features(rule.needs.iter().map(|need| (*need, true)));
        let features = features.features(appearance.features(document)).features([
            (Feature::SOLID, traits.solid),
            (Feature::CURVED, traits.curved),
            (Feature::BENT, traits.curved && !appearance.angular),
            (Feature::WIND, grower.wind > 0.0),
            (Feature::GROWING, document.motion.growth < 1.0),
            (Feature::SAMPLED, forecast.sampling.is_some()),
            (Feature::MERGES, forecast.merges),
            (Feature::FOREST, !setup.forest.is_empty()),
            (Feature::SHADOWS, marker.paint.light.is_some()),
            (Feature::TONE_FORMULA, grower.tone.is_some()),
            (Feature::WIDTH_FORMULA, grower.width.is_some()),
        ]);
        let formulas = [(&grower.tone, "tone_formula"), (&grower.width, "width_formula")];
        let formulas: String =
            formulas.iter().filter_map(|(formula, name)| Some(formula.as_ref()?.wgsl(name))).collect();
        let text = rule.own.with_features_of(&features).add(&rule.parameters.wgsl()).add(rule.text).add(&formulas);
        let counts = [
            ("PIXEL_WORDS", appearance.pixel_words()),
            ("FAN", traits.fan),
            ("CAPS", stroke_flags::of(appearance.caps)),
        ];
        Self {
            packing: Packing::new(&features),
            parameters: rule.parameters,
            base: preamble(features.counts(counts)).add(&uniforms.wgsl()),
            rule: text.text().to_owned(),
            twigs,
            workgroup: tuning.workgroup,
        }
    }

    pub(crate) fn source(&self, program: Program, pass: Pass) -> Source {
        let label = match program {
            Program::Expand => "expand",
            Program::Twigs => "twigs",
            Program::Strokes => "strokes",
            Program::Sprites => "sprites",
            Program::Patches => "patches",
        };
        let source = self.base.clone().labelled(label).features([
            (Feature::SITE_PASS, pass == Pass::Sites),
            (Feature::FRONT_PASS, pass == Pass::Front),
            (Feature::INK_PASS, pass == Pass::Ink),
            (Feature::RECORD, pass == Pass::Record),
            (Feature::TWIGS, program == Program::Twigs),
            (Feature::SPRIG, self.twigs.sprig),
            (Feature::WINDOW, self.twigs.window_levels > 0),
            (Feature::DOTTED, program == Program::Twigs && self.twigs.dotted),
        ]);
        let source = source.add(wgsl!("draw/ink"));
        let quads = |source: Source, instances: String, shader: &str| {
            let painted = source.add(wgsl!("common/noise")).add(wgsl!("draw/quad")).add(wgsl!("draw/paint"));
            painted.add(&instances).add(shader)
        };
        match program {
            Program::Strokes => quads(source, Stroke::instance_declarations(), wgsl!("draw/stroke")),
            Program::Sprites => {
                quads(source.add(wgsl!("draw/site")), Sprite::instance_declarations(), wgsl!("draw/sprite"))
            }
            Program::Patches => quads(source.declare::<Patch>(), Patch::instance_declarations(), wgsl!("draw/patch")),
            Program::Expand | Program::Twigs => {
                let levels = self.twigs.levels;
                let source = growth_constants(source).counts([
                    ("WORKGROUP", self.workgroup),
                    ("TWIG_LEVELS", levels),
                    ("POINT_LEVELS", self.twigs.point_levels),
                    ("WINDOW_LEVELS", self.twigs.window_levels),
                    ("SPRIG_LEVELS", if self.twigs.sprig { SPRIG_LEVELS } else { 0 }),
                ]);
                let top = format!("#if TWIGS\nfn top_level(node: Node) {{ level_{levels}(node); }}\n#endif\n");
                let pieces = [
                    wgsl!("common/formula"),
                    wgsl!("tree/node"),
                    &self.rule,
                    &self.packing.wgsl(),
                    wgsl!("draw/splat"),
                    wgsl!("grow/emit"),
                    wgsl!("draw/sites"),
                    wgsl!("marks/wood"),
                    wgsl!("marks/foliage"),
                    wgsl!("grow/grow"),
                    if self.twigs.sprig { wgsl!("grow/sprig") } else { "" },
                    &top,
                ];
                pieces.into_iter().fold(source, Source::add)
            }
        }
    }

    /// The shader that reads the accumulators. The features say what it writes.
    pub(crate) fn resolve_source(&self, features: &[(Feature, bool)]) -> Source {
        let pieces = [wgsl!("draw/site"), wgsl!("common/screen"), wgsl!("compose/encode"), wgsl!("compose/resolve")];
        pieces.into_iter().fold(self.base.clone().labelled("resolve").features(features.iter().copied()), Source::add)
    }
}

/// Adds what every shader of the tree starts with.
fn preamble(source: Source) -> Source {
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
    let source = source.declare::<Batch>().declare::<Stroke>().declare::<Sprite>();
    source.add(wgsl!("common/math")).add(wgsl!("common/key"))
}

/// Adds the constants of the growth shaders.
fn growth_constants(source: Source) -> Source {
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
        ("PARAMETER_VECTORS", PARAMETER_VECTORS as u32),
        ("FOREST_NUMBERS", 2 * MAX_FOREST_TREES as u32),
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
