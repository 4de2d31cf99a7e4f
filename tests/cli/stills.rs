//! PNG, JPEG, recipes, seeds and contact sheets.

use crate::folder::Folder;
use crate::picture::{Picture, decode_png, gap, linear};
use std::io::Cursor;

#[test]
fn a_png_shows_the_tree_where_its_numbers_put_it() {
    // 100 pixels a unit, with the origin at (150, 250). The trunk is 0.1 wide at its foot and 0.07 at y = 1.
    let frame = "--size 300x300 --set camera.frame=-1.5,1.5,-0.5,2.5 --set camera.margin=0";
    let picture = Folder::new().render(&format!("tapered {frame} --background #f0e0d0"));
    let (paper, ink) = ([0xf0, 0xe0, 0xd0, 255], [0, 0, 0, 255]);
    assert_eq!(picture.size(), (300, 300));
    assert_eq!([144, 146, 153, 155].map(|x| picture.at(x, 248)), [paper, ink, ink, paper]);
    assert_eq!(picture.at(150, 251), paper);
    // The first fork's tips are at (±0.469, 1.374).
    assert_eq!([103, 150, 196].map(|x| picture.at(x, 113)), [ink, paper, ink]);
}

#[test]
fn a_png_is_tagged_srgb_and_has_a_density_when_asked() {
    let folder = Folder::new();
    folder.run("render tapered --size 65x33 -o screen.png");
    folder.run("render tapered --size 65x33 --dpi 254 -o print.png");
    let [screen, print] = ["screen.png", "print.png"].map(|name| decode_png(&folder.read(name)).0);
    assert!(screen.srgb.is_some() && screen.pixel_dims.is_none());
    assert_eq!((screen.width, screen.height, screen.color_type), (65, 33, png::ColorType::Rgb));
    let density = print.pixel_dims.unwrap();
    assert_eq!((density.xppu, density.yppu, density.unit), (10_000, 10_000, png::Unit::Meter));
}

#[test]
fn sixteen_bits_hold_the_same_picture_more_finely() {
    let folder = Folder::new();
    let coarse = folder.render("garden.toml");
    folder.run("render garden.toml --bits 16 -o fine.png");
    let (info, bytes) = decode_png(&folder.read("fine.png"));
    assert_eq!(info.bit_depth, png::BitDepth::Sixteen);
    let samples: Vec<u16> = bytes.chunks(2).map(|pair| u16::from_be_bytes([pair[0], pair[1]])).collect();
    let rounded: Vec<u8> = samples.iter().map(|sample| (f64::from(*sample) / 257.0).round() as u8).collect();
    assert!(Picture::from_samples(240, 135, &rounded).worst_gap(&coarse) <= 2);
    assert!(samples.iter().filter(|sample| *sample % 257 != 0).count() > samples.len() / 2);
}

#[test]
fn a_jpeg_holds_the_same_picture_at_its_quality() {
    let folder = Folder::new();
    let truth = folder.render("garden.toml");
    let [good, poor] = ["--dpi 300", "--quality 10"].map(|flags| {
        folder.run(&format!("render garden.toml {flags} -o tree.jpg"));
        folder.read("tree.jpg")
    });
    // JFIF: the unit is inches, then 300 both ways.
    assert_eq!(good[13..18], [1, 1, 44, 1, 44]);
    let [good, poor] = [good, poor].map(|file| {
        let samples = zune_jpeg::JpegDecoder::new(Cursor::new(file)).decode().unwrap();
        Picture::from_samples(240, 135, &samples).mean_gap(&truth)
    });
    assert!(good < 3.0 && poor > 2.0 * good, "{good} {poor}");
}

