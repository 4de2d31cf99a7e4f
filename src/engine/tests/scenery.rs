//! The ground, the foot of the tree and the moon.

use super::*;

const FIELD: &str = "picture.size=480x270 ground.level=0.3 ground.mound=0 ground.color=black ground.lit_color=white";

#[test]
fn the_crown_shades_the_ground_on_the_side_away_from_the_light() {
    let mut renderer = renderer();
    for (side, columns) in [(-1, [300, 120]), (1, [120, 300])] {
        let [shaded, open] = ["1", "1e-9"].map(|shadow| {
            let light = format!("lighting.direction={side},1.5,0 lighting.shadow={shadow}");
            renderer.render(&scene("broadleaf", &format!("{FIELD} {light}"))).unwrap()
        });
        let [far, near] =
            columns.map(|x| shaded.crop(x, 190, 60, 8).mean_light() / open.crop(x, 190, 60, 8).mean_light());
        assert!(far < 0.7 && near > 0.85, "{far} away from the light, and {near} toward it");
    }
}

#[test]
fn the_ground_runs_behind_a_foot_that_ends_in_roots() {
    let stump = "tree.depth=0 tree.width=0.3 wood.color=red look.background=blue";
    let image = renderer().render(&scene("stick", &format!("{FIELD} {stump}"))).unwrap();
    let lowest = |x: u32| (0..270).rfind(|y| matches!(image.pixel(x, *y), [200..=255, 0..50, 0..50, _]));
    let edge: Vec<u32> = (0..480).filter_map(lowest).collect();
    let commonest = edge.iter().map(|row| edge.iter().filter(|other| *other == row).count()).max().unwrap();
    assert!(edge.len() > 80 && commonest < edge.len() / 3, "{edge:?}");
    // The foot is at row 189.
    let [red, _, blue, _] = image.pixel(20, 186);
    assert!(red == blue && image.pixel(240, 186) == [255, 0, 0, 255]);
}

#[test]
fn the_moons_seas_are_the_real_ones_for_any_seed() {
    let mut renderer = renderer();
    let moon = "tree.width=0 picture.size=400x400 moon.size=1 moon.position=0,0.5 moon.maria=1 moon.color=gray80";
    let [image, other] =
        [1, 2].map(|seed| renderer.render(&scene("stick", &format!("{moon} tree.seed={seed}"))).unwrap());
    assert!(image == other);
    let light = |[north, east]: [f64; 2]| {
        let (north, east) = (north.to_radians(), east.to_radians());
        let place = 197.0 + 200.0 * DVec2::new(north.cos() * east.sin(), -north.sin());
        image.crop(place.x as u32, place.y as u32, 6, 6).mean_light()
    };
    // Where Apollo 11, Apollo 12, Luna 16, Luna 24 and Chang'e 3 landed; then Apollo 16, Surveyor 7 and the far south.
    let seas = [[0.7, 23.5], [-3.0, -23.4], [-0.5, 56.4], [12.7, 62.2], [44.1, -19.5]].map(light);
    let highlands = [[-9.0, 15.5], [-41.0, -11.4], [-55.0, 20.0]].map(light);
    assert!(seas.iter().all(|sea| highlands.iter().all(|highland| *sea < 0.8 * highland)), "{seas:?} {highlands:?}");
}
