//! What is concluded from runs. The configs in `fixtures/cases/verdicts` each once led to a wrong conclusion.

use crate::support::verdict_case as text;
use crate::support::*;

/// The folder that holds `out`, and what was printed to standard error.
fn reported(config: &str) -> (Folder, String) {
    let folder = Folder::new();
    let printed = folder.write("c.toml", config).exits(0, "run c.toml --out out").err;
    (folder, printed)
}

fn table(folder: &Folder, name: &str) -> Vec<Row> {
    folder.rows(&format!("out/tables/{name}.csv"))
}

#[test]
fn a_hopeless_third_method_changes_nothing_for_the_others() {
    let all = text("penalty");
    let [with, without] = [&all[..], all.rsplit_once("[[method]]").unwrap().0]
        .map(|config| table(&reported(config).0, "ranking-1e-6"));
    for name in ["Method", "Operator calls"] {
        assert_eq!(column(&with, name)[..2], column(&without, name));
    }
    // 190 calls on one instance, and twice the budget on the other.
    assert_near(number(&with[0], "Operator calls"), (200.0f64 * 200_010.0).sqrt() - 10.0, 1e-12);
}

#[test]
fn methods_are_also_ranked_on_the_problems_that_they_share() {
    let folder = reported(&text("penalty")).0;
    assert_eq!(
        (
            &*table(&folder, "ranking-1e-6")[0]["Method"],
            &*table(&folder, "ranking-shared-1e-6")[0]["Method"]
        ),
        ("agraal", "fast-rfb")
    );
}

#[test]
fn instances_that_nobody_supports_are_left_out() {
    let folder = reported(&text("nobody-supports")).0;
    assert_near(number(&table(&folder, "ranking-1e-6")[0], "Operator calls"), 966.0, 1e-3);
    assert_eq!(column(&folder.rows("out/summary.csv"), "operator_calls_sgm")[..2], ["", ""]);
    assert_eq!(table(&folder, "statistics-1e-6")[0]["Shifted geometric mean"], "");
}

#[test]
fn a_fixed_budget_is_compared_within_each_instance() {
    assert_eq!(
        column(&table(&reported(&text("no-tolerance")).0, "ranking"), "Method"),
        ["agraal", "frb"]
    );
}

#[test]
fn repeats_of_one_run_are_one_instance_without_an_interval() {
    let folder = reported(&text("repeated-run")).0;
    assert_has(&folder.read("out/tables/ranking-1e-4.md"), "over 1 instance**");
    assert_eq!(
        ["Runs", "Median", "95% from"]
            .map(|name| table(&folder, "statistics-1e-4")[0][name].clone()),
        ["1", "660", ""]
    );
    assert_eq!(
        ["Both solved", "p (Holm)"].map(|name| table(&folder, "speed-up-1e-4")[0][name].clone()),
        ["1", ""]
    );
}

#[test]
fn nothing_past_a_budget_counts() {
    let folder = reported(&text("overshoot")).0;
    assert_eq!(column(&table(&folder, "ranking"), "Method"), ["eg", "fast-rfb", "inner-loop"]);
    assert!(folder.rows("out/traces.csv").iter().all(|row| number(row, "operator_calls") <= 100.0));
    let rows = folder.sweep(format!("tolerances = 1e-3\n{}", text("overshoot")));
    assert_eq!(rows[2]["status"], "max-operator-calls");
}

#[test]
fn solves_are_not_ranked_as_calls() {
    let (folder, printed) = reported(&text("linear-solve"));
    assert_has(&printed, "ranks all [app step=1000000]");
    assert_eq!(column(&table(&folder, "ranking-1e-6"), "Rank"), ["1", "2", ""]);
    assert_eq!(table(&folder, "speed-up-1e-6")[1]["Speed-up"], "");
    assert_eq!(column(&folder.rows("out/runs.csv"), "solves")[5..7], ["0", "2"]);
    let timed = reported(&format!("cost = 'seconds'\n{}", text("linear-solve"))).0;
    assert!(!column(&table(&timed, "ranking-1e-6"), "Rank").contains(&""));
}

