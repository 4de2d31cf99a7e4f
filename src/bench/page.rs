//! The benchmark's report as one web page, with its charts as SVG. It has no script, and loads nothing.

use super::report::Report;
use super::tables::Table;
use crate::engine::Step;
use quick_xml::escape::escape;

/// Paul Tol's muted colours, which stay apart for colour-blind readers.
const COLORS: [&str; 9] =
    ["#332288", "#117733", "#44aa99", "#88ccee", "#ddcc77", "#cc6677", "#aa4499", "#882255", "#999933"];
const STYLE: &str = "body{font:15px/1.45 system-ui,sans-serif;max-width:66em;margin:2em auto;padding:0 1em;color:#1c2024;background:#fff}\
    h1{font-size:1.5em}h2{font-size:1.15em;margin:1.8em 0 .3em}p{margin:.3em 0;color:#555}div{overflow-x:auto}\
    table{border-collapse:collapse;font-variant-numeric:tabular-nums}th,td{padding:.2em .6em;text-align:right;border-bottom:1px solid #e2e4e8}\
    tr>:first-child,.words td,.words th{text-align:left}.numbers td{white-space:nowrap}svg{width:100%;max-width:800px;font-size:12px}span{white-space:nowrap;margin-right:1em}\
    i{display:inline-block;width:.8em;height:.8em;margin-right:.3em}";
/// A chart's width, and a plot's height and margins.
const WIDTH: f64 = 800.0;
const HEIGHT: f64 = 280.0;
const LEFT: f64 = 64.0;
const BELOW: f64 = 42.0;

/// A name, and its points.
type Series<'a> = (&'a str, Vec<[f64; 2]>);

fn legend<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let keys = names
        .zip(COLORS.iter().cycle())
        .map(|(name, color)| format!("<span><i style='background:{color}'></i>{}</span> ", escape(name)));
    format!("<p>{}</p>", String::from_iter(keys))
}

fn figure(title: &str, legend: &str, height: f64, marks: &str) -> String {
    format!(
        "<h2>{title}</h2>{legend}<svg viewBox='0 0 {WIDTH} {height}' role='img' aria-label='{title}'>{marks}</svg>\n"
    )
}

/// A bar for each still, split by its stages' shares.
fn stages(report: &Report) -> String {
    let (start, length, mut marks) = (180.0, WIDTH - 260.0, String::new());
    for (still, row) in report.workloads.iter().zip(0..) {
        let (all, top, mut left) = (still.stages.values().sum::<f64>().max(1e-9), 24.0 * f64::from(row), start);
        marks +=
            &format!("<text x='{}' y='{}' text-anchor='end'>{}</text>", start - 8.0, top + 14.0, escape(&still.name));
        for (name, color) in Step::NAMES.into_iter().zip(COLORS) {
            let (seconds, width) = (still.stages[name], length * still.stages[name] / all);
            marks += &format!(
                "<rect x='{left:.1}' y='{top}' width='{width:.1}' height='19' fill='{color}'><title>{name}: {:.1} ms</title></rect>",
                1e3 * seconds
            );
            left += width;
        }
        marks += &format!("<text x='{}' y='{}'>{:.0} ms</text>", left + 8.0, top + 14.0, 1e3 * all);
    }
    figure("Where the time goes", &legend(Step::NAMES.into_iter()), 24.0 * report.workloads.len() as f64, &marks)
}

/// Round numbers that span a range, in about five steps.
fn ticks(low: f64, high: f64, least_step: f64) -> Vec<f64> {
    let wanted = ((high - low) / 6.0).max(least_step);
    let power = 10f64.powf(wanted.log10().floor());
    let step =
        [1.0, 2.0, 5.0].into_iter().map(|factor| factor * power).find(|step| *step >= wanted).unwrap_or(10.0 * power);
    let first = (low / step).floor() as i64;
    (first..=((high / step).ceil() as i64).max(first + 1)).map(|place| place as f64 * step).collect()
}

