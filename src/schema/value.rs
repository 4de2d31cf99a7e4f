//! Values as a user wrote them, in a file or after `--set`, and how each becomes a setting.

use super::address::Address;
use super::clock::Hour;
use super::color::Color;
use super::formula::{self, Formula, MAX_NUMBERS};
use super::moment::Moment;
use super::number::{refusal, show_number};
use super::palette;
use super::season::Season;
use super::setting::{Limits, Slot, Span};
use super::size::Size;
use super::table::Table;
use super::text::{call, items, nearest};
use super::zoom::Zoom;
use std::ops::Range;
use std::sync::Arc;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// A value, and the bytes of the source it came from.
#[derive(Debug, Clone)]
pub(crate) struct Value {
    pub data: Data,
    pub span: Range<usize>,
}

#[derive(Debug, Clone)]
pub(crate) enum Data {
    /// Numbers and booleans stay text until their setting says what they must be: a seed does not fit TOML's i64.
    Word(String),
    List(Vec<Value>),
    Table(Vec<Entry>),
}

#[derive(Debug, Clone)]
pub(crate) struct Entry {
    pub key: String,
    pub span: Range<usize>,
    pub value: Value,
}

pub(crate) fn entries(table: &DeTable<'_>) -> Vec<Entry> {
    let entry = |(key, value): (&Spanned<toml::de::DeString<'_>>, _)| Entry {
        key: key.get_ref().to_string(),
        span: key.span(),
        value: Value::from_toml(value),
    };
    table.iter().map(entry).collect()
}

impl Value {
    fn from_toml(value: &Spanned<DeValue<'_>>) -> Self {
        let data = match value.get_ref() {
            DeValue::String(text) => Data::Word(text.to_string()),
            DeValue::Integer(number) => Data::Word(
                i128::from_str_radix(number.as_str(), number.radix())
                    .map_or_else(|_| number.as_str().to_owned(), |whole| whole.to_string()),
            ),
            DeValue::Float(number) => Data::Word(number.as_str().to_owned()),
            DeValue::Boolean(flag) => Data::Word(flag.to_string()),
            DeValue::Datetime(date) => Data::Word(date.to_string()),
            DeValue::Array(items) => Data::List(items.iter().map(Self::from_toml).collect()),
            DeValue::Table(table) => Data::Table(entries(table)),
        };
        Self { data, span: value.span() }
    }

    /// The text after `=` in `--set`: TOML if it is quoted or bracketed, otherwise the bare text.
    pub fn from_flag(text: &str) -> Self {
        let text = text.trim();
        let parsed = text.starts_with(['[', '{', '"', '\'']).then(|| DeValue::parse(text).ok()).flatten();
        parsed.map_or_else(|| Self { data: Data::Word(text.to_owned()), span: 0..0 }, |value| Self::from_toml(&value))
    }

    pub fn word(&self) -> Result<&str, String> {
        match &self.data {
            Data::Word(word) => Ok(word.trim()),
            Data::List(_) => Err("expected a single value, not a list".into()),
            Data::Table(_) => Err("expected a value, not a table".into()),
        }
    }

    fn is_auto(&self) -> bool {
        self.word().is_ok_and(|word| word.eq_ignore_ascii_case("auto"))
    }

    /// The items of a TOML array, or of text such as `a,b`, `[a, b]` or R's `c(a, b)`.
    fn words(&self) -> Result<Vec<&str>, String> {
        if let Data::List(items) = &self.data {
            return items.iter().map(Self::word).collect();
        }
        let text = self.word()?;
        Ok(match call(text) {
            Some(("c", arguments)) => arguments,
            _ => items(text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(text)),
        })
    }

    /// What the items stand for, one after another. It stops soon after passing the limit.
    fn list<T>(&self, limit: usize, read: impl Fn(&str) -> Result<Vec<T>, String>) -> Result<Vec<T>, String> {
        let mut list = Vec::new();
        for word in self.words()? {
            list.extend(read(word)?);
            if list.len() > 16 * limit {
                return Err(format!("has over {} items; give at most {limit}", 16 * limit));
            }
        }
        Ok(list)
    }

