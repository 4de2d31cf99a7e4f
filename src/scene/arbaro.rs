//! Makes a scene of one of Arbaro's `.xml` files, which list the parameters of Weber and Penn's model.

use super::{Document, Scene, read, write};
use crate::schema::setting::{Choice, Group, Span};
use crate::schema::text::nearest;
use crate::stems::shape::Shape;
use crate::stems::{Level, MAX_LATERALS, MAX_LEVELS, MAX_TRUNKS, Model};
use quick_xml::events::{BytesStart, Event};
use std::collections::HashMap;
use std::ops::Range;

/// Arbaro stores no colours, so a tree takes those of this preset, and its ground and light.
const SETTING: &str = "broadleaf";
/// Deeper levels have the parameters of this one.
const LAST_WRITTEN: usize = 3;
const LEAF_SHAPE: &str = "LeafShape";

/// A name, its default for each level, and the least and greatest values. A name that starts with `n` has a level's digit there.
type Parameter = (&'static str, &'static [f64], [f64; 2]);

const COUNTS: [Parameter; 8] = [
    ("Shape", &[0.0], [0.0, 8.0]),
    ("Levels", &[3.0], [1.0, MAX_LEVELS as f64 - 1.0]),
    ("Leaves", &[0.0], [-(MAX_LATERALS as f64), MAX_LATERALS as f64]),
    ("LeafDistrib", &[4.0], [0.0, 8.0]),
    ("0BaseSplits", &[0.0], [0.0, 12.0]),
    ("Lobes", &[0.0], [0.0, 1000.0]),
    ("nCurveRes", &[3.0, 3.0, 1.0, 1.0], [1.0, 100.0]),
    ("nBranches", &[1.0, 10.0, 5.0, 5.0], [0.0, MAX_LATERALS as f64]),
];

const NUMBERS: [Parameter; 37] = [
    ("Scale", &[10.0], [0.01, 500.0]),
    ("ScaleV", &[0.0], [0.0, 500.0]),
    ("BaseSize", &[0.25], [0.0, 1.0]),
    ("Ratio", &[0.05], [1e-6, 1.0]),
    ("RatioPower", &[1.0], [0.0, 10.0]),
    ("Flare", &[0.5], [-1.0, 10.0]),
    ("AttractionUp", &[0.0], [-20.0, 20.0]),
    ("LeafScale", &[0.2], [1e-6, 100.0]),
    ("LeafScaleX", &[0.5], [1e-6, 100.0]),
    ("LeafQuality", &[1.0], [1e-3, 1.0]),
    ("LeafBend", &[0.3], [0.0, 1.0]),
    ("PruneRatio", &[0.0], [0.0, 1.0]),
    ("PruneWidth", &[0.5], [0.0, 10.0]),
    ("PruneWidthPeak", &[0.5], [0.0, 1.0]),
    ("PrunePowerLow", &[0.5], [0.0, 100.0]),
    ("PrunePowerHigh", &[0.5], [0.0, 100.0]),
    ("0Scale", &[1.0], [0.01, 10.0]),
    ("nLength", &[1.0, 0.5, 0.5, 0.5], [0.0, 5.0]),
    ("nLengthV", &[0.0], [0.0, 5.0]),
    ("nTaper", &[1.0], [0.0, 3.0]),
    ("nSegSplits", &[0.0], [0.0, 8.0]),
    ("nSplitAngle", &[0.0], [0.0, 180.0]),
    ("nSplitAngleV", &[0.0], [0.0, 180.0]),
    ("nCurve", &[0.0], [-720.0, 720.0]),
    ("nCurveBack", &[0.0], [-720.0, 720.0]),
    ("nCurveV", &[0.0], [-80.0, 3600.0]),
    ("nDownAngle", &[0.0, 30.0, 30.0, 30.0], [-180.0, 180.0]),
    ("nDownAngleV", &[0.0], [-180.0, 180.0]),
    ("nRotate", &[0.0, 120.0, 120.0, 120.0], [-360.0, 360.0]),
    ("nRotateV", &[0.0], [-360.0, 360.0]),
    ("nBranchDist", &[0.0, 1.0, 1.0, 1.0], [0.0, 100.0]),
    // These, and `Lobes`, shape at most the surface of Arbaro's mesh.
    ("LobeDepth", &[0.0], [0.0, 100.0]),
    ("0ScaleV", &[0.0], [0.0, 100.0]),
    ("Smooth", &[0.5], [0.0, 1.0]),
    ("LeafStemLen", &[0.5], [-100.0, 100.0]),
    ("ZScale", &[1.0], [0.0, 100.0]),
    ("ZScaleV", &[0.0], [0.0, 100.0]),
];

