//! An `operator` whose variable has two blocks, as that of a general game has.

use super::values::{Values, about};
use crate::convex::{Convex, Zero};
use crate::error::Result;
use monobench_methods::kernels::with_scratch;
use monobench_methods::{BlockConstants, Halt, Problem, Saddle};
use std::ops::Range;
use std::sync::Arc;

/// `f(x) + g(y)`.
struct Blocks {
    primal_dim: usize,
    f: Arc<dyn Convex>,
    g: Arc<dyn Convex>,
}

impl Convex for Blocks {
    fn prox(&self, step: f64, z: &mut [f64]) {
        let (x, y) = z.split_at_mut(self.primal_dim);
        self.f.prox(step, x);
        self.g.prox(step, y);
    }

    fn value(&self, z: &[f64]) -> f64 {
        self.f.value(&z[..self.primal_dim]) + self.g.value(&z[self.primal_dim..])
    }

    fn conjugate_value(&self, v: &[f64]) -> f64 {
        self.f.conjugate_value(&v[..self.primal_dim])
            + self.g.conjugate_value(&v[self.primal_dim..])
    }
}

impl Values<'_, '_> {
    /// What `prox_f` and `prox_g` say of `z`, unless both are left out.
    pub(super) fn blocks(&self, dim: usize, primal_dim: usize) -> Result<Option<Arc<dyn Convex>>> {
        let parts =
            [self.prox("prox_f", "x", primal_dim)?, self.prox("prox_g", "y", dim - primal_dim)?];
        if parts.iter().all(Option::is_none) {
            return Ok(None);
        }
        let [f, g] = parts.map(|part| part.unwrap_or(Arc::new(Zero)));
        Ok(Some(Arc::new(Blocks { primal_dim, f, g })))
    }

    pub(super) fn primal_dim(&mut self, dim: usize) -> Result<Option<usize>> {
        match self.length("primal_dim", 1.0)? {
            Some(primal_dim) if primal_dim >= dim => Err(about(
                "primal_dim",
                format_args!("must be below `dim`, which is the length of all of z, {dim}"),
            )),
            fitting => Ok(fitting),
        }
    }

    /// Whether the resolvent of `form` acts on `x` and on `y` apart.
    pub(super) fn is_separable(&self, form: &dyn Problem, primal_dim: usize) -> bool {
        let simplices = form.structure().simplices;
        let mut ends = simplices.iter().scan(0, |end, (len, _)| {
            *end += len;
            Some(*end)
        });
        let is_ball = self.recipe.settings.text("constraint") == Some("ball");
        !self.has("resolvent")
            && !is_ball
            && (simplices.is_empty() || ends.any(|end| end == primal_dim))
    }
}

/// A block of `F` or of `J` is taken from the whole.
pub(super) struct Game {
    pub form: Arc<dyn Problem>,
    pub primal_dim: usize,
    pub lipschitz: Option<f64>,
    pub is_separable: bool,
}

impl Game {
    fn block_of_operator(&self, x: &[f64], y: &[f64], start: usize, out: &mut [f64]) {
        let dim = self.form.dim();
        with_scratch(2 * dim, |space| {
            let (z, value) = space.split_at_mut(dim);
            z[..x.len()].copy_from_slice(x);
            z[x.len()..].copy_from_slice(y);
            self.form.operator(z, value);
            out.copy_from_slice(&value[start..][..out.len()]);
        });
    }

    /// The closed forms are sums over the entries. Those of the other block add nothing where they
    /// are `J(0)` and `F` vanishes.
    pub fn tangent_residual_squared(&self, z: &[f64], f: &[f64]) -> Option<[f64; 2]> {
        let dim = self.form.dim();
        let of_block = |block: Range<usize>| {
            with_scratch(2 * dim, |space| {
                space.fill(0.0);
                let (point, value) = space.split_at_mut(dim);
                self.form.resolvent(1.0, point);
                point[block.clone()].copy_from_slice(&z[block.clone()]);
                value[block.clone()].copy_from_slice(&f[block]);
                Some(self.form.tangent_residual_squared(point, value)?[0])
            })
        };
        self.form.tangent_residual_squared(z, f)?;
        Some([of_block(0..self.primal_dim)?, of_block(self.primal_dim..dim)?])
    }

    fn block_of_resolvent(&self, step: f64, start: usize, block: &mut [f64]) {
        if !self.is_separable {
            Halt::Unsupported(
                "needs `prox_f` and `prox_g`, and the problem does not have them apart".into(),
            )
            .raise()
        }
        with_scratch(self.form.dim(), |z| {
            z.fill(1.0);
            z[start..][..block.len()].copy_from_slice(block);
            self.form.resolvent(step, z);
            block.copy_from_slice(&z[start..][..block.len()]);
        });
    }
}

impl Saddle for Game {
    fn primal_dim(&self) -> usize {
        self.primal_dim
    }

    fn primal_operator(&self, x: &[f64], y: &[f64], out: &mut [f64]) {
        self.block_of_operator(x, y, 0, out);
    }

    fn dual_operator(&self, x: &[f64], y: &[f64], out: &mut [f64]) {
        self.block_of_operator(x, y, self.primal_dim, out);
    }

    fn primal_resolvent(&self, step: f64, x: &mut [f64]) {
        self.block_of_resolvent(step, 0, x);
    }

    fn dual_resolvent(&self, step: f64, y: &mut [f64]) {
        self.block_of_resolvent(step, self.primal_dim, y);
    }

    fn constants(&self) -> BlockConstants {
        let whole = self.lipschitz.unwrap_or(f64::INFINITY);
        BlockConstants { primal: whole, cross: whole, dual: whole }
    }

    fn is_bilinear(&self) -> bool {
        false
    }

    fn couple(&self, _: &[f64], _: &mut [f64]) {
        unreachable!("only a bilinear coupling has an `A`")
    }
}
