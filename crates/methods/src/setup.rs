//! What a method has at hand while it sets up its solver.

use crate::{BlockConstants, Method, Oracle, SetValuedPart, Settings, StartError, Vector};

/// The settings, the start and the problem's structure, as seen by [`Method::new`]'s closure.
pub struct Setup<'a, 'p> {
    /// The method's parameters, checked and with defaults filled in.
    pub settings: &'a Settings,
    /// Calls made while setting up are counted.
    pub oracle: &'a mut Oracle<'p>,
    /// The starting point `z₀`.
    pub start: &'a [f64],
    pub(crate) method: &'a Method,
    pub(crate) derived: Vec<(String, f64)>,
    pub(crate) warnings: Vec<String>,
}

impl<'a, 'p> Setup<'a, 'p> {
    pub(crate) fn new(
        method: &'a Method,
        settings: &'a Settings,
        oracle: &'a mut Oracle<'p>,
        start: &'a [f64],
    ) -> Self {
        Self { settings, oracle, start, method, derived: Vec::new(), warnings: Vec::new() }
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

    /// The step that the settings ask for, within the bound from [`Method::step_below`].
    pub fn step(&mut self) -> Result<f64, StartError> {
        self.scaled_step(1.0)
    }

    /// As [`Setup::step`], with the bound multiplied by `scale`.
    pub(crate) fn scaled_step(&mut self, scale: f64) -> Result<f64, StartError> {
        let bound = self.method.step_bound.expect("`Setup::step` needs `Method::step_below`");
        match (self.lipschitz(), self.settings.optional_number("step")) {
            (Some(lipschitz), _) => {
                Ok(self.step_within(scale * bound.times_lipschitz / lipschitz, bound.is_inclusive))
            }
            (None, Some(step)) => {
                self.warn_unless(false, "a fixed step without a global Lipschitz constant");
                Ok(self.derive("step", step))
            }
            (None, None) => Err(StartError::Unsupported(
                "F has no global Lipschitz constant: give the method an explicit `step`, \
                 or the problem a `lipschitz`"
                    .into(),
            )),
        }
    }

    /// `step`, or `step_fraction` of `limit`; warns beyond the limit.
    pub(crate) fn step_within(&mut self, limit: f64, is_inclusive: bool) -> f64 {
        // Without a smooth part every step is proven, and the fraction is taken of 1.
        let unit = if limit.is_finite() { limit } else { 1.0 };
        let given = self.settings.optional_number("step");
        let step = given.unwrap_or_else(|| self.settings.number("step_fraction") * unit);
        let relation = if is_inclusive { "at most" } else { "below" };
        self.warn_unless(
            step < limit || (is_inclusive && step == limit),
            &format!(
                "a step of {:.4} times its bound (it must be {relation} the bound)",
                step / limit
            ),
        );
        self.derive("step", step)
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
}
