//! The compiled form of a formula.

use super::arithmetic::Arithmetic;
use super::lines::Lines;
use crate::{ConstantMatrix, Count, Inverse, LinearOperator, Routine};
use std::sync::Arc;

/// The index of a scalar register.
pub(super) type Scalar = usize;
/// The index of a vector variable or temporary.
pub(super) type Slot = usize;

pub(super) const ONE: Scalar = 0;
pub(super) const MINUS_ONE: Scalar = 1;

/// The slots below this are a function's vector arguments, which stay where the caller has them.
pub(super) const ARGUMENTS: Slot = 4;
/// The caller's buffer for a function's value.
pub(super) const RESULT: Slot = ARGUMENTS;

/// The most terms of each kind that one pass over memory takes.
pub(super) const MAX_SINGLES: usize = 4;
pub(super) const MAX_DIFFERENCES: usize = 2;
pub(super) const MAX_PRODUCTS: usize = 4;

/// The passes that all `while` loops together may make in one run of a text, unless it says.
pub(super) const MAX_PASSES: usize = 10_000;

/// Consecutive entries of a slot, so that a slice copies nothing.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct View {
    pub slot: Slot,
    pub start: usize,
    pub len: usize,
}

/// `Σ c·v + Σ c·(u − v) + Σ c·u∘v`. Differences stay whole, as multiplying them out would lose the
/// accuracy of small ones. Products are gone once it is in an instruction.
#[derive(Clone, Default)]
pub(super) struct Combination {
    pub len: usize,
    pub singles: Vec<(Scalar, View)>,
    pub differences: Vec<(Scalar, View, View)>,
    pub products: Vec<(Scalar, View, View)>,
}

#[derive(Clone, Copy)]
pub(super) enum Piece {
    Scalar(Scalar),
    Vector(View),
}

/// A stretch of a joined vector.
pub(super) enum Section {
    Copied(Piece),
    /// This many entries, computed in their place.
    Computed(usize, Operation),
}

impl Section {
    pub fn len(&self) -> usize {
        match *self {
            Self::Copied(Piece::Scalar(_)) => 1,
            Self::Copied(Piece::Vector(View { len, .. })) | Self::Computed(len, _) => len,
        }
    }
}

/// A map of the problem's from vectors to a vector.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Call {
    Operator,
    PrimalOperator,
    DualOperator,
    Couple,
    CoupleTranspose,
    Gradient,
}

/// A map that has a positive scalar and works in place.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Prox {
    Resolvent,
    Primal,
    Dual,
    DualWithOffset,
    DualWithoutOffset,
    Simplex,
    Ball,
}

/// `len` consecutive entries or rows, from one that is chosen at run time.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub first: Scalar,
    pub len: usize,
}

/// A row or a column of a matrix, which is chosen at run time.
#[derive(Clone)]
pub(super) struct Line {
    pub lines: Arc<Lines>,
    pub index: Scalar,
}

pub(super) struct DeclaredCall {
    pub routine: Routine,
    pub vectors: Vec<View>,
    pub scalars: Vec<Scalar>,
}

/// The assignment of a counter.
pub(super) struct Advance {
    pub count: Count,
    pub name: String,
    pub from: Scalar,
    pub to: Scalar,
    pub line: usize,
}

/// How a vector is made.
pub(super) enum Operation {
    Combine(Combination),
    Products(Vec<(Scalar, View, View)>),
    Entrywise(Arithmetic, View, View),
    /// As `Entrywise`, within a few ulps.
    Approximate(Arithmetic, View, View),
    SoftThreshold(View, Scalar),
    Clip(View, Scalar, Scalar),
    Join(Vec<Section>),
    /// The entries from `first` on, `stride` apart.
    Stride {
        vector: View,
        first: usize,
        stride: isize,
    },
    Product {
        matrix: Arc<dyn LinearOperator>,
        is_transposed: bool,
        vector: View,
    },
    Solve(Inverse, View),
    Kron(View, View),
    Part(View, Window),
    Line(Line),
    /// The entry of a line of this length that the scalar names, as a vector of one entry.
    LineEntry(Line, usize, Scalar),
    /// The product of a line and a vector, as a vector of one entry.
    LineDot(Line, View),
    /// As `Product`, with some of the rows.
    BandProduct {
        matrix: Arc<ConstantMatrix>,
        rows: Window,
        is_transposed: bool,
        vector: View,
    },
    Prox(Prox, Scalar, Combination),
    /// `J(step, from + factor·direction)`.
    ForwardBackward {
        step: Scalar,
        from: View,
        factor: Scalar,
        direction: View,
    },
    /// `J(step, from + factor·F(at))`, for a problem that does it in one pass.
    FusedStep {
        step: Scalar,
        from: View,
        factor: Scalar,
        at: View,
    },
    Call(Call, View, View),
    Component(View, Scalar),
    Declared(Box<DeclaredCall>),
    Normal,
    Uniform(Scalar, Scalar),
}

/// How a vector is changed in place.
pub(super) enum Edit {
    /// Sets `window.len` entries, `stride` apart. The value is no part of the vector.
    Store { window: Window, stride: isize, value: Piece },
    /// Adds a multiple of a line.
    AddLine(Scalar, Line),
}

