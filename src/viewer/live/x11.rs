//! Panes on X11: a window under all others on each monitor, or one that another program owns.

use super::{Host, News, Pane};
use crate::schema::size::Size;
use crate::wallpaper::monitor::Monitor;
use crate::{Error, Result};
use glam::DVec2;
use std::num::NonZeroU32;
use std::ptr::NonNull;
use std::sync::Arc;
use std::time::{Duration, Instant};
use wgpu::rwh::{XcbDisplayHandle, XcbWindowHandle};
use x11rb::connection::Connection;
use x11rb::properties::{WmSizeHints, WmSizeHintsSpecification::UserSpecified};
use x11rb::protocol::xproto::{
    AtomEnum, ChangeWindowAttributesAux, ClipOrdering, ConfigureWindowAux, ConnectionExt as _, CreateWindowAux,
    EventMask, MapState, PropMode, StackMode, Visibility, WindowClass,
};
use x11rb::protocol::{Event, randr, screensaver, shape};
use x11rb::wrapper::ConnectionExt as _;
use x11rb::xcb_ffi::XCBConnection;

type Outcome<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// How often the other windows are looked over. Under a compositor, X itself takes every window to be in view.
const LOOKING: Duration = Duration::from_secs(1);

x11rb::atom_manager! {
    Atoms: AtomsCookie {
        _NET_SUPPORTED,
        _NET_CLIENT_LIST,
        _NET_WM_DESKTOP,
        _NET_WM_WINDOW_TYPE,
        _NET_WM_WINDOW_TYPE_DESKTOP,
        _NET_WM_STATE,
        _NET_WM_STATE_HIDDEN,
        _NET_WM_STATE_FULLSCREEN,
        _NET_WM_STATE_MAXIMIZED_VERT,
        _NET_WM_STATE_MAXIMIZED_HORZ,
    }
}

pub(super) struct Windows {
    connection: Arc<XCBConnection>,
    screen: usize,
    root: u32,
    atoms: Atoms,
    panes: Vec<Arc<Pane>>,
    /// For each pane: its window, whether X says that it is hidden, and whether a window fills its monitor.
    windows: Vec<(u32, bool, bool)>,
    /// None for a borrowed window.
    monitors: Vec<Monitor>,
    looked: Instant,
}

impl Windows {
    fn open() -> Outcome<Self> {
        x11rb::xcb_ffi::load_libxcb()?;
        let (connection, screen) = XCBConnection::connect(None)?;
        let (root, atoms) = (connection.setup().roots[screen].root, Atoms::new(&connection)?.reply()?);
        let (panes, windows, monitors) = Default::default();
        Ok(Self {
            connection: connection.into(),
            screen,
            root,
            atoms,
            panes,
            windows,
            monitors,
            looked: Instant::now(),
        })
    }

    fn add(&mut self, window: u32, size: Size) -> Outcome<()> {
        let events = EventMask::EXPOSURE | EventMask::VISIBILITY_CHANGE | EventMask::STRUCTURE_NOTIFY;
        self.connection
            .change_window_attributes(window, &ChangeWindowAttributesAux::new().event_mask(events))?
            .check()?;
        let display = XcbDisplayHandle::new(NonNull::new(self.connection.get_raw_xcb_connection()), self.screen as i32);
        let handle = XcbWindowHandle::new(NonZeroU32::new(window).ok_or("0 is no window")?);
        let _owners = Box::new(self.connection.clone());
        self.panes.push(Arc::new(Pane { display: display.into(), window: handle.into(), size, _owners }));
        self.windows.push((window, false, false));
        Ok(())
    }

    pub fn borrowed(window: u32) -> Outcome<Self> {
        let mut host = Self::open()?;
        let shape = host.connection.get_geometry(window)?.reply().map_err(|_| "there is no such window")?;
        host.add(window, Size::new(shape.width.into(), shape.height.into())).map(|()| host)
    }

