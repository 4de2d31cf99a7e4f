//! Reduces gradients and lighting to a few colours, one for each pen.

use super::drawing::Figure;
use crate::schema::color::Color;
use glam::DVec4;
use std::collections::BTreeMap;

const ROUNDS: usize = 6;

/// Recolours figures with at most this many colours. If they have no more, they keep theirs exactly.
pub(super) fn reduce(figures: &mut [Figure], most: usize) {
    let mut areas: BTreeMap<[u8; 4], f64> = BTreeMap::new();
    figures.iter().for_each(|figure| *areas.entry(figure.color.rgba).or_default() += f64::from(figure.area) + 1.0);
    if areas.len() <= most {
        return;
    }
    // The root keeps a few bright lights from being lost among many leaves.
    let point = |rgba: [u8; 4]| DVec4::from(rgba.map(f64::from));
    let colors: Vec<(DVec4, f64)> = areas.iter().map(|(rgba, area)| (point(*rgba), area.sqrt())).collect();

    // k-means, each seed being the colour that those before it serve worst.
    let (mut inks, mut misses) = (Vec::new(), vec![1e6; colors.len()]);
    for _ in 0..most {
        let loss = |index: &usize| misses[*index] * colors[*index].1.sqrt();
        let ink = colors[(0..colors.len()).max_by(|a, b| loss(a).total_cmp(&loss(b))).unwrap_or(0)].0;
        misses.iter_mut().zip(&colors).for_each(|(miss, (color, _))| *miss = color.distance_squared(ink).min(*miss));
        inks.push(ink);
    }
    let nearest = |inks: &[DVec4], color: DVec4| {
        let miss = |ink: &usize| inks[*ink].distance_squared(color);
        (0..inks.len()).min_by(|a, b| miss(a).total_cmp(&miss(b))).unwrap_or(0)
    };
    for _ in 0..ROUNDS {
        let mut sums: Vec<(DVec4, f64)> = inks.iter().map(|ink| (*ink * 1e-9, 1e-9)).collect();
        for (color, weight) in &colors {
            let (sum, total) = &mut sums[nearest(&inks, *color)];
            (*sum, *total) = (*sum + *color * *weight, *total + weight);
        }
        inks = sums.into_iter().map(|(sum, total)| sum / total).collect();
    }
    let ink = |rgba: [u8; 4]| inks[nearest(&inks, point(rgba))].to_array().map(|channel| channel.round() as u8);
    let chosen: BTreeMap<[u8; 4], [u8; 4]> = areas.into_keys().map(|rgba| (rgba, ink(rgba))).collect();
    figures.iter_mut().for_each(|figure| figure.color = Color { rgba: chosen[&figure.color.rgba] });
}
