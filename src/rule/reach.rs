//! Bounds on how far a subtree can grow.

/// Bounds on a segment's whole subtree, itself included.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Reach {
    /// No point of a centre line is further from the base, in the segment's sizes.
    pub span: f64,
    /// No segment is longer, in the segment's sizes.
    pub longest: f64,
    /// Nothing is wider, in the segment's greatest widths.
    pub widest: f64,
}

impl Reach {
    /// Bounds are capped so that products of them stay finite in f32.
    const CAP: f64 = 1e15;

    /// A segment with no children.
    pub const TIP: Self = Self { span: 1.0, longest: 1.0, widest: 1.0 };

    /// These bounds, widened to hold a child's subtree that starts `at` along it and is scaled by the two ratios.
    pub fn holding(self, child: Self, at: f64, size: f64, width: f64) -> Self {
        Self {
            span: self.span.max(at + size * child.span).min(Self::CAP),
            longest: self.longest.max(size * child.longest).min(Self::CAP),
            widest: self.widest.max(width * child.widest).min(Self::CAP),
        }
    }

    /// The bounds of each generation from 0 to `depth`, given how a generation's follow from the next one's.
    pub fn table(self, depth: u32, mut parent: impl FnMut(u32, Self) -> Self) -> Vec<Self> {
        let mut table = vec![self; depth as usize + 1];
        for generation in (0..depth).rev() {
            table[generation as usize] = parent(generation, table[generation as usize + 1]);
        }
        table
    }
}
/// Bounds on how one kind of segment, and all that grows from it, forks.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Forks {
    /// The most children.
    pub fan: u32,
    /// The greatest size over its parent's: of child 0, and of any other.
    pub first: f64,
    pub other: f64,
    /// No segment of this kind and generation is smaller, in a tree of scale 1.
    pub least_size: f64,
}

impl Forks {
    /// These bounds, widened to hold some others.
    pub fn holding(self, more: &Self) -> Self {
        Self {
            fan: self.fan.max(more.fan),
            first: self.first.max(more.first),
            other: self.other.max(more.other),
            ..self
        }
    }
}

/// Bounds on what the GPU grows from one segment.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Subtree {
    pub size: f64,
    pub segments: f64,
    /// The most forks that wait at once, where the last child is grown first.
    pub forks: u32,
    /// The sum and the greatest of its segments' lengths.
    pub length: f64,
    pub longest: f64,
    /// The last generation that it can start in, if that is known.
    pub latest: Option<u32>,
}

impl Subtree {
    /// A segment with its children, or with any one of them if it is sampled.
    pub fn of(size: f64, length: f64, is_sampled: bool, children: impl Iterator<Item = Self>) -> Self {
        let add = |sum: f64, more: f64| if is_sampled { sum.max(more) } else { sum + more };
        let below = children.enumerate().fold(Self::default(), |sum, (index, child)| Self {
            size,
            segments: add(sum.segments, child.segments),
            forks: sum.forks.max(child.forks + u32::from(index > 0 && !is_sampled)),
            length: add(sum.length, child.length),
            longest: sum.longest.max(child.longest),
            latest: None,
        });
        Self {
            size,
            segments: below.segments + 1.0,
            length: below.length + length,
            longest: below.longest.max(length),
            ..below
        }
    }
}

/// What a subtree must keep within to be summed as points in a small window of pixels, in world units.
#[derive(Debug, Clone, Copy)]
pub(crate) struct TuftBounds {
    /// From its middle.
    pub radius: f64,
    /// Of what one point stands for.
    pub longest: f64,
    pub widest: f64,
}
