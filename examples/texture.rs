//! Drawing into your own wgpu texture: `cargo run --release --example texture`.

use dendra::{Options, Renderer, Scene, wgpu};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = pollster::block_on(instance.request_adapter(&wgpu::RequestAdapterOptions::default()))?;
    let (device, queue) = pollster::block_on(adapter.request_device(&wgpu::DeviceDescriptor::default()))?;
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: Some("billboard"),
        size: wgpu::Extent3d { width: 512, height: 512, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: wgpu::TextureFormat::Rgba8UnormSrgb,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
    });

    let mut scene = Scene::preset("broadleaf")?;
    scene.set("picture.transparent", "true")?;
    let mut renderer = Renderer::with_device(&device, &queue, &Options::default())?;
    renderer.draw(&scene, &texture)?;
    println!("a 512x512 texture on {} now holds a tree, ready to sample", renderer.adapter());
    Ok(())
}
