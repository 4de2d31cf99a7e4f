//! One picture, ready to be drawn tile by tile: its tree, its scenery, and the small pictures that those read.
//!
//! Glow and reflections reach across tiles. Each is taken from one small picture of the whole scene, drawn first, so
//! tiles need no overlap and can have no seam.

use super::layers::Layers;
use super::reuse::{Layer, Reused, SettledTrees};
use super::scenery::{self, CANVAS, Scenery, SceneryFeature};
use crate::engine::draw::light::LightMaps;
use crate::engine::draw::targets::fit_texture;
use crate::engine::grow::GpuTree;
use crate::engine::grow::buffers::{Budget, Buffers, Capacity};
use crate::engine::light::LightCache;
use crate::engine::marks::Marker;
use crate::engine::marks::paint::strongest_glow;
use crate::engine::plan::TreePlan;
use crate::engine::plan::forecast::Detail;
use crate::engine::setup::camera::{Camera, Rect};
use crate::engine::setup::{Setup, View};
use crate::engine::{Context, Step};
use crate::gpu;
use crate::gpu::pipelines::Blend;
use crate::scene::Document;
use crate::scene::look::Style;
use crate::schema::setting::Auto;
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
    /// The scene's own size, or less for a draft.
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

    fn small(size: Size) -> Self {
        Self {
            size,
            region: Rect::whole(size),
            detail: Detail::Draft(SMALL_WORK * size.pixels().max(4e4)),
            output: Output::Light,
        }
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
    pub(crate) memory: SettledTrees,
    haze: Option<(Scenery, wgpu::Texture)>,
    reflection: Option<(Document, Size, wgpu::Texture)>,
}

impl Cache {
    /// Works out what holds still, unless the last scene's serves.
    pub fn set_up(&mut self, document: &Document) -> Result<Arc<Setup>> {
        Ok(self.setup.insert(Setup::new(document, self.setup.as_ref())?).clone())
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
    reused: Option<Reused>,
}

/// The small pictures that a picture reads.
struct Sources {
    light: LightMaps,
    haze: Option<wgpu::Texture>,
    reflection: Option<wgpu::Texture>,
    glow: Option<(wgpu::Texture, [f32; 4])>,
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
        let setup = cache.set_up(document)?;
        let camera = setup.camera(document, request.size);
        let marker = Marker::of(View::new(document, setup, camera));
        let plan = TreePlan::new(marker, request.detail, &budget.tuning)?;
        context.stats.seconds[Step::Plan as usize] += start.elapsed().as_secs_f64();

        let is_draft = request.is_draft();
        let has_landscape = scenery::has_landscape(document);
        let haze_size = has_landscape.then(|| scenery::reduced(document.picture.size, HAZE_HEIGHT));
        let reflection_height = if is_draft { REFLECTION_HEIGHT / 4 } else { REFLECTION_HEIGHT };
        let reflection_size = (has_landscape && document.water.level > 0.0)
            .then(|| fitted(document.picture.size, reflection_height.min(document.picture.size.height)));
        let glows = document.style() == Style::Natural && strongest_glow(document) > 0.0;
        let glow_size = glows.then(|| fitted(request.size, if is_draft { GLOW_HEIGHT / 4 } else { GLOW_HEIGHT }));
        let small_bytes = [haze_size, reflection_size, glow_size]
            .into_iter()
            .flatten()
            .map(|size| 9 * size.pixels() as u64)
            .sum::<u64>();
        if budget.memory < small_bytes + LEAST_MEMORY {
            let (given, needed) = (budget.memory >> 20, (small_bytes + LEAST_MEMORY).div_ceil(1 << 20));
            return Err(Error::input(format!(
                "--memory {given} cannot hold this scene's sky, water and glow; give {needed} or more"
            )));
        }
        let light = cache.light.maps(context, &Budget { memory: budget.memory - small_bytes, ..*budget }, &plan)?;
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
            sources.reflection = Some(
                context
                    .aside(Step::Compose, |context| reflect(context, cache, budget, &plan.marker, size, &sources))?,
            );
        }
        if let Some(size) = glow_size {
            sources.glow = Some(context.aside(Step::Compose, |context| {
                gather_glow(context, cache, budget, &plan.marker, size, &sources.light)
            })?);
        }
        context.state.segments = plan.ancestors.grown;
        let picture = Self::assemble(context, cache, budget, plan, request, &sources)?;
        context.stats.gpu_bytes = context.stats.gpu_bytes.max(small_bytes + picture.tree.space.bytes());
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
        let reduced = request.is_draft() && output != Output::Light && request.size != document.picture.size;
        let background = if plain { plan.backdrop.background } else { [0.0; 4] };
        let may_reuse = reduced && capacity.tile == request.region.size();
        let reused =
            may_reuse.then(|| cache.memory.reuse(context, document, &plan.marker.view.camera, background)).flatten();
        let has_canvas =
            sources.haze.is_some() || sources.glow.is_some() || output == Output::Light || reused.is_some();
        let resolve = |empty: bool| {
            let mut features =
                vec![(Feature::EMPTY, empty), (Feature::ON_BACKGROUND, plain), (Feature::ENCODES, !has_canvas)];
            features.extend(encoding.into_iter().filter(|_| !has_canvas));
            let target = if has_canvas { (CANVAS, Blend::Over) } else { (output.format(), Blend::Replace) };
            context.pipelines.render(gpu, &context.layouts.resolve, &plan.shaders.resolve(&features), None, target)
        };
        let resolve_empty = plain.then(|| resolve(plan.occludes() && capacity.tile != request.region.size()));
        let resolve = resolve(false);

