//! `animate`: its motions, and its containers as ffmpeg reads them.

use crate::folder::{Folder, succeeded};
use crate::picture::{Picture, gap};
use serde_json::Value;

fn numbered(folder: &Folder, arguments: &str, frames: usize) -> Vec<Picture> {
    folder.run(&format!("animate {arguments} --frames {frames} -o f-{{frame}}.png"));
    assert!(!folder.path(&format!("f-{frames:04}.png")).exists());
    (0..frames).map(|frame| folder.png(&format!("f-{frame:04}.png"))).collect()
}

/// A film's stream and frames.
fn decode(folder: &Folder, name: &str) -> (Value, Vec<Picture>) {
    let probe = succeeded(folder.program("ffprobe", "-v error -show_streams -of json").arg(format!("file:{name}")));
    let stream = serde_json::from_slice::<Value>(&probe.stdout).unwrap()["streams"][0].take();
    let [width, height] = ["width", "height"].map(|side| stream[side].as_u64().unwrap() as usize);
    // ffmpeg's own VP9 decoder drops alpha.
    let decoder = if name.ends_with("webm") { "-c:v libvpx-vp9" } else { "" };
    let line = format!("-v error {decoder} -i 'file:{name}' -vsync passthrough -f rawvideo -pix_fmt rgba -");
    let samples = succeeded(&mut folder.program("ffmpeg", &line)).stdout;
    (stream, samples.chunks(4 * width * height).map(|frame| Picture::from_samples(width, height, frame)).collect())
}

/// The step from the last frame to the first must be like the steps beside it: no jump, and no standstill.
fn assert_loops(frames: &[Picture]) {
    let steps: Vec<f64> = (0..frames.len()).map(|at| frames[at].mean_gap(&frames[(at + 1) % frames.len()])).collect();
    let [first, .., last, seam] = steps[..] else { panic!("too few frames") };
    assert!(steps.iter().all(|step| *step > 0.02), "{steps:?}");
    assert!((0.7 * first.min(last)..1.3 * first.max(last)).contains(&seam), "{steps:?}");
    assert!(frames[0].mean_gap(&frames[frames.len() / 2]) > 1.5 * seam, "steps this long would hide a jump: {steps:?}");
}

#[test]
fn wind_loops_under_a_still_sky() {
    let frames = numbered(&Folder::new(), "acacia --size 240x120", 36);
    assert_loops(&frames);
    // The moon and stars, left of the tree, and the trunk's foot.
    let held = |frame: &Picture| [frame.crop(0, 0, 80, 120), frame.crop(155, 113, 20, 7)];
    assert!(held(&frames[0]).iter().all(|part| part.inked() > 2));
    frames.iter().for_each(|frame| assert_eq!(held(frame), held(&frames[0])));
}

#[test]
fn a_turntable_loops_in_a_still_frame() {
    let frames =
        numbered(&Folder::new(), "garden.toml --motion turntable --set stars.style=rings --set lighting.shadow=0", 36);
    assert_loops(&frames);
    // The sky at the left, and the ground.
    let held = |frame: &Picture| [frame.crop(0, 0, 50, 135), frame.crop(0, 120, 240, 15)];
    frames.iter().for_each(|frame| assert_eq!(held(frame), held(&frames[0])));
}

#[test]
fn a_year_loops_from_its_own_season_through_a_bare_winter() {
    let (folder, scene) = (Folder::new(), "garden.toml --set motion.wind=0 --set stars.count=0");
    let frames = numbered(&folder, &format!("{scene} --season summer --motion year"), 8);
    assert!(frames[0].mean_gap(&folder.render(&format!("{scene} --season summer"))) < 0.5);
    assert!(frames[4].mean_gap(&folder.render(&format!("{scene} --season winter --set motion.time=0.5"))) < 0.5);
    assert!(frames[0].mean_gap(&frames[4]) > 4.0 * frames[0].mean_gap(&frames[7]));
}

