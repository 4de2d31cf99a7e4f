//! Each reader of users' input, with what must hold whatever it is given. Each returns whether it took the input.
//! The targets in `fuzz/` call these too.

use dendra::{ErrorKind, Scene};

/// Input is refused as bad, or is a scene that prints and reads back as itself.
fn is_sound(outcome: dendra::Result<Scene>) -> Option<Scene> {
    let scene = outcome.inspect_err(|error| assert_eq!(error.kind(), ErrorKind::Input, "{error}")).ok()?;
    assert_eq!(Scene::from_toml(&scene.to_toml()).unwrap(), scene);
    Some(scene)
}

fn grows(scene: Scene) -> bool {
    let Ok(segments) = dendra::segments(&scene) else { return false };
    segments.take(200).for_each(|segment| assert!(segment.tip.iter().all(|at| at.is_finite()), "{segment:?}"));
    true
}

fn load(bytes: &[u8], suffix: &str) -> Option<Scene> {
    let file = tempfile::NamedTempFile::with_suffix(suffix).unwrap();
    std::fs::write(&file, bytes).unwrap();
    is_sound(Scene::load(&file))
}

pub fn scene(bytes: &[u8]) -> bool {
    load(bytes, ".toml").is_some_and(grows)
}

pub fn table(bytes: &[u8]) -> bool {
    load(bytes, ".csv").is_some_and(grows)
}

pub fn species(bytes: &[u8]) -> bool {
    load(bytes, ".xml").is_some_and(grows)
}

/// As productions, or else as one of Fractint's files.
pub fn grammar(bytes: &[u8]) -> bool {
    let with = || {
        let mut scene = Scene::preset("weed")?;
        scene.set("tree.depth", "4")?.set("tree.productions", &String::from_utf8_lossy(bytes))?;
        Scene::from_toml(&scene.to_toml())
    };
    is_sound(with()).or_else(|| load(bytes, ".l")).is_some_and(grows)
}

/// The file's first bytes say what kind it is.
pub fn recipe(bytes: &[u8]) -> bool {
    load(bytes, "").is_some()
}

pub fn formula(bytes: &[u8]) -> bool {
    let with = |key: &str| {
        let mut scene = Scene::preset("flametree")?;
        scene.set("tree.depth", "3")?.set(key, &String::from_utf8_lossy(bytes))?;
        Ok(scene)
    };
    ["tree.shift_x", "tree.seg_wid", "tree.prune", "tree.angle", "look.palette"]
        .map(|key| is_sound(with(key)).is_some_and(grows))
        .contains(&true)
}
