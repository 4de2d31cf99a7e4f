//! A frame of a moving view, on an adapter that cannot afford the settled picture's way.
//!
//! | part, from the furthest | size | drawn |
//! | --- | --- | --- |
//! | a painted sky, and its hills at rest | full | once: see [`Backdrop`] |
//! | the rest of the scenery behind the tree | reduced | whenever the view moves; at rest, once at full size |
//! | the tree | full | every frame, from what is [`Kept`] of it |
//! | scenery and glow before it | reduced | every frame |
//! | fireflies and snow | full | every frame |
//!
//! A tree that cannot be kept is grown for each frame, and all of that is reduced.

use super::backdrop::{self, Backdrop};
use super::background::Background;
use super::layers::{Layers, Plane, Sources};
use super::picture::{Cache, Output, Picture, Request, draw_sources};
use super::scenery::CANVAS;
use crate::Result;
use crate::engine::kept::{Drawn, Frame, Kept};
use crate::engine::marks::Marker;
use crate::engine::plan::TreePlan;
use crate::engine::plan::constants::{constants, land_blocks};
use crate::engine::plan::forecast::Detail;
use crate::engine::plan::picture::backdrop as backdrop_colors;
use crate::engine::plan::shaders::OPAQUE_DEPTHS;
use crate::engine::setup::camera::{Camera, Rect};
use crate::engine::setup::{Stage, View};
use crate::engine::tuning::Budget;
use crate::engine::{Context, Step};
use crate::gpu::bindings::Resources;
use crate::gpu::pipelines::{Blend, Recipe};
use crate::scene::Document;
use crate::schema::size::Size;
use crate::wgsl::features::features;
use crate::wgsl::layout::shared_structs;
use crate::wgsl::{Feature, Source, wgsl};
use glam::DVec2;
use std::time::Instant;
use wgpu::BufferUsages as Usage;

/// A frame has at most this many lines for each of its scenery's. The window stretches one that is smaller than itself.
const MOST_LINES: u32 = 4;
/// A pixel's bytes in the samples and their copy, the backdrop, the background and the frame; and a reduced pixel's.
const PIXEL_BYTES: [u64; 2] = [20, 20];

features! {
    enum FrameFeature {
        /// Some of the tree may be in this part of the frame.
        TREE,
        HIDDEN_BY_LAND,
        /// The background has the frame's size.
        SHARP,
        /// It is clear where a painted backdrop shows.
        OVER_BACKDROP,
    }
}

shared_structs! {
    struct Reduced {
        /// The factors and offsets from a pixel of one size to the textures of the other.
        to_reduced: [f32; 4],
        to_whole: [f32; 4],
        /// See [`crate::engine::plan::uniforms::Backdrop`].
        background: [f32; 4],
        fringe_color: [f32; 4],
        /// The frame's size, and one over that of the kept tree's samples.
        size: [f32; 2],
        inverse_samples: [f32; 2],
    }
}

/// The size of a frame whose scenery has this one.
pub(crate) fn frame_size(window: Size, reduced: Size) -> Size {
    let lines = MOST_LINES * reduced.height;
    if lines + MOST_LINES > window.height { window } else { window.scaled(f64::from(lines) / f64::from(window.height)) }
}

/// The memory that such a frame takes, beside the kept tree and the small pictures.
pub(crate) fn frame_bytes(window: Size, reduced: Size) -> u64 {
    PIXEL_BYTES[0] * frame_size(window, reduced).pixels() as u64 + PIXEL_BYTES[1] * reduced.pixels() as u64
}

fn to_textures(from: &Camera, to: &Camera) -> [f32; 4] {
    let ((factor, offset), size) = (from.plane_to(to), DVec2::new(to.size.width.into(), to.size.height.into()));
    let (factor, offset) = (factor / size, (offset + to.middle() - factor * from.middle()) / size);
    [factor.x, factor.y, offset.x, offset.y].map(|number| number as f32)
}

/// Whether the scenery behind the tree can be taken to hold still while the view does. A world's water does not.
fn is_still(View { setup, .. }: &View) -> bool {
    setup.surroundings().is_none_or(|world| world.land.water().is_none())
}

/// Whether land may hide some tree. An eye that circles a lone one is kept where none does, unless it droops.
fn may_be_hidden(View { setup, document, .. }: &View) -> bool {
    setup.has_forest() || document.camera.eye.get().is_some() || setup.survey.corners[0].y < 0.0
}

