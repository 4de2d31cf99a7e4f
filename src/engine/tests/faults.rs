//! A failing device is replaced, or ends in an error: never in a panic or a wrong picture.

use super::*;
use crate::ErrorKind;
use crate::engine::compose::picture::Request;
use std::cell::Cell;

#[test]
fn a_device_lost_at_any_point_is_replaced_or_is_an_error() {
    [Tuning::SOFTWARE, Tuning::HARDWARE].into_iter().for_each(lose_at_every_point);
}

fn lose_at_every_point(tuning: Tuning) {
    let renderer = || tuned(tuning);
    let scene = scene("tapered", "picture.size=64x64");
    let submissions = Cell::new(0);
    let whole = renderer()
        .pixels(&scene.0, Request::of(&scene.0), &|_| submissions.replace(submissions.get() + 1) < 1000)
        .unwrap();
    assert!(submissions.get() >= 3, "{}", submissions.get());
    for fatal in 0..submissions.get() {
        let (mut renderer, count) = (renderer(), Cell::new(0));
        let device = renderer.gpu.device.clone();
        let watcher = |_| {
            if count.replace(count.get() + 1) == fatal {
                device.destroy();
            }
            true
        };
        if fatal % 2 == 0 {
            assert!(renderer.pixels(&scene.0, Request::of(&scene.0), &watcher).unwrap() == whole, "submission {fatal}");
            continue;
        }
        renderer.recovery = None;
        let error = renderer.pixels(&scene.0, Request::of(&scene.0), &watcher).unwrap_err();
        assert!(error.kind() == ErrorKind::Device && error.to_string().contains("lost"), "submission {fatal}: {error}");
        assert_eq!(renderer.render(&scene).unwrap_err().kind(), ErrorKind::Device);
    }
}

#[test]
fn a_refused_allocation_is_an_error() {
    let mut renderer = renderer();
    renderer.recovery = None;
    drop(renderer.gpu.buffer("too large", 1 << 40, wgpu::BufferUsages::STORAGE));
    assert_eq!(renderer.render(&scene("tapered", "picture.size=64x64")).unwrap_err().kind(), ErrorKind::Device);
}

#[test]
fn a_stopped_picture_leaves_the_renderer_fit_for_the_next() {
    let (mut renderer, scene) = (renderer(), scene("pine", "picture.size=320x180"));
    let whole = renderer.render(&scene).unwrap();
    for last in 0..8 {
        let count = Cell::new(0);
        let error =
            renderer.pixels(&scene.0, Request::of(&scene.0), &|_| count.replace(count.get() + 1) < last).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Cancelled);
        assert!(renderer.render(&scene).unwrap() == whole);
    }
}

#[test]
fn impossible_work_is_refused_before_any_is_done() {
    let mut renderer = renderer();
    for (name, settings, words) in [
        ("canopy", "tree.depth=60 picture.exact=true", "e18 segments"),
        ("flametree", "tree.depth=400 tree.scale=2", "lower the depth"),
    ] {
        let error = renderer.render(&scene(name, settings)).unwrap_err();
        assert!(error.kind() == ErrorKind::Input && error.to_string().contains(words), "{error}");
    }
    assert_eq!(renderer.stats.segments, 0);
}
