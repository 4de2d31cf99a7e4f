//! The real window, under Xvfb and driven by xdotool. Tests wait on its title and its pixels, never on the clock.
//!
//! Button 4 is the wheel. winit takes both its press and its release for a notch, so a click zooms by 1.25².

#![cfg(feature = "viewer")]
#![cfg(target_os = "linux")]

#[path = "window/desk.rs"]
mod desk;
#[path = "faulty/mod.rs"]
mod faulty;

use desk::{DENDRA, Desk};
use std::fs;
use std::process::Command;
use std::time::Duration;

const PANEL_WIDTH: usize = 330;
const FIELD_COLOR: [u8; 3] = [9, 12, 17];

/// A window on these arguments, with the panel hidden.
fn bare(args: &str) -> Desk {
    let mut desk = Desk::new();
    desk.open(&format!("view {args}"));
    desk.xdotool("key h");
    desk
}

/// A key's value in a saved scene.
fn saved(desk: &Desk, file: &str, table: &str, key: &str) -> toml::Value {
    fs::read_to_string(desk.path(file)).unwrap().parse::<toml::Table>().unwrap()[table][key].clone()
}

fn pair(value: toml::Value) -> [f64; 2] {
    value.try_into().unwrap()
}

#[test]
fn with_no_arguments_it_shows_moonlit_as_render_draws_it_and_then_sleeps() {
    let mut desk = Desk::new();
    desk.open("");
    assert!(desk.title_with(&["1280x720"]).starts_with("moonlit:"));
    let rendered = desk.render("--size 1280x720");
    assert!(desk.screenshot() != rendered, "the panel shows at first");
    desk.xdotool("key h");
    desk.shows(&rendered);
    desk.until("a second with no waking and no CPU time", || {
        let before = desk.activity();
        std::thread::sleep(Duration::from_secs(1));
        (desk.activity() == before).then_some(())
    });
    let adapters = String::from_utf8(desk.run(DENDRA, ["adapters"])).unwrap();
    let is_software = adapters.lines().next().unwrap().contains("software]");
    assert_eq!(desk.log().matches("software adapter").count(), usize::from(is_software));
    desk.quit();
}

#[test]
fn a_flown_view_equals_its_saved_scene_its_export_and_its_command_line() {
    let mut desk = bare("tripod --seed 3 --size 641x401");
    desk.xdotool("mousemove --window WINDOW 300 200 mousedown 3 mousemove --window WINDOW 380 220 mouseup 3");
    desk.xdotool("mousedown 1 mousemove --window WINDOW 340 180 mouseup 1 click --repeat 2 --delay 5 4");
    desk.title_with(&["zoom 2.44,", "settled"]);
    desk.xdotool("key ctrl+s ctrl+e ctrl+c");
    assert_eq!(desk.said("Saved "), "tripod-3.toml");
    assert_eq!(desk.said("Exported "), "tripod-3.png");
    let [yaw, pitch] = pair(saved(&desk, "tripod-3.toml", "camera", "orbit"));
    assert!((yaw - 80.0 * 180.0 / 401.0).abs() < 1e-6 && (pitch - 20.0 * 180.0 / 401.0).abs() < 1e-6);

    let rendered = desk.render("tripod-3.toml");
    assert!(rendered != desk.render("tripod --seed 3 --size 641x401"));
    assert!(rendered == desk.picture("tripod-3.png"));
    let command = desk.said("copied: dendra ");
    desk.run("sh", ["-c", &format!("\"$0\" {command}"), DENDRA]);
    assert!(rendered == desk.picture(command.rsplit(' ').next().unwrap()));
    desk.shows(&rendered);

    desk.xdotool("key ctrl+s");
    desk.said("Saved tripod-3-2.toml");
    desk.quit();
}