#[test]
fn a_dark_sky_does_not_band_in_a_jpeg() {
    let (folder, sky) = (Folder::new(), "stick --set tree.width=0 --set sky.colors=#04081a,#0a1534 --size 128x512");
    folder.run(&format!("render {sky} --bits 16 -o fine.png"));
    folder.run(&format!("render {sky} -o sky.jpg"));
    let decoded = zune_jpeg::JpegDecoder::new(Cursor::new(folder.read("sky.jpg"))).decode().unwrap();
    let fine = decode_png(&folder.read("fine.png")).1;
    let truth = fine.chunks(2).map(|pair| f64::from(u16::from_be_bytes([pair[0], pair[1]])) / 257.0);
    let errors: Vec<f64> = truth.zip(decoded).map(|(truth, level)| f64::from(level) - truth).collect();
    // A band is an error that a whole strip shares. Whole levels of luma and chroma would leave over a level of it.
    for (strip, channel) in errors.chunks(8 * 128 * 3).flat_map(|strip| [0, 1, 2].map(|channel| (strip, channel))) {
        let shared = strip[channel..].iter().step_by(3).sum::<f64>() / (8.0 * 128.0);
        assert!(shared.abs() < 0.8, "{shared}");
    }
}

#[test]
fn a_transparent_tree_has_no_dark_fringe() {
    let folder = Folder::new();
    let tree = "tapered --size 160x120 --set wood.color=#ffd080";
    let (cutout, on_blue) =
        (folder.render(&format!("{tree} --transparent")), folder.render(&format!("{tree} --background blue")));
    assert_eq!(cutout.at(0, 0)[3], 0);
    assert!(cutout.pixels.iter().filter(|pixel| (1..255).contains(&pixel[3])).count() > 500);
    for (cut, whole) in cutout.pixels.iter().zip(&on_blue.pixels) {
        // Even a clear pixel has the tree's colour, for programs that scale without premultiplying.
        assert!(gap(*cut, [0xff, 0xd0, 0x80, cut[3]]) <= 1, "{cut:?}");
        assert!((f64::from(cut[3]) / 255.0 - linear(whole[0])).abs() < 0.01, "{cut:?} {whole:?}");
    }
}

#[test]
fn a_region_is_a_crop_of_the_whole() {
    let folder = Folder::new();
    let whole = folder.render("garden.toml");
    for [x, y, width, height] in [[37, 21, 131, 77], [239, 134, 1, 1]] {
        let part = folder.render(&format!("garden.toml --region {x},{y},{width},{height}"));
        assert_eq!(part, whole.crop(x, y, width, height));
    }
}

#[test]
fn a_png_carries_all_that_made_it() {
    let folder = Folder::new();
    let scene = "garden.toml --seed 99 --zoom 1.3 --center -0.1,1.2 --set moon.phase=0.4 --palette red,gold";
    folder.run(&format!("render {scene} -o old.png"));
    let shown = folder.run("show old.png").out;
    assert_eq!(shown, folder.run(&format!("show {scene}")).out);
    assert!(shown.contains("seed = 99\n") && shown.contains("center = [-0.1, 1.2]\n"), "{shown}");
    assert_eq!(decode_png(&folder.read("old.png")).0.utf8_text[0].get_text().unwrap(), shown);

    folder.write("shown.toml", shown);
    for source in ["old.png", "shown.toml"] {
        folder.run(&format!("render {source} -o new.png"));
        assert!(folder.read("new.png") == folder.read("old.png"), "{source}");
    }
    let (old, larger) = (folder.png("old.png"), folder.render("old.png --size 720x405"));
    let (same, other) = (larger.shrunk(3).mean_gap(&old), folder.render("old.png --seed 98").mean_gap(&old));
    assert!(same < 1.5 && other > 4.0 * same, "{same} {other}");
}

#[test]
fn a_png_of_a_table_needs_the_table_no_more() {
    let folder = Folder::new();
    folder.run("grow flametree --format flametree -o grown.csv");
    folder.run("render grown.csv --size 160x120 -o old.png");
    std::fs::remove_file(folder.path("grown.csv")).unwrap();
    assert!(folder.png("old.png").inked() > 200);
    assert_eq!(folder.render("old.png"), folder.png("old.png"));
}

