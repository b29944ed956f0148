//! The one way from a method to its problem, which counts every call.

use crate::finite_sum::Pass;
use crate::ledger::{Ledger, Work};
use crate::recall::Recall;
use crate::{
    BilinearTerms, Call, Count, Counts, FiniteSum, FullResolvent, Problem, Random, Routine, Saddle,
    Sampling, Shape, SumConstants, Vector,
};

#[derive(Clone)]
struct Noise {
    deviation: f64,
    random: Random,
}

impl Noise {
    #[cold]
    fn add_to(&mut self, value: &mut [f64]) {
        value.iter_mut().for_each(|entry| *entry += self.deviation * self.random.normal());
    }
}

/// Evaluates `F` and `J` for a solver, and counts. It also holds the run's random numbers, so a
/// copy of it draws without disturbing the original.
#[derive(Clone)]
pub struct Oracle<'a> {
    pub(crate) problem: &'a dyn Problem,
    pub(crate) lipschitz: Option<f64>,
    pub(crate) sampling: Sampling,
    saddle: Option<&'a dyn Saddle>,
    sum: Option<&'a dyn FiniteSum>,
    pub(crate) has_fused_step: bool,
    noise: Option<Box<Noise>>,
    pass: Pass,
    recall: Recall,
    counts: Counts,
    /// Of the counts that are not built in.
    own_names: Vec<String>,
    random: Random,
    has_drawn: bool,
    /// Whether the last dual slope was `b − Ax` and not `Ax`; `None` before either.
    has_offset: Option<bool>,
    /// Whether there has been a slope without `b`, and one with it.
    slopes: [bool; 2],
    has_inferred_offset: bool,
    failure: Option<String>,
}

impl<'a> Oracle<'a> {
    /// An oracle with all counts at zero, and the random numbers of seed 0.
    pub fn new(problem: &'a dyn Problem) -> Self {
        let share = problem.finite_sum().map_or(0.0, |sum| sum.share());
        let primal_dim = problem.saddle().map(|saddle| saddle.primal_dim());
        let blocks = primal_dim.map(|primal| [primal, problem.dim() - primal]);
        Self {
            problem,
            lipschitz: problem.lipschitz(),
            sampling: Sampling::Uniform,
            saddle: problem.saddle(),
            sum: problem.finite_sum(),
            has_fused_step: problem.has_fused_step(),
            counts: Counts { ledger: Ledger::new(share, blocks), own: Vec::new() },
            own_names: Vec::new(),
            random: Random::for_run(0),
            has_drawn: false,
            noise: None,
            pass: Pass::default(),
            recall: Recall::default(),
            has_offset: None,
            slopes: [false; 2],
            has_inferred_offset: false,
            failure: None,
        }
    }

    /// Sets the stream that the solver draws from.
    pub fn with_random(self, random: Random) -> Self {
        Self { random, ..self }
    }

    /// Overrides the Lipschitz constant from which methods take their steps.
    pub fn with_lipschitz(self, lipschitz: f64) -> Self {
        Self { lipschitz: Some(lipschitz), ..self }
    }

    /// Adds fresh normal noise with this `deviation` to every entry of `F`, of a block and of a component.
    pub fn with_noise(self, deviation: f64, random: Random) -> Self {
        if deviation == 0.0 {
            return self;
        }
        Self {
            noise: Some(Noise { deviation, random }.into()),
            has_fused_step: false,
            has_drawn: true,
            ..self
        }
    }

    /// For a driver: whether [`Oracle::offer`] may save a call. Under noise it never does.
    #[inline]
    pub fn wants_offer(&self) -> bool {
        self.recall.is_wanted() && !self.is_noisy()
    }

    /// For a driver: hands over `value`, which is `F(point)`, and leaves other entries in it. A call
    /// of `F` at exactly that point then takes it, and is counted all the same.
    pub fn offer(&mut self, point: &[f64], value: &mut Vector) {
        if !self.is_noisy() {
            self.recall.offer(point, value);
        }
    }

    /// The calls that have taken an offered value.
    #[inline]
    pub fn offers_taken(&self) -> u64 {
        self.recall.uses
    }

    /// Whether values of `F` hold noise.
    pub fn is_noisy(&self) -> bool {
        self.noise.is_some()
    }

    #[inline(always)]
    fn enter(&mut self, work: Work) {
        self.counts.ledger.enter(work);
    }

    #[inline(always)]
    fn perturb(&mut self, value: &mut [f64]) {
        if let Some(noise) = &mut self.noise {
            noise.add_to(value);
        }
    }

