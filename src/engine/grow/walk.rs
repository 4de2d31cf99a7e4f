//! The generation loop: grows a tree through one tile and draws it into the accumulators.
//!
//! Waiting segments lie on a stack. Each step moves a batch from its top to the parent buffer, and the shader writes
//! their children back on top. While a generation fits in a batch this is breadth first; a larger one is split, and
//! one part is finished before the next. Batches are sized so that no queue can overflow.

use super::buffers::{Buffers, accumulator_words};
use super::programs::Programs;
use crate::Result;
use crate::engine::light::SIDE;
use crate::engine::marks::instances::{Sprite, Stroke};
use crate::engine::marks::mark::Mark;
use crate::engine::marks::patches::{self, GIANT};
use crate::engine::plan::TreePlan;
use crate::engine::plan::shaders::{Pass, Program};
use crate::engine::plan::uniforms::{Batch, counters};
use crate::engine::setup::camera::Rect;
use crate::engine::setup::terrain::MAX_FOREST_TREES;
use crate::engine::{Context, Step};
use crate::gpu;
use crate::wgsl::parameters::PARAMETER_VECTORS;
use glam::DVec3;
use wgpu::BufferUsages as Usage;

/// The forecast's units of work in one queued quad, and in one of its pixels.
const QUAD_WORK: f64 = 30.0;
const PIXEL_WORK: f64 = 0.5;

/// A plan with its numbers on the GPU.
pub(crate) struct GpuTree {
    pub plan: TreePlan,
    pub space: Buffers,
    growth: wgpu::BindGroup,
    quads: wgpu::BindGroup,
    pub resolve: wgpu::BindGroup,
    programs: Programs,
    /// The deepest generation grown so far.
    pub deepest: u32,
    /// What [`Pass::Record`] read back.
    pub recorded: (Vec<Stroke>, Vec<Sprite>),
}

impl GpuTree {
    pub fn new(context: &Context<'_>, plan: TreePlan, space: Buffers) -> Self {
        let (gpu, layouts, setup) = (context.gpu, context.layouts, &plan.marker.view.setup);
        let table = |label: &str, mut rows: Vec<[f32; 4]>, len: usize| {
            rows.resize(len, [0.0; 4]);
            gpu.buffer_of(label, &rows, Usage::UNIFORM)
        };
        let forest = setup.forest.iter().map(|tree| (tree.foot, tree.scale, tree.haze, tree.row));
        let forest = [(DVec3::ZERO, 1.0, 0.0, 0)].into_iter().chain(forest).flat_map(|(foot, scale, haze, row)| {
            [foot.extend(scale).as_vec4().to_array(), [haze as f32, row as f32, 0.0, 0.0]]
        });
        let palettes: Vec<[f32; 4]> = plan.marker.paint.palettes.iter().map(|color| color.to_array()).collect();
        let numbers = gpu.buffer_of("uniforms", plan.uniforms.bytes(), Usage::UNIFORM);
        let buffers = [
            &numbers,
            &space.batch,
            &table("rule", plan.shaders.parameters.vectors().to_vec(), PARAMETER_VECTORS),
            &table("forest", forest.collect(), 2 * MAX_FOREST_TREES),
            &space.pixels,
            &space.parents,
            &space.stack,
            &space.strokes,
            &space.sprites,
            &space.counters,
            &gpu.buffer_of("palettes", &palettes, Usage::UNIFORM),
            &gpu.buffer_of("generations", &plan.generations, Usage::STORAGE),
        ];
        let (side, cells) =
            plan.marker.paint.light.as_ref().map_or((1, &[[255; 4]][..]), |shadows| (SIDE as u32, &shadows.cells));
        let (shadows, sampler) = (gpu.volume(side, cells), gpu.smooth_sampler());
        let mut resources = buffers.map(wgpu::Buffer::as_entire_binding).to_vec();
        resources.extend([wgpu::BindingResource::TextureView(&shadows), wgpu::BindingResource::Sampler(&sampler)]);
        let drawing = [&numbers, &space.batch, &space.pixels].map(wgpu::Buffer::as_entire_binding);
        let (growth, quads, resolve) = (
            layouts.growth.bind(gpu, &resources),
            layouts.quads.bind(gpu, &drawing),
            layouts.resolve.bind(gpu, &drawing),
        );
        Self {
            programs: Programs::new(context, &plan),
            plan,
            space,
            growth,
            quads,
            resolve,
            deepest: 0,
            recorded: Default::default(),
        }
    }

