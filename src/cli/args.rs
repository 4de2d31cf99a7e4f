//! The command line's grammar and help.

use crate::bench::compare::Mismatch;
use crate::export::table::TableFormat;
use crate::export::vector::MAX_PENS;
use crate::export::vector::plot::Fill;
use clap::{Args, Parser, Subcommand, ValueHint};
use serde::Serialize;
use std::path::PathBuf;

#[derive(Debug, Parser)]
#[command(name = "dendra", version = env!("DENDRA_VERSION"), max_term_width = 110)]
#[command(about = "Grows branching trees on the GPU and draws them. With no command it opens a window.")]
#[command(after_help = "Examples:
  dendra                                        fly through a moonlit tree
  dendra wallpaper                              put one on every monitor
  dendra wallpaper --every 30m                  and let it follow the real sky
  dendra render -o tree.png                     a 4K picture
  dendra render blossom --size phone --seed random -o phone.png
  dendra sheet winter --seeds 1..24 -o sheet.png
  dendra animate pine --size 720p -o pine.gif
  dendra show savanna > mine.toml               a scene to edit

Exit status: 0 on success, 2 for bad input, 1 for any other failure.")]
pub(super) struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
}

#[derive(Debug, Subcommand)]
pub(super) enum Command {
    /// Open a window and fly through the tree
    #[command(
        after_help = "Examples:\n  dendra view endless\n  dendra view --ambient\n  dendra view mine.toml     reloads whenever the file is saved"
    )]
    View(View),
    /// Render a picture for each monitor, and make them the desktop's wallpaper
    #[command(after_help = "Examples:
  dendra wallpaper
  dendra wallpaper --every 30m oak birch cherry
  dendra wallpaper --live
  dendra wallpaper autumn --span --bezel 20mm
  dendra wallpaper blossom --place 35,135.8 -o day.xml
  dendra wallpaper --monitors 2560x1440+0+0,1080x1920+2600+0 -o 'wall-{monitor}.png'
  dendra wallpaper --restore")]
    Wallpaper(Wallpaper),
    /// Write a still: PNG, JPEG, SVG or PDF, by the file's extension
    #[command(after_help = "Examples:
  dendra render -o tree.png
  dendra render old.png --size 8k -o new.png
  dendra render ink --size a3 --bits 16 -o print.png
  dendra render flametree --size 50x70cm -o poster.pdf
  dendra render bezier --plot --page a4 -o plot.svg
  dendra render savanna --seeds 0..99 -o 'tree-{seed}.png'
  dendra render autumn --zoom 1e100 -o deep.png")]
    Render(Render),
    /// Write a film: GIF, APNG, MP4, WebM or numbered frames
    #[command(after_help = "Examples:
  dendra animate acacia -o acacia.mp4
  dendra animate willow --motion grow --frames 90 --size 640x360 -o grow.gif
  dendra animate moonlit --motion zoom --zoom 1e30 -o dive.mp4
  dendra animate --frames 240 --only 0..59 -o 'f-{frame}.png'")]
    Animate(Animate),
    /// Write a contact sheet with one labelled cell for each seed
    #[command(after_help = "Example:\n  dendra sheet blossom --seeds 1..24 -o sheet.png")]
    Sheet(Sheet),
    /// Write the tree itself: a CSV table of its segments, or a glTF mesh
    #[command(
        after_help = "Examples:\n  dendra grow stick -o stick.csv\n  dendra grow flametree --depth 10 --format flametree -o for-r.csv\n  dendra grow blossom --triangles 200000 -o tree.glb"
    )]
    Grow(Grow),
    /// Measure a GPU on fixed workloads, with no display
    #[command(
        after_help = "Examples:\n  dendra bench\n  dendra bench --report\n  dendra bench smoke mine.toml -o b.json -o b.html\n  dendra bench --compare a.json b.json --fail-over 10"
    )]
    Bench(Bench),
    /// List the built-in scenes
    Presets,
    /// Print a whole scene as TOML
    #[command(after_help = "Examples:\n  dendra show moonlit > mine.toml\n  dendra show old.png")]
    Show(SceneArgs),
    /// List the GPUs that dendra can use, the default first
    #[command(after_help = "Example:\n  dendra adapters --json > report.json")]
    Adapters {
        /// Print what a bug report needs: each one's back end, driver and limits, and the result of a short self-check
        #[arg(long)]
        json: bool,
    },
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  dendra completions bash > ~/.local/share/bash-completion/completions/dendra")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    #[command(after_help = "Example:\n  dendra man > dendra.1 && man ./dendra.1")]
    Man,
}

