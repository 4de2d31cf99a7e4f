//! The `dendra render` command that reproduces a view.

use super::source::Origin;
use crate::scene::Document;
use crate::scene::write::flatten;
use crate::schema::setting::Group;

/// The keys whose flag sets that key and nothing else.
const FLAGS: [(&str, &str); 7] = [
    ("tree.seed", "--seed"),
    ("tree.depth", "--depth"),
    ("picture.size", "--size"),
    ("look.style", "--style"),
    ("camera.zoom", "--zoom"),
    ("camera.center", "--center"),
    ("camera.address", "--address"),
];

/// An hour overrules keys in the window, and `--set` overrules an hour. If such a key was changed, the hour is spelt out.
fn as_flags_can_say(document: &Document, base: &Document) -> Document {
    let (timed, keys) = (document.at_its_hour(), |document: &Document| flatten(&mut document.clone()));
    let (before, shown) = (keys(base), keys(&timed));
    let is_overruled = |key: &(String, String)| {
        !["sky.hour", "sky.season"].contains(&&*key.0) && !before.contains(key) && !shown.contains(key)
    };
    if keys(document).iter().any(is_overruled) { timed } else { document.clone() }
}

/// The scene's preset or file, and a flag for each key that differs from it.
fn arguments(document: &Document, origin: &Origin, output: &str) -> Vec<String> {
    let document = &as_flags_can_say(document, &origin.base);
    let scene = origin.file.as_ref().map_or(origin.name.clone(), |file| file.display().to_string());
    let (mut words, mut base) = (vec!["render".to_owned(), scene], origin.base.clone());
    words.extend(origin.entry.iter().map(|entry| format!("--entry={entry}")));
    let new_rule = base.tree.common.rule != document.tree.common.rule;
    if new_rule {
        // The other keys are compared with what setting the rule leaves behind.
        base.tree.common.rule = document.tree.common.rule;
        base.tree.changed("rule");
    }
    for ((key, value), (_, before)) in flatten(&mut document.clone()).into_iter().zip(flatten(&mut base)) {
        if value != before || (new_rule && key == "tree.rule") {
            words.extend(match FLAGS.iter().find(|(flagged, _)| *flagged == key) {
                Some((_, flag)) => [(*flag).to_owned(), value.replace(['"', '[', ']', ' '], "")],
                None => ["--set".to_owned(), format!("{key}={value}")],
            });
        }
    }
    let output = if output.starts_with('-') { format!("./{output}") } else { output.to_owned() };
    words.extend(["-o".to_owned(), output]);
    words
}

/// For a POSIX shell, or on Windows for PowerShell.
pub(super) fn render_command(document: &Document, origin: &Origin, output: &str) -> String {
    let words: Vec<String> = arguments(document, origin, output).iter().map(|word| quote(word)).collect();
    format!("dendra {}", words.join(" "))
}

fn quote(word: &str) -> String {
    let (plain, apostrophe) = if cfg!(windows) { ("-_./=:\\", "''") } else { ("-_./=:,+", r"'\''") };
    if !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || plain.contains(c)) {
        return word.to_owned();
    }
    format!("'{}'", word.replace('\'', apostrophe))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Scene;

    /// The scene that the arguments describe. As on the command line, named flags go after `--set`.
    fn replay(words: &[String]) -> Scene {
        let mut scene = Scene::preset(&words[1]).unwrap();
        let pairs = || words[2..].chunks(2);
        for pair in pairs().filter(|pair| pair[0] == "--set") {
            let (key, value) = pair[1].split_once('=').unwrap();
            scene.set(key, value).unwrap();
        }
        for (key, flag) in FLAGS {
            pairs().filter(|pair| pair[0] == flag).for_each(|pair| _ = scene.set(key, &pair[1]).unwrap());
        }
        scene
    }

    #[test]
    fn only_what_changed_is_named() {
        let origin = Origin::preset("stick").unwrap();
        let mut scene = Scene(origin.base.clone());
        assert_eq!(render_command(&scene.0, &origin, "a.png"), "dendra render stick -o a.png");
        scene.set("tree.seed", &u64::MAX.to_string()).unwrap().set("moon.size", "0.25").unwrap();
        let expected = "dendra render stick --seed 18446744073709551615 --set moon.size=0.25 -o 'a b.png'";
        assert_eq!(render_command(&scene.0, &origin, "a b.png"), expected);
    }

    #[test]
    fn any_preset_can_be_spelled_as_changes_to_any_other() {
        for (from, _) in Scene::presets() {
            let origin = Origin::preset(from).unwrap();
            for (to, _) in Scene::presets() {
                let mut scene = Scene::preset(to).unwrap();
                scene.set("camera.center", "-0.7667366890061057,1.5e-9").unwrap().set("camera.zoom", "999.5").unwrap();
                assert_eq!(replay(&arguments(&scene.0, &origin, "a.png")).to_toml(), scene.to_toml(), "{from}, {to}");
            }
        }
    }

    #[test]
    fn an_hour_is_spelt_out_where_a_flag_would_overrule_it() {
        let origin = Origin::preset("moonlit").unwrap();
        let mut scene = Scene(origin.base.clone());
        scene.set("sky.hour", "7").unwrap();
        assert_eq!(render_command(&scene.0, &origin, "a.png"), "dendra render moonlit --set sky.hour=7 -o a.png");
        scene.set("stars.count", "100").unwrap();
        assert_eq!(replay(&arguments(&scene.0, &origin, "a.png")).to_toml(), Scene(scene.0.at_its_hour()).to_toml());
    }

    #[cfg(unix)]
    #[test]
    fn a_shell_reads_quoted_words_back_unchanged() {
        for word in ["", "it's", "a b", "k=[\"#fff\", 1]", "$HOME", "~", "*", "a\\b", "x\ny", "é"] {
            let script = format!("printf %s {}", quote(word));
            let output = std::process::Command::new("sh").args(["-c", &script]).output().unwrap();
            assert_eq!(String::from_utf8_lossy(&output.stdout), word);
        }
    }
}
