//! Fits the frames of a moving view to a time budget.
//!
//! One number, the effort, sets how much of the tree a frame grows and draws, and moves it up and down a ladder of sizes. Ink is
//! conserved at any size and any sampling, so effort changes sharpness and never brightness.

use crate::engine::compose::reduced::frame_bytes;
use crate::engine::plan::forecast::export_work;
use crate::engine::tuning::Budget;
use crate::schema::size::Size;

/// What a frame's sides may be divided by.
const DIVISORS: [f64; 12] = [1.5, 2.0, 3.0, 4.0, 6.0, 8.0, 12.0, 16.0, 24.0, 32.0, 48.0, 64.0];
/// The fewest pixels in a frame's scenery, if the memory holds them.
const LEAST_PIXELS: f64 = 320.0 * 180.0;
/// Room for the sky, water and glow of any scene. A reduced frame takes at most a third of the rest.
const SCENERY_BYTES: u64 = 28 << 20;
/// The effort is in the forecast's units of work.
const LEAST_EFFORT: f64 = 4e4;
/// A rung is reached at this much for each pixel: a reduced one, whose tree is kept, and the full size.
const WORK_PER_PIXEL: [f64; 2] = [1.0, 2.0];
/// It is left when the effort falls to this share of that.
const SLACK: f64 = 0.6;
/// The frames before a rung that was left is tried again. They double while tries fail, up to the most.
const PATIENCE: [u32; 2] = [20, 640];

/// A frame that had little to do raises the effort only if it took less than this share of its time.
const IDLE_SHARE: f64 = 0.3;
/// A moving frame is taken to do at most this many times a settled picture's work in a second, since it never waits.
const HEADROOM: f64 = 3.0;

/// How a frame is drawn.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Draft {
    /// With its scenery at this size, and about this much work.
    Reduced(Size, f64),
    Whole(f64),
    /// As an export would be.
    Settled,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Pacer {
    /// Seconds that a frame may take.
    seconds: f64,
    effort: f64,
    /// The most that the last settled picture gave grounds for.
    ceiling: f64,
    /// The least effort of the rung that it is on.
    rung: f64,
    /// The frames since it came to that, and those that must pass before it climbs.
    frames: u32,
    patience: u32,
    has_climbed: bool,
}

/// Each rung's least effort, from the lowest.
fn ladder(window: Size, budget: &Budget, effort: f64) -> Vec<(f64, Draft)> {
    let reduced = |divisor: f64| {
        let height = (f64::from(window.height) / divisor).round().max(1.0);
        Size::new((height * window.aspect() - 1e-6).ceil() as u32, height as u32)
    };
    let fits = |size: &Size| frame_bytes(window, *size) <= budget.memory.saturating_sub(SCENERY_BYTES) / 3;
    let sizes = DIVISORS.into_iter().map(reduced).filter(fits);
    let is_large = window.pixels() >= LEAST_PIXELS * DIVISORS[0].powi(2);
    let sizes =
        sizes.enumerate().take_while(|(place, size)| size.pixels() >= LEAST_PIXELS || (is_large && *place == 0));
    let mut ladder: Vec<_> =
        sizes.map(|(_, size)| (WORK_PER_PIXEL[0] * size.pixels(), Draft::Reduced(size, effort))).collect();
    ladder.reverse();
    // A frame is one submission.
    let settled = export_work(window.pixels(), false).min(budget.tuning.submission_work);
    ladder.push(((WORK_PER_PIXEL[1] * window.pixels()).min(settled * SLACK), Draft::Whole(effort)));
    ladder.push((settled, Draft::Settled));
    ladder
}

impl Pacer {
    /// Hardware aims at 60 frames a second and a software adapter at 30, less what the window itself takes.
    pub fn new(software: bool) -> Self {
        let (seconds, effort) = if software { (0.032, LEAST_EFFORT) } else { (0.012, 5e5) };
        Self {
            seconds,
            effort,
            ceiling: f64::INFINITY,
            rung: f64::INFINITY,
            frames: 0,
            patience: 0,
            has_climbed: false,
        }
    }

    /// About the work that the adapter does in a frame's time.
    pub fn effort(&self) -> f64 {
        self.effort
    }

    /// The next frame of a picture of this size.
    pub fn next(&mut self, window: Size, budget: &Budget) -> Draft {
        let ladder = ladder(window, budget, self.effort);
        let reached = |effort: f64| ladder.iter().rposition(|(least, _)| *least <= effort).unwrap_or(0);
        let own = ladder.iter().position(|(least, _)| *least == self.rung).unwrap_or_else(|| reached(self.effort));
        let next = match own.min(reached(self.effort / SLACK)) {
            lower if lower < own => {
                let has_failed = self.has_climbed && self.frames < PATIENCE[1];
                self.patience = if has_failed { 2 * self.patience } else { 0 }.clamp(PATIENCE[0], PATIENCE[1]);
                lower
            }
            _ if self.frames >= self.patience && reached(self.effort) > own => own + 1,
            _ => own,
        };
        self.frames = if next == own { self.frames.saturating_add(1) } else { 0 };
        self.has_climbed = next > own || (next == own && self.has_climbed);
        self.rung = ladder[next].0;
        // A tree that needs little of its effort says nothing of what more would cost.
        self.effort =
            self.effort.min(1.05 * ladder.get(next + 1).map_or(self.rung, |(least, _)| *least)).max(LEAST_EFFORT);
        ladder[next].1
    }

