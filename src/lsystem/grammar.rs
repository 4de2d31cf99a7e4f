//! A grammar that has been read, and which production a symbol takes.

use super::turtle::Action;
use crate::rule::key::Key;
use crate::schema::formula::{Formula, Var};

/// The purposes of a module's draws. Its arguments have those below.
const CONDITION: u32 = 16;
const CHOICE: u32 = 17;

/// A module's arguments, as a formula's inputs.
pub(super) type Values = [f64; Var::COUNT];

/// One name with one number of arguments.
#[derive(Debug)]
pub(super) struct Symbol {
    pub name: String,
    pub arity: usize,
    pub action: Action,
    /// The first whose condition holds applies.
    pub cases: Vec<Case>,
}

/// The productions of a symbol that share a condition.
#[derive(Debug)]
pub(super) struct Case {
    pub condition: Option<Formula>,
    /// Each with its probability. They add up to 1.
    pub successors: Vec<(f64, Vec<Module>)>,
}

/// A symbol in a word.
#[derive(Debug)]
pub(super) struct Module {
    pub symbol: usize,
    pub arguments: Vec<Formula>,
}

#[derive(Debug, Default)]
pub(crate) struct Grammar {
    pub(super) symbols: Vec<Symbol>,
    pub(super) axiom: Vec<Module>,
    /// What the text itself gives for the angle, in degrees, and for the depth.
    pub angle: Option<f64>,
    pub depth: Option<f64>,
    pub has_own_axiom: bool,
    /// A symbol that has a production, and that the axiom never leads to.
    pub unused: Option<String>,
    /// Whether the turtle keeps Fractint's habits.
    pub(super) is_fractint: bool,
}

fn evaluate(formula: &Formula, values: &Values, key: Key, purpose: u32) -> f64 {
    formula.constant().unwrap_or_else(|| {
        let mut inputs = *values;
        inputs[Var::Draw as usize] = f64::from(key.bits(purpose) >> 8);
        formula.eval(&inputs)
    })
}

impl Module {
    /// `given` are the parameters of the production that it stands in.
    pub fn values(&self, given: &Values, key: Key) -> Values {
        let mut values = Values::default();
        for (purpose, (value, formula)) in (0..).zip(values.iter_mut().zip(&self.arguments)) {
            *value = evaluate(formula, given, key, purpose);
        }
        values
    }
}

impl Grammar {
    /// None if the module stays as it is.
    pub(super) fn successor(&self, symbol: usize, values: &Values, key: Key) -> Option<&[Module]> {
        let holds =
            |case: &&Case| case.condition.as_ref().is_none_or(|test| evaluate(test, values, key, CONDITION) != 0.0);
        let successors = &self.symbols[symbol].cases.iter().find(holds)?.successors;
        let mut left = if successors.len() > 1 { key.unit(CHOICE) } else { 0.0 };
        let passes = |(chance, _): &&(f64, Vec<Module>)| {
            left -= chance;
            left < 0.0
        };
        successors.iter().find(passes).or(successors.last()).map(|(_, word)| &word[..])
    }

    fn cases(&self) -> impl Iterator<Item = &Case> {
        self.symbols.iter().flat_map(|symbol| &symbol.cases)
    }

    fn modules(&self) -> impl Iterator<Item = &Module> {
        self.cases().flat_map(|case| &case.successors).flat_map(|(_, word)| word).chain(&self.axiom)
    }

    /// The symbols that the axiom can lead to.
    pub(super) fn reachable(&self) -> Vec<&Symbol> {
        let (mut is_met, mut waiting) = (vec![false; self.symbols.len()], Vec::from_iter(&self.axiom));
        while let Some(module) = waiting.pop() {
            if !std::mem::replace(&mut is_met[module.symbol], true) {
                let successors = self.symbols[module.symbol].cases.iter().flat_map(|case| &case.successors);
                waiting.extend(successors.flat_map(|(_, word)| word));
            }
        }
        self.symbols.iter().zip(is_met).filter(|(_, is_met)| *is_met).map(|(symbol, _)| symbol).collect()
    }

    /// Whether any word has a symbol whose action and number of arguments pass a test.
    pub(crate) fn uses(&self, test: impl Fn(Action, usize) -> bool) -> bool {
        self.modules().map(|module| &self.symbols[module.symbol]).any(|symbol| test(symbol.action, symbol.arity))
    }

    pub(crate) fn has_chance(&self) -> bool {
        let conditions = self.cases().filter_map(|case| case.condition.as_ref());
        let mut formulas = self.modules().flat_map(|module| &module.arguments).chain(conditions);
        self.cases().any(|case| case.successors.len() > 1) || formulas.any(|formula| formula.uses(Var::Draw))
    }
}
