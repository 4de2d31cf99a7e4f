//! A world's further trees.

use super::worlds::{hit, land_of, pole};
use super::*;
use glam::Vec3Swizzles;

fn is_red(image: &Image, point: DVec2) -> bool {
    let [red, green, blue, _] = image.pixel(point.x as u32, point.y as u32);
    red > 30 && red / 2 > green.max(blue)
}

/// A kind that is a blue pole, three units high.
const BLUE_POLE: &str = "wood={color='blue',caps='flat',roots=0},tree={depth=1,length=3,width=0.3,taper=1,\
                         kinds=[{alternatives=[{children=[{turn=1,roll=40,length=0.001}]}]}]}";

#[test]
fn a_trunk_meets_the_land_from_any_direction_and_the_land_hides_it() {
    let mut renderer = renderer();
    let places = [DVec2::new(1.7, 0.4), DVec2::new(-1.1, -2.3), DVec2::new(-0.9, 1.9)];
    let trees = places.map(|place| format!("{{at=[{},{}]}}", place.x, place.y)).join(",");
    let (mut open, mut hidden) = (0, 0);
    for orbit in ["0,0", "90,0", "200,0", "300,0", "40,15", "160,35"] {
        let view = format!("camera.margin=2 picture.size=480x240 camera.orbit={orbit}");
        let scene = pole(&format!("wood.color=red land.swell=2 forest.trees=[{trees}] {view}"));
        let (image, land, (project, camera)) = (renderer.render(&scene).unwrap(), land_of(&scene), projector(&scene));
        let eye = camera.framing.eye().unwrap() / land.unit;
        for place in places {
            let at = |height: f64| DVec3::new(place.x, land.height(place) + height, place.y);
            let is_hidden =
                |point: DVec3| hit(&land, eye, point - eye).is_some_and(|hit| hit.distance(eye) < point.distance(eye));
            let pixel = |height: f64| project((at(height) * land.unit).into());
            if pixel(-0.12).cmpgt(DVec2::ZERO).all() && pixel(-0.12).cmplt(DVec2::new(480.0, 240.0)).all() {
                assert!(!is_red(&image, pixel(-0.12)), "{place} from {orbit}");
                if !is_hidden(at(0.015)) {
                    assert!(is_red(&image, pixel(0.04)), "{place} from {orbit}");
                    open += 1;
                } else if is_hidden(at(0.09)) {
                    assert!(!is_red(&image, pixel(0.05)), "{place} from {orbit}");
                    hidden += 1;
                }
            }
        }
    }
    assert!(open >= 6 && hidden >= 2, "{open} and {hidden}");
}

#[test]
fn a_forest_has_its_count_and_its_shares_and_stands_on_dry_land() {
    let kinds = format!("forest.kinds=[{{share=0.2,{BLUE_POLE}}},{{share=0.5,{BLUE_POLE}}}]");
    let trees = |count: u32| {
        let scene = pole(&format!("land.shape=lake forest.count={count} forest.spacing=8 {kinds}"));
        (Setup::new(&scene.0, None).unwrap().world.as_ref().unwrap().trees.clone(), land_of(&scene))
    };
    let ((many, land), (few, _)) = (trees(20_000), trees(100));
    assert_eq!((many.len(), few.len()), (20_000, 100));
    assert!(few.iter().zip(&many).all(|(a, b)| (a.foot, a.kind) == (b.foot, b.kind)));
    let feet = many.iter().map(|tree| tree.foot / land.unit);
    assert!(
        feet.into_iter().all(|foot| (foot.y - land.height(foot.xz())).abs() < 1e-9 && foot.y > land.water().unwrap())
    );
    for (kind, share) in [(0, 0.3), (1, 0.2), (2, 0.5)] {
        let found = many.iter().filter(|tree| tree.kind == kind).count() as f64 / 2e4;
        assert!((found - share).abs() < 0.04, "kind {kind}: {found}");
    }
}

