//! Trees that are simple enough to measure against Weber and Penn's formulas.

use crate::scene::tests::scene;
use crate::{Scene, Segment};
use glam::{DVec3, Vec3Swizzles};
use std::f64::consts::PI;

/// Of 10 m, with a trunk 0.4 m wide and no leaves. Each level is the inside of an inline table.
fn tree(settings: &str, levels: &[&str]) -> Scene {
    let levels = String::from_iter(levels.iter().map(|level| format!("{{{level}}},")));
    let keys = "tree.rule=weber_penn tree.depth=400 tree.scale=10 tree.ratio=0.02 tree.ratio_power=1.25";
    scene("stick", &format!("{keys} tree.levels=[{levels}{{count=0,length=0}}] {settings}"))
}

fn grown(scene: &Scene) -> Vec<Segment> {
    crate::segments(scene).unwrap().collect()
}

fn chord(segment: &Segment) -> DVec3 {
    DVec3::from(segment.tip) - DVec3::from(segment.base)
}

/// Those of one segment, on an upright trunk, from the lowest.
fn limbs(scene: &Scene) -> Vec<Segment> {
    let mut limbs = Vec::from_iter(grown(scene).into_iter().filter(|segment| chord(segment).xz().length() > 1e-9));
    limbs.sort_by(|a, b| a.base[1].total_cmp(&b.base[1]));
    limbs
}

fn tips(scene: &Scene) -> Vec<DVec3> {
    grown(scene).iter().filter(|segment| segment.leaf).map(|segment| segment.tip.into()).collect()
}

#[test]
fn limbs_have_the_lengths_widths_and_angles_of_the_formulas() {
    type Profile = fn(f64) -> f64;
    let shapes: [(&str, Profile); 6] = [
        ("conical", |low| low),
        ("spherical", |low| 0.2 + 0.8 * (PI * low).sin()),
        ("hemispherical", |low| 0.2 + 0.8 * (PI * low / 2.0).sin()),
        ("cylindrical", |_| 1.0),
        ("tapered", |low| 0.5 + 0.5 * low),
        ("inverse_conical", |low| 1.0 - 0.8 * low),
    ];
    for (shape, profile) in shapes {
        let level =
            format!("count=40,bare=0.25,length=0.3,shape='{shape}',down=60,down_slope=20,rotate=100,segments=1");
        let limbs = limbs(&tree("", &["length=1,taper=0.5", &level]));
        assert_eq!(limbs.len(), 40);
        for (index, limb) in limbs.iter().enumerate() {
            let (low, length) = ((10.0 - limb.base[1]) / 7.5, chord(limb).length());
            assert!((1.0 - low - (index as f64 + 0.5) / 40.0).abs() < 0.03, "{shape}: {limb:?}");
            assert!((length - 3.0 * profile(low)).abs() < 0.05, "{shape}: {limb:?}");
            assert!((limb.base_width - 0.4 * (length / 10.0).powf(1.25)).abs() < 1e-9, "{shape}: {limb:?}");
            assert!((chord(limb).angle_between(DVec3::Y).to_degrees() - (40.0 + 40.0 * low)).abs() < 1e-6);
        }
        let rolls = limbs.windows(2).map(|pair| chord(&pair[0]).xz().angle_to(chord(&pair[1]).xz()).to_degrees());
        rolls.for_each(|roll| assert!((roll.abs() - 100.0).abs() < 0.01, "{roll}"));
    }
}

