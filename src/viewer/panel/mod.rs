//! The panel. It stands beside the picture, so that it covers none of the tree.

mod cards;
mod form;
mod gallery;
mod garden;
mod limbs;
pub(super) mod theme;

pub(super) use gallery::{Gallery, Page};

use super::input::Action;
use super::output::Product;
use super::schedule::Quality;
use super::session::Session;
use super::thumbnails::Thumbnails;
use super::worker::Cost;
use crate::Scene;
use crate::scene::Document;
use crate::schema::setting::Slot;
use crate::schema::size::Size;
use crate::schema::zoom::Zoom;
use egui::{Align, Button, Context, Layout, RichText, Ui, vec2};
use form::{Form, row};
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// In points: the panel's contents, its padding and edge, and the space about it.
const WIDTH: f32 = 284.0;
const PADDING: f32 = 13.0;
const INSET: f32 = 10.0;
const NOTICE_TIME: Duration = Duration::from_secs(3);

/// While the view moves the figures change this often, which keeps them legible and the panel's texture valid.
const FIGURES_TIME: Duration = Duration::from_millis(400);

#[derive(Clone, Copy)]
pub(super) struct Figures {
    /// Of the picture on the screen.
    pub cost: Option<Cost>,
    pub zoom: Zoom,
    /// Seconds between frames, while the view moves.
    pub interval: Option<f64>,
}

/// What the panel reports.
pub(super) struct Readout {
    pub figures: Figures,
    pub picture: Size,
    /// The percentage done of a running export.
    pub export: Option<u32>,
}

/// Errors, by what clears them.
#[derive(Default)]
pub(super) struct Problems {
    /// The next good picture.
    pub scene: Option<String>,
    /// The next good reload.
    pub file: Option<String>,
    /// The user, or the next save, export or dropped file.
    pub task: Option<String>,
}

impl Problems {
    pub fn all(&self) -> impl Iterator<Item = &String> {
        [&self.file, &self.scene, &self.task].into_iter().flatten()
    }
}

#[derive(Debug, PartialEq)]
pub(super) enum Question {
    /// Whether a file may be replaced.
    Replace(Product, PathBuf),
    /// Whether to save the scene's edits before quitting.
    Quit,
}

#[derive(Default)]
pub(super) struct Panel {
    pub hidden: bool,
    /// The pixels that it took from the right of the window when it was last shown.
    pub covered: u32,
    /// What is being prepared, while a picture is slow to come.
    pub waiting: Option<String>,
    pub help: bool,
    pub gallery: Option<Gallery>,
    pub thumbnails: Thumbnails,
    pub adapter: String,
    pub problems: Problems,
    pub question: Option<Question>,
    /// Whether the last action was a request to quit that was put off.
    pub quit_asked: bool,
    pub percent_shown: u32,
    /// As typed; empty for a default name.
    pub scene_path: String,
    pub picture_path: String,
    notice: Option<(String, Instant)>,
    figures: Option<(Figures, Instant)>,
    form: Form,
    garden: garden::Sliders,
    limbs: limbs::Limbs,
    /// The size among the export's controls, which has its own text while it is typed.
    export_form: Form,
}

impl Panel {
    /// Shows a line for a few seconds.
    pub fn tell(&mut self, notice: impl Into<String>) {
        self.notice = Some((notice.into(), Instant::now() + NOTICE_TIME));
    }

    /// Edits go straight to the session, and buttons come back as actions.
    pub fn show(&mut self, context: &Context, session: &mut Session, readout: &Readout) -> Vec<Action> {
        let (mut actions, room) = (Vec::new(), context.content_rect().size());
        let outer = WIDTH + 2.0 * PADDING + INSET;
        // In a window this small, the panel would leave no picture.
        let shown = !self.hidden && room.x > outer + 100.0 && room.y > 160.0;
        self.covered = if shown { ((outer + INSET) * context.pixels_per_point()) as u32 } else { 0 };
        if shown {
            let mut document = session.document.clone();
            let corner = [room.x - outer, INSET];
            let area = egui::Area::new(egui::Id::unique("panel")).fixed_pos(corner).constrain(false).fade_in(false);
            area.show(context, |ui| {
                theme::card().show(ui, |ui| {
                    ui.set_width(WIDTH);
                    ui.set_height(room.y - 2.0 * (INSET + PADDING));
                    self.contents(ui, session, &mut document, readout, &mut actions);
                });
            });
            self.limbs.show(context, session, self.form.hovered_kind.take(), readout.picture);
            let changed = self.form.finish(&mut document).or(self.export_form.finish(&mut document));
            if let Some(key) = changed.or(self.garden.changed.take()) {
                session.edit(document, &key, Instant::now());
                context.request_repaint();
            }
        }
        if let Some(gallery) = &mut self.gallery {
            gallery.show(context, session, &self.thumbnails, if shown { outer } else { 0.0 }, &mut actions);
        }
        self.cards(context, if shown { outer } else { 0.0 }, &mut actions);
        actions
    }

