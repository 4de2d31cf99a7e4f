//! Bounds on means over a formula's draws. The draws' space is cut into cells, finest where they add most to the mean, and
//! each cell is taken at its worst.

use super::Var;
use super::bounds::Interval;
use super::linear::{self, Slope};
use super::ops::{Binary, GREATEST_DRAW};
use super::program::Node;

/// What a formula can be, for some share of its draws.
pub(crate) struct Cell {
    pub chance: f64,
    pub range: Interval,
    pub slope: Slope,
    draws: Vec<Interval>,
}

/// After `cuts` cuts, each of one cell into three. Halves of a whole wave would both hold its crest.
pub(super) fn cells(
    nodes: &[Node],
    inputs: &[Interval; Var::COUNT],
    cuts: usize,
    worth: impl Fn(&Cell) -> f64,
) -> Vec<Cell> {
    let cell = |draws: Vec<Interval>, chance: f64| {
        let (range, slope) = linear::of(nodes, inputs, &draws);
        let cell = Cell { chance, range, slope, draws };
        (chance * worth(&cell), cell)
    };
    let count = nodes.iter().filter(|node| matches!(node, Node::Binary(Binary::Draw, ..))).count();
    let mut cells = vec![cell(vec![Interval { lo: 0.0, hi: GREATEST_DRAW }; count], 1.0)];
    for _ in 0..cuts / count.max(1) {
        let Some(place) = (0..cells.len()).max_by(|a, b| cells[*a].0.total_cmp(&cells[*b].0)) else { break };
        let Cell { draws, chance, .. } = &cells[place].1;
        let thirds = |draw: usize| {
            let Interval { lo, hi } = draws[draw];
            let edges = [lo, lo + (hi - lo) / 3.0, hi - (hi - lo) / 3.0, hi];
            let parts = [0, 1, 2].map(|third| {
                let mut draws = draws.clone();
                draws[draw] = Interval { lo: edges[third], hi: edges[third + 1] };
                cell(draws, chance / 3.0)
            });
            // Of cuts that gain nothing, the widest draw's goes first.
            (parts.iter().map(|(adds, _)| adds).sum::<f64>() * (1.0 - 1e-9 * (hi - lo)), parts)
        };
        let Some((_, parts)) = (0..count).map(thirds).min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
        cells.swap_remove(place);
        cells.extend(parts);
    }
    cells.into_iter().map(|(_, cell)| cell).collect()
}
