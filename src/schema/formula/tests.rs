use std::f64::consts::PI;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};
use wgpu::naga;

use super::*;

/// Valid formulas over every operator and function. Many are discontinuous or undefined somewhere.
pub(crate) fn arbitrary_source() -> impl Strategy<Value = String> {
    const UNARY: &[&str] = &[
        "-", "!", "sin", "cos", "tan", "asin", "acos", "atan", "tanh", "exp", "log", "log2", "log10", "sqrt", "abs",
        "sign", "floor", "ceiling", "round",
    ];
    const INFIX: &[&str] = &["+", "-", "*", "/", "^", "%%", "%/%", "<", "<=", ">", ">=", "==", "!=", "&", "|"];
    const BINARY: &[&str] = &["atan2", "min", "max", "pow", "spark_random"];
    const TERNARY: &[&str] = &["clamp", "mix", "smoothstep", "ifelse"];
    // Quarters are exact in f32, so both precisions start from the same numbers.
    let number = || (-12..=12).prop_map(|quarters| f64::from(quarters) / 4.0);
    let leaf = prop_oneof![
        6 => select(&Var::NAMES[..]).prop_map(str::to_owned),
        3 => number().prop_map(|value| format!("({value})")),
        1 => (select(&["spark_linear", "spark_decay"][..]), number(), number())
            .prop_map(|(spark, y, time)| format!("{spark}(y = {y}, time = {time} / 4, constant = 0.5)")),
    ];
    leaf.prop_recursive(4, 16, 3, |inner| {
        let part = || inner.clone();
        prop_oneof![
            3 => (select(UNARY), part()).prop_map(|(name, a)| format!("({name}({a}))")),
            4 => (part(), select(INFIX), part()).prop_map(|(a, op, b)| format!("({a} {op} {b})")),
            1 => (select(BINARY), part(), part()).prop_map(|(name, a, b)| format!("{name}({a}, {b})")),
            1 => (select(TERNARY), part(), part(), part()).prop_map(|(name, a, b, c)| format!("{name}({a}, {b}, {c})")),
        ]
    })
}

/// x, y, z, tree, time, length, random, tree_random, and the bits to draw from.
const INPUTS: [f64; Var::COUNT] = [-2.0, 3.0, 0.0, 2.0, 1.0, 0.5, 0.25, 0.75, 286.0];

fn parse(source: &str) -> Formula {
    Formula::parse(source).unwrap_or_else(|error| panic!("{error}"))
}

fn assert_values(cases: &[(&str, f64)]) {
    for (source, expected) in cases {
        let value = parse(source).eval(&INPUTS);
        assert!((value - expected).abs() < 1e-6, "{source} is {value}, not {expected}");
    }
}

fn bounds_over(source: &str, var: Var, lo: f64, hi: f64) -> (f64, f64) {
    let mut inputs = INPUTS.map(|value| Interval { lo: value, hi: value });
    inputs[var as usize] = Interval { lo, hi };
    let bounds = parse(source).bounds(&inputs);
    (bounds.lo, bounds.hi)
}

fn validate_wgsl(formula: &Formula) {
    let sincos = "fn sincos(radians: f32) -> vec2<f32> { return vec2(cos(radians), sin(radians)); }";
    let text = [include_str!("../../../shaders/common/formula.wgsl"), sincos, &formula.wgsl("spark")].join("\n");
    let module = naga::front::wgsl::parse_str(&text).unwrap_or_else(|error| panic!("{}", error.emit_to_string(&text)));
    let mut validator = naga::valid::Validator::new(naga::valid::ValidationFlags::all(), Default::default());
    validator.validate(&module).unwrap_or_else(|error| panic!("{}", error.emit_to_string(&text)));
}

