//! One walk of a tree through one tile: grows it, shades its records and draws their marks.
//!
//! The host records *rounds*: some steps of growth, then one turn of each later stage. The director sizes them all on the
//! GPU, and what a round leaves undone falls to the next. Where a wait is cheap, the host looks after each stage.
//! Otherwise it records as many rounds as the forecast calls for, and hears afterward whether they were enough.

use super::director::{Arguments, Command, Progress};
use super::purpose::Purpose;
use super::rounds::Rounds;
use super::tree::GpuTree;
use crate::Result;
use crate::engine::marks::instances::{Sprite, Stroke};
use crate::engine::plan::shaders::{Program, Quads};
use crate::engine::plan::uniforms::{Tile, Walk};
use crate::engine::tuning::Tuning;
use crate::engine::{Context, Step};
use crate::gpu::commands::Commands;
use glam::DVec2;

/// A tile that needs more rounds than this has so much work that the waits cost nothing beside it.
const MOST_UNSEEN_ROUNDS: f64 = 48.0;

/// The strokes and the sprites that [`Purpose::ReadBack`] has read.
pub(crate) type Marks = (Vec<Stroke>, Vec<Sprite>);

pub(super) struct Walker<'a, 'b> {
    pub tree: &'a GpuTree,
    pub context: &'a mut Context<'b>,
    pub purpose: Purpose,
    pub marks: Marks,
    size: [u32; 2],
    /// Whether the accumulators may have been added to.
    has_drawn: bool,
    /// The batches of roots that the last walk took.
    starts: u32,
    /// Whether the host looks after each stage, and the last that it saw.
    looks: bool,
    seen: Progress,
}

impl<'a, 'b> Walker<'a, 'b> {
    pub fn new(tree: &'a GpuTree, context: &'a mut Context<'b>, tile: Tile) -> Self {
        context.commands.write(&tree.tile, &[tile]);
        context.commands.encoder().clear_buffer(&tree.director.progress, 0, None);
        context.commands.encoder().clear_buffer(&tree.counters, 0, None);
        let (size, (marks, seen)) = (tile.size.map(|side| side as u32), Default::default());
        Self { tree, context, purpose: Purpose::Ink, marks, size, has_drawn: false, starts: 0, looks: false, seen }
    }

    /// Walks what can show in a window of the picture.
    pub fn walk(&mut self, purpose: Purpose, window @ [low, high]: [DVec2; 2]) -> Result<()> {
        let (tree, plan, had_drawn) = (self.tree, &self.tree.plan, self.has_drawn);
        let may_replay = purpose.may_replay(plan) && self.starts == 1;
        (self.purpose, self.starts) = (purpose, 0);
        let spill = f64::from(plan.tiers.spill);
        let frustum = plan.marker.view.camera.frustum_of([low - spill, high + spill]);
        let planes = frustum.sides.map(|plane| plane.as_vec4().to_array());
        let corners = [low.x, low.y, high.x, high.y].map(|edge| edge as f32);
        self.context.commands.write(&tree.walk, &[Walk { planes, window: corners, ..purpose.settings(plan) }]);
        self.draw_host_marks(window)?;

        let rounds = tree.rounds(purpose, (high - low).element_product(), &self.context.tuning);
        let (count, mut feed) = (self.context.margin * rounds.count, plan.feed(frustum));
        let early_steps = self.context.margin.min(1.0) * rounds.early_steps;
        // What the host streams is held until the GPU has taken it.
        let is_long = plan.marker.view.grower.traits.streamed || count > MOST_UNSEEN_ROUNDS;
        self.looks = self.context.may_wait && (is_long || !self.context.commands.defers);
        while let Some(roots) = feed.next(tree.director.limits.parents as usize) {
            let (commands, taken) = (&mut self.context.commands, (roots.len() / plan.shaders.packing.words()) as u32);
            commands.write(tree.queues.nodes(), &roots);
            commands.write(&tree.director.progress, &[taken, purpose.counts_segments(plan).into(), may_replay.into()]);
            tree.director.command(commands, Command::Start);
            self.starts += 1;
            if self.looks { self.run_watched() } else { self.run_unseen(Rounds { count, early_steps, ..rounds }) }?;
        }
        // What the probe met in the tile itself, the ink meets too.
        self.has_drawn = had_drawn || (self.has_drawn && purpose != Purpose::Probe);
        Ok(())
    }