    /// Takes note of how long a frame took. Effort moves in small steps, so that one slow frame does not show. A frame that
    /// only redrew the kept tree raises the effort only if it took less than [`IDLE_SHARE`] of the time allowed.
    pub fn record(&mut self, seconds: f64, was_busy: bool) {
        let most = if was_busy || seconds < IDLE_SHARE * self.seconds { 1.1 } else { 1.0 };
        let change = (self.seconds / seconds.max(1e-6)).powf(0.25).clamp(0.8, most);
        self.effort = (self.effort * change).min(self.ceiling).max(LEAST_EFFORT);
    }

    /// The same for a settled picture. Frames of a kept tree are quick on any adapter, so they alone could lead to a try
    /// of one that takes seconds.
    pub fn record_settled(&mut self, window: Size, seconds: f64) {
        self.ceiling = HEADROOM * export_work(window.pixels(), false) * self.seconds / seconds.max(1e-6);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::tuning::Tuning;

    /// The frames of an adapter that takes these seconds for each pixel, and for each unit of work.
    fn frames(window: Size, memory_mib: u64, [pixel, unit]: [f64; 2]) -> Vec<(Draft, f64)> {
        let budget = Budget { memory: memory_mib << 20, tile: None, tuning: Tuning::HARDWARE, cramped: false };
        let mut pacer = Pacer::new(false);
        let frame = |_| {
            let draft = pacer.next(window, &budget);
            let (size, work) = match draft {
                Draft::Reduced(size, work) => (size, work),
                Draft::Whole(work) => (window, work),
                Draft::Settled => (window, 2.0 * export_work(window.pixels(), false)),
            };
            let seconds = pixel * size.pixels() + unit * work;
            pacer.record(seconds, true);
            (draft, seconds)
        };
        (0..3000).map(frame).collect()
    }

    #[test]
    fn a_faster_adapter_climbs_until_frames_are_the_settled_picture() {
        let last = |unit: f64| frames(Size::new(1920, 1080), 256, [unit / 4.0, unit])[200].0;
        assert!(matches!(last(1e-6), Draft::Reduced(Size { width: 320, height: 180 }, LEAST_EFFORT)));
        assert!(matches!(last(2e-8), Draft::Reduced(Size { height: 360 | 540, .. }, _)));
        assert!(matches!(last(2e-9), Draft::Whole(_)));
        assert_eq!(last(1e-10), Draft::Settled);
    }

    #[test]
    fn frames_keep_to_their_time_and_seldom_change_their_kind() {
        for step in 0..40 {
            let unit = 1e-10 * 1.2f64.powi(step);
            for pixel in [unit / 10.0, unit] {
                let frames = &frames(Size::new(2560, 1440), 256, [pixel, unit])[1000..];
                let kind = |draft: Draft| match draft {
                    Draft::Reduced(size, _) => size.height,
                    Draft::Whole(_) => 0,
                    Draft::Settled => 1,
                };
                let changes = frames.windows(2).filter(|pair| kind(pair[0].0) != kind(pair[1].0)).count();
                let late = frames.iter().filter(|(_, seconds)| *seconds > 1.0 / 60.0).count();
                assert!(changes <= 10 && late <= 30, "{pixel} and {unit}: {changes} changes, {late} late");
            }
        }
    }

    #[test]
    fn quick_frames_of_a_kept_tree_do_not_lead_to_a_slow_whole_one() {
        let budget = Budget { memory: 256 << 20, tile: None, tuning: Tuning::SOFTWARE, cramped: false };
        let window = Size::new(1280, 720);
        let last = |settled: f64, seconds: f64, was_busy: bool| {
            let mut pacer = Pacer::new(true);
            pacer.record_settled(window, settled);
            (0..500).map(|_| (pacer.next(window, &budget), pacer.record(seconds, was_busy)).0).last().unwrap()
        };
        assert_eq!(last(0.01, 0.025, false), Draft::Reduced(Size::new(320, 180), LEAST_EFFORT));
        assert!(matches!(last(1.2, 0.005, true), Draft::Reduced(..)));
        assert_eq!(last(0.01, 0.005, false), Draft::Settled);
    }

    #[test]
    fn a_reduced_frame_covers_the_window_and_fits_the_memory() {
        for (window, memory) in [(Size::new(1277, 719), 256), (Size::new(7680, 2160), 256), (Size::new(900, 1601), 32)]
        {
            let Draft::Reduced(size, _) = frames(window, memory, [1e-6; 2])[100].0 else { panic!("{window}") };
            assert!(size.aspect() >= window.aspect() && size.aspect() < 1.02 * window.aspect(), "{window}: {size}");
            assert!(3 * frame_bytes(window, size) <= memory << 20);
        }
    }
}
