//! Prepares a picture: its plan, its light, and the small pictures that its tiles read.
//!
//! The soft sky, reflections, glow and depth of field reach across tiles. Each is taken from one small picture of the whole
//! scene, drawn first, so tiles need no overlap and can have no seam.

use super::layers::Sources;
use super::lens;
use super::picture::{Cache, Output, Picture, Request};
use super::scenery::{self, CANVAS, Scenery};
use crate::engine::draw::light::LightMaps;
use crate::engine::grow::GpuTree;
use crate::engine::grow::queues::Queues;
use crate::engine::marks::Marker;
use crate::engine::marks::paint::strongest_glow;
use crate::engine::plan::TreePlan;
use crate::engine::plan::forecast::Detail;
use crate::engine::plan::shaders::OPAQUE_DEPTHS;
use crate::engine::setup::camera::Rect;
use crate::engine::setup::{Stage, View};
use crate::engine::tuning::Budget;
use crate::engine::world::outlook::{Outlook, OutlookPlan};
use crate::engine::{Context, Step};
use crate::gpu::bindings::Resources;
use crate::gpu::pipelines::{Blend, Recipe};
use crate::scene::Document;
use crate::scene::look::Style;
use crate::schema::size::Size;
use crate::schema::zoom::Zoom;
use crate::wgsl::{Source, wgsl};
use crate::{Error, Result};
use std::sync::Arc;
use std::time::Instant;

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
/// Past this zoom a dive's eye hardly moves in the world, so its water mirrors the same.
const DEEPEST_MIRROR: f64 = 500.0;
const LEAST_MEMORY: u64 = 4 << 20;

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
            Detail::Draft(work) => TreePlan::moving(marker, work, &budget.tuning, &mut cache.forecasts),
            detail => TreePlan::new(marker, detail, &budget.tuning),
        }?;
        context.stats.seconds[Step::Plan as usize] += start.elapsed().as_secs_f64();

        let (sources, shares) = draw_sources(context, cache, budget, &plan, None)?;
        context.state.segments = plan.ancestors.grown;
        let picture = Self::assemble(context, cache, shares, plan, request, &sources)?;
        context.stats.gpu_bytes = context.stats.gpu_bytes.max(budget.memory - shares[1].memory + picture.tree.bytes());
        Ok(picture)
    }
}

/// The same shape at this height, or lower if it would be over four times as wide.
fn fitted(size: Size, height: u32) -> Size {
    size.scaled(f64::from(height) / f64::from(size.height).max(f64::from(size.width) / 4.0))
}