/// Every name as it is written, with its default, its range and whether it is whole.
fn known() -> impl Iterator<Item = (String, f64, [f64; 2], bool)> {
    let all = COUNTS.iter().map(|count| (count, true)).chain(NUMBERS.iter().map(|number| (number, false)));
    all.flat_map(|((name, defaults, range), is_whole)| {
        (0..=if name.starts_with('n') { LAST_WRITTEN } else { 0 }).map(move |level| {
            let written = name.strip_prefix('n').map_or((*name).to_owned(), |rest| format!("{level}{rest}"));
            (written, defaults[level.min(defaults.len() - 1)], *range, is_whole)
        })
    })
}

struct Species<'a> {
    text: &'a str,
    note: &'a dyn Fn(&str),
    values: HashMap<String, f64>,
    /// Where the file has each.
    places: HashMap<String, Range<usize>>,
    leaf_shape: &'static str,
}

impl Species<'_> {
    fn about(&self, name: &str, problem: &str) -> String {
        let message = format!("{name} {problem}");
        self.places.get(name).map_or(message.clone(), |place| read::point_at(self.text, &message, place.clone()))
    }

    fn warn(&self, name: &str, problem: &str) {
        (self.note)(&format!("warning: {}", self.about(name, problem)));
    }

    fn take(&mut self, element: &BytesStart<'_>, place: Range<usize>) -> Result<(), String> {
        let attribute = |key: &str| {
            let found = element.try_get_attribute(key).ok().flatten();
            found.map(|found| found.value.trim().to_owned()).ok_or_else(|| {
                let message = format!("this param has no {key}; write it as <param name='Scale' value='10'/>");
                read::point_at(self.text, &message, place.clone())
            })
        };
        let (name, value) = (attribute("name")?, attribute("value")?);
        if self.places.insert(name.clone(), place).is_some() {
            self.warn(&name, "is given twice, and this one holds; remove the other");
        }
        let Some((.., [least, most], is_whole)) = known().find(|(known, ..)| *known == name) else {
            match (&*name, &*value.to_lowercase()) {
                (LEAF_SHAPE, "sphere") => self.leaf_shape = "dot",
                (LEAF_SHAPE, "palm") => self.leaf_shape = "blade",
                (LEAF_SHAPE, "square") => self.leaf_shape = "petal",
                (LEAF_SHAPE, shape) if shape == "0" || shape.starts_with("disc") => {}
                (LEAF_SHAPE, _) => {
                    self.warn(&name, &format!("`{value}` is drawn as a disc; give disc, square, sphere or palm"))
                }
                _ => {
                    let names = Vec::from_iter(known().map(|(name, ..)| name).chain([LEAF_SHAPE.to_owned()]));
                    let guess = nearest(&name, names.iter().map(String::as_str));
                    let remedy = guess.map_or("remove it".to_owned(), |guess| format!("did you mean {guess}?"));
                    self.warn(&name, &format!("is none of Arbaro's parameters, and is passed over; {remedy}"));
                }
            }
            return Ok(());
        };
        let fits = |number: &f64| (least..=most).contains(number) && !(is_whole && number.fract() != 0.0);
        let number = value.parse::<f64>().ok().filter(fits).ok_or_else(|| {
            let kind = if is_whole { "a whole number" } else { "a number" };
            self.about(&name, &format!("cannot be `{value}`; give {kind} from {least} to {most}"))
        })?;
        self.values.insert(name, number);
        Ok(())
    }

    fn read(&mut self) -> Result<(), String> {
        let (mut reader, mut open, mut species) = (quick_xml::Reader::from_str(self.text), 0, 0);
        loop {
            let start = reader.buffer_position() as usize;
            let event = reader.read_event().map_err(|error| {
                let at = self.text.floor_char_boundary(reader.error_position() as usize);
                read::point_at(self.text, &format!("not valid XML: {error}"), at..at)
            })?;
            let place = start..reader.buffer_position() as usize;
            open += i32::from(matches!(event, Event::Start(_))) - i32::from(matches!(event, Event::End(_)));
            match &event {
                Event::Start(element) | Event::Empty(element) => match element.name().as_ref() {
                    "species" if species > 0 => {
                        return Err(read::point_at(
                            self.text,
                            "this is a second species; give each its own file",
                            place,
                        ));
                    }
                    "species" => species += 1,
                    "param" if species > 0 => self.take(element, place)?,
                    _ => {}
                },
                Event::Eof if self.places.is_empty() => {
                    return Err("has no <species> of <param> elements; give a file that Arbaro saved".into());
                }
                Event::Eof if open > 0 => {
                    return Err("ends before its </arbaro>, so it is cut short; save it again".into());
                }
                Event::Eof => return Ok(()),
                _ => {}
            }
        }
    }

    fn get(&self, name: &str) -> f64 {
        self.values[name]
    }

    /// A parameter, give or take its variation.
    fn varied(&self, name: &str) -> Span {
        let (mean, off) = (self.get(name), self.get(&format!("{name}V")).abs());
        Span(mean - off, mean + off)
    }

    fn shape(&self, name: &str) -> Shape {
        let mut shape = Shape::Conical;
        shape.choose(self.get(name) as usize);
        shape
    }

    /// Only how its stems leave their parent.
    fn placed(&self, index: usize) -> Level {
        let name = |rest: &str| format!("{}{rest}", index.min(LAST_WRITTEN));
        let (down, slope, rotate) =
            (self.get(&name("DownAngle")), -self.get(&name("DownAngleV")), self.varied(&name("Rotate")));
        let alternate = index > 0 && rotate.at(0.5) < 0.0;
        Level {
            down: if slope > 0.0 { Span(down, down) } else { self.varied(&name("DownAngle")) },
            down_slope: slope.max(0.0),
            rotate: if alternate { Span(180.0 + rotate.0, 180.0 + rotate.1) } else { rotate },
            alternate,
            ..Level::default()
        }
    }

    fn stems(&self, index: usize) -> Level {
        let name = |rest: &str| format!("{}{rest}", index.min(LAST_WRITTEN));
        let get = |rest: &str| self.get(&name(rest));
        let (length, split) = (self.varied(&name("Length")), self.varied(&name("SplitAngle")));
        if let Some(empty) =
            ["Branches", "Length"].into_iter().find(|rest| get(rest) == 0.0 && (1..=LAST_WRITTEN).contains(&index))
        {
            self.warn(&name(empty), "is 0, so this level and those after it are empty; raise it, or lower Levels");
        }
        Level {
            count: get("Branches") as u32,
            bare: if index == 1 { self.get("BaseSize").min(0.99) } else { 0.0 },
            spacing: get("BranchDist"),
            length: Span(length.0.max(0.0), length.1),
            shape: if index == 1 { self.shape("Shape") } else { Shape::Waning },
            segments: get("CurveRes") as u32,
            curve: get("Curve"),
            curve_back: get("CurveBack"),
            wander: get("CurveV").max(0.0),
            helix: (-get("CurveV")).max(0.0),
            attraction: if index >= 2 { self.get("AttractionUp") } else { 0.0 },
            taper: get("Taper"),
            splits: get("SegSplits"),
            split_angle: Span(split.0, split.1.min(180.0)),
            ..self.placed(index)
        }
    }

    fn model(&self) -> Result<Model, String> {
        let (levels, leaves, scale) = (self.get("Levels") as usize, self.get("Leaves"), self.varied("Scale"));
        if !(1.0..=f64::from(MAX_TRUNKS)).contains(&self.get("0Branches")) {
            return Err(self.about("0Branches", &format!("is the number of trunks; give 1 to {MAX_TRUNKS}")));
        } else if self.get("0Length") == 0.0 {
            return Err(self.about("0Length", "is 0, which leaves no trunk; give 1"));
        }
        if scale.0 <= 0.0 {
            self.warn("ScaleV", "is as large as Scale, so some seeds give a tiny tree; lower it");
        }
        if levels == 1 && leaves != 0.0 {
            self.warn("Leaves", "is passed over, since a trunk bears none; raise Levels");
        }
        let count = if levels > 1 { (leaves.abs() * self.get("LeafQuality")).round() as u32 } else { 0 };
        let foliage = Level { count, length: Span::ZERO, ..self.placed(levels) };
        let off = scale.0.min(0.0);
        Ok(Model {
            scale: Span(scale.0 - off, scale.1 + off),
            ratio: self.get("Ratio"),
            ratio_power: self.get("RatioPower"),
            girth: self.get("0Scale"),
            flare: self.get("Flare").max(0.0),
            base_splits: self.get("0BaseSplits") as u32,
            leaf_shape: self.shape("LeafDistrib"),
            fan: if leaves < 0.0 {
                self.get(&format!("{}Rotate", levels.min(LAST_WRITTEN))).abs().max(1.0)
            } else {
                0.0
            },
            prune: self.get("PruneRatio"),
            prune_width: self.get("PruneWidth"),
            prune_peak: self.get("PruneWidthPeak"),
            prune_powers: ["PrunePowerLow", "PrunePowerHigh"].map(|name| self.get(name)),
            levels: (0..levels).map(|index| self.stems(index)).chain([foliage]).collect(),
            ..Model::default()
        })
    }
}

