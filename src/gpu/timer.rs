//! Times submissions: by the GPU's own timestamps when asked for and offered, otherwise by the clock.

use super::Gpu;
use super::commands::Commands;
use super::pipelines::{Bound, Pipelines, Recipe};
use crate::Result;
use crate::wgsl::Source;
use std::time::Instant;
use wgpu::BufferUsages as Usage;

#[derive(Clone)]
struct Queries {
    /// A shader that does nothing. Metal gives no timestamp for an empty pass.
    idle: Bound,
    set: wgpu::QuerySet,
    resolved: wgpu::Buffer,
}

#[derive(Clone)]
pub(crate) struct Timer {
    queries: Option<Queries>,
}

impl Timer {
    pub const CLOCK: Self = Self { queries: None };

    /// Falls back to the clock where the adapter has no timestamps.
    pub fn with_timestamps(gpu: &Gpu) -> Self {
        let descriptor =
            wgpu::QuerySetDescriptor { label: Some("timestamps"), ty: wgpu::QueryType::Timestamp, count: 2 };
        let idle = Recipe::compute(Source::new("idle").add("@compute @workgroup_size(1) fn main() {}"));
        let queries = gpu.device.features().contains(wgpu::Features::TIMESTAMP_QUERY).then(|| Queries {
            idle: Pipelines::default().bind(gpu, &idle, &Default::default()),
            set: gpu.device.create_query_set(&descriptor),
            resolved: gpu.buffer("timestamps", 16, Usage::QUERY_RESOLVE | Usage::COPY_SRC),
        });
        Self { queries }
    }

    pub fn has_timestamps(&self) -> bool {
        self.queries.is_some()
    }

    /// Submits what `record` encodes, waits for it and returns its seconds.
    pub fn run(&self, gpu: &Gpu, commands: &mut Commands<'_>, record: impl FnOnce(&mut Commands<'_>)) -> Result<f64> {
        let Some(queries) = &self.queries else {
            record(commands);
            let start = Instant::now();
            return commands.wait(u64::MAX).map(|()| start.elapsed().as_secs_f64());
        };
        // Idle passes bracket the work, since stamps between passes are a further optional feature.
        let stamp = |encoder: &mut wgpu::CommandEncoder, index: u32| {
            let timestamp_writes = Some(wgpu::ComputePassTimestampWrites {
                query_set: &queries.set,
                beginning_of_pass_write_index: None,
                end_of_pass_write_index: Some(index),
            });
            let mut pass = encoder
                .begin_compute_pass(&wgpu::ComputePassDescriptor { label: Some("timestamps"), timestamp_writes });
            queries.idle.set_compute(&mut pass);
            pass.dispatch_workgroups(1, 1, 1);
        };
        stamp(commands.encoder(), 0);
        record(commands);
        stamp(commands.encoder(), 1);
        commands.encoder().resolve_query_set(&queries.set, 0..2, &queries.resolved, 0);
        let reading = commands.read_later(&queries.resolved);
        let begun = Instant::now();
        commands.wait(reading.submission)?;
        let clock = begun.elapsed().as_secs_f64();
        let [start, end] = reading.read(gpu, bytemuck::pod_read_unaligned::<[u64; 2]>)?;
        let seconds = end.saturating_sub(start) as f64 * f64::from(gpu.queue.get_timestamp_period()) * 1e-9;
        Ok(if start > 0 && seconds > 0.0 && seconds <= clock { seconds } else { clock })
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
            .run(&gpu, &mut Commands::new(&gpu, false, None), |commands| {
                drop(commands.render("test", &target, [2048; 2], true))
            })
            .unwrap();
        assert!(seconds > 0.0 && seconds <= start.elapsed().as_secs_f64(), "{seconds}");
    }
}
