//! A picture does not depend on how it is computed.

use super::*;
use crate::gpu::{Gpu, adapter};

fn check_tiling(scenes: impl IntoIterator<Item = Scene>) {
    let mut renderer = renderer();
    let roomy = renderer.budget;
    for scene in scenes {
        renderer.budget = roomy;
        let whole = renderer.render(&scene).unwrap();
        assert!(whole.rgba.chunks(4).any(|pixel| pixel != &whole.rgba[..4]), "nothing was drawn:\n{}", scene.to_toml());
        renderer.forget_scene();
        assert!(whole == renderer.render(&scene).unwrap(), "two runs differ:\n{}", scene.to_toml());
        (renderer.budget.tile, renderer.budget.memory) = (Some(67), 12 << 20);
        (renderer.cache, renderer.stats) = Default::default();
        let difference = whole.difference(&renderer.render(&scene).unwrap());
        assert!(difference <= 2, "tiles differ by {difference}:\n{}", scene.to_toml());
        assert!((1..=12 << 20).contains(&renderer.stats.gpu_bytes), "{} bytes", renderer.stats.gpu_bytes);
    }
}

#[test]
fn plain_scenes_have_no_seams_and_repeat_exactly() {
    check_tiling([
        scene("canopy", "picture.size=320x180 tree.depth=18 picture.exact=true"),
        scene("canopy", "picture.size=320x180 tree.depth=60"),
        scene("pine", "picture.size=320x180"),
        scene("bezier", "picture.size=320x180"),
        scene("flametree", "picture.size=321x181 look.style=themegray"),
        scene("flametree", "picture.size=320x400 tree.depth=12 look.style=voronoi"),
    ]);
}

#[test]
fn shadows_forests_water_and_glow_have_no_seams() {
    let cases = [("moonlit", ""), ("christmas", "tree.min_length=0.02"), ("ember", ""), ("ink", ""), ("willow", "")];
    check_tiling(cases.map(|(name, settings)| scene(name, &format!("picture.size=240x135 {settings}"))));
}

#[test]
fn random_scenes_have_no_seams() {
    check_tiling((0..6).map(random_scene));
}

#[test]
fn splitting_every_generation_changes_nothing() {
    let (mut renderer, scene) = (renderer(), scene("pine", "picture.size=320x180"));
    let roomy = renderer.render(&scene).unwrap();
    renderer.budget.cramped = true;
    assert!(roomy == renderer.render(&scene).unwrap());
}

#[test]
fn the_ink_replays_the_probes_records_if_the_queues_hold_them() {
    let scene = scene("broadleaf", "picture.size=200x200 tree.depth=7");
    let [(replayed, once), (regrown, twice)] = [false, true].map(|cramped| {
        let mut renderer = renderer();
        renderer.budget.cramped = cramped;
        (renderer.render(&scene).unwrap(), renderer.stats)
    });
    let grown = |stats: crate::engine::Stats| stats.items[crate::engine::Step::Grow as usize];
    assert!(replayed == regrown && once.segments == twice.segments);
    assert!(grown(once) == once.segments && grown(twice) > 3 * once.segments / 2, "{once:?} {twice:?}");
}

#[test]
fn narrow_words_and_atomics_give_the_bytes_of_wide_ones() {
    let mut renderer = renderer();
    let own = renderer.budget.tuning;
    // In so small a picture, the sums carry.
    for size in ["320x180", "8x8"] {
        let scene = scene("pine", &format!("picture.size={size} picture.exact=true"));
        let [wide, narrow] = [own.wide_atomics, false].map(|wide_atomics| {
            (renderer.budget.tuning.wide_atomics, renderer.budget.tuning.wide_words) = (wide_atomics, wide_atomics);
            renderer.render(&scene).unwrap()
        });
        assert!(wide == narrow, "{size}");
    }
}

#[test]
fn buffers_stay_within_the_memory_setting() {
    for (name, memory) in [("canopy", 4), ("pine", 4), ("moonlit", 16)] {
        let mut renderer = Renderer::new(&Options { memory_mib: Some(memory), ..Options::default() }).unwrap();
        renderer.render(&scene(name, "picture.size=1280x720")).unwrap();
        let (bytes, most) = (renderer.stats.gpu_bytes, u64::from(memory) << 20);
        assert!((most / 4..=most).contains(&bytes), "{name} took {bytes} bytes");
    }
}

