//! Criterion benches of the library: `cargo bench --bench engine`.

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use dendra::{Options, Renderer, Scene};
use std::hint::black_box;

fn scene(preset: &str, settings: &[(&str, &str)]) -> Scene {
    let mut scene = Scene::preset(preset).expect("the preset exists");
    for (key, value) in settings {
        scene.set(key, value).expect("the setting is valid");
    }
    scene
}

fn render(criterion: &mut Criterion) {
    let mut renderer = Renderer::new(&Options::default()).expect("an adapter");
    let mut group = criterion.benchmark_group(format!("render on {}", renderer.adapter()));
    group.sample_size(10);
    for name in ["stick", "flametree", "moonlit"] {
        let scene = scene(name, &[("picture.size", "1080p")]);
        group.bench_function(name, |bencher| bencher.iter(|| renderer.render(black_box(&scene)).expect("a picture")));
    }
    for depth in [14, 18, 22] {
        let scene = scene("canopy", &[("tree.depth", &depth.to_string()), ("picture.exact", "true")]);
        group.throughput(Throughput::Elements((2 << depth) - 1));
        group.bench_function(BenchmarkId::new("canopy exact", depth), |bencher| {
            bencher.iter(|| renderer.render(black_box(&scene)).expect("a picture"));
        });
    }
}

fn host(criterion: &mut Criterion) {
    let (canopy, toml) = (scene("canopy", &[("tree.depth", "16")]), scene("moonlit", &[]).to_toml());
    criterion.bench_function("f64 canopy, depth 16", |bencher| {
        bencher.iter(|| dendra::segments(black_box(&canopy)).map(Iterator::count))
    });
    criterion.bench_function("read a scene", |bencher| bencher.iter(|| Scene::from_toml(black_box(&toml))));
}

criterion_group!(benches, render, host);
criterion_main!(benches);
