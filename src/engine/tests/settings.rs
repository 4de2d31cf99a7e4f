//! Changing any one setting changes the picture.

use super::*;
use crate::schema::color::Color;
use crate::schema::setting::{Group, Limits, Slot, Span};
use std::collections::BTreeSet;

fn nudged(value: f64, Limits(least, most): Limits) -> f64 {
    let step = if value == 0.0 { (0.3 * most).min(if least <= -120.0 { 25.0 } else { 0.3 }) } else { -0.35 * value };
    if (least..=most).contains(&(value + step)) { value + step } else { value - step }
}

/// Gives the setting at this path another value.
fn change(group: &mut dyn Group, path: &[&str]) {
    let other =
        |color: Color| Color { rgba: [color.rgba[0] ^ 0x80, color.rgba[1] ^ 0x80, color.rgba[2], color.rgba[3]] };
    let formula = || crate::schema::formula::builtin("0.2 + 0.1 * y");
    match group.fields().into_iter().find(|field| field.name == path[0]).unwrap().slot {
        Slot::Group(group) => change(group, &path[1..]),
        Slot::List(list, _) => change(list.items().pop().unwrap(), &path[1..]),
        Slot::Number(value, limits) => *value = nudged(*value, limits),
        Slot::Whole(value, Limits(least, _)) => {
            *value = if f64::from(*value) > least { (*value / 2).min(3) } else { *value + 2 }
        }
        Slot::Seed(value) => *value += 1,
        Slot::Flag(value) => *value ^= true,
        Slot::Span(span, limits) => *span = Span(nudged(span.0, limits), nudged(span.1, limits)),
        Slot::Vector(values, limits) => values[0] = nudged(values[0], limits),
        Slot::AutoVector(values, len, _) => *values = [-1.0, 2.0, 0.0, 3.0][..len].to_vec(),
        Slot::Numbers(values, limits) => values[0] = nudged(values[0], limits),
        Slot::Color(color) => *color = other(*color),
        Slot::AutoColor(color) => *color = Some(Color::rgb(200, 40, 90)),
        Slot::Colors(colors, _) => colors.iter_mut().for_each(|color| *color = other(*color)),
        Slot::Formula(value) => *value = formula(),
        Slot::AutoFormula(value) => *value = Some(formula()),
        Slot::Name(name) => *name = if path[0] == "outline" { "M0 0 H1 V1 H0" } else { "trunk" }.into(),
        Slot::Lines(lines) => lines.0 = if path[0] == "constants" { "angle = 40" } else { "X -> F[+X][-X]" }.into(),
        Slot::Size(size) => size.width += 1,
        Slot::Choice(choice) => {
            choice.choose(if choice.names().last() == Some(&choice.name()) { 0 } else { choice.names().len() - 1 })
        }
        Slot::Zoom(zoom) => *zoom = zoom.times(0.65),
        Slot::Address(address) => *address = Some(Default::default()),
        Slot::Hour(hour) => *hour = Some(crate::schema::clock::Hour(9.0)),
        Slot::Season(season) => *season = Some(crate::schema::season::Season(0.8)),
        Slot::Moment(moment) => *moment = crate::schema::moment::Moment::parse("2027-01-09T21:00Z").ok(),
        Slot::Table(_) => unreachable!(),
    }
}

fn keys(group: &mut dyn Group, path: &str, found: &mut Vec<String>) {
    for field in group.fields() {
        let path = format!("{path}{}", field.name);
        match field.slot {
            Slot::Group(group) => keys(group, &format!("{path}."), found),
            Slot::List(list, _) => {
                list.items().pop().into_iter().for_each(|last| keys(last, &format!("{path}."), found))
            }
            _ => found.push(path),
        }
    }
}

/// Checks each key that starts with one of `tables` and is not named in `except`, and returns those it checked.
fn check(base: &Scene, tables: &[&str], except: &[&str], result: &mut dyn FnMut(&Scene) -> Vec<u8>) -> Vec<String> {
    let (mut all, unchanged) = (Vec::new(), result(base));
    keys(&mut base.0.clone(), "", &mut all);
    all.retain(|key| key.strip_prefix("tree.garden.").is_none_or(|measure| base.0.tree.heeds(measure)));
    all.retain(|key| tables.iter().any(|table| key.starts_with(table)) && !except.contains(&key.as_str()));
    let ignored = all.iter().filter(|key| {
        let mut changed = base.clone();
        change(&mut changed.0, &key.split('.').collect::<Vec<_>>());
        result(&changed) == unchanged
    });
    assert_eq!(ignored.collect::<Vec<_>>(), Vec::<&String>::new());
    all
}

