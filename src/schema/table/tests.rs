use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

const CLEAN: &str = "\
coord_x,coord_y,id_tree,id_time,id_path,id_leaf,id_pathtree,id_step,seg_col,seg_wid
0,0,1,1,1,FALSE,1_1,0,3,4.5
0,0.5,1,1,1,FALSE,1_1,1,3,4.5
0,1,1,1,1,FALSE,1_1,2,3,4.5
0,1,1,2,100000,TRUE,1_2,0,4,3.58838163035516
0,1.375,1,2,100000,TRUE,1_2,1,5,3.58838163035516
-0.25,1.75,1,2,100000,TRUE,1_2,2,6,3.58838163035516
";

/// What `to_csv` makes of [`CLEAN`]. Saved scenes hold this form: never change it.
const SAVED: &str = "\
coord_x,coord_y,seg_col,seg_wid,id_tree,id_time,id_path,id_leaf,id_step
0,0,3,4.5,1,1,1,F,0
0,0.5,3,4.5,1,1,1,F,1
0,1,3,4.5,1,1,1,F,2
0,1,4,3.58838163035516,1,2,100000,T,0
0,1.375,5,3.58838163035516,1,2,100000,T,1
-0.25,1.75,6,3.58838163035516,1,2,100000,T,2
";

fn each_line(text: &str, change: impl Fn(usize, &str) -> String) -> String {
    text.lines().enumerate().map(|(index, line)| change(index, line) + "\n").collect()
}

fn decimal_commas() -> String {
    CLEAN.replace(',', ";").replace('.', ",")
}

fn rows_reversed() -> String {
    CLEAN.lines().rev().map(|line| format!("{line}\n")).collect()
}

fn assert_refused(cases: &[(String, &str)]) {
    for (text, expected) in cases {
        let message = Table::parse(text).expect_err(text);
        assert!(message.contains(expected), "{message}\n{text}");
    }
}

#[test]
fn rows_become_segments() {
    let table = Table::parse(CLEAN).unwrap();
    let twig = TableSegment {
        tree: 1,
        time: 2,
        path: 100_000,
        leaf: true,
        points: [[0.0, 1.0], [0.0, 1.375], [-0.25, 1.75]],
        color: [4.0, 5.0, 6.0],
        width: [3.58838163035516; 3],
    };
    assert_eq!(table.segments[1..], [twig]);
    assert_eq!(table.to_csv(), SAVED);
}

