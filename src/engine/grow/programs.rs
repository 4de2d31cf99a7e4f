//! The pipelines of one tree's picture.

use crate::engine::Context;
use crate::engine::context::Layouts;
use crate::engine::marks::instances::{Patch, Sprite, Stroke};
use crate::engine::plan::TreePlan;
use crate::engine::plan::shaders::{Pass, Program};
use crate::gpu::Gpu;
use crate::gpu::pipelines::{Blend, Instances, Pipelines};
use std::collections::HashMap;
use std::sync::Mutex;

#[derive(Clone)]
enum Built {
    Compute(wgpu::ComputePipeline),
    Render(wgpu::RenderPipeline),
}

fn build(
    gpu: &Gpu,
    layouts: &Layouts,
    pipelines: &Pipelines,
    plan: &TreePlan,
    (program, pass): (Program, Pass),
) -> Built {
    let source = plan.shaders.source(program, pass);
    let instances = match program {
        Program::Expand | Program::Twigs => return Built::Compute(pipelines.compute(gpu, &layouts.growth, &source)),
        Program::Strokes => Instances::of::<Stroke>(),
        Program::Sprites => Instances::of::<Sprite>(),
        Program::Patches => Instances::of::<Patch>(),
    };
    Built::Render(pipelines.render(
        gpu,
        &layouts.quads,
        &source,
        instances,
        (wgpu::TextureFormat::R8Unorm, Blend::Nothing),
    ))
}

pub(crate) struct Programs(HashMap<(Program, Pass), Built>);

impl Programs {
    /// Builds the pipelines that the forecast expects, side by side on the host's cores. Others wait until needed.
    pub fn new(context: &Context<'_>, plan: &TreePlan) -> Self {
        let Context { gpu, layouts, pipelines, .. } = *context;
        let draws = |pass: &Pass| *pass != Pass::Sites;
        let mut expected: Vec<(Program, Pass)> =
            plan.passes().into_iter().filter(draws).map(|pass| (Program::Strokes, pass)).collect();
        expected.extend(plan.passes().into_iter().map(|pass| (Program::Expand, pass)));
        expected.extend((plan.twigs.width >= plan.forecast.last_width).then_some((Program::Twigs, Pass::Ink)));
        let threads = std::thread::available_parallelism().map_or(1, usize::from).min(expected.len());
        let waiting = Mutex::new(expected);
        let work = || -> Vec<_> {
            let next = || waiting.lock().ok()?.pop();
            std::iter::from_fn(next).map(|which| (which, build(gpu, layouts, pipelines, plan, which))).collect()
        };
        Self(std::thread::scope(|scope| {
            let others: Vec<_> = (1..threads).map(|_| scope.spawn(work)).collect();
            let own = work();
            own.into_iter().chain(others.into_iter().flat_map(|other| other.join().unwrap_or_default())).collect()
        }))
    }

    fn get(&mut self, context: &Context<'_>, plan: &TreePlan, which: (Program, Pass)) -> Built {
        self.0
            .entry(which)
            .or_insert_with(|| build(context.gpu, context.layouts, context.pipelines, plan, which))
            .clone()
    }

    pub fn compute(&mut self, context: &Context<'_>, plan: &TreePlan, which: (Program, Pass)) -> wgpu::ComputePipeline {
        let Built::Compute(pipeline) = self.get(context, plan, which) else { unreachable!("{which:?} draws quads") };
        pipeline
    }

    pub fn render(&mut self, context: &Context<'_>, plan: &TreePlan, which: (Program, Pass)) -> wgpu::RenderPipeline {
        let Built::Render(pipeline) = self.get(context, plan, which) else { unreachable!("{which:?} draws no quads") };
        pipeline
    }
}
