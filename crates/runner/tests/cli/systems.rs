//! What a method pays for its linear systems, and how it is ranked.

use crate::support::*;

const CONFIG: &str = "tolerances = 1e-8
[[problem]]
kind = 'formula'
init = 'K = diag(1 + arange(20))'
dim = 20
operator = 'K @ z - 1'
lipschitz = 20
constants = ['K']
[[method]]
name = 'slow'
update = 'z = z - solve(K, F(z))/2'
[[method]]
name = 'quick'
update = 'z = z - 0.9*solve(K, F(z))'
[[method]]
name = 'eg'
";

fn run(config: &str) -> (Folder, String) {
    let folder = Folder::new();
    let printed = folder.write("c.toml", config).exits(0, "run c.toml --out out");
    (folder, printed.out + &printed.err)
}

#[test]
fn a_cost_that_counts_solves_ranks_those_that_solve() {
    let (_, printed) = run(&format!("cost = 'solves'\n{CONFIG}"));
    assert_has(&printed, "`quick` is first");
    assert_has(&printed, "do not spend; `cost = \"seconds\"` ranks all [eg]");
    let (_, printed) = run(&format!("cost = 'operator_calls + 1000*solves'\n{CONFIG}"));
    assert!(!printed.contains("not ranked"), "{printed}");
    assert_has(&printed, "1e-8: eg, solving");
}

#[test]
fn an_inverse_that_no_count_shows_gets_a_warning() {
    let (_, printed) = run(&CONFIG.replace("0.9*solve(K, F(z))", "0.9*inv(K) @ F(z)"));
    assert_has(&printed, "counts no `solves`");
    assert!(!run(CONFIG).1.contains("counts no `solves`"));
}
