//! Runs a desktop's own program. Each argument goes to it whole, with no shell between.

use crate::{Error, Result};
use std::io::{self, Read, Seek};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

pub(super) const PATIENCE: Duration = Duration::from_secs(30);

pub(super) fn not_started(program: &str, error: &io::Error) -> Error {
    Error::output(match error.kind() {
        io::ErrorKind::NotFound => {
            format!("this desktop needs `{program}` for that, which is not on PATH; install it")
        }
        _ => format!("`{program}` would not start ({error}); check that it runs"),
    })
}

/// What it prints, less the last line break.
pub(in crate::wallpaper) fn run(command: &mut Command) -> Result<String> {
    let program = command.get_program().to_string_lossy().into_owned();
    let mut attempt = || -> io::Result<(Option<bool>, [String; 2])> {
        // Files, since a service that it starts could hold a pipe open.
        let mut files = [tempfile::tempfile()?, tempfile::tempfile()?];
        let mut child =
            command.stdin(Stdio::null()).stdout(files[0].try_clone()?).stderr(files[1].try_clone()?).spawn()?;
        let (start, mut said) = (Instant::now(), [Vec::new(), Vec::new()]);
        while child.try_wait()?.is_none() && start.elapsed() < PATIENCE {
            std::thread::sleep(Duration::from_millis(5));
        }
        let has_succeeded = child.try_wait()?.map(|status| status.success());
        let _ = child.kill().and_then(|()| child.wait());
        for (file, bytes) in files.iter_mut().zip(&mut said) {
            file.rewind().and_then(|()| file.read_to_end(bytes))?;
        }
        Ok((has_succeeded, said.map(|bytes| String::from_utf8_lossy(&bytes).trim_end_matches('\n').to_owned())))
    };
    match attempt().map_err(|error| not_started(&program, &error))? {
        (Some(true), [out, _]) => Ok(out),
        (Some(false), [_, err]) => {
            Err(Error::output(format!("`{program}` failed ({}); run dendra within the desktop's session", err.trim())))
        }
        (None, _) => {
            Err(Error::output(format!("`{program}` gave no answer for {} seconds; try again", PATIENCE.as_secs())))
        }
    }
}
