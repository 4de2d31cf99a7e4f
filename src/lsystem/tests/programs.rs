//! Grammars that grow as programs. The rewriter has one parameter and no formulas, so these are held to the way that goes
//! in order, as that is to the rewriter.

use super::rewriter::{Dice, Step};
use super::ways::{assert_same, check_bounds, growers_of};
use crate::Scene;
use crate::lsystem::look::SPAN;
use crate::rule::Node;
use crate::rule::key::Key;
use crate::scene::tests::scene;
use crate::tree::Grower;
use crate::tree::segments::Segments;

/// Grammars whose modules never recur, each with something that a program must cope with.
pub(crate) fn programs() -> Vec<Scene> {
    let whorl = "[&(60) A(l * (0.2 + 0.1 * random))] /(21) ".repeat(17);
    let variant = |at: usize| format!("A(l) -> F(l) [+({at} * random) A(l * 0.7)] -({at}) A(l * 0.6) : 1/150\n");
    [
        ("A(1)", &*(0..150).map(variant).collect::<String>(), "depth = 8"),
        ("A(1)", "A(l) -> F(l) [+(20 + 9 * random) A(l - 0.3 * l)] [-A(l * 0.8 - l * l / 10)]", "depth = 7"),
        (
            "A(1, 2, 3, 0.7, 0.6, 1, 0.1, 1)",
            "A(a, b, c, r, s, t, w, l) -> !(w) F(l * (0.5 + random)) [+(20 * a) A(b, c, a, s, r, t, w * s, l * r)] \
             /(90 * t) [-(9 * b) A(c, a, b, r, s, t + 1, w * r, l * s)]",
            "depth = 7\nelasticity = 0.1",
        ),
        (
            "A(2)",
            "A(l) -> !(l / 9) F(l, 0) [+(10) A(l * 0.7)] [-A(l * 0.8 - l * l / 10)]\n\
             F(l, t) : t < 3 -> F(l^0.9, t + 1) : 0.6\nF(l, t) : t < 3 -> F(l + random / 9, t) : 0.4\n\
             +(a) : a < 40 -> +(a * 1.4)\n!(w) -> !(sqrt(w * w + 1e-4))",
            "depth = 7",
        ),
        ("A(1)", &format!("A(l) -> F(l) {whorl} F(l) A(l / 2)"), "depth = 3"),
        ("A(1)", &format!("A(l) -> F(l) {}", "[&A(l / 3)] /(40 * random) f(l / 9) ".repeat(40)), "depth = 3"),
        ("A(1)", "A(l) -> F(l) ! [+!A(l * 0.7)] [-!(0.5) ! A(l * (0.6 + 0.2 * random))]", "depth = 7\nnarrowing = 1.1"),
        ("[A][+A]", "A : random < 0.6 -> F [+A] [-A] A\nA : random < 0.1 -> F(2)", "depth = 7"),
    ]
    .iter()
    .map(|(axiom, productions, keys)| {
        let elasticity = if keys.contains("elasticity") { "" } else { "elasticity = 0" };
        let tree = format!("axiom = '{axiom}'\nproductions = '''\n{productions}'''\n{keys}\n{elasticity}");
        Scene::from_toml(&format!("[tree]\nrule = 'lsystem'\ntropism = [0, -1, 0]\n{tree}")).unwrap()
    })
    .collect()
}

/// Trees whose worst case is far beyond them. Each has a leader that ends at (0, 2). The first five can be bounded all the same.
pub(crate) fn loose_programs(depth: u32) -> Vec<Scene> {
    let fork = |factor: &str| format!("!(abs(l) / 30) F(l) [+A(l * {factor}, x)] [-A(l * {factor}, x)] A(l / 2, x)");
    let [usual, rare] = ["0.4", "1.15"].map(fork);
    [
        format!("A(l, x) -> {}", fork("rnorm(1, 0.45, 0.15)")),
        format!("A(l, x) -> {}", fork("0.4 * exp(0.3 * rnorm(1))")),
        format!("A(l, x) -> {usual} : 0.97\nA(l, x) -> {rare} : 0.03"),
        format!("A(l, x) : random < 0.03 -> {rare}\nA(l, x) -> {usual}"),
        "A(l, x) -> !(abs(l) / 30) F(l) [+A(l * 0.6 * x, 3.9 * x * (1 - x))] [-A(l * 0.6 * (1 - x), 3.7 * x * (1 - x))] A(l / 2, x)".into(),
        format!("A(l, x) -> {}", fork("0.3 / random^0.1")),
    ]
    .iter()
    .map(|productions| {
        let keys = format!("rule = 'lsystem'\naxiom = 'A(1, 0.3)'\nangle = 60\nelasticity = 0\ndepth = {depth}");
        Scene::from_toml(&format!("[tree]\n{keys}\nproductions = '''\n{productions}'''")).unwrap()
    })
    .collect()
}

