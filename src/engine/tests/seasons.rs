//! One tree through the year, and the kinds of bark.

use super::*;
use crate::engine::marks::instances::Shape;
use crate::engine::marks::mark::Mark;
use crate::engine::marks::{Marker, fallen};
use crate::engine::oracle::compare;
use crate::engine::plan::forecast::Detail;
use std::collections::BTreeSet;

/// Few and large leaves.
const COARSE: &str = "picture.size=200x150 tree.min_length=0.3 leaves.size=0.3,0.4 leaves.count=2 forest.trees=[] \
                      tree.levels.1.count=8 tree.levels.2.count=5";

fn marker(preset: &str, season: &str) -> Marker {
    let scene = world(preset, &format!("{COARSE} picture.size=800x600 sky.season={season}"));
    Marker::of(View::of(&scene.0.at_its_hour()).unwrap())
}

/// The seeds of its leaves, flowers and balls.
fn foliage(preset: &str, season: &str) -> [BTreeSet<u32>; 3] {
    foliage_of(&marker(preset, season))
}

fn foliage_of(marker: &Marker) -> [BTreeSet<u32>; 3] {
    let mut found = <[BTreeSet<u32>; 3]>::default();
    crate::tree::census::census(&marker.view.grower, marker.view.roots(), usize::MAX, |node, _| {
        marker.marks(node, &mut |mark| {
            if let Mark::Leaf(leaf) = mark {
                found[usize::from(leaf.shape == Shape::Flower) + 2 * usize::from(leaf.shape == Shape::Ball)]
                    .insert(leaf.seed);
            }
        });
        true
    });
    found
}

#[test]
fn an_arbaro_file_has_its_count_of_leaves() {
    let brush = Scene::load(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fuzz/species/bottlebrush.xml")).unwrap();
    assert_eq!(foliage_of(&Marker::of(View::of(&brush.0).unwrap()))[0].len(), 20 * 6);
}

#[test]
fn a_cherry_blooms_fruits_and_drops_its_leaves_one_by_one_and_a_spruce_keeps_its_needles() {
    let [blossom, green, fruit, snow] = ["blossom", "green", "fruit", "snow"].map(|season| foliage("cherry", season));
    assert!(blossom[1].len() > blossom[0].len() && blossom[2].is_empty());
    assert!(green[0].len() > 300 && green[1].is_empty() && green[2].is_empty());
    assert!(!fruit[2].is_empty() && fruit[2].is_subset(&green[0]));
    assert!(snow.iter().all(BTreeSet::is_empty));
    let autumn = ["0.79", "0.82", "0.85", "0.88"].map(|season| foliage("cherry", season)[0].clone());
    assert!(autumn.windows(2).all(|pair| pair[1].is_subset(&pair[0]) && (1..pair[0].len()).contains(&pair[1].len())));

    let [summer, winter] = ["summer", "winter"].map(|season| foliage("spruce", season));
    assert!(summer[2].len() < winter[2].len() && winter[0].len() > summer[0].len() / 3);
    assert_eq!(&winter[0] | &winter[2], &summer[0] | &summer[2]);
}

#[test]
fn loose_leaves_are_leaves_and_come_only_in_their_season() {
    let loose = |preset: &str, season: &str| fallen::marks(&marker(preset, season));
    let autumn = loose("maple", "leaf-fall");
    assert!(autumn.iter().all(|mark| matches!(mark, Mark::Leaf(leaf) if leaf.shape == Shape::Leaf)));
    let in_air = fallen::in_air(&marker("maple", "leaf-fall")).len();
    assert!(in_air > 100 && autumn.len() > 5 * in_air, "{in_air} of {}", autumn.len());
    assert!(loose("maple", "summer").is_empty() && loose("spruce", "leaf-fall").is_empty());
}

#[test]
fn the_gpu_dresses_a_tree_as_its_twin_does() {
    let mut renderer = renderer();
    for (preset, season) in [("cherry", "0.37"), ("cherry", "0.7"), ("cherry", "0.84"), ("spruce", "snow")] {
        let mut document = scene(preset, &format!("{COARSE} picture.size=600x600 sky.season={season}")).0.at_its_hour();
        document.air.leaves = 0;
        let compared = compare(&mut renderer, &document, Detail::Exact).unwrap_or_else(|error| panic!("{error}"));
        assert!(compared.sprites > 50, "{preset} at {season}: {compared:?}");
    }
}

#[test]
fn the_crown_and_the_land_follow_the_year() {
    let mut renderer = renderer();
    let [summer, autumn, winter] = ["summer", "colour", "snow"].map(|season| {
        let picture =
            renderer.render(&world("maple", &format!("{COARSE} camera.shift=0 sky.season={season}"))).unwrap();
        let count = |part: Image, test: fn([u8; 4]) -> bool| pixel_centers(&part).filter(|(_, at)| test(*at)).count();
        let (crown, land) = (|| picture.crop(50, 0, 100, 100), picture.crop(0, 140, 200, 10));
        let green = count(crown(), |[red, green, blue, _]| green > red && green / 4 > blue / 3);
        let red = count(crown(), |[red, green, ..]| red / 3 > green / 2);
        [green, red, count(land, |[red, _, blue, _]| red.min(blue) > 100)]
    });
    assert!(summer[0] > 300 && summer[1] < 50 && summer[2] < 50, "{summer:?}");
    assert!(autumn[0] < summer[0] / 2 && autumn[1] > 100, "{autumn:?}");
    assert!(winter[0] < 50 && winter[2] > 1500, "{winter:?}");
}

/// The trunk fills the picture. Its patterns are told apart by the way that they run.
#[test]
fn furrows_run_along_a_trunk_and_a_birchs_marks_across_it_and_a_beech_is_smooth() {
    let mut renderer = renderer();
    let trunk = "picture.size=160x160 tree.levels=[{length=1,taper=0,segments=8},{count=0,length=0}] tree.ratio=0.04 \
                 tree.flare=0 camera.zoom=10 camera.shift=0 leaves.shape=none forest.trees=[] wood.color=#a0a0a0 wood.grain=1";
    let [furrowed, papery, smooth] = ["furrowed", "papery", "smooth"].map(|pattern| {
        let bark = renderer.render(&scene("birch", &format!("{trunk} wood.pattern={pattern}"))).unwrap();
        [(2, 0), (0, 2)].map(|(x, y)| {
            let (here, there) = (bark.crop(50, 0, 60, 150), bark.crop(50 + x, y, 60, 150));
            10f64.powf(-here.psnr(&there) / 20.0)
        })
    });
    assert!(furrowed[0] > 1.5 * furrowed[1] && papery[1] > 1.5 * papery[0], "{furrowed:?} and {papery:?}");
    assert!(smooth[0] < 0.5 * furrowed[0] && smooth[1] < 0.5 * papery[1], "{smooth:?}");
}
