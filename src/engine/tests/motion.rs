//! The frames of a moving view, against the settled pictures of the same moments.

use super::deferred::LAKE;
use super::*;
use crate::engine::flight::Flight;
use crate::engine::navigate::pacer::Draft;
use crate::schema::size::Size;

const OAK: &str =
    "picture.size=480x270 tree.min_length=0.012 leaves.size=0.025,0.05 camera.distance=6 lighting.strength=5.2";
const REDUCED: Draft = Draft::Reduced(Size { width: 160, height: 90 }, 6e3);

/// The last frame of a flight through these scenes.
fn fly(renderer: &mut Renderer, draft: Draft, scenes: impl IntoIterator<Item = Scene>) -> Image {
    let mut flight = Flight::new(&renderer.gpu);
    let frames = scenes.into_iter().map(|scene| flight.draw(renderer, &scene.0, draft).unwrap());
    let last = frames.reduce(|_, later| later).unwrap();
    Image::of(renderer, &last)
}

/// A flight that has settled on a scene and rested there, as the window's does.
fn rested(renderer: &mut Renderer, scene: &Scene) -> Flight {
    let mut flight = Flight::new(&renderer.gpu);
    flight.draw(renderer, &scene.0, REDUCED).unwrap();
    flight.settle(renderer, &scene.0, &|_| true).unwrap();
    flight.prepare(renderer, &scene.0, REDUCED, &|| true).unwrap();
    flight
}

fn frame(flight: &mut Flight, renderer: &mut Renderer, scene: &Scene) -> Image {
    let texture = flight.draw(renderer, &scene.0, REDUCED).unwrap();
    Image::of(renderer, &texture)
}

#[test]
fn frames_add_up_to_the_settled_picture_as_the_view_turns_and_zooms() {
    let mut renderer = renderer();
    let orbit = |step: f64| format!("camera.orbit={},{}", 1.5 * step, 0.3 * step);
    let zoom = |step: f64| format!("camera.zoom={} camera.center={},1.8", 1.03f64.powf(step), 0.03 * step);
    for (view, least) in [(&orbit as &dyn Fn(f64) -> String, 27.0), (&zoom, 22.5)] {
        let at = |step: i32| scene("moonlit", &format!("{OAK} {}", view(step.into())));
        let settled = renderer.render(&at(16)).unwrap();
        let [alone, flown] = [16, 0].map(|first| fly(&mut renderer, REDUCED, (first..=16).map(at)));
        let [alone_psnr, psnr] = [&alone, &flown].map(|frame| frame.reduced(3).psnr(&settled.reduced(3)));
        assert!(psnr > least && psnr > alone_psnr + 3.0, "{}: {psnr} dB, and {alone_psnr} alone", view(1.0));
        let brightness = flown.mean_light() / settled.mean_light();
        assert!((brightness - 1.0).abs() < 0.1, "{}: {brightness}", view(1.0));
        // Nothing that the frames drew for themselves is taken for the settled picture's.
        assert!(renderer.render(&at(16)).unwrap() == settled);
    }
}

#[test]
fn an_orbit_grows_nothing_again_and_its_light_follows_the_eye() {
    let (mut renderer, at) = (renderer(), |yaw: f64| world("moonlit", &format!("{OAK} camera.orbit={yaw},0")));
    let mut flight = rested(&mut renderer, &at(0.0));
    let whole = renderer.stats.segments;
    let frames = [0.0, 60.0, 120.0, 180.0, 180.0].map(|yaw| frame(&mut flight, &mut renderer, &at(yaw)));
    renderer.hear_of_frames();
    // The host grows a few hundred limbs for each frame.
    let grown = renderer.stats.segments - whole;
    assert!(whole > 100_000 && grown < 5 * 700, "{grown} segments, and {whole} before");
    assert!(frames[3] == frames[4]);
    // The moon is behind the crown at first, and then behind the eye.
    for (frame, yaw) in [(&frames[0], 0.0), (&frames[3], 180.0)] {
        let [crown, settled] = [frame, &renderer.render(&at(yaw)).unwrap()].map(|image| image.crop(150, 20, 210, 180));
        let (psnr, brightness) =
            (crown.reduced(3).psnr(&settled.reduced(3)), crown.mean_light() / settled.mean_light());
        assert!(psnr > 29.0 && (brightness - 1.0).abs() < 0.08, "at {yaw}: {psnr} dB, {brightness} of the light");
    }
}

#[test]
fn kept_clusters_sway_with_their_limbs() {
    let (mut renderer, at) =
        (renderer(), |time: f64| scene("moonlit", &format!("{OAK} motion.wind=3 motion.time={time}")));
    let mut flight = rested(&mut renderer, &at(0.0));
    let swayed = frame(&mut flight, &mut renderer, &at(0.4)).reduced(3);
    let [at_rest, in_wind] = [0.0, 0.4].map(|time| swayed.psnr(&renderer.render(&at(time)).unwrap().reduced(3)));
    assert!(in_wind > at_rest + 3.0, "{in_wind} dB, and {at_rest} against the tree at rest");
}

