//! Writes surfaces as binary glTF 2.0, with the picture's camera and the scene's recipe.

use super::surface::{Surface, Surfaces, Vertex};
use super::textures;
use crate::engine::setup::View;
use crate::scene::Scene;
use crate::scene::recipe::packing::packet;
use bytemuck::cast_slice;
use glam::{DMat3, DQuat, DVec2, DVec3, Vec3};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::mem::offset_of;

/// OpenGL's numbers, which glTF keeps.
const UNSIGNED_SHORT: u32 = 5123;
const UNSIGNED_INT: u32 = 5125;
const FLOAT: u32 = 5126;
const VERTICES: u32 = 34_962;
const INDICES: u32 = 34_963;
const CLAMP: u32 = 33_071;
const REPEAT: u32 = 10_497;
const UNLIT: &str = "KHR_materials_unlit";

// The file is little-endian, and vertices are written as they lie in memory.
const _: () = assert!(cfg!(target_endian = "little"));

/// glTF's arrays, by name, and the parts of its one buffer.
#[derive(Default)]
struct File<'a> {
    arrays: BTreeMap<&'static str, Vec<Value>>,
    parts: Vec<&'a [u8]>,
    length: usize,
}

impl<'a> File<'a> {
    /// Returns its index.
    fn add(&mut self, array: &'static str, item: Value) -> usize {
        let items = self.arrays.entry(array).or_default();
        items.push(item);
        items.len() - 1
    }

    fn view(&mut self, bytes: &'a [u8], mut view: Value) -> usize {
        (view["buffer"], view["byteOffset"], view["byteLength"]) = (json!(0), json!(self.length), json!(bytes.len()));
        self.length += bytes.len().next_multiple_of(4);
        self.parts.push(bytes);
        self.add("bufferViews", view)
    }

    fn texture(&mut self, name: &str, png: &'a [u8], wrap: u32) -> Value {
        let view = self.view(png, json!({}));
        let source = self.add("images", json!({ "name": name, "bufferView": view, "mimeType": "image/png" }));
        let sampler = self.add("samplers", json!({ "wrapS": wrap, "wrapT": wrap }));
        json!({ "index": self.add("textures", json!({ "source": source, "sampler": sampler })) })
    }

    /// Returns its node.
    fn object(&mut self, name: &str, Surface { vertices, triangles }: &'a Surface, material: Value) -> usize {
        let view = self.view(cast_slice(vertices), json!({ "byteStride": size_of::<Vertex>(), "target": VERTICES }));
        let field = |offset: usize, kind: &str, component: u32| json!({ "bufferView": view, "byteOffset": offset, "count": vertices.len(), "type": kind, "componentType": component });
        let mut position = field(offset_of!(Vertex, position), "VEC3", FLOAT);
        let places = || vertices.iter().map(|vertex| Vec3::from(vertex.position));
        position["min"] = json!(places().fold(Vec3::MAX, Vec3::min).as_dvec3().to_array());
        position["max"] = json!(places().fold(Vec3::MIN, Vec3::max).as_dvec3().to_array());
        let mut color = field(offset_of!(Vertex, color), "VEC4", UNSIGNED_SHORT);
        color["normalized"] = json!(true);
        let attributes = json!({
            "POSITION": self.add("accessors", position),
            "NORMAL": self.add("accessors", field(offset_of!(Vertex, normal), "VEC3", FLOAT)),
            "TEXCOORD_0": self.add("accessors", field(offset_of!(Vertex, uv), "VEC2", FLOAT)),
            "COLOR_0": self.add("accessors", color),
        });
        let view = self.view(cast_slice(triangles), json!({ "target": INDICES }));
        let indices = json!({ "bufferView": view, "count": 3 * triangles.len(), "type": "SCALAR", "componentType": UNSIGNED_INT });
        let (indices, material) = (self.add("accessors", indices), self.add("materials", material));
        let primitive = json!({ "attributes": attributes, "indices": indices, "material": material });
        let mesh = self.add("meshes", json!({ "name": name, "primitives": [primitive] }));
        self.add("nodes", json!({ "name": name, "mesh": mesh }))
    }

