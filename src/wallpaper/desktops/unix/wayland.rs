//! What a Wayland compositor says of its monitors.

use crate::schema::size::Size;
use crate::wallpaper::monitor::Monitor;
use glam::{DVec2, IVec2};
use smithay_client_toolkit::output::{OutputHandler, OutputInfo, OutputState};
use smithay_client_toolkit::reexports::client::globals::registry_queue_init;
use smithay_client_toolkit::reexports::client::protocol::wl_output::{Transform, WlOutput};
use smithay_client_toolkit::reexports::client::{Connection, QueueHandle};
use smithay_client_toolkit::registry::{ProvidesRegistryState, RegistryState};
use smithay_client_toolkit::{delegate_output, delegate_registry, registry_handlers};

pub(super) struct Survey {
    pub monitors: Vec<Monitor>,
    /// Whether a program can draw the background, as on wlroots.
    pub has_layers: bool,
}

struct Listener {
    registry: RegistryState,
    outputs: OutputState,
}

impl OutputHandler for Listener {
    fn output_state(&mut self) -> &mut OutputState {
        &mut self.outputs
    }

    fn new_output(&mut self, _: &Connection, _: &QueueHandle<Self>, _: WlOutput) {}

    fn update_output(&mut self, _: &Connection, _: &QueueHandle<Self>, _: WlOutput) {}

    fn output_destroyed(&mut self, _: &Connection, _: &QueueHandle<Self>, _: WlOutput) {}
}

impl ProvidesRegistryState for Listener {
    fn registry(&mut self) -> &mut RegistryState {
        &mut self.registry
    }

    registry_handlers!(OutputState);
}

delegate_output!(Listener);
delegate_registry!(Listener);

fn monitor(info: OutputInfo) -> Option<Monitor> {
    let pair = |pair: (i32, i32)| IVec2::from(pair).as_dvec2();
    let mode = pair(info.modes.iter().find(|mode| mode.current)?.dimensions);
    let is_turned =
        matches!(info.transform, Transform::_90 | Transform::_270 | Transform::Flipped90 | Transform::Flipped270);
    let pixels = if is_turned { DVec2::new(mode.y, mode.x) } else { mode };
    let extent = info.logical_size.map_or(pixels / f64::from(info.scale_factor.max(1)), pair);
    let (size, corner) =
        (Size::new(pixels.x as u32, pixels.y as u32), pair(info.logical_position.unwrap_or(info.location)));
    Some(
        Monitor { extent, ..Monitor::new(info.name.unwrap_or_default(), size, corner) }
            .measuring(pair(info.physical_size)),
    )
}

pub(super) fn survey() -> Result<Survey, String> {
    let ask = || -> Result<Survey, Box<dyn std::error::Error>> {
        let (globals, mut queue) = registry_queue_init::<Listener>(&Connection::connect_to_env()?)?;
        let mut listener =
            Listener { registry: RegistryState::new(&globals), outputs: OutputState::new(&globals, &queue.handle()) };
        queue.roundtrip(&mut listener).and_then(|_| queue.roundtrip(&mut listener))?;
        let monitors =
            listener.outputs.outputs().filter_map(|output| monitor(listener.outputs.info(&output)?)).collect();
        let has_layers =
            globals.contents().with_list(|all| all.iter().any(|global| global.interface == "zwlr_layer_shell_v1"));
        Ok(Survey { monitors, has_layers })
    };
    ask().map_err(|error| format!("Wayland's display cannot be asked ({error})"))
}
