//! The generation loop: grows a tree through one tile, and fills the queues of twigs and marks.
//!
//! Waiting segments lie on a stack. Each step moves a batch from its top to the parent buffer, and the shader writes
//! their children back on top. While a generation fits in a batch this is breadth first; a larger one is split, and
//! one part is finished before the next. Batches are sized so that no queue can overflow.
//!
//! As a rule the queues hold a whole tile, and one walk serves all its passes. Where they do not, each pass walks the
//! tree again, and empties them as they fill. The picture is the same.

use super::buffers::Buffers;
use super::tree::GpuTree;
use crate::Result;
use crate::engine::plan::shaders::Program;
use crate::engine::plan::uniforms::{Batch, Walk, counters};
use crate::engine::{Context, Step};
use crate::gpu;
use glam::DVec2;

/// Full queues are emptied once they would cut a batch to this part of its size: as a rule, and if that costs two walks.
const LEAST_BATCH_PARTS: [u32; 2] = [2, 16];

/// What is waiting to be drawn.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Queued {
    /// The small, and the large.
    pub twigs: [u32; 2],
    pub strokes: u32,
    pub sprites: u32,
    pub bars: u32,
    pub pixels: f64,
}

pub(super) struct Walker<'a, 'b> {
    pub tree: &'a mut GpuTree,
    pub context: &'a mut Context<'b>,
    pub walk: Walk,
    /// The part of view space that matters.
    pub window: [DVec2; 2],
    pub batch: Batch,
    pub queued: Queued,
    pub has_drawn: bool,
    /// Whether the queues hold all of the tile that has been grown, for the passes still to come.
    pub keeps: bool,
    /// The segments that were grown into them.
    kept_segments: u64,
    /// The height of the stack.
    top: u32,
}

impl<'a, 'b> Walker<'a, 'b> {
    pub fn new(tree: &'a mut GpuTree, context: &'a mut Context<'b>, batch: Batch) -> Self {
        let (walk, window, queued) = (Walk::Ink, [DVec2::ZERO; 2], Queued::default());
        Self { tree, context, walk, window, batch, queued, has_drawn: false, keeps: false, kept_segments: 0, top: 0 }
    }

    /// Runs one pass over a part of view space. Returns whether anything was drawn.
    pub fn pass(&mut self, walk: Walk, window: [DVec2; 2]) -> Result<bool> {
        let plan = &self.tree.plan;
        (self.walk, self.window, self.has_drawn) = (walk, window, false);
        self.batch.planes = plan.marker.view.camera.frustum_of(window).0.map(|plane| plane.as_vec4().to_array());
        self.batch.walk = walk as u32;
        self.batch.skips_hidden = u32::from(walk == Walk::Front || (walk == Walk::Ink && !plan.is_exact));
        self.write_batch();
        if matches!(walk, Walk::Front | Walk::Ink) {
            self.draw_host_marks()?;
        }
        if !self.keeps {
            self.keeps = walk == Walk::Probe;
            self.grow()?;
        } else if walk == Walk::Ink {
            self.context.stats.segments += self.kept_segments;
            self.keeps = false;
        }
        self.draw_twigs()?;
        self.draw_marks()?;
        Ok(self.has_drawn)
    }

    fn grow(&mut self) -> Result<()> {
        let plan = &self.tree.plan;
        let (frustum, words) = (plan.marker.view.camera.frustum_of(self.window), plan.shaders.packing.words());
        let roots = plan.root_words.chunks(words).zip(&plan.root_bounds);
        let roots: Vec<u32> = roots
            .filter(|(_, (base, reach))| frustum.meets(*base, *reach))
            .flat_map(|(root, _)| root)
            .copied()
            .collect();
        for roots in roots.chunks(self.tree.space.capacity.parents as usize * words) {
            self.context.gpu.queue.write_buffer(&self.tree.space.stack, 0, bytemuck::cast_slice(roots));
            self.top = (roots.len() / words) as u32;
            while self.top > 0 {
                self.expand()?;
            }
        }
        Ok(())
    }

    pub fn write_batch(&self) {
        let batch = Batch { keeps: self.keeps.into(), ..self.batch };
        self.context.gpu.queue.write_buffer(&self.tree.space.batch, 0, bytemuck::bytes_of(&batch));
    }

    /// The pipeline and bindings of `expand` or `twigs` in this walk, and the step that its time counts toward.
    pub fn growth(&mut self, twigs: bool) -> (wgpu::ComputePipeline, wgpu::BindGroup, Step) {
        let groups = &self.tree.groups;
        let (programs, bindings, steps) = match self.walk {
            Walk::Probe => ([Program::Expand, Program::ProbeTwigs], &groups.probe, [Step::Grow, Step::Probe]),
            Walk::Record => ([Program::RecordExpand, Program::RecordTwigs], &groups.growth, [Step::Grow, Step::Twigs]),
            _ => ([Program::Expand, Program::Twigs], &groups.growth, [Step::Grow, Step::Twigs]),
        };
        let pipeline = self.tree.programs.compute(self.context, &self.tree.plan, programs[usize::from(twigs)]);
        (pipeline, bindings.clone(), steps[usize::from(twigs)])
    }