/// Values stay text here, so that a flag is read and refused exactly as its key in a scene file is.
#[derive(Debug, Clone, Default, Args, Serialize)]
#[command(next_help_heading = "Scene")]
pub(super) struct SceneArgs {
    /// A preset's name, a .toml scene, a flametree .csv table, an L-system (.l or .lpy), or any file that dendra wrote [default: moonlit]
    #[arg(value_hint = ValueHint::FilePath, help_heading = None)]
    pub scene: Option<PathBuf>,
    /// Which L-system of a Fractint .l file; without it, a file of several lists them
    #[arg(long, value_name = "NAME")]
    pub entry: Option<String>,
    /// Any whole number below 2^64, `random`, or `today` for a new tree each day
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub seed: Option<String>,
    /// Generations after the trunk, or an L-system's rewriting steps
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub depth: Option<String>,
    /// Set any key that `dendra show` prints, such as moon.phase=0.3; repeatable
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
    /// WIDTHxHEIGHT, or 720p, 1080p, 1440p, 4k, 5k, 8k, 16k, ultrawide, superwide, phone, tablet, square; or paper: a4, letter-landscape, 8x6in, 30x20cm
    #[arg(long, value_name = "WxH", allow_hyphen_values = true)]
    pub size: Option<String>,
    /// Pixels an inch, which give the size in print [default: 300 for a --size on paper]
    #[arg(long, allow_negative_numbers = true)]
    pub dpi: Option<f64>,
    /// natural, plain, minimal, themegray, voronoi, wisp or nativeflora
    #[arg(long, value_name = "NAME")]
    pub style: Option<String>,
    /// Colours, as hex or R's names, or a palette such as viridis, magma_r or Set2. In the natural style they colour the leaves, or a bare tree's generations
    #[arg(long, value_name = "C,C,...")]
    pub palette: Option<String>,
    /// A flat colour in place of the sky's gradient
    #[arg(long, value_name = "C")]
    pub background: Option<String>,
    /// Where the real sky is seen from, in degrees north and east, such as 59.3,18.1 [default: the time zone's city]
    #[arg(long, value_name = "LAT,LON", allow_hyphen_values = true)]
    pub place: Option<String>,
    /// Show the real sun, moon, stars and season at this time: `now`, or ISO 8601 as in 2027-06-21T19:00Z [default: now, with --place]
    #[arg(long, value_name = "DATE")]
    pub date: Option<String>,
    /// The time of day: 0 to 24, HH:MM or `now`. It moves sky, sun, moon and light together
    #[arg(long, value_name = "H", allow_negative_numbers = true)]
    pub hour: Option<String>,
    /// The time of year: spring, summer, autumn, winter, bud, blossom, green, fruit, colour, leaf-fall or snow; 0 to 1; or `now`
    #[arg(long, value_name = "SEASON", allow_negative_numbers = true)]
    pub season: Option<String>,
    /// Take the sky, ground, air and light from this preset or scene file
    #[arg(long, value_name = "SCENE", value_hint = ValueHint::FilePath)]
    pub scenery: Option<PathBuf>,
    /// Draw the tree alone, on nothing
    #[arg(long)]
    pub transparent: bool,
    /// How many times closer than the automatic framing
    #[arg(long, value_name = "Z", allow_negative_numbers = true)]
    pub zoom: Option<String>,
    /// The world point in the middle of the picture
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true, alias = "centre")]
    pub center: Option<String>,
    /// The point in the middle of the picture at any zoom, as TREE:PATH@X,Y,Z; `auto` lets the autopilot choose
    #[arg(long, value_name = "ADDRESS", allow_hyphen_values = true)]
    pub address: Option<String>,
    /// Grow every segment in view, with no merging or sampling
    #[arg(long)]
    pub exact: bool,
}

