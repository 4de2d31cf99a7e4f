//! Gathers commands into submissions, and reads results back without waiting for what was recorded after them.

use super::faults::lost;
use super::pipelines::Bound;
use super::{Gpu, PATIENCE, Submission};
use crate::Result;
use std::collections::VecDeque;
use std::sync::mpsc;
use wgpu::BufferUsages as Usage;

/// The most passes in one submission. wgpu makes up to three command buffers of each, and Metal loses the device past 4096.
const MOST_PASSES: u32 = 600;

/// A buffer on its way to the host.
pub(crate) struct Reading {
    pub buffer: wgpu::Buffer,
    /// The number of the submission that fills it.
    pub submission: u64,
    mapped: mpsc::Receiver<std::result::Result<(), wgpu::BufferAsyncError>>,
}

impl Reading {
    /// Lends its bytes to `read`. Its submission must have been waited for.
    pub fn read<T>(&self, gpu: &Gpu, read: impl FnOnce(&[u8]) -> T) -> Result<T> {
        let mapped = self.mapped.recv_timeout(PATIENCE).map_err(|error| lost(&error.to_string()))?;
        gpu.check()?;
        mapped.map_err(|error| lost(&error.to_string()))?;
        self.lend(read)
    }

    /// The same if it has arrived, and otherwise nothing.
    pub fn try_read<T>(&self, read: impl FnOnce(&[u8]) -> T) -> Option<Result<T>> {
        match self.mapped.try_recv() {
            Err(mpsc::TryRecvError::Empty) => None,
            Ok(Ok(())) => Some(self.lend(read)),
            _ => Some(Err(lost("its commands were never run"))),
        }
    }

    fn lend<T>(&self, read: impl FnOnce(&[u8]) -> T) -> Result<T> {
        let value = read(&self.buffer.get_mapped_range(..).map_err(|error| lost(&error.to_string()))?);
        self.buffer.unmap();
        Ok(value)
    }
}

pub(crate) struct Commands<'a> {
    gpu: &'a Gpu,
    /// Whether commands may stay unsubmitted, and submissions unfinished, while more are recorded.
    pub defers: bool,
    /// It stays open until something else is recorded, so that a run of dispatches makes one command buffer.
    compute: Option<wgpu::ComputePass<'static>>,
    /// Since the last submission.
    passes: u32,
    /// A caller's encoder takes everything, and is never submitted here.
    lent: Option<&'a mut wgpu::CommandEncoder>,
    own: Option<wgpu::CommandEncoder>,
    submitted: u64,
    /// The last submissions, which may not have finished.
    running: VecDeque<Submission>,
}

impl<'a> Commands<'a> {
    pub fn new(gpu: &'a Gpu, defers: bool, lent: Option<&'a mut wgpu::CommandEncoder>) -> Self {
        Self { gpu, defers, compute: None, passes: 0, lent, own: None, submitted: 0, running: VecDeque::new() }
    }

    pub fn is_lent(&self) -> bool {
        self.lent.is_some()
    }

    /// Whether no more passes should join this submission.
    pub fn is_full(&self) -> bool {
        self.passes >= MOST_PASSES
    }

    pub fn encoder(&mut self) -> &mut wgpu::CommandEncoder {
        self.compute = None;
        match &mut self.lent {
            Some(encoder) => encoder,
            None => self.own.get_or_insert_with(|| self.gpu.encoder("picture")),
        }
    }

