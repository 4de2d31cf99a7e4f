//! The window: fly through a scene, edit it and export it.
//!
//! Input becomes an [`input::Action`], which changes the [`session::Session`]. The [`schedule::Schedule`] turns the
//! session's view into drafts and then one settled picture, the [`worker::Worker`] draws them on its own thread, and
//! the [`screen::Screen`] shows the newest under the panel. Input, camera, undo and scheduling need no display.

mod actions;
mod alarm;
mod ambient;
mod app;
mod canvas;
mod clipboard;
mod command_line;
mod compositor;
mod fade;
mod helm;
mod history;
mod input;
mod layer;
#[cfg(all(unix, not(target_os = "macos")))]
mod live;
mod output;
mod panel;
mod pose;
mod poster;
mod schedule;
mod screen;
mod session;
mod shader_cache;
mod source;
mod thumbnails;
mod turns;
mod variation;
mod warmer;
mod window;
mod wings;
mod worker;

#[cfg(all(unix, not(target_os = "macos")))]
pub(crate) use live::Live;
pub(crate) use source::Origin;

use crate::{Error, Options, Result, Scene};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use winit::event_loop::EventLoop;

/// Rouses the event loop from another thread. News travels in each thread's own channel, so it ends with its sender.
type Wake = Arc<dyn Fn() + Send + Sync>;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// What the window opens with.
pub(crate) struct Launch {
    pub origin: Origin,
    /// Applies the command line's flags to the scene: at the start, and each time its file is read again.
    pub flags: Box<dyn Fn(Scene) -> Result<Scene>>,
    /// Whether the window opens at the picture's size.
    pub sized: bool,
    /// Whether it runs by itself, full screen, and if so whether it goes on to other presets.
    pub ambient: Option<bool>,
    /// Another program's X window, which takes the place of its own.
    pub host_window: Option<u32>,
    pub options: Options,
    /// Says something on the terminal.
    pub note: fn(&str),
}

/// Shows the window until it is closed.
pub(crate) fn run(launch: Launch) -> Result<()> {
    let scene = (launch.flags)(Scene(launch.origin.base.clone()))?;
    if let Some(window) = launch.host_window {
        #[cfg(all(unix, not(target_os = "macos")))]
        return live::run_saver(launch, scene.0, window);
        #[cfg(not(all(unix, not(target_os = "macos"))))]
        return Err(Error::input(format!("--window-id {window:#x} is for X11; drop it")));
    }
    let builder = &mut EventLoop::builder();
    // The menu's Quit ends the program with no event. Without the menu, Cmd+Q arrives as a key.
    #[cfg(target_os = "macos")]
    winit::platform::macos::EventLoopBuilderExtMacOS::with_default_menu(builder, false);
    let events = builder.build().map_err(|_| no_display())?;
    let proxy = events.create_proxy();
    // Once the loop has ended there is no one to rouse.
    let wake: Wake = Arc::new(move || _ = proxy.send_event(()));
    let on_interrupt = wake.clone();
    // A first Ctrl-C lets an export remove its unfinished file. With no handler, Ctrl-C still ends the program.
    let _ = ctrlc::set_handler(move || {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(1);
        }
        on_interrupt();
    });
    let mut app = app::App::new(launch, scene.0, wake);
    let outcome = events.run_app(&mut app);
    app.failure.take().map_or(Ok(()), Err)?;
    outcome.map_err(|error| Error::device(format!("the connection to the display broke ({error}); start dendra again")))
}

fn no_display() -> Error {
    let named = ["WAYLAND_DISPLAY", "DISPLAY"].into_iter().find_map(|name| {
        let value = std::env::var(name).ok().filter(|value| !value.is_empty())?;
        Some(format!("the display {name}={value} cannot be opened"))
    });
    let cause = named.unwrap_or_else(|| "there is no display to open a window on".into());
    Error::device(format!("{cause}; `dendra render -o tree.png` draws a picture without one"))
}
