//! dendra beside its peers at 3840x2160: whole processes, each writing a PNG.
//!
//! `cargo bench --bench peers` compares them on an L-system at depth 12, and on `canopy` at depth 22; `-- lsystem` stops
//! after the first. With `-- --plot FILE.svg` it also times a range of depths
//! and plots them. Context Free is included when `cfdg` is installed. Every peer's picture is checked against dendra's.

#[path = "../common/mod.rs"]
mod common;
mod likeness;
mod plot;
mod vello;

use common::{Timing, dendra, median, once, warm};
use likeness::Ink;
use std::path::Path;
use std::process::Command;

const DEPTH: u32 = 22;
/// A child turns by 25 degrees, give or take this many.
const JITTER: u32 = 8;
const PLANT_DEPTHS: [u32; 2] = [12, 40];

fn context_free(folder: &Path, depth: u32, jitter: u32) -> Command {
    let (least, most) = (25 - jitter, 25 + jitter);
    let rules = format!(
        "CF::Impure = 1\nstartshape limb({depth})\nshape limb(left) {{\n    SQUARE [y 0.5 s 0.08 1]\n    if (left > 0) {{\n        \
         limb(left - 1) [y 1 r rand({least}, {most}) s 0.75]\n        limb(left - 1) [y 1 r rand(-{most}, -{least}) s 0.75]\n    }}\n}}\n"
    );
    let path = folder.join(format!("canopy-{depth}.cfdg"));
    std::fs::write(&path, rules).expect("the folder is writable");
    let mut command = Command::new("cfdg");
    command.args(["-q", "-v", "A", "-w", "3840", "-h", "2160"]).arg(path).arg(folder.join("context-free.png"));
    command
}

/// This program again, as a process that draws with vello_cpu.
fn vello(folder: &Path, depth: u32, jitter: u32, threads: usize) -> Command {
    let mut command = Command::new(std::env::current_exe().expect("this program has a path"));
    command
        .args(["vello", &depth.to_string(), &jitter.to_string(), &threads.to_string()])
        .arg(folder.join("vello.png"));
    command
}

fn ours(folder: &Path, depth: u32, flags: &str) -> Command {
    let mut command = dendra(&format!("render canopy --size 4k --depth {depth} {flags} -o"));
    command.arg(folder.join("dendra.png"));
    command
}

/// Checks the pictures that were timed, then has every program draw the tree with fixed angles.
fn check_pictures(folder: &Path, threads: usize, has_context_free: bool) {
    let mut peers = vec![("vello_cpu", "vello.png", vello(folder, DEPTH, 0, threads))];
    peers.extend(has_context_free.then(|| ("Context Free", "context-free.png", context_free(folder, DEPTH, 0))));
    let timed = Ink::read(&folder.join("dendra.png"), true);
    let turn = |child: u32, degrees: i32| format!("--set tree.kinds.0.alternatives.0.children.{child}.turn={degrees}");
    once(&mut ours(folder, DEPTH, &format!("--exact {} {}", turn(0, 25), turn(1, -25))));
    let fixed = Ink::read(&folder.join("dendra.png"), true);
    for (name, file, mut command) in peers {
        Ink::read(&folder.join(file), false).assert_as_full_as(&timed, name);
        once(&mut command);
        Ink::read(&folder.join(file), false).assert_same_as(&fixed, name);
    }
}

fn print_row(name: &str, timing: Timing, ours: Timing) {
    println!("{name:<36}{:>8.3} s{:>7.0} MiB{:>8.1}x", timing.seconds, timing.peak_mib, timing.seconds / ours.seconds);
}

