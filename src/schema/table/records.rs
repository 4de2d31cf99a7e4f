//! Splits delimited text into cells.
//!
//! The `csv` crate would not do: it takes a quote after padding as text, cannot treat a run of spaces as one delimiter,
//! and accepts a file that ends inside quotes.

/// One row of cells, without their quotes and padding.
#[derive(Default)]
pub(super) struct Record<'a> {
    /// Where it starts, from 1.
    pub line: usize,
    pub cells: Vec<&'a str>,
    /// Whether a line break ends it.
    pub terminated: bool,
}

impl Record<'_> {
    /// The number of cells up to the last that is not empty.
    pub(super) fn filled(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }
}

pub(super) struct Records<'a> {
    rest: &'a str,
    line: usize,
    delimiter: char,
}

impl<'a> Records<'a> {
    pub(super) fn new(text: &'a str, first_line: usize, delimiter: char) -> Self {
        Self { rest: text, line: first_line, delimiter }
    }

    /// Fills `record` with the next row that is not blank. False at the end.
    pub(super) fn read(&mut self, record: &mut Record<'a>) -> Result<bool, String> {
        while !self.rest.is_empty() {
            record.line = self.line;
            record.cells.clear();
            record.cells.push(self.cell()?);
            while self.eat(self.delimiter) {
                record.cells.push(self.cell()?);
            }
            record.terminated = self.eat('\n');
            self.line += 1;
            if record.filled() > 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn eat(&mut self, wanted: char) -> bool {
        self.rest.strip_prefix(wanted).map(|rest| self.rest = rest).is_some()
    }

    /// Reads up to the next delimiter or line break.
    fn cell(&mut self) -> Result<&'a str, String> {
        let delimiter = self.delimiter;
        let ends_cell = |c: char| c == delimiter || c == '\n';
        let text = self.rest.trim_start_matches(|c: char| c == ' ' || (c.is_whitespace() && !ends_cell(c)));
        let (inside, after) = match text.strip_prefix('"') {
            Some(opened) => self.quoted(opened)?,
            None => ("", text),
        };
        let (outside, rest) = after.split_at(after.find(ends_cell).unwrap_or(after.len()));
        self.rest = rest;
        Ok(match outside.trim() {
            "" => inside.trim(),
            // With its quotes, a cell such as `"1"2` cannot pass for a number.
            _ => text[..text.len() - rest.len()].trim(),
        })
    }

    /// Splits at the closing quote. Doubled quotes stay doubled, since no needed cell holds any.
    fn quoted(&mut self, text: &'a str) -> Result<(&'a str, &'a str), String> {
        let mut from = 0;
        while let Some(found) = text[from..].find('"') {
            let (inside, after) = (&text[..from + found], &text[from + found + 1..]);
            if !after.starts_with('"') {
                self.line += inside.matches('\n').count();
                return Ok((inside, after));
            }
            from += found + 2;
        }
        Err(format!(
            "line {}: a quote is never closed; close it, or copy the file again if it was cut short",
            self.line
        ))
    }
}
