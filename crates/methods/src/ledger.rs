//! What each kind of call adds to each built-in count.

/// A kind of call that a method can make.
#[derive(Clone, Copy)]
pub(crate) enum Work {
    Operator,
    Component,
    /// The block of `F` in `x`.
    PrimalOperator,
    /// `Ax`, or the block of `F` in `λ`.
    Product,
    Transpose,
    Gradient,
    /// Of `h`, or of the objective.
    Value,
    Resolvent,
    PrimalResolvent,
    DualResolvent,
    /// The resolvent of `M + F`.
    FullResolvent,
}

/// The parts that calls are made of. Every built-in count follows from how many of each there were.
#[derive(Clone, Copy)]
enum Part {
    Product,
    Transpose,
    Gradient,
    Value,
    PrimalProx,
    DualProx,
    Component,
    Solve,
}

const PARTS: usize = Part::Solve as usize + 1;

impl Work {
    #[inline(always)]
    fn parts(self) -> &'static [Part] {
        use Part::*;
        match self {
            Self::Operator => &[Product, Transpose, Gradient, Value],
            Self::Component => &[Component],
            Self::PrimalOperator => &[Transpose, Gradient],
            Self::Product => &[Product],
            Self::Transpose => &[Transpose],
            Self::Gradient => &[Gradient],
            Self::Value => &[Value],
            Self::Resolvent => &[PrimalProx, DualProx],
            Self::PrimalResolvent => &[PrimalProx],
            Self::DualResolvent => &[DualProx],
            Self::FullResolvent => {
                &[Product, Transpose, Gradient, Value, PrimalProx, DualProx, Solve]
            }
        }
    }
}

/// The calls of a run, from which its built-in counts follow.
#[derive(Clone, Copy, Default)]
pub(crate) struct Ledger {
    parts: [u64; PARTS],
    /// What a component costs, as a share of a whole call.
    share: f64,
    /// Whether the problem has a gradient, and products, to count.
    has_gradient: bool,
    has_products: bool,
    /// The systems that the method has solved by itself.
    pub own_solves: f64,
}

impl Ledger {
    /// `share` is 0 without components. `blocks` are the lengths of `x` and `λ` in a saddle form.
    pub fn new(share: f64, blocks: Option<[usize; 2]>) -> Self {
        Self {
            parts: [0; PARTS],
            share,
            has_gradient: blocks.is_some(),
            has_products: blocks.is_some_and(|[_, dual]| dual > 0),
            own_solves: 0.0,
        }
    }

    #[inline(always)]
    pub fn enter(&mut self, work: Work) {
        for &part in work.parts() {
            self.parts[part as usize] += 1;
        }
    }

    #[inline(always)]
    fn calls(&self, part: Part) -> u64 {
        self.parts[part as usize]
    }

    /// One of each part of `F` makes one whole call.
    #[inline]
    fn whole_calls(&self) -> u64 {
        let products = self.calls(Part::Product).max(self.calls(Part::Transpose));
        products.max(self.calls(Part::Gradient)).max(self.calls(Part::Value))
    }

    /// `calls` of a part of `F`, and each component as its share of one more.
    #[inline]
    fn with_components(&self, calls: u64) -> f64 {
        calls as f64 + self.share * self.sampled_calls() as f64
    }

    pub fn has_product(&self) -> bool {
        self.calls(Part::Product) > 0
    }

    #[inline]
    pub fn sampled_calls(&self) -> u64 {
        self.calls(Part::Component)
    }

    #[inline]
    pub fn operator_calls(&self) -> u64 {
        self.whole_calls() + self.sampled_calls()
    }

    #[inline]
    pub fn resolvent_calls(&self) -> u64 {
        self.calls(Part::PrimalProx).max(self.calls(Part::DualProx))
    }

    #[inline]
    pub fn epochs(&self) -> f64 {
        self.with_components(self.whole_calls())
    }

    pub fn solves(&self) -> f64 {
        self.calls(Part::Solve) as f64 + self.own_solves
    }

    pub fn gradient_calls(&self) -> f64 {
        if self.has_gradient { self.with_components(self.calls(Part::Gradient)) } else { 0.0 }
    }

    pub fn product_calls(&self) -> f64 {
        let forward = self.with_components(self.calls(Part::Product));
        let backward = self.with_components(self.calls(Part::Transpose));
        if self.has_products { forward + backward } else { 0.0 }
    }
}
