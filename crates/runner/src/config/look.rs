//! The keys of a `[[method]]` table that style its curves.

use super::item::Item;
use anyhow::Result;
use monobench_methods::names;

/// Shades that stay apart for colour-blind readers.
const COLOURS: [(&str, u32); 13] = [
    ("black", 0x000000),
    ("grey", 0x808080),
    ("gray", 0x808080),
    ("red", 0xCC3311),
    ("vermilion", 0xD55E00),
    ("orange", 0xE69F00),
    ("yellow", 0xCCBB44),
    ("green", 0x009E73),
    ("cyan", 0x56B4E9),
    ("blue", 0x0072B2),
    ("purple", 0x882E99),
    ("magenta", 0xCC79A7),
    ("brown", 0x8C510A),
];

/// A name, `#RGB` or `#RRGGBB`.
pub(super) fn colour(item: Item) -> Result<u32> {
    let text = item.text()?;
    let digits =
        text.strip_prefix('#').filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()));
    let hexadecimal = digits.and_then(|digits| match digits.len() {
        3 => u32::from_str_radix(
            &digits.chars().flat_map(|digit| [digit; 2]).collect::<String>(),
            16,
        )
        .ok(),
        6 => u32::from_str_radix(digits, 16).ok(),
        _ => None,
    });
    let named = COLOURS.iter().find(|(name, _)| names::same(name, text)).map(|(_, colour)| *colour);
    let choices = COLOURS.iter().map(|(name, _)| *name).chain(["#RRGGBB"]);
    hexadecimal.or(named).ok_or_else(|| item.error(names::unknown("colour", text, choices)))
}
