use crate::support::*;
use monobench_methods::*;

#[test]
fn mistakes_are_located_and_explained() {
    // `@` marks the place.
    let cases = [
        ("z = 2@z", "`2*z`"),
        ("z = z - @past\npast = F(z)", "read before it is set"),
        ("if k > 0 { w = z }\nz = @w", "read before it is set"),
        ("while k < 0 { w = z }\nz = @w", "read before it is set"),
        ("if z @< 1 { z = z }", "cannot compare vectors"),
        ("z = @[1, 2", "no matching `]`"),
        ("z[0] = @z", "an entry takes a scalar"),
        ("z@[0, 1] = 1", "one subscript"),
        ("z[0] @+= 1", "`z[j] = ...`"),
        ("@z0[0] = 1", "cannot be assigned"),
        ("@gamma[0] = 1", "has no entries"),
        ("@w[0] = 1", "read before it is set"),
        ("@break", "inside a `while`"),
        ("@B = eye(2)", "in `init` only"),
        ("z = np@.abs(z)", "not `np.sum(v)`"),
        ("z = @clip(z, 0)", "clip(v, lo, hi)"),
        ("z = z - @gama*F(z)", "did you mean `gamma`"),
        ("z = z - @gamma(F(z))", "`gamma*(...)`"),
        ("z = @J(z)", "J(gamma, v)"),
        ("z = J(@z, gamma)", "must be a scalar"),
        ("z = @nrom(z)*z", "did you mean `norm`"),
        ("z = @(z - F(z)", "no matching"),
        ("@z = norm(z)", "is a vector"),
        ("@k = 0", "cannot be assigned"),
        ("if k > 1@: z = z", "braces"),
        ("if k @= 1 { z = z }", "`==`"),
        ("if @z { z = z }", "comparison"),
        ("@z = z[k]", "an entry, not an iterate"),
        ("z = z\n@- F(z)", "cannot start with an operator"),
        ("γ = 1 − @²", "a^2"),
    ];
    for (marked, hint) in cases {
        let error = Formula::new("gamma = 0.1", &marked.replace('@', ""))
            .compile("m")
            .err()
            .unwrap_or_else(|| panic!("{marked} compiled"));
        assert_eq!(
            (error.part, Some(error.offset)),
            (FormulaPart::Update, marked.find('@')),
            "{marked}: {error}"
        );
        assert!(error.message.contains(hint), "{marked}: {error}");
    }
}

#[test]
fn nesting_size_and_loops_are_bounded() {
    let too_much = [
        format!("z = {}z{}", "(".repeat(5000), ")".repeat(5000)),
        format!("z = {}z", "-".repeat(5000)),
        format!("z = z{}", " + z".repeat(5000)),
        format!("a = 2{}", "^2".repeat(5000)),
        format!("{}z = z{}", "if k > 0 {".repeat(3000), "}".repeat(3000)),
        format!("if k > 0 {{}}{}", " else if k > 0 {}".repeat(3000)),
        (0..500).map(|i| format!("v{i} = z\n")).collect(),
        "z = z\n".repeat(20_000),
    ];
    for text in too_much {
        assert!(Formula::new("", &text).compile("m").is_err(), "{}", &text[..30]);
    }
    let mut oracle = Oracle::new(&LINEAR);
    let endless =
        Formula::new("", "z = z\nwhile k < 1 { while k < 1 { z = z } }").compile("m").unwrap();
    endless.start(&Settings::new(), &mut oracle, &start()).unwrap().solver.step(&mut oracle);
    assert!(oracle.failure().unwrap().contains("line 2"));
}

#[test]
fn a_pasted_line_search_matches_the_built_in_one() {
    let update = "
        f = F(z); γ = min(1.5·γ, 1e6)   # grow
        w = J(γ, z − γ·f); f_w = F(w)
        while γ*norm(f_w − f) > 0.99*norm(w − z) {
            γ = 0.7*γ
            w = J(γ, z − γ·f); f_w = F(w)
        }
        z = w −
            γ*(f_w − f)";
    let mut formula = Formula::new("γ = 1", update);
    formula.output = "w".into();
    let finish = |method: Method| {
        let mut oracle = Oracle::new(&GENERAL);
        let mut solver = method.start(&Settings::new(), &mut oracle, &start()).unwrap().solver;
        (0..100).for_each(|_| solver.step(&mut oracle));
        (solver.point().to_vec(), oracle.operator_calls(), oracle.resolvent_calls())
    };
    assert_eq!(finish(formula.compile("m").unwrap()), finish(builtin("fbf-linesearch").unwrap()));
}
