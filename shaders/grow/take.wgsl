// Moves a batch from the top of the stack to the parent buffer, so that its children can take its place.

@group(0) @binding(0) var<storage, read> limits: Limits;
@group(0) @binding(1) var<storage, read> batch: Batch;
@group(0) @binding(2) var<storage, read> stack: array<vec4<u32>>;
@group(0) @binding(3) var<storage, read_write> parents: array<vec4<u32>>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let each = limits.node_vectors;
    let first = batch.first_child * each;
    let end = min(id.x + 1u, batch.parent_count) * each;
    for (var place = id.x * each; place < end; place++) {
        parents[place] = stack[first + place];
    }
}
