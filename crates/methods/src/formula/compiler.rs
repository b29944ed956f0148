//! The compiler's state: the types of values, and the names that a text can use.

use super::code::*;
use super::delicate::Delicate;
use super::emitter::{Emitter, Mode};
use super::matrix::{Algebra, Constant, ConstantMatrix, Inverse, MAX_LEN, fits_in_memory};
use super::syntax::{Mistake, mistake};
use crate::{FnProblem, Oracle, Problem, Random};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, LazyLock};

pub(super) type Checked<T> = Result<T, Mistake>;

/// A factor in a product of matrices.
#[derive(Clone)]
pub(super) struct Link {
    pub matrix: Arc<ConstantMatrix>,
    /// The rows that are used, if they are chosen at run time.
    pub rows: Option<Window>,
    pub is_transposed: bool,
}

pub(super) type Chain = Vec<Link>;

/// `Σ c·(A B ⋯)`. It is multiplied out only if it must be, so `γ*A.T @ A @ v` is two products with
/// vectors, and `γ` may vary.
#[derive(Clone)]
pub(super) struct MatrixSum {
    pub shape: (usize, usize),
    pub terms: Vec<(Scalar, Chain)>,
}

impl From<Arc<ConstantMatrix>> for MatrixSum {
    fn from(matrix: Arc<ConstantMatrix>) -> Self {
        Self {
            shape: matrix.shape(),
            terms: vec![(ONE, vec![Link { matrix, rows: None, is_transposed: false }])],
        }
    }
}

#[derive(Clone)]
pub(super) enum Typed {
    Scalar(Scalar),
    Vector(Combination),
    Matrix(MatrixSum),
    Condition(Scalar),
}

impl From<View> for Typed {
    fn from(view: View) -> Self {
        Self::Vector(Combination::of(view))
    }
}

impl From<ConstantMatrix> for Typed {
    fn from(matrix: ConstantMatrix) -> Self {
        Self::Matrix(Arc::new(matrix).into())
    }
}

#[derive(Clone)]
pub(super) enum Variable {
    Scalar(Scalar),
    Vector(View),
    Matrix(Arc<ConstantMatrix>),
}

impl Variable {
    pub fn piece(&self) -> Option<Piece> {
        match *self {
            Self::Scalar(register) => Some(Piece::Scalar(register)),
            Self::Vector(view) => Some(Piece::Vector(view)),
            Self::Matrix(_) => None,
        }
    }
}

impl From<Variable> for Typed {
    fn from(variable: Variable) -> Self {
        match variable {
            Variable::Scalar(register) => Self::Scalar(register),
            Variable::Vector(view) => view.into(),
            Variable::Matrix(matrix) => Self::Matrix(matrix.into()),
        }
    }
}

/// What a text is for, which decides what it may call.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// It calls the problem, and may draw.
    Method,
    /// It calls the problem, and draws nothing.
    Metric,
    /// It is run once, and may draw.
    Data,
    /// It is part of a problem.
    Function,
}

/// An oracle for texts that call no problem.
pub(super) fn idle_oracle(random: Random) -> Oracle<'static> {
    static NOTHING: LazyLock<Box<dyn Problem>> =
        LazyLock::new(|| Box::new(FnProblem::new(0, |_, _| {}, |_, _| {})));
    Oracle::new(&**NOTHING).with_random(random)
}

/// The jump of a `break`, unless it has run at once, and the variables that are set there.
type Exit<'a> = (Option<usize>, BTreeSet<&'a str>);

pub(super) struct Compiler<'a, 'o, 'p> {
    pub out: Emitter<'o, 'p>,
    pub role: Role,
    pub algebra: Option<Algebra>,
    /// The text being compiled, for line numbers.
    pub text: &'a str,
    /// Named constants, which become variables when they are first used.
    pub constants: Option<&'a BTreeMap<String, Constant>>,
    pub variables: BTreeMap<&'a str, Variable>,
    /// The variables that hold a constant at this place, though they may change later.
    pub settled: BTreeMap<&'a str, Variable>,
    /// The variables that have a value on every path to this place.
    pub set: BTreeSet<&'a str>,
    /// Every name that some statement assigns, for telling "not yet" from "never".
    pub assigned: BTreeSet<&'a str>,
    /// For each enclosing `while`, its `break`s.
    pub breaks: Vec<Vec<Exit<'a>>>,
    /// The passes of the loops that have run at once.
    pub passes: usize,
    /// The variables that are counters.
    pub counters: &'a [String],
    /// Whether this is `init`, where matrices can be assigned.
    pub is_init: bool,
    /// Set where a method never calls `∇h`, to the curvature of an `h` that `prox_f` then covers.
    pub folded_curvature: Option<f64>,
    pub delicate: Delicate<'a>,
    /// Those whose factorisation has been charged to the oracle.
    pub inverses: Vec<Inverse>,
}

