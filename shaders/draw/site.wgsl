// The distance that `pack_site` in cells.wgsl stored.
fn site_distance(site: u32) -> f32 {
    return bitcast<f32>(((0x3ffffu - (site >> 14u)) << 10u) + (117u << 23u) + 512u);
}
