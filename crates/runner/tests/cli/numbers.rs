//! A method gets what its own loop would get, and a number is shown as it was measured.

use crate::support::*;

fn case(name: &str) -> String {
    std::fs::read_to_string(fixture(&format!("cases/numbers/{name}.toml"))).unwrap()
}

/// The folder that holds `out`, the rows of its `runs.csv`, and what was printed to standard error.
fn reported(config: &str) -> (Folder, Vec<Row>, String) {
    let folder = Folder::new();
    let printed = folder.write("c.toml", config).exits(0, "run c.toml --out out").err;
    let runs = folder.rows("out/runs.csv");
    (folder, runs, printed)
}

#[test]
fn a_sample_is_charged_its_share_of_each_count() {
    let (folder, runs, _) = reported(&case("grad-sampled"));
    for run in runs {
        assert_eq!(run["gradient_calls"], run["epochs"]);
    }
    assert_ne!(folder.rows("out/tables/ranking-1e-4.csv")[0]["Method"], "svrg");
    for run in Folder::new().sweep(case("products-sampled")) {
        assert_near(number(&run, "product_calls"), 2.0 * number(&run, "epochs"), 1e-12);
    }
}

#[test]
fn a_budget_in_calls_does_not_limit_iterations() {
    for budget in ["max_operator_calls", "max_epochs"] {
        let (folder, runs, _) =
            reported(&case("iteration-cap").replace("max_operator_calls", budget));
        assert_eq!([&runs[0]["status"], &runs[0]["operator_calls"]], ["converged", "113"]);
        assert_eq!(folder.rows("out/tables/ranking-1e-6.csv")[0]["Method"], "sliding");
    }
}

#[test]
fn a_method_that_spends_nothing_has_a_stop_of_its_own() {
    let method =
        "problem.kind = 'rotation'\n[[method]]\nname = 'a'\nupdate = 'if k < 3 { z = z - F(z)/9 }'";
    for budget in
        ["max_operator_calls = 5", "max_epochs = 5", "budget.resolvent_calls = 5\nmax_epochs = 9"]
    {
        let run = &Folder::new().sweep(format!("{budget}\n{method}"))[0];
        assert_eq!([&run["status"], &run["iterations"]], ["max-idle-iterations", "1000003"]);
    }
}

#[test]
fn final_values_are_those_of_the_last_iteration_that_counts() {
    let folder = Folder::new();
    let runs = folder.sweep(case("final-velocity"));
    let run = runs.iter().find(|run| run["operator_calls"] != "5000").unwrap();
    let iterations = format!("max_iterations = {}", run["iterations"]);
    let again =
        folder.sweep(case("final-velocity").replace("max_operator_calls = 5000", &iterations));
    let exact = row(&again, &[("method", &run["method"]), ("seed", &run["seed"])]);
    for name in ["final_velocity", "final_step", "residual", "operator_calls"] {
        assert_eq!(run[name], exact[name]);
    }
    assert!(runs.iter().all(|run| number(run, "final_velocity").is_finite()));
}

#[test]
fn under_a_fixed_budget_the_guard_changes_no_value_and_no_order() {
    let ranking = reported(&case("guard-rank")).0.rows("out/tables/ranking.csv");
    assert_eq!(column(&ranking, "Method"), ["better", "worse"]);
    assert_near(number(&ranking[0], "Reduction"), 0.07 * 0.07, 1e-9);
    assert_near(number(&ranking[1], "Reduction"), 0.14 * 0.14, 1e-9);
}

