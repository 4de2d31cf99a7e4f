// Sends each mark on its way. A twig's marks are known to be fine, and go straight to the pixels or the probe's samples.
// Those of earlier generations are queued: as quads if they have a shape, otherwise as bars.

@group(0) @binding(7) var<storage, read_write> strokes: array<Stroke>;
// Sprites fill this from its start, and bars from `batch.last_bar` down.
@group(0) @binding(8) var<storage, read_write> sprites: array<Sprite>;

#if TWIGS
var<private> keeps_marks: bool;

// `is_drawn` is false for a mark that has a quad. The probe takes that as a bar all the same.
fn emit_bar(bar: Bar, even_odd: bool, is_drawn: bool) {
#if PROBE && RESERVOIR
    if keeps_marks {
        keep(bar);
    } else {
        probe(bar);
    }
#elif PROBE
    if !even_odd {
        probe(bar);
    }
#else
    splat(bar, even_odd);
#endif
}
#else
fn queues_ink() -> bool {
    return batch.walk == WALK_INK || batch.keeps != 0u;
}

fn note_queued(area: f32) {
    queued_pixels += min(area, f32(batch.tile_size.x * batch.tile_size.y));
}

fn emit_bar(bar: Bar, even_odd: bool, is_drawn: bool) {
#if OCCLUDES
    if batch.walk == WALK_PROBE && bar.ink.crowd > 0.0 && !even_odd {
        probe(bar);
    }
#endif
    let order = select(bar.ink.order + u32(i32(0.5 * abs(bar.rise))), TOP_ORDER, even_odd);
    if is_drawn && queues_ink() && !is_hidden(bar.middle, 0.5 * length(bar.extent) + tiers.spill, order) {
        sprites[batch.last_bar - atomicAdd(&counters[COUNT_BARS], 1u)] = pack_bar(bar, even_odd);
    }
}

fn wants_quad(bounds: QuadBounds) -> bool {
    return (queues_ink() || (batch.walk == WALK_FRONT && bounds.may_be_front)) && !is_hidden(bounds.center, bounds.radius, bounds.order);
}

fn queue_stroke(stroke: Stroke) {
    if wants_quad(stroke_bounds(stroke)) {
        let width = 2.0 * stroke_radius(stroke);
        strokes[atomicAdd(&counters[COUNT_STROKES], 1u)] = stroke;
        note_queued((length(stroke.ends.zw) + width) * (width + 3.0) + abs(cross2(stroke.ends.zw, stroke.bend.xy)));
    }
}

fn queue_sprite(sprite: Sprite) {
    if wants_quad(sprite_bounds(sprite)) {
        sprites[atomicAdd(&counters[COUNT_SPRITES], 1u)] = sprite;
        note_queued(4.0 * (sprite.size.x + 1.0) * (sprite.size.y + 1.0));
    }
}
#endif

fn stroke_has_shape(stroke: Stroke) -> bool {
#if TWIGS
    return false;
#else
    return !is_fine(2.0 * stroke_radius(stroke), max(length(stroke.ends.zw), length(stroke.bend.xy)));
#endif
}

fn sprite_has_shape(sprite: Sprite) -> bool {
#if TWIGS
    return false;
#else
    let size = 2.0 * sprite.size.xy;
    return size.y > tiers.leaf_width || size.x > BLOB_LENGTH / BLOB_WIDTH * tiers.leaf_width;
#endif
}

// Emits a stroke, and the sprites in some of its segment's places. All their bars pass through one loop, so that an
// invocation with a leaf to draw does not wait for one with wood.
fn emit_marks(stroke: Stroke, node: Node, limb: Limb, lens: Lens, places: u32) {
    let is_quad = stroke_has_shape(stroke);
#if !TWIGS
    if is_quad && stroke_radius(stroke) > 0.0 {
        queue_stroke(stroke);
    }
#endif
#if PROBE
    keeps_marks = is_kept(node);
#endif
#if BENT && !PROBE
    let pieces = select(pieces_of(stroke), 1.0, is_quad);
#else
    let pieces = 1.0;
#endif
    let step = 1.0 / pieces;
    var piece = 0.0;
    var left = places;
    loop {
        var bar = stroke_bar(stroke, piece * step, select((piece + 1.0) * step, 1.0, piece + 1.0 >= pieces));
        var is_drawn = !is_quad;
        var even_odd = false;
        var takes_light = true;
#if LEAVES || DOTS || CLUMPS || LIGHTS || BAUBLES
        var sprite = sprite_at(node, limb, lens, firstTrailingBit(left));
#if RESERVOIR && PROBE && LEAVES
        sprite = typical_leaf(sprite, node, limb, lens);
#endif
        let own = sprite_bar(sprite, fullness_of(sprite.info.x));
        let is_stalk = piece < pieces && sprite.info.x == SHAPE_LEAF && !sprite_has_shape(sprite) && can_absorb(own, bar);
        if left != 0u && (is_stalk || !(piece < pieces)) {
            left &= left - 1u;
            bar = absorb(own, bar, is_stalk);
            is_drawn = !sprite_has_shape(sprite);
            even_odd = sprite.info.x == SHAPE_CLUMP;
            takes_light = sprite.info.x == SHAPE_LEAF;
#if !TWIGS
            if !is_drawn {
                queue_sprite(sprite);
            }
#endif
        }
#endif
        bar.ink.color = select(bar.ink.color, lit_bar(bar, plot_of(node)).ink.color, takes_light);
        emit_bar(bar, even_odd, is_drawn);
        continuing {
            piece += 1.0;
            break if !(piece < pieces) && left == 0u;
        }
    }
}

#if WEBS
// A web is a stroke whose control point is the corner. It covers 1/20 of the parallelogram on its two sides.
fn emit_web(web: Stroke) {
    let sides = vec4(-web.bend.xy, web.ends.zw - web.bend.xy);
    let area = abs(cross2(sides.xy, sides.zw)) / 20.0;
#if !TWIGS
    if area >= 1.5 {
        queue_stroke(web);
        return;
    }
#endif
    let ink = Ink(web.color1, web.bend.z, web.bend.w, web.info.y, unit_of(web.info.z));
    emit_bar(Bar(web.ends.xy + web.bend.xy + 0.15 * (sides.xy + sides.zw), 0.4 * web.ends.zw, area, 0.0, 0.0, 0.0, ink, vec3(0.0), 0.0, 0.0), false, true);
}
#endif

#if CELLS
fn emit_cell(site: Sprite) {
#if !TWIGS
    if batch.walk == WALK_SITES {
        mark_site(site.place.xy);
    } else {
        var cell = site;
        cell.size = vec4(vec2(cell_radius(site.place.xy, foliage.cell_radius)), 1.0, 1.0);
        queue_sprite(cell);
    }
#endif
}
#endif
