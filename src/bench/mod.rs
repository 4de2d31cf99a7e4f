//! `dendra bench`: fixed workloads, timed on one device with no display.
//!
//! A [`Brief`] says what to do. Each step of it adds to a [`Report`], which is handed out whole between steps.

mod ceilings;
mod checks;
pub(crate) mod compare;
mod flight;
pub(crate) mod page;
mod presets;
mod report;
mod statistics;
mod stills;
pub(crate) mod tables;
pub(crate) mod tune;
pub(crate) mod workloads;

pub(crate) use checks::self_check;
pub(crate) use report::Report;

use crate::engine::Watcher;
use crate::engine::tuning::Tuning;
use crate::gpu::faults::guarded;
use crate::gpu::timer::Timer;
use crate::{ErrorKind, Renderer, Result, Scene};
use report::Failure;
use std::time::Instant;
use stills::Subject;
use tune::{Choices, Trial};
use workloads::{Kind, Workload};

/// The timed runs that a still has in its first turn, and under each tuning.
const USUAL_RUNS: u32 = 3;

pub(crate) struct Brief {
    pub workloads: Vec<Workload>,
    /// With none, stills are timed again in turns, until they are steady or `patience` seconds have passed in all.
    pub runs: Option<u32>,
    pub patience: f64,
    /// Seconds after which the rest is skipped.
    pub budget: Option<f64>,
    /// The names of the workloads to try under each tuning.
    pub swept: Vec<String>,
    /// Seconds for which to repeat the first still.
    pub sustain: Option<f64>,
    /// Whether to check every preset too, and to go on past a failure.
    pub is_survey: bool,
}

pub(crate) struct Hooks<'a> {
    /// Gives a renderer on the adapter, at the start and after a failure.
    pub open: &'a dyn Fn() -> Result<Renderer>,
    /// Hears each step's name as it starts.
    pub announce: &'a dyn Fn(&str),
    pub save: &'a dyn Fn(&Report) -> Result<()>,
}

struct Session<'a> {
    brief: &'a Brief,
    hooks: &'a Hooks<'a>,
    start: Instant,
    renderer: Renderer,
    report: Report,
}

impl Session<'_> {
    /// Gives nothing if the step is skipped, or fails in a survey.
    fn step<T>(&mut self, name: &str, work: impl FnOnce(&mut Renderer, Watcher<'_>) -> Result<T>) -> Result<Option<T>> {
        let (start, budget) = (self.start, self.brief.budget.unwrap_or(f64::INFINITY));
        let has_time = |_: f64| start.elapsed().as_secs_f64() < budget;
        if !has_time(0.0) {
            self.report.skipped.push(name.into());
            return Ok(None);
        }
        (self.hooks.announce)(name);
        self.save(Some(name))?;
        match guarded(|| work(&mut self.renderer, &has_time)).flatten() {
            Ok(done) => return Ok(Some(done)),
            Err(error) if error.kind() == ErrorKind::Cancelled => self.report.skipped.push(name.into()),
            Err(error) => {
                self.report.failures.push(Failure::new(name, &error));
                if !self.brief.is_survey {
                    return self.save(None).and(Err(error.about(name)));
                }
                // With no new device, the next steps fail on the old one, and say why.
                if let Ok(fresh) = (self.hooks.open)() {
                    let failed = std::mem::replace(&mut self.renderer, fresh);
                    drop(guarded(|| drop(failed)));
                }
            }
        }
        Ok(None)
    }

    fn save(&mut self, unfinished: Option<&str>) -> Result<()> {
        self.report.sum_up(self.start.elapsed().as_secs_f64(), unfinished);
        (self.hooks.save)(&self.report)
    }

    /// Gives each still that was timed, in the report's order.
    fn time_each(&mut self, timer: &Timer) -> Result<Vec<Subject>> {
        let (mut subjects, ceilings, runs) = (Vec::new(), self.report.ceilings, self.brief.runs);
        for workload in &self.brief.workloads {
            if !matches!(workload.kind, Kind::Still | Kind::Scaled) {
                let flown = self.step(&workload.name, |renderer, _| flight::fly(renderer, workload))?;
                self.report.flights.extend(flown);
                continue;
            }
            let timed = self.step(&workload.name, |renderer, watcher| {
                let mut subject = Subject::new(renderer, workload, watcher)?;
                Ok((subject.measure(renderer, runs, (timer, &ceilings), watcher)?, subject))
            })?;
            timed
                .into_iter()
                .for_each(|(still, subject)| (self.report.workloads.push(still), subjects.push(subject)).0);
        }
        Ok(subjects)
    }

    /// A busy machine is slow in spells. So stills take turns, and a spell spoils only a few runs of each.
    fn time_again(&mut self, subjects: &[Subject]) -> Result<()> {
        let (start, patience) = (self.start, self.brief.budget.unwrap_or(self.brief.patience));
        let fits = |still: &report::Still| start.elapsed().as_secs_f64() + 2.0 * still.seconds.max(0.3) < patience;
        for turn in 1.. {
            let is_due = |still: &report::Still| !still.is_steady() && fits(still);
            if !self.report.workloads.iter().any(is_due) {
                break;
            }
            let mut stills = self.report.workloads.clone();
            let timed = self.step(&format!("further turn {turn}"), |renderer, _| {
                let mut due = stills.iter_mut().zip(subjects).filter(|(still, _)| is_due(still));
                due.try_for_each(|(still, subject)| {
                    subject.time_anew(renderer).map(|runs| runs.into_iter().for_each(|seconds| still.add(seconds)))
                })
            })?;
            let Some(()) = timed else { break };
            self.report.workloads = stills;
        }
        Ok(())
    }

    fn sweep(&mut self, subject: &Subject) -> Result<()> {
        let (usual, runs) =
            (self.renderer.budget.tuning, self.brief.runs.unwrap_or(if self.brief.is_survey { 1 } else { USUAL_RUNS }));
        for (parameter, value, tuning) in tune::trials(usual) {
            let name = format!("{} with {parameter} {value}", subject.name);
            let timed =
                self.step(&name, |renderer, watcher| stills::time_under(renderer, tuning, &[subject], runs, watcher))?;
            let (workload, is_default) = (subject.name.clone(), tuning == usual);
            self.report.sweep.extend(timed.map(|(seconds, _)| Trial {
                workload,
                parameter,
                value,
                is_default,
                seconds,
            }));
        }
        Ok(())
    }
}

