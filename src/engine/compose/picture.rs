//! One picture, ready to be drawn tile by tile: its tree and its scenery.

use super::layers::{Layers, Plane, Sources};
use super::scenery::{CANVAS, Scenery};
use super::{lens, shafts};
use crate::engine::draw::targets::{Targets, fit_texture, tile_size};
use crate::engine::grow::GpuTree;
use crate::engine::grow::queues::{MEMORY_PARTS, Queues};
use crate::engine::light::LightCache;
use crate::engine::plan::TreePlan;
use crate::engine::plan::forecast::Detail;
use crate::engine::plan::recent::Forecasts;
use crate::engine::plan::shaders::OPAQUE_DEPTHS;
use crate::engine::setup::Setup;
use crate::engine::setup::camera::Rect;
use crate::engine::tuning::Budget;
use crate::engine::world::outlook::Outlook;
use crate::engine::{Context, Step};
use crate::gpu::commands::Commands;
use crate::gpu::pipelines::{Blend, Bound, Recipe};
use crate::scene::Document;
use crate::schema::size::Size;
use crate::wgsl::{Feature, wgsl};
use crate::{Error, Result};
use std::sync::Arc;
use wgpu::TextureFormat;

/// What a tile is drawn as.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Output {
    /// Linear light, for the small pictures.
    Light,
    /// The same, with how far each pixel is out of focus as its alpha.
    Unfocused,
    EightBit,
    SixteenBit,
}

