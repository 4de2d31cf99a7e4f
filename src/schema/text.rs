//! Users' files as text, however they were saved, and suggestions for misspelt words.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::ops::Range;

const CTRL_Z: char = '\u{1a}';

pub(crate) struct Decoded {
    /// With LF line ends and no byte-order mark.
    pub text: String,
    /// What to tell the user, if the bytes were not Unicode.
    pub guess: Option<String>,
}

pub(crate) fn decode(bytes: &[u8]) -> Result<Decoded, String> {
    if let Some(kind) = binary_format(bytes) {
        return Err(format!("this is {kind}, not text; give a scene as TOML or a table as CSV"));
    }
    let mut guess = None;
    let text = match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => decode_utf32(rest, u32::from_le_bytes)?,
        [0, 0, 0xfe, 0xff, rest @ ..] => decode_utf32(rest, u32::from_be_bytes)?,
        [0xff, 0xfe, rest @ ..] => decode_strictly(rest, UTF_16LE)?,
        [0xfe, 0xff, rest @ ..] => decode_strictly(rest, UTF_16BE)?,
        [0xef, 0xbb, 0xbf, rest @ ..] => decode_bytes(rest, true, &mut guess)?,
        _ => match unmarked_utf16(bytes) {
            Some(encoding) => decode_strictly(bytes, encoding)?,
            None => decode_bytes(bytes, false, &mut guess)?,
        },
    };
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\0', CTRL_Z]);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    match text.bytes().enumerate().find(|(_, byte)| *byte < b' ' && !byte.is_ascii_whitespace()) {
        Some((at, byte)) => {
            let line = 1 + text[..at].matches('\n').count();
            Err(format!("line {line} holds binary data (the byte {byte:#04x}), not text; save the file as UTF-8 text"))
        }
        None => Ok(Decoded { text, guess }),
    }
}

/// Formats that people mistake for a table or a scene.
fn binary_format(bytes: &[u8]) -> Option<&'static str> {
    match bytes {
        [b'P', b'K', 3, 4, ..] => Some("a spreadsheet workbook or zip archive"),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => Some("an Excel workbook"),
        [0x1f, 0x8b, ..] => Some("a gzip or R data file"),
        [0x89, b'P', b'N', b'G', ..] | [0xff, 0xd8, 0xff, ..] => Some("a picture"),
        _ => None,
    }
}

/// Mostly-ASCII UTF-16 has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = || bytes.as_chunks::<2>().0.iter().filter(|pair| **pair != [0, 0]);
    let mostly_zero = |side: usize| 2 * pairs().filter(|pair| pair[side] == 0).count() > pairs().count().max(2);
    [UTF_16BE, UTF_16LE].into_iter().enumerate().find_map(|(side, encoding)| mostly_zero(side).then_some(encoding))
}

fn decode_bytes(bytes: &[u8], is_marked: bool, guess: &mut Option<String>) -> Result<String, String> {
    const REMEDY: &str = "save it as UTF-8";
    /// Of lines that are not ASCII: more would only take longer.
    const MOST_EVIDENCE: usize = 2000;
    let fault = match str::from_utf8(bytes) {
        Ok(text) => return Ok(text.to_owned()),
        Err(fault) => fault.valid_up_to(),
    };
    let line = 1 + bytes[..fault].iter().filter(|byte| **byte == b'\n').count();
    // Other encodings give well-formed UTF-8 only by chance, and seldom Latin letters.
    let weight = |letter: char| u32::from(!letter.is_ascii()) + u32::from(('À'..='ž').contains(&letter));
    let sound: u32 = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).map(weight).sum();
    if is_marked || sound as usize > bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum() {
        *guess = Some(format!("line {line} has a byte that is not UTF-8, which was read as windows-1252; {REMEDY}"));
        let mend = |stray: &[u8]| WINDOWS_1252.decode_without_bom_handling(stray).0.into_owned();
        return Ok(bytes.utf8_chunks().map(|chunk| chunk.valid().to_owned() + &mend(chunk.invalid())).collect());
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    for line in bytes.split_inclusive(|byte| *byte == b'\n').filter(|line| !line.is_ascii()).take(MOST_EVIDENCE) {
        detector.feed(line, false);
    }
    detector.feed(&[], true);
    let encoding = detector.guess(None, Utf8Detection::Deny);
    *guess =
        Some(format!("this is not UTF-8, so it was read as {}; if its letters look wrong, {REMEDY}", encoding.name()));
    decode_strictly(bytes, encoding).map_err(|_| format!("line {line} is in an encoding that is not known; {REMEDY}"))
}

