//! Scenes, tables, paths and flags as people save and type them.

use crate::folder::Folder;

const SCENE: &str =
    "# Mon érable\n[tree]\nrule = \"flametree\"\ndepth = 2\nscale = [0.75, 2.0]\n\n[look]\nstyle = \"wisp\"\n";

fn encodings(text: &str) -> [(&'static str, Vec<u8>); 6] {
    let marked = format!("\u{feff}{text}");
    [
        ("a byte-order mark", marked.clone().into_bytes()),
        ("UTF-16LE", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("UTF-16BE", marked.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("Windows-1252", text.chars().map(|letter| u8::try_from(letter).unwrap()).collect()),
        ("CRLF", text.replace('\n', "\r\n").into_bytes()),
        ("CR", text.replace('\n', "\r").into_bytes()),
    ]
}

#[test]
fn a_scene_reads_alike_however_it_was_saved() {
    let folder = Folder::new();
    folder.write("clean.toml", SCENE);
    let clean = folder.run("show clean.toml").out;
    assert!(["depth = 2\n", "scale = [0.75, 2]\n", "style = \"wisp\"\n"].iter().all(|line| clean.contains(line)));
    let retyped = [
        ("capitals", SCENE.to_uppercase()),
        ("2 for 2.0", SCENE.replace("2.0", "2")),
        ("2.0 for 2", SCENE.replace("= 2", "= 2.0")),
        ("R's words", SCENE.replace("depth", "time").replace("[0.75, 2.0]", "\"c(.75, 2)\"")),
    ];
    for (change, bytes) in encodings(SCENE).into_iter().chain(retyped.map(|(change, text)| (change, text.into()))) {
        folder.write("mon érable.TOML", bytes);
        assert_eq!(folder.run("show 'mon érable.TOML'").out, clean, "{change}");
    }
}

#[test]
fn a_scene_that_was_spoilt_in_copying_says_how() {
    let folder = Folder::new();
    for (text, phrases) in [
        (format!("```toml\n{SCENE}```\n"), ["line 1", "remove the ``` lines"]),
        (SCENE.replace("\"wisp\"", "“wisp”"), ["line 8", "straight quotes"]),
        (SCENE.replace("= 2", "=\u{a0}2"), ["line 4", "no-break"]),
        (SCENE.replace("[0.75, 2.0]", "0,75"), ["line 5", "use a point for decimals"]),
        (String::new(), ["is empty", "dendra show"]),
    ] {
        folder.write("copied.toml", text);
        folder.refuses("show copied.toml", &phrases);
    }
}

#[test]
fn a_table_reads_alike_however_it_was_saved() {
    let folder = Folder::new();
    let table = folder.run("grow flametree --depth 2 --set tree.trees=2 --format flametree").out.replace('"', "");
    folder.write("clean.csv", &table);
    let read = |name: &str| folder.run(&format!("grow '{name}' --format flametree")).out;
    let clean = read("clean.csv");
    let ids_and_places = |table: &str| -> Vec<String> {
        table.replace('"', "").lines().map(|line| line.split(',').take(8).collect::<Vec<_>>().join(",")).collect()
    };
    assert_eq!(ids_and_places(&clean), ids_and_places(&table));

    let by_line = |change: &dyn Fn(usize, &str) -> String| -> String {
        table.lines().enumerate().map(|(index, line)| change(index, line) + "\n").collect()
    };
    let row_name = |index: usize| if index == 0 { String::new() } else { index.to_string() };
    let titled = format!("Forêt d'été\n\n{table}");
    let rearranged = [
        ("semicolons", table.replace(',', ";")),
        ("decimal commas", table.replace(',', ";").replace('.', ",")),
        ("tabs", table.replace(',', "\t")),
        ("quotes", by_line(&|_, line| format!("\"{}\"", line.replace(',', "\",\"")))),
        ("reordered columns", by_line(&|_, line| line.rsplit(',').collect::<Vec<_>>().join(","))),
        ("R's row names", by_line(&|index, line| format!("\"{}\",{line}", row_name(index)))),
        ("capitals", table.to_uppercase()),
        ("small letters", table.to_lowercase()),
        ("blank rows", table.replace('\n', "\n\n,,,,,,,,,,,\n")),
        ("a title", titled.clone()),
    ];
    for (change, bytes) in encodings(&titled).into_iter().chain(rearranged.map(|(change, text)| (change, text.into())))
    {
        folder.write("ma forêt.CSV", bytes);
        assert_eq!(read("ma forêt.CSV"), clean, "{change}");
    }
    // With commas for both jobs, nothing tells one number from two.
    folder.write("ambiguous.csv", table.replace('.', ","));
    folder.refuses("show ambiguous.csv", &["ambiguous.csv", "line 2", "cells"]);
}

#[test]
fn paths_and_sizes_are_taken_as_typed() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("mes fonds d’écran")).unwrap();
    folder.run("render TAPERED --size 64X48 -o 'mes fonds d’écran/OUT.PNG'");
    assert_eq!(folder.png("mes fonds d’écran/OUT.PNG").size(), (64, 48));
    assert_eq!(folder.render("'mes fonds d’écran/OUT.PNG'"), folder.render("tapered --size 64x48"));
    for size in ["3840X2160", "3840×2160", "3840 x 2160", "4K"] {
        assert!(folder.run(&format!("show acacia --size '{size}'")).out.contains("size = \"3840x2160\""), "{size}");
    }
    let typed = ["--zoom 2 --depth 3.0 --style ThemeGrey", "--zoom 2.0 --depth 3 --style themegray"];
    let [loose, strict] = typed.map(|flags| folder.run(&format!("show stick {flags}")).out);
    assert_eq!(loose, strict);
}

#[test]
fn a_users_text_stays_text_in_a_png_and_an_svg() {
    let (folder, name) = (Folder::new(), "</metadata><script>&amp;]]> \"é\" */ }");
    let scene = format!("tapered --size 64x48 --set 'tree.kinds.0.name={name}'");
    assert_eq!(folder.render("tapered --size 64x48"), folder.render(&scene));
    folder.run(&format!("render {scene} -o tree.svg"));
    let svg = folder.text("tree.svg");
    let svg = resvg::usvg::roxmltree::Document::parse(&svg).unwrap();
    assert!(!svg.descendants().any(|node| node.has_tag_name("script")));
    let in_svg = svg.descendants().find(|node| node.has_tag_name("metadata")).unwrap().text().unwrap();
    for recipe in [&folder.run("show last.png").out, in_svg] {
        assert_eq!(recipe.parse::<toml::Table>().unwrap()["tree"]["kinds"][0]["name"].as_str(), Some(name));
    }
    // XML has no way to write these two.
    folder.run("render stick --set tree.kinds.0.name=a\u{1}\u{ffff} -o tree.svg");
    resvg::usvg::roxmltree::Document::parse(&folder.text("tree.svg")).unwrap();
}
