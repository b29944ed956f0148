//! The folder `store/` inside an output folder: one file for each run, and one for the sweep.
//!
//! Every file is JSON with a format version and a checksum, and is written under a temporary name
//! and then renamed. That needs no locks, so it holds on shared file systems too.

pub(crate) mod atomic;
mod merge;
mod record;
mod sweep;

pub(crate) use merge::merge;
pub(crate) use record::*;
pub(crate) use sweep::*;

use crate::console::warn;
use crate::error::bad_input;
use anyhow::Result;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};
use std::{fmt, fs, io};

pub(crate) const FORMAT_VERSION: u32 = 1;

/// 128 bits of BLAKE3, in hexadecimal.
pub(crate) fn digest(bytes: &[u8]) -> String {
    blake3::hash(bytes).to_hex()[..32].into()
}

/// Why a stored file did not open.
enum Unreadable {
    Absent,
    Newer(u32),
    Damaged(String),
}

impl fmt::Display for Unreadable {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Absent => f.write_str("does not exist"),
            Self::Newer(version) => write!(
                f,
                "has format version {version}, but this monobench reads up to {FORMAT_VERSION}; upgrade it"
            ),
            Self::Damaged(cause) => write!(f, "is damaged ({cause})"),
        }
    }
}

/// The first line of a stored file. The content is the second.
#[derive(Serialize, Deserialize)]
struct Header {
    format_version: u32,
    #[serde(default)]
    checksum: String,
}

/// Covers the file's name too, so that a record copied over another is caught.
fn checksum(path: &Path, content: &[u8]) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    digest(format!("{name} {}", digest(content)).as_bytes())
}

fn save(path: &Path, value: &impl Serialize) -> Result<()> {
    let content = serde_json::to_vec(value)?;
    let header = serde_json::to_vec(&Header {
        format_version: FORMAT_VERSION,
        checksum: checksum(path, &content),
    })?;
    atomic::store(path, &[&header, b"\n", &content, b"\n"])
}

fn load<T: DeserializeOwned>(path: &Path) -> Result<T, Unreadable> {
    let damaged = |cause: &dyn fmt::Display| Unreadable::Damaged(cause.to_string());
    let bytes = fs::read(path).map_err(|error| match error.kind() {
        io::ErrorKind::NotFound | io::ErrorKind::NotADirectory => Unreadable::Absent,
        _ => damaged(&error),
    })?;
    let (header, content) =
        bytes.split_at(bytes.iter().position(|&byte| byte == b'\n').unwrap_or(bytes.len()));
    let header: Header = serde_json::from_slice(header).map_err(|_| damaged(&"no header"))?;
    if header.format_version > FORMAT_VERSION {
        return Err(Unreadable::Newer(header.format_version));
    }
    if header.checksum != checksum(path, content.trim_ascii()) {
        return Err(damaged(&"wrong checksum"));
    }
    serde_json::from_slice(content).map_err(|error| damaged(&error))
}

/// `None`, with a warning that names the file unless it is simply absent.
fn load_or_warn<T: DeserializeOwned>(path: &Path, owner: impl FnOnce() -> String) -> Option<T> {
    match load(path) {
        Ok(value) => return Some(value),
        Err(Unreadable::Absent) => {}
        Err(cause) => warn(format_args!(
            "{} {cause}; {} counts as missing until `run` recomputes it",
            path.display(),
            owner()
        )),
    }
    None
}

pub(crate) struct Store {
    /// The output folder.
    pub folder: PathBuf,
    root: PathBuf,
}

impl Store {
    /// Touches nothing on disk, and refuses a store from a later release.
    pub fn open(folder: &Path) -> Result<Self> {
        let store = Self { folder: folder.into(), root: folder.join("store") };
        match load::<serde::de::IgnoredAny>(&store.sweep_path()) {
            Err(cause @ Unreadable::Newer(_)) => {
                Err(bad_input(format!("{} {cause}", store.sweep_path().display())))
            }
            _ => Ok(store),
        }
    }

    fn sweep_path(&self) -> PathBuf {
        self.root.join("sweep.jsonl")
    }

    fn run_path(&self, run: &RunRef) -> PathBuf {
        self.root.join("runs").join(format!("{}-{}.jsonl", run.key, run.build))
    }

