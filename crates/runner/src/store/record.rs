//! What is stored of one run. Changing these types needs a new format version and a migration.

use crate::metric::{Cost, Metric};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// A number that may be infinite or NaN, which JSON can only hold as text.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Real(pub f64);

impl Serialize for Real {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.0.is_finite() {
            serializer.serialize_f64(self.0)
        } else {
            serializer.collect_str(&self.0)
        }
    }
}

impl<'de> Deserialize<'de> for Real {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor;
        impl de::Visitor<'_> for Visitor {
            type Value = Real;

            fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
                f.write_str("a number")
            }

            fn visit_f64<E>(self, value: f64) -> Result<Real, E> {
                Ok(Real(value))
            }

            fn visit_str<E: de::Error>(self, text: &str) -> Result<Real, E> {
                text.parse().map(Real).map_err(E::custom)
            }
        }
        deserializer.deserialize_any(Visitor)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Status {
    Converged,
    MaxIterations,
    MaxOperatorCalls,
    MaxSeconds,
    Diverged,
    Unsupported,
    Failed,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Converged => "converged",
            Self::MaxIterations => "max-iterations",
            Self::MaxOperatorCalls => "max-operator-calls",
            Self::MaxSeconds => "max-seconds",
            Self::Diverged => "diverged",
            Self::Unsupported => "unsupported",
            Self::Failed => "failed",
        }
    }

    /// Whether the run's last value means nothing.
    pub fn is_broken(self) -> bool {
        matches!(self, Self::Diverged | Self::Unsupported | Self::Failed)
    }
}

/// The work done up to some iteration: iterations, operator calls, resolvent calls, seconds.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Effort(pub u64, pub u64, pub u64, pub f64);

impl Effort {
    pub fn iterations(self) -> u64 {
        self.0
    }

    pub fn counts(self) -> [u64; 3] {
        [self.0, self.1, self.2]
    }

    pub fn cost(self, cost: Cost) -> f64 {
        match cost {
            Cost::Iterations => self.0 as f64,
            Cost::OperatorCalls => self.1 as f64,
            Cost::ResolventCalls => self.2 as f64,
            Cost::Seconds => self.3,
        }
    }
}

/// The state of a run at one iteration.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Snapshot {
    pub effort: Effort,
    pub residual: Real,
    pub objective: Option<Real>,
    pub feasibility: Option<Real>,
}

/// The hardware that a time was measured on.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Machine {
    pub cpu: String,
    pub simd: String,
    pub threads: usize,
}

/// A run without its curves.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct RunResult {
    /// Why the run ended.
    pub status: Status,
    /// The cause, for an unsupported or failed run.
    pub message: Option<String>,
    /// The first iteration that met each tolerance, from the loosest, as far as the run got.
    pub hits: Vec<Snapshot>,
    pub last: Option<Snapshot>,
    /// Numbers worked out at the start, such as the step.
    pub derived: Vec<(String, Real)>,
    /// The method's settings that are outside their proven range.
    pub warnings: Vec<String>,
    /// What the user should know about the instance.
    pub notes: Vec<String>,
    /// Whether the certificate stands in for the tangent residual.
    pub uses_certificate: bool,
    /// The residual of the computed solution that metrics were taken against.
    pub reference_residual: Option<Real>,
    pub dim: usize,
    pub machine: Machine,
}

impl RunResult {
    /// The status and state for the tolerance at `level`.
    pub fn outcome(&self, level: usize) -> (Status, Option<Snapshot>) {
        self.hits.get(level).map_or((self.status, self.last), |hit| (Status::Converged, Some(*hit)))
    }
}

/// A metric at the end of a stretch of iterations, and its least and greatest value in it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Stretch(pub Real, pub Real, pub Real);

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Trace {
    /// The end of each stretch.
    pub efforts: Vec<Effort>,
    pub curves: Vec<(Metric, Vec<Stretch>)>,
}

impl Trace {
    pub fn curve(&self, metric: Metric) -> Option<&[Stretch]> {
        self.curves.iter().find(|(traced, _)| *traced == metric).map(|(_, curve)| &curve[..])
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Record {
    pub result: RunResult,
    pub trace: Trace,
    /// The last point, in original units, if the config asks for it.
    pub point: Option<Vec<Real>>,
}

impl Record {
    /// A run that never took a step.
    pub fn without_steps(status: Status, message: String) -> Self {
        let result = RunResult {
            status,
            message: Some(message),
            hits: Vec::new(),
            last: None,
            derived: Vec::new(),
            warnings: Vec::new(),
            notes: Vec::new(),
            uses_certificate: false,
            reference_residual: None,
            dim: 0,
            machine: Machine::default(),
        };
        Self { result, trace: Trace::default(), point: None }
    }
}

/// A solution computed to high accuracy.
#[derive(Serialize, Deserialize)]
pub(crate) struct Reference {
    pub point: Vec<f64>,
    pub residual: Real,
}
