//! A short, seeded run of the fuzz targets' checks, on mutations of sound input. `scripts/fuzz` runs them for longer.

mod readers;

use std::path::Path;

const WORDS: [&str; 14] =
    ["0", "-1", "1e308", "nan", "inf", "4294967296", "64", "\"", "[", "]", "(", ",", "\n", "\u{feff}"];

fn files(folder: &str, extension: &str) -> Vec<Vec<u8>> {
    let entries = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.retain(|path| path.to_str().unwrap().ends_with(extension));
    paths.iter().map(|path| std::fs::read(path).unwrap()).collect()
}

/// Some mutants must be taken and some refused, or the run tried little.
fn mutate(reader: fn(&[u8]) -> bool, sound: &[Vec<u8>], rounds: usize) {
    assert!(sound.iter().all(|input| reader(input)));
    let mut random = fastrand::Rng::with_seed(1);
    let is_taken = |round: &usize| {
        let mut input = sound[round % sound.len()].clone();
        for _ in 0..random.usize(1..3) {
            let start = random.usize(0..=input.len());
            let end = (start + random.usize(0..4)).min(input.len());
            let other = random.usize(0..=input.len());
            let filling = match random.usize(0..4) {
                0 => vec![random.u8(..)],
                1 => WORDS[random.usize(0..WORDS.len())].into(),
                2 => input[other..(other + 12).min(input.len())].to_vec(),
                _ => Vec::new(),
            };
            input.splice(start..end, filling);
        }
        reader(&input)
    };
    let taken = (0..rounds).filter(is_taken).count();
    assert!((rounds / 50..rounds * 49 / 50).contains(&taken), "{taken} of {rounds}");
}

#[test]
fn scenes() {
    mutate(readers::scene, &files("tests/formats/v1", ".toml"), 400);
}

#[test]
fn formulas() {
    mutate(readers::formula, &files("tests/fuzz/formulas", ".txt"), 1500);
}

#[test]
fn grammars() {
    mutate(readers::grammar, &files("tests/fuzz/grammars", ".txt"), 600);
}

#[test]
fn tables() {
    mutate(readers::table, &files("tests/fuzz/tables", ".csv"), 1500);
}

#[test]
fn species() {
    mutate(readers::species, &files("tests/fuzz/species", ".xml"), 400);
}

#[test]
fn recipes() {
    let others = [".jpg", ".gif", ".svg", ".pdf", ".mp4", ".webm", ".glb"].map(|kind| files("tests/formats/v2", kind));
    mutate(readers::recipe, &[files("tests/formats/v1", ".png"), others.concat()].concat(), 1500);
}