    /// Fills the accumulators for one tile of a region. Only the part that is `wanted` will be complete.
    pub fn draw(&mut self, context: &mut Context<'_>, tile: Rect, wanted: Rect, region: Rect) -> Result<()> {
        let bytes = 4 * accumulator_words(&self.plan, tile.size());
        context.run(Step::Compose, |encoder| encoder.clear_buffer(&self.space.pixels, 0, Some(bytes)))?;
        self.plan.passes().into_iter().try_for_each(|pass| self.walk(context, pass, tile, wanted, region))
    }

    pub fn walk(
        &mut self,
        context: &mut Context<'_>,
        pass: Pass,
        tile: Rect,
        wanted: Rect,
        region: Rect,
    ) -> Result<()> {
        let camera = &self.plan.marker.view.camera;
        let ([low, high], [least, most]) = (camera.corners(tile), camera.corners(region));
        let outer = |edge: f64, limit: f64, far: f32| if edge == limit { far } else { edge as f32 };
        let batch = Batch {
            planes: camera.frustum(wanted).0.map(|plane| plane.as_vec4().to_array()),
            owned: [
                outer(low.x, least.x, -1e38),
                outer(low.y, least.y, -1e38),
                outer(high.x, most.x, 1e38),
                outer(high.y, most.y, 1e38),
            ],
            tile_origin: low.as_ivec2().to_array(),
            tile_size: tile.size().map(|side| side as i32),
            ..Batch::default()
        };
        Walk { tree: self, context, pass, tile, batch, top: 0, queued: Queued::default() }.run()
    }
}

/// What is waiting to be drawn.
#[derive(Debug, Clone, Copy, Default)]
struct Queued {
    twigs: u32,
    strokes: u32,
    sprites: u32,
    pixels: f64,
}

struct Walk<'a, 'b> {
    tree: &'a mut GpuTree,
    context: &'a mut Context<'b>,
    pass: Pass,
    tile: Rect,
    batch: Batch,
    /// The height of the stack.
    top: u32,
    queued: Queued,
}

impl Walk<'_, '_> {
    fn run(mut self) -> Result<()> {
        self.write_batch();
        if !matches!(self.pass, Pass::Sites | Pass::Record) {
            self.draw_host_marks()?;
        }
        let plan = &self.tree.plan;
        let (frustum, words) = (plan.marker.view.camera.frustum(self.tile), plan.shaders.packing.words());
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
        self.draw_twigs()?;
        self.draw_queued()
    }

    fn write_batch(&self) {
        self.context.gpu.queue.write_buffer(&self.tree.space.batch, 0, bytemuck::bytes_of(&self.batch));
    }

    fn compute_pipeline(&mut self, program: Program) -> wgpu::ComputePipeline {
        self.tree.programs.compute(self.context, &self.tree.plan, (program, self.pass))
    }

    /// Grows one batch of parents by a generation, or by several while they are few.
    fn expand(&mut self) -> Result<()> {
        let (capacity, marker) = (self.tree.space.capacity, &self.tree.plan.marker);
        let (fan, [strokes_each, sprites_each]) =
            (marker.view.grower.traits.fan, marker.view.appearance.marks(&marker.view.document));
        let fits = |queued: Queued| {
            let sprites = (capacity.sprites - queued.sprites).checked_div(sprites_each).unwrap_or(u32::MAX);
            [(capacity.twigs - queued.twigs) / fan, ((capacity.strokes - queued.strokes) / strokes_each).min(sprites)]
        };
        // A batch takes at most a third of the free stack, so deeper generations still get batches of some size.
        let free = capacity.stack.saturating_sub(self.top + capacity.reserve);
        let most = capacity.parents.min(free / 3 / fan).max(1);
        let count = self.top.min(most).min(fits(Queued::default())[1]);
        let [for_twigs, for_marks] = fits(self.queued);
        if for_twigs < count.div_ceil(2) {
            self.draw_twigs()?;
        }
        if for_marks < count.div_ceil(2) {
            self.draw_queued()?;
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
        self.write_batch();
        let pipeline = self.compute_pipeline(Program::Expand);
        let (tree, top, workgroup) = (&*self.tree, self.top, self.context.tuning.workgroup);
        let space = &tree.space;
        self.context.run(Step::Grow, |encoder| {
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
                gpu::dispatch(encoder, "grow", &pipeline, &tree.growth, count.div_ceil(workgroup));
            }
            collect_counters(encoder, space);
        })?;
        self.top += self.read_counters(Step::Grow)?;
        Ok(())
    }