#[derive(Debug, Clone, Default, Args, Serialize)]
#[command(next_help_heading = "Device")]
pub(super) struct DeviceArgs {
    /// Part of a name that `dendra adapters` prints; WGPU_BACKEND is honoured too
    #[arg(long, value_name = "NAME")]
    pub adapter: Option<String>,
    /// The most GPU memory to use [default: 256]
    #[arg(long, value_name = "MIB", allow_negative_numbers = true)]
    pub memory: Option<u32>,
    /// The longest side of a tile
    #[arg(long, value_name = "PX", allow_negative_numbers = true)]
    pub tile: Option<u32>,
}

#[derive(Debug, Args)]
pub(super) struct Job {
    /// The file to write
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub output: PathBuf,
    /// Print counts and times as one JSON object
    #[arg(long)]
    pub stats: bool,
    #[command(flatten)]
    pub scene: SceneArgs,
    #[command(flatten)]
    pub device: DeviceArgs,
}

#[derive(Debug, Default, Args)]
pub(super) struct View {
    /// Drift, dive and change tree by itself, full screen; any key ends it
    #[arg(long)]
    pub ambient: bool,
    /// With --ambient, draw in this X window, as a screen saver does [default: $XSCREENSAVER_WINDOW]
    #[arg(long, value_name = "ID", requires = "ambient")]
    pub window_id: Option<String>,
    /// XScreenSaver adds this to some savers' commands
    #[arg(long, hide = true, requires = "ambient")]
    pub root: bool,
    #[command(flatten)]
    pub scene: SceneArgs,
    #[command(flatten)]
    pub device: DeviceArgs,
}

#[derive(Debug, Args)]
pub(super) struct Wallpaper {
    /// Lay one landscape over all the monitors; otherwise each gets its own seed
    #[arg(long)]
    pub span: bool,
    /// With --span, the gap between two screens: pixels, or 20mm, 2cm, 1in
    #[arg(long, value_name = "GAP", requires = "span", allow_hyphen_values = true)]
    pub bezel: Option<String>,
    /// In place of those found: WxH+X+Y in pixels, each with its diagonal if they differ in density, as in @27in
    #[arg(long, value_name = "M,M,...", allow_hyphen_values = true)]
    pub monitors: Option<String>,
    /// Only write the pictures; {monitor} in the name counts from 1. A .xml is a day of them, as GNOME's timed background
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
    /// Bring back the wallpaper from before dendra's
    #[arg(long, exclusive = true)]
    pub restore: bool,
    /// Change it by itself this often, under the real sky and with a new tree each day: 30m, 2h, 1d. It lasts past a new login
    #[arg(long, value_name = "INTERVAL", conflicts_with_all = ["output", "live"], allow_hyphen_values = true)]
    pub every: Option<String>,
    /// Show the schedule, its last run and any error
    #[arg(long, exclusive = true)]
    pub status: bool,
    /// Remove the schedule
    #[arg(long, exclusive = true)]
    pub stop: bool,
    /// What a schedule's timer starts
    #[arg(long, value_name = "JOB", exclusive = true, hide = true)]
    pub scheduled: Option<PathBuf>,
    /// Keep drawing behind the windows, with wind, drifting cloud and the real sky; on X11, or Wayland with layers
    #[arg(long, conflicts_with_all = ["output", "span", "monitors"])]
    pub live: bool,
    /// With --live, the most frames a second [default: 30]
    #[arg(long, value_name = "N", requires = "live", value_parser = clap::value_parser!(u32).range(1..=240))]
    pub fps: Option<u32>,
    #[command(flatten)]
    pub scene: SceneArgs,
    /// With --every, further scenes to go through
    #[arg(value_name = "MORE", requires = "every", value_hint = ValueHint::FilePath, help_heading = None)]
    pub more: Vec<PathBuf>,
    #[command(flatten)]
    pub device: DeviceArgs,
}

