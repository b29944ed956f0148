//! Convex functions with Lipschitz gradients.

use crate::linear::{LinearOperator, Matrix, Output};
use monobench_methods::Vector;
use monobench_methods::kernels::{assign, dot, sum, update, with_scratch};

/// A convex function `h` with a Lipschitz gradient.
pub trait Smooth: Send + Sync {
    /// The length of `x`.
    fn dim(&self) -> usize;

    /// `h(x)`.
    fn value(&self, x: &[f64]) -> f64;

    /// Writes `∇h(x)`.
    fn gradient(&self, x: &[f64], out: &mut [f64]);

    /// An upper bound on the Lipschitz constant of `∇h`; zero if `h` is affine.
    fn lipschitz(&self) -> f64;

    /// Whether `∇h` is affine.
    fn is_quadratic(&self) -> bool {
        false
    }

    /// The Bregman distance `h(x) − h(at) − ⟨∇h(at), x − at⟩`.
    fn bregman(&self, x: &[f64], at: &[f64]) -> f64 {
        with_scratch(x.len(), |gradient| {
            self.gradient(at, gradient);
            self.value(x) - self.value(at) - sum([gradient, x, at], |[g, x, at]| g * (x - at))
        })
    }
}

/// `⟨x, Qx⟩/2 + ⟨c, x⟩ + constant`, with `Q` symmetric and positive semidefinite.
pub struct Quadratic {
    q: Option<Matrix>,
    c: Vector,
    constant: f64,
}

impl Quadratic {
    /// `⟨x, Qx⟩/2 + ⟨c, x⟩`.
    pub fn new(q: Matrix, c: &[f64]) -> Self {
        Self { q: Some(q), ..Self::linear(c) }
    }

    /// `⟨c, x⟩`.
    pub fn linear(c: &[f64]) -> Self {
        Self { q: None, c: c.into(), constant: 0.0 }
    }

    /// Adds a constant.
    pub fn plus(self, constant: f64) -> Self {
        Self { constant: self.constant + constant, ..self }
    }

    fn curvature(&self, x: &[f64]) -> f64 {
        let Some(q) = &self.q else { return 0.0 };
        with_scratch(x.len(), |product| {
            q.apply(x, Output::Set, product);
            dot(x, product) / 2.0
        })
    }
}

impl Smooth for Quadratic {
    fn dim(&self) -> usize {
        self.c.len()
    }

    fn value(&self, x: &[f64]) -> f64 {
        self.curvature(x) + dot(&self.c, x) + self.constant
    }

    fn gradient(&self, x: &[f64], out: &mut [f64]) {
        assign(out, [&self.c], |[c]| c);
        if let Some(q) = &self.q {
            q.apply(x, Output::Add, out);
        }
    }

    fn lipschitz(&self) -> f64 {
        self.q.as_ref().map_or(0.0, Matrix::norm)
    }

    fn is_quadratic(&self) -> bool {
        true
    }

    fn bregman(&self, x: &[f64], at: &[f64]) -> f64 {
        with_scratch(x.len(), |difference| {
            assign(difference, [x, at], |[x, at]| x - at);
            self.curvature(difference)
        })
    }
}

/// A loss averaged over the `m` rows of a data matrix `X`.
pub struct Loss {
    features: Matrix,
    targets: Vector,
    is_logistic: bool,
}

impl Loss {
    /// `‖Xw − y‖²/(2m)`.
    pub fn least_squares(features: Matrix, targets: &[f64]) -> Self {
        Self { features, targets: targets.into(), is_logistic: false }
    }

    /// The mean of `log(1 + exp(−y⟨x, w⟩))`, with labels `y = ±1`.
    pub fn logistic(features: Matrix, labels: &[f64]) -> Self {
        Self { features, targets: labels.into(), is_logistic: true }
    }

    fn with_predictions<R>(&self, w: &[f64], work: impl FnOnce(&mut [f64], f64) -> R) -> R {
        with_scratch(self.targets.len(), |predictions| {
            self.features.apply(w, Output::Set, predictions);
            work(predictions, 1.0 / self.targets.len() as f64)
        })
    }
}

impl Smooth for Loss {
    fn dim(&self) -> usize {
        self.features.shape().1
    }

    fn value(&self, w: &[f64]) -> f64 {
        self.with_predictions(w, |predictions, share| {
            if self.is_logistic {
                // This form of log(1 + eᵗ) cannot overflow.
                share
                    * sum([predictions, &self.targets], |[p, y]| {
                        (-y * p).max(0.0) + (-p.abs()).exp().ln_1p()
                    })
            } else {
                share * sum([predictions, &self.targets], |[p, y]| (p - y) * (p - y)) / 2.0
            }
        })
    }

    fn gradient(&self, w: &[f64], out: &mut [f64]) {
        self.with_predictions(w, |slopes, share| {
            if self.is_logistic {
                update([slopes], [&self.targets], move |[p], [y]| {
                    [-share * y / (1.0 + (y * p).exp())]
                });
            } else {
                update([slopes], [&self.targets], move |[p], [y]| [share * (p - y)]);
            }
            self.features.apply_transpose(slopes, Output::Set, out);
        });
    }

    fn lipschitz(&self) -> f64 {
        let curvature = if self.is_logistic { 0.25 } else { 1.0 };
        curvature * self.features.norm().powi(2) / self.targets.len() as f64
    }

    fn is_quadratic(&self) -> bool {
        !self.is_logistic
    }
}

/// `‖x − centre‖²/2`.
pub(crate) struct SquaredDistance(pub Vector);

impl Smooth for SquaredDistance {
    fn dim(&self) -> usize {
        self.0.len()
    }

    fn value(&self, x: &[f64]) -> f64 {
        self.bregman(x, &self.0)
    }

    fn gradient(&self, x: &[f64], out: &mut [f64]) {
        assign(out, [x, &self.0], |[x, centre]| x - centre);
    }

    fn lipschitz(&self) -> f64 {
        1.0
    }

    fn is_quadratic(&self) -> bool {
        true
    }

    fn bregman(&self, x: &[f64], at: &[f64]) -> f64 {
        sum([x, at], |[x, at]| (x - at) * (x - at)) / 2.0
    }
}
