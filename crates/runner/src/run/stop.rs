//! Why a run ends.

use crate::limit::Limit;
use crate::store::{IDLE_ITERATIONS, PRECISION, Status};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stop {
    /// It has met every tolerance.
    Converged,
    /// The limit with this index has been reached.
    Limit(usize),
    /// It has long spent nothing that the budget limits.
    Idle,
    /// It solved the problem, and broke down in the next step.
    Precision,
    Diverged,
    Failed,
    /// The sweep is being stopped, and the run will not be stored.
    Interrupted,
    /// Its first steps held a compilation, so it begins again to be timed without that.
    Compiled,
}

impl Stop {
    /// The status that is stored, and the name of the limit if the status does not give it.
    pub fn status(self, limits: &[Limit]) -> (Status, Option<&str>) {
        match self {
            Self::Converged => (Status::Converged, None),
            Self::Limit(index) => match limits[index].count.text() {
                "iterations" => (Status::MaxIterations, None),
                "operator_calls" => (Status::MaxOperatorCalls, None),
                "epochs" => (Status::MaxEpochs, None),
                "seconds" => (Status::MaxSeconds, None),
                other => (Status::MaxCount, Some(other)),
            },
            Self::Idle => (Status::MaxCount, Some(IDLE_ITERATIONS)),
            Self::Precision => (Status::MaxCount, Some(PRECISION)),
            Self::Diverged => (Status::Diverged, None),
            Self::Failed | Self::Interrupted | Self::Compiled => (Status::Failed, None),
        }
    }
}
