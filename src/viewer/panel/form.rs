//! A control for every key of a scene, generated from the scene's own description.

use super::theme;
use crate::Scene;
use crate::scene::Document;
use crate::scene::write::inline;
use crate::schema::clock::Hour;
use crate::schema::color::Color;
use crate::schema::moment::Moment;
use crate::schema::season::Season;
use crate::schema::setting::{Group, Limits, List, Slot};
use egui::{Align, CollapsingHeader, DragValue, Layout, RichText, Ui, vec2};
use std::collections::HashMap;

const LABEL_WIDTH: f32 = 98.0;
const NUMBER_WIDTH: f32 = 50.0;
/// A range up to this wide, or one of angles, suits a slider.
const SLIDER_RANGE: f64 = 20.0;

/// The ends of keys, and how far a drag takes them: past that a tree is a blot or a speck. Typing goes further.
const DRAG_RANGES: [(&str, Limits); 4] = [
    ("children.length", Limits(0.2, 0.9)),
    ("children.width", Limits(0.2, 1.0)),
    ("tree.taper", Limits(0.6, 1.0)),
    ("tree.flare", Limits(0.0, 3.0)),
];
/// One drag changes a size that has no such range by at most this factor.
const MOST_DRAGGED: f64 = 3.0;

/// Text that is being typed, or that was refused.
struct Draft {
    text: String,
    /// The value that the key kept, and why.
    refusal: Option<(String, String)>,
}

#[derive(Default)]
pub(super) struct Form {
    drafts: HashMap<String, Draft>,
    /// The dotted key that a control changed in this pass.
    pub changed: Option<String>,
    /// The key that was typed into in this pass, and its value before.
    typed: Option<(String, String)>,
    /// The names of the kinds of segment whose controls are being shown.
    kinds: Vec<String>,
    /// The main tree's kind that the pointer was on in this pass.
    pub hovered_kind: Option<usize>,
}

/// A key's limits, and how far a drag may take it.
#[derive(Clone, Copy)]
struct Range {
    limits: Limits,
    dragged: Option<Limits>,
}

impl Range {
    fn of(key: &str, limits: Limits) -> Self {
        let plain = Vec::from_iter(key.split('.').filter(|part| part.parse::<usize>().is_err())).join(".");
        Self { limits, dragged: DRAG_RANGES.iter().find(|(end, _)| plain.ends_with(end)).map(|(_, range)| *range) }
    }

    /// For a drag that began at this value.
    fn about(self, start: f64) -> Limits {
        match self.dragged {
            Some(Limits(least, most)) => Limits(least.min(start), most.max(start)),
            None if self.limits.0 >= 0.0 && self.limits.1 >= 1e6 && start > 0.0 => {
                Limits(start / MOST_DRAGGED, start * MOST_DRAGGED)
            }
            None => self.limits,
        }
    }
}

fn name_of(item: &mut dyn Group) -> Option<String> {
    item.fields().into_iter().find_map(|field| match field.slot {
        Slot::Name(name) if !name.is_empty() => Some(name.clone()),
        _ => None,
    })
}

impl Form {
    /// A folding section for each table.
    pub fn tables(&mut self, ui: &mut Ui, document: &mut Document) {
        for table in document.fields() {
            if let Slot::Group(group) = table.slot {
                let heading = RichText::new(label(table.name)).color(theme::BRIGHT);
                let section = CollapsingHeader::new(heading);
                let shown = section.show_unindented(ui, |ui| {
                    self.group(ui, group, table.name);
                    ui.add_space(4.0);
                });
                shown.header_response.on_hover_text(table.doc);
            }
        }
    }

    /// Ends a pass, and returns the key that changed. Typed text is read here, exactly as `--set` reads it.
    pub fn finish(&mut self, document: &mut Document) -> Option<String> {
        if let Some((key, before)) = self.typed.take()
            && let Some(draft) = self.drafts.get_mut(&key)
        {
            let mut scene = Scene(document.clone());
            let outcome = scene.set(&key, &draft.text).map(drop);
            draft.refusal = outcome.err().map(|error| (before, error.to_string().replacen(&format!("{key}: "), "", 1)));
            (*document, self.changed) = (scene.0, Some(key));
        }
        self.changed.take()
    }

