//! Prints a formula as a WGSL function, one `let` for each operation.
//!
//! Nothing printed is a constant expression that could overflow, since the operations are calls, and nothing nests.

use super::Var;
use super::ops::{Binary, Unary};
use super::program::Node;

pub(super) fn print(nodes: &[Node], function_name: &str, number: &mut dyn FnMut(f64) -> String) -> String {
    let mut text = format!("fn {function_name}(v: FormulaInput) -> f32 {{\n");
    for (id, node) in nodes.iter().enumerate() {
        let value = match *node {
            Node::Number(value) if (value as f32).is_normal() => number(value),
            Node::Number(value) => literal(value),
            Node::Input(var) => format!("fx_input(v.{})", Var::NAMES.get(var as usize).unwrap_or(&"draw")),
            Node::Unary(op, a) => format!("{}(t{a})", unary(op)),
            Node::Binary(op, a, b) => format!("{}(t{a}, t{b})", binary(op)),
            Node::IfElse(test, yes, no) => format!("fx_if_else(t{test}, t{yes}, t{no})"),
        };
        text += &format!("    let t{id} = {value};\n");
    }
    text + &format!("    return fx_finite_or_zero(t{});\n}}\n", nodes.len() - 1)
}

pub(super) fn literal(value: f64) -> String {
    match value as f32 {
        f32::INFINITY => "FX_INFINITY".to_owned(),
        f32::NEG_INFINITY => "-FX_INFINITY".to_owned(),
        value if value.is_nan() => "FX_UNDEFINED".to_owned(),
        value if value.is_normal() => format!("{value:e}f"),
        _ => "0f".to_owned(),
    }
}

fn unary(op: Unary) -> &'static str {
    match op {
        Unary::Negate => "-",
        Unary::Abs => "abs",
        Unary::Square => "fx_square",
        Unary::Sqrt => "fx_sqrt",
        Unary::Exp => "fx_exp",
        Unary::Log => "fx_log",
        Unary::Log2 => "fx_log2",
        Unary::Log10 => "fx_log10",
        Unary::Sin => "fx_sin",
        Unary::Cos => "fx_cos",
        Unary::Asin => "fx_asin",
        Unary::Acos => "fx_acos",
        Unary::Atan => "fx_atan",
        Unary::Tanh => "fx_tanh",
        Unary::Sign => "fx_sign",
        Unary::Floor => "floor",
        Unary::Ceil => "ceil",
        Unary::Round => "round",
        Unary::Smooth => "fx_smooth",
    }
}

fn binary(op: Binary) -> &'static str {
    match op {
        Binary::Add => "fx_add",
        Binary::Subtract => "fx_subtract",
        Binary::Multiply => "fx_multiply",
        Binary::Divide => "fx_divide",
        Binary::Modulo => "fx_modulo",
        Binary::Power => "fx_power",
        Binary::Atan2 => "fx_atan2",
        Binary::Min => "fx_min",
        Binary::Max => "fx_max",
        Binary::Less => "fx_less",
        Binary::LessOrEqual => "fx_less_or_equal",
        Binary::Equal => "fx_equal",
        Binary::Draw => "fx_draw",
    }
}
