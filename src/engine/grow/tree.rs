//! A plan with its numbers on the GPU, and its shaders bound to them.

use super::director::Director;
use super::queues::{Capacity, Queues};
use super::tables;
use crate::Result;
use crate::engine::Context;
use crate::engine::draw::light::LightMaps;
use crate::engine::draw::occluders::Occluders;
use crate::engine::draw::targets::Targets;
use crate::engine::plan::TreePlan;
use crate::engine::plan::constants::COUNTER_BYTES;
use crate::engine::plan::shaders::{Program, Quads};
use crate::engine::plan::uniforms::{Step, Tile, Walk};
use crate::engine::tuning::Budget;
use crate::gpu::bindings::Resources;
use crate::gpu::pipelines::{Bound, Recipe};
use std::cell::RefCell;
use std::collections::HashMap;
use wgpu::BufferUsages as Usage;

pub(crate) struct GpuTree {
    pub plan: TreePlan,
    pub targets: Targets,
    /// All that its shaders read and write.
    pub resources: Resources,
    pub(super) queues: Queues,
    pub(super) director: Director,
    pub(super) counters: wgpu::Buffer,
    /// The uniforms of each tile, each walk and each step.
    pub(super) tile: wgpu::Buffer,
    pub(super) walk: wgpu::Buffer,
    pub(super) step: wgpu::Buffer,
    pub(super) occluders: Option<Occluders>,
    /// Draws the depths of a world's land, before anything else in a tile.
    pub land: Option<Bound>,
    /// The plan's guests, which are taken out of it.
    pub(super) guests: Vec<Self>,
    /// Each is bound when it is first needed.
    programs: RefCell<HashMap<Program, Bound>>,
    /// Whether the accumulators may hold anything. After a tile, whether any of the tree is in it.
    pub has_ink: bool,
}

impl GpuTree {
    /// The pipelines that the forecast expects a plan to need, in the order in which it will.
    pub fn expected(plan: &TreePlan) -> Vec<Recipe> {
        let (forecast, occludes) = (&plan.forecast, plan.occludes());
        let programs = [
            (Program::Grow, true),
            (Program::Tufts, plan.shaders.has_tufts()),
            (Program::ShadeWood, true),
            (Program::ShadeFoliage, forecast.marks.y > 0.0),
            (Program::Prepass(Quads::Strokes), occludes),
            (Program::Prepass(Quads::Sprites), occludes && forecast.shaped_marks.y > 0.0),
            (Program::Probe, occludes),
            (Program::Splat, forecast.marks != forecast.shaped_marks),
            (Program::Ink(Quads::Strokes), true),
            (Program::Ink(Quads::Sprites), forecast.shaped_marks.y > 0.0),
        ];
        let recipes = programs
            .into_iter()
            .filter(|(_, is_expected)| *is_expected)
            .map(|(program, _)| plan.shaders.recipe(program));
        let occluders = Occluders::recipes().into_iter().filter(|_| occludes);
        recipes.chain(occluders).chain(plan.guests.iter().flat_map(Self::expected)).collect()
    }

    pub fn new(
        context: &Context<'_>,
        mut plan: TreePlan,
        (budget, queues, targets): (&Budget, Queues, Targets),
        light: &LightMaps,
    ) -> Result<Self> {
        let (gpu, capacity) = (context.gpu, Capacity::new(&plan, budget)?);
        let guest = |(index, plan): (usize, TreePlan)| {
            Self::new(context, plan, (budget, queues.clone(), targets.clone()), &light.of_guest(index))
        };
        let guests = std::mem::take(&mut plan.guests).into_iter().enumerate().map(guest).collect::<Result<_>>()?;
        let [tile, walk, step] =
            [("tile", size_of::<Tile>()), ("walk", size_of::<Walk>()), ("step", size_of::<Step>())]
                .map(|(label, bytes)| gpu.buffer(label, bytes as u64, Usage::UNIFORM | Usage::STORAGE));
        let counters = gpu.buffer("counters", COUNTER_BYTES, Usage::STORAGE);
        let shared = Resources::default().buffer("counters", &counters).buffer("stored_step", &step);
        let work = shared.clone().buffer("stored_tile", &tile).buffer("stored_walk", &walk);
        let resources = tables::upload(gpu, &plan)
            .and(&work)
            .and(&queues.resources())
            .and(&targets.resources())
            .and(&light.resources());
        Ok(Self {
            guests,
            director: Director::new(context, &plan, &capacity, shared),
            occluders: plan
                .occludes()
                .then(|| Occluders::new(context, &targets, &resources, plan.marker.ordering.usual(&plan.marker.view))),
            land: None,
            programs: RefCell::default(),
            has_ink: true,
            plan,
            targets,
            resources,
            queues,
            counters,
            tile,
            walk,
            step,
        })
    }

    pub(super) fn program(&self, context: &Context<'_>, program: Program) -> Bound {
        let bind = || match program {
            Program::Probe => context.bind(&self.plan.shaders.recipe(program), &self.targets.probing(&self.resources)),
            _ => context.bind(&self.plan.shaders.recipe(program), &self.resources),
        };
        self.programs.borrow_mut().entry(program).or_insert_with(bind).clone()
    }

    /// The bytes of its queues and of a tile's targets.
    pub fn bytes(&self) -> u64 {
        self.queues.bytes() + self.targets.bytes()
    }
}