#[test]
fn the_wheel_zooms_about_the_pointer() {
    let mut desk = bare("endless --set camera.frame=-1,1,0,2 --set camera.margin=0 --size 400x400");
    // The picture is 2 units high about (0, 1), so the pointer is on (0.5, 1.5).
    desk.xdotool("mousemove --window WINDOW 300 100 click --repeat 5 --delay 5 4");
    desk.title_with(&["zoom 9.31,", "settled"]);
    desk.xdotool("key ctrl+s");
    let [x, y] = pair(saved(&desk, &desk.said("Saved "), "camera", "center"));
    let offset = 0.5 / 1.25f64.powi(10);
    assert!((x + offset - 0.5).abs() < 1e-9 && (y + offset - 1.5).abs() < 1e-9, "{x}, {y}");
    desk.quit();
}

#[test]
fn a_zoom_goes_on_past_f64_and_leads_back_out() {
    let scene = "endless --size 480x300 --center -0.7667366890061057,1.023036285064552";
    let mut desk = bare(&format!("{scene} --zoom 1e12"));
    desk.xdotool("key --repeat 4 plus");
    desk.title_with(&["zoom 1.60e13,", "settled"]);
    desk.xdotool("key ctrl+c");
    let command = desk.said("copied: dendra ");
    desk.run("sh", ["-c", &format!("\"$0\" {command}"), DENDRA]);
    let deepest = desk.picture(command.rsplit(' ').next().unwrap());
    assert!(command.contains("--address") && deepest.rgb.contains(&0) && deepest.rgb.contains(&255));
    desk.shows(&deepest);
    desk.xdotool("key 0");
    desk.shows(&desk.render("endless --size 480x300"));
    desk.xdotool("key a");
    desk.until("the autopilot to dive", || (!desk.title().contains("zoom 1,")).then_some(()));
    desk.xdotool("key Escape");
    desk.title_with(&["settled"]);
    desk.quit();
}

#[test]
fn an_ambient_view_fills_the_screen_with_no_panel_until_a_key_is_pressed() {
    let mut desk = Desk::new();
    desk.start("view tapered --ambient");
    let screen = desk.xdotool("getdisplaygeometry").trim().replace(' ', "x");
    desk.title_with(&[&screen, "moving"]);
    let picture = desk.until("the tree", || Some(desk.screenshot()).filter(|picture| picture.rgb.contains(&255)));
    let white = picture.rgb.iter().filter(|level| **level == 255).count();
    assert!(white > picture.rgb.len() * 9 / 10 && white < picture.rgb.len(), "{white}");
    desk.quit_by("x");
}

#[test]
fn keys_change_the_seed_depth_and_preset_and_undo_brings_the_tree_back() {
    let mut desk = bare("acacia --seed 5 --depth 6 --size 480x300");
    let first = desk.render("acacia --seed 5 --depth 6 --size 480x300");
    desk.xdotool("key Right Right Left Up");
    desk.title_with(&["seed 6,", "depth 7,", "settled"]);
    let second = desk.render("acacia --seed 6 --depth 7 --size 480x300");
    assert!(first != second);
    desk.shows(&second);
    desk.xdotool("key r p");
    desk.title_with(&["pine:"]);
    desk.xdotool("key --repeat 6 ctrl+z");
    desk.title_with(&["acacia:", "seed 5,", "depth 6,"]);
    desk.shows(&first);
    desk.xdotool("key --repeat 4 ctrl+shift+z");
    desk.shows(&second);
    desk.quit();
}

#[test]
fn growth_replays_and_wind_stops_at_a_moment_that_render_shares() {
    let scene = "tapered --size 480x300 --set motion.frames=60 --set motion.wind=3";
    let mut desk = bare(scene);
    let still = desk.render(scene);
    desk.shows(&still);
    let differs = || (desk.screenshot() != still).then_some(());
    desk.until("a tree that is not yet grown", || {
        if desk.title().contains("settled") {
            desk.xdotool("key g");
        }
        differs()
    });
    desk.title_with(&["settled"]);
    desk.shows(&still);
    desk.xdotool("key w");
    desk.until("the tree to sway", differs);
    desk.xdotool("key w ctrl+s");
    let file = desk.said("Saved ");
    assert!(saved(&desk, &file, "motion", "time").as_float().unwrap() > 0.0);
    desk.shows(&desk.render(&file));
    desk.quit();
}