#[test]
fn each_further_tree_has_its_own_seed() {
    let view = View::of(&world("grove", "forest.count=30 forest.size=1 camera.orbit=0,80 camera.zoom=0.05").0).unwrap();
    let turns = view.roots().into_iter().map(|root| view.grower.children(&root).next().unwrap().heading.x.to_bits());
    assert_eq!(turns.collect::<std::collections::BTreeSet<_>>().len(), 31);
}

#[test]
fn another_kind_has_its_own_look_and_height_and_hides_and_shades_the_main_tree() {
    let mut renderer = renderer();
    let guest = |at: &str| {
        let forest = format!("forest.kinds=[{{size=0.6,{BLUE_POLE}}}] forest.trees=[{{at=[{at}],kind=1}}]");
        pole(&format!("land.shape=field land.swell=0 wood.color=red sun.position=180,5 picture.size=320x320 {forest}"))
    };
    let (land, (project, _)) = (land_of(&guest("0,0")), projector(&guest("0,0")));
    let is_blue = |image: &Image, point: [f64; 3]| {
        let [red, green, blue, _] = image.pixel(project(point).x as u32, project(point).y as u32);
        blue / 3 > red.max(green)
    };
    let [beside, before, behind] = ["0.5,0", "0,1", "0,-1"].map(|at| renderer.render(&guest(at)).unwrap());
    let ground = land.under(DVec3::X * 0.5);
    assert!(is_blue(&beside, [0.5, ground + 0.57, 0.0]) && !is_blue(&beside, [0.5, ground + 0.63, 0.0]));
    assert!(is_blue(&before, [0.0, 0.3, 0.0]) && is_red(&behind, project([0.0, 0.3, 0.0])));

    // The sun is behind the eye, so from the side the guest's shadow shows on the main tree.
    let [shaded, open] = ["0,1", "0.5,1"].map(|at| {
        let mut scene = guest(at);
        scene.set("camera.orbit", "30,0").unwrap();
        let point = projector(&scene).0([0.0, 0.25, 0.04]);
        renderer.render(&scene).unwrap().pixel(point.x as u32, point.y as u32)[0]
    });
    assert!(f64::from(shaded) < 0.85 * f64::from(open), "{shaded} and {open}");
}

/// A far tree is refined one twig at a time. Its leaves have two or three pixels, and so can change a block of 16 by about
/// 25 levels, where a tree fills whole blocks. Only a few leaves change in a frame.
#[test]
fn far_trees_do_not_pop_as_the_eye_moves() {
    let mut renderer = renderer();
    let frames = [0, 1, 2, 3, 4].map(|step| {
        let (zoom, yaw) = (1.0 + 0.0005 * f64::from(step), 0.02 * f64::from(step));
        renderer
            .render(&world(
                "forest",
                &format!("picture.size=192x108 forest.count=200 camera.zoom={zoom} camera.orbit={yaw},0"),
            ))
            .unwrap()
    });
    for pair in frames.windows(2) {
        let changes = pair[0].rgba.chunks(4).zip(pair[1].rgba.chunks(4));
        let changed =
            changes.filter(|(first, second)| (0..3).any(|part| first[part].abs_diff(second[part]) > 20)).count();
        assert!(changed < 30, "{changed} pixels");
        let pair = [0, 1].map(|which| pair[which].reduced(4));
        let (most, psnr) = (pair[0].difference(&pair[1]), pair[0].psnr(&pair[1]));
        assert!(most < 40 && psnr > 40.0, "{most} levels, {psnr} dB");
    }
}

#[test]
fn kinds_that_cannot_be_grown_are_refused_by_name() {
    for (settings, said) in [
        ("forest.kinds=[{}]", "forest.kinds.0: its tree is flat"),
        ("forest.trees=[{kind=1}]", "forest.trees.0.kind is 1"),
        ("forest.kinds=[{leaves={shape='outline',outline='x'}}]", "forest.kinds.0: leaves.outline"),
    ] {
        let error = Setup::new(&pole(settings).0, None).err().unwrap().to_string();
        assert!(error.contains(said), "{error}");
    }
}
