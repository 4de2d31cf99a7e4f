//! The f64 rules against the published figures of the original programs.

use super::*;
use crate::rule::Ornament;
use crate::scene::tests::{random_scene, scene};
use crate::{Scene, Segment};
use std::collections::HashSet;

fn segments(scene: &Scene) -> Vec<Segment> {
    segments::Segments::new(Grower::new(&scene.0), 1.0).collect()
}

fn nodes(grower: &Grower) -> Vec<Node> {
    let mut all = Vec::new();
    census::census(grower, grower.roots(), usize::MAX, |node, _| {
        all.push(*node);
        true
    });
    all
}

fn tips(segments: &[Segment], axis: usize) -> Vec<f64> {
    segments.iter().filter(|segment| segment.leaf).map(|segment| segment.tip[axis]).collect()
}

fn all_tips(segments: &[Segment], axis: usize) -> Vec<f64> {
    segments.iter().map(|segment| segment.tip[axis]).collect()
}

fn least(values: Vec<f64>) -> f64 {
    values.into_iter().fold(f64::MAX, f64::min)
}

fn greatest(values: Vec<f64>) -> f64 {
    values.into_iter().fold(f64::MIN, f64::max)
}

fn mean(values: Vec<f64>) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// Over 300 seeds, each measure's mean is within a quarter of a deviation (plus `slack` of itself) of the figure, and
/// its deviation within a quarter of the figure's.
fn check_figures<const N: usize>(
    base: Scene,
    slack: f64,
    figures: [(f64, f64); N],
    measure: impl Fn(&Scene) -> [f64; N],
) {
    let mut scene = base;
    let runs: Vec<[f64; N]> = (0..300)
        .map(|seed| {
            scene.0.tree.common.seed = seed;
            measure(&scene)
        })
        .collect();
    for (index, (figure, deviation)) in figures.into_iter().enumerate() {
        let middle = mean(runs.iter().map(|run| run[index]).collect());
        let spread = mean(runs.iter().map(|run| (run[index] - middle).powi(2)).collect()).sqrt();
        assert!(
            (middle - figure).abs() <= 0.25 * deviation + slack * figure.abs(),
            "figure {index}: {middle}, not {figure}"
        );
        assert!((spread / deviation - 1.0).abs() <= 0.25, "figure {index}: deviation {spread}, not {deviation}");
    }
}

#[test]
fn the_regular_trees_have_their_counts_and_spans() {
    let stick = [-1.22158, 1.22158, 0.87052, 2.09351];
    for (name, count, span) in
        [("stick", 127, stick), ("tapered", 127, stick), ("tripod", 364, [-0.92141, 1.15549, 0.92535, 1.98984])]
    {
        let all = segments(&scene(name, ""));
        assert_eq!(all.len(), count, "{name}");
        let found = [
            least(all_tips(&all, 0)),
            greatest(all_tips(&all, 0)),
            least(all_tips(&all, 1)),
            greatest(all_tips(&all, 1)),
        ];
        // The tripod's original rounds its direction to three digits.
        let tolerance = if name == "tripod" { 1e-3 } else { 1e-5 };
        assert!(found.iter().zip(span).all(|(found, figure)| (found - figure).abs() < tolerance), "{name}: {found:?}");
    }
}

#[test]
fn widths_taper_to_their_floor() {
    for segment in segments(&scene("tapered", "")) {
        let base = (0.1 * 0.7f64.powi(segment.generation as i32)).max(0.01);
        assert!(
            (segment.base_width - base).abs() < 1e-12 && (segment.tip_width - (0.7 * base).max(0.01)).abs() < 1e-12
        );
    }
}

#[test]
fn canopy_turns_and_shrinks_as_defined() {
    let grower = Grower::new(&scene("canopy", "tree.depth=10").0);
    let mut turns = Vec::new();
    for parent in nodes(&grower) {
        for (child, side) in grower.children(&parent).zip([1.0, -1.0]) {
            turns.push(side * parent.heading.truncate().angle_to(child.heading.truncate()).to_degrees());
            assert!(
                (child.length / parent.length - 0.75).abs() < 1e-12
                    && (child.width / child.length - 0.08).abs() < 1e-12
            );
        }
    }
    assert!(least(turns.clone()) >= 17.0 && least(turns.clone()) < 17.1 && greatest(turns.clone()) <= 33.0);
    assert!((mean(turns) - 25.0).abs() < 0.3);
    assert!((survey::Survey::new(&scene("canopy", "").0).unwrap().total() / 8_388_607.0 - 1.0).abs() < 0.01);
}

#[test]
fn the_left_path_of_endless_ends_at_its_point() {
    let grower = Grower::new(&scene("endless", "").0);
    let end = (0..200).fold(grower.roots()[0], |node, _| grower.child(&node, 0));
    assert!(end.base.distance(DVec3::new(-0.766_736_689_006_105_7, 1.023_036_285_064_552, 0.0)) < 2e-15);
}