#[test]
fn a_kept_tree_keeps_its_ink_at_any_zoom() {
    let at = |zoom: f64| scene("canopy", &format!("picture.size=480x270 tree.depth=18 camera.zoom={zoom}"));
    let mut renderer = renderer();
    let mut flight = rested(&mut renderer, &at(1.0));
    for zoom in [1.0, 0.75, 0.4, 1.3] {
        let share = frame(&mut flight, &mut renderer, &at(zoom)).ink() / renderer.render(&at(zoom)).unwrap().ink();
        assert!((share - 1.0).abs() < 0.08, "{share} of it at a zoom of {zoom}");
    }
}

#[test]
fn land_hides_kept_trees() {
    let settings = "picture.size=480x270 forest.count=60 forest.clearing=3 land.shape=hill land.grass=0 air.snow=0 mist.low=0 \
                    camera.height=0.2 land.swell=1 land.shade=0.3";
    let (mut renderer, wood) = (renderer(), world("winter", &format!("{settings} tree.depth=6")));
    let flown = fly(&mut renderer, REDUCED, [wood.clone(), wood.clone()]);
    // The knoll fills the foot of the picture, and hides the trunks in the valley.
    let [knoll, settled] =
        [flown, renderer.render(&wood).unwrap()].map(|image| image.crop(60, 252, 300, 18).reduced(3));
    assert!(knoll.difference(&settled) < 40, "{} levels", knoll.difference(&settled));
}

#[test]
fn one_flight_goes_through_odd_views_and_trees() {
    let mut renderer = renderer();
    let mut flight = rested(&mut renderer, &world("moonlit", OAK));
    let views = [
        "camera.zoom=0.01",
        "camera.zoom=1e7",
        "camera.zoom=3 camera.center=40,40",
        "camera.orbit=0,-90",
        "camera.orbit=0,90",
        "camera.eye=0,0.6,0.01",
        "tree.depth=0",
        "tree.width=0",
        "leaves.size=3,4 tree.depth=3",
        "picture.size=479x269",
    ];
    for view in views {
        let odd = world("moonlit", &format!("{OAK} {view}"));
        let last = [0; 3].map(|_| frame(&mut flight, &mut renderer, &odd)).into_iter().next_back().unwrap();
        let psnr = last.reduced(8).psnr(&renderer.render(&odd).unwrap().reduced(8));
        assert!(psnr > 23.0, "{view}: {psnr} dB");
    }
}

#[test]
fn a_tree_that_cannot_be_kept_is_grown_small() {
    let (mut renderer, clumps) = (renderer(), |size: &str| scene("bezier", &format!("picture.size={size}")));
    let frame = fly(&mut renderer, Draft::Reduced(Size::new(160, 90), 1e6), [clumps("480x270")]);
    let psnr = frame.reduced(6).psnr(&renderer.render(&clumps("160x90")).unwrap().reduced(2));
    assert!(psnr > 33.0, "{psnr} dB");
}

#[test]
fn such_a_tree_stays_sharp_through_a_pan_and_a_zoom() {
    let mut renderer = renderer();
    for (preset, style) in [("bezier", "tree.seed=1"), ("flametree", "look.style=voronoi")] {
        let at = |view: &str| scene(preset, &format!("picture.size=480x270 {style} {view}"));
        let mut flight = rested(&mut renderer, &at(""));
        for view in ["", "camera.zoom=1.2", "camera.zoom=0.8"] {
            let settled = renderer.render(&at(view)).unwrap();
            let [flown, alone] =
                [frame(&mut flight, &mut renderer, &at(view)), fly(&mut renderer, REDUCED, [at(view)])]
                    .map(|frame| frame.psnr(&settled));
            assert!(flown > alone + 4.0, "{preset} {view}: {flown} dB, and {alone} with no snapshot");
        }
        let other = scene(preset, &format!("picture.size=480x270 {style} tree.seed=77"));
        assert!(frame(&mut flight, &mut renderer, &other).psnr(&fly(&mut renderer, REDUCED, [other])) > 40.0);
    }
}

