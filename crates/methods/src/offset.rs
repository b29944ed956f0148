//! Which form of the dual proximal map a method means, so that `⟨b, λ⟩` is counted exactly once.

/// The direction along which a method moves `λ`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Slope {
    /// `Ax`, so `b` has to be part of `g`.
    WithoutOffset,
    /// `b − Ax`, the block of `F`.
    WithOffset,
}

/// The slopes that a method has asked for.
#[derive(Clone, Default)]
pub(crate) struct Slopes {
    last: Option<Slope>,
    has_one_without_offset: bool,
    has_one_with_offset: bool,
    has_inferred: bool,
}

impl Slopes {
    pub fn note(&mut self, slope: Slope) {
        self.last = Some(slope);
        self.remember(slope);
    }

    fn remember(&mut self, slope: Slope) {
        match slope {
            Slope::WithoutOffset => self.has_one_without_offset = true,
            Slope::WithOffset => self.has_one_with_offset = true,
        }
    }

    /// The slope that a proximal step follows: the last one, or else that of a whole call of `F`.
    pub fn infer(&mut self, has_called_operator: bool) -> Slope {
        self.has_inferred = true;
        if self.last.is_none() && has_called_operator {
            self.remember(Slope::WithOffset);
            return Slope::WithOffset;
        }
        self.last.unwrap_or(Slope::WithoutOffset)
    }

    /// Whether it had to choose between both kinds.
    pub fn has_guessed(&self) -> bool {
        self.has_inferred && self.has_one_without_offset && self.has_one_with_offset
    }
}
