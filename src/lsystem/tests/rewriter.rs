//! The plain way: build the whole word, then walk it. It shares no code with the rules, and reads no text but its own.

use crate::rule::key::Key;
use crate::{Scene, Segment};
use glam::DVec3;

/// A symbol whose argument, if it has one, is the first number times its production's parameter plus the second.
pub(crate) type Module = (char, Option<[f64; 2]>);

pub(crate) struct Production {
    pub symbol: char,
    pub has_parameter: bool,
    /// It applies while the parameter is over this.
    pub least: Option<f64>,
    /// Equally likely.
    pub words: Vec<Vec<Module>>,
}

pub(crate) struct System {
    pub axiom: Vec<Module>,
    pub productions: Vec<Production>,
    pub angle: f64,
    pub depth: u32,
    /// Toward −y.
    pub elasticity: f64,
    pub seed: u64,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Step {
    pub base: DVec3,
    pub tip: DVec3,
    pub width: f64,
    /// How many times the pen has changed colour.
    pub shifts: u32,
    /// Counts from 1.
    pub parent: Option<u64>,
}

impl From<Segment> for Step {
    fn from(one: Segment) -> Self {
        Self { base: one.base.into(), tip: one.tip.into(), width: one.base_width, shifts: 0, parent: one.parent }
    }
}

pub(crate) fn plain(word: &str) -> Vec<Module> {
    word.chars().map(|symbol| (symbol, None)).collect()
}

impl System {
    pub fn simple(axiom: &str, productions: &[(char, &str)], angle: f64, depth: u32) -> Self {
        let production = |(symbol, word): &(char, &str)| Production {
            symbol: *symbol,
            has_parameter: false,
            least: None,
            words: vec![plain(word)],
        };
        Self {
            axiom: plain(axiom),
            productions: productions.iter().map(production).collect(),
            angle,
            depth,
            elasticity: 0.0,
            seed: 1,
        }
    }

    pub fn scene(&self) -> Scene {
        let text = |word: &[Module]| -> String {
            let module = |(symbol, argument): &Module| match argument {
                Some([0.0, term]) => format!("{symbol}({term})"),
                Some([factor, term]) => format!("{symbol}({factor} * v + {term})"),
                None => symbol.to_string(),
            };
            word.iter().map(module).collect()
        };
        let mut lines = String::new();
        for Production { symbol, has_parameter, least, words } in &self.productions {
            let (parameter, test) = (
                if *has_parameter { "(v)" } else { "" },
                least.map(|least| format!(" : v > {least}")).unwrap_or_default(),
            );
            for word in words {
                lines += &format!("{symbol}{parameter}{test} -> {} : 1/{}\n", text(word), words.len());
            }
        }
        let Self { angle, depth, elasticity, seed, .. } = self;
        Scene::from_toml(&format!(
            "[tree]\nrule = 'lsystem'\naxiom = '{}'\nproductions = '''\n{lines}'''\nangle = {angle}\ndepth = {depth}\nseed = {seed}\n\
             tropism = [0, -1, 0]\nelasticity = {elasticity}\ndraws = 'F'",
            text(&self.axiom)
        ))
        .unwrap_or_else(|error| panic!("{error}"))
    }

    /// None if it grows too long. A module's chance comes from its path, as that of one that is read in order does.
    fn word(&self) -> Option<Vec<(char, Option<f64>, Key)>> {
        let spelt = |word: &[Module], value: f64, key: Key| -> Vec<_> {
            (0..)
                .zip(word)
                .map(|(place, (symbol, argument))| {
                    (*symbol, argument.map(|[factor, term]| factor * value + term), key.child(place))
                })
                .collect()
        };
        let mut word = spelt(&self.axiom, 0.0, Key::root(self.seed));
        for _ in 0..self.depth {
            let rewritten = word.iter().flat_map(|&(symbol, value, key)| {
                let applies = |rule: &&Production| {
                    rule.symbol == symbol
                        && rule.has_parameter == value.is_some()
                        && rule.least.is_none_or(|least| value.unwrap() > least)
                };
                match self.productions.iter().find(applies) {
                    Some(rule) => {
                        spelt(&rule.words[(key.unit(17) * rule.words.len() as f64) as usize], value.unwrap_or(0.0), key)
                    }
                    None => vec![(symbol, value, key)],
                }
            });
            word = Some(rewritten.collect::<Vec<_>>()).filter(|word| word.len() < 400_000)?;
        }
        Some(word)
    }