        let canvas = has_canvas.then(|| {
            let glow_map = sources.glow.as_ref().map_or([0.0; 4], |(_, map)| *map);
            let numbers = Scenery {
                glow_map,
                fringe_color: plan.backdrop.fringe_color,
                ..Scenery::new(&plan.marker, request.is_draft())
            };
            let pictures = [&sources.haze, &sources.reflection].map(Option::as_ref);
            let layers = Layers::new(context, &plan.marker.view, numbers, request.is_draft(), pictures, &sources.light);
            (
                cache.canvas.insert(fit_texture(gpu, cache.canvas.clone(), "canvas", capacity.tile, CANVAS)).clone(),
                layers,
            )
        });
        let finish = canvas.as_ref().filter(|_| output != Output::Light).map(|(canvas, layers)| {
            let effects = [
                (SceneryFeature::GLOW, sources.glow.is_some()),
                (SceneryFeature::PAPER, sources.haze.is_some() && document.sky.paper > 0.0),
            ];
            let pieces = [wgsl!("common/screen"), wgsl!("compose/encode"), wgsl!("scenery/finish", SceneryFeature)];
            let source = scenery::source(Source::new("finish").features(encoding).features(effects), &pieces);
            let glow = sources.glow.as_ref().map_or(canvas, |(glow, _)| glow);
            let pipeline = context.pipelines.render(
                gpu,
                &context.layouts.scenery,
                &source,
                None,
                (output.format(), Blend::Replace),
            );
            (pipeline, scenery::bind(context, &layers.buffer, [canvas, canvas, glow]))
        });
        let tile = match &canvas {
            Some((canvas, _)) if output == Output::Light => canvas.clone(),
            _ => cache
                .encoded
                .insert(fit_texture(gpu, cache.encoded.clone(), "tile", capacity.tile, output.format()))
                .clone(),
        };
        let space = Buffers::new(gpu, &plan, capacity, cache.buffers.take());
        let tree = GpuTree::new(context, plan, cache.buffers.insert(space).clone(), &sources.light);
        Ok(Self { request, tree, resolve, resolve_empty, canvas, finish, tile, reused })
    }

    pub fn tiles(&self) -> Vec<Rect> {
        self.request.region.tiles(self.tree.space.capacity.tile).collect()
    }

    /// Draws a tile into the top left of the texture it returns.
    pub fn draw(&mut self, context: &mut Context<'_>, tile: Rect) -> Result<wgpu::Texture> {
        if let Some(wanted) = self.reused.as_ref().map_or(Some(tile), Reused::unknown) {
            self.tree.draw(context, tile, wanted, self.request.region)?;
        }
        context.stats.items[Step::Compose as usize] += u64::from(tile.width * tile.height);
        if let Some((_, layers)) = &mut self.canvas {
            layers.move_to(&mut context.commands, tile);
        }
        context.run(Step::Compose, |encoder| {
            let pipeline = if self.tree.has_ink { Some(&self.resolve) } else { self.resolve_empty.as_ref() };
            let fresh = |pass: &mut wgpu::RenderPass<'_>| {
                pipeline.into_iter().for_each(|pipeline| gpu::cover(pass, pipeline, &self.tree.resolve))
            };
            let resolve = |pass: &mut wgpu::RenderPass<'_>| match &self.reused {
                Some(reused) => reused.draw(pass, tile, fresh),
                None => fresh(pass),
            };
            match &self.canvas {
                Some((canvas, layers)) => {
                    layers.draw(&mut gpu::render_pass(encoder, "compose", canvas, tile.size(), true), resolve)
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

    /// Draws every tile into a new texture. With a memory, the tree alone is also kept for later drafts.
    pub fn draw_whole(
        &mut self,
        context: &mut Context<'_>,
        memory: Option<&mut SettledTrees>,
    ) -> Result<wgpu::Texture> {
        let (gpu, size) = (context.gpu, self.request.region.size());
        let whole = gpu.target("picture", size, self.request.output.format());
        let layer = memory.is_some().then(|| {
            let source = self.tree.plan.shaders.resolve(&[]);
            let pipeline =
                context.pipelines.render(gpu, &context.layouts.resolve, &source, None, (CANVAS, Blend::Replace));
            (pipeline, gpu.target("tree", self.tree.space.capacity.tile, CANVAS), gpu.target("layer", size, CANVAS))
        });
        for tile in self.tiles() {
            let drawn = self.draw(context, tile)?;
            let copy = |encoder: &mut wgpu::CommandEncoder, from: &wgpu::Texture, to: &wgpu::Texture| {
                let place = wgpu::TexelCopyTextureInfo {
                    origin: wgpu::Origin3d { x: tile.x, y: tile.y, z: 0 },
                    ..to.as_image_copy()
                };
                encoder.copy_texture_to_texture(from.as_image_copy(), place, extent(tile));
            };
            context.run(Step::Compose, |encoder| {
                copy(encoder, &drawn, &whole);
                if let Some((pipeline, tree, layer)) = &layer {
                    gpu::cover(
                        &mut gpu::render_pass(encoder, "compose", tree, tile.size(), false),
                        pipeline,
                        &self.tree.resolve,
                    );
                    copy(encoder, tree, layer);
                }
            })?;
        }
        if let Some((memory, (.., texture))) = memory.zip(layer) {
            memory.keep(
                &self.tree.plan.marker.view.document,
                Layer { camera: self.tree.plan.marker.view.camera, texture },
            );
        }
        Ok(whole)
    }
}

pub(crate) fn extent(tile: Rect) -> wgpu::Extent3d {
    wgpu::Extent3d { width: tile.width, height: tile.height, depth_or_array_layers: 1 }
}

/// The same shape at this height, or lower if it would be over four times as wide.
fn fitted(size: Size, height: u32) -> Size {
    size.scaled(f64::from(height) / f64::from(size.height).max(f64::from(size.width) / 4.0))
}

/// The scene at its automatic framing, for the water to mirror.
fn reflect(
    context: &mut Context<'_>,
    cache: &mut Cache,
    budget: &Budget,
    scene: &Marker,
    size: Size,
    sources: &Sources,
) -> Result<wgpu::Texture> {
    let mut home = scene.view.document.clone();
    (home.camera.zoom, home.camera.center) = (1.0, Auto::default());
    if let Some((.., texture)) =
        cache.reflection.as_ref().filter(|(drawn, drawn_size, _)| *drawn == home && *drawn_size == size)
    {
        return Ok(texture.clone());
    }
    let (setup, request) = (&scene.view.setup, Request::small(size));
    let marker = Marker::of(View::new(&home, setup.clone(), setup.camera(&home, size)));
    let plan = TreePlan::new(marker, request.detail, &budget.tuning)?;
    let texture = Picture::assemble(context, cache, budget, plan, request, sources)?.draw_whole(context, None)?;
    cache.reflection = Some((home, size, texture.clone()));
    Ok(texture)
}

/// The light that the tree gives off, blurred at many widths, and how the picture maps onto it.
fn gather_glow(
    context: &mut Context<'_>,
    cache: &mut Cache,
    budget: &Budget,
    scene: &Marker,
    size: Size,
    light: &LightMaps,
) -> Result<(wgpu::Texture, [f32; 4])> {
    let (document, request) = (&scene.view.document, Request::small(size));
    let camera =
        Camera::new(scene.view.setup.framing, size, document.camera.zoom / GLOW_MARGIN, Some(scene.view.camera.center));
    let plan = TreePlan::new(
        Marker::new(View::new(document, scene.view.setup.clone(), camera), true),
        request.detail,
        &budget.tuning,
    )?;
    let sources = Sources { light: light.clone(), haze: None, reflection: None, glow: None };
    let mut ladder =
        vec![Picture::assemble(context, cache, budget, plan, request, &sources)?.draw_whole(context, None)?];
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
    let across = scene.view.camera.size.aspect() / size.aspect() / GLOW_MARGIN;
    let map = [
        across,
        1.0 / GLOW_MARGIN,
        strongest_glow(document) / (0..ladder.len()).map(|level| scenery::GLOW_FALL.powi(level as i32)).sum::<f64>(),
        0.0,
    ];
    Ok((ladder.swap_remove(0), map.map(|value| value as f32)))
}
