//! The panel's first page: a few sliders that need no knowledge of rules. Each is a scene key.

use super::form::{row, swatches};
use crate::rule::garden::scaled;
use crate::scene::Document;
use crate::scene::look::{LeafShape, Style};
use crate::schema::clock::Hour;
use crate::schema::season::Season;
use crate::schema::setting::{Group, Limits, Slot};
use egui::{Slider, SliderClamping, Ui};

/// The slider takes leaves to this many times smaller or larger than the scene opened with.
const LEAF_RANGE: f64 = 3.0;
const MOST_WIND: f64 = 4.0;
const NOON: Hour = Hour(12.0);

#[derive(Default)]
pub(super) struct Sliders {
    /// The dotted key that one changed in this pass.
    pub changed: Option<String>,
}

/// It fills what is left of the row. Returns whether it was moved.
fn slider(ui: &mut Ui, value: &mut f64, Limits(least, most): Limits, is_ratio: bool) -> bool {
    ui.spacing_mut().slider_width = ui.available_width();
    ui.add(Slider::new(value, least..=most).logarithmic(is_ratio).clamping(SliderClamping::Edits).show_value(false))
        .changed()
}

impl Sliders {
    fn row(
        &mut self,
        ui: &mut Ui,
        [key, name, doc]: [&str; 3],
        is_heeded: bool,
        control: impl FnOnce(&mut Ui) -> bool,
    ) {
        if row(ui, name, &format!("{key}\n{doc}"), |ui| ui.add_enabled_ui(is_heeded, control).inner) {
            self.changed = Some(key.to_owned());
        }
    }

    /// `opened` is the scene as it was read.
    pub fn show(&mut self, ui: &mut Ui, document: &mut Document, opened: &Document) {
        let (tree, has_leaves) =
            (document.tree.clone(), document.leaves.shape != LeafShape::None && document.style() == Style::Natural);
        for field in document.tree.garden.fields() {
            if let Slot::Number(value, limits) = field.slot {
                let key = format!("tree.garden.{}", field.name);
                self.row(ui, [&key, field.name, field.doc], tree.heeds(field.name), |ui| {
                    slider(ui, value, limits, limits.0 > 0.0)
                });
            }
        }
        let Document { leaves, motion, sky, .. } = document;
        self.row(
            ui,
            ["leaves.size", "leaf size", "The length of the leaves."],
            has_leaves && leaves.size.1 > 0.0,
            |ui| {
                let (mut longest, usual) = (leaves.size.1, opened.leaves.size.1.max(1e-9));
                let is_moved = slider(ui, &mut longest, Limits(usual / LEAF_RANGE, usual * LEAF_RANGE), true);
                leaves.size = if is_moved { scaled(leaves.size, longest / leaves.size.1) } else { leaves.size };
                is_moved
            },
        );
        let (key, colors) = match sky.hour.is_some() && !leaves.day_colors.is_empty() {
            true => ("leaves.day_colors", &mut leaves.day_colors),
            false => ("leaves.colors", &mut leaves.colors),
        };
        self.row(ui, [key, "leaf colour", "Each leaf takes one of these, or a blend."], has_leaves, |ui| {
            swatches(ui, colors, Limits(1.0, 1.0))
        });
        self.row(ui, ["motion.wind", "wind", "Its strength, while the wind is on (W)."], true, |ui| {
            slider(ui, &mut motion.wind, Limits(0.0, MOST_WIND), false)
        });
        self.row(ui, ["sky.hour", "hour", "The time of day. Unticked, the scene has its own light."], true, |ui| {
            let (mut is_set, mut hour) = (sky.hour.is_some(), sky.hour.unwrap_or(NOON));
            let is_ticked = ui.checkbox(&mut is_set, "").changed();
            let is_moved = slider(ui, &mut hour.0, Limits(0.0, 23.99), false);
            sky.hour = (is_set || is_moved).then_some(hour);
            is_ticked || is_moved
        });
        self.row(
            ui,
            ["sky.season", "season", "The time of year. Unticked, the scene has its own leaves."],
            true,
            |ui| {
                let (mut is_set, mut season) = (sky.season.is_some(), sky.season.unwrap_or(Season::SUMMER));
                let is_ticked = ui.checkbox(&mut is_set, "").changed();
                let is_moved = slider(ui, &mut season.0, Limits(0.0, 0.999), false);
                sky.season = (is_set || is_moved).then_some(season);
                is_ticked || is_moved
            },
        );
    }
}
