//! Gathers commands into submissions, and reads results back without waiting for what was recorded after them.

use super::faults::lost;
use super::{Gpu, PATIENCE, Submission};
use crate::Result;
use std::collections::VecDeque;
use std::sync::mpsc;
use wgpu::BufferUsages as Usage;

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
    /// A caller's encoder takes everything, and is never submitted here.
    lent: Option<&'a mut wgpu::CommandEncoder>,
    own: Option<wgpu::CommandEncoder>,
    submitted: u64,
    /// The last submissions, which may not have finished.
    running: VecDeque<Submission>,
}

impl<'a> Commands<'a> {
    pub fn new(gpu: &'a Gpu, defers: bool, lent: Option<&'a mut wgpu::CommandEncoder>) -> Self {
        Self { gpu, defers: defers || lent.is_some(), lent, own: None, submitted: 0, running: VecDeque::new() }
    }

    pub fn is_lent(&self) -> bool {
        self.lent.is_some()
    }

    pub fn encoder(&mut self) -> &mut wgpu::CommandEncoder {
        match &mut self.lent {
            Some(encoder) => encoder,
            None => self.own.get_or_insert_with(|| self.gpu.encoder("picture")),
        }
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
        if let Some(encoder) = self.own.take() {
            self.running.push_back(self.gpu.submit(encoder)?);
            self.submitted += 1;
        }
        Ok(self.submitted)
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
