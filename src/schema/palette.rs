//! Lists of colours: single ones, and palettes by name or as R calls for them.

use super::color::{Color, gradient};
use super::formula;
use super::text::{call, nearest, quoted};

/// `name colours` lines. A ColorBrewer scheme has a line for each number of classes, the longest last. The colour maps
/// are by Stéfan van der Walt and Nathaniel Smith; Jamie Nuñez, Christopher Anderton and Ryan Renslow; and Anton
/// Mikhailov. The schemes are by Cynthia Brewer.
const PALETTES: &str = include_str!("palettes.txt");
/// The stops of a colour map when no number is given. Lab's straight lines between them stay close to it.
const USUAL_STOPS: usize = 17;
const MOST_STOPS: f64 = 256.0;
/// What viridisLite's `option` letters stand for.
const OPTIONS: [(&str, &str); 6] =
    [("a", "magma"), ("b", "inferno"), ("c", "plasma"), ("d", "viridis"), ("e", "cividis"), ("h", "turbo")];
const MOST_NESTING: usize = 16;

fn lines() -> impl Iterator<Item = (&'static str, &'static str)> {
    PALETTES.lines().filter_map(|line| line.split_once(' '))
}

/// The colours that one item of a list stands for. A palette with no count has at most `room`.
pub(super) fn colors(item: &str, room: usize) -> Result<Vec<Color>, String> {
    if item.matches('(').count() > MOST_NESTING {
        return Err(format!("{} has more than {MOST_NESTING} calls; list the colours", quoted(item)));
    }
    let item = item.rsplit_once("::").filter(|(package, _)| !package.contains('(')).map_or(item, |(_, rest)| rest);
    let reversed = |colors: Vec<Color>| colors.into_iter().rev().collect();
    let joined = |items: Vec<&str>| {
        items.into_iter().map(|item| colors(item, room)).collect::<Result<Vec<_>, _>>().map(|lists| lists.concat())
    };
    match call(item) {
        Some(("c", items)) => joined(items),
        Some(("rev", items)) => joined(items).map(reversed),
        Some((function, arguments)) => called(function, &arguments, room),
        None => match item.strip_suffix("_r").or(item.strip_prefix('-')) {
            Some(name) => named(name, None, [0.0, 1.0], room).map(reversed),
            None => Color::parse(item).map(|color| vec![color]).or_else(|problem| {
                let is_near = nearest(item, lines().map(|(name, _)| name)).is_some() && !problem.contains("did you");
                named(item, None, [0.0, 1.0], room).map_err(|other| if is_near { other } else { problem })
            }),
        },
    }
}

/// `viridis(n, alpha, begin, end, direction, option)` and its kin, or `brewer.pal(n, name)`.
fn called(function: &str, arguments: &[&str], room: usize) -> Result<Vec<Color>, String> {
    let known: &[&str] =
        if function == "brewer.pal" { &["n", "name"] } else { &["n", "alpha", "begin", "end", "direction", "option"] };
    let mut pairs: Vec<(&str, &str)> =
        arguments.iter().map(|text| text.split_once('=').unwrap_or(("", text))).collect();
    pairs.sort_by_key(|(label, _)| label.is_empty());
    let mut given: Vec<(&str, &str)> = Vec::new();
    for (label, value) in pairs {
        let is_free = |name: &&&str| given.iter().all(|(taken, _)| taken != *name);
        let name = known.iter().filter(is_free).find(|name| label.is_empty() || **name == label.trim());
        let name = name.ok_or_else(|| format!("write {}", quoted(&format!("{function}({})", known.join(", ")))))?;
        given.push((name, value.trim().trim_matches(['"', '\''])));
    }
    let text = |name: &str| given.iter().find(|(label, _)| *label == name).map(|(_, value)| *value);
    let number = |name: &str, least: f64, most: f64| {
        let read = |text: &str| match formula::numbers(text).as_deref() {
            Ok(&[number]) if (least..=most).contains(&number) => Ok(number),
            _ => Err(format!("a palette's `{name}` is {}; give a number from {least} to {most}", quoted(text))),
        };
        text(name).map(read).transpose()
    };
    let name = text("name").or(text("option")).unwrap_or(function);
    let name = OPTIONS.iter().find(|(letter, _)| name.eq_ignore_ascii_case(letter)).map_or(name, |(_, name)| name);
    let ends = [number("begin", 0.0, 1.0)?.unwrap_or(0.0), number("end", 0.0, 1.0)?.unwrap_or(1.0)];
    let mut colors = named(name, number("n", 1.0, MOST_STOPS)?.map(|count| count as usize), ends, room)?;
    if number("direction", -1.0, 1.0)?.is_some_and(|direction| direction < 0.0) {
        colors.reverse();
    }
    let alpha = (255.0 * number("alpha", 0.0, 1.0)?.unwrap_or(1.0)).round() as u8;
    colors.iter_mut().for_each(|color| color.rgba[3] = alpha);
    Ok(colors)
}

