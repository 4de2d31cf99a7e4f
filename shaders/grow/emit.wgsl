// Sends each mark to its tier: the pixels at once if it is fine, otherwise the queue of the quad pipeline.

@group(0) @binding(7) var<storage, read_write> strokes: array<Stroke>;
@group(0) @binding(8) var<storage, read_write> sprites: array<Sprite>;
@group(0) @binding(9) var<storage, read_write> counters: array<atomic<u32>>;

// What the queued marks will cost to fill, so that the host can keep each submission short.
var<private> queued_pixels: f32;

fn is_near_tile(center: vec2<f32>, radius: f32) -> bool {
    let half = 0.5 * vec2<f32>(batch.tile_size);
    return all(abs(center - vec2<f32>(batch.tile_origin) - half) < half + radius + 2.0);
}

fn note_queued(area: f32) {
    queued_pixels += min(area, f32(batch.tile_size.x * batch.tile_size.y));
}

// The mean of `bark_light` across a limb whose sides face ±`normal`.
fn mean_light(normal: vec2<f32>) -> f32 {
    let strength = length(vec2(dot(normal, shading.light_direction.xy), shading.light_direction.z));
    let facing = shading.light_direction.z / max(strength, 1e-6);
    return strength * (0.196 * (1.0 + facing) * (1.0 + facing) + 0.055 * (1.0 - facing * facing));
}

// The one colour that a stroke has when seen from afar.
fn mean_color(stroke: Stroke) -> vec4<f32> {
#if LIT
    let along = direction_of(stroke.ends.zw);
    let lit = stroke.lit.rgb * (0.5 * (stroke.depths.z + stroke.depths.w) * mean_light(perp(along)));
    let snow = 0.4 * wood.snow * stroke.lit.a * along.x * along.x;
    return vec4(mix(stroke.color1.rgb + lit, shading.snow_color.rgb, snow), stroke.color1.a);
#else
    return stroke.color1;
#endif
}

fn splat_stroke(stroke: Stroke, route: u32) {
    let start = stroke.ends.xy;
    let tip = stroke.ends.zw;
    let control = stroke.bend.xy;
    let flags = stroke.info.x;
    var ink = Ink(mean_color(stroke), stroke.bend.z, stroke.bend.w, stroke.info.y, unit_of(stroke.info.z));
#if SOLID
    ink.order = depth_order(ink.order, 0.5 * (stroke.depths.x + stroke.depths.y));
#endif
    let along = direction_of(tip);
    // A round cap has the area of a flat one that is π/4 radii longer.
    let rounded = vec2((flags & ROUND_BASE) != 0u, (flags & ROUND_TIP) != 0u);
    let caps = select(vec2(0.0), 0.25 * PI * stroke.radii.xz, rounded);
#if WEBS
    let fullness = select(1.0, 0.8, (flags & POINTED) != 0u);
#else
    let fullness = 1.0;
#endif
#if BENT && !DOTTED
    let sag = 0.5 * abs(cross2(along, control));
    let pieces = select(clamp(ceil(sqrt(sag / 0.12)), 1.0, 5.0), 1.0, route == TO_MERGED);
    for (var piece = 0.0; piece < pieces; piece += 1.0) {
        let first = bezier_weights(piece / pieces);
        let last = bezier_weights((piece + 1.0) / pieces);
        let a = control * first.y + tip * first.z;
        let b = control * last.y + tip * last.z;
        let ends = caps * vec2(f32(piece == 0.0), f32(piece + 1.0 == pieces));
        let middle = bezier_weights((piece + 0.5) / pieces);
        let width = (dot(stroke.radii.xyz, middle) * 4.0 + dot(stroke.radii.xyz, first + last)) / 3.0;
        let heading = direction_of(b - a);
        let extent = b - a + heading * (ends.x + ends.y);
        let center = start + 0.5 * (a + b + heading * (ends.y - ends.x));
        splat(center, extent, length(extent) * width * fullness, ink, route, false);
    }
#else
#if CURVED || SOLID || GROWING || ANGULAR
    let chord = length(tip);
#else
    let chord = stroke.depths.x;
#endif
    let width = 2.0 / 3.0 * (stroke.radii.x + stroke.radii.y + stroke.radii.z);
    let area = (chord * width + 2.0 * dot(caps, stroke.radii.xz)) * fullness;
#if DOTTED
    splat(start + 0.5 * tip, tip, area, ink, route, false);
#else
    let center = start + 0.5 * (tip + along * (caps.y - caps.x));
    splat(center, tip + along * (caps.x + caps.y), area, ink, route, false);
#endif
#endif
}

