//! `adapters`.

use super::report::print;
use crate::gpu::{Gpu, WIDE_ATOMICS, adapter};
use crate::{Options, Renderer, Result, bench};
use serde_json::{Value, json};
use std::time::Instant;

pub(super) fn run(as_json: bool) -> Result<()> {
    let adapters = adapter::all();
    if !as_json {
        let line = |info: wgpu::AdapterInfo| format!("{}  {}\n", adapter::describe(&info), adapter::driver(&info));
        return print(adapters?.iter().map(|adapter| line(adapter.get_info())).collect::<String>());
    }
    // Having no adapter is worth a report too.
    let report = json!({
        "dendra": env!("CARGO_PKG_VERSION"),
        "commit": option_env!("DENDRA_BUILT_FROM"),
        "system": std::env::consts::OS,
        "architecture": std::env::consts::ARCH,
        "wgpu_backend": std::env::var("WGPU_BACKEND").ok(),
        "adapters": adapters.iter().flatten().map(report).collect::<Vec<Value>>(),
    });
    print(format!("{report:#}\n")).and(adapters.map(drop))
}

fn report(adapter: &wgpu::Adapter) -> Value {
    let (info, limits, features, start) = (adapter.get_info(), adapter.limits(), adapter.features(), Instant::now());
    let checked = Gpu::on(adapter).and_then(|gpu| bench::self_check(&mut Renderer::on(gpu, &Options::default())?));
    json!({
        "adapter": adapter::describe(&info),
        "name": info.name,
        "backend": info.backend.to_str(),
        "kind": adapter::kind(&info),
        "driver": adapter::driver(&info),
        "vendor_id": format!("{:#06x}", info.vendor),
        "device_id": format!("{:#06x}", info.device),
        "timestamps": features.contains(wgpu::Features::TIMESTAMP_QUERY),
        "atomics_64": features.contains(WIDE_ATOMICS),
        "limits": {
            "max_texture_dimension_2d": limits.max_texture_dimension_2d,
            "max_buffer_size": limits.max_buffer_size,
            "max_storage_buffer_binding_size": limits.max_storage_buffer_binding_size,
            "max_uniform_buffer_binding_size": limits.max_uniform_buffer_binding_size,
            "max_storage_buffers_per_shader_stage": limits.max_storage_buffers_per_shader_stage,
            "max_compute_invocations_per_workgroup": limits.max_compute_invocations_per_workgroup,
            "max_compute_workgroups_per_dimension": limits.max_compute_workgroups_per_dimension,
            "max_compute_workgroup_storage_size": limits.max_compute_workgroup_storage_size,
            "max_vertex_attributes": limits.max_vertex_attributes,
            "max_inter_stage_shader_variables": limits.max_inter_stage_shader_variables,
        },
        "self_check": {
            "passed": checked.is_ok(),
            "seconds": start.elapsed().as_secs_f64(),
            "error": checked.err().map(|error| error.to_string()),
        },
    })
}