#[test]
fn a_rate_is_fitted_above_the_plateau() {
    let rates = table(&reported(&text("plateau")).0, "rates");
    assert_eq!(rates[0]["Better fit"], "linear");
    assert_near(number(&rates[0], "Iterations per digit"), 8300.0, 0.1);
}

#[test]
fn a_gap_that_vanishes_far_from_a_solution_is_no_convergence() {
    let (folder, printed) = reported(&text("gap"));
    assert_has(&printed, "`gap` alone cannot show a solution");
    let rows = folder.rows("out/runs.csv");
    assert!(rows[..3].iter().all(|row| number(row, "iterations") > 50.0));
    rows[3..].iter().for_each(|row| assert_near(number(row, "objective"), -36.0, 1e-4));
    let (folder, printed) = reported(&format!("guard = false\n{}", text("gap")));
    assert_eq!(column(&folder.rows("out/runs.csv"), "iterations")[..3], ["1"; 3]);
    assert_has(&printed, "`guard = false`");
    assert_has(&folder.read("out/index.html"), "without the guard");
}

#[test]
fn the_measured_point_itself_must_be_near_the_solution() {
    let folder = Folder::new();
    assert_eq!(
        column(&folder.sweep(text("certificate")), "status"),
        ["converged", "converged", "max-iterations", "converged"]
    );
    for point in ["_eg_", "_agraal_", "_frb"].map(|method| folder.point(method)) {
        assert!((point[0] + 1.0).hypot(point[1]) < 1e-3, "{point:?}");
    }
}

#[test]
fn a_residual_below_the_rounding_of_the_point_proves_nothing() {
    assert_eq!(Folder::new().sweep(text("blow-up"))[2]["status"], "diverged");
    assert_eq!(Folder::new().sweep(text("nan-in-min"))[0]["status"], "diverged");
}

#[test]
fn only_what_a_theorem_covers_is_proven() {
    assert_eq!(column(&Folder::new().sweep(text("proven")), "proven"), ["false"; 2]);
    assert_eq!(column(&Folder::new().sweep(text("step-at-bound")), "proven"), ["true"; 2]);
}

#[test]
fn check_tries_other_scales_and_accepts_other_solutions() {
    let folder = Folder::new();
    assert_has(
        &folder.write("c.toml", text("check-scale")).exits(1, "check c.toml").out,
        "L ≈ 100      converges    FAIL",
    );
    folder.write("c.toml", text("check-scale").replace("0.9*L", "0.9/L")).exits(0, "check c.toml");
    folder.write("c.toml", text("check-restart")).exits(0, "check c.toml");
    assert_has(
        &folder.write("c.toml", text("never-moves")).exits(1, "check c.toml").err,
        "c.toml:8: in `mine`, `x` is set but never read",
    );
}

#[test]
fn likely_slips_get_a_remark() {
    assert_has(&reported(&text("wrong-output")).1, "try `output = \"w\"`");
    assert_has(
        &reported(&text("never-moves")).1,
        "c.toml:8: in `mine`, `update` never assigns `z`",
    );
    assert_has(
        &reported(&format!("max_iterations = 9\n{}", text("bounds-as-grid"))).1,
        "`lower = [[0, -1]]`",
    );
}

#[test]
fn feg_stays_at_a_solution_and_apd_follows_its_dual_step() {
    assert_eq!(Folder::new().sweep(text("feg-leaves-solution"))[0]["residual"], "0");
    assert!(
        Folder::new().sweep(text("apd-dual-step")).iter().all(|row| row["status"] == "converged")
    );
}

#[test]
fn relative_tolerances_do_not_depend_on_the_scale_of_the_problem() {
    let config = "relative = true\ntolerances = 1e-6\nmethod.name = 'eg'\n[[problem]]\nkind = 'formula'\nparams = { s = [1e-9, 1, 1e9] }\ndim = 2\n\
                  operator = 's*[z[1], -z[0]]'\nlipschitz = 's'";
    // A step of EG shrinks a rotation's residual by this factor.
    let expected = (1e-6f64.ln() / (1.0 - 0.99f64.powi(2) + 0.99f64.powi(4)).sqrt().ln()).ceil();
    Folder::new()
        .sweep(config)
        .iter()
        .for_each(|row| assert_eq!(number(row, "iterations"), expected));
}

