//! The files that timers read. Two paths go into them, each quoted by that format's own rules.

use super::interval::Interval;
use crate::{Error, Result};
use quick_xml::escape::escape;
use std::path::Path;

const PURPOSE: &str = "Change the wallpaper with dendra";

/// What a timer starts.
pub(super) struct Launch {
    name: &'static str,
    words: [String; 4],
}

/// It fires on the clock where the interval fits one, since such a timer catches up after a sleep.
pub(super) fn timer(Interval(minutes): Interval) -> String {
    let beat = match minutes {
        ..60 if 60 % minutes == 0 => format!("OnCalendar=*:0/{minutes}"),
        1440 => "OnCalendar=daily".into(),
        _ if minutes % 60 == 0 && 1440 % minutes == 0 => format!("OnCalendar=0/{}:00", minutes / 60),
        _ => format!("OnActiveSec={minutes}min\nOnUnitActiveSec={minutes}min"),
    };
    format!(
        "[Unit]\nDescription={PURPOSE}\n\n[Timer]\nOnStartupSec=20s\n{beat}\nAccuracySec=100ms\n\n[Install]\nWantedBy=timers.target\n"
    )
}

impl Launch {
    pub fn new(name: &'static str, program: &Path, job: &Path) -> Result<Self> {
        let text = |path: &Path| {
            path.to_str().filter(|text| !text.contains(char::is_control)).map(str::to_owned).ok_or_else(|| {
                Error::input(format!("{path:?} has characters that a timer's file cannot hold; use another folder"))
            })
        };
        Ok(Self { name, words: [text(program)?, "wallpaper".into(), "--scheduled".into(), text(job)?] })
    }

