//! Shadows, sky light and the way light falls, against shapes whose light is known.

use super::*;
use crate::Segment;

const GREY: &str = "look.background=black wood.color=gray60 wood.caps=round lighting.strength=1";

/// A stout trunk with one thin limb that sticks out toward the viewer and to the side.
fn peg(more: &str) -> Scene {
    scene(
        "stick",
        &format!(
            "{GREY} tree.depth=1 tree.min_length=0 tree.length=1 tree.width=0.5 tree.taper=1 lighting.ambient=black \
             tree.kinds.0.alternatives.0.children=[{{at=0.9,turn=90,roll=-80,length=0.7,width=0.1}}] \
             lighting.direction=0.1,1,1 camera.frame=-0.6,0.6,0,1.2 camera.margin=0 picture.size=300x300 {more}"
        ),
    )
}

/// How close a ray comes to a segment's axis.
fn miss(from: DVec3, toward: DVec3, limb: &Segment) -> f64 {
    let away = |step: u32| {
        let off = DVec3::from(limb.base).lerp(limb.tip.into(), f64::from(step) / 600.0) - from;
        (off - toward * off.dot(toward).max(0.0)).length()
    };
    (0..=600).map(away).fold(f64::MAX, f64::min)
}

#[test]
fn a_limb_casts_its_shadow_where_rays_say_at_any_zoom_and_in_the_wind() {
    let (mut renderer, toward) = (renderer(), DVec3::new(0.1, 1.0, 1.0).normalize());
    for more in ["", "camera.zoom=6 camera.center=-0.1,0.5", "motion.time=0.3 motion.wind=10"] {
        let scene = peg(more);
        let [shaded, open] =
            [&scene, &peg(&format!("{more} lighting.shadow=0"))].map(|scene| renderer.render(scene).unwrap());
        let ((project, camera), limbs) = (projector(&scene), crate::segments(&scene).unwrap().collect::<Vec<_>>());
        let (axis, blur, mut seen) = (DVec3::from(limbs[0].tip).normalize(), 4.0 / camera.pixels_per_unit, [0; 2]);
        for (height, side) in (20..68).flat_map(|height| (-30..30).map(move |side| (height, side))) {
            let across = f64::from(side) / 45.0;
            let point = axis * f64::from(height) / 100.0
                + 0.25 * (axis.cross(DVec3::Z) * across + DVec3::Z * (1.0 - across * across).sqrt());
            let (pixel, outside) = (project(point.to_array()), miss(point, toward, &limbs[1]) - 0.025);
            if outside.abs() > blur && pixel.min_element() > 0.0 && pixel.max_element() < 300.0 {
                let share = shaded.light(pixel) / open.light(pixel);
                assert!(if outside > 0.0 { share > 0.95 } else { share < 0.35 }, "{more}: {share} at {point}");
                seen[usize::from(outside > 0.0)] += 1;
            }
        }
        assert!(seen.iter().all(|count| *count > 20), "{more}: {seen:?}");
    }
}

#[test]
fn sky_light_falls_off_into_a_crown_and_not_in_the_open() {
    let mut renderer = renderer();
    let sky = "lighting.strength=1e-6 lighting.ambient=white picture.size=200x200 picture.transparent=false";
    let mut shares = |scene: &dyn Fn(&str) -> Scene, rows: [u32; 2]| {
        let [shaded, open] =
            ["1", "0"].map(|shadow| renderer.render(&scene(&format!("{sky} lighting.shadow={shadow}"))).unwrap());
        rows.map(|row| shaded.crop(70, row, 60, 25).mean_light() / open.crop(70, row, 60, 25).mean_light())
    };
    let [top, heart] = shares(&|more| scene("broadleaf", &format!("look.background=black {more}")), [15, 100]);
    assert!(top > 0.6 && heart < 0.7 * top, "{top} at the top, and {heart} in the heart");
    let lone = shares(&|more| peg(more), [100, 150]);
    assert!(lone.iter().all(|share| *share > 0.85), "{lone:?}");
}

/// How much brighter the trunk's left is than its right.
fn leftness(renderer: &mut Renderer, more: &str) -> f64 {
    let image = renderer.render(&peg(&format!("lighting.shadow=0 {more}"))).unwrap();
    image.light(DVec2::new(105.0, 220.0)) - image.light(DVec2::new(195.0, 220.0))
}

#[test]
fn light_follows_the_camera_or_stays_with_the_tree() {
    let mut renderer = renderer();
    for (anchor, side) in [("camera", 1.0), ("world", -1.0)] {
        let [before, after] = [0, 180].map(|degrees| {
            leftness(
                &mut renderer,
                &format!("lighting.direction=-1,0,0 lighting.fixed_to={anchor} camera.orbit={degrees},0"),
            )
        });
        assert!(before > 0.1 && (after / before - side).abs() < 0.05, "{anchor}: {before}, then {after}");
    }
}

