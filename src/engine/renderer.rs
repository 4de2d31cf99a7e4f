//! The one renderer behind files, the window and the library.

use crate::engine::bands::Bands;
use crate::engine::blit::Blit;
use crate::engine::compose::picture::{Cache, Picture, Request};
use crate::engine::context::{Expected, State};
use crate::engine::marks::instances::{Sprite, Stroke};
use crate::engine::plan::TreePlan;
use crate::engine::plan::forecast::Detail;
use crate::engine::recovery::Recovery;
use crate::engine::setup::camera::Rect;
use crate::engine::tuning::{Budget, MAX_TILE, Tuning};
use crate::engine::{Context, Stats, Watcher};
use crate::gpu::choice::{Choice, Note};
use crate::gpu::commands::Commands;
use crate::gpu::faults::guarded;
use crate::gpu::pipelines::Pipelines;
use crate::gpu::timer::Timer;
use crate::gpu::{Gpu, adapter};
use crate::scene::{Document, Scene};
use crate::{Error, ErrorKind, Result};
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;

pub(crate) const DEFAULT_MEMORY_MIB: u32 = 256;
const MEMORY_MIB: std::ops::RangeInclusive<u32> = 4..=1 << 20;
/// What a recorded frame may ask for, in millions of the forecast's units. The most is one submission's worth.
const EFFORTS: std::ops::RangeInclusive<f64> = 0.01..=60.0;
/// How the margin of rounds changes after a picture that overran, and after one that did not. At the most, the forecast is
/// given up, and the host looks after each round.
const MARGIN_RISE: f64 = 3.0;
const MARGIN_FALL: f64 = 0.99;
const MOST_MARGIN: f64 = 64.0;
const LEAST_TILE: u32 = 16;
/// The largest picture that [`Renderer::render`] holds in memory: 16 GiB.
const MOST_HELD_PIXELS: f64 = (1u64 << 32) as f64;

/// How a [`Renderer`] computes. None of this changes the tree, and only the adapter can change the picture by more
/// than 2/255.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// Part of the name of the adapter to use, as `dendra adapters` prints it. The default is the fastest kind.
    pub adapter: Option<String>,
    /// The most GPU memory to use, in MiB. The default is 256.
    pub memory_mib: Option<u32>,
    /// The longest side of a tile, in pixels. The default fits the memory.
    pub tile: Option<u32>,
}

impl Options {
    pub(crate) fn check(&self) -> Result<()> {
        if let Some(memory) = self.memory_mib.filter(|memory| !MEMORY_MIB.contains(memory)) {
            let (least, most) = MEMORY_MIB.into_inner();
            return Err(Error::input(format!(
                "Options::memory_mib {memory} is out of range; give from {least} to {most} MiB"
            )));
        }
        match self.tile.filter(|tile| !(LEAST_TILE..=MAX_TILE).contains(tile)) {
            Some(tile) => Err(Error::input(format!(
                "Options::tile {tile} is out of range; give from {LEAST_TILE} to {MAX_TILE} pixels"
            ))),
            None => Ok(()),
        }
    }
}

/// A picture in memory.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Image {
    /// In pixels.
    pub width: u32,
    /// In pixels.
    pub height: u32,
    /// Rows from the top, four bytes a pixel: sRGB red, green and blue, then straight alpha.
    pub rgba: Vec<u8>,
}

/// Grows and draws scenes on one GPU. Keep it for many pictures: it holds the device and the compiled shaders.
pub struct Renderer {
    pub(crate) gpu: Gpu,
    pub(crate) budget: Budget,
    /// Sums over everything drawn so far.
    pub(crate) stats: Stats,
    /// With one, every step is waited for and timed.
    pub(crate) timer: Option<Timer>,
    /// See [`Context::margin`]. It rises whenever a picture overruns, and falls back slowly.
    pub(crate) margin: f64,
    /// The tallies of frames that were recorded for a caller.
    expected: VecDeque<Expected>,
    /// Whether the last such frame had too many passes for one encoder.
    spills: bool,
    pipelines: Pipelines,
    pub(crate) cache: Cache,
    /// Without one, a device that fails is not replaced.
    pub(crate) recovery: Option<Recovery>,
}

/// A caller's closure as a [`Watcher`]. What it hears never falls, even where a picture is taken up again.
pub(crate) fn watching(goes_on: impl FnMut(f64) -> bool) -> impl Fn(f64) -> bool {
    let (goes_on, most) = (RefCell::new(goes_on), Cell::new(0.0));
    move |done| {
        most.set(done.clamp(most.get(), 1.0));
        goes_on.borrow_mut()(most.get())
    }
}

impl std::fmt::Debug for Renderer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Renderer").field("adapter", &self.adapter()).finish_non_exhaustive()
    }
}

