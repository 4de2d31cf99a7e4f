//! A tree in the wind, inside your own frame loop: `cargo run --release --example frames`.

use dendra::{Options, Renderer, Scene, wgpu};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = pollster::block_on(instance.request_adapter(&wgpu::RequestAdapterOptions::default()))?;
    let (device, queue) = pollster::block_on(adapter.request_device(&wgpu::DeviceDescriptor::default()))?;
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: Some("backdrop"),
        size: wgpu::Extent3d { width: 640, height: 360, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: wgpu::TextureFormat::Rgba8UnormSrgb,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
    });

    let mut scene = Scene::preset("broadleaf")?;
    let mut renderer = Renderer::with_device(&device, &queue, &Options::default())?;
    for frame in 1..=10 {
        scene.set("motion.time", &(f64::from(frame) / 120.0).to_string())?;
        let mut encoder = device.create_command_encoder(&wgpu::CommandEncoderDescriptor::default());
        renderer.record(&scene, &mut encoder, &texture, 1.0)?;
        // Your own passes go here, and may sample the texture.
        queue.submit([encoder.finish()]);
    }
    device.poll(wgpu::PollType::wait_indefinitely())?;
    println!("10 frames were drawn on {}, with no wait between them", renderer.adapter());
    Ok(())
}