    fn numbers(&self, limits: Limits) -> Result<Vec<f64>, String> {
        self.list(MAX_NUMBERS, |word| numbers(word, limits))
    }

    fn vector(&self, len: usize, limits: Limits) -> Result<Vec<f64>, String> {
        let numbers = self.numbers(limits)?;
        if numbers.len() == len { Ok(numbers) } else { Err(format!("needs {len} numbers, not {}", numbers.len())) }
    }

    /// Text, a list of lines, or a table whose entries become `name = value`.
    fn lines(&self) -> Result<String, String> {
        let lines: Result<Vec<String>, String> = match &self.data {
            Data::Word(text) => return Ok(text.clone()),
            Data::List(items) => items.iter().map(Self::lines).collect(),
            Data::Table(entries) => {
                entries.iter().map(|entry| Ok(format!("{} = {}", entry.key, entry.value.word()?))).collect()
            }
        };
        Ok(lines?.join("\n"))
    }

    fn formula(&self) -> Result<Formula, String> {
        Formula::parse(self.word()?).map_err(|error| error.to_string())
    }

    /// Stores this value in a slot that holds no further settings.
    pub fn store(&self, slot: Slot<'_>) -> Result<(), String> {
        match slot {
            Slot::Number(slot, limits) => *slot = number(self.word()?, limits)?,
            Slot::Whole(slot, limits) => *slot = whole(self.word()?, limits)?,
            Slot::Seed(slot) => *slot = seed(self.word()?)?,
            Slot::Flag(slot) => *slot = choose(self.word()?, &["false", "true"])? == 1,
            Slot::Span(slot, limits) => {
                *slot = match self.numbers(limits)?[..] {
                    [only] => Span(only, only),
                    [first, second] => Span(first.min(second), first.max(second)),
                    _ => return Err("needs one number, or two for a range, such as [0.6, 0.8]".into()),
                }
            }
            Slot::Vector(slot, limits) => slot.copy_from_slice(&self.vector(slot.len(), limits)?),
            Slot::AutoVector(slot, ..) if self.is_auto() => slot.clear(),
            Slot::AutoVector(slot, len, limits) => *slot = self.vector(len, limits)?,
            Slot::Numbers(slot, limits) => {
                let numbers = self.numbers(limits)?;
                check_count(numbers.len(), Limits(1.0, MAX_NUMBERS as f64), "numbers")?;
                *slot = numbers;
            }
            Slot::Color(slot) => *slot = Color::parse(self.word()?)?,
            Slot::AutoColor(slot) => *slot = if self.is_auto() { None } else { Some(Color::parse(self.word()?)?) },
            Slot::Colors(slot, limits) => {
                let colors = self.list(limits.1 as usize, |word| palette::colors(word, limits.1 as usize))?;
                check_count(colors.len(), limits, "colours")?;
                *slot = colors;
            }
            Slot::Formula(slot) => *slot = self.formula()?,
            Slot::AutoFormula(slot) => *slot = if self.is_auto() { None } else { Some(self.formula()?) },
            Slot::Name(slot) => *slot = self.word()?.to_owned(),
            Slot::Lines(slot) => {
                slot.0 = self.lines()?.lines().map(str::trim_end).collect::<Vec<_>>().join("\n").trim_end().into()
            }
            Slot::Size(slot) => *slot = Size::parse(self.word()?)?,
            Slot::Zoom(slot) => *slot = Zoom::parse(self.word()?)?,
            Slot::Address(slot) if self.word()?.eq_ignore_ascii_case("none") => *slot = None,
            Slot::Address(slot) => *slot = Some(Address::parse(self.word()?)?),
            Slot::Season(slot) if self.word()?.eq_ignore_ascii_case("none") => *slot = None,
            Slot::Season(slot) => *slot = Some(Season::parse(self.word()?)?),
            Slot::Moment(slot) if self.word()?.eq_ignore_ascii_case("none") => *slot = None,
            Slot::Moment(slot) => *slot = Some(Moment::parse(self.word()?)?),
            Slot::Hour(slot) if self.word()?.eq_ignore_ascii_case("none") => *slot = None,
            Slot::Hour(slot) => *slot = Some(Hour::parse(self.word()?)?),
            Slot::Table(slot) => *slot = Some(Arc::new(Table::parse(self.word()?)?)),
            Slot::Choice(slot) => slot.choose(choose(self.word()?, slot.names())?),
            Slot::Group(_) | Slot::List(..) => unreachable!("tables are read key by key"),
        }
        Ok(())
    }
}

