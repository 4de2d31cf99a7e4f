//! What every part of the engine needs while a picture is drawn: the device, progress and statistics.

use super::tuning::Tuning;
use crate::chore::Chore;
use crate::gpu::Gpu;
use crate::gpu::bindings::Resources;
use crate::gpu::commands::{Commands, Reading};
use crate::gpu::pipelines::{Bound, Pipelines, Recipe};
use crate::gpu::timer::Timer;
use crate::{Error, Result};
use std::collections::VecDeque;
use std::time::Instant;

/// The host runs at most this many full submissions ahead of the GPU, so that stopping is quick.
const MOST_RUNNING: u64 = 4;

/// Hears a picture's progress, from 0 to 1, before each step is recorded. Returning false stops the picture.
pub(crate) type Watcher<'a> = &'a dyn Fn(f64) -> bool;

/// The parts that a picture's time is split into.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Step {
    /// Survey, framing and forecast, on the host.
    Plan,
    /// Generations grown from their parents into records, and tufts.
    Grow,
    /// The marks that are too small to have a shape, added to pixels as bars.
    Twigs,
    /// Instanced quads.
    Draw,
    /// Clearing, scenery, resolving and encoding to sRGB.
    Compose,
    ReadBack,
    /// The probe's walk, and the Hi-Z.
    Probe,
    /// Drawing the tree from the light, and working out its sky light.
    Light,
    /// Records turned into bars and quads.
    Shade,
}

impl Step {
    pub const NAMES: [&str; 9] = ["plan", "grow", "twigs", "draw", "compose", "read_back", "probe", "light", "shade"];
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Stats {
    /// Counted by the shaders as they grow them, once each however many tiles and passes repeat the work.
    pub segments: u64,
    /// The deepest generation of the last picture.
    pub deepest: u32,
    /// By [`Step`].
    pub seconds: [f64; 9],
    /// What each step worked through, repeats included: segments, bars, quads, pixels or records.
    pub items: [u64; 9],
    /// The most bytes of buffers and textures that a picture was given.
    pub gpu_bytes: u64,
    pub longest_submission: f64,
    /// If shadows were made coarser to fit the memory setting, the bytes more that they need.
    pub missing_bytes: u64,
    /// The times that a picture had too few rounds.
    pub retries: u32,
}

/// What some rounds of a walk did.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Tally {
    pub segments: u64,
    /// Of the steps `Grow`, `Shade`, `Twigs` and `Draw`.
    pub items: [u64; 4],
    pub deepest: u32,
    /// Whether there were too few of them.
    pub has_overrun: bool,
}

type Interpreter = Box<dyn Fn(&[u8]) -> Tally + Send + Sync>;

/// A tile's tally, on its way from the GPU.
pub(crate) struct Expected {
    reading: Reading,
    interpret: Interpreter,
    pub aside: Option<Step>,
}

impl Expected {
    /// None until it has arrived.
    pub fn arrived(&self) -> Option<Result<Tally>> {
        self.reading.try_read(&self.interpret)
    }
}

/// What every part of the engine needs while a picture is drawn.
pub(crate) struct Context<'a> {
    pub gpu: &'a Gpu,
    pub pipelines: &'a Pipelines,
    pub commands: Commands<'a>,
    /// Times each step, unless commands are deferred.
    pub timer: &'a Timer,
    pub stats: &'a mut Stats,
    pub tuning: Tuning,
    /// Multiplies the rounds that the forecast calls for.
    pub margin: f64,
    /// If not, as in a moving view, every walk gets the rounds that are forecast.
    pub may_wait: bool,
    pub watcher: Watcher<'a>,
    pub state: State,
}

/// How far a picture has come.
#[derive(Default)]
pub(crate) struct State {
    /// Progress is part tiles finished, and part segments grown out of those expected.
    pub segments: u64,
    pub expected_segments: f64,
    pub tiles_done: f64,
    pub tile_share: f64,
    /// The deepest generation grown so far.
    pub deepest: u32,
    /// Whether some tile was given too few rounds, so that the picture must be drawn again.
    pub has_overrun: bool,
    pub expected: VecDeque<Expected>,
    /// While a picture is drawn that serves the real one, the step that all its time counts toward.
    aside: Option<Step>,
    /// The work that has been recorded and not submitted.
    work: f64,
}

