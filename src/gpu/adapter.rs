//! Finding and naming adapters.

use crate::{Error, Result};
use wgpu::{Adapter, AdapterInfo, Backends, DeviceType};

/// The back ends to try, in order. GL is slow to start, so it is opened only when nothing else serves.
pub(crate) fn backend_groups() -> Result<Vec<Backends>> {
    match std::env::var("WGPU_BACKEND") {
        Ok(name) if !name.trim().is_empty() => match Backends::from_comma_list(&name) {
            backends if backends.is_empty() => Err(Error::input(format!(
                "WGPU_BACKEND is `{name}`, which is no back end; use vulkan, gl, metal or dx12, or unset it"
            ))),
            backends => Ok(vec![backends]),
        },
        _ => Ok(vec![Backends::PRIMARY, Backends::GL]),
    }
}

/// `WGPU_VALIDATION=1` turns the driver's validation layers on.
pub(crate) fn instance_descriptor(backends: Backends) -> wgpu::InstanceDescriptor {
    let from_env = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    wgpu::InstanceDescriptor { backends, flags: wgpu::InstanceFlags::empty().with_env(), ..from_env }
}

/// An instance's adapters that can run the engine, the fastest kind first.
pub(crate) fn usable(instance: &wgpu::Instance) -> Vec<Adapter> {
    let needed = wgpu::DownlevelFlags::COMPUTE_SHADERS | wgpu::DownlevelFlags::FRAGMENT_WRITABLE_STORAGE;
    let mut adapters = pollster::block_on(instance.enumerate_adapters(Backends::all()));
    adapters.retain(|adapter| {
        adapter.get_downlevel_capabilities().flags.contains(needed)
            && adapter.limits().max_storage_buffers_per_shader_stage >= 8
    });
    adapters.sort_by_key(|adapter| match adapter.get_info().device_type {
        DeviceType::DiscreteGpu => 0,
        DeviceType::IntegratedGpu => 1,
        DeviceType::VirtualGpu | DeviceType::Other => 2,
        DeviceType::Cpu => 3,
    });
    adapters
}

pub(crate) fn on_backends(backends: Backends) -> Vec<Adapter> {
    usable(&wgpu::Instance::new(instance_descriptor(backends)))
}

/// Every usable adapter, the default first.
pub(crate) fn all() -> Result<Vec<Adapter>> {
    let adapters: Vec<Adapter> = backend_groups()?.into_iter().flat_map(on_backends).collect();
    if adapters.is_empty() { Err(missing(None, &[])) } else { Ok(adapters) }
}

pub(crate) fn choose(name: Option<&str>) -> Result<Adapter> {
    let mut seen = Vec::new();
    for adapter in backend_groups()?.into_iter().flat_map(on_backends) {
        if matches(&adapter, name) {
            return Ok(adapter);
        }
        seen.push(describe(&adapter.get_info()));
    }
    Err(missing(name, &seen))
}

pub(crate) fn matches(adapter: &Adapter, name: Option<&str>) -> bool {
    name.is_none_or(|name| describe(&adapter.get_info()).to_lowercase().contains(&name.trim().to_lowercase()))
}

/// Why no adapter was chosen, given those that did not match.
pub(crate) fn missing(name: Option<&str>, seen: &[String]) -> Error {
    if let (Some(name), false) = (name, seen.is_empty()) {
        return Error::input(format!("--adapter: none is named `{name}`; give part of one of: {}", seen.join("; ")));
    }
    let remedy = if cfg!(target_os = "linux") {
        "install your GPU's Vulkan driver, or Mesa's, which also runs with no GPU: the package `mesa-vulkan-drivers` \
         on Debian, Ubuntu and Fedora, `vulkan-swrast` on Arch"
    } else {
        "update the graphics driver"
    };
    let limited = std::env::var("WGPU_BACKEND").map(|name| format!(" with WGPU_BACKEND={name}")).unwrap_or_default();
    Error::device(format!("no GPU adapter with compute shaders was found{limited}; {remedy}"))
}

/// The adapter's name, back end and kind. `--adapter` matches any part of this.
pub(crate) fn describe(info: &AdapterInfo) -> String {
    let kind = match info.device_type {
        DeviceType::DiscreteGpu => "discrete",
        DeviceType::IntegratedGpu => "integrated",
        DeviceType::VirtualGpu => "virtual",
        DeviceType::Cpu => "software",
        DeviceType::Other => "other",
    };
    format!("{} [{}, {kind}]", info.name, info.backend)
}

pub(crate) fn driver(info: &AdapterInfo) -> String {
    format!("{} {}", info.driver, info.driver_info).trim().to_owned()
}