fn named(name: &str, count: Option<usize>, [begin, end]: [f64; 2], room: usize) -> Result<Vec<Color>, String> {
    let read = |(_, digits): (&str, &str)| -> Vec<Color> {
        (0..digits.len()).step_by(6).filter_map(|at| Color::from_hex(&digits[at..at + 6])).collect()
    };
    let versions: Vec<Vec<Color>> = lines().filter(|(known, _)| known.eq_ignore_ascii_case(name)).map(read).collect();
    let Some(longest) = versions.last() else {
        let remedy = match nearest(name, lines().map(|(name, _)| name)) {
            Some(known) => format!("did you mean `{known}`?"),
            None => "give viridis, magma, inferno, plasma, cividis, turbo or a ColorBrewer name such as Set2".into(),
        };
        return Err(format!("{} is not a palette; {remedy}", quoted(name)));
    };
    let count = count.unwrap_or(longest.len().min(USUAL_STOPS).min(room));
    let stop = |step: usize| begin + (end - begin) * step as f64 / (count - 1).max(1) as f64;
    Ok(match versions.iter().find(|version| version.len() == count) {
        Some(version) if [begin, end] == [0.0, 1.0] => version.clone(),
        _ => (0..count).map(|step| Color::from_linear(gradient(longest, stop(step)))).collect(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hex(item: &str) -> String {
        colors(item, 256).unwrap().iter().map(Color::to_string).collect()
    }

    /// As viridisLite and RColorBrewer print them.
    #[test]
    fn palettes_are_rs() {
        assert_eq!(hex("viridis(4)"), "#440154#31688e#35b779#fde725");
        assert_eq!(hex("viridisLite::viridis(n = 2L, option = 'A', direction = -1)"), "#fcfdbf#000004");
        assert_eq!(hex("RColorBrewer::brewer.pal(3, \"Blues\")"), "#deebf7#9ecae1#3182bd");
        assert_eq!(hex("c('black', rev(brewer.pal(name = 'Set2', 3)))"), "#000000#8da0cb#fc8d62#66c2a5");
        assert_eq!(hex("turbo(2, 0.5)"), "#30123b80#7a040380");
        assert_eq!([hex("spectral_r"), hex("-Spectral")], [hex("rev(Spectral)"), hex("rev(brewer.pal(11, Spectral))")]);
        assert_eq!([256, 8].map(|room| colors("plasma", room).unwrap().len()), [17, 8]);
    }

    #[test]
    fn the_usual_stops_stay_close_to_the_whole_map() {
        for name in OPTIONS.map(|(_, name)| name) {
            let (stops, whole) = (colors(name, 256).unwrap(), colors(&format!("{name}(256)"), 256).unwrap());
            let miss = |(place, color): (usize, &Color)| {
                let found = Color::from_linear(gradient(&stops, place as f64 / 255.0));
                (0..3).map(|channel| u32::from(found.rgba[channel].abs_diff(color.rgba[channel]))).max().unwrap()
            };
            assert!(whole.iter().enumerate().map(miss).sum::<u32>() < 4 * 256, "{name}");
        }
    }

    #[test]
    fn mistakes_get_their_remedy() {
        for (item, remedy) in [
            ("virdis", "did you mean `viridis`?"),
            ("gren", "did you mean `g"),
            ("magma(0)", "from 1 to 256"),
            ("magma(5, reverse = 1)", "write `magma(n, alpha"),
            ("brewer.pal(5, 'Nope')", "ColorBrewer name"),
        ] {
            assert!(colors(item, 256).unwrap_err().contains(remedy), "{item}");
        }
    }
}