    fn reference_path(&self, key: &str) -> PathBuf {
        self.root.join("references").join(format!("{key}.jsonl"))
    }

    pub fn has_sweep(&self) -> bool {
        self.sweep_path().exists()
    }

    pub fn sweep(&self) -> Result<Sweep> {
        let path = self.sweep_path();
        let sweep: Sweep = load(&path).map_err(|cause| match cause {
            Unreadable::Absent => bad_input(format!(
                "{} holds no sweep: {} {cause}",
                self.folder.display(),
                path.display()
            )),
            _ => bad_input(format!(
                "{} {cause}; `monobench run` writes it again and reuses the stored runs",
                path.display()
            )),
        })?;
        let is_hash = |text: &str| text.bytes().all(|byte| byte.is_ascii_hexdigit());
        let is_sound = |run: &RunRef| {
            run.problem < sweep.problems.len()
                && run.method < sweep.methods.len()
                && is_hash(&run.key)
                && is_hash(&run.build)
        };
        if sweep.runs.iter().all(is_sound) {
            Ok(sweep)
        } else {
            Err(bad_input(format!("{} is damaged", path.display())))
        }
    }

    /// Makes `sweep` the one that `report` shows. The description of one with other runs is kept.
    pub fn save_sweep(&self, sweep: &Sweep) -> Result<()> {
        let path = self.sweep_path();
        let earlier = load_or_warn::<Sweep>(&path, || "the sweep's description".into());
        if let Some(earlier) = earlier.filter(|earlier| earlier.runs != sweep.runs) {
            let name = digest(&serde_json::to_vec(&earlier.runs)?);
            save(&self.root.join("earlier").join(name).join("sweep.jsonl"), &earlier)?;
        }
        save(&path, sweep)
    }

    pub fn record(&self, sweep: &Sweep, run: &RunRef) -> Option<Record> {
        load_or_warn(&self.run_path(run), || sweep.describe(run))
    }

    /// Whether `run` need not be computed again. A failed run is tried again.
    pub fn is_done(&self, sweep: &Sweep, run: &RunRef) -> bool {
        #[derive(Deserialize)]
        struct WithoutCurves {
            result: RunResult,
        }
        let stored = load_or_warn::<WithoutCurves>(&self.run_path(run), || sweep.describe(run));
        stored.is_some_and(|stored| stored.result.status != Status::Failed)
    }

    pub fn save_record(&self, run: &RunRef, record: &Record) -> Result<()> {
        save(&self.run_path(run), record)
    }

    pub fn reference(&self, key: &str) -> Option<Reference> {
        load_or_warn(&self.reference_path(key), || "this reference solution".into())
    }

    pub fn save_reference(&self, key: &str, reference: &Reference) -> Result<()> {
        save(&self.reference_path(key), reference)
    }

    /// Waits until no other process is writing this folder's reports, where the file system has
    /// locks. Without them each file is still whole.
    pub fn lock(&self) -> Option<fs::File> {
        let file =
            fs::File::options().create(true).append(true).open(self.root.join("lock")).ok()?;
        file.lock().ok().map(|()| file)
    }

    /// Records the files that a report of `sweep` made, and removes the earlier ones that it did
    /// not make. Unless `is_complete`, those of an earlier report of the same sweep stay.
    pub fn replace_outputs(
        &self,
        sweep: &Sweep,
        files: Vec<String>,
        is_complete: bool,
    ) -> Result<()> {
        let path = self.root.join("outputs.jsonl");
        let shown = digest(&serde_json::to_vec(&(
            &sweep.runs,
            &sweep.problems,
            &sweep.methods,
            &sweep.report,
        ))?);
        let (shown_before, earlier): (String, BTreeSet<String>) = load(&path).unwrap_or_default();
        let mut files = BTreeSet::from_iter(files);
        if !is_complete && shown == shown_before {
            files.extend(earlier.iter().cloned());
        }
        for old in earlier.difference(&files) {
            if Path::new(old).components().all(|part| matches!(part, Component::Normal(_))) {
                let _ = fs::remove_file(self.folder.join(old));
            }
        }
        save(&path, &(shown, files))
    }
}
