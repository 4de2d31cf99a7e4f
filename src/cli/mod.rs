//! Arguments and messages. The work is done by the modules above this one.

mod adapters;
mod animate;
mod args;
mod bench;
mod grow;
mod inputs;
mod meter;
mod progress;
mod render;
mod report;
mod view;
mod wallpaper;

use crate::gpu::faults::hush_guarded_panics;
use crate::{Error, ErrorKind, Result, Scene};
use args::{Cli, Command};
use clap::{CommandFactory, Parser};
use report::{note, print};
use std::process::ExitCode;

/// Runs the command in the process's arguments.
pub fn main() -> ExitCode {
    hush_guarded_panics();
    crate::error::name_flags();
    let command = Cli::parse().command.unwrap_or_else(|| Command::View(args::View::default()));
    let Err(error) = run(command) else { return ExitCode::SUCCESS };
    // Ctrl-C reaches ffmpeg too, and its death is then no news.
    let error = if progress::is_stopped() { Error::cancelled() } else { error };
    if error.kind() == ErrorKind::ClosedPipe {
        return ExitCode::SUCCESS;
    }
    note(format!("error: {error}"));
    ExitCode::from(if error.kind() == ErrorKind::Input { 2 } else { 1 })
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::View(view) => view.run(),
        Command::Wallpaper(wallpaper) => wallpaper.run(),
        Command::Bench(bench) => bench.run(),
        Command::Render(render) => render.run(),
        Command::Animate(animate) => animate.run(),
        Command::Sheet(sheet) => sheet.run(),
        Command::Grow(grow) => grow.run(),
        Command::Presets => {
            print(Scene::presets().map(|(name, summary)| format!("{name:<11}{summary}\n")).collect::<String>())
        }
        Command::Show(mut scene) => {
            scene.draw_seed();
            let progress = progress::Progress::shown();
            let scene = scene.load()?;
            drop(progress);
            print(scene.to_toml())
        }
        Command::Adapters { json } => adapters::run(json),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "dendra", &mut script);
            print(script)
        }
        Command::Man => {
            print(manual().map_err(|error| Error::output(format!("the manual could not be made: {error}")))?)
        }
    }
}

/// One page: the program, then a section for each command.
fn manual() -> std::io::Result<Vec<u8>> {
    let (mut program, mut page) = (Cli::command().disable_help_subcommand(true), Vec::new());
    program.build();
    let overview = clap_mangen::Man::new(program.clone());
    overview.render_title(&mut page)?;
    overview.render_name_section(&mut page)?;
    overview.render_synopsis_section(&mut page)?;
    overview.render_description_section(&mut page)?;
    let verbatim = |text: String| {
        format!(".nf\n{}\n.fi\n", text.replace('\\', "\\e").replace('-', "\\-").replace("\n.", "\n\\&."))
    };
    page.extend(verbatim(program.get_after_help().map(ToString::to_string).unwrap_or_default()).bytes());
    for command in program.get_subcommands() {
        page.extend(format!(".SH \"DENDRA {}\"\n", command.get_name().to_uppercase()).bytes());
        page.extend(verbatim(command.clone().term_width(72).render_help().to_string()).bytes());
    }
    Ok(page)
}
