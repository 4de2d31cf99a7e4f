//! Real desktops, each private to its test: an X server, sway, and GNOME's settings.

use crate::folder::{Folder, succeeded};
use crate::picture::Picture;
use std::io::{BufRead, BufReader};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{AtomEnum, ConnectionExt as _, PropMode, WindowClass};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

pub const HOME: &str = "mon 'chez' \"soi\" $(é) %41";
const SESSION_VARIABLES: &str =
    "XDG_RUNTIME_DIR XDG_SESSION_DESKTOP DESKTOP_SESSION GDMSESSION KDE_FULL_SESSION MATE_DESKTOP_SESSION_ID";

pub struct Session {
    server: Option<Child>,
    pub folder: Folder,
    pub env: Vec<(&'static str, String)>,
}

impl Drop for Session {
    fn drop(&mut self) {
        if let Some(server) = &mut self.server {
            let _ = Command::new("sh").args(["-c", &format!("kill {}", server.id())]).status();
            let _ = server.wait();
        }
    }
}

/// A program that is ended with its test.
pub struct Running(pub Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

pub fn until(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < Duration::from_secs(60), "waited for {what}");
        std::thread::sleep(Duration::from_millis(100));
    }
}

impl Session {
    pub fn new(desktop: &str) -> Self {
        let folder = Folder::new();
        let home = folder.path(HOME).to_str().unwrap().to_owned();
        let env =
            vec![("XDG_DATA_HOME", home.clone()), ("XDG_CONFIG_HOME", home), ("XDG_CURRENT_DESKTOP", desktop.into())];
        Self { server: None, folder, env }
    }

    /// With a wide monitor and an upright one.
    pub fn on_x(desktop: &str) -> Self {
        let mut session = Self::new(desktop);
        let mut command = session.command("Xvfb", "-displayfd 1 -screen 0 330x160x24 -nolisten tcp -noreset");
        let (server, mut number) = (
            session.server.insert(command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap()),
            String::new(),
        );
        BufReader::new(server.stdout.take().unwrap()).read_line(&mut number).unwrap();
        session.env.push(("DISPLAY", format!(":{}", number.trim())));
        session.run("xrandr", "--setmonitor wide 240/64x135/36+0+25 screen");
        session.run("xrandr", "--setmonitor tall 90/24x160/43+240+0 none");
        session
    }

    /// With a scaled monitor and a turned one.
    pub fn on_sway() -> Self {
        let mut session = Self::new("sway");
        let runtime = session.folder.path("run");
        std::fs::create_dir(&runtime).unwrap();
        [session.folder.path(""), runtime.clone()]
            .iter()
            .for_each(|path| std::fs::set_permissions(path, PermissionsExt::from_mode(0o777)).unwrap());
        let config = "xwayland disable\noutput * bg #208080 solid_color\noutput HEADLESS-1 mode 240x136 position 0 0 scale 2\n\
        output HEADLESS-2 mode 160x90 position 120 0 transform 90\n";
        session.folder.write("sway.conf", config);
        session.env.push(("XDG_RUNTIME_DIR", runtime.to_str().unwrap().into()));
        let mut sway = session.command("sway", "--config sway.conf --unsupported-gpu");
        sway.envs([
            ("WLR_BACKENDS", "headless"),
            ("WLR_HEADLESS_OUTPUTS", "2"),
            ("WLR_RENDERER", "pixman"),
            ("WLR_LIBINPUT_NO_DEVICES", "1"),
        ]);
        // It refuses to run as root.
        if session.run("id", "-u").trim() == "0" {
            sway.uid(65_534).gid(65_534);
        }
        session.server = Some(sway.stderr(Stdio::null()).spawn().unwrap());
        until("sway", || runtime.join("wayland-1").exists());
        session.env.push(("WAYLAND_DISPLAY", runtime.join("wayland-1").to_str().unwrap().into()));
        session
    }

    /// Puts a shell script before any program of its name.
    pub fn stand_in(&mut self, program: &str, script: &str) {
        let bin = self.folder.path("bin");
        [&bin, &self.folder.path(HOME)].iter().for_each(|folder| std::fs::create_dir_all(folder).unwrap());
        std::fs::write(bin.join(program), format!("#!/bin/sh\n{script}\n")).unwrap();
        std::fs::set_permissions(bin.join(program), PermissionsExt::from_mode(0o755)).unwrap();
        self.env.push(("PATH", format!("{}:{}", bin.display(), std::env::var("PATH").unwrap())));
    }

    pub fn start(&self, command: &mut Command) -> Running {
        Running(command.spawn().unwrap())
    }

    pub fn connect(&self) -> RustConnection {
        RustConnection::connect(Some(&self.env.iter().find(|(name, _)| *name == "DISPLAY").unwrap().1)).unwrap().0
    }

    /// It cannot reach the desktop of whoever runs the tests.
    pub fn command(&self, program: &str, line: &str) -> Command {
        let mut command = self.folder.program(program, line);
        for name in ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET", "SWAYSOCK", "DBUS_SESSION_BUS_ADDRESS"] {
            command.env_remove(name);
        }
        for name in SESSION_VARIABLES.split(' ') {
            command.env_remove(name);
        }
        command.env("GSETTINGS_BACKEND", "keyfile").envs(self.env.iter().cloned());
        command
    }

    pub fn run(&self, program: &str, line: &str) -> String {
        let output = succeeded(&mut self.command(program, line));
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
    }

    pub fn screenshot(&self, program: &str, line: &str) -> Picture {
        Picture::from_png(&succeeded(&mut self.command(program, line)).stdout)
    }

    /// The folders of dendra's wallpapers.
    pub fn kept(&self) -> Vec<PathBuf> {
        let entries = self.folder.path(HOME).join("dendra/wallpaper").read_dir().unwrap();
        entries.map(|entry| entry.unwrap().path()).filter(|path| path.is_dir()).collect()
    }

    /// Stands in for a window manager and a desktop's window of this size, for as long as the connection lasts.
    pub fn managed(&self, manager: &str, [width, height]: [u16; 2]) -> RustConnection {
        let x = self.connect();
        let (root, window) = (x.setup().roots[0].root, x.generate_id().unwrap());
        x.create_window(0, window, root, 0, 0, width, height, 0, WindowClass::INPUT_OUTPUT, 0, &Default::default())
            .unwrap();
        let atom = |name: &str| x.intern_atom(false, name.as_bytes()).unwrap().reply().unwrap().atom;
        for (owner, property, kind, value) in [
            (window, "_NET_WM_WINDOW_TYPE", AtomEnum::ATOM, atom("_NET_WM_WINDOW_TYPE_DESKTOP")),
            (root, "_NET_SUPPORTING_WM_CHECK", AtomEnum::WINDOW, window),
        ] {
            x.change_property32(PropMode::REPLACE, owner, atom(property), kind, &[value]).unwrap();
        }
        x.change_property8(PropMode::REPLACE, window, atom("_NET_WM_NAME"), atom("UTF8_STRING"), manager.as_bytes())
            .unwrap();
        x.map_window(window).unwrap().check().unwrap();
        x
    }

    pub fn renders(&self, flags: [&str; 2]) -> [Picture; 2] {
        flags.map(|flags| self.folder.render(&format!("garden.toml {flags}")))
    }
}
