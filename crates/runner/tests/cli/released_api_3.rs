//! A program written against what commit 0ee2a0b added. It must keep compiling and passing, so it
//! is never edited.

use monobench::methods::{
    Call, Constant, Count, Counts, Direct, Formula, Halt, Kind, Method, Oracle, Param, Problem,
    Random, Routine, Sampling, Scope, Settings, Shape, Solver, Vector, builtin,
};
use monobench::problems::linear::{Matrix, norm_bound, norm_padding};
use monobench::problems::{ProblemKind, call_param};
use monobench::{
    Config, Datum, Error, IterateSink, Observer, Options, Origin, Registry, SavedPoint, Sheet,
    check_counter_name, compute_batch,
};
use std::sync::{Arc, Mutex};

/// `F(z) = z − 1` in the plane, which declares the call `halve` and the constant `rate`.
struct Own;

impl Problem for Own {
    fn dim(&self) -> usize {
        2
    }
    fn operator(&self, z: &[f64], out: &mut [f64]) {
        out.copy_from_slice(&[z[0] - 1.0, z[1] - 1.0]);
    }
    fn resolvent(&self, _: f64, _: &mut [f64]) {}
    fn lipschitz(&self) -> Option<f64> {
        Some(1.0)
    }
    fn declared_calls(&self) -> Vec<Call> {
        let plane = Shape::Vector(2);
        let halve = Call::new("halve", &[plane], plane, |_, vectors, _, out| {
            out.copy_from_slice(&[vectors[0][0] / 2.0, vectors[0][1] / 2.0]);
        });
        let size = Call::for_any_shapes("size", |_, shapes| {
            let entries = shapes[0].entries() as f64;
            Ok(Routine::new(Shape::Scalar, move |_, _, _, out| out[0] = entries))
        });
        vec![halve, size]
    }
    fn declared_constants(&self) -> Vec<(String, Constant)> {
        vec![("rate".into(), Constant::Scalar(1.0))]
    }
    fn has_resolvent(&self) -> bool {
        true
    }
    fn optimum(&self) -> Option<f64> {
        None
    }
    fn own_start(&self) -> Option<Vec<f64>> {
        Some(vec![9.0, 1.0])
    }
    fn shapes(&self) -> Vec<Vec<usize>> {
        vec![vec![1, 2]]
    }
    fn remarks(&self) -> Vec<String> {
        vec!["it is only an example".into()]
    }
    fn solve_directly(&self, _: &dyn Fn() -> bool) -> Direct {
        Direct::Solution(vec![1.0, 1.0])
    }
}

#[derive(Clone)]
struct Halving {
    z: Vector,
    halve: Routine,
    rounds: Count,
}

impl Solver for Halving {
    fn step(&mut self, oracle: &mut Oracle) {
        let f = oracle.operator_at(&self.z);
        let mut half = [0.0; 2];
        oracle.call(&self.halve, &[&f], &[], &mut half);
        oracle.count(self.rounds, 3.0);
        self.z.iter_mut().zip(half).for_each(|(z, half)| *z -= half);
    }
    fn point(&self) -> &[f64] {
        &self.z
    }
}

fn halving() -> Method {
    let method = Method::new("halving", "", |setup| {
        let halve = setup.declared_call("halve", &[Shape::Vector(2)])?;
        assert!(matches!(setup.declared_constant("rate")?, Constant::Scalar(1.0)));
        assert!(!setup.is_coupling_identity());
        let step = setup.sampled_step(1.0, true)?;
        setup.mark_bound("width", step, step);
        setup.unproven_unless(true, "nothing");
        setup.assume_subdifferential();
        setup.allow_noise();
        let rounds = setup.oracle.count_named("rounds");
        Ok(Halving { z: setup.at_start(), halve, rounds })
    });
    let width = Param::new("width", Kind::POSITIVE, "").or(1.0);
    method
        .step_params("γ ≤ 1")
        .default_fraction(0.5)
        .param(width.only_with("a `step`", |settings| settings.get("step").is_some()))
        .with_default("width", 2.0)
        .counter("rounds")
}

