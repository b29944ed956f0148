//! The numbers in the output.

use crate::support::*;

const PAPER: &str = "start = 'zero'\nproblem = { kind = 'paper-equality', n = 200 }\n";

#[test]
fn first_hits_from_a_zero_start_match_the_numpy_counts() {
    let methods = "[[method]]\nname = ['eg', 'ogda', 'fbf', 'pfbf', 'frb', 'rfb', 'peag', 'arg']\n\
                   [[method]]\nname = 'peag'\nstep_fraction = 1\n[[method]]\nname = 'fast-rfb'\nalpha = [5, 10]";
    let rows = Folder::new().sweep(format!("tolerances = [1e-1, 1e-2, 1e-3]\n{PAPER}{methods}"));
    let expected: [&[u32]; 11] = [
        &[19353, 434715, 881464],
        &[42497],
        &[19369],
        &[42502],
        &[42502],
        &[52257],
        &[217765],
        &[365902],
        &[215587],
        &[32173, 76645, 179004],
        &[21441, 34051, 51009],
    ];
    assert_eq!(rows.len(), 33);
    for (rows, counts) in rows.chunks(3).zip(expected) {
        for (row, &count) in rows.iter().zip(counts) {
            assert!(
                row["status"] == "converged"
                    && (number(row, "iterations") - f64::from(count)).abs() <= 2.0,
                "{row:?}"
            );
        }
        assert!(
            rows[0]["method"] == "fbf"
                || rows[counts.len()..].iter().all(|row| row["status"] == "max-iterations"),
            "{rows:?}"
        );
    }
}

#[test]
fn halpern_pd_with_its_defaults_beats_fast_rfb() {
    let rows = Folder::new().sweep(format!(
        "tolerances = [1e-3, 1e-6]\n{PAPER}method.name = ['halpern-pd', 'fast-rfb']"
    ));
    let counts: Vec<f64> = rows.iter().map(|row| number(row, "iterations")).collect();
    assert!(
        counts[0] <= 9000.0 && counts[1] <= 14000.0 && counts[2..] == [51009.0, 176484.0],
        "{counts:?}"
    );
}

#[test]
fn formulas_match_the_built_in_methods() {
    let config = std::fs::read_to_string(checkout("configs/formulas.toml")).unwrap();
    let folder = Folder::new();
    let rows = folder.sweep(
        config
            .replace("1e5", "2000")
            .replace("\"zero\"", "\"normal\"")
            .replace("\"paper-equality\"", "['paper-equality', 'paper-cone']"),
    );
    assert_eq!(rows.len(), 36);
    let traces = folder.rows("out/traces.csv");
    let (formulas, built_in): (Vec<_>, Vec<_>) =
        traces.iter().partition(|row| row["method"].starts_with("my-"));
    assert_eq!(formulas.len(), built_in.len());
    for (formula, native) in formulas.into_iter().zip(built_in) {
        assert_eq!(formula["method"], format!("my-{}", native["method"]));
        assert!(
            (number(formula, "value") - number(native, "value")).abs()
                <= 1e-9 * number(native, "value") + 1e-12,
            "{formula:?} {native:?}"
        );
        assert!(
            (number(formula, "operator_calls") - number(native, "operator_calls")).abs() <= 1.0
        );
    }
}

#[test]
fn metrics_have_their_closed_forms() {
    // One step of EG on min 0 subject to −x = 0 takes (1, 0) to (3/4, 1/2).
    let metrics = "['primal-residual', 'dual-residual', 'certificate', 'fixed-point-residual', 'velocity', 'primal-velocity', 'dual-velocity', 'feasibility', 'complementarity', 'distance']";
    let folder = Folder::new();
    folder.sweep(format!("start = [1, 0]\nmax_iterations = 1\ntrace = {metrics}\nproblem = {{ kind = 'rotation', n = 2 }}\nmethod = {{ name = 'eg', step = 0.5 }}"));
    let length = 0.75f64.hypot(0.5);
    let expected = [
        length,
        0.5,
        0.75,
        length * 1.25f64.sqrt(),
        length,
        0.25f64.hypot(0.5),
        0.25,
        0.5,
        0.75,
        0.375,
        length,
    ];
    let rows = folder.rows("out/traces.csv");
    assert_eq!(rows.len(), expected.len());
    rows.iter()
        .zip(expected)
        .for_each(|(row, value)| assert!((number(row, "value") - value).abs() < 1e-15, "{row:?}"));
}

#[test]
fn results_depend_on_neither_jobs_nor_simd_level() {
    let folder = Folder::new();
    let large = "max_iterations = 30\nproblem = { kind = 'paper-cone', n = 70001 }\nmethod.name = 'halpern-pd'";
    for config in [SMALL, large] {
        folder.write("c.toml", config).exits(0, "run c.toml --out a --no-report --jobs 1");
        finish(
            folder
                .command("run c.toml --out b --no-report --jobs 3")
                .env("MONOBENCH_SIMD", "portable"),
            0,
        );
        assert!(folder.results("a") == folder.results("b"));
        assert_has(&folder.read("b/manifest.json"), "\"simd\": \"portable\"");
    }
}

