//! What a problem states about itself, and what a method may need of it.

/// Facts about a problem that theorems assume. The default claims monotonicity alone.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Structure {
    /// Whether `F` is monotone. If not, no method counts as proven.
    pub is_monotone: bool,
    /// Whether `F` is unbounded near some point of the set, as no theorem allows.
    pub has_pole: bool,
    /// Whether `F` is affine.
    pub is_affine: bool,
    /// Whether `F` is the gradient of a convex function.
    pub is_gradient: bool,
    /// Whether `⟨F(u) − F(v), u − v⟩ ≥ ‖F(u) − F(v)‖²/L`, as for every such gradient.
    pub is_cocoercive: bool,
    /// A modulus of strong monotonicity of `F`.
    pub strong_monotonicity: f64,
    /// In a saddle form, a modulus of strong convexity of `f`.
    pub convexity_of_f: f64,
    /// In a saddle form, a modulus of strong convexity of `h`.
    pub convexity_of_h: f64,
    /// Whether `h` is exactly `m‖x‖²/2 + ⟨c, x⟩`, with `m` that modulus.
    pub is_h_isotropic: bool,
    /// If `M` is the normal cone of a product of simplices, the length and the sum of each.
    pub simplices: Vec<(usize, f64)>,
    /// On simplices, a Lipschitz constant of `F` from the ℓ₁ norm to the maximum norm.
    pub entropic_lipschitz: Option<f64>,
    /// The factor by which the constants may have been raised to make estimates into upper bounds.
    pub padding: f64,
    /// What the user has claimed and a probe has refuted. A method that needs it runs, but is not proven.
    pub refuted: Vec<Need>,
}

impl Default for Structure {
    fn default() -> Self {
        Self {
            is_monotone: true,
            has_pole: false,
            is_affine: false,
            is_gradient: false,
            is_cocoercive: false,
            strong_monotonicity: 0.0,
            convexity_of_f: 0.0,
            convexity_of_h: 0.0,
            is_h_isotropic: false,
            simplices: Vec::new(),
            entropic_lipschitz: None,
            padding: 1.0,
            refuted: Vec::new(),
        }
    }
}

impl Structure {
    /// A modulus of strong convexity in the primal variable: that of `f + h`, or of the function
    /// whose gradient `F` is.
    pub fn strong_convexity(&self) -> f64 {
        let of_gradient = if self.is_gradient { self.strong_monotonicity } else { 0.0 };
        self.convexity_of_f + self.convexity_of_h.max(of_gradient)
    }

    /// Whether a problem with this structure meets `need`.
    pub fn meets(&self, need: Need) -> bool {
        match need {
            Need::Gradient => self.is_gradient,
            Need::Cocoercive => self.is_cocoercive,
            Need::StronglyConvex => self.strong_convexity() > 0.0,
            Need::Simplices => !self.simplices.is_empty(),
        }
    }
}

/// An assumption beyond monotonicity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Need {
    /// `F` is the gradient of a convex function.
    Gradient,
    /// `F` is cocoercive.
    Cocoercive,
    /// The objective is strongly convex in the primal variable.
    StronglyConvex,
    /// The set is a product of simplices.
    Simplices,
}

impl Need {
    /// Each need, under its name in a config.
    pub const NAMES: &[(&str, Self)] = &[
        ("gradient", Self::Gradient),
        ("cocoercive", Self::Cocoercive),
        ("strongly-convex", Self::StronglyConvex),
        ("simplices", Self::Simplices),
    ];

    /// Completes "needs ...".
    pub fn phrase(self) -> &'static str {
        match self {
            Self::Gradient => "F to be a gradient",
            Self::Cocoercive => "a cocoercive F",
            Self::StronglyConvex => "a strongly convex objective",
            Self::Simplices => "a product of simplices as the set",
        }
    }
}
