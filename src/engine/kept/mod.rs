//! The tree that a moving view keeps between its frames, on an adapter that cannot grow it for each.
//!
//! The tree is cut into *clusters*: subtrees that span a small part of the picture. Each is grown once, into lit points, and
//! every frame projects those again, as in layered point clouds (Gobbetti and Marton, 2004). A cluster moves rigidly with
//! the limb that bears it. It is grown again, or replaced by its children, only when the view has come too close for it.

mod batch;
mod choice;
mod cover;
mod cut;
pub(crate) mod draw;
mod limbs;
mod pool;

use self::batch::{Nursery, PATH_WORK, Rates, size_of_fork};
use self::choice::{Choice, Clusters, Wish};
use self::cut::Cut;
use self::draw::{Drawing, Samples};
use self::pool::{Pool, Rows};
use crate::Result;
use crate::engine::Context;
use crate::engine::draw::light::LightMaps;
use crate::engine::grow::queues::Queues;
use crate::engine::marks::Marker;
use crate::engine::plan::TreePlan;
use crate::engine::plan::constants::MOST_BATCHED;
use crate::engine::setup::camera::Rect;
use crate::engine::setup::{Setup, View};
use crate::engine::tuning::Budget;
use crate::gpu::Gpu;
use crate::rule::key::Key;
use std::collections::HashSet;
use std::sync::Arc;

/// The pool takes at most one part in this many of the memory, and these bytes for each pixel of the frame.
const MEMORY_PARTS: u64 = 3;
const PIXEL_BYTES: u64 = 128;
/// A frame draws about this many points for each unit of its work, and at most this share of the pool.
const DRAWN_POINTS: f64 = 9.0;
const DRAWN_SHARE: f64 = 0.2;
/// A frame grows this many times its work, since it has no probe and draws no marks.
const GROWN_SHARE: f64 = 3.0;
/// Missing clusters may take this many times a frame's budget for growth: while some cluster is drawn, and when none is.
const URGENCY: [f64; 2] = [1.2, 2.0];
/// A zoom of more octaves than this in a frame is taken for a jump.
const MOST_PACE: f64 = 0.2;
/// Each batch moves the rates this share of the way to its own.
const LEARNING: f64 = 0.15;
/// At rest, clusters are grown up to this many octaves finer than the view needs, to fill this share of the pool.
const MOST_SPARE_OCTAVES: f64 = 4.0;
const RESTING_SHARE: f64 = 0.6;
/// The work of each batch then, unless a frame can afford more.
const RESTING_WORK: f64 = 2e5;
/// A cluster may be grown this many generations past the last that shows at the size of the scenery.
const SPARE_GENERATIONS: u32 = 10;
/// A frame learns that it lacked some of the tree within this many frames.
const UNCONFIRMED_FRAMES: u64 = 3;

/// What is kept of one kind of tree.
struct Kind {
    clusters: Clusters,
    /// See [`Cut::limbs`]. They are the last frame's.
    limbs: HashSet<Key>,
    rates: Rates,
}

impl Default for Kind {
    /// The first rates are those of a leafy crown.
    fn default() -> Self {
        Self { clusters: Clusters::default(), limbs: HashSet::new(), rates: Rates { work: 1e4, texels: 2e3 } }
    }
}

/// One frame's view, and what it may use.
pub(crate) struct Frame<'a> {
    /// At the frame's size.
    pub marker: &'a Marker,
    /// At the scenery's size. It has the frame's work.
    pub plan: &'a TreePlan,
    pub light: &'a LightMaps,
    pub budget: &'a Budget,
}

/// One kind of tree in a frame.
struct Sight<'a> {
    marker: &'a Marker,
    plan: &'a TreePlan,
    light: LightMaps,
    cut: Cut,
}