#[test]
fn a_run_that_breaks_down_at_a_solution_ends_there() {
    for budget in ["max_operator_calls", "max_iterations"] {
        let config = case("zero-over-zero").replace("max_operator_calls", budget);
        let (folder, runs, printed) = reported(&format!("save_points = true\n{config}"));
        assert_eq!(runs[0]["status"], "max-precision");
        for (entry, exact) in folder.point("adaptive").into_iter().zip([1.0, 0.5, 1.0 / 3.0]) {
            assert_near(entry, exact, 1e-14);
        }
        assert_eq!(folder.rows("out/tables/ranking.csv")[0]["Method"], "adaptive");
        assert_has(&printed, "it ends at its last finite point");
        assert!(!printed.contains("warning"), "{printed}");
    }
    let golden = Folder::new()
        .sweep(experiment("01").replace("tolerances = 1e-6", "").replace("1e4", "1e3"));
    let run = row(&golden, &[("problem", "five firms"), ("method", "aGRAAL")]);
    assert!(run["status"] == "max-precision" && number(run, "residual") < 1e-12);
    let elsewhere = case("zero-over-zero").replace("p = z0 + 1", "p = z0");
    assert_eq!(Folder::new().sweep(elsewhere)[0]["status"], "diverged");
}

#[test]
fn a_fault_keeps_its_cause_at_a_solution_too() {
    let config = "max_iterations = 99\nproblem = { kind = 'formula', dim = 2, operator = 'z' }\n\
                  method = { name = 'a', update = 'z = z - F(z)/2; while k == 30 { z = z + 0 }' }";
    let (_, runs, printed) = reported(config);
    assert_eq!(runs[0]["status"], "max-precision");
    assert_has(&runs[0]["message"], "passes");
    assert!(printed.lines().any(|line| line.starts_with("warning") && line.contains("passes")));
}

#[test]
fn a_run_has_diverged_once_that_is_plain_and_not_before() {
    // Each step multiplies the norm by this.
    let growth = 1f64.hypot(0.45);
    let run = &Folder::new().sweep(case("runaway"))[0];
    assert_eq!(run["status"], "diverged");
    assert_near(number(run, "iterations"), 3e30f64.log(growth), 0.01);
    for (iterations, status) in [("300", "max-iterations"), ("320", "diverged")] {
        assert_eq!(
            Folder::new().sweep(case("runaway").replace("3000", iterations))[0]["status"],
            status
        );
    }
    // The point grows to 1e17 before the steps are short enough.
    let returning = "tolerances = 1e-6\nproblem = { kind = 'formula', dim = 1, operator = 'z' }\n\
                     method = { name = 'a', update = 'z = z - 60.5/(k + 1)*F(z)' }";
    assert_eq!(Folder::new().sweep(returning)[0]["status"], "converged");
}

#[test]
fn a_distance_to_a_wrong_solution_is_shown_as_measured() {
    let (folder, runs, printed) = reported(&case("floor"));
    assert_near(number(&runs[0], "residual"), 0.01, 1e-9);
    assert_near(number(&folder.rows("out/tables/ranking.csv")[0], "Reduction"), 0.01 / 1.1, 1e-9);
    assert_has(&printed, "the stated `solution` has a residual of 0.1000");
    assert!(!printed.contains("state a `solution`"));
}

#[test]
fn a_failure_never_lowers_a_mean() {
    let (folder, runs, _) = reported(&case("charge"));
    let summary = folder.rows("out/summary.csv");
    let mixed =
        Vec::from_iter(summary.iter().filter(|row| !["0", "1"].contains(&&*row["success"])));
    assert!(!mixed.is_empty());
    for group in mixed {
        let own = runs.iter().filter(|run| run["method"] == group["method"]);
        let logarithms: f64 = own.map(|run| (number(run, "operator_calls") + 10.0).ln()).sum();
        let as_spent = (logarithms / 6.0).exp() - 10.0;
        assert!(number(group, "operator_calls_sgm") >= as_spent * (1.0 - 1e-12), "{group:?}");
    }
}

