//! Emits instructions, gathering vector arithmetic into as few passes as it can.

use super::code::*;

/// Instructions and registers under construction.
pub(super) struct Emitter {
    pub instructions: Vec<Instruction>,
    pub scalars: Vec<f64>,
    pub slots: usize,
    /// Slots for intermediate results, reused by each statement.
    temporaries: Vec<Slot>,
    temporaries_in_use: usize,
}

impl Combination {
    pub fn of(slot: Slot) -> Self {
        Self { singles: vec![(ONE, slot)], differences: Vec::new() }
    }

    pub fn as_slot(&self) -> Option<Slot> {
        match (&self.singles[..], &self.differences[..]) {
            (&[(ONE, slot)], []) => Some(slot),
            _ => None,
        }
    }

    pub fn as_difference(&self) -> Option<(Slot, Slot)> {
        match (&self.singles[..], &self.differences[..]) {
            (&[(ONE, u), (MINUS_ONE, v)] | &[(MINUS_ONE, v), (ONE, u)], [])
            | ([], &[(ONE, u, v)]) => Some((u, v)),
            _ => None,
        }
    }

    pub fn plus(mut self, other: Self) -> Self {
        match other.as_difference() {
            Some((u, v)) => self.differences.push((ONE, u, v)),
            None => {
                self.singles.extend(other.singles);
                self.differences.extend(other.differences);
            }
        }
        self
    }
}

impl Emitter {
    pub fn new() -> Self {
        let scalars = vec![0.0, f64::NAN, 1.0, -1.0];
        Self {
            instructions: Vec::new(),
            scalars,
            slots: OUTPUT + 1,
            temporaries: Vec::new(),
            temporaries_in_use: 0,
        }
    }

    /// Appends an instruction and returns its position.
    pub fn emit(&mut self, instruction: Instruction) -> usize {
        self.instructions.push(instruction);
        self.instructions.len() - 1
    }

    /// Points the jump at `position` to the next instruction.
    pub fn land(&mut self, position: usize) {
        let here = self.instructions.len();
        if let Instruction::Jump { target } | Instruction::JumpUnless { target, .. } =
            &mut self.instructions[position]
        {
            *target = here;
        }
    }

    pub fn register(&mut self, value: f64) -> Scalar {
        self.scalars.push(value);
        self.scalars.len() - 1
    }

    pub fn slot(&mut self) -> Slot {
        self.slots += 1;
        self.slots - 1
    }

    pub fn temporary(&mut self) -> Slot {
        if self.temporaries_in_use == self.temporaries.len() {
            let slot = self.slot();
            self.temporaries.push(slot);
        }
        self.temporaries_in_use += 1;
        self.temporaries[self.temporaries_in_use - 1]
    }

    pub fn release_temporaries(&mut self) {
        self.temporaries_in_use = 0;
    }

    pub fn arithmetic(&mut self, function: Arithmetic, a: Scalar, b: Scalar) -> Scalar {
        let out = self.register(0.0);
        self.emit(Instruction::Scalar { out, function, a, b });
        out
    }

    pub fn set_scalar(&mut self, out: Scalar, value: Scalar) {
        self.emit(Instruction::Scalar { out, function: Arithmetic::Copy, a: value, b: value });
    }

    fn product(&mut self, a: Scalar, b: Scalar) -> Scalar {
        match (a, b) {
            (ONE, other) | (other, ONE) => other,
            (MINUS_ONE, MINUS_ONE) => ONE,
            _ => self.arithmetic(Arithmetic::Multiply, a, b),
        }
    }

    pub fn scale(&mut self, factor: Scalar, mut terms: Combination) -> Combination {
        if let Some((u, v)) = terms.as_difference() {
            return Combination { singles: Vec::new(), differences: vec![(factor, u, v)] };
        }
        for (coefficient, _) in &mut terms.singles {
            *coefficient = self.product(factor, *coefficient);
        }
        for (coefficient, ..) in &mut terms.differences {
            *coefficient = self.product(factor, *coefficient);
        }
        terms
    }

    /// Computes `terms` into a buffer that only `out` refers to.
    pub fn combine(&mut self, out: Slot, mut terms: Combination) {
        while terms.singles.len() > MAX_SINGLES || terms.differences.len() > MAX_DIFFERENCES {
            let singles = terms.singles.drain(..terms.singles.len().min(MAX_SINGLES)).collect();
            let differences =
                terms.differences.drain(..terms.differences.len().min(MAX_DIFFERENCES)).collect();
            let partial = self.temporary();
            self.emit(Instruction::Combine {
                out: partial,
                terms: Combination { singles, differences }.into(),
            });
            terms.singles.insert(0, (ONE, partial));
        }
        self.emit(Instruction::Combine { out, terms: terms.into() });
    }

    pub fn set_vector(&mut self, out: Slot, terms: Combination) {
        match terms.as_slot() {
            Some(from) => drop(self.emit(Instruction::Share { out, from })),
            None => self.combine(out, terms),
        }
    }

    /// A slot that holds the value of `terms`.
    pub fn materialise(&mut self, terms: Combination) -> Slot {
        terms.as_slot().unwrap_or_else(|| {
            let out = self.temporary();
            self.combine(out, terms);
            out
        })
    }
}
