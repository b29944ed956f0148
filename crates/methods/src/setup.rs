//! What a method has at hand while it sets up its solver.

use crate::{
    BlockConstants, Oracle, Sampling, SetValuedPart, Settings, StartError, Structure, SumConstants,
    Vector,
};

/// A step this close to an inclusive bound is on it, as constants are rounded up.
const ROUNDING: f64 = 1e-11;

/// The proven range of a fixed step: below, or up to, `times_lipschitz / L`.
#[derive(Clone, Copy)]
pub(crate) struct StepBound {
    pub times_lipschitz: f64,
    pub is_inclusive: bool,
}

/// The settings, the start and the problem's structure, as seen by [`Method::new`](crate::Method::new)'s closure.
pub struct Setup<'a, 'p> {
    /// The method's parameters, checked and with defaults filled in.
    pub settings: &'a Settings,
    /// Calls made while setting up are counted.
    pub oracle: &'a mut Oracle<'p>,
    /// The starting point `z₀`.
    pub start: &'a [f64],
    /// What the problem states about itself.
    pub structure: Structure,
    step_bound: Option<StepBound>,
    pub(crate) notes: Vec<String>,
    pub(crate) derived: Vec<(String, f64)>,
    pub(crate) warnings: Vec<String>,
}

impl<'a, 'p> Setup<'a, 'p> {
    pub(crate) fn new(
        step_bound: Option<StepBound>,
        settings: &'a Settings,
        oracle: &'a mut Oracle<'p>,
        start: &'a [f64],
    ) -> Self {
        let (structure, [notes, warnings]) = (oracle.problem.structure(), Default::default());
        Self {
            settings,
            oracle,
            start,
            structure,
            step_bound,
            notes,
            derived: Vec::new(),
            warnings,
        }
    }

    /// A new vector holding the start.
    pub fn at_start(&self) -> Vector {
        self.start.into()
    }

    /// A new vector holding `F` at the start, for one operator call.
    pub fn operator_at_start(&mut self) -> Vector {
        self.oracle.operator_at(self.start)
    }

    /// A new vector of zeros.
    pub fn zeros(&self) -> Vector {
        Vector::zeros(self.start.len())
    }

    /// The Lipschitz constant of `F`, if it has one. A constant `F` has every one, and gives 1.
    pub fn lipschitz(&self) -> Option<f64> {
        self.oracle.lipschitz.map(|lipschitz| if lipschitz > 0.0 { lipschitz } else { 1.0 })
    }

    /// The step that the settings ask for, within the bound from
    /// [`Method::step_below`](crate::Method::step_below).
    pub fn step(&mut self) -> Result<f64, StartError> {
        self.scaled_step(1.0)
    }

    /// As [`Setup::step`], with the bound multiplied by `scale`.
    pub fn scaled_step(&mut self, scale: f64) -> Result<f64, StartError> {
        let bound = self.step_bound.expect("`Setup::step` needs `Method::step_below`");
        let limit = |lipschitz: f64| scale * bound.times_lipschitz / lipschitz;
        let Some(lipschitz) = self.lipschitz() else {
            return self.step_within(0.0, bound.is_inclusive);
        };
        let warned = self.warnings.len();
        let step = self.step_within(limit(lipschitz), bound.is_inclusive)?;
        // An L that the user has lowered proves nothing by itself.
        let problem = self.oracle.problem;
        let of_blocks = problem.saddle().map(|saddle| saddle.constants().lipschitz());
        let own = problem.lipschitz().map(|own| own.min(of_blocks.unwrap_or(own)));
        if let Some(own) = own.filter(|own| *own > lipschitz && self.warnings.len() == warned) {
            self.warn_unless(
                self.is_within(step, limit(own), bound.is_inclusive),
                &format!("a step that needs `lipschitz` to be true, though the problem's own bound is {own:.4}"),
            );
        }
        Ok(step)
    }

    /// Whether `value` may be within a `limit` that is computed from the problem's padded constants.
    pub fn is_within(&self, value: f64, limit: f64, is_inclusive: bool) -> bool {
        let padded = limit * self.structure.padding;
        if is_inclusive {
            value <= padded * (1.0 + ROUNDING)
        } else {
            value < limit || value < padded * (1.0 - ROUNDING)
        }
    }

