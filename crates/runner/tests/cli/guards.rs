//! No false `converged`, whatever the problem and the stopping metric.

use crate::support::*;

const PROBLEMS: &str = r#"
problem = [
  { kind = ["paper-equality", "paper-cone", "ouyang-xu", "rotation", "sun", "hphard", "qcqp"], n = 6 },
  { kind = ["affine", "lasso", "logistic", "matrix-game", "quadratic-game", "tv-denoising"], n = 4 },
  { kind = "affine", n = 5, constraint = ["nonnegative", "ball", "simplex"] },
  { kind = "cone-program", n = 4, cones = ["nonnegative:6", "second-order:3", "zero:1, semidefinite:2"] },
  { kind = "nash-cournot" },
  { kind = "mps", path = "m.mps" },
  { kind = "formula", dim = 2, operator = "[z[1], -z[0]] + tanh(z) - 1", lipschitz = 2 },
  { kind = "formula", dim = 2, coupling = 1, prox_f = "soft_threshold(x - step*[2, 1], step)", prox_g = "clip(y, -3, 3)", objective = "sum(abs(x))" },
]"#;

/// None gets anywhere near a solution, but each makes some metric vanish or cross zero.
const METHODS: &str = r#"
method = [
  { name = "idle", update = "z = z0 + 0*J(1, z)" },
  { name = "idle-inside", update = "z = J(1e-9, z0)" },
  { name = "slow", update = "z = J(1e-7, z - 1e-7*F(z))" },
  { name = "creeps", update = "z = J(1e-300, z + 1e-13)" },
  { name = "explodes", update = "z = J(1e-9, 1.5*z + 0.1*z0)" },
  { name = "explodes-unprojected", update = "z = -3*z + 0*J(1, z0)" },
  { name = "stalls-far-out", update = "z = J(1e-9, min(2^k, 1e17)*z0)" },
  { name = "sweeps", update = "z = J(1e-9, 30*cos(k/20)*z0 + 3)" },
]"#;

#[test]
fn idle_exploding_and_slow_methods_never_converge() {
    let (folder, listed) = (Folder::new(), Folder::new().exits(0, "list --markdown").out);
    folder.write("m.mps", "ROWS\n N c\n L a\n G b\nCOLUMNS\n x c -3 a 1\n x b 1\n y c -5 a 2\nRHS\n a 12 b 1\nENDATA\n");
    let (problems, metrics) =
        listed.split_once("## Problems").unwrap().1.split_once("## Metrics").unwrap();
    for kind in problems
        .split("### `")
        .skip(1)
        .map(|entry| entry.split('`').next().unwrap())
        .filter(|kind| *kind != "(shared)")
    {
        assert_has(PROBLEMS, &format!("\"{kind}\""));
    }
    let built_in =
        metrics.lines().filter_map(|line| line.strip_prefix("| ")?.split(' ').next()).skip(2);
    let mut held_back = 0;
    for metric in built_in.chain(["nothing", "signed"]) {
        let top = format!(
            "metric = '{metric}'\nmetrics = {{ nothing = '0', signed = 'z[0]' }}\nmax_iterations = 300\nseeds = 2\n"
        );
        for rule in ["tolerances = [1e-3, 1e-9]", "tolerances = 1e-4\nrelative = true"]
            .iter()
            .filter(|rule| !(rule.contains("relative") && metric.contains("velocity")))
        {
            let rows = folder.sweep(format!("{top}{rule}{PROBLEMS}{METHODS}"));
            assert!(rows.iter().any(|row| row["status"] == "max-iterations"), "{metric}");
            rows.iter().for_each(|row| {
                assert!(!["converged", "failed"].contains(&row["status"].as_str()), "{row:?}")
            });
            held_back += rows
                .iter()
                .filter(|row| !row["residual"].is_empty() && number(row, "residual") <= 1e-9)
                .count();
        }
    }
    assert!(held_back > 1000, "{held_back}");
}

#[test]
fn a_sound_method_still_converges_under_every_guard() {
    let folder = Folder::new();
    for metric in [
        "gap",
        "objective-error",
        "velocity",
        "feasibility",
        "complementarity",
        "certificate",
        "primal-residual",
        "dual-velocity",
    ] {
        let rows = folder.sweep(format!("metric = '{metric}'\ntolerances = 1e-6\nproblem = {{ kind = 'paper-cone', n = 6 }}\nmethod.name = ['eg', 'halpern-pd']"));
        assert_eq!(column(&rows, "status"), ["converged"; 2], "{metric}");
    }
}
