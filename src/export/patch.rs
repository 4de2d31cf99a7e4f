//! Finds what changed between two frames of a film.

/// The part of the canvas that a frame repaints, in pixels.
#[derive(Debug, Clone, Copy)]
pub(super) struct Patch {
    pub left: usize,
    pub top: usize,
    pub width: usize,
    pub height: usize,
}

impl Patch {
    /// The box around what differs between two frames `width` wide. It is everything when `before` is empty, and one
    /// pixel when nothing differs, since a frame cannot be empty.
    pub(super) fn of_changes(before: &[u8], after: &[u8], width: usize) -> Self {
        if before.is_empty() {
            return Self { left: 0, top: 0, width, height: after.len() / (4 * width) };
        }
        let (mut left, mut right, mut top, mut bottom) = (width, 0, None, 0);
        let rows = before.chunks_exact(4 * width).zip(after.chunks_exact(4 * width));
        for (y, (before, after)) in rows.enumerate().filter(|(_, (before, after))| before != after) {
            let (before, after) = (before.as_chunks::<4>().0, after.as_chunks::<4>().0);
            let differs = |x: &usize| before[*x] != after[*x];
            left = (0..left).find(differs).unwrap_or(left);
            right = (right..width).rfind(differs).map_or(right, |x| x + 1);
            top.get_or_insert(y);
            bottom = y + 1;
        }
        match top {
            Some(top) => Self { left, top, width: right - left, height: bottom - top },
            None => Self { left: 0, top: 0, width: 1, height: 1 },
        }
    }
}
