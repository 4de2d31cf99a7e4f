// The last step of every picture: premultiplied linear light becomes sRGB with straight alpha.

#if SIXTEEN_BIT
alias Encoded = vec4<u32>;
#else
alias Encoded = vec4<f32>;
#endif

// `dither` is from -0.5 to 0.5 of a level. `hidden` colours what is wholly clear, so that scaling leaves no dark fringe.
fn encode(light: vec4<f32>, dither: f32, hidden: vec3<f32>) -> Encoded {
#if TRANSPARENT
    let color = vec4(to_srgb(select(hidden, light.rgb / max(light.a, 1e-6), light.a > 1e-6)), saturate(light.a));
#else
    let color = vec4(to_srgb(light.rgb), 1.0);
#endif
#if SIXTEEN_BIT
    return vec4<u32>(color * 65535.0 + 0.5);
#else
    return floor(color * 255.0 + 0.5 + vec4(vec3(dither), 0.0)) / 255.0;
#endif
}
