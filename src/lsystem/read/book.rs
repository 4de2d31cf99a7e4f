//! The notation of Prusinkiewicz and Lindenmayer's book.

use super::statements::{CONTEXT, Statement, statements, without_comments};
use super::texts::{Piece, Place, Read, Texts, Word};
use crate::lsystem::grammar::{Case, Grammar, Module};
use crate::lsystem::turtle::Action;
use crate::schema::formula::{Fault, Formula, Scope};
use crate::schema::text::quoted;
use glam::DVec3;
use std::collections::BTreeSet;

/// Probabilities in print are rounded, as in three of 0.33.
const SUM_SLACK: f64 = 0.0201;
const ANGLES: [&str; 3] = ["δ", "angle", "delta"];
const DEPTHS: [&str; 4] = ["n", "depth", "iterations", "order"];

/// A production whose right side is still text.
struct Production<'a> {
    at: Piece<'a>,
    name: String,
    parameters: Vec<&'a str>,
    condition: Option<Piece<'a>>,
    chance: Option<Piece<'a>>,
    successor: Piece<'a>,
}

/// What a symbol is, whatever typesetting has made of it.
fn plain(letter: char) -> char {
    match letter {
        '−' | '–' | '—' | '‐' => '-',
        '∧' | 'ˆ' => '^',
        '’' | '′' | '‘' | '´' => '\'',
        '∖' => '\\',
        '∣' => '|',
        '∼' | '˜' => '~',
        _ => letter,
    }
}

fn is_name(text: &str) -> bool {
    text.starts_with(char::is_alphabetic) && text.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
}

fn is_number(piece: Piece<'_>) -> bool {
    !piece.is_empty() && piece.text().chars().all(|letter| letter.is_ascii_digit() || " ./-".contains(letter))
}

fn production<'a>(at: Piece<'a>, right: Piece<'a>) -> Read<Production<'a>> {
    let (mut left, mut successor, mut chance) = (at, right, None);
    // A probability stands after a colon, just after the arrow, or just before it.
    let last_word = at.after(at.text().trim_end_matches(|last: char| last.is_ascii_digit() || last == '.').len());
    let last_bracket = at.text().rfind('(').map(|open| (open, at.after(open).bracketed()));
    if let Some(colon) = right.find(&[':']) {
        (successor, chance) = (right.before(colon).trim(), Some(right.after(colon + 1).trim()));
    } else if let Some((inside, rest)) = right.bracketed()? {
        (successor, chance) = (rest, Some(inside));
    } else if let Some((open, Ok(Some((inside, rest))))) = last_bracket
        && is_number(inside)
        && rest.is_empty()
        && at.find(&[':']).is_none()
    {
        (left, chance) = (at.before(at.text()[..open].trim_end().trim_end_matches('-').len()).trim(), Some(inside));
    } else if last_word.text().contains('.') && at.find(&[':']).is_none() {
        (left, chance) = (at.before(at.text().len() - last_word.text().len()).trim(), Some(last_word));
    }
    let (left, condition) = match left.find(&[':']).map(|colon| left.around(colon, 1)) {
        Some((left, condition)) => (left, Some(condition).filter(|test| !["*", "∗", ""].contains(&test.text()))),
        None => (left, None),
    };
    if let Some(sign) = left.find(&['<', '>']) {
        return Err(left.after(sign).fault(CONTEXT));
    }
    let (name, list) = left.around(left.text().find('(').unwrap_or(left.text().len()), 0);
    let name: String = name.text().chars().map(plain).collect();
    let parameters = match list.bracketed()? {
        Some((_, rest)) if !rest.is_empty() => {
            return Err(rest.trim().fault("only a `:` and a condition may follow the parameters"));
        }
        Some((inside, _)) if !inside.is_empty() => inside.split(&[',']),
        _ => Vec::new(),
    };
    if !(is_name(&name) || name.chars().count() == 1) || ["[", "]"].contains(&&*name) {
        return Err(at.fault("a production starts with one symbol or name, which is no bracket; write it as `F -> FF`"));
    }
    for (place, parameter) in parameters.iter().enumerate() {
        if !is_name(parameter.text()) || parameters[..place].iter().any(|other| other.text() == parameter.text()) {
            return Err(parameter.fault("each parameter needs a name of its own, as in `A(l, w)`"));
        } else if place == Scope::MAX_PARAMETERS {
            return Err(parameter.fault(format!("a symbol has at most {place} parameters; use fewer")));
        }
    }
    Ok(Production {
        at,
        name,
        parameters: parameters.iter().map(|name| name.text()).collect(),
        condition,
        chance,
        successor,
    })
}

