//! Addresses, trees that unfold, and flight.

use super::*;
use crate::engine::flight::Flight;
use crate::engine::navigate::autopilot::Autopilot;
use crate::engine::navigate::navigator::{Navigator, Spot};
use crate::engine::navigate::pacer::Draft;
use crate::engine::oracle::compare;
use crate::engine::plan::forecast::Detail;
use crate::engine::setup::Stage;
use crate::schema::size::Size;
use crate::schema::zoom::Zoom;

/// `moonlit`'s tree and light, with few enough leaves for a test.
const OAK: &str = "picture.size=256x144 tree.min_length=0.02 leaves.size=0.05,0.08 leaves.scatter=0.04 tree.unfold=2 \
                   forest.rows=0 air.fireflies=0 camera.distance=6 lighting.strength=5.2";

fn dived(preset: &str, settings: &str) -> Scene {
    crate::dive(&scene(preset, settings)).unwrap()
}

fn at_zoom(scene: &Scene, zoom: Zoom) -> Scene {
    let mut scene = scene.clone();
    scene.0.camera.zoom = zoom;
    scene
}

#[test]
fn endless_is_the_same_a_thousand_generations_further_down() {
    let mut renderer = renderer();
    // Seven turns to the left are a whole one, and a left and a right are none.
    for (steps, apart) in [("0", 1001), ("01", 1000), ("0011", 4400)] {
        let view = |generations: usize| {
            let address = format!("0:{}@0.3,-0.2,0", steps.repeat((generations + 4) / steps.len()));
            let view = scene("endless", &format!("picture.size=320x180 camera.address={address}"));
            at_zoom(&view, Zoom::from_ln(-(generations as f64) * 0.6f64.ln()))
        };
        let [near, far, other] = [16, 16 + apart, 17].map(|generations| renderer.render(&view(generations)).unwrap());
        assert!(near.ink() > 500.0 && near.psnr(&other) < 20.0);
        assert!(near.psnr(&far) > 40.0, "{steps}: {} dB", near.psnr(&far));
    }
}

/// `camera.center` takes none of the address's arithmetic.
#[test]
fn an_address_shows_what_its_point_of_the_world_does() {
    let mut renderer = renderer();
    let random = "tree.depth=90 tree.smooth=0.5 tree.pull=0,0.1,0 tree.seg_col=y \
                  tree.kinds.0.alternatives.0.children=[{turn=[20,60],length=[0.5,0.7],width=0.6},{turn=[-60,-20],length=0.6,width=0.6}]";
    for (preset, settings, zoom) in
        [("endless", "", 1e10), ("endless", random, 3e9), ("flametree", "tree.depth=12", 9.0)]
    {
        let settings = format!("picture.size=240x135 camera.zoom={zoom} {settings}");
        let addressed = dived(preset, &settings);
        let (address, grower) = (addressed.0.camera.address.as_ref().unwrap(), crate::tree::Grower::new(&addressed.0));
        let anchor = address.path.iter().fold(grower.roots()[0], |node, child| grower.child(&node, (*child).into()));
        let DVec3 { x, y, .. } = grower.points(&anchor)[2];
        let [found, expected] = [addressed, scene(preset, &format!("{settings} camera.center={x},{y}"))]
            .map(|scene| renderer.render(&scene).unwrap());
        assert!(found.psnr(&expected) > 40.0, "{preset}: {} dB", found.psnr(&expected));
        assert!(found.crop(0, 0, 120, 135).psnr(&found.crop(120, 0, 120, 135)) < 30.0, "{preset} shows nothing");
    }
}

#[test]
fn a_flight_starts_at_the_automatic_view() {
    let (mut renderer, home) = (renderer(), scene("moonlit", OAK));
    let (setup, mut start) = (Setup::new(&home.0, None).unwrap(), home.clone());
    Navigator::new(&home.0, &setup).spot(&home.0.camera).store(&mut start.0.camera);
    let psnr = renderer.render(&start).unwrap().psnr(&renderer.render(&home).unwrap());
    assert!(psnr > 33.0, "{psnr} dB");
}