    /// Ends the tile. Returns whether anything may have been drawn in it.
    pub fn finish(mut self) -> Result<bool> {
        let director = &self.tree.director;
        self.looks = !self.context.commands.defers;
        self.run_and_look(Step::Grow, |commands| director.command(commands, Command::End))?;
        if !self.looks {
            let (seen, reading) = (self.seen, self.context.commands.read_later(&director.progress));
            self.context.expect(reading, Box::new(move |bytes| Progress::read(bytes).since(&seen)));
        }
        Ok(self.has_drawn)
    }

    fn run_unseen(&mut self, Rounds { count, early_steps, work }: Rounds) -> Result<()> {
        let (view, Tuning { steps, submission_work: most, .. }) = (&self.tree.plan.marker.view, self.context.tuning);
        let records = view.appearance.records(&view.document);
        let has_quads = self.purpose.settings(&self.tree.plan).makes_quads != 0;
        for round in 0..=(count - early_steps / f64::from(steps)).ceil().max(0.0) as u32 {
            // Any one round may turn out to hold all of the work.
            self.context.spend(if work > most || round == 0 { work } else { 0.0 })?;
            self.grow(steps + if round == 0 { early_steps as u32 } else { 0 })?;
            self.shade(records)?;
            self.draw(1, if has_quads { records } else { [0; 2] })?;
        }
        Ok(())
    }

    fn run_watched(&mut self) -> Result<()> {
        let mut steps = self.context.tuning.steps;
        loop {
            self.grow(steps)?;
            if self.seen.records != [0; 2] || self.seen.quads != [0; 2] {
                self.shade(self.seen.records)?;
                self.draw(self.seen.bars, self.seen.quads)?;
            }
            if self.seen.is_busy == 0 {
                return Ok(());
            }
            steps = if self.seen.stacked == 0 { 0 } else { self.context.tuning.steps };
        }
    }

    /// Grows some batches and their tufts, then asks for the records to shade.
    fn grow(&mut self, steps: u32) -> Result<()> {
        let (tree, director) = (self.tree, &self.tree.director);
        let has_tufts = self.purpose == Purpose::Ink && tree.plan.shaders.has_tufts();
        let grow = tree.program(self.context, Program::Grow);
        let tufts = has_tufts.then(|| tree.program(self.context, Program::Tufts));
        self.run_and_look(Step::Grow, |commands| {
            for _ in 0..steps {
                director.command(commands, Command::Grow);
                director.dispatch(commands, &grow, Arguments::Grow);
            }
            if let Some(tufts) = &tufts {
                director.command(commands, Command::SumTufts);
                director.dispatch(commands, tufts, Arguments::Tufts);
            }
            director.command(commands, Command::Shade);
        })?;
        self.has_drawn |= has_tufts && (!self.looks || self.seen.tufts > 0);
        Ok(())
    }

    /// Shades the wood and the foliage where their counts may not be 0, then asks for the marks to draw.
    fn shade(&mut self, counts: [u32; 2]) -> Result<()> {
        let (tree, programs) = (self.tree, self.purpose.record_programs());
        let due = (0..2).filter(|kind| counts[*kind] > 0).filter_map(|kind| Some((kind, programs[kind]?)));
        let shaders = Vec::from_iter(due.map(|(kind, program)| (kind, tree.program(self.context, program))));
        self.has_drawn |= self.purpose == Purpose::Sites && !shaders.is_empty();
        self.run_and_look(Step::Shade, |commands| {
            for (kind, shader) in &shaders {
                tree.director.dispatch(commands, shader, [Arguments::Wood, Arguments::Foliage][*kind]);
            }
            tree.director.command(commands, Command::Draw);
        })
    }

