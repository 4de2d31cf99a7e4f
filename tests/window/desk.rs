//! A private display and folder, with one dendra window on it.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Cursor};
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(120);
pub const DENDRA: &str = env!("CARGO_BIN_EXE_dendra");

/// Ends its process when dropped.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        // Asked rather than killed, an X server removes its socket.
        if let Ok(None) = self.0.try_wait() {
            let _ = Command::new("sh").args(["-c", &format!("kill {}", self.0.id())]).status();
        }
        let start = Instant::now();
        while matches!(self.0.try_wait(), Ok(None)) && start.elapsed() < Duration::from_secs(5) {
            std::thread::sleep(Duration::from_millis(10));
        }
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Rows of RGB bytes.
#[derive(PartialEq)]
pub struct Picture {
    pub size: (u32, u32),
    pub rgb: Vec<u8>,
}

impl Picture {
    pub fn decode(png: &[u8]) -> Self {
        let mut decoder = png::Decoder::new(Cursor::new(png));
        decoder.set_transformations(png::Transformations::normalize_to_color8());
        let mut reader = decoder.read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let info = reader.next_frame(&mut bytes).unwrap();
        let rgb = |pixel: &[u8]| if pixel.len() < 3 { [pixel[0]; 3] } else { [pixel[0], pixel[1], pixel[2]] };
        Self { size: (info.width, info.height), rgb: bytes.chunks(info.color_type.samples()).flat_map(rgb).collect() }
    }

    pub fn at(&self, x: usize, y: u32) -> &[u8] {
        &self.below(y)[3 * x..][..3]
    }

    /// The bytes of the rows from this one down.
    pub fn below(&self, row: u32) -> &[u8] {
        &self.rgb[(3 * row * self.size.0) as usize..]
    }
}

pub struct Desk {
    // Dropped in this order.
    viewer: Option<Running>,
    _server: Running,
    folder: tempfile::TempDir,
    display: String,
    window: String,
    /// For every dendra that is started.
    pub env: Vec<(&'static str, String)>,
}

impl Desk {
    pub fn new() -> Self {
        let mut server = Command::new("Xvfb");
        server.args(["-displayfd", "1", "-screen", "0", "2000x1200x24", "-nolisten", "tcp", "-noreset"]);
        let server = server.stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
        let (mut server, mut number) = (Running(server.expect("Xvfb starts; install xvfb")), String::new());
        BufReader::new(server.0.stdout.take().unwrap()).read_line(&mut number).unwrap();
        assert!(!number.trim().is_empty(), "Xvfb opened no display");
        let (display, folder) = (format!(":{}", number.trim()), tempfile::tempdir().unwrap());
        let env = vec![("WINIT_X11_SCALE_FACTOR", "1".into())];
        Self { viewer: None, _server: server, folder, display, window: String::new(), env }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn files(&self) -> Vec<String> {
        let entries = self.folder.path().read_dir().unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.retain(|name| name != "log");
        names.sort();
        names
    }

    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.folder.path()).env("DISPLAY", &self.display).envs(self.env.iter().cloned());
        command.env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET");
        command
    }

