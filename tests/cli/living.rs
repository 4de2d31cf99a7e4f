//! Wallpapers that change by themselves: schedules, live pictures and the screen saver.

use crate::folder::{DENDRA, assert_failed, succeeded};
use crate::session::{HOME, Session, until};
use std::process::Stdio;

fn status(session: &Session) -> String {
    session.run(DENDRA, "wallpaper --status")
}

#[test]
fn a_timer_goes_through_its_scenes_notes_a_failure_and_is_removed() {
    let mut session = Session::on_x("i3");
    session.stand_in("systemctl", r#"echo "$*" >> "$XDG_DATA_HOME/systemctl.log""#);
    let (odd, units) = ("$(touch x) %i \"a\".toml", session.folder.path(HOME).join("systemd/user"));
    std::fs::copy(session.folder.path("garden.toml"), session.folder.path(odd)).unwrap();
    assert!(status(&session).starts_with("no schedule"));
    for (line, phrase) in
        [("--every 20s", "1m to 31d"), ("--every 1h garden.toml gone.toml", "gone.toml"), ("oak birch", "--every")]
    {
        assert_failed(&session.command(DENDRA, &format!("wallpaper {line}")).output().unwrap(), 2, &[phrase]);
    }
    assert!(!units.exists());

    session.run(DENDRA, &format!("wallpaper --every 30m garden.toml '{odd}' --hour 3 --set tree.depth=3"));
    let screen = || session.screenshot("import", "-window root png24:-").crop(0, 25, 240, 135);
    assert_eq!(screen(), session.folder.render("garden.toml --hour 3 --seed today --depth 3"));
    let log = || std::fs::read_to_string(session.folder.path(HOME).join("systemctl.log")).unwrap();
    assert!(log().contains("--user enable dendra-wallpaper.timer") && units.join("dendra-wallpaper.timer").exists());
    assert!(status(&session).contains(&format!("next      dendra wallpaper {}", session.folder.path(odd).display())));

    // As the timer starts it: in another folder, and with nothing of the desktop's.
    let job = session.folder.path(HOME).join("dendra/wallpaper/schedule.json");
    let fire = || {
        let mut command = session.command(DENDRA, "wallpaper --scheduled");
        command.arg(&job).current_dir("/").env_remove("DISPLAY").env_remove("XDG_DATA_HOME").output().unwrap()
    };
    let held = std::fs::File::create(job.with_file_name("turn-lock")).unwrap();
    held.lock().unwrap();
    session.folder.write(odd, "tree.deph = 1");
    assert!(fire().status.success() && status(&session).contains("succeeded"));
    drop(held);
    let before = screen();
    assert_failed(&fire(), 1, &["tree.deph"]);
    assert!(status(&session).contains("failed\nerror") && screen() == before && !session.folder.path("x").exists());
    session.run("xsetroot", "-solid red");
    assert!(fire().status.success() && screen() == before && !status(&session).contains("error"));

    session.run(DENDRA, "wallpaper --stop");
    assert!(
        log().contains("disable --now") && units.read_dir().unwrap().count() == 0 && status(&session).starts_with("no")
    );
}

#[test]
fn with_no_systemd_an_autostart_entry_serves_under_the_real_sky() {
    let mut session = Session::on_x("i3");
    session.stand_in("systemctl", "exit 1");
    session.run(DENDRA, "wallpaper --every 2h garden.toml");
    assert!(status(&session).contains("every 2h, by the autostart entry") && status(&session).contains("--date=now"));
    let (entry, store) = ("autostart/dendra-wallpaper.desktop", session.folder.path(HOME).join("dendra/wallpaper"));
    let runner = || std::fs::read_to_string(store.join("runner")).unwrap_or_default();
    let runs =
        |id: &str| std::fs::read(format!("/proc/{id}/cmdline")).is_ok_and(|line| !id.is_empty() && !line.is_empty());
    until("its process", || runs(&runner()));

    // A new login takes a turn at once, and its process takes over.
    let first = runner();
    std::fs::remove_file(store.join("last-run.json")).unwrap();
    let mut login = session.command("gio", "launch");
    assert!(
        login
            .arg(session.folder.path(HOME).join(entry))
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .status()
            .unwrap()
            .success()
    );
    until("a turn", || status(&session).contains("succeeded") && !runs(&first));
    let stat = std::fs::read_to_string(format!("/proc/{}/stat", runner())).unwrap();
    assert_eq!(stat.split(' ').nth(18), Some("19"));
    session.run(DENDRA, "wallpaper --stop");
    until("it to end", || !runs(&runner()));
    assert!(!session.folder.path(HOME).join(entry).exists());
}

#[test]
fn mate_takes_a_path() {
    let session = Session::on_x("MATE");
    let shown = || session.run("gsettings", "get org.mate.background picture-filename");
    let before = shown();
    session.run(DENDRA, "wallpaper garden.toml");
    assert!(shown().contains(r#"'chez' \"soi\""#) && shown().contains("desktop.png"), "{}", shown());
    session.run(DENDRA, "wallpaper --restore");
    assert_eq!(shown(), before);
}

/// Debian has neither daemon, so scripts answer as they do.
#[test]
fn a_wallpaper_daemon_that_runs_is_asked_in_place_of_swaybg() {
    let mut session = Session::on_sway();
    for (daemon, client, listing, [set, restored]) in [
        (
            "swww-daemon",
            "swww",
            ": HEADLESS-1: 240x136, scale: 2, currently displaying: image: /a: b.png",
            ["img|--outputs|HEADLESS-2|/", "img|--outputs|HEADLESS-1|/a: b.png|\n"],
        ),
        (
            "hyprpaper",
            "hyprctl",
            "HEADLESS-1 = /a: b.png",
            ["hyprpaper|wallpaper|HEADLESS-2,/", "|wallpaper|HEADLESS-1,/a: b.png|\n"],
        ),
    ] {
        let answer = format!("case $* in *query|*listactive) echo '{listing}' ;; *) echo ok ;; esac");
        session.stand_in(client, &format!("{{ printf '%s|' \"$@\"; echo; }} >> {client}.log\n{answer}"));
        let mut sleeper = session.command("sleep", "100");
        let _daemon = session.start(std::os::unix::process::CommandExt::arg0(&mut sleeper, daemon));
        session.run(DENDRA, "wallpaper garden.toml");
        session.run(DENDRA, "wallpaper --restore");
        let log = session.folder.text(&format!("{client}.log"));
        assert!(log.contains(set) && log.contains(restored) && log.contains("monitor-2.png|"), "{log}");
    }
}

/// These fail on a laptop that is on battery, where a live wallpaper rests.
#[cfg(feature = "viewer")]
mod live {
    use super::*;
    use crate::picture::Picture;
    use crate::session::Running;
    use std::time::Duration;
    use x11rb::connection::Connection;
    use x11rb::protocol::xproto::{ConnectionExt as _, CreateWindowAux, WindowClass};

    const LIVE: &str = "wallpaper garden.toml --live --seed 7 --hour 12 --fps 10";

    /// In hundredths of a second, over a second and a half.
    fn work(Running(program): &Running) -> u64 {
        let ticks = || {
            let stat = std::fs::read_to_string(format!("/proc/{}/stat", program.id())).unwrap();
            stat.split(' ').skip(13).take(2).map(|ticks| ticks.parse::<u64>().unwrap()).sum::<u64>()
        };
        let before = ticks();
        std::thread::sleep(Duration::from_millis(1500));
        ticks() - before
    }

    fn sways_like(screen: impl Fn() -> Picture, still: &Picture) {
        until("the scene", || screen().shrunk(4).mean_gap(&still.shrunk(4)) < 6.0);
        for _ in 0..3 {
            let before = screen();
            until("the wind", || screen() != before);
        }
        assert!(screen().shrunk(4).mean_gap(&still.shrunk(4)) < 6.0);
    }

    fn window(session: &Session, [width, height]: [u16; 2]) -> (x11rb::rust_connection::RustConnection, u32) {
        let x = session.connect();
        let (window, traits) = (x.generate_id().unwrap(), CreateWindowAux::new().background_pixel(0xff0000));
        x.create_window(
            0,
            window,
            x.setup().roots[0].root,
            0,
            0,
            width,
            height,
            0,
            WindowClass::INPUT_OUTPUT,
            0,
            &traits,
        )
        .unwrap();
        x.map_window(window).unwrap().check().unwrap();
        (x, window)
    }

    #[test]
    fn on_x_it_moves_behind_the_windows_and_rests_while_covered_or_locked() {
        let mut session = Session::on_x("i3");
        session.stand_in("loginctl", "[ -e locked ] && echo LockedHint=yes");
        let (_small, screen) = (window(&session, [20, 20]), || session.screenshot("import", "-window root png24:-"));
        let live = session.start(&mut session.command(DENDRA, LIVE));
        let expected = session.renders(["--hour 12 --seed 7", "--hour 12 --seed 8 --size 90x160"]);
        sways_like(|| screen().crop(0, 25, 240, 135), &expected[0]);
        assert!(screen().at(5, 5) == [255, 0, 0, 255] && screen().crop(240, 0, 90, 160).mean_gap(&expected[1]) < 8.0);
        assert_failed(&session.command(DENDRA, LIVE).output().unwrap(), 1, &["another live wallpaper"]);

        let cover = window(&session, [330, 160]);
        until("a rest", || work(&live) <= 1);
        drop(cover);
        sways_like(|| screen().crop(0, 25, 240, 135), &expected[0]);
        session.folder.write("locked", "");
        until("a rest", || work(&live) <= 1);
    }

    #[test]
    fn on_sway_it_has_each_monitors_pixels_and_rests_under_a_full_screen_window() {
        let mut session = Session::on_sway();
        session.stand_in("loginctl", "");
        let live = session.start(&mut session.command(DENDRA, LIVE));
        let expected = session.renders(["--hour 12 --seed 7 --size 240x136", "--hour 12 --seed 8 --size 90x160"]);
        for (name, still) in ["HEADLESS-1", "HEADLESS-2"].iter().zip(&expected) {
            sways_like(|| session.screenshot("grim", &format!("-o {name} -")), still);
        }
        let sockets = session.folder.path("run").read_dir().unwrap().map(|entry| entry.unwrap().path());
        let socket = sockets.into_iter().find(|path| path.to_str().unwrap().contains("sway-ipc")).unwrap();
        succeeded(
            session.command("swaymsg", "for_window [title=dendra] fullscreen enable global").arg("-s").arg(socket),
        );
        let _window = session.start(&mut session.command(DENDRA, "view stick"));
        until("a rest", || work(&live) <= 1);
    }

    #[test]
    fn elsewhere_it_offers_a_schedule() {
        assert_failed(&Session::new("").command(DENDRA, LIVE).output().unwrap(), 1, &["--live needs", "--every 30m"]);
    }

    #[test]
    fn a_screen_saver_draws_in_the_window_that_it_is_handed_and_ends_with_it() {
        let session = Session::on_x("");
        let ((x, id), line) = (window(&session, [240, 135]), "view garden.toml --ambient");
        let mut saver = session.start(session.command(DENDRA, line).env("XSCREENSAVER_WINDOW", format!("{id:#X}")));
        let screen = || session.screenshot("import", "-window root png24:-");
        sways_like(|| screen().crop(0, 0, 240, 135), &session.folder.render("garden.toml"));
        assert_eq!(screen().at(300, 150), [0, 0, 0, 255]);
        x.destroy_window(id).unwrap().check().unwrap();
        until("its end", || saver.0.try_wait().unwrap().is_some());
        assert_failed(
            &session.command(DENDRA, &format!("{line} --window-id {id}")).output().unwrap(),
            1,
            &["no such window"],
        );
    }
}
