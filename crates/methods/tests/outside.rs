//! The built-in methods, compiled as part of another crate: they use nothing that it cannot.

use monobench_methods::*;

#[path = "../src/catalog/mod.rs"]
mod catalog;

#[test]
fn an_outside_crate_can_build_every_built_in_method() {
    let names = |methods: Vec<Method>| Vec::from_iter(methods.iter().map(|m| m.name().to_string()));
    assert_eq!(names(catalog::builtins()), names(builtins()));
    assert!(catalog::builtin("app").unwrap().details().starts_with("Accelerated proximal point"));
}
