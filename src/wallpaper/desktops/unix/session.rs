//! What the environment says of the session. Under cron or a timer, most of its variables are missing.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Family {
    Cinnamon,
    Gnome,
    Mate,
    Plasma,
    Xfce,
    /// It draws a desktop of its own, which dendra cannot set.
    Other,
}

/// The names of each one's desktops and sessions. The first that fits is taken.
const NAMES: [(Family, &str); 6] = [
    (Family::Cinnamon, "cinnamon cinnamon2d"),
    (Family::Mate, "mate"),
    (Family::Gnome, "gnome unity budgie pantheon ubuntu pop zorin"),
    (Family::Plasma, "kde plasma plasma5 plasmax11 plasmawayland"),
    (Family::Xfce, "xfce xfce4 xubuntu"),
    (Family::Other, "lxqt lxde lubuntu deepin dde enlightenment cosmic ukui"),
];
/// Variables that hold a session's name, and those that only one desktop sets.
const SESSIONS: [&str; 3] = ["XDG_SESSION_DESKTOP", "DESKTOP_SESSION", "GDMSESSION"];
const MARKS: [(&str, Family); 2] = [("KDE_FULL_SESSION", Family::Plasma), ("MATE_DESKTOP_SESSION_ID", Family::Mate)];

pub(super) fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

/// By its variables. `XDG_CURRENT_DESKTOP` has the last word.
pub(super) fn family(variable: impl Fn(&str) -> Option<String>) -> Option<Family> {
    let first_of = |words: &[&str]| {
        NAMES.iter().find(|(_, known)| known.split(' ').any(|name| words.contains(&name))).map(|(family, _)| *family)
    };
    if let Some(names) = variable("XDG_CURRENT_DESKTOP") {
        return first_of(&Vec::from_iter(names.to_lowercase().split(':').map(|name| name.trim_start_matches("x-"))));
    }
    // A session is named as in `gnome-xorg`, or by its file, as in `/usr/share/xsessions/plasma`.
    let of_session = |name: String| first_of(&[name.to_lowercase().rsplit('/').next()?.split(['-', '.']).next()?]);
    let marked = || MARKS.iter().find(|(name, _)| variable(name).is_some()).map(|(_, family)| *family);
    SESSIONS.into_iter().filter_map(&variable).find_map(of_session).or_else(marked)
}

/// A warning, if GLib cannot find the session's bus. It then starts one of its own, which the desktop does not listen to.
pub(super) fn missing_bus() -> Option<String> {
    variable("DBUS_SESSION_BUS_ADDRESS").or_else(|| variable("XDG_RUNTIME_DIR")).is_none().then(|| {
        "DBUS_SESSION_BUS_ADDRESS is not set, so the desktop may not hear of the change; give it the session's value".into()
    })
}

#[cfg(test)]
mod tests {
    use super::Family::*;

    #[test]
    fn a_desktop_is_known_by_any_of_its_variables() {
        for (variables, family) in [
            ("XDG_CURRENT_DESKTOP=ubuntu:GNOME", Some(Gnome)),
            ("XDG_CURRENT_DESKTOP=X-Cinnamon DESKTOP_SESSION=gnome", Some(Cinnamon)),
            ("XDG_CURRENT_DESKTOP=i3 DESKTOP_SESSION=gnome", None),
            ("DESKTOP_SESSION=gnome", Some(Gnome)),
            ("DESKTOP_SESSION=ubuntu-xorg", Some(Gnome)),
            ("DESKTOP_SESSION=/usr/share/xsessions/plasma", Some(Plasma)),
            ("DESKTOP_SESSION=default GDMSESSION=xubuntu", Some(Xfce)),
            ("XDG_SESSION_DESKTOP=LXDE-pi", Some(Other)),
            ("DESKTOP_SESSION=default KDE_FULL_SESSION=true", Some(Plasma)),
            ("DESKTOP_SESSION=i3-with-shmlog", None),
        ] {
            let variable = |name: &str| {
                variables.split(' ').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('=')).map(str::to_owned)
            };
            assert_eq!(super::family(variable), family, "{variables}");
        }
    }
}