#[derive(Default)]
struct Reader {
    grammar: Grammar,
    constants: Vec<(String, f64)>,
    /// Names of more than one letter, the longest first.
    names: Vec<String>,
    /// Each predecessor's name and number of parameters.
    predecessors: Vec<(String, usize)>,
    draws: Vec<String>,
    leaves: Vec<String>,
    moves: &'static str,
    /// Whether `[` also turns left, and `]` right.
    turns_at_brackets: bool,
}

pub(super) fn grammar(texts: Texts<'_>) -> Read<Grammar> {
    let [axiom, productions, constants] = [texts.axiom, texts.productions, texts.constants].map(without_comments);
    let (mut reader, mut written) = (Reader::default(), Vec::new());
    let mut axiom = Piece::of(&axiom, Place::Axiom).trim();
    // Its label may have come along.
    axiom = axiom.find(&[':']).map_or(axiom, |colon| axiom.after(colon + 1));
    const NO_CONSTANT: &str = "this is no constant; write it as `r = 0.9`";
    let written_constants = statements(Piece::of(&constants, Place::Constants));
    for statement in written_constants.map_err(|(place, fault)| (place, Fault::new(fault.at, NO_CONSTANT)))? {
        match statement {
            Statement::Equation(name, value) => reader.define(name, value)?,
            Statement::Production(at, _) | Statement::Axiom(at) => {
                return Err(at.fault(NO_CONSTANT));
            }
        }
    }
    for statement in statements(Piece::of(&productions, Place::Productions))? {
        match statement {
            Statement::Axiom(word) => (axiom, reader.grammar.has_own_axiom) = (word, true),
            Statement::Production(left, right) => written.push(production(left, right)?),
            Statement::Equation(left, right) => match reader.define(left, right) {
                Err(_)
                    if left
                        .text()
                        .split('(')
                        .next()
                        .is_some_and(|name| name.len() == 1 && name.starts_with(char::is_uppercase)) =>
                {
                    written.push(production(left, right)?);
                }
                defined => defined?,
            },
        }
    }
    if axiom.is_empty() {
        return Err(axiom.fault("the axiom is empty; give the word to start from, such as `F`"));
    }
    reader.learn_names(&written, texts, axiom);
    reader.grammar.axiom = reader.word(axiom, &[])?;
    let mut groups: Vec<Vec<&Production<'_>>> = Vec::new();
    for production in &written {
        let test = |one: &Production<'_>| one.condition.map(|test| test.text().replace(char::is_whitespace, ""));
        let is_like = |other: &Production<'_>| {
            other.name == production.name
                && other.parameters.len() == production.parameters.len()
                && test(other) == test(production)
        };
        match groups.iter_mut().find(|group| is_like(group[0])) {
            Some(group) => group.push(production),
            None => groups.push(vec![production]),
        }
    }
    groups.iter().try_for_each(|group| reader.add_case(group))?;
    reader.check_use(&written)?;
    reader.grammar.keep_chances_open();
    Ok(reader.grammar)
}

/// Whether some letters are plainly meant as one name, though it has no production.
fn is_word(letters: &str, is_rewritten: impl Fn(&str) -> bool) -> bool {
    let rest: BTreeSet<char> = letters.chars().skip(1).collect();
    let is_plain = |letter: &char| letter.is_lowercase() && !is_rewritten(&letter.to_string());
    rest.len() >= 3 && rest.iter().all(is_plain) && letters.contains(['a', 'e', 'i', 'o', 'u'])
}

impl Reader {
    fn formula(&self, piece: Piece<'_>, parameters: &[&str]) -> Read<Formula> {
        Formula::parse_in(piece.text(), Scope { parameters, constants: &self.constants })
            .map_err(|fault| piece.after(piece.text().floor_char_boundary(fault.at)).fault(fault.message))
    }

    fn constant(&self, piece: Piece<'_>) -> Read<f64> {
        self.formula(piece, &[])?
            .constant()
            .ok_or_else(|| piece.fault("this must be one fixed number; remove its chance"))
    }

    fn define(&mut self, name: Piece<'_>, value: Piece<'_>) -> Read<()> {
        if !is_name(name.text()) {
            return Err(name.fault("this is no constant's name; write it as `r = 0.9`"));
        }
        let digits = value.text().trim_end_matches("degrees").trim_end().trim_end_matches(['°', '◦', 'º', '∘']);
        let (value, lower) = (self.constant(value.before(digits.len()))?, name.text().to_lowercase());
        self.grammar.angle = ANGLES.contains(&&*lower).then_some(value).or(self.grammar.angle);
        self.grammar.depth = DEPTHS.contains(&name.text()).then_some(value).or(self.grammar.depth);
        self.constants.push((name.text().to_owned(), value));
        Ok(())
    }