#[test]
fn a_stem_tapers_and_curves_into_an_arc_an_s_or_a_helix() {
    let stem = |keys: &str| grown(&tree("", &[&format!("length=1,{keys}")]));
    let end = |stem: &[Segment]| DVec3::from(stem.last().unwrap().tip);
    for segment in stem("segments=5,taper=0.7") {
        assert!((segment.tip_width - 0.4 * (1.0 - 0.07 * segment.tip[1])).abs() < 1e-9, "{segment:?}");
    }
    // A quarter of a circle, and two eighths that turn opposite ways.
    let (arc, radius) = (end(&stem("segments=100,curve=90")), 20.0 / PI);
    assert!((arc.y - radius).abs() < 0.06 && (arc.xz().length() - radius).abs() < 0.06, "{arc}");
    let ogee = end(&stem("segments=100,curve=45,curve_back=-45"));
    assert!((ogee.y - radius * 2f64.sqrt()).abs() < 0.06, "{ogee}");
    assert!((ogee.xz().length() - radius * (2.0 - 2f64.sqrt())).abs() < 0.1, "{ogee}");
    let helix = stem("segments=4,helix=40");
    let length = helix.iter().map(|segment| chord(segment).length()).sum::<f64>();
    assert!(end(&helix).distance(10.0 * DVec3::Y) < 0.5, "{}", end(&helix));
    assert!((length * 40f64.to_radians().cos() / 10.0 - 1.0).abs() < 0.05, "{length}");
}

#[test]
fn splits_give_their_count_of_clones_whole_or_in_the_mean() {
    let count = |settings: &str, keys: &str| tips(&tree(settings, &[&format!("length=1,split_angle=30,{keys}")])).len();
    assert_eq!(count("tree.base_splits=3", "segments=3"), 4);
    assert_eq!(count("", "segments=4,splits=1"), 8);
    assert_eq!(count("tree.base_splits=2", "segments=3,splits=1"), 6);
    let all = (0..2000).map(|seed| count(&format!("tree.seed={seed}"), "segments=2,splits=0.3")).sum::<usize>();
    assert!((all as f64 / 2000.0 - 1.3).abs() < 0.04, "{all}");
}

#[test]
fn attraction_lifts_a_limb_or_makes_it_weep() {
    let rise = |attraction: f64| {
        let level = format!("count=1,length=0.3,shape='cylindrical',down=90,segments=8,attraction={attraction}");
        let limb = limbs(&tree("", &["length=1", &level]));
        limb.iter().map(|segment| chord(segment).y).sum::<f64>()
    };
    assert!(rise(0.0).abs() < 1e-9 && rise(1.0) > 1.0 && rise(-1.0) < -1.0 && rise(3.0) > rise(1.0));
}

#[test]
fn pruning_cuts_limbs_back_to_the_envelope() {
    let levels = ["length=1", "count=60,bare=0.2,length=0.9,shape='cylindrical',down=90,segments=1"];
    let [whole, half] = [1.0, 0.5]
        .map(|prune| limbs(&tree(&format!("tree.prune={prune} tree.prune_width=0.3 tree.prune_powers=1,1"), &levels)));
    assert_eq!((whole.len(), half.len()), (60, 60));
    for (whole, half) in whole.iter().zip(&half) {
        // Two cones, which meet at a height of 6 m.
        let (radius, length) = (3.0 * (1.0 - (whole.base[1] - 6.0).abs() / 4.0), chord(whole).length());
        assert!(length < radius + 0.05 && length > 0.85 * radius, "{length} in {radius}");
        assert!((chord(half).length() - length.midpoint(9.0)).abs() < 1e-9);
    }
}

#[test]
fn twigs_go_on_past_the_last_level_down_to_any_length() {
    let count = |least: f64| {
        let twigs = "[{length=1},{count=9,length=0.1,shape='cylindrical',down=50,split_angle=40}]";
        tips(&tree(&format!("tree.min_length={least} tree.levels={twigs}"), &[""])).len() as f64
    };
    // A crown's area stays the same.
    assert!((count(0.01) / count(0.1) / 100.0 - 1.0).abs() < 0.25, "{} and {}", count(0.01), count(0.1));
}

#[test]
fn keys_that_make_no_tree_are_refused_by_name() {
    for (levels, words) in [
        ("{ count = 0 }, { length = 0 }", "number of trunks"),
        ("{ length = 0 }, { length = 0 }", "leaves no trunk"),
        ("{}, {}", "set tree.min_length"),
        ("{ segments = 100, helix = 30 }, { length = 0 }", "fewer segments"),
    ] {
        let error = Scene::from_toml(&format!("[tree]\nrule = 'weber_penn'\nlevels = [{levels}]")).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}
