// Finds the frames that the reservoir still holds whole, and sizes the dispatches of recall.wgsl.

@group(0) @binding(0) var<storage, read_write> frames: Frames;
@group(0) @binding(1) var<storage, read_write> arguments: array<vec4<u32>, 2>;

@compute @workgroup_size(1)
fn main() {
    let head = atomicLoad(&reservoir.head);
    let room = min(arrayLength(&reservoir.marks), 65535u * WORKGROUP);
    reservoir.ends[frames.header.frame % (2u * KEPT_FRAMES)] = head;
    var count = 0u;
    for (var age = 0u; age < KEPT_FRAMES; age++) {
        let since = head - reservoir.ends[(frames.header.frame - age - 1u) % (2u * KEPT_FRAMES)];
        if age > 0u && since > room {
            frames.by_age[age].density = 0.0;
        }
        count = select(count, min(since, room), frames.by_age[age].density > 0.0);
    }
    frames.header.first = head - count;
    frames.header.count = count;
    arguments[0] = vec4(count / (PROBE_STRIDE * WORKGROUP) + 1u, 1u, 1u, 0u);
    arguments[1] = vec4((count + WORKGROUP - 1u) / WORKGROUP, 1u, 1u, 0u);
}
