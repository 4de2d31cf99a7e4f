// Takes the place of emit.wgsl when the host is to read every mark back.

@group(0) @binding(7) var<storage, read_write> strokes: array<Stroke>;
@group(0) @binding(8) var<storage, read_write> sprites: array<Sprite>;

fn record_stroke(stroke: Stroke) {
    var recorded = stroke;
    let paint = mean_paint(stroke);
    recorded.color1 = paint.shaded + vec4(paint.lit, 0.0);
    strokes[atomicAdd(&counters[COUNT_STROKES], 1u)] = recorded;
}

fn record_sprite(sprite: Sprite) {
    sprites[atomicAdd(&counters[COUNT_SPRITES], 1u)] = sprite;
}

fn emit_web(web: Stroke) {
    record_stroke(web);
}

fn emit_cell(site: Sprite) {
    record_sprite(Sprite(site.place, vec4(1.0), site.color, site.lit, site.pose, site.info));
}

fn emit_marks(stroke: Stroke, node: Node, limb: Limb, lens: Lens, places: u32) {
    if has_wood(node) {
        record_stroke(stroke);
    }
    for (var left = places; left != 0u; left &= left - 1u) {
        record_sprite(sprite_at(node, limb, lens, firstTrailingBit(left)));
    }
}