#[test]
fn every_way_of_saving_gives_the_same_table() {
    let (header, rows) = CLEAN.split_once('\n').unwrap();
    let named = |corner: &str| {
        each_line(CLEAN, |i, line| if i == 0 { format!("{corner}{line}") } else { format!("{i},{line}") })
    };
    for text in [
        SAVED.to_owned(),
        each_line(&named(","), |_, line| line.rsplit(',').collect::<Vec<_>>().join(",")),
        decimal_commas().replace(";2;", ";2.0;"),
        named("\"\","),
        named(""),
        named("").replace(',', "   "),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', " | "),
        format!("sep=;\n{}", decimal_commas()),
        each_line(&decimal_commas(), |_, line| format!(" \"{}\" ", line.replace(';', "\" , \""))),
        each_line(CLEAN, |_, line| line.rsplit(',').collect::<Vec<_>>().join(",")),
        each_line(CLEAN, |i, line| format!("{line}{}", if i == 0 { "" } else { "," })),
        each_line(CLEAN, |_, line| format!("{line},,\n\n,,,")),
        format!("{header}\n{}", rows_reversed().replace(header, "")),
        format!("A 12\" tree, by coord_x\n\n{}\n{rows}", header.to_uppercase().replace('_', " ")),
        CLEAN.replace("1_2", "\"a \"\"note\"\",\nin two lines\""),
        CLEAN.replace("TRUE", "Wahr").replace("FALSE", "ЛОЖЬ"),
        CLEAN.replace("100000", "1e+05").replace(",2,", ",2.0,").replace('-', "−"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.trim_end().to_owned(),
    ] {
        assert_eq!(Table::parse(&text), Table::parse(CLEAN), "{text}");
    }
}

#[test]
fn bad_values_are_named_with_their_place() {
    let with = |from, to| CLEAN.replacen(from, to, 1);
    assert_refused(&[
        (with("0.5", "NA"), "line 3, column coord_y: `NA` is a missing value"),
        (with("0.5", ""), "an empty cell is a missing value"),
        (with("0.5", "NaN"), "not a finite number"),
        (with("0.5", "-Inf"), "not a finite number"),
        (with("0.5", "2e12"), "from -1e12 to 1e12"),
        (with("0.5", "\"1\"2"), "not a number"),
        (with("4.5", "-4.5"), "line 2, column seg_wid: `-4.5` is negative"),
        (with("0,0,1,1", "0,0,2.5,1"), "whole number from 1 to 4096"),
        (with("0,0,1,1", "0,0,1,4002"), "whole number from 1 to 4001"),
        (with("1_1,0", "1_1,3"), "whole number from 0 to 2"),
        (with("FALSE", "maybe"), "write TRUE or FALSE"),
    ]);
}

#[test]
fn thousands_separators_are_never_read_as_decimals() {
    assert_refused(&[
        (CLEAN.replace("100000", "\"100,000\""), "one decimal mark"),
        (CLEAN.replace("100000", "100 000"), "thousands separators"),
        (CLEAN.replace("1.75", "\"1,234.5\""), "thousands separators"),
        (decimal_commas().replace("100000", "100.000"), "one decimal mark"),
        (Column::ALL.map(Column::name).join(";") + "\n1,250;0;3;4;1;1;1;F;0\n", "`1,250` could hold"),
    ]);
}

#[test]
fn broken_structure_is_named() {
    assert_refused(&[
        (String::new(), "empty"),
        (CLEAN.split_once('\n').unwrap().1.to_owned(), "no header line"),
        (CLEAN.lines().next().unwrap().to_owned(), "no rows"),
        (rows_reversed(), "line 1 holds data above the header on line 7"),
        ("tree,generation,id,parent,x0\n1,0,0,,0\n".to_owned(), "`grow --format flametree`"),
        (CLEAN.replace("seg_wid", "seg_len"), "no `seg_wid` column; a flametree table needs"),
        (CLEAN.replace("seg_wid", "seg_width"), "if `seg_width` is meant"),
        (CLEAN.replace("id_pathtree", "ID_TREE"), "two `id_tree` columns"),
        (CLEAN.replace("0.5", "0,5"), "line 3 should have 10 cells but has 11"),
        (CLEAN.replace('\n', ",\n").replacen("3.5", "3,5", 1), "line 5 should have 10 cells but has 11"),
        (CLEAN.replacen("4.5", "4,5", 1), "taken as a row name"),
        (each_line(SAVED, |i, line| format!("{line}{}", if i == 0 { "" } else { ",1" })), "line 2"),
        (CLEAN.replace("1_1,1", "1_1,0"), "lines 2 and 3 both give id_step 0"),
        (CLEAN.replace("0,0.5,1,1,1,FALSE,1_1,1,3,4.5\n", ""), "id_path 1 has no row with id_step 1"),
        (CLEAN.replacen("TRUE", "FALSE", 1), "lines 5 and 6 disagree on the id_leaf"),
        (CLEAN.replacen("1_2", "\"1_2", 1), "line 5: a quote is never closed"),
    ]);
}

#[test]
fn a_file_cut_anywhere_in_a_segment_is_refused() {
    let last_segment = CLEAN.find("0,1,1,2").unwrap();
    for end in last_segment + 1..CLEAN.len() - 1 {
        assert!(Table::parse(&CLEAN[..end]).is_err(), "{}", &CLEAN[..end]);
    }
}

fn arbitrary_table() -> impl Strategy<Value = Table> {
    let value = || prop_oneof![0.0..MAX_COORDINATE, 0.0..9.0, 0.0..1e-300, Just(1.125), Just(0.0)];
    let three = || prop::array::uniform3(value());
    let ids = (1..=MAX_TREE as u32, 1..=u64::MAX);
    let rest = (1..=MAX_TIME as u32, any::<bool>(), three(), three(), three());
    prop::collection::btree_map(ids, rest, 1..5).prop_map(|segments| {
        let segments = segments.into_iter().map(|((tree, path), (time, leaf, xs, color, width))| TableSegment {
            tree,
            time,
            path,
            leaf,
            points: xs.map(|x| [x, -x / 3.0]),
            color,
            width,
        });
        Table { segments: segments.collect() }
    })
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(286), failure_persistence: None, ..Config::default() })]

    #[test]
    fn the_saved_form_reads_back_exactly(table in arbitrary_table()) {
        prop_assert_eq!(Table::parse(table.to_csv().trim_end()), Ok(table));
    }

    #[test]
    fn damaged_tables_never_panic(at in 0..CLEAN.len(), inserted in any::<char>()) {
        if let Ok(table) = Table::parse(&format!("{}{inserted}{}", &CLEAN[..at], &CLEAN[at + 1..])) {
            prop_assert_eq!(Table::parse(&table.to_csv()), Ok(table));
        }
    }
}
