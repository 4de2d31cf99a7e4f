//! The benchmark's fixed, named workloads. A name keeps its meaning, so scores can be compared across machines.
//! Those that draw a showpiece or a species follow its preset, so their scores compare only within one release.

use crate::schema::text::nearest;
use crate::{Error, Result, Scene};
use std::path::Path;

/// Takes a preset's place in a workload, for the scene in `oak.toml`.
const OAK: &str = "(oak)";

/// The sets that have names. `quick` is every workload that is not long, and `all` the rest too.
/// `canopy-exact-16` is in neither: it is mostly the host's overhead, which differs by a quarter from one process to the next.
const SETS: [(&str, &str); 2] = [
    ("smoke", "canopy-exact-19 canopy-exact-22 flametree-14 world-360p"),
    (
        "default",
        "canopy-exact-19 canopy-exact-22 canopy-exact-25 canopy-26 flametree-14 world-720p scaled-canopy \
         scaled-oak flight-endless-1e3",
    ),
];
/// The benchmark holds a picture whole.
const MOST_PIXELS: f64 = 16_384.0 * 16_384.0;

/// After so many steps, a scaled tree has over 10¹¹ segments.
pub(super) const MOST_SCALINGS: u32 = 7;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// One picture, read back to memory.
    Still,
    /// The same, of a tree that is made deeper until the adapter is busy with it.
    Scaled,
    /// A zoom into the crown and out again, paced as the window paces it.
    Flight,
    /// A half turn and back, paced likewise.
    Orbit,
    /// The wind, paced likewise.
    Wind,
    /// The last stretch of the autopilot's dive to a zoom, in the wind, paced likewise.
    Dive,
    /// The frames of a moving view at a fixed effort.
    Frames,
    /// The same at the end of the path that always turns left, where every zoom has the same pictures, turned.
    Spiral,
}

#[derive(Debug, Clone)]
pub(crate) struct Workload {
    pub name: String,
    pub kind: Kind,
    pub preset: &'static str,
    /// `KEY=VALUE` settings, apart by spaces.
    pub settings: String,
    /// Left out unless asked for, since it takes many seconds a run with no GPU.
    pub long: bool,
    /// A user's own, in place of the preset.
    pub own: Option<Scene>,
}

impl Workload {
    pub fn scene(&self) -> Result<Scene> {
        if let Some(own) = &self.own {
            return Ok(own.clone());
        }
        let mut scene =
            if self.preset == OAK { Scene::from_toml(include_str!("oak.toml")) } else { Scene::preset(self.preset) }?;
        for (key, value) in self.settings.split_whitespace().filter_map(|setting| setting.split_once('=')) {
            scene.set(key, value)?;
        }
        if self.kind == Kind::Spiral {
            scene.set("camera.address", &format!("0:{}", "0".repeat(5000)))?;
        }
        if self.kind == Kind::Dive { crate::dive(&scene) } else { Ok(scene) }
    }

    /// Each step gives about four times the segments.
    pub(super) fn scaled(&self, steps: u32) -> Result<Scene> {
        let (mut scene, finer) = (self.scene()?, 0.5f64.powi(steps as i32));
        if self.preset == OAK {
            scene.set("tree.depth", "80")?.set("tree.min_length", &(0.0015 * finer).to_string())?;
            let leaves = &mut scene.0.leaves;
            (leaves.size.0, leaves.size.1, leaves.scatter) =
                (leaves.size.0 * finer, leaves.size.1 * finer, leaves.scatter * finer);
        } else {
            scene.0.tree.common.depth += 2 * steps;
        }
        Ok(scene)
    }
}