    fn prepared(&mut self, shader: &Bound) -> &mut wgpu::ComputePass<'static> {
        let pass = self.compute.take().unwrap_or_else(|| {
            self.passes += 1;
            self.encoder().begin_compute_pass(&Default::default()).forget_lifetime()
        });
        let pass = self.compute.insert(pass);
        shader.set_compute(pass);
        pass
    }

    pub fn dispatch(&mut self, shader: &Bound, [across, down]: [u32; 2]) {
        self.prepared(shader).dispatch_workgroups(across, down, 1);
    }

    pub fn dispatch_indirect(&mut self, shader: &Bound, arguments: &wgpu::Buffer, offset: u64) {
        self.prepared(shader).dispatch_workgroups_indirect(arguments, offset);
    }

    /// See [`render_pass`].
    pub fn render(&mut self, label: &str, target: &wgpu::Texture, size: [u32; 2], clear: bool) -> wgpu::RenderPass<'_> {
        self.passes += 1;
        render_pass(self.encoder(), label, target, size, clear)
    }

    /// Draws a shader over the whole of a texture.
    pub fn cover(&mut self, shader: &Bound, target: &wgpu::Texture, clear: bool) {
        shader.cover(&mut self.render(shader.label, target, [target.width(), target.height()], clear));
    }

    /// Writes the start of a buffer in its turn among the commands. The queue would write it before them all.
    pub fn write<T: bytemuck::Pod>(&mut self, buffer: &wgpu::Buffer, items: &[T]) {
        let staged = self.gpu.buffer_of("staged", items, Usage::COPY_SRC);
        self.encoder().copy_buffer_to_buffer(&staged, 0, buffer, 0, size_of_val(items) as u64);
    }

    /// Reads a buffer as it is at this point among the commands.
    pub fn read_later(&mut self, source: &wgpu::Buffer) -> Reading {
        let buffer = self.gpu.buffer("readable", source.size(), Usage::MAP_READ);
        self.encoder().copy_buffer_to_buffer(source, 0, &buffer, 0, source.size());
        self.map_later(buffer)
    }

    /// Reads a mappable buffer once the commands so far have filled it.
    pub fn map_later(&mut self, buffer: wgpu::Buffer) -> Reading {
        let (sender, mapped) = mpsc::channel();
        self.encoder()
            .map_buffer_on_submit(&buffer, wgpu::MapMode::Read, .., move |outcome| drop(sender.send(outcome)));
        Reading { buffer, submission: self.submitted + 1, mapped }
    }

    /// Submits what has been recorded, and returns the number of the last submission.
    pub fn submit(&mut self) -> Result<u64> {
        if let Some(encoder) = self.take_own() {
            self.running.push_back(self.gpu.submit(encoder)?);
            (self.submitted, self.passes) = (self.submitted + 1, 0);
        }
        Ok(self.submitted)
    }

    /// What has been recorded since the last submission.
    pub fn take_own(&mut self) -> Option<wgpu::CommandEncoder> {
        self.compute = None;
        self.own.take()
    }

    /// The number of the last submission that is known to have finished.
    pub fn finished(&self) -> u64 {
        self.submitted - self.running.len() as u64
    }

    /// Waits until this submission has finished, and makes it first if need be.
    pub fn wait(&mut self, submission: u64) -> Result<()> {
        if submission > self.submitted {
            self.submit()?;
        }
        let count = submission.min(self.submitted).saturating_sub(self.finished()) as usize;
        self.running.drain(..count).next_back().map_or(Ok(()), |index| self.gpu.wait(Some(index)))
    }
}

/// Starts a pass that draws into the top left `size` pixels of a texture of depths or colours. With `clear`, from nothing.
pub(crate) fn render_pass<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    label: &str,
    target: &wgpu::Texture,
    size: [u32; 2],
    clear: bool,
) -> wgpu::RenderPass<'a> {
    fn operations<T: Default>(clear: bool) -> wgpu::Operations<T> {
        let load = if clear { wgpu::LoadOp::Clear(T::default()) } else { wgpu::LoadOp::Load };
        wgpu::Operations { load, store: wgpu::StoreOp::Store }
    }
    let (view, is_depth) = (&super::view(target), target.format().has_depth_aspect());
    let color =
        wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops: operations(clear) };
    let colors = [Some(color)];
    let depth = wgpu::RenderPassDepthStencilAttachment { view, depth_ops: Some(operations(clear)), stencil_ops: None };
    let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        label: Some(label),
        color_attachments: if is_depth { &[] } else { &colors },
        depth_stencil_attachment: is_depth.then_some(depth),
        ..Default::default()
    });
    pass.set_viewport(0.0, 0.0, size[0] as f32, size[1] as f32, 0.0, 1.0);
    pass.set_scissor_rect(0, 0, size[0], size[1]);
    pass
}