impl Renderer {
    /// Opens a device of its own. `WGPU_BACKEND` is honoured.
    ///
    /// If the device is lost, [`render`](Self::render) opens another and goes on. If the adapter keeps failing and
    /// `options` names none, the next one takes over, which [`adapter`](Self::adapter) then names.
    pub fn new(options: &Options) -> Result<Self> {
        Self::noting(options, |_| ())
    }

    /// The same, and tells of each failure that it gets over.
    pub(crate) fn noting(options: &Options, note: Note) -> Result<Self> {
        options.check()?;
        let mut choice = Choice::new(options.adapter.as_deref(), note);
        let renderer = Self::on(choice.open()?, options)?;
        Ok(Self { recovery: Some(Recovery::new(choice)), ..renderer })
    }

    /// Uses the caller's device, which needs compute shaders and [`wgpu::Limits::default`]. `options.adapter` is
    /// ignored, and the device's errors go to the caller's own handlers.
    pub fn with_device(device: &wgpu::Device, queue: &wgpu::Queue, options: &Options) -> Result<Self> {
        let limits = device.limits();
        if limits.max_storage_buffers_per_shader_stage < 8 || limits.max_compute_invocations_per_workgroup < 256 {
            return Err(Error::input("the device's limits are too low; request it with wgpu::Limits::default()"));
        }
        Self::on(Gpu::borrowing(device.clone(), queue.clone()), options)
    }

    pub(crate) fn on(gpu: Gpu, options: &Options) -> Result<Self> {
        options.check()?;
        let budget = Budget {
            memory: u64::from(options.memory_mib.unwrap_or(DEFAULT_MEMORY_MIB)) << 20,
            tile: options.tile,
            tuning: Tuning::of(&gpu),
            cramped: false,
        };
        Ok(Self::with_budget(gpu, budget))
    }

    fn with_budget(gpu: Gpu, budget: Budget) -> Self {
        let (pipelines, cache) = (Pipelines::default(), Cache::default());
        Self {
            gpu,
            budget,
            stats: Stats::default(),
            timer: None,
            margin: 1.0,
            expected: VecDeque::new(),
            spills: false,
            pipelines,
            cache,
            recovery: None,
        }
    }

    /// Moves to a new device after an error, or gives the error back.
    fn recover(&mut self, error: Error, has_advanced: bool) -> Result<()> {
        let Some(recovery) = self.recovery.as_mut().filter(|_| error.fault().is_some()) else { return Err(error) };
        recovery.failures *= u32::from(!has_advanced);
        // The old device's memory is freed before the new one asks for any.
        guarded(|| self.cache = Cache::default())?;
        let gpu = recovery.replace(&self.gpu, error, &mut self.budget)?.succeeding(&self.gpu);
        let is_same = adapter::describe(&gpu.info) == adapter::describe(&self.gpu.info);
        let budget = Budget { tuning: if is_same { self.budget.tuning } else { Tuning::of(&gpu) }, ..self.budget };
        let (stats, margin, recovery) = (self.stats, self.margin, self.recovery.take());
        let failed = std::mem::replace(self, Self { stats, margin, recovery, ..Self::with_budget(gpu, budget) });
        drop(guarded(|| drop(failed)));
        Ok(())
    }

    /// The adapter's name, back end and kind.
    pub fn adapter(&self) -> String {
        adapter::describe(&self.gpu.info)
    }

    /// The device whose textures and encoders [`draw`](Self::draw) and [`record`](Self::record) take. A renderer that opened
    /// its own has another after it has got over a loss.
    pub fn device(&self) -> &wgpu::Device {
        &self.gpu.device
    }

    /// That device's queue.
    pub fn queue(&self) -> &wgpu::Queue {
        &self.gpu.queue
    }

    /// Draws a scene at its own size.
    pub fn render(&mut self, scene: &Scene) -> Result<Image> {
        self.render_with(scene, |_| true)
    }

    /// The same, and tells `goes_on` how much is done, from 0 to 1. If that returns false, this soon ends with an error of
    /// the kind [`ErrorKind::Cancelled`], and the renderer is still fit for use.
    pub fn render_with(&mut self, scene: &Scene, goes_on: impl FnMut(f64) -> bool) -> Result<Image> {
        let size = scene.0.picture.size;
        if size.pixels() > MOST_HELD_PIXELS {
            return Err(Error::input(format!(
                "picture.size {size} is too large to hold in memory; Renderer::save streams it to a file"
            )));
        }
        let rgba = self.pixels(&scene.0, Request::of(&scene.0), &watching(goes_on))?;
        Ok(Image { width: size.width, height: size.height, rgba })
    }

