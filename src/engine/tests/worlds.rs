//! A world's land, sky and light, against known geometry.

use super::*;
use crate::engine::navigate::navigator::Navigator;
use crate::engine::setup::eye::Eye;
use crate::engine::setup::land::{HORIZON, Land};
use crate::engine::setup::world::bodies::direction;
use glam::Vec3Swizzles;

/// An upright pole of height 1, on bare land in clear air.
pub(super) fn pole(settings: &str) -> Scene {
    let tree = "tree.depth=1 tree.length=1 tree.width=0.08 tree.taper=1 wood.roots=0 wood.caps=flat \
                tree.kinds=[{alternatives=[{children=[{turn=1,roll=40,length=0.001}]}]}]";
    let land =
        "land.shape=hill land.grass=0 land.woods=0 mist.distance=0 sun.anchor=sky sun.size=1 sun.position=110,35";
    let view = "picture.size=240x160 ground.level=0.4 camera.distance=12 camera.margin=1";
    scene("stick", &format!("{tree} {land} {view} {settings}"))
}

pub(super) fn land_of(scene: &Scene) -> Land {
    Setup::new(&scene.0, None).unwrap().framing.land().unwrap()
}

pub(super) fn eye_of(scene: &Scene) -> Eye {
    let view = View::of(&scene.0).unwrap();
    Eye::new(&view.stage, &view.camera, &land_of(scene))
}

/// Where a ray first passes under the land or the water, by small steps in f64.
pub(super) fn hit(land: &Land, from: DVec3, way: DVec3) -> Option<DVec3> {
    let distances = std::iter::successors(Some(0.02), |distance| Some(distance * 1.004));
    let mut points =
        distances.take_while(|distance| *distance < HORIZON).map(|distance| from + way.normalize() * distance);
    points.find(|point| point.y < land.surface(point.xz()))
}

#[test]
fn no_sky_shows_between_a_trunk_and_the_crest_that_it_stands_behind() {
    let mut renderer = renderer();
    let black = "land.color=black land.rock_color=black land.peaks=0 land.swell=0 camera.shift=1 camera.height=0.02";
    // The crest crosses a pixel.
    for level in [0.4, 0.4015, 0.403, 0.4045] {
        let image = renderer.render(&pole(&format!("{black} ground.level={level}"))).unwrap();
        let brightest = (60..160).map(|row| image.pixel(239, row)[1]).max().unwrap();
        assert!(brightest < 30 && image.pixel(230, 85)[1] > 120, "{level}: {brightest}");
    }
}

#[test]
fn roots_curve_into_the_land_though_the_limbs_are_straight() {
    let rooted = "wood.roots=1 tree.width=0.3 camera.zoom=3 camera.center=0,0.2 land.color=white land.peaks=0";
    let mut renderer = renderer();
    let [straight, curved] =
        ["", "tree.bend=0.01"].map(|bend| renderer.render(&pole(&format!("{rooted} {bend}"))).unwrap());
    assert!(straight.psnr(&curved) > 40.0, "{} dB", straight.psnr(&curved));
}

#[test]
fn grass_is_left_out_only_where_the_land_hides_it() {
    let mut left_out = 0;
    for shape in ["field", "hill", "mountains", "cliff"] {
        let land = land_of(&pole(&format!("land.shape={shape} land.foothills=1")));
        let over = |place: DVec2, height: f64| DVec3::new(place.x, land.height(place) + height, place.y);
        let eye = over(DVec2::new(-1.0, 0.1), 0.1);
        for step in 0..60 {
            let (way, distance) = (DVec2::from_angle(2.4 * f64::from(step)), 1.08f64.powi(step));
            let (top, radius) = (over(eye.xz() + way * distance, 0.06), 0.04 * distance);
            if crate::engine::world::grass::is_hidden(&land, eye, top, radius) {
                left_out += 1;
                for turn in 0..5 {
                    let edge = DVec2::from_angle(1.3 * f64::from(turn)) * radius;
                    let sight = top + DVec3::new(edge.x, 0.0, edge.y) - eye;
                    let met = hit(&land, eye, sight).map(|point| point.distance(eye));
                    assert!(met.is_some_and(|met| met < sight.length()), "{shape}: {top} is in view");
                }
            }
        }
    }
    assert!(left_out > 20, "{left_out}");
}

