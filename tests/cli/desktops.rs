//! Still wallpapers, on real desktops.

use crate::folder::{DENDRA, assert_failed, succeeded};
use crate::picture::Picture;
use crate::session::{Session, until};
use std::path::PathBuf;
use std::process::Stdio;
use std::time::Duration;

const TEAL: [u8; 4] = [0x20, 0x80, 0x80, 255];

#[test]
fn an_x_server_shows_each_monitors_render_and_then_what_it_had() {
    let session = Session::on_x("i3");
    let screen = || session.screenshot("import", "-window root png24:-");
    session.run("xsetroot", "-solid #208080");
    for seed in [1, 7] {
        session.run(DENDRA, &format!("wallpaper garden.toml --seed {seed}"));
    }
    let expected = session.renders(["--seed 7", "--seed 8 --size 90x160"]);
    assert_eq!([screen().crop(0, 25, 240, 135), screen().crop(240, 0, 90, 160)], expected);

    let failed = session.command(DENDRA, "wallpaper garden.toml --adapter absent").output().unwrap();
    assert_failed(&failed, 2, &["--adapter"]);
    assert_eq!((screen().crop(0, 25, 240, 135), session.kept().len()), (expected[0].clone(), 1));

    session.run(DENDRA, "wallpaper --restore");
    assert!(screen().pixels.iter().all(|pixel| *pixel == TEAL) && session.kept().is_empty());
    assert_failed(&session.command(DENDRA, "wallpaper --restore").output().unwrap(), 2, &["none to restore"]);
}

#[test]
fn gnome_gets_a_light_and_a_dark_picture_and_its_own_back() {
    let mut session = Session::on_x("ubuntu:GNOME");
    let set = |session: &Session, uri: &str| {
        succeeded(session.command("gsettings", "set org.gnome.desktop.background picture-uri").arg(uri));
    };
    let all = |session: &Session| session.run("gsettings", "list-recursively org.gnome.desktop.background");
    set(&session, "\"file:///l'été.jpg\"");
    let before = all(&session);
    (0..2).for_each(|_| _ = session.run(DENDRA, "wallpaper garden.toml"));
    assert!(all(&session).contains("picture-options 'spanned'") && session.kept().len() == 1);
    // GLib itself must find each file from its URI.
    let shown = ["picture-uri", "picture-uri-dark"].map(|key| {
        let uri = session.run("gsettings", &format!("get org.gnome.desktop.background {key}"));
        session.screenshot("gio", &format!("cat {}", uri.trim())).crop(0, 25, 240, 135)
    });
    assert_eq!(shown, session.renders(["--hour 9.5", ""]));
    session.run(DENDRA, "wallpaper --restore");
    assert_eq!(all(&session), before);

    // A picture that the user chooses later is the one to come back to.
    session.run(DENDRA, "wallpaper garden.toml --hour 3");
    set(&session, "'file:///later.jpg'");
    ["wallpaper garden.toml --hour 3", "wallpaper --restore"].iter().for_each(|line| _ = session.run(DENDRA, line));
    assert_eq!(all(&session), before.replace("\"file:///l'été.jpg\"", "'file:///later.jpg'"));

    session.env.push(("GSETTINGS_BACKEND", "memory".into()));
    let output = session.command(DENDRA, "wallpaper garden.toml --hour 3").output().unwrap();
    assert_failed(&output, 1, &["did not keep", "is as it was", "the pictures are in"]);
}

#[test]
fn under_cron_the_desktop_is_found_by_other_signs_or_the_variable_is_named() {
    let (session, job) = (Session::on_x(""), "wallpaper garden.toml --hour 3");
    let is_gnomes = || session.run("gsettings", "get org.gnome.desktop.background picture-uri").contains("dendra-wall");
    let clock = session.managed("Openbox", [60, 40]);
    assert!(session.run(DENDRA, job).contains("wallpaper of X11"));
    drop(clock);

    let desktop = session.managed("Openbox", [330, 160]);
    assert_failed(&session.command(DENDRA, job).output().unwrap(), 1, &["would not show", "XDG_CURRENT_DESKTOP"]);
    assert!(!is_gnomes());
    let said = succeeded(session.command(DENDRA, job).env("DESKTOP_SESSION", "gnome")).stderr;
    assert!(is_gnomes() && String::from_utf8(said).unwrap().contains("warning: DBUS_SESSION_BUS_ADDRESS"));
    drop(desktop);

    let _shell = session.managed("GNOME Shell", [1, 1]);
    assert!(session.run(DENDRA, "wallpaper --restore").contains("wallpaper of GNOME") && !is_gnomes());
    // With no programs to be found, no real desktop is asked. The error shows which one was meant.
    for (manager, program) in [("KWin", "`dbus-send`"), ("Xfwm4", "`xfconf-query`")] {
        let _desktop = session.managed(manager, [330, 160]);
        assert_failed(
            &session.command(DENDRA, job).env("PATH", session.folder.path("")).output().unwrap(),
            1,
            &[program],
        );
    }
}

#[test]
fn sway_shows_each_monitors_real_pixels_and_then_what_it_had() {
    let session = Session::on_sway();
    let screens = || ["HEADLESS-1", "HEADLESS-2"].map(|name| session.screenshot("grim", &format!("-o {name} -")));
    let is_teal = || screens().iter().all(|screen| screen.pixels.iter().all(|pixel| *pixel == TEAL));
    until("its own background", is_teal);

    // Its own swaybg is slow to go, as on a busy machine.
    let is_its_own = |process: &PathBuf| {
        std::fs::read(process.join("comm")).is_ok_and(|name| name == b"swaybg\n")
            && process.join("cwd").read_link().is_ok_and(|folder| folder == session.folder.path(""))
    };
    let own = std::fs::read_dir("/proc").unwrap().flatten().map(|entry| entry.path()).find(is_its_own).unwrap();
    let signal = |name: &str| session.run("sh", &format!("-c 'kill -{name} {}'", own.file_name().unwrap().display()));
    signal("STOP");
    let mut first = session.command(DENDRA, "wallpaper garden.toml --seed 1").stderr(Stdio::null()).spawn().unwrap();
    until("a signal to end", || {
        !std::fs::read_to_string(own.join("status")).unwrap().contains("ShdPnd:\t0000000000000000")
    });
    std::thread::sleep(Duration::from_millis(300));
    signal("CONT");
    assert!(first.wait().unwrap().success());
    until("it to go", || !is_its_own(&own));

    session.run(DENDRA, "wallpaper garden.toml --seed 7");
    let expected = session.renders(["--seed 7 --size 240x136", "--seed 8 --size 90x160"]);
    until("the renders", || screens().iter().zip(&expected).all(|(screen, render)| screen.worst_gap(render) <= 1));
    assert_eq!(session.kept().len(), 1);
    session.run(DENDRA, "wallpaper --restore");
    until("its own background again", is_teal);
}

#[test]
fn an_unknown_desktop_keeps_the_pictures_and_says_where() {
    let session = Session::new("");
    assert_failed(
        &session.command(DENDRA, "wallpaper garden.toml").output().unwrap(),
        1,
        &["no display", "--monitors"],
    );
    let said = session.run(DENDRA, "wallpaper garden.toml --monitors 240x135");
    let [folder] = &session.kept()[..] else { panic!("{said}") };
    assert!(said.contains(folder.to_str().unwrap()), "{said}");
    assert_eq!(
        Picture::from_png(&std::fs::read(folder.join("monitor-1.png")).unwrap()),
        session.folder.render("garden.toml")
    );
}
