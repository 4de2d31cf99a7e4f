//! The text of a tree's shaders: which files make up each, cut down to what the scene uses.
//!
//! Only [`Shaders::grow`] and [`Shaders::tufts`] hold the rule. Every walk of a scene, for its shadows as for its picture,
//! runs the same ones.

use super::constants::constants;
use super::packing::Packing;
use super::tufts::Tufts;
use super::uniforms::{Batch, LightUniform, List, Step, Tile, Walk};
use crate::engine::marks::Marker;
use crate::engine::marks::instances::{Patch, Sprite, Stroke};
use crate::engine::marks::records::{Bar, FoliageRecord, WoodRecord};
use crate::engine::setup::View;
use crate::engine::setup::appearance::{Accumulator, Appearance};
use crate::engine::tuning::Tuning;
use crate::gpu::pipelines::{Blend, Recipe};
use crate::wgsl::parameters::Parameters;
use crate::wgsl::uniforms::Uniforms;
use crate::wgsl::{Feature, Piece, Source, wgsl};
use std::sync::Arc;
use wgpu::TextureFormat;

pub(crate) const OPAQUE_DEPTHS: TextureFormat = TextureFormat::Depth32Float;
/// The ink's quads write only to storage, but a pass must have a target.
pub(crate) const BLANK: TextureFormat = TextureFormat::R8Unorm;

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
    Grow,
    Tufts,
    ShadeWood,
    ShadeFoliage,
    MarkSites,
    /// These two take bars.
    Probe,
    Splat,
    Prepass(Quads),
    Ink(Quads),
}

pub(crate) struct Shaders {
    pub packing: Packing,
    pub parameters: Parameters,
    /// The scene's features, constants and uniforms.
    base: Source,
    /// The rule and the scene's formulas.
    rule: Piece,
    appearance: Appearance,
    pub tufts: Option<Tufts>,
}

fn features(view @ View { document, grower, appearance, setup, .. }: &View, tuning: &Tuning) -> Source {
    let (traits, unfolds) = (grower.traits, grower.traits.whole_size.is_some());
    Source::new("tree").features(appearance.features(document)).features([
        (Feature::SOLID, traits.solid),
        (Feature::CURVED, traits.curved),
        (Feature::GIVEN, traits.given),
        (Feature::JOINTED, traits.jointed),
        (Feature::UNEVEN_SEGMENTS, traits.uneven),
        (Feature::STREAMED, traits.streamed),
        (Feature::BENT, traits.curved && !appearance.angular),
        (Feature::COLLARS, view.has_collars()),
        (Feature::PACED_BARK, view.has_paced_bark()),
        (Feature::CLOSE_BARK, unfolds || view.stage.focus.is_some()),
        (Feature::WIND, grower.wind > 0.0),
        (Feature::GROWING, document.motion.growth < 1.0),
        (Feature::WIDE_ATOMICS, tuning.wide_atomics),
        (Feature::WIDE_WORDS, tuning.wide_words),
        (Feature::FOREST, setup.has_forest()),
        (Feature::LAMPS, setup.lamps().is_some()),
        (Feature::WORLD, setup.world.is_some()),
        (Feature::UNFOLDS, unfolds),
        // A world's maps of light then share the picture's kernels.
        (Feature::SLAB, view.camera.framing.slab.is_some() || setup.world.is_some()),
        (Feature::TONE_FORMULA, grower.tone.is_some()),
        (Feature::WIDTH_FORMULA, grower.width.is_some()),
    ])
}

/// Adds what any shader that works on a tile needs, whatever the scene.
pub(crate) fn tile_preamble(source: Source) -> Source {
    source.add(constants()).declare::<Tile>().add_all([wgsl!("draw/tile"), wgsl!("draw/overlay")])
}