/// The large picture holds the whole tree in one tile, so nothing is culled from it.
#[test]
fn culled_equals_unculled() {
    let mut renderer = renderer();
    let wide = "tree.shift_y=sin(3*x) tree.seg_wid=2+5*sin(time)^2 tree.depth=8";
    for (name, settings) in [
        ("canopy", "tree.depth=12"),
        ("pine", ""),
        ("bezier", ""),
        ("flametree", wide),
        // A zoom has shadow maps of its own.
        ("broadleaf", "tree.depth=7 motion.time=0.3 lighting.shadow=0"),
    ] {
        let whole = scene(name, &format!("picture.size=800x800 picture.exact=true {settings}"));
        let (camera, unculled) = (projector(&whole).1, renderer.render(&whole).unwrap());
        let before = renderer.stats.segments;
        let center = camera.center + DVec2::new(-60.0, 150.0) / camera.pixels_per_unit;
        let close = format!(
            "picture.size=100x100 picture.exact=true camera.zoom=8 camera.center={},{} {settings}",
            center.x, center.y
        );
        let culled = renderer.render(&scene(name, &close)).unwrap();
        let psnr = culled.psnr(&unculled.crop(290, 200, 100, 100));
        assert!(psnr > 45.0, "{name}: {psnr} dB about {center}");
        assert!(culled.rgba.chunks(4).any(|pixel| pixel != &culled.rgba[..4]), "{name}");
        assert!(name != "canopy" || renderer.stats.segments - before < 2000);
    }
}

#[test]
fn odd_sizes_render() {
    let mut renderer = renderer();
    for (width, height) in [(1, 1), (1921, 1081), (20000, 200), (3, 9000)] {
        let image = renderer.render(&scene("tapered", &format!("picture.size={width}x{height}"))).unwrap();
        assert_eq!(image.rgba.len(), 4 * (width * height) as usize);
        let scene = scene("tapered", &format!("picture.size={width}x{height}"));
        let area = |limb: crate::Segment| {
            DVec3::from(limb.base).distance(limb.tip.into()) * (limb.base_width + limb.tip_width) / 2.0
        };
        let area =
            crate::segments(&scene).unwrap().map(area).sum::<f64>() * projector(&scene).1.pixels_per_unit.powi(2);
        assert!((image.ink() - area).abs() < 0.02 + 0.08 * area, "{width}x{height}: {}, not {area}", image.ink());
    }
    for size in ["1x1", "4000x20", "2x900"] {
        let image = renderer.render(&scene("moonlit", &format!("picture.size={size}"))).unwrap();
        assert!(
            image.rgba.chunks(4).all(|pixel| pixel[3] == 255) && image.rgba.chunks(4).any(|pixel| pixel[2] > 30),
            "{size}"
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn vulkan_and_gl_draw_the_same_picture() {
    let [mut vulkan, mut gl] = [wgpu::Backend::Vulkan, wgpu::Backend::Gl].map(|backend| {
        let adapter = (adapter::all().unwrap().into_iter())
            .find(|adapter| adapter.get_info().backend == backend)
            .unwrap_or_else(|| panic!("no {backend:?} adapter; run scripts/test"));
        Renderer::on(Gpu::on(&adapter).unwrap(), &Options::default()).unwrap()
    });
    for (name, settings) in [("canopy", "tree.depth=18 picture.exact=true"), ("bezier", ""), ("moonlit", "")] {
        let scene = scene(name, &format!("picture.size=240x135 {settings}"));
        let psnr = vulkan.render(&scene).unwrap().psnr(&gl.render(&scene).unwrap());
        assert!(psnr > 48.0, "{name}: {psnr} dB");
    }
}

#[test]
fn drawing_into_a_texture_gives_the_rendered_picture() {
    use wgpu::TextureFormat::{Bgra8UnormSrgb, R8Unorm, Rgba8Unorm};
    let gpu = Gpu::open(None).unwrap();
    let mut renderer =
        Renderer::with_device(&gpu.device, &gpu.queue, &Options { tile: Some(50), ..Options::default() }).unwrap();
    let scene = scene("pine", "picture.size=128x90");
    let expected = renderer.render(&scene).unwrap();
    for format in [Rgba8Unorm, Bgra8UnormSrgb] {
        let texture = gpu.target("test", [128, 90], format);
        renderer.draw(&scene, &texture).unwrap();
        let mut drawn = Image::of(&renderer, &texture);
        drawn.rgba.chunks_mut(4).filter(|_| format == Bgra8UnormSrgb).for_each(|pixel| pixel.swap(0, 2));
        assert!(expected.difference(&drawn) <= u8::from(format.is_srgb()), "{format:?}");
    }
    assert!(renderer.draw(&scene, &gpu.target("test", [8, 8], R8Unorm)).unwrap_err().to_string().contains("R8Unorm"));
}
