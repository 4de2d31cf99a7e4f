//! Fractint's notation, and its `.l` files of named entries.

use super::doubts::idle_symbols;
use super::texts::{Notation, Piece, Place, Read, Texts, Word};
use crate::lsystem::grammar::{Case, Grammar, Module};
use crate::lsystem::turtle::Action;
use crate::schema::formula::{Fault, Formula};
use crate::schema::text::{excerpt, nearest, quoted};
use glam::DVec3;

/// One system of a file.
#[derive(Debug, Default)]
pub(crate) struct Entry {
    pub name: String,
    /// In degrees.
    pub angle: Option<f64>,
    pub axiom: String,
    pub productions: Vec<String>,
    /// The bytes of the file at which the axiom and each production start.
    axiom_place: usize,
    places: Vec<usize>,
    /// What is wrong with it, and at which byte of the file. It matters only if the entry is chosen.
    fault: Option<(usize, String)>,
}

impl Entry {
    fn add(&mut self, line: &str, at: usize) {
        let lower = line.to_ascii_lowercase();
        let value = |keyword: &str| {
            lower.starts_with(keyword).then(|| line[keyword.len()..].trim_start_matches([' ', '\t', '=']))
        };
        let mut fault = |message: &str| _ = self.fault.get_or_insert((at, message.to_owned()));
        if let Some(count) = value("angle") {
            match count.split_whitespace().next().unwrap_or_default().parse::<f64>() {
                Ok(count @ 1.0..=1e6) => self.angle = Some(360.0 / count),
                _ => fault("`Angle` takes the number of turns in a circle; write `Angle 6` for 60 degrees"),
            }
        } else if let Some(word) = value("axiom") {
            (self.axiom, self.axiom_place) = (word.to_owned(), at + line.len() - word.len());
        } else if line.chars().skip(1).find(|letter| !letter.is_whitespace()) == Some('=') {
            self.productions.push(line.to_owned());
            self.places.push(at);
        } else if !line.is_empty() {
            fault(
                "this is no `Angle`, `Axiom` or production; write a production as `F=F+F`, and start a comment with `;`",
            );
        }
    }
}

fn entries(text: &str) -> Vec<Entry> {
    let (mut entries, mut open, mut name, mut start) = (Vec::<Entry>::new(), None, "", 0);
    for whole in text.split_inclusive('\n') {
        let (mut line, mut at) = (whole.split(';').next().unwrap_or_default(), start);
        start += whole.len();
        while !line.trim().is_empty() {
            let (part, rest) = line
                .split_once(if open.is_some() { '}' } else { '{' })
                .map_or((line, None), |(part, rest)| (part, Some(rest)));
            match entries.last_mut().filter(|_| open.is_some()) {
                Some(entry) => entry.add(part.trim(), at + part.len() - part.trim_start().len()),
                None => name = part.split_whitespace().next().unwrap_or(name),
            }
            if rest.is_some() {
                open = open.xor(Some(at + part.len()));
                entries.extend(open.map(|_| Entry { name: name.to_owned(), ..Entry::default() }));
            }
            (line, at) = (rest.unwrap_or_default(), at + part.len() + 1);
        }
    }
    if let (Some(at), Some(entry)) = (open, entries.last_mut()) {
        entry.fault = Some((at, "this `{` is never closed; add a `}`".into()));
    }
    entries.retain(|entry| {
        !entry.name.eq_ignore_ascii_case("comment") && (!entry.name.is_empty() || !entry.axiom.is_empty())
    });
    entries
}

/// The entry with this name, in any letter case, or the only one.
pub(crate) fn entry(text: &str, name: Option<&str>) -> Result<Entry, String> {
    let mut entries = entries(text);
    let names: Vec<&str> = entries.iter().map(|entry| entry.name.as_str()).collect();
    let place = match name {
        _ if names.is_empty() => {
            return Err(
                "holds no L-system; write each as `Name { ... }`, with an Angle, an Axiom and productions".into()
            );
        }
        None if names.len() == 1 => 0,
        None => {
            return Err(format!(
                "holds {} L-systems; choose one with Scene::load_entry: {}",
                names.len(),
                names.join(", ")
            ));
        }
        Some(name) => {
            names.iter().position(|known| known.to_lowercase() == name.trim().to_lowercase()).ok_or_else(|| {
                let guess = nearest(name, names.iter().copied()).map(|name| format!(" (did you mean `{name}`?)"));
                format!(
                    "has no entry {}{}; give Scene::load_entry one of {}",
                    quoted(name),
                    guess.unwrap_or_default(),
                    names.join(", ")
                )
            })?
        }
    };
    let entry = entries.swap_remove(place);
    // A fault is shown in its line of the file.
    let written =
        grammar(Texts { axiom: &entry.axiom, productions: &entry.productions.join("\n"), ..Texts::default() });
    let has_turns = written.as_ref().is_ok_and(Grammar::has_bare_turns);
    if let (None, Err((key, Fault { mut at, message }))) = (&entry.fault, written) {
        let axiom = (key == Place::Axiom).then_some((&entry.axiom, &entry.axiom_place));
        for (line, place) in axiom.into_iter().chain(entry.productions.iter().zip(&entry.places)) {
            if at <= line.len() {
                return Err(format!("{message}\n{}", excerpt(text, place + at..place + at)));
            }
            at -= line.len() + 1;
        }
    }
    match &entry.fault {
        Some((at, message)) => Err(format!("{message}\n{}", excerpt(text, *at..*at))),
        None if entry.axiom.is_empty() => {
            Err(format!("the entry {} has no axiom; add a line such as `Axiom F`", quoted(&entry.name)))
        }
        None if entry.angle.is_none() && has_turns => Err(format!(
            "the entry {} turns, and has no angle; add a line such as `Angle 6`, for 60 degrees",
            quoted(&entry.name)
        )),
        None => Ok(entry),
    }
}

