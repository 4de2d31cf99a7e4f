//! One picture, ready to be drawn tile by tile: its tree, its scenery, and the small pictures that those read.
//!
//! Glow and reflections reach across tiles. Each is taken from one small picture of the whole scene, drawn first, so
//! tiles need no overlap and can have no seam.

use super::layers::{Layers, Plane, Sources};
use super::scenery::{self, CANVAS, Scenery};
use crate::engine::draw::light::LightMaps;
use crate::engine::draw::targets::fit_texture;
use crate::engine::grow::GpuTree;
use crate::engine::grow::buffers::{Budget, Buffers, Capacity};
use crate::engine::light::LightCache;
use crate::engine::marks::Marker;
use crate::engine::marks::paint::strongest_glow;
use crate::engine::plan::TreePlan;
use crate::engine::plan::forecast::Detail;
use crate::engine::plan::recent::Forecasts;
use crate::engine::setup::camera::Rect;
use crate::engine::setup::{Setup, Stage, View};
use crate::engine::{Context, Step};
use crate::gpu;
use crate::gpu::pipelines::Blend;
use crate::scene::Document;
use crate::scene::look::Style;
use crate::schema::size::Size;
use crate::wgsl::{Feature, Source, wgsl};
use crate::{Error, Result};
use std::sync::Arc;
use std::time::Instant;
use wgpu::TextureFormat;

/// The heights of the small pictures, in pixels.
const HAZE_HEIGHT: u32 = 720;
const REFLECTION_HEIGHT: u32 = 900;
const GLOW_HEIGHT: u32 = 448;
/// The glow's picture is this much larger than the view, so that lights just outside it shine in.
const GLOW_MARGIN: f64 = 1.25;
/// Its ladder halves down to about this height.
const LEAST_GLOW_HEIGHT: u32 = 14;
/// The forecast's units of work for each pixel of a small picture.
const SMALL_WORK: f64 = 5.0;
/// In a moving frame, it takes at most this share of the frame's own work.
const MOVING_SHARE: f64 = 0.5;
const LEAST_MEMORY: u64 = 4 << 20;

/// What a tile is drawn as.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Output {
    /// Linear light, for the small pictures.
    Light,
    EightBit,
    SixteenBit,
}

impl Output {
    pub fn format(self) -> TextureFormat {
        match self {
            Self::Light => CANVAS,
            Self::EightBit => TextureFormat::Rgba8Unorm,
            Self::SixteenBit => TextureFormat::Rgba16Uint,
        }
    }
}

/// Which picture of a scene to draw.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Request {
    pub size: Size,
    pub region: Rect,
    pub detail: Detail,
    pub output: Output,
}

impl Request {
    /// The scene as it asks to be drawn.
    pub fn of(document: &Document) -> Self {
        let (size, detail) =
            (document.picture.size, if document.picture.exact { Detail::Exact } else { Detail::Export });
        Self { size, region: Rect::whole(size), detail, output: Output::EightBit }
    }

    pub fn is_draft(&self) -> bool {
        matches!(self.detail, Detail::Draft(_))
    }
}

/// What one picture leaves for the next.
#[derive(Default)]
pub(crate) struct Cache {
    setup: Option<Arc<Setup>>,
    light: LightCache,
    buffers: Option<Buffers>,
    canvas: Option<wgpu::Texture>,
    encoded: Option<wgpu::Texture>,
    pub(super) forecasts: Forecasts,
    haze: Option<(Scenery, wgpu::Texture)>,
    /// With whether it is a moving frame's.
    reflection: Option<(Document, bool, wgpu::Texture)>,
}

impl Cache {
    /// Works out what holds still, unless the last scene's serves.
    pub fn set_up(&mut self, document: &Document) -> Result<Arc<Setup>> {
        Ok(self.setup.insert(Setup::new(document, self.setup.as_ref())?).clone())
    }

    /// The last picture's buffers, where they fit.
    pub(super) fn buffers(&mut self, context: &Context<'_>, plan: &TreePlan, capacity: Capacity) -> Buffers {
        let space = Buffers::new(context.gpu, plan, capacity, self.buffers.take());
        self.buffers.insert(space).clone()
    }

    pub fn forget_scene(&mut self) {
        self.setup = None;
        self.forget_pictures();
    }

    /// Drops what the GPU drew, or was to draw.
    pub fn forget_pictures(&mut self) {
        (self.haze, self.reflection, self.light) = Default::default();
    }
}

