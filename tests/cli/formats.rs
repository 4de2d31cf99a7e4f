//! What a release stored opens in every later one, and gives the same tree.
//!
//! `tests/formats/` holds scenes and files with recipes of each format version, each beside a sample of its segments as `grow` lists
//! them. These files are never regenerated: if this test fails, the change breaks users' files and needs a migration.

use crate::folder::Folder;
use crate::picture::Picture;
use dendra::Scene;
use std::path::{Path, PathBuf};

fn stored(version: u32, extension: &str) -> Vec<PathBuf> {
    let folder = std::fs::read_dir(format!("{}/tests/formats/v{version}", env!("CARGO_MANIFEST_DIR"))).unwrap();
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
fn stored_scenes_give_their_trees() {
    let scenes = [stored(1, "toml"), stored(2, "toml"), stored(3, "toml")].concat();
    assert_eq!(scenes.len(), 17);
    for path in scenes {
        check_tree(&path);
        // Nothing that the file holds is lost on the way through.
        let (written, read) = (std::fs::read_to_string(&path).unwrap(), Scene::load(&path).unwrap().to_toml());
        let mut rest = read.lines();
        let mut keys = written.lines().filter(|line| !line.starts_with("version"));
        assert!(keys.all(|line| rest.any(|other| other == line)), "{path:?}");
    }
}

#[test]
fn stored_recipes_give_their_trees_and_pictures() {
    let pictures = [stored(1, "png"), stored(2, "png"), stored(3, "png")].concat();
    assert_eq!(pictures.len(), 10);
    for path in pictures {
        check_tree(&path);
        let (folder, bytes) = (Folder::new(), std::fs::read(&path).unwrap());
        folder.write("old.png", &bytes);
        // Adapters and tiers differ in grain and at edges.
        let old = Picture::from_png(&bytes).shrunk(4);
        let blank = Picture { pixels: vec![old.pixels[0]; old.pixels.len()], ..old.clone() };
        let gap = folder.render("old.png").shrunk(4).mean_gap(&old);
        // Version 1 cast no shadows.
        let allowed = if path.ends_with("v1/recipe-leafy.png") {
            0.2 * blank.mean_gap(&old)
        } else {
            // Shadows are sampled, and in a dive each sample falls on a leaf of several pixels.
            (0.12 * blank.mean_gap(&old)).min(if path.ends_with("v2/recipe-dive.png") { 3.5 } else { 1.0 })
        };
        assert!(gap < allowed, "{path:?}: {gap}, over {allowed}");
    }
}

#[test]
fn every_other_stored_kind_gives_its_tree() {
    let files = ["jpg", "gif", "svg", "pdf", "mp4", "webm", "glb"].map(|extension| stored(2, extension)).concat();
    assert_eq!(files.len(), 7);
    files.iter().for_each(|path| check_tree(path));
}

#[test]
fn a_version_1_scene_that_names_no_light_keeps_it_at_the_upper_left() {
    for (head, direction) in [("", "[-1, 1, 0.3]"), ("version = 1", "[-1, 1, 0.3]"), ("version = 2", "\"auto\"")] {
        let read = Scene::from_toml(&format!("{head}\n[moon]\nsize = 0.1")).unwrap().to_toml();
        assert!(read.contains("version = 3") && read.contains(&format!("direction = {direction}\n")), "{read}");
    }
}
