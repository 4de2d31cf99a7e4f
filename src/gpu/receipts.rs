//! Proof that each submission ran to its end.
//!
//! Metal's driver can fail a command buffer, and wgpu then counts it as finished (wgpu issue 9545). So the last command
//! of every submission copies a serial number to the host.

use super::faults::lost;
use crate::Result;
use std::collections::VecDeque;
use std::sync::mpsc;
use std::time::Duration;
use wgpu::BufferUsages as Usage;

/// A slip takes these in turn, so it never holds the next already. They are scattered, unlike stale memory.
const SERIALS: u32 = 256;

fn serial(turn: u32) -> u32 {
    crc32fast::hash(&turn.to_le_bytes())
}

/// A word that the GPU writes and the host reads.
struct Slip {
    buffer: wgpu::Buffer,
    turn: u32,
}

struct Due {
    submission: u64,
    slip: Slip,
    mapped: mpsc::Receiver<bool>,
}

pub(super) struct Receipts {
    serials: wgpu::Buffer,
    /// The number of submissions so far.
    pub issued: u64,
    due: VecDeque<Due>,
    spare: Vec<Slip>,
}

fn buffer(device: &wgpu::Device, words: u32, usage: Usage) -> wgpu::Buffer {
    let (label, size, usage) = (Some("receipts"), 4 * u64::from(words), usage | Usage::COPY_DST);
    device.create_buffer(&wgpu::BufferDescriptor { label, size, usage, mapped_at_creation: false })
}

impl Receipts {
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        let serials = buffer(device, SERIALS, Usage::COPY_SRC);
        queue.write_buffer(&serials, 0, bytemuck::cast_slice(&(0..SERIALS).map(serial).collect::<Vec<u32>>()));
        Self { serials, issued: 0, due: VecDeque::new(), spare: Vec::new() }
    }

    /// Ends the next submission's commands, and returns its number.
    pub fn sign(&mut self, device: &wgpu::Device, encoder: &mut wgpu::CommandEncoder) -> u64 {
        let mut slip = self.spare.pop().unwrap_or_else(|| Slip { buffer: buffer(device, 1, Usage::MAP_READ), turn: 0 });
        (slip.turn, self.issued) = ((slip.turn + 1) % SERIALS, self.issued + 1);
        encoder.copy_buffer_to_buffer(&self.serials, 4 * u64::from(slip.turn), &slip.buffer, 0, 4);
        let (sender, mapped) = mpsc::channel();
        encoder.map_buffer_on_submit(&slip.buffer, wgpu::MapMode::Read, .., move |map| _ = sender.send(map.is_ok()));
        self.due.push_back(Due { submission: self.issued, slip, mapped });
        self.issued
    }

    /// Checks those that have arrived. The submissions up to `finished` have ended, so theirs are waited for: another
    /// thread's poll may be about to deliver them.
    pub fn verify(&mut self, finished: u64, patience: Duration) -> Result<()> {
        while let Some(next) = self.due.front() {
            let has_ended = next.submission <= finished;
            let is_mapped = match next.mapped.recv_timeout(if has_ended { patience } else { Duration::ZERO }) {
                Err(mpsc::RecvTimeoutError::Timeout) if !has_ended => break,
                heard => heard.unwrap_or(false),
            };
            let holds_serial = |word: wgpu::BufferView| *word == serial(next.slip.turn).to_ne_bytes();
            if !is_mapped || !next.slip.buffer.get_mapped_range(..).is_ok_and(holds_serial) {
                return Err(lost("it did not finish its commands"));
            }
            next.slip.buffer.unmap();
            self.spare.extend(self.due.pop_front().map(|due| due.slip));
        }
        Ok(())
    }
}
