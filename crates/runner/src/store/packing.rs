//! A run's curves as compressed bytes, from which every number comes back exactly.
//!
//! The columns are the iterations, the seconds and the other counts, and then three for each curve.
//! Each number is stored as the difference of its bits from those of the one above it. A column's
//! lowest bytes come first, then the next ones, and so on, which puts like beside like. Deflate
//! compresses the whole.

use super::effort::Effort;
use super::real::Real;
use super::record::{Record, RunResult, Stretch, Trace};
use super::scenes::Scenes;
use anyhow::{Result, ensure};
use flate2::Compression;
use flate2::bufread::{DeflateDecoder, DeflateEncoder};
use serde::{Deserialize, Serialize};
use std::io::Read;
use std::sync::Arc;

/// What the bytes hold.
#[derive(Serialize, Deserialize)]
struct Layout {
    rows: usize,
    counts: Vec<String>,
    curves: Vec<String>,
}

/// The JSON of a stored run. Up to format 3 it has no layout, and the curves are in `trace`.
#[derive(Serialize, Deserialize)]
pub(super) struct Packed {
    result: RunResult,
    #[serde(default)]
    trace: Trace,
    layout: Option<Layout>,
    point: Option<Vec<Real>>,
    #[serde(default)]
    scenes: Scenes,
}

fn write_column(bytes: &mut Vec<u8>, column: impl Iterator<Item = f64>) {
    let mut above = 0u64;
    let difference = |bits: u64| bits.wrapping_sub(std::mem::replace(&mut above, bits));
    let differences = Vec::from_iter(column.map(f64::to_bits).map(difference));
    for place in 0..8 {
        bytes.extend(differences.iter().map(|difference| difference.to_le_bytes()[place]));
    }
}

fn read_column(bytes: &[u8]) -> Vec<f64> {
    let rows = bytes.len() / 8;
    let mut bits = 0u64;
    let number = |row: usize| {
        let difference = std::array::from_fn(|place| bytes[place * rows + row]);
        bits = bits.wrapping_add(u64::from_le_bytes(difference));
        f64::from_bits(bits)
    };
    (0..rows).map(number).collect()
}

impl Packed {
    /// With the bytes that go with it.
    pub fn new(Record { result, trace, point, scenes }: Record) -> Result<(Self, Vec<u8>)> {
        let Some(last) = trace.efforts.last() else {
            return Ok((Self { result, trace, layout: None, point, scenes }, Vec::new()));
        };
        let counts = Vec::from_iter(last.named().map(|(name, _)| name.to_string()));
        let Trace { efforts, curves } = trace;
        let mut bytes = Vec::new();
        write_column(&mut bytes, efforts.iter().map(|effort| effort.iterations as f64));
        write_column(&mut bytes, efforts.iter().map(|effort| effort.seconds));
        for count in 0..counts.len() {
            // An early row lacks the counts that the run had not made by then.
            let value = |effort: &Effort| effort.values.get(count).copied().unwrap_or(0.0);
            write_column(&mut bytes, efforts.iter().map(value));
        }
        for (name, curve) in &curves {
            ensure!(curve.len() == efforts.len(), "the curve `{name}` does not fit its run");
            for part in [Stretch::end, Stretch::least, Stretch::greatest] {
                write_column(&mut bytes, curve.iter().map(part));
            }
        }
        let mut compressed = Vec::new();
        DeflateEncoder::new(&bytes[..], Compression::new(3)).read_to_end(&mut compressed)?;
        let curves = curves.into_iter().map(|(name, _)| name).collect();
        let layout = Some(Layout { rows: efforts.len(), counts, curves });
        Ok((Self { result, trace: Trace::default(), layout, point, scenes }, compressed))
    }

    pub fn unpack(self, compressed: &[u8]) -> Result<Record> {
        let Self { result, trace, layout, point, scenes } = self;
        let trace = layout.map_or(Ok(trace), |layout| layout.read(compressed))?;
        Ok(Record { result, trace, point, scenes })
    }
}

impl Layout {
    fn read(self, compressed: &[u8]) -> Result<Trace> {
        let Self { rows, counts, curves } = self;
        let mut bytes = Vec::new();
        DeflateDecoder::new(compressed).read_to_end(&mut bytes)?;
        let expected = rows.checked_mul(8 * (2 + counts.len() + 3 * curves.len()));
        ensure!(rows > 0 && expected == Some(bytes.len()), "its curves have the wrong length");
        let columns = Vec::from_iter(bytes.chunks(8 * rows).map(read_column));
        let (of_efforts, of_curves) = columns.split_at(2 + counts.len());
        let names: Arc<[String]> = counts.into();
        let effort = |row: usize| Effort {
            iterations: of_efforts[0][row] as u64,
            seconds: of_efforts[1][row],
            names: names.clone(),
            values: of_efforts[2..].iter().map(|column| column[row]).collect(),
        };
        let curve = |[end, least, greatest]: &[Vec<f64>; 3]| {
            let stretch = |row| Stretch(Real(end[row]), Real(least[row]), Real(greatest[row]));
            (0..rows).map(stretch).collect()
        };
        Ok(Trace {
            efforts: (0..rows).map(effort).collect(),
            curves: curves.into_iter().zip(of_curves.as_chunks().0.iter().map(curve)).collect(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::Status;

    fn bits(trace: &Trace) -> Vec<u64> {
        let efforts = trace.efforts.iter();
        let counts = efforts.flat_map(|at| [at.iterations as f64, at.seconds, at.values[0]]);
        let stretches = trace.curves.iter().flat_map(|(_, curve)| curve);
        let values = stretches.flat_map(|at| [at.end(), at.least(), at.greatest()]);
        counts.chain(values).map(f64::to_bits).collect()
    }

    #[test]
    fn every_bit_comes_back() {
        let mut noise = blake3::Hasher::new().finalize_xof();
        let mut any = || {
            let mut bytes = [0; 8];
            noise.fill(&mut bytes);
            let special = [0.0, -0.0, f64::NAN, f64::NEG_INFINITY];
            special.get(usize::from(bytes[0] % 8)).copied().unwrap_or(f64::from_le_bytes(bytes))
        };
        for rows in 0..50 {
            let mut record = Record::without_steps(Status::Converged, String::new());
            let effort = |iterations| {
                let names = ["rounds".into()].into();
                Effort { iterations, seconds: any(), names, values: vec![any()] }
            };
            record.trace.efforts = (1..=rows).map(effort).collect();
            for name in ["a", "b"] {
                let curve = (0..rows).map(|_| Stretch(Real(any()), Real(any()), Real(any())));
                record.trace.curves.push((name.into(), curve.collect()));
            }
            let (packed, bytes) = Packed::new(record.clone()).unwrap();
            let json = serde_json::to_vec(&packed).unwrap();
            let read = |bytes| serde_json::from_slice::<Packed>(&json).unwrap().unpack(bytes);
            assert_eq!(bits(&read(&bytes).unwrap().trace), bits(&record.trace));
            assert!(rows == 0 || read(&bytes[..bytes.len() / 2]).is_err());
        }
    }
}