pub(crate) fn run(brief: &Brief, hooks: &Hooks<'_>) -> Result<Report> {
    let (start, renderer) = (Instant::now(), (hooks.open)()?);
    let mut session = Session { brief, hooks, start, report: Report::new(&renderer, brief), renderer };
    let check = if brief.is_survey { checks::self_check } else { checks::device };
    session.report.self_check = session.step("self-check", |renderer, _| check(renderer))?.is_some();
    let timed = session.step("ceilings", |renderer, _| {
        let timer = ceilings::finest_timer(&renderer.gpu)?;
        Ok((ceilings::measure(&renderer.gpu, &timer)?, timer))
    })?;
    let (ceilings, timer) = timed.unwrap_or((Default::default(), Timer::CLOCK));
    (session.report.ceilings, session.report.timestamps) = (ceilings, timer.has_timestamps());
    let subjects = session.time_each(&timer)?;
    if brief.runs.is_none() && !brief.is_survey {
        session.time_again(&subjects)?;
    }
    for (name, _) in Scene::presets().filter(|_| brief.is_survey) {
        let checked = session.step(&format!("preset {name}"), |renderer, _| presets::check(renderer, name))?;
        session.report.failures.extend(checked.as_ref().and_then(presets::Likeness::failure));
        session.report.presets.extend(checked);
    }
    subjects
        .iter()
        .filter(|subject| brief.swept.contains(&subject.name))
        .try_for_each(|subject| session.sweep(subject))?;
    if let Some((seconds, subject)) = brief.sustain.zip(subjects.first()) {
        session.report.sustain = Some(report::Sustained { workload: subject.name.clone(), samples: Vec::new() });
        let (begun, stretch) = (Instant::now(), (seconds / 10.0).min(30.0));
        for part in 1..=(seconds / stretch).round() as u32 {
            let name = format!("{} until {:.0} s", subject.name, stretch * f64::from(part));
            // However slow the still is, a trend needs two runs.
            let least = if part == 1 { 2 } else { 0 };
            let more = session
                .step(&name, |renderer, _| subject.sustain(renderer, begun, stretch * f64::from(part), least))?;
            session.report.sustain.iter_mut().for_each(|sustained| sustained.samples.extend(more.iter().flatten()));
        }
    }
    session.save(None).map(|()| session.report)
}

/// Finds the tuning under which these stills are quickest.
pub(crate) fn tune(renderer: &mut Renderer, brief: &Brief, announce: &dyn Fn(&str)) -> Result<Choices> {
    checks::device(renderer)?;
    let subjects = brief.workloads.iter().map(|workload| Subject::new(renderer, workload, &|_| true));
    let subjects = subjects.collect::<Result<Vec<_>>>()?;
    tune::search(Tuning::of(&renderer.gpu), &mut |tuning: Tuning| {
        announce(&format!("workgroup {}, batch {}, steps {}", tuning.workgroup, tuning.batch, tuning.steps));
        stills::time_under(renderer, tuning, &Vec::from_iter(&subjects), brief.runs.unwrap_or(USUAL_RUNS), &|_| true)
    })
}