/// How a scalar is made from vectors or by the oracle.
#[derive(Clone, Copy)]
pub(super) enum Reduction {
    Dot(View, View),
    Distance(View, View),
    Sum(View),
    /// The least or the greatest entry.
    Extreme(Arithmetic, View),
    Entry(View, Scalar),
    SmoothValue(View),
    Objective(View),
    Sample,
    Rand,
}

pub(super) enum Instruction {
    Scalar {
        out: Scalar,
        function: Arithmetic,
        a: Scalar,
        b: Scalar,
    },
    /// Reads the first entry of a view.
    Load {
        out: Scalar,
        from: View,
    },
    Reduce {
        out: Scalar,
        reduction: Reduction,
    },
    Write {
        out: Slot,
        operation: Operation,
    },
    Edit {
        out: Slot,
        edit: Edit,
    },
    /// Makes `out` another name for the buffer of `from`, without copying.
    Share {
        out: Slot,
        from: Slot,
    },
    Count(Box<Advance>),
    CountSolve,
    JumpUnless {
        condition: Scalar,
        target: usize,
    },
    Jump {
        target: usize,
    },
    /// A jump back, charged against the limit on passes; `line` is that of the `while`.
    Loop {
        target: usize,
        line: usize,
    },
}

impl Combination {
    pub fn of(view: View) -> Self {
        Self { len: view.len, singles: vec![(ONE, view)], ..Self::default() }
    }

    /// The factor and the vector, if there is one term.
    pub fn as_multiple(&self) -> Option<(Scalar, View)> {
        match (&self.singles[..], &self.differences[..], &self.products[..]) {
            (&[single], [], []) => Some(single),
            _ => None,
        }
    }

    pub fn as_view(&self) -> Option<View> {
        self.as_multiple().filter(|(factor, _)| *factor == ONE).map(|(_, view)| view)
    }

    pub fn as_difference(&self) -> Option<(View, View)> {
        match (&self.singles[..], &self.differences[..], &self.products[..]) {
            (&[(ONE, u), (MINUS_ONE, v)] | &[(MINUS_ONE, v), (ONE, u)], [], [])
            | ([], &[(ONE, u, v)], []) => Some((u, v)),
            _ => None,
        }
    }

    pub fn plus(mut self, other: Self) -> Self {
        match other.as_difference() {
            Some((u, v)) => self.differences.push((ONE, u, v)),
            None => {
                self.singles.extend(other.singles);
                self.differences.extend(other.differences);
                self.products.extend(other.products);
            }
        }
        self
    }

    fn inputs(&self) -> Vec<Piece> {
        let singles = self.singles.iter().flat_map(|&(c, v)| [Piece::Scalar(c), Piece::Vector(v)]);
        singles.chain(pair_inputs(&self.differences)).collect()
    }
}

fn pair_inputs(terms: &[(Scalar, View, View)]) -> Vec<Piece> {
    terms
        .iter()
        .flat_map(|&(c, u, v)| [Piece::Scalar(c), Piece::Vector(u), Piece::Vector(v)])
        .collect()
}

impl Operation {
    pub fn copy(view: View) -> Self {
        Self::Join(vec![Section::Copied(Piece::Vector(view))])
    }

    /// All that the result depends on; `None` if it takes a counted call or a random draw.
    pub fn pure_inputs(&self) -> Option<Vec<Piece>> {
        use Piece::{Scalar, Vector};
        Some(match self {
            Self::Combine(terms) => terms.inputs(),
            Self::Products(terms) => pair_inputs(terms),
            Self::Entrywise(_, a, b) | Self::Approximate(_, a, b) | Self::Kron(a, b) => {
                vec![Vector(*a), Vector(*b)]
            }
            Self::SoftThreshold(v, t) => vec![Vector(*v), Scalar(*t)],
            Self::Clip(v, low, high) => vec![Vector(*v), Scalar(*low), Scalar(*high)],
            Self::Join(sections) => {
                let inputs = |section: &Section| match section {
                    Section::Copied(piece) => Some(vec![*piece]),
                    Section::Computed(_, operation) => operation.pure_inputs(),
                };
                sections.iter().map(inputs).collect::<Option<Vec<_>>>()?.concat()
            }
            Self::Stride { vector, .. } | Self::Product { vector, .. } | Self::Solve(_, vector) => {
                vec![Vector(*vector)]
            }
            Self::Prox(Prox::Simplex | Prox::Ball, size, terms) => {
                [terms.inputs(), vec![Scalar(*size)]].concat()
            }
            _ => return None,
        })
    }
}

impl Reduction {
    /// As [`Operation::pure_inputs`].
    pub fn pure_inputs(self) -> Option<Vec<Piece>> {
        Some(match self {
            Self::Dot(u, v) | Self::Distance(u, v) => vec![Piece::Vector(u), Piece::Vector(v)],
            Self::Sum(v) | Self::Extreme(_, v) => vec![Piece::Vector(v)],
            Self::Entry(v, index) => vec![Piece::Vector(v), Piece::Scalar(index)],
            _ => return None,
        })
    }
}