pub(crate) fn all() -> Vec<Workload> {
    let workload = |name: String, kind: Kind, preset: &'static str, settings: String, long: bool| Workload {
        name,
        kind,
        preset,
        settings,
        long,
        own: None,
    };
    let still = |name: String, preset: &'static str, settings: String, long: bool| {
        workload(name, Kind::Still, preset, settings, long)
    };
    let mut all = Vec::new();
    all.extend([16, 19, 22, 25, 29].map(|depth| {
        still(format!("canopy-exact-{depth}"), "canopy", format!("tree.depth={depth} picture.exact=true"), depth > 25)
    }));
    all.extend([26, 60].map(|depth| still(format!("canopy-{depth}"), "canopy", format!("tree.depth={depth}"), false)));
    all.push(still("flametree-14".into(), "flametree", "tree.depth=14 picture.size=1080p".into(), false));
    all.extend(["plain", "minimal", "themegray", "voronoi", "wisp", "nativeflora"].map(|style| {
        still(
            format!("flametree-22-{style}"),
            "flametree",
            format!("tree.depth=22 picture.size=1080p look.style={style}"),
            style != "plain",
        )
    }));
    all.push(still(
        "flametree-grove".into(),
        "flametree",
        "tree.depth=20 tree.split=4 tree.trees=10 picture.size=1080p".into(),
        true,
    ));
    all.extend(
        ["moonlit", "savanna", "blossom", "winter", "christmas", "ember", "ink", "autumn", "willow"]
            .map(|name| still(format!("showpiece-{name}"), name, String::new(), name != "moonlit")),
    );
    all.extend(
        [("360p", "640x360"), ("720p", "720p")]
            .map(|(name, size)| still(format!("world-{name}"), "moonlit", format!("picture.size={size}"), false)),
    );
    all.extend(["grove", "cliff"].map(|name| still(format!("showpiece-{name}"), name, String::new(), true)));
    all.extend(["oak", "spruce"].map(|name| still(format!("species-{name}"), name, String::new(), true)));
    all.extend(
        [10_000, 100_000]
            .map(|count| still(format!("forest-{count}"), "forest", format!("forest.count={count}"), true)),
    );
    let great_oak = "tree.depth=60 tree.min_length=0.0002 leaves.size=0.0004,0.0008 leaves.scatter=0.0007";
    let deep = [
        ("oak", OAK, ""),
        ("great-oak", OAK, great_oak),
        ("tinted-canopy", "canopy", "tree.depth=25 picture.exact=true tree.seg_col=y"),
        ("flametree-exact", "flametree", "tree.depth=22 picture.exact=true"),
        ("flametree-40", "flametree", "tree.depth=40"),
        ("pine-exact", "pine", "tree.depth=12 picture.exact=true"),
        ("pine-16", "pine", "tree.depth=16"),
        ("acacia-24", "acacia", "tree.depth=24"),
    ];
    all.extend(deep.map(|(name, preset, settings)| {
        still(format!("deep-{name}"), preset, format!("{settings} picture.size=4k").trim().into(), name != "oak")
    }));
    all.extend([("canopy", "canopy"), ("oak", OAK)].map(|(name, preset)| {
        workload(format!("scaled-{name}"), Kind::Scaled, preset, "picture.exact=true picture.size=4k".into(), false)
    }));
    all.push(workload("flight-moonlit".into(), Kind::Flight, "moonlit", "picture.size=720p".into(), false));
    all.push(workload("flight-moonlit-orbit".into(), Kind::Orbit, "moonlit", "picture.size=720p".into(), false));
    all.push(workload("flight-moonlit-wind".into(), Kind::Wind, "moonlit", "picture.size=720p".into(), false));
    all.extend(["1e3", "1e10"].map(|zoom| {
        let settings =
            format!("picture.size=720p camera.zoom={zoom} camera.center=-0.7667366890061057,1.023036285064552");
        workload(format!("flight-endless-{zoom}"), Kind::Frames, "endless", format!("tree.depth=200 {settings}"), false)
    }));
    for zoom in ["1e6", "1e100", "1e1000"] {
        let settings = format!("picture.size=720p camera.zoom={zoom}");
        all.push(workload(format!("dive-moonlit-{zoom}"), Kind::Dive, "moonlit", settings.clone(), true));
        all.push(workload(format!("dive-endless-{zoom}"), Kind::Spiral, "endless", settings, true));
    }
    all
}

/// The sets that hold a workload, but for `all`.
pub(crate) fn sets_of(name: &str) -> Vec<&'static str> {
    let named =
        SETS.iter().filter(|(_, names)| names.split_whitespace().any(|other| other == name)).map(|(set, _)| *set);
    named.chain(all().iter().any(|workload| workload.name == name && !workload.long).then_some("quick")).collect()
}

/// A scene as a workload. It is named for its file, with no folder.
fn own(path: &Path, scene: Scene) -> Result<Workload> {
    let (name, size) = (path.file_name().unwrap_or_default().to_string_lossy(), scene.0.picture.size);
    if size.pixels() > MOST_PIXELS {
        return Err(Error::input(format!(
            "{name}: a workload's picture is held whole, and {size} is over 16384x16384; lower picture.size"
        )));
    }
    let settings = format!("whose keys have the CRC-32 {:08x}", crc32fast::hash(scene.to_toml().as_bytes()));
    Ok(Workload { name: name.into(), kind: Kind::Still, preset: "a scene", settings, long: false, own: Some(scene) })
}

/// A name chooses a set, its workload, or else every workload that starts with it. Any other is a scene, for `open`.
pub(crate) fn choose(names: &[String], open: &dyn Fn(&Path) -> Result<Scene>) -> Result<Vec<Workload>> {
    let all = all();
    let picks = |name: &str, workload: &Workload| match all.iter().any(|known| known.name == name) {
        true => workload.name == name,
        false => name == "all" || workload.name.starts_with(name) || sets_of(&workload.name).contains(&name),
    };
    let mut chosen =
        Vec::from_iter(all.iter().filter(|workload| names.iter().any(|name| picks(name, workload))).cloned());
    for name in names.iter().filter(|name| !all.iter().any(|workload| picks(name, workload))) {
        let unknown = || {
            let guess =
                nearest(name, all.iter().map(|workload| workload.name.as_str()).chain(SETS.map(|(set, _)| set)));
            let guess = guess.map(|name| format!(" (did you mean `{name}`?)")).unwrap_or_default();
            Error::input(format!("no workload is named `{name}`{guess}; `dendra bench --list` names them"))
        };
        let scene =
            open(name.as_ref()).map_err(|error| if name.contains(['.', '/', '\\']) { error } else { unknown() })?;
        let workload = own(name.as_ref(), scene)?;
        if chosen.iter().any(|other| other.name == workload.name) {
            return Err(Error::input(format!("two workloads would be named {}; rename one file", workload.name)));
        }
        chosen.push(workload);
    }
    Ok(chosen)
}
