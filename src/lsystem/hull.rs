//! Bounds on the subtree at each site of a program, by interval arithmetic.
//!
//! They are kept for each number of steps to go, and for narrow *bins* of the one parameter that sets the site's lengths.
//! The other parameters are taken at their widest.

use super::program::{END, MAX_VALUES, Operation, Program, Target};
use crate::schema::formula::{Interval, Var};

pub(super) const BINS_AN_OCTAVE: f64 = 8.0;
/// The first bin is this much narrower, so that halves and quarters of the greatest value lie on no edge.
pub(super) const BIN_SHIFT: f64 = 0.37;
const MOST_BINS: usize = 192;
const MOST_BOUNDS: usize = 1 << 16;
/// Intervals are widened by this share, to hold what f32 gives.
const SLACK: f64 = 1e-4;

type Values = [Interval; MAX_VALUES];

/// Of all that grows from a site, in the grammar's units.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Bound {
    pub radius: f64,
    /// The most that a width is set to.
    pub widest: f64,
    pub segments: f64,
    pub load: f64,
    /// See [`crate::rule::Subtree`].
    pub forks: u32,
    pub height: u32,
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
        }
    }
}

pub(super) struct Hull {
    pub bins: usize,
    /// By site, the parameter that is binned.
    pub keys: Vec<usize>,
    /// By steps to go and site, all that the parameters can be there; then by bin.
    pub ranges: Vec<Option<Values>>,
    pub bounds: Vec<Bound>,
}

fn inputs(values: &Values) -> [Interval; Var::COUNT] {
    let mut inputs = [Interval { lo: 0.0, hi: 16_777_216.0 }; Var::COUNT];
    inputs[..MAX_VALUES].copy_from_slice(values);
    inputs
}

fn widened(Interval { lo, hi }: Interval) -> Interval {
    // Counts are exact.
    let slack = |end: f64| if end.fract() == 0.0 { 0.0 } else { SLACK * end.abs() };
    Interval { lo: lo - slack(lo), hi: hi + slack(hi) }
}

fn magnitude(Interval { lo, hi }: Interval) -> f64 {
    if lo.is_nan() || hi.is_nan() { f64::INFINITY } else { lo.abs().max(hi.abs()) }
}

/// Calls `visit` with each site that a module can lead to, its steps to go and its parameters.
fn outcomes(
    program: &Program,
    (symbol, arguments): (usize, &[usize]),
    given: &Values,
    left: u32,
    mut visit: impl FnMut(usize, u32, &Values),
) {
    let mut values = [Interval { lo: 0.0, hi: 0.0 }; MAX_VALUES];
    for (value, argument) in values.iter_mut().zip(arguments) {
        *value = widened(program.amounts[*argument].bounds(&inputs(given), 0));
    }
    let choices = &program.choices[symbol];
    for (condition, sites) in choices.cases.iter().filter(|_| left > 0) {
        let Interval { lo, hi } =
            condition.map_or(Interval { lo: 1.0, hi: 1.0 }, |test| program.amounts[test].bounds(&inputs(&values), 0));
        sites.iter().filter(|_| (lo, hi) != (0.0, 0.0)).for_each(|(_, site)| visit(*site, left - 1, &values));
        if lo > 0.0 || hi < 0.0 {
            return;
        }
    }
    visit(choices.unwritten, 0, &values);
}

impl Hull {
    pub fn new(program: &Program, depth: u32) -> Self {
        let (sites, rows) = (program.sites.len(), program.sites.len() * (depth as usize + 1));
        let key = |owner: Option<usize>| {
            let owned = program
                .sites
                .iter()
                .filter(|site| site.owner == owner)
                .flat_map(|site| &program.branches[site.branches.clone()]);
            let mut lengths = owned
                .filter_map(|branch| if let Target::Step { length, .. } = branch.target { Some(length) } else { None });
            lengths
                .find_map(|length| (0..MAX_VALUES).find(|place| program.amounts[length].formula.uses(Var::ALL[*place])))
                .unwrap_or(0)
        };
        let (bins, keys) =
            ((MOST_BOUNDS / rows).clamp(1, MOST_BINS), program.sites.iter().map(|site| key(site.owner)).collect());
        let mut hull = Self { bins, keys, ranges: vec![None; rows], bounds: vec![Bound::default(); rows * bins] };

        let widen = |ranges: &mut [Option<Values>], site: usize, left: u32, values: &Values| {
            let range = ranges[left as usize * sites + site].get_or_insert(*values);
            *range = std::array::from_fn(|at| Interval {
                lo: range[at].lo.min(values[at].lo),
                hi: range[at].hi.max(values[at].hi),
            });
        };
        widen(&mut hull.ranges, program.first_site, depth, &[Interval { lo: 0.0, hi: 0.0 }; MAX_VALUES]);
        // What an unwritten symbol draws has no steps to go, and is reached from rows that have none either.
        let is_unwritten = |site: usize| program.choices.iter().any(|choices| choices.unwritten == site);
        let mut order: Vec<usize> = (0..rows).filter(|row| row % sites != END).collect();
        order.sort_by_key(|row| (!is_unwritten(row % sites), *row));
        for row in order.iter().rev() {
            let (Some(values), left) = (hull.ranges[*row], (row / sites) as u32) else { continue };
            for branch in &program.branches[program.sites[row % sites].branches.clone()] {
                match &branch.target {
                    Target::Step { site, .. } => widen(&mut hull.ranges, *site, left, &values),
                    Target::Module { symbol, arguments } => {
                        outcomes(program, (*symbol, arguments), &values, left, |site, left, values| {
                            widen(&mut hull.ranges, site, left, values)
                        });
                    }
                    Target::Leaf => {}
                }
            }
        }
        for row in order {
            for bin in 0..bins {
                let Some(values) = hull.binned(row, bin) else { break };
                hull.bounds[row * bins + bin] = hull.bound(program, row, bin, &values);
            }
        }
        hull
    }

