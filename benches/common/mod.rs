//! Times whole processes.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// The median of some runs of one command.
#[derive(Debug, Clone, Copy)]
pub struct Timing {
    pub seconds: f64,
    /// Known only on Linux.
    pub peak_mib: f64,
}

/// The `dendra` program with these arguments, apart by spaces.
pub fn dendra(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_dendra"));
    command.args(arguments.split_whitespace());
    command
}

pub fn adapter() -> String {
    let listed = dendra("adapters").output().expect("dendra runs").stdout;
    String::from_utf8_lossy(&listed).lines().next().expect("an adapter").to_owned()
}

fn peak_mib(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kib: f64 =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?.parse().ok()?;
    Some(kib / 1024.0)
}

pub fn once(command: &mut Command) -> Timing {
    let start = Instant::now();
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().expect("the command starts");
    let id = child.id();
    std::thread::scope(|scope| {
        let waiter = scope.spawn(move || (child.wait().expect("the command ends"), start.elapsed()));
        let mut peak = 0.0;
        while !waiter.is_finished() {
            peak = peak_mib(id).unwrap_or(peak);
            std::thread::sleep(Duration::from_millis(15));
        }
        let (status, elapsed) = waiter.join().expect("the waiter does not panic");
        assert!(status.success(), "{command:?} failed");
        Timing { seconds: elapsed.as_secs_f64(), peak_mib: peak }
    })
}

pub fn median(command: &mut Command, runs: usize) -> Timing {
    let mut timings: Vec<Timing> = (0..runs).map(|_| once(command)).collect();
    timings.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    timings[runs / 2]
}

/// As [`median`], after one run that fills the driver's shader cache. What takes over ten seconds is timed once.
pub fn warm(command: &mut Command, runs: usize) -> Timing {
    let runs = if once(command).seconds > 10.0 { 1 } else { runs };
    median(command, runs)
}
