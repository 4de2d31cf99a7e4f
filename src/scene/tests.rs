//! Reading, writing and checking scenes, and the scenes that other tests share.

use super::*;
use crate::rule::key::Key;
use crate::schema::number::show_number;
use crate::schema::setting::{Group, Limits, Slot};

/// A preset with some `key=value` settings, apart by spaces. It has its painted backdrop, unless they give it land.
pub(crate) fn scene(preset: &str, settings: &str) -> Scene {
    world(preset, &format!("land.shape=none {settings}"))
}

/// The same in its own world, if it has one.
pub(crate) fn world(preset: &str, settings: &str) -> Scene {
    let mut scene = Scene::preset(preset).unwrap();
    for (key, value) in settings.split_whitespace().map(|setting| setting.split_once('=').unwrap()) {
        scene.set(key, value).unwrap();
    }
    scene
}

/// A valid scene of a few thousand segments at most, the same for a given seed.
pub(crate) fn random_scene(seed: u64) -> Scene {
    let draws = std::cell::Cell::new(Key::root(seed));
    let unit = || draws.replace(draws.get().child(0)).unit(0);
    let between = |least: f64, most: f64| least + (most - least) * unit();
    let span = |least: f64, most: f64| format!("[{},{}]", between(least, most), between(least, most));
    let pick = |words: &[&'static str]| words[(unit() * words.len() as f64) as usize];
    let settings = match seed % 6 {
        0..=2 => {
            let solid = seed % 6 == 1;
            let child = |_| {
                let (roll, at) = (
                    if solid { span(-180.0, 180.0) } else { "0".into() },
                    if unit() < 0.5 { span(0.0, 1.0) } else { "1".into() },
                );
                let (turn, length, width, bend) =
                    (span(-130.0, 130.0), span(0.3, 1.05), span(0.4, 1.1), span(-60.0, 60.0));
                format!(
                    "{{kind='{}',at={at},turn={turn},roll={roll},length={length},width={width},bend={bend},level={}}}",
                    pick(&["a", "b"]),
                    between(0.0, 0.4)
                )
            };
            let alternative = |_| {
                let children: Vec<String> = (0..between(1.5, 4.0) as u32).map(child).collect();
                format!("{{weight={},children=[{}]}}", between(0.1, 3.0), children.join(","))
            };
            let kind = |name: &str| format!("{{name='{name}',alternatives=[{}]}}", [0, 1].map(alternative).join(","));
            format!(
                "tree.kinds=[{},{}] tree.taper={} tree.smooth={} tree.min_length={} tree.min_width={} tree.pull=0,{},0 camera.projection={} camera.yaw={}",
                kind("a"),
                kind("b"),
                between(0.5, 1.1),
                unit(),
                between(0.0, 0.1),
                between(0.0, 0.01),
                between(-0.3, 0.3),
                pick(&["perspective", "orthographic"]),
                between(0.0, 360.0),
            )
        }
        3 => format!(
            "tree.rule=flametree tree.scale={} tree.angle={} tree.split={} tree.trees={} tree.prune={} tree.shift_y={}",
            span(0.4, 1.1),
            span(-70.0, 70.0),
            pick(&["1", "2", "3"]),
            pick(&["1", "3"]),
            pick(&["0", "0.1+0.02*y"]),
            pick(&["0", "0.2*sin(3*x)"]),
        ),
        4 => format!(
            "tree.rule=pine tree.lean={} tree.side={} camera.pitch={}",
            span(0.2, 1.5),
            span(0.4, 0.9),
            between(-60.0, 60.0)
        ),
        _ => format!("tree.rule={}", pick(&["acacia", "bezier"])),
    };
    let look = format!(
        "tree.seed={seed} tree.depth={} look.style={} picture.size={}x{} camera.zoom={} motion.time={}",
        pick(&["4", "5"]),
        pick(&["natural", "natural", "plain", "minimal", "wisp", "voronoi"]),
        between(40.0, 200.0) as u32,
        between(40.0, 200.0) as u32,
        pick(&["1", "1", "2.5"]),
        pick(&["0", "0.4"]),
    );
    scene("stick", &format!("{settings} {look}"))
}

fn error(toml: &str) -> String {
    Scene::from_toml(toml).unwrap_err().to_string()
}

#[test]
fn every_scene_survives_printing() {
    let presets =
        Scene::presets().map(|(name, _)| scene(name, "tree.seed=18446744073709551615 camera.center=0.1,-1e-9"));
    for scene in presets.chain((0..60).map(random_scene)) {
        let text = scene.to_toml();
        assert!(text.parse::<toml::Table>().is_ok(), "not TOML to a strict reader:\n{text}");
        let read = Scene::from_toml(&text).unwrap().0;
        assert!(read.tree.common == scene.0.tree.common && read.tree.settings() == scene.0.tree.settings(), "{text}");
        // The other rules' keys are not printed.
        assert_eq!(Document { tree: scene.0.tree.clone(), ..read }, scene.0);
    }
}

#[test]
fn an_error_points_at_its_line_and_suggests_the_key() {
    assert_eq!(
        error("[tree]\n\ndeph = 3\n"),
        "line 3: unknown key `tree.deph`; did you mean `tree.depth`?\n3 | deph = 3\n  | ^^^^"
    );
    for (toml, words) in [
        ("seed = 3", "did you mean `tree.seed`"),
        ("[tree]\nsplit = 3", "belongs to the rule flametree"),
        ("[tree]\ndepth = 2.5", "line 2: tree.depth: `2.5` is not a whole number; use 2 or 3"),
        ("[tree]\ndepth = 3\ntime = 4", "are the same key"),
        ("[moon]\nsize = nan", "`nan` is out of range; give a number from 0 to 90"),
        ("[moon]\nsize = 0,2", "use a point for decimals"),
        ("[wood]\ncolor = #aabbcc", "in quotes"),
        ("[look]\nstyle = 'wsip'", "did you mean `wisp`"),
        ("version = 4", "install a newer dendra"),
        ("[[tree.kinds]]\n[[tree.kinds.alternatives]]\nchildren = [{ kind = 'brnch' }]", "did you mean `branch`"),
    ] {
        assert!(error(toml).contains(words), "{toml}: {}", error(toml));
    }
}

#[test]
fn values_are_read_as_people_write_them() {
    let written = scene(
        "flametree",
        "tree.time=8.0 tree.scale=c(.5,1) look.palette=RED,#00f Look.Style=ThemeGrey wood.colour=gray12 picture.size=30×20",
    );
    let Document { tree, look, wood, .. } = &written.0;
    assert_eq!((tree.common.depth, written.size()), (8, (30, 20)));
    assert!(written.to_toml().contains("\nscale = [0.5, 1]\n"));
    assert_eq!(
        (&look.palette[..], look.style),
        (&[Color::rgb(255, 0, 0), Color::rgb(0, 0, 255)][..], Style::ThemeGray)
    );
    assert_eq!(wood.color, Color::rgb(31, 31, 31));
    let turned = scene("stick", "tree.kinds[0].alternatives.0.children.1.turn=-10,-20").to_toml();
    assert!(turned.lines().filter(|line| line.contains("turn = ")).nth(1).unwrap().contains("turn = [-20, -10]"));
}

#[test]
fn a_refused_setting_leaves_the_scene_as_it_was() {
    let mut scene = scene("stick", "");
    assert!(scene.set("tree.kinds", "[{ name = 'a' }, { nmae = 'b' }]").is_err());
    assert_eq!(scene, Scene::preset("stick").unwrap());
}

fn describe(slot: &Slot<'_>) -> String {
    let range = |Limits(least, most): &Limits| format!("{} to {}", show_number(*least), show_number(*most));
    match slot {
        Slot::Number(_, limits) => range(limits),
        Slot::Whole(_, limits) => format!("whole, {}", range(limits)),
        Slot::Seed(_) => "0 to 2^64 − 1".into(),
        Slot::Flag(_) => "true, false".into(),
        Slot::Span(_, limits) => format!("number or range, {}", range(limits)),
        Slot::Vector(values, limits) => format!("{} numbers, {}", values.len(), range(limits)),
        Slot::AutoVector(_, 1, limits) => format!("{}, or auto", range(limits)),
        Slot::AutoVector(_, len, _) => format!("{len} numbers, or auto"),
        Slot::Numbers(_, limits) => format!("numbers, {}", range(limits)),
        Slot::Color(_) => "colour".into(),
        Slot::AutoColor(_) => "colour or auto".into(),
        Slot::Colors(_, Limits(least, most)) if least == most => format!("{least} colours"),
        Slot::Colors(_, limits) => format!("{} colours", range(limits)),
        Slot::Formula(_) => "formula".into(),
        Slot::AutoFormula(_) => "formula or auto".into(),
        Slot::Name(_) | Slot::Table(_) => "text".into(),
        Slot::Lines(_) => "lines of text".into(),
        Slot::Size(_) => "size".into(),
        Slot::Zoom(_) => crate::schema::zoom::Zoom::RANGE.into(),
        Slot::Season(_) => crate::schema::season::Season::RANGE.into(),
        Slot::Moment(_) => "ISO 8601, now or none".into(),
        Slot::Hour(_) => crate::schema::clock::Hour::RANGE.into(),
        Slot::Address(_) => "address or none".into(),
        Slot::Choice(choice) => choice.names().join(", "),
        Slot::List(_, limits) => format!("{} tables", range(limits)),
        Slot::Group(_) => "table".into(),
    }
}

/// The table of a group's keys, then one for the items of each list in it.
fn section(title: &str, path: &str, summary: &str, group: &mut dyn Group) -> String {
    let (mut rows, mut lists) = (String::new(), String::new());
    for field in group.fields() {
        let values = describe(&field.slot);
        let default = if let Slot::List(list, _) = field.slot {
            list.set_len(0);
            list.set_len(1);
            let path = format!("{path}.{}", field.name);
            lists += &section(&format!("[[{path}]]"), &path, field.doc, list.items().remove(0));
            String::new()
        } else if let Slot::Group(_) = field.slot {
            String::new()
        } else {
            format!("`{}`", write::inline(field.slot))
        };
        rows += &format!("| `{}` | {default} | {values} | {} |\n", field.name, field.doc);
    }
    format!(
        "\n## {title}\n\n{summary}\n\n| key | default | values | meaning |\n| --- | --- | --- | --- |\n{rows}{lists}"
    )
}

/// The reference is printed from the schema. `DENDRA_UPDATE_DOCS=1` writes it.
#[test]
fn the_key_reference_matches_the_schema() {
    let mut page =
        "# Scene keys\n\nEvery key of format version 3. [Scenes](scenes.md) explains the kinds of value and how the \
                    rules use them, and [Worlds](worlds.md) the keys of land and sky.\n"
            .to_owned();
    page += &section("[tree]", "tree", "For every rule.", &mut tree::Common::default());
    for rule in crate::rules::RULES {
        let summary = format!("{} The default depth is {}.", rule.summary, rule.depth);
        page += &section(&format!("[tree], rule `{}`", rule.name), "tree", &summary, &mut *(rule.settings)());
    }
    page += &section("[tree.garden]", "tree.garden", tree::GARDEN, &mut crate::rule::garden::Garden::default());
    for table in Document::default().fields().into_iter().skip(1) {
        let Slot::Group(group) = table.slot else { unreachable!() };
        page += &section(&format!("[{}]", table.name), table.name, table.doc, group);
    }
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/scene-keys.md");
    if std::env::var_os("DENDRA_UPDATE_DOCS").is_some() {
        std::fs::write(path, &page).unwrap();
    }
    let written = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    assert!(written == page, "docs/scene-keys.md is out of date; run the tests with DENDRA_UPDATE_DOCS=1");
}