#[test]
fn the_report_says_when_times_come_from_different_occasions() {
    let (folder, config) = (Folder::new(), format!("cost = 'seconds'\n{SMALL}"));
    assert!(
        !folder
            .write("c.toml", &config)
            .exits(0, "run c.toml --out out --no-report --jobs 1")
            .err
            .contains("occasions")
    );
    let printed = folder
        .write("c.toml", config + "[[method]]\nname = 'frb'")
        .exits(0, "run c.toml --out out --no-report --jobs 2")
        .err;
    assert_has(
        &printed,
        "warning: times were taken on 2 different occasions, under --jobs 1 and 2",
    );
    assert!(!folder.exits(0, "run c.toml --out out --no-report --force").err.contains("occasions"));
}

#[test]
fn a_stated_optimum_replaces_the_reference_and_values_below_a_reference_are_not_real() {
    let (folder, rest) = (
        Folder::new(),
        "metric = 'objective-error'\nmax_iterations = 3000\nmethod.name = 'fista'\n[[problem]]\nkind = 'lasso'\n",
    );
    let computed = &folder.sweep(rest)[0];
    assert!(
        (1e-17..1e-9).contains(&number(computed, "residual"))
            && number(computed, "reference_residual") < 1e-9
    );
    let stated = &folder.sweep(format!("{rest}optimum = -1"))[0];
    assert_near(number(stated, "residual"), number(computed, "objective") + 1.0, 1e-12);
    assert_has(
        &reported(&format!("tolerances = 1e-20\n{rest}")).1,
        "below the accuracy of the reference",
    );
}

#[test]
fn no_run_that_blows_up_is_proven() {
    for name in ["proven-seg", "proven-skew-m", "proven-restart", "proven-lipschitz"] {
        let folder = Folder::new();
        let printed =
            folder.write("c.toml", text(name)).exits(0, "run c.toml --out out --no-report");
        assert!(!printed.err.contains("diverged within its proven range"), "{}", printed.err);
        let rows = folder.rows("out/runs.csv");
        let is_blown = |row: &&Row| {
            row["status"] == "diverged" || row["residual"].parse().is_ok_and(|x: f64| x > 1e6)
        };
        let blown = Vec::from_iter(rows.iter().filter(is_blown));
        assert!(!blown.is_empty() && blown.iter().all(|row| row["proven"] == "false"), "{blown:?}");
        assert!(rows.iter().all(|row| row["problem_kind"] != "sun" || row["proven"] == "false"));
    }
    let config = "max_iterations = 1\nproblem.kind = 'rotation'\nmethod = { name = 'halpern-pd', weight_update = [0, 0.5] }";
    assert_eq!(column(&Folder::new().sweep(config), "proven"), ["true", "false"]);
}

#[test]
fn methods_that_need_simplices_get_the_same_start() {
    let folder = Folder::new();
    let rows = folder.sweep(text("simplex-start"));
    assert!(rows[..6].iter().all(|row| row["status"] == "converged"), "{rows:?}");
    // One entropic step of `mirror-prox`, typed out.
    let typed = "name = 'typed'\nneeds = 'simplices'\nupdate = '''\n\
        v = z*exp(-0.1*F(z)); w = [v[:3]/sum(v[:3]), v[3:]/sum(v[3:])]\n\
        v = z*exp(-0.1*F(w)); z = [v[:3]/sum(v[:3]), v[3:]/sum(v[3:])]'''";
    let rows = folder.sweep(format!(
        "max_iterations = 1\nseeds = 20\nproblem = {{ kind = 'matrix-game', n = 3 }}\n[[method]]\n{typed}\n\
         [[method]]\nname = 'mirror-prox'\nstep = 0.1\naverage = false"
    ));
    for (typed, built_in) in rows[..20].iter().zip(&rows[20..]) {
        assert_near(number(typed, "residual"), number(built_in, "residual"), 1e-12);
    }
    assert_has(&folder.sweep(text("simplex-message"))[0]["message"], "`needs = \"simplices\"`");
}