#[test]
fn what_is_rounded_compared_or_an_index_is_computed_as_written() {
    assert_eq!(Folder::new().sweep(case("divide"))[0]["residual"], "8");
    let total = |entry: fn(f64) -> f64| (1..=200).map(|i| entry(i as f64)).sum::<f64>();
    let quotients = total(|v| (v / 49.0).floor());
    let formulas = [
        ("sum(floor(z/49))", quotients),
        ("u = z/49; w = u; sum(floor(w))", quotients),
        ("sum(floor(diag(arange(1, 201))/49))", quotients),
        ("sum(floor(given))", quotients),
        ("sum(floor((z + 2*z)*0.1))", total(|v| ((v + 2.0 * v) * 0.1).floor())),
        ("sum(floor(0.7*(z*10)))", total(|v| (0.7 * (v * 10.0)).floor())),
        ("sum(sign(z/10*10 - z))", total(|v| ((v / 10.0 * 10.0 - v) * 1e300).clamp(-1.0, 1.0))),
        ("sum(floor(log(z^3)/log(5)))", total(|v| (v.powf(3.0).ln() / 5f64.ln()).floor())),
        (
            "sum(floor((0.1*eye(200) + 0.2*eye(200)) @ z*10))",
            total(|v| ((0.1 + 0.2) * v * 10.0).floor()),
        ),
        ("u = z/49; z[u[97]]", 3.0),
        ("u = z/49; n = 0; if u[48] == 1 { n = 5 }; n", 5.0),
    ];
    for (formula, expected) in formulas {
        let runs = Folder::new().sweep(format!(
            "max_iterations = 1\nmetric = 'm'\nmetrics.m = '{formula}'\nstart = 'arange(1, 201)'\n\
             problem = {{ kind = 'formula', init = 'given = arange(1, 201)/49', dim = 200, operator = 'z' }}\n\
             method = {{ name = 'still', update = 'z = z + 0*F(z)' }}"
        ));
        assert_eq!(number(&runs[0], "residual"), expected, "{formula}");
    }
}

#[test]
fn a_false_claim_of_cocoercivity_or_strong_monotonicity_proves_nothing() {
    let (_, runs, printed) = reported(&case("cocoercive"));
    assert_eq!(column(&runs, "proven"), ["false", "true"]);
    // ‖ΔF‖² = 1.25‖Δz‖² and ⟨ΔF, Δz⟩ = 0.5‖Δz‖².
    assert_has(&printed, "‖F(u) − F(v)‖² = 2.50");
    let (_, runs, printed) = reported(&case("cocoercive").replace("1.12", "2.5"));
    assert_eq!([column(&runs, "proven"), column(&runs, "status")], [["true"; 2], ["converged"; 2]]);
    assert!(!printed.contains("warning"), "{printed}");

    for (modulus, proven) in [(0.5, "true"), (0.6, "false")] {
        let (_, runs, printed) = reported(&format!(
            "max_iterations = 9\nmethod = {{ name = 'seg', samples = 'independent' }}\n[[problem]]\nkind = 'formula'\ndim = 2\n\
             operator = '[0.5, 1]*z'\nlipschitz = 1\nstrong_convexity = {modulus}\noperator_noise = 0.1"
        ));
        assert_eq!(runs[0]["proven"], proven);
        assert_eq!(printed.contains("`strong_convexity` is too large"), proven == "false");
    }
}

#[test]
fn false_claims_are_found_in_saddle_forms_and_among_many_directions() {
    let saddle = "dim = 3\ncoupling = 'eye(3)'";
    let claims = [
        (format!("{saddle}\nprox_f = 'x/(1 + 2*step)'\nstrong_convexity = "), 2.0),
        (format!("{saddle}\ngradient = 'x/2'\nsmoothness = 1\nstrong_convexity_h = "), 0.5),
        (
            "dim = 50\noperator = '(0.1 + arange(50))*z'\nlipschitz = 50\nstrong_convexity = "
                .into(),
            0.1,
        ),
    ];
    for (problem, modulus) in claims {
        for claimed in [modulus, modulus + 0.9] {
            let config = "max_iterations = 9\nmethod.name = 'eg'\n[[problem]]\nkind = 'formula'";
            let (_, _, printed) = reported(&format!("{config}\n{problem}{claimed}"));
            assert_eq!(printed.contains("is too large"), claimed > modulus, "{problem}{claimed}");
        }
    }
    let rotation = "max_iterations = 9\nmethod.name = 'eg'\n[[problem]]\nkind = 'formula'\ndim = 2\n\
                    operator = '[z[1], -z[0]]'\nlipschitz = 1\nstructure = 'cocoercive'";
    assert_has(&reported(rotation).2, "F is not cocoercive");
}
