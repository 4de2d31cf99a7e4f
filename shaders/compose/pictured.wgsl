// Makes a reduced frame of a tree that is not kept as points. See src/engine/compose/snapshot.rs.

// The tree alone, in premultiplied linear light: grown for this frame at the scenery's size, and at rest at full size.
@bind var fresh: texture_2d<f32>;
@bind var snapshot: texture_2d<f32>;

// The share of the snapshot's sides over which it gives way to the new picture.
const FEATHER: f32 = 0.02;

@fragment
fn fill(@builtin(position) position: vec4<f32>) -> @location(0) vec4<f32> {
    let place = position.xy * reduced.to_snapshot.xy + reduced.to_snapshot.zw;
    let edges = min(place, 1.0 - place);
    let share = max(reduced.snapshot_shares.x * saturate(min(edges.x, edges.y) / FEATHER), reduced.snapshot_shares.y);
    let grown = textureSampleLevel(fresh, smooth_sampler, position.xy * reduced.to_reduced.xy + reduced.to_reduced.zw, 0.0);
    let tree = mix(grown, textureSampleLevel(snapshot, smooth_sampler, place, 0.0), share);
#if TRANSPARENT
    return vec4(to_srgb(select(reduced.fringe_color.rgb, tree.rgb / max(tree.a, 1e-6), tree.a > 0.0)), tree.a);
#else
    return vec4(to_srgb(tree.rgb + from_srgb(scenery_at(position.xy)) * saturate(1.0 - tree.a)), 1.0);
#endif
}
