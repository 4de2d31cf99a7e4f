//! The texture that holds all kept points, and which batch has each of its rows.

use crate::engine::plan::constants::POOL_COLUMNS;
use crate::gpu::{Gpu, NUMBERS};
use std::collections::HashMap;
use std::ops::Range;

const TEXEL_BYTES: u64 = 16;
/// A batch makes do with as little as one part in this many of the rows that it asks for.
const LEAST_PARTS: usize = 8;

/// Names a batch's rows. It is never used again.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct BlockId(u64);

struct Block {
    rows: Range<usize>,
    /// The clusters that have not been replaced.
    clusters: usize,
    /// The last frame that drew from it.
    used: u64,
    /// Whether it was grown at leisure, which makes it the last to go.
    is_dear: bool,
}

/// The bookkeeping, which needs no GPU.
pub(super) struct Rows {
    owners: Vec<Option<BlockId>>,
    blocks: HashMap<BlockId, Block>,
    given: u64,
}

impl Rows {
    pub fn new(count: usize) -> Self {
        Self { owners: vec![None; count], blocks: HashMap::new(), given: 0 }
    }

    pub fn texels(&self) -> f64 {
        self.owners.len() as f64 * f64::from(POOL_COLUMNS)
    }

    pub fn holds(&self, id: BlockId) -> bool {
        self.blocks.contains_key(&id)
    }

    /// Keeps a block from being taken during this frame.
    pub fn touch(&mut self, id: BlockId, frame: u64) {
        self.blocks.entry(id).and_modify(|block| block.used = frame);
    }

    /// One of its clusters is needed no more.
    pub fn release(&mut self, id: BlockId) {
        let Some(block) = self.blocks.get_mut(&id) else { return };
        block.clusters -= 1;
        if block.clusters == 0 {
            self.free(id);
        }
    }

    fn free(&mut self, id: BlockId) {
        self.blocks.remove(&id).into_iter().for_each(|block| self.owners[block.rows].fill(None));
    }

    /// Takes a run of texels for some clusters: free ones, or else those of the blocks that will be missed least. It may be
    /// shorter than was asked, but holds `least`.
    pub fn take(
        &mut self,
        [least, wanted]: [u32; 2],
        clusters: usize,
        (frame, is_dear): (u64, bool),
    ) -> Option<(BlockId, Range<u32>)> {
        let loss = |owner: &Option<BlockId>| match owner.map(|id| &self.blocks[&id]) {
            None => 0,
            Some(block) if block.used == frame => u64::MAX,
            Some(block) => 1 + block.used + (u64::from(block.is_dear) << 62),
        };
        let losses = Vec::from_iter(self.owners.iter().map(loss));
        let [least, wanted] = [least, wanted].map(|texels| texels.div_ceil(POOL_COLUMNS).max(1) as usize);
        let best = |count: usize| {
            let runs = losses.windows(count).map(|run| run.iter().copied().max().unwrap_or(0)).enumerate();
            runs.min_by_key(|(_, loss)| *loss).filter(|(_, loss)| *loss < u64::MAX).map(|(row, _)| row..row + count)
        };
        let counts = std::iter::successors(Some(wanted), |count| Some(count / 2));
        let rows = counts.take_while(|count| *count >= least.max(wanted / LEAST_PARTS)).find_map(best)?;
        for row in rows.clone() {
            self.owners[row].into_iter().for_each(|id| self.free(id));
        }
        self.given += 1;
        let (id, texels) = (BlockId(self.given), rows.start as u32 * POOL_COLUMNS..rows.end as u32 * POOL_COLUMNS);
        self.owners[rows.clone()].fill(Some(id));
        self.blocks.insert(id, Block { rows, clusters, used: frame, is_dear });
        Some((id, texels))
    }
}

pub(super) struct Pool {
    pub texture: wgpu::Texture,
    pub rows: Rows,
}

impl Pool {
    /// It takes no more than these bytes. Its height is never a power of two: see `LightMaps::none`.
    pub fn new(gpu: &Gpu, bytes: u64) -> Self {
        let fitting = (bytes / (TEXEL_BYTES * u64::from(POOL_COLUMNS))).clamp(4, 8192) as u32;
        let height = (fitting & !3) - 1;
        Self { texture: gpu.target("kept points", [POOL_COLUMNS, height], NUMBERS), rows: Rows::new(height as usize) }
    }

    pub fn bytes(&self) -> u64 {
        TEXEL_BYTES * self.rows.texels() as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn take(rows: &mut Rows, count: u32, frame: u64, is_dear: bool) -> Option<(BlockId, Range<u32>)> {
        let taken = rows.take([1, count * POOL_COLUMNS], 1, (frame, is_dear));
        taken.map(|(id, texels)| (id, texels.start / POOL_COLUMNS..texels.end / POOL_COLUMNS))
    }

    #[test]
    fn free_rows_go_first_then_the_oldest_and_never_those_in_use() {
        let mut rows = Rows::new(12);
        let [dear, old, new] =
            [(1, true), (2, false), (3, false)].map(|(at, dear)| take(&mut rows, 4, at, dear).unwrap());
        assert_eq!([&dear.1, &old.1, &new.1], [&(0..4), &(4..8), &(8..12)]);
        assert_eq!(take(&mut rows, 2, 4, false).unwrap().1, 4..6);
        assert!(!rows.holds(old.0) && rows.holds(dear.0));
        rows.touch(new.0, 4);
        assert_eq!(take(&mut rows, 4, 4, false).unwrap().1, 0..4);
        assert_eq!(take(&mut rows, 4, 4, false).unwrap().1, 6..8);
        assert!(take(&mut rows, 1, 4, false).is_none());
        rows.release(new.0);
        assert_eq!(take(&mut rows, 4, 4, false).unwrap().1, 8..12);
    }
}
