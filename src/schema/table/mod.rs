//! flametree's table: three rows for each segment, as R, a spreadsheet or `grow --format flametree` saves it.

mod asides;
mod cells;
mod header;
mod records;
#[cfg(test)]
mod tests;

use std::collections::HashSet;

use super::text::quoted;
use cells::Numbers;
use header::{Column, Header};
use records::Record;

const MAX_COORDINATE: f64 = 1e12;
/// Colour values and widths must fit an `f32` with room to spare.
const MAX_VALUE: f64 = 1e30;
const MAX_TIME: u64 = 4001;
/// A segment on the GPU has 12 bits for its tree.
const MAX_TREE: u64 = 4096;

/// Trees that were grown elsewhere.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Table {
    /// Sorted by tree, then path. Never empty.
    pub segments: Vec<TableSegment>,
}

/// A quadratic Bézier, with a colour value and a width at each of its points.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct TableSegment {
    /// From 1.
    pub tree: u32,
    /// 1 for the trunk.
    pub time: u32,
    /// From 1 within a tree.
    pub path: u64,
    pub leaf: bool,
    /// Start, control point and end.
    pub points: [[f64; 2]; 3],
    pub color: [f64; 3],
    pub width: [f64; 3],
}

/// One point of a segment.
struct Row {
    line: usize,
    tree: u32,
    time: u32,
    path: u64,
    leaf: bool,
    step: usize,
    point: [f64; 2],
    color: f64,
    width: f64,
}

impl Table {
    /// Reads text from [`super::text::decode`].
    pub(crate) fn parse(text: &str) -> Result<Self, String> {
        let mut rows = read_rows(text)?;
        rows.sort_by_key(|row| (row.tree, row.path, row.step));
        let segments = rows.chunk_by(|a, b| (a.tree, a.path) == (b.tree, b.path)).map(join_rows);
        Ok(Self { segments: segments.collect::<Result<_, _>>()? })
    }

    /// The needed columns only, without loss. Saved scenes embed this form, so it must always stay readable.
    pub(crate) fn to_csv(&self) -> String {
        let mut text = Column::ALL.map(Column::name).join(",") + "\n";
        for TableSegment { tree, time, path, leaf, points, color, width } in &self.segments {
            let leaf = if *leaf { 'T' } else { 'F' };
            for (step, [x, y]) in points.iter().enumerate() {
                let [x, y, color, width] = [*x, *y, color[step], width[step]].map(cells::shortest);
                text += &format!("{x},{y},{color},{width},{tree},{time},{path},{leaf},{step}\n");
            }
        }
        text
    }
}

fn read_rows(text: &str) -> Result<Vec<Row>, String> {
    let (header, mut records) = Header::find(text)?;
    let mut record = Record::default();
    let mut has_row = records.read(&mut record)?;
    while has_row && asides::is_legend(&record) {
        has_row = records.read(&mut record)?;
    }
    if !has_row {
        return Err(format!("the table has a header on line {} but no rows; save it again with its rows", header.line));
    }
    // R's `write.table` gives its row names no header cell.
    let offset = usize::from(record.cells.len() > header.cell_count && record.filled() == header.width + 1);
    // Columns without a name count if the first row fills them. Otherwise they are trailing separators.
    let width = header.width.max(record.filled().min(header.cell_count)).max(header.width + offset);
    let ends_in_needed_column = Column::ALL.iter().any(|column| offset + header.place(*column) == width - 1);
    let explain_offset = |message: String| match offset {
        0 => message,
        _ => message + " (the first row is one cell longer than the header, so its first cell was taken as a row name)",
    };
    let mut row_names = HashSet::new();
    let mut numbers = Numbers::default();
    let mut rows = Vec::new();
    let mut previous_end = "";
    loop {
        if record.cells.len() < width || record.filled() > width {
            return Err(explain_offset(ragged(&record, width)));
        }
        // Row names never repeat, so the surplus cell is something else.
        if offset == 1 && !row_names.insert(record.cells[0]) {
            return Err(ragged(&record, header.width));
        }
        let end = record.cells[width - 1];
        if !record.terminated && ends_in_needed_column && looks_cut(end, previous_end) {
            return Err(format!(
                "line {}: the file seems cut short in its last value, {}; copy it again or, if that value is right, \
                 end the line with a line break",
                record.line,
                quoted(end)
            ));
        }
        previous_end = end;
        let row = read_row(record.line, |column| record.cells[offset + header.place(column)], &mut numbers);
        rows.push(row.map_err(explain_offset)?);
        let (step, count) = (offset + header.place(Column::Step), rows.len());
        has_row = records.read(&mut record)?;
        // A column of notes may hold such a word too.
        let is_true_row = |record: &Record| {
            let cell = |column: Column| record.cells.get(offset + header.place(column)).copied().unwrap_or_default();
            read_row(record.line, cell, &mut Numbers::default()).is_ok()
        };
        while has_row && asides::is_summary(&record, step, count) && !is_true_row(&record) {
            has_row = records.read(&mut record)?;
        }
        if !has_row {
            return numbers.check_mark(header.delimiter).map(|()| rows);
        }
    }
}

