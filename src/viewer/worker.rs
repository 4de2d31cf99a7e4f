//! Draws pictures on a thread of its own, so that the window never waits for a whole one.

use super::Wake;
use super::schedule::{Job, Quality};
use super::shader_cache;
use super::turns::Turns;
use crate::chore::{self, Chore};
use crate::engine::flight::Flight;
use crate::engine::setup::Setup;
use crate::gpu::Gpu;
use crate::schema::size::Size;
use crate::{Error, Renderer, Result};
use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// How often an idle worker asks whether its frames have ended.
const LISTENING: Duration = Duration::from_millis(1);
/// On a device that the window shares, a settled picture's submissions take about a frame each, but hold no less work
/// than this. The panel is painted between them.
const LEAST_SUBMISSION_WORK: f64 = 4e6;

/// What a picture took.
#[derive(Debug, Clone, Copy)]
pub(super) struct Cost {
    pub quality: Quality,
    /// The size at which it was drawn.
    pub size: Size,
    pub seconds: f64,
    pub segments: u64,
    pub deepest: u32,
}

pub(super) struct Frame {
    pub texture: wgpu::Texture,
    /// None for a [poster](super::poster).
    pub cost: Option<Cost>,
}

pub(super) enum Report {
    /// Comes ahead of the picture, whose shaders may have to be compiled.
    SetUp(Arc<Setup>),
    /// It has begun something slow.
    Busy(Chore),
    /// A job's number and its outcome.
    Finished(u64, Result<Frame>),
}

pub(super) struct Worker {
    jobs: Option<mpsc::Sender<Job>>,
    pub reports: mpsc::Receiver<Report>,
    /// The number of the job that is wanted. Any other stops at its next submission.
    wanted: Arc<AtomicU64>,
    thread: Option<JoinHandle<()>>,
}

impl Worker {
    /// With a `ferry`, the renderer has a device of its own, and pictures are carried over to that one.
    pub fn start(renderer: Renderer, ferry: Option<Gpu>, turns: Turns, wake: Wake) -> Self {
        let ((jobs, queue), (sender, reports)) = (mpsc::channel::<Job>(), mpsc::channel());
        let (wanted, flight) = (Arc::new(AtomicU64::new(0)), Flight::new(&renderer.gpu));
        let mut painter = Painter { renderer, flight, ferry, setup: None, turns, wanted: wanted.clone() };
        let thread = std::thread::spawn(move || {
            let (chores, rouse, last) = (sender.clone(), wake.clone(), Cell::new(None));
            chore::listen(Some(Box::new(move |news| {
                let now = news.map(|(chore, _)| chore);
                if let Some(chore) = now.filter(|_| last.replace(now) != now) {
                    _ = chores.send(Report::Busy(chore)).map(|()| rouse());
                }
                last.set(now);
            })));
            let mut stored_bytes = 0;
            let report = |report: Report| _ = sender.send(report).map(|()| wake());
            while let Some(job) = painter.await_job(&queue) {
                let job = queue.try_iter().last().unwrap_or(job);
                // A bug must not take an unsaved scene with it. The remedy is a new device and renderer.
                let outcome = catch_unwind(AssertUnwindSafe(|| painter.draw(&job, &report)))
                    .unwrap_or_else(|_| Err(Error::device("drawing this scene failed on a bug; please report it")));
                let is_at_rest = outcome.is_ok() && job.quality == Quality::Settled;
                report(Report::Finished(job.number, outcome));
                if is_at_rest {
                    stored_bytes = shader_cache::store(&painter.renderer.gpu, stored_bytes).unwrap_or(stored_bytes);
                    // A fault is met again, and reported, by the next job.
                    drop(catch_unwind(AssertUnwindSafe(|| painter.prepare_to_move(&job))));
                }
            }
        });
        Self { jobs: Some(jobs), reports, wanted, thread: Some(thread) }
    }

    /// Starts a job, and cancels the one before it.
    pub fn post(&self, job: Job) {
        self.wanted.store(job.number, Relaxed);
        // The thread lives for as long as the sender.
        if let Some(jobs) = &self.jobs {
            let _ = jobs.send(job);
        }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.wanted.store(u64::MAX, Relaxed);
        self.jobs = None;
        drop(self.thread.take().map(JoinHandle::join));
    }
}

/// The thread's side.
struct Painter {
    renderer: Renderer,
    flight: Flight,
    ferry: Option<Gpu>,
    /// The last that the window was told of.
    setup: Option<Arc<Setup>>,
    turns: Turns,
    wanted: Arc<AtomicU64>,
}

