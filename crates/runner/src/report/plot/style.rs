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

const SLOTS: usize = COLOURS.len() * DASHES.len();

/// The indices of a style's colour and dashes.
fn parts(slot: usize) -> (usize, usize) {
    (slot % COLOURS.len(), (slot + DASH_SHIFTS[slot / COLOURS.len()]) % DASHES.len())
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub(in crate::report) struct Style {
    colour: u32,
    pub(super) dashes: &'static str,
}

impl Style {
    pub const REFERENCE: Self = Self { colour: 0x808080, dashes: "5 12" };

    pub(super) fn colour(self) -> RGBColor {
        let [_, red, green, blue] = self.colour.to_be_bytes();
        RGBColor(red, green, blue)
    }

    pub(super) fn css(self) -> String {
        format!("#{:06x}", self.colour)
    }
}

/// How often each style, colour and dash pattern has been handed out.
struct Uses {
    slots: [usize; SLOTS],
    colours: [usize; COLOURS.len()],
    dashes: [usize; DASHES.len()],
}

impl Uses {
    fn take(&mut self, slot: usize) -> Style {
        let (colour, dashes) = parts(slot);
        self.slots[slot] += 1;
        self.colours[colour] += 1;
        self.dashes[dashes] += 1;
        Style { colour: COLOURS[colour], dashes: DASHES[dashes] }
    }

    fn take_least_used(&mut self) -> Style {
        let cost = |&slot: &usize| {
            // Another method's own style comes last, as it would look like that method.
            let is_reserved = RESERVED.get(slot).is_some_and(|name| !name.is_empty());
            let (colour, dashes) = parts(slot);
            (self.slots[slot], is_reserved, self.colours[colour], self.dashes[dashes])
        };
        self.take((0..SLOTS).min_by_key(cost).unwrap_or(0))
    }
}

/// A style for each method. A built-in one has its own, which goes to the variant with default
/// settings, else to the first. The others take the least-used colours and dashes.
pub(in crate::report) fn styles(methods: &[Subject]) -> Vec<Style> {
    let mut own = vec![None; methods.len()];
    let mut uses =
        Uses { slots: [0; SLOTS], colours: Default::default(), dashes: Default::default() };
    for (slot, name) in RESERVED.iter().enumerate() {
        let variants = methods.iter().enumerate().filter(|(_, method)| method.name == *name);
        if let Some((index, _)) = variants.min_by_key(|(_, method)| !method.is_default) {
            own[index] = Some(uses.take(slot));
        }
    }
    own.into_iter().map(|style| style.unwrap_or_else(|| uses.take_least_used())).collect()
}
