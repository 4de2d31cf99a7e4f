//! Reads TOML and `--set` into a scene, and points at the line when something is wrong.

use super::locate::in_file;
use super::look::{Lighting, UPPER_LEFT};
use super::presets::PRESETS;
use super::tree::Tree;
use super::write::flatten;
use super::{Document, FORMAT_VERSION};
use crate::schema::clock::{self, Hour};
use crate::schema::moment::Moment;
use crate::schema::paper::{Paper, USUAL_DPI};
use crate::schema::setting::{Auto, Group, Slot, join};
use crate::schema::text::{excerpt, line_around, nearest};
use crate::schema::value::{Data, Entry, Value, check_count, choose, entries};
use std::ops::Range;
use toml::de::DeTable;

/// What is wrong with one key.
struct Fault {
    message: String,
    span: Range<usize>,
}

pub(super) fn document(text: &str) -> Result<Document, String> {
    let located = |message: &str, span: Range<usize>| point_at(text, message, span);
    let table = DeTable::parse(text).map_err(|error| {
        let span = error.span().unwrap_or(0..0);
        located(&format!("not valid TOML: {}{}", error.message(), syntax_hint(text, span.start)), span)
    })?;
    let mut entries = entries(table.get_ref());
    if entries.is_empty() {
        return Err("the scene is empty; start from the output of `dendra show moonlit`".into());
    }
    let mut document = version_1();
    if let Some(place) = entries.iter().position(|entry| entry.key.eq_ignore_ascii_case("version")) {
        let version = entries.remove(place).value;
        document = defaults_of(&version).map_err(|message| located(&message, version.span))?;
    }
    keep_reversal(&mut entries);
    read_tables(&mut document, entries).map_err(|fault| located(&fault.message, fault.span))?;
    let Some(fault) = document.tree.settings().misreading() else { return Ok(document) };
    let mut tables = self::entries(table.get_ref());
    let written = keys_of(&mut tables, "tree").and_then(|keys| value_of(keys, "tree", fault.key));
    Err(written.map_or(fault.to_string(), |value| {
        let at = in_file(text, value, &fault);
        located(&format!("tree.{}: {}", fault.key, fault.message), at..at)
    }))
}

fn keys_of<'a>(tables: &'a mut [Entry], table: &str) -> Option<&'a mut Vec<Entry>> {
    match &mut tables.iter_mut().find(|entry| canonical(&entry.key, "") == table)?.value.data {
        Data::Table(keys) => Some(keys),
        _ => None,
    }
}

fn value_of<'a>(keys: &'a [Entry], table: &str, key: &str) -> Option<&'a Value> {
    keys.iter().find(|entry| canonical(&entry.key, table) == key).map(|entry| &entry.value)
}

/// dendra saves every key. A scene that has these and no `reversal` was saved by a release whose `|` turned left, and
/// keeps its tree.
fn keep_reversal(tables: &mut [Entry]) {
    const SAVED: [&str; 6] = ["constants", "draws", "leaf", "narrowing", "elasticity", "jitter"];
    let Some(keys) = keys_of(tables, "tree") else { return };
    let value = |key: &str| value_of(keys, "tree", key);
    let is_fractint = value("notation").is_some_and(|notation| notation.word() == Ok("fractint"));
    if is_fractint && value("reversal").is_none() && SAVED.iter().all(|key| value(key).is_some()) {
        keys.push(entry("reversal", Value::from_flag("left")));
    }
}

/// A scene that names no version is of this one.
fn version_1() -> Document {
    Document { lighting: Lighting { direction: Auto::of(UPPER_LEFT), ..Lighting::default() }, ..Document::default() }
}

/// What the keys that a scene leaves out meant in its format version.
fn defaults_of(version: &Value) -> Result<Document, String> {
    let word = version.word()?;
    match word.parse::<f64>() {
        // Version 3 only adds keys, whose defaults leave a scene as it was.
        Ok(2.0 | 3.0) => Ok(Document::default()),
        Ok(1.0) => Ok(version_1()),
        Ok(number) if number > f64::from(FORMAT_VERSION) => Err(format!(
            "the scene has format version {word}, and this dendra reads up to {FORMAT_VERSION}; install a newer dendra"
        )),
        _ => Err(format!("version: `{word}` is not a format version; write `version = {FORMAT_VERSION}`")),
    }
}

/// Sets one dotted key. Items of a list are numbered from 0.
pub(super) fn set(document: &mut Document, key: &str, value: &str) -> Result<(), String> {
    let nested = key.trim().replace('[', ".").replace(']', "");
    let parts: Vec<&str> = nested.split('.').collect();
    if parts.len() > 16 {
        return Err(format!("`{key}` is not a scene key; `dendra show` prints them all"));
    }
    let nest = |value: Value, part: &&str| Value { data: Data::Table(vec![entry(part, value)]), span: 0..0 };
    let value = parts[1..].iter().rev().fold(Value::from_flag(value), nest);
    read_tables(document, vec![entry(parts[0], value)]).map_err(|fault| fault.message)
}

