//! From a file on disk to its bytes, through whatever it is packed with.

use crate::DataError;
use crate::error::{Result, ensure};
use crate::memory::free_bytes;
use std::io::{Cursor, Read};
use std::path::Path;
use zip::ZipArchive;

const MAX_BYTES: u64 = 4 << 30;
/// Reading takes about this many times a file's size at its peak.
const GROWTH: f64 = 5.0;
/// A file may be packed more than once, but not endlessly.
const MAX_LAYERS: usize = 3;
const UNPACK: &str = "unpack it (is it truncated?)";

/// The bytes that one file may still unpack to.
pub(super) struct Allowance {
    left: u64,
    limit: u64,
}

impl Allowance {
    pub fn new() -> Self {
        Self::of(MAX_BYTES.min((free_bytes() / GROWTH) as u64))
    }

    pub fn of(limit: u64) -> Self {
        Self { left: limit, limit }
    }

    fn take(&mut self, reader: &mut dyn Read, action: &str) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let read = reader.take(self.left + 1).read_to_end(&mut bytes);
        read.map_err(|error| DataError::new(format!("cannot {action}: {error}")))?;
        ensure(bytes.len() as u64 <= self.left, || match self.limit {
            MAX_BYTES => "unpacked, it is beyond the limit of 4 GiB".into(),
            limit => format!(
                "unpacked, it is beyond the limit of {} MB that the free memory allows",
                limit / 1_000_000
            ),
        })?;
        self.left -= bytes.len() as u64;
        Ok(bytes)
    }

    pub fn unpack(&mut self, reader: &mut dyn Read) -> Result<Vec<u8>> {
        self.take(reader, UNPACK)
    }
}

fn damaged(error: impl std::fmt::Display) -> DataError {
    DataError::new(format!("cannot {UNPACK}: {error}"))
}

/// A zip archive, and the names of its files.
pub(super) struct Zip<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    pub names: Vec<String>,
}

impl<'a> Zip<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Option<Self>> {
        if !bytes.starts_with(b"PK\x03\x04") {
            return Ok(None);
        }
        let archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let names = archive.file_names().flatten().map(String::from);
        let names =
            names.filter(|name| !name.ends_with('/') && !name.starts_with("__MACOSX/")).collect();
        Ok(Some(Self { archive, names }))
    }

    pub fn read(&mut self, name: &str, allowance: &mut Allowance) -> Result<Vec<u8>> {
        allowance.unpack(&mut self.archive.by_name(name).map_err(damaged)?)
    }
}

fn zstd(mut bytes: &[u8], allowance: &mut Allowance) -> Result<Vec<u8>> {
    let mut content = Vec::new();
    while !bytes.is_empty() {
        if let [0x50..=0x5f, 0x2a, 0x4d, 0x18, a, b, c, d, ref rest @ ..] = *bytes {
            bytes = rest
                .get(u32::from_le_bytes([a, b, c, d]) as usize..)
                .ok_or_else(|| damaged("a frame is cut off"))?;
            continue;
        }
        let mut frame = ruzstd::decoding::StreamingDecoder::new(&mut bytes).map_err(damaged)?;
        content.append(&mut allowance.unpack(&mut frame)?);
        let stored = frame.decoder.get_checksum_from_data();
        if stored.is_some() && stored != frame.decoder.get_calculated_checksum() {
            return Err(damaged("wrong checksum"));
        }
    }
    Ok(content)
}

/// What `bytes` hold inside one layer of packing; `None` if they are not packed.
fn unpack_once(bytes: &[u8], allowance: &mut Allowance) -> Result<Option<Vec<u8>>> {
    match bytes {
        [0x1f, 0x8b, ..] => allowance.unpack(&mut flate2::read::MultiGzDecoder::new(bytes)),
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => {
            allowance.unpack(&mut bzip2::read::MultiBzDecoder::new(bytes))
        }
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => {
            // The dictionary is allocated before anything is read; `xz -9` takes 64 MiB.
            let kilobytes = (allowance.limit / 1024).clamp(1 << 17, 1 << 21) as u32;
            allowance.unpack(&mut lzma_rust2::XzReader::new_mem_limit(bytes, true, kilobytes))
        }
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            zstd(bytes, allowance)
        }
        _ => match Zip::open(bytes)? {
            Some(mut zip) if matches!(&zip.names[..], [only] if !only.ends_with(".npy")) => {
                zip.read(&zip.names[0].clone(), allowance)
            }
            _ => return Ok(None),
        },
    }
    .map(Some)
}

pub(super) fn unpack(mut bytes: Vec<u8>, limit: u64) -> Result<Vec<u8>> {
    for _ in 0..MAX_LAYERS {
        match unpack_once(&bytes, &mut Allowance::of(limit))? {
            Some(inner) => bytes = inner,
            None => break,
        }
    }
    ensure(bytes.get(257..262) != Some(b"ustar"), || {
        "it is a tar archive; extract the file that you want".into()
    })?;
    Ok(bytes)
}

/// A file's content, unpacked.
pub(super) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let mut file = std::fs::File::open(path)
        .map_err(|error| DataError::new(format!("cannot open it: {error}")))?;
    let mut allowance = Allowance::new();
    unpack(allowance.take(&mut file, "read it")?, allowance.limit)
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::Write;

    #[test]
    fn the_limit_holds_for_what_is_unpacked() {
        let mut packed = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
        packed.write_all(&[b'0'; 100_000]).unwrap();
        let packed = packed.finish().unwrap();
        assert_eq!(unpack(packed.clone(), 100_000).unwrap().len(), 100_000);
        assert!(unpack(packed, 99_999).unwrap_err().to_string().contains("beyond the limit"));
    }
}