#[test]
fn resizing_hiding_and_losing_the_device_leave_the_tree_as_it_was() {
    let mut desk = Desk::new();
    desk.open("view tapered --size 640x400");
    for (width, height) in [(1, 1), (900, 3), (2, 700), (380, 170), (777, 333)] {
        desk.xdotool(&format!("windowsize WINDOW {width} {height}"));
        desk.title_with(&[&format!(" {width}x{height},"), "settled"]);
    }
    // Resizes that land in the middle of pictures.
    desk.xdotool("key h plus");
    (0..25).for_each(|step| _ = desk.xdotool(&format!("windowsize WINDOW {} {}", 500 + 7 * step, 500 - 5 * step)));
    desk.xdotool("windowunmap --sync WINDOW windowsize WINDOW 501 303 windowmap --sync WINDOW windowfocus WINDOW");
    desk.shows(&desk.render("tapered --size 501x303 --zoom 2"));
    assert!(!desk.log().contains("restarting"), "{}", desk.log());

    desk.xdotool("key F9");
    desk.said("restarting the device");
    desk.xdotool("key minus");
    desk.shows(&desk.render("tapered --size 501x303"));
    desk.quit();
}

#[test]
fn a_fractional_scale_factor_gives_physical_pixels() {
    let mut desk = Desk::new();
    desk.env = vec![("WINIT_X11_SCALE_FACTOR", "1.25".into())];
    desk.open("view tapered");
    desk.title_with(&["1600x900"]);
    // The first place is on the panel only because the panel is scaled, so only the second zooms. That is the middle of the
    // picture.
    desk.xdotool("mousemove --window WINDOW 1230 30 click 4 mousemove --window WINDOW 594 450 click 4 key h");
    desk.shows(&desk.render("tapered --size 1600x900 --zoom 1.5625"));
    desk.quit();
}

#[test]
fn the_gl_back_end_shows_and_exports_what_it_renders() {
    let mut desk = Desk::new();
    desk.env.push(("WGPU_BACKEND", "gl".into()));
    desk.open("view tapered --size 480x300");
    desk.xdotool("key h plus ctrl+e");
    let rendered = desk.render("tapered --size 480x300 --zoom 2");
    assert!(desk.picture(&desk.said("Exported ")) == rendered);
    desk.xdotool("key F9");
    desk.said("restarting the device");
    desk.xdotool("key minus");
    desk.shows(&desk.render("tapered --size 480x300"));
    desk.quit();
}

#[test]
fn a_saved_file_reloads_with_the_flags_and_a_broken_one_keeps_the_picture() {
    let mut desk = Desk::new();
    let (file, flags) = (desk.path("mine.toml"), "mine.toml --seed 9 --size 640x400");
    fs::write(&file, "[tree]\ndepth = 3\n").unwrap();
    desk.open(&format!("view {flags}"));
    desk.xdotool("key h");
    fs::write(&file, "[tree]\ndepth = 5\n").unwrap();
    desk.title_with(&["seed 9,", "depth 5,", "settled"]);
    let good = desk.render(flags);
    desk.shows(&good);

    fs::write(&file, "[tree]\ndepht = 6\n").unwrap();
    desk.title_with(&["depth 5,", "error"]);
    assert!(desk.log().contains("did you mean `tree.depth`"));
    let shown = desk.until("the error to show", || Some(desk.screenshot()).filter(|shown| *shown != good));
    assert!(shown.below(160) == good.below(160));

    // As editors do it.
    fs::write(desk.path("draft"), "[tree]\ndepth = 7\n").unwrap();
    fs::rename(desk.path("draft"), &file).unwrap();
    assert!(!desk.title_with(&["depth 7,", "settled"]).contains("error"));
    desk.shows(&desk.render(flags));
    desk.quit();
}

