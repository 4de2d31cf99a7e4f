//! Finding and naming adapters.

use crate::{Error, Result};
use wgpu::{Adapter, AdapterInfo, Backend, Backends, DeviceType, InstanceDescriptor};

/// An adapter, and the instance that lists it.
pub(crate) type Found = (wgpu::Instance, Adapter);

/// The back ends to try, in order. GL is slow to start, so it is opened only when nothing better serves.
fn backend_groups() -> Result<Vec<Backends>> {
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
fn instance_descriptor(backends: Backends) -> InstanceDescriptor {
    let from_env = InstanceDescriptor::new_without_display_handle_from_env();
    InstanceDescriptor { backends, flags: wgpu::InstanceFlags::empty().with_env(), ..from_env }
}

/// The least is the best: any GPU before software, then the faster kind. DirectX 12 comes after Vulkan, since it falls
/// to the slow old compiler FXC unless `dxcompiler.dll` can be found.
fn rank(kind: DeviceType, backend: Backend) -> (bool, bool, u8, bool) {
    let speed = [DeviceType::DiscreteGpu, DeviceType::IntegratedGpu].iter().position(|fast| *fast == kind).unwrap_or(2);
    (kind == DeviceType::Cpu, backend == Backend::Gl, speed as u8, backend == Backend::Dx12)
}

fn rank_of((_, adapter): &Found) -> (bool, bool, u8, bool) {
    let info = adapter.get_info();
    rank(info.device_type, info.backend)
}

/// An instance's adapters that can run the engine.
fn usable(instance: wgpu::Instance) -> impl Iterator<Item = Found> {
    let needed = wgpu::DownlevelFlags::COMPUTE_SHADERS | wgpu::DownlevelFlags::FRAGMENT_WRITABLE_STORAGE;
    let is_usable = move |adapter: &Adapter| {
        adapter.get_downlevel_capabilities().flags.contains(needed)
            && adapter.limits().max_storage_buffers_per_shader_stage >= 8
    };
    let adapters = pollster::block_on(instance.enumerate_adapters(Backends::all()));
    adapters.into_iter().filter(is_usable).map(move |adapter| (instance.clone(), adapter))
}

/// On Linux a GPU's driver works through one of these files. With none, GL too has only software.
fn may_have_gpu() -> bool {
    let files = ["/dev/dri", "/dev/nvidiactl", "/dev/dxg", "/dev/mali0", "/dev/kgsl-3d0", "/dev/nvhost-gpu"];
    !cfg!(target_os = "linux") || files.iter().any(|file| std::path::Path::new(file).exists())
}

/// Every usable adapter, the best first. `complete` can add a display to each instance.
pub(crate) fn ranked(
    complete: impl Fn(InstanceDescriptor) -> InstanceDescriptor,
) -> Result<impl Iterator<Item = Found>> {
    let (mut groups, mut waiting) = (backend_groups()?.into_iter(), Vec::<Found>::new());
    Ok(std::iter::from_fn(move || {
        while waiting.first().is_none_or(|best| best.1.get_info().device_type == DeviceType::Cpu && may_have_gpu())
            && let Some(backends) = groups.next()
        {
            waiting.extend(usable(wgpu::Instance::new(complete(instance_descriptor(backends)))));
            waiting.sort_by_key(rank_of);
        }
        (!waiting.is_empty()).then(|| waiting.remove(0))
    }))
}

/// Every usable adapter, the default first.
pub(crate) fn all() -> Result<Vec<Adapter>> {
    let adapters: Vec<Adapter> = ranked(|descriptor| descriptor)?.map(|(_, adapter)| adapter).collect();
    if adapters.is_empty() { Err(missing(None, &[])) } else { Ok(adapters) }
}

pub(super) fn matches(description: &str, name: Option<&str>) -> bool {
    name.is_none_or(|name| description.to_lowercase().contains(&name.trim().to_lowercase()))
}

/// Why no adapter was chosen, given those that did not match.
pub(super) fn missing(name: Option<&str>, seen: &[String]) -> Error {
    if let (Some(name), false) = (name, seen.is_empty()) {
        return Error::input(format!(
            "Options::adapter: none is named `{name}`; give part of one of: {}",
            seen.join("; ")
        ));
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

pub(crate) fn kind(info: &AdapterInfo) -> &'static str {
    match info.device_type {
        DeviceType::DiscreteGpu => "discrete",
        DeviceType::IntegratedGpu => "integrated",
        DeviceType::VirtualGpu => "virtual",
        DeviceType::Cpu => "software",
        DeviceType::Other => "other",
    }
}

/// The adapter's name, back end and kind. `--adapter` matches any part of this.
pub(crate) fn describe(info: &AdapterInfo) -> String {
    format!("{} [{}, {}]", info.name, info.backend, kind(info))
}

pub(crate) fn driver(info: &AdapterInfo) -> String {
    format!("{} {}", info.driver, info.driver_info).trim().to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_gpu_comes_before_software_and_vulkan_before_directx() {
        let order = [
            (DeviceType::DiscreteGpu, Backend::Vulkan),
            (DeviceType::DiscreteGpu, Backend::Dx12),
            (DeviceType::IntegratedGpu, Backend::Vulkan),
            (DeviceType::IntegratedGpu, Backend::Dx12),
            (DeviceType::VirtualGpu, Backend::Vulkan),
            (DeviceType::IntegratedGpu, Backend::Gl),
            (DeviceType::Other, Backend::Gl),
            (DeviceType::Cpu, Backend::Vulkan),
            (DeviceType::Cpu, Backend::Gl),
        ];
        assert!(order.map(|(kind, backend)| rank(kind, backend)).is_sorted_by(|a, b| a < b));
    }
}
