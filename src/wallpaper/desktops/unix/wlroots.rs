//! sway and other compositors with layers. dendra starts a `swaybg`, ends the one before it, and notes how that was
//! started. sway's own command for a background would pass the path through a shell.

use super::processes::{self, Process};
use crate::wallpaper::desktops::desktop::{Desktop, FOLDER_PREFIX, Settings};
use crate::wallpaper::desktops::program::{PATIENCE, not_started, run};
use crate::wallpaper::monitor::Monitor;
use crate::wallpaper::pictures::{Pictures, Takes};
use crate::{Error, Result};
use serde::{Deserialize, Serialize};
use std::ffi::{OsStr, OsString};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const PROGRAM: &str = "swaybg";
/// The time that it has to fail in, and to draw before the last one goes.
const START: Duration = Duration::from_millis(700);

pub(super) struct Swaybg;

/// How one was started.
#[derive(PartialEq, Serialize, Deserialize)]
struct Launch {
    folder: OsString,
    arguments: Vec<OsString>,
}

impl Launch {
    fn is_ours(&self) -> bool {
        self.arguments.iter().any(|argument| argument.to_string_lossy().contains(FOLDER_PREFIX))
    }

    fn start(&self) -> Result<()> {
        let mut command = Command::new(PROGRAM);
        command
            .args(&self.arguments)
            .current_dir(Some(Path::new(&self.folder)).filter(|it| it.is_dir()).unwrap_or("/".as_ref()));
        // In a group of its own, it outlives the terminal.
        command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).process_group(0);
        let mut child = command.spawn().map_err(|error| not_started(PROGRAM, &error))?;
        std::thread::sleep(START);
        match child.try_wait() {
            Ok(None) => Ok(()),
            _ => Err(Error::output(format!("`{PROGRAM}` stopped at once; check that it runs on this desktop"))),
        }
    }
}

/// Each that runs on this display, with its process's number.
fn running() -> Vec<(OsString, Launch)> {
    processes::named(PROGRAM)
        .into_iter()
        .map(|Process { id, folder, arguments }| (id, Launch { folder, arguments }))
        .collect()
}

/// Leaves these running, and no others. New ones start first, so a failure changes nothing.
fn leave_only(wanted: &[Launch]) -> Result<()> {
    let before = running();
    wanted.iter().filter(|launch| before.iter().all(|(_, other)| other != *launch)).try_for_each(Launch::start)?;
    before.iter().filter(|(_, launch)| !wanted.contains(launch)).try_for_each(|(id, _)| end(id))
}

/// Waits until it has gone. One that lingered would be noted as still shown, and its end as the user's choice of none.
fn end(id: &OsStr) -> Result<()> {
    run(Command::new("sh").args(["-c", r#"kill "$0" || ! kill -0 "$0""#]).arg(id))?;
    let start = Instant::now();
    while running().iter().any(|(other, _)| other == id) {
        if start.elapsed() > PATIENCE {
            return Err(Error::output(format!("the earlier `{PROGRAM}` does not stop; end process {}", id.display())));
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    Ok(())
}

impl Desktop for Swaybg {
    fn name(&self) -> &'static str {
        "this Wayland desktop"
    }

    fn takes(&self) -> Takes {
        Takes::Each
    }

    fn read(&self, _: &[Monitor]) -> Result<Settings> {
        let users: Vec<Launch> =
            running().into_iter().map(|(_, launch)| launch).filter(|launch| !launch.is_ours()).collect();
        Ok([(PROGRAM.to_owned(), Some(serde_json::json!(users).to_string()))].into())
    }

    fn show(&self, monitors: &[Monitor], pictures: &Pictures) -> Result<()> {
        let words = |(monitor, path): (&Monitor, &PathBuf)| {
            let name = if monitor.name.is_empty() { "*" } else { &monitor.name };
            ["--output", name, "--mode", "fill", "--image"].map(OsString::from).into_iter().chain([path.into()])
        };
        leave_only(&[Launch {
            folder: "/".into(),
            arguments: monitors.iter().zip(&pictures.light).flat_map(words).collect(),
        }])
    }

    fn restore(&self, settings: &Settings) -> Result<()> {
        let launches =
            serde_json::from_str::<Vec<Launch>>(settings.get(PROGRAM).and_then(Option::as_deref).unwrap_or("[]"));
        leave_only(
            &launches.map_err(|error| Error::output(format!("the earlier wallpaper's record is damaged: {error}")))?,
        )
    }

    fn undo(&self, _: &Settings) -> Result<()> {
        Ok(())
    }
}
