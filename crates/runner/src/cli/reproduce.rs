//! `monobench reproduce`: runs the configs of `configs/paper` and gathers their figures and tables.

use super::arguments::ReproduceArguments;
use super::published::Comparison;
use super::sweep::{compute, conclude, plan, warn_all};
use crate::Registry;
use crate::config::{Config, Source};
use crate::console::{note, print};
use crate::plan::Shard;
use crate::report::escape::markdown;
use crate::store::{Store, atomic};
use anyhow::{Context, Result};
use std::collections::BTreeMap;

/// Each file's name and text.
const CONFIGS: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/paper.rs"));

pub(super) fn reproduce(arguments: &ReproduceArguments, registry: &Registry) -> Result<bool> {
    let (out, mut is_sound) = (&arguments.out, true);
    let (mut figures, mut tables, mut verdict, mut machine) =
        (BTreeMap::new(), String::new(), String::new(), String::new());
    for (file, text) in CONFIGS {
        let mut config = Config::parse(
            Source {
                path: format!("configs/paper/{file}").into(),
                text: text.replace("\r\n", "\n"),
            },
            registry,
        )?;
        if arguments.quick {
            config.seeds.truncate(2);
            config.protocol.max_iterations = config.protocol.max_iterations.div_ceil(20);
        }
        let (store, plan) =
            (Store::open(&out.join(&config.name))?, plan(config, arguments.execution)?);
        compute(&plan, &store, Shard::WHOLE, arguments.execution.force, true)?;
        let (sweep, report) = (&plan.sweep, conclude(&store, &plan.sweep, true)?);
        warn_all(&report.remarks, "");
        is_sound &= report.results.failed().next().is_none();
        for figure in sweep.report.figures.iter().filter(|figure| {
            figure.name.starts_with("figure-") && report.figures.contains(&figure.name)
        }) {
            for name in
                ["svg", "png", "pdf"].map(|extension| format!("{}.{extension}", figure.name))
            {
                let path = store.folder.join("figures").join(&name);
                atomic::write(
                    &out.join(name),
                    std::fs::read(&path)
                        .with_context(|| format!("cannot read {}", path.display()))?,
                )?;
            }
            let (title, name) = (figure.name.replace("figure-", "Figure "), &figure.name);
            figures.insert(
                name.clone(),
                format!(
                    "### {title}\n\n![{}]({name}.png)\n\n",
                    markdown(figure.title.as_deref().unwrap_or(&title))
                ),
            );
        }
        if sweep.name != "tables" {
            continue;
        }
        let mut comparison = Comparison::new(!arguments.quick)?;
        for level in 0..sweep.protocol.tolerances.len() {
            let mut table = report.results.summary(level);
            table.title = format!("Table 4.{}. {}", level + 1, table.title);
            for (extension, content) in table.files()? {
                atomic::write(&out.join(format!("table-4.{}.{extension}", level + 1)), content)?;
            }
            print(table.terminal());
            tables += &format!(
                "### {}\n\n{}\n",
                markdown(&table.title),
                comparison.table(&report.results, level).markdown_rows()
            );
        }
        (verdict, machine) = (
            comparison.verdict(),
            format!("{} with {}", sweep.provenance.cpu, sweep.provenance.simd),
        );
    }
    let page = include_str!("../../assets/paper-readme.md")
        .replace("{verdict}", &format!("**{verdict}**"))
        .replace("{machine}", &markdown(&machine))
        .replace("{tables}\n", &tables)
        .replace("{figures}\n", &figures.into_values().collect::<String>());
    atomic::write(&out.join("README.md"), page)?;
    print(verdict);
    note(format_args!("wrote {}", out.join("README.md").display()));
    Ok(is_sound)
}