#[test]
fn the_skyline_of_every_landform_is_the_f64_lands() {
    let mut renderer = renderer();
    let foothills = ("field land.foothills=2.5", 40);
    for (shape, orbit) in [("field", 0), ("hill", 70), ("mountains", 150), ("lake", -20), ("cliff", 10), foothills] {
        let black = "land.color=black land.rock_color=black land.peaks=0.5 camera.shift=1 camera.exposure=1";
        let scene = pole(&format!("land.shape={shape} camera.orbit={orbit},0 {black}"));
        let (image, land, eye) = (renderer.render(&scene).unwrap(), land_of(&scene), eye_of(&scene));
        // Only the cliff's land is dark down to the sea.
        let columns = if shape == "cliff" { 222..240 } else { 0..170 };
        for x in columns.step_by(6) {
            let ray = |y: u32| eye.ray(eye.corners[0] + DVec2::new(x.into(), y.into()) + 0.5);
            let drawn = (0..160).find(|y| image.pixel(x, *y)[2] < 140).unwrap();
            let [above, below] = [drawn - 2, drawn + 1].map(|y| hit(&land, eye.position, ray(y)));
            assert!(
                above.is_none() && below.is_some(),
                "{shape}, column {x}: {above:?} and {below:?} about row {drawn}"
            );
        }
    }
}

#[test]
fn a_poles_shadow_lies_on_the_slope_where_its_rays_meet_it() {
    let mut renderer = renderer();
    for (azimuth, altitude) in [(100.0, 28.0), (-70.0, 40.0)] {
        let view = format!("sun.position={azimuth},{altitude} camera.orbit=0,55 camera.margin=4 picture.size=480x320");
        let scene = pole(&view);
        let [shaded, open] =
            [&scene, &pole(&format!("{view} lighting.shadow=0"))].map(|scene| renderer.render(scene).unwrap());
        let (land, (project, _), away) = (land_of(&scene), projector(&scene), -direction(azimuth, altitude));
        let left = |point: DVec3| {
            let pixel = project((point * land.unit).into());
            shaded.light(pixel) / open.light(pixel)
        };
        let shadow_of = |height: f64| hit(&land, DVec3::Y * height, away).unwrap();
        // On level ground, the shadow would end well short of this one.
        assert!(shadow_of(0.95).xz().length() > 1.02 / altitude.to_radians().tan());
        for height in [0.3, 0.6, 0.95] {
            assert!(left(shadow_of(height)) < 0.65, "{azimuth}, {height}: {}", left(shadow_of(height)));
            assert!(left(shadow_of(height) + 0.15 * away.cross(DVec3::Y).normalize()) > 0.95);
        }
        assert!(left(shadow_of(1.08)) > 0.95);
    }
}

#[test]
fn a_lake_mirrors_a_point_as_far_below_its_surface() {
    let mut renderer = renderer();
    for orbit in ["0,0", "15,3"] {
        let view = format!("ground.level=0.55 camera.margin=0.2 picture.size=200x300 camera.orbit={orbit}");
        let scene = pole(&format!("land.shape=lake land.peaks=0 land.swell=0 water.ripple=0 {view}"));
        let (image, land, (project, _)) = (renderer.render(&scene).unwrap(), land_of(&scene), projector(&scene));
        let mirrored = |x: f64, y: f64| image.light(project([x, 2.0 * land.water().unwrap() * land.unit - y, 0.0]));
        for height in [0.5, 0.75, 0.97] {
            assert!(mirrored(0.0, height) < 0.3 * mirrored(0.12, height), "{orbit} at {height}");
        }
        assert!(mirrored(0.0, 1.04) > 0.9 * mirrored(0.12, 1.04), "{orbit}");
    }
}

#[test]
fn a_lake_mirrors_its_spit_before_it_and_the_sky_behind_it() {
    let view = "camera.height=0.08 camera.zoom=3 camera.center=0,0 picture.size=200x200 land.color=black land.rock_color=black";
    for orbit in [0, 3] {
        let scene =
            pole(&format!("land.shape=lake land.peaks=0 land.swell=0 water.ripple=0 {view} camera.orbit=0,{orbit}"));
        let (image, land, eye) = (renderer().render(&scene).unwrap(), land_of(&scene), eye_of(&scene));
        let mut counts = [0; 2];
        // Whether the ray through a pixel meets water, and then land.
        let is_mirrored = |y: u32| {
            let ray = eye.ray(eye.corners[0] + DVec2::new(40.5, f64::from(y) + 0.5));
            let point =
                hit(&land, eye.position, ray).filter(|point| land.height(point.xz()) < land.water().unwrap())?;
            Some(hit(&land, point.with_y(land.water().unwrap() + 1e-4), ray.with_y(-ray.y)).is_some())
        };
        let truths = Vec::from_iter((0..200).map(is_mirrored));
        for (y, about) in (2..).zip(truths.windows(5)).filter(|(_, about)| about.iter().all(|it| *it == about[0])) {
            let Some(is_land) = about[0] else { continue };
            assert_eq!(image.pixel(40, y)[2] < 35, is_land, "at a pitch of {orbit}, row {y}: {:?}", image.pixel(40, y));
            counts[usize::from(is_land)] += 1;
        }
        assert!(counts[0] > 10 && (counts[1] > 2 || orbit > 0), "{counts:?}");
    }
}