/// Three parameters, in formulas of many kinds.
pub(crate) fn random_program(seed: u64) -> Scene {
    const FORMULAS: &str = "P * 0.7; P - P * 0.3; P * (0.5 + 0.4 * random); P / (1 + Q * Q); abs(P)^1.1 / 2; sqrt(abs(P)) / 2; \
        P * Q / 2; min(P, Q); -P / 2; (P + Q) / 3; P * cos(Q); ifelse(P > 0.437, P / 2, Q); 0.6; P - Q / 2; exp(-P * P)";
    let mut dice = Dice(Key::root(seed));
    let mut pick =
        |list: &'static str| list.split(';').nth(dice.below(list.split(';').count() as u32) as usize).unwrap();
    let mut text = String::new();
    for head in ["A(a, b, c) : a > 0.0517", "A(a, b, c)", "B(a, b, c)"] {
        text += &format!("{head} -> F(#)");
        for _ in 0..3 {
            text += pick("+(40 * (#));&(9 + random);!(abs(#) + 0.1);!;f(#);$;/(77);F(#);G(#, #);");
            text += pick("[+A(#, #, #)];[-(20 + #)B(#, #, #)];[^F(#)A(#, #, #)];");
        }
        text += pick("A(#, #, #)\n;B(#, #, #)\n");
    }
    text += pick(";F(l) -> F(1.1 * l + 0.01);F(l) : l < 0.777 -> F(l * (1 + random / 4));+(l) -> +(l - l / 9)");
    text += "\nG(a, b) -> G(b, a / 2)";
    while text.contains('#') {
        text = text.replacen('#', &pick(FORMULAS).replace('P', pick("a;b;c")).replace('Q', pick("a;b;c")), 1);
    }
    let keys = format!("tree.axiom=+(7)A(1,0.9,0.8) tree.depth=5 tree.seed={seed} tree.tropism=0,-1,0");
    let mut scene = scene("weed", &keys);
    scene.set("tree.narrowing", pick("0.7;1.2")).unwrap().set("tree.elasticity", pick("0;0.1")).unwrap();
    scene.set("tree.productions", &text).unwrap().clone()
}

/// Gives the number of steps.
fn assert_grows_as_in_order(scene: &Scene) -> usize {
    let ways = growers_of(scene).into_iter().filter(|(name, _)| ["computed", "in order"].contains(name));
    let [(_, computed), (_, walked)] =
        Vec::from_iter(ways).try_into().unwrap_or_else(|_| panic!("{}", scene.to_toml()));
    check_bounds(&computed, &computed.roots()[0]);
    let found = Vec::from_iter(Segments::new(computed, 1.0));
    let steps = Vec::from_iter(Segments::new(walked, 1.0).map(Step::from));
    assert_same(found.iter().copied(), &steps, scene);
    assert!(found.iter().zip(&steps).all(|(found, step)| (found.base_width / step.width - 1.0).abs() < 1e-9));
    steps.len()
}

#[test]
fn programs_of_every_kind_draw_what_a_walk_in_order_does_and_grow_on_the_gpu_at_depth() {
    for mut scene in programs() {
        assert!(assert_grows_as_in_order(&scene) > 50, "{}", scene.to_toml());
        let deep = Grower::checked(&scene.set("tree.depth", "50").unwrap().0).unwrap();
        assert!(!deep.traits.streamed, "{}", scene.to_toml());
    }
}

/// The longest path in a subtree. Adds each line's size and bound, as multiples of its own.
fn longest_path(grower: &Grower, node: &Node, ratios: &mut Vec<[f64; 2]>) -> f64 {
    let children = grower.children(node).inspect(|child| assert!(grower.rule.size(child) <= grower.rule.size(node)));
    let path = node.length + children.map(|child| longest_path(grower, &child, ratios)).fold(0.0, f64::max);
    ratios.extend(
        (node.length > 0.0).then(|| [grower.rule.size(node), grower.rule.bound(node)].map(|it| SPAN * it / path)),
    );
    path
}

