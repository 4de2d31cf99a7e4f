//! The window itself: opening it, and sorting its events between the panel and the picture.

use super::clipboard::Clipboard;
use super::input::{self, Action, Hands};
use super::layer::Overlay;
use super::panel::theme;
use crate::schema::size::Size;
use crate::{Error, Result};
use glam::DVec2;
use std::sync::Arc;
use std::time::Duration;
use winit::dpi::{LogicalSize, PhysicalSize};
use winit::event::{TouchPhase, WindowEvent};
use winit::event_loop::ActiveEventLoop;
use winit::keyboard::{Key, ModifiersState, NamedKey};
use winit::window::{Fullscreen, Theme};

const DEFAULT_SIZE: LogicalSize<f64> = LogicalSize::new(1280.0, 720.0);

/// What an event came to.
#[derive(Default)]
pub(super) struct Response {
    pub actions: Vec<Action>,
    /// Whether the panel may look different now.
    pub repaint: bool,
}

pub(super) struct Window {
    pub handle: Arc<winit::window::Window>,
    egui: egui_winit::State,
    clipboard: Clipboard,
    hands: Hands,
    modifiers: ModifiersState,
    /// In physical pixels.
    pointer: DVec2,
    /// Cache from events, since asking the display for it is a round trip.
    size: DVec2,
    /// The pixels on the right that the panel takes from the picture.
    pub covered: u32,
    title: String,
    /// The last layout, and its pixels to a point.
    drawn: (Vec<egui::epaint::ClippedShape>, f32),
    /// Whether egui has yet to see a click or key that may move the focus into or out of a text field.
    pub focus_in_doubt: bool,
}

impl Window {
    /// A size that was asked for is shrunk to the monitor, and keeps its shape.
    pub fn open(events: &ActiveEventLoop, size: Option<Size>) -> Result<Self> {
        let monitor = events.primary_monitor().or_else(|| events.available_monitors().next());
        let room = monitor.map(|monitor| monitor.size()).filter(|room| room.width > 1 && room.height > 1);
        let room = room.unwrap_or(PhysicalSize::new(3840, 2160)).cast::<f64>();
        let attributes = winit::window::Window::default_attributes().with_title("dendra").with_theme(Some(Theme::Dark));
        let attributes = match size {
            Some(size) => {
                let fit = (room.width / f64::from(size.width)).min(room.height / f64::from(size.height));
                let Size { width, height } = size.scaled(fit.min(1.0));
                attributes.with_inner_size(PhysicalSize::new(width, height))
            }
            None => attributes.with_inner_size(DEFAULT_SIZE),
        };
        let handle = Arc::new(events.create_window(attributes).map_err(|error| {
            Error::device(format!("no window could be opened ({error}); `dendra render` draws a picture without one"))
        })?);
        let size = DVec2::new(handle.inner_size().width.into(), handle.inner_size().height.into());
        let (egui, hands, modifiers) = (new_egui(&handle), Hands::default(), ModifiersState::empty());
        let (clipboard, pointer, title, drawn) =
            (Clipboard::of(&handle), size / 2.0, String::new(), Default::default());
        Ok(Self {
            handle,
            egui,
            clipboard,
            hands,
            modifiers,
            pointer,
            size,
            covered: 0,
            title,
            drawn,
            focus_in_doubt: false,
        })
    }

    /// Makes egui send its textures again, for a new device. What is unfolded or scrolled stays so.
    pub fn reset_egui(&mut self) {
        let kept = self.egui.egui_ctx().data(Clone::clone);
        (self.egui, self.drawn) = (new_egui(&self.handle), Default::default());
        self.egui.egui_ctx().data_mut(|data| *data = kept);
    }

    pub fn set_title(&mut self, title: String) {
        if title != self.title {
            self.handle.set_title(&title);
            self.title = title;
        }
    }

    pub fn is_full_screen(&self) -> bool {
        self.handle.fullscreen().is_some()
    }

    pub fn set_full_screen(&self, on: bool) {
        self.handle.set_fullscreen(on.then_some(Fullscreen::Borderless(None)));
    }

    /// Covers the monitor and hides the pointer.
    pub fn take_screen(&self) {
        self.set_full_screen(true);
        // With no window manager, nothing else would size it.
        if let Some(monitor) = self.handle.current_monitor() {
            let _ = self.handle.request_inner_size(monitor.size());
        }
        self.handle.set_cursor_visible(false);
    }

    /// If a field has the focus, queues the key that ends its editing. Returns whether one has.
    pub fn press_enter_in_field(&mut self) -> bool {
        let is_typing = self.egui.egui_ctx().text_edit_focused();
        let (key, modifiers) = (egui::Key::Enter, egui::Modifiers::NONE);
        let enter = |pressed: bool| egui::Event::Key { key, physical_key: None, pressed, repeat: false, modifiers };
        self.egui.egui_input_mut().events.extend([true, false].map(enter).into_iter().filter(|_| is_typing));
        is_typing
    }

    pub fn copy(&mut self, text: String) {
        self.clipboard.take(&[egui::OutputCommand::CopyText(text.clone())]);
        self.egui.set_clipboard_text(text);
    }