    /// Runs a program that must succeed, and returns its output.
    pub fn run<'a>(&self, program: &str, args: impl IntoIterator<Item = &'a str>) -> Vec<u8> {
        let output = self.command(program).args(args).output().unwrap_or_else(|error| panic!("{program}: {error}"));
        assert!(output.status.success(), "{program}: {}\n{}", String::from_utf8_lossy(&output.stderr), self.log());
        output.stdout
    }

    /// Runs xdotool, with `WINDOW` standing for the window.
    pub fn xdotool(&self, words: &str) -> String {
        let words = words.replace("WINDOW", &self.window);
        String::from_utf8(self.run("xdotool", words.split(' '))).unwrap().trim().to_owned()
    }

    /// Starts dendra, and waits for its first settled picture.
    pub fn open(&mut self, args: &str) {
        self.start(args);
        self.title_with(&["settled"]);
    }

    /// Starts dendra, and waits for its window.
    pub fn start(&mut self, args: &str) {
        let log = File::create(self.path("log")).unwrap();
        self.viewer = Some(Running(self.command(DENDRA).args(args.split_whitespace()).stderr(log).spawn().unwrap()));
        self.window = self.until("a window", || {
            let found = self.command("xdotool").args(["search", "--onlyvisible", "--name", " - dendra$"]).output();
            String::from_utf8(found.expect("install xdotool").stdout).unwrap().lines().next().map(str::to_owned)
        });
        // There is no window manager to give it the focus.
        self.xdotool("windowfocus --sync WINDOW");
    }

    /// What dendra has written to standard error.
    pub fn log(&self) -> String {
        fs::read_to_string(self.path("log")).unwrap_or_default()
    }

    pub fn until<T>(&self, what: &str, mut found: impl FnMut() -> Option<T>) -> T {
        let start = Instant::now();
        loop {
            if let Some(found) = found() {
                return found;
            }
            assert!(start.elapsed() < PATIENCE, "gave up waiting for {what}\n{}\n{}", self.log(), self.title());
            std::thread::sleep(Duration::from_millis(30));
        }
    }

    pub fn title(&self) -> String {
        if self.window.is_empty() { String::new() } else { self.xdotool("getwindowname WINDOW") }
    }

    /// Waits for a title that holds all of these.
    pub fn title_with(&self, parts: &[&str]) -> String {
        let fits = |title: &String| parts.iter().all(|part| title.contains(part));
        self.until(&format!("a title with {parts:?}"), || Some(self.title()).filter(fits))
    }

    /// Waits for a line of the log, and returns what follows its start.
    pub fn said(&self, start: &str) -> String {
        let start = format!("dendra: {start}");
        let rest = |line: &str| Some(line.strip_suffix('\n')?.strip_prefix(&start)?.to_owned());
        self.until(&start, || self.log().split_inclusive('\n').find_map(rest))
    }

    pub fn screenshot(&self) -> Picture {
        Picture::decode(&self.run("import", ["-silent", "-window", &self.window, "png24:-"]))
    }

    pub fn picture(&self, name: &str) -> Picture {
        Picture::decode(&fs::read(self.path(name)).unwrap())
    }

    pub fn render(&self, args: &str) -> Picture {
        self.run(DENDRA, ["render", "-o", "rendered.png"].into_iter().chain(args.split_whitespace()));
        self.picture("rendered.png")
    }

    /// Waits until the window equals a picture, byte for byte.
    pub fn shows(&self, picture: &Picture) {
        self.until("the window to equal the picture", || (self.screenshot() == *picture).then_some(()));
    }

    /// Times that the window's own thread has gone to sleep, and the whole program's ticks of CPU time.
    pub fn activity(&self) -> (u64, u64) {
        let read = |name| fs::read_to_string(format!("/proc/{}/{name}", self.viewer.as_ref().unwrap().0.id())).unwrap();
        let (status, stat) = (read("status"), read("stat"));
        let sleeps = status.lines().find_map(|line| line.strip_prefix("voluntary_ctxt_switches:")).unwrap();
        let times = stat.rsplit_once(") ").unwrap().1.split(' ').skip(11).take(2);
        (sleeps.trim().parse().unwrap(), times.map(|ticks| ticks.parse::<u64>().unwrap()).sum())
    }

    /// Presses Q, and expects a clean end.
    pub fn quit(&mut self) {
        self.quit_by("q");
    }

    pub fn quit_by(&mut self, key: &str) {
        self.xdotool(&format!("key {key}"));
        let mut viewer = self.viewer.take().unwrap();
        let status: ExitStatus = self.until("the end", || viewer.0.try_wait().unwrap());
        assert!(status.success() && !self.log().contains("panicked"), "{status}\n{}", self.log());
    }
}