    fn contents(
        &mut self,
        ui: &mut Ui,
        session: &Session,
        document: &mut Document,
        readout: &Readout,
        actions: &mut Vec<Action>,
    ) {
        header(ui, session, actions);
        // In a low window everything but the header scrolls.
        let pinned = ui.available_height() > 420.0;
        self.figures.take_if(|(_, since)| readout.figures.interval.is_none() || since.elapsed() > FIGURES_TIME);
        let figures = self.figures.get_or_insert((readout.figures, Instant::now())).0;
        let mut controls = |ui: &mut Ui, adapter: &str| {
            buttons(ui, session, actions);
            ui.add_space(2.0);
            statistics(ui, figures, adapter);
            ui.separator();
        };
        if pinned {
            controls(ui, &self.adapter);
        }
        let mut pressed = Vec::new();
        // The scroll bar sits in the padding, clear of the controls.
        let mut rect = ui.available_rect_before_wrap();
        rect.max.x += PADDING - 3.0;
        let mut wider = ui.new_child(egui::UiBuilder::new().max_rect(rect));
        egui::ScrollArea::vertical().auto_shrink([false, true]).min_scrolled_height(0.0).show(&mut wider, |ui| {
            ui.set_width(WIDTH);
            if !pinned {
                controls(ui, &self.adapter);
            }
            let section = |name: &str| egui::CollapsingHeader::new(RichText::new(name).color(theme::ACCENT));
            // A running export always shows its progress.
            section("Save and export").open(readout.export.map(|_| true)).show_unindented(ui, |ui| {
                self.files(ui, session, document, readout, &mut pressed);
                ui.separator();
            });
            section("Shape the tree").default_open(true).show_unindented(ui, |ui| {
                self.garden.show(ui, document, &session.origin.base);
                ui.separator();
            });
            section("Edit the scene").show_unindented(ui, |ui| self.form.tables(ui, document));
        });
        ui.expand_to_include_rect(wider.min_rect().with_max_x(rect.min.x + WIDTH));
        actions.extend(pressed);
    }

    fn files(
        &mut self,
        ui: &mut Ui,
        session: &Session,
        document: &mut Document,
        readout: &Readout,
        actions: &mut Vec<Action>,
    ) {
        let (name, seed) = (&session.origin.name, document.tree.common.seed);
        let paths = [
            (Product::Scene, &mut self.scene_path, "scene file", "A .toml file, or a folder"),
            (Product::Picture, &mut self.picture_path, "picture file", "A .png or .jpg file, or a folder"),
        ];
        for (product, path, label, help) in paths {
            row(ui, label, help, |ui| {
                let field = egui::TextEdit::singleline(path).hint_text(product.default_name(name, seed));
                ui.add(field.desired_width(ui.available_width()));
            });
        }
        let help = "WIDTHxHEIGHT in pixels, or a name such as 4k, phone or a3.";
        self.export_form.field(ui, "picture.size", "picture size", help, Slot::Size(&mut document.picture.size));
        let (size, window) = (&mut document.picture.size, readout.picture);
        if (size.aspect() / window.aspect() - 1.0).abs() > 0.01 {
            let help = "A picture of another shape is framed differently from the window";
            if row(ui, "", "", |ui| ui.button("Match the window's shape").on_hover_text(help).clicked()) {
                *size =
                    window.scaled(f64::from(size.width.max(size.height)) / f64::from(window.width.max(window.height)));
                self.export_form.changed = Some("picture.size".into());
            }
        }
        if let Some(percent) = readout.export {
            ui.horizontal(|ui| {
                actions.extend(ui.button("Cancel").clicked().then_some(Action::CancelExport));
                let bar = egui::ProgressBar::new(percent as f32 / 100.0).corner_radius(4);
                ui.add(bar.text(format!("Exporting, {percent}%")));
            });
        } else {
            let row = [
                Press::new("Save", "Save the scene as TOML (Ctrl+S)", Action::Save),
                Press::new("Export", "Export this view at the picture size (Ctrl+E)", Action::Export),
                Press::new("Command", "Copy the command line that renders this view (Ctrl+C)", Action::CopyCommand),
            ];
            button_row(ui, &row, actions);
        }
    }
}

fn header(ui: &mut Ui, session: &Session, actions: &mut Vec<Action>) {
    ui.horizontal(|ui| {
        ui.heading(RichText::new("dendra").color(theme::ACCENT));
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            actions.extend(ui.button("×").on_hover_text("Hide the panel (H)").clicked().then_some(Action::Panel));
            actions.extend(ui.button("?").on_hover_text("Keys (?)").clicked().then_some(Action::Help));
            ui.allocate_ui_with_layout(vec2(148.0, 21.0), Layout::left_to_right(Align::Center), |ui| {
                let menu = egui::ComboBox::from_id_salt("preset").width(148.0).truncate();
                menu.selected_text(&session.origin.name).show_ui(ui, |ui| {
                    for (name, summary) in Scene::presets() {
                        let item = ui.selectable_label(name == session.origin.name, name).on_hover_text(summary);
                        actions.extend(item.clicked().then_some(Action::Preset(name)));
                    }
                });
            });
        });
    });
    ui.add_space(2.0);
}

