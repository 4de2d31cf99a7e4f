//! Pictures that move in windows that are not dendra's own to manage: a live wallpaper, and XScreenSaver's.
//!
//! A [`Host`] gives *panes*, one for each monitor, and says which are covered. An [`easel::Easel`] draws in each.

mod easel;
mod power;
mod saver;
mod wallpaper;
mod wayland;
mod x11;

pub(super) use saver::run as run_saver;
pub(crate) use wallpaper::Live;

use crate::Result;
use crate::schema::size::Size;
use std::any::Any;
use std::sync::Arc;
use wgpu::rwh::{self, DisplayHandle, HandleError, RawDisplayHandle, RawWindowHandle, WindowHandle};

#[derive(Debug)]
struct Pane {
    display: RawDisplayHandle,
    window: RawWindowHandle,
    size: Size,
    /// The connection and the window that the handles point to.
    _owners: Box<dyn Any + Send + Sync>,
}

// SAFETY: the handles point into libxcb or libwayland, which any thread may use.
unsafe impl Send for Pane {}
// SAFETY: as above.
unsafe impl Sync for Pane {}

impl rwh::HasDisplayHandle for Pane {
    fn display_handle(&self) -> std::result::Result<DisplayHandle<'_>, HandleError> {
        // SAFETY: `_owners` keeps the connection open.
        Ok(unsafe { DisplayHandle::borrow_raw(self.display) })
    }
}

impl rwh::HasWindowHandle for Pane {
    fn window_handle(&self) -> std::result::Result<WindowHandle<'_>, HandleError> {
        // SAFETY: `_owners` keeps a Wayland surface alive, and an X window is only a number.
        Ok(unsafe { WindowHandle::borrow_raw(self.window) })
    }
}

/// From the least to the most that must be done about it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum News {
    None,
    /// A pane has lost its pixels.
    Exposed,
    /// The panes no longer fit the monitors, so a new host must be opened.
    Rearranged,
    Closed,
}

trait Host {
    fn panes(&self) -> &[Arc<Pane>];

    /// Takes the events that have come, and does not wait.
    fn listen(&mut self) -> Result<News>;

    /// Whether a frame would go unseen.
    fn is_covered(&self, pane: usize) -> bool;

    /// Comes just before a frame is presented.
    fn presenting(&mut self, _pane: usize) {}
}
