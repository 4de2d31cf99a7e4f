//! SVG for pen plotters, as vpype reads it.

use crate::clients::python;
use crate::folder::Folder;
use crate::picture::Picture;
use crate::svg::{draw, export};
use serde::Deserialize;

/// Lengths are in millimetres.
#[derive(Debug, Deserialize)]
struct Pen {
    number: u32,
    drawn: f64,
    travelled: f64,
    /// After vpype's own `linemerge linesort`.
    sorted: f64,
    /// What the same line draws twice.
    doubled: f64,
    bounds: [f64; 4],
}

fn pens<const N: usize>(folder: &Folder, jobs: [&str; N]) -> [Vec<Pen>; N] {
    jobs.iter().enumerate().for_each(|(place, job)| folder.write(&format!("{place}.svg"), export(folder, job).0));
    let script = format!(
        "import vpype_cli, shapely
def pens(name):
    given, best = (vpype_cli.execute(f'read --no-crop {{name}}' + more) for more in ['', ' linemerge linesort'])
    mm = 25.4 / 96
    return [dict(number=number, drawn=layer.length() * mm, travelled=layer.pen_up_length()[0] * mm,
                 sorted=best.layers[number].pen_up_length()[0] * mm, bounds=[side * mm for side in layer.bounds()],
                 doubled=(layer.length() - shapely.unary_union(layer.as_mls()).length) * mm)
            for number, layer in sorted(given.layers.items())]
print(json.dumps([pens(f'{{place}}.svg') for place in range({N})]))"
    );
    serde_json::from_value::<Vec<Vec<Pen>>>(python(folder, &script)).unwrap().try_into().unwrap()
}

#[test]
fn only_the_tree_is_in_a_pens_layer_and_it_keeps_to_the_margin() {
    let [plot, plain, zoomed, narrow, colored] = pens(
        &Folder::new(),
        [
            "stick --plot --page a4",
            "stick --page a4",
            "stick --plot --page a4 --zoom 3",
            "tapered --plot --page a4 --zoom 1e7 --center 0.0425,0.5 --margin 25",
            "garden.toml --plot --pens 3",
        ],
    );
    let numbers = |pens: &[Pen]| pens.iter().map(|pen| pen.number).collect::<Vec<_>>();
    assert_eq!([&plot, &plain, &colored].map(|pens| numbers(pens)), [vec![1], vec![1, 101], vec![1, 2, 3]]);
    assert!(plot[0].bounds[0] > 8.4 && plain[0].bounds[0] > 5.0, "{plot:?} {plain:?}");
    for (pen, margin) in [(&zoomed[0], 8.4), (&narrow[0], 25.0)] {
        let [left, top, right, bottom] = pen.bounds;
        let least = left.min(top).min(210.0 - right).min(297.0 - bottom);
        assert!((margin - 0.01..margin + 0.1).contains(&least), "{pen:?}");
    }
}

#[test]
fn the_pen_travels_little_and_draws_nothing_twice() {
    let jobs = [
        "canopy --depth 10 --page a4",
        "canopy --depth 10 --page a4 --plot",
        "flametree --page a4",
        "flametree --plot --pen 2",
    ];
    for (job, pens) in jobs.into_iter().zip(pens(&Folder::new(), jobs)) {
        let sum = |measure: fn(&Pen) -> f64| pens.iter().filter(|pen| pen.number < 100).map(measure).sum::<f64>();
        assert!(sum(|pen| pen.travelled) < 1.4 * sum(|pen| pen.sorted), "{job}: {pens:?}");
        assert!(sum(|pen| pen.doubled) < 0.005 * sum(|pen| pen.drawn), "{job}: {pens:?}");
    }
}

/// Pixels of a transparent drawing that are mostly ink.
fn ink(folder: &Folder, job: &str) -> Picture {
    let mut picture = draw(&export(folder, &format!("{job} --transparent --page 100x100mm")).0, 1000);
    picture.pixels.iter_mut().for_each(|pixel| *pixel = [u8::from(pixel[3] > 127); 4]);
    picture
}