    fn group(&mut self, ui: &mut Ui, group: &mut dyn Group, path: &str) {
        let mut chosen = None;
        for field in group.fields() {
            let key = format!("{path}.{}", field.name);
            let is_choice = matches!(field.slot, Slot::Choice(_));
            if self.field(ui, &key, field.name, field.doc, field.slot) && is_choice {
                chosen = Some(field.name);
            }
        }
        chosen.into_iter().for_each(|name| group.changed(name));
    }

    /// One row. Returns whether its value changed.
    pub fn field(&mut self, ui: &mut Ui, key: &str, name: &str, doc: &str, slot: Slot<'_>) -> bool {
        let changed = ui.push_id(key, |ui| match slot {
            Slot::Group(group) => {
                ui.collapsing(label(name), |ui| self.group(ui, group, key));
                false
            }
            Slot::List(list, limits) => self.list(ui, list, limits, key, name, doc),
            slot => {
                let changed = row(ui, name, &format!("{key}\n{doc}"), |ui| self.control(ui, key, slot));
                if let Some((_, error)) = self.drafts.get(key).and_then(|draft| draft.refusal.as_ref()) {
                    ui.label(RichText::new(narrowed(error)).monospace().color(theme::ERROR));
                }
                changed
            }
        });
        if changed.inner {
            self.changed = Some(key.to_owned());
        }
        changed.inner
    }

    fn list(&mut self, ui: &mut Ui, list: &mut dyn List, limits: Limits, key: &str, name: &str, doc: &str) -> bool {
        let len = list.items().len();
        let wanted = row(ui, name, &format!("{key}\n{doc}"), |ui| {
            ui.label(len.to_string());
            resized(ui, len, limits)
        });
        let noun = if name == "children" { "child" } else { name.trim_end_matches('s') };
        if key.ends_with("tree.kinds") {
            self.kinds = list.items().into_iter().filter_map(name_of).collect();
        }
        for (index, item) in list.items().into_iter().enumerate() {
            let own_name = name_of(item).map(|name| format!(": {name}"));
            let heading = format!("{} {index}{}", label(noun), own_name.unwrap_or_default());
            let section = CollapsingHeader::new(heading).id_salt(index).show_unindented(ui, |ui| {
                let margin = egui::Margin { left: 7, ..egui::Margin::ZERO };
                let shown = egui::Frame::new().inner_margin(margin).show(ui, |ui| {
                    self.group(ui, item, &format!("{key}.{index}"));
                });
                let (rect, stroke) = (shown.response.rect, ui.visuals().widgets.noninteractive.bg_stroke);
                ui.painter().vline(rect.left() + 1.0, rect.y_range(), stroke);
            });
            if key == "tree.kinds" && section.header_response.hovered() {
                self.hovered_kind = Some(index);
            }
        }
        list.set_len(wanted);
        wanted != len
    }