#[test]
fn a_lake_mirrors_the_grass_on_its_bank() {
    let lake = "land.shape=lake land.peaks=0 land.swell=0 water.ripple=0 land.color=black land.rock_color=black";
    let view = "camera.height=0.08 camera.zoom=3 camera.center=0,0 picture.size=200x200";
    let mut renderer = renderer();
    // The dark rows beside the trunk reach from the top of the grass to the top of its reflection.
    let [bare, grassy] = [0.0, 0.1].map(|grass| {
        let image = renderer.render(&pole(&format!("{lake} {view} land.grass={grass}"))).unwrap();
        let is_dark = |y: &u32| (0..80).filter(|x| image.pixel(*x, *y)[2] < 50).count() > 20;
        [(0..200).find(is_dark), (0..200).rfind(is_dark)].map(|row| f64::from(row.unwrap()))
    });
    let (above, below) = (bare[0] - grassy[0], grassy[1] - bare[1]);
    assert!(above > 2.0 && below > 0.5 * above, "{above} rows above the bank, and {below} below");
}

/// The middle of what is nearly white, and the radius of a disc of that area.
fn bright_disc(image: &Image) -> (DVec2, f64) {
    let bright = Vec::from_iter(pixel_centers(image).filter(|(_, pixel)| pixel[0] > 170).map(|(center, _)| center));
    (bright.iter().sum::<DVec2>() / bright.len() as f64, (bright.len() as f64 / std::f64::consts::PI).sqrt())
}

#[test]
fn the_moon_keeps_its_direction_as_the_eye_turns() {
    let mut renderer = renderer();
    for orbit in ["0,0", "-25,0", "-5,-30"] {
        let scene = pole(&format!(
            "sun.size=0 moon.anchor=sky moon.size=4 moon.position=-12,9 camera.distance=6 camera.orbit={orbit}"
        ));
        let (image, (project, _)) = (renderer.render(&scene).unwrap(), projector(&scene));
        let (found, due) = (bright_disc(&image).0, project((direction(-12.0, 9.0) * 1e7).into()));
        assert!(found.distance(due) < 0.7, "{orbit}: {found}, not {due}");
    }
}

#[test]
fn a_moon_that_is_tied_to_the_tree_stays_so_in_any_shape_of_picture() {
    let mut renderer = renderer();
    for size in ["100x216", "240x135", "480x135"] {
        let tied = "sun.size=0 moon.anchor=tree moon.size=0.3 moon.position=0.3,1.2 camera.shift=0.5";
        let scene = pole(&format!("{tied} picture.size={size}"));
        let ((middle, radius), (project, _)) = (bright_disc(&renderer.render(&scene).unwrap()), projector(&scene));
        let (due, rim) = (project([0.3, 1.2, 0.0]), project([0.45, 1.2, 0.0]));
        assert!(middle.distance(due) < 0.7 && (radius - due.distance(rim)).abs() < 0.7, "{size}: {middle}, {radius}");
    }
}

#[test]
fn the_sun_rises_in_the_east_crosses_the_south_and_sets_in_the_west() {
    let sun = |hour: f64| pole(&format!("sky.facing=0 sky.hour={hour}")).0.at_its_hour().sun.position;
    let highest = (0..96).map(|step| sun(f64::from(step) / 4.0)).max_by(|a, b| a[1].total_cmp(&b[1])).unwrap();
    // At 45° north, with a declination of 12°.
    assert!(highest[0].abs() > 176.0 && (highest[1] - 57.0).abs() < 0.1, "{highest:?}");
    assert!((60.0..100.0).contains(&sun(6.0)[0]) && (-100.0..-60.0).contains(&sun(19.0)[0]));
    assert!(sun(0.0)[1] < -30.0 && sun(0.0)[0].abs() < 15.0);
}

