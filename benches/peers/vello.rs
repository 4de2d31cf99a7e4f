//! The `canopy` tree by plain recursion into vello_cpu, one filled quad a segment, at that crate's fastest settings.

use std::path::Path;
use vello_cpu::color::palette::css::{BLACK, WHITE};
use vello_cpu::kurbo::{BezPath, Point, Rect, Vec2};
use vello_cpu::{Level, Pixmap, RasterizerSettings, RenderContext, RenderMode, RenderSettings, Resources, TargetInit};

const WIDTH: u16 = 3840;
const HEIGHT: u16 = 2160;
/// Quads are rendered this many at a time, which is faster than holding millions.
const BATCH: u32 = 1 << 17;
/// The trunk's length in pixels, as dendra frames the tree.
const TRUNK: f64 = 524.0;

struct Painter {
    context: RenderContext,
    path: BezPath,
    random: u64,
    /// In degrees, either way.
    jitter: f32,
    pixmap: Pixmap,
    waiting: u32,
}

impl Painter {
    fn jitter(&mut self) -> f32 {
        self.random = self.random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        ((self.random >> 40) as f32 / (1 << 23) as f32 - 1.0) * self.jitter
    }

    fn render(&mut self) {
        let settings = RasterizerSettings {
            render_mode: RenderMode::OptimizeSpeed,
            target_init: TargetInit::SrcOver,
            ..Default::default()
        };
        self.context.flush();
        self.context.render_with(&mut self.pixmap, &mut Resources::new(), settings);
        self.context.reset();
        self.context.set_paint(BLACK);
        self.waiting = 0;
    }

    fn grow(&mut self, base: Point, limb: Vec2, left: u32) {
        let (side, tip) = (limb.turn_90() * 0.04, base + limb);
        self.path.truncate(0);
        self.path.move_to(base + side);
        [tip + side, tip - side, base - side].into_iter().for_each(|corner| self.path.line_to(corner));
        self.path.close_path();
        self.context.fill_path(&self.path);
        self.waiting += 1;
        if self.waiting == BATCH {
            self.render();
        }
        for turn in [25.0, -25.0].into_iter().filter(|_| left > 0) {
            let (sin, cos) = (turn + self.jitter()).to_radians().sin_cos();
            self.grow(tip, (limb * f64::from(cos) + limb.turn_90() * f64::from(sin)) * 0.75, left - 1);
        }
    }
}

pub fn draw(depth: u32, jitter: u32, threads: u16, path: &Path) {
    let context = RenderContext::new_with(WIDTH, HEIGHT, RenderSettings { level: Level::new(), num_threads: threads });
    let mut painter = Painter {
        context,
        path: BezPath::new(),
        random: 1,
        jitter: jitter as f32,
        pixmap: Pixmap::new(WIDTH, HEIGHT),
        waiting: 0,
    };
    painter.context.set_paint(WHITE);
    painter.context.fill_rect(&Rect::new(0.0, 0.0, WIDTH.into(), HEIGHT.into()));
    painter.context.set_paint(BLACK);
    painter.grow(Point::new(1920.0, 2060.0), Vec2::new(0.0, -TRUNK), depth);
    painter.render();

    let file = std::io::BufWriter::new(std::fs::File::create(path).expect("the folder is writable"));
    let mut encoder = png::Encoder::new(file, WIDTH.into(), HEIGHT.into());
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_compression(png::Compression::Fastest);
    let written =
        encoder.write_header().and_then(|mut writer| writer.write_image_data(painter.pixmap.data_as_u8_slice()));
    written.expect("the PNG is written");
}
