//! Draws what the director hands out of a walk's queues, and the marks that the host made.

use super::director::arguments;
use super::walk::Walker;
use crate::Result;
use crate::engine::Step;
use crate::engine::marks::instances::{Sprite, Stroke};
use crate::engine::marks::mark::Mark;
use crate::engine::marks::patches::{self, GIANT};
use crate::engine::plan::shaders::{Program, Quads};
use crate::engine::plan::uniforms::Walk;
use crate::gpu;
use wgpu::BufferUsages as Usage;

/// The forecast's units of work in one pixel of a quad.
const PIXEL_WORK: f64 = 0.5;

impl Walker<'_, '_> {
    /// The parts are those of `Progress`. Any that may not be 0 is drawn.
    pub fn drain(&mut self, [twigs, bars, strokes, sprites]: [u32; 4]) -> Result<()> {
        let (director, space) = (self.tree.director.clone(), &self.tree.space);
        let queues = [
            (Quads::Strokes, strokes, space.strokes.clone(), arguments::STROKES),
            (Quads::Sprites, sprites, space.sprites.clone(), arguments::SPRITES),
        ];
        for (quads, count, instances, offset) in queues.into_iter().filter(|(_, count, ..)| *count > 0) {
            match self.walk {
                Walk::Record => self.record(quads, &instances, count)?,
                _ => self.draw_quads(quads, &instances, |pass| pass.draw_indirect(&director.arguments, offset))?,
            }
        }
        if twigs > 0 {
            let (shader, step) = (self.growth(true), if self.walk == Walk::Probe { Step::Probe } else { Step::Twigs });
            self.context.run(step, |encoder| {
                director.dispatch(&mut gpu::compute_pass(encoder, "twigs"), &shader, arguments::TWIGS);
            })?;
        }
        if bars > 0 {
            let pipeline = self.tree.programs.compute(self.context, &self.tree.plan, Program::Bars);
            let shader = (pipeline, self.tree.groups.growth.clone());
            self.has_drawn = true;
            self.context.run(Step::Draw, |encoder| {
                director.dispatch(&mut gpu::compute_pass(encoder, "bars"), &shader, arguments::BARS);
            })?;
        }
        Ok(())
    }

    fn draw_quads(
        &mut self,
        quads: Quads,
        instances: &wgpu::Buffer,
        draw: impl FnOnce(&mut wgpu::RenderPass<'_>),
    ) -> Result<()> {
        let (groups, targets) = (&self.tree.groups, &self.tree.space.targets);
        let (which, bindings, target) = match self.walk {
            Walk::Front => (Program::Front(quads), &groups.fronts, &targets.fronts),
            _ => (Program::Ink(quads), &groups.quads, &targets.blank),
        };
        self.has_drawn = true;
        let pipeline = self.tree.programs.render(self.context, &self.tree.plan, which);
        self.context.run(Step::Draw, |encoder| {
            let mut pass =
                gpu::render_pass(encoder, "quads", target, self.batch.tile_size.map(|side| side as u32), false);
            pass.set_pipeline(&pipeline);
            pass.set_bind_group(0, bindings, &[]);
            pass.set_vertex_buffer(0, instances.slice(..));
            draw(&mut pass);
        })
    }

    fn record(&mut self, quads: Quads, marks: &wgpu::Buffer, count: u32) -> Result<()> {
        let (reading, count) = (self.context.commands.read_later(marks), count as usize);
        let (strokes, sprites) = &mut self.tree.recorded;
        self.context.wait_for(Step::ReadBack, reading, |bytes| match quads {
            Quads::Strokes => strokes.extend(bytemuck::cast_slice::<u8, Stroke>(&bytes[..count * size_of::<Stroke>()])),
            _ => sprites.extend(bytemuck::cast_slice::<u8, Sprite>(&bytes[..count * size_of::<Sprite>()])),
        })
    }

    /// Draws what the host grew: a deep zoom's ancestors, and axes.
    pub fn draw_host_marks(&mut self) -> Result<()> {
        let (plan, window) = (&self.tree.plan, self.window);
        let (mut strokes, mut sprites, mut giants) = (Vec::new(), Vec::new(), Vec::new());
        let mut pixels = [1.0; 2];
        for (mark, weight) in plan.ancestors.marks.iter().filter(|(mark, _)| mark.meets(window)) {
            let [low, high] = mark.bounds();
            pixels[usize::from(matches!(mark, Mark::Leaf(_)))] +=
                (high - low).min(window[1] - window[0]).element_product();
            match mark {
                _ if mark.extent().max_element() > GIANT => giants.push((*mark, *weight)),
                Mark::Wood(wood) => strokes.push(wood.to_gpu(*weight)),
                Mark::Leaf(leaf) => sprites.push(leaf.to_gpu(*weight)),
            }
        }
        self.draw_list(Quads::Strokes, &strokes, pixels[0] / strokes.len() as f64)?;
        self.draw_list(Quads::Sprites, &sprites, pixels[1] / sprites.len() as f64)?;
        for giants in giants.chunks(16) {
            let (mut cut, blade) = (Vec::new(), &self.tree.plan.marker.view.blade);
            giants.iter().for_each(|(mark, weight)| patches::cut(mark, *weight, blade, window, &mut cut));
            let area: f64 = cut.iter().map(|block| f64::from(block.rect[2]).powi(2)).sum();
            self.draw_list(Quads::Patches, &cut, area / cut.len().max(1) as f64)?;
        }
        Ok(())
    }

    fn draw_list<T: bytemuck::Pod>(&mut self, quads: Quads, marks: &[T], mean_pixels: f64) -> Result<()> {
        let each = PIXEL_WORK * mean_pixels;
        let most = (self.context.tuning.submission_work / each).clamp(1.0, 4096.0) as usize;
        marks.chunks(most).try_for_each(|marks| {
            let buffer = self.context.gpu.buffer_of("host marks", marks, Usage::VERTEX);
            self.context.spend(each * marks.len() as f64)?;
            self.draw_quads(quads, &buffer, |pass| pass.draw(0..4, 0..marks.len() as u32))
        })
    }
}