#[test]
fn a_crown_before_the_moon_is_darker_than_one_that_faces_it_and_has_a_bright_rim() {
    let mut renderer = renderer();
    let small = "picture.size=200x140 tree.min_length=0.02 leaves.size=0.06,0.1 camera.shift=0 air.fireflies=0";
    let [against, facing] = [0, 180].map(|orbit| {
        let moon = "moon.anchor=tree moon.position=0,0.75 moon.size=0.1 moon.halo=0 picture.transparent=true";
        renderer.render(&world("moonlit", &format!("{small} {moon} camera.orbit={orbit},0"))).unwrap()
    });
    let mean = |image: &Image, reach: std::ops::Range<f64>| {
        let within = |(center, pixel): &(DVec2, [u8; 4])| {
            pixel[3] > 200 && reach.contains(&center.distance(DVec2::new(100.0, 62.0)))
        };
        let lights = Vec::from_iter(pixel_centers(image).filter(within).map(|(center, _)| image.light(center)));
        lights.iter().sum::<f64>() / lights.len() as f64
    };
    let (heart, rim, lit) = (mean(&against, 0.0..22.0), mean(&against, 42.0..90.0), mean(&facing, 0.0..22.0));
    assert!(lit > 2.0 * heart && rim > 1.5 * heart, "{heart}, {rim}, {lit}");
}

#[test]
fn a_summer_crown_at_night_is_about_as_bright_as_the_sky() {
    let mut renderer = renderer();
    let [whole, cut_out] = [false, true].map(|is_cut_out| {
        let settings = format!("picture.size=200x140 sky.hour=23 picture.transparent={is_cut_out}");
        renderer.render(&world("linden", &settings)).unwrap()
    });
    let [crown, sky] = [201..=255, 0..=0].map(|alphas| {
        let due = pixel_centers(&cut_out).filter(|(center, pixel)| center.y < 70.0 && alphas.contains(&pixel[3]));
        let mut lights = Vec::from_iter(due.map(|(center, _)| whole.light(center)));
        lights.sort_by(f64::total_cmp);
        lights[lights.len() / 2]
    });
    assert!((0.5..1.5).contains(&(crown / sky)), "{crown}, {sky}");
}

#[test]
fn a_fairy_light_falls_off_over_the_ground_about_it() {
    let mut renderer = renderer();
    let lamp = "sun.size=0 stars.count=1 land.shape=snowfield lights.chance=1 lights.generations=0 lights.size=0.02";
    let [lit, dark] = [100, 0].map(|glow| {
        let stub =
            "tree.length=0.1 tree.width=0.01 tree.kinds=[{alternatives=[{children=[{turn=1,roll=40,length=9}]}]}]";
        let scene = pole(&format!("{lamp} {stub} lights.glow={glow} camera.orbit=0,40 camera.exposure=-2"));
        let (image, land, (project, _)) = (renderer.render(&scene).unwrap(), land_of(&scene), projector(&scene));
        [0.2, 0.35, 1.2].map(|x| image.light(project([x, land.under(DVec3::X * x), 0.0])))
    });
    let added = [0, 1, 2].map(|place| lit[place] - dark[place]);
    assert!(added[0] > 2.0 * added[1] && added[1] > dark[1] && added[2] < 0.1 * dark[2], "{lit:?} {dark:?}");
}

#[test]
fn a_lens_blurs_the_horizon_by_its_width_and_keeps_the_tree_sharp() {
    let mut renderer = renderer();
    let view = "land.shape=field land.swell=0 land.peaks=0 land.color=black picture.size=240x400 camera.height=0.5";
    let (project, _) = projector(&pole(view));
    let top = project([0.0, 0.9, 0.0]);
    // The pixels in which an edge goes from a twentieth of its step to all but that.
    let spread = |lights: Vec<f64>| {
        let (low, high) = (lights[0].min(lights[lights.len() - 1]), lights[0].max(lights[lights.len() - 1]));
        lights.iter().filter(|light| (0.05..0.95).contains(&((**light - low) / (high - low)))).count()
    };
    let mut edges = |lens: &str| {
        let image = renderer.render(&pole(&format!("{view} {lens}"))).unwrap();
        let horizon = project([0.0, 0.0, -1e7]).y;
        let down = (-10..=10).map(|step| image.light(DVec2::new(20.0, horizon + f64::from(step)))).collect();
        [spread(down), spread((0..16).map(|step| image.light(top + DVec2::X * f64::from(step))).collect())]
    };
    let [sharp, blurred, far] = ["", "camera.blur=0.03", "camera.blur=0.015 camera.focus=1000"].map(&mut edges);
    // Nine tenths of a disc lie within 0.81 of its width.
    assert!((8..=12).contains(&blurred[0]) && blurred[1] <= sharp[1] + 1, "{sharp:?} {blurred:?}");
    assert!(far[0] <= sharp[0] + 2 && far[1] >= sharp[1] + 4, "{sharp:?} {far:?}");
}