    /// Draws the bars, the strokes and the sprites where their counts may not be 0.
    fn draw(&mut self, bars: u32, quads: [u32; 2]) -> Result<()> {
        let (tree, director) = (self.tree, &self.tree.director);
        if let Some(program) = self.purpose.bar_program().filter(|_| bars > 0) {
            let shader = tree.program(self.context, program);
            self.has_drawn = true;
            self.run(Step::Twigs, |commands| director.dispatch(commands, &shader, Arguments::Bars))?;
        }
        if self.purpose == Purpose::ReadBack {
            let (strokes, sprites) = (self.read_quads::<Stroke>(0)?, self.read_quads::<Sprite>(1)?);
            self.marks.0.extend(strokes);
            self.marks.1.extend(sprites);
        }
        let kinds = [(Quads::Strokes, Arguments::Strokes), (Quads::Sprites, Arguments::Sprites)];
        let due = kinds.into_iter().zip(tree.queues.quads()).zip(quads).filter(|(_, count)| *count > 0);
        let draws = Vec::from_iter(due.map(|(((quads, arguments), instances), _)| (quads, instances, arguments)));
        self.draw_quads(&draws, |pass, arguments| pass.draw_indirect(&director.arguments, arguments.offset()))
    }

    /// Draws some buffers of instances in one pass.
    pub fn draw_quads<T>(
        &mut self,
        draws: &[(Quads, &wgpu::Buffer, T)],
        draw: impl Fn(&mut wgpu::RenderPass<'_>, &T),
    ) -> Result<()> {
        let (tree, size) = (self.tree, self.size);
        let Some(program) = self.purpose.quad_program(&tree.plan).filter(|_| !draws.is_empty()) else { return Ok(()) };
        let is_depth = matches!(program(Quads::Strokes), Program::Prepass(_));
        let target = if is_depth { &tree.targets.opaque_depths } else { &tree.targets.blank };
        let shaders = Vec::from_iter(draws.iter().map(|(quads, ..)| tree.program(self.context, program(*quads))));
        self.has_drawn = true;
        self.run(Step::Draw, |commands| {
            let mut pass = commands.render("quads", target, size, false);
            for (shader, (_, instances, count)) in shaders.iter().zip(draws) {
                shader.set(&mut pass);
                pass.set_vertex_buffer(0, instances.slice(..));
                draw(&mut pass, count);
            }
        })
    }

    /// The strokes (0) or the sprites (1) that were last handed out.
    fn read_quads<T: bytemuck::Pod>(&mut self, kind: usize) -> Result<Vec<T>> {
        let [first, end] = [self.seen.first_quads, self.seen.quads].map(|each| each[kind] as usize * size_of::<T>());
        if end <= first {
            return Ok(Vec::new());
        }
        let reading = self.context.commands.read_later(self.tree.queues.quads()[kind]);
        self.context.wait_for(Step::ReadBack, reading, |bytes| bytemuck::pod_collect_to_vec(&bytes[first..end]))
    }

    /// All of the probe's time counts as its own.
    fn run(&mut self, step: Step, record: impl FnOnce(&mut Commands<'_>)) -> Result<()> {
        self.context.run(if self.purpose == Purpose::Probe { Step::Probe } else { step }, record)
    }

    /// Records a step. If the host looks, it also waits, and reads how far the tile has come.
    fn run_and_look(&mut self, step: Step, record: impl FnOnce(&mut Commands<'_>)) -> Result<()> {
        let (progress, looks, mut reading) = (&self.tree.director.progress, self.looks, None);
        self.run(step, |commands| {
            record(commands);
            reading = looks.then(|| commands.read_later(progress));
        })?;
        if let Some(reading) = reading {
            let now = self.context.wait_for(step, reading, Progress::read)?;
            self.context.absorb(now.since(&std::mem::replace(&mut self.seen, now)));
        }
        Ok(())
    }
}
