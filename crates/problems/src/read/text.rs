//! From bytes to lines and numbers.

use crate::DataError;
use crate::error::{Result, ensure};

/// Bytes that are not UTF-8 map one to one into this private-use block.
const UNDECODED: u32 = 0xF700;

/// Whether [`decode_text`] put `c` in place of a byte from some legacy code page.
pub fn is_undecoded(c: char) -> bool {
    (UNDECODED + 0x80..=UNDECODED + 0xFF).contains(&u32::from(c))
}

/// Text from UTF-8, UTF-16 or UTF-32, without a byte-order mark and with `\n` ending each line.
///
/// No code page is guessed: other bytes become placeholders (see [`is_undecoded`]), which are
/// harmless in comments and keep different names different.
pub fn decode_text(bytes: &[u8]) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(
            &bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect::<Vec<_>>(),
        )
    };
    let utf32 = |unit: fn([u8; 4]) -> u32| {
        bytes
            .as_chunks()
            .0
            .iter()
            .map(|&quad| char::from_u32(unit(quad)).unwrap_or('\u{fffd}'))
            .collect()
    };
    let mut text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] => utf32(u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] => utf32(u32::from_be_bytes),
        [0xFF, 0xFE, ..] | [1..=255, 0, ..] => utf16(u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=255, ..] => utf16(u16::from_be_bytes),
        _ => {
            let mut text = String::with_capacity(bytes.len());
            for chunk in bytes.utf8_chunks() {
                text.push_str(chunk.valid());
                text.extend(
                    chunk
                        .invalid()
                        .iter()
                        .filter_map(|&byte| char::from_u32(UNDECODED + u32::from(byte))),
                );
            }
            text
        }
    };
    // Joined files carry marks in the middle, and DOS ends a file with Ctrl-Z.
    if text.contains('\u{feff}') {
        text = text.replace('\u{feff}', "");
    }
    text.truncate(text.trim_end_matches('\u{1a}').len());
    if text.contains('\r') {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    text
}

/// As [`decode_text`], refusing what is plainly not text.
pub(super) fn decode_data(bytes: &[u8]) -> Result<String> {
    let text = decode_text(bytes);
    ensure(!text.contains('\0'), || "it is not a text file, nor .npy, .npz or MATLAB 5 to 7".into())
        .map(|()| text)
}

/// The lines that are neither blank nor comments, with their numbers from 1.
pub(super) fn content_lines<'a>(
    text: &'a str,
    comment_marks: &'a [char],
) -> impl Iterator<Item = (usize, &'a str)> + Clone {
    let has_content = move |line: &str| {
        line.trim_start().chars().next().is_some_and(|c| !comment_marks.contains(&c))
    };
    (1..).zip(text.lines()).filter(move |(_, line)| has_content(line))
}

/// A number, also with a Fortran `D` exponent or a typographic minus. May be NaN or infinite.
pub(super) fn any_number(token: &str) -> Option<f64> {
    token
        .parse()
        .ok()
        .or_else(|| token.replace(['D', 'd'], "e").replace(['−', '–'], "-").parse().ok())
}

/// `token`, shortened for a message.
pub(super) fn quoted(token: &str) -> String {
    let shown: String = token
        .chars()
        .take(40)
        .map(|c| if c.is_control() || is_undecoded(c) { '?' } else { c })
        .collect();
    format!("`{shown}`")
}

/// A finite number on `line`.
pub(super) fn number(token: &str, line: usize) -> Result<f64> {
    match any_number(token) {
        Some(value) if value.is_finite() => Ok(value),
        Some(_) => Err(DataError::at(line, format!("{} is not a finite number", quoted(token)))),
        None if token.contains(',') => Err(DataError::at(
            line,
            format!("{} is not a number; use a decimal point and no separators", quoted(token)),
        )),
        None => Err(DataError::at(line, format!("{} is not a number", quoted(token)))),
    }
}

/// A bound on `line`, which is infinite from 10²⁰ on.
pub(super) fn bound(token: &str, line: usize) -> Result<f64> {
    match any_number(token) {
        Some(value) if value.abs() >= 1e20 => Ok(f64::INFINITY.copysign(value)),
        _ => number(token, line),
    }
}
