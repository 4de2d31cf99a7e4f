// Draws the bars that grow/emit.wgsl queued, one for each invocation.

@group(0) @binding(8) var<storage, read_write> queue: array<Sprite>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(workgroup_id) group: vec3<u32>) {
    load_uniforms(group.y * HIDES_UNIFORMS);
    load_batch(group.y * HIDES_UNIFORMS);
    if id.x < batch.bar_count {
        let packed = queue[batch.first_bar + id.x];
        splat(unpack_bar(packed), packed.info.x != 0u);
    }
}