    /// Grows one batch of parents by a generation, or by several while they are few.
    fn expand(&mut self) -> Result<()> {
        let (capacity, fan) = (self.tree.space.capacity, self.tree.plan.marker.view.grower.traits.fan);
        let [strokes_each, sprites_each] = self.tree.plan.queued_marks();
        let fits = |queued: Queued| {
            let sprites = (capacity.sprites - queued.sprites - queued.bars) / sprites_each;
            [
                (capacity.twigs - queued.twigs[0] - queued.twigs[1]) / fan,
                ((capacity.strokes - queued.strokes) / strokes_each).min(sprites),
            ]
        };
        // A batch takes at most a third of the free stack, so deeper generations still get batches of some size.
        let free = capacity.stack.saturating_sub(self.top + capacity.reserve);
        let most = capacity.parents.min(free / 3 / fan).max(1);
        let count = self.top.min(most).min(fits(Queued::default())[1]);
        let least = count.div_ceil(LEAST_BATCH_PARTS[usize::from(self.keeps)]);
        let [for_twigs, for_marks] = fits(self.queued);
        self.keeps &= for_twigs.min(for_marks) >= least;
        if for_twigs < least {
            self.draw_twigs()?;
        }
        if for_marks < least || (self.walk == Walk::Probe && !self.keeps) {
            self.draw_marks()?;
        }
        let room = fits(self.queued).into_iter().min().unwrap_or(0);
        let mut counts = vec![count.min(room)];
        let burst = self.context.tuning.burst.min(most);
        while let Some(next) = counts.last().map(|last| last * fan).filter(|next| *next <= burst && counts.len() < 32) {
            if counts.iter().sum::<u32>() + next > room {
                break;
            }
            counts.push(next);
        }

        self.top -= counts[0];
        (self.batch.parent_count, self.batch.first_child, self.batch.first_twig) =
            (counts[0], self.top, capacity.stack);
        (self.batch.last_twig, self.batch.last_bar) = (capacity.stack + capacity.twigs - 1, capacity.sprites - 1);
        self.write_batch();
        let (pipeline, bindings, step) = self.growth(false);
        let (space, top, workgroup) = (&self.tree.space, self.top, self.context.tuning.workgroup);
        self.context.run(step, |encoder| {
            for (generation, count) in counts.into_iter().enumerate() {
                if generation > 0 {
                    let parent_count = std::mem::offset_of!(Batch, parent_count) as u64;
                    encoder.copy_buffer_to_buffer(
                        &space.counters,
                        4 * counters::CHILDREN as u64,
                        &space.batch,
                        parent_count,
                        4,
                    );
                }
                encoder.clear_buffer(&space.counters, 4 * counters::CHILDREN as u64, Some(4));
                encoder.copy_buffer_to_buffer(
                    &space.stack,
                    space.node_bytes(top),
                    &space.parents,
                    0,
                    space.node_bytes(count),
                );
                gpu::dispatch(encoder, "grow", &pipeline, &bindings, count.div_ceil(workgroup));
            }
            collect_counters(encoder, space);
        })?;
        self.top += self.read_counters(step)?;
        Ok(())
    }

    /// Takes in the queues' lengths and the tallies, and returns the number of children.
    pub fn read_counters(&mut self, step: Step) -> Result<u32> {
        let bytes = 4 * counters::WORDS as u64;
        let words: Vec<u32> = self
            .context
            .gpu
            .read(&self.tree.space.readable_counters, bytes, |bytes| bytemuck::cast_slice(bytes).to_vec())?;
        let tallies =
            |word: usize| words[counters::FIRST_TALLY + word..].iter().step_by(counters::TALLY_WORDS).copied();
        let tally = |word: usize| tallies(word).map(u64::from).sum::<u64>();
        self.tree.deepest = tallies(2).fold(self.tree.deepest, u32::max);
        self.queued = Queued {
            twigs: [words[counters::TWIGS], words[counters::LARGE_TWIGS]],
            strokes: words[counters::STROKES],
            sprites: words[counters::SPRITES],
            bars: words[counters::BARS],
            pixels: self.queued.pixels + tally(1) as f64 * counters::QUEUED_PIXELS_UNIT,
        };
        self.has_drawn |= tally(3) > 0;
        match self.walk {
            Walk::Ink | Walk::Record => self.context.stats.segments += tally(0),
            Walk::Probe if step == Step::Grow => self.kept_segments += tally(0),
            _ => {}
        }
        self.context.stats.items[step as usize] += tally(0);
        Ok(words[counters::CHILDREN])
    }
}

/// Copies the counters to where the host can read them, and starts the tallies again.
pub(super) fn collect_counters(encoder: &mut wgpu::CommandEncoder, space: &Buffers) {
    encoder.copy_buffer_to_buffer(&space.counters, 0, &space.readable_counters, 0, 4 * counters::WORDS as u64);
    encoder.clear_buffer(&space.counters, 4 * counters::FIRST_TALLY as u64, None);
}
