//! Scene to segments, with no GPU: `cargo run --release --example segments` measures a tree.

use dendra::{Scene, Segment};

fn main() -> dendra::Result<()> {
    let segments: Vec<Segment> = dendra::segments(&Scene::preset("pine")?)?.collect();
    let leaves = segments.iter().filter(|segment| segment.leaf).count();
    let height = segments.iter().map(|segment| segment.tip[1]).fold(0.0, f64::max);
    println!("{} segments, {leaves} of them leaves, {height:.1} units high", segments.len());
    Ok(())
}