#[test]
fn growth_adds_ink_and_ends_at_the_still() {
    let folder = Folder::new();
    let frames = numbered(&folder, "tapered --size 160x120 --motion grow", 6);
    let inked: Vec<usize> = frames.iter().map(Picture::inked).collect();
    assert!(inked[0] > 0 && inked.is_sorted_by(|a, b| a < b), "{inked:?}");
    assert_eq!(frames[5], folder.render("tapered --size 160x120"));
}

#[test]
fn a_zoom_runs_from_the_whole_tree_to_the_given_view() {
    let (folder, view) = (Folder::new(), "--zoom 8 --center -0.469,1.374");
    let frames = numbered(&folder, &format!("tapered --size 160x120 --motion zoom {view}"), 4);
    assert!(frames[0].worst_gap(&folder.render("tapered --size 160x120")) <= 1);
    assert_eq!(frames[3], folder.render(&format!("tapered --size 160x120 {view}")));
    assert!(frames.windows(2).all(|pair| pair[0].mean_gap(&pair[1]) > 5.0));
    // With no view given, it finds twigs to end on.
    let dive = numbered(&folder, "tapered --size 160x120 --motion zoom", 4);
    assert!(dive[3].inked() > 200 && dive[3].mean_gap(&dive[0]) > 10.0);
}

#[test]
fn some_frames_alone_are_those_of_the_whole_film() {
    for scene in ["acacia --size 120x60", "garden.toml --motion turntable", "tapered --size 64x48 --motion zoom"] {
        let (whole, part) = (Folder::new(), Folder::new());
        numbered(&whole, scene, 6);
        part.run(&format!("animate {scene} --frames 6 --only 4..5 -o f-{{frame}}.png"));
        assert_eq!(part.names(), ["f-0004.png", "f-0005.png"]);
        part.names().iter().for_each(|name| assert!(part.read(name) == whole.read(name), "{scene}: {name}"));
    }
}

#[test]
fn every_container_holds_the_frames_in_order_at_an_odd_size() {
    let (folder, film) = (Folder::new(), "garden.toml --motion turntable --size 161x91 --fps 10");
    let truth = numbered(&folder, film, 5);
    for (name, codec, size, tolerance) in [
        ("film.apng", "apng", (161, 91), 0.0),
        ("film.png", "apng", (161, 91), 0.0),
        ("film.gif", "gif", (161, 91), 4.0),
        ("film.mp4", "h264", (162, 92), 5.0),
        ("film.webm", "vp9", (162, 92), 5.0),
    ] {
        folder.run(&format!("animate {film} --frames 5 -o {name}"));
        let (stream, frames) = decode(&folder, name);
        assert_eq!((&stream["codec_name"], &stream["r_frame_rate"]), (&codec.into(), &"10/1".into()), "{name}");
        assert_eq!((frames.len(), frames[0].size()), (5, size), "{name}");
        for (index, frame) in frames.iter().enumerate() {
            let gaps: Vec<f64> = truth.iter().map(|truth| frame.crop(0, 0, 161, 91).mean_gap(truth)).collect();
            assert!(gaps[index] <= tolerance && gaps.iter().all(|gap| *gap >= gaps[index]), "{name} {index}: {gaps:?}");
        }
    }
    assert!(folder.run("show film.png").out.contains("kind = \"turntable\"\nframes = 5\nfps = 10\n"));
    folder.run(&format!("animate {film} --frames 5 --only 2 -o {{frame}}.jpg"));
    assert!(decode(&folder, "0002.jpg").1[0].mean_gap(&truth[2]) < 4.0);
}

#[test]
fn films_keep_transparency() {
    let folder = Folder::new();
    for name in ["clear.apng", "clear.gif", "clear.webm"] {
        folder.run(&format!("animate tapered --size 160x120 --motion zoom --frames 2 --transparent -o {name}"));
        let frame = &decode(&folder, name).1[0];
        assert!(frame.at(2, 2)[3] == 0 && gap(frame.at(80, 100), [0, 0, 0, 255]) < 8, "{name}");
    }
}

#[cfg(unix)]
#[test]
fn a_films_name_means_nothing_to_ffmpeg_or_a_shell() {
    let (folder, name) = (Folder::new(), "-y concat:é %03d $(touch x);.mp4");
    folder.run(&format!("animate tapered --size 64x48 --motion zoom --frames 2 '--output={name}'"));
    assert_eq!(folder.names(), [name]);
    assert_eq!(decode(&folder, name).1.len(), 2);
}