/// Each point is a place along the chart, and seconds. They are drawn in ms, from 0 or by powers of ten.
fn plot(title: &str, along: &str, series: &[Series<'_>], is_logarithmic: bool) -> String {
    let value = |[x, seconds]: [f64; 2]| [x, if is_logarithmic { (1e3 * seconds).log10() } else { 1e3 * seconds }];
    let points = || series.iter().flat_map(|(_, points)| points).map(|point| value(*point));
    if points().count() < 2 {
        return String::new();
    }
    let range = |axis: usize| {
        points().fold([f64::MAX, f64::MIN], |[low, high], point| [low.min(point[axis]), high.max(point[axis])])
    };
    let ([left, right], [low, high]) = (range(0), range(1));
    let [across, up] =
        [ticks(left, right, 1.0), if is_logarithmic { ticks(low, high, 1.0) } else { ticks(0.0, high, 0.01) }];
    let share = |ticks: &[f64], value: f64| (value - ticks[0]) / (ticks[ticks.len() - 1] - ticks[0]);
    let x = |value: f64| LEFT + (WIDTH - LEFT - 20.0) * share(&across, value);
    let y = |value: f64| 10.0 + (HEIGHT - BELOW - 10.0) * (1.0 - share(&up, value));
    let label = |number: f64| (1e3 * number).round() / 1e3;
    let mut marks = format!("<text x='{}' y='{}' text-anchor='middle'>{along}</text>", WIDTH / 2.0, HEIGHT - 4.0);
    for tick in &up {
        let (height, shown) = (y(*tick), label(if is_logarithmic { 10f64.powf(*tick) } else { *tick }));
        marks += &format!(
            "<path d='M{LEFT} {height:.1}H{}' stroke='#e2e4e8'/><text x='{}' y='{:.1}' text-anchor='end'>{shown} ms</text>",
            WIDTH - 20.0,
            LEFT - 6.0,
            height + 4.0
        );
    }
    for tick in &across {
        marks += &format!(
            "<text x='{:.1}' y='{}' text-anchor='middle'>{}</text>",
            x(*tick),
            HEIGHT - BELOW + 17.0,
            label(*tick)
        );
    }
    for ((_, points), color) in series.iter().zip(COLORS.iter().cycle()) {
        let places = Vec::from_iter(points.iter().map(|point| value(*point)).map(|[along, up]| [x(along), y(up)]));
        let line = String::from_iter(places.iter().map(|[x, y]| format!("{x:.1},{y:.1} ")));
        marks += &format!("<polyline points='{line}' fill='none' stroke='{color}' stroke-width='1.6'/>");
        marks.extend(
            places
                .iter()
                .filter(|_| places.len() < 20)
                .map(|[x, y]| format!("<circle cx='{x:.1}' cy='{y:.1}' r='3.5' fill='{color}'/>")),
        );
    }
    figure(title, &legend(series.iter().map(|(name, _)| *name)), HEIGHT, &marks)
}

fn charts(report: &Report) -> String {
    let by_depth = |family: &'static str| {
        let is_own = |name: &str| {
            name.strip_prefix(family)
                .and_then(|rest| rest.strip_prefix('-'))
                .is_some_and(|depth| depth.parse::<u32>().is_ok())
        };
        (
            family,
            Vec::from_iter(
                report
                    .workloads
                    .iter()
                    .filter(|still| is_own(&still.name))
                    .map(|still| [still.depth.into(), still.seconds]),
            ),
        )
    };
    let depths =
        Vec::from_iter(["canopy-exact", "canopy"].map(by_depth).into_iter().filter(|(_, points)| !points.is_empty()));
    let frames = report.flights.iter().map(|flight| {
        (&*flight.name, (1..).zip(&flight.samples).map(|(frame, seconds)| [frame.into(), *seconds]).collect())
    });
    let sustained = report.sustain.iter().map(|sustained| (&*sustained.workload, sustained.samples.clone()));
    [
        if report.workloads.is_empty() { String::new() } else { stages(report) },
        plot("Time against depth", "depth", &depths, true),
        plot("Frame times", "frame", &Vec::from_iter(frames), false),
        plot("Time for a picture, under sustained load", "seconds", &Vec::from_iter(sustained), false),
    ]
    .concat()
}

pub(crate) fn html(report: &Report) -> String {
    let facts = String::from_iter(
        report.facts().iter().map(|(name, fact)| format!("<tr><th>{name}</th><td>{}</td></tr>\n", escape(fact))),
    );
    let table = |Table { title, caption, rows }: Table| {
        let row = |(place, cells): (usize, &Vec<String>)| {
            let tag = if place == 0 { "th" } else { "td" };
            format!(
                "<tr>{}</tr>\n",
                String::from_iter(
                    cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell).replace("   ", "&emsp;")))
                )
            )
        };
        let (class, body) =
            (if rows[0].len() < 4 { "words" } else { "numbers" }, String::from_iter(rows.iter().enumerate().map(row)));
        format!("<h2>{title}</h2><p>{}</p><div><table class='{class}'>\n{body}</table></div>\n", escape(&caption))
    };
    format!(
        "<!doctype html>\n<html lang='en'><head><meta charset='utf-8'><meta name='viewport' content='width=device-width'>\
         <title>{0}</title><style>{STYLE}</style></head><body>\n<h1>{0}</h1>\n<table class='words'>\n{facts}</table>\n{1}{2}</body></html>\n",
        escape(report.title()),
        charts(report),
        String::from_iter(report.tables().into_iter().map(table))
    )
}