#[test]
fn operators_follow_r() {
    assert_values(&[
        (".3 + 1e-3 + 2L + 5. + TRUE", 8.301),
        ("-y^2", -9.0),
        ("2^y**2", 512.0),
        ("2^-time * 3", 1.5),
        ("x^3 + x^-2 + x^y", -15.75),
        ("10 - y - 2", 5.0),
        ("12 / y / 2", 2.0),
        ("-5 %% y", 1.0),
        ("5 %% x", -1.0),
        ("2 * 5 %% y", 4.0),
        ("-7 %/% tree", -4.0),
        ("(x < y) + (x <= x) + (x > y) + (y >= 3) + (x == -2) + (x != -2)", 4.0),
        ("!x == 5", 1.0),
        ("time | z & FALSE", 1.0),
        ("(x && y) + (z || z)", 1.0),
        ("2 × −y", -6.0),
    ]);
}

#[test]
fn functions_have_their_values() {
    assert_values(&[
        ("sin(pi / 6) + cos(z) + tan(pi / 4)", 2.5),
        ("asin(time) + acos(z) + 4 * atan(time)", 2.0 * PI),
        ("atan2(-z, x)", PI),
        ("tanh(length)", 0.462_117_2),
        ("log(exp(y)) + log2(8) + log10(100) + log(81, base = y)", 12.0),
        ("sqrt(abs(8 * x)) + sign(x) + sign(z)", 3.0),
        ("floor(-length) + ceiling(length) + ceil(random)", 1.0),
        ("round(2 + length) + round(pi, 2)", 5.14),
        ("min(y, x, 1) + pmax(y, 4) + pow(y, 2)", 11.0),
        ("clamp(y, 0, 2) + mix(10, 20, random)", 14.5),
        ("smoothstep(0, 4, time)", 0.15625),
        ("ifelse(x > 0, 1, no = 7)", 7.0),
    ]);
}

#[test]
fn sparks_match_flametree() {
    assert_values(&[
        ("spark_linear(tree = 2, time = 1)", 5.0),
        ("spark_linear(1, 10, 100, 1000, .5)", 1228.5),
        ("spark_linear(10, x = 1)", 28.0),
        ("spark_decay(time = 0.3, multiplier = 5, constant = 0.1)", 4.669656),
        ("spark_decay(time=.3, mult=5, const=.1)", 4.669656),
        ("spark_decay()", 2.0),
        ("spark_random()", 0.75),
        ("1 + 2 * flametree::spark_random(4, 1)", 5.0),
        ("spark_nothing()", 0.0),
    ]);
}

#[test]
fn flametrees_own_functions_can_be_pasted() {
    assert_values(&[
        ("coord_x + 10 * coord_y + 100 * id_tree + 1000 * id_time", 1228.0),
        ("function(coord_x, coord_y, id_tree, id_time) {\n  coord_y^2\n}", 9.0),
        ("stats::runif(n = length(coord_x), min = 4, max = 4) + rnorm(1, 2, sd = 0)", 6.0),
    ]);
}

#[test]
fn draws_have_rs_distributions_and_are_independent() {
    let moments = |source: &str| {
        let formula = parse(source);
        let values = (0..40_000).map(|bits| formula.eval(&[f64::from(bits); Var::COUNT]));
        let [sum, squares] = values.fold([0.0; 2], |[sum, squares], value| [sum + value, squares + value * value]);
        [sum / 40_000.0, (squares / 40_000.0 - (sum / 40_000.0).powi(2)).sqrt()]
    };
    for (source, mean, deviation) in [
        ("runif(1, -1, 3)", 1.0, 4.0 / 12f64.sqrt()),
        ("runif(1) - runif(1)", 0.0, 6f64.sqrt().recip()),
        ("rnorm(1, 5, 2)", 5.0, 2.0),
        ("rnorm(1) + rnorm(1)", 0.0, 2f64.sqrt()),
        ("abs(rnorm(1)) > 1.96", 0.05, 0.218),
    ] {
        let found = moments(source);
        assert!((found[0] - mean).abs().max((found[1] - deviation).abs()) < 0.025 * deviation, "{source}: {found:?}");
    }
    let (least, most) = bounds_over("rnorm(1)", Var::Draw, 0.0, 1.0);
    assert!(least == -most && (5.7..5.8).contains(&most), "{least} to {most}");
}