    /// `step`, or `step_fraction` of `limit`; warns beyond the limit. A limit of zero stands for
    /// a constant that the problem lacks. Needs [`Method::step_params`](crate::Method::step_params).
    pub fn step_within(&mut self, limit: f64, is_inclusive: bool) -> Result<f64, StartError> {
        let given = self.settings.optional_number("step");
        if limit == 0.0 || limit.is_nan() {
            let reason = "F has no global Lipschitz constant: give the method an explicit `step`, \
                          or the problem a `lipschitz`";
            let step = given.ok_or_else(|| StartError::Unsupported(reason.into()))?;
            self.warn_unless(false, "a fixed step without a global Lipschitz constant");
            return Ok(self.derive("step", step));
        }
        // Without a smooth part every step is proven, and the fraction is taken of 1.
        let unit = if limit.is_finite() { limit } else { 1.0 };
        let step = given.unwrap_or_else(|| self.settings.number("step_fraction") * unit);
        let relation = if is_inclusive { "at most" } else { "below" };
        self.warn_unless(
            self.is_within(step, limit, is_inclusive),
            &format!(
                "a step of {:.4} times its bound (it must be {relation} the bound)",
                step / limit
            ),
        );
        Ok(self.derive("step", step))
    }

    /// Tells the user something about the method that is no fault of the settings.
    pub fn note(&mut self, text: impl Into<String>) {
        self.notes.push(text.into());
    }

    /// Records `value` for the output's parameter columns, and returns it.
    pub fn derive(&mut self, name: &str, value: f64) -> f64 {
        self.derived.push((name.into(), value));
        value
    }

    /// Unless `is_proven`, marks the run as outside the method's proven range because of `what`.
    pub fn warn_unless(&mut self, is_proven: bool, what: &str) {
        if !is_proven {
            self.warnings.push(format!("outside the proven range: {what}"));
        }
    }

    /// Makes the method unsupported here unless `holds`; `need` completes "needs ...".
    pub fn require(&self, holds: bool, need: &str) -> Result<(), StartError> {
        if holds { Ok(()) } else { Err(StartError::Unsupported(format!("needs {need}"))) }
    }

    /// What is known about `M`.
    pub fn set_valued_part(&self) -> SetValuedPart {
        self.oracle.problem.set_valued_part()
    }

    /// The length of the primal block and the block constants, for a method that works on blocks.
    pub fn saddle(&self) -> Result<(usize, BlockConstants), StartError> {
        let blocks = self.oracle.problem.saddle().map(|form| (form.primal_dim(), form.constants()));
        blocks.ok_or_else(|| StartError::Unsupported("needs a problem in saddle form".into()))
    }

    /// As [`Setup::saddle`], for a method that needs the coupling to be bilinear.
    pub fn bilinear_saddle(&self) -> Result<(usize, BlockConstants), StartError> {
        let is_bilinear = self.oracle.problem.saddle().is_some_and(|form| form.is_bilinear());
        self.require(is_bilinear, "a saddle form with bilinear coupling")?;
        self.saddle()
    }

    /// As [`Setup::bilinear_saddle`], for a method that calls `Aᵀ`, `∇h` or `h` on their own.
    pub fn terms(&self) -> Result<(usize, BlockConstants), StartError> {
        let has_terms = self.oracle.problem.saddle().is_some_and(|form| form.terms().is_some());
        self.require(has_terms, "a saddle form with bilinear coupling")?;
        self.saddle()
    }

    /// `m`, if `h(x) = m‖x‖²/2 + ⟨c, x⟩`. The proximal map of `τ(f + h)` is then one gradient step
    /// and one proximal step, both of length `τ/(1 + τm)`.
    pub fn curvature_of_h(&self) -> Option<f64> {
        let smoothness = self.oracle.problem.saddle()?.constants().primal;
        (smoothness <= self.structure.convexity_of_h).then_some(smoothness)
    }

    /// The Frobenius norm of a bilinear coupling, where the problem has it at hand.
    pub fn frobenius_norm(&self) -> Option<f64> {
        self.oracle.problem.saddle()?.terms()?.frobenius_norm()
    }

    /// See [`Saddle::is_linear_in_dual`](crate::Saddle::is_linear_in_dual).
    pub fn is_linear_in_dual(&self) -> bool {
        self.oracle.problem.saddle().is_some_and(|form| form.is_linear_in_dual())
    }

    /// See [`Problem::has_full_resolvent`](crate::Problem::has_full_resolvent).
    pub fn has_full_resolvent(&self) -> bool {
        self.oracle.problem.has_full_resolvent()
    }

    /// See [`Problem::operator_needs_domain`](crate::Problem::operator_needs_domain).
    pub fn operator_needs_domain(&self) -> bool {
        self.oracle.problem.operator_needs_domain()
    }

    /// Makes the oracle draw components by `sampling`, for a method that needs a finite sum.
    pub fn finite_sum(&mut self, sampling: Sampling) -> Result<SumConstants, StartError> {
        let sum = self.oracle.problem.finite_sum();
        let sum =
            sum.ok_or_else(|| StartError::Unsupported("needs F to be a finite sum".into()))?;
        self.oracle.sampling = sampling;
        Ok(SumConstants::of(sum, sampling))
    }
}
