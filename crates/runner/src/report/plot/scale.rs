//! Axes: their range, their ticks, and where a value lies on them.

use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordf64;

/// A kind of axis, with its title.
pub(in crate::report) enum Axis {
    Linear(String),
    Log(String),
    /// From 0 to 1, for a step function.
    Share(String),
}

pub(super) fn power_of_ten(exponent: i32) -> String {
    let raise = |c: char| {
        c.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize)).unwrap_or('⁻')
    };
    format!("10{}", exponent.to_string().chars().map(raise).collect::<String>())
}

fn decimal(value: f64) -> String {
    format!("{value:.6}").trim_end_matches('0').trim_end_matches('.').into()
}

pub(super) struct Scale {
    pub title: String,
    is_log: bool,
    /// The ends, as logarithms on a log axis.
    low: f64,
    high: f64,
    /// Values, and labels for the major ones.
    pub ticks: Vec<(f64, Option<String>)>,
}

impl Scale {
    /// An axis that holds the values from `least` to `greatest`, which for a log axis are positive.
    pub fn new(axis: &Axis, least: f64, greatest: f64) -> Self {
        match axis {
            Axis::Share(title) => {
                let ticks = (0..=5)
                    .map(|i| f64::from(i) / 5.0)
                    .map(|value| (value, Some(decimal(value))))
                    .collect();
                Self { title: title.clone(), is_log: false, low: -0.02, high: 1.02, ticks }
            }
            Axis::Linear(title) => Self::linear(title, if greatest > 0.0 { greatest } else { 1.0 }),
            Axis::Log(title) => Self::logarithmic(title, least.log10(), greatest.log10()),
        }
    }

    fn linear(title: &str, high: f64) -> Self {
        let exponent =
            Some(high.log10().floor() as i32).filter(|exponent| !(-1..=4).contains(exponent));
        let unit = 10f64.powi(exponent.unwrap_or(0));
        let values = RangedCoordf64::from(0.0..high / unit * (1.0 + 1e-9)).key_points(7);
        let ticks =
            values.into_iter().map(|value| (value * unit, Some(decimal(value.abs())))).collect();
        let title = exponent
            .map_or(title.into(), |exponent| format!("{title} (× {})", power_of_ten(exponent)));
        Self { title, is_log: false, low: 0.0, high, ticks }
    }

    fn logarithmic(title: &str, low: f64, high: f64) -> Self {
        // Wide enough to hold two labels.
        let high = high.max(low + 0.31);
        let decades = high - low;
        let every = [1, 2, 3, 4, 5, 10, 20, 50, 100]
            .into_iter()
            .find(|&every| decades / f64::from(every) <= 7.5)
            .unwrap_or(100);
        let mut ticks = Vec::new();
        for exponent in low.floor() as i32..=high.ceil() as i32 {
            let is_major = exponent % every == 0;
            if is_major || every <= 5 {
                ticks.push((10f64.powi(exponent), is_major.then(|| power_of_ten(exponent))));
            }
            for digit in (2..=9).filter(|_| every == 1) {
                let is_labelled =
                    (decades < 2.0 && [2, 5].contains(&digit)) || (decades < 0.7 && digit == 3);
                let value = f64::from(digit) * 10f64.powi(exponent);
                let label = || {
                    if exponent == 0 {
                        digit.to_string()
                    } else {
                        format!("{digit}×{}", power_of_ten(exponent))
                    }
                };
                ticks.push((value, is_labelled.then(label)));
            }
        }
        ticks.retain(|(value, _)| (low - 1e-9..=high + 1e-9).contains(&value.log10()));
        Self { title: title.into(), is_log: true, low, high, ticks }
    }

    /// 0 at the axis's start and 1 at its end.
    pub fn position(&self, value: f64) -> f64 {
        ((if self.is_log { value.log10() } else { value }) - self.low) / (self.high - self.low)
    }
}
