//! The engine on a real adapter, against independent truth. With no adapter these fail.

mod chores;
mod deferred;
mod detail;
mod dive;
mod faults;
mod growth;
mod heavens;
mod horizon;
mod ink;
mod light;
mod lsystems;
mod motion;
mod occlusion;
mod overlaps;
mod scenery;
mod seasons;
mod settings;
mod shaders;
mod tiles;
mod woods;
mod worlds;
mod zoom;

use crate::engine::setup::camera::Camera;
use crate::engine::setup::{Setup, View};
use crate::engine::tuning::Tuning;
use crate::scene::tests::{random_scene, scene, world};
use crate::schema::color::srgb_to_linear;
use crate::{Image, Options, Renderer, Scene};
use glam::{DVec2, DVec3};

/// `DENDRA_TEST_TUNING=hardware` runs these tests as a card would, on any adapter.
fn renderer() -> Renderer {
    match std::env::var("DENDRA_TEST_TUNING").as_deref() {
        Ok("hardware") => tuned(Tuning::HARDWARE),
        _ => Renderer::new(&Options::default()).unwrap(),
    }
}

fn tuned(tuning: Tuning) -> Renderer {
    let mut renderer = Renderer::new(&Options::default()).unwrap();
    let Tuning { wide_atomics, hides_uniforms, .. } = renderer.budget.tuning;
    renderer.budget.tuning = Tuning { wide_atomics, hides_uniforms, ..tuning };
    renderer
}

impl Image {
    fn of(renderer: &Renderer, texture: &wgpu::Texture) -> Self {
        Self { width: texture.width(), height: texture.height(), rgba: renderer.gpu.download(texture).unwrap() }
    }

    fn pixel(&self, x: u32, y: u32) -> [u8; 4] {
        self.rgba[4 * (y * self.width + x) as usize..][..4].try_into().unwrap()
    }

    /// The linear light in a pixel's green.
    fn light(&self, point: DVec2) -> f64 {
        f64::from(srgb_to_linear(f32::from(self.pixel(point.x as u32, point.y as u32)[1]) / 255.0))
    }

    fn mean_light(&self) -> f64 {
        1.0 - self.ink() / f64::from(self.width * self.height)
    }

    fn crop(&self, x: u32, y: u32, width: u32, height: u32) -> Self {
        let rgba = (y..y + height).flat_map(|y| (x..x + width).flat_map(move |x| self.pixel(x, y))).collect();
        Self { width, height, rgba }
    }

    /// The greatest difference in any channel.
    fn difference(&self, other: &Self) -> u8 {
        assert_eq!((self.width, self.height), (other.width, other.height));
        self.rgba.iter().zip(&other.rgba).map(|(a, b)| a.abs_diff(*b)).max().unwrap()
    }

    fn psnr(&self, other: &Self) -> f64 {
        assert_eq!((self.width, self.height), (other.width, other.height));
        let squares: f64 = self.rgba.iter().zip(&other.rgba).map(|(a, b)| f64::from(a.abs_diff(*b)).powi(2)).sum();
        10.0 * (255.0 * 255.0 * 3.0 * f64::from(self.width * self.height) / squares).log10()
    }

    /// The pixels' worth of black in a picture on white.
    fn ink(&self) -> f64 {
        self.rgba.chunks(4).map(|pixel| 1.0 - f64::from(srgb_to_linear(f32::from(pixel[1]) / 255.0))).sum()
    }

    /// Scaled down by a whole factor, in linear light.
    fn reduced(&self, factor: u32) -> Self {
        let (width, height) = (self.width / factor, self.height / factor);
        let mean = |x: u32, y: u32, channel: usize| {
            let light = |step: u32| {
                srgb_to_linear(
                    f32::from(self.pixel(x * factor + step % factor, y * factor + step / factor)[channel]) / 255.0,
                )
            };
            (crate::schema::color::linear_to_srgb(
                (0..factor * factor).map(light).sum::<f32>() / (factor * factor) as f32,
            ) * 255.0)
                .round() as u8
        };
        Self {
            width,
            height,
            rgba: (0..height * width)
                .flat_map(|at| [0, 1, 2, 3].map(|channel| mean(at % width, at / width, channel)))
                .collect(),
        }
    }
}

/// Takes world points to pixels from the picture's top left.
fn projector(scene: &Scene) -> (impl Fn([f64; 3]) -> DVec2 + use<>, Camera) {
    let size = scene.0.picture.size;
    let camera = View::of(&scene.0).unwrap().camera;
    let middle = DVec2::new(f64::from(size.width / 2), f64::from(size.height / 2));
    (move |point: [f64; 3]| camera.project(DVec3::from(point)).0 + middle, camera)
}

fn pixel_centers(image: &Image) -> impl Iterator<Item = (DVec2, [u8; 4])> {
    (0..image.height).flat_map(move |y| {
        (0..image.width).map(move |x| (DVec2::new(f64::from(x), f64::from(y)) + 0.5, image.pixel(x, y)))
    })
}
