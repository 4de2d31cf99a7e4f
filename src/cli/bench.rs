//! `bench`.

use super::args::Bench;
use super::report::{note, open_renderer, print};
use crate::bench::{self, workloads};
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
        let swept = ["canopy-exact-22", "showpiece-moonlit"].map(str::to_owned);
        let chosen = workloads::choose(if self.sweep && self.workloads.is_empty() { &swept } else { &self.workloads })?;
        let mut renderer = open_renderer(&self.device.options()?)?;
        let report =
            bench::run(&mut renderer, &chosen, self.runs, self.sweep, &|name| note(format!("running {name}")))?;
        if !self.json {
            return print(report.to_string());
        }
        print(serde_json::to_string_pretty(&report).map_err(|error| Error::output(error.to_string()))? + "\n")
    }
}