/// Whether a file of no known extension is one of Arbaro's.
pub(super) fn is_species(text: &str) -> bool {
    text.trim_start_matches('\u{feff}').trim_start().starts_with('<') && text.contains("<arbaro")
}

/// `note` hears of what is passed over, or seldom meant.
pub(super) fn document(text: &str, note: &dyn Fn(&str)) -> Result<Document, String> {
    let values = known().map(|(name, default, ..)| (name, default)).collect();
    let mut species = Species { text, note, values, places: HashMap::new(), leaf_shape: "leaf" };
    species.read()?;
    let mut model = species.model()?;
    let has_leaves = model.levels.last().is_some_and(|foliage| foliage.count > 0);
    let keys = [
        ("tree.rule", "weber_penn".to_owned()),
        ("leaves.shape", if has_leaves { species.leaf_shape } else { "none" }.to_owned()),
        ("leaves.size", (species.get("LeafScale") / species.get("LeafQuality").sqrt()).to_string()),
        ("leaves.aspect", species.get("LeafScaleX").clamp(0.01, 1.0).to_string()),
        ("leaves.align", (1.0 - 0.5 * species.get("LeafBend")).to_string()),
    ];
    let Scene(setting) = Scene::preset(SETTING).map_err(|error| error.to_string())?;
    let mut document = Document { tree: Default::default(), leaves: Default::default(), ..setting.clone() };
    document.leaves.colors = setting.leaves.colors;
    let own = model.fields().into_iter().map(|field| (format!("tree.{}", field.name), write::inline(field.slot)));
    let mut keys = keys.into_iter().map(|(key, value)| (key.to_owned(), value)).chain(own);
    keys.try_for_each(|(key, value)| read::set(&mut document, &key, &value)).map(|()| document)
}
