//! Bounds on the subtree at each site of a program. A *row* is a site with some number of steps to go.
//!
//! Each row has two kinds, and a segment takes the lesser:
//!
//! | kind | is tight where |
//! | --- | --- |
//! | a *slope* in all the parameters | lengths and widths scale with the parameters, however small those get |
//! | narrow *bins* of the parameter that sets the lengths, with the others at their widest | they do not, or a condition ends the growth |

use super::grammar::Values;
use super::possible::{self, Ranges, SLACK};
use super::program::{END, Operation, Program, Target};
use crate::schema::formula::{Interval, Slope, Var};

pub(super) const BINS_AN_OCTAVE: f64 = 8.0;
/// The first bin is this much narrower, so that halves and quarters of the greatest value lie on no edge.
pub(super) const BIN_SHIFT: f64 = 0.37;
const MOST_BINS: usize = 192;
const MOST_BOUNDS: usize = 1 << 16;
/// The most rows, and the most steps of ageing that are followed for them and for their bins.
const MOST_ROWS: usize = 1 << 18;
const MOST_AGEING: usize = 1 << 20;

/// Of all that grows from a site, in the grammar's units.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Bound {
    pub radius: f64,
    /// The most that a width comes to once it has been set.
    pub widest: f64,
    pub segments: f64,
    pub load: f64,
    /// See [`crate::rule::Subtree`].
    pub forks: u32,
    pub height: u32,
    pub has_leaves: bool,
}