#[test]
fn unfolded_twigs_and_leaves_equal_their_twins() {
    let mut renderer = renderer();
    // The tree must be small enough to walk, and none of it so large that the host draws it.
    let coarse =
        "picture.size=400x300 tree.min_length=0.2 tree.unfold=1 leaves.size=0.1,0.2 camera.zoom=2.2 motion.time=0.3";
    let species = "tree.min_length=0.8 tree.levels.1.count=6 tree.levels.2.count=4";
    for (preset, more) in [("moonlit", ""), ("moonlit", "camera.address=0:10"), ("oak", species)] {
        let compared = compare(&mut renderer, &scene(preset, &format!("{coarse} {more}")).0, Detail::Exact).unwrap();
        assert!(compared.strokes > 300 && compared.sprites > 100, "{compared:?}");
    }
}

/// The steps are too small to move anything by a pixel. They cross the start of unfolding, the stage's leaving the
/// world, and a move of its origin.
#[test]
fn nothing_pops_and_every_scale_is_leafy() {
    let mut renderer = renderer();
    let deep = dived("moonlit", &format!("{OAK} camera.zoom=1e40 motion.time=0.3"));
    let height = View::of(&scene("moonlit", OAK).0).unwrap().setup.framing.height;
    for zoom in [2.0, 1e3, height * 8f64.powi(40)] {
        let [before, after] = [0.9999, 1.0001].map(|factor| at_zoom(&deep, Zoom::of(zoom * factor)));
        let places = [&before, &after].map(|scene| View::of(&scene.0).unwrap().stage.place());
        assert_eq!(places[0] != places[1], zoom > 2.0);
        let [before, after] = [before, after].map(|scene| renderer.render(&scene).unwrap());
        let psnr = before.reduced(2).psnr(&after.reduced(2));
        assert!(psnr > 33.0, "zoom {zoom}: {psnr} dB");
        // The sky and the bark are bluer than any leaf.
        let leafy =
            pixel_centers(&after).filter(|(_, [red, green, blue, _])| green > red && green.saturating_add(10) > *blue);
        let leafy = leafy.count();
        assert!(leafy > 1500, "zoom {zoom}: {leafy}");
    }
}

#[test]
fn a_deep_crown_is_the_same_at_any_size_and_in_any_tiles() {
    let mut renderer = renderer();
    let deep = dived("moonlit", &format!("{OAK} camera.zoom=1e400 motion.time=0.3"));
    let small = renderer.render(&deep).unwrap();
    let large = renderer.render(deep.clone().set("picture.size", "512x288").unwrap()).unwrap();
    assert!(small.reduced(2).psnr(&large.reduced(4)) > 28.0, "{} dB", small.reduced(2).psnr(&large.reduced(4)));
    assert!(renderer.render(&Scene::from_toml(&deep.to_toml()).unwrap()).unwrap() == small);
    renderer.budget.tile = Some(100);
    assert!(renderer.render(&deep).unwrap().difference(&small) <= 2);
}

#[test]
fn moving_frames_follow_a_dive_across_a_move_of_the_stage() {
    let mut renderer = renderer();
    let deep = dived("moonlit", "picture.size=640x360 camera.zoom=1e40 motion.time=0.3");
    let last = View::of(&scene("moonlit", OAK).0).unwrap().setup.framing.height * 8f64.powi(40) * 1.007;
    let settled = renderer.render(&at_zoom(&deep, Zoom::of(last))).unwrap().reduced(8);
    // The stage moves before the last frame but one, so the last two alone are what lost clusters would give.
    let [short, long] = [-1, -12].map(|first| {
        let (mut flight, draft) = (Flight::new(&renderer.gpu), Draft::Reduced(Size::new(320, 180), 4e4));
        let views = (first..=0).map(|step| at_zoom(&deep, Zoom::of(last * 1.005f64.powi(step))));
        let frame = views.map(|view| flight.draw(&mut renderer, &view.0, draft).unwrap()).reduce(|_, later| later);
        Image::of(&renderer, &frame.unwrap()).reduced(8).psnr(&settled)
    });
    assert!(long > 24.0 && long > short + 0.5, "{long} dB, and {short} from two frames");
}

