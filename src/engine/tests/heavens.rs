//! The real sky, in pictures.

use super::*;
use crate::engine::setup::eye::Eye;
use crate::engine::setup::world::bodies::direction;

const CLEAR: &str = "picture.size=480x360 tree.depth=1 leaves.shape=none sky.clouds=0 air.fireflies=0 forest.count=0 \
                     forest.trees=[] sky.stratus=0 sky.season=none";

/// The pixel of an azimuth and an altitude.
fn sighter(scene: &Scene) -> impl Fn([f64; 2]) -> DVec2 + use<> {
    let view = View::of(&scene.0).unwrap();
    let eye = Eye::new(&view.stage, &view.camera, &view.setup.world.as_ref().unwrap().land);
    let [facing] = view.document.sky.facing.get().unwrap();
    move |[azimuth, altitude]| eye.project(direction(azimuth - facing, altitude)).unwrap().0 - eye.corners[0]
}

#[test]
fn on_a_moonless_winter_night_the_eye_turns_to_orion() {
    let night = world("moonlit", &format!("sky.place=55,0 sky.date=2027-01-07T19:40Z {CLEAR}"));
    let (picture, pixel) = (renderer().render(&night).unwrap(), sighter(&night));
    // By PyEphem: Betelgeuse, Rigel, Bellatrix, Saiph and the three of the belt.
    let stars = [
        [123.48, 29.57],
        [140.92, 19.76],
        [131.76, 32.06],
        [133.64, 15.16],
        [131.82, 22.89],
        [132.59, 24.05],
        [133.22, 25.31],
    ]
    .map(&pixel);
    let brightest = |at: DVec2, channel: usize| {
        let near = pixel_centers(&picture).filter(|(point, _)| point.distance(at) < 1.5);
        near.map(|(_, color)| color[channel]).max().unwrap()
    };
    for star in stars {
        assert!(brightest(star, 1) > 170 && brightest(star + DVec2::new(-3.0, -5.0), 1) < 150, "{star}");
    }
    let redness =
        |star: DVec2| i32::from(brightest(star + 2.5 * DVec2::X, 0)) - i32::from(brightest(star + 2.5 * DVec2::X, 2));
    assert!(redness(stars[0]) > redness(stars[1]) + 15);
}

#[test]
fn the_moon_has_its_seas_where_the_maps_do_and_turns_with_its_roll() {
    let mut renderer = renderer();
    let [upright, turned] = [0, 180].map(|roll| {
        let moon = "picture.size=200x200 moon.size=0.9 moon.position=0,0.5 moon.maria=1 moon.color=white tree.depth=0 tree.width=0";
        renderer.render(&scene("stick", &format!("{moon} look.background=black moon.roll={roll}"))).unwrap()
    });
    let light = |picture: &Image, [north, east]: [f64; 2], sign: f64| {
        let place = crate::sky::almanac::on_sphere([east, north]);
        picture.light(100.0 + sign * 90.0 * DVec2::new(place.y, -place.z))
    };
    // Crisium, Tranquillitatis and Imbrium; then Tycho and the highlands beside it.
    for (picture, sign) in [(&upright, 1.0), (&turned, -1.0)] {
        assert!([[17.0, 59.0], [8.5, 31.0], [35.0, -18.0]].iter().all(|sea| light(picture, *sea, sign) < 0.45));
        assert!([[-43.0, -16.0], [-30.0, 15.0]].iter().all(|land| light(picture, *land, sign) > 0.6));
    }
}
