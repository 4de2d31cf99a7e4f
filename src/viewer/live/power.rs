//! Whether the system says that nobody is looking, or that power is short.

use std::path::Path;
use std::process::{Command, Stdio};

const SUPPLIES: &str = "/sys/class/power_supply";

/// A mouse's battery does not count.
fn is_on_battery(supplies: &Path) -> bool {
    supplies.read_dir().into_iter().flatten().flatten().any(|supply| {
        let says = |file: &str, word: &str| {
            std::fs::read_to_string(supply.path().join(file)).is_ok_and(|text| text.trim() == word)
        };
        says("type", "Battery") && says("status", "Discharging") && !says("scope", "Device")
    })
}

/// By logind, which most lockers tell. A session on another console is not active.
fn is_locked() -> bool {
    let session = std::env::var("XDG_SESSION_ID").unwrap_or_else(|_| "auto".into());
    let mut command = Command::new("loginctl");
    command.args(["show-session", "--property=LockedHint", "--property=Active", "--", &session]).stdin(Stdio::null());
    let is_away = |line: &str| ["LockedHint=yes", "Active=no"].contains(&line);
    command.output().is_ok_and(|output| String::from_utf8_lossy(&output.stdout).lines().any(is_away))
}

/// Why to stop drawing, if there is a reason.
pub(super) fn reason_to_rest() -> Option<&'static str> {
    is_on_battery(SUPPLIES.as_ref()).then_some("on battery").or_else(|| is_locked().then_some("locked"))
}

#[test]
fn only_the_computers_own_battery_counts_and_only_while_it_drains() {
    let folder = tempfile::tempdir().unwrap();
    let supply = |name: &str, words: [&str; 3]| {
        std::fs::create_dir_all(folder.path().join(name)).unwrap();
        for (file, word) in ["type", "status", "scope"].iter().zip(words) {
            std::fs::write(folder.path().join(name).join(file), format!("{word}\n")).unwrap();
        }
        is_on_battery(folder.path())
    };
    assert!(!supply("mouse", ["Battery", "Discharging", "Device"]) && !supply("BAT0", ["Battery", "Not charging", ""]));
    assert!(supply("BAT0", ["Battery", "Discharging", ""]));
}