fn decode_strictly(bytes: &[u8], encoding: &'static Encoding) -> Result<String, String> {
    let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
    text.map(String::from).ok_or_else(|| damaged(encoding.name()))
}

fn decode_utf32(bytes: &[u8], code: fn([u8; 4]) -> u32) -> Result<String, String> {
    let (units, rest) = bytes.as_chunks::<4>();
    let text: Option<String> = units.iter().map(|unit| char::from_u32(code(*unit))).collect();
    text.filter(|_| rest.is_empty()).ok_or_else(|| damaged("UTF-32"))
}

fn damaged(encoding: &str) -> String {
    format!("the file starts as {encoding} text but is damaged, cut short or binary; save it again as UTF-8 text")
}

/// The longest block in Markdown's fences. Blank lines stand for what is above it, so that lines keep their numbers.
pub(crate) fn fenced(text: &str) -> Option<String> {
    let lines: Vec<&str> = text.lines().collect();
    let is_fence = |place: &usize| ["```", "~~~"].iter().any(|fence| lines[*place].trim_start().starts_with(fence));
    let fences: Vec<usize> = (0..lines.len()).filter(is_fence).collect();
    let [open, close] = *fences.as_chunks::<2>().0.iter().max_by_key(|[open, close]| close - open)?;
    Some("\n".repeat(open + 1) + &lines[open + 1..close].join("\n") + "\n")
}

pub(crate) fn line_around(text: &str, offset: usize) -> Range<usize> {
    let offset = text.floor_char_boundary(offset);
    let start = text[..offset].rfind('\n').map_or(0, |newline| newline + 1);
    start..text[offset..].find('\n').map_or(text.len(), |newline| offset + newline)
}

/// The line in which some bytes start, with those underlined. A long line is cut to the part that matters.
pub(crate) fn excerpt(text: &str, span: Range<usize>) -> String {
    const WIDTH: usize = 104;
    let line = line_around(text, span.start);
    let [from, to] =
        [span.start, span.end].map(|at| text.floor_char_boundary(at.clamp(line.start, line.end)) - line.start);
    let number = text[..line.start].matches('\n').count() + 1;
    let snippet =
        Snippet::source(&text[line]).line_start(number).annotation(AnnotationKind::Primary.span(from..to.max(from)));
    let drawn = Renderer::plain().term_width(WIDTH).render(&[Group::with_level(Level::ERROR).element(snippet)]);
    drawn.lines().filter(|line| line.trim() != "|").collect::<Vec<_>>().join("\n")
}

/// Splits at the commas outside brackets, and takes the quotes off each item.
pub(crate) fn items(text: &str) -> Vec<&str> {
    let mut depth = 0i64;
    let items = text.split(|letter: char| {
        depth += i64::from(letter == '(') - i64::from(letter == ')');
        letter == ',' && depth <= 0
    });
    if text.trim().is_empty() { Vec::new() } else { items.map(|item| item.trim().trim_matches(['"', '\''])).collect() }
}

/// The name and arguments of text that is one call, such as `c(a, b)`.
pub(crate) fn call(text: &str) -> Option<(&str, Vec<&str>)> {
    let (name, inside) = text.strip_suffix(')')?.split_once('(')?;
    let step = |depth: u32, letter: char| (depth + u32::from(letter == '(')).checked_sub(u32::from(letter == ')'));
    (inside.chars().try_fold(0, step)? == 0).then(|| (name.trim(), items(inside)))
}