/// What each reduced frame leaves for the next.
#[derive(Default)]
pub(crate) struct Reducer {
    pub kept: Option<Kept>,
    backdrop: Option<Backdrop>,
    background: Option<Background>,
    /// The last frame's maps of shadows and of sky light.
    maps: Option<[wgpu::Texture; 2]>,
    frame_bytes: u64,
    /// Whether the last frame drew its scenery. If not, its time says little of what a larger size would take.
    pub was_busy: bool,
}

impl Reducer {
    /// The memory that it holds.
    pub fn bytes(&self) -> u64 {
        self.kept.as_ref().map_or(0, |kept| kept.bytes() + self.frame_bytes)
    }

    /// Gives the scene at the frame's size, its plan at the scenery's, and the memory that is left. None if it cannot be kept.
    fn plan(
        &mut self,
        context: &mut Context<'_>,
        (cache, budget): (&mut Cache, &Budget),
        document: &Document,
        (size, work): (Size, f64),
    ) -> Result<Option<(Marker, TreePlan, Budget)>> {
        let (start, window) = (Instant::now(), document.picture.size);
        let stage = Stage::new(document, &cache.set_up(document)?)?;
        let [whole, marker] = [frame_size(window, size), size].map(|size| Marker::of(View::new(&stage, stage.camera(size))));
        if !Kept::can_keep(&whole) {
            *self = Self::default();
            return Ok(None);
        }
        if self.kept.is_none() {
            cache.drop_tiles();
        }
        self.kept.get_or_insert_with(|| Kept::new(context.gpu, budget, window.pixels()));
        self.frame_bytes = frame_bytes(window, size);
        let plan = TreePlan { is_reduced: true, ..TreePlan::moving(marker, work, &budget.tuning, &mut cache.forecasts)? };
        context.stats.seconds[Step::Plan as usize] += start.elapsed().as_secs_f64();
        Ok(Some((whole, plan, budget.less(self.bytes()))))
    }

    /// Draws a scene with its scenery at this size, which has the picture's shape.
    pub fn draw(
        &mut self,
        context: &mut Context<'_>,
        (cache, budget): (&mut Cache, &Budget),
        document: &Document,
        (size, work): (Size, f64),
    ) -> Result<wgpu::Texture> {
        let Some((whole, plan, left)) = self.plan(context, (cache, budget), document, (size, work))? else {
            let request = Request { size, region: Rect::whole(size), detail: Detail::Draft(work), output: Output::EightBit };
            return Picture::new(context, cache, budget, document, request)?.draw_whole(context);
        };
        let still = self.background.as_ref().filter(|kept| is_still(&whole.view) && kept.shows(&whole.view, true));
        let outlook = still.filter(|_| !may_be_hidden(&whole.view)).and_then(|kept| kept.outlook.clone());
        let (sources, [shared, unlit]) = draw_sources(context, cache, &left, &plan, outlook)?;
        let (gpu, camera, small) = (context.gpu, &whole.view.camera, &plan.marker.view.camera);
        // A frame that has drawn new maps has had its share of work.
        let maps = [&sources.light.shadows, &sources.light.sky].map(wgpu::Texture::clone);
        let refines = !plan.marker.view.appearance.shadowed || self.maps.replace(maps.clone()).is_none_or(|last| last == maps) || whole.view.stage.focus.is_none();
        let kept = self.kept.get_or_insert_with(|| Kept::new(gpu, budget, camera.size.pixels()));
        let frame = Frame { marker: &whole, plan: &plan, light: &sources.light, budget: &shared };
        let tree = kept.draw(context, &mut cache.queues, &frame, refines)?;
        self.was_busy = false;
        let queues = cache.queues.as_ref().map_or(0, |queues| queues.bytes());
        context.stats.gpu_bytes = context.stats.gpu_bytes.max(budget.memory - unlit.memory + queues);

        let colors = backdrop_colors(&plan.marker);
        let numbers = Reduced {
            to_reduced: to_textures(camera, small),
            to_whole: to_textures(small, camera),
            background: colors.background,
            fringe_color: colors.fringe_color,
            size: Rect::whole(camera.size).size().map(|side| side as f32),
            inverse_samples: [tree.samples.width(), tree.samples.height()].map(|side| 1.0 / side as f32),
        };
        let numbers = Resources::default().buffer("reduced", &gpu.buffer_of("reduced", &[numbers], Usage::UNIFORM));
        let parts = Parts { whole: &whole, small: &plan.marker, sources: &sources, numbers };
        sources.outlook.iter().for_each(|outlook| outlook.move_to(context, small.corners(Rect::whole(size))));
        let (background, backdrop) = self.background(context, &parts)?;
        let frame = parts.join(context, (&background, backdrop.as_ref()), &tree)?;
        parts.add_foreground(context, backdrop.as_ref().unwrap_or(&background), &frame)?;
        Ok(frame)
    }

