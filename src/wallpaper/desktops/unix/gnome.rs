//! GNOME and its kin, through `gsettings`. They take one picture, which can span the monitors.

use super::{session, uri};
use crate::wallpaper::desktops::desktop::{Desktop, Settings};
use crate::wallpaper::desktops::program::run;
use crate::wallpaper::monitor::Monitor;
use crate::wallpaper::pictures::{Pictures, Takes};
use crate::{Error, Result};
use std::process::Command;

const LIGHT: &str = "picture-uri";
const DARK: &str = "picture-uri-dark";
/// MATE takes a path.
const FILE: &str = "picture-filename";
const FIT: &str = "picture-options";

pub(super) struct Gsettings {
    name: &'static str,
    schema: &'static str,
}

pub(super) const GNOME: Gsettings = Gsettings { name: "GNOME", schema: "org.gnome.desktop.background" };
pub(super) const CINNAMON: Gsettings = Gsettings { name: "Cinnamon", schema: "org.cinnamon.desktop.background" };
pub(super) const MATE: Gsettings = Gsettings { name: "MATE", schema: "org.mate.background" };

impl Gsettings {
    fn ask(&self, verb: &str, words: &[&str]) -> Result<String> {
        // In another locale it prints `?` for letters that it cannot spell.
        run(Command::new("gsettings").env("LC_ALL", "C.UTF-8").args([verb, self.schema]).args(words))
    }
}

/// A string in GVariant's text, so that it can be compared with what comes back.
fn as_glib_prints(text: &str) -> String {
    let quote = if text.contains('\'') { '"' } else { '\'' };
    format!("{quote}{}{quote}", text.replace('\\', r"\\").replace(quote, &format!("\\{quote}")))
}

impl Desktop for Gsettings {
    fn name(&self) -> &'static str {
        self.name
    }

    fn takes(&self) -> Takes {
        Takes::One
    }

    fn has_dark(&self, now: &Settings) -> bool {
        now.contains_key(DARK)
    }

    fn warning(&self, _: &Settings) -> Option<String> {
        session::missing_bus()
    }

    fn read(&self, _: &[Monitor]) -> Result<Settings> {
        let keys = self.ask("list-keys", &[])?;
        let keys = keys.lines().filter(|key| [LIGHT, DARK, FILE, FIT].contains(key));
        keys.map(|key| Ok((key.to_owned(), Some(self.ask("get", &[key])?)))).collect()
    }

    fn show(&self, monitors: &[Monitor], pictures: &Pictures) -> Result<()> {
        let mut settings = self.read(monitors)?;
        for (key, value) in &mut settings {
            let text = match key.as_str() {
                FIT if monitors.len() > 1 => "spanned".into(),
                FIT => "zoom".into(),
                DARK => uri::of(&pictures.dark.as_ref().unwrap_or(&pictures.light)[0]),
                FILE => pictures.light[0].to_string_lossy().into_owned(),
                _ => uri::of(&pictures.light[0]),
            };
            *value = Some(as_glib_prints(&text));
        }
        self.restore(&settings)
    }

    fn restore(&self, settings: &Settings) -> Result<()> {
        for (key, value) in settings.iter().filter_map(|(key, value)| Some((key, value.as_ref()?))) {
            // With no session to write to, it only warns.
            if self.ask("set", &[key, value]).and_then(|_| self.ask("get", &[key]))? != *value {
                return Err(Error::output(format!(
                    "`gsettings` did not keep {key}; run dendra within the desktop's session"
                )));
            }
        }
        Ok(())
    }
}
