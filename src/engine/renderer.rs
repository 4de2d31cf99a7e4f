//! The one renderer behind files, the window and the library.

use crate::engine::compose::picture::{Cache, Output, Picture, Request, extent};
use crate::engine::context::Layouts;
use crate::engine::grow::buffers::{Budget, MAX_TILE};
use crate::engine::marks::instances::{Sprite, Stroke};
use crate::engine::plan::TreePlan;
use crate::engine::plan::forecast::Detail;
use crate::engine::setup::camera::Rect;
use crate::engine::tuning::Tuning;
use crate::engine::{Context, Stats, Step, Watcher};
use crate::gpu::pipelines::{Blend, Pipelines};
use crate::gpu::timer::Timer;
use crate::gpu::{self, Gpu, adapter};
use crate::scene::look::Style;
use crate::scene::{Document, Scene};
use crate::schema::size::Size;
use crate::wgsl::{Feature, Source, wgsl};
use crate::{Error, Result};
use std::time::Instant;

pub(crate) const DEFAULT_MEMORY_MIB: u32 = 256;
const MEMORY_MIB: std::ops::RangeInclusive<u32> = 4..=1 << 20;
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
            return Err(Error::input(format!("--memory {memory} is out of range; give from {least} to {most} MiB")));
        }
        match self.tile.filter(|tile| !(LEAST_TILE..=MAX_TILE).contains(tile)) {
            Some(tile) => {
                Err(Error::input(format!("--tile {tile} is out of range; give from {LEAST_TILE} to {MAX_TILE} pixels")))
            }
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
    pub(crate) timer: Timer,
    layouts: Layouts,
    pipelines: Pipelines,
    pub(crate) cache: Cache,
}

impl std::fmt::Debug for Renderer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Renderer").field("adapter", &self.adapter()).finish_non_exhaustive()
    }
}

