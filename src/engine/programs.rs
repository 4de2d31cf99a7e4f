//! The pipelines of one tree's picture, and the layouts of all the engine's pipelines.

use super::Context;
use super::plan::{Pass, Program, TreePlan};
use super::shared::{Block, Sprite, Stroke};
use crate::gpu::Gpu;
use crate::gpu::pipelines::{Bindings, Blend, Instances, Pipelines, Slot};
use std::collections::HashMap;
use std::sync::Mutex;

/// The layouts of the engine's pipelines.
pub(super) struct Layouts {
    pub growth: Bindings,
    pub quads: Bindings,
    pub resolve: Bindings,
    pub scenery: Bindings,
    pub blit: Bindings,
    pub recall: Bindings,
}

impl Layouts {
    pub fn new(gpu: &Gpu) -> Self {
        use Slot::{Read, Sampler, Uniform, Volume, Write};
        let growth = [
            Uniform, Uniform, Uniform, Uniform, Write, Read, Write, Write, Write, Write, Uniform, Read, Volume, Sampler,
        ];
        Self {
            growth: Bindings::new(gpu, true, &(0..).zip(growth).collect::<Vec<_>>()),
            quads: Bindings::new(gpu, false, &[(0, Uniform), (1, Uniform), (4, Write)]),
            resolve: Bindings::new(gpu, false, &[(0, Uniform), (1, Uniform), (4, Read)]),
            scenery: super::scenery::bindings(gpu),
            recall: Bindings::new(gpu, false, &[(0, Uniform), (1, Slot::Picture), (2, Sampler)]),
            blit: Bindings::new(gpu, false, &[(0, Uniform), (1, Slot::Picture)]),
        }
    }
}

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
    let source = plan.source(program, pass);
    let instances = match program {
        Program::Expand | Program::Twigs => return Built::Compute(pipelines.compute(gpu, &layouts.growth, &source)),
        Program::Strokes => Instances::of::<Stroke>(),
        Program::Sprites => Instances::of::<Sprite>(),
        Program::Blocks => Instances::of::<Block>(),
    };
    Built::Render(pipelines.render(
        gpu,
        &layouts.quads,
        &source,
        instances,
        (wgpu::TextureFormat::R8Unorm, Blend::Nothing),
    ))
}

pub(super) struct Programs(HashMap<(Program, Pass), Built>);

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
