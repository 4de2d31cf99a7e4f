//! Linux and the BSDs: which desktop this session is.

mod daemons;
mod gnome;
mod plasma;
mod processes;
mod session;
mod uri;
mod wayland;
mod wlroots;
mod x11;
mod xfce;

use super::desktop::Desktop;
use crate::wallpaper::monitor::Monitor;
use crate::{Error, Result};
use session::{Family, variable};
use x11::Cover;

pub(super) fn find_monitors() -> std::result::Result<Vec<Monitor>, String> {
    match (variable("WAYLAND_DISPLAY"), variable("DISPLAY")) {
        (Some(_), _) => wayland::survey().map(|survey| survey.monitors),
        (_, Some(_)) => x11::monitors().map_err(|error| error.to_string()),
        _ => Err("there is no display".into()),
    }
}

pub(super) fn find_desktop() -> Result<Option<Box<dyn Desktop>>> {
    match (session::family(variable), variable("WAYLAND_DISPLAY"), variable("DISPLAY")) {
        (Some(family), ..) => Ok(desktop_of(family)),
        (_, Some(_), _) if wayland::survey().is_ok_and(|survey| survey.has_layers) => {
            Ok(Some(daemons::running().map_or(Box::new(wlroots::Swaybg), |daemon| Box::new(daemon))))
        }
        (_, None, Some(_)) => by_its_windows(),
        _ => Ok(None),
    }
}

fn desktop_of(family: Family) -> Option<Box<dyn Desktop>> {
    Some(match family {
        Family::Cinnamon => Box::new(gnome::CINNAMON),
        Family::Gnome => Box::new(gnome::GNOME),
        Family::Mate => Box::new(gnome::MATE),
        Family::Plasma => Box::new(plasma::Plasma),
        Family::Xfce => Box::new(xfce::Xfce),
        Family::Other => return None,
    })
}

/// The root window will do only if nothing hides it.
fn by_its_windows() -> Result<Option<Box<dyn Desktop>>> {
    let x11::Survey { manager, cover, is_xwayland } = x11::survey()?;
    let is = |name: &str| manager.to_lowercase().contains(name);
    let unseen = |cause: &str, remedy: &str| {
        Err(Error::output(format!("{cause}, so a picture on X's root window would not show; {remedy}")))
    };
    // Mutter and its kin draw the background themselves. The others can also run with no desktop.
    match cover {
        _ if is("muffin") => Ok(desktop_of(Family::Cinnamon)),
        _ if is("gnome shell") || is("mutter") => Ok(desktop_of(Family::Gnome)),
        Some(_) if is("marco") => Ok(desktop_of(Family::Mate)),
        Some(_) if is("kwin") => Ok(desktop_of(Family::Plasma)),
        Some(_) if is("xfwm") => Ok(desktop_of(Family::Xfce)),
        _ if is_xwayland || is("wlroots") => {
            unseen("this display is XWayland's", "set WAYLAND_DISPLAY and XDG_CURRENT_DESKTOP as the session does")
        }
        Some(Cover::Opaque) => unseen(
            "a desktop that dendra cannot name covers the screen",
            "set XDG_CURRENT_DESKTOP to GNOME, KDE, XFCE, MATE or X-Cinnamon, or give -o and choose the picture by hand",
        ),
        _ => Ok(Some(Box::new(x11::RootWindow { may_be_hidden: cover.is_some() }))),
    }
}
