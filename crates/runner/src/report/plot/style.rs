//! Colours and dash patterns.

use crate::store::Subject;
use plotters::style::RGBColor;

/// Okabe and Ito's palette, with Tol's indigo for their yellow, which is faint on white.
const COLOURS: [u32; 8] =
    [0xD55E00, 0x0072B2, 0x009E73, 0xE69F00, 0xCC79A7, 0x56B4E9, 0x000000, 0x332288];
/// In tenths of a point.
const DASHES: [&str; 8] =
    ["none", "55 22", "12 16", "60 18 12 18", "28 16", "50 14 10 14 10 14", "90 22", "150 18"];

/// For each round through the colours, so that one colour's first patterns are far apart.
const DASH_SHIFTS: [usize; 8] = [0, 4, 2, 6, 1, 5, 3, 7];

/// The methods that have a style of their own in every sweep. The gap leaves the eighth colour
/// for a variant beside the paper's seven.
const RESERVED: [&str; 23] = [
    "fast-rfb",
    "eg",
    "ogda",
    "frb",
    "rfb",
    "peag",
    "arg",
    "",
    "condat-vu",
    "fbf",
    "pfbf",
    "graal",
    "agraal",
    "feg",
    "app",
    "eag",
    "aeg",
    "apeg",
    "fbf-linesearch",
    "frb-linesearch",
    "apd",
    "fast-ogda",
    "halpern-pd",
];

#[derive(Clone, Copy, PartialEq, Debug)]
pub(in crate::report) struct Style {
    colour: u32,
    pub(super) dashes: &'static str,
}

impl Style {
    pub const REFERENCE: Self = Self { colour: 0x808080, dashes: "5 12" };

    fn numbered(slot: usize) -> Self {
        Self {
            colour: COLOURS[slot % COLOURS.len()],
            dashes: DASHES[(slot + DASH_SHIFTS[slot / COLOURS.len()]) % DASHES.len()],
        }
    }

    pub(super) fn colour(self) -> RGBColor {
        let [_, red, green, blue] = self.colour.to_be_bytes();
        RGBColor(red, green, blue)
    }

    pub(super) fn css(self) -> String {
        format!("#{:06x}", self.colour)
    }
}

/// A style for each method. A built-in one has its own, which goes to the variant with default
/// settings, else to the first. The others take the free styles whose colour is least used.
pub(in crate::report) fn styles(methods: &[Subject]) -> Vec<Style> {
    let mut slots = vec![None; methods.len()];
    let (mut slot_uses, mut colour_uses) =
        ([0usize; COLOURS.len() * DASHES.len()], [0usize; COLOURS.len()]);
    for (slot, name) in RESERVED.iter().enumerate() {
        let variants = methods.iter().enumerate().filter(|(_, method)| method.name == *name);
        if let Some((index, _)) = variants.min_by_key(|(_, method)| !method.is_default) {
            (slots[index], slot_uses[slot]) = (Some(slot), 1);
            colour_uses[slot % COLOURS.len()] += 1;
        }
    }
    let mut take_free = || {
        // Another method's own style is a last resort, as it would look like that method.
        let is_reserved = |slot: usize| RESERVED.get(slot).is_some_and(|name| !name.is_empty());
        let slot = (0..slot_uses.len())
            .min_by_key(|&slot| {
                (slot_uses[slot], colour_uses[slot % COLOURS.len()], is_reserved(slot))
            })
            .unwrap_or(0);
        slot_uses[slot] += 1;
        colour_uses[slot % COLOURS.len()] += 1;
        slot
    };
    slots.into_iter().map(|slot| Style::numbered(slot.unwrap_or_else(&mut take_free))).collect()
}
