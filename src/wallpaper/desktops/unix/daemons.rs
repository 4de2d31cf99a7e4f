//! The wallpaper daemons swww, which is now called awww, and hyprpaper. Where one runs, it is asked in place of `swaybg`.
//!
//! Their settings are each monitor's name, with the path that it shows.

use super::{processes, session};
use crate::wallpaper::desktops::desktop::{Desktop, Settings};
use crate::wallpaper::desktops::program::run;
use crate::wallpaper::monitor::Monitor;
use crate::wallpaper::pictures::{Pictures, Takes};
use crate::{Error, Result};
use std::process::Command;

#[derive(Clone, Copy)]
pub(super) enum Daemon {
    /// With the name of its client.
    Swww(&'static str),
    Hyprpaper,
}

pub(super) fn running() -> Option<Daemon> {
    let all = [
        ("swww-daemon", Daemon::Swww("swww")),
        ("awww-daemon", Daemon::Swww("awww")),
        ("hyprpaper", Daemon::Hyprpaper),
    ];
    all.into_iter().find(|(program, _)| !processes::named(program).is_empty()).map(|(_, daemon)| daemon)
}

fn hyprpaper(words: &[&str]) -> Result<String> {
    let instance =
        ["--instance", "0"].into_iter().filter(|_| session::variable("HYPRLAND_INSTANCE_SIGNATURE").is_none());
    run(Command::new("hyprctl").args(instance).arg("hyprpaper").args(words))
}

/// From a line such as `: DP-1: 1920x1080, scale: 1, currently displaying: image: /a.png`, whose start is a namespace.
fn shown_by_swww(line: &str) -> Option<(String, Option<String>)> {
    let (head, shown) = line.split_once(", currently displaying: ")?;
    let name = head.split(", scale").next()?.rsplit(": ").nth(1)?;
    Some((name.into(), Some(shown.strip_prefix("image: ").unwrap_or(shown).into())))
}

impl Daemon {
    fn set(self, monitor: &str, shown: &str) -> Result<()> {
        match self {
            Self::Swww(client) => {
                let (verb, what) = shown.strip_prefix("color: ").map_or(("img", shown), |color| ("clear", color));
                run(Command::new(client).args([verb, "--outputs", monitor, what])).map(drop)
            }
            Self::Hyprpaper if shown.contains(',') => Err(Error::output(format!(
                "hyprpaper cannot take {shown}, which has a comma; set XDG_DATA_HOME to another folder"
            ))),
            Self::Hyprpaper => {
                // Before version 0.8 a picture must be loaded first, and stays in memory. Since then these two are refused.
                let _ = hyprpaper(&["preload", shown]);
                let answer = hyprpaper(&["wallpaper", &format!("{monitor},{shown}")])?;
                let _ = hyprpaper(&["unload", "unused"]);
                match answer.trim() {
                    "ok" | "" => Ok(()),
                    answer => Err(Error::output(format!("hyprpaper said `{answer}`; turn on `ipc` in hyprpaper.conf"))),
                }
            }
        }
    }
}

impl Desktop for Daemon {
    fn name(&self) -> &'static str {
        match self {
            Self::Swww(client) => client,
            Self::Hyprpaper => "hyprpaper",
        }
    }

    fn takes(&self) -> Takes {
        Takes::Each
    }

    fn warning(&self, earlier: &Settings) -> Option<String> {
        earlier
            .is_empty()
            .then(|| format!("{} did not say what it showed, so --restore cannot bring that back", self.name()))
    }

    fn read(&self, _: &[Monitor]) -> Result<Settings> {
        Ok(match self {
            Self::Swww(client) => run(Command::new(client).arg("query"))?.lines().filter_map(shown_by_swww).collect(),
            // Some versions cannot list them.
            Self::Hyprpaper => (hyprpaper(&["listactive"]).unwrap_or_default().lines())
                .filter_map(|line| line.split_once(" = ").or_else(|| line.split_once(": ")))
                .filter(|(_, path)| path.starts_with(['/', '~']))
                .map(|(name, path)| (name.into(), Some(path.into())))
                .collect(),
        })
    }

    fn show(&self, monitors: &[Monitor], pictures: &Pictures) -> Result<()> {
        monitors
            .iter()
            .zip(&pictures.light)
            .try_for_each(|(monitor, path)| self.set(&monitor.name, &path.to_string_lossy()))
    }

    fn restore(&self, settings: &Settings) -> Result<()> {
        settings.iter().try_for_each(|(monitor, shown)| shown.as_ref().map_or(Ok(()), |shown| self.set(monitor, shown)))
    }
}
