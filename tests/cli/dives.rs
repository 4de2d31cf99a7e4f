//! Addresses and dives, from the command line.

use crate::folder::Folder;
use crate::picture::Picture;

const SMALL: &str = "endless --size 160x90";

#[test]
fn a_deep_picture_carries_its_address_and_is_drawn_again_from_it() {
    let folder = Folder::new();
    folder.run(&format!("render {SMALL} --zoom 2.5e1000 -o deep.png"));
    let (deep, recipe) = (folder.png("deep.png"), dendra::Scene::load(folder.path("deep.png")).unwrap().to_toml());
    let camera = &recipe.parse::<toml::Table>().unwrap()["camera"];
    let address = camera["address"].as_str().unwrap();
    assert!(deep.inked() > 200 && address.len() > 4500 && camera["zoom"].as_str() == Some("2.5e1000"));
    assert_eq!(folder.render("deep.png"), deep);
    assert_eq!(folder.render(&format!("{SMALL} --zoom 2.5e1000 --address {address}")), deep);
    // The flags take the place of what the recipe has.
    let view = "--zoom 3 --center 0.5,1.5";
    assert_eq!(folder.render(&format!("deep.png {view}")), folder.render(&format!("{SMALL} {view}")));
    assert!(folder.render("deep.png --zoom 1e1100 --address auto").inked() > 200);
}

#[test]
fn a_flight_keeps_an_even_pace_and_its_parts_join() {
    let (folder, film) = (Folder::new(), format!("animate {SMALL} --motion zoom --zoom 1e30 --frames 7"));
    folder.run(&format!("{film} -o all-{{frame}}.png"));
    folder.run(&format!("{film} --only 4..5 -o part-{{frame}}.png"));
    for frame in 0..7 {
        let name = format!("all-{frame:04}.png");
        let recipe = dendra::Scene::load(folder.path(&name)).unwrap().to_toml().parse::<toml::Table>().unwrap();
        let zoom: f64 = recipe["camera"]["zoom"].to_string().parse().unwrap();
        assert!((zoom.log10() - 5.0 * f64::from(frame)).abs() < 1e-9 && folder.png(&name).inked() > 200, "{name}");
    }
    assert!(folder.png("all-0000.png").worst_gap(&folder.render(SMALL)) <= 2);
    assert_eq!(folder.read("part-0005.png"), folder.read("all-0005.png"));
    assert_eq!(folder.render("all-0003.png"), folder.png("all-0003.png"));
}

#[test]
fn a_dive_into_a_tree_that_repeats_itself_loops() {
    let folder = Folder::new();
    folder.run(&format!("animate {SMALL} --loop --frames 12 -o f-{{frame}}.png"));
    let frames: Vec<Picture> = (0..12).map(|frame| folder.png(&format!("f-{frame:04}.png"))).collect();
    let zoom = |name: &str| -> f64 {
        let recipe = dendra::Scene::load(folder.path(name)).unwrap().to_toml();
        recipe.parse::<toml::Table>().unwrap()["camera"]["zoom"].to_string().parse().unwrap()
    };
    // The frame that would follow the last is the first.
    let next = zoom("f-0011.png") * zoom("f-0001.png") / zoom("f-0000.png");
    assert!(folder.render(&format!("f-0011.png --zoom {next:e}")).mean_gap(&frames[0]) < 0.1);
    assert!(frames[11].mean_gap(&frames[0]) > 1.0 && frames[0].inked() > 200);
}

#[test]
fn what_cannot_go_deep_says_why() {
    let folder = Folder::new();
    for (line, phrases) in [
        ("endless --address 0110", &["--address", "`0110` is not an address", "TREE:PATH"][..]),
        ("endless --address 0:0120", &["leaves the tree at step 3 of 4", "child `2`", "the last child is `1`"]),
        ("endless --depth 3 --address 0:0110", &["step 4 of 4", "the branch has ended", "seed and depth"]),
        ("endless --address 1:0", &["tree 1", "the last is tree 0"]),
        ("endless --address 0:01 --zoom 1e20", &["too short", "1e20", "--address auto"]),
        ("endless --address 0:01 --center 0,1", &["camera.address and camera.center", "none"]),
        ("endless --center 0,1 --zoom 1e13", &["1e13 is past 4e12", "camera.center", "--address auto"]),
        ("endless --depth 200 --zoom 1e100", &["last twigs", "tree.depth is 200; raise it"]),
        ("endless --style wisp --zoom 1e13", &["past 4e12", "wisp has parts of a fixed size"]),
        ("endless --zoom 1e100001", &["`1e100001`", "to 1e100000"]),
        ("pine --zoom 1e13", &["past 4e12", "tree.rule = branching"]),
        ("ink --zoom 1e13", &["past 4e12", "set tree.unfold"]),
        ("moonlit --depth 9 --zoom 1e13", &["tree.depth 9", "cannot unfold", "raise the depth"]),
    ] {
        folder.refuses(&format!("render {line} -o out.png"), phrases);
    }
    folder.refuses("animate moonlit --loop -o out.gif", &["--loop", "repeats itself", "leaves"]);
    folder.refuses("animate winter --set wood.bark=0 --loop -o out.gif", &["--loop", "no short path"]);
}
