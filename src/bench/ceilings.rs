//! The device's best rates, from shaders that do nothing but the one thing.

use crate::Result;
use crate::gpu::Gpu;
use crate::gpu::bindings::Resources;
use crate::gpu::commands::Commands;
use crate::gpu::pipelines::{Blend, Pipelines, Recipe};
use crate::gpu::timer::Timer;
use crate::wgsl::features::features;
use crate::wgsl::{Source, wgsl};
use serde::Serialize;

const SIDE: u32 = 2048;
const INVOCATIONS: u32 = 1 << 19;
const ADDS_EACH: u32 = 32;
const QUADS: u32 = 1 << 17;
const LEAST_SECONDS: f64 = 0.03;
const MOST_REPEATS: u32 = 512;
/// Honest timestamps give at least this share of the clock's time, which also holds the round trip.
const LEAST_AGREEMENT: f64 = 0.5;

features! {
    enum Ceiling {
        WRITES,
        ADDS,
        QUADS,
        PIXELS,
    }
}

#[derive(Debug, Clone, Copy, Default, Serialize)]
pub(crate) struct Ceilings {
    /// Segments of 48 bytes written to a buffer.
    pub writes_per_second: f64,
    pub atomic_adds_per_second: f64,
    /// Instanced quads of 3 by 3 pixels.
    pub quads_per_second: f64,
    /// Pixels of a pass that reads nothing.
    pub pixels_per_second: f64,
}

fn source(feature: Ceiling) -> Source {
    let source = Source::new("ceiling").features([(feature, true)]).counts([("SIDE", SIDE), ("ADDS_EACH", ADDS_EACH)]);
    source.add(wgsl!("bench/ceilings", Ceiling))
}

type Work<'a> = &'a dyn Fn(&mut Commands<'_>);

/// The least seconds that the work takes, out of a few runs that each repeat it for long enough to hide a round trip.
fn least_seconds(gpu: &Gpu, timer: &Timer, work: Work<'_>) -> Result<f64> {
    let run = |timer: &Timer, repeats: u32| {
        timer.run(gpu, &mut Commands::new(gpu, false, None), |commands| (0..repeats).for_each(|_| work(commands)))
    };
    // The first run builds the shader.
    let mut repeats = run(timer, 1).map(|_| 1)?;
    while repeats < MOST_REPEATS && run(&Timer::CLOCK, repeats)? < LEAST_SECONDS {
        repeats *= 2;
    }
    (0..5).try_fold(f64::MAX, |least, _| Ok(least.min(run(timer, repeats)? / f64::from(repeats))))
}

fn compute(gpu: &Gpu, feature: Ceiling) -> impl Fn(&mut Commands<'_>) + use<> {
    let words = gpu.buffer("words", 48 * u64::from(INVOCATIONS), wgpu::BufferUsages::STORAGE);
    let shader = Pipelines::default().bind(
        gpu,
        &Recipe::compute(source(feature)),
        &Resources::default().buffer("words", &words),
    );
    move |commands| commands.dispatch(&shader, [INVOCATIONS / 64, 1])
}

/// The GPU's timestamps if they agree with the clock, and otherwise the clock. Mesa's software drivers, for one, stamp
/// compute work before it has run.
pub(super) fn finest_timer(gpu: &Gpu) -> Result<Timer> {
    let (stamps, work) = (Timer::with_timestamps(gpu), compute(gpu, Ceiling::ADDS));
    let agree = stamps.has_timestamps()
        && least_seconds(gpu, &stamps, &work)? >= LEAST_AGREEMENT * least_seconds(gpu, &Timer::CLOCK, &work)?;
    Ok(if agree { stamps } else { Timer::CLOCK })
}

pub(super) fn measure(gpu: &Gpu, timer: &Timer) -> Result<Ceilings> {
    let pipelines = Pipelines::default();
    let rate = |items: u32, work: Work<'_>| least_seconds(gpu, timer, work).map(|seconds| f64::from(items) / seconds);
    let writes_per_second = rate(INVOCATIONS, &compute(gpu, Ceiling::WRITES))?;
    let atomic_adds_per_second = rate(INVOCATIONS * ADDS_EACH, &compute(gpu, Ceiling::ADDS))?;

    let target = gpu.target("ceiling", [SIDE; 2], wgpu::TextureFormat::Rgba8Unorm);
    // `most` instances have so many items each. A driver that is slow to start an instance, as SwiftShader is, draws fewer.
    let draw = |feature: Ceiling, most: u32, items: u32| {
        let recipe = Recipe::render(source(feature), target.format(), Blend::Replace);
        let shader = pipelines.bind(gpu, &recipe, &Resources::default());
        let record = |commands: &mut Commands<'_>, instances: u32| {
            let mut pass = commands.render("ceiling", &target, [SIDE; 2], false);
            shader.set(&mut pass);
            pass.draw(0..4, 0..instances);
        };
        let once = |instances: u32| {
            Timer::CLOCK.run(gpu, &mut Commands::new(gpu, false, None), |commands| record(commands, instances))
        };
        let mut instances = once(1).map(|_| most.div_ceil(256))?;
        while instances < most && once(instances)? < 4.0 * LEAST_SECONDS {
            instances *= 4;
        }
        rate(instances * items, &|commands| record(commands, instances))
    };
    Ok(Ceilings {
        writes_per_second,
        atomic_adds_per_second,
        quads_per_second: draw(Ceiling::QUADS, QUADS, 1)?,
        pixels_per_second: draw(Ceiling::PIXELS, 1, SIDE * SIDE)?,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_chosen_timer_does_not_miss_compute_work() {
        let gpu = Gpu::open(None).unwrap();
        let work = compute(&gpu, Ceiling::ADDS);
        let [chosen, clock] =
            [finest_timer(&gpu).unwrap(), Timer::CLOCK].map(|timer| least_seconds(&gpu, &timer, &work).unwrap());
        // False timestamps are out by a factor of thousands.
        assert!(chosen > 0.02 * clock, "{chosen}, not {clock}");
    }
}
