//! Conformance checks of methods.

mod problems;

use crate::config::MethodSpec;
use crate::error::catch_panic;
use crate::metric::Metric;
use crate::report::{Cell, Rate, Table};
use crate::run::{Task, starting_point};
use crate::store::{Protocol, Record, Start, Status};
use anyhow::Result;
use monobench_methods::kernels::{distance, norm};
use monobench_methods::{Oracle, Problem, Solver};

const BUDGET: u64 = 50_000;
/// The fall in the residual that counts as converging; a tenth of it does while the fall goes on.
const FALL: f64 = 1e-2;
/// Just slower than 1/√k, the rate of the classical methods.
const SLOWEST_POWER: f64 = -0.45;
const SHORT_RUN: usize = 200;

/// What a check found; `Err` if it failed.
type Finding = Result<String, String>;

fn finding(holds: bool, text: String) -> Finding {
    if holds { Ok(text) } else { Err(text) }
}

struct Trial<'a> {
    spec: &'a MethodSpec,
    problem: &'a dyn Problem,
    start: Vec<f64>,
}

impl<'a> Trial<'a> {
    fn run(&self) -> Record {
        let (method, settings, protocol) = (
            &*self.spec.method,
            &self.spec.variant.settings,
            &Protocol::new(Metric::FixedPointResidual, BUDGET),
        );
        Task {
            problem: self.problem,
            lipschitz: None,
            solution: None,
            start: &self.start,
            method,
            settings,
            protocol,
        }
        .run()
    }

    fn begin(&self, start: &[f64]) -> Result<(Box<dyn Solver>, Oracle<'a>), String> {
        let mut oracle = Oracle::new(self.problem);
        let started = self
            .spec
            .method
            .start(&self.spec.variant.settings, &mut oracle, start)
            .map_err(|error| error.to_string())?;
        Ok((started.solver, oracle))
    }

    fn converges(&self, record: &Record) -> Finding {
        let (result, mut image) = (&record.result, vec![0.0; self.start.len()]);
        if result.status.is_broken() {
            let (when, why) = (
                result.last.map_or(0, |last| last.effort.iterations()),
                result.message.as_deref().unwrap_or("overflow or NaN"),
            );
            return Err(format!("{} at iteration {when}: {why}", result.status.name()));
        }
        let mut oracle = Oracle::new(self.problem);
        let f = oracle.operator_at(&self.start);
        oracle.forward_backward(1.0, &self.start, &f, &mut image);
        // The envelope, as an oscillating method may pass close to a solution by chance.
        let last = record.trace.curves[0]
            .1
            .iter()
            .rev()
            .take(4)
            .fold(0.0, |last, stretch| stretch.2.0.max(last));
        let first = distance(&self.start, &image);
        let is_falling = Rate::fit(record, Metric::FixedPointResidual)
            .is_some_and(|rate| rate.power.0 <= SLOWEST_POWER);
        finding(
            last <= FALL * first || (last <= 10.0 * FALL * first && is_falling),
            format!("residual from {first:.1e} to {last:.1e} in {BUDGET} iterations"),
        )
    }

    fn keeps_solution(&self) -> Finding {
        let solution = self.problem.solution().ok_or("the problem has no known solution")?;
        let (mut solver, mut oracle) = self.begin(&solution)?;
        let (rounding, mut farthest, mut last) = (1e-9 * (1.0 + norm(&solution)), 0.0f64, 0.0);
        for k in 0..BUDGET as usize {
            solver.step(&mut oracle);
            last = distance(solver.point(), &solution);
            farthest = if last.is_nan() { f64::INFINITY } else { farthest.max(last) };
            if (k == SHORT_RUN && farthest <= rounding) || oracle.failure().is_some() {
                break;
            }
        }
        if farthest <= rounding {
            return Ok(format!("moves by {farthest:.1e}"));
        }
        // PEAG and FEG also hold an element of M(z), which starts at 0 and so is wrong unless F(z*) = 0.
        let may_leave = norm(&oracle.operator_at(&solution)) > 0.0;
        let returns = may_leave && last.is_finite() && last <= 1e-3 * farthest;
        finding(
            returns,
            format!("leaves the solution by {farthest:.1e} and ends {last:.1e} from it"),
        )
    }

