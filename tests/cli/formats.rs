//! What a release stored opens in every later one, and gives the same tree.
//!
//! `tests/formats/v1` holds scenes and PNGs of format version 1, each beside a sample of its segments as `grow` lists
//! them. These files are never regenerated: if this test fails, the change breaks users' files and needs a migration.

use crate::folder::Folder;
use crate::picture::Picture;
use dendra::Scene;
use std::path::{Path, PathBuf};

fn stored(extension: &str) -> Vec<PathBuf> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/formats/v1")).unwrap();
    folder.map(|entry| entry.unwrap().path()).filter(|path| path.extension().unwrap() == extension).collect()
}

/// The sample's last row is the tree's last, which pins the count.
fn check_tree(path: &Path) {
    let segments: Vec<_> = dendra::segments(&Scene::load(path).unwrap()).unwrap().collect();
    let sample = std::fs::read_to_string(path.with_extension("csv")).unwrap();
    let rows: Vec<Vec<&str>> = sample.lines().skip(1).map(|row| row.split(',').collect()).collect();
    assert_eq!(rows.last().unwrap()[2], segments.len().to_string(), "{path:?}");
    for row in rows {
        let found = segments[row[2].parse::<usize>().unwrap() - 1];
        let labels =
            [found.tree.into(), found.generation.into(), found.id, found.parent.unwrap_or(0)].map(|label| label as f64);
        let numbers = labels.into_iter().chain(found.base).chain(found.tip).chain([found.base_width, found.tip_width]);
        let same = numbers.zip(&row).all(|(found, stored)| (found - stored.parse::<f64>().unwrap()).abs() < 1e-9);
        assert!(same && row[12] == found.leaf.to_string(), "{path:?}: {found:?}, not {row:?}");
    }
}

#[test]
fn version_1_scenes_give_their_trees() {
    let scenes = stored("toml");
    assert_eq!(scenes.len(), 7);
    for path in scenes {
        check_tree(&path);
        // Nothing that the file holds is lost on the way through.
        let (written, read) = (std::fs::read_to_string(&path).unwrap(), Scene::load(&path).unwrap().to_toml());
        let mut rest = read.lines();
        assert!(written.lines().all(|line| rest.any(|other| other == line)), "{path:?}");
    }
}

#[test]
fn version_1_recipes_give_their_trees_and_pictures() {
    let pictures = stored("png");
    assert_eq!(pictures.len(), 3);
    for path in pictures {
        check_tree(&path);
        let (folder, bytes) = (Folder::new(), std::fs::read(&path).unwrap());
        folder.write("old.png", &bytes);
        // Adapters and tiers differ in grain and at edges.
        let old = Picture::from_png(&bytes).shrunk(4);
        let blank = Picture { pixels: vec![old.pixels[0]; old.pixels.len()], ..old.clone() };
        let gap = folder.render("old.png").shrunk(4).mean_gap(&old);
        assert!(gap < (0.12 * blank.mean_gap(&old)).min(1.0), "{path:?}: {gap}");
    }
}