#[test]
fn a_deep_zoom_through_a_lens_takes_no_more_work_than_a_shallow_one() {
    let mut renderer = renderer();
    let [shallow, deep] = ["30", "1e6"].map(|zoom| {
        let before = renderer.gpu.traffic()[0];
        renderer.render(&scene("moonlit", &format!("{OAK} camera.zoom={zoom}"))).unwrap();
        renderer.gpu.traffic()[0] - before
    });
    assert!(deep < 3 * shallow, "{deep} submissions, and {shallow}");
}

#[test]
fn a_random_tree_never_starts_to_repeat_and_its_numbers_stay_near_one() {
    let deep = dived("autumn", "camera.zoom=1e1000");
    let (setup, address) = (Setup::new(&deep.0, None).unwrap(), deep.0.camera.address.as_ref().unwrap());
    let mut waypoints = vec![setup.atlas.trunk(0)];
    address.path.iter().for_each(|child| waypoints.push(setup.atlas.step(waypoints.last().unwrap(), *child).unwrap()));
    let headings: std::collections::HashSet<_> = waypoints.iter().map(|here| here.node.heading.x.to_bits()).collect();
    assert!(headings.len() == waypoints.len() && waypoints.len() > 4000);
    let last = waypoints.last().unwrap().node;
    assert!((0.02..0.12).contains(&(last.width / last.length)) && (last.heading.length() - 1.0).abs() < 1e-12);

    let [near, far] = [1e9f64.ln(), 2300.0].map(|ln| View::of(&at_zoom(&deep, Zoom::from_ln(ln)).0).unwrap());
    assert!(far.grower.depth.abs_diff(near.grower.depth) < 30 && (0.001..1.0).contains(&far.camera.framing.height));
}

/// The share of a picture that the tree covers, and the most that one piece of wood does.
fn cover(view: View) -> [f64; 2] {
    use crate::engine::marks::{Marker, mark::Mark};
    let marker = Marker::of(view);
    let (view, bounds) = (&marker.view, crate::engine::plan::bounds::Bounds::new(&marker));
    let frustum = view.camera.frustum(crate::engine::setup::camera::Rect::whole(view.camera.size));
    let (mut waiting, mut cells, mut widest) = (view.roots(), std::collections::HashSet::new(), 0.0f64);
    while let Some(node) = waiting.pop() {
        if !frustum.meets(view.camera.view_point(node.base), bounds.reach(view, &node)) {
            continue;
        }
        marker.marks(&node, &mut |mark| match mark {
            Mark::Wood(wood) if wood.radii[1] > 0.0 && wood.points[1].abs().cmplt(DVec2::new(8.0, 4.5)).all() => {
                cells.insert((wood.points[1] + DVec2::new(8.0, 4.5)).as_ivec2());
                widest = widest.max(2.0 * wood.radii[1] / 9.0);
            }
            _ => {}
        });
        waiting.extend(view.grower.children(&node).filter(|_| node.length > 0.03 * view.camera.framing.height));
    }
    [cells.len() as f64 / 144.0, widest]
}