pub(crate) struct Picture {
    pub request: Request,
    pub tree: GpuTree,
    resolve: wgpu::RenderPipeline,
    /// For a tile with none of the tree. Over scenery that needs nothing.
    resolve_empty: Option<wgpu::RenderPipeline>,
    /// With scenery or glow, the tree is resolved onto a canvas.
    canvas: Option<(wgpu::Texture, Layers)>,
    /// Encodes the canvas.
    finish: Option<(wgpu::RenderPipeline, wgpu::BindGroup)>,
    /// Where a finished tile is left.
    tile: wgpu::Texture,
}

impl Picture {
    pub fn new(
        context: &mut Context<'_>,
        cache: &mut Cache,
        budget: &Budget,
        document: &Document,
        request: Request,
    ) -> Result<Self> {
        let start = Instant::now();
        let stage = Stage::new(document, &cache.set_up(document)?)?;
        let marker = Marker::of(View::new(&stage, stage.camera(request.size)));
        let plan = match request.detail {
            Detail::Draft(work) => TreePlan::moving(marker, work, &budget.tuning, &mut cache.forecasts, None),
            detail => TreePlan::new(marker, detail, &budget.tuning),
        }?;
        context.stats.seconds[Step::Plan as usize] += start.elapsed().as_secs_f64();

        let (sources, left) = draw_sources(context, cache, budget, &plan)?;
        context.state.segments = plan.ancestors.grown;
        let picture = Self::assemble(context, cache, &left, plan, request, &sources)?;
        context.stats.gpu_bytes = context.stats.gpu_bytes.max(budget.memory - left.memory + picture.tree.space.bytes());
        Ok(picture)
    }

    fn assemble(
        context: &mut Context<'_>,
        cache: &mut Cache,
        budget: &Budget,
        plan: TreePlan,
        request: Request,
        sources: &Sources,
    ) -> Result<Self> {
        let gpu = context.gpu;
        let capacity = Capacity::new(&plan, request.region, budget)?;
        let (document, output) = (&plan.marker.view.document, request.output);
        let encoding =
            [(Feature::SIXTEEN_BIT, output == Output::SixteenBit), (Feature::TRANSPARENT, document.is_transparent())];
        let plain = sources.haze.is_none() && output != Output::Light;
        let has_canvas = sources.haze.is_some() || sources.glow.is_some() || output == Output::Light;
        let resolve = |empty: bool| {
            let mut features =
                vec![(Feature::EMPTY, empty), (Feature::ON_BACKGROUND, plain), (Feature::ENCODES, !has_canvas)];
            features.extend(encoding.into_iter().filter(|_| !has_canvas));
            let target = if has_canvas { (CANVAS, Blend::Over) } else { (output.format(), Blend::Replace) };
            let source = plan.shaders.reader(&features).labelled("resolve");
            let source = source.add_all([wgsl!("compose/encode"), wgsl!("compose/resolve")]);
            context.pipelines.render(gpu, &context.layouts.resolve, &source, None, target)
        };
        let resolve_empty = plain.then(|| resolve(plan.occludes() && capacity.tile != request.region.size()));
        let resolve = resolve(false);

        let canvas = has_canvas.then(|| {
            let layers = Layers::new(context, &plan.marker, request.is_draft(), sources, &Plane::ALL);
            (
                cache.canvas.insert(fit_texture(gpu, cache.canvas.clone(), "canvas", capacity.tile, CANVAS)).clone(),
                layers,
            )
        });
        let finish = canvas.as_ref().filter(|_| output != Output::Light).map(|(canvas, layers)| {
            layers.finish(context, canvas, sources.glow.as_ref().map(|(glow, _)| glow), (&encoding, output.format()))
        });
        let tile = match &canvas {
            Some((canvas, _)) if output == Output::Light => canvas.clone(),
            _ => cache
                .encoded
                .insert(fit_texture(gpu, cache.encoded.clone(), "tile", capacity.tile, output.format()))
                .clone(),
        };
        let space = cache.buffers(context, &plan, capacity);
        let tree = GpuTree::new(context, plan, space, &sources.light, None);
        Ok(Self { request, tree, resolve, resolve_empty, canvas, finish, tile })
    }

    pub fn tiles(&self) -> Vec<Rect> {
        self.request.region.tiles(self.tree.space.capacity.tile).collect()
    }

