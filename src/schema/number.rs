//! Numbers as text.

/// Shows a number in the fewest digits that read back exactly.
#[derive(Clone, Copy)]
pub(crate) struct Shortest(pub f64);

impl std::fmt::Display for Shortest {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let number = self.0 + 0.0;
        if number == 0.0 || (1e-5..1e7).contains(&number.abs()) {
            write!(f, "{number}")
        } else {
            write!(f, "{number:e}")
        }
    }
}

pub(crate) fn show_number(number: f64) -> String {
    Shortest(number).to_string()
}

/// Why a word is no number in a range, such as "0 to 1".
pub(super) fn refusal(word: &str, range: &str) -> String {
    if word.replace('−', "-").parse::<f64>().is_ok() {
        format!("`{word}` is out of range; give a number from {range}")
    } else if word.replace(',', ".").parse::<f64>().is_ok() {
        format!("`{word}` is not a number; use a point for decimals and no thousands separator")
    } else {
        format!("`{word}` is not a number; give one from {range}")
    }
}
