//! What symbols make the turtle do. In its own frame it heads along x, with y to its left and z above it.

use glam::{DQuat, DVec3};

/// The most colours that a plant has.
pub(crate) const MAX_COLORS: usize = 64;
/// Within this many radians of upright, `$` has no level to find.
pub(crate) const UPRIGHT: f64 = 1e-3;
/// Nothing is thinner than this share of the first pen, so that ratios of widths stay finite.
pub(super) const THINNEST: f64 = 1e-30;
/// Turns and moves below this are rounding.
const SLIGHT: f64 = 1e-12;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Action {
    None,
    /// With `second`, along Fractint's second heading.
    Step {
        draws: bool,
        second: bool,
    },
    /// About this axis of the turtle's.
    Turn(DVec3),
    Reverse,
    Level,
    Save,
    Restore,
    Width,
    /// Takes the next colour, or the one that is given.
    Color,
    Leaf,
    // The rest are Fractint's.
    /// Turns the second heading, anticlockwise if this is 1.
    Swing(f64),
    Mirror,
    Scale,
    /// Moves this way through the colours.
    Shift(f64),
}

/// What a scene says of the turtle.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Habits {
    /// In degrees.
    pub angle: f64,
    pub narrowing: f64,
    /// The tropism, times its elasticity.
    pub pull: DVec3,
    pub colors: u8,
}

/// A rigid motion of the turtle: a move in its frame, then a turn. It may also change the pen from what that was.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Motion {
    pub offset: DVec3,
    pub turn: DQuat,
    /// How far it walks on the way.
    pub distance: f64,
    /// What the width is multiplied by.
    pub narrowing: f64,
    /// How many colours on the pen goes, and among how many.
    pub shift: [u8; 2],
}

impl Motion {
    pub const NONE: Self =
        Self { offset: DVec3::ZERO, turn: DQuat::IDENTITY, distance: 0.0, narrowing: 1.0, shift: [0, 1] };

    pub fn ahead(length: f64) -> Self {
        Self { offset: DVec3::X * length, distance: length.abs(), ..Self::NONE }
    }

    pub fn turning(turn: DQuat) -> Self {
        Self { turn, ..Self::NONE }
    }

    pub fn then(&self, next: &Self) -> Self {
        let (shift, colors) = (self.shift[0] + next.shift[0], self.shift[1].max(next.shift[1]));
        Self {
            offset: self.offset + self.turn * next.offset,
            turn: self.turn * next.turn,
            distance: self.distance + next.distance,
            narrowing: (self.narrowing * next.narrowing).max(THINNEST),
            shift: [if shift < colors { shift } else { shift - colors }, colors],
        }
    }

    pub fn is_none(&self) -> bool {
        (self.distance, self.narrowing, self.shift[0]) == (0.0, 1.0, 0) && self.turn.xyz().abs().max_element() < SLIGHT
    }
}

/// Which parts of the pen are only ever changed from what they were. Motions carry those, so that a module draws the same
/// with any pen and is worked out once.
#[derive(Debug, Clone, Copy)]
pub(super) struct Relative {
    pub width: bool,
    pub color: bool,
}

/// The rest of the turtle's state.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Pen {
    pub step: f64,
    pub width: f64,
    pub color: u8,
    /// −1 while left and right are swapped.
    pub hand: f64,
    /// Degrees from the first heading to the second.
    pub swing: f64,
}

impl Pen {
    pub const FIRST: Self = Self { step: 1.0, width: 1.0, color: 0, hand: 1.0, swing: 0.0 };
}

/// The turtle's frame in the world as it starts, heading up.
pub(super) fn upright() -> DQuat {
    DQuat::from_rotation_z(std::f64::consts::FRAC_PI_2)
}

/// The turn that a step's tropism gives, about an axis of the same space as the two vectors.
pub(crate) fn bend(heading: DVec3, pull: DVec3) -> DQuat {
    DQuat::from_scaled_axis(heading.cross(pull))
}

/// The left that `$` gives a turtle, unless it heads straight up or down.
pub(crate) fn level_left(heading: DVec3) -> Option<DVec3> {
    let left = DVec3::Y.cross(heading);
    (left.length() > UPRIGHT).then(|| left.normalize())
}
