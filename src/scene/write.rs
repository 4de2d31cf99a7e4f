//! Prints a scene as TOML. Every key is written, so a saved scene does not depend on any default.

use super::{Document, FORMAT_VERSION};
use crate::schema::color::Color;
use crate::schema::number::show_number;
use crate::schema::setting::{Group, Slot, join};

pub(super) fn document(document: &mut Document) -> String {
    let mut text = format!("version = {FORMAT_VERSION}\n");
    write_group(document, "", &mut text);
    text
}

/// Every dotted key with its value as TOML. A list of tables is one value.
pub(crate) fn flatten(document: &mut Document) -> Vec<(String, String)> {
    let mut keys = Vec::new();
    for table in document.fields() {
        if let Slot::Group(group) = table.slot {
            keys.extend(group.fields().into_iter().map(|field| (join(table.name, field.name), inline(field.slot))));
        }
    }
    keys
}

/// Every key that holds a value, however deep in tables and lists, with that value as `--set` takes it.
pub(super) fn values(group: &mut dyn Group) -> Vec<(String, String)> {
    let within = |path: String, group: &mut dyn Group| {
        values(group).into_iter().map(move |(key, value)| (join(&path, &key), value))
    };
    let unquoted = |text: String| {
        text.parse::<toml::Value>().ok().and_then(|value| value.as_str().map(str::to_owned)).unwrap_or(text)
    };
    let mut all = Vec::new();
    for field in group.fields() {
        match field.slot {
            Slot::Group(group) => all.extend(within(field.name.into(), group)),
            Slot::List(list, _) => {
                let items = list.items().into_iter().enumerate();
                all.extend(items.flat_map(|(place, item)| within(format!("{}.{place}", field.name), item)));
            }
            slot => all.push((field.name.into(), unquoted(inline(slot)))),
        }
    }
    all
}

fn write_group(group: &mut dyn Group, path: &str, text: &mut String) {
    for field in group.fields() {
        let path = join(path, field.name);
        match field.slot {
            Slot::Group(group) => {
                text.push_str(&format!("\n[{path}]\n"));
                write_group(group, &path, text);
            }
            Slot::List(list, _) if field.name == "children" => {
                let lines = list.items().into_iter().map(|item| format!("    {},\n", inline(Slot::Group(item))));
                text.push_str(&format!("children = [\n{}]\n", lines.collect::<String>()));
            }
            Slot::List(list, _) => {
                for item in list.items() {
                    text.push_str(&format!("\n[[{path}]]\n"));
                    write_group(item, &path, text);
                }
            }
            slot => text.push_str(&format!("{} = {}\n", field.name, inline(slot))),
        }
    }
}

fn quoted(text: impl ToString) -> String {
    toml::Value::String(text.to_string()).to_string()
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", items.into_iter().collect::<Vec<_>>().join(", "))
}

fn numbers(values: &[f64]) -> String {
    list(values.iter().copied().map(show_number))
}

/// A setting as one TOML value.
pub(crate) fn inline(slot: Slot<'_>) -> String {
    match slot {
        Slot::Number(value, _) => show_number(*value),
        Slot::Whole(value, _) => value.to_string(),
        Slot::Seed(value) if i64::try_from(*value).is_ok() => value.to_string(),
        Slot::Seed(value) => quoted(value),
        Slot::Flag(value) => value.to_string(),
        Slot::Span(span, _) if span.0 == span.1 => show_number(span.0),
        Slot::Span(span, _) => numbers(&[span.0, span.1]),
        Slot::Vector(values, _) => numbers(values),
        Slot::AutoVector(values, ..) if values.is_empty() => quoted("auto"),
        Slot::AutoVector(values, 1, _) => show_number(values[0]),
        Slot::AutoVector(values, ..) | Slot::Numbers(values, _) => numbers(values),
        Slot::AutoColor(None) | Slot::AutoFormula(None) => quoted("auto"),
        Slot::Color(color) | Slot::AutoColor(Some(color)) => quoted(color),
        Slot::Colors(colors, _) => list(colors.iter().map(|color: &Color| quoted(color))),
        Slot::Formula(formula) | Slot::AutoFormula(Some(formula)) => quoted(formula.source()),
        Slot::Name(name) => quoted(name),
        Slot::Lines(text) => list(text.0.lines().map(quoted)),
        Slot::Size(size) => quoted(size),
        Slot::Zoom(zoom) if zoom.is_plain() => zoom.to_string(),
        Slot::Zoom(zoom) => quoted(zoom),
        Slot::Hour(Some(hour)) => show_number(hour.0),
        Slot::Season(Some(season)) => show_number(season.0),
        Slot::Moment(Some(moment)) => quoted(moment),
        Slot::Moment(None) | Slot::Address(None) | Slot::Hour(None) | Slot::Season(None) => quoted("none"),
        Slot::Address(Some(address)) => quoted(address),
        Slot::Table(table) => quoted(table.as_ref().map(|table| table.to_csv()).unwrap_or_default()),
        Slot::Choice(choice) => quoted(choice.name()),
        Slot::Group(group) => {
            let pairs = group.fields().into_iter().map(|field| format!("{} = {}", field.name, inline(field.slot)));
            format!("{{ {} }}", pairs.collect::<Vec<_>>().join(", "))
        }
        Slot::List(items, _) => list(items.items().into_iter().map(|item| inline(Slot::Group(item)))),
    }
}
