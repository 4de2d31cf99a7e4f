// Moves each staged point to the place that sort.wgsl has given its list.

@bind var pool: texture_storage_2d<rgba32uint, write>;

@compute @workgroup_size(WORKGROUP)
fn store(@builtin(global_invocation_id) id: vec3<u32>, @builtin(workgroup_id) group: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>) {
    load_batch(group.y * HIDES_UNIFORMS);
    let count = min(atomicLoad(&tallies.staged), batch.most_staged);
    for (var item = id.x; item < count; item += groups.x * WORKGROUP) {
        let own = staged[item];
        let place = atomicLoad(&tallies.lists[own.rest.z]) + own.rest.w;
        if place < batch.room {
            let texel = batch.first + batch.clusters * RANKS + place * batch.texels;
            textureStore(pool, pool_texel(texel), own.point);
            if batch.texels > 1u {
                textureStore(pool, pool_texel(texel + 1u), own.rest);
            }
        }
    }
}
