//! A grammar as a program for one segment at a time. That is possible if nothing is drawn after a module that grows and
//! moves the turtle, within its brackets: no segment's place then depends on a sibling's subtree.
//!
//! A *site* is a place in a production, at its start or just after a step. Its *branches* lead to what is drawn next.

use super::grammar::{Grammar, Module, Values};
use super::turtle::{Action, Habits};
use crate::rule::key::Key;
use crate::schema::formula::{Formula, Interval, Scope, Var};
use glam::{DQuat, DVec3, DVec4};
use std::ops::Range;

/// A segment has room for this many parameters and children, and a shader for this many branches.
pub(super) const MAX_VALUES: usize = 4;
const MAX_FAN: usize = 15;
const MAX_BRANCHES: usize = 96;
const MAX_OPERATIONS: usize = 1000;
/// The site that has no branches.
pub(super) const END: usize = 0;
/// A formula's draws come from this child of its segment's key, plus the formula's number.
pub(super) const FIRST_DRAW: u32 = 256;
/// The whole that a production's chances are parts of.
const CHOICES: f64 = 16_777_216.0;

/// A number that a word needs.
#[derive(Debug, Clone)]
pub(super) struct Amount {
    pub formula: Formula,
    /// At each step to go it is multiplied by the first of these, and the second is added.
    pub ageing: Option<[f64; 2]>,
}

/// What the turtle does on its way. Numbers are places among the amounts.
#[derive(Debug, Clone, Copy)]
pub(super) enum Operation {
    Turn(DQuat),
    /// About an axis, by so many degrees.
    Spin(DVec3, usize),
    Move(usize),
    Level,
    Width(usize),
    Narrow,
    /// The next, or this one.
    Color(Option<usize>),
}

#[derive(Debug, Clone)]
pub(super) enum Target {
    Step { length: usize, site: usize },
    Module { symbol: usize, arguments: Vec<usize> },
    Leaf,
}

#[derive(Debug, Clone)]
pub(super) struct Branch {
    pub way: Vec<Operation>,
    pub target: Target,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Site {
    pub branches: Range<usize>,
    /// The symbol whose parameters it has; none in the axiom.
    pub owner: Option<usize>,
}

/// For each production, the running total of the chances, and its site.
type Successors = Vec<(u32, usize)>;

/// A symbol's productions, as the sites at their starts.
#[derive(Debug, Clone, Default)]
pub(super) struct Choices {
    /// Each with its condition.
    pub cases: Vec<(Option<usize>, Successors)>,
    /// What it draws if it is not rewritten.
    pub unwritten: usize,
}

/// The site that follows a step comes before that step's own.
#[derive(Debug, Default)]
pub(super) struct Program {
    pub amounts: Vec<Amount>,
    pub branches: Vec<Branch>,
    pub sites: Vec<Site>,
    /// By symbol.
    pub choices: Vec<Choices>,
    pub first_site: usize,
}

impl Amount {
    /// The factor and the term of so many steps' ageing.
    fn aged(&self, left: u32) -> [f64; 2] {
        let Some([factor, term]) = self.ageing else { return [1.0, 0.0] };
        let power = factor.powi(left as i32);
        [power, term * if factor == 1.0 { left.into() } else { (power - 1.0) / (factor - 1.0) }]
    }

    pub fn bounds(&self, inputs: &[Interval; Var::COUNT], left: u32) -> Interval {
        let (Interval { lo, hi }, [factor, term]) = (self.formula.bounds(inputs), self.aged(left));
        Interval { lo: lo * factor + term, hi: hi * factor + term }
    }
}

/// The factor and the term, if a symbol of one argument only ever becomes itself with those applied.
fn ageing(grammar: &Grammar, symbol: usize) -> Option<[f64; 2]> {
    let [case] = &grammar.symbols[symbol].cases[..] else { return None };
    let ([(_, word)], None) = (&case.successors[..], &case.condition) else { return None };
    let [Module { symbol: next, arguments }] = &word[..] else { return None };
    let [formula] = &arguments[..] else { return None };
    formula.line(Var::X).filter(|[factor, _]| *next == symbol && *factor > 0.0)
}

struct Builder<'a> {
    grammar: &'a Grammar,
    habits: Habits,
    program: Program,
    /// By symbol, whether it leaves the turtle as it found it, however it is rewritten.
    returns: Vec<bool>,
}

