// Where one batch's points wait until they are sorted into the pool, by cluster and then by rank.
//
// A point's rank is the logarithm of its ink over a random share, as in priority sampling (Duffield, Lund and Thorup,
// 2007). Those above any rank are then a fair sample, once each is given at least that rank's ink.

struct Staged {
    point: vec4<u32>,
    // Its life, then its list, then its place in that list.
    rest: vec4<u32>,
}

struct Tallies {
    staged: atomic<u32>,
    stored: atomic<u32>,
    ranks: array<atomic<u32>, RANKS>,
    // For each cluster and rank, the length of its list; and after sort.wgsl, where that starts.
    lists: array<atomic<u32>>,
}

// The start of a list that does not fit.
const DROPPED: u32 = 0x80000000u;

@bind var<storage, read_write> staged: array<Staged>;
@bind var<storage, read_write> tallies: Tallies;
@bind var<uniform> stored_batch: Batch;
var<private> batch: Batch;

// See src/wgsl/uniforms.rs.
fn load_batch(zero: u32) {
    batch = stored_batch;
    if zero != 0u { batch = Batch(); }
}
