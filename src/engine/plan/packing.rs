//! How a parent is stored. Only the words that the scene's rule and look need are kept.

use crate::engine::marks::Marker;
use crate::rule::{Node, OwnWord};
use crate::wgsl::layout::Words;

/// What a word is read from: the scene, a segment, and its weight and crowd.
type Read = Box<dyn Fn(&Marker, &Node, [f64; 2]) -> u32 + Send + Sync>;

struct Word {
    /// Its place in the shader's `Node`.
    path: String,
    is_number: bool,
    read: Read,
}

fn number(path: impl Into<String>, read: impl Fn(&Marker, &Node, [f64; 2]) -> f64 + Send + Sync + 'static) -> Word {
    let read =
        Box::new(move |marker: &Marker, node: &Node, weights: [f64; 2]| (read(marker, node, weights) as f32).to_bits());
    Word { path: path.into(), is_number: true, read }
}

fn count(path: impl Into<String>, read: fn(&Node) -> u32) -> Word {
    Word { path: path.into(), is_number: false, read: Box::new(move |_, node, _| read(node)) }
}

fn vector(path: &str, parts: usize, read: fn(&Marker, &Node) -> [f64; 3]) -> impl Iterator<Item = Word> {
    (0..parts).map(move |part| number(format!("{path}[{part}]"), move |marker, node, _| read(marker, node)[part]))
}

/// The last word holds 12 bits of generation, 8 of kind and 12 of tree. Where that is too few, the tree has a word of its own.
pub(crate) struct Packing {
    words: Vec<Word>,
    /// See [`Words`].
    pub is_wide: bool,
    /// Whether the segments are of a kept tree. It has no probe, so in place of a crowd each holds its cluster's number.
    pub keeps: bool,
}

impl Packing {
    pub fn new(Marker { view, .. }: &Marker, own: &[OwnWord], is_wide: bool, keeps: bool) -> Self {
        let (traits, appearance) = (view.grower.traits, &view.appearance);
        let axes = |is_kept: bool| usize::from(is_kept) * (2 + usize::from(traits.solid));
        let mut words =
            Vec::from_iter(vector("base", axes(true), |marker, node| marker.view.camera.view_point(node.base).into()));
        words.extend(vector("heading", axes(true), |_, node| node.heading.into()));
        words.extend(vector("lead", axes(traits.curved), |_, node| node.lead.into()));
        words.extend(vector("side", axes(traits.solid), |_, node| node.side.into()));
        if traits.given {
            words.extend(vector("own.widths", 3, |marker, node| marker.view.grower.rule.widths(node)));
            words.extend(vector("own.tones", 3, |marker, node| {
                marker.view.grower.rule.given_tones(node).unwrap_or_default()
            }));
            words.push(number("own.leaf_tone", |marker, node, _| marker.foliage().leaf_tone(node)));
        }
        words.extend(own.iter().map(|word| match *word {
            OwnWord::Number(path, read) => number(format!("own.{path}"), move |_, node, _| read(node)),
            OwnWord::Count(path, read) => count(format!("own.{path}"), read),
        }));
        let unfolds = traits.whole_size.is_some();
        let others = [
            (number("length", |_, node, _| node.length), true),
            (number("width", |_, node, _| node.width), true),
            (number("stock", |_, node, _| node.stock), view.has_collars()),
            (number("born", |_, node, _| node.born.min(1e30)), unfolds),
            (number("tint", |_, node, _| node.tint), unfolds),
            (number("bark", |_, node, _| node.bark.into()), view.has_paced_bark()),
            (number("weight", |_, _, [weight, _]| weight), true),
            (number("crowd", |_, _, [_, crowd]| crowd), keeps || !appearance.mono),
            (count("key.x", |node| node.key.0), true),
            (count("key.y", |node| node.key.1), true),
            (count("tree", |node| node.tree), traits.trees as usize + view.setup.forest.len() > 1 << 12),
            (count("rank", |node| node.rank), appearance.uses_ranks(traits.solid)),
        ];
        words.extend(others.into_iter().filter(|(_, is_kept)| *is_kept).map(|(word, _)| word));
        Self { words, is_wide, keeps }
    }

    /// Whole vectors of four words, which hardware reads fastest.
    fn vectors(&self) -> usize {
        (self.words.len() + 1).div_ceil(4)
    }

    /// From one parent to the next.
    pub fn words(&self) -> usize {
        Words::bytes(self.vectors(), self.is_wide) / 4
    }

    pub fn pack(&self, marker: &Marker, node: &Node, weights: [f64; 2], words: &mut Vec<u32>) {
        words.extend(self.words.iter().map(|word| (word.read)(marker, node, weights)));
        words.push(node.generation | node.kind << 12 | node.tree << 20);
        words.resize(words.len().next_multiple_of(self.words()), 0);
    }

    /// `load_node` and `store_node`.
    pub fn wgsl(&self) -> String {
        let layout = Words { name: "Node", vectors: self.vectors(), is_instance: false };
        let stored = |place: usize| format!("v{}[{}]", place / 4, place % 4);
        let load = |(place, Word { path, is_number, .. }): (usize, &Word)| {
            format!("    node.{path} = bitcast<{}>({});\n", if *is_number { "f32" } else { "u32" }, stored(place))
        };
        let mut words = Vec::from_iter(self.words.iter().map(|word| format!("bitcast<u32>(node.{})", word.path)));
        words.push("node.generation | (node.kind << 12u) | (node.tree << 20u)".to_owned());
        words.resize(self.words(), "0u".to_owned());
        format!(
            "{declaration}fn load_node(index: u32) -> Node {{\n{reads}    var node: Node;\n    node.crowd = 1.0;\n{loads}    \
             node.generation = {labels} & 4095u;\n    node.kind = ({labels} >> 12u) & 255u;\n    node.tree |= {labels} >> 20u;\n    \
             node.lead = select(node.heading, node.lead, CURVED);\n    node.instance = instance_at(instance_index(node.tree));\n    \
             return node;\n}}\nfn store_node(index: u32, node: Node) {{\n{writes}}}\n",
            declaration = layout.declaration(),
            reads = layout.reads("nodes"),
            loads = String::from_iter(self.words.iter().enumerate().map(load)),
            labels = stored(self.words.len()),
            writes = layout.writes("nodes", &words),
        )
    }
}