    /// Returns its node. glTF cannot shift a lens, so in perspective the camera is tilted instead.
    fn camera(&mut self, view: &View) -> usize {
        let (framing, aspect) = (&view.setup.framing, view.document.picture.size.aspect());
        let [bottom, top] = [-0.5, 0.5].map(|share| framing.lift(framing.center + DVec2::Y * (share * framing.height)));
        let (middle, [up, back]) = (bottom.midpoint(top), [DVec3::Y, DVec3::Z].map(|way| framing.world_direction(way)));
        let eye = framing.eye().unwrap_or(middle + back * 2.0 * (framing.radius + framing.height));
        let (far, [from_bottom, from_top]) =
            (4.0 * eye.distance(middle), [bottom, top].map(|edge| (eye - edge).normalize()));
        let (camera, back) = if framing.eye().is_some() {
            let lens = json!({ "yfov": from_top.angle_between(from_bottom), "aspectRatio": aspect, "znear": 1e-4 * far, "zfar": far });
            (json!({ "type": "perspective", "perspective": lens }), (from_top + from_bottom).normalize())
        } else {
            let half = framing.height / 2.0;
            let lens = json!({ "xmag": half * aspect, "ymag": half, "znear": 1e-4 * far, "zfar": far });
            (json!({ "type": "orthographic", "orthographic": lens }), back)
        };
        let right = up.cross(back).normalize();
        let rotation = DQuat::from_mat3(&DMat3::from_cols(right, back.cross(right), back)).normalize();
        let camera = self.add("cameras", camera);
        self.add("nodes", json!({ "name": "camera", "camera": camera, "translation": eye.to_array(), "rotation": rotation.to_array() }))
    }
}

pub(super) fn write(surfaces: &Surfaces, view: &View, scene: &Scene, out: &mut dyn Write) -> io::Result<()> {
    let (wood, leaves) = (&view.document.wood, &view.document.leaves);
    let bark = (view.appearance.lit && wood.bark > 0.0).then(|| textures::bark(wood.bark)).transpose()?;
    let blade = view.appearance.has_leaves().then(|| textures::leaf(&view.blade)).transpose()?;
    // Each with its roughness, its texture, what its opacity does, and whether it gives its own light.
    let parts = [
        ("wood", &surfaces.wood, 0.9, bark.as_deref().map(|png| (png, REPEAT)), "OPAQUE", wood.glow > 0.0),
        (
            "leaves",
            &surfaces.leaves,
            0.8 - 0.5 * leaves.gloss,
            blade.as_deref().map(|png| (png, CLAMP)),
            "MASK",
            leaves.glow >= 1.0,
        ),
        ("clumps", &surfaces.clumps, 0.9, None, "BLEND", false),
        ("ornaments", &surfaces.ornaments, 0.4, None, "OPAQUE", false),
        ("lights", &surfaces.lights, 0.9, None, "OPAQUE", true),
    ];
    let (mut file, mut children) = (File::default(), Vec::new());
    for (name, surface, roughness, texture, mode, glows) in
        parts.into_iter().filter(|part| !part.1.triangles.is_empty())
    {
        let mut finish = json!({ "metallicFactor": 0, "roughnessFactor": roughness });
        if let Some((png, wrap)) = texture {
            finish["baseColorTexture"] = file.texture(name, png, wrap);
        }
        let mut material =
            json!({ "name": name, "pbrMetallicRoughness": finish, "alphaMode": mode, "doubleSided": mode != "OPAQUE" });
        if glows {
            material["extensions"] = json!({ UNLIT: {} });
            file.arrays.insert("extensionsUsed", vec![json!(UNLIT)]);
        }
        children.push(file.object(name, surface, material));
    }
    let nodes = [file.add("nodes", json!({ "name": "tree", "children": children })), file.camera(view)];
    file.add("scenes", json!({ "nodes": nodes }));
    file.add("buffers", json!({ "byteLength": file.length }));
    let mut root = json!(file.arrays);
    let (generator, extras) =
        (concat!("dendra ", env!("CARGO_PKG_VERSION")), json!({ "recipe": packet(&scene.to_toml()) }));
    (root["asset"], root["scene"]) = (json!({ "version": "2.0", "generator": generator, "extras": extras }), json!(0));
    let mut text = root.to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');

    let word = |number: usize| u32::try_from(number).map(u32::to_le_bytes).map_err(|_| io::ErrorKind::FileTooLarge);
    out.write_all(
        [*b"glTF", word(2)?, word(28 + text.len() + file.length)?, word(text.len())?, *b"JSON"].as_flattened(),
    )?;
    out.write_all(&text)?;
    out.write_all([word(file.length)?, *b"BIN\0"].as_flattened())?;
    file.parts.iter().try_for_each(|part| {
        out.write_all(part).and_then(|()| out.write_all(&[0; 3][..part.len().next_multiple_of(4) - part.len()]))
    })
}
