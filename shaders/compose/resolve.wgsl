// Puts the tree over what is behind it. On a plain background it also encodes.

@fragment
fn fill(@builtin(position) position: vec4<f32>) -> @location(0) Encoded {
    load_uniforms(0u);
    load_batch(0u);
#if EMPTY
    var light = vec4(0.0);
#else
    var light = tree_light(vec2<i32>(position.xy)).light;
#endif
#if ON_BACKGROUND
    light += backdrop.background * (1.0 - light.a);
#endif
#if ENCODES
    return encode(light, 0.0, backdrop.fringe_color.rgb);
#else
    return light;
#endif
}
