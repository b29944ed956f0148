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