impl Painter {
    fn await_job(&mut self, queue: &mpsc::Receiver<Job>) -> Option<Job> {
        loop {
            // A fault is met again, and reported, by the next job.
            if !(self.turns.take(), self.flight.listen(&self.renderer.gpu)).1.unwrap_or(false) {
                return queue.recv().ok();
            }
            match queue.recv_timeout(LISTENING) {
                Err(mpsc::RecvTimeoutError::Timeout) => {}
                job => return job.ok(),
            }
        }
    }

    fn draw(&mut self, job: &Job, report: &dyn Fn(Report)) -> Result<Frame> {
        let (start, window) = (Instant::now(), job.view.picture.size);
        let setup = self.renderer.cache.set_up(&job.view)?;
        if !self.setup.replace(setup.clone()).is_some_and(|earlier| Arc::ptr_eq(&earlier, &setup)) {
            report(Report::SetUp(setup));
        }
        if job.quality == Quality::Settled {
            self.renderer.hear_of_frames();
        }
        let segments_before = self.renderer.stats.segments;
        let (texture, size) = match job.quality {
            Quality::Draft => self.draft(job)?,
            Quality::Settled => (self.settle(job)?, window),
        };
        let texture = self.carry(texture)?;
        let is_timed = job.quality == Quality::Settled || self.ferry.is_some();
        let cost = Cost {
            quality: job.quality,
            size,
            seconds: if is_timed { start.elapsed().as_secs_f64() } else { self.flight.seconds },
            segments: self.renderer.stats.segments - segments_before,
            deepest: self.renderer.stats.deepest,
        };
        Ok(Frame { texture, cost: Some(cost) })
    }

    /// The device is this thread's alone for as long as the turn lasts. One of its own always is.
    fn turns(&self) -> Turns {
        if self.ferry.is_some() { Turns::default() } else { self.turns.clone() }
    }

    fn draft(&mut self, job: &Job) -> Result<(wgpu::Texture, Size)> {
        let (turns, window) = (self.turns(), job.view.picture.size);
        let _turn = turns.take();
        self.flight.make_room(&self.renderer.gpu)?;
        let draft = self.flight.pacer.next(window, &self.renderer.budget);
        let texture = self.flight.draw(&mut self.renderer, &job.view, draft)?;
        let size = Size::new(texture.width(), texture.height());
        Ok((texture, size))
    }

    /// Grows the kept tree in full, so that the view's next motion starts with a fine crown.
    fn prepare_to_move(&mut self, job: &Job) -> Result<()> {
        let turns = self.turns();
        let goes_on = take_turns(&turns, &self.wanted, job.number);
        let draft = { self.flight.pacer }.next(job.view.picture.size, &self.renderer.budget);
        self.flight.prepare(&mut self.renderer, &job.view, draft, &goes_on)
    }

    fn settle(&mut self, job: &Job) -> Result<wgpu::Texture> {
        let (turns, usual) = (self.turns(), self.renderer.budget.tuning.submission_work);
        let goes_on = take_turns(&turns, &self.wanted, job.number);
        if self.ferry.is_none() {
            self.renderer.budget.tuning.submission_work =
                self.flight.pacer.effort().max(LEAST_SUBMISSION_WORK).min(usual);
        }
        let texture = self.flight.settle(&mut self.renderer, &job.view, &|_| goes_on());
        self.renderer.budget.tuning.submission_work = usual;
        texture
    }

    /// Gives a picture on the window's device.
    fn carry(&mut self, texture: wgpu::Texture) -> Result<wgpu::Texture> {
        let Some(window) = &self.ferry else { return Ok(texture) };
        let pixels = self.renderer.gpu.download(&texture)?;
        self.renderer.hear_of_frames();
        let _turn = self.turns.take();
        let carried = uploaded(window, Size::new(texture.width(), texture.height()), &pixels);
        window.check().map(|()| carried)
    }
}

/// Takes the device's turn, and gives a check for a long job to call between its steps. The check lets the window have a turn,
/// and says whether the job of this number is still wanted.
fn take_turns(turns: &Turns, wanted: &AtomicU64, number: u64) -> impl Fn() -> bool {
    let turn = RefCell::new(Some(turns.take()));
    move || {
        drop(turn.take());
        turn.replace(Some(turns.take()));
        wanted.load(Relaxed) == number
    }
}

pub(super) fn uploaded(gpu: &Gpu, size: Size, rgba: &[u8]) -> wgpu::Texture {
    let texture = gpu.target("picture", [size.width, size.height], wgpu::TextureFormat::Rgba8Unorm);
    let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(4 * size.width), ..Default::default() };
    gpu.queue.write_texture(texture.as_image_copy(), rgba, layout, texture.size());
    texture
}
