//! The pipelines of one tree's picture.

use crate::engine::Context;
use crate::engine::draw::targets::{BLANK, FRONTS};
use crate::engine::layouts::Layouts;
use crate::engine::marks::instances::{Patch, Sprite, Stroke};
use crate::engine::plan::TreePlan;
use crate::engine::plan::shaders::{Program, Quads};
use crate::gpu::Gpu;
use crate::gpu::pipelines::{Blend, Instances, Pipelines};
use crate::wgsl::Source;
use std::collections::HashMap;
use std::sync::Mutex;

#[derive(Clone)]
enum Built {
    Compute(wgpu::ComputePipeline),
    Render(wgpu::RenderPipeline),
}

fn build(gpu: &Gpu, layouts: &Layouts, pipelines: &Pipelines, (program, source): &(Program, Source)) -> Built {
    let (quads, layout, format) = match *program {
        Program::Front(quads) => (quads, &layouts.fronts, FRONTS),
        Program::Ink(quads) => (quads, &layouts.quads, BLANK),
        _ => return Built::Compute(pipelines.compute(gpu, &layouts.growth, source)),
    };
    let instances = match quads {
        Quads::Strokes => Instances::of::<Stroke>(),
        Quads::Sprites => Instances::of::<Sprite>(),
        Quads::Patches => Instances::of::<Patch>(),
    };
    Built::Render(pipelines.render(gpu, layout, source, instances, (format, Blend::Nothing)))
}

pub(super) struct Programs(HashMap<Program, Built>);

impl Programs {
    /// Builds the pipelines that the forecast expects, side by side on the host's cores. Others wait until needed.
    pub fn new(context: &Context<'_>, plan: &TreePlan) -> Self {
        let Context { gpu, layouts, pipelines, .. } = *context;
        let (occludes, has_twigs) = (plan.occludes(), plan.twig_segments > 0.0);
        let expected = [
            (Program::Front(Quads::Strokes), occludes),
            (Program::Ink(Quads::Strokes), true),
            (Program::Bars, has_twigs),
            (Program::ProbeTwigs, occludes && has_twigs),
            (Program::Twigs, has_twigs && plan.forecast.ends_fine),
            (Program::Expand, true),
        ];
        let expected = expected.into_iter().filter(|(_, wanted)| *wanted);
        let expected: Vec<_> = expected.map(|(program, _)| (program, plan.shaders.source(program))).collect();
        let threads = match expected.iter().filter(|(_, source)| !pipelines.knows(source)).count() {
            0 | 1 => 1,
            unknown => std::thread::available_parallelism().map_or(1, usize::from).min(unknown),
        };
        let waiting = Mutex::new(expected);
        let work = || -> Vec<_> {
            let next = || waiting.lock().ok()?.pop();
            std::iter::from_fn(next).map(|wanted| (wanted.0, build(gpu, layouts, pipelines, &wanted))).collect()
        };
        Self(std::thread::scope(|scope| {
            let others: Vec<_> = (1..threads).map(|_| scope.spawn(work)).collect();
            let own = work();
            own.into_iter().chain(others.into_iter().flat_map(|other| other.join().unwrap_or_default())).collect()
        }))
    }

    fn get(&mut self, context: &Context<'_>, plan: &TreePlan, which: Program) -> Built {
        self.0
            .entry(which)
            .or_insert_with(|| {
                build(context.gpu, context.layouts, context.pipelines, &(which, plan.shaders.source(which)))
            })
            .clone()
    }

    pub fn compute(&mut self, context: &Context<'_>, plan: &TreePlan, which: Program) -> wgpu::ComputePipeline {
        let Built::Compute(pipeline) = self.get(context, plan, which) else { unreachable!("{which:?} draws quads") };
        pipeline
    }

    pub fn render(&mut self, context: &Context<'_>, plan: &TreePlan, which: Program) -> wgpu::RenderPipeline {
        let Built::Render(pipeline) = self.get(context, plan, which) else { unreachable!("{which:?} draws no quads") };
        pipeline
    }
}