/// A button that stands for an action.
struct Press {
    label: &'static str,
    help: &'static str,
    action: Action,
    enabled: bool,
    on: bool,
}

impl Press {
    fn new(label: &'static str, help: &'static str, action: Action) -> Self {
        Self { label, help, action, enabled: true, on: false }
    }
}

/// Buttons of equal width.
fn button_row(ui: &mut Ui, presses: &[Press], actions: &mut Vec<Action>) {
    ui.columns(presses.len(), |columns| {
        for (ui, press) in columns.iter_mut().zip(presses) {
            ui.spacing_mut().button_padding.x = 2.0;
            let button = Button::new(press.label).selected(press.on);
            let shown = ui.vertical_centered_justified(|ui| ui.add_enabled(press.enabled, button));
            actions.extend(shown.inner.on_hover_text(press.help).clicked().then_some(press.action));
        }
    });
}

fn buttons(ui: &mut Ui, session: &Session, actions: &mut Vec<Action>) {
    let seeds = [
        Press::new("‹ Seed", "The previous seed (Left)", Action::StepSeed(-1)),
        Press::new("Seed ›", "The next seed (Right)", Action::StepSeed(1)),
        Press::new("Random", "A random seed (R)", Action::RandomSeed),
        Press { enabled: session.history.can_undo(), ..Press::new("Undo", "Ctrl+Z", Action::Undo) },
        Press { enabled: session.history.can_redo(), ..Press::new("Redo", "Ctrl+Shift+Z", Action::Redo) },
    ];
    let motions = [
        Press { on: session.windy, ..Press::new("Wind", "Let time run (W)", Action::Wind) },
        Press { on: session.growing, ..Press::new("Grow", "Replay or pause growth (G)", Action::Grow) },
        Press {
            on: session.dive.is_some(),
            ..Press::new("Dive", "Follow a branch by autopilot (A)", Action::Autopilot)
        },
        Press { on: session.is_flying(), ..Press::new("Fly", "Fly freely through a world (I, K, J, L)", Action::Fly) },
        Press::new("Reset", "Fly back to the whole tree (0)", Action::ResetView),
    ];
    button_row(ui, &seeds, actions);
    button_row(ui, &motions, actions);
    let choices = [
        Press::new("Gallery", "Choose a preset or a seed by eye (T)", Action::Gallery),
        Press::new("More like this", "Choose among variations on this tree (M)", Action::Variations),
    ];
    button_row(ui, &choices, actions);
    let choices = [
        Press::new("Open…", "Open a scene, or a picture that dendra wrote (Ctrl+O)", Action::Open),
        Press::new("Set as wallpaper", "Put this view on the desktop (Ctrl+B)", Action::Wallpaper),
    ];
    button_row(ui, &choices, actions);
}

fn statistics(ui: &mut Ui, readout: Figures, adapter: &str) {
    let of_cost = |show: &dyn Fn(Cost) -> String| readout.cost.map_or("…".into(), show);
    let figures = [
        ("frame", of_cost(&|cost| show_seconds(cost.seconds))),
        ("segments", of_cost(&|cost| show_count(cost.segments))),
        ("generation", of_cost(&|cost| cost.deepest.to_string())),
        ("zoom", readout.zoom.rounded()),
    ];
    ui.columns(figures.len(), |columns| {
        for (ui, (name, value)) in columns.iter_mut().zip(figures) {
            ui.spacing_mut().item_spacing.y = 0.0;
            ui.vertical_centered(|ui| {
                ui.add(egui::Label::new(RichText::new(value).size(15.0).color(theme::BRIGHT)).truncate());
                ui.label(RichText::new(name).small().weak());
            });
        }
    });
    let rate = readout.interval.map(|seconds| format!(", {:.0} frames a second", 1.0 / seconds.max(1e-3)));
    let state = match readout.cost {
        None => "Growing the first picture".into(),
        Some(Cost { quality: Quality::Draft, size, .. }) => format!("Draft at {size}{}", rate.unwrap_or_default()),
        Some(Cost { size, .. }) => format!("Export quality at {size}"),
    };
    ui.vertical_centered(|ui| ui.label(RichText::new(state).small().weak()).on_hover_text(adapter));
}

fn show_seconds(seconds: f64) -> String {
    if seconds < 1.0 { format!("{:.0} ms", 1e3 * seconds) } else { format!("{seconds:.2} s") }
}

fn show_count(count: u64) -> String {
    match count as f64 {
        ..1e4 => count.to_string(),
        count @ ..1e6 => format!("{:.0} k", count / 1e3),
        count @ ..1e9 => format!("{:.1} M", count / 1e6),
        count => format!("{:.1} G", count / 1e9),
    }
}
