//! Prints a program as WGSL, for `shaders/lsystem/computed.wgsl`. It holds none of the user's text.

use super::program::{Amount, Branch, Choices, Operation, Program, Target};

fn literal(number: f64) -> String {
    format!("{:e}f", if number.abs() < 1e-30 { 0.0 } else { number.clamp(-1e30, 1e30) as f32 })
}

fn literals(numbers: &[f64]) -> String {
    numbers.iter().copied().map(literal).collect::<Vec<_>>().join(", ")
}

fn amount((place, Amount { formula, ageing }): (usize, &Amount)) -> String {
    let value = format!("formula_{place}(input_of(node, {place}u))");
    let aged = match ageing {
        Some([1.0, term]) => format!("{value} + {} * f32(left_of(node))", literal(*term)),
        Some([factor, term]) => format!("aged({value}, {}, node)", literals(&[factor.log2(), term / (factor - 1.0)])),
        None => value,
    };
    format!(
        "{}fn amount_{place}(node: Node) -> f32 {{\n    return {aged};\n}}\n",
        formula.wgsl(&format!("formula_{place}"))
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

fn branch((place, Branch { way, target }): (usize, &Branch)) -> String {
    let mut lines: Vec<String> = way.iter().map(operation).collect();
    match target {
        Target::Step { length, site } => {
            lines.push(format!("turtle.length = amount_{length}(parent); turtle.site = {site}u;"))
        }
        Target::Leaf => lines.push("turtle.is_leaf = true;".to_owned()),
        Target::Module { symbol, arguments } => {
            let values = [0, 1, 2, 3].map(|place| {
                arguments.get(place).map_or("0.0".to_owned(), |amount| format!("amount_{amount}(parent)"))
            });
            lines.push(format!("turtle.node.values = vec4({}); choose_{symbol}();", values.join(", ")));
        }
    }
    format!("        case {place}u: {{\n            {}\n        }}\n", lines.join("\n            "))
}

/// The later cases and productions come first, so that the earlier ones overrule them.
fn choices((symbol, Choices { cases, unwritten }): (usize, &Choices)) -> String {
    let mut text = format!(
        "fn choose_{symbol}() {{\n    let draw = key_bits(turtle.node.key, CHOICE) >> 8u;\n    var site = NO_SITE;\n"
    );
    for (condition, sites) in cases.iter().rev() {
        let holds = condition.map_or("true".to_owned(), |test| format!("amount_{test}(turtle.node) != 0.0"));
        text += &format!("    if {holds} {{\n");
        for (place, (total, site)) in sites.iter().rev().enumerate() {
            text += &format!(
                "        site = select(site, {site}u, draw < {}u);\n",
                if place == 0 { u32::MAX } else { *total }
            );
        }
        text += "    }\n";
    }
    text + &format!("    enter_site(site, {unwritten}u);\n}}\n")
}

pub(super) fn wgsl(program: &Program) -> String {
    let amounts = program.amounts.iter().enumerate().map(amount);
    let choices = program.choices.iter().enumerate().filter(|(_, choices)| !choices.cases.is_empty()).map(choices);
    let branches: String = program.branches.iter().enumerate().map(branch).collect();
    let walk = format!(
        "fn walk_branch(parent: Node, branch: u32) {{\n    switch branch {{\n{branches}        default: {{}}\n    }}\n}}\n"
    );
    amounts.chain(choices).chain([walk]).collect()
}