#[test]
fn acacia_matches_its_figures() {
    check_figures(
        scene("acacia", ""),
        0.0,
        [(-2.548, 0.077), (2.836, 0.038), (4.088, 0.016), (0.715, 0.119)],
        |scene| {
            let all = segments(scene);
            assert_eq!(all.len(), 1023);
            [
                least(all_tips(&all, 0)),
                greatest(all_tips(&all, 0)),
                greatest(all_tips(&all, 1)),
                mean(all_tips(&all, 0)),
            ]
        },
    );
}

#[test]
fn pine_matches_its_figures() {
    let counts = std::cell::Cell::new([0.0f64; 3]);
    check_figures(scene("pine", ""), 0.05, [(31.7, 1.2), (15.6, 0.8)], |scene| {
        let (all, grower) = (segments(scene), Grower::new(&scene.0));
        assert_eq!(all.len(), 1176);
        for node in nodes(&grower) {
            assert!(node.side.dot(node.heading).abs() < 1e-12 && (node.side.length() - 1.0).abs() < 1e-12);
            grower.rule.ornaments(&node, &[], &mut |ornament| {
                let mut sums = counts.get();
                sums[match ornament {
                    Ornament::Bauble(light) if light.is_light => 1 + usize::from(light.color.rgba[2] == 0),
                    _ => 0,
                }] += 1.0 / 300.0;
                counts.set(sums);
            });
        }
        [
            greatest(all_tips(&all, 1)),
            greatest(all.iter().map(|segment| segment.tip[0].hypot(segment.tip[2])).collect()),
        ]
    });
    let counts = counts.get();
    assert!(counts.iter().zip([54.3, 145.0, 145.0]).all(|(count, figure)| (count - figure).abs() < 2.0), "{counts:?}");
}

#[test]
fn bezier_matches_its_figures() {
    check_figures(scene("bezier", ""), 0.0, [(380.0, 37.0), (229.0, 21.0), (854.0, 82.0)], |scene| {
        let all = segments(scene);
        [all.len() as f64, tips(&all, 1).len() as f64, greatest(all_tips(&all, 1))]
    });
}

#[test]
fn flametree_matches_its_figures() {
    check_figures(
        scene("flametree", "tree.shift_x=0"),
        0.0,
        [(4.146, 0.520), (-0.724, 0.456), (3.269, 0.354)],
        |scene| {
            let all = segments(scene);
            assert_eq!(all.len(), 127);
            assert_eq!([all[0].base, all[0].control, all[0].tip], [[0.0; 3], [0.0, 0.5, 0.0], [0.0, 1.0, 0.0]]);
            assert!((all[0].base_width / WIDTH_UNIT - 4.669_656).abs() < 1e-6);
            [greatest(all_tips(&all, 1)), mean(tips(&all, 0)), mean(tips(&all, 1))]
        },
    );
}

#[test]
fn sparks_see_the_shifts_before_them_and_prune_sees_none() {
    let plain = segments(&scene("flametree", "tree.shift_x=0"));
    let shifted = segments(&scene("flametree", "tree.shift_x=y tree.shift_y=x tree.seg_wid=y"));
    for (plain, shifted) in plain.iter().zip(&shifted) {
        let x = plain.tip[0] + plain.tip[1];
        assert!((shifted.tip[0] - x).abs() < 1e-12 && (shifted.tip[1] - plain.tip[1] - x).abs() < 1e-12);
        assert!((shifted.tip_width / WIDTH_UNIT - shifted.tip[1]).abs() < 1e-9);
    }
    for segment in segments(&scene("flametree", "tree.shift_y=100 tree.prune=y>2.5")) {
        assert_eq!(segment.leaf, segment.generation == 6 || segment.tip[1] > 102.5);
    }
}

#[test]
fn a_deeper_tree_starts_with_the_shallower_one() {
    // An L-system's depth rewrites all of it.
    for (name, _) in Scene::presets().filter(|(name, _)| !Grower::new(&scene(name, "").0).traits.jointed) {
        let shape = |depth: u32| -> Vec<_> {
            let all = segments(&scene(name, &format!("tree.depth={depth}")));
            all.iter()
                .filter(|segment| segment.generation <= 4)
                .map(|segment| (segment.base, segment.tip, segment.base_width))
                .collect()
        };
        assert_eq!(shape(4), shape(5), "{name}");
    }
}

#[test]
fn no_two_subtrees_are_clones() {
    let mut seen = HashSet::new();
    for seed in [0, 1, 1 << 32, u64::MAX] {
        let grower = Grower::new(&scene("canopy", &format!("tree.depth=14 tree.seed={seed}")).0);
        for node in nodes(&grower).iter().filter(|node| node.generation <= 12) {
            let turn = |parent: &Node, child: &Node| (parent.heading.angle_between(child.heading) * 1e7).round() as i64;
            let turns: Vec<i64> = grower
                .children(node)
                .flat_map(|child| [turn(node, &child), turn(&child, &grower.child(&child, 0))])
                .collect();
            assert!(seen.insert(turns), "seed {seed}, generation {}", node.generation);
        }
    }
}