#[test]
fn light_comes_from_the_moon_unless_told_otherwise() {
    let mut renderer = renderer();
    let [left, right] = [-0.9, 0.9]
        .map(|x| leftness(&mut renderer, &format!("lighting.direction=auto moon.size=0.05 moon.position={x},0.5")));
    assert!(left > 0.05 && right < -0.05, "{left} {right}");
}

#[test]
fn highlights_keep_rising_and_never_clip() {
    let mut renderer = renderer();
    let levels = [2, 3, 5, 9].map(|strength| {
        let more = format!("lighting.shadow=0 lighting.direction=0,0,1 lighting.strength={strength}");
        renderer.render(&peg(&more)).unwrap().pixel(150, 220)[1]
    });
    assert!(levels.is_sorted_by(|a, b| a < b) && levels[3] < 255, "{levels:?}");
}

#[test]
fn leaves_lit_from_behind_pass_on_their_translucency() {
    let mut renderer = renderer();
    let mut brightness = |more: &str| {
        let plain = "wood.color=black leaves.colors=gray50 leaves.gloss=0 lighting.ambient=black lighting.shadow=0";
        let settings = format!("look.background=black lighting.strength=1 picture.size=200x200 {plain} {more}");
        renderer.render(&scene("broadleaf", &settings)).unwrap().mean_light()
    };
    let front = brightness("lighting.direction=0,0,1");
    let [opaque, thin] =
        [0.0, 0.5].map(|share| brightness(&format!("lighting.direction=0,0,-1 leaves.translucency={share}")));
    // A grey leaf's own colour is all in its strongest channel, which passes 1.3 times the share.
    assert!(opaque < 0.02 * front && (thin / front - 0.65).abs() < 0.04, "{front} {opaque} {thin}");
}

#[test]
fn a_limb_leaves_its_parent_with_no_step_and_its_bark_runs_on() {
    let straight = "tree.kinds.0.alternatives.0.children=[{turn=0,length=1,width=0.7}] lighting.ambient=gray50 wood.bark=1 \
                    camera.frame=-0.6,0.6,0.4,1.6";
    let image = renderer().render(&peg(&format!("{straight} lighting.shadow=0"))).unwrap();
    let width = |row: u32| (0..300).filter(|x| image.pixel(*x, row)[1] > 10).count();
    assert!((30..200).all(|row| width(row).abs_diff(width(row + 3)) <= 2) && width(30) < width(200) - 10);
    // The joint is at row 150. A pattern that started again there would jump, or be its own mirror image.
    let apart = |first: u32, second: u32| image.crop(100, first, 100, 1).psnr(&image.crop(100, second, 100, 1));
    let roughest = (120..180).filter(|row| *row != 149).map(|row| apart(row, row + 1)).fold(f64::MAX, f64::min);
    assert!(
        apart(149, 150) > roughest.max(36.0) && apart(130, 169) < 32.0,
        "{} {roughest} {}",
        apart(149, 150),
        apart(130, 169)
    );
}

#[test]
fn light_passes_evenly_over_a_bend_between_two_limbs_with_bark() {
    let mut renderer = renderer();
    // The child leans toward the eye, and away from a light that is high before it.
    let mut steepest = |bark: f64| {
        let bent =
            "tree.kinds.0.alternatives.0.children=[{turn=30,roll=-90,length=1,width=1}] camera.frame=-0.6,0.6,0.4,1.6";
        let image = renderer.render(&peg(&format!("{bent} lighting.shadow=0 wood.bark={bark}"))).unwrap();
        let levels = Vec::from_iter((90..230).map(|row| image.pixel(150, row)[1]));
        assert!(levels[0].abs_diff(levels[139]) > 30, "{levels:?}");
        levels.windows(2).map(|pair| pair[0].abs_diff(pair[1])).max().unwrap()
    };
    let [plain, barked] = [0.0, 0.01].map(&mut steepest);
    assert!(plain > 30 && barked < 6, "{plain} {barked}");
}

#[test]
fn too_little_memory_makes_shadows_coarser_and_says_how_much_they_need() {
    let scene = scene("broadleaf", "picture.size=1920x1080 tree.depth=6");
    let mut short = Renderer::new(&Options { memory_mib: Some(6), ..Options::default() }).unwrap();
    let coarse = short.render(&scene).unwrap();
    let memory_mib = Some(6 + short.stats.missing_bytes.div_ceil(1 << 20) as u32);
    let mut enough = Renderer::new(&Options { memory_mib, ..Options::default() }).unwrap();
    let fine = enough.render(&scene).unwrap();
    assert!(short.stats.missing_bytes > 0 && short.stats.gpu_bytes <= 6 << 20 && enough.stats.missing_bytes == 0);
    assert!(fine.difference(&renderer().render(&scene).unwrap()) <= 2 && fine.psnr(&coarse) > 30.0);
}