    /// Gives the scenery behind the tree, and the backdrop that it lies over if it has one.
    fn background(&mut self, context: &mut Context<'_>, parts: &Parts<'_>) -> Result<(wgpu::Texture, Option<wgpu::Texture>)> {
        let (Parts { whole, sources, .. }, earlier) = (parts, self.backdrop.take());
        let is_painted = sources.haze.is_some() && sources.outlook.is_none();
        self.backdrop = is_painted.then(|| Backdrop::new(context, whole, sources, earlier)).transpose()?;
        let behind = self.backdrop.as_ref().map(|backdrop| backdrop.texture.clone());
        let hills = self.backdrop.as_ref().is_some_and(|backdrop| backdrop.has_hills);
        let holds = |kept: &Background| is_still(&whole.view) && kept.shows(&whole.view, sources.haze.is_some());
        if let Some(kept) = self.background.as_ref().filter(|kept| holds(kept)) {
            return Ok((kept.texture.clone(), behind.filter(|_| !kept.is_sharp)));
        }
        let planes = &Plane::BEHIND[usize::from(is_painted) + usize::from(hills)..];
        let layer = parts.flatten(context, Layers::new(context, (parts.small, true), sources, planes, None), behind.as_ref())?;
        self.background = Some(Background::of(&whole.view, false, layer.clone(), sources.outlook.clone()));
        self.was_busy = true;
        Ok((layer, behind))
    }

    /// For a view at rest: grows the kept tree in full, and draws its scenery at full size. It stops when `goes_on` says no.
    pub fn prepare(
        &mut self,
        context: &mut Context<'_>,
        (cache, budget): (&mut Cache, &Budget),
        (document, draft): (&Document, (Size, f64)),
        goes_on: &dyn Fn() -> bool,
    ) -> Result<()> {
        let Some((whole, plan, left)) = self.plan(context, (cache, budget), document, draft)? else { return Ok(()) };
        let (sources, [shared, _]) = draw_sources(context, cache, &left, &plan, None)?;
        let frame = Frame { marker: &whole, plan: &plan, light: &sources.light, budget: &shared };
        self.kept.iter_mut().try_for_each(|kept| kept.prepare(context, &mut cache.queues, &frame, goes_on))?;

        let is_done = self.background.as_ref().is_some_and(|kept| kept.is_sharp && kept.shows(&whole.view, true));
        if !is_done && is_still(&whole.view) && sources.haze.is_some() && goes_on() {
            let plan = TreePlan { is_reduced: true, ..TreePlan::moving(whole, draft.1, &left.tuning, &mut cache.forecasts)? };
            let sharp = draw_sources(context, cache, &left, &plan, None)?.0;
            let texture = backdrop::draw(context, &plan.marker, &sharp, &Plane::BEHIND)?;
            self.background = Some(Background::of(&plan.marker.view, true, texture, sources.outlook));
        }
        Ok(())
    }
}

/// What the passes of one frame share.
struct Parts<'a> {
    whole: &'a Marker,
    small: &'a Marker,
    sources: &'a Sources,
    numbers: Resources,
}

