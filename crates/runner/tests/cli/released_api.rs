//! A program written against release 0.1.0. It must keep compiling and passing, so it is never edited.

use monobench::Registry;
use monobench::methods::kernels::{self, SimdLevel};
use monobench::methods::{
    BlockConstants, FnProblem, Formula, FormulaError, FormulaPart, FullResolvent, Kind, Method,
    Oracle, Param, ParamError, Problem, Program, Saddle, SetValuedPart, Settings, Setup, Solver,
    StartError, Started, Value, Vector, builtin, builtins, names,
};
use monobench::problems::convex::{
    Ball, Bounds, Cone, ConeProduct, Convex, GroupL2, L1, Simplex, SquaredL2, Zero, conjugate,
};
use monobench::problems::forms::{
    Bilinear, Composite, ConeProgram, Coupling, Inclusion, SaddleProblem,
};
use monobench::problems::linear::{LinearOperator, Matrix, Output};
use monobench::problems::random::Random;
use monobench::problems::smooth::{Loss, Quadratic, Smooth};
use monobench::problems::{DataError, Instance, ProblemKind, Recipe, decode_text, is_undecoded};
use std::process::ExitCode;
use std::sync::Arc;

/// `min_x max_λ x²/2 + λ(x − 1)`, with the solution (1, −1), and each of its parts.
struct Own;

impl Problem for Own {
    fn dim(&self) -> usize {
        2
    }
    fn operator(&self, z: &[f64], out: &mut [f64]) {
        out.copy_from_slice(&[z[0] + z[1], 1.0 - z[0]]);
    }
    fn resolvent(&self, _: f64, _: &mut [f64]) {}
    fn lipschitz(&self) -> Option<f64> {
        Some(Saddle::constants(self).lipschitz())
    }
    fn set_valued_part(&self) -> SetValuedPart {
        SetValuedPart::Zero
    }
    fn saddle(&self) -> Option<&dyn Saddle> {
        Some(self)
    }
    fn program(&self) -> Option<&dyn Program> {
        Some(self)
    }
    fn has_full_resolvent(&self) -> bool {
        false
    }
    fn full_resolvent(&self, _: f64) -> Option<FullResolvent> {
        None
    }
    fn operator_needs_domain(&self) -> bool {
        false
    }
    fn admit_start(&self, _: &mut [f64]) {}
    fn tangent_residual_squared(&self, _: &[f64], f: &[f64]) -> Option<[f64; 2]> {
        Some([f[0] * f[0], f[1] * f[1]])
    }
    fn fused_residual_squared(&self, _: &[f64]) -> Option<[f64; 2]> {
        None
    }
    fn solution(&self) -> Option<Vec<f64>> {
        Some(vec![1.0, -1.0])
    }
    fn original_units(&self) -> Option<&[f64]> {
        None
    }
}

impl Saddle for Own {
    fn primal_dim(&self) -> usize {
        1
    }
    fn primal_operator(&self, x: &[f64], dual: &[f64], out: &mut [f64]) {
        out[0] = x[0] + dual[0];
    }
    fn dual_operator(&self, x: &[f64], _: &[f64], out: &mut [f64]) {
        out[0] = 1.0 - x[0];
    }
    fn primal_resolvent(&self, _: f64, _: &mut [f64]) {}
    fn dual_resolvent(&self, _: f64, _: &mut [f64]) {}
    fn constants(&self) -> BlockConstants {
        BlockConstants { primal: 1.0, cross: 1.0, dual: 0.0 }
    }
    fn is_bilinear(&self) -> bool {
        true
    }
    fn couple(&self, x: &[f64], out: &mut [f64]) {
        out[0] = x[0];
    }
}

impl Program for Own {
    fn objective(&self, z: &[f64]) -> f64 {
        z[0] * z[0] / 2.0
    }
    fn feasibility(&self, z: &[f64]) -> Option<f64> {
        Some((z[0] - 1.0).abs())
    }
    fn complementarity(&self, _: &[f64]) -> Option<f64> {
        None
    }
    fn lagrangian_gap(&self, _: &[f64], _: &[f64], _: &[f64]) -> Option<f64> {
        None
    }
    fn duality_gap(&self, _: &[f64], _: &[f64]) -> Option<f64> {
        None
    }
    fn kkt_error(&self, _: &[f64], _: &[f64]) -> Option<f64> {
        None
    }
}

struct Part;

