//! Text as it is published, and text that is wrong.

use crate::lsystem::read::fractint::entry;
use crate::scene::tests::scene;
use glam::DVec3;

fn with(keys: &[(&str, &str)]) -> crate::Result<Vec<[DVec3; 2]>> {
    let mut scene = scene("weed", "tree.depth=3");
    for (key, value) in keys {
        scene.set(&format!("tree.{key}"), value)?;
    }
    Ok(crate::segments(&scene)?.map(|one| [one.base, one.tip].map(DVec3::from)).collect())
}

#[track_caller]
fn assert_alike(pasted: &[(&str, &str)], typed: &[(&str, &str)]) {
    let [pasted, typed] = [pasted, typed].map(|keys| with(keys).unwrap_or_else(|error| panic!("{error}")));
    let is_near = |(a, b): (&[DVec3; 2], &[DVec3; 2])| a[0].distance(b[0]) + a[1].distance(b[1]) < 1e-9;
    assert!(typed.len() > 2 && pasted.len() == typed.len() && pasted.iter().zip(&typed).all(is_near), "{pasted:?}");
}

#[test]
fn pasted_text_reads_as_typed_text_does() {
    let p = "productions";
    assert_alike(&[(p, "(X → F+[[X]−X]−F[−FX]+X), (F → FF)")], &[]);
    assert_alike(&[(p, "X=F+[[X]-X]-F[-FX]+X; F --> F F")], &[]);
    assert_alike(
        &[(p, "variables : Y F\nconstants : + − [ ]\nstart : Y\nrules : (Y → F[+Y][−Y]), (F → FF)\nangle : 40°")],
        &[(p, "X -> F[+X][-X]\nF -> FF"), ("angle", "40")],
    );
    assert_alike(
        &[(p, "n=3,δ=90◦\nFl\nFl →Fl+Fr+\nFr →−Fl−Fr")],
        &[(p, "F -> F+G+\nG -> -F-G"), ("axiom", "F"), ("angle", "90")],
    );
    assert_alike(&[(p, "(A → B−A−B), (B → A+B+A)"), ("axiom", "A")], &[(p, "F -> G-F-G\nG -> F+G+F"), ("axiom", "F")]);
    assert_alike(
        &[(
            p,
            "#define r 0.9 /* the ratio → of lengths */\n#define a 2 * 20\nω : A(1, 3)\np1 : A(l,t) : t = 3 → F(l ∗ r ∧ 2)[∧(a)A(l, t − 1)]\n   [&A(l, 1)]\np2 : A(l,t) : t ≤ 2 → F(l)’A(l, t)",
        )],
        &[
            (p, "A(l, t) : t == 3 -> F(l * s) [^(40) A(l, t - 1)] [&A(l, 1)]\nA(l, t) -> F(l) A(l, t)"),
            ("axiom", "A(1, 3)"),
            ("constants", "{ s = 0.81 }"),
        ],
    );
    assert_alike(&[(p, "plant → stem [+ plant] stem\nstem → F F"), ("axiom", "plant")], &[(p, "X -> S[+X]S\nS -> FF")]);
    assert_alike(&[(p, "(A → ABA), (B → BBB)"), ("axiom", "A")], &[(p, "F -> FfF, f -> fff"), ("axiom", "F")]);
    assert_alike(&[(p, "(1 → 11), (0 → 1[0]0)"), ("axiom", "0")], &[(p, "G -> GG, F -> G[+F]-F"), ("axiom", "F")]);
    assert_alike(&[(p, "X → F fruit [+ Flower\nF\u{200b} X] X")], &[(p, "X -> F[+FX]X")]);
    let chances = [(p, "F -> F[+F]F : 0.25\nF -> F-F : 0.75"), ("axiom", "F")];
    for text in ["F .25→ F[+F]F\nF .75→ F-F", "F (0.25) → F[+F]F, F (0.75) → F-F", "F -> (1/4) F[+F]F\nF -(0.75)-> F-F"]
    {
        assert_alike(&[(p, text), ("axiom", "F")], &chances);
    }
}