fn action(symbol: char) -> Action {
    match symbol {
        'F' | 'G' | 'D' | 'M' => Action::Step { draws: "FD".contains(symbol), second: "DM".contains(symbol) },
        '+' => Action::Turn(DVec3::Z),
        '-' => Action::Turn(-DVec3::Z),
        '\\' => Action::Swing(1.0),
        '/' => Action::Swing(-1.0),
        '|' => Action::Reverse,
        '!' => Action::Mirror,
        '@' => Action::Scale,
        '[' => Action::Save,
        ']' => Action::Restore,
        'C' => Action::Color,
        '<' => Action::Shift(1.0),
        '>' => Action::Shift(-1.0),
        _ => Action::None,
    }
}

/// The number that follows a symbol, and the rest. Before it, `I` takes its inverse and `Q` its square root.
fn number(text: Piece<'_>, has_prefixes: bool) -> Option<(f64, Piece<'_>)> {
    let digits = text.text().trim_start_matches(|letter: char| has_prefixes && "IQiq".contains(letter));
    let (prefixes, rest) = (
        &text.text()[..text.text().len() - digits.len()],
        digits.trim_start_matches(|letter: char| letter.is_ascii_digit() || letter == '.'),
    );
    let mut number: f64 = digits[..digits.len() - rest.len()].parse().ok()?;
    number = if prefixes.contains(['Q', 'q']) { number.sqrt() } else { number };
    number = if prefixes.contains(['I', 'i']) { number.recip() } else { number };
    number.is_finite().then(|| (number, text.after(text.text().len() - rest.len())))
}

fn word(grammar: &mut Grammar, parts: &[Piece<'_>], leaves: &str) -> Read<Vec<Module>> {
    let mut word = Word::default();
    for mut at in parts.iter().map(|part| part.trim()) {
        while let Some(written) = at.text().chars().next() {
            let (symbol, rest) = (written.to_ascii_uppercase(), at.after(written.len_utf8()));
            let number = "@\\/C<>".contains(symbol).then(|| number(rest, !"C<>".contains(symbol))).flatten();
            let action = match action(symbol) {
                _ if leaves.to_ascii_uppercase().contains(symbol) => Action::Leaf,
                Action::Scale if number.is_none() => {
                    return Err(at.fault("`@` needs a factor; write `@.5`, `@I2` or `@Q2`"));
                }
                Action::Color if number.is_none() => Action::None,
                action => action,
            };
            let arguments = Vec::from_iter(number.map(|(number, _)| Formula::of(number)));
            word.add(
                Module { symbol: grammar.symbol(&symbol.to_string(), arguments.len(), action, false), arguments },
                action,
                at,
            )?;
            at = number.map_or(rest, |(_, rest)| rest).trim();
        }
    }
    word.finish()
}

pub(super) fn grammar(texts: Texts<'_>) -> Read<Grammar> {
    let mut grammar = Grammar { is_fractint: true, ..Grammar::default() };
    grammar.axiom = word(&mut grammar, &[Piece::of(texts.axiom, Place::Axiom)], texts.leaf)?;
    // Several productions of one symbol are joined.
    let mut joined: Vec<(char, Vec<Piece<'_>>)> = Vec::new();
    for line in Piece::of(texts.productions, Place::Productions).lines() {
        let line = line.before(line.text().find(';').unwrap_or(line.text().len())).trim();
        let Some(first) = line.text().chars().next() else { continue };
        let rest = line.after(first.len_utf8()).trim();
        if !rest.text().starts_with('=') || "[]".contains(first) {
            return Err(
                line.fault("a production starts with one symbol, which is no bracket, and `=`; write it as `F=F+F`")
            );
        }
        match joined.iter_mut().find(|(symbol, _)| symbol.eq_ignore_ascii_case(&first)) {
            Some((_, parts)) => parts.push(rest.after(1)),
            None => joined.push((first.to_ascii_uppercase(), vec![rest.after(1)])),
        }
    }
    // A production replaces its symbol whether or not a number follows that.
    let cases = joined.iter().flat_map(|(name, parts)| [0, 1].map(|arity| (name.to_string(), arity, parts)));
    let cases = cases.map(|(name, arity, parts)| Ok((name, arity, word(&mut grammar, parts, texts.leaf)?)));
    for (name, arity, successor) in cases.collect::<Read<Vec<_>>>()? {
        let symbol = grammar.symbol(&name, arity, Action::None, false);
        grammar.symbols[symbol].cases.push(Case { condition: None, successors: vec![(1.0, successor)] });
    }
    grammar.doubts = idle_symbols(&grammar, Notation::Fractint);
    let idle =
        [("constants", texts.constants), ("draws", texts.draws)].into_iter().filter(|(_, text)| !text.is_empty());
    grammar.doubts.extend(idle.map(|(key, _)| format!("tree.{key} is not used in Fractint's notation; remove it")));
    // With steps along the second heading alone, that is the turtle's, and takes no state of its own.
    if !grammar.uses(|action, _| matches!(action, Action::Step { second: false, .. })) {
        for symbol in &mut grammar.symbols {
            symbol.action = match symbol.action {
                Action::Step { draws, .. } => Action::Step { draws, second: false },
                Action::Swing(way) if symbol.arity > 0 => Action::Turn(way * DVec3::Z),
                Action::Turn(_) | Action::Reverse => Action::None,
                action => action,
            };
        }
    }
    Ok(grammar)
}
