//! `solve`, `inv` and `orthogonal`.

use crate::support::*;
use monobench_methods::*;
use monobench_problems::linear::algebra;

/// The second difference on `n` points, which is stored sparse if `n` is large.
const LAPLACIAN: &str = "D = eye(n + 1)[:, 1:] - eye(n + 1)[:, :-1]; K = D.T @ D";

fn evaluate(text: &str, seed: u64) -> Result<Vec<f64>, FormulaError> {
    Ok(match Scope::new(Some(algebra())).evaluate(text, &mut Random::for_instance(seed))? {
        Constant::Vector(entries) => entries.to_vec(),
        Constant::Scalar(value) => vec![value],
        _ => panic!("{text}"),
    })
}

#[test]
fn poissons_equation_has_its_closed_form() {
    for n in [1, 5, 300, 20_000] {
        let solution = evaluate(&format!("n = {n}; {LAPLACIAN}; solve(K, ones(n))"), 0).unwrap();
        let exact = Vec::from_iter((1..=n).map(|i| f64::from(i * (n + 1 - i)) / 2.0));
        assert!(kernels::distance(&solution, &exact) <= 1e-8 * kernels::norm(&exact), "n = {n}");
    }
}

#[test]
fn a_matrix_that_needs_pivoting_is_inverted_dense_or_sparse() {
    for matrix in [
        "normal(40, 40)",
        "eye(40)[::-1] + eye(41)[1:, :-1]/3",
        "kron([[0, 1e-30], [1e30, 1]], eye(20))",
    ] {
        let errors = "[norm(solve(A, A @ B) - B), norm(inv(A) @ (A @ B) - B)]";
        let text =
            format!("A = {matrix}; B = vstack([normal(20, 3)/1e30, normal(20, 3)]); {errors}");
        assert_near(&evaluate(&text, 0).unwrap(), &[0.0; 2], 1e-10);
    }
}

#[test]
fn a_singular_matrix_is_refused_at_its_place() {
    let singular = [
        "[[1, 2], [2, 4]]",
        "[[0.1, 0.2, 0.3], [0.4, 0.5, 0.6], [0.7, 0.8, 0.9]]",
        "zeros(30, 30)",
        "diag(arange(30))",
        "B.T @ B",
        "(D @ D.T)",
        "(D @ diag(uniform(1, 2, n)) @ D.T)",
    ];
    for (matrix, seed) in
        singular.into_iter().flat_map(|matrix| (0..5).map(move |seed| (matrix, seed)))
    {
        let text = format!("n = 200; {LAPLACIAN}; B = normal(99, 100)\nsum(inv({matrix}))");
        let error = evaluate(&text, seed).expect_err(matrix);
        assert!(error.message.contains("is singular"), "{error}");
        assert_eq!(Some(error.offset), text.find("inv"));
    }
    assert!(evaluate("solve(normal(3, 2), ones(3))", 0).unwrap_err().message.contains("square"));
    assert!(evaluate("solve(eye(3), ones(2))", 0).unwrap_err().message.contains("do not fit"));
    assert!(evaluate("solve(eye(3)*inf, ones(3))", 0).unwrap_err().message.contains("not finite"));
}

/// Under the uniform distribution the trace has mean 0 and variance 1.
#[test]
fn a_random_orthogonal_matrix_is_uniform() {
    let draw =
        |seed| evaluate("U = orthogonal(6); [norm(U.T @ U - eye(6)), sum(diag(U))]", seed).unwrap();
    let draws = Vec::from_iter((0..1000).map(draw));
    assert!(draws.iter().all(|draw| draw[0] < 1e-14) && draws[0] == draw(0));
    let moment = |power| draws.iter().map(|draw| draw[1].powi(power)).sum::<f64>() / 1000.0;
    assert!(moment(1).abs() < 0.13 && (moment(2) - 1.0).abs() < 0.18);
    assert!(Scope::draws("orthogonal(3)"));
}

#[test]
fn each_solve_of_an_iteration_counts() {
    let problem = typed(&[("dim", "3"), ("operator", "z")]).unwrap().problem;
    let method = formula(
        "K = 2*eye(3); b = solve(K, ones(3))",
        "z = solve(K, z) + solve(K, b); if k == 0 { z = solve(K, K) @ z }",
        "z",
    );
    let mut oracle = Oracle::new(&*problem);
    let mut solver = method.start(&Settings::new(), &mut oracle, &[0.0; 3]).unwrap().solver;
    (0..2).for_each(|_| solver.step(&mut oracle));
    assert_eq!((solver.point(), oracle.solves()), (&[0.375; 3][..], 5));
}

#[test]
fn the_units_of_a_row_do_not_mislead_the_pivoting() {
    assert_eq!(evaluate("solve([[2, 2e20], [1, 1]], [2e20, 2])", 0).unwrap(), [1.0, 1.0]);
    let text = format!(
        "n = 60; {LAPLACIAN}; A = K + 1e20*outer(eye(n)[0, :], eye(n)[1, :]); solve(A, A @ ones(n))"
    );
    assert!(kernels::distance(&evaluate(&text, 0).unwrap(), &[1.0; 60]) < 1e-11);
}

#[test]
fn a_method_is_charged_once_for_each_factorisation() {
    let counting = Factorisations {
        invert: |_| Ok(std::sync::Arc::new(|_| {})),
        orthonormalise: |_| Vec::new(),
        time: |work| {
            work();
            1.0
        },
    };
    let charged = |update: &str| {
        let mut formula = Formula::new("A = eye(2); B = 2*eye(2)", update);
        formula.algebra = Some(algebra().with_factorisations(counting));
        let problem = typed(&[("dim", "2"), ("operator", "z")]).unwrap().problem;
        let mut oracle = Oracle::new(&*problem);
        formula.compile("own").unwrap().start(&Settings::new(), &mut oracle, &[1.0; 2]).unwrap();
        oracle.set_up_seconds()
    };
    assert_eq!(charged("z = A @ z"), 0.0);
    assert_eq!(charged("z = solve(A, z) + solve(A, F(z))"), 1.0);
    assert_eq!(charged("z = solve(A, z) + solve(B, F(z))"), 2.0);
    assert_eq!(charged("z = inv(A) @ z"), 2.0);
}