fn count(picture: &Picture) -> usize {
    picture.pixels.iter().filter(|pixel| pixel[0] == 1).count()
}

/// Whether all, and whether any, of the square of this radius about a pixel is ink.
fn around(picture: &Picture, at: usize, radius: usize) -> [bool; 2] {
    let square = picture.crop(
        (at % 1000).clamp(radius, 999 - radius) - radius,
        (at / 1000).clamp(radius, 999 - radius) - radius,
        2 * radius + 1,
        2 * radius + 1,
    );
    [count(&square) == square.pixels.len(), count(&square) > 0]
}

#[test]
fn hatching_at_the_pens_width_fills_the_tree_and_no_more() {
    let folder = Folder::new();
    for scene in ["tapered --depth 4", "flametree --depth 3", "tripod --depth 2 --set tree.width=0.2"] {
        let (shape, plot) =
            (ink(&folder, scene), ink(&folder, &format!("{scene} --plot --margin 0 --pen 0.5 --hatch 0.5")));
        let stray = (0..1_000_000).filter(|at| plot.pixels[*at][0] == 1 && !around(&shape, *at, 3)[1]).count();
        assert!(
            stray == 0 && count(&plot) > count(&shape) * 9 / 10,
            "{scene}: {stray}, {} of {}",
            count(&plot),
            count(&shape)
        );
    }
}

#[test]
fn forks_have_one_outline_and_leaves_hide_what_is_behind_them() {
    let (folder, scene) = (Folder::new(), "tapered --depth 4 --set tree.width=0.2");
    let (shape, plot) = (ink(&folder, scene), ink(&folder, &format!("{scene} --plot --margin 0 --fill none")));
    let within = |plot: &Picture, shape: &Picture| {
        (0..1_000_000).filter(|at| plot.pixels[*at][0] == 1 && around(shape, *at, 7)[0]).count()
    };
    assert!(
        count(&plot) > 10_000 && within(&plot, &shape) < count(&plot) / 200,
        "{} of {}",
        within(&plot, &shape),
        count(&plot)
    );

    let leafy =
        "tapered --depth 0 --set leaves.shape=dot --set leaves.size=0.6 --set leaves.aspect=1 --set leaves.droop=10";
    let (leaf, plot) = (ink(&folder, &format!("{leafy} --set tree.width=0")), format!("{leafy} --plot --margin 0"));
    assert!(count(&leaf) > 50_000 && within(&ink(&folder, &plot), &leaf) == 0);
    assert!(within(&ink(&folder, &format!("{plot} --fill all")), &leaf) > count(&leaf) / 4);
}

#[test]
fn legal_extremes_give_sound_plots_and_mistakes_are_named() {
    let folder = Folder::new();
    for flags in [
        "--depth 0",
        "--set tree.scale=0",
        "--set tree.seg_wid=0",
        "--set tree.seg_wid=1e30",
        "--center 1e6,1e6",
        "--style themegray",
        "--style voronoi --fill all",
        "--pen 50",
        "--page 3x1mm",
    ] {
        draw(&export(&folder, &format!("flametree --set tree.depth=4 --plot {flags}")).0, 100);
    }
    for (flags, phrases) in [
        ("--plot -o a.png", ["--plot is for SVG", "drop it"]),
        ("--pen 1 -o a.svg", ["--plot", "required"]),
        ("--plot --pen 0 -o a.svg", ["--pen 0", "from 0.03 to 50"]),
        ("--plot --pen 1 --hatch 0.5 -o a.svg", ["--hatch 0.5", "from 1 to"]),
        ("--plot --margin 120 -o a.svg", ["--margin 120", "from 0 to 94"]),
        ("--plot --set tree.seg_wid=300 --depth 12 -o a.svg", ["limit of 6.0 km", "--fill none"]),
    ] {
        folder.refuses(&format!("render flametree {flags}"), &phrases);
    }
}