    /// Draws a scene over the whole of a texture, at the texture's size, and waits until it is done.
    ///
    /// The texture must be 2D, single-sampled, a `RENDER_ATTACHMENT` of this renderer's device, and RGBA or BGRA. An
    /// `Unorm` format gets sRGB values; `UnormSrgb` and `Rgba16Float` get the same colours as linear light.
    pub fn draw(&mut self, scene: &Scene, texture: &wgpu::Texture) -> Result<()> {
        let (document, blit) = Blit::new(scene, texture)?;
        self.attempt(&document, Request::of(&document), &|_| true, |picture, context| {
            blit.draw(picture, context)?;
            Ok(context.confirm(u64::MAX)?.then_some(()))
        })
    }

    /// Records a frame over the whole of a texture into the caller's encoder, and returns without submitting or
    /// waiting. The texture is as for [`draw`](Self::draw). Submit the encoder before the next call to this renderer.
    ///
    /// A frame follows about `effort` million twigs, from 0.01 to 60, and a denser tree is sampled; 3 for each million
    /// pixels looks much like [`draw`](Self::draw). The first frame of a kind of scene compiles its shaders. Rarely, a frame
    /// lacks some of the tree; the renderer hears of that as the device is polled, and allows for it from then on.
    ///
    /// A frame of very many tiles would make more command buffers than Metal takes in one submission. The renderer submits
    /// such a frame itself, into a texture of its own, and records only the copy from that.
    pub fn record(
        &mut self,
        scene: &Scene,
        encoder: &mut wgpu::CommandEncoder,
        texture: &wgpu::Texture,
        effort: f64,
    ) -> Result<()> {
        if !EFFORTS.contains(&effort) {
            let (least, most) = EFFORTS.into_inner();
            return Err(Error::input(format!("an effort of {effort} is out of range; give from {least} to {most}")));
        }
        let (document, blit) = Blit::new(scene, texture)?;
        let request = Request { detail: Detail::Draft(effort * 1e6), ..Request::of(&document) };
        if !self.spills && self.margin < MOST_MARGIN {
            let recorded = self.frame(Some(encoder), |context, cache, budget| {
                blit.draw(&mut Picture::new(context, cache, budget, &document, request)?, context)
            });
            // What a full encoder holds of the frame does no harm, since the copy comes after it.
            if !recorded.as_ref().is_err_and(|error| error.kind() == ErrorKind::Cancelled) {
                return recorded;
            }
        }
        let (drawn, submissions) = self.frame(None, |context, cache, budget| {
            Ok((Picture::new(context, cache, budget, &document, request)?.draw_whole(context)?, context.submit()?))
        })?;
        self.spills = submissions > 1;
        blit.copy(&mut self.context(&|_| true, true, Some(encoder)).0, &drawn, request.region)
    }

    /// Records a frame with no wait, into a caller's encoder or else its own. Whether the frame was whole is heard later.
    pub(super) fn frame<T>(
        &mut self,
        encoder: Option<&mut wgpu::CommandEncoder>,
        record: impl FnOnce(&mut Context<'_>, &mut Cache, &Budget) -> Result<T>,
    ) -> Result<T> {
        self.hear_of_frames();
        let may_wait = encoder.is_none() && self.margin >= MOST_MARGIN;
        let (mut context, cache, budget) = self.context(&|_| true, !may_wait, encoder);
        context.may_wait = may_wait;
        let recorded = record(&mut context, cache, budget);
        let Context { state: State { segments, expected, .. }, .. } = context;
        if recorded.is_ok() {
            self.stats.segments += segments;
            self.expected.extend(expected);
        }
        recorded.inspect_err(|_| self.cache.forget_pictures())
    }

    /// Takes in the tallies of recorded frames that have arrived.
    pub(crate) fn hear_of_frames(&mut self) {
        let mut has_failed = false;
        self.expected.retain(|expected| {
            let Some(tally) = expected.arrived() else { return true };
            has_failed |= !tally.as_ref().is_ok_and(|tally| !tally.has_overrun);
            if let Some(tally) = tally.ok().filter(|_| expected.aside.is_none()) {
                (self.stats.segments, self.stats.deepest) = (self.stats.segments + tally.segments, tally.deepest);
            }
            false
        });
        if has_failed {
            self.stats.retries += 1;
            self.margin = (2.0 * self.margin).min(MOST_MARGIN);
            self.cache.forget_pictures();
        }
    }

    /// How many pipelines it has used. Each was compiled when it was first used, at the latest.
    pub(crate) fn pipelines_used(&self) -> u32 {
        self.pipelines.used()
    }

    /// Drops what was worked out for the last scene, so that a benchmark's next run pays for it again.
    pub(crate) fn forget_scene(&mut self) {
        self.cache.forget_scene();
    }

    fn context<'a>(
        &'a mut self,
        watcher: Watcher<'a>,
        defers: bool,
        encoder: Option<&'a mut wgpu::CommandEncoder>,
    ) -> (Context<'a>, &'a mut Cache, &'a Budget) {
        let Self { gpu, budget, stats, timer, margin, pipelines, cache, .. } = self;
        let commands = Commands::new(gpu, defers, encoder);
        let (timer, state) = (timer.as_ref().unwrap_or(&Timer::CLOCK), State::default());
        let (tuning, margin) = (budget.tuning, *margin);
        (
            Context { gpu, pipelines, commands, timer, stats, tuning, margin, may_wait: true, watcher, state },
            cache,
            budget,
        )
    }

