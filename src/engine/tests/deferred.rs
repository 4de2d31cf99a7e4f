//! The way that hardware draws: whole tiles are recorded with no wait, and found to be complete afterward.

use super::*;
use crate::engine::compose::picture::Request;
use std::cell::Cell;

pub(super) const LAKE: &str = "picture.size=200x120 tree.depth=9 ground.level=0.3 water.level=0.25 leaves.glow=1";

#[test]
fn the_tuning_for_hardware_draws_the_same_picture() {
    let [mut software, mut hardware] = [Tuning::SOFTWARE, Tuning::HARDWARE].map(tuned);
    for (name, settings) in [("canopy", "tree.depth=20 picture.exact=true"), ("pine", ""), ("broadleaf", LAKE)] {
        let scene = scene(name, &format!("picture.size=320x180 {settings}"));
        let psnr = software.render(&scene).unwrap().psnr(&hardware.render(&scene).unwrap());
        assert!(psnr > 45.0, "{name}: {psnr} dB");
    }
    assert_eq!(hardware.stats.retries, 0);
}

#[test]
fn tiles_share_their_waits() {
    let (mut renderer, scene) = (tuned(Tuning::HARDWARE), scene("broadleaf", LAKE));
    renderer.texture(&scene.0, &|_| true).unwrap();
    assert_eq!(renderer.gpu.traffic(), [1, 1]);
    renderer.budget.tile = Some(40);
    renderer.render(&scene).unwrap();
    let [submissions, waits] = renderer.gpu.traffic().map(|count| count - 1);
    assert!(submissions == 15 && waits <= 5, "{submissions} submissions, {waits} waits");
}

#[test]
fn a_picture_that_was_given_too_few_rounds_is_taken_up_again() {
    let mut renderer = tuned(Tuning { steps: 2, ..Tuning::HARDWARE });
    renderer.budget.tile = Some(50);
    // The first overruns in its maps of light, and the second only once some tiles have been handed over.
    for scene in [scene("broadleaf", LAKE), scene("tapered", "picture.size=200x200 tree.depth=12 camera.margin=0.6")] {
        (renderer.stats, renderer.margin) = (Default::default(), 1.0);
        let (whole, segments) = (renderer.render(&scene).unwrap(), renderer.stats.segments);
        renderer.forget_scene();
        (renderer.stats, renderer.margin) = (Default::default(), 0.05);
        assert!(renderer.render(&scene).unwrap() == whole);
        assert!(renderer.stats.retries > 0 && renderer.stats.segments == segments, "{:?}", renderer.stats);
    }
}

#[test]
fn cramped_queues_and_short_submissions_change_nothing() {
    let (mut renderer, scene) = (tuned(Tuning::HARDWARE), scene("pine", "picture.size=320x180"));
    let roomy = renderer.render(&scene).unwrap();
    renderer.budget.tuning.submission_work = 3e3;
    assert!(roomy == renderer.render(&scene).unwrap());
    (renderer.budget.tuning.submission_work, renderer.budget.cramped) = (1e7, true);
    assert!(roomy == renderer.render(&scene).unwrap());
}

#[test]
fn a_picture_stopped_before_its_commands_ran_leaves_no_blank_maps() {
    let (mut renderer, scene) = (tuned(Tuning::HARDWARE), scene("broadleaf", LAKE));
    let count = Cell::new(0);
    let whole =
        renderer.pixels(&scene.0, Request::of(&scene.0), &|_| count.replace(count.get() + 1) < u32::MAX).unwrap();
    let last = count.replace(0) - 1;
    renderer.forget_scene();
    renderer.pixels(&scene.0, Request::of(&scene.0), &|_| count.replace(count.get() + 1) < last).unwrap_err();
    assert!(renderer.render(&scene).unwrap().rgba == whole);
}

#[test]
fn a_recorded_frame_submits_nothing_and_recovers_from_an_overrun() {
    let (mut renderer, scene) =
        (tuned(Tuning { steps: 4, ..Tuning::SOFTWARE }), scene("broadleaf", "picture.size=128x90"));
    let (gpu, expected) = (renderer.gpu.clone(), renderer.render(&scene).unwrap());
    let texture = gpu.target("test", [128, 90], wgpu::TextureFormat::Rgba8Unorm);
    let frame = |renderer: &mut Renderer| {
        let (mut encoder, before) = (gpu.encoder("test"), gpu.traffic());
        renderer.record(&scene, &mut encoder, &texture, 3.0).unwrap();
        assert_eq!(gpu.traffic(), before);
        gpu.run(encoder).unwrap();
        Image { width: 128, height: 90, rgba: gpu.download(&texture).unwrap() }
    };
    let whole = frame(&mut renderer);
    assert!(whole.psnr(&expected) > 35.0, "{}", whole.psnr(&expected));
    renderer.forget_scene();
    renderer.margin = 0.1;
    let frames: Vec<bool> = (0..5).map(|_| frame(&mut renderer) == whole).collect();
    assert!(!frames[0] && frames[4], "{frames:?}");
    let error = renderer.record(&scene, &mut gpu.encoder("test"), &texture, f64::NAN).unwrap_err();
    assert!(error.to_string().contains("effort of NaN"), "{error}");
}