    /// Draws a tile into the top left of the texture it returns.
    pub fn draw(&mut self, context: &mut Context<'_>, tile: Rect) -> Result<wgpu::Texture> {
        self.tree.draw(context, tile, self.request.region)?;
        context.stats.items[Step::Compose as usize] += u64::from(tile.width * tile.height);
        if let Some((_, layers)) = &mut self.canvas {
            layers.move_to(&mut context.commands, tile);
        }
        context.run(Step::Compose, |encoder| {
            let pipeline = if self.tree.has_ink { Some(&self.resolve) } else { self.resolve_empty.as_ref() };
            let resolve = |pass: &mut wgpu::RenderPass<'_>| {
                pipeline.into_iter().for_each(|pipeline| gpu::cover(pass, pipeline, &self.tree.resolve))
            };
            match &self.canvas {
                Some((canvas, layers)) => {
                    let pass = &mut gpu::render_pass(encoder, "compose", canvas, tile.size(), true);
                    layers.draw(pass, false);
                    resolve(pass);
                    layers.draw(pass, true);
                }
                None => resolve(&mut gpu::render_pass(encoder, "compose", &self.tile, tile.size(), false)),
            }
            if let Some((pipeline, bindings)) = &self.finish {
                gpu::cover(
                    &mut gpu::render_pass(encoder, "compose", &self.tile, tile.size(), false),
                    pipeline,
                    bindings,
                );
            }
        })?;
        Ok(self.tile.clone())
    }

    /// Draws every tile into a new texture.
    pub fn draw_whole(&mut self, context: &mut Context<'_>) -> Result<wgpu::Texture> {
        let whole = context.gpu.target("picture", self.request.region.size(), self.request.output.format());
        for tile in self.tiles() {
            let drawn = self.draw(context, tile)?;
            context.run(Step::Compose, |encoder| copy_tile(encoder, &drawn, &whole, tile))?;
        }
        Ok(whole)
    }
}

/// Copies the top left of a texture to a tile's place in another.
pub(super) fn copy_tile(encoder: &mut wgpu::CommandEncoder, from: &wgpu::Texture, to: &wgpu::Texture, tile: Rect) {
    let place =
        wgpu::TexelCopyTextureInfo { origin: wgpu::Origin3d { x: tile.x, y: tile.y, z: 0 }, ..to.as_image_copy() };
    encoder.copy_texture_to_texture(from.as_image_copy(), place, extent(tile));
}

pub(crate) fn extent(tile: Rect) -> wgpu::Extent3d {
    wgpu::Extent3d { width: tile.width, height: tile.height, depth_or_array_layers: 1 }
}

/// The same shape at this height, or lower if it would be over four times as wide.
fn fitted(size: Size, height: u32) -> Size {
    size.scaled(f64::from(height) / f64::from(size.height).max(f64::from(size.width) / 4.0))
}

/// Draws the small pictures that a plan's picture reads. Also gives the memory that they leave.
pub(super) fn draw_sources(
    context: &mut Context<'_>,
    cache: &mut Cache,
    budget: &Budget,
    plan: &TreePlan,
) -> Result<(Sources, Budget)> {
    let (document, is_draft) = (&plan.marker.view.document, plan.moving_work.is_some());
    let has_landscape = scenery::has_landscape(document);
    let haze_size = has_landscape.then(|| scenery::reduced(document.picture.size, HAZE_HEIGHT));
    let draft_height = (plan.marker.view.camera.size.height * 2).div_ceil(3).min(REFLECTION_HEIGHT / 4);
    let reflection_height = if is_draft { draft_height } else { REFLECTION_HEIGHT };
    let reflection_size = (has_landscape && document.water.level > 0.0 && scenery::shows_water(&plan.marker.view))
        .then(|| fitted(document.picture.size, reflection_height.min(document.picture.size.height)));
    let glows = document.style() == Style::Natural && strongest_glow(document) > 0.0;
    let glow_size =
        glows.then(|| fitted(plan.marker.view.camera.size, if is_draft { GLOW_HEIGHT / 4 } else { GLOW_HEIGHT }));
    let small_bytes =
        [haze_size, reflection_size, glow_size].into_iter().flatten().map(|size| 9 * size.pixels() as u64).sum::<u64>();
    if budget.memory < small_bytes + LEAST_MEMORY {
        let (given, needed) = (budget.memory >> 20, (small_bytes + LEAST_MEMORY).div_ceil(1 << 20));
        return Err(Error::input(format!(
            "--memory {given} cannot hold this scene's sky, water and glow; give {needed} or more"
        )));
    }
    let light = cache.light.maps(context, &Budget { memory: budget.memory - small_bytes, ..*budget }, plan)?;
    let small_bytes = small_bytes + light.bytes();
    let budget = &Budget { memory: budget.memory - small_bytes, ..*budget };

    let mut sources = Sources { light, haze: None, reflection: None, glow: None };
    if let Some(sky) = haze_size.map(|size| Scenery::sky(document, size)) {
        if cache.haze.as_ref().is_none_or(|(drawn, _)| *drawn != sky) {
            cache.haze = Some((sky, scenery::draw_haze(context, &sky)?));
        }
        sources.haze = cache.haze.as_ref().map(|(_, haze)| haze.clone());
    }
    if let Some(size) = reflection_size {
        sources.reflection =
            Some(context.aside(Step::Compose, |context| reflect(context, cache, budget, plan, size, &sources))?);
    }
    if let Some(size) = glow_size {
        sources.glow = Some(
            context.aside(Step::Compose, |context| gather_glow(context, cache, budget, plan, size, &sources.light))?,
        );
    }
    Ok((sources, *budget))
}

