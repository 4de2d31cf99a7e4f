//! Where one map of shadows lies, and how it is drawn.

use super::caster;
use crate::Result;
use crate::engine::grow::GpuTree;
use crate::engine::grow::queues::Queues;
use crate::engine::plan::TreePlan;
use crate::engine::plan::shaders::tile_preamble;
use crate::engine::setup::camera::{Camera, Rect};
use crate::engine::setup::framing::Framing;
use crate::engine::tuning::Budget;
use crate::engine::{Context, Step};
use crate::gpu::WORDS;
use crate::gpu::pipelines::{Blend, Recipe};
use crate::schema::size::Size;
use crate::wgsl::{Source, wgsl};
use glam::DVec2;

/// The forecast's units of work for each texel, and for the smallest map.
const WORK_PER_TEXEL: f64 = 1.2;
const LEAST_WORK: f64 = 1.2e5;
/// A moving frame makes do with an earlier map whose texels are up to this many times as wide, and which holds this much
/// of its own.
pub(super) const MOST_COARSER: f64 = 1.8;
const LEAST_HELD: f64 = 0.7;
/// How far a point must lie behind a mark to be shaded by it, in texels.
pub(super) const BIAS: f64 = 1.2;

/// A rectangle of the light's view plane.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Map {
    /// Its top left corner.
    corner: DVec2,
    pub texel: f64,
    pub size: Size,
}

pub(super) fn bounds(points: impl Iterator<Item = DVec2>) -> [DVec2; 2] {
    points.fold([DVec2::INFINITY, DVec2::NEG_INFINITY], |[low, high], point| [low.min(point), high.max(point)])
}

impl Map {
    /// Its texels lie on one grid through a point wherever the rectangle does, so shadows hold still while a view pans.
    pub fn over(corners: [DVec2; 2], texel: f64, through: DVec2) -> Self {
        let [low, high] = corners.map(|corner| corner - through);
        let [left, top] = [(low.x / texel).floor() - 2.0, (high.y / texel).ceil() + 2.0];
        let [width, height] = ((high - low) / texel + 6.0).to_array().map(|side| side as u32);
        let size = Size::new(width.next_multiple_of(2), height.next_multiple_of(2));
        Self { corner: through + DVec2::new(left, top) * texel, texel, size }
    }

    fn middle_and_half(&self) -> [DVec2; 2] {
        let half = DVec2::new(self.size.width.into(), self.size.height.into()) * self.texel / 2.0;
        [self.corner + half * DVec2::new(1.0, -1.0), half]
    }

    pub fn moved(&self, by: DVec2) -> Self {
        Self { corner: self.corner + by, ..*self }
    }

    /// Whether a moving frame can make do with it, in place of another.
    pub fn holds(&self, other: &Self) -> bool {
        let ([own_middle, own_half], [middle, half]) = (self.middle_and_half(), other.middle_and_half());
        self.texel <= MOST_COARSER * other.texel
            && ((middle - own_middle).abs() + LEAST_HELD * half).cmple(own_half).all()
    }

    pub fn camera(&self, framing: Framing) -> Camera {
        let ([middle, half], mut framing) = (self.middle_and_half(), framing);
        framing.height = 2.0 * half.y;
        Camera::new(framing, self.size, 1.0, Some(middle))
    }

    pub fn work(&self) -> f64 {
        (WORK_PER_TEXEL * self.size.pixels()).max(LEAST_WORK)
    }

    /// From the view plane to a texture in which it starts at this row, and the box in which it can be read.
    pub fn numbers(&self, row: u32) -> [[f32; 4]; 2] {
        let (scale, row) = (1.0 / self.texel, f64::from(row));
        let [right, bottom] = [f64::from(self.size.width), row + f64::from(self.size.height)];
        [
            [scale, -scale, -self.corner.x * scale, self.corner.y * scale + row],
            [1.0, row + 1.0, right - 1.0, bottom - 1.0],
        ]
        .map(|numbers| numbers.map(|number| number as f32))
    }
}

/// Draws a caster's plan into a texture, from this row down.
pub(super) fn draw(
    context: &mut Context<'_>,
    room: (&Budget, &mut Option<Queues>),
    caster: TreePlan,
    (texture, row): (&wgpu::Texture, u32),
) -> Result<()> {
    let source =
        tile_preamble(Source::new("store shadows")).add_all([wgsl!("common/screen"), wgsl!("light/store_shadows")]);
    let recipe = Recipe::render(source, WORDS, Blend::Replace);
    caster::draw(context, room, caster, |context: &mut Context<'_>, tile: Rect, tree: &GpuTree| {
        let corner = [tile.x, row + tile.y, 0, 0].map(|edge| edge as f32);
        let corner = context.gpu.buffer_of("corner", &corner, wgpu::BufferUsages::UNIFORM);
        let shader = context.bind(&recipe, &tree.resources.clone().buffer("corner", &corner));
        context.run(Step::Light, |commands| {
            let mut pass = commands.render("store shadows", texture, [texture.width(), texture.height()], false);
            pass.set_scissor_rect(tile.x, row + tile.y, tile.width, tile.height);
            shader.cover(&mut pass);
        })
    })
}