/// The book's plant f. The lines are even and flat-ended, which is what the peer draws.
fn compare_plants(folder: &Path, cores: usize) {
    let [depth, deepest] = PLANT_DEPTHS;
    println!("{}, {cores} cores; plant f, depth {depth}, 3840x2160", common::adapter());
    let plant = |flags: &str| {
        let mut command = dendra(&format!("render weed --size 4k --set tree.angle={} {flags} -o", vello::PLANT_ANGLE));
        command.arg(folder.join("dendra.png")).arg(format!("--set=tree.productions=X -> {}, F -> FF", vello::PLANT));
        command
    };
    let own_widths = warm(&mut plant(&format!("--depth {depth} --exact")), 9);
    let deep = warm(&mut plant(&format!("--depth {deepest}")), 9);
    let even = format!("--depth {depth} --exact --set tree.width={} --set wood.caps=flat", vello::PLANT_WIDTH);
    let exact = warm(&mut plant(&even), 9);
    print_row("dendra --exact", exact, exact);
    print_row("dendra --exact, its own widths", own_widths, exact);
    print_row(&format!("dendra --depth {deepest}"), deep, exact);
    for threads in [0, cores - 1, cores] {
        let mut command = Command::new(std::env::current_exe().expect("this program has a path"));
        command.args(["rewriter", &threads.to_string()]).arg(folder.join("vello.png"));
        print_row(&format!("rewriter, {threads} vello_cpu workers"), median(&mut command, 3), exact);
    }
    Ink::read(&folder.join("vello.png"), false)
        .assert_same_as(&Ink::read(&folder.join("dendra.png"), true), "the rewriter");
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if let [mode, depth, jitter, threads, path] = &arguments[..]
        && mode == "vello"
    {
        let [depth, jitter] = [depth, jitter].map(|number| number.parse().expect("a number"));
        return vello::canopy(depth, jitter, threads.parse().expect("a count"), path.as_ref());
    }
    if let [mode, threads, path] = &arguments[..]
        && mode == "rewriter"
    {
        return vello::plant(PLANT_DEPTHS[0], threads.parse().expect("a count"), path.as_ref());
    }
    let scratch = tempfile::tempdir().expect("a temporary folder");
    let (folder, cores) = (scratch.path(), std::thread::available_parallelism().map_or(1, usize::from));
    compare_plants(folder, cores);
    if arguments.iter().any(|argument| argument == "lsystem") {
        return;
    }
    let has_context_free = Command::new("cfdg").arg("-?").output().is_ok();
    println!("{}, {cores} cores; canopy, depth {DEPTH}, 3840x2160", common::adapter());

    let exact = warm(&mut ours(folder, DEPTH, "--exact"), 9);
    let row = |name: &str, timing: Timing| print_row(name, timing, exact);
    row("dendra --exact", exact);
    // vello_cpu's best number of worker threads is found by trying.
    let workers = [0, cores - 1, cores];
    let tried: Vec<(usize, Timing)> =
        workers.into_iter().map(|threads| (threads, median(&mut vello(folder, DEPTH, JITTER, threads), 3))).collect();
    tried.iter().for_each(|(threads, timing)| row(&format!("vello_cpu, {threads} worker threads"), *timing));
    let threads = tried.iter().min_by(|a, b| a.1.seconds.total_cmp(&b.1.seconds)).map_or(0, |best| best.0);
    let context_free_timing = has_context_free.then(|| median(&mut context_free(folder, DEPTH, JITTER), 3));
    match context_free_timing {
        Some(timing) => row("Context Free", timing),
        None => println!("Context Free is not installed (Debian package contextfree)"),
    }
    check_pictures(folder, threads, has_context_free);

    let Some(path) = arguments.iter().skip_while(|argument| *argument != "--plot").nth(1) else { return };
    let series = |name: &'static str, depths: &[u32], time: &dyn Fn(u32) -> Timing| {
        (name, depths.iter().map(|depth| (*depth, time(*depth).seconds)).collect())
    };
    let mut lines = vec![
        series("dendra", &[14, 18, 22, 24, 26, 28, 30, 32], &|depth| warm(&mut ours(folder, depth, ""), 1)),
        series("dendra --exact", &[14, 18, 20, 22, 24, 26, 28, 30], &|depth| {
            warm(&mut ours(folder, depth, "--exact"), 1)
        }),
        series("vello_cpu", &[14, 18, 20, 22, 24], &|depth| once(&mut vello(folder, depth, JITTER, threads))),
    ];
    if let Some(known) = context_free_timing {
        let time = |depth: u32| if depth == DEPTH { known } else { once(&mut context_free(folder, depth, JITTER)) };
        lines.push(series("Context Free", &[14, 16, 18, 20, DEPTH], &time));
    }
    lines.iter().for_each(|(name, points)| println!("{name}: {points:.2?}"));
    std::fs::write(path, plot::svg(&lines, &common::adapter())).expect("the plot is writable");
}