#[test]
fn a_fault_is_named_and_pointed_at() {
    for (text, phrase, pointed) in [
        ("X -> F[+X[-X]", "`[` is never closed", "[+X[-X]"),
        ("X -> F+X]F", "`]` closes nothing", "]F"),
        ("X -> F(2 X", "`(` is never closed", "(2 X"),
        ("X -> A(1)\nA(l, w) -> F(l)", "`A` takes 2 arguments in its production, and has 1", "A(1)"),
        ("X -> F\nF(l) -> F(l)F(l)", "this never applies", "F(l) -> F(l)F(l)"),
        ("X -> F(1, 2)", "`F` takes at most 1 argument", "F(1, 2)"),
        ("X -> A(1)\nA(len) -> F(2 * lem)", "unknown name `lem`; did you mean `len`?", "lem)"),
        ("X -> F(time)", "unknown name `time`", "time)"),
        ("X -> F(sine(1))", "unknown function `sine`", "sine(1))"),
        ("X -> F : 0.5\nX -> FF : 0.2", "add up to 0.7", "0.2"),
        ("X -> F : 30\nX -> FF : 70", "`30` is not from 0 to 1", "30"),
        ("X -> F : -0.5\nX -> FF : 1.5", "`-0.5` is not from 0 to 1", "-0.5"),
        ("X -> F\nX -> FF", "end each with a probability", "X -> F"),
        ("F -> FF\nA < X > B -> F", "context-sensitive", "< X > B -> F"),
        ("X > F -> F", "context-sensitive", "> F -> F"),
        ("#ignore: +-\nX -> F", "context-sensitive", "#ignore: +-"),
        ("X -> F%F", "cut symbol", "%F"),
        ("X -> F@F", "`@` is no symbol", "@F"),
        ("X -> F\nF FF", "no arrow", "F FF"),
        ("X(a, a) -> F", "a name of its own", "a) -> F"),
    ] {
        let said = with(&[("productions", text)]).unwrap_err().to_string();
        let [caret, line, ..] = said.lines().rev().collect::<Vec<_>>()[..] else { panic!("{said}") };
        assert!(said.starts_with("tree.productions: ") && said.contains(phrase), "{said}");
        assert_eq!(&line[caret.find('^').unwrap()..], pointed, "{said}");
    }
    assert!(with(&[("axiom", "[X")]).unwrap_err().to_string().starts_with("tree.axiom: "));
    assert!(with(&[("constants", "r = q")]).unwrap_err().to_string().starts_with("tree.constants: unknown name `q`"));
}

#[test]
fn what_draws_nothing_or_explodes_is_refused() {
    for (text, depth, phrase) in [
        ("X -> X+X", "5", "draws nothing"),
        ("X -> XY : 0.5\nX -> [Y] : 0.5", "5", "draws nothing"),
        ("F -> FF", "3", "never leads to `F`"),
        ("X -> !(0)F", "3", "no line has any width"),
        ("X -> AB, A -> AB, B -> A", "3", "draws nothing"),
        ("X -> F", "0", "draws nothing"),
        ("X -> XFX+X", "4000", "pass the limit"),
        ("X -> F+F+X", "4000", "on one path"),
        ("X -> XFX : 0.5\nX -> X+XF : 0.5", "4000", "give a depth of 2"),
    ] {
        let said = with(&[("productions", text), ("depth", depth)]).unwrap_err().to_string();
        assert!(said.contains(phrase) && said.contains(&format!("tree.depth {depth}")), "{said}");
    }
}

#[test]
fn fractints_lines_are_no_thinner_for_being_gone_over_again() {
    let keys = "tree.notation=fractint tree.axiom=X tree.angle=90 tree.size=0 tree.width=0 tree.taper=0";
    let [once, often] = [1, 12].map(|depth| {
        let scene = scene("weed", &format!("{keys} tree.productions=X=F+F+F+F+XX tree.depth={depth}"));
        crate::segments(&scene).unwrap().last().unwrap().base_width
    });
    assert!(once > 0.002 && (often / once - 1.0).abs() < 1e-9, "{once} and {often}");
}

