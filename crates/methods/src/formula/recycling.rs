//! Frees a formula's intermediate vectors after their last use, so that the next result goes to memory
//! that is still in the cache.

use super::code::{Instruction, Piece, Slot, View};
use super::memory::Memory;

/// Shorter vectors stay in the cache anyway.
const LEAST_LEN: usize = 1000;

/// `None` unless `instruction` only computes a value from others.
fn vectors_read(instruction: &Instruction) -> Option<Vec<View>> {
    let pieces = match instruction {
        Instruction::Scalar { .. } => Vec::new(),
        Instruction::Load { from, .. } => vec![Piece::Vector(*from)],
        Instruction::Reduce { reduction, .. } => reduction.pure_inputs()?,
        Instruction::Write { operation, .. } => operation.pure_inputs()?,
        _ => return None,
    };
    let view = |piece| if let Piece::Vector(view) = piece { Some(view) } else { None };
    Some(pieces.into_iter().filter_map(view).collect())
}

/// For `instructions` that keep nothing from one call to the next. A slot that is not read again
/// becomes a name for the result that was made from it, which frees its buffer.
pub(super) fn recycled(instructions: Vec<Instruction>, memory: &Memory) -> Vec<Instruction> {
    let Some(reads) = instructions.iter().map(vectors_read).collect::<Option<Vec<_>>>() else {
        return instructions;
    };
    let mut written = Vec::<Slot>::new();
    let mut recycled = Vec::new();
    for (position, instruction) in instructions.into_iter().enumerate() {
        let result =
            if let Instruction::Write { out, .. } = instruction { Some(out) } else { None };
        recycled.push(instruction);
        let Some(result) = result else { continue };
        for &View { slot, len, .. } in &reads[position] {
            let is_read_later =
                reads[position + 1..].iter().flatten().any(|view| view.slot == slot);
            let is_spent = written.contains(&slot) && slot != result && !is_read_later;
            let has_this_len = |slot| memory.is_whole(View { slot, start: 0, len });
            if is_spent && len >= LEAST_LEN && has_this_len(slot) && has_this_len(result) {
                recycled.push(Instruction::Share { out: slot, from: result });
            }
        }
        written.push(result);
    }
    recycled
}
