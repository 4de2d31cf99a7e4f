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
//! A tree that cannot be kept is grown for each frame at the reduced size, under a [`Snapshot`] if one serves.

use super::backdrop::{self, Backdrop};
use super::background::Background;
use super::frame::{Parts, Tree, may_be_hidden};
use super::layers::{Layers, Plane, Sources};
use super::picture::{Cache, Picture};
use super::prepare::draw_sources;
use super::snapshot::Snapshot;
use crate::engine::kept::{Frame, Kept};
use crate::engine::marks::Marker;
use crate::engine::plan::TreePlan;
use crate::engine::plan::forecast::Detail;
use crate::engine::setup::camera::Rect;
use crate::engine::setup::{Stage, View};
use crate::engine::tuning::Budget;
use crate::engine::{Context, Step};
use crate::scene::Document;
use crate::schema::size::Size;
use crate::{ErrorKind, Result};
use std::time::Instant;

/// A frame has at most this many lines for each of its scenery's. The window stretches one that is smaller than itself.
const MOST_LINES: u32 = 4;
/// A pixel's bytes in the samples and their copy or else the snapshot, the backdrop, the background and the frame; and a reduced pixel's.
const PIXEL_BYTES: [u64; 2] = [20, 20];
/// A snapshot is drawn in tiles of this side, so that input can stop it soon.
const SNAPSHOT_TILE: u32 = 384;

/// The size of a frame whose scenery has this one.
pub(crate) fn frame_size(window: Size, reduced: Size) -> Size {
    let lines = MOST_LINES * reduced.height;
    if lines + MOST_LINES > window.height { window } else { window.scaled(f64::from(lines) / f64::from(window.height)) }
}

/// The memory that such a frame takes, beside the kept tree and the small pictures.
pub(crate) fn frame_bytes(window: Size, reduced: Size) -> u64 {
    PIXEL_BYTES[0] * frame_size(window, reduced).pixels() as u64 + PIXEL_BYTES[1] * reduced.pixels() as u64
}

/// Whether the scenery behind the tree can be taken to hold still while the view does. A world's water does not.
fn is_still(View { setup, .. }: &View) -> bool {
    setup.surroundings().is_none_or(|world| world.land.water().is_none())
}

/// What each reduced frame leaves for the next.
#[derive(Default)]
pub(crate) struct Reducer {
    pub kept: Option<Kept>,
    snapshot: Option<Snapshot>,
    backdrop: Option<Backdrop>,
    background: Option<Background>,
    /// The last frame's maps of shadows and of sky light.
    maps: Option<[wgpu::Texture; 2]>,
    /// The frames in a row that have drawn new ones.
    lit_frames: u32,
    frame_bytes: u64,
    /// Whether the last frame drew its scenery or grew its tree. If not, its time says little of what a larger size would take.
    pub was_busy: bool,
}

impl Reducer {
    /// The memory that it holds.
    pub fn bytes(&self) -> u64 {
        self.kept.as_ref().map_or(0, Kept::bytes) + self.frame_bytes
    }

    /// Gives the scene at the frame's size, its plan at the scenery's, and the memory that is left.
    fn plan(
        &mut self,
        context: &mut Context<'_>,
        (cache, budget): (&mut Cache, &Budget),
        document: &Document,
        (size, work): (Size, f64),
    ) -> Result<(Marker, TreePlan, Budget)> {
        let (start, window) = (Instant::now(), document.picture.size);
        let stage = Stage::new(document, &cache.set_up(document)?)?;
        let [whole, marker] =
            [frame_size(window, size), size].map(|size| Marker::of(View::new(&stage, stage.camera(size))));
        if !Kept::can_keep(&whole) {
            self.kept = None;
        } else if self.kept.is_none() {
            cache.drop_tiles();
            self.snapshot = None;
            self.kept = Some(Kept::new(context.gpu, budget, window.pixels()));
        }
        self.frame_bytes = frame_bytes(window, size);
        let plan =
            TreePlan { is_reduced: true, ..TreePlan::moving(marker, work, &budget.tuning, &mut cache.forecasts)? };
        context.stats.seconds[Step::Plan as usize] += start.elapsed().as_secs_f64();
        Ok((whole, plan, budget.less(self.bytes())))
    }

