//! Where a run stands, and where it stood before its last step.

use super::gauge::Gauge;
use super::meter::Point;
use monobench_methods::{Counts, Solver, Vector};
use std::mem::swap;

/// An iteration that is kept, in case the next one does not count.
pub(super) struct Checkpoint {
    iteration: u64,
    pub seconds: f64,
    pub counts: Counts,
    z: Vector,
    /// The point before `z`; empty unless a metric reads that.
    previous: Vector,
    watched: Vec<(String, f64)>,
}

pub(super) struct State {
    /// The iterations that count.
    pub k: u64,
    pub solver: Box<dyn Solver>,
    /// Whether metrics may take the solver's own value of `F`.
    shares_operator: bool,
    watched: Vec<(String, f64)>,
    checkpoint: Checkpoint,
    /// Whether the last step has been taken back, so that the checkpoint is where the run stands.
    is_rewound: bool,
}

impl State {
    /// The first checkpoint is the start with nothing spent, as a set-up may go beyond the budget.
    pub fn new(
        solver: Box<dyn Solver>,
        start: &[f64],
        watch: &[String],
        gauges: &[Gauge],
        shares_operator: bool,
        set_up_seconds: f64,
    ) -> Self {
        let watched: Vec<_> = watch.iter().map(|name| (name.clone(), f64::NAN)).collect();
        let needs_previous = gauges.iter().any(|gauge| gauge.needs_previous_point);
        let checkpoint = Checkpoint {
            iteration: 0,
            seconds: set_up_seconds,
            counts: Counts::default(),
            z: start.into(),
            previous: if needs_previous { start.into() } else { Vector::default() },
            watched: watched.clone(),
        };
        Self { k: 0, solver, shares_operator, watched, checkpoint, is_rewound: false }
    }

    /// Makes this iteration the checkpoint. If a metric reads the previous point, call it for each.
    #[inline]
    pub fn keep(&mut self, seconds: f64, counts: &Counts) {
        let kept = &mut self.checkpoint;
        kept.iteration = self.k;
        kept.seconds = seconds;
        kept.counts.copy_from(counts);
        if !kept.previous.is_empty() {
            swap(&mut kept.z, &mut kept.previous);
        }
        kept.z.copy_from_slice(self.solver.point());
        for ((_, kept), (_, value)) in kept.watched.iter_mut().zip(&self.watched) {
            *kept = *value;
        }
    }

    /// Call it after each step of the solver.
    #[inline]
    pub fn advance(&mut self) {
        self.k += 1;
        for (name, value) in &mut self.watched {
            *value = self.solver.watched(name).unwrap_or(f64::NAN);
        }
    }

    /// The point before the last step, if that was kept.
    #[inline]
    pub fn previous(&self) -> Option<&[f64]> {
        (self.checkpoint.iteration + 1 == self.k).then(|| &self.checkpoint.z[..])
    }

    /// Takes the last step back. The point before it must have been kept.
    pub fn rewind(&mut self) {
        self.k = self.checkpoint.iteration;
        self.is_rewound = true;
    }

    /// The checkpoint, if the run has gone back to it.
    pub fn rewound(&self) -> Option<&Checkpoint> {
        self.is_rewound.then_some(&self.checkpoint)
    }

    #[inline(always)]
    pub fn point(&self) -> Point<'_> {
        match self.rewound() {
            None => Point {
                z: self.solver.point(),
                f: self.solver.operator_value().filter(|_| self.shares_operator),
                previous: self.previous(),
                iteration: self.k,
                watched: &self.watched,
            },
            Some(kept) => Point {
                previous: (self.k > 0).then(|| &kept.previous[..]),
                watched: &kept.watched,
                ..Point::alone(&kept.z, self.k)
            },
        }
    }
}