    /// Runs `draw` until it gives something. It gives nothing if the picture overran, and then gets more rounds.
    fn attempt<T>(
        &mut self,
        document: &Document,
        request: Request,
        watcher: Watcher<'_>,
        mut draw: impl FnMut(&mut Picture, &mut Context<'_>) -> Result<Option<T>>,
    ) -> Result<T> {
        self.hear_of_frames();
        loop {
            let defers = self.budget.tuning.defers && self.timer.is_none() && self.margin < MOST_MARGIN;
            let (mut context, cache, budget) = self.context(watcher, defers, None);
            let drawn = Picture::new(&mut context, cache, budget, document, request).and_then(|mut picture| {
                let (forecast, region) = (picture.tree.plan.forecast, request.region);
                let pixels = f64::from(region.width) * f64::from(region.height);
                context.state.expected_segments = forecast.cost.segments;
                context.state.tile_share = if region == Rect::whole(request.size) {
                    (pixels / (pixels + forecast.cost.work)).max(0.05)
                } else {
                    1.0
                };
                draw(&mut picture, &mut context)
            });
            let Context { state: State { segments, deepest, .. }, .. } = context;
            if defers && !matches!(drawn, Ok(Some(_))) {
                self.cache.forget_pictures();
            }
            if let Some(drawn) = drawn? {
                (self.stats.segments, self.stats.deepest) = (self.stats.segments + segments, deepest);
                self.margin = self.margin.min(1.0).max(MARGIN_FALL * self.margin);
                return Ok(drawn);
            }
            self.margin = (MARGIN_RISE * self.margin).min(MOST_MARGIN);
            self.stats.retries += 1;
        }
    }

    /// Hands over the picture in bands of whole rows, from the top. A new device goes on from the last tile that arrived.
    pub(crate) fn bands(
        &mut self,
        document: &Document,
        request: Request,
        watcher: Watcher<'_>,
        take: impl FnMut(Vec<u8>) -> Result<()>,
    ) -> Result<()> {
        let mut bands = Bands::new(request, take);
        loop {
            let before = bands.received;
            match self.attempt(document, request, watcher, |picture, context| bands.draw(picture, context)) {
                Err(error) => self.recover(error, bands.received > before)?,
                Ok(()) => break,
            }
        }
        self.recovery.iter_mut().for_each(|recovery| recovery.failures = 0);
        Ok(())
    }

    /// The whole picture, in memory.
    pub(crate) fn pixels(&mut self, document: &Document, request: Request, watcher: Watcher<'_>) -> Result<Vec<u8>> {
        let mut pixels = Vec::new();
        self.bands(document, request, watcher, |band| {
            if pixels.is_empty() {
                pixels = band
            } else {
                pixels.extend(band)
            }
            Ok(())
        })?;
        Ok(pixels)
    }

    /// The picture as a new texture, for the window.
    pub(crate) fn texture(&mut self, document: &Document, watcher: Watcher<'_>) -> Result<wgpu::Texture> {
        self.attempt(document, Request::of(document), watcher, |picture, context| {
            let texture = picture.draw_whole(context)?;
            Ok(context.confirm(u64::MAX)?.then_some(texture))
        })
    }

    /// Grows a scene and reads back the marks of every segment in view, with the plan that it followed.
    pub(crate) fn marks(
        &mut self,
        document: &Document,
        detail: Detail,
    ) -> Result<(TreePlan, Vec<Stroke>, Vec<Sprite>)> {
        let request = Request { detail, ..Request::of(document) };
        let usual = self.budget;
        self.budget.tuning.makes_tufts = false;
        let (mut context, cache, budget) = self.context(&|_| true, false, None);
        let recorded = Picture::new(&mut context, cache, budget, document, request).and_then(|picture| {
            let (strokes, sprites) = picture.tree.read_marks(&mut context, request.region)?;
            context.stats.segments += context.state.segments;
            Ok((picture.tree.plan, strokes, sprites))
        });
        drop(context);
        self.budget = usual;
        recorded
    }
}