#[test]
fn lists_are_rs() {
    let cases: [(&str, &[f64]); 12] = [
        ("seq(0.7, 0.9, by = 0.05)", &[0.7, 0.75, 0.8, 0.85, 0.9]),
        ("seq(-.3, .1, .1)", &[-0.3, -0.2, -0.1, 0.0, 0.1]),
        ("seq(10, 0, length.out = 3)", &[10.0, 5.0, 0.0]),
        ("seq(by = 2, len = 2, 5)", &[5.0, 7.0]),
        ("seq(3)", &[1.0, 2.0, 3.0]),
        ("-2:1", &[-2.0, -1.0, 0.0, 1.0]),
        ("3:1 * 2 - 1", &[5.0, 3.0, 1.0]),
        ("-2^2:-3", &[-4.0, -3.0]),
        ("c(1/2, 2/3, 6L)", &[0.5, 0.666666666666667, 6.0]),
        ("rep(c(1, 2), each = 2) * c(1, -1)", &[1.0, -1.0, 2.0, -2.0]),
        ("c(rep(0, 2), rev((6:7) / 10))", &[0.0, 0.0, 0.7, 0.6]),
        ("sqrt(c(4, 9))", &[2.0, 3.0]),
    ];
    cases.into_iter().for_each(|(source, list)| assert_eq!(numbers(source).unwrap(), list, "{source}"));
    for (source, problem) in [
        ("seq(1, 2, by = -1)", "lead away"),
        ("seq(1, 2, by = 0)", "up to 1000"),
        ("1:1e9", "up to 1000"),
        ("rep(1:900, 2)", "up to 1000"),
        ("seq(1, 2, step = 1)", "not known"),
        ("c(1, 1/0)", "not a finite"),
        ("runif(5)", "no fixed list"),
        ("c(1, x)", "`x` is not a number"),
        (&"c(".repeat(100), "nests"),
    ] {
        assert!(numbers(source).unwrap_err().message.contains(problem), "{source}");
    }
}

#[test]
fn only_a_result_that_is_not_finite_becomes_zero() {
    assert_values(&[
        ("1 + 1 / z", 0.0),
        ("1 + sqrt(x)", 0.0),
        ("1 + x^length", 0.0),
        ("1 + y %% z", 0.0),
        ("1 + (log(x) < 5)", 0.0),
        ("max(log(x), 1)", 0.0),
        ("1e30 * y", 0.0),
        ("ifelse(x > 0, log(x), 4)", 4.0),
        ("min(1 / -z, 5)", 5.0),
        ("0.1 + 1 / (1 + exp(100 * y))", 0.1),
        ("1 + (x > 0) * log(x)", 1.0),
        ("TRUE | log(x)", 1.0),
    ]);
    assert_eq!(parse("x + 1").eval(&[f64::NAN; Var::COUNT]), 0.0);
}

#[test]
fn folding_drops_unused_inputs() {
    let formula = parse("spark_linear(x = 0, time = 1) + ifelse(FALSE, y, 0 * z)");
    assert_eq!(Var::ALL.into_iter().filter(|var| formula.uses(*var)).collect::<Vec<_>>(), [Var::Time]);
    assert_eq!(formula.constant(), None);
    assert_eq!(parse("spark_random(0, 2) * 3").constant(), Some(6.0));
    assert_eq!(parse("0 / 0").constant(), Some(0.0));
    assert_eq!(parse(" 0/0").source(), " 0/0");
}

#[test]
fn bounds_are_tight_for_everyday_formulas() {
    let decay = "spark_decay(time = 0.3, multiplier = 5, constant = 0.1)";
    assert_eq!(bounds_over(decay, Var::Time, 1.0, f64::INFINITY), (0.1, parse(decay).eval(&INPUTS)));
    assert_eq!(bounds_over("spark_random()", Var::TreeRandom, 0.0, 1.0), (-1.5, 1.5));
    assert_eq!(bounds_over("x * x", Var::X, -3.0, 2.0), (0.0, 9.0));
    assert_eq!(bounds_over("sin(x)", Var::X, 0.0, 2.0), (0.0, 1.0));
    assert_eq!(bounds_over("ifelse(time > 4, 1, 9)", Var::Time, 5.0, 8.0), (1.0, 1.0));
    assert_eq!(bounds_over("5 + sqrt(x)", Var::X, -1.0, 4.0), (0.0, 7.0));
    assert_eq!(bounds_over("1 / x", Var::X, 0.0, 4.0), (0.0, f64::INFINITY));
}