impl<'a> Frame<'a> {
    fn sights(&self, guests: &'a [Marker], kinds: &[Kind]) -> Vec<Sight<'a>> {
        let lights = [self.light.clone()].into_iter().chain((0..).map(|guest| self.light.of_guest(guest)));
        let sight = |((marker, plan), (light, kind)): ((&'a Marker, &'a TreePlan), (LightMaps, &Kind))| {
            let cut = Cut::new(marker, |key| kind.limbs.contains(&key) && !kind.clusters.contains_key(&key));
            Sight { marker, plan, light, cut }
        };
        [self.marker].into_iter().chain(guests).zip(self.plan.kinds()).zip(lights.zip(kinds)).map(sight).collect()
    }
}

/// A frame's picture of the tree.
pub(crate) struct Drawn {
    /// See `shaders/kept/nearest.wgsl`.
    pub samples: wgpu::Texture,
    /// The pixels that may have any.
    pub touched: Rect,
}

pub(crate) struct Kept {
    pool: Pool,
    /// What it was grown of.
    scene: Option<(Arc<Setup>, f64)>,
    kinds: Vec<Kind>,
    frame: u64,
    /// The last frame's zoom, as the octaves by which it enlarges areas.
    octaves: f64,
    samples: Option<Samples>,
}

impl Kept {
    /// Cells and clumps are no points, and segments that come from the host have no subtrees to make clusters of.
    pub fn can_keep(marker: &Marker) -> bool {
        let can = |View { grower, appearance, .. }: &View| {
            !(grower.traits.given
                || grower.traits.streamed
                || appearance.cells.is_some()
                || appearance.clumps.is_some())
        };
        can(&marker.view) && marker.view.guests().all(|guest| can(&guest))
    }

    /// For frames of so many pixels.
    pub fn new(gpu: &Gpu, budget: &Budget, pixels: f64) -> Self {
        let pool = Pool::new(gpu, (budget.memory / MEMORY_PARTS).min(PIXEL_BYTES * pixels.max(1e5) as u64));
        Self { pool, scene: None, kinds: Vec::new(), frame: 1, octaves: 0.0, samples: None }
    }

    /// Those of its pool. The samples are the frame's.
    pub fn bytes(&self) -> u64 {
        self.pool.bytes()
    }

    fn forget(&mut self) {
        self.pool.rows = Rows::new(self.pool.texture.height() as usize);
        self.kinds.fill_with(Kind::default);
    }

    /// Forgets the clusters of the last frames, one of which was given too few rounds.
    pub fn forget_latest(&mut self) {
        for Kind { clusters, .. } in &mut self.kinds {
            let latest = clusters.extract_if(|_, cluster| cluster.grown + UNCONFIRMED_FRAMES >= self.frame);
            latest.for_each(|(_, cluster)| self.pool.rows.release(cluster.block));
        }
    }

    /// Starts a frame, and cuts each kind of tree for it.
    fn begin<'a>(&mut self, frame: &Frame<'a>, guests: &'a [Marker]) -> Vec<Sight<'a>> {
        let View { setup, document, .. } = &frame.marker.view;
        let growth = document.motion.growth;
        if !self.scene.as_ref().is_some_and(|(own, grown)| own.is_same_scene(setup) && *grown == growth) {
            self.forget();
        }
        self.scene = Some((setup.clone(), growth));
        self.kinds.resize_with(self.kinds.len().max(1 + guests.len()), Kind::default);
        let sights = frame.sights(guests, &self.kinds);
        self.kinds.iter_mut().zip(&sights).for_each(|(kind, sight)| kind.limbs = sight.cut.limbs().collect());
        sights
    }