    fn calls(&self) -> Finding {
        let (mut solver, mut oracle) = self.begin(&self.start)?;
        let before = (oracle.operator_calls(), oracle.resolvent_calls());
        (0..SHORT_RUN).for_each(|_| solver.step(&mut oracle));
        let per_step = |calls: u64| calls as f64 / SHORT_RUN as f64;
        let measured = (
            per_step(oracle.operator_calls() - before.0),
            per_step(oracle.resolvent_calls() - before.1),
        );
        let text = format!("{} F and {} J an iteration", measured.0, measured.1);
        let is_restarted =
            self.spec.variant.settings.get("restart").is_some_and(|value| *value != false.into());
        if let Some((f, j)) = self
            .spec
            .method
            .calls_per_iteration()
            .filter(|&(f, j)| !is_restarted && (f as f64, j as f64) != measured)
        {
            return Err(format!("{text}, but it declares {f} and {j}"));
        }
        // The driver takes this value on trust.
        let is_stale = solver.operator_value().is_some_and(|value| {
            distance(value, &oracle.operator_at(solver.point())) > 1e-9 * norm(value)
        });
        if is_stale { Err("`operator_value` is not F at `point`".into()) } else { Ok(text) }
    }

    fn is_deterministic(&self) -> Finding {
        let bits = || -> Result<Vec<u64>, String> {
            let (mut solver, mut oracle) = self.begin(&self.start)?;
            let mut bits = Vec::new();
            for _ in 0..SHORT_RUN {
                solver.step(&mut oracle);
                bits.extend(
                    solver
                        .point()
                        .iter()
                        .map(|entry| if entry.is_nan() { 0 } else { entry.to_bits() }),
                );
            }
            Ok(bits)
        };
        if bits()? == bits()? {
            Ok("two runs give the same bits".into())
        } else {
            Err("two runs differ".into())
        }
    }

    /// `Err` says why the method does not apply.
    fn findings(&self) -> Result<Vec<(&'static str, Finding)>, String> {
        let record = self.run();
        if record.result.status == Status::Unsupported {
            return Err(record.result.message.unwrap_or_default());
        }
        let rate = Rate::fit(&record, Metric::FixedPointResidual)
            .map(|rate| ("rate", Ok(rate.to_string())));
        let checks = [
            ("converges", self.converges(&record)),
            ("fixed point", self.keeps_solution()),
            ("calls", self.calls()),
            ("determinism", self.is_deterministic()),
        ];
        Ok(checks
            .into_iter()
            .chain(rate)
            .chain(record.result.warnings.into_iter().map(|warning| ("warning", Ok(warning))))
            .collect())
    }
}

/// The findings for one method, and whether it passes.
pub(crate) fn check(spec: &MethodSpec) -> Result<(Table, bool)> {
    let mut table = Table::new("check", "", "", &["Problem", "Check", "Result", "Finding"]);
    let (mut checked, mut failed) = (0, 0);
    for (name, problem) in problems::all()? {
        let trial =
            Trial { spec, problem: &*problem, start: starting_point(&Start::Normal, 0, &*problem) };
        let mut row = |check: &str, result: &str, text: String| {
            table.rows.push([name, check, result, &text].map(Cell::text).into())
        };
        match catch_panic(|| trial.findings())
            .unwrap_or_else(|panic| Ok(vec![("runs", Err(panic))]))
        {
            Err(reason) => row("", "skipped", reason),
            Ok(findings) => {
                checked += 1;
                for (check, finding) in findings {
                    failed += usize::from(finding.is_err());
                    let result = if finding.is_err() {
                        "FAIL"
                    } else if ["rate", "warning"].contains(&check) {
                        ""
                    } else {
                        "pass"
                    };
                    row(check, result, finding.unwrap_or_else(|text| text));
                }
            }
        }
    }
    let passes = checked > 0 && failed == 0;
    table.title = format!("{}: {}", spec.variant.label, if passes { "pass" } else { "FAIL" });
    Ok((table, passes))
}