/// Starts from all that might, and drops those with anything else outside their brackets until none is left to drop.
fn returning(grammar: &Grammar) -> Vec<bool> {
    let mut returns: Vec<bool> =
        grammar.symbols.iter().map(|symbol| matches!(symbol.action, Action::None | Action::Leaf)).collect();
    loop {
        let strays = |word: &[Module]| {
            let mut depth = 0;
            word.iter().any(|module| {
                let action = grammar.symbols[module.symbol].action;
                depth += i32::from(action == Action::Save) - i32::from(action == Action::Restore);
                depth == 0 && action != Action::Restore && !returns[module.symbol]
            })
        };
        let words = |symbol: usize| grammar.symbols[symbol].cases.iter().flat_map(|case| &case.successors);
        match (0..returns.len()).find(|symbol| returns[*symbol] && words(*symbol).any(|(_, word)| strays(word))) {
            Some(symbol) => returns[symbol] = false,
            None => return returns,
        }
    }
}

impl Builder<'_> {
    fn grows(&self, symbol: usize) -> bool {
        !self.grammar.symbols[symbol].cases.is_empty() && ageing(self.grammar, symbol).is_none()
    }

    fn amount(&mut self, formula: &Formula, ageing: Option<[f64; 2]>) -> usize {
        self.program.amounts.push(Amount { formula: formula.clone(), ageing });
        self.program.amounts.len() - 1
    }

    fn add_site(&mut self, branches: Vec<Branch>, owner: Option<usize>) -> Option<usize> {
        let Program { branches: all, sites, .. } = &mut self.program;
        if branches.is_empty() {
            return Some(END);
        }
        sites.push(Site { branches: all.len()..all.len() + branches.len(), owner });
        let fits = branches.len() <= MAX_FAN && all.len() + branches.len() <= MAX_BRANCHES;
        all.extend(branches);
        fits.then_some(sites.len() - 1)
    }

    /// The modules up to the end of the brackets that they start in.
    fn within<'w>(&self, word: &'w [Module]) -> &'w [Module] {
        let mut depth = 0;
        let closes = |module: &Module| {
            let action = self.grammar.symbols[module.symbol].action;
            depth += i32::from(action == Action::Save) - i32::from(action == Action::Restore);
            depth < 0
        };
        &word[..word.iter().position(closes).unwrap_or(word.len())]
    }

    /// `room` bounds the recursion.
    fn site(&mut self, word: &[Module], owner: Option<usize>, room: usize) -> Option<usize> {
        let mut branches = Vec::new();
        self.scan(word, Vec::new(), (owner, room.checked_sub(1)?), &mut branches)?;
        self.add_site(branches, owner)
    }

    /// Adds the branches of a word in which every bracket closes.
    fn scan(
        &mut self,
        mut word: &[Module],
        mut way: Vec<Operation>,
        (owner, room): (Option<usize>, usize),
        branches: &mut Vec<Branch>,
    ) -> Option<()> {
        while let Some((module, rest)) = word.split_first() {
            word = rest;
            if self.grows(module.symbol) {
                let shows = |module: &Module| {
                    self.grows(module.symbol)
                        || matches!(
                            self.grammar.symbols[module.symbol].action,
                            Action::Step { draws: true, .. } | Action::Leaf
                        )
                };
                if module.arguments.len() > MAX_VALUES || (!self.returns[module.symbol] && rest.iter().any(shows)) {
                    return None;
                }
                let arguments = module.arguments.iter().map(|formula| self.amount(formula, None)).collect();
                branches.push(Branch { way: way.clone(), target: Target::Module { symbol: module.symbol, arguments } });
                continue;
            }
            let (given, ageing) = (module.arguments.first(), ageing(self.grammar, module.symbol));
            let action = self.grammar.symbols[module.symbol].action;
            let mut amount = |usual: f64| self.amount(given.unwrap_or(&Formula::of(usual)), ageing);
            let operation = match action {
                Action::Step { draws: true, .. } => {
                    let length = amount(1.0);
                    branches.push(Branch { way, target: Target::Step { length, site: self.site(rest, owner, room)? } });
                    break;
                }
                Action::Save => {
                    let inside = self.within(rest);
                    self.scan(inside, way.clone(), (owner, room.checked_sub(1)?), branches)?;
                    word = &rest[inside.len() + 1..];
                    continue;
                }
                Action::Leaf => {
                    branches.push(Branch { way: way.clone(), target: Target::Leaf });
                    continue;
                }
                Action::Step { .. } => Operation::Move(amount(1.0)),
                Action::Turn(axis) => {
                    match given.map_or(Some(self.habits.angle), Formula::constant).filter(|_| ageing.is_none()) {
                        Some(degrees) => Operation::Turn(DQuat::from_axis_angle(axis, degrees.to_radians())),
                        None => Operation::Spin(axis, self.amount(given?, ageing)),
                    }
                }
                Action::Reverse => Operation::Turn(DQuat::from_rotation_z(std::f64::consts::PI)),
                Action::Level => Operation::Level,
                Action::Width => given.map_or(Operation::Narrow, |_| Operation::Width(amount(1.0))),
                Action::Color => Operation::Color(given.map(|_| amount(0.0))),
                _ => continue,
            };
            match (way.last_mut(), operation) {
                (Some(Operation::Turn(first)), Operation::Turn(second)) => *first *= second,
                _ => way.push(operation),
            }
        }
        Some(())
    }

    fn choices(&mut self, symbol: usize) -> Option<Choices> {
        let (written, mut choices) = (&self.grammar.symbols[symbol], Choices::default());
        if !self.grows(symbol) {
            return Some(choices);
        }
        let target = match written.action {
            Action::Step { draws: true, .. } if written.arity == 0 => Some(Formula::of(1.0)),
            Action::Step { draws: true, .. } => {
                Formula::parse_in("l", Scope { parameters: &["l"], constants: &[] }).ok()
            }
            _ => None,
        };
        let target = target.map(|length| Target::Step { length: self.amount(&length, None), site: END });
        let target = target.or((written.action == Action::Leaf).then_some(Target::Leaf));
        choices.unwritten =
            self.add_site(Vec::from_iter(target.map(|target| Branch { way: Vec::new(), target })), Some(symbol))?;
        for case in &written.cases {
            let (mut total, mut sites) = (0.0, Vec::new());
            for (chance, word) in &case.successors {
                total += chance;
                sites.push(((total * CHOICES).round() as u32, self.site(word, Some(symbol), MAX_BRANCHES)?));
            }
            choices.cases.push((case.condition.as_ref().map(|test| self.amount(test, None)), sites));
        }
        Some(choices)
    }
}