/// Draws the small pictures that a plan's picture reads. Also gives the memory that the tree and its light share, and
/// what the light leaves of that. A world's outlook is not drawn if an earlier one is given.
pub(super) fn draw_sources(
    context: &mut Context<'_>,
    cache: &mut Cache,
    budget: &Budget,
    plan: &TreePlan,
    earlier: Option<Outlook>,
) -> Result<(Sources, [Budget; 2])> {
    let (document, is_draft) = (&plan.marker.view.document, plan.is_moving);
    let world = plan.marker.view.setup.surroundings();
    let outlook = world.map(|world| OutlookPlan::new(&plan.marker, world, &context.tuning, is_draft));
    let has_landscape = scenery::has_landscape(document) && world.is_none();
    let haze_size = has_landscape.then(|| scenery::reduced(document.picture.size, HAZE_HEIGHT));
    let draft_height = (plan.marker.view.camera.size.height * 2).div_ceil(3).min(REFLECTION_HEIGHT / 4);
    let reflection_height = if is_draft { draft_height } else { REFLECTION_HEIGHT };
    let has_water = match world {
        Some(world) => world.land.water().is_some(),
        None => has_landscape && document.water.level > 0.0 && scenery::shows_water(&plan.marker.view),
    };
    let reflection_size =
        has_water.then(|| fitted(document.picture.size, reflection_height.min(document.picture.size.height)));
    let glows = document.style() == Style::Natural && strongest_glow(document) > 0.0;
    let glow_size =
        glows.then(|| fitted(plan.marker.view.camera.size, if is_draft { GLOW_HEIGHT / 4 } else { GLOW_HEIGHT }));
    let is_blurred = world.is_some() && document.camera.blur > 0.0 && !is_draft;
    let lens_size = is_blurred.then(|| fitted(document.picture.size, lens::HEIGHT.min(document.picture.size.height)));
    let small_bytes = [haze_size, reflection_size, glow_size, lens_size, lens_size]
        .into_iter()
        .flatten()
        .map(|size| 9 * size.pixels() as u64)
        .sum::<u64>()
        + outlook.as_ref().map_or(0, OutlookPlan::bytes);
    if budget.memory < small_bytes + LEAST_MEMORY {
        let (given, needed) = (budget.memory >> 20, (small_bytes + LEAST_MEMORY).div_ceil(1 << 20));
        return Err(Error::input(format!(
            "Options::memory_mib {given} cannot hold this scene's sky, water and glow; give {needed} or more"
        )));
    }
    let haze = haze_size.map(|size| Scenery::sky(document, size));
    let recipes = GpuTree::expected(plan).into_iter().chain(haze.as_ref().map(scenery::haze_recipe));
    let of_world = outlook.iter().flat_map(|outlook| {
        let [depths, ground] = [outlook.depths(OPAQUE_DEPTHS), outlook.ground(CANVAS, has_water)];
        outlook
            .recipes(CANVAS)
            .into_iter()
            .chain([depths, ground])
            .chain(outlook.grass(CANVAS).map(|(recipe, _)| recipe))
    });
    context.pipelines.prepare(context.gpu, recipes.chain(of_world));
    let shared = budget.less(small_bytes);
    // The picture's own queues are as a rule the largest, and then serve all the others.
    cache.queues = Some(Queues::new(context.gpu, plan, &shared, cache.queues.take())?);
    let light = cache.light.maps(context, (&shared, &mut cache.queues), plan)?;
    let budget = [shared, shared.less(light.bytes())];

    let mut sources = Sources::lit_by(light);
    if let Some(sky) = haze {
        if cache.haze.as_ref().is_none_or(|(drawn, _)| *drawn != sky) {
            cache.haze = Some((sky, scenery::draw_haze(context, &sky)?));
        }
        sources.haze = cache.haze.as_ref().map(|(_, haze)| haze.clone());
    }
    if let Some(size) = reflection_size {
        let reflect = if world.is_some() { mirror } else { reflect };
        sources.reflection =
            Some(context.aside(Step::Compose, |context| reflect(context, cache, budget, plan, size, &sources))?);
    }
    if let Some(size) = lens_size {
        let stage = &plan.marker.view.stage;
        sources.blurred = Some(context.aside(Step::Compose, |context| {
            let sharp = draw_world(context, cache, budget, (stage, plan), (size, Output::Unfocused), &sources)?;
            lens::blur(context, &sharp, document)
        })?);
    }
    if let Some((outlook, world)) = outlook.zip(world) {
        sources.look_out(earlier.map_or_else(|| outlook.draw(context, world, CANVAS), Ok)?);
    }
    if let Some(size) = glow_size {
        sources.glow = Some(
            context.aside(Step::Compose, |context| gather_glow(context, cache, budget, plan, size, &sources.light))?,
        );
    }
    Ok((sources, budget))
}

/// Draws a small picture for a plan's own.
fn draw_small(
    context: &mut Context<'_>,
    cache: &mut Cache,
    budget: [Budget; 2],
    (marker, scene): (Marker, &TreePlan),
    (sources, output): (&Sources, Output),
) -> Result<wgpu::Texture> {
    let size = marker.view.camera.size;
    let work = SMALL_WORK * size.pixels().max(4e4);
    let plan = scene.aside(marker, [work, MOVING_SHARE], &context.tuning, &mut cache.forecasts)?;
    let request = Request { size, region: Rect::whole(size), detail: Detail::Draft(work), output };
    Picture::assemble(context, cache, budget, plan, request, sources)?.draw_whole(context)
}