    pub fn steps(&self) -> Option<Vec<Step>> {
        let (mut steps, mut saved) = (Vec::new(), Vec::new());
        let (mut place, mut axes, mut width, mut parent) = (DVec3::ZERO, [DVec3::Y, -DVec3::X, DVec3::Z], 1.0, None);
        let mut shifts = 0;
        for (symbol, value, _) in self.word()? {
            let (sin, cos) = value.unwrap_or(self.angle).to_radians().sin_cos();
            let [ahead, left, up] = axes;
            let sin = if "-^/".contains(symbol) { -sin } else { sin };
            match symbol {
                'F' | 'f' => {
                    let base = place;
                    place += ahead * value.unwrap_or(1.0);
                    if symbol == 'F' && value != Some(0.0) {
                        steps.push(Step { base, tip: place, width, shifts, parent });
                        parent = Some(steps.len() as u64);
                        let torque = ahead.cross(-DVec3::Y);
                        let (pivot, (sin, cos)) =
                            (torque.normalize_or_zero(), (self.elasticity * torque.length()).sin_cos());
                        axes = axes
                            .map(|axis| axis * cos + pivot.cross(axis) * sin + pivot * pivot.dot(axis) * (1.0 - cos));
                    }
                }
                '+' | '-' => axes = [ahead * cos + left * sin, left * cos - ahead * sin, up],
                '&' | '^' => axes = [ahead * cos - up * sin, left, up * cos + ahead * sin],
                '\\' | '/' => axes = [ahead, left * cos - up * sin, up * cos + left * sin],
                '|' => axes = [-ahead, -left, up],
                '$' if DVec3::Y.cross(ahead).length() > 1e-3 => {
                    let left = DVec3::Y.cross(ahead).normalize();
                    axes = [ahead, left, ahead.cross(left)];
                }
                '!' => width = value.unwrap_or(0.7 * width),
                '\'' => shifts += 1,
                '[' => saved.push((place, axes, width, shifts, parent)),
                ']' => (place, axes, width, shifts, parent) = saved.pop().unwrap(),
                _ => {}
            }
        }
        Some(steps)
    }
}

/// The six plants of the book's figure 1.24, each with its steps, least and greatest x, and greatest y.
pub(crate) fn classics() -> [(System, usize, [f64; 3]); 6] {
    let doubling = |word| [('X', word), ('F', "FF")];
    [
        (System::simple("F", &[('F', "F[+F]F[-F]F")], 25.7, 5), 3125, [-35.126, 46.259, 243.0]),
        (System::simple("F", &[('F', "F[+F]F[-F][F]")], 20.0, 5), 3125, [-12.378, 17.033, 63.0]),
        (System::simple("F", &[('F', "FF-[-F+F+F]+[+F-F-F]")], 22.5, 4), 4096, [-11.166, 24.074, 55.898]),
        (System::simple("X", &doubling("F[+X]F[-X]+X"), 20.0, 7), 4118, [-70.102, 70.102, 248.934]),
        (System::simple("X", &doubling("F[+X][-X]FX"), 25.7, 7), 4118, [-62.331, 62.331, 254.0]),
        (System::simple("X", &doubling("F-[[X]+X]+F[+FX]-X"), 22.5, 5), 1488, [-35.874, 18.686, 80.166]),
    ]
}

/// The pen narrows and changes colour at every turn, so no two modules start with the same one.
pub(crate) fn restless(depth: u32) -> System {
    System::simple("!X", &[('X', "F[!+X'Y]'F[-!!'X]Y"), ('Y', "'[&!Y]F'-[X]!F")], 24.0, depth)
}

/// Its figure 2.8b.
pub(crate) fn ternary(depth: u32) -> System {
    let number = |symbol: char, number: f64| (symbol, Some([0.0, number]));
    let limb = [('[', None), number('&', 18.95), number('F', 50.0), ('A', None), (']', None)];
    let roll = [number('/', 137.5)];
    let word = [&[number('!', 1.732), number('F', 50.0)], &limb[..], &roll, &limb, &roll, &limb].concat();
    let ageing = |symbol: char, factor: f64| Production {
        symbol,
        has_parameter: true,
        least: None,
        words: vec![vec![(symbol, Some([factor, 0.0]))]],
    };
    System {
        axiom: vec![number('!', 1.0), number('F', 200.0), number('/', 45.0), ('A', None)],
        productions: vec![
            Production { symbol: 'A', has_parameter: false, least: None, words: vec![word] },
            ageing('F', 1.109),
            ageing('!', 1.732),
        ],
        elasticity: 0.14,
        ..System::simple("", &[], 25.0, depth)
    }
}

pub(super) struct Dice(pub Key);

impl Dice {
    pub fn below(&mut self, count: u32) -> u32 {
        self.0 = self.0.child(0);
        self.0.pick(0, count)
    }