impl Program {
    /// None if the grammar cannot be one, or is past the limits.
    pub fn new(grammar: &Grammar, habits: Habits) -> Option<Self> {
        let program = Self { sites: vec![Site::default()], ..Self::default() };
        let mut builder = Builder { grammar, habits, program, returns: returning(grammar) };
        let choices = (0..grammar.symbols.len()).map(|symbol| builder.choices(symbol)).collect::<Option<_>>()?;
        let first_site = builder.site(&grammar.axiom, None, MAX_BRANCHES)?;
        let operations: usize = builder.program.branches.iter().map(|branch| branch.way.len()).sum();
        (!grammar.is_fractint && operations <= MAX_OPERATIONS).then_some(Self {
            choices,
            first_site,
            ..builder.program
        })
    }

    pub fn fan(&self) -> u32 {
        self.sites.iter().map(|site| site.branches.len() as u32).max().unwrap_or(0).max(1)
    }

    /// An amount's value, given its segment's parameters, key and steps to go.
    pub fn value(&self, amount: usize, values: DVec4, key: Key, left: u32) -> f64 {
        let (mut inputs, written) = (Values::default(), &self.amounts[amount]);
        inputs[..MAX_VALUES].copy_from_slice(&values.to_array());
        inputs[Var::Draw as usize] = f64::from(key.child(FIRST_DRAW + amount as u32).0 >> 8);
        let [factor, term] = written.aged(left);
        written.formula.eval(&inputs) * factor + term
    }
}