/// The marks of the f64 twin, which other tests hold the GPU to. This needs no shader for each change of rule.
fn marks(scene: &Scene) -> Vec<u8> {
    let marker = crate::engine::marks::Marker::of(View::of(&scene.0).unwrap());
    let mut text = String::new();
    crate::tree::census::census(&marker.view.grower, marker.view.roots(), usize::MAX, |node, _| {
        marker.marks(node, &mut |mark| text += &format!("{mark:?}"));
        true
    });
    text.into_bytes()
}

#[test]
fn every_key_of_every_rule_changes_the_tree() {
    let alternatives = "[{children=[{turn=9}]},{children=[{turn=30,roll=40},{turn=-30,kind='limb'}]}]";
    let kinds = format!(
        "[{{name='trunk',alternatives=[{{children=[{{kind='limb'}},{{kind='limb',turn=40}}]}}]}},{{name='limb',alternatives={alternatives}}}]"
    );
    let branching = scene(
        "stick",
        &format!(
            "tree.depth=8 tree.width=0.1 tree.min_length=0.1 tree.pull=0,0.1,0 tree.min_width=0.02 tree.kinds={kinds}"
        ),
    );
    check(&branching, &["tree."], &["tree.rule", "tree.kinds.name", "tree.unfold"], &mut marks);
    check(
        &scene("winter", "tree.min_length=0.2 tree.unfold=2 camera.zoom=3 forest.rows=0"),
        &["tree.unfold"],
        &[],
        &mut marks,
    );
    for (name, settings) in [("acacia", ""), ("pine", "motion.time=0.55"), ("bezier", ""), ("flametree", "")] {
        check(&scene(name, settings), &["tree."], &["tree.rule"], &mut marks);
    }
    let stems = "count=4,bare=0.2,spacing=0.8,down=40,splits=0.6,split_angle=80,curve=20";
    let twigs = "count=9,down=40,split_angle=40,wander=9";
    let species = |last: &str| {
        let keys = "tree.rule=weber_penn tree.depth=40 tree.min_length=0.5 tree.prune=0.5 tree.prune_width=0.2";
        scene("stick", &format!("{keys} tree.levels=[{{length=1,split_angle=20}},{{{stems}}},{{{last}}}]"))
    };
    // A list's last item is the one that changes, and twigs have no taper, helix or splits of their own.
    let of_stems = ["curve_back", "helix", "taper", "splits"].map(|key| format!("tree.levels.{key}"));
    let except = [&of_stems.each_ref().map(String::as_str)[..], &["tree.rule", "tree.unfold"]].concat();
    check(&species(twigs), &["tree."], &except, &mut marks);
    let plant = scene("weed", "tree.depth=3 tree.productions=X->F!'[+X]F-X tree.tropism=0,-1,0 tree.jitter=5");
    let names = ["tree.axiom", "tree.draws", "tree.leaf", "tree.notation", "tree.reversal"];
    // Names are tested with the notation.
    check(&plant, &["tree."], &[&names[..], &["tree.rule"]].concat(), &mut marks);
}