impl Coupling for Part {
    fn dims(&self) -> (usize, usize) {
        (1, 1)
    }
    fn primal_operator(&self, x: &[f64], dual: &[f64], out: &mut [f64]) {
        Own.primal_operator(x, dual, out);
    }
    fn dual_operator(&self, x: &[f64], dual: &[f64], out: &mut [f64]) {
        Own.dual_operator(x, dual, out);
    }
    fn constants(&self) -> BlockConstants {
        Own.constants()
    }
}

impl LinearOperator for Part {
    fn shape(&self) -> (usize, usize) {
        (1, 1)
    }
    fn apply(&self, x: &[f64], output: Output, out: &mut [f64]) {
        out[0] = match output {
            Output::Set => x[0],
            Output::Add => out[0] + x[0],
            Output::SubtractFrom(b) => b[0] - x[0],
        };
    }
    fn apply_transpose(&self, y: &[f64], output: Output, out: &mut [f64]) {
        self.apply(y, output, out);
    }
    fn norm(&self) -> f64 {
        1.0
    }
}

impl Smooth for Part {
    fn dim(&self) -> usize {
        1
    }
    fn value(&self, x: &[f64]) -> f64 {
        x[0] * x[0] / 2.0
    }
    fn gradient(&self, x: &[f64], out: &mut [f64]) {
        out[0] = x[0];
    }
    fn lipschitz(&self) -> f64 {
        1.0
    }
}

impl Convex for Part {
    fn prox(&self, _: f64, _: &mut [f64]) {}
    fn value(&self, _: &[f64]) -> f64 {
        0.0
    }
    fn conjugate_value(&self, _: &[f64]) -> f64 {
        0.0
    }
}

#[derive(Clone)]
struct Extragradient {
    step: f64,
    z: Vector,
    w: Vector,
    f: Vector,
}

impl Solver for Extragradient {
    fn step(&mut self, oracle: &mut Oracle) {
        let step = self.step;
        oracle.operator(&self.z, &mut self.f);
        oracle.forward_backward(step, &self.z, &self.f, &mut self.w);
        oracle.operator(&self.w, &mut self.f);
        kernels::update([&mut self.z], [&self.f], move |[z], [f]| [z - step * f]);
        oracle.resolvent(step, &mut self.z);
    }
    fn point(&self) -> &[f64] {
        &self.z
    }
    fn operator_value(&self) -> Option<&[f64]> {
        None
    }
    fn ergodic_term(&self) -> (&[f64], f64) {
        (&self.w, 1.0)
    }
    fn restart(&mut self, _: &mut Oracle) {}
}

fn own_method() -> Method {
    let build = |setup: &mut Setup| {
        setup.require(setup.lipschitz().is_some(), "L")?;
        setup.warn_unless(setup.settings.number("tune") > 0.0, "tune ≤ 0");
        setup.derive("size", setup.start.len() as f64);
        let (z, w, f) = (setup.at_start(), setup.zeros(), setup.operator_at_start());
        Ok(Extragradient { step: setup.step()?, z, w, f })
    };
    // Its parameter has a name that a later release may want for a key.
    Method::new("own", "Extragradient", build)
        .param(Param::new("tune", Kind::POSITIVE, "unused").or(1.0).alias(&["t"]))
        .alias(&["mine"])
        .step_below(1.0, "1/L")
        .restartable()
        .calls(2, 2)
}

fn solve(method: &Method, problem: &dyn Problem) -> Vec<f64> {
    let mut oracle = Oracle::new(problem);
    let Started { mut solver, warnings, .. } =
        method.start(&Settings::new(), &mut oracle, &vec![0.0; problem.dim()]).unwrap();
    (0..3000).for_each(|_| solver.step(&mut oracle));
    let calls: [u64; 2] = [oracle.operator_calls(), oracle.resolvent_calls()];
    assert!(warnings.is_empty() && oracle.failure().is_none() && calls.iter().all(|&n| n >= 3000));
    solver.point().to_vec()
}