fn entry(key: &str, value: Value) -> Entry {
    Entry { key: key.to_owned(), span: 0..0, value }
}

/// Some values depend on other keys, or set them, so they are read last: a size on paper, the hour `now`, and a date.
fn read_tables(document: &mut Document, mut tables: Vec<Entry>) -> Result<(), Fault> {
    let paper = take(&mut tables, ["picture", "size"], Paper::parse);
    let now = take(&mut tables, ["sky", "hour"], |word| word.eq_ignore_ascii_case("now").then(Hour::now));
    let [place, date, hour, season, distance] =
        [["sky", "place"], ["sky", "date"], ["sky", "hour"], ["sky", "season"], ["camera", "distance"]].map(
            |[table, key]| {
                let entry = keys_of(&mut tables, table)?.iter().find(|entry| canonical(&entry.key, table) == key)?;
                Some(entry.value.word().unwrap_or_default().to_owned())
            },
        );
    read_group(document, &tables, "")?;
    if let Some(date) = date.as_ref().filter(|date| hour.is_none() && !date.eq_ignore_ascii_case("none")) {
        document.sky.hour = Moment::is_whole_day(date).then_some(Hour(12.0));
    }
    if place.is_some() || date.is_some() {
        document.follow_date(season.is_some(), distance.is_some());
    }
    if let Some((hour, _)) = now {
        let (phase, is_waxing) = clock::moon_now();
        (document.sky.hour, document.moon.phase) = (Some(hour), phase);
        // As the northern hemisphere sees it.
        document.moon.tilt = if is_waxing { -25.0 } else { 205.0 };
    }
    let Some((paper, span)) = paper else { return Ok(()) };
    let dpi = document.picture.resolution().unwrap_or(USUAL_DPI);
    let size = paper.and_then(|paper| paper.pixels(dpi));
    document.picture.size = size.map_err(|message| Fault { message: format!("picture.size: {message}"), span })?;
    document.picture.dpi = dpi;
    Ok(())
}

/// Takes a key out of its table, if `read` makes something of its word.
fn take<T>(
    tables: &mut [Entry],
    [table, key]: [&str; 2],
    read: impl Fn(&str) -> Option<T>,
) -> Option<(T, Range<usize>)> {
    let keys = keys_of(tables, table)?;
    let place = keys.iter().position(|entry| canonical(&entry.key, table) == key)?;
    Some((read(keys[place].value.word().ok()?)?, keys.remove(place).value.span))
}

fn canonical(key: &str, path: &str) -> String {
    let key = key.trim().to_lowercase().replace('-', "_").replace("colour", "color").replace("centre", "center");
    match (path.rsplit('.').next().unwrap_or(path), &*key) {
        ("tree", "time") => "depth".to_owned(),
        ("tree", "rules") => "productions".to_owned(),
        _ => key,
    }
}

fn read_group(group: &mut dyn Group, entries: &[Entry], path: &str) -> Result<(), Fault> {
    // The rule decides which other keys exist, so it goes first.
    let mut entries: Vec<(String, &Entry)> = entries.iter().map(|entry| (canonical(&entry.key, path), entry)).collect();
    entries.sort_by_key(|(key, _)| key != "rule");
    if let Some(place) = entries.iter().position(|(key, _)| key == "preset").filter(|_| is_forest_kind(path)) {
        copy_preset(group, &entries.remove(place).1.value, path)?;
    }
    for (place, (key, entry)) in entries.iter().enumerate() {
        let fault = |message: String| Fault { message, span: entry.span.clone() };
        if let Some((_, first)) = entries[..place].iter().find(|(other, _)| other == key) {
            return Err(fault(format!("`{}` and `{}` are the same key; keep one", first.key, entry.key)));
        }
        let names: Vec<&str> = group.fields().iter().map(|field| field.name).collect();
        let Some(index) = names.iter().position(|name| name == key) else {
            return Err(fault(unknown_key(path, &entry.key, &names)));
        };
        let before = chosen(group, index);
        read_slot(group.fields().swap_remove(index).slot, &entry.value, &join(path, key))?;
        if chosen(group, index) != before {
            group.changed(key);
        }
    }
    Ok(())
}

fn is_forest_kind(path: &str) -> bool {
    path.strip_prefix("forest.kinds.").is_some_and(|place| place.parse::<usize>().is_ok())
}

