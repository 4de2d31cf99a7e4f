//! Everything about one picture of a tree that is decided before the GPU starts, and holds for all its tiles.

use super::ancestors::{self, Ancestors};
use super::bounds::Bounds;
use super::forecast::{self, DRAFT_LEAF_WIDTH, Detail, Forecast};
use super::shaders::{Pass, Shaders};
use super::twigs::Twigs;
use super::uniforms::{Backdrop, SamplingUniform, Tiers};
use crate::Result;
use crate::engine::marks::instances::MOST_SWELL;
use crate::engine::marks::{Marker, axes};
use crate::engine::setup::View;
use crate::engine::tuning::Tuning;
use crate::schema::color::gradient;
use crate::wgsl::uniforms::Uniforms;
use glam::DVec3;

pub(crate) struct TreePlan {
    pub marker: Marker,
    pub forecast: Forecast,
    pub ancestors: Ancestors,
    pub twigs: Twigs,
    pub backdrop: Backdrop,
    pub uniforms: Uniforms,
    pub shaders: Shaders,
    /// The frontier, packed, and each segment's base in view space and reach.
    pub root_words: Vec<u32>,
    pub root_bounds: Vec<(DVec3, f64)>,
    pub generations: Vec<[f32; 4]>,
}

impl TreePlan {
    pub fn new(mut marker: Marker, detail: Detail, tuning: &Tuning) -> Result<Self> {
        let mut bounds = Bounds::new(&marker);
        let forecast = forecast::forecast(&marker, &bounds, detail)?;
        if marker.view.appearance.has_leaves() && forecast.is_sampled() {
            bounds.overhang += MOST_SWELL * marker.view.document.leaves.size.1 / 2.0;
        }
        marker.view.grower.depth = forecast.last_generation;
        let mut ancestors = ancestors::grow(&marker, &bounds, forecast.sampling);
        ancestors.marks.extend(axes::marks(&marker.view).into_iter().map(|mark| (mark, 1.0)));

        let view @ View { document, grower, appearance, camera, .. } = &marker.view;
        let twigs = Twigs::new(view, &bounds, &forecast, tuning);
        let (sampling, coarse) = (forecast.sampling, matches!(detail, Detail::Draft(_)) && !appearance.mono);
        let tiers = Tiers {
            ornament_radius: bounds.ornament_radius as f32,
            overhang: bounds.overhang as f32,
            fine_length: tuning.fine_length as f32,
            twig_width: twigs.width as f32,
            twig_length: twigs.length as f32,
            twig_leaf_width: if coarse { DRAFT_LEAF_WIDTH } else { twigs.width } as f32,
            twig_shrink: (1.0001 * grower.traits.shrink.powi(twigs.levels as i32)) as f32,
            min_size: grower.traits.min_size as f32,
            twig_levels: twigs.levels,
            twig_walk: twigs.walk,
        };
        let sampling = SamplingUniform {
            sample_size: sampling.map_or(0.0, |sampling| sampling.size as f32),
            always_sample_size: sampling.map_or(0.0, |sampling| sampling.always_size as f32),
            merge_size: sampling.filter(|_| forecast.merges).map_or(0.0, |sampling| sampling.merge_size as f32),
            sample_generation: sampling.map_or(u32::MAX, |sampling| sampling.generation),
            spread_depth: if coarse { 1.0 } else { f32::MAX },
        };
        let backdrop = Backdrop {
            background: view.background().to_array(),
            fringe_color: if appearance.has_leaves() {
                gradient(&document.leaves.colors, 0.5)
            } else {
                marker.wood.color
            },
        };
        let uniforms = Uniforms::default()
            .with("camera", &camera.uniform())
            .with("growth", &view.uniform())
            .with("shading", &marker.paint.shading)
            .with("ordering", &marker.ordering)
            .with("wood", &marker.wood)
            .with("foliage", &marker.foliage)
            .with("backdrop", &backdrop)
            .with("sampling", &sampling)
            .with("tiers", &tiers);
        let shaders = Shaders::new(&marker, &forecast, twigs, &uniforms, tuning);

        let mut root_words = Vec::new();
        ancestors
            .frontier
            .iter()
            .for_each(|(node, weight)| shaders.packing.pack(&marker, node, *weight, &mut root_words));
        let root_bounds =
            ancestors.frontier.drain(..).map(|(node, _)| (camera.view_point(node.base), bounds.reach(view, &node)));
        let generations = bounds.generations.iter().zip(&marker.leaf_tones).flat_map(|(bound, [first, rise])| {
            [[bound.span, bound.longest, bound.widest, bound.fixed_width], [*first, *rise, 0.0, 0.0]]
        });
        let single = |numbers: [f64; 4]| numbers.map(|number| number.clamp(-1e30, 1e30) as f32);
        Ok(Self {
            root_bounds: root_bounds.collect(),
            generations: generations.map(single).collect(),
            marker,
            forecast,
            ancestors,
            twigs,
            backdrop,
            uniforms,
            shaders,
            root_words,
        })
    }

    pub(crate) fn passes(&self) -> Vec<Pass> {
        let passes = [
            (Pass::Sites, self.marker.foliage.site_levels > 0),
            (Pass::Front, !self.marker.view.appearance.mono),
            (Pass::Ink, true),
        ];
        passes.into_iter().filter(|(_, needed)| *needed).map(|(pass, _)| pass).collect()
    }
}