/// The candidate that `word` is most likely a slip for or the start of, ignoring case. The first wins a tie.
pub(crate) fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let length = word.chars().count();
    let allowed_edits = if length < 2 { 0 } else { (length + 1) / 3 };
    let score = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        // Comparing lengths first keeps a huge word cheap.
        let comparable = candidate.chars().count().abs_diff(length) <= allowed_edits;
        let edits = comparable.then(|| strsim::osa_distance(&word, &candidate)).filter(|edits| *edits <= allowed_edits);
        edits.or((length >= 3 && candidate.starts_with(&word)).then_some(allowed_edits + 1))
    };
    let scored = candidates.into_iter().filter_map(|candidate| Some((score(candidate)?, candidate)));
    scored.min_by_key(|(score, _)| *score).map(|(_, candidate)| candidate)
}

/// A user's word in backticks, shortened and made safe to print on one line of a message.
pub(crate) fn quoted(word: &str) -> String {
    let mut chars = word.chars().map(|c| if c.is_control() { ' ' } else { c });
    let start: String = chars.by_ref().take(40).collect();
    format!("`{start}{}`", if chars.next().is_some() { "…" } else { "" })
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "# érable\ndepth = 3\n";

    fn decode(bytes: &[u8]) -> Result<String, String> {
        super::decode(bytes).map(|decoded| decoded.text)
    }

    #[test]
    fn an_excerpt_points_past_wide_letters_and_shortens_a_long_line() {
        assert_eq!(excerpt("a = 1\n樹 = two\n", 12..15), "2 | 樹 = two\n  |      ^^^");
        let long = excerpt(&format!("{0}!{0}", "é".repeat(500)), 1000..1001);
        let [line, carets] = long.lines().collect::<Vec<_>>()[..] else { panic!("{long}") };
        assert!(line.chars().count() < 120 && line.chars().nth(carets.len() - 1) == Some('!'), "{long}");
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        for text in [TEXT.to_owned(), format!("\u{feff}{TEXT}")] {
            let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [text.as_bytes(), &little, &big] {
                assert_eq!(decode(bytes).unwrap(), TEXT);
            }
        }
        for order in [u32::to_le_bytes, u32::to_be_bytes] {
            let bytes: Vec<u8> = format!("\u{feff}{TEXT}").chars().flat_map(|c| order(c.into())).collect();
            assert_eq!(decode(&bytes).unwrap(), TEXT);
        }
        assert_eq!(decode(b"# \xe9rable\ndepth = 3\n").unwrap(), TEXT);
    }

    #[test]
    fn line_ends_and_padding_are_normalised() {
        assert_eq!(decode(b"a\r\nb\rc\n\x1a").unwrap(), "a\nb\nc\n");
        assert_eq!(decode(b"abc\0\0\0\0\0\0\0\0\0\0").unwrap(), "abc");
        assert_eq!(decode(b"").unwrap(), "");
    }

    #[test]
    fn binary_and_damaged_files_are_named() {
        assert!(decode(b"PK\x03\x04....").unwrap_err().contains("workbook"));
        assert!(decode(b"text\nmore\x01text").unwrap_err().contains("line 2 holds binary data"));
        assert!(decode(b"\xff\xfea\0b").unwrap_err().contains("UTF-16LE"));
    }

    #[test]
    fn only_likely_slips_get_a_suggestion() {
        let styles = ["plain", "minimal", "voronoi", "wisp", "x"];
        assert_eq!(nearest("Vornoi", styles), Some("voronoi"));
        assert_eq!(nearest("wips", styles), Some("wisp"));
        assert_eq!(nearest("min", styles), Some("minimal"));
        assert_eq!(nearest("X", styles), Some("x"));
        assert_eq!(nearest("q", styles), None);
        assert_eq!(nearest("baroque", styles), None);
    }
}