#[test]
fn mirror_prox_can_be_measured_at_its_last_iterate() {
    let rows = Folder::new().sweep(text("ignored-average").replace("2e5", "2e3"));
    assert_eq!([&rows[0]["average"], &rows[6]["average"]], ["true", "false"]);
    assert_ne!(rows[0]["residual"], rows[6]["residual"]);
}

#[test]
fn a_call_that_changes_prox_g_is_named_with_its_remedy() {
    let printed = reported(&text("idle-call")).1;
    assert_has(&printed, "warning: it calls both");
    assert_has(&printed, "`prox_g_with_b` after `A`, and `prox_g_without_b` after `Fy` [cv lg=1]");
    let with = text("idle-call").replace("prox_g", "prox_g_with_b");
    let without =
        with.replace("_with_", "_without_").replace("y+2*A(2*new-x)", "y-2*Fy(2*new-x, y)");
    for config in [with, without] {
        let (folder, printed) = reported(&config);
        assert!(!printed.contains("prox_g"));
        assert_eq!(column(&folder.rows("out/runs.csv"), "status"), ["converged"; 2]);
    }
}

#[test]
fn a_key_without_an_effect_is_named() {
    let config = "relative = true\nbaseline = 'a'\nmax_iterations = 1\nproblem = { kind = 'lasso', header = true }\n\
        [[method]]\nname = 'fista'\nlabel = 'a'\nrestart_factor = 9\n\
        [[method]]\nname = 'fista'\nrestart = [false, true]\nrestart_check = 9\n\
        [[method]]\nname = 'b'\nupdate = 'z = J(1, z)'\naverage_weight = 'k'\naverage = false";
    let printed = Folder::new().write("c.toml", config).exits(0, "run c.toml --dry-run").err;
    for (line, key) in [(1, "relative"), (2, "baseline"), (4, "header"), (8, "restart_factor")] {
        assert_has(&printed, &format!("c.toml:{line}: `{key}` has no effect without"));
    }
    assert_has(&printed, "c.toml:13: `average_of` and `average_weight` have no effect");
    assert!(!printed.contains("restart_check"));
}

#[test]
fn a_positive_definite_q_is_strongly_convex() {
    let rows = Folder::new().sweep(text("strongly-convex-q"));
    assert!(rows.iter().all(|row| row["proven"] == "true" && number(row, "residual") < 1e-5));
    assert_eq!(rows[0]["mu"], "2");
    // With other eigenvalues, h has no proximal map that is one gradient step.
    let rows = Folder::new().sweep(text("strongly-convex-q").replace("[0,2]", "[0,3]"));
    assert_eq!(column(&rows, "status"), ["unsupported", "converged", "unsupported"]);
    assert_eq!(rows[1]["proven"], "true");
}

#[test]
fn the_guard_does_not_presume_that_l_is_near_1() {
    let folder = Folder::new();
    folder.write("pixels.csv", std::fs::read(fixture("cases/verdicts/pixels.csv")).unwrap());
    let rows = folder.sweep(text("guard-scale"));
    assert_eq!(column(&rows, "first_crossing"), ["210", "143"]);
    assert_eq!(column(&rows, "iterations"), ["210", "143"]);

    for row in folder.sweep(text("guard-delay")) {
        assert!(number(&row, "iterations") <= 1.1 * number(&row, "first_crossing"), "{row:?}");
    }
    let (folder, printed) = reported(&text("gap"));
    assert_has(&printed, "the guard moved a count by over 10%");
    assert_eq!(column(&folder.rows("out/runs.csv"), "first_crossing")[..3], ["1"; 3]);
}

#[test]
fn at_the_level_of_rounding_the_cost_of_getting_there_decides() {
    let ranking = table(&reported(&text("rounding-floor")).0, "ranking");
    assert_eq!([&ranking[0]["Method"], &ranking[1]["Rank"]], ["halpern-pd", "2"]);
    let [first, second] = [0, 1].map(|i| number(&ranking[i], "Operator calls to rounding"));
    assert!(5.0 * first < second, "{first} {second}");
}

/// The case, with a direction for its only metric.
fn directed(name: &str, better: &str) -> String {
    let config = text(name);
    let formula = config.split("[metrics]").nth(1).unwrap().split('"').nth(1).unwrap();
    config.replace(
        &format!("\"{formula}\""),
        &format!("{{ formula = '{formula}', better = '{better}' }}"),
    )
}

