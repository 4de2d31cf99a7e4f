//! Rows that are no part of the tree. Taking a true row for one loses nothing unseen: its segment then lacks a step.

use super::records::Record;

const SUMMARY_WORDS: &str = "total totals subtotal sum sums mean average summe gesamt ergebnis mittelwert somme \
    moyenne totale totaal suma soma summa итого всего сумма 合计 总计 合計 總計 합계";

/// Whether a row under the header has units, types or Markdown's dashes, and so hardly any number.
pub(super) fn is_legend(record: &Record) -> bool {
    record.cells.iter().filter(|cell| cell.replace(',', ".").parse::<f64>().is_ok()).count() < 3
}

/// Whether it says that it sums up, or its `id_step` is the sum of those above, which is their number.
pub(super) fn is_summary(record: &Record, step_place: usize, rows_above: usize) -> bool {
    let step = record.cells.get(step_place).copied().unwrap_or_default();
    let is_summary_word = |word: &str| SUMMARY_WORDS.split(' ').any(|known| known == word);
    let is_label = |cell: &&str| cell.to_lowercase().split(|c: char| !c.is_alphabetic()).any(is_summary_word);
    // Nearly every row is told from a summary by its first cell and its step alone.
    let is_usual = matches!(step, "0" | "1" | "2") && record.cells[0].ends_with(|c: char| c.is_ascii_digit());
    !is_usual && (record.cells.iter().any(is_label) || (rows_above > 2 && step.parse() == Ok(rows_above as f64)))
}