    /// Lays out the panel. Also returns how soon it wants to be laid out again.
    pub fn overlay(&mut self, mut show: impl FnMut(&egui::Context)) -> (Overlay, Duration) {
        let (input, context) = (self.egui.take_egui_input(&self.handle), self.egui.egui_ctx().clone());
        let output = context.run_ui(input, |ui| show(ui.ctx()));
        self.clipboard.take(&output.platform_output.commands);
        self.egui.handle_platform_output(&self.handle, output.platform_output);
        let delay = output.viewport_output.values().map(|viewport| viewport.repaint_delay).min();
        let (layout, pixels_per_point) = ((output.shapes, output.pixels_per_point), output.pixels_per_point);
        let changed = layout != self.drawn || !output.textures_delta.is_empty();
        let shapes = changed.then(|| context.tessellate(layout.0.clone(), pixels_per_point));
        (self.drawn, self.focus_in_doubt) = (layout, false);
        (Overlay { shapes, textures: output.textures_delta, pixels_per_point }, delay.unwrap_or(Duration::MAX))
    }

    fn place(&self, pixel: DVec2) -> DVec2 {
        input::place(pixel, self.size - DVec2::X * f64::from(self.covered))
    }

    fn is_on_panel(&self, pixel: DVec2) -> bool {
        let context = self.egui.egui_ctx();
        let point = pixel / f64::from(egui_winit::pixels_per_point(context, &self.handle));
        let layer = context.layer_id_at(egui::pos2(point.x as f32, point.y as f32));
        layer.is_some_and(|layer| layer.order != egui::Order::Background)
    }

    /// Events that only the picture cares about do not repaint the panel: the next picture will.
    pub fn respond(&mut self, event: &WindowEvent) -> Response {
        let on_picture = self.hands.is_dragging() || !self.is_on_panel(self.pointer);
        let only = |action: Option<Action>| Response { actions: action.into_iter().collect(), repaint: false };
        let mut actions = Vec::new();
        match event {
            WindowEvent::KeyboardInput { event: key, .. } if !key.state.is_pressed() => {
                let way = input::way_of(&input::in_latin(&key.logical_key, key.physical_key, self.modifiers));
                actions.extend(way.map(|way| Action::Thrust(way, false)));
            }
            WindowEvent::KeyboardInput { event: key, is_synthetic: false, .. } => {
                let (context, latin) =
                    (self.egui.egui_ctx(), input::in_latin(&key.logical_key, key.physical_key, self.modifiers));
                let typing = context.egui_wants_keyboard_input();
                let way = input::way_of(&latin).filter(|_| (self.modifiers - ModifiersState::SHIFT).is_empty());
                let action = input::key_action(&latin, self.modifiers)
                    .or(way.map(|way| Action::Thrust(way, true)))
                    .filter(|action| !typing || action.interrupts_typing(self.modifiers))
                    .filter(|action| *action != Action::Dismiss || !context.any_popup_open());
                if let Some(action) = action {
                    return only((!key.repeat || action.repeats()).then_some(action));
                }
            }
            WindowEvent::MouseWheel { delta, .. } if on_picture => return only(self.hands.wheel(*delta, self.size.y)),
            WindowEvent::PinchGesture { delta, .. } if on_picture => return only(self.hands.pinch(delta.exp())),
            WindowEvent::CursorMoved { position, .. } => {
                self.pointer = DVec2::new(position.x, position.y);
                let action = self.hands.move_to(self.place(self.pointer));
                if self.hands.is_dragging() {
                    return only(action);
                }
                if on_picture && !self.is_on_panel(self.pointer) && !self.egui.is_any_pointer_button_down() {
                    // egui needs only the latest of a run of moves, which would otherwise pile up between frames.
                    self.egui.egui_input_mut().events.pop_if(|event| matches!(event, egui::Event::PointerMoved(_)));
                    let _ = self.egui.on_window_event(&self.handle, event);
                    return only(Some(Action::Point(self.place(self.pointer))));
                }
            }
            WindowEvent::MouseInput { state, button, .. } if !state.is_pressed() => self.hands.release(*button),
            WindowEvent::MouseInput { button, .. } if on_picture => self.hands.press(*button, self.modifiers),
            WindowEvent::Touch(touch) => {
                let pixel = DVec2::new(touch.location.x, touch.location.y);
                if touch.phase != TouchPhase::Started || !self.is_on_panel(pixel) {
                    actions = self.hands.touch(touch.id, touch.phase, self.place(pixel));
                }
            }
            WindowEvent::ModifiersChanged(modifiers) => self.modifiers = modifiers.state(),
            WindowEvent::Focused(false) => self.hands.let_go(),
            WindowEvent::Resized(size) => self.size = DVec2::new(size.width.into(), size.height.into()),
            _ => {}
        }
        self.focus_in_doubt |= match event {
            WindowEvent::KeyboardInput { event: key, .. } => {
                matches!(key.logical_key, Key::Named(NamedKey::Tab | NamedKey::Enter | NamedKey::Escape))
            }
            event => matches!(event, WindowEvent::MouseInput { .. }),
        };
        self.clipboard.offer(&mut self.egui, event, self.modifiers);
        Response { actions, repaint: self.egui.on_window_event(&self.handle, event).repaint }
    }
}

fn new_egui(window: &winit::window::Window) -> egui_winit::State {
    let context = egui::Context::default();
    theme::apply(&context);
    egui_winit::State::new(context, egui::ViewportId::ROOT, window, Some(window.scale_factor() as f32), None, None)
}
