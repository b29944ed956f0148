//! All that a reader must know before trusting the numbers, each thing once.

use super::results::{Finished, Results};
use crate::console::counted;
use crate::store::{Status, Sweep};
use std::collections::{BTreeMap, BTreeSet};

/// A reference whose residual is above this gets a caution.
const TRUSTED_RESIDUAL: f64 = 1e-9;

fn listed(labels: &BTreeSet<&str>) -> String {
    let first: Vec<&str> = labels.iter().copied().take(4).collect();
    let more = labels.len() - first.len();
    first.join("; ") + &if more > 0 { format!(" and {more} more") } else { String::new() }
}

fn about_method(sweep: &Sweep, Finished { run, result, .. }: &Finished) -> Vec<String> {
    let mut texts = result.warnings.clone();
    texts.extend(
        result.message.iter().map(|message| format!("{}: {message}", result.status.name())),
    );
    let is_averaged =
        sweep.methods[run.method].params.get("average").is_some_and(|value| value == "true");
    let is_tangent = sweep.protocol.metric.is_residual() && !result.uses_certificate;
    if is_averaged && is_tangent && result.status != Status::Converged {
        texts.push("an average's tangent residual need not vanish where M jumps; consider `gap` or `fixed-point-residual`".into());
    }
    texts
}

fn about_problem(Finished { result, .. }: &Finished) -> Vec<String> {
    let certificate =
        "the residual is the certificate, as the tangent residual has no robust closed form";
    result
        .notes
        .iter()
        .cloned()
        .chain(result.uses_certificate.then(|| certificate.into()))
        .collect()
}

fn about_runs(results: &Results) -> Vec<String> {
    // Where each text applies, for each method or for none; then the methods with the same places.
    let (sweep, mut places) = (results.sweep, BTreeMap::<_, BTreeSet<&str>>::new());
    for finished in results.finished() {
        let method = sweep.methods[finished.run.method].label.as_str();
        let of_method = about_method(sweep, finished).into_iter().map(|text| (text, Some(method)));
        for key in of_method.chain(about_problem(finished).into_iter().map(|text| (text, None))) {
            places.entry(key).or_default().insert(&sweep.problems[finished.run.problem].label);
        }
    }
    let mut methods = BTreeMap::<_, BTreeSet<&str>>::new();
    for ((text, method), problems) in places {
        methods.entry((text, problems)).or_default().extend(method);
    }
    let line = |((text, problems), methods): ((String, BTreeSet<&str>), BTreeSet<&str>)| {
        let who =
            if methods.is_empty() { String::new() } else { format!("{}, ", listed(&methods)) };
        format!("{who}on {}: {text}", listed(&problems))
    };
    methods.into_iter().map(line).collect()
}

fn about_references(results: &Results) -> Vec<String> {
    let mut worst = BTreeMap::new();
    for Finished { run, result, .. } in results.finished() {
        if let Some(residual) = result.reference_residual {
            let worst = worst.entry(&results.sweep.problems[run.problem].label).or_insert(0.0f64);
            *worst = worst.max(residual.0);
        }
    }
    let line = |(problem, residual): (&String, f64)| {
        let caution =
            if residual > TRUSTED_RESIDUAL { ", too large to trust values near it" } else { "" };
        format!(
            "on {problem}: measured against a computed solution whose own residual is at most {residual:.1e}{caution}"
        )
    };
    worst.into_iter().map(line).collect()
}

fn about_origins(results: &Results) -> Vec<String> {
    let mut lines = Vec::new();
    let machines: BTreeSet<_> =
        results.finished().map(|finished| &finished.result.machine).collect();
    if machines.len() > 1 {
        let shown: Vec<String> = machines
            .iter()
            .map(|m| {
                format!("{} with {} and {} a run", m.cpu, m.simd, counted(m.threads, "thread"))
            })
            .collect();
        lines.push(format!(
            "times are not comparable, as they come from different CPUs or thread counts: {}",
            shown.join("; ")
        ));
    }
    let builds: BTreeSet<&str> =
        results.finished().map(|finished| finished.run.build.as_str()).collect();
    if builds.len() > 1 {
        lines.push(format!("the runs come from different builds: {}", listed(&builds)));
    }
    lines
}

pub(super) fn remarks(results: &Results) -> Vec<String> {
    [about_origins(results), about_runs(results), about_references(results)].concat()
}
