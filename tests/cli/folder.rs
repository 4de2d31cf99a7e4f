//! Runs the program in a folder of its own.

use crate::picture::Picture;
use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

pub const DENDRA: &str = env!("CARGO_BIN_EXE_dendra");
pub const STYLES: [&str; 6] = ["plain", "minimal", "themegray", "voronoi", "wisp", "nativeflora"];

/// A lit, leafy 3D tree in a landscape, which does not change when the presets are tuned.
const GARDEN: &str = r##"
version = 1
wood.color = "#a08060"
leaves = { shape = "leaf", count = 2, size = [0.2, 0.3], colors = ["#30a040", "#c0e060"] }
lighting = { strength = 1.5, ambient = "#a0a0a0" }
camera = { projection = "perspective", margin = 0.15 }
sky.colors = ["#040716", "#34507c"]
stars = { count = 300, brightness = 10 }
moon.size = 0.2
ground = { level = 0.15, hills = 2 }
picture.size = "240x135"

[tree]
depth = 4
width = 0.2
taper = 0.8

[[tree.kinds]]
[[tree.kinds.alternatives]]
roll = [0, 360]
children = [{ turn = [10, 30], length = 0.8, bend = [-20, 20] }, { turn = [-55, -35], length = 0.7 }]
"##;

pub struct Folder(tempfile::TempDir);

/// What a run that succeeded said.
pub struct Said {
    pub out: String,
    pub err: String,
}

/// Splits at spaces outside single quotes.
fn words(line: &str) -> Vec<&str> {
    let part =
        |(index, part): (usize, _)| if index % 2 == 1 { vec![part] } else { str::split_whitespace(part).collect() };
    line.split('\'').enumerate().flat_map(part).collect()
}

pub fn succeeded(command: &mut Command) -> Output {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?} did not start: {error}"));
    assert!(output.status.success(), "{command:?}: {}\n{}", output.status, String::from_utf8_lossy(&output.stderr));
    output
}

/// Checks a failure's exit code and that its message holds each of these.
#[track_caller]
pub fn assert_failed(output: &Output, code: i32, phrases: &[&str]) {
    let said = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(code), "{said}");
    assert!(output.stdout.is_empty() && !said.contains("panicked"), "{said}");
    phrases.iter().for_each(|phrase| assert!(said.contains(phrase), "no `{phrase}` in: {said}"));
}

impl Folder {
    /// It holds `garden.toml`.
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("garden.toml", GARDEN);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    /// Every file but the garden, hidden ones too.
    pub fn names(&self) -> Vec<String> {
        let names = fs::read_dir(&self.0).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
        let mut names: Vec<String> = names.filter(|name| name != "garden.toml").collect();
        names.sort();
        names
    }

    pub fn program(&self, program: &str, line: &str) -> Command {
        let mut command = Command::new(program);
        command.args(words(line)).current_dir(&self.0).stdin(Stdio::null());
        command
    }

    pub fn command(&self, line: &str) -> Command {
        self.program(DENDRA, line)
    }

    /// A run that can find no GPU.
    pub fn without_gpu(&self, line: &str) -> Command {
        let mut command = self.command(line);
        let nothing = self.path("no-driver.json");
        // Wine does not hand these files on to the driver, but Windows has no Metal.
        let backend = if cfg!(windows) { "metal" } else { "vulkan" };
        command.env("WGPU_BACKEND", backend).env("VK_ICD_FILENAMES", &nothing).env("VK_DRIVER_FILES", &nothing);
        command
    }

    pub fn run(&self, line: &str) -> Said {
        let Output { stdout, stderr, .. } = succeeded(&mut self.command(line));
        Said { out: String::from_utf8(stdout).unwrap(), err: String::from_utf8(stderr).unwrap() }
    }

    pub fn png(&self, name: &str) -> Picture {
        Picture::from_png(&self.read(name))
    }

    pub fn render(&self, arguments: &str) -> Picture {
        self.run(&format!("render {arguments} -o last.png"));
        self.png("last.png")
    }

    /// Bad input is refused before a GPU is sought, and leaves no file.
    #[track_caller]
    pub fn refuses(&self, line: &str, phrases: &[&str]) {
        let before = self.names();
        assert_failed(&self.without_gpu(line).output().unwrap(), 2, phrases);
        assert_eq!(self.names(), before, "{line}");
    }
}
