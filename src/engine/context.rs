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
    /// Generations written from their parent buffer.
    Grow,
    /// The last generations, grown in registers and added straight to pixels.
    Twigs,
    /// The marks that `Grow` queued: instanced quads, and bars.
    Draw,
    /// Clearing, scenery, resolving and encoding to sRGB.
    Compose,
    ReadBack,
    /// The probe's walk, and the guides made from it.
    Probe,
    /// Drawing the tree from the light, and working out its sky light.
    Light,
}

impl Step {
    pub const NAMES: [&str; 8] = ["plan", "grow", "twigs", "draw", "compose", "read_back", "probe", "light"];
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Stats {
    /// Counted by the shaders as they grow them, once each however many tiles and passes repeat the work.
    pub segments: u64,
    /// By [`Step`].
    pub seconds: [f64; 8],
    /// What each step worked through, repeats included: segments, segments, quads, then pixels.
    pub items: [u64; 8],
    /// The most bytes of buffers and textures that a picture was given.
    pub gpu_bytes: u64,
    pub longest_submission: f64,
    /// If shadows were made coarser to fit the memory setting, the bytes more that they need.
    pub missing_bytes: u64,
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
    pub guide: Bindings,
    pub sky: Bindings,
    pub fronts: Bindings,
    pub quads: Bindings,
    pub resolve: Bindings,
    pub scenery: Bindings,
    /// The scenery's numbers, and the light's maps.
    pub ground: Bindings,
    pub blit: Bindings,
    pub reuse: Bindings,
}

impl Layouts {
    /// The bindings of `growth` that the quads' passes have too.
    pub const FRONTS: &[usize] = &[0, 1, 4, 16, 18, 20, 21];
    pub const QUADS: &[usize] = &[0, 1, 3, 4, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21];
    const LIGHT: &[usize] = &[0, 12, 13, 18, 19, 20];

    pub fn new(gpu: &Gpu) -> Self {
        use Slot::{Depths, Nearest, Numbers, Picture, Read, Results, Sampler, Uniform, Volume, Write};
        let in_order = |slots: &[Slot]| (0..).zip(slots.iter().copied()).collect::<Vec<_>>();
        let growth = in_order(&[
            Uniform, Uniform, Uniform, Uniform, Write, Read, Write, Write, Write, Write, Uniform, Read, Volume,
            Sampler, Depths, Numbers, Numbers, Write, Uniform, Numbers, Nearest, Numbers,
        ]);
        let some = |places: &[usize]| places.iter().map(|place| growth[*place]).collect::<Vec<_>>();
        let guide = [(1, Uniform), (2, Results), (3, Numbers), (4, Read), (5, Uniform), (14, Depths)];
        Self {
            growth: Bindings::new(gpu, "growth", true, &growth),
            sky: Bindings::new(gpu, "sky", true, &in_order(&[Uniform, Write, Write])),
            guide: Bindings::new(gpu, "guide", true, &guide),
            fronts: Bindings::new(gpu, "fronts", false, &some(Self::FRONTS)),
            quads: Bindings::new(gpu, "quads", false, &some(Self::QUADS)),
            resolve: Bindings::new(
                gpu,
                "resolve",
                false,
                &[(0, Uniform), (1, Uniform), (4, Read), (15, Numbers), (17, Read)],
            ),
            scenery: Bindings::new(gpu, "scenery", false, &in_order(&[Uniform, Picture, Sampler, Picture, Picture])),
            ground: Bindings::new(gpu, "ground", false, &some(Self::LIGHT)),
            reuse: Bindings::new(gpu, "reuse", false, &in_order(&[Uniform, Picture, Sampler])),
            blit: Bindings::new(gpu, "blit", false, &in_order(&[Uniform, Picture])),
        }
    }
}