/// Whether a word that is no plain number is meant as R. `10-30` is more likely meant as a range than as -20.
fn is_in_r(word: &str) -> bool {
    word.contains(['(', ':', '/', '*', '^']) || word.contains("pi") || word.ends_with('L')
}

fn numbers(word: &str, Limits(least, most): Limits) -> Result<Vec<f64>, String> {
    let range = || format!("{} to {}", show_number(least), show_number(most));
    let numbers = match word.replace('−', "-").parse::<f64>() {
        Ok(number) => vec![number],
        Err(_) if is_in_r(word) => formula::numbers(word).map_err(|error| error.to_string())?,
        Err(_) => return Err(refusal(word, &range())),
    };
    match numbers.iter().find(|number| !(least..=most).contains(*number)) {
        Some(number) if is_in_r(word) => Err(format!("in `{word}`, {}", refusal(&show_number(*number), &range()))),
        Some(_) => Err(refusal(word, &range())),
        // Adding zero turns -0 into 0, so equal scenes print alike.
        None => Ok(numbers.into_iter().map(|number| number + 0.0).collect()),
    }
}

fn number(word: &str, limits: Limits) -> Result<f64, String> {
    match numbers(word, limits)?[..] {
        [number] => Ok(number),
        ref list => Err(format!("`{word}` is a list of {} numbers; give one", list.len())),
    }
}

pub(crate) fn whole(word: &str, limits: Limits) -> Result<u32, String> {
    match number(word, limits)? {
        number if number.fract() == 0.0 => Ok(number as u32),
        number => Err(format!("`{word}` is not a whole number; use {} or {}", number.floor(), number.ceil())),
    }
}

/// A negative seed counts back from 2^64.
pub(crate) fn seed(word: &str) -> Result<u64, String> {
    let digits = word.strip_suffix(".0").or(word.strip_suffix('L')).unwrap_or(word).replace('−', "-");
    (digits.parse().or_else(|_| digits.parse().map(i64::cast_unsigned)))
        .map_err(|_| format!("`{word}` is not a seed; give a whole number from {} to {}", i64::MIN, u64::MAX))
}

/// The place of `word` among `names`, in any letter case and either spelling of grey.
pub(crate) fn choose(word: &str, names: &[&str]) -> Result<usize, String> {
    let plain = word.to_lowercase().replace("grey", "gray");
    names.iter().position(|name| *name == plain).ok_or_else(|| {
        let guess = nearest(word, names.iter().copied()).map(|name| format!(" (did you mean `{name}`?)"));
        format!("`{word}` is not known{}; choose from {}", guess.unwrap_or_default(), names.join(", "))
    })
}

pub(crate) fn check_count(count: usize, Limits(least, most): Limits, things: &str) -> Result<(), String> {
    match count as f64 {
        count if (least..=most).contains(&count) => Ok(()),
        _ if least == most => Err(format!("needs {least} {things}, not {count}")),
        0.0 => Err(format!("is empty; give from {least} to {most} {things}")),
        _ => Err(format!("has {count} {things}; give from {least} to {most}")),
    }
}
