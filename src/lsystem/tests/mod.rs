//! L-systems against a plain string rewriter and the book's figures. The GPU's part is in `src/engine/tests/`.

mod notation;
pub(crate) mod rewriter;
mod ways;

use crate::Scene;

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
