//! The `[tree]` table: which rule grows the tree, and that rule's keys.

use crate::rule::{Definition, RuleSettings};
use crate::rules::RULES;
use crate::schema::address::LONGEST_PATH;
use crate::schema::formula::Formula;
use crate::schema::setting::{Choice, Field, Group, Limits, Setting, Slot, settings};
use std::sync::LazyLock;

/// One of [`RULES`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct RuleName(usize);

impl Choice for RuleName {
    fn names(&self) -> &'static [&'static str] {
        static NAMES: LazyLock<Vec<&str>> = LazyLock::new(|| RULES.iter().map(|rule| rule.name).collect());
        &NAMES
    }

    fn name(&self) -> &'static str {
        RULES[self.0].name
    }

    fn choose(&mut self, index: usize) {
        self.0 = index;
    }
}

impl Setting for RuleName {
    fn slot(&mut self, _: Limits) -> Slot<'_> {
        Slot::Choice(self)
    }
}

settings! {
    /// The keys that every rule has.
    struct Common {
        /// The growth rule. The other keys of this table depend on it.
        rule: RuleName = RuleName::default();
        /// Chooses the tree, the stars and the hills. Above 2^63 − 1, write it in quotes. −1 is 2^64 − 1.
        seed: u64 = 286;
        /// Generations after the trunk; past 4000, only where `branching` shrinks them. `time` is another name for it.
        depth: u32 = RULES[0].depth, 0 => LONGEST_PATH;
        /// A formula for the place on the palette at each point; auto keeps the rule's own colours.
        seg_col: Option<Formula> = None;
        /// A formula for the width at each point, in units of 0.00593 picture heights; auto keeps the rule's own.
        seg_wid: Option<Formula> = None;
    }
}

/// The `[tree]` table. Only the chosen rule's keys are visible in it.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Tree {
    pub common: Common,
    /// Every rule's keys are kept, so that trying another rule in the window loses nothing.
    settings: Vec<Box<dyn RuleSettings>>,
}

impl Default for Tree {
    fn default() -> Self {
        Self { common: Common::default(), settings: RULES.iter().map(|rule| (rule.settings)()).collect() }
    }
}

impl Tree {
    /// The default tree of each rule.
    pub fn of_each_rule() -> impl Iterator<Item = Self> {
        let common = |(index, rule): (usize, &Definition)| Common {
            rule: RuleName(index),
            depth: rule.depth,
            ..Common::default()
        };
        RULES.iter().enumerate().map(common).map(|common| Self { common, ..Self::default() })
    }

    pub fn definition(&self) -> &'static Definition {
        &RULES[self.common.rule.0]
    }

    /// The chosen rule's keys.
    pub fn settings(&self) -> &dyn RuleSettings {
        &*self.settings[self.common.rule.0]
    }
}

impl Group for Tree {
    fn fields(&mut self) -> Vec<Field<'_>> {
        let own = self.settings[self.common.rule.0].fields();
        self.common.fields().into_iter().chain(own).collect()
    }

    fn changed(&mut self, key: &str) {
        if key == "rule" {
            self.common.depth = self.definition().depth;
        }
    }
}

impl Setting for Tree {
    fn slot(&mut self, _: Limits) -> Slot<'_> {
        Slot::Group(self)
    }
}
