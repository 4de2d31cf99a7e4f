//! Prints a program as WGSL, for `shaders/lsystem/computed.wgsl`. It holds none of the user's text.

use super::grammar::{FIRST_CONDITION, Module, Symbol};
use super::mention::{Ageing, Mention};
use super::program::{Branch, Operation, Program, Starts, Target};
use crate::schema::formula::Scope;
use std::collections::BTreeSet;

fn literal(number: f64) -> String {
    format!("{:e}f", if number.abs() < 1e-30 { 0.0 } else { number.clamp(-1e30, 1e30) as f32 })
}

fn literals(numbers: &[f64]) -> String {
    numbers.iter().copied().map(literal).collect::<Vec<_>>().join(", ")
}

/// `fn NAME(given: Module) -> Module`, for one at a place in the word of `given`.
fn born(name: &str, module: &Module, place: u32) -> String {
    let formulas = module.arguments.iter().enumerate().map(|(at, formula)| formula.wgsl(&format!("{name}_{at}")));
    let values: [String; Scope::MAX_PARAMETERS] = std::array::from_fn(|at| match at < module.arguments.len() {
        true => format!("{name}_{at}(input_of(given, key, {at}u))"),
        false => "0.0".to_owned(),
    });
    format!(
        "{}fn {name}(given: Module) -> Module {{\n    let key = key_child(given.key, {place}u);\n    \
         return Module(vec4({}), vec4({}), key);\n}}\n",
        formulas.collect::<String>(),
        values[..4].join(", "),
        values[4..].join(", ")
    )
}

fn mention((place, Mention { module, ageing, .. }): (usize, &Mention)) -> String {
    let born = format!("mention_{place}(module_of(node))");
    let aged = match *ageing {
        Ageing::Never => format!("{born}.values.x"),
        Ageing::Line([1.0, term]) => format!("{born}.values.x + {} * f32(left_of(node))", literal(term)),
        Ageing::Line([factor, term]) => {
            format!("aged({born}.values.x, {}, node)", literals(&[factor.log2(), term / (factor - 1.0)]))
        }
        Ageing::Stepwise => format!("age_{}({born}, left_of(node))", module.symbol),
    };
    format!("fn amount_{place}(node: Node) -> f32 {{\n    return {aged};\n}}\n")
}

/// `fn choice_N(own: Module) -> u32`, which gives the outcome of the production that applies, or `NO_CHOICE`. The later
/// cases and productions come first, so that the earlier ones overrule them.
fn choice(place: usize, symbol: &Symbol, outcomes: &[usize]) -> String {
    let (mut formulas, mut lines, mut outcomes) = (String::new(), Vec::new(), outcomes.iter());
    for (purpose, case) in (FIRST_CONDITION..).zip(&symbol.cases) {
        let name = format!("holds_{place}_{purpose}");
        formulas.extend(case.condition.iter().map(|test| test.wgsl(&name)));
        let holds = case.condition.as_ref().map(|_| format!(" & ({name}(input_of(own, own.key, {purpose}u)) != 0.0)"));
        lines.extend(case.totals().zip(&mut outcomes).map(|(total, outcome)| {
            format!("    chosen = select(chosen, {outcome}u, (draw < {total}u){});\n", holds.as_deref().unwrap_or(""))
        }));
    }
    format!(
        "{formulas}fn choice_{place}(own: Module) -> u32 {{\n    let draw = key_bits(own.key, CHOICE) >> 8u;\n    \
         var chosen = NO_CHOICE;\n{}    return chosen;\n}}\n",
        lines.into_iter().rev().collect::<String>()
    )
}

/// `fn age_N(young: Module, steps: u32) -> f32`.
fn ageing(place: usize, symbol: &Symbol) -> String {
    let (mut functions, mut lines) = (choice(place, symbol, &Vec::from_iter(0..symbol.words().count())), String::new());
    for (number, word) in symbol.words().enumerate() {
        functions += &born(&format!("next_{place}_{number}"), &word[0], 0);
        lines += &format!("        if chosen == {number}u {{ own = next_{place}_{number}(own); }}\n");
    }
    format!(
        "{functions}fn age_{place}(young: Module, steps: u32) -> f32 {{\n    var own = young;\n    \
         for (var left = steps; left > 0u; left--) {{\n        let chosen = choice_{place}(own);\n{lines}    }}\n    \
         return own.values.x;\n}}\n"
    )
}

fn operation(operation: &Operation) -> String {
    match *operation {
        Operation::Turn(turn) => format!("rotate_turtle(vec4({}));", literals(&turn.to_array())),
        Operation::Spin(axis, degrees) => {
            format!("spin_turtle(vec3({}), amount_{degrees}(parent));", literals(&axis.to_array()))
        }
        Operation::Move(length) => format!("move_turtle(amount_{length}(parent));"),
        Operation::Level => "turtle.axes = levelled(turtle.axes, true);".to_owned(),
        Operation::Width(width) => {
            format!("turtle.node.width = max(amount_{width}(parent), 0.0) * rule.pen * parent.scale;")
        }
        Operation::Narrow => "turtle.node.width *= rule.narrowing;".to_owned(),
        Operation::Color(Some(color)) => format!("take_color(amount_{color}(parent));"),
        Operation::Color(None) => "take_color(f32(turtle.node.kind % FREE + 1u));".to_owned(),
    }
}

fn branch(program: &Program, place: usize, Branch { way, target }: &Branch) -> String {
    let mut lines: Vec<String> = way.iter().map(operation).collect();
    lines.push(match *target {
        Target::Step { length, site } => format!("turtle.length = amount_{length}(parent); turtle.site = {site}u;"),
        Target::Leaf => "turtle.is_leaf = true;".to_owned(),
        Target::Module(number) => {
            let mention = &program.mentions[number];
            let (symbol, unwritten) = (mention.module.symbol, program.starts_of(mention).unwritten);
            format!("let own = mention_{number}(module_of(parent)); enter(own, choice_{symbol}(own), {unwritten}u);")
        }
    });
    format!("        case {place}u: {{\n            {}\n        }}\n", lines.join("\n            "))
}

pub(super) fn wgsl(program: &Program) -> String {
    let (symbols, mentions) = (&program.grammar.symbols, || program.mentions.iter().enumerate());
    let modules = mentions().map(|(number, it)| born(&format!("mention_{number}"), &it.module, it.place));
    let aged: BTreeSet<usize> =
        mentions().filter(|(_, it)| it.ageing == Ageing::Stepwise).map(|(_, it)| it.module.symbol).collect();
    let choices = program.starts.iter().enumerate().filter_map(|(place, starts)| {
        starts.as_ref().map(|Starts { written, .. }| choice(place, &symbols[place], &written.concat()))
    });
    let branches: String = program.branches.iter().enumerate().map(|(place, it)| branch(program, place, it)).collect();
    let walk = format!(
        "fn walk_branch(parent: Node, branch: u32) {{\n    switch branch {{\n{branches}        default: {{}}\n    }}\n}}\n"
    );
    let ageings = aged.into_iter().map(|place| ageing(place, &symbols[place]));
    modules.chain(mentions().map(mention)).chain(ageings).chain(choices).chain([walk]).collect()
}