#[test]
fn calls_and_counters_are_counts_by_name() {
    let method = halving();
    assert_eq!(method.counters(), ["rounds"]);
    let width = Param::find(method.params(), "width").unwrap();
    assert_eq!(width.lacks(&Settings::new()), Some("a `step`"));
    let mut oracle = Oracle::new(&Own);
    let mut started = method.start(&Settings::new(), &mut oracle, &[9.0, 1.0]).unwrap();
    assert!(started.at_bounds == ["width"] && !started.is_proven);
    (0..3).for_each(|_| started.solver.step(&mut oracle));
    assert_eq!(started.solver.point(), [2.0, 1.0]);

    let mut counts = Counts::default();
    counts.copy_from(oracle.counts());
    let names: Vec<&str> = oracle.count_names().collect();
    assert_eq!(names[..6], Counts::BUILT_IN);
    assert_eq!(names[6..], ["halve_calls", "rounds"]);
    assert_eq!(Vec::from_iter(counts.values()), [3.0, 0.0, 3.0, 0.0, 0.0, 0.0, 3.0, 9.0]);
    assert_eq!(counts.get(oracle.count_named("rounds")), 9.0);

    let size = &oracle.problem().declared_calls()[1];
    assert_eq!(Call::count_name(size.name()).unwrap(), "size_calls");
    assert_eq!(size.routine(&Own, &[Shape::Vector(5)]).unwrap().value(), Shape::Scalar);
    let routine = oracle.bind(size, &[Shape::Vector(1)]).unwrap();
    let mut out = [0.0];
    oracle.call(&routine, &[&[0.0]], &[], &mut out);
    assert_eq!(out, [1.0]);
    assert!(Call::count_name("operator").is_err());
    assert!(check_counter_name("rounds").is_ok() && check_counter_name("seed").is_err());
    assert_eq!(Own.solve_directly(&|| false).solution(), Some(vec![1.0, 1.0]));
    let others = [Direct::Infeasible, Direct::Unbounded, Direct::Unattained, Direct::Unknown];
    assert!(others.into_iter().all(|other| other.solution().is_none()));
}

#[test]
fn the_oracle_takes_offers_noise_and_offsets() {
    let mut oracle = Oracle::new(&Own);
    assert!(oracle.wants_offer() && !oracle.is_noisy() && oracle.components() == 0);
    oracle.offer(&[3.0, 3.0], &mut Vector::from(&[2.0, 2.0][..]));
    assert_eq!(oracle.operator_at(&[3.0, 3.0])[..], [2.0, 2.0]);
    assert_eq!([oracle.offers_taken(), oracle.operator_calls()], [1, 1]);

    let mut noisy = Oracle::new(&Own).with_noise(0.5, Random::for_noise(4));
    assert!(noisy.is_noisy() && !noisy.wants_offer() && noisy.components() == 1);
    assert_eq!(noisy.operator_at(&[1.0, 1.0])[0], 0.5 * Random::for_noise(4).normal());

    let kind = monobench::problems::builtin("paper-equality").unwrap();
    let instance = kind.build(&Settings::new().with("n", 6.0), 0).unwrap();
    let mut oracle = Oracle::new(&*instance.problem);
    let mut dual = [0.0; 6];
    oracle.dual_prox_with_offset(1.0, &mut dual);
    assert!(dual != [0.0; 6] && !oracle.has_guessed_offset());

    for (sampling, name) in [(Sampling::Reshuffle, "reshuffle"), (Sampling::Cyclic, "cyclic")] {
        assert_eq!(Sampling::of(&Settings::new().with("sampling", name)), sampling);
    }
    let matrix = Matrix::from_fn(2, 2, |i, j| if i == j { 3.0 } else { 0.0 });
    assert!((3.0..3.1).contains(&norm_bound(&matrix)) && norm_padding((2, 2)) >= 1.0);
    assert!(call_param("lmo(d)").name.contains("lmo") && builtin("pd3o").is_some());
}

#[test]
fn formulas_declare_calls_and_runs_halt() {
    let mut scope = Scope::new(None);
    scope.set("r", Constant::Scalar(2.0));
    assert_eq!(Vec::from_iter(scope.names_defined()), ["r"]);
    assert_eq!(Scope::inputs("t = a; t*b").unwrap(), ["a", "b"]);
    assert_eq!(scope.declare("scaled(v)", "r*v").unwrap().name(), "scaled");
    let arguments = [("a", Shape::Scalar), ("b", Shape::Scalar)];
    let function = scope.function("f", "r*a - b", &arguments, Shape::Scalar).unwrap();
    assert_eq!(function.call_with(None, &[], &[5.0, 3.0], &mut []), 7.0);

    let mut formula = Formula::new("n = 0", "z = z - rate*halve(F(z)); n = n + 1");
    assert_eq!(formula.foreign_names(), ["rate", "halve"]);
    formula.declared = formula.foreign_names();
    formula.counters = vec!["n".into()];
    formula.max_passes = 5;
    assert_eq!(formula.compile("typed").unwrap().counters(), ["n"]);

    let halts = [
        Halt::Unsupported("lack".into()),
        Halt::Failed("fault".into()),
        Halt::Raised("error".into(), Arc::new(0)),
        Halt::Panicked("bug".into()),
    ];
    let caught = halts.map(|halt| Halt::catch(|| halt.raise()).unwrap_err().to_string());
    assert_eq!(caught, ["unsupported: lack", "fault", "error", "panicked: bug"]);
}