    /// What a frame would like of each kind.
    fn wishes(&mut self, frame: &Frame<'_>, sights: &[Sight<'_>], is_final: bool) -> Vec<Wish> {
        self.frame += 1;
        let afforded = DRAWN_POINTS * frame.plan.moving_work().unwrap_or(f64::MAX);
        let detail = (afforded.min(DRAWN_SHARE * self.pool.rows.texels()) / self.load(sights)).min(1.0).log2();
        let wish = |Sight { marker: Marker { view, .. }, .. }: &Sight<'_>| Wish {
            detail,
            least_size: view.grower.traits.min_size,
            light: if view.appearance.lit { view.setup.light(&view.camera.framing).world } else { glam::DVec3::Y },
            shadow_span: match (view.appearance.shadowed, &view.stage.focus) {
                (false, _) => 0.0,
                (true, Some(_)) => view.stage.framing.height,
                (true, None) => view.setup.framing.height,
            },
            is_final,
            frame: self.frame,
        };
        sights.iter().map(wish).collect()
    }

    /// The texels that all clusters would take at a detail of 0.
    fn load(&self, sights: &[Sight<'_>]) -> f64 {
        sights.iter().zip(&self.kinds).map(|(sight, kind)| kind.rates.texels * sight.cut.load()).sum::<f64>().max(1.0)
    }

    /// Also keeps what it chooses from being evicted.
    fn choose(&mut self, kind: usize, sight: &Sight<'_>, wish: &Wish) -> Choice {
        let clusters = &self.kinds[kind].clusters;
        let choice = Choice::new(&sight.cut, clusters, wish, |fork| size_of_fork(&sight.marker.view, fork));
        for index in &choice.drawn {
            self.pool.rows.touch(clusters[&sight.cut.forks[*index].node.key].block, self.frame);
        }
        choice
    }

    /// Grows these clusters of a cut. Returns whether the pool had room.
    fn grow(
        &mut self,
        context: &mut Context<'_>,
        (budget, queues): (&Budget, &mut Option<Queues>),
        (kind, sight): (usize, &Sight<'_>),
        (due, wish, shortfall): (&[usize], Wish, f64),
    ) -> Result<bool> {
        let Sight { marker, plan, light, cut } = sight;
        let nursery = Nursery { marker, depth: plan.forecast.last_generation + SPARE_GENERATIONS, light, budget };
        let all = due.len() as f64;
        for due in due.chunks(MOST_BATCHED as usize) {
            let forks = Vec::from_iter(due.iter().map(|index| &cut.forks[*index]));
            let shares = forks.iter().map(|fork| (wish.fineness(fork) - shortfall).exp2()).sum::<f64>();
            let expected = self.kinds[kind].rates.work * shares + 2.0 * PATH_WORK * forks.len() as f64;
            let work = expected.max(0.7 * GROWN_SHARE * plan.moving_work().unwrap_or(0.0) * forks.len() as f64 / all);
            let Some((grown, rates)) =
                nursery.grow(context, (&mut self.pool, queues), &forks, (wish, shortfall, work))?
            else {
                return Ok(false);
            };
            let (rows, own) = (&mut self.pool.rows, &mut self.kinds[kind]);
            let learning = if own.clusters.is_empty() { 1.0 } else { LEARNING * shares.min(1.0) };
            own.rates.work *= (rates.work / own.rates.work).powf(learning);
            own.rates.texels *= (rates.texels / own.rates.texels).powf(learning);
            for (fork, cluster) in forks.iter().zip(grown) {
                own.clusters.insert(fork.node.key, cluster).into_iter().for_each(|old| rows.release(old.block));
            }
            self.kinds.iter_mut().for_each(|kind| kind.clusters.retain(|_, cluster| rows.holds(cluster.block)));
        }
        Ok(true)
    }

    /// Grows what is missing, and with `refines` some of what is too coarse; then draws the tree.
    pub fn draw(
        &mut self,
        context: &mut Context<'_>,
        queues: &mut Option<Queues>,
        frame: &Frame<'_>,
        refines: bool,
    ) -> Result<Drawn> {
        let (guests, camera) = (Vec::from_iter(frame.marker.guests()), &frame.marker.view.camera);
        let sights = self.begin(frame, &guests);
        let wishes = self.wishes(frame, &sights, false);
        let octaves = 2.0 * frame.marker.view.stage.scene.camera.zoom.ln() / std::f64::consts::LN_2;
        let pace = (octaves - std::mem::replace(&mut self.octaves, octaves)).abs().min(MOST_PACE);
        let work = GROWN_SHARE * frame.plan.moving_work().unwrap_or(0.0) / sights.len() as f64;
        context
            .pipelines
            .prepare(context.gpu, sights.iter().flat_map(|sight| draw::recipes(sight.plan).into_iter().take(3)));
        let (samples, mut bounds) = (Samples::cleared(context, camera, self.samples.take()), None);
        let mut choices = Vec::from_iter((0..sights.len()).map(|kind| self.choose(kind, &sights[kind], &wishes[kind])));
        for (kind, (sight, wish)) in sights.iter().zip(wishes).enumerate() {
            // Should the pool be full of what this frame draws, it starts again with nothing.
            for is_last_try in [false, true] {
                let shares = work / (self.kinds[kind].rates.work * wish.detail.exp2());
                let urgency = URGENCY[usize::from(choices[kind].drawn.is_empty())];
                let budgets = [if refines { shares } else { 0.0 }, urgency * shares];
                let (due, shortfall) = choices[kind].next(&sight.cut, budgets, pace);
                if due.is_empty() {
                    break;
                }
                let had_room = self.grow(context, (frame.budget, queues), (kind, sight), (&due, wish, shortfall))?;
                choices[kind] = self.choose(kind, sight, &wish);
                if had_room || is_last_try || choices[kind].due.first().is_none_or(|(_, lack)| lack.is_finite()) {
                    break;
                }
                self.forget();
                (kind..sights.len()).for_each(|later| choices[later] = self.choose(later, &sights[later], &wish));
            }
            let unseen = cover::unseen_octaves(&sight.marker.view, &sight.cut, self.kinds[kind].rates.texels);
            let (choice, clusters) = (&choices[kind], &mut self.kinds[kind].clusters);
            let drawing = Drawing::new(sight.marker, (&sight.cut, choice), clusters, (&wish, &unseen));
            for index in &choice.drawn {
                clusters.entry(sight.cut.forks[*index].node.key).and_modify(|cluster| cluster.shown = self.frame);
            }
            bounds = drawing.limbs.bounds.map(|own| limbs::joined(bounds, own)).or(bounds);
            context.state.segments += sight.cut.forks.len() as u64;
            let resources = sight.light.resources().texture("pool", &self.pool.texture);
            drawing.draw(context, (sight.plan, camera), resources, &samples)?;
        }
        let touched = bounds.map_or_else(Rect::default, |[low, high]| camera.pixels_within([low - 2.0, high + 2.0]));
        Ok(Drawn { samples: self.samples.insert(samples).finish(context), touched })
    }

    /// While the view is at rest, grows its clusters in full, then finer still, so that a zoom finds them ready. It stops
    /// when `goes_on` says no.
    pub fn prepare(
        &mut self,
        context: &mut Context<'_>,
        queues: &mut Option<Queues>,
        frame: &Frame<'_>,
        goes_on: &dyn Fn() -> bool,
    ) -> Result<()> {
        let guests = Vec::from_iter(frame.marker.guests());
        let (sights, work) = (self.begin(frame, &guests), frame.plan.moving_work().unwrap_or(0.0).max(RESTING_WORK));
        // A software driver compiles a shader at its first draw, and a zoom can come to a large leaf at any frame.
        let (camera, main) = (&frame.marker.view.camera, &sights[0]);
        if main.marker.view.appearance.records(&main.marker.view.document)[1] > 0 && goes_on() {
            let samples = Samples::cleared(context, camera, self.samples.take());
            Drawing::of_no_leaf().draw(
                context,
                (main.plan, camera),
                main.light.resources(),
                self.samples.insert(samples),
            )?;
        }
        // A tree that has unfolded is soon out of date, however fine.
        for is_deep in [false, true].into_iter().take(2 - usize::from(frame.marker.view.stage.has_unfolded())) {
            let wishes = self.wishes(frame, &sights, true);
            let fitting = (RESTING_SHARE * self.pool.rows.texels() / self.load(&sights)).log2();
            for (kind, (sight, wish)) in sights.iter().zip(wishes).enumerate() {
                let detail = if is_deep { fitting.min(wish.detail + MOST_SPARE_OCTAVES) } else { wish.detail };
                let wish = Wish { detail, ..wish };
                let (choice, mut taken) = (self.choose(kind, sight, &wish), 0);
                while taken < choice.due.len() && goes_on() {
                    let due = choice.within(&sight.cut, taken, work / (self.kinds[kind].rates.work * detail.exp2()));
                    taken += due.len();
                    if !self.grow(context, (frame.budget, queues), (kind, sight), (&due, wish, 0.0))? {
                        return Ok(());
                    }
                }
            }
        }
        Ok(())
    }
}
