//! Text on the system's clipboard, everywhere but on Wayland, where egui-winit reaches it by itself.
//!
//! egui-winit's feature `clipboard` would do this too, but it brings in image codecs that take 7% of a build.

use egui::{Event, OutputCommand};
use winit::event::{MouseButton, WindowEvent};
use winit::keyboard::{Key, ModifiersState, NamedKey};
use winit::raw_window_handle::{HasDisplayHandle, RawDisplayHandle};

/// With no clipboard to reach, text is still copied and pasted within the window.
pub(super) struct Clipboard(Option<arboard::Clipboard>);

impl Clipboard {
    pub fn of(window: &winit::window::Window) -> Self {
        let display = window.display_handle().map(|handle| handle.as_raw());
        Self(if matches!(display, Ok(RawDisplayHandle::Wayland(_))) { None } else { arboard::Clipboard::new().ok() })
    }

    /// Gives egui the system's text, before it hears an event that may paste.
    pub fn offer(&mut self, egui: &mut egui_winit::State, event: &WindowEvent, modifiers: ModifiersState) {
        let Some(system) = &mut self.0 else { return };
        match event {
            WindowEvent::KeyboardInput { event: key, .. } if key.state.is_pressed() => {
                let is_shortcut = modifiers.intersects(ModifiersState::CONTROL | ModifiersState::SUPER);
                let may_paste = match key.logical_key {
                    Key::Character(_) => is_shortcut,
                    ref named => matches!(named, Key::Named(NamedKey::Insert | NamedKey::Paste)),
                };
                if may_paste && egui.egui_ctx().egui_wants_keyboard_input() {
                    egui.set_clipboard_text(system.get_text().unwrap_or_default());
                }
            }
            WindowEvent::MouseInput { button: MouseButton::Middle, state, .. } if state.is_pressed() => {
                let context = egui.egui_ctx();
                let place = context.pointer_latest_pos().filter(|_| context.is_pointer_over_egui());
                let paste = place.and_then(|pos| Some(Event::MiddleClickPaste { pos, text: primary::get(system)? }));
                egui.egui_input_mut().events.extend(paste);
            }
            _ => {}
        }
    }

    /// Hands on what a frame of egui copied or selected.
    pub fn take(&mut self, commands: &[OutputCommand]) {
        let Some(system) = &mut self.0 else { return };
        for command in commands {
            match command {
                OutputCommand::CopyText(text) => drop(system.set_text(text)),
                OutputCommand::TextSelectionSettled(text) => primary::set(system, text),
                _ => {}
            }
        }
    }
}

/// X11's primary selection: whatever text is selected, which the middle button pastes.
#[cfg(all(unix, not(target_os = "macos")))]
mod primary {
    use arboard::{Clipboard, GetExtLinux, LinuxClipboardKind::Primary, SetExtLinux};

    pub fn get(system: &mut Clipboard) -> Option<String> {
        system.get().clipboard(Primary).text().ok()
    }

    pub fn set(system: &mut Clipboard, text: &str) {
        drop(system.set().clipboard(Primary).text(text));
    }
}

#[cfg(not(all(unix, not(target_os = "macos"))))]
mod primary {
    pub fn get(_: &mut arboard::Clipboard) -> Option<String> {
        None
    }

    pub fn set(_: &mut arboard::Clipboard, _: &str) {}
}
