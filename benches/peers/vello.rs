//! Trees drawn by vello_cpu at its fastest settings, one filled quad a segment: `canopy` by plain recursion, and an
//! L-system by a plain string rewriter.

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
/// The same for the plant's step at depth 0.
const PLANT_STEP: f64 = 773.0;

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

    /// `width` is a share of the length.
    fn line(&mut self, base: Point, limb: Vec2, width: f64) {
        let (side, tip) = (limb.turn_90() * (width / 2.0), base + limb);
        self.path.truncate(0);
        self.path.move_to(base + side);
        [tip + side, tip - side, base - side].into_iter().for_each(|corner| self.path.line_to(corner));
        self.path.close_path();
        self.context.fill_path(&self.path);
        self.waiting += 1;
        if self.waiting == BATCH {
            self.render();
        }
    }

    fn grow(&mut self, base: Point, limb: Vec2, left: u32) {
        self.line(base, limb, 0.08);
        for turn in [25.0, -25.0].into_iter().filter(|_| left > 0) {
            let (sin, cos) = (turn + self.jitter()).to_radians().sin_cos();
            self.grow(base + limb, (limb * f64::from(cos) + limb.turn_90() * f64::from(sin)) * 0.75, left - 1);
        }
    }
}

/// The book's plant f, whose lines are this many steps wide.
pub const PLANT: &str = "F-[[X]+X]+F[+FX]-X";
pub const PLANT_ANGLE: f64 = 22.5;
pub const PLANT_WIDTH: f64 = 0.5;

pub fn canopy(depth: u32, jitter: u32, threads: u16, path: &Path) {
    draw(jitter, threads, path, |painter| painter.grow(Point::new(1920.0, 2060.0), Vec2::new(0.0, -TRUNK), depth));
}

pub fn plant(depth: u32, threads: u16, path: &Path) {
    let mut word = b"X".to_vec();
    for _ in 0..depth {
        let mut next = Vec::new();
        for symbol in word {
            match symbol {
                b'X' => next.extend(PLANT.bytes()),
                b'F' => next.extend(b"FF"),
                _ => next.push(symbol),
            }
        }
        word = next;
    }
    // The plant's height doubles at each step.
    let (step, (sin, cos)) = (PLANT_STEP / 2f64.powi(depth as i32), PLANT_ANGLE.to_radians().sin_cos());
    draw(0, threads, path, |painter| {
        let (mut place, mut ahead, mut saved) = (Point::new(2100.0, 2080.0), Vec2::new(0.0, -step), Vec::new());
        for symbol in word {
            match symbol {
                b'F' => {
                    painter.line(place, ahead, PLANT_WIDTH);
                    place += ahead;
                }
                b'+' => ahead = ahead * cos - ahead.turn_90() * sin,
                b'-' => ahead = ahead * cos + ahead.turn_90() * sin,
                b'[' => saved.push((place, ahead)),
                b']' => (place, ahead) = saved.pop().expect("the brackets balance"),
                _ => {}
            }
        }
    });
}

fn draw(jitter: u32, threads: u16, path: &Path, paint: impl FnOnce(&mut Painter)) {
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
    paint(&mut painter);
    painter.render();

    let file = std::io::BufWriter::new(std::fs::File::create(path).expect("the folder is writable"));
    let mut encoder = png::Encoder::new(file, WIDTH.into(), HEIGHT.into());
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_compression(png::Compression::Fastest);
    let written =
        encoder.write_header().and_then(|mut writer| writer.write_image_data(painter.pixmap.data_as_u8_slice()));
    written.expect("the PNG is written");
}