    /// Draws a scene with its scenery at this size, which has the picture's shape.
    pub fn draw(
        &mut self,
        context: &mut Context<'_>,
        (cache, budget): (&mut Cache, &Budget),
        document: &Document,
        (size, work): (Size, f64),
    ) -> Result<wgpu::Texture> {
        let (whole, plan, left) = self.plan(context, (cache, budget), document, (size, work))?;
        let still = self.background.as_ref().filter(|kept| is_still(&whole.view) && kept.shows(&whole.view, true));
        let outlook = still.filter(|_| !may_be_hidden(&whole.view)).and_then(|kept| kept.outlook.clone());
        let (sources, [shared, unlit]) = draw_sources(context, cache, &left, &plan, outlook)?;
        let refines = !self.has_new_maps(&whole.view, &sources);
        self.was_busy = false;
        let (tree, plan) = match &mut self.kept {
            Some(kept) => {
                let frame = Frame { marker: &whole, plan: &plan, light: &sources.light, budget: &shared };
                (Tree::Kept(kept.draw(context, &mut cache.queues, &frame, refines)?), plan)
            }
            None => {
                let reduction = f64::from(whole.view.camera.size.height) / f64::from(size.height);
                match self.snapshot.as_ref().and_then(|snapshot| snapshot.over(&whole.view, reduction)) {
                    Some(overlay) if overlay.suffices => (Tree::Pictured(overlay.texture.clone(), Some(overlay)), plan),
                    overlay => {
                        let plan = (plan, Detail::Draft(work));
                        let mut picture = Picture::of_tree(context, cache, [shared, unlit], plan, &sources)?;
                        self.was_busy = true;
                        (Tree::Pictured(picture.draw_whole(context)?, overlay), picture.tree.plan)
                    }
                }
            }
        };
        let queues = cache.queues.as_ref().map_or(0, |queues| queues.bytes());
        context.stats.gpu_bytes = context.stats.gpu_bytes.max(budget.memory - unlit.memory + queues);

        let parts = Parts::new(context.gpu, [&whole, &plan.marker], &sources, &tree);
        let small = &plan.marker.view.camera;
        sources.outlook.iter().for_each(|outlook| outlook.move_to(context, small.corners(Rect::whole(size))));
        let (background, backdrop) = self.background(context, &parts)?;
        let frame = parts.join(context, (&background, backdrop.as_ref()), &tree)?;
        parts.add_foreground(context, backdrop.as_ref().unwrap_or(&background), &frame)?;
        Ok(frame)
    }

    /// Whether this frame drew new shadow or sky maps, which leaves it no time to refine the kept tree. Only the first two
    /// such frames in a row count: where the light turns with the eye, every frame draws maps, and the tree must still refine.
    fn has_new_maps(&mut self, view: &View, Sources { light, .. }: &Sources) -> bool {
        let maps = [&light.shadows, &light.sky].map(wgpu::Texture::clone);
        let are_new = view.appearance.shadowed && self.maps.replace(maps.clone()).is_some_and(|last| last != maps);
        self.lit_frames = if are_new { self.lit_frames.saturating_add(1) } else { 0 };
        (1..=2).contains(&self.lit_frames)
    }

    /// Gives the scenery behind the tree, and the backdrop that it lies over if it has one.
    fn background(
        &mut self,
        context: &mut Context<'_>,
        parts: &Parts<'_>,
    ) -> Result<(wgpu::Texture, Option<wgpu::Texture>)> {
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
        let layer = parts.flatten(
            context,
            Layers::new(context, (parts.small, true), sources, planes, None),
            behind.as_ref(),
        )?;
        self.background = Some(Background::of(&whole.view, false, layer.clone(), sources.outlook.clone()));
        self.was_busy = true;
        Ok((layer, behind))
    }

    /// For a view at rest: grows the kept tree in full or takes a snapshot, and draws its scenery at full size. It stops when `goes_on` says no.
    pub fn prepare(
        &mut self,
        context: &mut Context<'_>,
        (cache, budget): (&mut Cache, &Budget),
        (document, draft): (&Document, (Size, f64)),
        goes_on: &dyn Fn() -> bool,
    ) -> Result<()> {
        let (whole, plan, left) = self.plan(context, (cache, budget), document, draft)?;
        let (sources, [shared, unlit]) = draw_sources(context, cache, &left, &plan, None)?;
        let frame = Frame { marker: &whole, plan: &plan, light: &sources.light, budget: &shared };
        self.kept.iter_mut().try_for_each(|kept| kept.prepare(context, &mut cache.queues, &frame, goes_on))?;
        let has_snapshot = self.snapshot.as_ref().is_some_and(|snapshot| snapshot.is_of(&whole.view));
        if self.kept.is_none() && Snapshot::is_useful(&whole.view) && !has_snapshot && goes_on() {
            let marker = Marker::of(View::new(&whole.view.stage, whole.view.camera));
            let plan = (TreePlan::new(marker, Detail::Export, &left.tuning)?, Detail::Export);
            let tiled = Budget { tile: Some(unlit.tile.unwrap_or(SNAPSHOT_TILE).min(SNAPSHOT_TILE)), ..unlit };
            match Picture::of_tree(context, cache, [shared, tiled], plan, &sources)?.draw_while(context, goes_on) {
                Err(error) if error.kind() == ErrorKind::Cancelled => return Ok(()),
                drawn => self.snapshot = Some(Snapshot::new(&whole.view, drawn?)),
            }
        }

        let is_done = self.background.as_ref().is_some_and(|kept| kept.is_sharp && kept.shows(&whole.view, true));
        if !is_done && is_still(&whole.view) && sources.haze.is_some() && goes_on() {
            let plan =
                TreePlan { is_reduced: true, ..TreePlan::moving(whole, draft.1, &left.tuning, &mut cache.forecasts)? };
            let sharp = draw_sources(context, cache, &left, &plan, None)?.0;
            let texture = match backdrop::draw(context, &plan.marker, &sharp, &Plane::BEHIND, goes_on) {
                Err(error) if error.kind() == ErrorKind::Cancelled => return Ok(()),
                drawn => drawn?,
            };
            self.background = Some(Background::of(&plan.marker.view, true, texture, sources.outlook));
        }
        Ok(())
    }
}