    fn control(&mut self, ui: &mut Ui, key: &str, slot: Slot<'_>) -> bool {
        let has_lines = matches!(slot, Slot::Lines(_));
        let text = match slot {
            Slot::Number(value, limits) => return number(ui, value, Range::of(key, limits)),
            Slot::Name(name) if key.contains(".children.") => return self.kind_menu(ui, key, name),
            Slot::Whole(value, Limits(least, most)) => {
                let speed = (f64::from(*value) * 0.005).max(0.05);
                let drag = DragValue::new(value).range(least..=most).clamp_existing_to_range(false).speed(speed);
                return ui.add_sized(number_size(ui, 1), drag.update_while_editing(false)).changed();
            }
            Slot::Flag(value) => return ui.checkbox(value, "").changed(),
            Slot::Span(span, limits) => {
                let limits = Range::of(key, limits);
                // Either end pushes the other along.
                let (low, high) = (drag(ui, &mut span.0, limits, 2), drag(ui, &mut span.1, limits, 2));
                (span.0, span.1) = if low { (span.0, span.1.max(span.0)) } else { (span.0.min(span.1), span.1) };
                return low || high;
            }
            Slot::Vector(values, limits) => {
                let (count, limits) = (values.len(), Range::of(key, limits));
                return values.iter_mut().fold(false, |changed, value| drag(ui, value, limits, count) | changed);
            }
            Slot::Color(value) => return swatch(ui, value),
            Slot::AutoColor(value) => {
                let mut auto = value.is_none();
                let toggled = ui.checkbox(&mut auto, "auto").changed();
                if toggled {
                    *value = (!auto).then_some(Color::rgb(128, 128, 128));
                }
                return value.as_mut().is_some_and(|color| swatch(ui, color)) || toggled;
            }
            Slot::Hour(hour) => {
                let mut is_set = hour.is_some();
                let toggled = ui.checkbox(&mut is_set, "").changed();
                if toggled {
                    *hour = is_set.then(Hour::now);
                }
                return hour.as_mut().is_some_and(|hour| number(ui, &mut hour.0, Range::of(key, Limits(0.0, 23.99))))
                    || toggled;
            }
            Slot::Moment(moment) => {
                let (before, mut is_set, mut hours) = (*moment, moment.is_some(), 0.0);
                if ui.checkbox(&mut is_set, "").changed() {
                    *moment = is_set.then(Moment::now);
                }
                if let Some(moment) = moment {
                    let shown = moment.civil().strftime("%Y-%m-%d %H:%M").to_string();
                    let typed = |text: &str| Some((Moment::parse(text).ok()?.second - moment.second) as f64 / 3600.0);
                    ui.add(
                        egui::DragValue::new(&mut hours)
                            .speed(0.1)
                            .custom_formatter(|_, _| shown.clone())
                            .custom_parser(typed),
                    );
                    *moment = moment.later(3600.0 * hours);
                }
                return *moment != before;
            }
            Slot::Season(season) => {
                let mut is_set = season.is_some();
                let toggled = ui.checkbox(&mut is_set, "").changed();
                if toggled {
                    *season = is_set.then(Season::now);
                }
                let range = Range::of(key, Limits(0.0, 0.999));
                return season.as_mut().is_some_and(|season| number(ui, &mut season.0, range)) || toggled;
            }
            Slot::Colors(colors, limits) => return swatches(ui, colors, limits),
            Slot::Choice(choice) => {
                let (before, menu) = (choice.name(), egui::ComboBox::from_id_salt(key).width(ui.available_width()));
                menu.selected_text(before).show_ui(ui, |ui| {
                    for (index, name) in choice.names().iter().enumerate() {
                        if ui.selectable_label(*name == before, *name).clicked() {
                            choice.choose(index);
                        }
                    }
                });
                return choice.name() != before;
            }
            Slot::Table(table) => {
                let rows = table.as_ref().map(|table| format!("{} segments", table.segments.len()));
                ui.weak(rows.unwrap_or_else(|| "drop a .csv on the window".into()));
                return false;
            }
            Slot::Group(_) | Slot::List(..) => return false,
            Slot::Formula(formula) | Slot::AutoFormula(Some(formula)) => formula.source().to_owned(),
            Slot::Name(name) => name.clone(),
            Slot::Lines(lines) => lines.0.clone(),
            slot => inline(slot).replace(['"', '[', ']'], ""),
        };
        self.text(ui, key, text, has_lines);
        false
    }

    fn kind_menu(&mut self, ui: &mut Ui, key: &str, kind: &mut String) -> bool {
        let (before, menu) = (kind.clone(), egui::ComboBox::from_id_salt(key).width(ui.available_width()));
        let shown = |name: &str| if name.is_empty() { "as its parent".to_owned() } else { name.to_owned() };
        menu.selected_text(shown(&before)).show_ui(ui, |ui| {
            for (place, name) in std::iter::once(&String::new()).chain(&self.kinds).enumerate() {
                if ui.selectable_value(kind, name.clone(), shown(name)).hovered() && key.starts_with("tree.") {
                    self.hovered_kind = place.checked_sub(1);
                }
            }
        });
        *kind != before
    }

