//! Scene to pixels: `cargo run --release --example pixels` shows a tree in the terminal.

use dendra::{Options, Renderer, Scene};

fn main() -> dendra::Result<()> {
    let mut scene = Scene::preset("canopy")?;
    scene.set("tree.depth", "16")?.set("picture.size", "78x44")?;
    let image = Renderer::new(&Options::default())?.render(&scene)?;
    // A character is about twice as tall as it is wide.
    for row in image.rgba.chunks(4 * image.width as usize).step_by(2) {
        let shade = |pixel: &[u8]| char::from(b"@@##*+:. "[usize::from(pixel[1]) * 8 / 250]);
        println!("{}", row.chunks(4).map(shade).collect::<String>());
    }
    Ok(())
}
