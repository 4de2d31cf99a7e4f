//! Copies a picture's tiles into a caller's texture.

use crate::engine::compose::picture::Picture;
use crate::engine::setup::camera::Rect;
use crate::engine::{Context, Step};
use crate::gpu::bindings::Resources;
use crate::gpu::pipelines::{Blend, Recipe};
use crate::scene::{Document, Scene};
use crate::schema::size::Size;
use crate::wgsl::{Feature, Source, wgsl};
use crate::{Error, Result};

pub(super) struct Blit<'a> {
    recipe: Recipe,
    texture: &'a wgpu::Texture,
}

impl<'a> Blit<'a> {
    /// Also gives the scene at the texture's size.
    pub fn new(scene: &Scene, texture: &'a wgpu::Texture) -> Result<(Document, Self)> {
        use wgpu::TextureFormat::{Bgra8Unorm, Rgb10a2Unorm, Rgba8Unorm, Rgba16Float};
        let format = texture.format();
        if !matches!(format.remove_srgb_suffix(), Rgba8Unorm | Bgra8Unorm | Rgb10a2Unorm | Rgba16Float)
            || !texture.usage().contains(wgpu::TextureUsages::RENDER_ATTACHMENT)
            || texture.dimension() != wgpu::TextureDimension::D2
            || texture.sample_count() != 1
        {
            return Err(Error::input(format!(
                "cannot draw into this {format:?} texture; give a 2D, single-sampled RENDER_ATTACHMENT in Rgba8Unorm, \
                 Bgra8Unorm, their Srgb forms, Rgb10a2Unorm or Rgba16Float"
            )));
        }
        let mut document = scene.0.clone();
        document.picture.size = Size::new(texture.width(), texture.height());
        let source = Source::new("blit").features([(Feature::LINEAR, format.is_srgb() || format == Rgba16Float)]);
        let source = source.add(wgsl!("common/math")).add(wgsl!("common/screen")).add(wgsl!("compose/blit"));
        Ok((document, Self { recipe: Recipe::render(source, format, Blend::Replace), texture }))
    }

    pub fn draw(&self, picture: &mut Picture, context: &mut Context<'_>) -> Result<()> {
        picture.tiles().into_iter().try_for_each(|tile| {
            let drawn = picture.draw(context, tile)?;
            self.copy(context, &drawn, tile)
        })
    }

    /// Copies the top left of a texture to a tile's place.
    pub fn copy(&self, context: &mut Context<'_>, drawn: &wgpu::Texture, tile: Rect) -> Result<()> {
        let origin =
            context.gpu.buffer_of("origin", &[tile.x as f32, tile.y as f32, 0.0, 0.0], wgpu::BufferUsages::UNIFORM);
        let shader = context.bind(&self.recipe, &Resources::default().buffer("origin", &origin).texture("tile", drawn));
        context.run(Step::Compose, |commands| {
            let mut pass = commands.render("blit", self.texture, [self.texture.width(), self.texture.height()], false);
            pass.set_scissor_rect(tile.x, tile.y, tile.width, tile.height);
            shader.cover(&mut pass);
        })
    }
}