    fn text(&mut self, ui: &mut Ui, key: &str, value: String, has_lines: bool) {
        let mut text = self.drafts.get(key).map_or_else(|| value.clone(), |draft| draft.text.clone());
        let edit = match has_lines {
            true => egui::TextEdit::multiline(&mut text).desired_rows(2).font(egui::TextStyle::Monospace),
            false => egui::TextEdit::singleline(&mut text),
        };
        let response = ui.add(edit.desired_width(ui.available_width()));
        let refusal = self.drafts.get(key).and_then(|draft| draft.refusal.clone());
        if response.changed() {
            self.drafts.insert(key.to_owned(), Draft { text, refusal });
            self.typed = Some((key.to_owned(), value));
        } else if !response.has_focus() && refusal.is_none_or(|(kept, _)| kept != value) {
            // Refused text stays until it is mended, or the key changes by other means.
            self.drafts.remove(key);
        }
    }
}

/// An error with its excerpt cut down around the caret, so that the two do not wrap apart.
fn narrowed(error: &str) -> String {
    const BEFORE: usize = 28;
    const COLUMNS: usize = 38;
    match error.rsplitn(3, '\n').collect::<Vec<_>>()[..] {
        [caret, excerpt, message] if caret.ends_with('^') => {
            let skip = caret.len().saturating_sub(BEFORE);
            let [excerpt, caret] =
                [excerpt, caret].map(|line| String::from_iter(line.chars().skip(skip).take(COLUMNS)));
            format!("{message}\n{excerpt}\n{caret}")
        }
        _ => error.to_owned(),
    }
}

/// A key's name as words.
fn label(name: &str) -> String {
    let mut letters = name.chars().map(|letter| if letter == '_' { ' ' } else { letter });
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// A name, with its help on hover, and its controls.
pub(super) fn row<T>(ui: &mut Ui, name: &str, help: &str, controls: impl FnOnce(&mut Ui) -> T) -> T {
    let shown = ui.horizontal(|ui| {
        let size = vec2(LABEL_WIDTH, ui.spacing().interact_size.y);
        ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
            ui.set_min_size(size);
            let name = egui::Label::new(RichText::new(label(name)).color(theme::DIM));
            ui.add(name.truncate().show_tooltip_when_elided(false)).on_hover_text(help);
        });
        controls(ui)
    });
    shown.inner
}

/// The size of each of `count` numbers that share a row.
fn number_size(ui: &Ui, count: usize) -> egui::Vec2 {
    let (row, gap) = (ui.max_rect().width() - LABEL_WIDTH, ui.spacing().item_spacing.x);
    vec2((row / count as f32 - gap).floor().max(0.0), ui.spacing().interact_size.y)
}

fn number(ui: &mut Ui, value: &mut f64, limits: Range) -> bool {
    let Limits(least, most) = limits.dragged.unwrap_or(limits.limits);
    if most - least > SLIDER_RANGE && !(least == -most && most <= 360.0) {
        return drag(ui, value, limits, 1);
    }
    ui.spacing_mut().slider_width = (ui.available_width() - NUMBER_WIDTH - ui.spacing().item_spacing.x).max(10.0);
    let slider = egui::Slider::new(value, least..=most).clamping(egui::SliderClamping::Edits).show_value(false);
    let slid = ui.add(slider).changed();
    slid | drag_sized(ui, value, limits, vec2(NUMBER_WIDTH, ui.spacing().interact_size.y))
}

fn drag(ui: &mut Ui, value: &mut f64, limits: Range, count: usize) -> bool {
    drag_sized(ui, value, limits, number_size(ui, count))
}

