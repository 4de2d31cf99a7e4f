//! A wallpaper that changes by itself.
//!
//! The system's `timer` starts `dendra wallpaper --scheduled JOB`. The job is a file of dendra's own, so no scene's name or
//! flag is ever put in a unit, a plist or a task. Each `turn` runs one plain `dendra wallpaper`, and notes how that went.

mod interval;
mod job;
mod texts;
mod timer;
mod turn;

pub(crate) use interval::Interval;
pub(crate) use turn::serve;

use super::store;
use crate::Result;
use job::{Job, Outcome};
use std::path::PathBuf;
use timer::Timer;
use turn::Turn;

fn job_file() -> Result<PathBuf> {
    Ok(store::home()?.join("schedule.json"))
}

/// Replaces any earlier schedule, and takes the first turn. Each turn is the arguments of a `dendra wallpaper`. Returns what
/// to tell the user.
pub(crate) fn install(every: Interval, turns: Vec<Vec<String>>, note: fn(&str)) -> Result<String> {
    let (path, timer) = (job_file()?, Timer::best());
    // A timer may fire as soon as it is started. It then finds the turn taken.
    let turn = Turn::wait_for(&path)?;
    let (job, earlier) = (Job::new(every, timer, turns), Job::read(&path).ok().flatten());
    job.write(&path)?;
    if let Err(error) = timer.install(every, &path) {
        let _ =
            earlier.map_or_else(|| timer.remove().and_then(|()| Job::remove(&path)), |earlier| earlier.write(&path));
        return Err(error);
    }
    earlier.filter(|earlier| earlier.timer != timer).map_or(Ok(()), |earlier| earlier.timer.remove())?;
    Outcome::remove(&path)?;
    note(&format!("installed {}; drawing the first picture", timer.name()));
    let failure = turn.take(&job)?.error.map(|error| format!("\nwarning: the first picture failed: {error}"));
    let remark = timer.start(&path)?.map(|remark| format!("\n{remark}"));
    Ok(format!(
        "the wallpaper changes every {every}; `dendra wallpaper --status` shows how, and --stop ends it{}",
        String::from_iter(remark.into_iter().chain(failure))
    ))
}

pub(crate) fn status() -> Result<String> {
    let path = job_file()?;
    let Some(job) = Job::read(&path)? else {
        return Ok("no schedule; `dendra wallpaper --every 30m` installs one\n".into());
    };
    let (last, trouble) = (Outcome::read(&path), job.timer.trouble().map(|trouble| format!(", but {trouble}")));
    let mut lines =
        vec![format!("schedule  every {}, by {}{}", job.every, job.timer.name(), trouble.unwrap_or_default())];
    let next = last.as_ref().map_or(0, |last| last.turn + 1) % job.turns.len();
    for (place, words) in job.turns.iter().enumerate() {
        lines.push(format!("{:<10}dendra wallpaper {}", if place == next { "next" } else { "" }, words.join(" ")));
    }
    lines.push(match last {
        Some(Outcome { error: Some(error), started, .. }) => format!("last run  {started}, failed\nerror     {error}"),
        Some(Outcome { started, seconds, .. }) => format!("last run  {started}, succeeded in {seconds:.0} s"),
        None => "last run  none yet".into(),
    });
    Ok(lines.join("\n") + "\n")
}

/// Returns what to tell the user.
pub(crate) fn stop() -> Result<String> {
    let path = job_file()?;
    // A damaged job must not keep its timer alive.
    let timers = match Job::read(&path) {
        Ok(Some(job)) => vec![job.timer],
        _ => Timer::installed(),
    };
    let had_one = path.exists() || !timers.is_empty();
    timers.into_iter().try_for_each(Timer::remove)?;
    Job::remove(&path).and_then(|()| Outcome::remove(&path))?;
    Ok(match had_one {
        true => "the schedule is removed; the picture stays, and `dendra wallpaper --restore` brings back your own",
        false => "there is no schedule to stop",
    }
    .into())
}

/// A warning, if a schedule would soon replace the wallpaper.
pub(super) fn reminder() -> Option<String> {
    job_file().ok()?.exists().then(|| "the schedule will change it again; `dendra wallpaper --stop` ends that".into())
}
