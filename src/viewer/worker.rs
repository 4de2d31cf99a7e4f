//! Draws pictures on a thread of its own, so that the window never waits for a whole one.

use super::Wake;
use super::schedule::{Job, Quality};
use super::turns::Turns;
use crate::engine::compose::picture::Request;
use crate::engine::navigate::pacer::Pacer;
use crate::engine::setup::Setup;
use crate::schema::size::Size;
use crate::{Error, Renderer, Result};
use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::thread::JoinHandle;
use std::time::Instant;

/// What a picture took.
#[derive(Debug, Clone, Copy)]
pub(super) struct Cost {
    pub quality: Quality,
    pub size: Size,
    pub seconds: f64,
    pub segments: u64,
    pub deepest: u32,
}

pub(super) struct Frame {
    pub texture: wgpu::Texture,
    /// The size of the window that it was drawn for.
    pub window: Size,
    pub cost: Cost,
}

pub(super) enum Report {
    /// Comes ahead of the picture, whose shaders may have to be compiled.
    SetUp(Arc<Setup>),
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
    pub fn start(renderer: Renderer, turns: Turns, wake: Wake) -> Self {
        let ((jobs, queue), (sender, reports)) = (mpsc::channel::<Job>(), mpsc::channel());
        let (wanted, pacer) = (Arc::new(AtomicU64::new(0)), Pacer::new(renderer.gpu.is_software()));
        let mut painter = Painter { renderer, pacer, setup: None, deepest: 0, turns, wanted: wanted.clone() };
        let thread = std::thread::spawn(move || {
            let report = |report: Report| _ = sender.send(report).map(|()| wake());
            while let Ok(job) = queue.recv() {
                let job = queue.try_iter().last().unwrap_or(job);
                // wgpu panics on some faults of a lost device. The remedy is the same: a new device and renderer.
                let outcome = catch_unwind(AssertUnwindSafe(|| painter.draw(&job, &report)))
                    .unwrap_or_else(|_| Err(Error::device("drawing this scene failed on a bug; please report it")));
                report(Report::Finished(job.number, outcome));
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
    pacer: Pacer,
    /// The last that the window was told of.
    setup: Option<Arc<Setup>>,
    /// Of the last picture for which anything was grown.
    deepest: u32,
    turns: Turns,
    wanted: Arc<AtomicU64>,
}

impl Painter {
    fn draw(&mut self, job: &Job, report: &dyn Fn(Report)) -> Result<Frame> {
        let (start, window) = (Instant::now(), job.view.picture.size);
        let setup = self.renderer.cache.set_up(&job.view)?;
        if !self.setup.replace(setup.clone()).is_some_and(|earlier| Arc::ptr_eq(&earlier, &setup)) {
            report(Report::SetUp(setup));
        }
        let request = match job.quality {
            Quality::Draft => self.pacer.request(window),
            Quality::Settled => Request::of(&job.view),
        };
        let turn = RefCell::new(Some(self.turns.take()));
        // Less detail would shorten neither the setup nor the window's own frame, so the pacer hears of neither. Only
        // on a CPU does that frame take long.
        if !self.renderer.budget.tuning.defers {
            self.renderer.gpu.run(self.renderer.gpu.encoder("wait"))?;
        }
        let (drawing, segments_before) = (Instant::now(), self.renderer.stats.segments);
        let watcher = |_| {
            drop(turn.take());
            turn.replace(Some(self.turns.take()));
            self.wanted.load(Relaxed) == job.number
        };
        let (texture, deepest) = self.renderer.texture(&job.view, request, &watcher)?;
        self.deepest = deepest.unwrap_or(self.deepest);
        if job.quality == Quality::Draft {
            self.pacer.record(window, drawing.elapsed().as_secs_f64());
        }
        let cost = Cost {
            quality: job.quality,
            size: request.size,
            seconds: start.elapsed().as_secs_f64(),
            segments: self.renderer.stats.segments - segments_before,
            deepest: self.deepest,
        };
        Ok(Frame { texture, window, cost })
    }
}
