//! Resolution, sampling and merging change detail and never ink.

use super::*;
use crate::engine::compose::picture::Request;
use crate::engine::plan::forecast::Detail;

fn draft(renderer: &mut Renderer, scene: &Scene, work: f64) -> Image {
    let ((width, height), request) = (scene.size(), Request { detail: Detail::Draft(work), ..Request::of(&scene.0) });
    Image { width, height, rgba: renderer.pixels(&scene.0, request, &|_| true).unwrap() }
}

#[test]
fn sampling_looks_like_the_exact_tree_for_a_fraction_of_the_work() {
    let mut renderer = renderer();
    let exact = renderer.render(&scene("canopy", "tree.depth=28 picture.size=640x360 picture.exact=true")).unwrap();
    let sampled = renderer.render(&scene("canopy", "tree.depth=28 picture.size=640x360")).unwrap();
    assert!(renderer.stats.segments < (1 << 29) + (1 << 25), "{}", renderer.stats.segments);
    assert!(sampled.psnr(&exact) > 35.0, "{} dB", sampled.psnr(&exact));
    assert!((sampled.ink() / exact.ink() - 1.0).abs() < 0.01);
}

/// Leaves are merged and faint wood is kept by chance.
#[test]
fn a_small_picture_of_a_leafy_crown_is_the_exact_one_for_under_half_of_the_segments() {
    let mut renderer = renderer();
    let [(exact, all), (sampled, some)] = [true, false].map(|exact| {
        renderer.stats = Default::default();
        let settings =
            format!("picture.size=320x180 tree.min_length=0.002 leaves.size=0.004,0.008 picture.exact={exact}");
        (renderer.render(&scene("moonlit", &settings)).unwrap(), renderer.stats.segments)
    });
    assert!(2 * some < all && sampled.psnr(&exact) > 35.0, "{some} of {all}: {} dB", sampled.psnr(&exact));
    assert!((sampled.mean_light() / exact.mean_light() - 1.0).abs() < 0.03);
}

#[test]
fn a_depth_that_could_never_be_grown_darkens_as_its_ink_says() {
    let mut renderer = renderer();
    // So thin that nothing overlaps, the ink is the sum of the areas.
    let scene = scene("canopy", "tree.depth=60 tree.width=1e-5 picture.size=320x180");
    let area = (0..=60).map(|generation| 1e-5 * 1.125f64.powi(generation)).sum::<f64>()
        * projector(&scene).1.pixels_per_unit.powi(2);
    let ink = renderer.render(&scene).unwrap().ink();
    assert!((ink / area - 1.0).abs() < 0.06, "{ink}, not {area}");
}

#[test]
fn drafts_keep_the_brightness_of_the_settled_picture() {
    let mut renderer = renderer();
    for name in ["canopy", "moonlit"] {
        let scene = scene(name, "picture.size=320x180");
        let settled = renderer.render(&scene).unwrap().mean_light();
        for work in [1e5, 1e6] {
            let moving = draft(&mut renderer, &scene, work).mean_light();
            assert!((moving / settled - 1.0).abs() < 0.04, "{name} at {work}: {moving}, not {settled}");
            // Most of a drawing's brightness is its paper.
            assert!(((1.0 - moving) / (1.0 - settled) - 1.0).abs() < 0.06, "{name} at {work}: {moving}, not {settled}");
        }
    }
}

#[test]
fn a_large_picture_scaled_down_is_the_small_one() {
    let mut renderer = renderer();
    for (name, settings, least) in
        [("canopy", "tree.depth=18", 30.0), ("flametree", "tree.depth=10", 34.0), ("moonlit", "", 30.0)]
    {
        let mut at = |size: &str| renderer.render(&scene(name, &format!("picture.size={size} {settings}"))).unwrap();
        let (small, large) = (at("320x180"), at("1280x720").reduced(4));
        assert!(small.psnr(&large) > least, "{name}: {} dB", small.psnr(&large));
        let brightness = small.mean_light() / large.mean_light();
        assert!((brightness - 1.0).abs() < 0.06, "{name}: {brightness} times as bright");
        assert!((small.ink() / large.ink() - 1.0).abs() < 0.06, "{name}: {}, not {}", small.ink(), large.ink());
    }
}

#[test]
fn tufts_keep_the_ink_and_colour_of_their_segments() {
    use crate::engine::marks::Marker;
    use crate::engine::plan::TreePlan;
    let mut renderer = renderer();
    for settings in ["", "tree.seg_col=y"] {
        let [small, large] = ["160x90", "1280x720"]
            .map(|size| scene("canopy", &format!("tree.depth=15 picture.exact=true picture.size={size} {settings}")));
        let has_tufts = [&small, &large].map(|scene| {
            let plan = TreePlan::new(Marker::of(View::of(&scene.0).unwrap()), Detail::Exact, &renderer.budget.tuning);
            plan.unwrap().shaders.has_tufts()
        });
        assert_eq!(has_tufts, [true, false]);
        let (tufted, whole) = (renderer.render(&small).unwrap(), renderer.render(&large).unwrap().reduced(8));
        assert!(tufted.psnr(&whole) > 33.0, "{settings}: {} dB", tufted.psnr(&whole));
        assert!((tufted.ink() / whole.ink() - 1.0).abs() < 0.03, "{settings}: {}, not {}", tufted.ink(), whole.ink());
    }
}

#[test]
fn growth_adds_ink_steadily_and_ends_at_the_whole_tree() {
    let mut renderer = renderer();
    let mut ink = |growth: f64| {
        renderer.render(&scene("tapered", &format!("picture.size=200x200 motion.growth={growth}"))).unwrap().ink()
    };
    let inks: Vec<f64> = (0..=28).map(|step| ink(f64::from(step) / 28.0)).collect();
    assert!(
        inks[0] == 0.0 && inks.windows(2).all(|pair| pair[1] > pair[0] && pair[1] - pair[0] < 0.12 * inks[28]),
        "{inks:?}"
    );
    assert!((ink(0.9999) / inks[28] - 1.0).abs() < 0.005);
}

#[test]
fn a_sampled_tree_does_not_sparkle_as_it_slowly_turns() {
    let mut renderer = renderer();
    let [before, after] = [30.0, 30.1].map(|yaw| {
        renderer.render(&scene("pine", &format!("tree.depth=20 picture.size=96x96 camera.orbit={yaw},0"))).unwrap()
    });
    assert!((1..50).contains(&before.difference(&after)), "{}", before.difference(&after));
}