/// Gives a kind of tree a preset's tree, wood and leaves. They are copied, so a saved scene does not change with the preset.
fn copy_preset(kind: &mut dyn Group, name: &Value, path: &str) -> Result<(), Fault> {
    let fault = |message: String| Fault { message: format!("{path}.preset: {message}"), span: name.span.clone() };
    let names = Vec::from_iter(PRESETS.iter().map(|(name, _)| *name));
    let text = PRESETS[name.word().and_then(|word| choose(word, &names)).map_err(fault)?].1;
    let whole = document(text).map(|mut preset| super::write::document(&mut preset)).map_err(fault)?;
    let tables = DeTable::parse(&whole).map_err(|error| fault(error.to_string()))?;
    let mut tables = entries(tables.get_ref());
    tables.retain(|table| ["tree", "wood", "leaves"].contains(&&*table.key));
    read_group(kind, &tables, path)
}

fn chosen(group: &mut dyn Group, index: usize) -> Option<&'static str> {
    match group.fields().swap_remove(index).slot {
        Slot::Choice(choice) => Some(choice.name()),
        _ => None,
    }
}

fn read_slot(slot: Slot<'_>, value: &Value, path: &str) -> Result<(), Fault> {
    let fault = |message: String| Fault { message: format!("{path}: {message}"), span: value.span.clone() };
    match (slot, &value.data) {
        (Slot::Group(group), Data::Table(entries)) => read_group(group, entries, path),
        (Slot::Group(group), _) => {
            Err(fault(format!("this is a table; set one of its keys, such as `{path}.{}`", group.fields()[0].name)))
        }
        (Slot::List(list, limits), Data::List(values)) => {
            check_count(values.len(), limits, "items").map_err(fault)?;
            list.set_len(0);
            list.set_len(values.len());
            let mut items = list.items().into_iter().zip(values).enumerate();
            items.try_for_each(|(index, (item, value))| read_slot(Slot::Group(item), value, &format!("{path}.{index}")))
        }
        (Slot::List(list, _), Data::Table(entries)) => entries.iter().try_for_each(|entry| {
            let mut items = list.items();
            match entry.key.parse::<usize>() {
                Ok(index) if index < items.len() => {
                    read_slot(Slot::Group(items.swap_remove(index)), &entry.value, &join(path, &entry.key))
                }
                _ => Err(fault(format!(
                    "this is a list of {} items, numbered from 0, and `{}` is none of them; in a file, start each item \
                     with double brackets",
                    items.len(),
                    entry.key
                ))),
            }
        }),
        (Slot::List(..), _) => Err(fault("expected a list of tables, such as [{ turn = 30 }, { turn = -30 }]".into())),
        (slot, _) => value.store(slot).map_err(fault),
    }
}

/// Suggests the same key under another rule, a near miss in the same table, or the key in another table.
fn unknown_key(path: &str, key: &str, names: &[&str]) -> String {
    let full = join(path, key);
    let mut known: Vec<(String, &str)> = Vec::new();
    for tree in Tree::of_each_rule() {
        let rule = tree.definition().name;
        known.extend(flatten(&mut Document { tree, ..Document::default() }).into_iter().map(|(key, _)| (key, rule)));
    }
    let owners: Vec<&str> = known.iter().filter(|(known, _)| *known == full).map(|(_, rule)| *rule).collect();
    if !owners.is_empty() {
        return format!(
            "`{full}` belongs to the rule {}; this rule's keys are {}",
            owners.join(" or "),
            names.join(", ")
        );
    }
    let last = |key: &'_ str| key.rsplit('.').next().unwrap_or_default().to_owned();
    let elsewhere = || known.iter().map(|(known, _)| known.clone()).find(|known| last(known) == key.to_lowercase());
    match nearest(key, names.iter().copied()).map(|name| join(path, name)).or_else(elsewhere) {
        Some(guess) => format!("unknown key `{full}`; did you mean `{guess}`?"),
        None => format!("unknown key `{full}`; the keys here are {}", names.join(", ")),
    }
}

/// The usual causes of a TOML syntax error in a scene.
fn syntax_hint(text: &str, offset: usize) -> &'static str {
    let line = &text[line_around(text, offset)];
    let value = line.split_once('=').map_or("", |(_, value)| value.trim());
    if line.starts_with("```") {
        "; remove the ``` lines that came with the copied text"
    } else if line.contains(['“', '”', '‘', '’']) {
        "; use straight quotes, not curly ones"
    } else if line.contains(['\u{a0}', '\u{200b}', '\u{feff}']) {
        "; the line holds a no-break or invisible space, so retype it"
    } else if line.contains('\\') {
        "; write `\\\\` for a backslash, or put the text in single quotes"
    } else if value.contains(',') && value.replace(',', ".").parse::<f64>().is_ok() {
        "; use a point for decimals"
    } else if value.starts_with('#') || value.starts_with(char::is_alphabetic) || value.contains([':', '/', 'L']) {
        "; put colours, names, formulas and R's lists in quotes, and write true and false in lower case"
    } else {
        ""
    }
}

pub(super) fn point_at(text: &str, message: &str, span: Range<usize>) -> String {
    let number = text[..line_around(text, span.start).start].matches('\n').count() + 1;
    format!("line {number}: {message}\n{}", excerpt(text, span))
}
