//! glTF meshes, as Khronos's validator finds them and as their triangles lie.

use crate::clients::validate_gltf;
use crate::folder::{Folder, succeeded};
use crate::picture::Picture;
use glam::{Quat, Vec2, Vec3};
use resvg::tiny_skia;
use serde_json::Value;

/// Returns its number of triangles, having checked that it is valid. No GPU is offered.
fn grow(folder: &Folder, arguments: &str) -> u64 {
    succeeded(&mut folder.without_gpu(&format!("grow {arguments} -o tree.glb")));
    let report = validate_gltf(folder, "tree.glb");
    assert!(
        report["issues"]["numErrors"] == 0 && report["issues"]["numWarnings"] == 0,
        "{arguments}: {}",
        report["issues"]
    );
    report["info"]["totalTriangleCount"].as_u64().unwrap()
}

#[test]
fn every_kind_of_tree_is_valid_and_fills_its_budget() {
    let folder = Folder::new();
    folder.run("grow flametree --depth 11 --format flametree -o table.csv");
    for scene in [
        "moonlit",
        "christmas",
        "ember",
        "birch --season autumn",
        "pine --depth 7",
        "canopy --depth 60",
        "table.csv --style wisp",
        "flametree --depth 60 --set tree.scale=1",
    ] {
        let triangles = grow(&folder, &format!("{scene} --triangles 20000"));
        assert!((15_000..=20_000).contains(&triangles), "{scene}: {triangles}");
    }
    for scene in [
        "stick --depth 0",
        "bezier",
        "flametree --set tree.scale=0",
        "flametree --style nativeflora",
        "garden.toml --zoom 50",
        "moonlit --triangles 100",
    ] {
        assert!(grow(&folder, scene) > 0);
    }
}

/// The shadow that the file's triangles cast in its own camera, which must be orthographic.
fn silhouette(file: &[u8], side: u32) -> Picture {
    let length = u32::from_le_bytes(file[12..16].try_into().unwrap()) as usize;
    let (root, buffer): (Value, _) = (serde_json::from_slice(&file[20..20 + length]).unwrap(), &file[28 + length..]);
    let whole = |value: &Value| value.as_u64().unwrap() as usize;
    let word = |accessor: &Value, item: usize, part: usize| -> [u8; 4] {
        let view = &root["bufferViews"][whole(&root["accessors"][whole(accessor)]["bufferView"])];
        buffer[whole(&view["byteOffset"]) + item * view["byteStride"].as_u64().unwrap_or(4) as usize + 4 * part..][..4]
            .try_into()
            .unwrap()
    };
    let camera = root["nodes"].as_array().unwrap().last().unwrap();
    let [eye, turn] =
        ["translation", "rotation"].map(|key| serde_json::from_value::<Vec<f32>>(camera[key].clone()).unwrap());
    let half = root["cameras"][0]["orthographic"]["ymag"].as_f64().unwrap() as f32;
    let mut path = tiny_skia::PathBuilder::new();
    for primitive in root["meshes"].as_array().unwrap().iter().map(|mesh| &mesh["primitives"][0]) {
        let corner = |item: usize| {
            let vertex = u32::from_le_bytes(word(&primitive["indices"], item, 0)) as usize;
            let point = Vec3::from(
                [0, 1, 2].map(|axis| f32::from_le_bytes(word(&primitive["attributes"]["POSITION"], vertex, axis))),
            );
            let seen = Quat::from_slice(&turn).inverse() * (point - Vec3::from_slice(&eye));
            (Vec2::new(seen.x, -seen.y) / half + 1.0) * side as f32 / 2.0
        };
        for first in (0..whole(&root["accessors"][whole(&primitive["indices"])]["count"])).step_by(3) {
            let [a, b, c] = [0, 1, 2].map(|step| corner(first + step));
            // Only those that face the camera, so that a skin turned inside out would not pass.
            if (b - a).perp_dot(c - a) < 0.0 {
                path.move_to(a.x, a.y);
                [b, c].iter().for_each(|point| path.line_to(point.x, point.y));
                path.close();
            }
        }
    }
    let mut canvas = tiny_skia::Pixmap::new(side, side).unwrap();
    canvas.fill_path(
        &path.finish().unwrap(),
        &Default::default(),
        tiny_skia::FillRule::Winding,
        Default::default(),
        None,
    );
    Picture::from_samples(side as usize, side as usize, canvas.data())
}

#[test]
fn its_camera_sees_the_pictures_tree() {
    let folder = Folder::new();
    for scene in [
        "tapered",
        "flametree",
        "pine --depth 3",
        "tripod --depth 3 --set tree.width=0.2 --set camera.yaw=40 --set camera.pitch=20",
    ] {
        let scene = format!("{scene} --size 400x400 --transparent --set camera.projection=orthographic");
        grow(&folder, &scene);
        let (mesh, picture) = (silhouette(&folder.read("tree.glb"), 400), folder.render(&scene));
        let sum = |pick: fn(u8, u8) -> u8| {
            mesh.pixels.iter().zip(&picture.pixels).map(|(a, b)| f64::from(pick(a[3], b[3]))).sum::<f64>()
        };
        assert!(sum(u8::min) > 0.88 * sum(u8::max), "{scene}: {}", sum(u8::min) / sum(u8::max));
    }
}

#[test]
fn mistakes_are_named() {
    let folder = Folder::new();
    for (flags, phrases) in [
        ("--triangles 5 -o a.glb", ["--triangles", "from 100 to"]),
        ("--triangles 500 -o a.csv", ["--triangles", "FILE.glb"]),
        ("--format flametree -o a.glb", ["--format", "drop it"]),
        ("--set tree.trees=1000 --triangles 100 -o a.glb", ["--triangles 100", "too few"]),
        ("--set tree.seg_wid=0 -o a.glb", ["empty", "widen"]),
    ] {
        folder.refuses(&format!("grow flametree {flags}"), &phrases);
    }
}
