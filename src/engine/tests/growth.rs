//! What the GPU grows, read back, against the f64 rules.

use super::*;
use crate::engine::oracle::compare;
use crate::engine::plan::forecast::Detail;

/// Each scene once with room to spare, and once with so little that every generation splits.
fn check(scenes: impl IntoIterator<Item = (Scene, Option<usize>)>) {
    let mut renderer = renderer();
    for (scene, count) in scenes {
        for cramped in [false, true] {
            renderer.budget.cramped = cramped;
            let grown = compare(&mut renderer, &scene.0, Detail::Exact)
                .unwrap_or_else(|error| panic!("{error}\n{}", scene.to_toml()))
                .strokes;
            assert!(grown > 0, "{}", scene.to_toml());
            assert!(count.is_none_or(|count| grown == count), "{grown} segments, not {count:?}");
        }
    }
}

#[test]
fn branching_trees_equal_the_rule() {
    check([
        (scene("tapered", ""), Some(127)),
        (scene("tripod", "camera.projection=perspective camera.pitch=20"), Some(364)),
        (scene("canopy", "tree.depth=9"), Some(1023)),
        (scene("winter", "tree.depth=4 motion.time=0.3 picture.size=400x300"), None),
    ]);
}

#[test]
fn the_other_rules_equal_theirs() {
    let sparks = "tree.trees=3 tree.split=3 tree.prune=0.05*y tree.seg_col=x*tree_random+rnorm(1) tree.seg_wid=1+sin(y)+random+runif(1)";
    check([
        (scene("acacia", "motion.time=0.6"), Some(1023)),
        (scene("pine", ""), Some(1176)),
        (scene("bezier", "camera.frame=auto"), None),
        (scene("flametree", sparks), None),
    ]);
}

/// Between them these have every feature of the rule's shader.
#[test]
fn weber_and_penns_trees_equal_the_rule() {
    let mut tangle = Scene::load(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fuzz/species/tangle.xml")).unwrap();
    tangle.set("motion.time", "0.4").unwrap().set("picture.size", "400x300").unwrap();
    let oak = "tree.min_length=0.5 tree.levels.1.count=6 tree.levels.2.count=4 picture.size=400x300 motion.time=0.2";
    check([(tangle, None), (scene("oak", oak), None)]);
}

#[test]
fn foliage_lights_snow_and_partial_growth_equal_their_twins() {
    let mut renderer = renderer();
    for (name, settings, least_sprites) in [
        ("moonlit", "tree.depth=6 leaves.count=3 leaves.below=0.3 motion.time=0.4", 300),
        ("christmas", "tree.depth=4 lights.chance=0.3 lights.generations=1,4 motion.time=0.2", 1000),
        ("winter", "tree.depth=5 forest.rows=0", 0),
        ("blossom", "tree.depth=6 motion.growth=0.8", 100),
        ("fern", "tree.depth=5 leaves.shape=maple motion.growth=0.55", 5),
        ("pine", "motion.growth=0.93", 200),
        ("bezier", "tree.min_radius=2 motion.growth=0.9", 1),
        ("flametree", "look.style=nativeflora tree.trees=2 motion.growth=0.95", 30),
        ("flametree", "look.style=voronoi", 64),
    ] {
        let scene = scene(name, &format!("picture.size=400x300 {settings}"));
        let compared =
            compare(&mut renderer, &scene.0, Detail::Exact).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert!(compared.strokes > 10 && compared.sprites >= least_sprites, "{name}: {compared:?}");
    }
}

/// The host samples the ancestors of a deep zoom, so it must choose the children that the GPU would.
#[test]
fn sampled_paths_follow_the_same_children_with_the_same_weights() {
    let mut renderer = renderer();
    for (name, settings) in [("moonlit", ""), ("canopy", "tree.depth=16"), ("pine", "tree.depth=8"), ("oak", "")] {
        let scene = scene(name, &format!("picture.size=160x90 {settings}"));
        let compared =
            compare(&mut renderer, &scene.0, Detail::Draft(2e4)).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert!(compared.sampled > 1000, "{name}: {compared:?}");
    }
}

#[test]
fn twigs_far_below_a_pixel_equal_the_rule() {
    let mut renderer = renderer();
    assert_eq!(
        compare(&mut renderer, &scene("canopy", "tree.depth=14 picture.size=48x27").0, Detail::Exact).unwrap().strokes,
        32_767
    );
    let children = "[{turn=[10,40],length=[0.6,0.8],width=[0.6,0.8]},{turn=-30,length=0.7}]";
    let uneven = format!(
        "tree.depth=14 picture.size=48x27 tree.taper=0.9 tree.min_length=0.008 tree.kinds.0.alternatives.0.children={children}"
    );
    assert!(compare(&mut renderer, &scene("canopy", &uneven).0, Detail::Exact).unwrap().strokes > 10_000);
}

#[test]
fn a_single_path_stays_true_past_the_word_sizes() {
    let path = |depth: usize| {
        (
            scene("flametree", &format!("tree.split=1 tree.scale=0.99,1 tree.angle=-9,2,8 tree.depth={depth}")),
            Some(depth + 1),
        )
    };
    check([31, 32, 33, 63, 64, 65, 1000].map(path));
}

#[test]
fn random_scenes_equal_their_rules() {
    check((0..8).map(|seed| (random_scene(seed), None)));
}

#[test]
fn every_segment_is_counted_once_however_the_picture_is_tiled() {
    let mut renderer = Renderer::new(&Options { tile: Some(100), ..Options::default() }).unwrap();
    renderer.render(&scene("canopy", "tree.depth=18 picture.exact=true picture.size=480x270")).unwrap();
    assert_eq!(renderer.stats.segments, (1 << 19) - 1);
}

#[test]
fn twigs_of_several_kinds_grow_every_segment_once() {
    let (mut renderer, scene) = (
        renderer(),
        scene(
            "christmas",
            "forest.rows=0 lights.chance=0 lighting.strength=0 tree.min_length=0.012 picture.exact=true picture.size=320x400",
        ),
    );
    renderer.render(&scene).unwrap();
    assert!(
        renderer.stats.segments.abs_diff(crate::segments(&scene).unwrap().count() as u64) < 20,
        "{:?}",
        renderer.stats
    );
}