#[test]
fn paths_that_part_early_stay_apart_past_any_word_size() {
    let follow = |first: u32, depth: u32| (1..depth).fold(Key::root(1).child(first), |key, _| key.child(0));
    assert!([31, 32, 33, 63, 64, 65, 1000].into_iter().all(|depth| follow(0, depth) != follow(1, depth)));
}

#[test]
fn reach_holds_every_descendant() {
    let presets = Scene::presets().map(|(name, _)| scene(name, "tree.depth=5 motion.time=0.3"));
    for scene in presets.chain((0..60).map(random_scene)).filter(|scene| !scene.0.tree.settings().is_warped()) {
        let grower = Grower::new(&scene.0);
        let (reach, rule) = (grower.rule.reach(grower.depth), &grower.rule);
        let widest = |node: &Node| rule.widths(node).into_iter().fold(0.0, f64::max);
        for root in nodes(&grower).into_iter().step_by(7) {
            let (bound, size) = (reach[root.generation as usize], rule.size(&root) * (1.0 + 1e-9));
            census::census(&grower, vec![root], usize::MAX, |node, _| {
                assert!(
                    grower.points(node).iter().all(|point| point.distance(root.base) <= bound.span * size + 1e-12),
                    "{}",
                    scene.to_toml()
                );
                assert!(
                    node.length <= bound.longest * size && widest(node) <= bound.widest * widest(&root) * (1.0 + 1e-9),
                    "{}",
                    scene.to_toml()
                );
                true
            });
        }
    }
}

#[test]
fn wind_moves_twigs_keeps_them_attached_and_loops() {
    for name in ["tapered", "acacia", "flametree"] {
        let at = |time: f64| segments(&scene(name, &format!("motion.time={time}")));
        let moved = |a: &[Segment], b: &[Segment]| {
            greatest(a.iter().zip(b).map(|(a, b)| DVec3::from(a.tip).distance(b.tip.into())).collect())
        };
        let (rest, swayed) = (at(0.0), at(0.3));
        assert!(moved(&rest, &swayed) > 0.02, "{name}");
        assert!(moved(&rest, &at(0.999_99)) < 1e-3 && moved(&swayed, &at(1.3)) < 1e-9, "{name}");
        for segment in &swayed {
            assert!(
                segment
                    .parent
                    .is_none_or(|id| DVec3::from(swayed[id as usize - 1].tip).distance(segment.base.into()) < 1e-12)
            );
        }
    }
}

#[test]
fn a_sampled_survey_finds_the_edges_and_the_count() {
    let scene = scene("flametree", "tree.depth=18 tree.prune=0.02");
    let (survey, all) = (survey::Survey::new(&scene.0).unwrap(), segments(&scene));
    assert!(
        all.len() > 300_000 && (survey.total() / all.len() as f64 - 1.0).abs() < 0.1,
        "{} of {}",
        survey.total(),
        all.len()
    );
    let edges = [least(all_tips(&all, 0)), greatest(all_tips(&all, 0)), greatest(all_tips(&all, 1))];
    let found = [survey.outline[0].x, survey.outline[1].x, survey.outline[1].y];
    assert!(found.iter().zip(edges).all(|(found, edge)| (found - edge).abs() < 0.1), "{found:?}, not {edges:?}");
}

/// One tip in 5000 starts a subtree of 2^46 segments. A sample meets none, so the tree seems small enough to walk whole.
#[test]
fn a_survey_ends_though_its_estimate_is_far_too_low() {
    let pair = |kind| {
        format!("[{{ turn = 30, length = 0.7, kind = '{kind}' }}, {{ turn = -30, length = 0.7, kind = '{kind}' }}]")
    };
    let (crown, burst) = (pair("crown"), pair("burst"));
    let text = format!(
        "[tree]\ndepth = 60\n\
         [[tree.kinds]]\nname = 'crown'\nalternatives = [{{ until = 13, children = {crown} }}, \
         {{ from = 14, children = [] }}, {{ from = 14, weight = 2e-4, children = {burst} }}]\n\
         [[tree.kinds]]\nname = 'burst'\nalternatives = [{{ children = {burst} }}]"
    );
    let mut scene = Scene::from_toml(&text).unwrap();
    let is_misjudged = |seed: u64| {
        scene.0.tree.common.seed = seed;
        let estimate = survey::Survey::new(&scene.0).unwrap().total();
        estimate < 1e5 && segments::Segments::new(Grower::new(&scene.0), 1.0).nth(100_000).is_some()
    };
    assert!((0..8).any(is_misjudged));
}

#[test]
fn a_wide_fan_costs_a_census_no_more_than_a_narrow_one() {
    let grown = |split: u32| {
        let scene = scene("flametree", &format!("tree.depth=12 tree.split={split}"));
        let (grower, mut children) = (Grower::new(&scene.0), 0);
        census::census(&grower, grower.roots(), 1024, |node, _| {
            children += grower.child_count(node);
            true
        });
        children
    };
    assert!(grown(64) < grown(8) * 3 / 2, "{} against {}", grown(64), grown(8));
}
