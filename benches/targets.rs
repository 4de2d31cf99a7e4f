//! dendra's own speed, memory and quality targets, as whole processes that write their file.
//!
//! `cargo bench --bench targets` runs them all; words after `--` keep the rows whose command holds one of them.

mod common;

use common::{Timing, dendra, once, warm};
use std::cell::RefCell;
use std::collections::HashMap;
use std::path::Path;

fn psnr(first: &Path, second: &Path) -> f64 {
    let [first, second] = [first, second].map(|path| {
        let file = std::io::BufReader::new(std::fs::File::open(path).expect("the picture exists"));
        let mut reader = png::Decoder::new(file).read_info().expect("a PNG");
        let mut pixels = vec![0; reader.output_buffer_size().expect("a picture that fits in memory")];
        reader.next_frame(&mut pixels).expect("a whole PNG");
        pixels
    });
    let squares: f64 = first.iter().zip(&second).map(|(a, b)| f64::from(a.abs_diff(*b)).powi(2)).sum();
    10.0 * (255.0 * 255.0 * first.len() as f64 / squares).log10()
}

fn main() {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let wanted = |arguments: &str| words.is_empty() || words.iter().any(|word| arguments.contains(word));
    let scratch = tempfile::tempdir().expect("a temporary folder");
    let command = |arguments: &str, name: &str| {
        let mut command = dendra(&format!("render {arguments} -o"));
        command.arg(scratch.path().join(name));
        command
    };
    let known = RefCell::new(HashMap::new());
    let time = |arguments: &str| {
        *known.borrow_mut().entry(arguments.to_owned()).or_insert_with(|| warm(&mut command(arguments, "timed.png"), 3))
    };
    let row = |arguments: &str, found: String, target: String, met: bool| {
        println!("{arguments:<74}{found:<28}{target:<28}{}", if met { "met" } else { "MISSED" });
    };
    println!("{}", common::adapter());

    let mut limits = vec![
        ("stick --size 1080p".to_owned(), 0.3, None),
        ("canopy --exact --depth 29".to_owned(), 1_073_741_823.0 / 200e6, Some(512.0)),
        ("flametree --size 1080p --depth 14".to_owned(), 0.5, None),
        ("flametree --size 1080p --depth 20 --set tree.split=4 --set tree.trees=10".to_owned(), 30.0, None),
    ];
    let styles = ["plain", "minimal", "themegray", "voronoi", "wisp", "nativeflora"];
    limits
        .extend(styles.map(|style| (format!("flametree --size 1080p --depth 22 --style {style}"), 10.0, Some(1024.0))));
    let showpieces =
        ["moonlit", "savanna", "blossom", "winter", "christmas", "ember", "ink", "autumn", "willow", "linden"];
    let canopy = time("canopy --exact").seconds;
    limits.extend(showpieces.map(|name| (format!("{name} --size 4k"), 8.0 * canopy, Some(512.0))));
    let species = [
        "oak",
        "birch",
        "beech",
        "maple",
        "cherry",
        "poplar",
        "aspen",
        "spruce",
        "scots-pine",
        "cypress",
        "palm",
        "baobab",
    ];
    limits.extend(species.map(|name| (format!("{name} --size 4k"), time("moonlit --size 4k").seconds, Some(512.0))));
    limits.push(("forest --set forest.count=10000".to_owned(), 3.0 * time("moonlit --size 4k").seconds, Some(768.0)));
    for (arguments, seconds, mib) in limits.into_iter().filter(|(arguments, ..)| wanted(arguments)) {
        let Timing { seconds: took, peak_mib } = time(&arguments);
        let target = format!("{seconds:.2} s{}", mib.map(|mib| format!(", {mib} MiB")).unwrap_or_default());
        row(
            &arguments,
            format!("{took:.2} s, {peak_mib:.0} MiB"),
            target,
            took <= seconds && mib.is_none_or(|mib| peak_mib <= mib),
        );
    }

    let ratios = [
        ("canopy --depth 60", "canopy --exact", 4.0),
        ("moonlit --size 16k", "moonlit --size 4k", 20.0),
        ("canopy --size 16k", "canopy", 20.0),
        ("moonlit --size 4k", "moonlit --size 4k --set land.shape=none", 1.5),
        ("forest --set forest.count=100000", "forest --set forest.count=10000", 1.5),
    ];
    for (arguments, base, most) in ratios.into_iter().filter(|(arguments, ..)| wanted(arguments)) {
        let (took, base_took) = (time(arguments).seconds, time(base).seconds);
        row(
            arguments,
            format!("{took:.2} s, {:.1}x {base_took:.2} s", took / base_took),
            format!("{most}x {base}"),
            took <= most * base_took,
        );
    }

    for arguments in ["canopy --depth 26", "moonlit"].into_iter().filter(|arguments| wanted(arguments)) {
        once(&mut command(arguments, "default.png"));
        once(&mut command(&format!("{arguments} --exact"), "exact.png"));
        let decibels = psnr(&scratch.path().join("default.png"), &scratch.path().join("exact.png"));
        row(arguments, format!("{decibels:.1} dB"), "35 dB against --exact".into(), decibels >= 35.0);
    }

    // Mesa's drivers keep their shader cache where this variable says.
    let with_empty_cache = |arguments: &str| {
        let cache = tempfile::tempdir().expect("a temporary folder");
        once(command(arguments, "cold.png").env("MESA_SHADER_CACHE_DIR", cache.path())).seconds
    };
    for name in showpieces {
        let (arguments, label) = (format!("{name} --size 4k"), format!("{name}, with an empty shader cache"));
        if wanted(&label) {
            let added = with_empty_cache(&arguments) - time(&arguments).seconds;
            row(&label, format!("{added:.1} s more"), "2 s more".into(), added < 2.0);
        }
    }

    let print = "moonlit --size 32768x32768";
    if wanted(print) {
        let Timing { seconds, peak_mib } = once(&mut command(print, "print.png"));
        let most = time("moonlit --size 4k").seconds * 32768.0 * 32768.0 / (3840.0 * 2160.0);
        let target = format!("{most:.0} s, 512 MiB");
        row(print, format!("{seconds:.0} s, {peak_mib:.0} MiB"), target, seconds <= most && peak_mib <= 512.0);
    }
}