    fn between(&mut self, least: f64, most: f64) -> f64 {
        least + (most - least) * f64::from(self.below(1000)) / 1000.0
    }

    /// With `ends`, modules that grow stand only at the ends of brackets.
    fn word(&mut self, (turns, has_parameters, ends): (&str, bool, bool), nesting: u32) -> Vec<Module> {
        let mut word = Vec::new();
        let module = |dice: &mut Self| {
            let (symbol, argument) =
                (['A', 'B'][dice.below(2) as usize], [dice.between(0.5, 1.0), dice.between(-0.1, 0.1)]);
            (symbol, has_parameters.then_some(argument))
        };
        for _ in 0..2 + self.below(5) {
            let factor = has_parameters.then(|| self.between(0.2, 1.0));
            match self.below(11) {
                0..=2 => word.push(('F', factor.map(|factor| [factor, -0.05]))),
                3..=5 => word.push((turns.as_bytes()[self.below(turns.len() as u32) as usize].into(), None)),
                6 => word.push(
                    [
                        ('f', None),
                        ('!', None),
                        ('+', factor.map(|factor| [40.0 * factor, 5.0])),
                        ('!', Some([0.0, 0.3])),
                    ][self.below(4) as usize],
                ),
                7 | 8 if nesting < 2 => word
                    .extend([plain("["), self.word((turns, has_parameters, ends), nesting + 1), plain("]")].concat()),
                _ if !ends => word.push(module(self)),
                _ => {}
            }
        }
        word.extend((self.below(5) > 0).then(|| module(self)));
        word
    }
}

/// A grammar with some thousands of steps at most. Each five bits of the seed give one of each kind.
pub(crate) fn random(seed: u64) -> (System, Vec<Step>) {
    let [solid, has_parameters, ends, bends, has_chance] = [0, 1, 2, 3, 4].map(|bit| seed >> bit & 1 == 1);
    let (kind, mut dice) = ((if solid { "+-&^\\/$|" } else { "++--|" }, has_parameters, ends), Dice(Key::root(seed)));
    loop {
        let mut production = |symbol| Production {
            symbol,
            has_parameter: has_parameters,
            least: (has_parameters && dice.below(2) == 0).then_some(0.21),
            words: (0..1 + u32::from(has_chance)).map(|_| dice.word(kind, 0)).collect(),
        };
        let mut productions = vec![production('A'), production('B')];
        if !has_parameters && !ends && dice.below(2) == 0 {
            productions.extend(
                System::simple("", &[('F', ["FF", "F+F", "F[-F]F", ""][dice.below(4) as usize])], 0.0, 0).productions,
            );
        }
        let axiom = vec![('+', Some([0.0, 11.0])), ('A', has_parameters.then_some([0.0, 1.0]))];
        let (angle, elasticity) =
            ([90.0, 60.0, dice.between(5.0, 80.0)][dice.below(3) as usize], if bends { 0.1 } else { 0.0 });
        let system = System { axiom, productions, angle, depth: 4 + dice.below(4), elasticity, seed };
        if let Some(steps) = system.steps().filter(|steps| (100..6000).contains(&steps.len())) {
            return (system, steps);
        }
    }
}