const SWEEP: &str = "metric = 'size'\nbudget.rounds = 6\nsave_points = true\n\
                     problem.kind = 'own'\nmethod.name = ['halving', 'failing']";

fn config() -> Result<Config, Error> {
    let failing = Method::new("failing", "", |_| -> Result<Halving, _> {
        Halt::Failed("on purpose".into()).raise()
    });
    let registry = Registry::builtin()
        .with_method_from(halving(), Origin::Interpreted(None))
        .with_method(failing)
        .with_problem(ProblemKind::new("own", "", |_| Ok(Own)))
        .with_metric_of_problem("size", |problem, z| z[0] / problem.dim() as f64, Origin::Compiled);
    Config::parse_generated("c", SWEEP, vec!["`somewhere`".into(); 5], &registry)
}

/// Either keeps the iterates, or has the interpreted runs computed in batches.
#[derive(Default)]
struct Diary {
    iterates: Option<Arc<Mutex<Vec<f64>>>>,
    halted: Mutex<Vec<String>>,
}

impl Observer for Diary {
    fn halted_run(&self, problem: &str, method: &str, seed: u64, cause: &Halt) {
        self.halted.lock().unwrap().push(format!("{problem} {method} {seed} {cause}"));
    }
    fn iterate_sink(&self) -> Option<IterateSink> {
        let iterates = self.iterates.clone()?;
        Some(Arc::new(move |iteration, z| {
            let mut iterates = iterates.lock().unwrap();
            iterates.truncate(iteration as usize);
            iterates.push(z[0]);
        }))
    }
    fn keeps_curves(&self) -> bool {
        true
    }
    fn delegates(&self) -> usize {
        usize::from(self.iterates.is_none())
    }
    fn delegate(&self, batches: Vec<Vec<String>>, accept: &mut dyn FnMut(&str, &[u8]) -> bool) {
        for batch in batches {
            let scratch = tempfile::tempdir().unwrap();
            let records = compute_batch(config().unwrap(), &batch, scratch.path(), &()).unwrap();
            assert!(records.iter().all(|(key, record)| accept(key, record)));
        }
    }
    fn seeking_reference(&self, _: &str, _: f64) {}
    fn finished_reference(&self, _: &str) {}
}

fn first(Sheet { columns, mut rows, .. }: Sheet, name: &str) -> Datum {
    let place = columns.iter().position(|column| column == name).unwrap();
    rows.next().unwrap()[place].clone()
}

#[test]
fn the_library_hands_over_sheets_points_iterates_and_batches() -> Result<(), Error> {
    let iterates = Arc::new(Mutex::new(Vec::new()));
    for kept in [Some(iterates.clone()), None] {
        let diary = Diary { iterates: kept, ..Diary::default() };
        let folder = tempfile::tempdir().unwrap();
        let mut options = Options::default();
        options.out = Some(folder.path().into());
        monobench::run(config()?, &options, &diary)?;
        assert_eq!(*diary.halted.lock().unwrap(), ["own failing 0 on purpose"]);

        let outcome = monobench::open(folder.path(), &diary)?;
        assert_eq!(first(outcome.runs(), "status"), Datum::from("max-rounds"));
        assert_eq!(first(outcome.runs(), "residual"), Datum::from(1.5));
        assert_eq!(first(outcome.runs(), "seed"), Datum::Whole(0));
        assert_eq!(first(outcome.runs(), "proven"), Datum::Flag(false));
        assert_eq!(first(outcome.runs(), "tolerance"), Datum::from(None));
        assert_eq!(first(outcome.summary(), "tolerance"), Datum::Empty);
        assert_eq!(first(outcome.traces(), "value"), Datum::Number(2.5));
        assert_eq!(first(outcome.rankings()[0].sheet(), "Method"), Datum::Text("halving".into()));
        assert!(outcome.warnings().iter().any(|warning| warning.contains("only an example")));
        let SavedPoint { problem, method, seed, entries, shapes, .. } =
            outcome.points().next().unwrap();
        assert_eq!((problem, method, seed), ("own", "halving", 0));
        assert!(entries == [3.0, 1.0] && shapes == [vec![1, 2]]);
    }
    assert_eq!(iterates.lock().unwrap()[..3], [9.0, 5.0, 3.0]);

    let places = vec!["`seeds`".into()];
    let refused = Config::parse_generated("c", "seeds = 0", places, &Registry::builtin());
    assert!(refused.err().unwrap().to_string().starts_with("`seeds`: "));
    Ok(())
}
