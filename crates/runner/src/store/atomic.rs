//! Files that appear whole or not at all.

use anyhow::{Context, Result};
use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::sync::{PoisonError, RwLock};
use tempfile::NamedTempFile;

/// Held for reading while a file is stored, so that an interrupt can wait for those under way.
static STORING: RwLock<()> = RwLock::new(());

/// Ends the process once no stored file is being written.
pub(crate) fn exit_between_writes(code: i32) -> ! {
    let _no_writes = STORING.write();
    std::process::exit(code)
}

/// A file under a temporary name, which takes its real one in [`Draft::publish`].
pub(crate) struct Draft<'a> {
    path: &'a Path,
    pub writer: BufWriter<NamedTempFile>,
}

pub(crate) fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}

impl<'a> Draft<'a> {
    pub fn new(path: &'a Path) -> Result<Self> {
        let folder = path.parent().unwrap_or(Path::new("."));
        let mut builder = tempfile::Builder::new();
        // The default is private to the owner, which would hide results from a group.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let file =
            fs::create_dir_all(folder).and_then(|()| builder.rand_bytes(12).tempfile_in(folder));
        Ok(Self {
            path,
            writer: BufWriter::with_capacity(1 << 16, file.with_context(|| cannot_write(path))?),
        })
    }

    /// With `is_durable`, the content reaches the disk before the name does.
    pub fn publish(self, is_durable: bool) -> Result<()> {
        let publish = || -> io::Result<()> {
            let file = self.writer.into_inner()?;
            if is_durable {
                file.as_file().sync_all()?;
            }
            file.persist(self.path)?;
            Ok(())
        };
        publish().with_context(|| cannot_write(self.path))
    }
}

fn write_parts(path: &Path, parts: &[&[u8]], is_durable: bool) -> Result<()> {
    let mut draft = Draft::new(path)?;
    parts
        .iter()
        .try_for_each(|part| draft.writer.write_all(part))
        .with_context(|| cannot_write(path))?;
    draft.publish(is_durable)
}

/// Writes a file that can be made again from the store.
pub(crate) fn write(path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    write_parts(path, &[content.as_ref()], false)
}

/// Writes a file that must survive a loss of power.
pub(super) fn store(path: &Path, parts: &[&[u8]]) -> Result<()> {
    let _storing = STORING.read().unwrap_or_else(PoisonError::into_inner);
    write_parts(path, parts, true)?;
    // Not every system can sync a folder; there the new name is at most seconds from the disk.
    let _ = path.parent().map(|folder| fs::File::open(folder).and_then(|folder| folder.sync_all()));
    Ok(())
}