#[test]
fn linear_bounds_know_an_input_that_is_read_twice_and_keep_the_one_that_varies_most() {
    let mut inputs = [Interval { lo: 2.0, hi: 3.0 }; Var::COUNT];
    inputs[Var::X as usize] = Interval { lo: 0.0, hi: 4.0 };
    for (source, most, factor) in
        [("x - x / 4", 3.0, 0.75), ("y * x", 12.0, 3.0), ("x - x * x / 8", 4.0, 1.0), ("x^3", 64.0, 16.0)]
    {
        let expected =
            (Interval { lo: 0.0, hi: most }, Slope { factors: [factor, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0], term: 0.0 });
        assert_eq!(parse(source).linear_bounds(&inputs), expected, "{source}");
    }
}

#[test]
fn norms_and_chances_are_a_little_over_the_true_ones() {
    let inputs = [Interval { lo: 0.0, hi: f64::INFINITY }; Var::COUNT];
    // A normal's sixth moment is μ⁶ + 15μ⁴σ² + 45μ²σ⁴ + 15σ⁶, and its exponential's is e^(18σ²).
    let normal = 0.7f64.powi(6) + 15.0 * 0.7f64.powi(4) * 0.01 + 45.0 * 0.49 * 1e-4 + 15e-6;
    for (source, moment) in
        [("x * runif(1)", 1.0 / 7.0), ("x * rnorm(1, 0.7, 0.1)", normal), ("exp(rnorm(1) / 5) * x", 0.72f64.exp())]
    {
        let norm = parse(source).norm(&inputs, 160, 6);
        let ratio = norm.factors[0] / moment.powf(1.0 / 6.0);
        assert!((1.0..1.08).contains(&ratio) && norm.term == 0.0, "{source}: {ratio}");
    }
    for (source, chance) in [("runif(1) < 0.1", 0.1), ("rnorm(1) > 1", 0.1587), ("runif(1) < x", 1.0)] {
        let ratio = parse(source).chance(&inputs, 160) / chance;
        assert!((0.9999..1.4).contains(&ratio), "{source}: {ratio}");
    }
}

#[test]
fn errors_point_at_the_place() {
    let message = Formula::parse("2 × tme + 1").unwrap_err().to_string();
    assert_eq!(message, "unknown name `tme`; did you mean `time`?\n1 | 2 × tme + 1\n  |     ^");
    for (source, column, expected) in [
        (" ", 0, "empty"),
        ("1 +", 3, "ends too soon"),
        ("1 + * 2", 4, "missing before `*`"),
        ("sin(x", 3, "never closed"),
        ("x)", 1, "closes nothing"),
        ("2x", 1, "operator is missing"),
        ("0,3", 1, "decimals with a point"),
        ("1.2.3", 0, "not a number"),
        ("1e999", 0, "too large"),
        ("x % 2", 2, "`%%`"),
        ("x = 2", 2, "`==`"),
        ("0 < x < 1", 6, "chained"),
        ("x; }", 1, "`;` has no meaning"),
        ("cord_y", 0, "did you mean `coord_y`?"),
        ("runif(-1, 1)", 0, "takes a count first"),
        ("1:3", 1, "makes a list"),
        ("function(x) { x", 12, "never closed"),
        ("spark_nothing", 0, "with brackets"),
        ("spark_liner()", 0, "did you mean `spark_linear`?"),
        ("spark_decay(tiem = 1)", 12, "did you mean `time`?"),
        ("spark_decay(t = 1)", 12, "no argument `t`"),
        ("spark_linear(x = 1, x = 2)", 20, "twice"),
        ("spark_linear(time)", 0, "must be numbers"),
        ("sin(1, 2)", 7, "too many"),
        ("atan2(1)", 0, "`x` is missing"),
        ("max(y)", 0, "two or more"),
    ] {
        let error = Formula::parse(source).unwrap_err();
        assert!(error.message.contains(expected) && error.at == column, "{error}");
    }
}

