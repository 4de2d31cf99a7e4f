// Keeps the generation loop's counts on the GPU. One invocation sizes each step, so that no queue can overflow, and
// writes the arguments of the indirect dispatch or draws that follow. The width of its dispatch says what it is to do.

@group(0) @binding(0) var<storage, read> stored_limits: Limits;
@group(0) @binding(1) var<storage, read_write> batch: Batch;
@group(0) @binding(2) var<storage, read_write> stored: Progress;
@group(0) @binding(3) var<storage, read_write> counters: array<u32>;
@group(0) @binding(4) var<storage, read_write> arguments: array<vec4<u32>, 5>;

// Full queues are emptied once they would cut a batch to this part of its size: as a rule, and if that costs two walks.
const LEAST_PART: u32 = 2u;
const LEAST_KEPT_PART: u32 = 16u;
// The forecast's units of work in one quad, and in one of its pixels.
const QUAD_WORK: f32 = 30.0;
const PIXEL_WORK: f32 = 0.5;

var<private> limits: Limits;
var<private> own: Progress;
// What the queues hold: small and large twigs; strokes, sprites and bars.
var<private> twigs: vec2<u32>;
var<private> marks: vec3<u32>;

fn divided_up(count: u32, each: u32) -> u32 {
    return (count + each - 1u) / each;
}

fn plus(sum: vec2<u32>, more: vec2<u32>) -> vec2<u32> {
    return sum + more + vec2(0u, u32(sum.x > ~more.x));
}

// Takes in what the shaders have tallied, and returns the segments.
fn take_tallies() -> vec2<u32> {
    var segments = vec2(0u);
    for (var slot = COUNT_TALLIES; slot < COUNT_TALLIES + TALLIES * TALLY_WORDS; slot += TALLY_WORDS) {
        segments = plus(segments, vec2(counters[slot], 0u));
        own.queued_pixels += f32(counters[slot + 1u]) * QUEUED_PIXELS_UNIT;
        own.deepest = max(own.deepest, counters[slot + 2u]);
        own.has_drawn |= counters[slot + 3u];
        counters[slot] = 0u;
        counters[slot + 1u] = 0u;
        counters[slot + 3u] = 0u;
    }
    if own.walk >= WALK_INK {
        own.segments = plus(own.segments, segments);
    }
    return segments;
}

// Takes in the last step or drain, and empties the queues that have been drawn and that no later pass needs.
fn settle() {
    own.top += counters[COUNT_CHILDREN];
    counters[COUNT_CHILDREN] = 0u;
    if own.parts.x > 0u {
        let grown = take_tallies();
        own.twig_segments = plus(own.twig_segments, grown);
        own.segments = plus(own.segments, grown * (limits.has_reservoir & u32(own.walk == WALK_PROBE)));
    }
    own.parts = vec4(0u);
    twigs = vec2(counters[COUNT_TWIGS], counters[COUNT_LARGE_TWIGS]);
    marks = vec3(counters[COUNT_STROKES], counters[COUNT_SPRITES], counters[COUNT_BARS]);
    // What a pass has no use for counts as drawn.
    own.drawn_twigs = select(own.drawn_twigs, twigs, own.walk == WALK_FRONT);
    let unused = vec3(vec2(own.walk == WALK_PROBE), own.walk != WALK_INK);
    own.drawn_marks = vec4(select(own.drawn_marks.xyz, marks, unused), 0u);
    if own.keeps == 0u && all(own.drawn_twigs == twigs) {
        twigs = vec2(0u);
        own.drawn_twigs = twigs;
        counters[COUNT_TWIGS] = 0u;
        counters[COUNT_LARGE_TWIGS] = 0u;
    }
    if own.keeps == 0u && all(own.drawn_marks.xyz == marks) {
        marks = vec3(0u);
        own.drawn_marks = vec4(0u);
        own.queued_pixels = 0.0;
        counters[COUNT_STROKES] = 0u;
        counters[COUNT_SPRITES] = 0u;
        counters[COUNT_BARS] = 0u;
    }
}

// The host has put `own.roots` segments on the stack.
fn start() {
    if own.starts_pass != 0u {
        own.walk = batch.walk;
        own.grows = 1u - own.keeps;
        own.segments = plus(own.segments, select(vec2(0u), own.kept_segments, own.keeps != 0u && own.walk == WALK_INK));
        own.keeps = u32(own.walk == WALK_PROBE || (own.keeps != 0u && own.walk == WALK_FRONT));
        own.drawn_twigs = vec2(0u);
        own.drawn_marks = vec4(0u);
        own.has_drawn = 0u;
    }
    own.top = own.roots * own.grows;
    own.is_busy = 1u;
}

