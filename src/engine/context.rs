//! What every part of the engine needs while a picture is drawn: the device, the layouts, progress and statistics.

use super::tuning::Tuning;
use crate::gpu::Gpu;
use crate::gpu::pipelines::{Bindings, Pipelines, Slot};
use crate::gpu::timer::Timer;
use crate::{Error, Result};

/// Hears a picture's progress, from 0 to 1, before each submission. Returning false stops the picture.
pub(crate) type Watcher<'a> = &'a dyn Fn(f64) -> bool;

/// The parts that a picture's time is split into.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Step {
    /// Survey, framing and forecast, on the host.
    Plan,
    /// Generations written from their parent buffer, and the fine marks among them.
    Grow,
    /// The last generations, grown in registers and added straight to pixels.
    Twigs,
    /// Instanced quads.
    Draw,
    /// Clearing, scenery, resolving and encoding to sRGB.
    Compose,
    ReadBack,
}

impl Step {
    pub const NAMES: [&str; 6] = ["plan", "grow", "twigs", "draw", "compose", "read_back"];
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Stats {
    /// Counted by the shaders as they grow them, once each however many tiles and passes repeat the work.
    pub segments: u64,
    /// By [`Step`].
    pub seconds: [f64; 6],
    /// What each step worked through, repeats included: segments, segments, quads, then pixels.
    pub items: [u64; 6],
    /// The most bytes of buffers and textures that a picture was given.
    pub gpu_bytes: u64,
    pub longest_submission: f64,
}

/// What every part of the engine needs while a picture is drawn.
pub(crate) struct Context<'a> {
    pub gpu: &'a Gpu,
    pub layouts: &'a Layouts,
    pub pipelines: &'a Pipelines,
    pub timer: &'a Timer,
    pub stats: &'a mut Stats,
    pub tuning: Tuning,
    pub watcher: Watcher<'a>,
    /// Progress is part tiles finished, and part segments grown out of those expected.
    pub first_segment: u64,
    pub expected: f64,
    pub tiles_done: f64,
    pub tile_share: f64,
}

impl Context<'_> {
    /// Submits what `record` encodes and waits for it.
    pub fn run(&mut self, step: Step, record: impl FnOnce(&mut wgpu::CommandEncoder)) -> Result<()> {
        let grown = ((self.stats.segments - self.first_segment) as f64 / self.expected).min(1.0);
        if !(self.watcher)(self.tile_share * self.tiles_done + (1.0 - self.tile_share) * grown) {
            return Err(Error::cancelled());
        }
        let seconds = self.timer.run(self.gpu, Step::NAMES[step as usize], record)?;
        self.stats.seconds[step as usize] += seconds;
        self.stats.longest_submission = self.stats.longest_submission.max(seconds);
        Ok(())
    }
}

/// The layouts of the engine's pipelines.
pub(crate) struct Layouts {
    pub growth: Bindings,
    pub quads: Bindings,
    pub resolve: Bindings,
    pub scenery: Bindings,
    pub blit: Bindings,
    pub reuse: Bindings,
}

impl Layouts {
    pub fn new(gpu: &Gpu) -> Self {
        use Slot::{Read, Sampler, Uniform, Volume, Write};
        let growth = [
            Uniform, Uniform, Uniform, Uniform, Write, Read, Write, Write, Write, Write, Uniform, Read, Volume, Sampler,
        ];
        Self {
            growth: Bindings::new(gpu, "growth", true, &(0..).zip(growth).collect::<Vec<_>>()),
            quads: Bindings::new(gpu, "quads", false, &[(0, Uniform), (1, Uniform), (4, Write)]),
            resolve: Bindings::new(gpu, "resolve", false, &[(0, Uniform), (1, Uniform), (4, Read)]),
            scenery: Bindings::new(
                gpu,
                "scenery",
                false,
                &(0..).zip([Uniform, Slot::Picture, Sampler, Slot::Picture, Slot::Picture]).collect::<Vec<_>>(),
            ),
            reuse: Bindings::new(gpu, "reuse", false, &[(0, Uniform), (1, Slot::Picture), (2, Sampler)]),
            blit: Bindings::new(gpu, "blit", false, &[(0, Uniform), (1, Slot::Picture)]),
        }
    }
}