/// For a file that replaces a `#default`. Any other can always be added, since a shader keeps only what it uses.
fn optional(text: &'static str, is_wanted: bool) -> &'static str {
    if is_wanted { text } else { "" }
}

fn lighting(source: Source) -> Source {
    source.declare::<LightUniform>().add_all([
        wgsl!("common/instances"),
        wgsl!("light/maps"),
        wgsl!("world/haze"),
        wgsl!("light/shade"),
    ])
}

impl Shaders {
    pub(super) fn new(
        marker: &Marker,
        (tufts, keeps): (Option<Tufts>, bool),
        uniforms: &Uniforms,
        tuning: &Tuning,
    ) -> Self {
        let view @ View { grower, appearance, .. } = &marker.view;
        let rule = grower.rule.shader();
        let formulas = [(&grower.tone, "tone_formula"), (&grower.width, "width_formula")];
        let formulas: String =
            formulas.iter().filter_map(|(formula, name)| Some(formula.as_ref()?.wgsl(name))).collect();
        let packing = Packing::new(marker, &rule.words, tuning.wide_words, keeps);
        let text = rule.own.add(rule.parameters.wgsl()).add(rule.text).add(formulas).add(packing.wgsl());
        let counts = [
            ("FAN", grower.traits.fan),
            ("WORKGROUP", tuning.workgroup),
            ("RELOADS_PARENTS", tuning.reloads_parents.into()),
            ("HIDES_UNIFORMS", tuning.hides_uniforms.into()),
        ];
        // A kept tree needs no new shader when the wind rises.
        let may_sway = keeps && grower.traits.sways && view.document.motion.wind > 0.0;
        let base = uniforms.declare(tile_preamble(
            features(view, tuning).features([(Feature::KEEPS, keeps), (Feature::WIND, may_sway)]).counts(counts),
        ));
        Self {
            packing,
            parameters: rule.parameters,
            base: base.add_all([
                wgsl!("common/math"),
                wgsl!("common/key"),
                wgsl!("common/tables"),
                wgsl!("common/view"),
            ]),
            rule: Piece::Nested(Arc::new(text)),
            appearance: *appearance,
            tufts,
        }
    }

    pub fn has_tufts(&self) -> bool {
        self.tufts.is_some()
    }

    pub fn recipe(&self, program: Program) -> Recipe {
        match program {
            Program::Grow => Recipe::compute(self.grow()),
            Program::Tufts => Recipe::compute(self.tufts()),
            Program::ShadeWood => Recipe::compute(self.shade_wood()),
            Program::ShadeFoliage => Recipe::compute(self.shade_foliage()),
            Program::MarkSites => Recipe::compute(self.mark_sites()),
            Program::Probe => Recipe::compute(self.probe()),
            Program::Splat => Recipe::compute(self.accumulator(self.each_bar("splat")).add(wgsl!("draw/splat"))),
            Program::Prepass(quads) => {
                let source = self.base("prepass").features([(Feature::PREPASS, true)]);
                self.quads(
                    source.add_all([wgsl!("common/noise"), wgsl!("draw/ink"), wgsl!("draw/prepass")]),
                    quads,
                    (OPAQUE_DEPTHS, Blend::Nothing),
                )
            }
            Program::Ink(quads) => {
                let source = self.surfaces(self.accumulator(self.base("quads")), quads);
                self.quads(source.add(wgsl!("draw/deposit")), quads, (BLANK, Blend::Nothing))
            }
        }
    }

    /// What every shader of the tree starts with.
    pub fn base(&self, label: &'static str) -> Source {
        self.base.clone().labelled(label)
    }

    /// The start of a kernel that reads a queue.
    fn kernel(&self, label: &'static str) -> Source {
        self.base(label).declare::<Walk>().declare::<List>().declare::<Step>().add(wgsl!("grow/queues"))
    }

    /// The start of a kernel that runs the rule.
    fn growth(&self, label: &'static str) -> Source {
        self.kernel(label).stores::<WoodRecord>("store_wood", "wood_queue").add(self.rule.clone()).add_all([
            wgsl!("common/formula"),
            wgsl!("common/instances"),
            wgsl!("tree/node"),
            wgsl!("tree/defaults"),
            wgsl!("grow/nodes"),
            wgsl!("grow/unfolding"),
            wgsl!("grow/limb"),
            wgsl!("grow/sampling"),
        ])
    }

    fn grow(&self) -> Source {
        let source = self.growth("grow");
        source.stores::<FoliageRecord>("store_foliage", "foliage_queue").add_all([
            wgsl!("common/palettes"),
            wgsl!("draw/hi_z"),
            wgsl!("grow/foliage"),
            optional(wgsl!("grow/webs"), self.appearance.webs),
            optional(wgsl!("grow/tuft_roots"), self.has_tufts()),
            wgsl!("grow/grow"),
        ])
    }

    fn tufts(&self) -> Source {
        let Tufts { depth, stems, .. } = self.tufts.unwrap_or_default();
        let counts = [
            ("TUFT_DEPTH", depth),
            ("TUFT_LOOPS", depth.saturating_sub(1)),
            ("TUFT_STEMS", stems),
            ("TUFT_STAGES", stems + 1),
        ];
        let source = self.growth("tufts").counts(counts);
        let ends = if depth == 0 { wgsl!("grow/paths") } else { wgsl!("grow/tufts") };
        if self.appearance.mono { self.accumulator(source) } else { source }.add_all([ends, wgsl!("grow/stems")])
    }

    /// The start of a kernel that turns records into marks.
    fn shading(&self, label: &'static str) -> Source {
        let source = lighting(self.kernel(label)).stores_instances::<Stroke>("store_stroke", "strokes");
        source.stores_instances::<Sprite>("store_sprite", "sprites").stores::<Bar>("store_bar", "bars").add_all([
            wgsl!("common/palettes"),
            wgsl!("draw/hi_z"),
            wgsl!("draw/bounds"),
            wgsl!("shade/bars"),
        ])
    }

    /// For a kept tree, such a kernel makes points in their place.
    fn keeping(&self, source: Source, kernel: &'static str) -> Source {
        let files = [wgsl!("kept/point"), wgsl!("kept/staging"), wgsl!("kept/keep"), kernel];
        if self.packing.keeps { source.declare::<Batch>().add_all(files) } else { source }
    }

    fn shade_wood(&self) -> Source {
        let source = self.shading("shade wood").loads::<WoodRecord>("load_wood", "wood_queue");
        self.keeping(source.add(wgsl!("shade/wood")), wgsl!("kept/keep_wood"))
    }

    fn reading_foliage(&self, source: Source) -> Source {
        let sites = optional(wgsl!("draw/sites"), self.appearance.cells.is_some());
        source.loads::<FoliageRecord>("load_foliage", "foliage_queue").add(sites)
    }

    fn shade_foliage(&self) -> Source {
        let source = self.reading_foliage(self.shading("shade foliage"));
        self.keeping(source.add_all([wgsl!("shade/leaf"), wgsl!("shade/foliage")]), wgsl!("kept/keep_foliage"))
    }

    fn mark_sites(&self) -> Source {
        self.reading_foliage(self.kernel("mark sites")).add(wgsl!("draw/mark_sites"))
    }

    fn each_bar(&self, label: &'static str) -> Source {
        self.kernel(label).loads::<Bar>("load_bar", "bars").add(wgsl!("draw/each_bar"))
    }

    fn probe(&self) -> Source {
        self.each_bar("probe").add_all([wgsl!("draw/ink"), wgsl!("draw/probe")])
    }

    /// Adds the files that define `add_ink`.
    pub fn accumulator(&self, source: Source) -> Source {
        let source = source.add(wgsl!("draw/ink"));
        let clumps = optional(wgsl!("draw/clumps"), self.appearance.clumps.is_some());
        match self.appearance.accumulator() {
            Accumulator::Mono => source.add(wgsl!("draw/mono")),
            Accumulator::Shadows => source.add(wgsl!("light/cast_shadow")),
            Accumulator::Density(_) => source.add(wgsl!("light/cast_density")),
            Accumulator::Layers => source.add_all([wgsl!("draw/occlusion"), wgsl!("draw/layers"), clumps]),
        }
    }

    /// Adds the light and the patterns that vary over these quads.
    pub fn surfaces(&self, source: Source, quads: Quads) -> Source {
        let has_color = self.appearance.casts.is_none();
        let bark = has_color && self.appearance.lit && quads != Quads::Sprites;
        let veins = has_color && self.appearance.has_leaves() && quads != Quads::Strokes;
        let patterns = [optional(wgsl!("draw/bark"), bark), optional(wgsl!("draw/veins"), veins)];
        lighting(source).add_all([wgsl!("common/noise"), wgsl!("draw/bark_patterns")]).add_all(patterns)
    }

    /// Quads whose fragments go to the `deposit` of a source.
    pub fn quads(&self, source: Source, quads: Quads, (format, blend): (TextureFormat, Blend)) -> Recipe {
        let source = source.declare::<List>().declare::<Step>().declare::<Stroke>().declare::<Sprite>();
        let source = source.add_all([wgsl!("draw/bounds"), wgsl!("draw/quad"), wgsl!("draw/surface")]);
        match quads {
            Quads::Strokes => {
                Recipe::instanced::<Stroke>(source.add_all([wgsl!("draw/joints"), wgsl!("draw/stroke")]), format, blend)
            }
            Quads::Patches => {
                Recipe::instanced::<Patch>(source.declare::<Patch>().add(wgsl!("draw/patch")), format, blend)
            }
            Quads::Sprites => {
                let source = source.add_all([wgsl!("draw/cells"), wgsl!("draw/leaf"), wgsl!("draw/sprite")]);
                Recipe::instanced::<Sprite>(source, format, blend)
            }
        }
    }

    /// The start of a shader that reads the accumulators at every pixel, or that finds them empty.
    pub fn reader(&self, label: &'static str, is_empty: bool) -> Source {
        let source = self.base(label).add_all([wgsl!("common/screen"), wgsl!("compose/tree_light")]);
        match self.appearance.mono {
            _ if is_empty => source,
            true => source.add(wgsl!("compose/mono_light")),
            false => source.add_all([wgsl!("draw/occlusion"), wgsl!("compose/layered_light")]),
        }
    }
}