impl Context<'_> {
    pub fn bind(&self, recipe: &Recipe, resources: &Resources) -> Bound {
        self.pipelines.bind(self.gpu, recipe, resources)
    }

    /// Records a step. Unless commands are deferred, it is also run and waited for. It stops the picture if a caller's
    /// encoder is full.
    pub fn run(&mut self, step: Step, record: impl FnOnce(&mut Commands<'_>)) -> Result<()> {
        if self.commands.is_full() {
            if self.commands.is_lent() {
                return Err(Error::cancelled());
            }
            self.submit()?;
        }
        let State { segments, expected_segments, tiles_done, tile_share, .. } = self.state;
        let grown = (segments as f64 / expected_segments.max(1.0)).min(1.0);
        if !(self.watcher)(tile_share * tiles_done + (1.0 - tile_share) * grown) {
            return Err(Error::cancelled());
        }
        let start = Instant::now();
        let seconds = match self.commands.defers {
            true => {
                record(&mut self.commands);
                start.elapsed().as_secs_f64()
            }
            false => {
                let mut _compiling = None;
                self.timer.run(self.gpu, &mut self.commands, |commands| {
                    let used = self.pipelines.used();
                    record(commands);
                    _compiling = (self.pipelines.used() > used).then(|| Chore::Compiling.begin(0.0));
                })?
            }
        };
        self.note(step, seconds);
        Ok(())
    }

    fn note(&mut self, step: Step, seconds: f64) {
        self.stats.seconds[self.state.aside.unwrap_or(step) as usize] += seconds;
        self.stats.longest_submission = self.stats.longest_submission.max(seconds);
    }

    /// Draws a picture whose segments are not counted, and whose time all goes to one step.
    pub fn aside<T>(&mut self, step: Step, draw: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.state.aside.replace(step);
        let drawn = draw(self);
        self.state.aside = before;
        drawn
    }

    /// Comes before recording this much work, and starts a new submission if the last is full.
    pub fn spend(&mut self, work: f64) -> Result<()> {
        if self.state.work > 0.0 && self.state.work + work > self.tuning.submission_work {
            let last = self.submit()?;
            if self.may_wait && last > self.commands.finished() + MOST_RUNNING {
                self.wait(Step::ReadBack, last - 1)?;
            }
        }
        self.state.work += work;
        Ok(())
    }

    /// Returns the number of the last submission.
    pub fn submit(&mut self) -> Result<u64> {
        self.state.work = 0.0;
        let start = Instant::now();
        self.commands.submit().inspect(|_| self.note(Step::ReadBack, start.elapsed().as_secs_f64()))
    }

    pub fn wait(&mut self, step: Step, submission: u64) -> Result<()> {
        let start = Instant::now();
        self.commands.wait(submission)?;
        self.note(step, start.elapsed().as_secs_f64());
        Ok(())
    }

    pub fn wait_for<T>(&mut self, step: Step, reading: Reading, read: impl FnOnce(&[u8]) -> T) -> Result<T> {
        self.wait(step, reading.submission)?;
        reading.read(self.gpu, read)
    }

    pub fn absorb(&mut self, tally: Tally) {
        self.state.has_overrun |= tally.has_overrun;
        if self.state.aside.is_none() {
            self.state.segments += tally.segments;
            self.state.deepest = self.state.deepest.max(tally.deepest);
            for (step, items) in [Step::Grow, Step::Shade, Step::Twigs, Step::Draw].into_iter().zip(tally.items) {
                self.stats.items[step as usize] += items;
            }
        }
    }

    pub fn expect(&mut self, reading: Reading, interpret: Interpreter) {
        self.state.expected.push_back(Expected { reading, interpret, aside: self.state.aside });
    }

    /// Waits for this submission and those before it. Returns whether they drew all that they were meant to.
    pub fn confirm(&mut self, submission: u64) -> Result<bool> {
        self.wait(Step::ReadBack, submission)?;
        while let Some(next) = self.state.expected.pop_front_if(|next| next.reading.submission <= submission) {
            let tally = next.reading.read(self.gpu, next.interpret)?;
            match next.aside {
                Some(_) => self.state.has_overrun |= tally.has_overrun,
                None => self.absorb(tally),
            }
        }
        Ok(!self.state.has_overrun)
    }
}