#[test]
fn released_traits_and_constructors_still_solve_problems() -> Result<(), DataError> {
    let zero = || Arc::new(Zero);
    let matrix = Matrix::from_triplets(2, 2, [(0, 0, 1.0), (0, 1, 1.0), (1, 0, -1.0)])?;
    let constrained: SaddleProblem<Bilinear> =
        ConeProgram::cone_program(Part, Part, Part, &[1.0], &[Cone::Zero(1)])?;
    let square = Quadratic::new(Matrix::from_fn(1, 1, |_, _| 1.0), &[0.0]).plus(1.0);
    let problems: [Box<dyn Problem>; 7] = [
        Box::new(Own),
        Box::new(SaddleProblem::new(zero(), Part, zero()).with_lipschitz(2.0)),
        Box::new(constrained.with_solution(vec![1.0, -1.0])),
        Box::new(Composite::composite(L1(0.0), Bounds::new(&[1.0], &[1.0])?, Part, square)?),
        Box::new(Inclusion::affine(matrix, &[0.0, 1.0], Arc::new(Ball(9.0)))?),
        Box::new(Inclusion::new(2, |z, out| Own.operator(z, out), Some(2.0), zero())),
        Box::new(
            FnProblem::new(2, |z, out| Own.operator(z, out), |_, _| {})
                .with_lipschitz(2.0)
                .with_set_valued_part(SetValuedPart::Subdifferential),
        ),
    ];
    let mut formula = Formula::new("old = z0", "w = 2*z - old; old = z; z = J(0.2, z - 0.2*F(w))");
    (formula.output, formula.params) = ("z".to_string(), Vec::<String>::new());
    for method in [own_method(), builtin("fbf").unwrap(), formula.compile("rfb").unwrap()] {
        for problem in &problems {
            assert!(kernels::distance(&solve(&method, &**problem), &[1.0, -1.0]) < 1e-9);
        }
    }
    assert!(kernels::distance(&solve(&builtin("condat-vu").unwrap(), &Own), &[1.0, -1.0]) < 1e-9);
    Ok(())
}

#[test]
fn released_helpers_keep_their_meaning() {
    let sets: [Arc<dyn Convex>; 4] = [
        Arc::new(Simplex(1.0)),
        Arc::new(SquaredL2(1.0)),
        Arc::new(GroupL2 { weight: 1.0, size: 1 }),
        conjugate(Arc::new(ConeProduct::new(&[Cone::Nonnegative(1)]).dual().negated())),
    ];
    let at_two = sets.map(|set| {
        let mut x = [2.0];
        set.prox(1.0, &mut x);
        x[0]
    });
    assert_eq!(at_two, [1.0, 1.0, 1.0, 2.0]);
    assert_eq!(Loss::least_squares(Matrix::from_fn(1, 1, |_, _| 2.0), &[1.0]).value(&[2.0]), 4.5);
    assert_eq!(Random::for_start(3).normals(2)[0], Random::for_start(3).normal());
    assert!(Random::for_instance(3).uniform(1.0, 2.0) >= 1.0);
    assert!(decode_text(b"\xff").chars().all(is_undecoded) && names::same("Fast RFB", "fast-rfb"));
    assert!(builtins().len() >= 22 && monobench::problems::builtins().len() >= 14);
    let FormulaError { part, offset, .. } = Formula::new("", "z = y").compile("m").err().unwrap();
    assert_eq!((part, offset), (FormulaPart::Update, 4));
    let refused = own_method().start(&Settings::new().with("t", true), &mut Oracle::new(&Own), &[]);
    assert!(matches!(refused, Err(StartError::Invalid(ParamError { name, .. })) if name == "tune"));
    assert_eq!(Kind::File.accept(&"a".into()), Ok(Value::File("a".into())));
    let sum = || kernels::with_threads(2, || kernels::sum([&[1.0; 40]], |[x]| 2.0 * x));
    assert_eq!(SimdLevel::available()[0].scope(sum), 80.0);
}

#[test]
fn a_released_registry_gets_the_command_line() {
    let build = |recipe: &mut Recipe| {
        recipe.notes.push(format!("start is {}", recipe.settings.number("start")));
        Ok(Own)
    };
    let kind = ProblemKind::new("own", "", build)
        .param(Param::new("start", Kind::Real, "unused").required())
        .random_if(|_| false);
    let Instance { notes, .. } = kind.build(&Settings::new().with("start", 3.0), 0).unwrap();
    assert_eq!(notes, ["start is 3"]);
    let registry = Registry::builtin().with_method(own_method()).with_problem(kind);
    let _: fn(&Registry) -> ExitCode = monobench::main;
    let folder = tempfile::tempdir().unwrap();
    let [config, out] = ["c.toml", "out"].map(|name| folder.path().join(name));
    let text = "tolerances = 1e-9\nproblem = { kind = 'own', start = 3 }\nmethod = { name = 'mine', tune = [1, 2] }";
    std::fs::write(&config, text).unwrap();
    let arguments = ["run".into(), config, "--no-report".into(), "--out".into(), out.clone()];
    assert_eq!(monobench::main_with(&registry, arguments), ExitCode::SUCCESS);
    let runs = std::fs::read_to_string(out.join("runs.csv")).unwrap();
    assert_eq!(runs.matches(",converged,").count(), 2);
}