impl Parts<'_> {
    /// Draws some scenery at the reduced size, and encodes it to lie over a texture, or else over the plain background.
    fn flatten(&self, context: &mut Context<'_>, mut layers: Layers, behind: Option<&wgpu::Texture>) -> Result<wgpu::Texture> {
        let (gpu, region) = (context.gpu, Rect::whole(self.small.view.camera.size));
        let [canvas, layer] = [CANVAS, Output::EightBit.format()].map(|format| gpu.target("scenery", region.size(), format));
        let features = [(Feature::ON_BACKGROUND, behind.is_none()), (Feature::TRANSPARENT, self.small.view.document.is_transparent())];
        let pieces = [wgsl!("common/math"), wgsl!("common/screen"), wgsl!("compose/encode"), wgsl!("compose/flatten")];
        let source = Source::new("flatten").features(features).declare::<Reduced>().add_all(pieces);
        let resources = self.numbers.clone().texture("canvas", &canvas).texture("backdrop", behind.unwrap_or(&canvas));
        let shader = context.bind(&Recipe::render(source, layer.format(), Blend::Replace), &resources);
        layers.move_to(context, region);
        context.run(Step::Compose, |commands| {
            let mut pass = commands.render("scenery", &[&canvas], region.size(), true);
            [false, true].into_iter().for_each(|before_tree| layers.draw(&mut pass, before_tree));
            drop(pass);
            commands.cover(&shader, &layer, true);
        })?;
        Ok(layer)
    }

    /// Gives a new frame, of the kept tree's samples over a background of either size.
    fn join(&self, context: &mut Context<'_>, (background, backdrop): (&wgpu::Texture, Option<&wgpu::Texture>), Drawn { samples, touched }: &Drawn) -> Result<wgpu::Texture> {
        let (gpu, View { document, camera, appearance, .. }) = (context.gpu, &self.whole.view);
        let (region, small) = (Rect::whole(camera.size), Rect::whole(self.small.view.camera.size).size());
        let frame = gpu.target("frame", region.size(), background.format());
        let land = self.sources.outlook.as_ref().filter(|_| may_be_hidden(&self.whole.view));
        let mut resources = self.numbers.clone().texture("samples", samples).texture("background", background);
        resources = resources.texture("backdrop", backdrop.unwrap_or(background));
        if let Some(outlook) = land {
            let depths = gpu.target("land depths", small, OPAQUE_DEPTHS);
            let shader = context.bind(&outlook.plan.depths(OPAQUE_DEPTHS), &outlook.resources);
            context.run(Step::Probe, |commands| {
                let mut pass = commands.render("land", &[&depths], small, true);
                shader.set(&mut pass);
                pass.draw(0..4, 0..land_blocks(small));
            })?;
            resources = resources.texture("land_depths", &depths);
        }
        let source = Source::new("frame").features([(Feature::TRANSPARENT, document.is_transparent()), (Feature::MONO, appearance.mono)]).features([
            (FrameFeature::HIDDEN_BY_LAND, land.is_some()),
            (FrameFeature::SHARP, [background.width(), background.height()] == region.size()),
            (FrameFeature::OVER_BACKDROP, backdrop.is_some()),
        ]);
        let pieces = [wgsl!("common/math"), wgsl!("common/screen"), wgsl!("draw/tile"), wgsl!("compose/frame", FrameFeature)];
        let [with_tree, bare] = [true, false].map(|has_tree| {
            let source = source.clone().features([(FrameFeature::TREE, has_tree)]).add(constants()).declare::<Reduced>();
            context.bind(&Recipe::render(source.add_all(pieces), frame.format(), Blend::Replace), &resources)
        });
        context.run(Step::Compose, |commands| {
            let mut pass = commands.render("frame", &[&frame], region.size(), true);
            let parts = region.around(*touched).map(|part| (part, &bare)).into_iter().chain([(*touched, &with_tree)]);
            for (part, shader) in parts.filter(|(part, _)| part.width * part.height > 0) {
                pass.set_scissor_rect(part.x, part.y, part.width, part.height);
                shader.cover(&mut pass);
            }
        })?;
        Ok(frame)
    }

    fn add_foreground(&self, context: &mut Context<'_>, background: &wgpu::Texture, frame: &wgpu::Texture) -> Result<()> {
        let region = Rect::whole(self.whole.view.camera.size);
        let mut layers = Layers::new(context, (self.small, true), self.sources, &[Plane::Near], None);
        self.sources.glow.iter().for_each(|_| layers.add_glow());
        if !layers.is_empty() {
            let layer = self.flatten(context, layers, Some(background))?;
            let source = Source::new("stretch").declare::<Reduced>().add(wgsl!("compose/stretch"));
            let recipe = Recipe::render(source, layer.format(), Blend::Over);
            let shader = context.bind(&recipe, &self.numbers.clone().texture("layer", &layer));
            context.run(Step::Compose, |commands| {
                let mut pass = commands.render("foreground", &[frame], region.size(), false);
                shader.set(&mut pass);
                pass.draw(0..4, 0..1);
            })?;
        }
        let mut air = Layers::new(context, (self.whole, true), self.sources, &[Plane::EncodedAir], None);
        if air.is_empty() {
            return Ok(());
        }
        air.move_to(context, region);
        context.run(Step::Compose, |commands| air.draw(&mut commands.render("air", &[frame], region.size(), false), true))
    }
}