/// Draws a small picture for a plan's own.
fn draw_small(
    context: &mut Context<'_>,
    cache: &mut Cache,
    budget: &Budget,
    (marker, scene): (Marker, &TreePlan),
    sources: &Sources,
) -> Result<wgpu::Texture> {
    let size = marker.view.camera.size;
    let work = SMALL_WORK * size.pixels().max(4e4);
    let plan = match scene.moving_work {
        Some(own) => TreePlan::moving(marker, work.min(MOVING_SHARE * own), &budget.tuning, &mut cache.forecasts, None),
        None => TreePlan::new(marker, Detail::Draft(work), &budget.tuning),
    }?;
    let request = Request { size, region: Rect::whole(size), detail: Detail::Draft(work), output: Output::Light };
    Picture::assemble(context, cache, budget, plan, request, sources)?.draw_whole(context)
}

/// The scene at its automatic framing, for the water to mirror.
fn reflect(
    context: &mut Context<'_>,
    cache: &mut Cache,
    budget: &Budget,
    scene: &TreePlan,
    size: Size,
    sources: &Sources,
) -> Result<wgpu::Texture> {
    let (setup, mut home) = (&scene.marker.view.setup, scene.marker.view.stage.scene.clone());
    home.camera.go_home();
    let moves = scene.moving_work.is_some();
    if let Some((drawn, is_draft, texture)) = &cache.reflection
        && *drawn == home
        && (moves || !is_draft)
    {
        return Ok(texture.clone());
    }
    let stage = Stage::new(&home, setup)?;
    let marker = Marker::of(View::new(&stage, stage.camera(size)));
    let texture = draw_small(context, cache, budget, (marker, scene), sources)?;
    cache.reflection = Some((home, moves, texture.clone()));
    Ok(texture)
}

/// The light that the tree gives off, blurred at many widths, and how the picture maps onto it.
fn gather_glow(
    context: &mut Context<'_>,
    cache: &mut Cache,
    budget: &Budget,
    scene: &TreePlan,
    size: Size,
    light: &LightMaps,
) -> Result<(wgpu::Texture, [f32; 4])> {
    let view @ View { document, stage, .. } = &scene.marker.view;
    let marker = Marker::new(View::new(stage, stage.wider_camera(size, GLOW_MARGIN)), true);
    let sources = Sources { light: light.clone(), haze: None, reflection: None, glow: None };
    let mut ladder = vec![draw_small(context, cache, budget, (marker, scene), &sources)?];
    for step in 1..=(size.height / LEAST_GLOW_HEIGHT).max(2).ilog2() {
        ladder.push(context.gpu.target("glow", [size.width, size.height].map(|side| side.div_ceil(1 << step)), CANVAS));
    }
    let (source, numbers) = (
        scenery::source(Source::new("blur"), &[wgsl!("scenery/blur")]),
        context.gpu.buffer("unused", size_of::<Scenery>() as u64, wgpu::BufferUsages::UNIFORM),
    );
    let down = ladder.windows(2).map(|pair| (&pair[0], &pair[1], Blend::Replace));
    let up = ladder.windows(2).rev().map(|pair| (&pair[1], &pair[0], Blend::Over));
    for (from, to, blend) in down.chain(up) {
        let bindings = scenery::bind(context, &numbers, [from; 3]);
        scenery::cover(context, &source, &bindings, to, blend)?;
    }
    let across = view.camera.size.aspect() / size.aspect() / GLOW_MARGIN;
    let map = [
        across,
        1.0 / GLOW_MARGIN,
        strongest_glow(document) / (0..ladder.len()).map(|level| scenery::GLOW_FALL.powi(level as i32)).sum::<f64>(),
        0.0,
    ];
    Ok((ladder.swap_remove(0), map.map(|value| value as f32)))
}
