//! When the machine fails a job, it exits with 1, says why, and leaves the earlier file whole.

use crate::folder::{DENDRA, Folder, assert_failed, succeeded};
use std::fs;
use std::io::Read;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

const EARLIER: &str = "the earlier file";
const FILM: &str = "animate garden.toml --motion turntable --frames 4";
/// A job for each writer. All give more than a few kilobytes.
const JOBS: [(&str, &str); 6] = [
    ("render garden.toml", "out.png"),
    ("render garden.toml", "out.jpg"),
    ("render garden.toml", "out.svg"),
    ("grow tapered", "out.csv"),
    (FILM, "out.gif"),
    (FILM, "out.apng"),
];
/// Jobs that write from the start and go on for minutes.
const LONG_JOBS: [(&str, &str); 4] = [
    ("render tapered --size 131072x131072", "out.png"),
    ("grow canopy --depth 27", "out.csv"),
    ("animate garden.toml --motion turntable --frames 100000", "out.gif"),
    ("animate garden.toml --motion turntable --frames 100000", "out.mp4"),
];

fn with_earlier(name: &str) -> Folder {
    let folder = Folder::new();
    folder.write(name, EARLIER);
    folder
}

#[track_caller]
fn assert_untouched(folder: &Folder, name: &str) {
    assert_eq!((folder.names(), folder.text(name)), (vec![name.to_owned()], EARLIER.to_owned()));
}

/// Starts a job and waits until it has written something.
fn under_way(folder: &Folder, line: &str) -> Child {
    let mut child = folder.command(line).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let is_begun =
        |name: &String| name.ends_with(".part") && fs::metadata(folder.path(name)).is_ok_and(|f| f.len() > 0);
    while !folder.names().iter().any(is_begun) {
        assert!(child.try_wait().unwrap().is_none(), "{line} ended by itself");
        std::thread::sleep(Duration::from_millis(5));
    }
    child
}

fn signal(child: &Child, name: &str) {
    succeeded(Command::new("bash").args(["-c", &format!("kill -{name} {}", child.id())]));
}

#[test]
fn a_full_disk_is_named() {
    for (job, name) in JOBS.into_iter().chain([(FILM, "out.mp4")]) {
        let folder = Folder::new();
        symlink("/dev/full", folder.path(name)).unwrap();
        let output = folder.command(&format!("{job} -o {name}")).output().unwrap();
        assert_failed(&output, 1, &[name, "the disk is full", "free some space"]);
    }
    for line in ["show stick", "grow stick"] {
        let output = Folder::new().command(line).stdout(fs::File::create("/dev/full").unwrap()).output().unwrap();
        assert_failed(&output, 1, &["standard output", "the disk is full"]);
    }
}

#[test]
fn a_write_that_fails_midway_spares_the_earlier_file() {
    // This fills the driver's shader cache, which could not be written under the limit.
    Folder::new().run(&format!("{FILM} -o warm.gif"));
    for (job, name) in JOBS {
        let folder = with_earlier(name);
        let script = format!("trap '' XFSZ; ulimit -f 2; exec \"$0\" {job} -o {name}");
        let output = folder.program("bash", "-c").args([&script, DENDRA]).output().unwrap();
        assert_failed(&output, 1, &[name, "larger than the system allows"]);
        assert_untouched(&folder, name);
    }
}

#[test]
fn ctrl_c_or_a_request_to_end_leaves_only_the_earlier_file() {
    for ((job, name), signal_name) in LONG_JOBS.into_iter().zip(["INT", "TERM", "INT", "INT"]) {
        let folder = with_earlier(name);
        let child = under_way(&folder, &format!("{job} -o {name}"));
        signal(&child, signal_name);
        assert_failed(&child.wait_with_output().unwrap(), 1, &["stopped before the end"]);
        assert_untouched(&folder, name);
    }
}

#[test]
fn ctrl_c_stops_an_svg() {
    // A pipe that is read slowly keeps the job going until the signal arrives.
    let folder = Folder::new();
    succeeded(&mut folder.program("mkfifo", "out.svg"));
    let child = folder.command("render pine --depth 12 -o out.svg").stderr(Stdio::piped()).spawn().unwrap();
    let mut pipe = fs::File::open(folder.path("out.svg")).unwrap();
    signal(&child, "INT");
    let mut written = String::new();
    while pipe.by_ref().take(4096).read_to_string(&mut written).unwrap() > 0 {
        std::thread::sleep(Duration::from_millis(5));
    }
    assert_failed(&child.wait_with_output().unwrap(), 1, &["stopped before the end"]);
    assert!(!written.contains("</svg>"));
}

#[test]
fn a_kill_spares_the_earlier_file_and_the_next_job_clears_what_it_left() {
    for (job, name) in &LONG_JOBS[..3] {
        let folder = with_earlier(name);
        let mut child = under_way(&folder, &format!("{job} -o {name}"));
        let (parts, next_job) = (|| folder.names().len() - 2, || folder.run("grow stick -o next.csv"));
        next_job();
        assert_eq!(parts(), 1, "a running job keeps its file");
        child.kill().unwrap();
        assert_eq!(child.wait().unwrap().signal(), Some(9));
        assert_eq!((folder.text(name), parts()), (EARLIER.to_owned(), 1));
        next_job();
        assert_eq!(parts(), 0);
    }
}

#[test]
fn ffmpeg_absent_dying_or_idle_is_reported() {
    let fakes: [(Option<&str>, &[&str]); 4] = [
        (None, &["ffmpeg", "install", "GIF"]),
        (Some("echo 'Unknown encoder' >&2; exit 3"), &["ffmpeg stopped early", "Unknown encoder", "libx264"]),
        (Some("/bin/cat >/dev/null; kill -KILL $$"), &["ffmpeg failed", "SIGKILL"]),
        (Some("/bin/cat >/dev/null"), &["ffmpeg did not finish"]),
    ];
    for (script, phrases) in fakes {
        let (folder, programs) = (with_earlier("out.mp4"), Folder::new());
        if let Some(script) = script {
            // Another process writes it: a file that this one had open could be busy in a neighbouring test's fork.
            succeeded(programs.program("bash", "-c 'echo \"$0\" > ffmpeg'").arg(format!("#!/bin/sh\n{script}")));
            fs::set_permissions(programs.path("ffmpeg"), PermissionsExt::from_mode(0o755)).unwrap();
        }
        let output = folder.command(&format!("{FILM} -o out.mp4")).env("PATH", programs.path("")).output().unwrap();
        assert_failed(&output, 1, phrases);
        assert_untouched(&folder, "out.mp4");
    }
    let folder = Folder::new();
    succeeded(folder.command(&format!("{FILM} -o out.gif")).env("PATH", folder.path("")));
}

#[test]
fn a_closed_pipe_ends_the_job_quietly() {
    for line in ["grow canopy --depth 27", "show stick", "presets", "man", "completions bash"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = succeeded(Folder::new().command(line).stdout(writer));
        assert_eq!(String::from_utf8_lossy(&output.stderr), "", "{line}");
    }
}

#[test]
fn with_no_adapter_the_driver_to_install_is_named() {
    for (job, name) in [("render stick", "out.png"), ("sheet stick", "out.png"), (FILM, "out.mp4")] {
        let folder = with_earlier(name);
        let output = folder.without_gpu(&format!("{job} -o {name}")).output().unwrap();
        assert_failed(&output, 1, &["no GPU adapter", "WGPU_BACKEND=vulkan", "mesa-vulkan-drivers"]);
        assert_untouched(&folder, name);
    }
}
