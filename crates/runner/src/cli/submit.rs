//! `monobench submit`: a Slurm job array for the shards, and a job after it that reports.

use super::arguments::{Execution, SubmitArguments};
use super::sweep::{output_folder, pending, plan, show};
use crate::Registry;
use crate::config::{Config, Source};
use crate::console::{counted, note, print};
use crate::error::bad_input;
use crate::plan::{Plan, Shard};
use crate::run::Instances;
use crate::store::{Store, atomic, digest};
use anyhow::{Context, Result, bail};
use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, absolute};
use std::process::{Command, Stdio};

/// Options that would undo the array or its hand-over to the report.
const RESERVED: [&str; 8] =
    ["--array", "-a", "--wrap", "--wait", "-W", "--test-only", "--quiet", "-Q"];

/// Names a submission's folder. It changes with the config, the data and the build.
fn fingerprint(plan: &Plan) -> String {
    let keys: String = plan.sweep.runs.iter().map(|run| run.key.as_str()).collect();
    digest(format!("{} {keys}", plan.sweep.provenance.build).as_bytes())[..12].into()
}

/// Fails in a task whose runs are no longer those that were submitted, as the report would never find them.
pub(super) fn check_unchanged(plan: &Plan, config_copy: &Path) -> Result<()> {
    if config_copy.parent().is_some_and(|folder| folder.ends_with(fingerprint(plan))) {
        return Ok(());
    }
    Err(bad_input("the program or a data file has changed since `submit`; submit again"))
}

fn quoted(path: &Path) -> Result<String> {
    let text = path
        .to_str()
        .ok_or_else(|| bad_input(format!("the path {} is not valid UTF-8", path.display())))?;
    Ok(shlex::try_quote(text)?.into_owned())
}

/// Such as `0-3,7`.
fn index_ranges(indices: &BTreeSet<usize>) -> String {
    let indices: Vec<usize> = indices.iter().copied().collect();
    let range = |run: &[usize]| {
        if let [first, .., last] = run { format!("{first}-{last}") } else { run[0].to_string() }
    };
    indices.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}

/// Slurm expands `%` in a log's whole path, folder included, unless the path holds a backslash.
fn log_option(folder: &Path, name: &str, id: &str) -> String {
    match folder.to_string_lossy() {
        folder if folder.contains('\\') => {
            format!("--output={}/{name}.log", folder.replace('\\', "\\\\"))
        }
        folder => format!("--output={}/{name}-{id}.log", folder.replace('%', "%%")),
    }
}

/// The cluster's `MaxArraySize`, which is one more than the largest index it allows.
fn max_array_size() -> Option<usize> {
    let output =
        Command::new("scontrol").args(["show", "config"]).stderr(Stdio::null()).output().ok()?;
    let text = String::from_utf8_lossy(&output.stdout);
    text.lines().find_map(|line| {
        line.strip_prefix("MaxArraySize")?.trim_start_matches([' ', '=']).trim().parse().ok()
    })
}

/// Submits `script` and returns the job's id. Of two equal options sbatch takes the later, so
/// users can override `defaults` but not `fixed`.
fn sbatch(
    script: &Path,
    defaults: &[String],
    given: &[OsString],
    fixed: &[String],
) -> Result<String> {
    let mut command = Command::new("sbatch");
    let mut chdir = OsString::from("--chdir=");
    chdir.push(script.parent().unwrap_or(Path::new(".")));
    command.arg(chdir).args(defaults).args(given).arg("--parsable").args(fixed).arg(script);
    let output = command
        .stdin(Stdio::null())
        .stderr(Stdio::inherit())
        .output()
        .context("cannot run sbatch; is this a Slurm login node?")?;
    // The line is `ID` or `ID;CLUSTER`, and site plugins may print others. With --wait, the exit
    // status is the job's, so only a missing id means that the submission failed.
    let text = String::from_utf8_lossy(&output.stdout);
    let id = text
        .lines()
        .rev()
        .filter_map(|line| line.trim().split(';').next())
        .find(|id| id.parse::<u64>().is_ok());
    id.map(String::from)
        .with_context(|| format!("sbatch did not accept {} ({})", script.display(), output.status))
}

