//! Runs monobench and the Python baseline as child processes, and measures them.

use crate::python::{checkout, with_packages};
use anyhow::{Context, Result, ensure};
use monobench::Registry;
use std::collections::HashMap;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::time::Instant;
use tempfile::TempDir;

/// The level that most machines have, and that the fused baseline is written for.
pub(super) const SIMD: &str = "avx2";

/// The task with which this program acts as `monobench`.
pub const CHILD_TASK: &str = "monobench";

/// Runs monobench, then prints the peak of the memory that it used, where Linux tells.
pub fn child(arguments: &[OsString]) -> ExitCode {
    let status = monobench::main_with(&Registry::builtin(), arguments);
    let facts = fs::read_to_string("/proc/self/status").unwrap_or_default();
    println!(
        "{}",
        facts
            .lines()
            .find_map(|line| line.strip_prefix("VmHWM:"))
            .unwrap_or("NaN")
            .trim_end_matches("kB")
            .trim()
    );
    status
}

/// The median of each measurement, over `rounds` in which all are taken in turn.
pub(super) fn medians<const N: usize>(
    rounds: usize,
    round: impl FnMut() -> Result<[f64; N]>,
) -> Result<[f64; N]> {
    let mut rounds = repeated(rounds, round)?;
    Ok(std::array::from_fn(|i| {
        rounds.sort_by(|a, b| a[i].total_cmp(&b[i]));
        rounds[rounds.len() / 2][i]
    }))
}

/// The round with the median ratio. Drift cancels within a round, but not between separate medians.
pub(super) fn median_round(
    rounds: usize,
    round: impl FnMut() -> Result<[f64; 2]>,
) -> Result<[f64; 2]> {
    Ok(median_pair(repeated(rounds, round)?))
}

pub(super) fn repeated<T>(rounds: usize, round: impl FnMut() -> Result<T>) -> Result<Vec<T>> {
    std::iter::repeat_with(round).take(rounds).collect()
}

/// The pair with the median ratio.
pub(super) fn median_pair(pairs: impl IntoIterator<Item = [f64; 2]>) -> [f64; 2] {
    let mut pairs = Vec::from_iter(pairs);
    pairs.sort_by(|a, b| (a[0] / a[1]).total_cmp(&(b[0] / b[1])));
    pairs[pairs.len() / 2]
}

/// Nanoseconds for each of `repeats` calls.
pub(super) fn nanoseconds(repeats: usize, mut work: impl FnMut()) -> f64 {
    let began = Instant::now();
    (0..repeats).for_each(|_| work());
    began.elapsed().as_secs_f64() * 1e9 / repeats as f64
}

/// What a whole process took.
pub(super) struct Usage {
    pub seconds: f64,
    pub megabytes: f64,
}

pub(super) type Record = HashMap<String, String>;

pub(super) fn number(record: &Record, column: &str) -> f64 {
    record.get(column).and_then(|text| text.parse().ok()).unwrap_or(f64::NAN)
}

pub(super) fn records(path: &Path) -> Result<Vec<Record>> {
    Ok(csv::Reader::from_path(path)?.deserialize().collect::<Result<_, _>>()?)
}

fn last_line(command: &mut Command) -> Result<String> {
    let output = command.output().with_context(|| format!("cannot run {command:?}"))?;
    ensure!(
        output.status.success(),
        "{command:?} failed: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(String::from_utf8_lossy(&output.stdout).lines().last().unwrap_or("").into())
}

pub(super) struct Harness {
    folder: TempDir,
    python: PathBuf,
}

impl Harness {
    pub fn new() -> Result<Self> {
        Ok(Self { folder: TempDir::new()?, python: with_packages(&["numpy", "scipy"])? })
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn monobench(&self, arguments: &[&str]) -> Result<Usage> {
        let began = Instant::now();
        let peak = last_line(
            Command::new(std::env::current_exe()?)
                .arg(CHILD_TASK)
                .args(arguments)
                .env("MONOBENCH_SIMD", SIMD)
                .current_dir(self.folder.path()),
        )?;
        Ok(Usage {
            seconds: began.elapsed().as_secs_f64(),
            megabytes: peak.parse::<f64>()? * 1024.0 / 1e6,
        })
    }

    /// Runs `config` afresh without the report, and returns the rows of its `runs.csv` too.
    pub fn sweep(&self, config: &str, jobs: usize) -> Result<(Usage, Vec<Record>)> {
        fs::write(self.path("sweep.toml"), config)?;
        let usage = self.monobench(&[
            "run",
            "sweep.toml",
            "--out",
            "out",
            "--force",
            "--no-report",
            "--jobs",
            &jobs.to_string(),
        ])?;
        Ok((usage, records(&self.path("out/runs.csv"))?))
    }

    /// The last line that `baseline.py` prints.
    pub fn baseline(&self, arguments: &[&str]) -> Result<String> {
        self.script("baseline.py", arguments)
    }

    /// The last line that a script in `xtask` prints.
    pub fn script(&self, name: &str, arguments: &[&str]) -> Result<String> {
        let mut command = Command::new(&self.python);
        command
            .arg(checkout().join("xtask").join(name))
            .args(arguments)
            .current_dir(self.folder.path());
        last_line(
            command
                .env("OPENBLAS_NUM_THREADS", "1")
                .env("OMP_NUM_THREADS", "1")
                .env("JAX_ENABLE_X64", "1")
                .env("MONOBENCH_SIMD", SIMD),
        )
    }

    pub fn hardware(&self) -> Result<String> {
        self.sweep("max_iterations = 1\nproblem.kind = 'rotation'\nmethod.name = 'eg'", 1)?;
        let manifest: serde_json::Value =
            serde_json::from_slice(&fs::read(self.path("out/manifest.json"))?)?;
        let [cpu, simd] = ["cpu", "simd"].map(|key| manifest[key].as_str().unwrap_or("unknown"));
        Ok(format!(
            "Measured on {cpu}, {} cores, SIMD level {simd}; {}.",
            std::thread::available_parallelism()?,
            self.baseline(&["versions"])?
        ))
    }
}

/// The numbers on a line that a script printed.
pub(super) fn numbers<const N: usize>(line: &str) -> Result<[f64; N]> {
    let numbers = line.split(' ').map(str::parse).collect::<Result<Vec<f64>, _>>()?;
    numbers.try_into().ok().with_context(|| format!("expected {N} numbers, not `{line}`"))
}