    fn learn_names(&mut self, written: &[Production<'_>], texts: Texts<'_>, axiom: Piece<'_>) {
        self.predecessors = written.iter().map(|one| (one.name.clone(), one.parameters.len())).collect();
        let is_rewritten = |name: &str| written.iter().any(|one| one.name == name);
        let symbols = |list: &str| -> Vec<String> {
            let is_whole = |word: &str| is_rewritten(word) || (word.len() > 2 && word.chars().all(char::is_lowercase));
            let parted = |word: &str| {
                if is_whole(word) { vec![word.to_owned()] } else { word.chars().map(String::from).collect() }
            };
            list.split([' ', ',']).flat_map(parted).collect()
        };
        (self.draws, self.leaves) = (symbols(texts.draws), symbols(texts.leaf));
        let words = || written.iter().map(|one| one.successor).chain([axiom]);
        let has = |letters: &[char]| words().any(|word| word.find(letters).is_some());
        let (has_turns, is_bare) = (has(&['+', '-', '−', '&', '^', '∧']), !has(&['F', 'G']));
        let is_pair = |first: &str, second: &str| is_bare && is_rewritten(first) && is_rewritten(second);
        // Three well-known ways of writing with no `F`: a curve, a set with gaps, and a binary tree.
        let has_gaps = written.iter().all(|one| {
            one.name != "B" || one.successor.text().starts_with("BB") && one.successor.find(&['A']).is_none()
        });
        self.moves = if is_pair("A", "B") && !has_turns && has_gaps { "B" } else { "" };
        self.turns_at_brackets = is_pair("0", "1") && !has_turns;
        if self.draws.is_empty() {
            self.draws = symbols(match () {
                _ if is_pair("A", "B") && has_turns => "AB",
                _ if !self.moves.is_empty() => "A",
                _ if is_pair("0", "1") && has(&['[']) => "01",
                _ => "FG",
            });
            // An `F` with a subscript.
            self.draws.extend(
                written
                    .iter()
                    .map(|one| one.name.clone())
                    .filter(|name| name.starts_with('F') && name.replace('_', "").chars().count() == 2),
            );
        }
        let names = written.iter().map(|one| &one.name).chain(&self.draws).chain(&self.leaves);
        self.names = names.filter(|name| name.chars().count() > 1).cloned().collect();
        let runs = words().flat_map(|word| word.text().split(|letter: char| !letter.is_alphabetic()));
        let is_new =
            |run: &&str| is_word(run, is_rewritten) && !self.names.iter().any(|name| run.contains(name.as_str()));
        self.names.extend(Vec::from_iter(runs.filter(is_new).map(str::to_owned)));
        self.names.sort_by_key(|name| std::cmp::Reverse(name.len()));
    }

    fn action(&self, name: &str) -> Action {
        match name {
            _ if self.leaves.iter().any(|leaf| leaf == name) => Action::Leaf,
            _ if self.draws.iter().any(|draws| draws == name) => Action::Step { draws: true, second: false },
            _ if name == "f" || name == self.moves => Action::Step { draws: false, second: false },
            "+" => Action::Turn(DVec3::Z),
            "-" => Action::Turn(-DVec3::Z),
            "&" => Action::Turn(DVec3::Y),
            "^" => Action::Turn(-DVec3::Y),
            "\\" => Action::Turn(-DVec3::X),
            "/" => Action::Turn(DVec3::X),
            "|" => Action::Reverse,
            "$" => Action::Level,
            "[" => Action::Save,
            "]" => Action::Restore,
            "!" => Action::Width,
            "'" => Action::Color,
            // The book's polygons and surfaces are leaves and petals.
            "{" | "~" => Action::Leaf,
            _ => Action::None,
        }
    }

    /// Refuses a symbol that means nothing with so many arguments.
    fn check(&self, name: &str, arity: usize, at: Piece<'_>) -> Read<()> {
        let known: Vec<usize> =
            self.predecessors.iter().filter(|(known, _)| known == name).map(|(_, arity)| *arity).collect();
        let most = match self.action(name) {
            _ if known.contains(&arity) => return Ok(()),
            Action::None if !known.is_empty() => {
                let arguments = if known[0] == 1 { "argument" } else { "arguments" };
                return Err(at.fault(format!(
                    "{} takes {} {arguments} in its production, and has {arity} here; make them agree",
                    quoted(name),
                    known[0]
                )));
            }
            Action::None if name == "%" => {
                return Err(at.fault("the cut symbol `%` is not supported; use a condition to end a branch"));
            }
            Action::None if name == ")" => return Err(at.fault("this `)` closes nothing; remove it or add a `(`")),
            Action::None if !(name.chars().all(char::is_alphanumeric) || ["}", ".", "_"].contains(&name)) => {
                return Err(at.fault(format!(
                    "{} is no symbol of the turtle's; use a letter, or one of + - & ^ \\ / | [ ] ! ' $",
                    quoted(name)
                )));
            }
            Action::None | Action::Leaf => Scope::MAX_PARAMETERS,
            Action::Save | Action::Restore | Action::Reverse | Action::Level => 0,
            _ => 1,
        };
        match arity <= most {
            true => Ok(()),
            false => Err(at.fault(format!(
                "{} takes at most {most} argument{}, and has {arity} here; remove the rest",
                quoted(name),
                if most == 1 { "" } else { "s" }
            ))),
        }
    }

    fn word(&mut self, text: Piece<'_>, parameters: &[&str]) -> Read<Vec<Module>> {
        let (mut word, mut at) = (Word::default(), text.trim());
        while let Some(first) = at.text().chars().next() {
            let long = self.names.iter().find(|name| at.text().starts_with(name.as_str()));
            let (name, length) =
                long.map_or((plain(first).to_string(), first.len_utf8()), |name| (name.clone(), name.len()));
            let (mut rest, mut arguments) = (at.after(length).trim(), Vec::new());
            if let Some((inside, after)) = rest.bracketed()? {
                let parts = if inside.is_empty() { Vec::new() } else { inside.split(&[',']) };
                (rest, arguments) =
                    (after.trim(), parts.into_iter().map(|part| self.formula(part, parameters)).collect::<Read<_>>()?);
            }
            self.check(&name, arguments.len(), at)?;
            let action = self.action(&name);
            word.add(Module { symbol: self.grammar.symbol(&name, arguments.len(), action), arguments }, action, at)?;
            if let (true, Action::Save | Action::Restore) = (self.turns_at_brackets, action) {
                let turn = if action == Action::Save { "+" } else { "-" };
                word.add(
                    Module { symbol: self.grammar.symbol(turn, 0, self.action(turn)), arguments: Vec::new() },
                    Action::None,
                    at,
                )?;
            }
            at = rest;
        }
        word.finish()
    }

    /// A production that the axiom never leads to is a mistake if its symbol is met with other arguments.
    fn check_use(&mut self, written: &[Production<'_>]) -> Read<()> {
        let (met, mut unused) = (self.grammar.reachable(), None);
        for Production { at, name, parameters, .. } in written {
            let arities: Vec<usize> =
                met.iter().filter(|symbol| symbol.name == *name).map(|symbol| symbol.arity).collect();
            match arities.first() {
                _ if arities.contains(&parameters.len()) => {}
                Some(arity) => {
                    let count = parameters.len();
                    return Err(at.fault(format!("this never applies: {} has {arity} arguments where it is used, and {count} here; make them agree", quoted(name))));
                }
                None => unused = unused.or(Some(name.clone())),
            }
        }
        self.grammar.unused = unused;
        Ok(())
    }

    /// Adds the productions of one symbol that share a condition.
    fn add_case(&mut self, group: &[&Production<'_>]) -> Read<()> {
        let (first, mut successors) = (group[0], Vec::new());
        for production in group {
            let chance = match production.chance {
                Some(text) => {
                    Some(self.constant(text)?).filter(|chance| (0.0..=1.0).contains(chance)).ok_or_else(|| {
                        text.fault(format!(
                            "the probability {} is not from 0 to 1; write a share, such as 0.5",
                            quoted(text.text())
                        ))
                    })?
                }
                None if group.len() == 1 => 1.0,
                None => {
                    return Err(production.at.fault(format!(
                        "{} has {} productions that apply at once; end each with a probability, such as `: 0.5`",
                        quoted(&first.name),
                        group.len()
                    )));
                }
            };
            successors.push((chance, self.word(production.successor, &production.parameters)?));
        }
        let total: f64 = successors.iter().map(|(chance, _)| chance).sum();
        if (total - 1.0).abs() > SUM_SLACK {
            let last = group[group.len() - 1];
            return Err(last.chance.unwrap_or(last.at).fault(format!(
                "the probabilities of {} add up to {}; make them add up to 1",
                quoted(&first.name),
                (total * 1e6).round() / 1e6
            )));
        }
        successors.retain(|(chance, _)| *chance > 0.0);
        successors.iter_mut().for_each(|(chance, _)| *chance /= total);
        let condition = first.condition.map(|test| self.formula(test, &first.parameters)).transpose()?;
        let symbol = self.grammar.symbol(&first.name, first.parameters.len(), self.action(&first.name));
        let cases = &mut self.grammar.symbols[symbol].cases;
        // One with no condition is the last resort, wherever it stands.
        cases.push(Case { condition, successors });
        cases.sort_by_key(|case| case.condition.is_none());
        Ok(())
    }
}