    /// Those of the finite sum. A noisy `F` that is none is its own only component.
    pub(crate) fn sum_constants(&self) -> Option<SumConstants> {
        let whole = || {
            self.is_noisy()
                .then(|| SumConstants::of_whole(self.problem.lipschitz().unwrap_or(f64::INFINITY)))
        };
        self.sum.map(|sum| SumConstants::of(sum, self.sampling)).or_else(whole)
    }

    /// The components that [`Oracle::sample`] draws from; 0 if there are none.
    pub fn components(&self) -> usize {
        self.sum.map_or(usize::from(self.is_noisy()), |sum| sum.components())
    }

    /// A constant `F` has every Lipschitz constant, and gives 1.
    pub(crate) fn lipschitz_for_steps(&self) -> Option<f64> {
        self.lipschitz.map(|lipschitz| if lipschitz > 0.0 { lipschitz } else { 1.0 })
    }

    /// The problem, for what it states about itself. Calls made on it directly are not counted.
    pub fn problem(&self) -> &'a dyn Problem {
        self.problem
    }

    /// All counts so far.
    #[inline]
    pub fn counts(&self) -> &Counts {
        &self.counts
    }

    /// The names of [`Oracle::counts`]: the built-in ones, then the others as they were first named.
    pub fn count_names(&self) -> impl Iterator<Item = &str> {
        Counts::BUILT_IN.into_iter().chain(self.own_names.iter().map(String::as_str))
    }

    /// The count `name`, which starts at zero if it is new. Call it while setting up.
    pub fn count_named(&mut self, name: &str) -> Count {
        let known = self.count_names().position(|known| known == name);
        Count(known.unwrap_or_else(|| {
            self.own_names.push(name.into());
            self.counts.own.push(0.0);
            self.count_names().count() - 1
        }))
    }

    /// Adds to a counter of the method's own, such as its rounds of communication.
    ///
    /// # Panics
    /// If the count is a built-in one.
    #[inline]
    pub fn count(&mut self, counter: Count, amount: f64) {
        *self.counts.own_mut(counter) += amount;
    }

    /// Makes a call that the problem declares ready for `arguments`, and for being counted.
    pub fn bind(&mut self, call: &Call, arguments: &[Shape]) -> Result<Routine, String> {
        let mut routine = call.routine(self.problem, arguments)?;
        routine.count = Some(self.count_named(&Call::count_name(call.name())?));
        Ok(routine)
    }

    /// Makes a declared call with these `vectors` and `scalars`, and writes its value to `out`.
    #[inline]
    pub fn call(
        &mut self,
        routine: &Routine,
        vectors: &[&[f64]],
        scalars: &[f64],
        out: &mut [f64],
    ) {
        if let Some(count) = routine.count {
            self.count(count, 1.0);
        }
        (routine.apply)(self.problem, vectors, scalars, out);
    }

    /// Evaluations of `F`, or of a component of it, so far. Products with `A` and `Aᵀ`, a gradient
    /// and a function value together make one.
    #[inline]
    pub fn operator_calls(&self) -> u64 {
        self.counts.ledger.operator_calls()
    }

    /// Those of [`Oracle::operator_calls`] that were of a single component.
    #[inline]
    pub fn sampled_calls(&self) -> u64 {
        self.counts.ledger.sampled_calls()
    }

    /// The work on `F` so far: a whole call counts 1, and a component its share.
    pub fn epochs(&self) -> f64 {
        self.counts.ledger.epochs()
    }

    /// Evaluations of `J` so far. A proximal map on each block makes one.
    #[inline]
    pub fn resolvent_calls(&self) -> u64 {
        self.counts.ledger.resolvent_calls()
    }

    /// Applications of a resolvent of `M + F` so far, each of which solves a system.
    pub fn solves(&self) -> u64 {
        self.counts.ledger.solves()
    }

    /// Whether the solver has drawn a random number.
    pub fn has_drawn(&self) -> bool {
        self.has_drawn
    }

    /// Writes `F(z)` to `out`.
    #[inline]
    pub fn operator(&mut self, z: &[f64], out: &mut [f64]) {
        self.enter(Work::Operator);
        if self.recall.serves(z) {
            return out.copy_from_slice(&self.recall.value);
        }
        self.problem.operator(z, out);
        self.perturb(out);
    }

    /// `F(z)` in a new vector, for setting up a solver's state.
    pub fn operator_at(&mut self, z: &[f64]) -> Vector {
        let mut out = Vector::zeros(z.len());
        self.operator(z, &mut out);
        out
    }

    /// Replaces `z` by `(I + step·M)⁻¹ z`.
    #[inline]
    pub fn resolvent(&mut self, step: f64, z: &mut [f64]) {
        self.enter(Work::Resolvent);
        self.problem.resolvent(step, z);
    }

    /// Writes `J(step, from − step·direction)` to `out`.
    #[inline]
    pub fn forward_backward(
        &mut self,
        step: f64,
        from: &[f64],
        direction: &[f64],
        out: &mut [f64],
    ) {
        self.scaled_forward_backward(step, from, step, direction, out);
    }

    /// Writes `J(step, from − step·F(at))` to `out`, which is one call of each. A problem may do that
    /// in one pass, so `work` is left with arbitrary entries.
    #[inline]
    pub fn operator_step(
        &mut self,
        step: f64,
        from: &[f64],
        at: &[f64],
        work: &mut [f64],
        out: &mut [f64],
    ) {
        if self.has_fused_step {
            return self.fused_step(step, from, step, at, out);
        }
        if self.recall.serves(at) {
            self.enter(Work::Operator);
            self.enter(Work::Resolvent);
            return self.problem.forward_backward(step, from, step, &self.recall.value, out);
        }
        self.operator(at, work);
        self.forward_backward(step, from, work, out);
    }

    /// As [`Oracle::operator_step`], with `point` as both `at` and `out`.
    #[inline]
    pub fn operator_step_in_place(
        &mut self,
        step: f64,
        from: &[f64],
        point: &mut Vector,
        work: &mut Vector,
    ) {
        if self.has_fused_step {
            self.fused_step(step, from, step, point, work);
            return std::mem::swap(point, work);
        }
        self.operator(point, work);
        self.forward_backward(step, from, work, point);
    }

    #[inline]
    pub(crate) fn fused_step(
        &mut self,
        step: f64,
        from: &[f64],
        scale: f64,
        at: &[f64],
        out: &mut [f64],
    ) {
        self.enter(Work::Operator);
        self.enter(Work::Resolvent);
        self.problem.fused_step(step, from, scale, at, out);
    }

    /// Writes `J(step, from − scale·direction)` to `out`.
    #[inline]
    pub fn scaled_forward_backward(
        &mut self,
        step: f64,
        from: &[f64],
        scale: f64,
        direction: &[f64],
        out: &mut [f64],
    ) {
        self.enter(Work::Resolvent);
        self.problem.forward_backward(step, from, scale, direction, out);
    }

    /// Counts a proximal step that the solver takes itself, such as an entropic one, as a call of `J`.
    pub fn count_resolvent(&mut self) {
        self.enter(Work::Resolvent);
    }

    /// See [`Problem::full_resolvent`]. Call it in a step, so that a factorisation is timed.
    pub fn prepare_full_resolvent(&self, step: f64) -> Option<FullResolvent> {
        self.problem.full_resolvent(step)
    }

    /// Applies a resolvent of `M + F`, which counts as a solve and as one call of each.
    pub fn full_resolvent(&mut self, resolvent: &FullResolvent, z: &mut [f64]) {
        self.enter(Work::FullResolvent);
        resolvent(z);
    }

    /// See [`Program::objective`](crate::Program::objective). It counts as a function value.
    pub fn objective(&mut self, z: &[f64]) -> Option<f64> {
        self.enter(Work::Value);
        Some(self.problem.program()?.objective(z))
    }

    /// The run's random numbers.
    pub fn random(&mut self) -> &mut Random {
        self.has_drawn = true;
        &mut self.random
    }

    /// `None` where a noisy `F` is its own only component.
    fn sum(&self) -> Option<&'a dyn FiniteSum> {
        assert!(
            self.sum.is_some() || self.is_noisy(),
            "a method that samples must call `Setup::finite_sum` first"
        );
        self.sum
    }

    /// Draws a component of `F`.
    pub fn sample(&mut self) -> usize {
        let Some(sum) = self.sum() else { return 0 };
        self.has_drawn |= self.sampling != Sampling::Cyclic;
        match self.sampling {
            Sampling::Cyclic => self.pass.next_in_turn(sum.components()),
            Sampling::Reshuffle => self.pass.next_shuffled(sum.components(), &mut self.random),
            sampling => sum.draw(sampling, &mut self.random),
        }
    }

    /// Writes the unbiased estimate of `F(z)` that `component` gives.
    pub fn sampled_operator(&mut self, z: &[f64], component: usize, out: &mut [f64]) {
        let Some(sum) = self.sum() else { return self.operator(z, out) };
        self.enter(Work::Component);
        sum.estimate(self.sampling.frequencies(), component, z, out);
        self.perturb(out);
    }

    fn terms(&self) -> &'a dyn BilinearTerms {
        self.blocks().terms().expect("a method that takes Φ apart must call `Setup::terms` first")
    }

    /// See [`BilinearTerms::couple_transpose`].
    pub fn couple_transpose(&mut self, dual: &[f64], out: &mut [f64]) {
        self.enter(Work::Transpose);
        self.terms().couple_transpose(dual, out);
        self.perturb(out);
    }

    /// See [`BilinearTerms::gradient`].
    pub fn gradient(&mut self, x: &[f64], out: &mut [f64]) {
        self.enter(Work::Gradient);
        self.terms().gradient(x, out);
        self.perturb(out);
    }

    /// See [`BilinearTerms::value`].
    pub fn smooth_value(&mut self, x: &[f64]) -> Option<f64> {
        self.enter(Work::Value);
        self.terms().value(x)
    }

    /// As [`Oracle::dual_resolvent`], with `⟨b, λ⟩` counted exactly once: as part of `g` after
    /// [`Oracle::couple`], and not after a block of `F`, which holds it already.
    pub fn dual_prox(&mut self, step: f64, dual: &mut [f64]) {
        self.has_inferred_offset = true;
        if self.has_offset.unwrap_or(self.counts.ledger.has_product()) {
            self.slopes[1] = true;
            self.dual_resolvent(step, dual);
        } else {
            self.dual_prox_with_offset(step, dual);
        }
    }

    /// As [`Oracle::dual_resolvent`], with `⟨b, λ⟩` as part of `g`.
    pub fn dual_prox_with_offset(&mut self, step: f64, dual: &mut [f64]) {
        if let Some(b) = self.offset() {
            crate::kernels::update([dual], [b], move |[dual], [b]| [dual - step * b]);
        }
        self.dual_resolvent(step, dual);
    }

    /// Whether [`Oracle::dual_prox`] has had to guess, among slopes with and without `b`.
    pub fn has_guessed_offset(&self) -> bool {
        self.has_inferred_offset && self.slopes == [true; 2] && self.offset().is_some()
    }

    fn offset(&self) -> Option<&'a [f64]> {
        self.saddle?.terms()?.offset()
    }

    fn blocks(&self) -> &'a dyn Saddle {
        self.saddle.expect("a method that works on blocks must call `Setup::saddle` first")
    }

    /// See [`Saddle::primal_operator`].
    pub fn primal_operator(&mut self, x: &[f64], dual: &[f64], out: &mut [f64]) {
        self.enter(Work::PrimalOperator);
        self.blocks().primal_operator(x, dual, out);
        self.perturb(out);
    }

    /// See [`Saddle::dual_operator`].
    pub fn dual_operator(&mut self, x: &[f64], dual: &[f64], out: &mut [f64]) {
        self.enter(Work::Product);
        self.has_offset = Some(true);
        self.slopes[1] = true;
        self.blocks().dual_operator(x, dual, out);
        self.perturb(out);
    }

    /// See [`Saddle::couple`].
    pub fn couple(&mut self, x: &[f64], out: &mut [f64]) {
        self.enter(Work::Product);
        self.has_offset = Some(false);
        self.slopes[0] = true;
        self.blocks().couple(x, out);
        self.perturb(out);
    }

    /// See [`Saddle::primal_resolvent`].
    pub fn primal_resolvent(&mut self, step: f64, x: &mut [f64]) {
        self.enter(Work::PrimalResolvent);
        self.blocks().primal_resolvent(step, x);
    }

    /// See [`Saddle::dual_resolvent`].
    pub fn dual_resolvent(&mut self, step: f64, dual: &mut [f64]) {
        self.enter(Work::DualResolvent);
        self.blocks().dual_resolvent(step, dual);
    }

    /// Reports that the solver cannot go on, as when a line search does not end.
    pub fn fail(&mut self, reason: impl Into<String>) {
        self.failure.get_or_insert(reason.into());
    }

    /// The first reason given to [`Oracle::fail`].
    #[inline]
    pub fn failure(&self) -> Option<&str> {
        self.failure.as_deref()
    }
}
