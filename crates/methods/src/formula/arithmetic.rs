//! The functions of one or two numbers, on scalars and entry by entry.

use crate::kernels::{assign, elementary};

/// Conditions are 1 or 0. Functions of one argument ignore the second.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Arithmetic {
    Copy,
    Negate,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    Sqrt,
    Exp,
    Log,
    Abs,
    Sign,
    Floor,
    Log1p,
    Sin,
    Cos,
    Tanh,
    Atan,
    Min,
    Max,
    Less,
    LessOrEqual,
    Equal,
    Not,
    /// The second where the first holds, and else −0, which changes no number that it is added to.
    Pick,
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
            // It has the sign of the divisor, as in NumPy.
            Self::Remainder => match a % b {
                rest if rest != 0.0 && (rest < 0.0) != (b < 0.0) => rest + b,
                rest => rest + 0.0,
            },
            Self::Power if b == 2.0 => a * a,
            Self::Power => a.powf(b),
            Self::Sqrt => a.sqrt(),
            Self::Exp => a.exp(),
            Self::Log => a.ln(),
            Self::Abs => a.abs(),
            Self::Sign if a == 0.0 => 0.0,
            Self::Sign => a.signum(),
            Self::Floor => a.floor(),
            Self::Log1p => a.ln_1p(),
            Self::Sin => a.sin(),
            Self::Cos => a.cos(),
            Self::Tanh => a.tanh(),
            Self::Atan => a.atan(),
            // A NaN on either side spreads, as in NumPy.
            Self::Min => {
                if (a <= b) | a.is_nan() {
                    a
                } else {
                    b
                }
            }
            Self::Max => {
                if (a >= b) | a.is_nan() {
                    a
                } else {
                    b
                }
            }
            Self::Less => f64::from(a < b),
            Self::LessOrEqual => f64::from(a <= b),
            Self::Equal => f64::from(a == b),
            Self::Not => f64::from(a == 0.0),
            Self::Pick if a == 0.0 => -0.0,
            Self::Pick => b,
        }
    }

    /// As [`Arithmetic::apply_to_entries`], quicker but a few ulps less exact.
    pub fn approximate_entries(self, a: &[f64], b: &[f64], out: &mut [f64]) {
        match self {
            Self::Exp => elementary::exp(a, out),
            Self::Log => elementary::log(a, out),
            Self::Tanh => elementary::tanh(a, out),
            Self::Power => elementary::power(a, b, out),
            _ => self.apply_to_entries(a, b, out),
        }
    }

    /// Sets each entry of `out` to this function of those of `a` and `b`.
    pub fn apply_to_entries(self, a: &[f64], b: &[f64], out: &mut [f64]) {
        // Only those that a CPU has vector instructions for get a loop of their own.
        match self {
            Self::Divide => assign(out, [a, b], |[a, b]| a / b),
            Self::Min => assign(out, [a, b], |[a, b]| Self::Min.apply(a, b)),
            Self::Max => assign(out, [a, b], |[a, b]| Self::Max.apply(a, b)),
            Self::Less => assign(out, [a, b], |[a, b]| Self::Less.apply(a, b)),
            Self::Not => assign(out, [a], |[a]| Self::Not.apply(a, a)),
            Self::Pick => assign(out, [a, b], |[a, b]| Self::Pick.apply(a, b)),
            Self::Sqrt => assign(out, [a], |[a]| a.sqrt()),
            Self::Abs => assign(out, [a], |[a]| a.abs()),
            _ => out
                .iter_mut()
                .zip(a.iter().zip(b))
                .for_each(|(out, (a, b))| *out = self.apply(*a, *b)),
        }
    }
}
