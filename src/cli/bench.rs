//! `bench`.

use super::args::Bench;
use super::report::{note, open_renderer, print};
use crate::bench::compare::Comparison;
use crate::bench::{self, tune, workloads};
use crate::{Error, Result};

impl Bench {
    pub fn run(self) -> Result<()> {
        if self.list {
            let line = |workload: &workloads::Workload| {
                format!(
                    "{:<26}{:<6}{} {}\n",
                    workload.name,
                    if workload.long { "long" } else { "" },
                    workload.preset,
                    workload.settings
                )
            };
            return print(workloads::all().iter().map(line).collect::<String>());
        }
        if let [first, second] = &self.compare[..] {
            let comparison = Comparison::of(first, second)?;
            print(comparison.to_string())?;
            return self.fail_over.map_or(Ok(()), |percent| comparison.check(percent.into()));
        }
        let swept = ["canopy-exact-22", "showpiece-moonlit"].map(str::to_owned);
        let chosen = workloads::choose(if (self.sweep || self.tune) && self.workloads.is_empty() {
            &swept
        } else {
            &self.workloads
        })?;
        let mut renderer = open_renderer(&self.device.options()?)?;
        // A time that took in a restart, or came from another adapter, would be false.
        renderer.recovery = None;
        if self.tune {
            let choices = bench::tune(&mut renderer, &chosen, self.runs, &|tuning| note(format!("trying {tuning}")))?;
            note(format!("stored in {}", tune::store(&renderer, &choices)?.display()));
            return print(choices.iter().map(|(name, value)| format!("{name} = {value}\n")).collect::<String>());
        }
        let report =
            bench::run(&mut renderer, &chosen, self.runs, self.sweep, &|name| note(format!("running {name}")))?;
        if !self.json {
            return print(report.to_string());
        }
        print(serde_json::to_string_pretty(&report).map_err(|error| Error::output(error.to_string()))? + "\n")
    }
}