fn queue_stroke(stroke: Stroke, radius: f32) {
    let tip = stroke.ends.zw;
    if is_near_tile(stroke.ends.xy + 0.5 * tip, max(0.5 * length(tip), length(stroke.bend.xy - 0.5 * tip)) + 1.5 * radius) {
        strokes[atomicAdd(&counters[COUNT_STROKES], 1u)] = stroke;
        note_queued((length(tip) + 2.0 * radius) * (2.0 * radius + 3.0) + abs(cross2(tip, stroke.bend.xy)));
    }
}

fn emit_stroke(stroke: Stroke, route: u32) {
#if RECORD
    var recorded = stroke;
    recorded.color1 = mean_color(stroke);
    strokes[atomicAdd(&counters[COUNT_STROKES], 1u)] = recorded;
#else
    let radius = max3(stroke.radii.xyz) + stroke.radii.w;
    let thin = radius <= 0.5 * FINE_WIDTH;
    if route != TO_TIERS || (thin && max(length(stroke.ends.zw), length(stroke.bend.xy)) <= tiers.fine_length) {
        splat_stroke(stroke, route);
    } else if radius > 0.0 {
#if FRONT_PASS
        if !thin {
            queue_stroke(stroke, radius);
        }
#else
        queue_stroke(stroke, radius);
#endif
    }
#endif
}

#if WEBS
// A web is a stroke whose control point is the corner. It covers 1/20 of the parallelogram on its two sides.
fn emit_web(web: Stroke, route: u32) {
#if RECORD
    emit_stroke(web, route);
    return;
#endif
    let sides = vec4(-web.bend.xy, web.ends.zw - web.bend.xy);
    let area = abs(cross2(sides.xy, sides.zw)) / 20.0;
    if route != TO_TIERS || area < 1.5 {
        let ink = Ink(web.color1, web.bend.z, web.bend.w, web.info.y, unit_of(web.info.z));
        splat(web.ends.xy + web.bend.xy + 0.15 * (sides.xy + sides.zw), 0.4 * web.ends.zw, area, ink, route, false);
    } else {
        queue_stroke(web, 0.0);
    }
}
#endif

fn queue_sprite(sprite: Sprite) {
#if RECORD
    sprites[atomicAdd(&counters[COUNT_SPRITES], 1u)] = sprite;
    return;
#endif
    if is_near_tile(sprite.place.xy, 1.5 * sprite.size.x) {
        sprites[atomicAdd(&counters[COUNT_SPRITES], 1u)] = sprite;
        note_queued(4.0 * (sprite.size.x + 1.0) * (sprite.size.y + 1.0));
    }
}

// `fullness` is the share of its box that the shape covers.
fn emit_sprite(sprite: Sprite, fullness: f32, route: u32, even_odd: bool) {
#if RECORD
    queue_sprite(sprite);
    return;
#endif
    let half = sprite.size.xy;
    if route != TO_TIERS || (half.y <= 0.5 * FINE_WIDTH && half.x <= 0.5 * min(tiers.fine_length, FINE_SPRITE)) {
        // A leaf that stands for many spreads over up to 2 by 2 pixels. On one pixel their ink would hide itself.
        let area = 4.0 * half.x * half.y * fullness;
        let spread = select(clamp(0.25 * sprite.size.z * area, area, max(area, 4.0)) / max(area, 1e-30), 1.0, route == TO_MERGED || area <= 0.0);
        let ink = Ink(sprite.color, sprite.size.z / spread, sprite.size.w, sprite.info.y, unit_of(sprite.info.z));
        let long = 2.0 * half.x * sqrt(fullness);
        let extent = sprite.place.zw * max(long, min(sqrt(area * spread), long * spread));
        splat(sprite.place.xy, extent, area * spread, ink, route, even_odd);
    } else {
#if FRONT_PASS
        if half.y > 0.5 * FINE_WIDTH {
            queue_sprite(sprite);
        }
#else
        queue_sprite(sprite);
#endif
    }
}
