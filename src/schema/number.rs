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