impl Output {
    pub fn format(self) -> TextureFormat {
        match self {
            Self::Light | Self::Unfocused => CANVAS,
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
    pub(super) light: LightCache,
    pub(super) queues: Option<Queues>,
    targets: Option<Targets>,
    canvas: Option<wgpu::Texture>,
    encoded: Option<wgpu::Texture>,
    pub(super) forecasts: Forecasts,
    pub(super) haze: Option<(Scenery, wgpu::Texture)>,
    /// With whether it is a moving frame's.
    pub(super) reflection: Option<(Document, bool, wgpu::Texture)>,
}

impl Cache {
    /// Works out what holds still, unless the last scene's serves.
    pub fn set_up(&mut self, document: &Document) -> Result<Arc<Setup>> {
        Ok(self.setup.insert(Setup::new(document, self.setup.as_ref())?).clone())
    }

    /// Puts a plan on the GPU, in the last picture's buffers where they fit. `left` is the memory that the small pictures leave.
    fn tree(
        &mut self,
        context: &Context<'_>,
        (budget, left): (&Budget, &Budget),
        (plan, region): (TreePlan, Rect),
        sources: &Sources,
    ) -> Result<GpuTree> {
        let gpu = context.gpu;
        let queues = self.queues.insert(Queues::new(gpu, &plan, budget, self.queues.clone())?).clone();
        let (size, earlier) = (tile_size(&plan, region, &left.less(budget.memory / MEMORY_PARTS)), self.targets.take());
        let targets = self.targets.insert(Targets::new(gpu, &plan, size, earlier)).clone();
        let mut tree = GpuTree::new(context, plan, (budget, queues, targets), &sources.light)?;
        tree.land = sources
            .outlook
            .as_ref()
            .map(|outlook| context.bind(&outlook.plan.depths(OPAQUE_DEPTHS), &outlook.resources));
        Ok(tree)
    }

    /// Frees what only a picture's tiles need.
    pub(super) fn drop_tiles(&mut self) {
        (self.targets, self.canvas, self.encoded) = Default::default();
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
    resolve: Bound,
    /// For a tile with none of the tree. Over scenery that needs nothing.
    resolve_empty: Option<Bound>,
    /// With scenery or glow, the tree is resolved onto a canvas.
    canvas: Option<(wgpu::Texture, Layers)>,
    outlook: Option<Outlook>,
    /// A world's shafts of light, then what is out of focus. Each goes over the whole canvas.
    effects: Vec<Bound>,
    /// Encodes the canvas.
    finish: Option<Bound>,
    /// Where a finished tile is left.
    tile: wgpu::Texture,
}

impl Picture {
    /// The tree with no scenery, as linear light. A world's land still hides it.
    pub(super) fn of_tree(
        context: &mut Context<'_>,
        cache: &mut Cache,
        budgets: [Budget; 2],
        (plan, detail): (TreePlan, Detail),
        sources: &Sources,
    ) -> Result<Self> {
        let size = plan.marker.view.camera.size;
        let request = Request { size, region: Rect::whole(size), detail, output: Output::Light };
        let sources = Sources { outlook: sources.outlook.clone(), ..Sources::lit_by(sources.light.clone()) };
        context.state.segments += plan.ancestors.grown;
        Self::assemble(context, cache, budgets, plan, request, &sources)
    }

    pub(super) fn assemble(
        context: &mut Context<'_>,
        cache: &mut Cache,
        [budget, left]: [Budget; 2],
        plan: TreePlan,
        request: Request,
        sources: &Sources,
    ) -> Result<Self> {
        let (gpu, tree) = (context.gpu, cache.tree(context, (&budget, &left), (plan, request.region), sources)?);
        let (plan, size) = (&tree.plan, tree.targets.size);
        let (document, output) = (&plan.marker.view.document, request.output);
        let encoding =
            [(Feature::SIXTEEN_BIT, output == Output::SixteenBit), (Feature::TRANSPARENT, document.is_transparent())];
        let plain = sources.haze.is_none() && output != Output::Light;
        let has_canvas = sources.haze.is_some() || sources.glow.is_some() || output == Output::Light;
        let resolve = |empty: bool| {
            let mut features = vec![(Feature::ON_BACKGROUND, plain), (Feature::ENCODES, !has_canvas)];
            features.extend(encoding.into_iter().filter(|_| !has_canvas));
            let (format, blend) = if has_canvas { (CANVAS, Blend::Over) } else { (output.format(), Blend::Replace) };
            let source = plan.shaders.reader("resolve", empty).features(features);
            let source = source.add_all([wgsl!("compose/encode"), wgsl!("compose/resolve")]);
            context.bind(&Recipe::render(source, format, blend), &tree.resources)
        };
        let resolve_empty = plain.then(|| resolve(plan.occludes() && size != request.region.size()));
        let resolve = resolve(false);

        let canvas = has_canvas.then(|| {
            let depths = Some(&tree.targets.opaque_depths);
            let layers = Layers::new(context, (&plan.marker, request.is_draft()), sources, &Plane::ALL, depths);
            (cache.canvas.insert(fit_texture(gpu, cache.canvas.clone(), "canvas", size, CANVAS)).clone(), layers)
        });
        let finish = canvas.as_ref().and_then(|(canvas, layers)| match output {
            Output::Light => None,
            Output::Unfocused => Some(lens::measure(context, &tree, canvas)),
            _ => Some(layers.finish(context, canvas, (&encoding, output.format()))),
        });
        let defocus = sources.blurred.as_ref().map(|blurred| lens::defocus(context, &tree, blurred));
        let effects = shafts::bind(context, &tree).into_iter().chain(defocus).collect();
        let tile = match &canvas {
            Some((canvas, _)) if output == Output::Light => canvas.clone(),
            _ => cache.encoded.insert(fit_texture(gpu, cache.encoded.clone(), "tile", size, output.format())).clone(),
        };
        Ok(Self {
            request,
            tree,
            resolve,
            resolve_empty,
            canvas,
            outlook: sources.outlook.clone(),
            effects,
            finish,
            tile,
        })
    }

    pub fn tiles(&self) -> Vec<Rect> {
        self.request.region.tiles(self.tree.targets.size).collect()
    }

    /// Draws a tile into the top left of the texture it returns.
    pub fn draw(&mut self, context: &mut Context<'_>, tile: Rect) -> Result<wgpu::Texture> {
        self.outlook
            .iter()
            .for_each(|outlook| outlook.move_to(context, self.tree.plan.marker.view.camera.corners(tile)));
        self.tree.draw(context, tile, self.request.region)?;
        context.stats.items[Step::Compose as usize] += u64::from(tile.width * tile.height);
        if let Some((_, layers)) = &mut self.canvas {
            layers.move_to(context, tile);
        }
        context.run(Step::Compose, |commands| {
            let resolve = if self.tree.has_ink { Some(&self.resolve) } else { self.resolve_empty.as_ref() };
            let target = self.canvas.as_ref().map_or(&self.tile, |(canvas, _)| canvas);
            let mut pass = commands.render("compose", target, tile.size(), self.canvas.is_some());
            self.canvas.iter().for_each(|(_, layers)| layers.draw(&mut pass, false));
            resolve.into_iter().for_each(|resolve| resolve.cover(&mut pass));
            self.canvas.iter().for_each(|(_, layers)| layers.draw(&mut pass, true));
            self.effects.iter().for_each(|effect| effect.cover(&mut pass));
            drop(pass);
            self.finish
                .iter()
                .for_each(|finish| finish.cover(&mut commands.render("finish", &self.tile, tile.size(), false)));
        })?;
        Ok(self.tile.clone())
    }

    /// Draws every tile into a new texture.
    pub fn draw_whole(&mut self, context: &mut Context<'_>) -> Result<wgpu::Texture> {
        self.draw_while(context, &|| true)
    }

    /// The same, but it is cancelled if `goes_on` says no before any tile.
    pub fn draw_while(&mut self, context: &mut Context<'_>, goes_on: &dyn Fn() -> bool) -> Result<wgpu::Texture> {
        let whole = context.gpu.target("picture", self.request.region.size(), self.request.output.format());
        for tile in self.tiles() {
            if !goes_on() {
                return Err(Error::cancelled());
            }
            let drawn = self.draw(context, tile)?;
            context.run(Step::Compose, |commands| copy_tile(commands, &drawn, &whole, tile))?;
        }
        Ok(whole)
    }
}

/// Copies the top left of a texture to a tile's place in another.
pub(super) fn copy_tile(commands: &mut Commands<'_>, from: &wgpu::Texture, to: &wgpu::Texture, tile: Rect) {
    let place =
        wgpu::TexelCopyTextureInfo { origin: wgpu::Origin3d { x: tile.x, y: tile.y, z: 0 }, ..to.as_image_copy() };
    commands.encoder().copy_texture_to_texture(from.as_image_copy(), place, extent(tile));
}

pub(crate) fn extent(tile: Rect) -> wgpu::Extent3d {
    wgpu::Extent3d { width: tile.width, height: tile.height, depth_or_array_layers: 1 }
}
