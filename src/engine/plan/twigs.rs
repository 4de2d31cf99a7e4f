//! Shapes the shader that grows the last generations in registers, where nearly all of a deep tree's time goes.
//!
//! The forecast suggests how small the last generations are. The shader is built on that guess, and a subtree is sent
//! to it only if its bounds prove the guess, so a wrong one costs time and never changes what is drawn.

use super::bounds::Bounds;
use super::forecast::Forecast;
use crate::engine::marks::instances::{FINE_WIDTH, TWIG_SPAN};
use crate::engine::setup::View;
use crate::engine::tuning::Tuning;

/// Mesa's software driver cuts an invocation's loops at 65,535 rounds in all.
const LOOP_ROUNDS: f64 = 50_000.0;
/// The widest and longest mark, in pixels, that is drawn as a row of points a pixel apart.
const DOTTED_WIDTH: f64 = 0.5;
const DOTTED_LENGTH: f64 = 6.0;
/// A tree of fewer segments is not worth building this shader for.
const LEAST_SEGMENTS: f64 = 4000.0;
pub(crate) const SPRIG_LEVELS: u32 = 3;
/// The fewest segments for which a window's nine adds are a saving.
const WINDOW_SEGMENTS: u32 = 15;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Twigs {
    /// The generations below a twig's root in which every child is grown.
    pub levels: u32,
    /// The most generations that a sampled path is followed after those.
    pub walk: u32,
    /// The most segments that one invocation grows.
    pub segments: f64,
    /// The widest and longest mark that it may draw, in pixels.
    pub width: f64,
    pub length: f64,
    /// See `TO_POINT` and `TO_WINDOW` in `shaders/splat.wgsl`. The counts are of the last generations.
    pub dotted: bool,
    pub point_levels: u32,
    pub window_levels: u32,
    /// Whether `shaders/sprig.wgsl` grows the last generations.
    pub sprig: bool,
}

impl Twigs {
    pub fn new(view: &View, bounds: &Bounds, forecast: &Forecast, tuning: &Tuning) -> Self {
        let View { document, grower, appearance, .. } = view;
        let (traits, sampled) = (grower.traits, forecast.sampling.is_some());
        let marks = f64::from(appearance.marks(document).iter().sum::<u32>());
        let dotted = appearance.mono && forecast.last_width <= 0.6 * DOTTED_WIDTH;
        // Each level is another copy of the drawing code, which for a coloured tree is slow to build.
        let most_paths = match (appearance.mono, sampled) {
            (true, false) => tuning.twig_paths,
            (true, true) => tuning.twig_paths.min(16),
            _ => tuning.twig_paths.min(4),
        };
        let walk = |levels: u32| {
            (LOOP_ROUNDS / f64::from(traits.fan.pow(levels)) - if dotted { 0.0 } else { 5.0 * TWIG_SPAN })
                / (if dotted { 8.0 } else { 24.0 } * marks)
        };
        let mut levels = most_paths.max(1).checked_ilog(traits.fan).unwrap_or(0);
        let longest = if dotted { DOTTED_LENGTH } else { tuning.fine_length };
        let too_long =
            |levels: u32| !sampled && forecast.last_lengths.get(levels as usize).is_none_or(|length| *length > longest);
        while levels > 0 && (too_long(levels) || walk(levels) < if sampled { 32.0 } else { 2.0 }) {
            levels -= 1;
        }
        let walk = if sampled { walk(levels).min(f64::from(grower.depth)) as u32 } else { 0 };
        let mut twigs = Self {
            levels,
            walk,
            segments: f64::from(traits.fan.pow(levels)) * f64::from(2 + walk),
            width: if dotted { DOTTED_WIDTH } else { FINE_WIDTH },
            length: longest,
            dotted,
            point_levels: 0,
            window_levels: 0,
            sprig: false,
        };
        if forecast.segments < LEAST_SEGMENTS && !forecast.is_sampled() {
            twigs.width = -1.0;
        }
        if !dotted || sampled || traits.shrink >= 1.0 || grower.depth < levels {
            return twigs;
        }
        // Where the segments of a level must be at most `limit` long, that bounds the root's length.
        let mut count_levels = |least: u32, limit: &dyn Fn(u32) -> f64| {
            let count = (0..=levels)
                .take_while(|level| forecast.last_lengths[*level as usize] <= 0.97 * limit(*level))
                .count() as u32;
            if count < least {
                return 0;
            }
            twigs.length = twigs.length.min(limit(count - 1) / traits.shrink.powi((levels + 1 - count) as i32));
            count
        };
        let point_levels = count_levels(1, &|_| 1.0);
        // A window reaches a pixel from its root's tip.
        let radius = |level: u32| (bounds.generations[(grower.depth - level) as usize].span - 1.0).max(1.0);
        let least =
            (1..=levels).find(|level| (0..=*level).map(|level| traits.fan.pow(level)).sum::<u32>() >= WINDOW_SEGMENTS);
        let window_levels = least
            .filter(|_| appearance.mono && !traits.solid && !traits.midway)
            .map_or(0, |least| count_levels(least + 1, &|level| 1.0 / radius(level)));
        let at_rest = grower.wind == 0.0 && document.motion.growth == 1.0 && grower.width.is_none();
        let sprig = tuning.sprigs && traits.plain && at_rest && levels >= SPRIG_LEVELS && point_levels >= SPRIG_LEVELS;
        Self { point_levels, window_levels, sprig, ..twigs }
    }
}
