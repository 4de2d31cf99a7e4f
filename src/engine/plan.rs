//! Everything about one picture of a tree that is decided before the GPU starts, and holds for all its tiles.

use super::axes;
use super::bounds::Bounds;
use super::dress::Dresser;
use super::head::{self, Head};
use super::packing::Packing;
use super::pilot::{self, DRAFT_LEAF_WIDTH, Detail, Forecast};
use super::shared::{self, MOST_SWELL, Plan};
use super::tuning::Tuning;
use super::twigs::{SPRIG_LEVELS, Twigs};
use crate::Result;
use crate::gpu::layout::Shared;
use crate::gpu::shader::{Source, wgsl};
use glam::DVec3;

/// One walk through the tree.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Pass {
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
pub(super) enum Program {
    Expand,
    Twigs,
    Strokes,
    Sprites,
    Blocks,
}

pub(crate) struct TreePlan {
    pub dresser: Dresser,
    pub forecast: Forecast,
    pub(super) numbers: Plan,
    pub(super) head: Head,
    pub(super) packing: Packing,
    /// The frontier, packed, and each segment's base in view space and reach.
    pub(super) root_words: Vec<u32>,
    pub(super) root_bounds: Vec<(DVec3, f64)>,
    pub(super) rule_numbers: Vec<[f32; 4]>,
    pub(super) generations: Vec<[f32; 4]>,
    pub(super) twigs: Twigs,
    /// The scene's flags and constants.
    base: Source,
    /// The rule and the scene's formulas.
    rule: String,
    workgroup: u32,
}

impl TreePlan {
    pub fn new(mut dresser: Dresser, detail: Detail, tuning: &Tuning) -> Result<Self> {
        let mut bounds = Bounds::new(&dresser);
        let forecast = pilot::forecast(&dresser, &bounds, detail)?;
        if dresser.outfit.has_leaves() && forecast.is_sampled() {
            bounds.overhang += MOST_SWELL * dresser.document.leaves.size.1 / 2.0;
        }
        dresser.grower.depth = forecast.last_generation;
        dresser.numbers.first_dot_generation = dresser.numbers.first_dot_generation.min(forecast.last_generation);
        let mut head = head::grow(&dresser, &bounds, forecast.sampling);
        head.marks.extend(axes::marks(&dresser).into_iter().map(|mark| (mark, 1.0)));

        let Dresser { document, grower, outfit, stage, camera, .. } = &dresser;
        let traits = grower.traits;
        let twigs = Twigs::new(&dresser, &bounds, &forecast, tuning);
        let (sampling, coarse) = (forecast.sampling, matches!(detail, Detail::Draft(_)) && !outfit.mono);
        let cell_radius = f64::from(dresser.numbers.cell_radius);
        let numbers = Plan {
            ornament_radius: bounds.ornament_radius as f32,
            overhang: bounds.overhang as f32,
            fine_length: tuning.fine_length as f32,
            twig_width: twigs.width as f32,
            twig_length: twigs.length as f32,
            twig_shrink: (1.0001 * traits.shrink.powi(twigs.levels as i32)) as f32,
            min_size: traits.min_size as f32,
            sample_size: sampling.map_or(0.0, |sampling| sampling.size as f32),
            always_sample_size: sampling.map_or(0.0, |sampling| sampling.always_size as f32),
            merge_size: sampling.filter(|_| forecast.merges).map_or(0.0, |sampling| sampling.merge_size as f32),
            sample_generation: sampling.map_or(u32::MAX, |sampling| sampling.generation),
            spread_depth: if coarse { 1.0 } else { f32::MAX },
            twig_leaf_width: if coarse { DRAFT_LEAF_WIDTH } else { twigs.width } as f32,
            last_generation: grower.depth,
            twig_levels: twigs.levels,
            twig_walk: twigs.walk,
            site_levels: (cell_radius / 4.1).log2().ceil().clamp(0.0, 16.0) as u32,
            ..dresser.numbers
        };

        let rule = grower.rule.shader();
        let base = Source::default().flags(rule.flags).flags(outfit.flags(document)).flags([
            ("SOLID", traits.solid),
            ("CURVED", traits.curved),
            ("BENT", traits.curved && !outfit.angular),
            ("WIND", grower.wind > 0.0),
            ("GROWING", document.motion.growth < 1.0),
            ("SAMPLED", sampling.is_some()),
            ("MERGES", forecast.merges),
            ("FOREST", !stage.stands.is_empty()),
            ("SHADOWS", stage.shadows.is_some()),
            ("TONE_FORMULA", grower.tone.is_some()),
            ("WIDTH_FORMULA", grower.width.is_some()),
        ]);
        let base = shared::preamble(base.counts([("PIXEL_WORDS", outfit.pixel_words())]));
        let constants = Source::default().counts(rule.constants.clone());
        let formulas = [(&grower.tone, "tone_formula"), (&grower.width, "width_formula")];
        let formulas: String =
            formulas.iter().filter_map(|(formula, name)| Some(formula.as_ref()?.wgsl(name))).collect();
        let rule_text = constants.flags(base.set_flags()).add(rule.source).add(&rule.functions).add(&formulas);

        let packing = Packing::new(&base);
        let mut root_words = Vec::new();
        head.frontier.iter().for_each(|(node, weight)| packing.pack(&dresser, node, *weight, &mut root_words));
        let root_bounds =
            head.frontier.drain(..).map(|(node, _)| (camera.view_point(node.base), bounds.reach(&dresser, &node)));
        let generations = bounds.generations.iter().zip(&dresser.leaf_tones).flat_map(|(bound, [first, rise])| {
            [[bound.span, bound.longest, bound.widest, bound.fixed_width], [*first, *rise, 0.0, 0.0]]
        });
        let single = |numbers: [f64; 4]| numbers.map(|number| number.clamp(-1e30, 1e30) as f32);
        Ok(Self {
            root_bounds: root_bounds.collect(),
            generations: generations.map(single).collect(),
            rule_numbers: rule.numbers.into_iter().map(single).collect(),
            rule: rule_text.text().to_owned(),
            workgroup: tuning.workgroup,
            dresser,
            forecast,
            numbers,
            head,
            packing,
            root_words,
            twigs,
            base,
        })
    }