impl Renderer {
    /// Opens a device of its own. `WGPU_BACKEND` is honoured.
    pub fn new(options: &Options) -> Result<Self> {
        options.check()?;
        Self::on(Gpu::open(options.adapter.as_deref())?, options)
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
            records: false,
        };
        let (layouts, pipelines, cache) = (Layouts::new(&gpu), Pipelines::default(), Cache::default());
        Ok(Self { gpu, budget, stats: Stats::default(), timer: Timer::default(), layouts, pipelines, cache })
    }

    /// The adapter's name, back end and kind.
    pub fn adapter(&self) -> String {
        adapter::describe(&self.gpu.info)
    }

    /// Draws a scene at its own size.
    pub fn render(&mut self, scene: &Scene) -> Result<Image> {
        let size = scene.0.picture.size;
        if size.pixels() > MOST_HELD_PIXELS {
            return Err(Error::input(format!(
                "picture.size {size} is too large to hold in memory; `dendra render` streams it to a file"
            )));
        }
        let rgba = self.pixels(&scene.0, Request::of(&scene.0), &|_| true)?;
        Ok(Image { width: size.width, height: size.height, rgba })
    }

    /// Draws a scene over the whole of a texture, at the texture's size, and waits until it is done.
    ///
    /// The texture must be 2D, single-sampled, a `RENDER_ATTACHMENT` of this renderer's device, and RGBA or BGRA. An
    /// `Unorm` format gets sRGB values; `UnormSrgb` and `Rgba16Float` get the same colours as linear light.
    pub fn draw(&mut self, scene: &Scene, texture: &wgpu::Texture) -> Result<()> {
        use wgpu::TextureFormat::{Bgra8Unorm, Rgb10a2Unorm, Rgba8Unorm, Rgba16Float};
        let format = texture.format();
        if !matches!(format.remove_srgb_suffix(), Rgba8Unorm | Bgra8Unorm | Rgb10a2Unorm | Rgba16Float)
            || !texture.usage().contains(wgpu::TextureUsages::RENDER_ATTACHMENT)
            || texture.dimension() != wgpu::TextureDimension::D2
            || texture.sample_count() != 1
        {
            return Err(Error::input(format!(
                "cannot draw into this {format:?} texture; give a 2D, single-sampled RENDER_ATTACHMENT in Rgba8Unorm, \
                 Bgra8Unorm, their Srgb forms, Rgb10a2Unorm or Rgba16Float"
            )));
        }
        let mut document = scene.0.clone();
        document.picture.size = Size::new(texture.width(), texture.height());
        let source = Source::new("blit").features([(Feature::LINEAR, format.is_srgb() || format == Rgba16Float)]);
        let source = source.add(wgsl!("common/math")).add(wgsl!("common/screen")).add(wgsl!("compose/blit"));
        let pipeline = self.pipelines.render(&self.gpu, &self.layouts.blit, &source, None, (format, Blend::Replace));
        self.each_tile(&document, Request::of(&document), &|_| true, |context, tile, drawn| {
            let origin =
                context.gpu.buffer_of("origin", &[tile.x as f32, tile.y as f32, 0.0, 0.0], wgpu::BufferUsages::UNIFORM);
            let resources = [origin.as_entire_binding(), wgpu::BindingResource::TextureView(&gpu::view(drawn))];
            let bindings = context.layouts.blit.bind(context.gpu, &resources);
            context.run(Step::Compose, |encoder| {
                let mut pass = gpu::render_pass(encoder, "blit", texture, [texture.width(), texture.height()], false);
                pass.set_scissor_rect(tile.x, tile.y, tile.width, tile.height);
                gpu::cover(&mut pass, &pipeline, &bindings);
            })
        })
    }

    /// Drops what was worked out for the last scene, so that a benchmark's next run pays for it again.
    pub(crate) fn forget_scene(&mut self) {
        self.cache.forget_scene();
    }

    fn start<'a>(
        &'a mut self,
        document: &Document,
        request: Request,
        watcher: Watcher<'a>,
    ) -> Result<(Picture, Context<'a>, &'a mut Cache)> {
        let Self { gpu, budget, stats, timer, layouts, pipelines, cache } = self;
        let first_segment = stats.segments;
        let mut context = Context {
            gpu,
            layouts,
            pipelines,
            timer,
            stats,
            tuning: budget.tuning,
            watcher,
            first_segment,
            expected: f64::MAX,
            tiles_done: 0.0,
            tile_share: 0.0,
        };
        let picture = Picture::new(&mut context, cache, budget, document, request)?;
        let (forecast, pixels) =
            (picture.tree.plan.forecast, f64::from(request.region.width) * f64::from(request.region.height));
        let whole = request.region == Rect::whole(request.size);
        (context.expected, context.tile_share) =
            (forecast.segments.max(1.0), if whole { (pixels / (pixels + forecast.work)).max(0.05) } else { 1.0 });
        Ok((picture, context, cache))
    }

    fn each_tile(
        &mut self,
        document: &Document,
        request: Request,
        watcher: Watcher<'_>,
        mut take: impl FnMut(&mut Context<'_>, Rect, &wgpu::Texture) -> Result<()>,
    ) -> Result<()> {
        let (mut picture, mut context, _) = self.start(document, request, watcher)?;
        let tiles = picture.tiles();
        for (done, tile) in tiles.iter().enumerate() {
            context.tiles_done = done as f64 / tiles.len() as f64;
            let drawn = picture.draw(&mut context, *tile)?;
            take(&mut context, *tile, &drawn)?;
        }
        Ok(())
    }

    /// Hands over the picture in bands of whole rows, from the top.
    pub(crate) fn bands(
        &mut self,
        document: &Document,
        request: Request,
        watcher: Watcher<'_>,
        mut take: impl FnMut(Vec<u8>) -> Result<()>,
    ) -> Result<()> {
        let (region, pixel) = (request.region, if request.output == Output::SixteenBit { 8 } else { 4 });
        let (mut band, mut readable) = (Vec::new(), None);
        self.each_tile(document, request, watcher, |context, tile, drawn| {
            let (row, band_row) = (tile.width as usize * pixel, region.width as usize * pixel);
            let padded = row.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT as usize);
            let bytes = (padded * tile.height as usize) as u64;
            // The first tile is the largest.
            let buffer =
                &*readable.get_or_insert_with(|| context.gpu.buffer("tile", bytes, wgpu::BufferUsages::MAP_READ));
            let layout =
                wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(padded as u32), rows_per_image: None };
            context.run(Step::ReadBack, |encoder| {
                encoder.copy_texture_to_buffer(
                    drawn.as_image_copy(),
                    wgpu::TexelCopyBufferInfo { buffer, layout },
                    extent(tile),
                );
            })?;
            let start = Instant::now();
            if tile.x == region.x {
                band = vec![0; band_row * tile.height as usize];
            }
            let left = (tile.x - region.x) as usize * pixel;
            context.gpu.read(buffer, bytes, |bytes| {
                for (to, from) in band.chunks_mut(band_row).zip(bytes.chunks(padded)) {
                    to[left..left + row].copy_from_slice(&from[..row]);
                }
            })?;
            context.stats.seconds[Step::ReadBack as usize] += start.elapsed().as_secs_f64();
            if tile.x + tile.width == region.x + region.width { take(std::mem::take(&mut band)) } else { Ok(()) }
        })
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

    /// The picture as a new texture, for the window, and its deepest generation if any was grown for it.
    pub(crate) fn texture(
        &mut self,
        document: &Document,
        request: Request,
        watcher: Watcher<'_>,
    ) -> Result<(wgpu::Texture, Option<u32>)> {
        // Two layers and one in the making must fit in a share of the memory that tiles leave free.
        let affordable = self.gpu.is_software() && 24.0 * request.size.pixels() <= self.budget.memory as f64 / 4.0;
        let (mut picture, mut context, cache) = self.start(document, request, watcher)?;
        let appearance = picture.tree.plan.marker.view.appearance;
        // One-colour trees are quick to grow, and axes do not move with the tree.
        let keeps = affordable && !request.is_draft() && !appearance.mono && appearance.style != Style::ThemeGray;
        let texture = picture.draw_whole(&mut context, keeps.then_some(&mut cache.memory))?;
        Ok((texture, (context.stats.segments > context.first_segment).then_some(picture.tree.deepest)))
    }

    /// Grows a scene and reads back the marks of every segment in view, with the plan that it followed.
    pub(crate) fn record(
        &mut self,
        document: &Document,
        detail: Detail,
    ) -> Result<(TreePlan, Vec<Stroke>, Vec<Sprite>)> {
        let request = Request { detail, ..Request::of(document) };
        self.budget.records = true;
        let recorded = self.start(document, request, &|_| true).and_then(|(mut picture, mut context, _)| {
            picture.tree.record(&mut context, request.region)?;
            Ok((picture.tree.plan, picture.tree.recorded.0, picture.tree.recorded.1))
        });
        self.budget.records = false;
        recorded
    }
}
