//! Assembles WGSL from pieces. Mesa's software driver runs both sides of every branch, so features that a scene does
//! not use are cut from the text rather than skipped at run time.
//!
//! | directive | meaning |
//! | --- | --- |
//! | `#if A`, `#elif !B`, `#else`, `#endif` | by flag; one condition may use `&&` or `\|\|`, but not both |
//! | `#repeat N` … `#end` | N copies, N being a number or a constant; `$` counts from 0 and `$+` from 1 |
//! | `#repeat M..N` … `#end` | the same, with `$` counting from M |

use super::layout::Shared;
use std::collections::BTreeMap;
use std::ops::Range;

/// Flags, constants and text on their way to becoming one shader.
#[derive(Debug, Clone, Default)]
pub(crate) struct Source {
    flags: Vec<&'static str>,
    counts: BTreeMap<&'static str, u32>,
    text: String,
}

impl Source {
    /// Flags must be set before the text that tests them is added.
    pub fn flags(mut self, flags: impl IntoIterator<Item = (&'static str, bool)>) -> Self {
        self.flags.extend(flags.into_iter().filter(|(_, on)| *on).map(|(name, _)| name));
        self
    }

    pub fn set_flags(&self) -> impl Iterator<Item = (&'static str, bool)> {
        self.flags.iter().map(|name| (*name, true))
    }

    pub fn has(&self, flag: &str) -> bool {
        self.flags.contains(&flag)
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
        let term = |term: &str| term.trim().strip_prefix('!').map_or(self.has(term.trim()), |name| !self.has(name));
        condition.split("||").any(|all| all.split("&&").all(term))
    }

    pub fn text(&self) -> &str {
        &self.text
    }
}

/// The text of a file in `shaders/`.
macro_rules! wgsl {
    ($name:literal) => {
        include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/", $name, ".wgsl"))
    };
}
pub(crate) use wgsl;

#[cfg(test)]
mod tests {
    use super::Source;

    #[test]
    fn keeps_the_first_branch_that_holds() {
        let piece = "#if A && !B\n1\n#elif B || C\n2\n#if A\n3\n#endif\n#else\n4\n#endif\n";
        let text = |a, b| Source::default().flags([("A", a), ("B", b)]).add(piece).text().replace('\n', "");
        assert_eq!([text(true, false), text(true, true), text(false, true), text(false, false)], ["1", "23", "2", "4"]);
    }

    #[test]
    fn repeats_by_a_constant() {
        let source = Source::default().counts([("N", 2)]).add("#repeat N\nf$+($u);\n#end\n");
        assert_eq!(source.text(), "const N: u32 = 2u;\nf1(0u);\nf2(1u);\n");
    }
}
