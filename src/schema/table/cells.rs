//! Numbers and booleans as R and spreadsheets in many languages write them.

use std::fmt::Display;

use super::header::Column;
use crate::schema::text::quoted;

const TRUE_WORDS: &str = "true t 1 1.0 yes y wahr vrai verdadero verdadeiro vero waar \
    sant sann sand tosi prawda pravda igaz doğru истина";
const FALSE_WORDS: &str = "false f 0 0.0 no n falsch faux falso onwaar falskt \
    usann falsk epätosi fałsz nepravda hamis yanliş yanlış ложь";

/// Beyond this, a whole number written with a point or an exponent may have been rounded.
const MAX_EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

#[derive(Clone, Copy)]
pub(super) struct Cell<'a> {
    pub line: usize,
    pub column: Column,
    pub text: &'a str,
}

impl Cell<'_> {
    pub(super) fn boolean(self) -> Result<bool, String> {
        let word = self.text.to_lowercase();
        match [TRUE_WORDS, FALSE_WORDS].map(|words| words.split(' ').any(|known| known == word)) {
            [false, false] => Err(self.fault("is neither true nor false; write TRUE or FALSE")),
            [is_true, _] => Ok(is_true),
        }
    }

    fn fault(self, complaint: impl Display) -> String {
        let value = if self.text.is_empty() { "an empty cell".to_owned() } else { quoted(self.text) };
        format!("line {}, column {}: {value} {complaint}", self.line, self.column.name())
    }
}

/// Reads the numbers of one table, and sees that they agree on a decimal mark. That is what exposes `1,234` as a
/// thousands separator among decimal points, and `1.234` among decimal commas.
#[derive(Default)]
pub(super) struct Numbers<'a> {
    /// The first mark met, and where.
    mark: Option<(char, Cell<'a>)>,
    /// Whether some number has shown that the mark does not separate thousands.
    mark_is_decimal: bool,
}

impl<'a> Numbers<'a> {
    pub(super) fn real(&mut self, cell: Cell<'a>, least: f64, most: f64) -> Result<f64, String> {
        let value = self.number(cell)?;
        if (least..=most).contains(&value) {
            return Ok(value);
        }
        let cause = if value < 0.0 && least == 0.0 { "is negative" } else { "is out of range" };
        Err(cell.fault(format_args!("{cause}; use a number from {} to {}", shortest(least), shortest(most))))
    }

    pub(super) fn whole(&mut self, cell: Cell<'a>, least: u64, most: u64) -> Result<u64, String> {
        let value = match cell.text.parse() {
            Ok(value) => Some(value),
            Err(_) => {
                let value = self.number(cell)?;
                (value.fract() == 0.0 && (0.0..MAX_EXACT).contains(&value)).then_some(value as u64)
            }
        };
        value
            .filter(|value| (least..=most).contains(value))
            .ok_or_else(|| cell.fault(format_args!("is not allowed; write a whole number from {least} to {most}")))
    }

    fn number(&mut self, cell: Cell<'a>) -> Result<f64, String> {
        let text = cell.text;
        let parsed = text.parse::<f64>().or_else(|_| text.replace(',', ".").replace('−', "-").parse());
        let value = match parsed {
            Ok(value) if value.is_finite() => value,
            Ok(_) => return Err(cell.fault("is not a finite number; give a value or remove the segment's rows")),
            Err(_) if text.is_empty() || text.eq_ignore_ascii_case("NA") => {
                return Err(cell.fault("is a missing value; give a number or remove the segment's rows"));
            }
            Err(_) => return Err(cell.fault("is not a number; write it like 1234.5, without thousands separators")),
        };
        // One zero after either mark is no group of thousands, so `3.0` may stand among decimal commas.
        let significant = text.strip_suffix(".0").or(text.strip_suffix(",0")).unwrap_or(text);
        if let Some(mark) = ['.', ','].into_iter().find(|mark| significant.contains(*mark)) {
            let (first_mark, first) = *self.mark.get_or_insert((mark, cell));
            if mark != first_mark {
                return Err(cell.fault(format_args!(
                    "has `{mark}` where {} on line {} has `{first_mark}`; use one decimal mark throughout, and no \
                     thousands separators",
                    quoted(first.text),
                    first.line
                )));
            }
            self.mark_is_decimal = self.mark_is_decimal || !could_be_thousands(text, mark);
        }
        Ok(value)
    }

    /// Refuses a table whose every mark could be a thousands separator, unless it is plain CSV with points.
    pub(super) fn check_mark(&self, delimiter: char) -> Result<(), String> {
        match self.mark {
            Some((mark, cell)) if !self.mark_is_decimal && (mark, delimiter) != ('.', ',') => Err(cell.fault(
                "could hold a decimal mark or a thousands separator; save the table with commas between cells, \
                 decimal points and no thousands separators",
            )),
            _ => Ok(()),
        }
    }
}

fn could_be_thousands(number: &str, mark: char) -> bool {
    number.trim_start_matches(['+', '-', '−']).split_once(mark).is_some_and(|(before, after)| {
        let three_digits = after.len() == 3 && after.bytes().all(|byte| byte.is_ascii_digit());
        (1..=3).contains(&before.len()) && !before.starts_with('0') && three_digits
    })
}

/// The fewest digits that read back as `value`, with an exponent if it is very large or small.
pub(super) fn shortest(value: f64) -> String {
    if value == 0.0 || (1e-4..1e9).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}
