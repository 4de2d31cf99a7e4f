//! How a segment is stored in a buffer. Only the words that the scene's rule and look need are kept.

use crate::engine::marks::Marker;
use crate::rule::Node;
use crate::wgsl::{Feature, Source};
use glam::DVec3;

#[derive(Debug, Clone, Copy)]
enum Word {
    /// A component of the vector with this name.
    Part(&'static str, usize),
    Number(&'static str),
    Value(usize),
    /// Half of the key with this name.
    Key(&'static str, usize),
    Rank,
    /// 12 bits of generation, 8 of kind and 12 of tree.
    Labels,
}

pub(crate) struct Packing(Vec<Word>);

impl Packing {
    pub fn new(features: &Source, values: usize) -> Self {
        let axes = if features.has(Feature::SOLID) { 3 } else { 2 };
        let vectors = [
            ("base", axes, true),
            ("heading", axes, true),
            ("lead", axes, features.has(Feature::CURVED)),
            ("side", axes, features.has(Feature::SOLID) || features.has(Feature::USES_SIDE)),
            ("own", 4, features.has(Feature::USES_OWN)),
            ("widths", 3, features.has(Feature::GIVEN)),
            ("tones", 3, features.has(Feature::GIVEN)),
        ];
        let parts = vectors
            .into_iter()
            .flat_map(|(name, axes, kept)| (0..axes).map(move |axis| (Word::Part(name, axis), kept)));
        let others = [
            (Word::Number("length"), true),
            (Word::Number("width"), true),
            (Word::Number("stock"), features.has(Feature::COLLARS)),
            (Word::Number("born"), features.has(Feature::UNFOLDS)),
            (Word::Number("tint"), features.has(Feature::UNFOLDS)),
            (Word::Number("bark"), features.has(Feature::JOINTED) && features.has(Feature::BARK)),
            (Word::Number("extra"), features.has(Feature::USES_EXTRA)),
            (Word::Number("weight"), features.has(Feature::SAMPLED) || features.has(Feature::OCCLUDES)),
            (Word::Number("crowd"), features.has(Feature::OCCLUDES)),
            (Word::Key("source", 0), features.has(Feature::USES_SOURCE)),
            (Word::Key("source", 1), features.has(Feature::USES_SOURCE)),
            (Word::Key("key", 0), true),
            (Word::Key("key", 1), true),
            (Word::Rank, !features.has(Feature::MONO)),
            (Word::Labels, true),
        ];
        let values = (0..values).map(|place| (Word::Value(place), true));
        Self(parts.chain(values).chain(others).filter(|(_, kept)| *kept).map(|(word, _)| word).collect())
    }

    /// Whole vectors of four words, which hardware reads fastest.
    pub fn words(&self) -> usize {
        self.0.len().next_multiple_of(4)
    }

    pub fn pack(&self, marker: &Marker, node: &Node, weight: f64, words: &mut Vec<u32>) {
        let (grower, base) = (&marker.view.grower, marker.view.camera.view_point(node.base));
        let vector = |name: &str| match name {
            "base" => base,
            "heading" => node.heading,
            "lead" => node.lead,
            "side" => node.side,
            "widths" => DVec3::from(grower.rule.widths(node)),
            _ => DVec3::from(grower.rule.given_tones(node).unwrap_or_default()),
        };
        let number = |name: &str| match name {
            "length" => node.length,
            "width" => node.width,
            "stock" => node.stock,
            "tint" => node.tint,
            "bark" => node.bark.into(),
            "born" => node.born.min(1e30),
            "extra" if grower.traits.given => marker.foliage().leaf_tone(node),
            "extra" => node.extra,
            "weight" => weight,
            _ => 1.0,
        };
        words.extend(self.0.iter().map(|word| match *word {
            Word::Part("own", axis) => (node.own[axis] as f32).to_bits(),
            Word::Value(place) => (node.values[place] as f32).to_bits(),
            Word::Part(name, axis) => (vector(name)[axis] as f32).to_bits(),
            Word::Number(name) => (number(name) as f32).to_bits(),
            Word::Key("source", half) => node.source[half],
            Word::Key(_, half) => [node.key.0, node.key.1][half],
            Word::Rank => node.rank,
            Word::Labels => node.generation | node.kind << 12 | node.tree << 20,
        }));
        words.resize(words.len().next_multiple_of(4), 0);
    }

    /// The functions that the growth shaders load and store with.
    pub fn wgsl(&self) -> String {
        let vectors = self.words() / 4;
        let (mut loads, mut stores) = (String::new(), Vec::new());
        for (place, word) in self.0.iter().enumerate() {
            let stored = format!("v{}[{}]", place / 4, place % 4);
            let (field, cast) = match word {
                Word::Part(name, axis) => (format!("node.{name}[{axis}]"), "f32"),
                Word::Number(name) => (format!("node.{name}"), "f32"),
                Word::Value(place) => (format!("node.{}[{}]", ["values", "more_values"][place / 4], place % 4), "f32"),
                Word::Key(name, half) => (format!("node.{name}[{half}]"), "u32"),
                Word::Rank => ("node.rank".to_owned(), "u32"),
                Word::Labels => {
                    loads += &format!(
                        "    node.generation = {stored} & 4095u;\n    node.kind = ({stored} >> 12u) & 255u;\n    \
                         node.tree = {stored} >> 20u;\n"
                    );
                    stores.push("node.generation | node.kind << 12u | node.tree << 20u".to_owned());
                    continue;
                }
            };
            loads += &format!("    {field} = bitcast<{cast}>({stored});\n");
            stores.push(format!("bitcast<u32>({field})"));
        }
        stores.resize(self.words(), "0u".to_owned());
        let load = |name: &str, buffer: &str| {
            let reads: String =
                (0..vectors).map(|v| format!("    let v{v} = {buffer}[index * {vectors}u + {v}u];\n")).collect();
            format!(
                "fn {name}(index: u32) -> Node {{\n{reads}    var node: Node;\n    node.weight = 1.0;\n    node.crowd = 1.0;\n{loads}\
                 #if !CURVED\n    node.lead = node.heading;\n#endif\n    return planted(node);\n}}\n"
            )
        };
        let store = |name: &str, buffer: &str| {
            let write = |(v, words): (usize, &[String])| {
                format!("    {buffer}[index * {vectors}u + {v}u] = vec4({});\n", words.join(", "))
            };
            format!(
                "fn {name}(index: u32, node: Node) {{\n{}}}\n",
                stores.chunks(4).enumerate().map(write).collect::<String>()
            )
        };
        [load("load_parent", "parents"), load("load_twig", "children"), store("store_child", "children")].concat()
    }
}