    /// The greatest that a row's binned parameter can be.
    pub fn top(&self, row: usize) -> f64 {
        self.ranges[row].map_or(0.0, |values| values[self.keys[row % self.keys.len()]].hi)
    }

    /// The last bin that a row's range reaches.
    pub fn last_bin(&self, row: usize) -> usize {
        let least = self.ranges[row].map_or(0.0, |values| values[self.keys[row % self.keys.len()]].lo);
        if self.top(row) > 0.0 && self.top(row).is_finite() {
            self.unclamped_bin(row, least).min(self.bins - 1)
        } else {
            0
        }
    }

    fn unclamped_bin(&self, row: usize, value: f64) -> usize {
        (BINS_AN_OCTAVE * (self.top(row) / value.max(1e-37)).log2() + BIN_SHIFT) as usize
    }

    fn bin(&self, row: usize, value: f64) -> usize {
        self.unclamped_bin(row, value).min(self.last_bin(row))
    }

    /// The parameters within a bin, if any can be there.
    fn binned(&self, row: usize, bin: usize) -> Option<Values> {
        let (mut values, key) =
            (self.ranges[row].filter(|_| bin <= self.last_bin(row))?, self.keys[row % self.keys.len()]);
        let edge = |bin: usize| self.top(row) * (-(bin as f64 - BIN_SHIFT) / BINS_AN_OCTAVE).exp2();
        values[key] = Interval {
            lo: if bin < self.last_bin(row) { (1.0 - SLACK) * edge(bin + 1) } else { values[key].lo },
            hi: if bin > 0 { (1.0 + SLACK) * edge(bin) } else { values[key].hi },
        };
        Some(values)
    }

    fn bound(&self, program: &Program, row: usize, bin: usize, values: &Values) -> Bound {
        let sites = program.sites.len();
        let (left, mut sum) = ((row / sites) as u32, Bound::default());
        let amount = |place: usize| magnitude(program.amounts[place].bounds(&inputs(values), left));
        for (index, branch) in program.branches[program.sites[row % sites].branches.clone()].iter().enumerate() {
            let (mut below, mut length, mut offset) = (Bound::default(), 0.0, 0.0);
            match &branch.target {
                // The sites of one production have the same parameters, and so the same bins.
                Target::Step { length: place, site } => {
                    (below, length) = (self.bounds[(row - row % sites + site) * self.bins + bin], amount(*place));
                }
                Target::Module { symbol, arguments } => {
                    outcomes(program, (*symbol, arguments), values, left, |site, left, values| {
                        let (row, Interval { lo, hi }) = (left as usize * sites + site, values[self.keys[site]]);
                        let bins = &self.bounds[row * self.bins..]
                            [self.bin(row, hi)..=self.bin(row, lo).max(self.bin(row, hi))];
                        below = bins.iter().copied().fold(below, Bound::or);
                    })
                }
                Target::Leaf => {}
            }
            for operation in &branch.way {
                match *operation {
                    Operation::Move(place) => offset += amount(place),
                    Operation::Width(place) => below.widest = below.widest.max(amount(place)),
                    _ => {}
                }
            }
            let (segments, load) = (sum.segments + below.segments + 1.0, sum.load + below.load + length);
            let (forks, height) = (below.forks + u32::from(index > 0), below.height + 1);
            sum = sum.or(Bound { radius: offset + length + below.radius, segments, load, forks, height, ..below });
        }
        sum
    }

    /// For a site with so many steps to go and these parameters.
    pub fn at(&self, site: usize, left: u32, values: [f64; MAX_VALUES]) -> Bound {
        let row = left as usize * self.keys.len() + site;
        self.bounds[row * self.bins + self.bin(row, values[self.keys[site]])]
    }
}
