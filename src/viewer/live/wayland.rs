//! Panes on a compositor with wlroots' layers. It gives leave for each frame, and withholds that from a pane that is out of sight.

use super::{Host, News, Pane};
use crate::wallpaper::monitor::Monitor;
use crate::{Error, Result};
use smithay_client_toolkit::reexports::client::backend::WaylandError;
use smithay_client_toolkit::reexports::client::globals::{GlobalListContents, registry_queue_init};
use smithay_client_toolkit::reexports::client::protocol::{
    wl_callback, wl_compositor, wl_output, wl_region, wl_registry, wl_surface,
};
use smithay_client_toolkit::reexports::client::{Connection, Dispatch, EventQueue, Proxy, QueueHandle, delegate_noop};
use smithay_client_toolkit::reexports::protocols::wp::viewporter::client::{wp_viewport, wp_viewporter};
use smithay_client_toolkit::reexports::protocols_wlr::layer_shell::v1::client::zwlr_layer_shell_v1::{
    Layer, ZwlrLayerShellV1,
};
use smithay_client_toolkit::reexports::protocols_wlr::layer_shell::v1::client::zwlr_layer_surface_v1::{
    self, Anchor, ZwlrLayerSurfaceV1,
};
use std::ptr::NonNull;
use std::sync::Arc;
use wgpu::rwh::{WaylandDisplayHandle, WaylandWindowHandle};

type Outcome<T> = std::result::Result<T, Box<dyn std::error::Error>>;

struct State {
    news: News,
    /// Each output, with its name.
    outputs: Vec<(wl_output::WlOutput, String)>,
    /// For each pane: its size in the compositor's units, and whether it waits for leave to draw.
    panes: Vec<(Option<[u32; 2]>, bool)>,
}

pub(super) struct Layers {
    panes: Vec<Arc<Pane>>,
    surfaces: Vec<wl_surface::WlSurface>,
    state: State,
    queue: EventQueue<State>,
}

impl Dispatch<wl_registry::WlRegistry, GlobalListContents> for State {
    fn event(
        state: &mut Self,
        _: &wl_registry::WlRegistry,
        event: wl_registry::Event,
        _: &GlobalListContents,
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        if matches!(event, wl_registry::Event::Global { interface, .. } if interface == "wl_output") {
            state.news = News::Rearranged;
        }
    }
}

impl Dispatch<wl_output::WlOutput, usize> for State {
    fn event(
        state: &mut Self,
        _: &wl_output::WlOutput,
        event: wl_output::Event,
        place: &usize,
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        if let wl_output::Event::Name { name } = event {
            state.outputs[*place].1 = name;
        }
    }
}

impl Dispatch<ZwlrLayerSurfaceV1, usize> for State {
    fn event(
        state: &mut Self,
        layer: &ZwlrLayerSurfaceV1,
        event: zwlr_layer_surface_v1::Event,
        place: &usize,
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        let is_same = match event {
            zwlr_layer_surface_v1::Event::Configure { serial, width, height } => {
                layer.ack_configure(serial);
                *state.panes[*place].0.get_or_insert([width, height]) == [width, height]
            }
            _ => false,
        };
        state.news = if is_same { state.news } else { News::Rearranged };
    }
}

impl Dispatch<wl_callback::WlCallback, usize> for State {
    fn event(
        state: &mut Self,
        _: &wl_callback::WlCallback,
        _: wl_callback::Event,
        place: &usize,
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        state.panes[*place].1 = false;
    }
}

delegate_noop!(State: wl_compositor::WlCompositor);
delegate_noop!(State: wl_region::WlRegion);
delegate_noop!(State: ZwlrLayerShellV1);
delegate_noop!(State: wp_viewporter::WpViewporter);
delegate_noop!(State: wp_viewport::WpViewport);
delegate_noop!(State: ignore wl_surface::WlSurface);

impl Layers {
    /// Each pane lies over any still wallpaper and under the windows, has its monitor's real pixels, and takes no input.
    pub fn open() -> Outcome<(Self, Vec<Monitor>)> {
        let connection = Connection::connect_to_env()?;
        let (globals, mut queue) = registry_queue_init::<State>(&connection)?;
        let own = &queue.handle();
        let shell: ZwlrLayerShellV1 = globals.bind(own, 1..=4, ()).map_err(|_| "this compositor has no layer shell")?;
        let compositor: wl_compositor::WlCompositor = globals.bind(own, 1..=4, ())?;
        let scaler: wp_viewporter::WpViewporter =
            globals.bind(own, 1..=1, ()).map_err(|_| "this compositor has no viewporter")?;
        let outputs =
            globals.contents().clone_list().into_iter().filter(|global| global.interface == "wl_output").enumerate();
        let outputs = outputs.map(|(place, global)| {
            (globals.registry().bind(global.name, global.version.min(4), own, place), String::new())
        });
        let mut state = State { news: News::None, outputs: outputs.collect(), panes: Vec::new() };
        queue.roundtrip(&mut state)?;

        // With every monitor unplugged there are no panes, until one comes back.
        let (monitors, mut panes, mut surfaces) =
            (crate::wallpaper::monitors().unwrap_or_default(), Vec::new(), Vec::new());
        for (place, monitor) in monitors.iter().enumerate() {
            let output = state.outputs.iter().find(|(_, name)| *name == monitor.name).or(state.outputs.get(place));
            let surface = compositor.create_surface(own, ());
            let layer = shell.get_layer_surface(
                &surface,
                output.map(|(output, _)| output),
                Layer::Bottom,
                "dendra".into(),
                own,
                place,
            );
            layer.set_anchor(Anchor::all());
            layer.set_exclusive_zone(-1);
            surface.set_input_region(Some(&compositor.create_region(own, ())));
            surface.commit();
            scaler.get_viewport(&surface, own, ()).set_destination(monitor.extent.x as i32, monitor.extent.y as i32);
            state.panes.push((None, false));
            let display =
                WaylandDisplayHandle::new(NonNull::new(connection.backend().display_ptr().cast()).ok_or("no display")?);
            let window = WaylandWindowHandle::new(NonNull::new(surface.id().as_ptr().cast()).ok_or("no surface")?);
            let _owners = Box::new((connection.clone(), surface.clone()));
            panes.push(Arc::new(Pane { display: display.into(), window: window.into(), size: monitor.size, _owners }));
            surfaces.push(surface);
        }
        while state.news == News::None && state.panes.iter().any(|(size, _)| size.is_none()) {
            queue.blocking_dispatch(&mut state)?;
        }
        Ok((Self { panes, surfaces, state, queue }, monitors))
    }
}

impl Host for Layers {
    fn panes(&self) -> &[Arc<Pane>] {
        &self.panes
    }

    fn listen(&mut self) -> Result<News> {
        let read = self.queue.flush().and_then(|()| self.queue.prepare_read().map_or(Ok(0), |guard| guard.read()));
        match read {
            Err(WaylandError::Io(error)) if error.kind() != std::io::ErrorKind::WouldBlock => Ok(News::Closed),
            _ => self.queue.dispatch_pending(&mut self.state).map(|_| self.state.news).map_err(|error| {
                Error::device(format!("the connection to the display broke ({error}); start dendra again"))
            }),
        }
    }

    fn is_covered(&self, pane: usize) -> bool {
        self.state.panes[pane].1
    }

    fn presenting(&mut self, pane: usize) {
        self.surfaces[pane].frame(&self.queue.handle(), pane);
        self.state.panes[pane].1 = true;
    }
}
