//! Draws the frames of a moving view. As a rule each is one submission, and the host records the next while the GPU draws it.

use crate::engine::Watcher;
use crate::engine::compose::picture::{Picture, Request};
use crate::engine::compose::reduced::Reducer;
use crate::engine::kept::Kept;
use crate::engine::navigate::pacer::{Draft, Pacer};
use crate::engine::plan::forecast::Detail;
use crate::gpu::{Gpu, Submission};
use crate::scene::Document;
use crate::{ErrorKind, Renderer, Result};
use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};
use std::time::Instant;

/// With one frame being drawn and one waiting, the GPU is never idle. More would only show later.
const MOST_RUNNING: usize = 2;
/// After this many whole frames in a row, the adapter has shown that it needs no kept tree.
const PROVING_FRAMES: u32 = 120;

/// When the host heard that the GPU had done all that was submitted before some point.
type Stamp = Arc<OnceLock<Instant>>;

fn stamp(gpu: &Gpu) -> Stamp {
    let stamp = Stamp::default();
    let theirs = stamp.clone();
    gpu.queue.on_submitted_work_done(move || _ = theirs.set(Instant::now()));
    stamp
}

struct Running {
    submission: Submission,
    submitted: Instant,
    /// The frame before, and the window's own painting, are not counted as its time.
    begun: Stamp,
    ended: Stamp,
    was_busy: bool,
}

pub(crate) struct Flight {
    pub pacer: Pacer,
    reducer: Reducer,
    /// How many frames were drawn at full size since the last reduced frame.
    whole_frames: u32,
    /// The renderer's count of retries when it was last read. A rise means that a frame overran its queues.
    overruns: u32,
    running: VecDeque<Running>,
    /// What the GPU took over the last frame that it finished.
    pub seconds: f64,
}

impl Flight {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            pacer: Pacer::new(gpu.is_software()),
            reducer: Reducer::default(),
            whole_frames: 0,
            overruns: 0,
            running: VecDeque::new(),
            seconds: 0.0,
        }
    }

    /// Submits a frame, and does not wait. Later work on the queue sees it finished. A reduced one may be smaller than the
    /// scene's size.
    pub fn draw(&mut self, renderer: &mut Renderer, document: &Document, draft: Draft) -> Result<wgpu::Texture> {
        renderer.hear_of_frames();
        if std::mem::replace(&mut self.overruns, renderer.stats.retries) < renderer.stats.retries {
            self.reducer.kept.iter_mut().for_each(Kept::forget_latest);
        }
        self.whole_frames = if matches!(draft, Draft::Reduced(..)) { 0 } else { self.whole_frames.saturating_add(1) };
        if self.whole_frames > PROVING_FRAMES {
            self.reducer = Reducer::default();
        }
        let drawn = renderer.frame(None, |context, cache, budget| {
            let detail = if let Draft::Whole(work) = draft { Detail::Draft(work) } else { Detail::Export };
            let texture = match draft {
                Draft::Reduced(size, work) => self.reducer.draw(context, (cache, budget), document, (size, work))?,
                _ => {
                    let (budget, request) =
                        (budget.less(self.reducer.bytes()), Request { detail, ..Request::of(document) });
                    Picture::new(context, cache, &budget, document, request)?.draw_whole(context)?
                }
            };
            Ok((texture, context.commands.take_own()))
        });
        let (texture, encoder) = drawn.inspect_err(|_| self.reducer = Reducer::default())?;
        let (gpu, begun) = (&renderer.gpu, stamp(&renderer.gpu));
        let encoder = encoder.unwrap_or_else(|| gpu.encoder("frame"));
        let submission = gpu.submit(encoder)?;
        let was_busy = self.whole_frames > 0 || self.reducer.was_busy;
        self.running.push_back(Running { submission, submitted: Instant::now(), begun, ended: stamp(gpu), was_busy });
        Ok(texture)
    }

    /// Draws the picture that an export would, and waits for it.
    pub fn settle(
        &mut self,
        renderer: &mut Renderer,
        document: &Document,
        watcher: Watcher<'_>,
    ) -> Result<wgpu::Texture> {
        let (usual, missing_bytes) = (renderer.budget, std::mem::take(&mut renderer.stats.missing_bytes));
        renderer.budget = usual.less(self.reducer.bytes());
        let (start, built) = (Instant::now(), renderer.pipelines_used());
        let texture = renderer.texture(document, watcher);
        // Compiling says nothing of the adapter's speed.
        if texture.is_ok() && renderer.pipelines_used() == built {
            self.pacer.record_settled(document.picture.size, start.elapsed().as_secs_f64());
        }
        let is_cramped =
            renderer.stats.missing_bytes > 0 || texture.as_ref().is_err_and(|error| error.kind() == ErrorKind::Input);
        (renderer.budget, renderer.stats.missing_bytes) = (usual, missing_bytes.max(renderer.stats.missing_bytes));
        // The kept tree gives way where it would leave the picture short of memory.
        if is_cramped && self.reducer.bytes() > 0 {
            (self.reducer, renderer.stats.missing_bytes) = (Reducer::default(), missing_bytes);
            return renderer.texture(document, watcher);
        }
        texture
    }

    /// Uses a rest to make the first frames of the next motion better. It asks `goes_on` between short steps.
    pub fn prepare(
        &mut self,
        renderer: &mut Renderer,
        document: &Document,
        draft: Draft,
        goes_on: &dyn Fn() -> bool,
    ) -> Result<()> {
        let (Draft::Reduced(size, work), true) = (draft, self.reducer.bytes() > 0) else { return Ok(()) };
        let segments = renderer.stats.segments;
        let prepared = renderer.frame(None, |context, cache, budget| {
            (context.may_wait, context.commands.defers) = (true, false);
            self.reducer.prepare(context, (cache, budget), (document, (size, work)), goes_on)?;
            context.submit().map(drop)
        });
        renderer.stats.segments = segments;
        prepared.inspect_err(|_| self.reducer = Reducer::default())
    }

    /// Tells the pacer of the frames that have ended. Returns whether any is still running; their times are right only
    /// if this is called every millisecond or so until none is.
    pub fn listen(&mut self, gpu: &Gpu) -> Result<bool> {
        if !self.running.is_empty() {
            gpu.poll()?;
        }
        while let Some(frame) = self.running.pop_front_if(|frame| frame.ended.get().is_some()) {
            let begun = frame.begun.get().map_or(frame.submitted, |begun| frame.submitted.max(*begun));
            self.seconds = frame.ended.get().map_or(0.0, |ended| ended.saturating_duration_since(begun).as_secs_f64());
            self.pacer.record(self.seconds, frame.was_busy);
        }
        Ok(!self.running.is_empty())
    }

    /// Comes between frames. Holds the host back if it is too far ahead of the GPU.
    pub fn make_room(&mut self, gpu: &Gpu) -> Result<()> {
        self.listen(gpu)?;
        if let Some(last) = self.running.len().checked_sub(MOST_RUNNING) {
            gpu.wait(Some(self.running[last].submission.clone()))?;
        }
        self.listen(gpu).map(drop)
    }
}
