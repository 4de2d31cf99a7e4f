//! Parts text into productions, constants and an axiom, as books and encyclopedias lay them out.

use super::texts::{Piece, Read};

const ARROWS: [&str; 6] = ["->", "→", "⟶", "⇒", "=>", "−>"];
const AXIOM_LABELS: [&str; 5] = ["ω", "axiom", "start", "initiator", "w"];
/// Lines with these labels only list the symbols.
const LISTS: [&str; 4] = ["variables", "constants", "alphabet", "symbols"];
const RULE_LABELS: [&str; 5] = ["rules", "rule", "productions", "production", "p"];
pub(super) const CONTEXT: &str = "context-sensitive productions are not supported; give one symbol before the arrow";

#[derive(Debug, Clone, Copy)]
pub(super) enum Statement<'a> {
    /// What stands before the arrow, and after it.
    Production(Piece<'a>, Piece<'a>),
    /// A name and its value. It is a constant, or else a production.
    Equation(Piece<'a>, Piece<'a>),
    Axiom(Piece<'a>),
}

/// The text with spaces in place of its comments and invisible characters, byte for byte.
pub(super) fn without_comments(text: &str) -> String {
    let text = text.replace(['\u{200b}', '\u{2060}', '\u{feff}'], "   ").replace('\u{ad}', "  ");
    let (mut kept, mut rest) = (String::new(), &*text);
    while let Some((before, comment)) = rest.find("/*").map(|at| rest.split_at(at)) {
        let Some(end) = comment[2..].find("*/").map(|end| end + 4) else { break };
        kept.extend([
            before,
            &comment[..end].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }).collect::<String>(),
        ]);
        rest = &comment[end..];
    }
    kept + rest
}

/// The word before a `:` or `=`, in lower case and with no number after it, and what follows.
fn label(piece: Piece<'_>) -> Option<(String, Piece<'_>)> {
    let (name, rest) = piece.around(piece.find(&[':', '='])?, 1);
    Some((name.text().trim_end_matches(|last: char| last.is_numeric() || last == ' ').to_lowercase(), rest))
}

fn arrow(piece: Piece<'_>) -> Option<(Piece<'_>, Piece<'_>)> {
    let (at, arrow) = ARROWS.iter().filter_map(|arrow| Some((piece.text().find(arrow)?, arrow))).min()?;
    let (left, right) = piece.around(at, arrow.len());
    // A long arrow, unless the dash is the predecessor.
    let shaft = left.text().trim_end_matches(['-', '−']).len();
    Some((if shaft > 0 { left.before(shaft).trim() } else { left }, right))
}

fn is_open(word: Piece<'_>) -> bool {
    word.text().matches('[').count() > word.text().matches(']').count()
}

pub(super) fn statements(text: Piece<'_>) -> Read<Vec<Statement<'_>>> {
    let mut found = Vec::new();
    for whole in text.lines().filter(|line| !line.is_empty()) {
        let line = whole.trim();
        if line.text().starts_with("#define") {
            let rest = line.after("#define".len()).trim();
            let (name, value) = rest.around(rest.text().find(char::is_whitespace).unwrap_or(rest.text().len()), 0);
            found.push(Statement::Equation(name, value));
        } else if line.text().starts_with("#ignore") || line.text().starts_with("#consider") {
            return Err(line.fault("this is for context-sensitive productions, which are not supported; remove it"));
        } else if !line.text().starts_with('#') && !label(line).is_some_and(|(name, _)| LISTS.contains(&&*name)) {
            let goes_on = whole.text().starts_with(|first: char| !first.is_alphanumeric());
            for part in line.split(&[',', ';']).into_iter().filter(|part| !part.is_empty()) {
                add(part, goes_on, &mut found)?;
            }
        }
    }
    Ok(found)
}

/// With `goes_on`, it may be more of the last production.
fn add<'a>(mut part: Piece<'a>, goes_on: bool, found: &mut Vec<Statement<'a>>) -> Read<()> {
    match label(part) {
        Some((name, rest))
            if AXIOM_LABELS.contains(&&*name)
                && arrow(rest).is_none()
                && (name != "w" || part.text().contains(':')) =>
        {
            found.push(Statement::Axiom(rest));
            return Ok(());
        }
        Some((name, rest))
            if RULE_LABELS.contains(&&*name)
                && (rest.is_empty() || arrow(rest).is_some())
                && !part.text().starts_with("P ") =>
        {
            part = rest
        }
        _ => {}
    }
    if let Ok(Some((inside, rest))) = part.bracketed()
        && rest.is_empty()
    {
        part = inside.trim();
    }
    let has_header =
        |found: &[Statement<'_>]| !found.is_empty() && found.iter().all(|one| matches!(one, Statement::Equation(..)));
    match (arrow(part), part.find(&['=', ':']), found.last_mut()) {
        _ if part.is_empty() => {}
        (Some((left, right)), ..) => found.push(Statement::Production(left, right)),
        (_, Some(at), _) if part.text().starts_with(char::is_alphabetic) => {
            let (name, value) = part.around(at, 1);
            found.push(Statement::Equation(name, value));
        }
        (.., Some(Statement::Production(_, right))) if goes_on || right.is_empty() || is_open(*right) => {
            *right = right.through(part)
        }
        _ => match has_header(found) {
            true => found.push(Statement::Axiom(part)),
            false => return Err(part.fault("this production has no arrow; write it as `F -> F[+F]F`")),
        },
    }
    Ok(())
}