#[test]
fn numbered_frames_resume_and_keep_only_whole_ones_of_the_same_scene() {
    let (folder, job) = (Folder::new(), "animate tapered --size 64x48 --motion grow --frames 4 -o {frame}.png");
    folder.run(job);
    let frames = || [0, 1, 2, 3].map(|frame| folder.read(&format!("000{frame}.png")));
    let whole = frames();
    assert!(succeeded(&mut folder.without_gpu(job)).stderr.starts_with(b"dendra: skipped 4 of 4 frames"));
    assert!(!folder.run(&format!("{job} --redraw")).err.contains("skipped"));

    folder.write("0001.png", &whole[1][..whole[1].len() - 20]);
    folder.run(&format!("{job} --only 2 --seed 77"));
    std::fs::remove_file(folder.path("0003.png")).unwrap();
    assert!(folder.run(job).err.contains("skipped 1 of 4 frames"));
    assert!(frames() == whole);
}

#[test]
fn a_frame_with_a_damaged_middle_is_drawn_again() {
    let folder = Folder::new();
    for extension in ["png", "jpg"] {
        let job = format!("animate tapered --size 64x48 --frames 2 -o {{frame}}.{extension}");
        let name = &format!("0001.{extension}");
        folder.run(&job);
        let (whole, mut damaged) = (folder.read(name), folder.read(name));
        damaged[whole.len() - 90..][..30].fill(0);
        folder.write(name, damaged);
        let said = folder.run(&job).err;
        assert!(said.contains(&format!("{name} fails its checksum")) && said.contains("skipped 1 of 2"), "{said}");
        assert!(folder.read(name) == whole);
        succeeded(&mut folder.program("ffmpeg", &format!("-v error -xerror -err_detect explode -i {name} -f null -")));
    }
}

#[test]
fn mp4_and_webm_reopen_even_in_another_container() {
    crate::recipes::assert_reopens(&["animate -o a.mp4", "animate -o a.webm"]);
    let folder = Folder::new();
    folder.run("animate tapered --seed 77 --size 64x48 --frames 2 -o a.mp4");
    succeeded(&mut folder.program("ffmpeg", "-v error -i a.mp4 -c copy a.mkv"));
    assert_eq!(folder.run("show a.mkv").out, folder.run("show a.mp4").out);
}

/// In so gentle a wind, an encoder's errors are larger than the motion.
#[test]
fn a_looping_video_does_not_jump_at_the_wrap() {
    let folder = Folder::new();
    for name in ["a.mp4", "a.webm"] {
        folder.run(&format!("animate garden.toml --depth 7 --motion wind --set motion.wind=0.1 --frames 48 -o {name}"));
        let frames = decode(&folder, name).1;
        let mut steps: Vec<f64> = (0..48).map(|at| frames[at].mean_gap(&frames[(at + 1) % 48])).collect();
        let wrap = steps[47];
        steps.sort_by(f64::total_cmp);
        assert!(wrap < 2.5 * steps[24], "{name}: {wrap} against {}", steps[24]);
    }
}

#[test]
fn the_manuals_line_for_ffmpeg_keeps_colours_and_tags_them() {
    let folder = Folder::new();
    folder.run("animate tapered --background #20c040 --size 65x48 --frames 2 -o f-{frame}.png");
    let manual = include_str!("../../docs/output.md").replace("\\\n", "");
    succeeded(&mut folder.program("ffmpeg", manual.lines().find_map(|line| line.strip_prefix("ffmpeg ")).unwrap()));
    let (stream, frames) = decode(&folder, "film.mp4");
    assert_eq!(
        ["color_space", "color_transfer"].map(|tag| stream[tag].as_str()),
        [Some("bt709"), Some("iec61966-2-1")]
    );
    assert!(gap(frames[0].at(1, 1), [0x20, 0xc0, 0x40, 255]) <= 3, "{:?}", frames[0].at(1, 1));
}