#[test]
fn the_greatest_seed_survives_being_saved() {
    let folder = Folder::new();
    let saved = folder.run("show garden.toml --seed 18446744073709551615").out;
    assert_eq!(saved.parse::<toml::Table>().unwrap()["tree"]["seed"].as_str(), Some("18446744073709551615"));
    folder.write("saved.toml", saved);
    let picture = folder.render("garden.toml --seed 18446744073709551615");
    assert_eq!(folder.render("saved.toml"), picture);
    for neighbour in [u64::MAX - 1, u64::MAX >> 1] {
        assert_ne!(folder.render(&format!("garden.toml --seed {neighbour}")), picture);
    }
}

#[test]
fn a_random_seed_is_told_and_gives_the_picture_again() {
    let folder = Folder::new();
    let draw = || {
        let said = folder.run("render garden.toml --seed random -o lucky.png").err;
        said.lines().find_map(|line| line.strip_prefix("dendra: seed ")).unwrap().to_owned()
    };
    let (first, second) = (draw(), draw());
    assert_ne!(first, second);
    assert_eq!(folder.render(&format!("garden.toml --seed {second}")), folder.png("lucky.png"));
}

#[test]
fn a_range_of_seeds_has_both_ends_and_each_seeds_own_picture() {
    let folder = Folder::new();
    folder.run("render garden.toml --seeds 8..10 -o tree-{seed}.png");
    assert_eq!(folder.names(), ["tree-10.png", "tree-8.png", "tree-9.png"]);
    assert_ne!(folder.png("tree-8.png"), folder.png("tree-9.png"));
    for seed in 8..=10 {
        folder.run(&format!("render garden.toml --seed {seed} -o alone.png"));
        assert!(folder.read("alone.png") == folder.read(&format!("tree-{seed}.png")), "{seed}");
    }
}

#[test]
fn a_sheet_has_each_seeds_picture_and_label_in_reading_order() {
    let folder = Folder::new();
    // Cells of 160x90, a pixel apart.
    folder.run("sheet garden.toml --seeds 3..7 --columns 3 --size 484x183 -o sheet.png");
    folder.run("render garden.toml --seeds 3..7 --size 160x90 -o {seed}.png");
    let sheet = folder.png("sheet.png");
    let cell = |index: usize| sheet.crop(1 + 161 * (index % 3), 1 + 91 * (index / 3), 160, 90);
    let mut labels = Vec::new();
    for (index, seed) in (3..=7).enumerate() {
        assert_eq!(cell(index).crop(0, 0, 160, 74), folder.png(&format!("{seed}.png")).crop(0, 0, 160, 74));
        let label = cell(index).crop(0, 75, 12, 15);
        assert!(label.pixels.iter().filter(|pixel| pixel[0] > 200).count() >= 8 && !labels.contains(&label), "{seed}");
        labels.push(label);
    }
    assert_eq!(cell(5).inked(), 0);
}

#[test]
fn legal_extremes_render() {
    let folder = Folder::new();
    // The width and height of what is drawn.
    let extent = |flags: &str| {
        let picture = folder.render(&format!("flametree --size 200x200 --palette white {flags}"));
        let inked = || (0..200 * 200).filter(|index| picture.pixels[*index][0] > 40);
        let span = |place: fn(usize) -> usize| Some(inked().map(place).max()? + 1 - inked().map(place).min()?);
        [span(|index| index % 200).unwrap_or(0), span(|index| index / 200).unwrap_or(0)]
    };
    for pole in ["--depth 0", "--set tree.scale=0", "--set tree.angle=0"] {
        let [width, height] = extent(pole);
        assert!((5..=7).contains(&width) && (180..=192).contains(&height), "{pole}: {width}x{height}");
    }
    for sprawl in ["--set tree.scale=1", "--set tree.scale=1.5", "--set tree.split=1 --set tree.scale=1 --depth 1000"] {
        let [width, height] = extent(sprawl);
        assert!(width.min(height) > 30 && (175..=192).contains(&width.max(height)), "{sprawl}: {width}x{height}");
    }
    assert_eq!(extent("--center 1e6,-1e6"), [0, 0]);
    assert_eq!(folder.render("tapered --size 1x1").size(), (1, 1));
}