    /// A window manager that knows of desktop windows keeps them low. Any other is not told of these, and they start lowest.
    pub fn behind() -> Outcome<(Self, Vec<Monitor>)> {
        let (mut host, monitors) = (Self::open()?, crate::wallpaper::monitors()?);
        let (x, root, atoms) = (host.connection.clone(), host.root, host.atoms);
        let is_managed = host.numbers(root, atoms._NET_SUPPORTED)?.contains(&atoms._NET_WM_WINDOW_TYPE_DESKTOP);
        for Monitor { corner, size, .. } in &monitors {
            let (window, traits) = (x.generate_id()?, CreateWindowAux::new().override_redirect(u32::from(!is_managed)));
            let ([left, top], [width, height]) =
                ([corner.x as i16, corner.y as i16], [size.width as u16, size.height as u16]);
            x.create_window(0, window, root, left, top, width, height, 0, WindowClass::INPUT_OUTPUT, 0, &traits)?
                .check()?;
            x.change_property8(PropMode::REPLACE, window, AtomEnum::WM_CLASS, AtomEnum::STRING, b"dendra\0dendra\0")?;
            x.change_property32(
                PropMode::REPLACE,
                window,
                atoms._NET_WM_WINDOW_TYPE,
                AtomEnum::ATOM,
                &[atoms._NET_WM_WINDOW_TYPE_DESKTOP],
            )?;
            x.change_property32(PropMode::REPLACE, window, atoms._NET_WM_DESKTOP, AtomEnum::CARDINAL, &[u32::MAX])?;
            WmSizeHints { position: Some((UserSpecified, left.into(), top.into())), ..Default::default() }
                .set_normal_hints(&*x, window)?;
            // Clicks go through to the desktop, where X has shapes.
            let _ = shape::rectangles(&*x, shape::SO::SET, shape::SK::INPUT, ClipOrdering::UNSORTED, window, 0, 0, &[]);
            host.add(window, *size)?;
            if !is_managed {
                x.configure_window(window, &ConfigureWindowAux::new().stack_mode(StackMode::BELOW))?;
            }
            x.map_window(window)?.check()?;
        }
        let _ = randr::select_input(&*x, root, randr::NotifyMask::SCREEN_CHANGE);
        host.monitors.clone_from(&monitors);
        Ok((host, monitors))
    }

    fn numbers(&self, window: u32, property: u32) -> Outcome<Vec<u32>> {
        let reply = self.connection.get_property(false, window, property, AtomEnum::ANY, 0, 4096)?.reply()?;
        Ok(reply.value32().into_iter().flatten().collect())
    }

    /// Its middle, if a window is shown maximised or full screen.
    fn filling(&self, window: u32) -> Outcome<Option<DVec2>> {
        let (x, atoms, state) = (&self.connection, &self.atoms, self.numbers(window, self.atoms._NET_WM_STATE)?);
        let is = |atom: u32| state.contains(&atom);
        let is_large = is(atoms._NET_WM_STATE_FULLSCREEN)
            || (is(atoms._NET_WM_STATE_MAXIMIZED_VERT) && is(atoms._NET_WM_STATE_MAXIMIZED_HORZ));
        if !is_large
            || is(atoms._NET_WM_STATE_HIDDEN)
            || x.get_window_attributes(window)?.reply()?.map_state != MapState::VIEWABLE
        {
            return Ok(None);
        }
        let shape = x.get_geometry(window)?.reply()?;
        let middle =
            x.translate_coordinates(window, self.root, (shape.width / 2) as i16, (shape.height / 2) as i16)?.reply()?;
        Ok(Some(DVec2::new(middle.dst_x.into(), middle.dst_y.into())))
    }

    fn look(&mut self) -> Outcome<()> {
        let saver = screensaver::query_info(&*self.connection, self.root).ok().and_then(|asked| asked.reply().ok());
        let is_blank = saver.is_some_and(|saver| saver.state == u8::from(screensaver::State::ON));
        // Any window can go while it is being asked about.
        let others = self.numbers(self.root, self.atoms._NET_CLIENT_LIST)?.into_iter();
        let others = others.filter(|other| self.windows.iter().all(|(own, ..)| own != other));
        let middles = Vec::from_iter(others.filter_map(|window| self.filling(window).ok()?));
        for ((.., is_filled), Monitor { corner, extent, .. }) in self.windows.iter_mut().zip(&self.monitors) {
            *is_filled =
                is_blank || middles.iter().any(|at| at.cmpge(*corner).all() && at.cmplt(corner + extent).all());
        }
        self.looked = Instant::now();
        Ok(())
    }

    fn hear(&mut self, event: &Event) -> News {
        let is_borrowed = self.monitors.is_empty();
        match event {
            Event::Expose(_) => News::Exposed,
            Event::VisibilityNotify(news) => {
                let own = self.windows.iter_mut().filter(|(window, ..)| *window == news.window);
                own.for_each(|(_, is_hidden, _)| *is_hidden = news.state == Visibility::FULLY_OBSCURED);
                News::None
            }
            Event::ConfigureNotify(news)
                if is_borrowed && Size::new(news.width.into(), news.height.into()) != self.panes[0].size =>
            {
                News::Rearranged
            }
            Event::RandrScreenChangeNotify(_) => News::Rearranged,
            Event::DestroyNotify(_) => News::Closed,
            _ => News::None,
        }
    }
}

impl Host for Windows {
    fn panes(&self) -> &[Arc<Pane>] {
        &self.panes
    }

    fn listen(&mut self) -> Result<News> {
        let mut listen = || -> Outcome<News> {
            let mut news = News::None;
            while let Some(event) = self.connection.poll_for_event()? {
                news = news.max(self.hear(&event));
            }
            if self.looked.elapsed() > LOOKING && !self.monitors.is_empty() {
                self.look()?;
            }
            Ok(news)
        };
        listen().map_err(|error| {
            Error::device(format!("the connection to the display broke ({error}); start dendra again"))
        })
    }

    fn is_covered(&self, pane: usize) -> bool {
        self.windows[pane].1 || self.windows[pane].2
    }
}
