//! Each system's way to start a program now and then, and again after a new login.

use super::interval::Interval;
use super::texts::{self, Launch};
use crate::export::file::{remove_if_there, write_atomic, write_error};
use crate::wallpaper::desktops::program::run;
use crate::{Error, Result};
use etcetera::BaseStrategy;
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const NAME: &str = "dendra-wallpaper";
const UNIT: &str = "dendra-wallpaper.timer";

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Timer {
    Systemd,
    Autostart,
    Launchd,
    Task,
}

pub(super) fn own_path() -> Result<PathBuf> {
    std::env::current_exe().map_err(|error| Error::output(format!("dendra cannot find its own program ({error})")))
}

fn systemctl(words: &[&str]) -> Result<String> {
    run(Command::new("systemctl").arg("--user").args(words))
}

/// The user's domain, and dendra's agent in it.
fn launchd_names() -> Result<[String; 2]> {
    let domain = format!("gui/{}", run(Command::new("id").arg("-u"))?);
    Ok([domain.clone(), format!("{domain}/{NAME}")])
}

impl Timer {
    pub fn best() -> Self {
        match std::env::consts::OS {
            "windows" => Self::Task,
            "macos" => Self::Launchd,
            _ if systemctl(&["show", "--property=Version"]).is_ok() => Self::Systemd,
            _ => Self::Autostart,
        }
    }

    /// Those whose files are there.
    pub fn installed() -> Vec<Self> {
        let is_there = |timer: &Self| timer.files().is_ok_and(|files| files.iter().any(|file| file.exists()));
        [Self::Systemd, Self::Autostart, Self::Launchd, Self::Task].into_iter().filter(is_there).collect()
    }

    pub fn name(self) -> String {
        match self {
            Self::Systemd => format!("the systemd user timer {UNIT}"),
            Self::Autostart => format!("the autostart entry {NAME}.desktop"),
            Self::Launchd => format!("the launchd agent {NAME}"),
            Self::Task => format!("the scheduled task {NAME}"),
        }
    }

    fn files(self) -> Result<Vec<PathBuf>> {
        let base = etcetera::choose_base_strategy().map_err(|_| Error::output("there is no home folder; set HOME"))?;
        let (folder, extensions) = match self {
            Self::Systemd => (base.config_dir().join("systemd/user"), &["service", "timer"][..]),
            Self::Autostart => (base.config_dir().join("autostart"), &["desktop"][..]),
            Self::Launchd => (base.home_dir().join("Library/LaunchAgents"), &["plist"][..]),
            Self::Task => (crate::wallpaper::store::home()?, &["xml"][..]),
        };
        Ok(extensions.iter().map(|extension| folder.join(NAME).with_extension(extension)).collect())
    }

    pub fn install(self, every: Interval, job: &Path) -> Result<()> {
        let (launch, files) = (Launch::new(NAME, &own_path()?, job)?, self.files()?);
        let contents: Vec<Vec<u8>> = match self {
            Self::Systemd => vec![launch.service().into(), texts::timer(every).into()],
            Self::Autostart => vec![launch.desktop_entry().into()],
            Self::Launchd => vec![launch.plist(every).into()],
            Self::Task => {
                let [domain, user] = ["USERDOMAIN", "USERNAME"].map(|name| std::env::var(name).unwrap_or_default());
                vec![launch.task(every, &format!("{domain}\\{user}"))?]
            }
        };
        for (file, bytes) in files.iter().zip(contents) {
            std::fs::create_dir_all(file.parent().unwrap_or(file)).map_err(|error| write_error(file, error))?;
            write_atomic(file, &bytes)?;
        }
        match self {
            Self::Systemd => [&["daemon-reload"][..], &["enable", UNIT], &["restart", UNIT]]
                .into_iter()
                .try_for_each(|words| systemctl(words).map(drop)),
            Self::Autostart => Ok(()),
            Self::Launchd => {
                let [domain, agent] = launchd_names()?;
                let _ = run(Command::new("launchctl").args(["bootout", &agent]));
                run(Command::new("launchctl").args(["bootstrap", &domain]).arg(&files[0])).map(drop)
            }
            Self::Task => {
                run(Command::new("schtasks").args(["/create", "/f", "/tn", NAME, "/xml"]).arg(&files[0])).map(drop)
            }
        }
    }

    /// An autostart entry waits for the next login, so its process is started here. Returns what the user should know.
    pub fn start(self, job: &Path) -> Result<Option<String>> {
        if self != Self::Autostart {
            return Ok(None);
        }
        let mut command = Command::new(own_path()?);
        command
            .args(["wallpaper", "--scheduled"])
            .arg(job)
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        // In a group of its own, it outlives the terminal.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        command.spawn().map_err(|error| Error::output(format!("the schedule's process would not start ({error})")))?;
        Ok(Some(format!(
            "a window manager that runs no autostart entries, such as sway or i3, needs the Exec line of {} among its own",
            self.files()?[0].display()
        )))
    }

    /// Why it will not fire, if that can be told.
    pub fn trouble(self) -> Option<&'static str> {
        let is_loaded = match self {
            _ if !Self::installed().contains(&self) => return Some("its file is gone; give --every again"),
            Self::Systemd => systemctl(&["is-active", UNIT]).is_ok(),
            Self::Autostart => true,
            Self::Launchd => {
                launchd_names().and_then(|[_, agent]| run(Command::new("launchctl").args(["print", &agent]))).is_ok()
            }
            Self::Task => run(Command::new("schtasks").args(["/query", "/tn", NAME])).is_ok(),
        };
        (!is_loaded).then_some("the system is not running it; give --every again")
    }

    /// One that the system has already forgotten is no error.
    pub fn remove(self) -> Result<()> {
        let is_loaded = self.trouble().is_none();
        let unloaded = match self {
            Self::Systemd => systemctl(&["disable", "--now", UNIT]),
            Self::Autostart => Ok(String::new()),
            Self::Launchd => {
                launchd_names().and_then(|[_, agent]| run(Command::new("launchctl").args(["bootout", &agent])))
            }
            Self::Task => run(Command::new("schtasks").args(["/delete", "/f", "/tn", NAME])),
        };
        if is_loaded {
            unloaded?;
        }
        self.files()?.iter().try_for_each(|file| remove_if_there(file))?;
        if self == Self::Systemd {
            let _ = systemctl(&["daemon-reload"]);
        }
        Ok(())
    }
}
