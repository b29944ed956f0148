//! Mutated files must give a value or an error, never a panic. Set `PROPTEST_CASES` for a long run.

use super::{libsvm, mps, parse_table, text};
use crate::quadratic::QuadraticProgram;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const SEEDS: [&[u8]; 7] = [
    b"NAME a\nOBJSENSE\n MAX\nROWS\n N c\n E r\n L s\nCOLUMNS\n x c 1 r 2\n y s 1D0\nRHS\n b r 1 c 2\nRANGES\n g r -2\nBOUNDS\n UP b x 4\n MI y\nQUADOBJ\n x x -1\nENDATA\n",
    b"ROWS\n N  c\n G  r 1\nCOLUMNS\n    x 1       r 1       1.0\nQMATRIX\n    x 1       x 1       2\nENDATA\n",
    b"%%MatrixMarket matrix coordinate real symmetric\n% c\n3 3 2\n1 1 2.5\n3 2 -1\n",
    b"%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n2\n3\n",
    b"sep=;\ntitle\na;\"b\";y\n1,5;2;3\n4;5e1;-6\n",
    b"+1 1:0.5 3:2 # c\n-1 qid:1 2:1\n",
    b"\x93NUMPY\x01\x00\x3c\x00{'descr': '<f4', 'fortran_order': False, 'shape': (2, 1), }\n\x00\x00\x80?\x00\x00\x00@",
];

const PIECES: [&[u8]; 16] = [
    b"",
    b"\n",
    b" ",
    b"0",
    b"-",
    b",",
    b";",
    b"\"",
    b":",
    b"nan",
    b"1e308",
    b"99999999999",
    b"\xff",
    b"\xc3\xa9",
    b"\t",
    b"(",
];

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn readers_survive_mutations(edits in prop::collection::vec((0..200usize, 0..4usize, 0..PIECES.len()), 0..5)) {
        for seed in SEEDS {
            let mut bytes = seed.to_vec();
            for &(place, len, piece) in &edits {
                let place = place % (bytes.len() + 1);
                bytes.splice(place..(place + len).min(bytes.len()), PIECES[piece].iter().copied());
            }
            let text = text::decode_text(&bytes);
            let program = mps::parse(&text, &mut Vec::new()).and_then(|data| QuadraticProgram::new(data, true));
            let table = parse_table(&bytes, None).map(|table| table.entries);
            let samples = libsvm::parse(&text).map(|samples| samples.features);
            prop_assert!(!edits.is_empty() || program.is_ok() || table.is_ok() || samples.is_ok());
            for entries in [table, samples].into_iter().flatten() {
                prop_assert!(entries.iter().all(|(i, j, value)| i < entries.rows && j < entries.columns && value.is_finite()));
            }
        }
    }
}
