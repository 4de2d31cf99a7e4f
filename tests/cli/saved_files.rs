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
        ("a fence", format!("Here it is:\n\n```toml\n{SCENE}```\nEnjoy!")),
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
fn names_keep_their_letters_in_a_local_encoding() {
    let folder = Folder::new();
    let scene = |name: &str| format!("[[tree.kinds]]\nname = \"{name}\"\nalternatives = [{{ children = [{{}}] }}]\n");
    for (encoding, name) in [
        (encoding_rs::WINDOWS_1251, "ствол дерева"),
        (encoding_rs::GBK, "大树的树干"),
        (encoding_rs::EUC_KR, "나무 줄기"),
        // Each of the last two ends in the byte of a backslash.
        (encoding_rs::SHIFT_JIS, "桜の木の予表"),
        (encoding_rs::WINDOWS_1252, "tronc d'érable"),
    ] {
        folder.write("local.toml", encoding.encode(&scene(name)).0);
        let said = folder.run("show local.toml");
        assert!(said.out.contains(name) && said.err.contains(encoding.name()), "{name}: {}", said.err);
    }
    folder.write("stray.toml", [b"# 20\xb0\n", scene("érable").as_bytes()].concat());
    let said = folder.run("show stray.toml");
    assert!(said.out.contains("érable") && said.err.contains("line 1 has a byte that is not UTF-8"), "{}", said.err);
}

#[test]
fn published_flametree_calls_read_as_they_are() {
    let folder = Folder::new();
    let flags = "--seed -5 --depth 6L --set 'tree.scale=seq(0.7, 0.9, by = 0.05)' --set tree.angle=-180:180";
    let shown = folder.run(&format!("show flametree {flags} --palette 'rev(viridis(3))'")).out;
    let lines = [
        "seed = \"18446744073709551611\"",
        "depth = 6\n",
        "[0.7, 0.75, 0.8, 0.85, 0.9]",
        "-1, 0, 1, ",
        "[\"#fde725\", ",
    ];
    assert!(lines.iter().all(|line| shown.contains(line)), "{shown}");

    // With no turns and no shifts, each point is on the y axis at a whole or half height.
    let jitter = "stats::runif(n = length(coord_x), min = -.2, max = .2)";
    let flags =
        format!("--set tree.angle=0 --set tree.scale=1 --set 'tree.shift_x={jitter}' --set 'tree.shift_y={jitter}'");
    let table = folder.run(&format!("grow flametree --depth 9 {flags} --format flametree")).out;
    let shifts = table.lines().skip(1).map(|line| {
        let [x, y] = [0, 1].map(|column| line.split(',').nth(column).unwrap().parse::<f64>().unwrap());
        [x, y - (2.0 * y).round() / 2.0]
    });
    let [xx, xy, yy] = shifts.fold([0.0; 3], |[xx, xy, yy], [x, y]| [xx + x * x, xy + x * y, yy + y * y]);
    let expected = 3.0 * 1023.0 * 0.4 * 0.4 / 12.0;
    assert!([xx - expected, xy, yy - expected].iter().all(|miss| miss.abs() < 0.08 * expected), "{xx} {xy} {yy}");
}

#[test]
fn a_scene_that_was_spoilt_in_copying_says_how() {
    let folder = Folder::new();
    for (text, phrases) in [
        (format!("```toml\n{SCENE}"), ["line 1", "remove the ``` lines"]),
        (format!("Try:\n```\n{}```\n", SCENE.replace("depth", "deph")), ["line 6", "did you mean"]),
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
        ("a fence", format!("The table:\n```csv\n{table}```\nThat is all.\n")),
        (
            "Markdown's own",
            by_line(&|index, line| format!("| {} |{}", line.replace(',', " | "), ["\n|---|:--|", ""][index.min(1)])),
        ),
        ("units", table.replacen('\n', "\nm,m,,,,,,,,deg,m,mm\n", 1)),
        ("notes", by_line(&|_, line| format!("total,{line}"))),
        ("units in the header", table.replacen("coord_x", "coord_x (m)", 1)),
        ("totals", format!("{table}Total,12.5,,,,,,,,,,\nMittelwert,1,1,1,1,1,1,1,1,1,1,1\n")),
        ("totals with no label", format!("{table}{}\n", ["42"; 12].join(","))),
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