#[test]
fn a_trunk_that_is_drawn_in_pieces_has_no_bands() {
    let scene = pole("wood.color=gray60 camera.distance=1.5 camera.margin=0 sun.position=180,20 lighting.shadow=0");
    let (image, (project, _)) = (renderer().render(&scene).unwrap(), projector(&scene));
    let lights = Vec::from_iter((20..95).map(|step| image.light(project([0.0, f64::from(step) / 100.0, 0.0]))));
    assert!(lights.windows(2).all(|pair| (pair[1] / pair[0] - 1.0).abs() < 0.08), "{lights:?}");
}

#[test]
fn a_free_eye_can_take_over_any_view_and_then_go_its_own_way() {
    let mut renderer = renderer();
    for orbit in ["0,0", "130,25"] {
        let mut scene = pole(&format!("camera.shift=0.5 camera.orbit={orbit}"));
        let (tied, (eye, gaze)) =
            (renderer.render(&scene).unwrap(), Setup::new(&scene.0, None).unwrap().framing.as_free().unwrap());
        (scene.0.camera.eye, scene.0.camera.gaze) = (crate::schema::setting::Auto::of(eye), gaze);
        assert!(tied.psnr(&renderer.render(&scene).unwrap()) > 45.0, "{orbit}");
    }
    let (free, land) = (eye_of(&pole("camera.eye=3,0.4,-2 camera.gaze=90,0 ground.level=0")), land_of(&pole("")));
    assert!(free.position.distance(DVec3::new(3.0, land.surface(DVec2::new(3.0, -2.0)) + 0.4, -2.0)) < 1e-9);
    assert!(free.ray(DVec2::ZERO).normalize().x > 0.99);
}

#[test]
fn a_dive_starts_from_its_world_with_no_jump() {
    let mut renderer = renderer();
    for name in ["moonlit", "blossom"] {
        let small = "picture.size=160x90 tree.min_length=0.03 leaves.size=0.05,0.08";
        let home = world(name, small);
        let (setup, mut start) = (Setup::new(&home.0, None).unwrap(), home.clone());
        Navigator::new(&home.0, &setup).spot(&home.0.camera).store(&mut start.0.camera);
        let [home, start] = [home, start].map(|scene| renderer.render(&scene).unwrap());
        assert!(home.psnr(&start) > 33.0, "{name}: {} dB", home.psnr(&start));
    }
}

#[test]
fn worlds_have_no_seams_and_repeat_exactly() {
    let mut renderer = renderer();
    let roomy = renderer.budget;
    let cases = [
        ("forest", "forest.count=150"),
        ("grove", "forest.count=20 camera.blur=0.03"),
        ("willow", ""),
        ("christmas", "forest.count=10 camera.orbit=40,50"),
    ];
    for (name, settings) in cases {
        let scene = world(name, &format!("picture.size=200x120 {settings}"));
        renderer.budget = roomy;
        let whole = renderer.render(&scene).unwrap();
        (renderer.budget.tile, renderer.budget.memory) = (Some(67), 32 << 20);
        (renderer.cache, renderer.stats) = Default::default();
        let difference = whole.difference(&renderer.render(&scene).unwrap());
        assert!(difference <= 2, "{name}: tiles differ by {difference}");
        assert!((1..=32 << 20).contains(&renderer.stats.gpu_bytes), "{name}: {} bytes", renderer.stats.gpu_bytes);
    }
}

#[test]
fn a_painted_ground_does_not_slice_a_crown_that_is_seen_from_above() {
    let mut renderer = renderer();
    let view =
        "picture.size=160x120 tree.depth=6 leaves.size=0.2,0.3 leaves.colors=red camera.orbit=0,70 air.fireflies=0";
    let [alone, grounded] = ["picture.transparent=true", ""]
        .map(|more| renderer.render(&scene("moonlit", &format!("{view} {more}"))).unwrap());
    let foot = projector(&scene("moonlit", view)).0([0.0; 3]).y;
    let low = Vec::from_iter(pixel_centers(&alone).filter(|(center, pixel)| center.y > foot + 4.0 && pixel[3] == 255));
    assert!(low.len() > 50);
    assert!(
        low.iter().all(|(center, pixel)| grounded.pixel(center.x as u32, center.y as u32)[0].abs_diff(pixel[0]) < 12)
    );
}