    pub(super) fn passes(&self) -> Vec<Pass> {
        let passes =
            [(Pass::Sites, self.numbers.site_levels > 0), (Pass::Front, !self.dresser.outfit.mono), (Pass::Ink, true)];
        passes.into_iter().filter(|(_, needed)| *needed).map(|(pass, _)| pass).collect()
    }

    pub(super) fn source(&self, program: Program, pass: Pass) -> Source {
        let source = self.base.clone().flags([
            ("SITE_PASS", pass == Pass::Sites),
            ("FRONT_PASS", pass == Pass::Front),
            ("INK_PASS", pass == Pass::Ink),
            ("RECORD", pass == Pass::Record),
            ("TWIGS", program == Program::Twigs),
            ("SPRIG", self.twigs.sprig),
            ("WINDOW", self.twigs.window_levels > 0),
            ("DOTTED", program == Program::Twigs && self.twigs.dotted),
        ]);
        let source = source.add(wgsl!("common/ink"));
        let quads = |source: Source, instances: String, shader: &str| {
            let painted = source.add(wgsl!("common/noise")).add(wgsl!("common/quad")).add(wgsl!("common/paint"));
            painted.add(&instances).add(shader)
        };
        match program {
            Program::Strokes => quads(source, shared::Stroke::instance_declarations(), wgsl!("stroke")),
            Program::Sprites => {
                quads(source.add(wgsl!("common/site")), shared::Sprite::instance_declarations(), wgsl!("sprite"))
            }
            Program::Blocks => {
                quads(source.declare::<shared::Block>(), shared::Block::instance_declarations(), wgsl!("block"))
            }
            Program::Expand | Program::Twigs => {
                let levels = self.numbers.twig_levels;
                let source = shared::growth_constants(source).counts([
                    ("FAN", self.dresser.grower.traits.fan),
                    ("CAPS", self.dresser.outfit.caps),
                    ("WORKGROUP", self.workgroup),
                    ("TWIG_LEVELS", levels),
                    ("POINT_LEVELS", self.twigs.point_levels),
                    ("WINDOW_LEVELS", self.twigs.window_levels),
                    ("SPRIG_LEVELS", if self.twigs.sprig { SPRIG_LEVELS } else { 0 }),
                ]);
                let top = format!("#if TWIGS\nfn top_level(node: Node) {{ level_{levels}(node); }}\n#endif\n");
                let pieces = [
                    wgsl!("common/formula"),
                    wgsl!("common/node"),
                    &self.rule,
                    &self.packing.wgsl(),
                    wgsl!("splat"),
                    wgsl!("emit"),
                    wgsl!("sites"),
                    wgsl!("dress"),
                    wgsl!("foliage"),
                    wgsl!("grow"),
                    if self.twigs.sprig { wgsl!("sprig") } else { "" },
                    &top,
                ];
                pieces.into_iter().fold(source, Source::add)
            }
        }
    }

    /// The shader that reads the accumulators. The flags say what it writes.
    pub(super) fn resolve_source(&self, flags: &[(&'static str, bool)]) -> Source {
        let pieces = [wgsl!("common/site"), wgsl!("common/screen"), wgsl!("common/encode"), wgsl!("resolve")];
        pieces.into_iter().fold(self.base.clone().flags(flags.iter().copied()), Source::add)
    }
}
