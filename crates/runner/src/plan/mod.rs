//! From a config to the list of its runs, each with the key under which it is stored.

mod identity;
mod provenance;
mod shard;

pub(crate) use identity::data_digests;
pub(crate) use provenance::{default_jobs, memory_bytes};
pub(crate) use shard::Shard;

use crate::config::Config;
use crate::store::{RunRef, Store, Sweep, digest};
use anyhow::Result;
use rayon::prelude::*;

pub(crate) struct Plan {
    pub config: Config,
    /// Its problems and methods are those of `config`, in order.
    pub sweep: Sweep,
    /// For each problem, the digests of its data files.
    pub data: Vec<Vec<String>>,
}

impl Plan {
    pub fn new(config: Config, jobs: usize) -> Result<Self> {
        if config.problems.is_empty() {
            return Err(config
                .source
                .error(0, "the config has no [[problem]]; `monobench init` writes an example"));
        }
        let provenance = provenance::current(jobs)?;
        let mut known = std::collections::HashMap::new();
        let data = config.problems.iter().map(|spec| {
            data_digests(&spec.variant.settings, &mut known)
                .map_err(|error| config.source.error(spec.variant.offset, error))
        });
        let data = data.collect::<Result<Vec<_>>>()?;
        let problems: Vec<_> = config
            .problems
            .iter()
            .zip(&data)
            .map(|(spec, data)| identity::problem(spec, data, config.source.folder()))
            .collect();
        let methods: Vec<_> = config.methods.iter().map(identity::method).collect();
        let protocol = digest(&serde_json::to_vec(&config.protocol)?);
        let mut runs = Vec::new();
        for (problem, on) in problems.iter().enumerate() {
            for (method, by) in methods.iter().enumerate() {
                runs.extend(config.seeds.iter().map(|&seed| {
                    let key = digest(
                        format!("{protocol} {} {} {seed}", on.identity, by.identity).as_bytes(),
                    );
                    RunRef { problem, method, seed, key, build: provenance.build.clone() }
                }));
            }
        }
        let sweep = Sweep {
            name: config.name.clone(),
            source: config.source.text.clone(),
            protocol: config.protocol.clone(),
            report: config.report.clone(),
            problems,
            methods,
            runs,
            provenance,
        };
        Ok(Self { config, sweep, data })
    }

    /// The runs of `shard`, each with whether `store` holds it.
    pub fn survey(&self, store: &Store, shard: Shard) -> Vec<(&RunRef, bool)> {
        let runs: Vec<&RunRef> = shard.select(&self.sweep.runs).collect();
        runs.into_par_iter().map(|run| (run, store.is_done(&self.sweep, run))).collect()
    }
}
