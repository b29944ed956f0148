//! What figures of paths, images and solutions need of a run. Its size does not depend on the budget.

use super::real::Real;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

/// What the figures of a sweep ask for.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Wishes {
    /// Pairs of coordinates.
    pub paths: BTreeSet<[usize; 2]>,
    /// `None` is the problem's own shape.
    pub images: BTreeSet<Option<[usize; 2]>>,
    /// The limits of the paths that state some.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub windows: Vec<Limits>,
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub plots: BTreeSet<PlotWish>,
}

/// The vectors of the problem's that a plot of `x` names.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct PlotWish {
    /// What goes across; `None` is the index.
    pub against: Option<String>,
    pub beside: Vec<String>,
}

/// A run's last `x` as a line, in original units. A long one keeps its extremes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Plot {
    pub wish: PlotWish,
    pub x: Vec<[Real; 2]>,
    /// Empty unless one is known.
    pub solution: Vec<[Real; 2]>,
    /// In the order of the wish.
    pub beside: Vec<Vec<[Real; 2]>>,
    pub is_thinned: bool,
}

/// Those across and those up, as far as they are given.
pub(crate) type Limits = [Option<(f64, f64)>; 2];

/// Two entries of the iterates, in original units.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Trail {
    pub coordinates: [usize; 2],
    /// From the start on, without those that a drawing would not show.
    pub points: Vec<[f64; 2]>,
    /// Whether the last point follows a gap, as there was no room for more.
    pub is_cut: bool,
    pub solution: Option<[f64; 2]>,
}

/// The surroundings of a path, where `z` has two entries.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Plane {
    /// The lower left corner and the width of a rectangle, which is a square unless it has a height.
    pub corner: [f64; 2],
    pub side: f64,
    pub height: Option<f64>,
    /// The direction of `−F` at the centre of each cell of a grid on that rectangle, row by row.
    pub angles: Vec<Option<f32>>,
    /// Of the set, if that is bounded.
    pub outline: Vec<[f64; 2]>,
}

impl Plane {
    pub const CELLS: usize = 24;

    pub fn sides(&self) -> [f64; 2] {
        [self.side, self.height.unwrap_or(self.side)]
    }

    pub fn centre_of(&self, cell: usize) -> [f64; 2] {
        let place = [cell % Self::CELLS, cell / Self::CELLS];
        [0, 1].map(|axis| {
            self.corner[axis] + (place[axis] as f64 + 0.5) / Self::CELLS as f64 * self.sides()[axis]
        })
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Picture {
    /// The wish that it is for.
    pub wish: Option<[usize; 2]>,
    /// Of the problem's data; `None` for the run's last `x`.
    pub name: Option<String>,
    pub columns: usize,
    /// Row by row; `None` where the value is not finite.
    pub pixels: Vec<Option<f32>>,
    /// The side of the squares that were averaged into one pixel.
    pub reduction: usize,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Scenes {
    pub trails: Vec<Trail>,
    pub plane: Option<Plane>,
    pub pictures: Vec<Picture>,
    /// The field within each of the [`Wishes::windows`].
    #[serde(default)]
    pub windows: Vec<(Limits, Plane)>,
    #[serde(default)]
    pub plots: Vec<Plot>,
}
