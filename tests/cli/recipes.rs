//! Every file that dendra writes opens as its scene.

use crate::folder::Folder;

/// A table whose recipe is several MiB, and over 64 KiB even when packed.
pub fn large_table(folder: &Folder) {
    folder.run("grow flametree --depth 12 --format flametree -o large.csv");
}

/// Each of these commands takes a scene and ends with a file's name.
pub fn assert_reopens(commands: &[&str]) {
    let folder = Folder::new();
    large_table(&folder);
    for scene in ["tapered --set 'tree.kinds.0.name=é<&>#;=\\\u{1}'", "large.csv"] {
        let scene = format!("{scene} --size 64x48 --set motion.frames=2");
        let shown = folder.run(&format!("show {scene}")).out;
        for command in commands {
            let ((verb, rest), name) = (command.split_once(' ').unwrap(), command.rsplit(' ').next().unwrap());
            folder.run(&format!("{verb} {scene} {rest}"));
            // Its first bytes tell its kind.
            folder.write("nameless.bin", folder.read(name));
            assert!(folder.run("show nameless.bin").out == shown, "{scene} {command}");
            folder.write(name, &folder.read(name)[..150]);
            folder.refuses(&format!("show {name}"), &[name, "this "]);
        }
    }
}

#[test]
fn stills_vectors_meshes_and_gifs_reopen() {
    assert_reopens(&[
        "render -o a.png",
        "render -o a.jpg",
        "render -o a.svg",
        "render -o a.pdf",
        "animate -o a.gif",
        "grow -o a.glb",
    ]);
}

#[test]
fn a_page_reopens_as_the_same_page() {
    let folder = Folder::new();
    for (flags, again) in [("--page letter", ""), ("--plot --page 333x222mm", "--plot"), ("--size a3", "")] {
        folder.run(&format!("render tapered {flags} -o first.svg"));
        folder.run(&format!("render first.svg {again} -o second.svg"));
        assert!(folder.text("first.svg") == folder.text("second.svg"), "{flags}");
    }
}

#[test]
fn an_svg_of_format_1_keeps_its_page_even_after_an_editor() {
    let (folder, recipe) = (Folder::new(), "version = 1\n[tree]\ndepth = 3\nseg_col = &quot;x &lt; 0&quot;\n");
    let metadata = format!("<metadata\n  id='dendra-scene'>\n{recipe}<rdf:RDF><title>a</title></rdf:RDF></metadata>");
    folder.write("old.svg", format!("<!-- An editor -->\n<svg width='210mm' height='297mm'>{metadata}</svg>"));
    let shown = folder.run("show old.svg").out;
    assert!(["\"2480x3508\"\ndpi = 300\n", "\"x < 0\""].iter().all(|line| shown.contains(line)), "{shown}");
    folder.write("foreign.svg", "<svg><g/></svg>");
    folder.refuses("show foreign.svg", &["foreign.svg", "holds no recipe"]);
}

#[test]
fn numbered_jpegs_resume_unless_they_are_cut_short() {
    let (folder, job) = (Folder::new(), "animate tapered --size 64x48 --frames 3 -o {frame}.jpg");
    folder.run(job);
    let whole = folder.read("0001.jpg");
    folder.write("0001.jpg", &whole[..whole.len() - 9]);
    assert!(folder.run(job).err.contains("skipped 2 of 3"));
    assert_eq!(folder.read("0001.jpg"), whole);
}