fn ragged(record: &Record, expected: usize) -> String {
    let (count, remedy) = match record.cells.len() {
        count if count < expected => (count, "complete or remove the line, or copy the file again if it was cut short"),
        _ => (record.filled(), "name every column, and put quotes around values that hold the separator"),
    };
    format!("line {} should have {expected} cells but has {count}; {remedy}", record.line)
}

/// Many editors omit the last line break, so that alone proves nothing. A full-precision column that suddenly loses
/// digits there is the only sign of a cut.
fn looks_cut(last: &str, above: &str) -> bool {
    above.len() >= 10 && last.len() < above.len() && (above.starts_with(last) || last.len() + 4 < above.len())
}

fn read_row<'a>(line: usize, text: impl Fn(Column) -> &'a str, numbers: &mut Numbers<'a>) -> Result<Row, String> {
    let cell = |column| cells::Cell { line, column, text: text(column) };
    let mut coordinate = |column| numbers.real(cell(column), -MAX_COORDINATE, MAX_COORDINATE);
    Ok(Row {
        line,
        point: [coordinate(Column::X)?, coordinate(Column::Y)?],
        tree: numbers.whole(cell(Column::Tree), 1, MAX_TREE)? as u32,
        time: numbers.whole(cell(Column::Time), 1, MAX_TIME)? as u32,
        path: numbers.whole(cell(Column::Path), 1, u64::MAX)?,
        leaf: cell(Column::Leaf).boolean()?,
        step: numbers.whole(cell(Column::Step), 0, 2)? as usize,
        color: numbers.real(cell(Column::Color), -MAX_VALUE, MAX_VALUE)?,
        width: numbers.real(cell(Column::Width), 0.0, MAX_VALUE)?,
    })
}

/// Joins the rows of one segment, which are sorted by step.
fn join_rows(rows: &[Row]) -> Result<TableSegment, String> {
    let Row { line, tree, time, path, leaf, .. } = rows[0];
    let segment = || format!("the segment with id_tree {tree} and id_path {path}");
    if let Some([first, second]) = rows.array_windows().find(|[a, b]| a.step == b.step) {
        return Err(format!(
            "lines {} and {} both give id_step {} of {}; remove one, or give each tree its own id_tree",
            first.line,
            second.line,
            first.step,
            segment()
        ));
    }
    if let Some(step) = (0..3).find(|step| rows.get(*step).is_none_or(|row| row.step != *step)) {
        return Err(format!(
            "line {line}: {} has no row with id_step {step}; a segment needs three rows, with id_step 0, 1 and 2",
            segment()
        ));
    }
    if let Some(row) = rows.iter().find(|row| (row.time, row.leaf) != (time, leaf)) {
        let column = if row.time == time { Column::Leaf } else { Column::Time };
        return Err(format!(
            "lines {line} and {} disagree on the {} of {}; give its three rows the same value",
            row.line,
            column.name(),
            segment()
        ));
    }
    let rows = [&rows[0], &rows[1], &rows[2]];
    let (points, color, width) = (rows.map(|row| row.point), rows.map(|row| row.color), rows.map(|row| row.width));
    Ok(TableSegment { tree, time, path, leaf, points, color, width })
}
