//! The generation loop: grows a tree through one tile, and fills the queues of twigs and marks.
//!
//! Waiting segments lie on a stack. Each step moves a batch from its top to the parent buffer, and the shader writes
//! their children back on top. While a generation fits in a batch this is breadth first; a larger one is split, and
//! one part is finished before the next. The director sizes the batches, on the GPU.
//!
//! The host records *rounds*: a run of steps, then a drain of the queues. What a round leaves undone falls to the next.
//! Where a wait is cheap, the host looks after each round. Otherwise it records as many as the forecast calls for, and
//! hears afterward whether they were enough.
//!
//! As a rule the queues hold a whole tile, and one walk serves all its passes. Where they do not, each pass walks the
//! tree again, and empties them as they fill. The picture is the same.

use super::buffers::crowded_share;
use super::director::{Order, Progress};
use super::tree::GpuTree;
use crate::Result;
use crate::engine::plan::feed::Feed;
use crate::engine::plan::shaders::Program;
use crate::engine::plan::uniforms::{Batch, Walk};
use crate::engine::{Context, Step};
use crate::gpu::{self, Dispatch};
use glam::DVec2;

/// A tile that needs more rounds than this has so much work that the waits cost nothing beside it.
const MOST_UNSEEN_ROUNDS: f64 = 48.0;
/// A twig has about this share of the segments that it may have.
const TWIG_FULLNESS: f64 = 1.0 / 16.0;

/// Rounds to record without looking.
struct Rounds {
    count: u32,
    /// In each.
    steps: u32,
    /// In them all.
    work: f64,
}

pub(super) struct Walker<'a, 'b> {
    pub tree: &'a mut GpuTree,
    pub context: &'a mut Context<'b>,
    pub walk: Walk,
    /// The part of view space that matters.
    pub window: [DVec2; 2],
    pub batch: Batch,
    /// Whether the pass may have drawn anything.
    pub has_drawn: bool,
    /// The last that the host read.
    seen: Progress,
}

impl<'a, 'b> Walker<'a, 'b> {
    pub fn new(tree: &'a mut GpuTree, context: &'a mut Context<'b>, batch: Batch) -> Self {
        let encoder = context.commands.encoder();
        encoder.clear_buffer(&tree.director.progress, 0, None);
        encoder.clear_buffer(&tree.space.counters, 0, None);
        let (walk, window, seen) = (Walk::Ink, [DVec2::ZERO; 2], Progress::default());
        Self { tree, context, walk, window, batch, has_drawn: false, seen }
    }

    /// Runs one pass over a part of view space. Returns whether it may have drawn any quads.
    pub fn pass(&mut self, walk: Walk, window: [DVec2; 2]) -> Result<bool> {
        let plan = &self.tree.plan;
        let (frustum, words) = (plan.marker.view.camera.frustum_of(window), plan.shaders.packing.words());
        (self.walk, self.window, self.has_drawn) = (walk, window, false);
        self.batch.planes = frustum.sides.map(|plane| plane.as_vec4().to_array());
        self.batch.walk = walk as u32;
        self.batch.skips_hidden = u32::from(walk == Walk::Front || (walk == Walk::Ink && !plan.is_exact));
        let mut feed = Feed::new(frustum);
        self.context.commands.write(&self.tree.space.batch, &[self.batch]);
        if matches!(walk, Walk::Front | Walk::Ink) {
            self.draw_host_marks()?;
        }
        for index in 0usize.. {
            let roots = feed.next(&self.tree.plan, self.tree.space.capacity.parents as usize);
            if roots.is_empty() {
                break;
            }
            let (commands, director) = (&mut self.context.commands, &self.tree.director);
            commands.write(&self.tree.space.stack, &roots);
            commands.write(&director.progress, &[(roots.len() / words) as u32, u32::from(index == 0)]);
            director.order(&mut gpu::compute_pass(commands.encoder(), "start"), Order::Start);
            match self.unseen_rounds() {
                Some(rounds) => self.run_unseen(rounds)?,
                None => self.run_watched()?,
            }
        }
        Ok(self.has_drawn)
    }

    /// Ends the tile. Returns whether its last pass may have drawn anything.
    pub fn finish(mut self) -> Result<bool> {
        let director = &self.tree.director;
        director.order(&mut gpu::compute_pass(self.context.commands.encoder(), "end"), Order::End);
        if self.context.commands.defers {
            let (seen, reading) = (self.seen, self.context.commands.read_later(&director.progress));
            self.context.expect(reading, Box::new(move |bytes| progress_in(bytes).since(&seen)));
            return Ok(true);
        }
        self.look(Step::Grow)?;
        Ok(self.has_drawn || self.seen.has_drawn != 0)
    }