#[test]
fn the_light_keeps_up_with_a_zoom_that_outruns_growth() {
    let view = |zoom: f64| format!("picture.size=480x270 camera.zoom={zoom} camera.address=0:00010100");
    let (mut renderer, at) = (renderer(), |zoom: f64| world("moonlit", &format!("{OAK} {}", view(zoom))));
    let mut flight = rested(&mut renderer, &at(1.0));
    for step in 1..=12 {
        let scene = at(1.25f64.powi(step));
        let flown = frame(&mut flight, &mut renderer, &scene);
        if step % 3 == 0 {
            // A new flight grows every cluster afresh, by the same maps.
            let share = flown.mean_light() / fly(&mut renderer, REDUCED, [scene]).mean_light();
            assert!((share - 1.0).abs() < 0.12, "{share} of the light at step {step}");
        }
    }
}

#[test]
fn a_reduced_frame_has_the_settled_sky_and_sharp_limbs() {
    let mut renderer = renderer();
    let oak = scene("moonlit", OAK);
    let [frame, settled] = [fly(&mut renderer, REDUCED, [oak.clone()]), renderer.render(&oak).unwrap()];
    assert!(frame.crop(0, 0, 130, 130).difference(&settled.crop(0, 0, 130, 130)) <= 1);
    // Every segment of this tree is a limb.
    for settings in ["", "picture.transparent=true", "camera.zoom=5 camera.center=0.1,1.2"] {
        let bare = scene("tapered", &format!("picture.size=481x271 tree.depth=3 tree.width=0.3 {settings}"));
        let frame = fly(&mut renderer, Draft::Reduced(Size::new(121, 68), 1e4), [bare.clone()]);
        let psnr = frame.psnr(&renderer.render(&bare).unwrap());
        assert!(psnr > 30.0, "{settings}: {psnr} dB");
    }
}

#[test]
fn a_frame_is_one_submission_and_no_wait_and_its_tiles_do_not_show() {
    let (mut renderer, lake) = (tuned(Tuning::HARDWARE), scene("broadleaf", LAKE));
    let mut flight = Flight::new(&renderer.gpu);
    let reduced = Draft::Reduced(Size::new(100, 60), 1e5);
    for (count, draft) in (1..).zip([reduced, Draft::Whole(1e5), Draft::Settled]) {
        flight.draw(&mut renderer, &lake.0, draft).unwrap();
        assert_eq!(renderer.gpu.traffic(), [count, 0]);
    }
    flight.make_room(&renderer.gpu).unwrap();
    renderer.gpu.wait(None).unwrap();
    assert!(!flight.listen(&renderer.gpu).unwrap() && flight.seconds > 0.0);

    let settled = renderer.render(&lake).unwrap();
    assert!(fly(&mut renderer, Draft::Settled, [lake.clone()]) == settled);
    let whole = fly(&mut renderer, reduced, [lake.clone()]);
    assert!(whole.reduced(4).psnr(&settled.reduced(4)) > 28.0, "{}", whole.reduced(4).psnr(&settled.reduced(4)));
    renderer.budget.tile = Some(40);
    assert!(fly(&mut renderer, reduced, [lake]).difference(&whole) <= 2);
    assert_eq!(renderer.stats.retries, 0);
}

#[test]
fn a_reduced_frame_keeps_to_the_memory() {
    let (mut renderer, oak) = (renderer(), scene("moonlit", &format!("{OAK} picture.size=1080p")));
    renderer.budget.memory = 48 << 20;
    let draft = Flight::new(&renderer.gpu).pacer.next(oak.0.picture.size, &renderer.budget);
    assert!(matches!(draft, Draft::Reduced(..)), "{draft:?}");
    fly(&mut renderer, draft, [oak]);
    assert!((20 << 20..=48 << 20).contains(&renderer.stats.gpu_bytes), "{}", renderer.stats.gpu_bytes);
}

#[test]
fn the_kept_tree_gives_way_to_a_settled_picture_that_needs_its_memory() {
    let (mut renderer, oak) = (renderer(), world("moonlit", OAK));
    let least = |memory: &u64| {
        renderer.budget.memory = memory << 20;
        renderer.render(&oak).is_ok()
    };
    let memory = (4..64).find(least).unwrap() + 1;
    renderer.budget.memory = 64 << 20;
    let mut flight = Flight::new(&renderer.gpu);
    flight.draw(&mut renderer, &oak.0, REDUCED).unwrap();
    renderer.budget.memory = memory << 20;
    let settled = flight.settle(&mut renderer, &oak.0, &|_| true).unwrap();
    assert!(Image::of(&renderer, &settled) == renderer.render(&oak).unwrap());
}

#[test]
fn another_tree_leaves_no_ghost() {
    let mut renderer = renderer();
    let seeds = |seeds: [u32; 3]| seeds.map(|seed| scene("moonlit", &format!("{OAK} tree.seed={seed}")));
    let [first, second] = [[1, 1, 3], [2, 2, 3]].map(|flight| fly(&mut renderer, REDUCED, seeds(flight)));
    assert!(first.psnr(&second) > 35.0, "{}", first.psnr(&second));
}
