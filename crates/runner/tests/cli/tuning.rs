//! `tune = true`.

use crate::support::*;

const CONFIG: &str = "seeds = 4\ntolerances = 1e-6\nbaseline = 'eg'\nproblem = { kind = 'rotation', n = 2 }\n\
                      [[method]]\nname = 'frb'\nstep_fraction = 0.3\n[[method]]\nname = 'eg'\nstep = [0.3, 0.7, 0.95]\ntune = true";

#[test]
fn a_grid_is_one_entrant_and_shards_merge_to_the_same_choice() {
    let folder = Folder::new();
    let printed = folder.write("c.toml", CONFIG).exits(0, "run c.toml --out out").err;
    // On a rotation, EG's best step is 1/√2.
    let tuning = folder.rows("out/tables/tuning-1e-6.csv");
    assert_eq!(
        ["Method", "Grid size", "Choices", "On the edge of", "In-sample"]
            .map(|name| &tuning[1][name]),
        ["eg", "3", "step=0.7 (4)", "", "no"]
    );
    assert_eq!(
        column(&folder.rows("out/tables/ranking-1e-6.csv"), "Method"),
        ["eg", "frb step_fraction=0.3"]
    );
    assert_has(&printed, "is the best of a grid of 3, set against untuned methods");
    assert!(
        !printed.contains("warning") && !folder.read("out/figures/curves.svg").contains("step=0.7")
    );
    assert_eq!(folder.rows("out/runs.csv").len(), 16);
    for shard in 0..2 {
        folder.exits(0, &format!("run c.toml --out {shard} --shard {shard}/2 --no-report"));
    }
    folder.exits(0, "merge 0 1 --out merged");
    for name in ["tuning-1e-6.csv", "speed-up-1e-6.csv"] {
        assert_eq!(
            folder.read(&format!("merged/tables/{name}")),
            folder.read(&format!("out/tables/{name}"))
        );
    }
    assert_has(
        &folder
            .write("c.toml", CONFIG.replace("tune = true", "").replace("baseline = 'eg'", ""))
            .exits(0, "run c.toml --out out --no-report")
            .err,
        "16 stored",
    );
}

#[test]
fn a_choice_on_the_edge_or_in_sample_is_flagged() {
    let printed = Folder::new()
        .write("c.toml", format!("start = 'ones'\n{}", CONFIG.replace(", 0.95", "")))
        .exits(0, "run c.toml --no-report")
        .err;
    assert_has(&printed, "eg, on rotation n=2: tuned in-sample");
    assert_has(&printed, "on the edge of its grid");
}