impl Bound {
    fn or(self, other: Self) -> Self {
        Self {
            radius: self.radius.max(other.radius),
            widest: self.widest.max(other.widest),
            segments: self.segments.max(other.segments),
            load: self.load.max(other.load),
            forks: self.forks.max(other.forks),
            height: self.height.max(other.height),
            has_leaves: self.has_leaves | other.has_leaves,
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Slopes {
    pub radius: Slope,
    pub widest: Slope,
    /// The most that the pen which the site is reached with is multiplied by.
    pub widening: f64,
}

impl Slopes {
    const NONE: Self = Self { radius: Slope::ZERO, widest: Slope::ZERO, widening: 1.0 };

    fn or(self, other: Self) -> Self {
        let widening = self.widening.max(other.widening);
        Self { radius: self.radius.or(other.radius), widest: self.widest.or(other.widest), widening }
    }
}

pub(super) struct Hull {
    narrowing: f64,
    pub bins: usize,
    /// By site, the parameter that is binned.
    pub keys: Vec<usize>,
    /// By row, all that the parameters can be there, the last generation that can reach it, and the slopes.
    ranges: Vec<Option<Ranges>>,
    latest: Vec<u32>,
    pub slopes: Vec<Slopes>,
    /// By row and bin.
    pub bounds: Vec<Bound>,
}

/// The first parameter that sets the length of a step in a symbol's productions.
fn key(program: &Program, owner: Option<usize>) -> usize {
    let sites = (0..program.sites.len()).filter(|site| program.sites[*site].owner == owner);
    let read = sites.flat_map(|site| program.branches_of(site)).find_map(|branch| match branch.target {
        Target::Step { length, .. } => {
            (0..program.arity()).find(|place| program.mentions[length].module.arguments[0].uses(Var::ALL[*place]))
        }
        _ => None,
    });
    read.unwrap_or(0)
}

impl Hull {
    /// None if it would take too long.
    pub fn new(program: &Program, depth: u32, narrowing: f64) -> Option<Self> {
        let (sites, steps) = (program.sites.len(), depth as usize + 1);
        let (rows, ageing) = (sites * steps, program.loops() as usize * steps * steps / 2);
        if rows > MOST_ROWS || ageing > MOST_AGEING {
            return None;
        }
        let bins = (MOST_BOUNDS / rows).min(MOST_AGEING / ageing.max(1)).clamp(1, MOST_BINS);
        let mut hull = Self {
            narrowing,
            bins,
            keys: program.sites.iter().map(|site| key(program, site.owner)).collect(),
            ranges: vec![None; rows],
            latest: vec![0; rows],
            slopes: vec![Slopes::NONE; rows],
            bounds: vec![Bound::default(); rows * bins],
        };
        // What an unwritten symbol draws has no steps to go, and is reached from rows that have none either.
        let is_unwritten = |site: usize| program.starts.iter().flatten().any(|starts| starts.unwritten == site);
        let mut order: Vec<usize> = (0..rows).filter(|row| row % sites != END).collect();
        order.sort_by_cached_key(|row| !is_unwritten(row % sites));
        hull.widen(program.first_site, depth, Ranges::NONE, 0);
        order.iter().rev().for_each(|row| hull.hand_on(program, *row));
        for row in order {
            let Some(ranges) = hull.ranges[row] else { continue };
            hull.slopes[row] = hull.sloped(program, row, &ranges);
            for bin in 0..=hull.last_bin(row) {
                hull.bounds[row * bins + bin] = hull.bound(program, row, bin);
            }
        }
        Some(hull)
    }

    fn row(&self, site: usize, left: u32) -> usize {
        left as usize * self.keys.len() + site
    }

    fn place(&self, row: usize) -> (usize, u32) {
        (row % self.keys.len(), (row / self.keys.len()) as u32)
    }

    fn widen(&mut self, site: usize, left: u32, ranges: Ranges, generation: u32) {
        let row = self.row(site, left);
        self.latest[row] = self.latest[row].max(generation);
        self.ranges[row] = Some(self.ranges[row].map_or(ranges, |known| known.or(ranges)));
    }

    /// Widens the ranges of the rows that one leads to.
    fn hand_on(&mut self, program: &Program, row: usize) {
        let (Some(ranges), (site, left)) = (self.ranges[row], self.place(row)) else { return };
        let next = self.latest[row] + 1;
        for branch in program.branches_of(site) {
            match branch.target {
                Target::Step { site, .. } => self.widen(site, left, ranges, next),
                Target::Module(mention) => {
                    let (arguments, starts) = possible::starts(program, mention, &ranges, left);
                    starts.into_iter().for_each(|(site, left)| self.widen(site, left, arguments.ranges, next));
                }
                Target::Leaf => {}
            }
        }
    }

    fn keyed(&self, row: usize) -> Interval {
        self.ranges[row].map_or(Interval::at(0.0), |ranges| ranges.0[self.keys[self.place(row).0]])
    }

    /// The greatest that a row's binned parameter can be.
    pub fn top(&self, row: usize) -> f64 {
        self.keyed(row).hi
    }

    /// The last bin that a row's range reaches.
    pub fn last_bin(&self, row: usize) -> usize {
        let Interval { lo, hi } = self.keyed(row);
        if hi > 0.0 && hi.is_finite() { self.unclamped_bin(row, lo).min(self.bins - 1) } else { 0 }
    }

    fn unclamped_bin(&self, row: usize, value: f64) -> usize {
        (BINS_AN_OCTAVE * (self.top(row) / value.max(1e-37)).log2() + BIN_SHIFT) as usize
    }

    fn bin(&self, row: usize, value: f64) -> usize {
        self.unclamped_bin(row, value).min(self.last_bin(row))
    }

    /// The parameters within a bin.
    fn binned(&self, row: usize, bin: usize) -> Ranges {
        let (mut ranges, Interval { lo, hi }) = (self.ranges[row].unwrap_or(Ranges::NONE), self.keyed(row));
        let edge = |bin: usize| hi * (-(bin as f64 - BIN_SHIFT) / BINS_AN_OCTAVE).exp2();
        ranges.0[self.keys[self.place(row).0]] = Interval {
            lo: if bin < self.last_bin(row) { (1.0 - SLACK) * edge(bin + 1) } else { lo },
            hi: if bin > 0 { (1.0 + SLACK) * edge(bin) } else { hi },
        };
        ranges
    }

    /// The amounts that move the turtle on a way, the last that sets its width, and the narrowing since that.
    fn along(&self, way: &[Operation]) -> (Vec<usize>, Option<usize>, f64) {
        let (mut moves, mut width, mut narrowing) = (Vec::new(), None, 1.0);
        for operation in way {
            match *operation {
                Operation::Move(amount) => moves.push(amount),
                Operation::Width(amount) => (width, narrowing) = (Some(amount), 1.0),
                Operation::Narrow => narrowing *= self.narrowing,
                _ => {}
            }
        }
        (moves, width, narrowing)
    }

    fn sloped(&self, program: &Program, row: usize, ranges: &Ranges) -> Slopes {
        let (site, left) = self.place(row);
        let amount = |mention: usize| possible::amount(program, mention, ranges, left).1;
        let slopes = program.branches_of(site).iter().map(|branch| {
            let (below, length) = match branch.target {
                Target::Step { length, site } => (self.slopes[self.row(site, left)], amount(length)),
                Target::Module(mention) => {
                    let (arguments, starts) = possible::starts(program, mention, ranges, left);
                    let rows = starts.into_iter().map(|(site, left)| self.slopes[self.row(site, left)]);
                    let Slopes { radius, widest, widening } = rows.fold(Slopes::NONE, Slopes::or);
                    let [radius, widest] = [radius, widest].map(|slope| slope.through(&arguments.slopes));
                    (Slopes { radius, widest, widening }, Slope::ZERO)
                }
                Target::Leaf => (Slopes::NONE, Slope::ZERO),
            };
            let (moves, width, narrowing) = self.along(&branch.way);
            let widening = narrowing * below.widening;
            Slopes {
                radius: moves.into_iter().map(amount).fold(below.radius.plus(length), Slope::plus),
                widest: below.widest.or(width.map_or(Slope::ZERO, amount).times(widening)),
                widening: if width.is_some() { 1.0 } else { widening },
            }
        });
        let Slopes { radius, widest, widening } = slopes.fold(Slopes::NONE, Slopes::or);
        Slopes { radius: radius.fit_for_f32(), widest: widest.fit_for_f32(), widening }
    }

    fn bound(&self, program: &Program, row: usize, bin: usize) -> Bound {
        let ((site, left), ranges, mut sum) = (self.place(row), self.binned(row, bin), Bound::default());
        let amount = |mention: usize| possible::amount(program, mention, &ranges, left).0;
        for (index, branch) in program.branches_of(site).iter().enumerate() {
            let (mut below, mut length, mut widening) = (Bound::default(), 0.0, 1.0f64);
            let mut take = |row: usize, bins: [usize; 2]| {
                below = self.bounds[row * self.bins..][bins[0]..=bins[1]].iter().copied().fold(below, Bound::or);
                widening = widening.max(self.slopes[row].widening);
            };
            match branch.target {
                // The sites of one production have the same parameters, and so the same bins.
                Target::Step { length: mention, site } => {
                    take(self.row(site, left), [bin; 2]);
                    length = amount(mention);
                }
                Target::Module(mention) => {
                    let (arguments, starts) = possible::starts(program, mention, &ranges, left);
                    for (site, left) in starts {
                        let (row, Interval { lo, hi }) = (self.row(site, left), arguments.ranges.0[self.keys[site]]);
                        take(row, [self.bin(row, hi), self.bin(row, lo).max(self.bin(row, hi))]);
                    }
                }
                Target::Leaf => {}
            }
            let (moves, width, narrowing) = self.along(&branch.way);
            sum = sum.or(Bound {
                radius: moves.into_iter().map(amount).sum::<f64>() + length + below.radius,
                widest: below.widest.max(width.map_or(0.0, |width| amount(width) * narrowing * widening)),
                segments: sum.segments + below.segments + 1.0,
                load: sum.load + below.load + length,
                forks: below.forks + u32::from(index > 0),
                height: below.height + 1,
                has_leaves: below.has_leaves || matches!(branch.target, Target::Leaf),
            });
        }
        self.lesser(row, sum, &ranges.magnitudes()[1])
    }

    fn lesser(&self, row: usize, bound: Bound, values: &Values) -> Bound {
        let Slopes { radius, widest, .. } = &self.slopes[row];
        Bound { radius: bound.radius.min(radius.at(values)), widest: bound.widest.min(widest.at(values)), ..bound }
    }

    /// For a site with so many steps to go, reached with these parameters and this pen.
    pub fn at(&self, site: usize, left: u32, values: &Values, pen: f64) -> Bound {
        let row = self.row(site, left);
        let bound = self.lesser(row, self.bounds[row * self.bins + self.bin(row, values[self.keys[site]])], values);
        Bound { widest: bound.widest.max(pen * self.slopes[row].widening), ..bound }
    }

    /// Each bin that has a subtree, the least radius that [`Self::at`] gives in it, and its last generation.
    pub fn subtrees(&self) -> impl Iterator<Item = (Bound, f64, u32)> {
        let bins = self.bounds.iter().enumerate().filter(|(_, bound)| bound.segments > 0.0);
        bins.map(|(place, bound)| {
            let (row, bin) = (place / self.bins, place % self.bins);
            (*bound, self.lesser(row, *bound, &self.binned(row, bin).magnitudes()[0]).radius, self.latest[row])
        })
    }
}
