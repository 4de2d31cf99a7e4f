//! Puts figures in an order that keeps a plotter's travel short: the nearest end next, turning a stroke round if need be.

use super::drawing::Figure;
use glam::IVec2;
use rstar::RTree;
use rstar::primitives::GeomWithData;

/// A place, a figure, and whether that would be drawn backward from there.
type End = ([i32; 2], usize, bool);

/// The pen starts at `from`. Returns where it ends.
pub(super) fn shorten(figures: &mut Vec<Figure>, mut from: IVec2) -> IVec2 {
    let mut ends: Vec<End> = Vec::new();
    for (index, Figure { path, .. }) in figures.iter().enumerate() {
        let [start, end] = path.ends().map(|end| end.to_array());
        ends.push((start, index, false));
        ends.extend(path.can_reverse().then_some((end, index, true)));
    }
    ends.sort_unstable();
    // The index would be slow if it held one place many times.
    let mut places: Vec<_> = ends.chunk_by(|a, b| a.0 == b.0).collect();
    let entry = |(place, ends): (usize, &&[End])| GeomWithData::new(ends[0].0.map(f64::from), place);
    let mut index = RTree::bulk_load(places.iter().enumerate().map(entry).collect());
    let mut waiting: Vec<Option<Figure>> = figures.drain(..).map(Some).collect();
    while figures.len() < waiting.len()
        && let Some(&nearest) = index.nearest_neighbor(from.as_dvec2().to_array())
    {
        let ends = &mut places[nearest.data];
        let next = std::iter::from_fn(|| ends.split_off_first()).find_map(|end| Some((waiting[end.1].take()?, end.2)));
        if ends.is_empty() {
            index.remove(&nearest);
        }
        if let Some((mut figure, is_backward)) = next {
            if is_backward {
                figure.path.reverse();
            }
            from = figure.path.ends()[1];
            figures.push(figure);
        }
    }
    from
}
