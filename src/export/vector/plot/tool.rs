//! The pen and the paper of a plot.

use crate::export::vector::page::Page;
use crate::export::vector::pen::HEIGHT;
use crate::{Error, Result};
use glam::DVec2;

/// These are in millimetres.
const USUAL_PEN: f64 = 0.3;
const USUAL_MARGIN: f64 = 10.0;
const WIDEST_PEN: f64 = 50.0;
/// These are in widths of the pen. The longest side bounds the map of where ink lies.
const USUAL_HATCH: f64 = 3.0;
const LONGEST_SIDE: f64 = 12_000.0;
const USUAL_PENS: u8 = 6;

/// What is hatched. All else is only outlined.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, clap::ValueEnum)]
pub(crate) enum Fill {
    /// Outlines only
    None,
    /// Thick limbs
    #[default]
    Wood,
    /// Leaves too
    All,
}

/// As the user gave it, in millimetres.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Plot {
    pub pen: Option<f64>,
    pub pens: Option<u8>,
    pub margin: Option<f64>,
    pub hatch: Option<f64>,
    pub fill: Fill,
}

/// The same, in the page's units.
#[derive(Debug, Clone, Copy)]
pub(in crate::export::vector) struct Tool {
    pub pen: f64,
    pub pens: usize,
    pub hatch: f64,
    pub fill: Fill,
    /// Half the size of what lies within the margin.
    pub reach: DVec2,
    pub metres_per_unit: f64,
}

impl Plot {
    pub(in crate::export::vector) fn on(self, page: Page) -> Result<Tool> {
        let sides = DVec2::from(page.paper.ok_or_else(|| Error::input("--plot needs paper; give --page"))?.0);
        let within = |flag: &str, value: f64, least: f64, most: f64| match (least..=most).contains(&value) {
            true => Ok(value * HEIGHT / sides.y),
            false => Err(Error::input(format!(
                "{flag} {value} is out of range for this page and pen; give from {least} to {most} millimetres"
            ))),
        };
        let (pen, finest) =
            (self.pen.unwrap_or(USUAL_PEN), (sides.max_element() / LONGEST_SIDE * 100.0).ceil() / 100.0);
        // A wider one would cut into the automatic framing.
        let margin = self.margin.unwrap_or(USUAL_MARGIN.min(sides.min_element() / 25.0));
        let margin = within("--margin", margin, 0.0, (0.45 * sides.min_element()).floor().max(0.1))?;
        Ok(Tool {
            pen: within("--pen", pen, finest, WIDEST_PEN)?,
            pens: self.pens.unwrap_or(USUAL_PENS).into(),
            hatch: within("--hatch", self.hatch.unwrap_or(USUAL_HATCH * pen), pen, 20.0 * WIDEST_PEN)?,
            fill: self.fill,
            reach: sides * (HEIGHT / sides.y / 2.0) - margin,
            metres_per_unit: sides.y / HEIGHT / 1000.0,
        })
    }
}

impl Tool {
    /// How far a straight line may stray from its curve.
    pub fn tolerance(&self) -> f64 {
        (self.pen / 16.0).clamp(0.05, 0.5)
    }

    /// Whether points all lie past one margin, with this much to spare.
    pub fn is_off(&self, points: &[DVec2], spare: f64) -> bool {
        let (low, high) = points.iter().fold((DVec2::MAX, DVec2::MIN), |(low, high), p| (low.min(*p), high.max(*p)));
        low.max(-high).cmpgt(self.reach + spare).any()
    }
}