/// A world as its water mirrors it.
fn mirror(
    context: &mut Context<'_>,
    cache: &mut Cache,
    budget: [Budget; 2],
    scene: &TreePlan,
    size: Size,
    sources: &Sources,
) -> Result<wgpu::Texture> {
    let View { stage, setup, .. } = &scene.marker.view;
    let mut wider = stage.scene.clone();
    wider.camera.zoom = wider.camera.zoom.min(Zoom::of(DEEPEST_MIRROR));
    let stage = if stage.outpost.is_some() { &Stage::new(&wider, setup)? } else { stage };
    let level = setup.framing.land().and_then(|land| Some(land.water()? * land.unit)).unwrap_or_default();
    draw_world(context, cache, budget, (&stage.mirrored(level), scene), (size, Output::Light), sources)
}

/// A small picture of a world, which has its own land and sky.
fn draw_world(
    context: &mut Context<'_>,
    cache: &mut Cache,
    budget: [Budget; 2],
    (stage, scene): (&Arc<Stage>, &TreePlan),
    (size, output): (Size, Output),
    sources: &Sources,
) -> Result<wgpu::Texture> {
    let (marker, mut sources) = (Marker::of(View::new(stage, stage.camera(size))), sources.clone());
    if let Some(world) = stage.setup.surroundings() {
        sources
            .look_out(OutlookPlan::new(&marker, world, &context.tuning, scene.is_moving).draw(context, world, CANVAS)?);
    }
    draw_small(context, cache, budget, (marker, scene), (&sources, output))
}

/// The scene at its automatic framing, for painted water to mirror.
fn reflect(
    context: &mut Context<'_>,
    cache: &mut Cache,
    budget: [Budget; 2],
    scene: &TreePlan,
    size: Size,
    sources: &Sources,
) -> Result<wgpu::Texture> {
    let (setup, mut home) = (&scene.marker.view.setup, scene.marker.view.stage.scene.clone());
    home.camera.go_home();
    let moves = scene.is_moving;
    if let Some((drawn, is_draft, texture)) = &cache.reflection
        && *drawn == home
        && (moves || !is_draft)
    {
        return Ok(texture.clone());
    }
    let stage = Stage::new(&home, setup)?;
    let marker = Marker::of(View::new(&stage, stage.camera(size)));
    let texture = draw_small(context, cache, budget, (marker, scene), (sources, Output::Light))?;
    cache.reflection = Some((home, moves, texture.clone()));
    Ok(texture)
}

/// The light that the tree gives off, blurred at many widths, and how the picture maps onto it.
fn gather_glow(
    context: &mut Context<'_>,
    cache: &mut Cache,
    budget: [Budget; 2],
    scene: &TreePlan,
    size: Size,
    light: &LightMaps,
) -> Result<(wgpu::Texture, [f32; 4])> {
    let view @ View { document, stage, .. } = &scene.marker.view;
    let marker = Marker::new(View::new(stage, stage.wider_camera(size, GLOW_MARGIN)), true);
    let sources = Sources::lit_by(light.clone());
    let mut ladder = vec![draw_small(context, cache, budget, (marker, scene), (&sources, Output::Light))?];
    for step in 1..=(size.height / LEAST_GLOW_HEIGHT).max(2).ilog2() {
        ladder.push(context.gpu.target("glow", [size.width, size.height].map(|side| side.div_ceil(1 << step)), CANVAS));
    }
    let source = Source::new("blur").numbers([("GLOW_FALL", scenery::GLOW_FALL)]).add(wgsl!("scenery/blur"));
    let down = ladder.windows(2).map(|pair| (&pair[0], &pair[1], Blend::Replace));
    let up = ladder.windows(2).rev().map(|pair| (&pair[1], &pair[0], Blend::Over));
    for (from, to, blend) in down.chain(up) {
        let shader =
            context.bind(&Recipe::render(source.clone(), CANVAS, blend), &Resources::default().texture("source", from));
        context.run(Step::Compose, |commands| commands.cover(&shader, to, blend == Blend::Replace))?;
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