#[test]
fn the_panel_takes_clicks_and_typing_and_asks_before_replacing_a_file() {
    let mut desk = Desk::new();
    desk.open("view tapered --seed 1 --size 800x600");
    desk.xdotool("mousemove --window WINDOW 575 64 click 1");
    desk.title_with(&["seed 2,", "settled"]);
    fs::write(desk.path("q.toml"), "precious").unwrap();
    desk.xdotool("mousemove --window WINDOW 550 232 click 1");
    desk.until("the section to unfold", || (desk.screenshot().at(770, 257) == FIELD_COLOR).then_some(()));
    // Were these letters taken for keys, the first would quit.
    desk.xdotool("mousemove --window WINDOW 700 257 click 1 key --delay 0 q period t o m l ctrl+s");
    desk.title_with(&["asking"]);
    assert_eq!(fs::read_to_string(desk.path("q.toml")).unwrap(), "precious");
    desk.xdotool("key Return");
    desk.said("Saved q.toml");
    assert_eq!(saved(&desk, "q.toml", "tree", "seed").as_integer(), Some(2));
    desk.quit();
}

#[test]
fn text_is_copied_to_and_pasted_from_other_programs() {
    let mut desk = Desk::new();
    desk.open("view tapered --seed 1 --size 800x600");
    // xclip stays behind to serve its text, so it must not hold the pipes that `run` reads.
    let offer = |selection: &str, text: &str| {
        desk.run("sh", ["-c", &format!("printf {text} | xclip -selection {selection} >/dev/null 2>&1")]);
    };
    let holds = |text: &str| {
        let read = || desk.run("sh", ["-c", "xclip -selection clipboard -o || true"]);
        desk.until(text, || (read() == text.as_bytes()).then_some(()));
    };
    desk.xdotool("key ctrl+c");
    holds(&desk.said("copied: "));

    desk.xdotool("mousemove --window WINDOW 550 232 click 1");
    desk.until("the section to unfold", || (desk.screenshot().at(770, 257) == FIELD_COLOR).then_some(()));
    offer("clipboard", "pasted.toml");
    desk.xdotool("mousemove --window WINDOW 700 257 click 1 key ctrl+v ctrl+s");
    desk.said("Saved pasted.toml");
    offer("clipboard", "other");
    desk.xdotool("mousemove --window WINDOW 720 257 click 1 key ctrl+a ctrl+x");
    holds("pasted.toml");
    offer("primary", "selected.toml");
    desk.xdotool("click 2 key ctrl+s");
    desk.said("Saved selected.toml");
    desk.quit();
}

/// The left of a picture, as the panel leaves it.
fn beside_panel(picture: &desk::Picture) -> Vec<u8> {
    picture
        .rgb
        .chunks(3 * picture.size.0 as usize)
        .flat_map(|row| &row[..row.len() - 3 * PANEL_WIDTH])
        .copied()
        .collect()
}

