//! From a scene to a picture on every monitor.
//!
//! A `plan` gives each `monitor` a scene and a part of it, `span` laying one over them all. `pictures` renders those as
//! the desktop takes them, one of the `desktops` shows them, and the `store` keeps them and what was there before.
//! A `schedule` does that now and then, and a `day` is for desktops that go through pictures by themselves.

pub(crate) mod day;
mod desktops;
pub(crate) mod monitor;
mod pictures;
pub(crate) mod plan;
pub(crate) mod schedule;
mod span;
mod store;

pub(crate) use desktops::monitors;

use crate::engine::Watcher;
use crate::{Error, Renderer, Result};
use desktops::Desktop;
use pictures::{Pictures, Takes};
use plan::Plan;
use store::Store;

/// Returns what to tell the user. The renderer is opened only if there is something to draw.
pub(crate) fn set(plan: &Plan, renderer: impl FnOnce() -> Result<Renderer>, watcher: Watcher<'_>) -> Result<String> {
    let (store, desktop) = (Store::open()?, desktops::find()?);
    let Some(desktop) = desktop.as_deref() else {
        let folder = store.folder_for_hand()?;
        Pictures::render(plan, Takes::Each, false, &folder, renderer, watcher)?;
        return Ok(format!(
            "XDG_CURRENT_DESKTOP names no desktop that dendra can set, so the pictures are in {}",
            folder.display()
        ));
    };
    let before = desktop.read(&plan.monitors)?;
    let folder = store.new_folder()?;
    let pictures =
        Pictures::render(plan, desktop.takes(), desktop.has_dark(&before), folder.path(), renderer, watcher)?;
    let earlier = store.remember(desktop, &before)?;
    let (folder, has_dark) = (folder.keep(), pictures.dark.is_some());
    if let Err(error) = desktop.show(&plan.monitors, &pictures) {
        let undone = if desktop.undo(&before).is_ok() { "the wallpaper is as it was, and " } else { "" };
        return Err(Error::output(format!("{error}; {undone}the pictures are in {}", folder.display())));
    }
    store.settle(desktop, &folder, desktop.read(&plan.monitors)?)?;
    let count = if plan.monitors.len() == 1 { "1 monitor".into() } else { format!("{} monitors", plan.monitors.len()) };
    let both = if has_dark { ", by day for its light style and by night for its dark" } else { "" };
    let news =
        format!("set the wallpaper of {} on {count}{both}; `dendra wallpaper --restore` undoes it", desktop.name());
    Ok(with_warning(news, desktop.warning(&earlier)))
}

/// Returns what to tell the user.
pub(crate) fn restore() -> Result<String> {
    let (store, desktop) = (Store::open()?, desktops::find()?);
    let none = || Error::input("dendra has set no wallpaper on this desktop, so there is none to restore");
    let desktop: &dyn Desktop = desktop.as_deref().ok_or_else(none)?;
    let now = desktop.read(&monitors().unwrap_or_default())?;
    let earlier = store.earlier(desktop, &now)?.ok_or_else(none)?;
    desktop.restore(&earlier)?;
    store.forget(desktop)?;
    let news = with_warning(format!("restored the earlier wallpaper of {}", desktop.name()), desktop.warning(&earlier));
    Ok(with_warning(news, schedule::reminder()))
}

/// Held for as long as a live wallpaper runs, so that a display has only one.
#[cfg(all(feature = "viewer", unix, not(target_os = "macos")))]
pub(crate) fn claim_live() -> Result<std::fs::File> {
    let display = ["WAYLAND_DISPLAY", "DISPLAY"].map(|name| std::env::var(name).unwrap_or_default()).concat();
    let name = format!("live-{:08x}", crc32fast::hash(display.as_bytes()));
    store::lock(&store::home()?, &name, "another live wallpaper runs on this display; end that first")
}

pub(crate) fn no_live(cause: &str) -> Error {
    Error::device(format!(
        "--live needs X11 or a Wayland compositor with layers, and {cause}; `dendra wallpaper --every 30m` works on any desktop"
    ))
}

fn with_warning(news: String, warning: Option<String>) -> String {
    warning.into_iter().fold(news, |news, warning| format!("{news}\nwarning: {warning}"))
}
