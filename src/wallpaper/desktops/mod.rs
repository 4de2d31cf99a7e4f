//! Finds the desktop and its monitors. Each file here knows one desktop.
//!
//! `--restore` needs each desktop's earlier settings, so each is asked through its own program or library.

mod desktop;
#[cfg(target_os = "macos")]
mod macos;
pub(super) mod program;
#[cfg(all(unix, not(target_os = "macos")))]
mod unix;
#[cfg(windows)]
mod windows;

pub(super) use desktop::{Desktop, FOLDER_PREFIX, Settings};

use super::monitor::{Monitor, sort_left_to_right};
use crate::{Error, Result};

#[cfg(target_os = "macos")]
use macos::{find_desktop, find_monitors};
#[cfg(all(unix, not(target_os = "macos")))]
use unix::{find_desktop, find_monitors};
#[cfg(windows)]
use windows::{find_desktop, find_monitors};

/// None if dendra cannot set this one. It fails if it cannot tell which one this is.
pub(super) fn find() -> Result<Option<Box<dyn Desktop>>> {
    find_desktop()
}

/// From left to right.
pub(crate) fn monitors() -> Result<Vec<Monitor>> {
    let missing = |cause: String| {
        Error::device(format!("no monitor was found: {cause}; describe them with --monitors 1920x1080+0+0"))
    };
    let mut monitors = find_monitors().map_err(missing)?;
    monitors.retain(|monitor| monitor.size.pixels() > 0.0 && monitor.extent.min_element() > 0.0);
    sort_left_to_right(&mut monitors);
    if monitors.is_empty() { Err(missing("the display has none".into())) } else { Ok(monitors) }
}
