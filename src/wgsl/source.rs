//! Assembles WGSL from pieces. Mesa's software driver runs both sides of every branch, so features that a scene does
//! not use are cut from the text rather than skipped at run time.
//!
//! | directive | meaning |
//! | --- | --- |
//! | `#if A`, `#elif !B`, `#else`, `#endif` | by feature; one condition may use `&&` or `\|\|`, but not both |
//! | `#repeat N` … `#end` | N copies, N being a number or a constant; `$` counts from 0 and `$+` from 1 |
//! | `#repeat M..N` … `#end` | the same, with `$` counting from M |

use super::features::FeatureSet;
use super::layout::Shared;
use std::collections::BTreeMap;
use std::ops::Range;

/// Features, constants and text on their way to becoming one shader.
#[derive(Debug, Clone)]
pub(crate) struct Source {
    /// Names the shader and its pipeline in a GPU debugger.
    pub label: &'static str,
    features: Vec<&'static str>,
    counts: BTreeMap<&'static str, u32>,
    text: String,
}

impl Source {
    pub fn new(label: &'static str) -> Self {
        Self { label, features: Vec::new(), counts: BTreeMap::new(), text: String::new() }
    }

    /// Features must be set before the text that tests them is added.
    pub fn features<F: FeatureSet>(mut self, features: impl IntoIterator<Item = (F, bool)>) -> Self {
        self.features.extend(features.into_iter().filter(|(_, on)| *on).map(|(feature, _)| feature.name()));
        self
    }

    /// This source, with another's features as well.
    pub fn with_features_of(&self, other: &Self) -> Self {
        Self { features: [&self.features[..], &other.features].concat(), ..self.clone() }
    }

    pub fn labelled(self, label: &'static str) -> Self {
        Self { label, ..self }
    }

    pub fn has(&self, feature: impl FeatureSet) -> bool {
        self.features.contains(&feature.name())
    }

    pub fn counts(mut self, counts: impl IntoIterator<Item = (&'static str, u32)>) -> Self {
        for (name, value) in counts {
            self.text.push_str(&format!("const {name}: u32 = {value}u;\n"));
            self.counts.insert(name, value);
        }
        self
    }

    pub fn numbers(mut self, numbers: impl IntoIterator<Item = (&'static str, f64)>) -> Self {
        for (name, value) in numbers {
            self.text.push_str(&format!("const {name}: f32 = {value:?};\n"));
        }
        self
    }

    pub fn declare<T: Shared>(self) -> Self {
        self.add(&T::declaration())
    }

    pub fn add(mut self, piece: &str) -> Self {
        // For each open `#if`: whether this branch is kept, and whether an earlier one was.
        let mut open: Vec<(bool, bool)> = Vec::new();
        let mut repeat: Option<(Range<u32>, String)> = None;
        for line in piece.lines() {
            let (directive, argument) = line.split_once(' ').unwrap_or((line, ""));
            let kept = open.iter().all(|(kept, _)| *kept);
            match directive {
                "#if" => open.push((self.holds(argument), false)),
                "#elif" | "#else" => {
                    let (kept, earlier) = open.pop().expect("a branch follows an #if");
                    let earlier = earlier || kept;
                    open.push((!earlier && (directive == "#else" || self.holds(argument)), earlier));
                }
                "#endif" => drop(open.pop()),
                _ if !kept => {}
                "#repeat" => repeat = Some((self.range(argument), String::new())),
                "#end" => {
                    let (range, body) = repeat.take().expect("#end follows a #repeat");
                    let copy =
                        |index: u32| body.replace("$+", &(index + 1).to_string()).replace('$', &index.to_string());
                    self.text.extend(range.map(copy));
                }
                _ => repeat.as_mut().map_or(&mut self.text, |(_, body)| body).extend([line, "\n"]),
            }
        }
        self
    }

    fn range(&self, text: &str) -> Range<u32> {
        let (first, end) = text.split_once("..").unwrap_or(("0", text));
        let count = |name: &str| name.parse().unwrap_or_else(|_| self.counts[name]);
        count(first)..count(end)
    }

    fn holds(&self, condition: &str) -> bool {
        let has = |name: &str| self.features.contains(&name);
        let term = |term: &str| term.trim().strip_prefix('!').map_or(has(term.trim()), |name| !has(name));
        condition.split("||").any(|all| all.split("&&").all(term))
    }

    pub fn text(&self) -> &str {
        &self.text
    }
}

/// The text of a file in `shaders/`. It compiles only if every feature that the file tests is a [`super::Feature`],
/// or belongs to the enum that follows the name.
macro_rules! wgsl {
    ($name:literal $(, $own:ty)?) => {
        const {
            use $crate::wgsl::features::{Feature, FeatureSet, unknown_feature};
            let text = include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/", $name, ".wgsl"));
            match unknown_feature(text, &[Feature::NAMES $(, <$own>::NAMES)?]) {
                Some(unknown_feature) => panic!("{}", unknown_feature),
                None => text,
            }
        }
    };
}
pub(crate) use wgsl;

#[cfg(test)]
mod tests {
    use super::Source;
    use crate::wgsl::Feature::{LIT, WIND};

    #[test]
    fn keeps_the_first_branch_that_holds() {
        let piece = "#if LIT && !WIND\n1\n#elif WIND || BARK\n2\n#if LIT\n3\n#endif\n#else\n4\n#endif\n";
        let text = |a, b| Source::new("test").features([(LIT, a), (WIND, b)]).add(piece).text().replace('\n', "");
        assert_eq!([text(true, false), text(true, true), text(false, true), text(false, false)], ["1", "23", "2", "4"]);
    }

    #[test]
    fn repeats_by_a_constant() {
        let source = Source::new("test").counts([("N", 2)]).add("#repeat N\nf$+($u);\n#end\n");
        assert_eq!(source.text(), "const N: u32 = 2u;\nf1(0u);\nf2(1u);\n");
    }
}