#[test]
fn limits_are_reached_but_not_passed() {
    let nested = |depth| format!("{}x{}", "abs(".repeat(depth), ")".repeat(depth));
    assert_eq!(parse(&nested(MAX_NESTING)).eval(&INPUTS), 2.0);
    for source in [nested(MAX_NESTING + 1), "(".repeat(4000), "-".repeat(4000), "x^".repeat(2000)] {
        assert!(Formula::parse(&source).unwrap_err().message.contains("nests more than 64"));
    }
    let chain = parse(&format!("y{} ", "+y".repeat(2047)));
    assert_eq!(chain.eval(&INPUTS), 6144.0);
    validate_wgsl(&chain);
    let message = Formula::parse(&"−".repeat(2000)).unwrap_err().to_string();
    assert!(message.contains("6000 bytes") && message.lines().all(|line| line.chars().count() < 110), "{message}");
}

#[test]
fn extreme_constants_are_valid_wgsl() {
    for source in ["1 / 0", "x + 0 / 0", "max(x, log(0))", "x / 0", "x * 1e-44", "x * 1e30 * 1e30", "-x^2 - -3"] {
        validate_wgsl(&parse(source));
    }
    assert!(!parse("x^2").wgsl("spark").contains("fx_power"));
}

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(286), failure_persistence: None, ..Config::default() }
}

/// The ends of an interval and a point within it, in order.
fn arbitrary_span() -> impl Strategy<Value = [f64; 3]> {
    const EDGES: &[f64] = &[f64::NEG_INFINITY, -1e20, -2.0, -1.0, 0.0, 0.0, 1e-20, 0.5, 1.0, 3.0, 1e20, f64::INFINITY];
    prop::array::uniform3(prop_oneof![select(EDGES), -8.0..8.0]).prop_map(|mut span| {
        span.sort_by(f64::total_cmp);
        span
    })
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn bounds_hold_every_value(source in arbitrary_source(), spans in prop::array::uniform9(arbitrary_span())) {
        let formula = parse(&source);
        let bounds = formula.bounds(&spans.map(|[lo, _, hi]| Interval { lo, hi }));
        for pick in 0..9 {
            let value = formula.eval(&std::array::from_fn(|var| spans[var][(pick + var * (pick / 3)) % 3]));
            prop_assert!(value.abs() <= 1e30 && bounds.lo <= value && value <= bounds.hi, "{value} in {bounds:?}");
        }
    }

    #[test]
    fn linear_bounds_hold_every_value(source in arbitrary_source(), spans in prop::array::uniform9(arbitrary_span())) {
        let formula = parse(&source);
        let (bounds, slope) = formula.linear_bounds(&spans.map(|[lo, _, hi]| Interval { lo, hi }));
        for pick in 0..9 {
            let inputs: [f64; 9] = std::array::from_fn(|var| spans[var][(pick + var * (pick / 3)) % 3]);
            let value = formula.eval(&inputs);
            let slack = 1e-9 * (1.0 + value.abs());
            prop_assert!(bounds.lo - slack <= value && value <= bounds.hi + slack, "{value} in {bounds:?}");
            prop_assert!(value.abs() <= slope.at(inputs[..8].try_into().unwrap()) + slack, "{value} under {slope:?}");
        }
    }

    #[test]
    fn damaged_formulas_never_panic(source in arbitrary_source(), at in 0..64usize, inserted in any::<char>()) {
        let (before, after) = source.split_at(at % source.len());
        match Formula::parse(&format!("{before}{inserted}{}", &after[1..])) {
            Ok(formula) => prop_assert!(formula.eval(&INPUTS).is_finite()),
            Err(error) => prop_assert!(error.to_string().ends_with('^'), "{}", error),
        }
    }
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn printed_wgsl_is_valid(source in arbitrary_source()) {
        validate_wgsl(&parse(&source));
    }
}