#[test]
fn a_slider_shapes_the_tree_beside_the_panel_and_quitting_asks_to_save_it() {
    let mut desk = Desk::new();
    desk.open("view tripod --seed 1 --size 800x600");
    let shows = |desk: &Desk, args: &str| {
        let rendered = desk.render(&format!("{args} --size {}x600", 800 - PANEL_WIDTH));
        desk.until("the whole picture beside the panel", || {
            (beside_panel(&desk.screenshot()) == rendered.rgb).then_some(())
        });
    };
    shows(&desk, "tripod --seed 1");
    desk.xdotool(
        "mousemove --window WINDOW 700 310 mousedown 1 sleep 0.2 mousemove --window WINDOW 799 310 sleep 0.2 mouseup 1",
    );
    shows(&desk, "tripod --seed 1 --set tree.garden.spread=1.6");
    desk.xdotool(
        "mousemove --window WINDOW 700 519 mousedown 1 sleep 0.2 mousemove --window WINDOW 799 519 sleep 0.2 mouseup 1",
    );
    shows(&desk, "tripod --seed 1 --set tree.garden.spread=1.6 --season 0.999");
    desk.xdotool("key q");
    desk.title_with(&["asking"]);
    desk.xdotool("key Escape");
    desk.until("the question to go", || (!desk.title().contains("asking")).then_some(()));
    desk.xdotool("key q");
    desk.title_with(&["asking"]);
    desk.quit_by("Return");
    assert_eq!(saved(&desk, "tripod-1.toml", "tree", "garden")["spread"].as_float(), Some(1.6));
    assert_eq!(saved(&desk, "tripod-1.toml", "sky", "season").as_float(), Some(0.999));
}

#[test]
fn a_click_adopts_a_variation_and_presets_have_their_thumbnails_at_once() {
    let mut desk = Desk::new();
    desk.open("view tapered --seed 5 --size 1200x700");
    let before = beside_panel(&desk.screenshot());
    desk.xdotool("key m");
    desk.title_with(&["gallery 12/12"]);
    desk.xdotool("mousemove --window WINDOW 120 120 click 1 sleep 0.3 mousemove --window WINDOW 200 33 click 1");
    let presets = dendra::Scene::presets().count();
    desk.title_with(&[&format!("gallery {presets}/{presets}")]);
    desk.xdotool("key Escape ctrl+s");
    let file = desk.said("Saved ");
    assert!(saved(&desk, &file, "tree", "garden")["spread"].as_float().is_some_and(|spread| spread != 1.0));
    let varied = desk.render(&format!("{file} --size {}x700", 1200 - PANEL_WIDTH)).rgb;
    desk.until("the variation", || (varied != before && beside_panel(&desk.screenshot()) == varied).then_some(()));
    desk.quit();
}

#[test]
fn hovering_over_a_kind_lights_up_its_limbs() {
    let mut desk = Desk::new();
    desk.open("view tripod --size 800x1000");
    let glow = || beside_panel(&desk.screenshot()).chunks(3).filter(|rgb| rgb[0] > 200 && rgb[2] < 70).count();
    assert_eq!(glow(), 0);
    // Folds the sliders, then opens the editor and its first table.
    for y in [258, 284, 310] {
        desk.xdotool(&format!("mousemove --window WINDOW 520 {y} click 1 sleep 0.5"));
    }
    let mut rows = (320..980).step_by(20).rev().cycle();
    desk.until("lit limbs", || {
        desk.xdotool(&format!("mousemove --window WINDOW 530 {} sleep 0.1", rows.next().unwrap()));
        (glow() > 500).then_some(())
    });
    desk.quit();
}

#[test]
fn a_childs_kind_is_chosen_from_a_menu() {
    let mut desk = Desk::new();
    let kind =
        |name: &str, children: &str| format!("{{ name = '{name}', alternatives = [{{ children = [{children}] }}] }}");
    let kinds = [kind("trunk", "{ turn = 30 }"), kind("fork", "{ turn = 30 }, { turn = -30 }")].join(", ");
    std::fs::write(desk.path("kinds.toml"), format!("[tree]\ndepth = 4\nkinds = [{kinds}]\n")).unwrap();
    desk.open("view kinds.toml --size 800x1190");
    // Opens the first child of the first kind and its menu, and picks the last entry.
    for (x, y) in [258, 284, 310, 778, 856, 1012].map(|y| (530, y)).into_iter().chain([(700, 1038), (700, 1118)]) {
        desk.xdotool(&format!("mousemove --window WINDOW {x} {y} click 1 sleep 0.5"));
    }
    desk.xdotool("mousemove --window WINDOW 100 100 key h");
    desk.shows(&desk.render("kinds.toml --size 800x1190 --set tree.kinds.0.alternatives.0.children.0.kind=fork"));
}

