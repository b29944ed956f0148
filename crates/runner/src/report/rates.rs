//! Empirical rates of convergence.

use super::statistics::fit_line;
use crate::metric::Metric;
use crate::store::{Record, Trace};

/// Below this share of its peak a curve shows rounding, not the method.
const ROUNDING: f64 = 1e-12;

/// Two fits to the upper envelope of a curve's last decade of iterations, each with its R².
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rate {
    /// `p` in `C·k^p`.
    pub power: (f64, f64),
    /// `log₁₀ q` in `C·q^k`.
    pub linear: (f64, f64),
}

impl Rate {
    pub fn fit(record: &Record, metric: Metric) -> Option<Self> {
        if record.result.status.is_broken() { None } else { Self::of_trace(&record.trace, metric) }
    }

    fn of_trace(trace: &Trace, metric: Metric) -> Option<Self> {
        // A falling curve peaks where a stretch begins.
        let starts = std::iter::once(0)
            .chain(trace.efforts.iter().map(|effort| effort.iterations()))
            .map(|end| end as f64 + 1.0);
        let envelope = starts
            .zip(trace.curve(metric)?)
            .map(|(k, stretch)| (k, stretch.2.0))
            .filter(|(_, value)| value.is_finite());
        let peak = envelope.clone().fold(0.0, |peak, (_, value)| value.max(peak));
        let points: Vec<_> = envelope.take_while(|(_, value)| *value > ROUNDING * peak).collect();
        let from = points.last()?.0 / 10.0;
        let (k, heights): (Vec<f64>, Vec<f64>) =
            points.iter().filter(|(k, _)| *k >= from).map(|&(k, value)| (k, value.log10())).unzip();
        let log_k: Vec<f64> = k.iter().map(|k| k.log10()).collect();
        (k.len() >= 5)
            .then(|| Self { power: fit_line(&log_k, &heights), linear: fit_line(&k, &heights) })
    }

    pub fn is_linear(self) -> bool {
        self.linear.1 > self.power.1 && self.linear.0 < 0.0
    }
}

impl std::fmt::Display for Rate {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        if self.is_linear() {
            write!(f, "linear, {:.1} iterations a digit", -1.0 / self.linear.0)
        } else {
            write!(f, "k^{:.2}", self.power.0)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::{Effort, Real, Stretch};

    fn rate_of(curve: fn(f64) -> f64) -> Rate {
        let stretches = (1..=400)
            .map(|k| Real(curve(f64::from(k))))
            .map(|value| Stretch(value, value, value))
            .collect();
        let trace = Trace {
            efforts: (1..=400).map(|k| Effort(k, k, k, 0.0)).collect(),
            curves: vec![(Metric::Gap, stretches)],
        };
        Rate::of_trace(&trace, Metric::Gap).unwrap()
    }

    #[test]
    fn recovers_known_rates_above_the_rounding_floor() {
        let power = rate_of(|k| 3.0 / k.powf(1.5));
        assert!(!power.is_linear() && (power.power.0 + 1.5).abs() < 1e-9);
        let linear = rate_of(|k| 0.8f64.powf(k).max(1e-16));
        assert!(linear.is_linear() && (linear.linear.0 - 0.8f64.log10()).abs() < 1e-9);
    }
}
