//! The compiled form of a formula.

/// The index of a scalar register.
pub(super) type Scalar = usize;
/// The index of a vector variable or temporary.
pub(super) type Slot = usize;

pub(super) const ITERATION: Scalar = 0;
pub(super) const LIPSCHITZ: Scalar = 1;
pub(super) const ONE: Scalar = 2;
pub(super) const MINUS_ONE: Scalar = 3;
/// Parameters follow in order from here.
pub(super) const FIRST_PARAM: Scalar = 4;

pub(super) const START: Slot = 0;
pub(super) const ITERATE: Slot = 1;
pub(super) const OUTPUT: Slot = 2;

/// The most terms of each kind that one pass over memory takes.
pub(super) const MAX_SINGLES: usize = 4;
pub(super) const MAX_DIFFERENCES: usize = 2;

/// `Σ c·v + Σ c·(u − v)`. Differences stay whole, as multiplying them out would lose the
/// accuracy of small ones.
#[derive(Clone, Default)]
pub(super) struct Combination {
    pub singles: Vec<(Scalar, Slot)>,
    pub differences: Vec<(Scalar, Slot, Slot)>,
}

/// Conditions are 1 or 0. Functions of one argument ignore the second.
#[derive(Clone, Copy)]
pub(super) enum Arithmetic {
    Copy,
    Negate,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Sqrt,
    Exp,
    Log,
    Abs,
    Min,
    Max,
    Less,
    LessOrEqual,
    Equal,
    Not,
}

impl Arithmetic {
    #[inline(always)]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Copy => a,
            Self::Negate => -a,
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Power if b == 2.0 => a * a,
            Self::Power => a.powf(b),
            Self::Sqrt => a.sqrt(),
            Self::Exp => a.exp(),
            Self::Log => a.ln(),
            Self::Abs => a.abs(),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Less => f64::from(a < b),
            Self::LessOrEqual => f64::from(a <= b),
            Self::Equal => f64::from(a == b),
            Self::Not => f64::from(a == 0.0),
        }
    }
}

pub(super) enum Instruction {
    Scalar {
        out: Scalar,
        function: Arithmetic,
        a: Scalar,
        b: Scalar,
    },
    Dot {
        out: Scalar,
        u: Slot,
        v: Slot,
    },
    Distance {
        out: Scalar,
        u: Slot,
        v: Slot,
    },
    /// Makes `out` another name for the buffer of `from`, without copying.
    Share {
        out: Slot,
        from: Slot,
    },
    Combine {
        out: Slot,
        terms: Box<Combination>,
    },
    Operator {
        out: Slot,
        point: Slot,
    },
    /// Applies `J` in place to a slot that a `Combine` has just filled.
    Resolvent {
        slot: Slot,
        step: Scalar,
    },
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

pub(super) struct Code {
    pub init: Vec<Instruction>,
    pub update: Vec<Instruction>,
    /// The registers' first values, constants included.
    pub scalars: Vec<f64>,
    pub slots: usize,
    /// The slot that is measured.
    pub output: Slot,
    pub reads_lipschitz: bool,
    pub calls_resolvent: bool,
}