#[derive(Debug, Args)]
pub(super) struct Render {
    /// Render each of these seeds, both ends included; the file's name needs {seed}
    #[arg(long, value_name = "A..B", conflicts_with = "seed", allow_hyphen_values = true)]
    pub seeds: Option<String>,
    /// Render only this part of the picture, in pixels from its top left
    #[arg(long, value_name = "X,Y,W,H", allow_hyphen_values = true)]
    pub region: Option<String>,
    /// Bits a channel in a PNG [default: 8]
    #[arg(long, value_name = "BITS", value_parser = ["8", "16"])]
    pub bits: Option<String>,
    /// A JPEG's quality, from 1 to 100 [default: 92]
    #[arg(long, value_parser = clap::value_parser!(u8).range(1..=100), allow_negative_numbers = true)]
    pub quality: Option<u8>,
    /// The page of an SVG or a PDF: a0 to a6, letter, legal or tabloid, with -landscape to turn it; or 300x200mm, 30x20cm, 11x17in
    #[arg(long, value_name = "PAGE")]
    pub page: Option<String>,
    /// In an SVG or a PDF, branches shorter than this fraction of the picture's height stop forking, and a curve has no shorter steps; 0 keeps all [default: fits the file to about 100,000 marks]
    #[arg(long, value_name = "FRACTION", allow_negative_numbers = true)]
    pub detail: Option<f64>,
    #[command(flatten)]
    pub job: Job,
    #[command(flatten)]
    pub plotting: PlotArgs,
}

#[derive(Debug, Clone, Copy, Args)]
#[command(next_help_heading = "Pen plotters")]
pub(super) struct PlotArgs {
    /// Write an SVG of strokes only, with hidden lines removed, in an order fit to draw [default page: a4]
    #[arg(long)]
    pub plot: bool,
    /// The pen's width [default: 0.3]
    #[arg(long, value_name = "MM", requires = "plot", allow_negative_numbers = true, value_parser = millimetres, alias = "pen-width")]
    pub pen: Option<f64>,
    /// The most pens, one for each colour [default: 6]
    #[arg(long, value_name = "N", requires = "plot", value_parser = clap::value_parser!(u8).range(1..=MAX_PENS as i64))]
    pub pens: Option<u8>,
    /// Lines are cut this far from the page's edges [default: 4% of the shorter side, up to 10]
    #[arg(long, value_name = "MM", requires = "plot", allow_negative_numbers = true, value_parser = millimetres)]
    pub margin: Option<f64>,
    /// What is hatched [default: wood]
    #[arg(long, value_enum, requires = "plot", ignore_case = true)]
    pub fill: Option<Fill>,
    /// The distance between lines of hatching; the pen's width fills solid [default: 3 times that]
    #[arg(long, value_name = "MM", requires = "plot", allow_negative_numbers = true, value_parser = millimetres)]
    pub hatch: Option<f64>,
}

fn millimetres(text: &str) -> Result<f64, &'static str> {
    crate::schema::paper::millimetres(text)
        .or(text.trim().parse().ok())
        .ok_or("give a number of millimetres, such as 0.5")
}

#[derive(Debug, Args)]
pub(super) struct Animate {
    /// wind, turntable, grow, zoom, day or year [default: the scene's]
    #[arg(long, value_name = "KIND")]
    pub motion: Option<String>,
    /// Frames in the whole film [default: the scene's]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub frames: Option<String>,
    /// Frames a second [default: the scene's]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub fps: Option<String>,
    /// Make a zoom that loops without a seam, into a tree that repeats itself
    #[arg(long = "loop", conflicts_with_all = ["zoom", "center", "address"])]
    pub seamless: bool,
    /// Render only these frames, counted from 0, both ends included
    #[arg(long, value_name = "A..B", allow_hyphen_values = true)]
    pub only: Option<String>,
    /// Draw numbered frames again even if they are there already, from the same scene
    #[arg(long)]
    pub redraw: bool,
    #[command(flatten)]
    pub job: Job,
}

