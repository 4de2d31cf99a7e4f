//! Pictures for print, as Pillow and poppler read them.

use crate::clients::python;
use crate::folder::{Folder, succeeded};
use crate::recipes::large_table;
use crate::svg::{draw, export};
use serde_json::{Value, json};

/// A picture's width, height and resolution. All its pixels are decoded.
fn pillow(folder: &Folder, name: &str) -> Value {
    let report = "[*it.size, round(it.info.get('dpi', [0])[0])]";
    python(folder, &format!("from PIL import Image\nit = Image.open('{name}'); it.load(); print(json.dumps({report}))"))
}

#[test]
fn pillow_opens_the_largest_recipes_and_sides() {
    let folder = Folder::new();
    large_table(&folder);
    for job in ["render -o a.png", "render -o a.jpg", "animate --frames 2 -o a.gif", "animate --frames 2 -o a.apng"] {
        folder.run(&format!("{job} large.csv --size 64x48"));
        assert_eq!(pillow(&folder, job.rsplit(' ').next().unwrap()), json!([64, 48, 0]));
    }
    folder.run("render tapered --size 65500x16 -o wide.jpg");
    assert_eq!(pillow(&folder, "wide.jpg"), json!([65500, 16, 0]));
}

#[test]
fn a_size_on_paper_prints_at_that_size_and_keeps_it() {
    let folder = Folder::new();
    for (flags, name, expected) in [
        ("--size a4", "a.png", [2480, 3508, 300]),
        ("--size 8x6in --dpi 72", "a.jpg", [576, 432, 72]),
        ("--set picture.size=30x20cm --set picture.dpi=50", "a.png", [591, 394, 50]),
        ("--size 640x480 --dpi 144", "a.png", [640, 480, 144]),
    ] {
        assert!(!folder.run(&format!("render tapered {flags} -o {name}")).err.contains("warning"));
        folder.run(&format!("render {name} -o again.png"));
        assert_eq!([name, "again.png"].map(|name| pillow(&folder, name)), [json!(expected), json!(expected)]);
    }
}

#[test]
fn what_is_seldom_meant_gets_a_warning() {
    let folder = Folder::new();
    for (flags, warning) in
        [("tapered --size 8x6 --dpi 72", "8x6in"), ("stick --background black --size 64x48", "wood.color=white")]
    {
        let said = folder.run(&format!("render {flags} -o a.png")).err;
        assert!(said.contains("warning") && said.contains(warning), "{said}");
    }
}

#[test]
fn a_pdf_is_vectors_on_its_page_and_looks_like_the_svg() {
    let folder = Folder::new();
    let poppler = |program: &str, line: &str| {
        let output = succeeded(&mut folder.program(program, line));
        assert_eq!(String::from_utf8_lossy(&output.stderr), "");
        String::from_utf8(output.stdout).unwrap()
    };
    for scene in [
        "garden.toml",
        "bezier",
        "palm",
        "flametree --style voronoi",
        "flametree --style themegray",
        "tapered --zoom 1e7 --center 0.0425,0.5",
    ] {
        let scene = format!("{scene} --size 8x6in");
        succeeded(&mut folder.without_gpu(&format!("render {scene} -o a.pdf")));
        assert!(
            poppler("pdfinfo", "a.pdf").contains("576 x 432 pts")
                && poppler("pdfimages", "-list a.pdf").lines().count() == 2
        );
        poppler("pdftoppm", "-png -singlefile -r 200 a.pdf page");
        let (page, svg) = (folder.png("page.png").shrunk(20), draw(&export(&folder, &scene).0, 1600).shrunk(20));
        assert!(svg.inked() > 200 && page.mean_gap(&svg) < 2.0, "{scene}: {}", page.mean_gap(&svg));
    }
    folder.run("render tapered --page 1000x200cm -o banner.pdf");
    assert!(
        poppler("pdfinfo", "banner.pdf").contains("14173.2 x")
            && folder.read("banner.pdf").windows(11).any(|key| key == b"/UserUnit 2")
    );
}
