//! The device's best rates, from shaders that do nothing but the one thing.

use crate::Result;
use crate::gpu::commands::Commands;
use crate::gpu::pipelines::{Bindings, Blend, Pipelines, Slot};
use crate::gpu::timer::Timer;
use crate::gpu::{self, Gpu};
use crate::wgsl::features::features;
use crate::wgsl::{Source, wgsl};
use serde::Serialize;

const SIDE: u32 = 2048;
const INVOCATIONS: u32 = 1 << 19;
const ADDS_EACH: u32 = 32;
const QUADS: u32 = 1 << 17;

features! {
    enum Ceiling {
        WRITES,
        ADDS,
        QUADS,
        PIXELS,
    }
}

#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct Ceilings {
    /// Segments of 48 bytes written to a buffer.
    pub writes_per_second: f64,
    pub atomic_adds_per_second: f64,
    /// Instanced quads of 3 by 3 pixels.
    pub quads_per_second: f64,
    /// Pixels of a pass that reads nothing.
    pub pixels_per_second: f64,
}

pub(super) fn measure(gpu: &Gpu, timer: &Timer) -> Result<Ceilings> {
    let pipelines = Pipelines::default();
    let source = |feature: Ceiling| {
        Source::new("ceiling")
            .features([(feature, true)])
            .counts([("SIDE", SIDE), ("ADDS_EACH", ADDS_EACH)])
            .add(wgsl!("bench/ceilings", Ceiling))
    };
    // The first run builds the shader; the best of the rest counts. Hardware is given more work, to hide its latency.
    let repeats = if gpu.is_software() { 1 } else { 16 };
    let rate = |items: u32, record: &dyn Fn(&mut wgpu::CommandEncoder)| -> Result<f64> {
        let run = |_| {
            timer.run(gpu, &mut Commands::new(gpu, false, None), |encoder| (0..repeats).for_each(|_| record(encoder)))
        };
        let seconds = (0..6).map(run).collect::<Result<Vec<f64>>>()?;
        Ok(f64::from(items) * f64::from(repeats) / seconds[1..].iter().copied().fold(f64::MAX, f64::min).max(1e-9))
    };

    let bindings = Bindings::new(gpu, "ceiling", true, &[(0, Slot::Write)]);
    let words = bindings.bind(
        gpu,
        &[gpu.buffer("words", 48 * u64::from(INVOCATIONS), wgpu::BufferUsages::STORAGE).as_entire_binding()],
    );
    let compute = |feature: Ceiling, items: u32| {
        let pipeline = pipelines.compute(gpu, &bindings, &source(feature));
        rate(items, &|encoder| gpu::dispatch(encoder, "ceiling", &pipeline, &words, INVOCATIONS / 64))
    };
    let (writes_per_second, atomic_adds_per_second) =
        (compute(Ceiling::WRITES, INVOCATIONS)?, compute(Ceiling::ADDS, INVOCATIONS * ADDS_EACH)?);

    let (bindings, target) =
        (Bindings::new(gpu, "ceiling", false, &[]), gpu.target("ceiling", [SIDE; 2], wgpu::TextureFormat::Rgba8Unorm));
    let nothing = bindings.bind(gpu, &[]);
    let draw = |feature: Ceiling, instances: u32, items: u32| {
        let pipeline = pipelines.render(gpu, &bindings, &source(feature), None, (target.format(), Blend::Replace));
        rate(items, &|encoder| {
            let mut pass = gpu::render_pass(encoder, "ceiling", &target, [SIDE; 2], false);
            pass.set_pipeline(&pipeline);
            pass.set_bind_group(0, &nothing, &[]);
            pass.draw(0..4, 0..instances);
        })
    };
    Ok(Ceilings {
        writes_per_second,
        atomic_adds_per_second,
        quads_per_second: draw(Ceiling::QUADS, QUADS, QUADS)?,
        pixels_per_second: draw(Ceiling::PIXELS, 1, SIDE * SIDE)?,
    })
}