fn drag_sized(ui: &mut Ui, value: &mut f64, range @ Range { limits, .. }: Range, size: egui::Vec2) -> bool {
    // egui shows the text that it will read back, so a number that is only looked at must not be written.
    let mut edited = *value;
    let drag = DragValue::new(&mut edited)
        .range(limits.0..=limits.1)
        .clamp_existing_to_range(false)
        .speed(drag_speed(*value, limits))
        .update_while_editing(false)
        .custom_formatter(|value, _| figures(value));
    let response = ui.add_sized(size, drag);
    if response.drag_started() {
        ui.data_mut(|data| data.insert_temp(response.id.with("start"), *value));
    }
    if response.dragged() {
        let Limits(least, most) =
            range.about(ui.data(|data| data.get_temp(response.id.with("start"))).unwrap_or(*value));
        edited = edited.clamp(least, most);
    }
    let changed = response.changed() && edited.is_finite() && figures(*value).parse() != Ok(edited);
    if changed {
        *value = edited;
    }
    changed
}

/// The change for each point dragged. Most limits are far wider than any useful value, so those go by the value.
fn drag_speed(value: f64, Limits(least, most): Limits) -> f64 {
    match most - least {
        _ if least == -most && (90.0..=3600.0).contains(&most) && most != 100.0 => 0.25,
        range if range <= SLIDER_RANGE => 0.001 * range.min(4.0),
        _ if least < 0.0 => (0.005 * value.abs()).max(0.005),
        _ => (0.005 * value).max(1e-4),
    }
}

/// A number to four figures.
fn figures(value: f64) -> String {
    match format!("{value:.3e}").parse::<f64>() {
        Ok(round) if round == 0.0 || (1e-4..1e6).contains(&round.abs()) => (round + 0.0).to_string(),
        round => format!("{:e}", round.unwrap_or(value)),
    }
}

fn swatch(ui: &mut Ui, color: &mut Color) -> bool {
    // The picker rounds what it is given, and while open it reports that as a change.
    let mut rgba = color.rgba;
    let changed = ui.color_edit_button_srgba_unmultiplied(&mut rgba).on_hover_text(color.to_string()).changed();
    let handled =
        ui.input(|input| input.pointer.any_down() || input.pointer.any_released() || !input.keys_down.is_empty());
    changed && handled && std::mem::replace(&mut color.rgba, rgba) != rgba
}

pub(super) fn swatches(ui: &mut Ui, colors: &mut Vec<Color>, limits: Limits) -> bool {
    let shown = ui.horizontal_wrapped(|ui| {
        (ui.spacing_mut().interact_size.x, ui.spacing_mut().item_spacing.x) = (24.0, 3.0);
        let (changed, len) =
            (colors.iter_mut().fold(false, |changed, color| swatch(ui, color) | changed), colors.len());
        colors.resize(resized(ui, len, limits), colors.last().copied().unwrap_or(Color::rgb(40, 60, 110)));
        changed || colors.len() != len
    });
    shown.inner
}

/// Buttons that shorten and lengthen a list. Returns its new length.
fn resized(ui: &mut Ui, len: usize, Limits(least, most): Limits) -> usize {
    if least == most {
        return len;
    }
    let fewer = ui.add_enabled(len as f64 > least, egui::Button::new("−")).on_hover_text("Remove the last").clicked();
    let more = ui.add_enabled((len as f64) < most, egui::Button::new("+")).on_hover_text("Add one").clicked();
    len + usize::from(more) - usize::from(fewer)
}

#[cfg(test)]
mod tests {
    use super::*;
    use egui::{Event, RawInput};

    fn pass(context: &egui::Context, events: Vec<Event>, show: impl FnMut(&mut Ui)) {
        context.run_ui(RawInput { events, ..RawInput::default() }, show).textures_delta.clear();
    }

