//! Arbaro's files, the species and the seasons, through each kind of output.

use crate::folder::{Folder, succeeded};
use crate::svg::{draw, export};
use dendra::Scene;

const BOTTLEBRUSH: &str = include_str!("../fuzz/species/bottlebrush.xml");

#[test]
fn an_arbaro_file_grows_in_metres_with_y_up() {
    let folder = Folder::new();
    folder.write("brush.xml", BOTTLEBRUSH);
    let segments = Vec::from_iter(dendra::segments(&Scene::load(folder.path("brush.xml")).unwrap()).unwrap());
    let length = |segment: &dendra::Segment| glam::DVec3::from(segment.tip).distance(segment.base.into());
    assert!((segments.iter().map(length).sum::<f64>() - (8.0 + 20.0 * 2.0)).abs() < 1e-6);
    assert!((segments.iter().map(|segment| segment.tip[1]).fold(0.0, f64::max) - 8.0).abs() < 1e-9);
    assert!((segments[0].base_width - 0.32).abs() < 1e-9);

    let shown = folder.run("show brush.xml");
    assert_eq!(shown.err, "");
    let marked = format!("\u{feff}{}", BOTTLEBRUSH.replace('\n', "\r\n"));
    for (name, bytes) in [
        ("brush.toml", shown.out.clone().into_bytes()),
        ("BRUSH.XML", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("brush.txt", marked.into_bytes()),
    ] {
        folder.write(name, bytes);
        assert_eq!(folder.run(&format!("show {name}")).out, shown.out, "{name}");
    }
}

#[test]
fn a_senseless_parameter_is_pointed_at() {
    let folder = Folder::new();
    for (sound, faulty, phrases) in [
        ("'8'", "'tall'", ["line 8", "Scale cannot be `tall`"]),
        ("'0.5'", "'1.5'", ["line 9", "from 0 to 1"]),
        ("'20'", "'2.5'", ["line 14", "a whole number"]),
        (" value='140'", "", ["line 17", "has no value"]),
        ("</species>", "</specie>", ["line 18", "not valid XML"]),
        ("</arbaro>", "", ["brush.xml", "cut short"]),
        ("<param", "<other", ["brush.xml", "a file that Arbaro saved"]),
    ] {
        folder.write("brush.xml", BOTTLEBRUSH.replace(sound, faulty));
        folder.refuses("render brush.xml -o a.png", &phrases);
    }
    for (sound, odd, phrases) in [
        ("1DownAngle", "1DownAngel", ["line 16", "did you mean 1DownAngle?"]),
        ("1Rotate", "1Length", ["line 17", "given twice"]),
        ("disc", "fern", ["line 13", "drawn as a disc"]),
        ("'20'", "'0'", ["line 14", "are empty"]),
    ] {
        folder.write("brush.xml", BOTTLEBRUSH.replace(sound, odd).replace("'140'", "'1'"));
        let said = folder.run("show brush.xml").err;
        assert!(phrases.iter().all(|phrase| said.contains(phrase)), "{said}");
    }
}

#[test]
fn a_season_leaves_the_wood_as_it_is_and_shows_in_vectors() {
    let folder = Folder::new();
    let tree = "maple --set tree.min_length=1 --set leaves.size=0.2,0.3 --size 300x200";
    let table = |flag: &str| succeeded(&mut folder.without_gpu(&format!("grow {tree} {flag}"))).stdout;
    assert!(["--season snow", "--season now", "--season 0.3"].iter().all(|flag| table(flag) == table("")));
    let [summer, autumn, winter] = ["summer", "colour", "winter"].map(|season| {
        let crown = draw(&export(&folder, &format!("{tree} --season {season}")).0, 300).crop(0, 0, 300, 120).pixels;
        let green = crown.iter().filter(|[red, green, blue, _]| green > red && green / 4 > blue / 3).count();
        (green, crown.iter().filter(|[red, green, ..]| red / 3 > green / 2).count())
    });
    assert!(summer.0 > 600 && autumn.1 > 300 && winter.0 + winter.1 < 30, "{summer:?} {autumn:?} {winter:?}");
    folder.refuses("render oak --season autum -o a.png", &["--season", "did you mean `autumn`"]);
}

#[test]
fn a_wood_takes_its_kinds_from_presets() {
    let kinds = "[[forest.kinds]]\npreset = 'birch'\nwood.color = '#123456'\n";
    let shown = Scene::from_toml(kinds).unwrap().to_toml();
    assert!(shown.contains("pattern = \"papery\"") && shown.contains("#123456"), "{shown}");
    assert_eq!(Scene::from_toml(&shown).unwrap().to_toml(), shown);
    let error = Scene::from_toml(&kinds.replace("birch", "brich")).unwrap_err().to_string();
    assert!(error.contains("line 2") && error.contains("`birch`"), "{error}");
}
