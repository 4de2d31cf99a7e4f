//! What a world has in the distance: woods on its far land, and a sheet of cloud.

use super::worlds::{eye_of, hit, land_of, pole};
use super::*;
use glam::Vec3Swizzles;

/// The eye's lens is long, and the land and its woods are black against the sky.
fn wooded_hills(settings: &str) -> Scene {
    let land = "land.shape=field land.swell=0 land.peaks=0 land.foothills=1 land.color=black wood.color=black";
    pole(&format!("{land} camera.shift=1 camera.exposure=1 camera.distance=30 picture.size=480x320 {settings}"))
}

/// The rows of sky in a column, with the part of the one that the skyline crosses.
fn skyline(image: &Image, x: u32) -> f64 {
    let row = (0..image.height).find(|y| image.pixel(x, *y)[2] < 40).unwrap();
    let light = |y: u32| image.light(DVec2::new(x.into(), y.into()));
    f64::from(row - 2) + (light(row - 2) + light(row - 1)) / light(row - 3)
}

#[test]
fn far_woods_stand_on_a_ridge_by_the_height_of_small_trees() {
    let scene = wooded_hills("land.woods=1");
    let (image, land, eye) = (renderer().render(&scene).unwrap(), land_of(&scene), eye_of(&scene));
    let heights = Vec::from_iter((0..360).step_by(9).map(|x| {
        let ray = |y: f64| eye.ray(eye.corners[0] + DVec2::new(f64::from(x) + 0.5, y));
        let top = skyline(&image, x);
        let rows = (0..200).map(|step| top + 0.25 * f64::from(step));
        let (row, ridge) = rows.filter_map(|y| Some((y, hit(&land, eye.position, ray(y))?))).next().unwrap();
        (row - top) / eye.focal_length() * ridge.xz().distance(eye.position.xz())
    }));
    let mean = heights.iter().sum::<f64>() / heights.len() as f64;
    assert!((0.15..0.6).contains(&mean), "{heights:?}");
}

#[test]
fn the_skyline_of_far_woods_holds_still_as_the_eye_moves() {
    let mut renderer = renderer();
    // Each step toward them moves the rings on the ridge by a part of their spacing.
    let skylines = [0.0, 0.3, 0.6].map(|step| {
        let scene = wooded_hills(&format!("land.woods=1 camera.eye=2,1,{} camera.gaze=0,0", -step));
        let image = renderer.render(&scene).unwrap();
        Vec::from_iter((160..320).map(|x| skyline(&image, x)))
    });
    let change = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum::<f64>() / 150.0;
    let roughness = change(&skylines[0], &skylines[0][10..]);
    for pair in skylines.windows(2) {
        let moved = change(&pair[0][..150], &pair[1]);
        assert!(moved < 0.3 * roughness && roughness > 0.5, "it moves by {moved} rows, and is rough by {roughness}");
    }
}

#[test]
fn far_woods_do_not_hide_the_tree_from_an_eye_that_stands_among_them() {
    let mut renderer = renderer();
    let [bare, wooded] = [0, 1].map(|woods| {
        let view = "camera.distance=100 camera.shift=0 land.foothills=0 land.color=white wood.color=blue";
        let image = renderer.render(&wooded_hills(&format!("land.woods={woods} {view}"))).unwrap();
        (0..320).map(|y| image.pixel(240, y)).filter(|[red, _, blue, _]| blue.saturating_sub(*red) > 100).count()
    });
    assert!(bare > 40 && wooded.abs_diff(bare) <= 1, "{wooded} rows of the trunk show, and not {bare}");
}

#[test]
fn a_sheet_of_cloud_covers_more_of_the_sky_as_it_is_told_and_hides_the_stars() {
    let mut renderer = renderer();
    let mut overhead = |settings: &str| {
        renderer.render(&pole(&format!("camera.eye=3,0.1,0 camera.gaze=0,40 camera.distance=2 {settings}"))).unwrap()
    };
    let clear = overhead("");
    let [few, half, all] = [0.1, 0.5, 1.0].map(|cover| {
        let cloudy = overhead(&format!("sky.stratus={cover}"));
        let pairs = pixel_centers(&cloudy).zip(pixel_centers(&clear)).take(240 * 80);
        pairs.filter(|((_, a), (_, b))| a[0].abs_diff(b[0]) > 3).count() as f64 / (240.0 * 80.0)
    });
    assert!(few < 0.15 && (0.2..0.7).contains(&half) && all > 0.85, "{few}, {half}, {all}");

    let mut starlight = |cover: u32| {
        let night = format!("sun.position=110,-40 stars.count=500 sky.stratus={cover}");
        let [with, without] = [3, 0].map(|stars| overhead(&format!("{night} stars.brightness={stars}")).mean_light());
        with - without
    };
    let (open, covered) = (starlight(0), starlight(1));
    assert!(covered < 0.5 * open, "{covered} against {open}");
}