    /// None if the host is to look after each round.
    fn unseen_rounds(&self) -> Option<Rounds> {
        let (plan, limits, tuning) = (&self.tree.plan, self.tree.director.limits, self.context.tuning);
        let share = crowded_share(plan, (self.window[1] - self.window[0]).element_product());
        let ([strokes, marks], work) =
            (plan.forecast.shaped_marks.map(|count| share * count), share * plan.forecast.work);
        let parents = strokes + share * plan.forecast.segments / (TWIG_FULLNESS * plan.twig_segments).max(1.0);
        let steps = f64::from(plan.generations_left) + parents / f64::from(limits.parents);
        let fills = [
            parents / f64::from(limits.twigs.min(limits.most_twigs)),
            (marks + parents) / f64::from(limits.sprites.min(limits.most_bars)),
            strokes / f64::from(limits.strokes),
            work / tuning.submission_work,
        ];
        let (fill, margin) = (fills.into_iter().fold(0.0, f64::max), self.context.margin);
        // A moving frame trusts roomy queues to keep the probe's walk for the later passes, unless one has overrun.
        let follows_probe = plan.occludes() && matches!(self.walk, Walk::Front | Walk::Ink);
        if plan.moving_work.is_some() && self.context.commands.is_lent() && follows_probe && margin <= 1.0 && fill < 1.0
        {
            return Some(Rounds { count: 2, steps: 0, work });
        }
        let rounds = margin * (steps / f64::from(tuning.steps) + fill);
        let commands = &self.context.commands;
        // What the host streams is held until the GPU has taken it.
        let must_look = self.walk == Walk::Record || plan.marker.view.grower.traits.streamed;
        let is_unseen = commands.defers && !must_look && rounds < MOST_UNSEEN_ROUNDS;
        let count = rounds.min(MOST_UNSEEN_ROUNDS).ceil() as u32 + 1;
        (is_unseen || commands.is_lent()).then_some(Rounds { count, steps: tuning.steps, work })
    }

    fn run_unseen(&mut self, Rounds { count, steps, work }: Rounds) -> Result<()> {
        let (plan, most) = (&self.tree.plan, self.context.tuning.submission_work);
        let [strokes, sprites] = plan.marker.view.appearance.marks(&plan.marker.view.document);
        let (has_quads, has_twigs) = (self.walk != Walk::Probe, self.walk != Walk::Front && plan.twig_segments > 0.0);
        let parts = [has_twigs, self.walk == Walk::Ink, has_quads && strokes > 0, has_quads && sprites > 0];
        for round in 0..count {
            // Any one round may turn out to hold all of the work.
            self.context.spend(if work > most || round == 0 { work } else { 0.0 })?;
            self.grow(steps)?;
            self.drain(parts.map(u32::from))?;
        }
        // The host no longer knows.
        self.seen.keeps = 0;
        Ok(())
    }

    fn run_watched(&mut self) -> Result<()> {
        let mut grows = self.walk == Walk::Probe || self.seen.keeps == 0;
        loop {
            self.grow(if grows { self.context.tuning.steps } else { 0 })?;
            self.look(Step::Grow)?;
            self.drain(self.seen.parts)?;
            if self.seen.is_busy == 0 {
                return Ok(());
            }
            grows = self.seen.top > 0;
        }
    }

    /// Records some steps, then asks for the parts to drain.
    fn grow(&mut self, steps: u32) -> Result<()> {
        let (expand, director) = (self.growth(false), &self.tree.director);
        self.context.run(Step::Grow, |encoder| {
            let mut pass = gpu::compute_pass(encoder, "grow");
            (0..steps).for_each(|_| director.step(&mut pass, &expand));
            director.order(&mut pass, Order::Drain);
        })
    }

    /// Waits for all that has been recorded, and reads how far the tile has come.
    fn look(&mut self, step: Step) -> Result<()> {
        let reading = self.context.commands.read_later(&self.tree.director.progress);
        let now = self.context.wait_for(step, reading, progress_in)?;
        self.context.absorb(now.since(&self.seen));
        self.seen = now;
        Ok(())
    }

    /// The shader of `expand` or `twigs` in this walk.
    pub fn growth(&mut self, twigs: bool) -> Dispatch {
        let groups = &self.tree.groups;
        let (programs, bindings) = match self.walk {
            Walk::Probe => {
                ([Program::Expand, Program::ProbeTwigs], if twigs { &groups.probe_twigs } else { &groups.probe })
            }
            Walk::Record => ([Program::RecordExpand, Program::RecordTwigs], &groups.growth),
            _ => ([Program::Expand, Program::Twigs], &groups.growth),
        };
        (self.tree.programs.compute(self.context, &self.tree.plan, programs[usize::from(twigs)]), bindings.clone())
    }
}

fn progress_in(bytes: &[u8]) -> Progress {
    bytemuck::pod_read_unaligned(&bytes[..size_of::<Progress>()])
}