#[test]
fn fractints_turtle_keeps_its_habits() {
    let ends = |axiom: &str, productions: &str, turns: f64| -> Vec<[f64; 2]> {
        let keys = [
            ("notation", "fractint"),
            ("axiom", axiom),
            ("productions", productions),
            ("angle", &(360.0 / turns).to_string()),
            ("depth", "1"),
        ];
        with(&keys).unwrap().iter().map(|[_, tip]| [tip.x, tip.y].map(|at| (at * 1e3).round() / 1e3 + 0.0)).collect()
    };
    assert_eq!(ends("f+F!+Gf", "", 4.0), [[1.0, 0.0], [1.0, 1.0], [3.0, 1.0]]);
    assert_eq!(ends("@2F@I4F[@Q16F]@IQ.25F", "", 4.0), [[2.0, 0.0], [2.5, 0.0], [4.5, 0.0], [3.5, 0.0]]);
    assert_eq!(ends("\\90D+D/180M!\\90D", "", 8.0), [[0.0, 1.0], [0.0, 2.0], [-1.0, 1.0]]);
    assert_eq!(ends("+F\\180DF+D", "", 4.0), [[0.0, 1.0], [-1.0, 1.0], [-1.0, 2.0], [-2.0, 2.0]]);
    assert_eq!(ends("|F", "", 3.0), [[-0.5, -0.866]]);
    assert_eq!(ends("xC12<3", "X=F ; a comment\nx=+F\n<=F", 4.0), [[1.0, 0.0], [1.0, 1.0], [1.0, 2.0]]);
}

#[test]
fn a_files_entries_are_listed_and_only_the_chosen_one_need_be_sound() {
    let text = "; shapes\nOne { ; the first\n  angle=6;\n  AXIOM F--F\n  f=F+F\n  }\ncomment { any = text }\nTwo\n{\nAxiom F\nwhat\n}";
    let one = entry(text, Some("ONE")).unwrap();
    assert_eq!((one.angle, &*one.axiom, &one.productions[..]), (Some(60.0), "F--F", &["f=F+F".to_owned()][..]));
    assert!(entry(text, None).unwrap_err().ends_with("Scene::load_entry: One, Two"));
    assert!(entry(text, Some("Tow")).unwrap_err().contains("did you mean `Two`"));
    assert!(entry(text, Some("two")).unwrap_err().contains("11 | what"));
    assert!(entry("\nA {\nAxiom F\nX=F\n  F=F]\n}", None).unwrap_err().ends_with("5 |   F=F]\n  |      ^"));
    assert!(entry("A {\n Axiom F]\n}", None).unwrap_err().ends_with("2 |  Axiom F]\n  |         ^"));
    assert!(entry("A {\nAxiom F+F\n}", None).unwrap_err().contains("has no angle"));
    assert!(entry("Open {\nAxiom F", None).unwrap_err().contains("never closed"));
}

#[test]
fn what_is_seldom_meant_is_warned_of() {
    for (settings, phrase) in [
        ("tree.productions=n=5,X->F", "gives the depth 5"),
        ("tree.productions=angle=5,X->+F tree.angle=60", "tree.angle is not used"),
        ("tree.productions=start:F tree.axiom=G", "tree.axiom is not used"),
        ("tree.productions=X->F,Y->F", "never leads to `Y`"),
        ("tree.productions=X->F{f}", "set leaves.shape"),
        ("leaves.shape=leaf tree.depth=3", "will hardly show"),
    ] {
        let said = crate::tree::warnings(&scene("weed", settings).0, true);
        assert!(said.len() == 1 && said[0].contains(phrase), "{said:?}");
    }
    assert!(crate::Scene::presets().all(|(name, _)| crate::tree::warnings(&scene(name, "").0, true).is_empty()));
}
