//! Linux and the BSDs: which desktop this session is.

mod gnome;
mod plasma;
mod uri;
mod wayland;
mod wlroots;
mod x11;
mod xfce;

use super::desktop::Desktop;
use crate::wallpaper::monitor::Monitor;

/// These draw a desktop of their own over X's root window, so setting that would show nothing.
const OWN_DESKTOPS: [&str; 8] = ["mate", "lxqt", "lxde", "deepin", "dde", "enlightenment", "cosmic", "ukui"];

fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

pub(super) fn find_monitors() -> Result<Vec<Monitor>, String> {
    match (variable("WAYLAND_DISPLAY"), variable("DISPLAY")) {
        (Some(_), _) => wayland::survey().map(|survey| survey.monitors),
        (_, Some(_)) => x11::monitors().map_err(|error| error.to_string()),
        _ => Err("there is no display".into()),
    }
}

pub(super) fn find_desktop() -> Option<Box<dyn Desktop>> {
    let names = variable("XDG_CURRENT_DESKTOP").unwrap_or_default().to_lowercase();
    let is = |known: &[&str]| names.split(':').any(|name| known.contains(&name.trim_start_matches("x-")));
    Some(match () {
        _ if is(&["cinnamon"]) => Box::new(gnome::CINNAMON),
        _ if is(&["gnome", "unity", "budgie", "pantheon"]) => Box::new(gnome::GNOME),
        _ if is(&["kde"]) => Box::new(plasma::Plasma),
        _ if is(&["xfce"]) => Box::new(xfce::Xfce),
        _ if is(&OWN_DESKTOPS) => return None,
        _ if variable("WAYLAND_DISPLAY").is_some() => {
            wayland::survey().ok()?.has_layers.then(|| Box::new(wlroots::Swaybg))?
        }
        _ => variable("DISPLAY").map(|_| Box::new(x11::RootWindow))?,
    })
}
