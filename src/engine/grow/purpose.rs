//! Why a tree is walked, and what follows from that: which marks are wanted, and which shaders take them.

use crate::engine::marks::instances::FINE_WIDTH;
use crate::engine::plan::TreePlan;
use crate::engine::plan::forecast::Detail;
use crate::engine::plan::sampling::Sampling;
use crate::engine::plan::shaders::{Program, Quads};
use crate::engine::plan::uniforms::{Tier, Walk};
use crate::engine::setup::appearance::Accumulator;

/// A leaf of fewer pixels across than this covers too few of them whole to be worth a depth prepass.
const PREPASS_LEAF_WIDTH: f32 = 2.0;

/// A tile takes those that it needs in this order.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// Marks where Voronoi sites are.
    Sites,
    /// Samples who is in front, on a thinned tree. Its quads are the depth prepass.
    Probe,
    /// Adds every mark to the accumulators.
    Ink,
    /// Takes the place of the others, and brings every mark to the host as a quad.
    ReadBack,
    /// Takes their place too, and makes the points of a kept tree.
    Keep,
}

impl Purpose {
    /// All but the window.
    pub fn settings(self, plan: &TreePlan) -> Walk {
        let (is_probe, hides) = (self == Self::Probe, plan.occludes() && self == Self::Ink);
        // The cube of sky light is so coarse that only the host's marks need quads.
        let is_cube = matches!(plan.accumulator(), Accumulator::Density(_));
        let tier = match self {
            Self::ReadBack => Tier::AllQuads,
            _ if is_probe || is_cube => Tier::AllBars,
            _ => Tier::BySize,
        };
        Walk {
            probe_threshold: if is_probe { plan.forecast.probe } else { Sampling::NEVER }.threshold(&plan.marker.view),
            least_wood: if is_probe { FINE_WIDTH as f32 } else { 0.0 },
            least_foliage: if is_probe { plan.tiers.leaf_width.max(PREPASS_LEAF_WIDTH) } else { 0.0 },
            makes_quads: (!is_cube && self != Self::Keep).into(),
            tier: tier as u32,
            makes_tufts: (self == Self::Ink && plan.shaders.has_tufts()).into(),
            thins_wood: (self != Self::ReadBack).into(),
            hides_marks: hides.into(),
            hides_subtrees: (hides && plan.detail != Detail::Exact).into(),
            ..Walk::default()
        }
    }

    /// Whether this walk's segments count as the picture's.
    pub fn counts_segments(self, plan: &TreePlan) -> bool {
        matches!(self, Self::ReadBack | Self::Keep)
            || self == if plan.is_probed_whole() { Self::Probe } else { Self::Ink }
    }

    /// Whether the last walk's records would serve it.
    pub fn may_replay(self, plan: &TreePlan) -> bool {
        self == Self::Ink && plan.is_probed_whole()
    }

    /// For the records of wood, and of foliage.
    pub fn record_programs(self) -> [Option<Program>; 2] {
        match self {
            Self::Sites => [None, Some(Program::MarkSites)],
            _ => [Some(Program::ShadeWood), Some(Program::ShadeFoliage)],
        }
    }

    pub fn bar_program(self) -> Option<Program> {
        match self {
            Self::Probe => Some(Program::Probe),
            Self::Ink => Some(Program::Splat),
            _ => None,
        }
    }

    /// A shadow map takes its quads by the depth test.
    pub fn quad_program(self, plan: &TreePlan) -> Option<fn(Quads) -> Program> {
        match (self, plan.accumulator()) {
            (Self::Probe, _) | (Self::Ink, Accumulator::Shadows) => Some(Program::Prepass),
            (Self::Ink, _) => Some(Program::Ink),
            _ => None,
        }
    }
}
