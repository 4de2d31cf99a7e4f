//! Fits the frames of a moving view to a time budget.
//!
//! One number, the effort, sets both a draft's resolution and how many paths it follows. Ink is conserved at any
//! resolution and any sampling, so effort changes sharpness and never brightness.

use crate::engine::compose::picture::{Output, Request};
use crate::engine::plan::forecast::Detail;
use crate::engine::setup::camera::Rect;
use crate::schema::size::Size;

/// The forecast's units of work for each pixel of a draft.
const WORK_PER_PIXEL: f64 = 3.0;
/// The fewest pixels in a draft.
const LEAST_PIXELS: f64 = 320.0 * 180.0;
/// Past full resolution, effort buys more paths, up to an export's.
const MOST_EFFORT: f64 = 5.0;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Pacer {
    /// Seconds that a draft may take.
    budget: f64,
    /// A draft's pixels, or more than the picture has.
    effort: f64,
}

impl Pacer {
    /// Hardware aims at 60 frames a second and a software adapter at 25, less what the window itself takes.
    pub fn new(software: bool) -> Self {
        if software { Self { budget: 0.036, effort: 2.0 * LEAST_PIXELS } } else { Self { budget: 0.012, effort: 1e6 } }
    }

    /// The next draft of a picture of this size.
    pub fn request(&self, size: Size) -> Request {
        let size = size.scaled((self.effort.max(LEAST_PIXELS) / size.pixels()).sqrt().min(1.0));
        Request {
            size,
            region: Rect::whole(size),
            detail: Detail::Draft(WORK_PER_PIXEL * self.effort),
            output: Output::EightBit,
        }
    }

    /// Takes note of how long a draft took. Effort moves in small steps, so that one slow frame does not show.
    pub fn record(&mut self, size: Size, seconds: f64) {
        let change = (self.budget / seconds.max(1e-6)).powf(0.6).clamp(0.6, 1.1);
        self.effort = (self.effort * change).clamp(0.15 * LEAST_PIXELS, MOST_EFFORT * size.pixels().max(LEAST_PIXELS));
    }
}