#[test]
fn shaders_for_the_wind_and_the_dive_are_built_while_the_user_is_idle() {
    let mut desk = Desk::new();
    desk.env.push(("DENDRA_DUMP_WGSL", desk.path("").to_str().unwrap().into()));
    desk.open("view endless --size 320x200 --set motion.wind=1");
    let is_windy = |name: &String| {
        name.starts_with("grow-")
            && std::fs::read_to_string(desk.path(name)).unwrap().contains("= sincos(select(0.0, sway_of")
    };
    // A window this small keeps no tree, whose shader would sway from the start.
    desk.until("a shader that sways", || desk.files().iter().find(|name| is_windy(name)).map(drop));
    desk.quit();
}

#[test]
fn keys_fly_through_a_world_and_the_view_is_a_scene() {
    let scene = "tripod --size 320x200 --set land.shape=field --set land.grass=0";
    let mut desk = bare(scene);
    desk.xdotool("keydown i");
    desk.title_with(&["moving", "flying"]);
    desk.xdotool(
        "sleep 0.4 keyup i mousemove --window WINDOW 160 100 mousedown 1 mousemove --window WINDOW 120 100 mouseup 1",
    );
    desk.title_with(&["settled", "flying"]);
    desk.xdotool("key ctrl+s");
    let file = desk.said("Saved ");
    assert!(pair(saved(&desk, &file, "camera", "gaze"))[0] > 2.0 && saved(&desk, &file, "camera", "eye").is_array());
    desk.shows(&desk.render(&file));
    desk.xdotool("key 0");
    desk.shows(&desk.render(scene));
    desk.quit();
}

#[test]
fn open_asks_the_system_for_a_file() {
    use std::os::unix::fs::PermissionsExt;
    let mut desk = Desk::new();
    // With no portal on the bus, the dialog is zenity's. This one picks a file at once.
    fs::write(desk.path("zenity"), format!("#!/bin/sh\necho {}\n", desk.path("mine.toml").display())).unwrap();
    fs::set_permissions(desk.path("zenity"), fs::Permissions::from_mode(0o755)).unwrap();
    fs::write(desk.path("mine.toml"), "[tree]\ndepth = 3\n").unwrap();
    let path = format!("{}:{}", desk.path("").display(), std::env::var("PATH").unwrap());
    desk.env
        .extend([("PATH", path), ("DBUS_SESSION_BUS_ADDRESS", format!("unix:path={}", desk.path("no-bus").display()))]);
    desk.open("view stick --size 320x200");
    desk.xdotool("key ctrl+o");
    desk.title_with(&["mine.toml:", "depth 3,", "settled"]);
    desk.quit();
}

#[test]
fn with_no_shaders_yet_a_poster_shows_and_a_slow_view_can_be_given_up() {
    let mut desk = Desk::new();
    desk.env.push(("XDG_CACHE_HOME", desk.path("cache").to_str().unwrap().into()));
    desk.open("view stick --size 400x300");
    desk.until("the pipeline cache", || desk.path("cache/dendra").read_dir().ok()?.next().map(drop));
    // Back from `stick` lie `broadleaf`, `fern` and `linden`, which has a world.
    desk.xdotool("key h key --repeat 3 --delay 0 shift+p");
    desk.title_with(&["linden:"]);
    let is_sky = |rgb: &[u8]| rgb[2] > 150 && rgb[2] - 40 > rgb[0];
    desk.until("linden's sky", || is_sky(desk.screenshot().at(60, 100)).then_some(()));
    // A card may have drawn it by now.
    if desk
        .until("a notice or the tree", || {
            Some(desk.title()).filter(|it| it.contains("preparing") || it.contains("settled"))
        })
        .contains("preparing")
    {
        desk.xdotool("key Escape");
        desk.until("an earlier tree", || (!desk.title().starts_with("linden")).then_some(()));
    }
    desk.quit();
}

