// Gives each cluster of a batch its place in the pool, with its lists from the highest rank down. The lowest ranks are
// dropped from all clusters alike, until the rest fit.
//
// A cluster's header has a texel for each rank: where its points start, how many have that rank or more, how many have
// more, and the least rank that it has.

@bind var pool: texture_storage_2d<rgba32uint, write>;

@compute @workgroup_size(WORKGROUP)
fn sort(@builtin(global_invocation_id) id: vec3<u32>, @builtin(workgroup_id) group: vec3<u32>) {
    load_batch(group.y * HIDES_UNIFORMS);
    if id.x >= batch.clusters {
        return;
    }
    var least = RANKS - 1u;
    var total = 0u;
    var own = 0u;
    for (var rank = RANKS - 1u; rank < RANKS; rank--) {
        total += atomicLoad(&tallies.ranks[rank]);
        least = select(least, rank, total <= batch.room);
        own += select(0u, atomicLoad(&tallies.lists[id.x * RANKS + rank]), least == rank);
    }
    let start = min(atomicAdd(&tallies.stored, own), batch.room);
    let first = batch.first + batch.clusters * RANKS + start * batch.texels;
    var count = 0u;
    for (var rank = RANKS - 1u; rank < RANKS; rank--) {
        let higher = count;
        let length = atomicExchange(&tallies.lists[id.x * RANKS + rank], select(DROPPED, start + count, rank >= least));
        count = min(count + select(0u, length, rank >= least), batch.room - start);
        textureStore(pool, pool_texel(batch.first + id.x * RANKS + rank), vec4(first, count, higher, least));
    }
}