    #[test]
    fn showing_every_control_of_every_preset_changes_nothing() {
        let context = egui::Context::default();
        for (name, _) in Scene::presets() {
            let (mut form, mut scene) = (Form::default(), Scene::preset(name).unwrap());
            scene.set("sky.date", if name == "oak" { "now" } else { "none" }).unwrap();
            context.memory_mut(|memory| memory.set_everything_is_visible(true));
            let mut document = scene.0.clone();
            pass(&context, Vec::new(), |ui| form.tables(ui, &mut document));
            assert_eq!(form.finish(&mut document), None, "{name}");
            assert!(document == scene.0, "{name}");
        }
    }

    #[test]
    fn a_formula_takes_effect_as_it_is_typed_and_a_bad_one_is_explained_in_place() {
        let (context, mut form) = (egui::Context::default(), Form::default());
        let mut document = Scene::preset("flametree").unwrap().0;
        fn prune(document: &mut Document) -> &mut crate::schema::formula::Formula {
            let field = document.tree.fields().into_iter().find(|field| field.name == "prune");
            let Slot::Formula(formula) = field.unwrap().slot else { panic!("prune is a formula") };
            formula
        }
        *prune(&mut document) = crate::schema::formula::builtin("0");
        let key =
            |key| Event::Key { key, physical_key: None, pressed: true, repeat: false, modifiers: Default::default() };
        let mut send = |event: Event| {
            pass(&context, vec![event], |ui| {
                form.field(ui, "tree.prune", "prune", "", Slot::Formula(prune(&mut document)));
            });
            form.finish(&mut document);
            let refusal = form.drafts.get("tree.prune").and_then(|draft| draft.refusal.clone());
            (prune(&mut document).source().to_owned(), refusal.map(|(_, error)| error))
        };
        [key(egui::Key::Tab), key(egui::Key::End), key(egui::Key::End)].into_iter().for_each(|event| _ = send(event));
        let (kept, error) = send(Event::Text(" +".into()));
        assert!(kept == "0" && error.unwrap().contains('^'));
        assert_eq!(send(Event::Text(" x".into())), ("0 + x".into(), None));
    }

    #[test]
    fn a_narrowed_error_still_points_at_the_fault() {
        let source = format!("{}@{}", "1 + ".repeat(20), " + 2".repeat(20));
        let error = narrowed(&crate::schema::formula::Formula::parse(&source).unwrap_err().to_string());
        let lines: Vec<&str> = error.lines().collect();
        assert!(lines[1].len() < 40 && lines[1].contains('@') && lines[1].find('@') == lines[2].find('^'), "{error}");
    }

    #[test]
    fn the_fonts_have_every_icon() {
        // The first is the colour picker's.
        pass(&egui::Context::default(), Vec::new(), |ui| {
            let font = egui::FontId::proportional(13.0);
            "📋×‹›−…".chars().for_each(|icon| assert!(ui.fonts_mut(|fonts| fonts.has_glyph(&font, icon)), "{icon}"));
        });
    }

    #[test]
    fn a_long_drag_on_a_childs_length_still_makes_a_tree() {
        let (context, mut form, mut length) =
            (egui::Context::default(), Form::default(), crate::schema::setting::Span(0.6, 0.7));
        let (key, at) = ("tree.kinds.0.alternatives.0.children.1.length", egui::pos2(130.0, 10.0));
        let press = Event::PointerButton {
            pos: at,
            button: egui::PointerButton::Primary,
            pressed: true,
            modifiers: Default::default(),
        };
        let moves = (1..20).map(|step| Event::PointerMoved(at + vec2(30.0 * step as f32, 0.0)));
        for event in [Event::PointerMoved(at), Event::PointerMoved(at), press].into_iter().chain(moves) {
            pass(&context, vec![event], |ui| {
                ui.set_width(284.0);
                form.field(ui, key, "length", "", Slot::Span(&mut length, Limits(0.0, 10.0)));
            });
        }
        assert_eq!((length.0, length.1), (0.9, 0.9));
    }

    #[test]
    fn numbers_are_short() {
        let shown = [0.0, 0.30000000000000004, -51.42857, 1234567.0, 1e-6].map(figures);
        assert_eq!(shown, ["0", "0.3", "-51.43", "1.235e6", "1e-6"]);
    }
}
