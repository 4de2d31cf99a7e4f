//! Finds a table's header below any titles, and with it the delimiter and the place of each needed column.

use super::records::{Record, Records};
use crate::schema::text::{nearest, quoted};

const DELIMITERS: [char; 5] = [',', ';', '\t', '|', ' '];
/// How many lines that are not blank are searched for the header.
const MAX_TITLE_LINES: usize = 1000;

#[derive(Clone, Copy)]
pub(super) enum Column {
    X,
    Y,
    Color,
    Width,
    Tree,
    Time,
    Path,
    Leaf,
    Step,
}

impl Column {
    /// In the order that `Table::to_csv` writes them.
    pub(super) const ALL: [Self; 9] =
        [Self::X, Self::Y, Self::Color, Self::Width, Self::Tree, Self::Time, Self::Path, Self::Leaf, Self::Step];

    pub(super) fn name(self) -> &'static str {
        ["coord_x", "coord_y", "seg_col", "seg_wid", "id_tree", "id_time", "id_path", "id_leaf", "id_step"]
            [self as usize]
    }

    /// Case, punctuation and a unit do not matter: `Coord X (m)` and `coord.x` are `coord_x`.
    fn is_named(self, cell: &str) -> bool {
        let cell = cell.split(['(', '[']).next().unwrap_or(cell);
        let letters = cell.chars().filter(|c| c.is_alphanumeric()).map(|c| c.to_ascii_lowercase());
        letters.eq(self.name().chars().filter(|c| *c != '_'))
    }
}

/// flametree's other columns, which are no misspelling of a needed one.
const UNUSED: [&str; 3] = ["id_pathtree", "seg_deg", "seg_len"];

pub(super) struct Header {
    pub line: usize,
    pub delimiter: char,
    pub cell_count: usize,
    /// The number of cells up to the last that has a name.
    pub width: usize,
    places: [usize; Column::ALL.len()],
}

impl Header {
    /// The header, and the records that follow it.
    pub(super) fn find(text: &str) -> Result<(Self, Records<'_>), String> {
        let mut record = Record::default();
        let mut best = (0, 0, 0, ',');
        let mut first_data_line = None;
        'search: for (start, number, line) in lines(text).take(MAX_TITLE_LINES) {
            // Excel's `sep=;` line passes as a title: the header itself shows the delimiter.
            for delimiter in DELIMITERS {
                if Records::new(line, number, delimiter).read(&mut record) != Ok(true) {
                    continue;
                }
                if is_own_table(&record) {
                    return Err("this is dendra's own table of segments, not a flametree table; write one with \
                                `grow --format flametree`"
                        .to_owned());
                }
                let named = |column: &&Column| record.cells.iter().any(|cell| column.is_named(cell));
                let found = Column::ALL.iter().filter(named).count();
                if found > best.0 {
                    best = (found, start, number, delimiter);
                }
                if found == Column::ALL.len() {
                    break 'search;
                }
                first_data_line = first_data_line.or(is_data(&record).then_some(number));
            }
        }
        let (found, start, line, delimiter) = best;
        if found == 0 {
            let cause = if text.trim().is_empty() { "the table is empty" } else { "the table has no header line" };
            return Err(format!("{cause}; {}", needed()));
        }
        if let Some(data) = first_data_line.filter(|data| *data < line) {
            return Err(format!("line {data} holds data above the header on line {line}; move the header to the top"));
        }
        let mut records = Records::new(&text[start..], line, delimiter);
        records.read(&mut record)?;
        let mut places = [0; Column::ALL.len()];
        for column in Column::ALL {
            places[column as usize] = place(&record, column)?;
        }
        Ok((Self { line, delimiter, cell_count: record.cells.len(), width: record.filled(), places }, records))
    }

    pub(super) fn place(&self, column: Column) -> usize {
        self.places[column as usize]
    }
}

/// The lines that are not blank, each with its byte offset and its number.
fn lines(text: &str) -> impl Iterator<Item = (usize, usize, &str)> {
    let all = text.split_inclusive('\n').zip(1..).scan(0, |end, (line, number)| {
        *end += line.len();
        Some((*end - line.len(), number, line))
    });
    all.filter(|(.., line)| !line.trim().is_empty())
}

fn is_own_table(record: &Record) -> bool {
    let has = |name: &str| record.cells.iter().any(|cell| cell.eq_ignore_ascii_case(name));
    ["tree", "generation", "id", "parent"].into_iter().all(has) && !has(Column::X.name())
}

/// Sorting in a spreadsheet can move the header down, and the rows above it must not pass as titles.
fn is_data(record: &Record) -> bool {
    let numbers = record.cells.iter().filter(|cell| cell.replace(',', ".").parse::<f64>().is_ok()).count();
    numbers >= Column::ALL.len() - 1 && 2 * numbers > record.filled()
}

fn place(header: &Record, column: Column) -> Result<usize, String> {
    let (line, name) = (header.line, column.name());
    let mut places = (0..header.cells.len()).filter(|place| column.is_named(header.cells[*place]));
    match (places.next(), places.next()) {
        (Some(place), None) => Ok(place),
        (Some(_), Some(_)) => Err(format!("line {line}: the header has two `{name}` columns; remove or rename one")),
        (None, _) => {
            let known = |cell: &str| UNUSED.contains(&cell) || Column::ALL.iter().any(|column| column.is_named(cell));
            let remedy = match nearest(name, header.cells.iter().copied().filter(|cell| !known(cell))) {
                Some(cell) => format!("if {} is meant, rename it", quoted(cell)),
                None => needed(),
            };
            Err(format!("line {line}: the header has no `{name}` column; {remedy}"))
        }
    }
}

fn needed() -> String {
    format!("a flametree table needs the columns {}", Column::ALL.map(Column::name).join(", "))
}