#[test]
fn letters_of_other_alphabets_work_by_their_place() {
    let mut desk = bare("stick --size 320x200");
    // These are the codes of P, Ctrl and S.
    for (layout, presses) in [("ru", "33"), ("gr", "33"), ("il", "33 keydown 37 key 39 keyup 37")] {
        let before = desk.title().split(':').next().unwrap().to_owned();
        desk.run("setxkbmap", [layout]);
        desk.xdotool(&format!("key {presses}"));
        desk.until("the next preset", || (!desk.title().starts_with(&before)).then_some(()));
    }
    desk.said("Saved ");
    desk.quit_by("24");
}

#[test]
fn the_window_gets_over_a_drivers_loss_and_leaves_an_adapter_that_cannot_compile() {
    for (fault, said) in [("wait 1 1", "restarting the device"), ("compile 1 1000", "takes over")] {
        let mut desk = Desk::new();
        let rendered = desk.render("tapered --size 480x300");
        desk.env.extend(faulty::driver(fault));
        desk.open("view tapered --size 480x300");
        desk.xdotool("key h");
        desk.until("the tree", || {
            desk.screenshot().rgb.iter().zip(&rendered.rgb).all(|(a, b)| a.abs_diff(*b) < 4).then_some(())
        });
        assert!(desk.log().contains(said), "{}", desk.log());
        desk.quit();
    }
}

#[test]
fn the_window_answers_during_an_export_and_quitting_leaves_no_part_of_it() {
    let mut desk = Desk::new();
    desk.open("view tapered --seed 1 --set picture.size=100000x100000");
    desk.xdotool("key ctrl+e");
    desk.title_with(&["exporting"]);
    desk.xdotool("key q Right");
    desk.title_with(&["seed 2,", "settled", "exporting"]);
    desk.xdotool("key q");
    desk.quit();
    assert_eq!(desk.files(), [""; 0]);
}

#[test]
fn with_no_display_it_points_to_render_and_bad_input_still_comes_first() {
    for (args, code, message) in [(&[][..], 1, "dendra render"), (&["view", "moonlt"], 2, "did you mean `moonlit`")] {
        let mut command = Command::new(DENDRA);
        command.args(args).env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET");
        let output = command.output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(code) && said.contains(message), "{said}");
    }
}

#[test]
fn the_gallery_draws_each_seed_and_a_click_picks_one() {
    let mut desk = Desk::new();
    desk.open("view flametree --seed 5 --size 1200x700");
    desk.title_with(&["settled"]);
    desk.xdotool("key --window WINDOW t");
    desk.title_with(&["gallery 12/12"]);
    desk.xdotool("mousemove --window WINDOW 420 120 click 1");
    desk.title_with(&["seed 6,", "settled"]);
    desk.xdotool("key --window WINDOW Escape");
    desk.until("the gallery to close", || (!desk.title().contains("gallery")).then_some(()));
    desk.quit();
}

#[test]
fn the_view_becomes_the_wallpaper() {
    let mut desk = Desk::new();
    desk.env.extend([
        ("XDG_CURRENT_DESKTOP", String::new()),
        ("XDG_DATA_HOME", desk.path("data").to_str().unwrap().into()),
    ]);
    desk.open("view tapered --size 400x300");
    desk.xdotool("key --window WINDOW Right ctrl+b");
    desk.said("Done: set the wallpaper of X11");
    let seed = desk.title().split_once("seed ").unwrap().1.split(',').next().unwrap().to_owned();
    desk.quit();
    let root = desk::Picture::decode(&desk.run("import", ["-window", "root", "png24:-"]));
    assert!(root == desk.render(&format!("tapered --seed {seed} --size 2000x1200")));
}
