//! Thumbnails of the presets, of the scene's other seeds or of variations on it, to choose from by eye.

use super::theme;
use crate::scene::Document;
use crate::scene::thumbnail::{PRESETS, SIZE, framed};
use crate::viewer::input::Action;
use crate::viewer::session::Session;
use crate::viewer::thumbnails::{Thumbnail, Thumbnails};
use crate::viewer::variation;
use egui::{
    Align2, Area, Color32, ColorImage, Context, Id, Order, Rect, Sense, Stroke, StrokeKind, TextureHandle, Ui, pos2,
    vec2,
};
use std::collections::HashMap;

const SEEDS: u64 = 12;
/// In points.
const GAP: f32 = 8.0;
const LABEL_HEIGHT: f32 = 18.0;
const CELL_WIDTHS: [f32; 2] = [110.0, 260.0];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::viewer) enum Page {
    Seeds,
    Variations,
    Presets,
}

pub(in crate::viewer) struct Gallery {
    page: Page,
    first_seed: u64,
    first_variation: u64,
    /// The scenes on show, and how many have their pictures.
    pub wanted: Vec<Document>,
    pub drawn: usize,
}

/// They are kept in egui's memory, so that they go with it when a device is lost.
#[derive(Clone, Default)]
struct Textures(HashMap<u64, TextureHandle>);

impl Gallery {
    pub fn new(page: Page, first_seed: u64) -> Self {
        Self { page, first_seed, first_variation: 0, wanted: Vec::new(), drawn: 0 }
    }

    /// Each with its label, what a click does, and whether it is the one in the window.
    fn choices(&self, session: &Session) -> Vec<(String, Action, bool, Document)> {
        if self.page == Page::Variations {
            let choice = |number: u64| {
                let scene = framed(variation::of(&session.document, number));
                (format!("variation {}", number.wrapping_add(1)), Action::Vary(number), false, scene)
            };
            return (0..SEEDS).map(|step| self.first_variation.wrapping_add(step)).map(choice).collect();
        }
        if self.page == Page::Presets {
            let choice = |(name, scene): &(&'static str, Document)| {
                ((*name).to_owned(), Action::Preset(name), *name == session.origin.name, scene.clone())
            };
            return PRESETS.iter().map(choice).collect();
        }
        let choice = |seed: u64| {
            let mut scene = framed(session.document.clone());
            let is_shown = std::mem::replace(&mut scene.tree.common.seed, seed) == seed;
            (format!("seed {seed}"), Action::Seed(seed), is_shown, scene)
        };
        (0..SEEDS).map(|step| self.first_seed.wrapping_add(step)).map(choice).collect()
    }

    /// `covered` is the width that the panel takes on the right.
    pub(super) fn show(
        &mut self,
        context: &Context,
        session: &Session,
        thumbnails: &Thumbnails,
        covered: f32,
        actions: &mut Vec<Action>,
    ) {
        let (room, id) = (context.content_rect().size() - vec2(covered + 70.0, 110.0), Id::unique("gallery"));
        let (old, mut textures) =
            (context.data_mut(|data| data.remove_temp::<Textures>(id)).unwrap_or_default(), Textures::default());
        let area = Area::new(id).order(Order::Middle).fade_in(false).anchor(Align2::LEFT_TOP, vec2(10.0, 10.0));
        area.show(context, |ui| {
            theme::card().show(ui, |ui| {
                self.header(ui, actions);
                let choices = self.choices(session);
                // The largest cells that all fit, or else the smallest, which scroll.
                let width_for = |columns: usize| ((room.x + GAP) / columns as f32 - GAP).min(CELL_WIDTHS[1]);
                let fits = |columns: &usize| {
                    let height = width_for(*columns) / SIZE.aspect() as f32 + LABEL_HEIGHT + GAP;
                    choices.len().div_ceil(*columns) as f32 * height <= room.y
                        || width_for(columns + 1) < CELL_WIDTHS[0]
                };
                let columns = (1..choices.len()).find(fits).unwrap_or(1);
                let (width, height) = (width_for(columns).max(40.0), room.y.max(60.0));
                egui::ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, |ui| {
                    ui.spacing_mut().item_spacing = vec2(GAP, GAP);
                    for row in choices.chunks(columns) {
                        ui.horizontal(|ui| {
                            for (label, action, is_shown, scene) in row {
                                let thumbnail = thumbnails.of(scene);
                                let texture =
                                    thumbnail.and_then(|thumbnail| texture(context, thumbnail, &old, &mut textures));
                                let mut response = cell(ui, width, label, texture, *is_shown);
                                if let Some(Thumbnail { rgba: Err(error), .. }) = thumbnail {
                                    response = response.on_hover_text(error.to_string());
                                }
                                actions.extend(response.clicked().then_some(*action));
                            }
                        });
                    }
                });
                self.wanted = choices.into_iter().map(|(.., scene)| scene).collect();
                self.drawn = self.wanted.iter().filter(|scene| thumbnails.of(scene).is_some()).count();
            });
        });
        context.data_mut(|data| data.insert_temp(id, textures));
    }

    fn header(&mut self, ui: &mut Ui, actions: &mut Vec<Action>) {
        ui.horizontal(|ui| {
            for (page, name) in
                [(Page::Seeds, "Seeds"), (Page::Variations, "More like this"), (Page::Presets, "Presets")]
            {
                ui.selectable_value(&mut self.page, page, name);
            }
            let first = if self.page == Page::Seeds { &mut self.first_seed } else { &mut self.first_variation };
            ui.add_space(2.0 * GAP);
            for (label, step) in [("‹ Earlier", SEEDS.wrapping_neg()), ("More ›", SEEDS)] {
                if ui.add_enabled(self.page != Page::Presets, egui::Button::new(label)).clicked() {
                    *first = first.wrapping_add(step);
                }
            }
            ui.add_space(2.0 * GAP);
            actions.extend(ui.button("Close").on_hover_text("T or Esc").clicked().then_some(Action::Gallery));
        });
    }
}

fn texture(context: &Context, thumbnail: &Thumbnail, old: &Textures, new: &mut Textures) -> Option<egui::TextureId> {
    let rgba = thumbnail.rgba.as_ref().ok()?;
    let load = || {
        let image = ColorImage::from_rgba_unmultiplied([SIZE.width as usize, SIZE.height as usize], rgba);
        context.load_texture("thumbnail", image, Default::default())
    };
    Some(
        new.0
            .entry(thumbnail.number)
            .or_insert_with(|| old.0.get(&thumbnail.number).cloned().unwrap_or_else(load))
            .id(),
    )
}

fn cell(ui: &mut Ui, width: f32, label: &str, texture: Option<egui::TextureId>, is_shown: bool) -> egui::Response {
    let size = vec2(width, width / SIZE.aspect() as f32);
    let (rect, response) = ui.allocate_exact_size(size + vec2(0.0, LABEL_HEIGHT), Sense::click());
    let (picture, painter) = (Rect::from_min_size(rect.min, size), ui.painter());
    painter.rect_filled(picture, 0, Color32::from_gray(48));
    if let Some(texture) = texture {
        painter.image(texture, picture, Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)), Color32::WHITE);
    }
    let color = if is_shown { theme::ACCENT } else { theme::BRIGHT };
    if is_shown || response.hovered() {
        painter.rect_stroke(picture, 0, Stroke::new(2.0, color), StrokeKind::Inside);
    }
    painter.text(rect.center_bottom(), Align2::CENTER_BOTTOM, label, egui::TextStyle::Body.resolve(ui.style()), color);
    response
}
