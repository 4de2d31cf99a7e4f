//! Draws what a walk has queued, in submissions of bounded work: twigs, bars and quads. Then empties the queues, unless
//! a later pass needs them.

use super::walk::{Queued, Walker, collect_counters};
use crate::Result;
use crate::engine::Step;
use crate::engine::marks::instances::{Sprite, Stroke};
use crate::engine::marks::mark::Mark;
use crate::engine::marks::patches::{self, GIANT};
use crate::engine::plan::shaders::{Program, Quads, SHUFFLED_RUN};
use crate::engine::plan::uniforms::{Walk, counters};
use crate::gpu;
use std::ops::Range;
use wgpu::BufferUsages as Usage;

/// The forecast's units of work in the longest bar, in one quad, and in one of its pixels.
const BAR_WORK: f64 = 200.0;
const QUAD_WORK: f64 = 30.0;
const PIXEL_WORK: f64 = 0.5;
const MOST_WORKGROUPS: u32 = 65_535;

/// The first item and the length of each part of a range.
fn parts(items: Range<u32>, most: u32) -> impl Iterator<Item = (u32, u32)> {
    items.clone().step_by(most as usize).map(move |first| (first, most.min(items.end - first)))
}

impl Walker<'_, '_> {
    fn reset_counters(&self, words: &[usize]) {
        for word in words {
            self.context.gpu.queue.write_buffer(&self.tree.space.counters, 4 * *word as u64, &[0; 4]);
        }
    }

    pub fn draw_twigs(&mut self) -> Result<()> {
        let (plan, tuning, [small, large]) = (&self.tree.plan, self.context.tuning, self.queued.twigs);
        if small + large == 0 || self.walk == Walk::Front {
            return Ok(());
        }
        let work = plan.twig_segments * (plan.forecast.work / plan.forecast.segments.max(1.0)).clamp(0.3, 30.0);
        let (run, capacity) = (SHUFFLED_RUN * tuning.workgroup, self.tree.space.capacity);
        let mut most = ((tuning.submission_work / work) as u32).clamp(1, MOST_WORKGROUPS / SHUFFLED_RUN * run);
        // Only when recording do twigs queue marks, and then the queues must be emptied between steps.
        let recording = self.walk == Walk::Record;
        if recording {
            let [strokes, sprites] = plan.queued_marks();
            let room = (capacity.strokes / strokes).min(capacity.sprites / sprites);
            most = (room / (plan.twig_segments as u32).max(1)).max(1);
        }
        let (start, end) = (capacity.stack, capacity.stack + capacity.twigs);
        for (first, count) in parts(start..start + small, most).chain(parts(end - large..end, most)) {
            if recording {
                self.draw_marks()?;
            }
            (self.batch.first_item, self.batch.item_count, self.batch.twig_runs) = (first, count, count.div_ceil(run));
            self.write_batch();
            let (pipeline, bindings, step) = self.growth(true);
            let (space, groups) = (&self.tree.space, self.batch.twig_runs * SHUFFLED_RUN);
            self.context.run(step, |encoder| {
                gpu::dispatch(encoder, "twigs", &pipeline, &bindings, groups);
                collect_counters(encoder, space);
            })?;
            self.read_counters(step)?;
        }
        if recording {
            self.draw_marks()?;
        }
        if !self.keeps {
            self.queued.twigs = [0; 2];
            self.reset_counters(&[counters::TWIGS, counters::LARGE_TWIGS]);
        }
        Ok(())
    }

    pub fn draw_marks(&mut self) -> Result<()> {
        let Queued { strokes, sprites, bars, pixels, .. } = self.queued;
        if strokes + sprites + bars == 0 {
            return Ok(());
        }
        if self.walk != Walk::Probe {
            let (stroke_buffer, sprite_buffer) = (self.tree.space.strokes.clone(), self.tree.space.sprites.clone());
            let mean_pixels = pixels / f64::from((strokes + sprites).max(1));
            self.draw_quads(Quads::Strokes, &stroke_buffer, strokes, mean_pixels)?;
            self.draw_quads(Quads::Sprites, &sprite_buffer, sprites, mean_pixels)?;
        }
        if self.walk == Walk::Ink {
            self.draw_bars(bars)?;
        }
        if !self.keeps {
            self.queued = Queued { twigs: self.queued.twigs, ..Queued::default() };
            self.reset_counters(&[counters::STROKES, counters::SPRITES, counters::BARS]);
        }
        Ok(())
    }