#[test]
fn the_autopilot_goes_on_smoothly_and_always_has_a_crown_in_view() {
    for (preset, seed) in [("moonlit", 1), ("autumn", 2), ("blossom", 3), ("winter", 4)] {
        let mut document = scene(preset, &format!("tree.seed={seed} picture.size=16x9")).0;
        let setup = Setup::new(&document, None).unwrap();
        let (mut autopilot, mut covers) = (Autopilot::new(&document, &setup), Vec::new());
        for step in 1..=600 {
            let navigator = Navigator::new(&document, &setup);
            let spot = navigator.spot(&autopilot.advance(&document, &setup, 0.2).unwrap());
            let moved = navigator.gap(&navigator.spot(&document.camera).address, &spot).length();
            assert!(moved < 0.2, "{preset} jumps {moved} of the view at step {step}");
            spot.store(&mut document.camera);
            if step % 20 == 0 {
                let stage = Stage::new(&document, &setup).unwrap();
                covers.push(cover(View::new(&stage, stage.camera(document.picture.size))));
            }
        }
        assert!(document.camera.zoom > Zoom::of(1e30));
        assert!(covers.iter().all(|[share, widest]| *share > 0.35 && *widest < 0.5), "{preset}: {covers:?}");
    }
}

#[test]
fn with_no_address_the_autopilot_keeps_its_target_in_view_and_stops_at_its_zoom() {
    let mut document = scene("canopy", "tree.depth=80").0;
    let setup = Setup::new(&document, None).unwrap();
    let lens = crate::engine::navigate::autopilot::lens::toward(&document, &setup, None);
    let (mut autopilot, mut gap) = (Autopilot::with_lens(&document, &setup).unwrap(), 1.0);
    while let Some(camera) = autopilot.advance(&document, &setup, 0.05) {
        let now =
            lens.target.distance(camera.center.get().unwrap().into()) * camera.zoom.value() / setup.framing.height;
        assert!(now <= gap + 1e-3, "{now} after {gap}");
        (document.camera, gap) = (camera, now);
    }
    assert!(lens.zoom > 1e6 && document.camera.zoom == Zoom::of(lens.zoom) && gap < 1e-2, "{gap}");
}

#[test]
fn the_autopilot_keeps_to_the_edge_of_a_tree_that_covers_its_plane() {
    let mut renderer = renderer();
    for zoom in ["1e2", "1e30"] {
        let view = dived("canopy", &format!("picture.size=160x90 tree.depth=1000 camera.zoom={zoom}"));
        let light = renderer.render(&view).unwrap().mean_light();
        assert!((0.3..0.95).contains(&light), "zoom {zoom}: {light}");
    }
}

#[test]
fn the_point_under_the_pointer_holds_still_through_a_flight() {
    for (preset, about) in
        [("moonlit", DVec2::new(0.35, 0.1)), ("winter", DVec2::new(-0.1, 0.2)), ("endless", DVec2::new(-0.3, 0.1))]
    {
        let mut document = scene(preset, "picture.size=1000x1000 camera.orbit=20,5").0;
        let setup = Setup::new(&document, None).unwrap();
        for _ in 0..60 {
            let navigator = Navigator::new(&document, &setup);
            let from = navigator.spot(&document.camera);
            let twig = navigator.twig_at(&from, about);
            let place = |spot: &Spot| {
                let mut document = document.clone();
                spot.clone().store(&mut document.camera);
                let stage = Stage::new(&document, &setup).unwrap();
                let (focus, camera) = (stage.focus.as_ref().unwrap(), stage.camera(document.picture.size));
                let offset = setup.atlas.between(&spot.address, &twig, focus.sight.ln_span) * stage.framing.height;
                camera.project(focus.point + offset).0 * DVec2::new(1.0, -1.0) / 1000.0
            };
            let (before, to) = (place(&from), navigator.zoomed(&from, from.zoom.times(1.6), place(&from)));
            // The zoom may hold something else that shows there, at another depth.
            assert!(place(&to).distance(before) < 0.05, "{preset}: {before}, then {}", place(&to));
            to.store(&mut document.camera);
        }
        assert!(document.camera.zoom > Zoom::of(1e12));
    }
}
