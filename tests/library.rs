//! The library, as another crate uses it.

use dendra::{ErrorKind, Options, Renderer, Scene, wgpu};
use std::error::Error as _;

fn small() -> Scene {
    let mut scene = Scene::preset("tapered").unwrap();
    scene.set("picture.size", "128x96").unwrap();
    scene
}

#[test]
fn every_key_reads_back_as_text_that_sets_it() {
    for name in ["oak", "moonlit", "weed", "flametree"] {
        let (scene, mut copy) = (Scene::preset(name).unwrap(), Scene::preset(name).unwrap());
        for key in scene.keys() {
            copy.set(&key, &scene.get(&key).unwrap()).unwrap_or_else(|error| panic!("{key}: {error}"));
        }
        assert_eq!(copy, scene);
    }
    let oak = Scene::preset("oak").unwrap();
    assert!(oak.keys().any(|key| key == "tree.levels.1.down"));
    let values =
        ["tree.rule", "Tree.Garden.Height", "picture.size", "leaves.evergreen"].map(|key| oak.get(key).unwrap());
    assert_eq!(values, ["weber_penn", "1", "3840x2160", "false"]);
    assert!(oak.get("tree.deph").unwrap_err().to_string().contains("did you mean `tree.depth`"));
}

#[test]
fn a_still_is_saved_in_bands_with_progress_and_a_cancelled_one_leaves_the_old_file() {
    let mut options = Options::default();
    options.tile = Some(32);
    let (mut renderer, scene, folder) = (Renderer::new(&options).unwrap(), small(), tempfile::tempdir().unwrap());
    let (path, mut heard) = (folder.path().join("a.png"), Vec::new());
    renderer.save_with(&scene, &path, |done| (heard.push(done), true).1).unwrap();
    assert!(heard.is_sorted() && heard[0] < 0.2 && (0.7..=1.0).contains(heard.last().unwrap()), "{heard:?}");
    let (file, mut rgb) = (std::fs::read(&path).unwrap(), vec![0; 3 * 128 * 96]);
    png::Decoder::new(std::io::Cursor::new(&file)).read_info().unwrap().next_frame(&mut rgb).unwrap();
    assert!(renderer.render(&scene).unwrap().rgba.chunks(4).map(|pixel| &pixel[..3]).eq(rgb.chunks(3)));
    assert_eq!(Scene::load(&path).unwrap(), scene);

    assert_eq!(renderer.save_with(&scene, &path, |done| done < 0.5).unwrap_err().kind(), ErrorKind::Cancelled);
    assert_eq!(renderer.render_with(&scene, |_| false).unwrap_err().kind(), ErrorKind::Cancelled);
    assert!(std::fs::read(&path).unwrap() == file && folder.path().read_dir().unwrap().count() == 1);
    assert_eq!(renderer.save(&scene, "a.bmp").unwrap_err().kind(), ErrorKind::Input);
}

#[test]
fn a_renderers_own_device_takes_draws_and_records() {
    let mut renderer = Renderer::new(&Options::default()).unwrap();
    let (device, queue) = (renderer.device().clone(), renderer.queue().clone());
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width: 128, height: 96, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: wgpu::TextureFormat::Rgba8Unorm,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
        view_formats: &[],
    });
    let usage = wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ;
    let buffer =
        device.create_buffer(&wgpu::BufferDescriptor { label: None, size: 512 * 96, usage, mapped_at_creation: false });
    renderer.draw(&Scene::preset("stick").unwrap(), &texture).unwrap();
    let mut encoder = device.create_command_encoder(&Default::default());
    renderer.record(&small(), &mut encoder, &texture, 1.0).unwrap();
    let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(512), ..Default::default() };
    encoder.copy_texture_to_buffer(
        texture.as_image_copy(),
        wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
        texture.size(),
    );
    queue.submit([encoder.finish()]);
    buffer.map_async(wgpu::MapMode::Read, .., Result::unwrap);
    device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    let (found, expected) = (buffer.get_mapped_range(..).unwrap(), renderer.render(&small()).unwrap().rgba);
    assert!(found.iter().zip(expected).all(|(found, expected)| found.abs_diff(expected) <= 2));
}

#[test]
fn errors_name_options_and_keys_and_give_their_causes() {
    let with = |change: fn(&mut Options)| {
        let mut options = Options::default();
        change(&mut options);
        Renderer::new(&options).and_then(|mut renderer| renderer.render(&Scene::preset("moonlit")?)).unwrap_err()
    };
    let mut exact = Scene::preset("canopy").unwrap();
    exact.set("tree.depth", "60").unwrap().set("picture.exact", "true").unwrap();
    for (error, name) in [
        (with(|options| options.tile = Some(1)), "Options::tile"),
        (with(|options| options.memory_mib = Some(1)), "Options::memory_mib"),
        (with(|options| options.memory_mib = Some(4)), "Options::memory_mib"),
        (with(|options| options.adapter = Some("absent".into())), "Options::adapter"),
        (Renderer::new(&Options::default()).unwrap().render(&exact).unwrap_err(), "picture.exact"),
        (Scene::load_entry("Cargo.toml", "a").unwrap_err(), "Scene::load_entry"),
    ] {
        assert!(error.to_string().contains(name) && !error.to_string().contains("--"), "{error}");
    }
    let missing = Scene::load("absent.toml").unwrap_err();
    assert_eq!(
        missing.source().unwrap().downcast_ref::<std::io::Error>().unwrap().kind(),
        std::io::ErrorKind::NotFound
    );
    fn crosses_threads_and_panics(_: impl Send + Sync + Clone + std::panic::UnwindSafe + std::panic::RefUnwindSafe) {}
    crosses_threads_and_panics(missing);
}