// The most parents whose marks would fit beside these.
fn room_for_marks(queued: vec3<u32>) -> u32 {
    return min((limits.strokes - queued.x) / limits.strokes_each, (limits.sprites - queued.y - queued.z) / limits.sprites_each);
}

fn next_batch() {
    // A batch takes at most a third of the free stack, so deeper generations still get batches of some size.
    let free = limits.stack - min(own.top + limits.reserve, limits.stack);
    let wanted = min(min(own.top, clamp(free / 3u / limits.fan, 1u, limits.parents)), room_for_marks(vec3(0u)));
    let room = min((limits.twigs - twigs.x - twigs.y) / limits.fan, room_for_marks(marks));
    let is_stalled = room < divided_up(wanted, select(LEAST_PART, LEAST_KEPT_PART, own.keeps != 0u));
    let count = select(min(wanted, room), 0u, is_stalled);
    own.is_stalled = u32(is_stalled);
    own.keeps &= u32(!is_stalled);
    own.top -= count;
    batch.keeps = own.keeps;
    batch.parent_count = count;
    batch.first_child = own.top;
    arguments[0] = vec4(divided_up(count, WORKGROUP), 1u, 1u, 0u);
}

// The first `most` of two queues, one after the other.
fn part_of(left: vec2<u32>, most: u32) -> vec2<u32> {
    let first = min(left.x, most);
    return vec2(first, min(left.y, most - first));
}

// Hands out a part of each queue, of bounded work, once growth has ended or has run out of room.
fn next_parts() {
    let grown = take_tallies();
    own.grown_segments = plus(own.grown_segments, grown);
    own.kept_segments = plus(own.kept_segments, select(vec2(0u), grown, own.walk == WALK_PROBE));
    let is_due = u32(own.top == 0u || own.is_stalled != 0u);
    // Only when recording do twigs queue marks, and then they need the whole of those queues.
    let records = own.walk == WALK_RECORD;
    let most_twigs = select(limits.most_twigs, limits.most_recorded_twigs * u32(all(marks == vec3(0u))), records);
    let some_twigs = part_of(twigs - own.drawn_twigs, is_due * most_twigs);
    let quad_work = QUAD_WORK + PIXEL_WORK * own.queued_pixels / max(f32(marks.x + marks.y), 1.0);
    let most_quads = select(u32(clamp(limits.quad_work / quad_work, 1.0, 1e9)), 0xffffffffu, records);
    let some_quads = part_of(marks.xy - own.drawn_marks.xy, is_due * most_quads);
    let some_bars = min(marks.z - own.drawn_marks.z, is_due * limits.most_bars);

    batch.first_quads = own.drawn_marks.xy;
    batch.first_small_twig = batch.first_twig + own.drawn_twigs.x;
    own.drawn_twigs += some_twigs;
    own.drawn_marks += vec4(some_quads, some_bars, 0u);
    own.parts = vec4(some_twigs.x + some_twigs.y, some_bars, select(vec2(0u), own.drawn_marks.xy, some_quads > vec2(0u)));
    own.quads += some_quads.x + some_quads.y;
    batch.first_large_twig = batch.last_twig + 1u - own.drawn_twigs.y;
    batch.small_twig_count = some_twigs.x;
    batch.twig_count = own.parts.x;
    batch.twig_runs = divided_up(own.parts.x, SHUFFLED_RUN * WORKGROUP);
    batch.first_bar = batch.last_bar + 1u - own.drawn_marks.z;
    batch.bar_count = some_bars;
    arguments[1] = vec4(batch.twig_runs * SHUFFLED_RUN, 1u, 1u, 0u);
    arguments[2] = vec4(divided_up(some_bars, WORKGROUP), 1u, 1u, 0u);
    // A first instance other than 0 is an optional feature, so the vertex shader passes over those already drawn.
    arguments[3] = vec4(4u, own.parts.z, 0u, 0u);
    arguments[4] = vec4(4u, own.parts.w, 0u, 0u);
    let is_drawn = all(own.drawn_twigs == twigs) && all(own.drawn_marks.xyz == marks) && !(records && own.parts.x > 0u);
    own.is_busy = u32(own.top > 0u || !is_drawn);
}

@compute @workgroup_size(1)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>) {
    if group.x > 0u {
        return;
    }
    limits = stored_limits;
    own = stored;
    settle();
    if groups.x == ORDER_STEP {
        next_batch();
    } else if groups.x == ORDER_DRAIN {
        next_parts();
    } else {
        own.has_overrun |= own.is_busy;
        if groups.x == ORDER_START {
            start();
        }
    }
    stored = own;
}
