// Turns growth's records into kept points, in place of marks. One kernel takes the wood, and another the foliage.

// For each cluster, its base in view space and one over its radius.
@bind var origins: texture_2d<u32>;

const LUMINANCE: vec3<f32> = vec3(0.2126, 0.7152, 0.0722);

// An offset in view space, as the world has it.
fn in_world(offset: vec3<f32>) -> vec3<f32> {
    return vec3(dot(camera.to_world[0].xyz, offset), dot(camera.to_world[1].xyz, offset), dot(camera.to_world[2].xyz, offset));
}

// Gives a point the light at a place in view space. `lift` is in world units.
fn with_light_at(unlit: Point, place: vec3<f32>, lift: f32, tree: Instance) -> Point {
    var point = unlit;
    let there = view_to_world(place);
    let shares = soft_in(tree, there) * vec2(1.0, hard_in(tree, there, lift));
    point.color = with_light(Paint(vec4(unlit.color, 1.0), vec3(0.0)), shares, lamplight(there), tree).rgb;
    point.exposure *= shares.y * (1.0 - tree.haze) * dot(unlit.color, LUMINANCE) / max(dot(point.color, LUMINANCE), 1e-6);
    point.sky = shares.x;
    return point;
}

// It comes with its place in view space, and its sizes in world units before any weight. `stray` is in world units.
fn keep(found: Point, stray: vec3<f32>, weight: f32, order: u32, tag: u32, seed: u32, is_due: bool) {
    let cluster = tag % MOST_BATCHED;
    let origin = bitcast<vec4<f32>>(texel_at(origins, cluster));
    let pixel = 1.0 / (camera.pixels_per_unit * enlargement(origin.z));
    let ink = min(found.ink * weight, max(found.ink, batch.most_ink * pixel * pixel));
    let rank = min(2.0 * log2(ink / (batch.least_ink * coarseness_of(found) * pixel * pixel * (unit_of(mix_bits(seed)) + 1e-6))), f32(RANKS - 1u));

    var point = found;
    point.place = in_world(found.place - origin.xyz) * origin.w;
    point.place.z = select(f32(i32(order >> 13u)) / 32767.5 - 1.0, point.place.z, SOLID);
    point.length *= origin.w;
    point.ink = ink * origin.w * origin.w;
    point.is_sampled = weight > 1.5;
    if is_due && ink > 0.0 && rank >= 0.0 {
        let place = atomicAdd(&tallies.staged, 1u);
        if place < batch.most_staged {
            let list = cluster * RANKS + u32(i32(rank));
            atomicAdd(&tallies.ranks[list % RANKS], 1u);
            staged[place] = Staged(pack_point(point), vec4(pack_life(stray * origin.w, tag), list, atomicAdd(&tallies.lists[list], 1u)));
        }
    }
}