impl<'a, 'o, 'p> Compiler<'a, 'o, 'p> {
    pub fn new(
        role: Role,
        mode: Mode,
        algebra: Option<Algebra>,
        oracle: &'o mut Oracle<'p>,
    ) -> Self {
        Self {
            out: Emitter::new(mode, oracle),
            role,
            algebra,
            text: "",
            constants: None,
            variables: BTreeMap::new(),
            settled: BTreeMap::new(),
            set: BTreeSet::new(),
            assigned: BTreeSet::new(),
            breaks: Vec::new(),
            passes: 0,
            counters: &[],
            is_init: true,
            folded_curvature: None,
            delicate: Delicate::default(),
            inverses: Vec::new(),
        }
    }

    pub fn is_checking(&self) -> bool {
        self.out.mode == Mode::Check
    }

    pub fn declare(&mut self, name: &'a str, variable: Variable) {
        self.variables.insert(name, variable);
        self.set.insert(name);
    }

    /// A variable of its own that holds `constant`.
    pub fn hold(&mut self, constant: &Constant) -> Variable {
        match constant {
            Constant::Scalar(value) => Variable::Scalar(self.out.register(*value, true)),
            Constant::Vector(entries) => {
                let view = self.out.slot(entries.len(), true);
                self.out.memory.write(view.slot, |_, out| out.copy_from_slice(entries));
                Variable::Vector(view)
            }
            Constant::Matrix(matrix) => Variable::Matrix(matrix.clone()),
        }
    }

    /// Makes a variable of the named constant, if there is one and the name is free.
    pub fn import(&mut self, name: &'a str) {
        let constant = self.constants.and_then(|constants| constants.get(name));
        if let Some(constant) = constant.filter(|_| !self.set.contains(name)) {
            let variable = self.variables.get(name).cloned().unwrap_or_else(|| self.hold(constant));
            self.declare(name, variable);
        }
    }

    /// The present value of `variable`.
    pub fn export(&self, variable: &Variable) -> Constant {
        match variable {
            Variable::Scalar(register) => Constant::Scalar(self.out.memory.scalars[*register]),
            Variable::Vector(view) => Constant::Vector(self.out.memory.vector(*view).into()),
            Variable::Matrix(matrix) => Constant::Matrix(matrix.clone()),
        }
    }

    /// Such as "a vector of length 3".
    pub fn describe(&self, value: &Typed) -> String {
        match value {
            Typed::Scalar(_) => "a scalar".into(),
            Typed::Condition(_) => "a comparison".into(),
            Typed::Vector(_) if self.is_checking() => "a vector".into(),
            Typed::Matrix(_) if self.is_checking() => "a matrix".into(),
            Typed::Vector(terms) => format!("a vector of length {}", terms.len),
            Typed::Matrix(MatrixSum { shape: (rows, columns), .. }) => {
                format!("a {rows} × {columns} matrix")
            }
        }
    }

    /// Fails with the shapes of both operands, unless they `fit` or no lengths are known.
    pub fn require_fit(&self, at: usize, fit: bool, left: &Typed, right: &Typed) -> Checked<()> {
        if fit || self.is_checking() {
            return Ok(());
        }
        mistake(
            at,
            format!("the shapes do not fit: {} and {}", self.describe(left), self.describe(right)),
        )
    }

    pub fn check_len(&self, at: usize, len: usize) -> Checked<usize> {
        if len > MAX_LEN {
            return mistake(
                at,
                format!("a vector of length {len} is beyond the limit of {MAX_LEN}"),
            );
        }
        // Itself, a spare, and as much again for what is computed from it.
        if !fits_in_memory(len, 32) {
            return mistake(at, format!("a vector of length {len} is beyond the limit of memory"));
        }
        Ok(len)
    }

    /// The value of a scalar that must be known before the run; 0 while only checking.
    pub fn known_scalar(&self, at: usize, register: Scalar, what: &str) -> Checked<f64> {
        match self.out.value(register) {
            None if self.is_checking() => Ok(0.0),
            None => mistake(
                at,
                format!("{what} must be the same in every iteration; compute it in `init`"),
            ),
            Some(value) => Ok(value),
        }
    }

    /// As [`Compiler::known_scalar`], for a vector.
    pub fn known_vector(&mut self, at: usize, terms: Combination) -> Checked<Vec<f64>> {
        let view = self.out.materialise(terms);
        match self.out.entries(view) {
            None if self.is_checking() => Ok(Vec::new()),
            None => mistake(at, "a matrix must be the same in every iteration; build it in `init`"),
            Some(entries) => Ok(entries.to_vec()),
        }
    }

    /// Stops at the first fault of an instruction that ran at once.
    pub fn check_fault(&mut self) -> Checked<()> {
        self.out.fault.take().map_or(Ok(()), |fault| Err(Mistake::Fault(fault.into())))
    }
}