#[test]
fn budgets_stop_a_run_and_nothing_else_does() {
    let stalled = "tolerances = 1e-300\nproblem = { kind = 'paper-cone', n = 6 }\nmethod.name = ['eg', 'fbf-linesearch']";
    let rows = Folder::new().sweep(format!("max_operator_calls = 101\n{stalled}"));
    assert_eq!(
        (column(&rows, "status"), number(&rows[0], "operator_calls")),
        (vec!["max-operator-calls"; 2], 100.0)
    );
    let idle = "problem.kind = 'rotation'\nmethod = { name = 'idle', update = 'z = z' }";
    assert_eq!(
        column(&Folder::new().sweep(format!("max_iterations = 2e5\n{idle}")), "iterations"),
        ["200000"]
    );
    let rows = Folder::new().sweep(format!("max_seconds = 0.001\n{idle}"));
    assert!(rows[0]["status"] == "max-seconds" && number(&rows[0], "seconds") <= 0.001);
}

#[test]
fn diverged_and_unsupported_runs_are_results() {
    let folder = Folder::new();
    let methods = "[[method]]\nname = 'eg'\nstep_fraction = 50\n[[method]]\nname = 'nan'\nupdate = 'z = J(1, sqrt(-1)*z)'\n[[method]]\nname = 'agraal'";
    let config = format!(
        "tolerances = 1e-3\nproblem = [{{ kind = 'paper-equality', n = 6 }}, {{ kind = 'sun' }}]\n{methods}"
    );
    let printed = folder.write("c.toml", config).exits(0, "run c.toml");
    let rows = folder.rows("results/c/runs.csv");
    assert_eq!(
        column(&rows, "status"),
        ["diverged", "diverged", "converged", "unsupported", "diverged", "converged"]
    );
    assert_eq!(rows[0]["proven"], "false");
    assert_has(&printed.err, "outside the proven range");
    assert_has(&printed.err, "explicit `step`");
    assert_has(&folder.read("results/c/figures/curves-paper-equality-n-6.svg"), "† (1 diverged)");
    assert_eq!(column(&folder.rows("results/c/summary.csv"), "iterations_mean")[..2], ["", ""]);
}

#[test]
fn a_point_outside_the_domain_is_not_divergence() {
    let config = "max_iterations = 5\nproblem.kind = 'sun'\nmethod = { name = 'outside', update = 'z = -J(1, z0)' }";
    let rows = Folder::new().sweep(config);
    assert_eq!(
        (rows[0]["status"].as_str(), rows[0]["residual"].as_str()),
        ("max-iterations", "inf")
    );
}

#[test]
fn the_summary_follows_from_the_runs() {
    let folder = Folder::new();
    let (runs, summary) = (
        folder.sweep(SMALL.replace("n = 9", "n = 9\nlipschitz = 2")),
        folder.rows("out/summary.csv"),
    );
    assert!(folder.read("out/runs.csv").starts_with("problem,method,seed,tolerance,status,iterations,operator_calls,resolvent_calls,seconds,residual,objective,"));
    assert!(folder.read("out/summary.csv").starts_with("problem,method,tolerance,runs,success,iterations_mean,iterations_std,seconds_mean,seconds_std,"));
    assert_eq!((runs.len(), summary.len()), (18, 6));
    assert_eq!(
        ["method", "n", "alpha", "c", "step"].map(|column| runs[17][column].as_str()),
        ["fast-rfb alpha=10", "9", "10", "5.4", "0.2475"]
    );
    let counts: Vec<f64> =
        runs[..6].iter().step_by(2).map(|row| number(row, "iterations")).collect();
    let mean = counts.iter().sum::<f64>() / 3.0;
    let deviation = (counts.iter().map(|count| (count - mean).powi(2)).sum::<f64>() / 2.0).sqrt();
    assert!(
        number(&summary[0], "iterations_mean") == mean
            && (number(&summary[0], "iterations_std") - deviation).abs() < 1e-9
    );
}

#[test]
fn a_computed_reference_is_stored_and_its_residual_reported() {
    let folder = Folder::new();
    let config = "metric = 'distance'\ntolerances = 1e-8\nsave_points = true\nproblem.kind = 'nash-cournot'\nmethod.name = 'frb-linesearch'";
    let rows = folder.sweep(config);
    assert!(rows[0]["status"] == "converged" && number(&rows[0], "reference_residual") < 1e-12);
    assert_eq!(folder.list("out/store/references").len(), 1);
    let first: f64 = folder
        .read("out/points/nash-cournot_frb-linesearch_seed-0.csv")
        .lines()
        .next()
        .unwrap()
        .parse()
        .unwrap();
    assert!((first - 36.932511).abs() < 1e-6);
    assert_eq!(
        folder.sweep("max_iterations = 9\nproblem.kind = 'hphard'\nmethod.name = 'eg'")[0]["metric"],
        "certificate"
    );
}
