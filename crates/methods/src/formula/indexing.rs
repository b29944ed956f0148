//! Compiles subscripts and lists, as NumPy has them.

use super::code::*;
use super::compiler::{Checked, Compiler, Typed};
use super::machine::place_of;
use super::matrices::located;
use super::matrix::ConstantMatrix;
use super::syntax::{Expr, Node, Subscript, mistake};

/// `count` indices from `first` on, `stride` apart.
#[derive(Clone, Copy)]
struct Selection {
    first: usize,
    stride: isize,
    count: usize,
}

impl Selection {
    fn indices(self) -> Vec<usize> {
        (0..self.count as isize).map(|i| self.first.wrapping_add_signed(i * self.stride)).collect()
    }
}

impl<'a> Compiler<'a, '_, '_> {
    fn place(&self, at: usize, index: f64, len: usize) -> Checked<usize> {
        match place_of(index, len) {
            Some(place) => Ok(place),
            None if self.is_checking() => Ok(0),
            None => mistake(
                at,
                format!("there is no entry {index} among {len}; indices are whole numbers from 0"),
            ),
        }
    }

    fn select(&mut self, at: usize, subscript: &Subscript<'a>, len: usize) -> Checked<Selection> {
        let parts = match subscript {
            Subscript::Slice(parts) => parts,
            Subscript::One(index) => {
                let place = self.whole_number(index, "an index of a matrix")?;
                return Ok(Selection {
                    first: self.place(index.at, place, len)?,
                    stride: 1,
                    count: 1,
                });
            }
        };
        let [start, end, stride] = parts.each_ref().map(|part| {
            part.as_ref().map(|part| self.whole_number(part, "a slice's bound")).transpose()
        });
        let (start, end, stride, len) = (start?, end?, stride?.unwrap_or(1.0), len as f64);
        if self.is_checking() {
            return Ok(Selection { first: 0, stride: 1, count: 0 });
        }
        if stride == 0.0 {
            return mistake(at, "a slice's stride cannot be 0");
        }
        // Python's rules: a negative bound counts from the end, and one outside is moved in.
        let (least, most) = if stride > 0.0 { (0.0, len) } else { (-1.0, len - 1.0) };
        let bound = |index: f64| (if index < 0.0 { index + len } else { index }).clamp(least, most);
        let (from, to) = if stride > 0.0 { (least, most) } else { (most, least) };
        let (first, end) = (start.map_or(from, bound), end.map_or(to, bound));
        let count = ((end - first) / stride).ceil().max(0.0) as usize;
        Ok(Selection { first: first as usize, stride: stride as isize, count })
    }

    pub fn index(
        &mut self,
        at: usize,
        value: Typed,
        subscripts: &[Subscript<'a>],
    ) -> Checked<Typed> {
        match (value, subscripts) {
            (Typed::Vector(terms), [Subscript::One(index)]) => {
                let (view, register) =
                    (self.out.materialise(terms), self.scalar(index, "an index")?);
                Ok(Typed::Scalar(match self.out.value(register) {
                    Some(known) => {
                        let start = view.start + self.place(index.at, known, view.len)?;
                        self.out.load(View { start, len: 1, ..view })
                    }
                    None => self.out.reduce(Reduction::Entry(view, register)),
                }))
            }
            (Typed::Vector(terms), [slice]) => {
                let vector = self.out.materialise(terms);
                Ok(match self.select(at, slice, vector.len)? {
                    Selection { first, stride: 1, count } => {
                        View { start: vector.start + first, len: count, ..vector }
                    }
                    Selection { first, stride, count } => {
                        self.out.write(count, Operation::Stride { vector, first, stride })
                    }
                }
                .into())
            }
            (Typed::Matrix(sum), [of_rows, rest @ ..]) if rest.len() <= 1 => {
                let (matrix, all) =
                    (self.known_matrix(at, &sum)?, Subscript::Slice(Box::default()));
                let of_columns = rest.first().unwrap_or(&all);
                let rows = self.select(at, of_rows, matrix.rows)?.indices();
                let columns = self.select(at, of_columns, matrix.columns)?.indices();
                let part = if self.is_checking() {
                    ConstantMatrix::default()
                } else {
                    matrix.select(&rows, &columns)
                };
                Ok(match (of_rows, of_columns) {
                    (Subscript::One(_), Subscript::One(_)) => Typed::Scalar(
                        self.out
                            .register(part.entries().first().map_or(0.0, |entry| entry.2), true),
                    ),
                    (Subscript::One(_), _) => {
                        self.out.tabulate(part.columns, |j| part.get(0, j)).into()
                    }
                    (_, Subscript::One(_)) => {
                        self.out.tabulate(part.rows, |i| part.get(i, 0)).into()
                    }
                    _ => part.into(),
                })
            }
            (other, _) => mistake(
                at,
                format!("{} cannot take {} indices", self.describe(&other), subscripts.len()),
            ),
        }
    }

    fn join(&mut self, at: usize, elements: &[Expr<'a>]) -> Checked<View> {
        let (mut pieces, mut len) = (Vec::new(), 0);
        for element in elements {
            let (piece, more) = match self.expression(element)? {
                Typed::Scalar(register) => (Piece::Scalar(register), 1),
                Typed::Vector(terms) => {
                    (Piece::Vector(self.out.materialise(terms.clone())), terms.len)
                }
                other => {
                    return mistake(
                        element.at,
                        format!("a list joins scalars and vectors, not {}", self.describe(&other)),
                    );
                }
            };
            pieces.push(piece);
            len += more;
        }
        let len = if self.is_checking() { 0 } else { self.check_len(at, len)? };
        Ok(self.out.write(len, Operation::Join(pieces)))
    }

    /// `[a, u, v]` joins, and a list of lists is a matrix.
    pub fn list(&mut self, at: usize, elements: &[Expr<'a>]) -> Checked<Typed> {
        if elements.is_empty()
            || !elements.iter().all(|element| matches!(element.node, Node::List(_)))
        {
            return Ok(self.join(at, elements)?.into());
        }
        let mut rows = Vec::<Vec<f64>>::new();
        for element in elements {
            let row = self.vector(element, "a row of a matrix")?;
            let row = self.known_vector(element.at, row)?;
            if let Some(first) = rows.first().filter(|first| first.len() != row.len()) {
                return mistake(
                    element.at,
                    format!("this row has {} entries but the first has {}", row.len(), first.len()),
                );
            }
            rows.push(row);
        }
        let shape = if self.is_checking() { (0, 0) } else { (rows.len(), rows[0].len()) };
        Ok(located(at, ConstantMatrix::from_fn(shape.0, shape.1, |i, j| rows[i][j]))?.into())
    }
}