#[test]
fn a_metric_with_a_direction_is_ranked_by_it_and_one_without_gets_a_warning() {
    for (name, better, best) in [
        ("higher-is-better", "higher", -400.0 * 0.7f64.log10()),
        ("negative-metric", "lower", -2.0),
    ] {
        assert_has(&reported(&text(name)).1, &format!("give it `better = \"{better}\"`"));
        let (folder, printed) = reported(&directed(name, better));
        assert!(!printed.contains("warning"), "{printed}");
        let ranking = table(&folder, "ranking");
        assert_eq!([&ranking[0]["Method"], &ranking[1]["Rank"]], ["fb step=0.3", "2"]);
        assert_near(number(&ranking[0], "Mean"), best, 1e-6);
    }
    // Each step of 0.3 gains 3.098 dB.
    let (folder, printed) =
        reported(&format!("tolerances = [40, 10]\n{}", directed("higher-is-better", "higher")));
    assert_eq!(column(&folder.rows("out/runs.csv"), "iterations"), ["20", "20", "4", "13"]);
    assert_has(&folder.read("out/index.html"), "First for psnr ≥ 40: fb step=0.3");
    assert_has(&printed, "no guard applies");
}

#[test]
fn nobody_is_ranked_by_a_cost_that_they_do_not_pay() {
    let once = text("zero-calls").replace("v = primal(z0);", "v = primal(z0 + 0*F(z0));");
    for config in [text("zero-calls"), once] {
        let (folder, printed) = reported(&config);
        let ranking = table(&folder, "ranking-1e-8");
        assert_eq!(
            (column(&ranking, "Rank"), &*ranking[0]["Method"]),
            (vec!["1", ""], "condat-vu")
        );
        assert_eq!(table(&folder, "speed-up-1e-8")[0]["Speed-up"], "");
        assert_has(&printed, "`cost = \"resolvent-calls\"` ranks all");
    }
    let folder = reported(&format!("cost = 'resolvent-calls'\n{}", text("zero-calls"))).0;
    assert_eq!(column(&table(&folder, "ranking-1e-8"), "Rank"), ["1", "2"]);
    assert_near(number(&table(&folder, "speed-up-1e-8")[0], "Speed-up"), 31.0 / 20245.0, 1e-9);
}

#[test]
fn a_budget_that_starves_a_sampler_is_named() {
    assert_has(&reported(&text("starved-sampler")).1, "a budget of `max_epochs` alone");
    let fair = text("starved-sampler").replace("max_operator_calls = 1e4", "max_epochs = 100");
    assert!(!reported(&fair).1.contains("warning"));
}

#[test]
fn each_pair_of_methods_is_compared_head_to_head() {
    let folder = reported(&text("penalty")).0;
    let duels = table(&folder, "head-to-head-1e-6");
    let duel = row(&duels, &[("Method", "agraal"), ("Rival", "fast-rfb")]);
    assert_eq!(["Instances", "Worse on", "Winner"].map(|name| &duel[name]), ["1", "1", "fast-rfb"]);
    assert_eq!(["Solved", "Rival solved"].map(|name| &duel[name]), ["0", "1"]);
    let folder = reported(
        &format!("baseline = 'eg'\n{SMALL}").replace("seeds = 3", "").replace("[5, 10]", "20"),
    )
    .0;
    let calls = Vec::from_iter(
        table(&folder, "ranking-1e-3").iter().map(|row| number(row, "Operator calls") + 10.0),
    );
    assert_near(
        number(&table(&folder, "head-to-head-1e-3")[0], "Ratio"),
        calls[1] / calls[0],
        1e-9,
    );
}

#[test]
fn each_saved_point_names_its_method() {
    let folder = Folder::new();
    for row in folder.sweep(text("point-names")) {
        assert_has(&row["point_file"], &format!("_{}_seed-0.csv", row["method"]));
        let point: Vec<f64> = folder
            .read(&format!("out/{}", row["point_file"]))
            .lines()
            .map(|line| line.parse().unwrap())
            .collect();
        assert_near(point[0].hypot(point[1]), number(&row, "residual"), 1e-12);
    }
}
