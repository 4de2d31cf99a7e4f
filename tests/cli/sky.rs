//! `--place` and `--date`, and a day of pictures.

use crate::folder::{Folder, succeeded};
use resvg::usvg::roxmltree::Document;
use serde_json::Value;

#[test]
fn statistics_give_the_sun_and_the_moon() {
    let folder = Folder::new();
    let stats = |flags: &str| {
        let output = succeeded(&mut folder.without_gpu(&format!("render garden.toml {flags} -o a.svg --stats")));
        serde_json::from_slice::<Value>(&output.stdout).unwrap()
    };
    // By PyEphem. An overruled key makes the recipe spell the sky out.
    let sydney = stats("--place -33.87,151.21 --date 2027-03-20T22:30+11:00");
    let found = ["sun", "moon"].map(|body| ["azimuth", "altitude"].map(|angle| sydney[body][angle].as_f64().unwrap()));
    assert!(found.concat().iter().zip([234.54, -40.64, 19.11, 44.46]).all(|(a, b)| (a - b).abs() < 0.06), "{found:?}");
    assert!(stats("")["sun"].is_null());
    for (flags, phrases) in [
        ("--date tomorrow", ["--date", "2027-06-21T19:00Z"]),
        ("--place 151,-34", ["latitude 151", "-34,151"]),
        ("--place Oslo", ["--place", "Oslo"]),
        ("--date now --background red", ["--date", "drop one"]),
    ] {
        folder.refuses(&format!("render {flags} -o a.png"), &phrases);
    }
}

#[cfg(unix)]
#[test]
fn a_file_holds_a_typed_place_exactly_and_the_time_zones_to_a_degree() {
    let folder = Folder::new();
    let show = |flags: &str| {
        let output = succeeded(folder.command(&format!("show oak {flags}")).env("TZ", "Australia/Sydney"));
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap())
    };
    let [guessed, said] = show("--date 2027-01-05T20:00");
    assert!(
        guessed.contains("place = [-34, 151]\ndate = \"2027-01-05T20:00:00+11:00\"")
            && guessed.contains("season = 0.512")
    );
    assert!(said.contains("Australia/Sydney") && said.contains("--place"), "{said}");
    let [typed, said] = show("--place 59.334,18.063 --season none");
    assert!(
        typed.contains("place = [59.334, 18.063]\ndate = \"2")
            && typed.contains("season = \"none\"")
            && said.is_empty()
    );
}

#[test]
fn a_timed_background_fades_through_a_whole_day() {
    let folder = Folder::new();
    folder.run(
        "wallpaper garden.toml --monitors 96x54+0+0,40x40+96+0 --place 60,0 --date 2026-12-21T09:00Z -o 'a & b.xml'",
    );
    let text = folder.text("a & b.xml");
    let file = Document::parse(&text).unwrap();
    let all = |tag: &str| {
        Vec::from_iter(file.descendants().filter(|node| node.has_tag_name(tag)).map(|node| node.text().unwrap()))
    };
    assert_eq!(all("duration").iter().map(|seconds| seconds.parse::<f64>().unwrap()).sum::<f64>(), 86_400.0);
    let (files, mut next) = (all("file"), all("to"));
    next.rotate_right(1);
    assert!(files.len() > 24 && files == all("from") && files == next && all("year") == ["2026"]);
    assert!(files.iter().all(|file| std::path::Path::new(file).is_absolute() && std::path::Path::new(file).exists()));
    let stars = |time: &str| dendra::Scene::load(folder.path(&format!("a & b-{time}.jpg"))).unwrap();
    assert!(stars("1700").to_toml().contains("2026-12-21T17:00:00Z") && stars("1700").size() == (96, 54));
    folder.refuses("wallpaper --monitors 96x54 --hour 3 -o day.xml", &["drop --hour"]);
}
