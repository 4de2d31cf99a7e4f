//! Times submissions: by the GPU's own timestamps when asked for and offered, otherwise by the clock.

use super::Gpu;
use super::commands::Commands;
use crate::Result;
use std::time::Instant;
use wgpu::BufferUsages as Usage;

struct Queries {
    set: wgpu::QuerySet,
    resolved: wgpu::Buffer,
}

#[derive(Default)]
pub(crate) struct Timer {
    queries: Option<Queries>,
}

impl Timer {
    pub const CLOCK: Self = Self { queries: None };

    /// Mesa's software drivers stamp compute work before it has run, so there the clock is the better timer.
    pub fn finest(gpu: &Gpu) -> Self {
        if gpu.is_software() { Self::default() } else { Self::with_timestamps(gpu) }
    }

    /// Falls back to the clock where the adapter has no timestamps.
    fn with_timestamps(gpu: &Gpu) -> Self {
        let descriptor =
            wgpu::QuerySetDescriptor { label: Some("timestamps"), ty: wgpu::QueryType::Timestamp, count: 2 };
        let queries = gpu.device.features().contains(wgpu::Features::TIMESTAMP_QUERY).then(|| Queries {
            set: gpu.device.create_query_set(&descriptor),
            resolved: gpu.buffer("timestamps", 16, Usage::QUERY_RESOLVE | Usage::COPY_SRC),
        });
        Self { queries }
    }

    pub fn has_timestamps(&self) -> bool {
        self.queries.is_some()
    }

    /// Submits what `record` encodes, waits for it and returns its seconds.
    pub fn run(
        &self,
        gpu: &Gpu,
        commands: &mut Commands<'_>,
        record: impl FnOnce(&mut wgpu::CommandEncoder),
    ) -> Result<f64> {
        let Some(queries) = &self.queries else {
            record(commands.encoder());
            let start = Instant::now();
            return commands.wait(u64::MAX).map(|()| start.elapsed().as_secs_f64());
        };
        // Empty passes bracket the work, since stamps between passes are a further optional feature.
        let stamp = |encoder: &mut wgpu::CommandEncoder, index: u32| {
            let timestamp_writes = Some(wgpu::ComputePassTimestampWrites {
                query_set: &queries.set,
                beginning_of_pass_write_index: None,
                end_of_pass_write_index: Some(index),
            });
            encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: Some("timestamps"), timestamp_writes });
        };
        let encoder = commands.encoder();
        stamp(encoder, 0);
        record(encoder);
        stamp(encoder, 1);
        encoder.resolve_query_set(&queries.set, 0..2, &queries.resolved, 0);
        let reading = commands.read_later(&queries.resolved);
        commands.wait(reading.submission)?;
        let [start, end] = reading.read(gpu, bytemuck::pod_read_unaligned::<[u64; 2]>)?;
        Ok(end.saturating_sub(start) as f64 * f64::from(gpu.queue.get_timestamp_period()) * 1e-9)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn timestamps_span_no_more_than_the_clock_does() {
        let gpu = Gpu::open(None).unwrap();
        let (timer, target) =
            (Timer::with_timestamps(&gpu), gpu.target("test", [2048; 2], wgpu::TextureFormat::Rgba8Unorm));
        let start = Instant::now();
        let seconds = timer
            .run(&gpu, &mut Commands::new(&gpu, false, None), |encoder| {
                drop(crate::gpu::render_pass(encoder, "test", &target, [2048; 2], true))
            })
            .unwrap();
        assert!(seconds > 0.0 && seconds <= start.elapsed().as_secs_f64(), "{seconds}");
    }
}