    fn draw_bars(&mut self, count: u32) -> Result<()> {
        let (tuning, end) = (self.context.tuning, self.tree.space.capacity.sprites);
        let most = ((tuning.submission_work / BAR_WORK) as u32).clamp(1, MOST_WORKGROUPS * tuning.workgroup);
        for (first, count) in parts(end - count..end, most) {
            (self.batch.first_item, self.batch.item_count, self.has_drawn) = (first, count, true);
            self.write_batch();
            let pipeline = self.tree.programs.compute(self.context, &self.tree.plan, Program::Bars);
            self.context.run(Step::Draw, |encoder| {
                gpu::dispatch(encoder, "bars", &pipeline, &self.tree.groups.growth, count.div_ceil(tuning.workgroup));
            })?;
        }
        Ok(())
    }

    fn draw_quads(&mut self, quads: Quads, instances: &wgpu::Buffer, count: u32, mean_pixels: f64) -> Result<()> {
        if count == 0 {
            return Ok(());
        }
        let (groups, targets) = (&self.tree.groups, &self.tree.space.targets);
        let (which, bindings, target) = match self.walk {
            Walk::Record => return self.record(quads, instances, count),
            Walk::Front => (Program::Front(quads), &groups.fronts, &targets.fronts),
            _ => (Program::Ink(quads), &groups.quads, &targets.blank),
        };
        self.has_drawn = true;
        let (pipeline, size) = (
            &self.tree.programs.render(self.context, &self.tree.plan, which),
            self.batch.tile_size.map(|side| side as u32),
        );
        let context = &mut *self.context;
        context.stats.items[Step::Draw as usize] += u64::from(count);
        let step = (context.tuning.submission_work / (QUAD_WORK + PIXEL_WORK * mean_pixels)).max(1.0) as u32;
        (0..count).step_by(step as usize).try_for_each(|first| {
            context.run(Step::Draw, |encoder| {
                let mut pass = gpu::render_pass(encoder, "quads", target, size, false);
                pass.set_pipeline(pipeline);
                pass.set_bind_group(0, bindings, &[]);
                pass.set_vertex_buffer(0, instances.slice(..));
                pass.draw(0..4, first..count.min(first + step));
            })
        })
    }

    fn record(&mut self, quads: Quads, marks: &wgpu::Buffer, count: u32) -> Result<()> {
        let each = if quads == Quads::Strokes { size_of::<Stroke>() } else { size_of::<Sprite>() };
        let (gpu, bytes) = (self.context.gpu, u64::from(count) * each as u64);
        let readable = gpu.buffer("recorded", bytes, Usage::MAP_READ);
        self.context.run(Step::ReadBack, |encoder| encoder.copy_buffer_to_buffer(marks, 0, &readable, 0, bytes))?;
        gpu.read(&readable, bytes, |bytes| match quads {
            Quads::Strokes => self.tree.recorded.0.extend(bytemuck::cast_slice::<u8, Stroke>(bytes)),
            _ => self.tree.recorded.1.extend(bytemuck::cast_slice::<u8, Sprite>(bytes)),
        })
    }

    /// Draws what the host grew: a deep zoom's ancestors, and axes.
    pub fn draw_host_marks(&mut self) -> Result<()> {
        let (plan, window) = (&self.tree.plan, self.window);
        let (mut strokes, mut sprites, mut giants) = (Vec::new(), Vec::new(), Vec::new());
        for (mark, weight) in plan.ancestors.marks.iter().filter(|(mark, _)| mark.meets(window)) {
            match mark {
                _ if mark.extent().max_element() > GIANT => giants.push((*mark, *weight)),
                Mark::Wood(wood) => strokes.push(wood.to_gpu(*weight)),
                Mark::Leaf(leaf) => sprites.push(leaf.to_gpu(*weight)),
            }
        }
        let tile_pixels = (window[1] - window[0]).element_product();
        self.draw_list(Quads::Strokes, &strokes, tile_pixels / 16.0)?;
        self.draw_list(Quads::Sprites, &sprites, tile_pixels / 4.0)?;
        for giants in giants.chunks(16) {
            let (mut cut, blade) = (Vec::new(), &self.tree.plan.marker.view.blade);
            giants.iter().for_each(|(mark, weight)| patches::cut(mark, *weight, blade, window, &mut cut));
            let area: f64 = cut.iter().map(|block| f64::from(block.rect[2]).powi(2)).sum();
            self.draw_list(Quads::Patches, &cut, area / cut.len().max(1) as f64)?;
        }
        Ok(())
    }

    fn draw_list<T: bytemuck::Pod>(&mut self, quads: Quads, marks: &[T], mean_pixels: f64) -> Result<()> {
        marks.chunks(4096).try_for_each(|marks| {
            let buffer = self.context.gpu.buffer_of("host marks", marks, Usage::VERTEX | Usage::COPY_SRC);
            self.draw_quads(quads, &buffer, marks.len() as u32, mean_pixels)
        })
    }
}