#[test]
fn every_other_key_changes_the_picture() {
    let mut renderer = renderer();
    let mut picture = |scene: &Scene| renderer.render(scene).unwrap().rgba;
    let everything = scene(
        "moonlit",
        "picture.size=160x120 tree.depth=5 leaves.size=0.1,0.2 leaves.below=0.5 leaves.glow=0.1 wood.glow=0.1 wood.snow=0.5 wood.tip_color=red lights.chance=0.5 \
         lights.size=0.1 lights.glow=1 moon.phase=0.7 sky.paper=0.5 sky.clouds=0.8 ground.level=0.3 water.level=0.15 forest.rows=1 air.snow=300 motion.time=0.3 \
         motion.growth=0.99 camera.zoom=1.1 tree.width=0.6 camera.orbit=20,0 leaves.blossom=0.4 leaves.blooming=0.7 leaves.fruit=0.3 \
         leaves.ripe=0.7 air.leaves=40",
    );
    let tables = [
        "wood.",
        "leaves.",
        "lights.",
        "lighting.",
        "camera.",
        "motion.",
        "sky.",
        "stars.",
        "moon.",
        "ground.",
        "mist.",
        "forest.",
        "water.",
        "air.",
    ];
    // A film's settings are tested with films, `exact` with sampling and `dpi` with print.
    let elsewhere = ["motion.kind", "motion.frames", "motion.fps", "motion.seamless", "picture.exact", "picture.dpi"];
    let on_their_own = [
        "camera.crop",
        "camera.shift",
        "wood.caps",
        "leaves.outline",
        "leaves.shape",
        "leaves.day_colors",
        "ground.day_color",
    ];
    let mut checked: BTreeSet<String> = elsewhere.map(str::to_owned).into();
    let of_worlds = [
        "lighting.fill",
        "camera.height",
        "camera.exposure",
        "camera.blur",
        "camera.focus",
        "camera.eye",
        "camera.gaze",
        "sky.dust",
        "sky.stratus",
        "sky.grade",
        "stars.turn",
        "stars.latitude",
        "stars.year",
        "moon.anchor",
        "mist.height",
        "mist.rays",
        "forest.count",
        "forest.size",
        "forest.clearing",
        "forest.vista",
        "forest.variety",
    ];
    let of_seasons = ["leaves.evergreen", "leaves.summer_colors", "leaves.autumn_colors"];
    let apart = [&elsewhere[..], &on_their_own, &of_worlds, &of_seasons, &["sky.facing", "sky.place"]].concat();
    checked.extend(check(&everything, &tables, &apart, &mut picture));
    let kind = "{tree={depth=3,kinds=[{alternatives=[{children=[{turn=30,roll=60},{turn=-30}]}]}]}}";
    let wooded = world(
        "moonlit",
        &format!(
            "picture.size=128x96 tree.depth=4 leaves.size=0.2,0.3 land.litter=0.6 land.snow=0.45 land.shade=0.1 land.grass=0.1 land.peaks=2 camera.blur=0.04 camera.margin=1 \
             camera.height=0.5 sky.stratus=0.4 mist.rays=3 mist.low=0.9 sun.size=0.1 sun.position=0.5,0.4 stars.brightness=20 forest.count=12 \
             forest.kinds=[{kind}] forest.trees=[{{kind=1}}]"
        ),
    );
    let of_night = ["stars.turn", "stars.latitude", "stars.year", "moon.anchor", "camera.eye", "camera.gaze"];
    let tables =
        [&of_worlds[..], &["land.", "sun.", "forest.trees.", "forest.kinds.share", "forest.kinds.size"]].concat();
    checked.extend(check(&wooded, &tables, &of_night, &mut picture));
    let night = world("moonlit", "picture.size=96x64 tree.depth=4 stars.brightness=20 stars.turn=9 camera.eye=0,0.2,3");
    checked.extend(check(&night, &of_night, &[], &mut picture));
    checked.extend(check(
        &world("moonlit", "picture.size=96x64 tree.depth=4 sky.place=50,0 sky.date=2027-01-09T10:00Z"),
        &["sky.facing", "sky.place"],
        &[],
        &mut picture,
    ));
    checked.extend(check(&scene("tapered", "picture.size=60x120"), &["camera.crop", "wood.caps"], &[], &mut picture));
    checked.extend(check(
        &scene("flametree", "picture.size=200x100"),
        &["camera.shift", "look.", "picture."],
        &elsewhere,
        &mut picture,
    ));
    let by_day = scene("moonlit", "picture.size=160x120 tree.depth=5 leaves.size=0.1,0.2 sky.hour=10");
    checked.extend(check(&by_day, &["leaves.day_colors", "ground.day_color"], &[], &mut picture));
    let turning = scene(
        "moonlit",
        "picture.size=160x120 tree.depth=5 leaves.size=0.1,0.2 sky.season=0.75 leaves.summer_colors=green",
    );
    checked.extend(check(&turning, &of_seasons, &[], &mut picture));
    let outlined = scene("broadleaf", "picture.size=90x90 tree.depth=4 leaves.shape=outline leaves.outline=M0,0H2L1-3");
    checked.extend(check(&outlined, &["leaves.outline", "leaves.shape"], &[], &mut picture));
    let mut all = Vec::new();
    keys(&mut everything.0.clone(), "", &mut all);
    assert!(all.iter().all(|key| key.starts_with("tree.") || checked.contains(key)));
}