    /// Takes in the queues' lengths and the tallies, and returns the number of children.
    fn read_counters(&mut self, step: Step) -> Result<u32> {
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
            twigs: words[counters::TWIGS],
            strokes: words[counters::STROKES],
            sprites: words[counters::SPRITES],
            pixels: self.queued.pixels + tally(1) as f64 * counters::QUEUED_PIXELS_UNIT,
        };
        if !matches!(self.pass, Pass::Sites | Pass::Front) {
            self.context.stats.segments += tally(0);
        }
        self.context.stats.items[step as usize] += tally(0);
        Ok(words[counters::CHILDREN])
    }

    fn reset_counter(&self, counter: usize) {
        self.context.gpu.queue.write_buffer(&self.tree.space.counters, 4 * counter as u64, &[0; 4]);
    }

    fn draw_twigs(&mut self) -> Result<()> {
        let (forecast, tuning, total) = (self.tree.plan.forecast, self.context.tuning, self.queued.twigs);
        let work = self.tree.plan.twigs.segments * (forecast.work / forecast.segments.max(1.0)).clamp(0.3, 30.0);
        let step = ((tuning.submission_work / work) as u32).clamp(1, 65_535 * tuning.workgroup);
        // Only when recording do twigs queue strokes, and then the queue must be emptied between steps.
        let recording = self.pass == Pass::Record;
        let step = if recording {
            let (capacity, marker) = (self.tree.space.capacity, &self.tree.plan.marker);
            let [strokes, sprites] = marker.view.appearance.marks(&marker.view.document);
            ((capacity.strokes / strokes).min(capacity.sprites / sprites.max(1)) / self.tree.plan.twigs.segments as u32)
                .max(1)
        } else {
            step
        };
        for first in (0..total).step_by(step as usize) {
            if recording {
                self.draw_queued()?;
            }
            (self.batch.first_twig, self.batch.twig_count) =
                (self.tree.space.capacity.stack + first, step.min(total - first));
            self.write_batch();
            let pipeline = self.compute_pipeline(Program::Twigs);
            let (tree, groups) = (&*self.tree, self.batch.twig_count.div_ceil(tuning.workgroup));
            self.context.run(Step::Twigs, |encoder| {
                gpu::dispatch(encoder, "grow", &pipeline, &tree.growth, groups);
                collect_counters(encoder, &tree.space);
            })?;
            self.read_counters(Step::Twigs)?;
        }
        if recording {
            self.draw_queued()?;
        }
        self.queued.twigs = 0;
        self.reset_counter(counters::TWIGS);
        Ok(())
    }

    fn draw_queued(&mut self) -> Result<()> {
        let Queued { strokes, sprites, pixels, .. } = self.queued;
        let (stroke_buffer, sprite_buffer) = (self.tree.space.strokes.clone(), self.tree.space.sprites.clone());
        let mean_pixels = pixels / f64::from((strokes + sprites).max(1));
        self.draw_quads(Program::Strokes, &stroke_buffer, strokes, mean_pixels)?;
        self.draw_quads(Program::Sprites, &sprite_buffer, sprites, mean_pixels)?;
        self.queued = Queued { twigs: self.queued.twigs, ..Queued::default() };
        self.reset_counter(counters::STROKES);
        self.reset_counter(counters::SPRITES);
        Ok(())
    }

    fn draw_quads(&mut self, program: Program, instances: &wgpu::Buffer, count: u32, mean_pixels: f64) -> Result<()> {
        if count == 0 {
            return Ok(());
        }
        if self.pass == Pass::Record {
            return self.record(program, instances, count);
        }
        let pipeline = &self.tree.programs.render(self.context, &self.tree.plan, (program, self.pass));
        let context = &mut *self.context;
        context.stats.items[Step::Draw as usize] += u64::from(count);
        let step = (context.tuning.submission_work / (QUAD_WORK + PIXEL_WORK * mean_pixels)).max(1.0) as u32;
        (0..count).step_by(step as usize).try_for_each(|first| {
            context.run(Step::Draw, |encoder| {
                let mut pass = gpu::render_pass(encoder, "quads", &self.tree.space.blank, self.tile.size(), false);
                pass.set_pipeline(pipeline);
                pass.set_bind_group(0, &self.tree.quads, &[]);
                pass.set_vertex_buffer(0, instances.slice(..));
                pass.draw(0..4, first..count.min(first + step));
            })
        })
    }

    fn record(&mut self, program: Program, marks: &wgpu::Buffer, count: u32) -> Result<()> {
        let each = if program == Program::Strokes { size_of::<Stroke>() } else { size_of::<Sprite>() };
        let (gpu, bytes) = (self.context.gpu, u64::from(count) * each as u64);
        let readable = gpu.buffer("recorded", bytes, Usage::MAP_READ);
        self.context.run(Step::ReadBack, |encoder| encoder.copy_buffer_to_buffer(marks, 0, &readable, 0, bytes))?;
        gpu.read(&readable, bytes, |bytes| match program {
            Program::Strokes => self.tree.recorded.0.extend(bytemuck::cast_slice::<u8, Stroke>(bytes)),
            _ => self.tree.recorded.1.extend(bytemuck::cast_slice::<u8, Sprite>(bytes)),
        })
    }

    /// Draws what the host grew: a deep zoom's ancestors, and axes.
    fn draw_host_marks(&mut self) -> Result<()> {
        let (plan, window) = (&self.tree.plan, self.tree.plan.marker.view.camera.corners(self.tile));
        let (mut strokes, mut sprites, mut giants) = (Vec::new(), Vec::new(), Vec::new());
        for (mark, weight) in plan.ancestors.marks.iter().filter(|(mark, _)| mark.meets(window)) {
            match mark {
                _ if mark.extent().max_element() > GIANT => giants.push((*mark, *weight)),
                Mark::Wood(wood) => strokes.push(wood.to_gpu(*weight)),
                Mark::Leaf(leaf) => sprites.push(leaf.to_gpu(*weight)),
            }
        }
        let (leaves, tile_pixels) = (plan.marker.view.appearance.leaves, f64::from(self.tile.width * self.tile.height));
        self.draw_list(Program::Strokes, &strokes, tile_pixels / 16.0)?;
        self.draw_list(Program::Sprites, &sprites, tile_pixels / 4.0)?;
        for giants in giants.chunks(16) {
            let mut cut = Vec::new();
            giants.iter().for_each(|(mark, weight)| patches::cut(mark, *weight, leaves, window, &mut cut));
            let area: f64 = cut.iter().map(|block| f64::from(block.rect[2]).powi(2)).sum();
            self.draw_list(Program::Patches, &cut, area / cut.len().max(1) as f64)?;
        }
        Ok(())
    }

    fn draw_list<T: bytemuck::Pod>(&mut self, program: Program, marks: &[T], mean_pixels: f64) -> Result<()> {
        marks.chunks(4096).try_for_each(|marks| {
            let buffer = self.context.gpu.buffer_of("host marks", marks, Usage::VERTEX | Usage::COPY_SRC);
            self.draw_quads(program, &buffer, marks.len() as u32, mean_pixels)
        })
    }
}

/// Copies the counters to where the host can read them, and starts the tallies again.
fn collect_counters(encoder: &mut wgpu::CommandEncoder, space: &Buffers) {
    encoder.copy_buffer_to_buffer(&space.counters, 0, &space.readable_counters, 0, 4 * counters::WORDS as u64);
    encoder.clear_buffer(&space.counters, 4 * counters::FIRST_TALLY as u64, None);
}