    /// systemd and GLib refuse some characters in a program's own path, so such a one is passed as an argument.
    fn unix_line(&self, quote: impl Fn(&str) -> String) -> String {
        let is_plain = |word: &str| word.chars().all(|letter| letter.is_alphanumeric() || "/._-+".contains(letter));
        let wrapper = ["/bin/sh", "-c", r#"exec "$0" "$@""#].into_iter().filter(|_| !is_plain(&self.words[0]));
        let words = wrapper.chain(self.words.iter().map(String::as_str));
        Vec::from_iter(words.map(|word| if is_plain(word) { word.into() } else { format!("\"{}\"", quote(word)) }))
            .join(" ")
    }

    /// `swaybg` must outlive the turn that starts it.
    pub fn service(&self) -> String {
        let line = self
            .unix_line(|word| word.replace('\\', r"\\").replace('"', r#"\""#).replace('%', "%%").replace('$', "$$"));
        format!(
            "[Unit]\nDescription={PURPOSE}\n\n[Service]\nType=oneshot\nExecStart={line}\nNice=19\nIOSchedulingClass=idle\nKillMode=process\n"
        )
    }

    /// A backslash is escaped twice: for the argument, and for the file's strings.
    pub fn desktop_entry(&self) -> String {
        let escaped = |letter: char| match letter {
            '\\' => r"\\\\".to_owned(),
            '"' | '`' | '$' => format!(r"\\{letter}"),
            '%' => "%%".into(),
            _ => letter.into(),
        };
        let line = self.unix_line(|word| word.chars().map(escaped).collect());
        format!(
            "[Desktop Entry]\nType=Application\nName=dendra wallpaper\nComment={PURPOSE}\nExec={line}\nNoDisplay=true\n"
        )
    }

    pub fn plist(&self, every: Interval) -> String {
        let words = String::from_iter(self.words.iter().map(|word| format!("    <string>{}</string>\n", escape(word))));
        format!(
            r#"<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">
<plist version="1.0">
<dict>
  <key>Label</key><string>{}</string>
  <key>ProgramArguments</key>
  <array>
{words}  </array>
  <key>StartInterval</key><integer>{}</integer>
  <key>RunAtLoad</key><true/>
  <key>LimitLoadToSessionType</key><string>Aqua</string>
  <key>ProcessType</key><string>Background</string>
  <key>LowPriorityIO</key><true/>
</dict>
</plist>
"#,
            self.name,
            every.seconds()
        )
    }

    /// In UTF-16, as `schtasks` wants it. A task does not start on battery unless it is told to.
    pub fn task(&self, Interval(minutes): Interval, user: &str) -> Result<Vec<u8>> {
        if let Some(path) = self.words.iter().find(|word| word.matches('%').count() > 1) {
            return Err(Error::input(format!(
                "a task would read the % signs in {path} as a variable; use another folder"
            )));
        }
        let ([program, verb, flag, job], user) = (self.words.each_ref().map(escape), escape(user));
        let text = format!(
            r#"{}<?xml version="1.0" encoding="UTF-16"?>
<Task version="1.2" xmlns="http://schemas.microsoft.com/windows/2004/02/mit/task">
  <RegistrationInfo><Description>{PURPOSE}</Description></RegistrationInfo>
  <Triggers>
    <TimeTrigger>
      <StartBoundary>2020-01-01T00:00:00</StartBoundary>
      <Repetition><Interval>PT{minutes}M</Interval></Repetition>
    </TimeTrigger>
    <LogonTrigger><UserId>{user}</UserId><Delay>PT20S</Delay></LogonTrigger>
  </Triggers>
  <Principals>
    <Principal id="Author"><UserId>{user}</UserId><LogonType>InteractiveToken</LogonType></Principal>
  </Principals>
  <Settings>
    <MultipleInstancesPolicy>IgnoreNew</MultipleInstancesPolicy>
    <DisallowStartIfOnBatteries>false</DisallowStartIfOnBatteries>
    <StopIfGoingOnBatteries>false</StopIfGoingOnBatteries>
    <StartWhenAvailable>true</StartWhenAvailable>
    <Priority>8</Priority>
  </Settings>
  <Actions Context="Author">
    <Exec><Command>"{program}"</Command><Arguments>{verb} {flag} "{job}"</Arguments></Exec>
  </Actions>
</Task>
"#,
            '\u{feff}'
        );
        Ok(text.encode_utf16().flat_map(u16::to_le_bytes).collect())
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;
    use std::os::unix::fs::PermissionsExt;
    use std::process::Command;

    const AWKWARD: &str = r#"mon 'chez' "soi" $HOME `id` \n <é> & %h=1"#;

    fn said(command: &mut Command) -> String {
        let output = command.output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{command:?}: {output:?}");
        String::from_utf8(output.stdout).unwrap()
    }

    /// Each file is read by its system's own reader, or by another's where that does not run here.
    #[test]
    fn paths_stay_text_in_every_timers_file() {
        let folder = tempfile::tempdir().unwrap();
        let (program, job) = (folder.path().join(AWKWARD), format!("/{AWKWARD}.json"));
        std::fs::write(&program, "#!/bin/sh\nprintf '%s\\n' \"$@\"\n").unwrap();
        std::fs::set_permissions(&program, PermissionsExt::from_mode(0o755)).unwrap();
        let (launch, expected) =
            (Launch::new("a", &program, job.as_ref()).unwrap(), format!("wallpaper\n--scheduled\n{job}\n"));
        let file = |name: &str, bytes: &[u8]| {
            std::fs::write(folder.path().join(name), bytes).map(|()| folder.path().join(name)).unwrap()
        };

        let entry = file("a.desktop", launch.desktop_entry().as_bytes());
        assert_eq!(said(Command::new("desktop-file-validate").arg(&entry)), "");
        assert_eq!(said(Command::new("gio").arg("launch").arg(&entry)), expected);

        file("a.service", launch.service().as_bytes());
        for minutes in [1, 30, 45, 60, 360, 1440, 10_080] {
            let unit = file("a.timer", timer(Interval(minutes)).as_bytes());
            said(Command::new("systemd-analyze").args(["verify", "--man=no"]).arg(unit));
        }

        let python =
            |script: &str, file: &Path| said(Command::new("python3").args(["-X", "utf8", "-c", script]).arg(file));
        let read = "import plistlib, sys; p = plistlib.load(open(sys.argv[1], 'rb')); print(p['StartInterval'], *p['ProgramArguments'], sep='\\n')";
        assert_eq!(
            python(read, &file("a.plist", launch.plist(Interval(2)).as_bytes())),
            format!("120\n{}\n{expected}", program.display())
        );

        let windows = Launch::new("a", r"C:\Tom & Zoë\dendra.exe".as_ref(), r"C:\50% <x>\a.json".as_ref()).unwrap();
        let read = "import sys, xml.etree.ElementTree as x; t = x.parse(sys.argv[1])\n\
                    for n in 'Command', 'Arguments', 'Interval', 'DisallowStartIfOnBatteries': print(t.find('.//{*}' + n).text)";
        assert_eq!(
            python(read, &file("a.xml", &windows.task(Interval(30), r"PC\Zoë").unwrap())),
            "\"C:\\Tom & Zoë\\dendra.exe\"\nwallpaper --scheduled \"C:\\50% <x>\\a.json\"\nPT30M\nfalse\n"
        );
        let expanded = Launch::new("a", r"C:\%PATH%\dendra.exe".as_ref(), "a".as_ref()).unwrap();
        assert!(expanded.task(Interval(30), "").is_err() && Launch::new("a", "a\nb".as_ref(), "a".as_ref()).is_err());
    }
}