#[derive(Debug, Args)]
pub(super) struct Sheet {
    /// The seeds, both ends included
    #[arg(long, value_name = "A..B", default_value = "1..24", conflicts_with = "seed", allow_hyphen_values = true)]
    pub seeds: String,
    /// Cells in a row [default: fits the sheet's shape]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub columns: Option<u32>,
    #[command(flatten)]
    pub job: Job,
}

#[derive(Debug, Args)]
pub(super) struct Grow {
    /// The .csv or .glb file to write; with none, or -, the table goes to standard output
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
    /// A table's columns [default: dendra]
    #[arg(long, value_enum, ignore_case = true)]
    pub format: Option<TableFormat>,
    /// The most triangles in a mesh [default: 500000]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub triangles: Option<String>,
    /// Print counts and times as one JSON object
    #[arg(long)]
    pub stats: bool,
    #[command(flatten)]
    pub scene: SceneArgs,
}

#[derive(Debug, Args)]
pub(super) struct Bench {
    /// Workloads, by name or the start of one; the sets smoke, default, quick or all; or scenes of your own [default: default]
    #[arg(value_hint = ValueHint::FilePath)]
    pub workloads: Vec<String>,
    /// Keep the report in this .json, .md, .csv or .html, whole after each step; repeatable
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath, conflicts_with_all = ["list", "tune", "compare"])]
    pub output: Vec<PathBuf>,
    /// List the workloads and stop
    #[arg(long)]
    pub list: bool,
    /// Timed runs of each still [default: until its time is steady]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1000))]
    pub runs: Option<u32>,
    /// Repeat for at most this long, and skip what is left then
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true, conflicts_with_all = ["tune", "compare"])]
    pub budget: Option<String>,
    /// Write all that we need to know of your GPU to dendra-report.json and .html, in under eight minutes
    #[arg(long, conflicts_with_all = ["workloads", "list", "tune", "compare", "sweep", "sustain"])]
    pub report: bool,
    /// Run each adapter in turn; files are numbered from 1, and --json prints a list
    #[arg(long, conflicts_with_all = ["adapter", "tune", "compare"])]
    pub all_adapters: bool,
    /// Repeat the first still for this long, such as 10m, to show throttling [default workload: scaled-canopy]
    #[arg(long, value_name = "TIME", allow_negative_numbers = true, conflicts_with_all = ["tune", "compare", "budget"])]
    pub sustain: Option<String>,
    /// Also try other batch sizes, workgroup sizes and steps
    #[arg(long)]
    pub sweep: bool,
    /// Find the quickest settings for this adapter among those that keep the picture, and store them for later runs
    #[arg(long, conflicts_with_all = ["list", "sweep", "json"])]
    pub tune: bool,
    /// Compare two JSON reports, and run nothing
    #[arg(long, num_args = 2, value_names = ["A", "B"], action = clap::ArgAction::Set, conflicts_with_all = ["workloads", "list", "sweep", "tune"])]
    pub compare: Vec<PathBuf>,
    /// With --compare, exit with status 1 if B is surely slower at anything by more than this, or did not measure the same
    #[arg(long, value_name = "PERCENT", requires = "compare", value_parser = clap::value_parser!(u32).range(0..=10_000))]
    pub fail_over: Option<u32>,
    /// With --fail-over, pass these differences between the reports
    #[arg(long, value_name = "KIND,...", value_enum, value_delimiter = ',', requires = "fail_over")]
    pub allow: Vec<Mismatch>,
    /// Print JSON in place of a table
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub device: DeviceArgs,
}
