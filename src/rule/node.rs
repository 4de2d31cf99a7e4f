//! One segment, as the rules see it.

use super::key::Key;
use super::key::purpose::{DRAWS, FORMULA};
use crate::schema::formula::Var;
use glam::{DVec3, DVec4};

/// One segment, with what its children need. `Node` in `shaders/tree/node.wgsl` is the twin.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Node {
    pub base: DVec3,
    /// The direction in which it leaves its base.
    pub lead: DVec3,
    /// The direction it hands on.
    pub heading: DVec3,
    /// A second direction, for the rule's own use: in 3D, where a turn goes at roll 0.
    pub side: DVec3,
    pub length: f64,
    pub width: f64,
    /// The width of its parent's tip.
    pub stock: f64,
    /// The least size among its ancestors. It exists while the size that stops growth is no more than this.
    pub born: f64,
    /// In a tree that unfolds, a random walk about 0 from parent to child. It colours the leaves in patches at every scale.
    pub tint: f64,
    /// Under an uneven rule, how far the bark's pattern has come at its base. See `tree/bark.rs`.
    pub bark: u32,
    /// A number for the rule's own use.
    pub extra: f64,
    /// Four more, and as many again as the trait `values` says.
    pub own: DVec4,
    pub values: [f64; 8],
    /// What the rule made it from, such as a place in a table.
    pub source: [u32; 2],
    pub key: Key,
    /// Its place within its generation in flametree's order (by child, then by parent), as a fraction of 2^32.
    pub rank: u32,
    pub generation: u32,
    /// A number below 256 for the rule's own use.
    pub kind: u32,
    /// Counts from 0.
    pub tree: u32,
    /// Where its tree stands and how large it is: the origin and 1, except in a forest.
    pub foot: DVec3,
    pub scale: f64,
    /// The scale of its tree's last twigs and its leaves.
    pub grain: f64,
}

impl Node {
    /// With the lengths that every rule has multiplied, but for its base.
    pub fn scaled(self, factor: f64) -> Self {
        let [length, width, stock, born] = [self.length, self.width, self.stock, self.born].map(|own| own * factor);
        Self { length, width, stock, born, ..self }
    }

    /// A world point as its own tree sees it.
    pub fn local(&self, point: DVec3) -> DVec3 {
        (point - self.foot) / self.scale
    }

    /// What a formula sees at a local point, which is its base, control point or tip as `place` is 0, 1 or 2.
    /// `purpose` keeps the draws of two formulas apart.
    pub fn inputs(&self, point: DVec3, place: usize, root: Key, trees: u32, purpose: u32) -> [f64; Var::COUNT] {
        let mut inputs = [0.0; Var::COUNT];
        inputs[Var::X as usize] = point.x;
        inputs[Var::Y as usize] = point.y;
        inputs[Var::Z as usize] = point.z;
        inputs[Var::Tree as usize] = f64::from(self.tree % trees + 1);
        inputs[Var::Time as usize] = f64::from(self.generation + 1);
        inputs[Var::Length as usize] = self.length / self.scale;
        inputs[Var::Random as usize] = self.key.unit(FORMULA);
        inputs[Var::TreeRandom as usize] = root.child(self.tree).unit(purpose);
        inputs[Var::Draw as usize] = f64::from(self.key.bits(DRAWS + 4 * purpose + place as u32) >> 8);
        inputs
    }
}

/// A child's `rank`, where segments have at most `fan` children.
pub(crate) fn child_rank(parent: u32, index: u32, fan: u32) -> u32 {
    index * (u32::MAX / fan) + parent / fan
}

/// Turns a direction anticlockwise about z.
pub(crate) fn turn(direction: DVec3, radians: f64) -> DVec3 {
    let (sin, cos) = radians.sin_cos();
    DVec3::new(direction.x * cos - direction.y * sin, direction.x * sin + direction.y * cos, direction.z)
}

/// Turns two perpendicular directions in their plane, the first toward the second.
pub(crate) fn pivot(first: DVec3, second: DVec3, radians: f64) -> (DVec3, DVec3) {
    let (sin, cos) = radians.sin_cos();
    (first * cos + second * sin, second * cos - first * sin)
}
