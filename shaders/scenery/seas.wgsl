// The face of the moon, with north up. Each sea is one or more discs: latitude, longitude and radius in degrees, then
// how dark it is.

const SEAS = array(
    vec4(33.0, -16.0, 18.0, 0.90), // Imbrium
    vec4(44.0, -31.5, 4.0, 0.85), // Sinus Iridum
    vec4(28.0, 17.5, 10.8, 0.88), // Serenitatis
    vec4(38.0, 30.0, 4.0, 0.60), // Lacus Somniorum
    vec4(8.5, 31.0, 11.8, 1.10), // Tranquillitatis
    vec4(9.0, 22.0, 6.0, 1.10),
    vec4(-4.0, 27.5, 4.0, 0.75), // Sinus Asperitatis
    vec4(17.0, 59.0, 8.0, 1.05), // Crisium
    vec4(-3.0, 50.0, 9.0, 0.92), // Fecunditatis
    vec4(-14.0, 52.0, 6.0, 0.80),
    vec4(-15.0, 35.5, 5.2, 0.85), // Nectaris
    vec4(13.3, 3.6, 4.2, 1.00), // Vaporum
    vec4(11.0, -9.0, 4.6, 0.90), // Sinus Aestuum
    vec4(2.0, 1.0, 3.2, 0.75), // Sinus Medii
    vec4(6.0, -28.0, 9.0, 0.80), // Insularum
    vec4(2.0, -14.0, 5.0, 0.70),
    vec4(-10.0, -23.0, 7.0, 0.92), // Cognitum
    vec4(-21.0, -16.0, 9.5, 0.88), // Nubium
    vec4(-24.4, -38.6, 6.3, 1.00), // Humorum
    vec4(41.0, -58.0, 11.0, 0.92), // Oceanus Procellarum
    vec4(24.0, -57.0, 15.0, 1.00),
    vec4(8.0, -53.0, 13.0, 1.05),
    vec4(-4.0, -42.0, 9.0, 1.00),
    vec4(53.0, -52.0, 6.0, 0.75), // Sinus Roris
    vec4(60.0, -30.0, 3.8, 0.70), // Frigoris
    vec4(60.5, -14.0, 3.4, 0.70),
    vec4(58.5, 1.0, 3.4, 0.70),
    vec4(56.0, 16.0, 4.0, 0.68),
    vec4(56.0, 31.0, 3.6, 0.60),
    vec4(13.0, 86.0, 5.0, 0.70), // Marginis
    vec4(1.0, 87.0, 5.0, 0.75), // Smythii
    vec4(-5.5, -68.0, 2.6, 1.10), // Grimaldi
    vec4(52.6, -9.4, 1.3, 1.10), // Plato
);
// The young craters: the same, with the length of their rays in place of darkness.
const RAYED = array(
    vec4(-43.3, -11.4, 1.5, 30.0), // Tycho
    vec4(9.7, -20.1, 1.6, 9.0), // Copernicus
    vec4(8.1, -38.0, 0.7, 5.5), // Kepler
    vec4(23.7, -47.4, 0.9, 3.0), // Aristarchus
    vec4(16.1, 46.8, 0.6, 5.0), // Proclus
    vec4(-32.5, 54.2, 1.0, 8.0), // Stevinus
);

fn on_moon(place: vec4<f32>) -> vec3<f32> {
    let north = sincos(radians(place.x));
    let east = sincos(radians(place.y));
    return vec3(north.x * east.y, north.y, north.x * east.x);
}

// From 0 in the highlands to about 1. `shore` moves the coasts, in radians.
fn sea_darkness(normal: vec3<f32>, shore: f32) -> f32 {
    var sums = vec2(0.0, 1e-12);
#repeat 33
    sums += vec2(SEAS[$].w, 1.0) * exp((radians(SEAS[$].z) - distance(normal, on_moon(SEAS[$]))) * 36.0);
#end
    return sums.x / sums.y * smoothstep(-0.06, 0.045, log(sums.y) / 36.0 + shore);
}

fn ray_light(normal: vec3<f32>, crater: vec4<f32>) -> f32 {
    let off = normal - on_moon(crater);
    let away = degrees(length(off));
    let spokes = noise2(direction_of(off.xy) * 4.5 + crater.xy, 7u) * noise2(direction_of(off.xy) * 11.0 + crater.xy, 8u);
    return 0.8 * bell(away / (1.2 * crater.z)) + 0.35 * bell(away / (0.4 * crater.w)) + 1.1 * spokes * exp(-away / crater.w) * saturate(away / (3.0 * crater.z));
}

// How much the young craters brighten a place.
fn rays(normal: vec3<f32>) -> f32 {
    var sum = 0.0;
#repeat 6
    sum += ray_light(normal, RAYED[$]);
#end
    return saturate(sum);
}