pub(super) fn submit(arguments: &SubmitArguments, registry: &Registry) -> Result<bool> {
    let given = &arguments.sbatch_args;
    for argument in given.iter().map(|argument| argument.to_string_lossy()) {
        if RESERVED.iter().any(|option| {
            argument.split('=').next() == Some(option)
                || (option.len() == 2 && argument.starts_with(option))
        }) {
            return Err(bad_input(format!(
                "`{argument}` cannot be passed to sbatch; `submit` has --shards, --wait and --dry-run"
            )));
        }
    }
    let original = absolute(&arguments.config)?;
    let config = Config::parse(Source::read(&original)?, registry)?;
    let store = Store::open(&absolute(output_folder(arguments.out.as_deref(), &config))?)?;
    let plan = plan(config, Execution { jobs: None, force: false })?;
    let survey = plan.survey(&store, Shard::WHOLE);
    Instances::check(&plan, &pending(&survey, false), 0)?;
    let shards: BTreeSet<usize> = (0..)
        .zip(&survey)
        .filter(|(_, (_, is_stored))| !is_stored)
        .map(|(i, _)| i % arguments.shards)
        .collect();

    let folder = store.folder.join("slurm").join(fingerprint(&plan));
    let (program, copy, out) =
        (quoted(&std::env::current_exe()?)?, folder.join("config.toml"), quoted(&store.folder)?);
    let (array, count) = (index_ranges(&shards), arguments.shards);
    let shard_script = format!(
        "#!/bin/sh\n#SBATCH --array={array}\n\
         exec {program} run {} --task-of {} --out {out} \\\n  \
         --shard \"$SLURM_ARRAY_TASK_ID/{count}\" --jobs \"${{SLURM_CPUS_PER_TASK:-${{SLURM_CPUS_ON_NODE:-1}}}}\"\n",
        quoted(&copy)?,
        quoted(&original)?,
    );
    let report_script = format!("#!/bin/sh\nexec {program} merge {out} --out {out}\n");
    if shards.is_empty() {
        note(format_args!(
            "all {} are stored; there is nothing to submit",
            counted(survey.len(), "run")
        ));
        return if arguments.dry_run {
            Ok(true)
        } else {
            store.save_sweep(&plan.sweep).and_then(|()| show(&store, &plan.sweep, true))
        };
    }
    if arguments.dry_run {
        let extra = shlex::try_join(given.iter().filter_map(|argument| argument.to_str()))?
            .replace('\n', " ");
        print(format_args!("{shard_script}\n# Submitted with: sbatch --parsable {extra}"));
        print("# Then, with --dependency=afterany on that job:");
        report_script.lines().skip(1).for_each(|line| print(format_args!("#   {line}")));
        return Ok(true);
    }
    if let Some(limit) =
        max_array_size().filter(|limit| shards.last().is_some_and(|last| last >= limit))
    {
        return Err(bad_input(format!(
            "this cluster's MaxArraySize allows at most --shards {limit}"
        )));
    }

    store.save_sweep(&plan.sweep)?;
    // Tasks read a copy, so that the config can be edited while they wait in the queue.
    for (name, text) in [
        ("config.toml", &plan.sweep.source),
        ("shards.sh", &shard_script),
        ("report.sh", &report_script),
    ] {
        atomic::write(&folder.join(name), text)?;
    }
    let defaults = |name: &str, id: &str| {
        [
            format!("--job-name=monobench-{name}"),
            log_option(&folder, name, id),
            "--open-mode=append".into(),
        ]
    };
    let array_id = sbatch(
        &folder.join("shards.sh"),
        &defaults("shard", "%A_%a"),
        given,
        &[format!("--array={array}")],
    )?;
    note(format_args!(
        "submitted job {array_id} with {}; logs go to {}",
        counted(shards.len(), "task"),
        folder.display()
    ));
    // `afterany`: the report must also come after a cancelled task, to name what is missing.
    let after: Vec<String> = std::iter::once(format!("--dependency=afterany:{array_id}"))
        .chain(arguments.wait.then(|| "--wait".into()))
        .collect();
    match sbatch(&folder.join("report.sh"), &defaults("report", "%j"), given, &after) {
        Ok(report_id) => note(format_args!("the report is job {report_id}")),
        Err(error) => bail!(
            "{error:#}; job {array_id} still runs, and `monobench report` on its folder makes the report"
        ),
    }
    if arguments.wait { show(&store, &plan.sweep, false) } else { Ok(true) }
}
