//! Runs compiled formulas on preallocated buffers.

use super::code::*;
use crate::kernels::{assign, distance, dot, from_fn};
use crate::{Oracle, Setup, Solver, Vector};

use std::sync::Arc;

/// The passes that all `while` loops together may make in one iteration.
const MAX_PASSES: usize = 10_000;

/// Slots refer to buffers, and several may share one: `z_old = z` moves no data. A result always
/// goes to a buffer that no slot refers to.
#[derive(Clone)]
pub(super) struct Machine {
    code: Arc<Code>,
    state: State,
}

#[derive(Clone)]
struct State {
    scalars: Vec<f64>,
    buffers: Vec<Vector>,
    buffer_of: Vec<usize>,
    references: Vec<usize>,
    /// A stack of unused buffers, so that the one freed last, still in cache, is used next.
    free: Vec<usize>,
    free_count: usize,
}

impl Machine {
    pub fn start(code: Arc<Code>, params: &[f64], setup: &mut Setup) -> Self {
        let mut scalars = code.scalars.clone();
        scalars[LIPSCHITZ] = setup.lipschitz().unwrap_or(f64::NAN);
        scalars[FIRST_PARAM..][..params.len()].copy_from_slice(params);
        let mut state = State {
            scalars,
            buffers: std::iter::once(setup.at_start())
                .chain((0..code.slots).map(|_| setup.zeros()))
                .collect(),
            buffer_of: vec![0; code.slots],
            references: std::iter::once(code.slots).chain((0..code.slots).map(|_| 0)).collect(),
            free: (1..=code.slots).chain([0]).collect(),
            free_count: code.slots,
        };
        state.run(&code.init, "init", setup.oracle);
        Self { code, state }
    }
}

impl Solver for Machine {
    fn step(&mut self, oracle: &mut Oracle) {
        self.state.run(&self.code.update, "update", oracle);
        self.state.scalars[ITERATION] += 1.0;
    }

    fn point(&self) -> &[f64] {
        self.state.vector(self.code.output)
    }
}

/// One pass for `$singles` plain terms and the given number of differences.
macro_rules! fused {
    ($state:ident, $terms:ident, $out:ident; $(($singles:literal, $differences:literal))*) => {
        match ($terms.singles.len(), $terms.differences.len()) {
            $(($singles, $differences) => {
                $state.combine::<$singles, $differences, { $singles + 2 * $differences }>($terms, $out)
            })*
            _ => unreachable!("the compiler splits longer combinations"),
        }
    };
}

impl State {
    #[inline]
    fn vector(&self, slot: Slot) -> &[f64] {
        &self.buffers[self.buffer_of[slot]]
    }

    #[inline]
    fn bind(&mut self, slot: Slot, buffer: usize) {
        self.references[buffer] += 1;
        let old = std::mem::replace(&mut self.buffer_of[slot], buffer);
        self.references[old] -= 1;
        if self.references[old] == 0 {
            self.free[self.free_count] = old;
            self.free_count += 1;
        }
    }

    #[inline(always)]
    fn write(&mut self, slot: Slot, fill: impl FnOnce(&Self, &mut [f64])) {
        self.free_count -= 1;
        let buffer = self.free[self.free_count];
        let mut out = std::mem::take(&mut self.buffers[buffer]);
        fill(self, &mut out);
        self.buffers[buffer] = out;
        self.bind(slot, buffer);
    }

    fn combine<const S: usize, const D: usize, const N: usize>(
        &self,
        terms: &Combination,
        out: &mut [f64],
    ) {
        let single: [f64; S] = from_fn(|i| self.scalars[terms.singles[i].0]);
        let difference: [f64; D] = from_fn(|i| self.scalars[terms.differences[i].0]);
        let inputs: [&[f64]; N] = from_fn(
            #[inline(always)]
            |i| match i.checked_sub(S) {
                None => self.vector(terms.singles[i].1),
                Some(j) if j % 2 == 0 => self.vector(terms.differences[j / 2].1),
                Some(j) => self.vector(terms.differences[j / 2].2),
            },
        );
        assign(out, inputs, move |entries| {
            // Adding to -0.0 changes no number, so the compiler drops the first addition.
            let mut total = -0.0;
            for i in 0..S {
                total += single[i] * entries[i];
            }
            for i in 0..D {
                total += difference[i] * (entries[S + 2 * i] - entries[S + 2 * i + 1]);
            }
            total
        });
    }

    fn run(&mut self, instructions: &[Instruction], part: &str, oracle: &mut Oracle) {
        let (mut position, mut passes) = (0, 0);
        while let Some(instruction) = instructions.get(position) {
            position += 1;
            match *instruction {
                Instruction::Scalar { out, function, a, b } => {
                    self.scalars[out] = function.apply(self.scalars[a], self.scalars[b])
                }
                Instruction::Dot { out, u, v } => {
                    self.scalars[out] = dot(self.vector(u), self.vector(v))
                }
                Instruction::Distance { out, u, v } => {
                    self.scalars[out] = distance(self.vector(u), self.vector(v))
                }
                Instruction::Share { out, from } => self.bind(out, self.buffer_of[from]),
                Instruction::Combine { out, ref terms } => self.write(out, |state, out| {
                    fused!(state, terms, out;
                               (1, 0) (2, 0) (3, 0) (4, 0)
                        (0, 1) (1, 1) (2, 1) (3, 1) (4, 1)
                        (0, 2) (1, 2) (2, 2) (3, 2) (4, 2))
                }),
                Instruction::Operator { out, point } => {
                    self.write(out, |state, out| oracle.operator(state.vector(point), out))
                }
                Instruction::Resolvent { slot, step } => {
                    let step = self.scalars[step];
                    if step <= 0.0 {
                        return oracle.fail(format!(
                            "`{part}` called J with the step {step}, which must be positive"
                        ));
                    }
                    oracle.resolvent(step, &mut self.buffers[self.buffer_of[slot]]);
                }
                Instruction::JumpUnless { condition, target } if self.scalars[condition] == 0.0 => {
                    position = target
                }
                Instruction::JumpUnless { .. } => {}
                Instruction::Jump { target } => position = target,
                Instruction::Loop { target, line } => {
                    (position, passes) = (target, passes + 1);
                    if passes > MAX_PASSES {
                        return oracle.fail(format!("the `while` on line {line} of `{part}` did not end within {MAX_PASSES} passes"));
                    }
                }
            }
        }
    }
}
