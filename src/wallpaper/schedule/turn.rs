//! Runs a schedule's turns. Each is a process of its own, so even a driver's crash is noted and leaves the old picture.

use super::job::{Job, Outcome};
use super::timer::{Timer, own_path};
use crate::export::file::{write_atomic, write_error};
use crate::schema::moment::Moment;
use crate::{Error, Result};
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// A turn that has hung must not hold up all those after it.
const LONGEST_TURN: Duration = Duration::from_mins(30);
/// How often an autostart entry's process looks at the clock and at its job.
const WAKING: Duration = Duration::from_secs(2);
/// It starts with a turn, unless the last began within so many seconds of its own start.
const FRESH_SECONDS: f64 = 10.0;

/// The right to take one. One process at a time has it.
pub(super) struct Turn<'a> {
    job: &'a Path,
    lock: File,
}

impl<'a> Turn<'a> {
    fn open(job: &'a Path) -> Result<Self> {
        let folder = job.parent().unwrap_or(job);
        let lock = std::fs::create_dir_all(folder).and_then(|()| File::create(folder.join("turn-lock")));
        Ok(Self { job, lock: lock.map_err(|error| write_error(folder, error))? })
    }

    pub fn wait_for(job: &'a Path) -> Result<Self> {
        let turn = Self::open(job)?;
        turn.lock.lock().map_err(|error| write_error(job, error)).map(|()| turn)
    }

    fn if_free(job: &'a Path) -> Result<Option<Self>> {
        Ok(Some(Self::open(job)?)
            .filter(|turn| !matches!(turn.lock.try_lock(), Err(std::fs::TryLockError::WouldBlock))))
    }

    pub fn take(self, job: &Job) -> Result<Outcome> {
        let turn = Outcome::read(self.job).map_or(0, |last| last.turn + 1) % job.turns.len();
        let (started, start, mut command) = (Moment::now().to_string(), Instant::now(), Command::new(own_path()?));
        command.arg("wallpaper").args(&job.turns[turn]).envs(job.variables());
        let error = run_gently(&mut command).unwrap_or_else(|error| Some(format!("dendra would not start: {error}")));
        let outcome = Outcome { turn, started, seconds: start.elapsed().as_secs_f64(), error };
        // The schedule may have been stopped meanwhile.
        if self.job.exists() { outcome.write(self.job) } else { Ok(()) }.map(|()| outcome)
    }
}

/// At the lowest priority. Returns why it failed, if it did.
fn run_gently(command: &mut Command) -> io::Result<Option<String>> {
    #[cfg(unix)]
    let _ = rustix::process::setpriority_process(None, 19);
    #[cfg(windows)]
    {
        use windows_sys::Win32::System::Threading::{CREATE_NO_WINDOW, IDLE_PRIORITY_CLASS};
        std::os::windows::process::CommandExt::creation_flags(command, CREATE_NO_WINDOW | IDLE_PRIORITY_CLASS);
    }
    let (mut file, mut said, start) = (tempfile::tempfile()?, Vec::new(), Instant::now());
    let mut child = command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(file.try_clone()?).spawn()?;
    while child.try_wait()?.is_none() {
        if start.elapsed() > LONGEST_TURN {
            child.kill().and_then(|()| child.wait())?;
            return Ok(Some(format!("it took over {} minutes, and was stopped", LONGEST_TURN.as_secs() / 60)));
        }
        std::thread::sleep(Duration::from_millis(50));
    }
    file.rewind().and_then(|()| file.read_to_end(&mut said))?;
    let (status, said) = (child.wait()?, String::from_utf8_lossy(&said));
    let error = said.split_once("dendra: error: ").map(|(_, error)| error.trim().to_owned());
    Ok((!status.success()).then(|| error.unwrap_or_else(|| format!("it ended with {status}"))))
}

/// What a timer starts: one turn, or for an autostart entry all those of a session.
pub(crate) fn serve(path: &Path) -> Result<()> {
    // SAFETY: it takes no pointers. A task's console window would otherwise stay on the screen for the whole turn.
    #[cfg(windows)]
    unsafe {
        windows_sys::Win32::System::Console::FreeConsole()
    };
    let Some(job) = Job::read(path)? else { return Ok(()) };
    if job.timer == Timer::Autostart {
        return repeat(path);
    }
    let outcome = Turn::if_free(path)?.map(|turn| turn.take(&job)).transpose()?;
    outcome.and_then(|outcome| outcome.error).map_or(Ok(()), |error| Err(Error::output(error)))
}

/// It goes by the wall clock, which runs on while the computer sleeps. It ends with its job, or when a newer process starts.
fn repeat(path: &Path) -> Result<()> {
    let (claim, own) = (path.with_file_name("runner"), std::process::id().to_string());
    write_atomic(&claim, own.as_bytes())?;
    let ended = |last: Outcome| Some(Moment::parse(&last.started).ok()?.later(last.seconds + FRESH_SECONDS).second);
    let is_fresh = Outcome::read(path).and_then(ended).is_some_and(|end| end > Moment::now().second);
    let mut last = is_fresh.then(Moment::now);
    while let Some(job) = Job::read(path)?.filter(|job| job.timer == Timer::Autostart) {
        if std::fs::read(&claim).is_ok_and(|runner| runner != own.as_bytes()) {
            break;
        }
        if last.is_none_or(|last| !(0..job.every.seconds()).contains(&(Moment::now().second - last.second))) {
            last = Some(Moment::now());
            Turn::if_free(path)?.map(|turn| turn.take(&job)).transpose()?;
        }
        std::thread::sleep(WAKING);
    }
    Ok(())
}
