//! Which problems a method is tried on, and whether it passes.

use super::problems::{self, Case, Role};
use super::trial::{Findings, Trial};
use crate::config::{Config, MethodSpec};
use crate::error::Error;
use crate::report::{Cell, Table};
use monobench_methods::{Halt, Kind, Need, Value};

/// What [`check`] found for one method.
#[non_exhaustive]
pub struct Checked {
    /// The method's label.
    pub label: String,
    /// Whether it applies to some problem, and fails no check.
    pub passes: bool,
    /// Whether it applies to some problem. If not, it neither passes nor fails.
    pub is_checked: bool,
    /// A row for each problem and check.
    pub findings: Table,
}

/// `Err` says why the method is not tried on `case`.
fn findings(spec: &MethodSpec, case: &Case) -> Result<Findings, String> {
    if let Some(need) =
        spec.method.assumptions().find(|need| !case.problem.structure().meets(*need))
    {
        return Err(format!("the method assumes {}", need.phrase()));
    }
    let mut steps = spec
        .method
        .params()
        .iter()
        .filter(|param| param.kind == Kind::Step && param.default.is_none());
    if case.is_scaled
        && steps.any(|step| matches!(spec.variant.settings.get(&step.name), Some(Value::Number(_))))
    {
        return Err("the step is a number, which suits one L only".into());
    }
    match Halt::catch(|| Trial::new(spec, case).findings()) {
        Ok(findings) => findings,
        Err(Halt::Unsupported(reason)) => Err(reason),
        Err(halt) => Ok(Findings {
            checks: vec![("runs", Err(halt.to_string()))],
            remarks: Vec::new(),
            is_sampled: false,
        }),
    }
}

fn fails(findings: &Findings) -> bool {
    findings.checks.iter().any(|(_, finding)| finding.is_err())
}

/// The assumption under which a formula that fails in general passes.
fn missing_need(spec: &MethodSpec, cases: &[Case]) -> Option<&'static str> {
    let suffices = |need: Need| {
        let fitting = cases
            .iter()
            .filter(|case| case.role == Role::Special && case.problem.structure().meets(need));
        let outcomes = Vec::from_iter(fitting.filter_map(|case| findings(spec, case).ok()));
        !outcomes.is_empty() && !outcomes.iter().any(fails)
    };
    spec.typed.as_ref().filter(|typed| typed.formula.needs.is_empty())?;
    Need::NAMES.iter().find(|(_, need)| suffices(*need)).map(|(name, _)| *name)
}

/// Why a failure on `case` says nothing against the method, if it does not.
fn excuse(spec: &MethodSpec, case: &Case, findings: &Findings) -> Option<&'static str> {
    let ignores_lipschitz =
        spec.typed.as_ref().is_some_and(|typed| !typed.formula.reads_constants());
    if case.is_scaled && ignores_lipschitz {
        Some("it fails at this L, as the formula never reads L")
    } else if findings.is_sampled && case.role != Role::Interpolating {
        Some("it stops short of the solution, as sampling with a constant step does")
    } else {
        None
    }
}

/// What the trials of one method have shown so far.
struct Examination<'a> {
    spec: &'a MethodSpec,
    table: Table,
    is_checked: bool,
    has_failed: bool,
}

impl<'a> Examination<'a> {
    fn new(spec: &'a MethodSpec) -> Self {
        let table = Table::new("check", "", "", &["Problem", "Check", "Result", "Finding"]);
        Self { spec, table, is_checked: false, has_failed: false }
    }

    fn add_row(&mut self, cells: [&str; 4]) {
        self.table.rows.push(cells.map(Cell::text).into());
    }

    /// Returns whether the trial counts.
    fn try_on(&mut self, case: &Case) -> bool {
        let findings = match findings(self.spec, case) {
            Ok(findings) => findings,
            Err(reason) => {
                self.add_row([&case.name, "", "skipped", &reason]);
                return false;
            }
        };
        if let Some(excuse) = excuse(self.spec, case, &findings).filter(|_| fails(&findings)) {
            self.add_row([&case.name, "warning", "", excuse]);
            return false;
        }
        self.is_checked = true;
        self.has_failed |= fails(&findings);
        for (check, finding) in &findings.checks {
            match finding {
                Ok(text) => self.add_row([&case.name, check, "pass", text]),
                Err(text) => self.add_row([&case.name, check, "FAIL", text]),
            }
        }
        findings
            .remarks
            .iter()
            .for_each(|(topic, text)| self.add_row([&case.name, topic, "", text]));
        true
    }

    fn try_on_built_ins(&mut self, cases: &[Case]) {
        let assumes_nothing = self.spec.method.assumptions().next().is_none();
        let mut is_general = false;
        for case in cases {
            if case.role != Role::General && is_general {
                break;
            }
            is_general |= self.try_on(case) && case.role == Role::General && assumes_nothing;
        }
        if let Some(need) = self.has_failed.then(|| missing_need(self.spec, cases)).flatten() {
            let hint =
                format!("if the method is meant to assume it, it passes with `needs = \"{need}\"`");
            self.add_row(["", "hint", "", &hint]);
        }
    }

    fn conclude(self) -> Checked {
        let label = self.spec.variant.label.clone();
        let verdict = match (self.is_checked, self.has_failed) {
            (false, _) => "not checked",
            (true, true) => "FAIL",
            (true, false) => "pass",
        };
        Checked {
            findings: Table { title: format!("{label}: {verdict}"), ..self.table },
            label,
            passes: self.is_checked && !self.has_failed,
            is_checked: self.is_checked,
        }
    }
}

/// Tries each method of `config` on small problems with known solutions. One that applies to none
/// of them is tried on the config's own problems.
pub fn check(config: &Config) -> Result<Vec<Checked>, Error> {
    let cases = problems::all()?;
    let mut examinations = Vec::from_iter(config.methods.iter().map(Examination::new));
    examinations.iter_mut().for_each(|examination| examination.try_on_built_ins(&cases));
    if examinations.iter().any(|examination| !examination.is_checked) {
        let own = problems::own(config)?;
        for examination in examinations.iter_mut().filter(|examination| !examination.is_checked) {
            own.iter().for_each(|case| _ = examination.try_on(case));
        }
    }
    Ok(examinations.into_iter().map(Examination::conclude).collect())
}