#[test]
fn loose_programs_keep_their_bounds_and_have_sizes_near_the_truth() {
    for scene in loose_programs(9) {
        assert!(assert_grows_as_in_order(&scene) > 9000);
        let (grower, mut ratios) = (Grower::new(&scene.0), Vec::new());
        longest_path(&grower, &grower.roots()[0], &mut ratios);
        let near = ratios.iter().filter(|[size, _]| (0.5..3.0).contains(size)).count();
        assert!(near > ratios.len() * 8 / 10, "{near} of {}\n{}", ratios.len(), scene.to_toml());
        assert!(ratios.iter().all(|[_, bound]| *bound > 0.999_999), "{}", scene.to_toml());
    }
}

#[test]
fn loose_programs_grow_on_the_gpu_at_any_depth_with_bounds_that_shrink_with_their_branches() {
    for (place, scene) in loose_programs(300).iter().enumerate() {
        let grower = Grower::checked(&scene.0).unwrap();
        assert!(!grower.traits.streamed);
        let path = std::iter::successors(grower.roots().pop(), |node| grower.children(node).next_back());
        let lines = path.filter(|node| node.length > 0.0).take(if place < 5 { 50 } else { 0 });
        let most = lines.map(|line| SPAN * grower.rule.bound(&line) / line.length).fold(0.0, f64::max);
        assert!(most < 60.0, "{most}\n{}", scene.to_toml());
    }
}

#[test]
fn a_program_with_too_long_a_path_is_refused() {
    let mut scene = scene("weed", "tree.axiom=A(1) tree.depth=400");
    scene
        .set("tree.productions", &format!("A(l) -> {} [+A(l * random)] [-A(l * random)]", "F(l)+".repeat(200)))
        .unwrap();
    assert!(Grower::checked(&scene.0).is_err_and(|error| error.contains("80401 segments on one path")));
}

#[test]
fn bark_runs_on_through_joints_at_one_pace() {
    let grower = Grower::new(&scene("linden", "tree.depth=9").0);
    let path = std::iter::successors(grower.roots().pop(), |node| grower.children(node).next_back());
    let lines = Vec::from_iter(path.filter(|node| node.length > 0.0));
    assert!(lines.len() > 12 && lines[0].bark == 0);
    for pair in lines.windows(2) {
        let paces = f64::from(pair[1].bark - pair[0].bark);
        assert!((paces - 5.37 * pair[0].length / pair[0].width - 0.5).abs() <= 0.5, "{paces}");
    }
}

#[test]
fn random_programs_draw_what_a_walk_in_order_does_and_keep_their_bounds() {
    let steps: usize = (0..100).map(|seed| assert_grows_as_in_order(&random_program(seed))).sum();
    assert!(steps > 2000, "{steps}");
}

#[test]
fn an_edit_to_a_branchs_numbers_needs_no_new_shader() {
    let [first, second] = ["30 * random) A(l * 0.7)] -(5", "41 * random) A(l * 0.6)] -(9"].map(|numbers| {
        let mut scene = scene("weed", "tree.axiom=A(1) tree.depth=9");
        scene.set("tree.productions", &format!("A(l) -> F(l) [+({numbers}) A(l * 0.8)")).unwrap();
        Grower::new(&scene.0).rule.shader()
    });
    assert!(first.own == second.own && first.parameters.texels() != second.parameters.texels());
}

/// Or else a deep zoom could cull nothing.
#[test]
fn a_programs_bounds_shrink_with_its_smallest_branches() {
    let mut scene = scene("weed", "tree.axiom=A(1,0.1) tree.depth=100 tree.size=0 tree.width=0 tree.taper=0");
    scene
        .set("tree.productions", "A(l, w) -> !(w) F(l) [+A(l * (0.6 + 0.2 * random), 0.8 * w)] A(l / 2, w - w / 2)")
        .unwrap();
    let grower = Grower::new(&scene.0);
    let path = std::iter::successors(grower.roots().pop(), |node| grower.children(node).next_back());
    for line in path.filter(|node| node.length > 0.0).take(80) {
        // A path that took 0.8 each time would be 5 of these long.
        assert!(SPAN * grower.rule.size(&line) < 5.02 * line.length && grower.rule.widest(&line) < 1.01 * line.width);
    }
}
