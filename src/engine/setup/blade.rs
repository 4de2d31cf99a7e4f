//! The shape of a scene's leaves, in a box from -1 to 1 with the stalk at -x. The twin of `shaders/draw/leaf.wgsl`.

use crate::scene::look::LeafShape;
use crate::schema::outline::Outline;
use glam::DVec2;

pub(crate) struct Blade {
    pub shape: LeafShape,
    /// The scene's own, for that shape.
    pub outline: Option<Outline>,
}

impl Blade {
    pub const FLOWER: Self = Self { shape: LeafShape::Blossom, outline: None };

    /// The path must have passed the scene's check.
    pub fn new(shape: LeafShape, path: &str) -> Self {
        Self { shape, outline: (shape == LeafShape::Outline).then(|| Outline::parse(path).ok()).flatten() }
    }

    /// Positive inside. Each built-in outline surrounds the middle.
    pub fn level(&self, point: DVec2) -> f64 {
        let (DVec2 { x, y }, toward) = (point, point.normalize_or(DVec2::X));
        let lobe = || (2.5 * toward.to_angle()).cos().abs();
        match (self.shape, &self.outline) {
            (_, Some(outline)) => outline.level(point),
            (LeafShape::Leaf, _) => (1.0 - x * x) * (0.95 - 0.42 * x.min(1.0)) - y.abs(),
            (LeafShape::Petal, _) => (1.0 - x * x) * (0.9 + 0.42 * x.max(-1.0)).powi(2) - y * y,
            (LeafShape::Needle, _) => 1.0 - x.powi(4) - y.abs(),
            (LeafShape::Blade, _) => 27.0 / 32.0 * (1.0 - x * x) * (1.0 - x).abs() - y.abs(),
            (LeafShape::Blossom, _) => 0.5 + 0.5 * lobe().sqrt() - point.length(),
            (LeafShape::Maple, _) => {
                (1.0 - 0.5 * (1.0 - lobe().powi(2)).sqrt()) * (0.85 + 0.15 * toward.x) - point.length()
            }
            _ => 1.0 - point.length(),
        }
    }

    /// The share of its box that it covers. A test integrates the outlines to check these.
    pub fn fullness(&self) -> f64 {
        match (self.shape, &self.outline) {
            (_, Some(outline)) => outline.fullness,
            (LeafShape::Leaf, _) => 0.6333,
            (LeafShape::Petal, _) => 0.7069,
            (LeafShape::Needle, _) => 0.8,
            (LeafShape::Blade, _) => 0.5625,
            (LeafShape::Blossom, _) => 0.6209,
            (LeafShape::Maple, _) => 0.2815,
            _ => std::f64::consts::FRAC_PI_4,
        }
    }

    /// How far its stalk reaches behind its box, in half lengths.
    pub fn stalk(&self) -> f64 {
        match self.shape {
            LeafShape::Leaf | LeafShape::Maple => 0.3,
            LeafShape::Blade => 0.1,
            _ => 0.0,
        }
    }

    /// The least share of its length, and of its area, that it shows. A leaf is curved, so it never vanishes edge on.
    pub fn least_shown(&self) -> f64 {
        match self.shape {
            LeafShape::Dot => 1.0,
            LeafShape::Blossom | LeafShape::Maple | LeafShape::Needle => 0.55,
            _ => 0.35,
        }
    }
}
