//! No worse method wins, and no count depends on the scale: for everything in the registries.

use crate::support::*;
use monobench::methods::*;
use monobench::problems::ProblemKind;
use monobench::{Config, Options, Registry};

/// The ranking and the runs of a sweep.
fn outcome(config: &str, registry: &Registry) -> (Vec<Row>, Vec<Row>) {
    let (folder, mut options) = (Folder::new(), Options::default());
    (options.out, options.no_report) = (Some(folder.path("out")), true);
    let outcome =
        monobench::run(Config::parse("c.toml", config, registry).unwrap(), &options, &()).unwrap();
    folder.write(
        "ranking.csv",
        outcome.rankings().first().map_or(Vec::new(), |table| table.csv().unwrap()),
    );
    (folder.rows("ranking.csv"), folder.rows("out/runs.csv"))
}

/// Takes a step of `inner` in every eighth iteration, and in the others makes idle calls.
#[derive(Clone)]
struct Slowed {
    inner: Box<dyn Solver>,
    k: u64,
    spare: Vector,
}

impl Solver for Slowed {
    fn step(&mut self, oracle: &mut Oracle) {
        if self.k.is_multiple_of(8) {
            self.inner.step(oracle);
        } else if oracle.operator_calls() > 0 {
            oracle.operator(self.inner.point(), &mut self.spare);
        }
        oracle.resolvent(1.0, &mut self.spare);
        self.k += 1;
    }

    fn point(&self) -> &[f64] {
        self.inner.point()
    }
}

fn slowed(method: Method) -> Method {
    Method::new(&format!("slowed-{}", method.name()), "", move |setup| {
        let inner = method.start(&Settings::new(), setup.oracle, setup.start)?.solver;
        Ok(Slowed { inner, k: 0, spare: setup.zeros() })
    })
}

#[test]
fn a_slowed_copy_never_outranks_its_method() {
    let update = "x = prox_f(1, v); y = prox_g(1, 2*x - v); v = x - y";
    let mut proximal = Formula::new("v = primal(z0); x = v; y = dual(z0)", update);
    proximal.output = "[x, y]".into();
    let methods = [builtins(), vec![proximal.compile("proximal").unwrap()]].concat();
    let registry = methods.iter().fold(Registry::builtin(), |registry, method| {
        registry.with_method(method.clone()).with_method(slowed(method.clone()))
    });
    let problems = [
        "kind = 'quadratic-game', n = 2, components = 12, mu = 0.5, noise = 0",
        "kind = 'lasso', m = 30, n = 3",
        "kind = 'matrix-game', matrix = [[2, 0, 1], [0, 1, 3]]",
        "kind = 'cone-program', quadratic = [[2, 0], [0, 2]], matrix = [[1, 2]], rhs = [-3], cones = 'zero'",
        "kind = 'formula', dim = 2, coupling = 1, prox_f = 'x/(1 + step)', prox_g = '(y - step*[1, 2])/(1 + step)'",
    ];
    let metrics = [
        "tangent-residual",
        "primal-residual",
        "dual-residual",
        "certificate",
        "fixed-point-residual",
        "velocity",
        "primal-velocity",
        "dual-velocity",
        "gap",
        "objective-error",
        "feasibility",
        "complementarity",
        "distance",
        "own",
        "high",
    ];
    let budgets = ["max_iterations = 2000", "max_operator_calls = 2000", "max_epochs = 1000"];
    let costs = [
        "",
        "cost = 'iterations'",
        "cost = 'operator-calls'",
        "cost = 'resolvent-calls'",
        "cost = 'epochs'",
    ];
    let (mut random, mut beaten) = (Random::for_run(3), std::collections::BTreeSet::new());
    for (metric, problem) in
        metrics.iter().flat_map(|metric| problems.map(|problem| (metric, problem)))
    {
        let names = methods
            .iter()
            .map(Method::name)
            .filter(|name| *name != "proximal" || problem.contains("formula"));
        let names: Vec<String> =
            names.flat_map(|name| [name.into(), format!("slowed-{name}")]).collect();
        // Under a fixed budget, a metric that can vanish far from a solution is taken at its word.
        let needs_guard =
            !["tangent-residual", "certificate", "fixed-point-residual", "distance", "own", "high"]
                .contains(metric);
        let tolerance =
            ["", if *metric == "high" { "tolerances = 3" } else { "tolerances = 1e-4" }]
                [random.index(2).max(usize::from(needs_guard))];
        let config = format!(
            "metric = '{metric}'\n{tolerance}\n{}\n{}\nproblem = {{ {problem} }}\nmethod.name = {names:?}\n[metrics]\n\
             own = 'norm(z - solution)^2'\nhigh = {{ formula = '-log(1e-6 + norm(z - solution))', better = 'higher' }}",
            budgets[random.index(budgets.len())],
            costs[random.index(costs.len())],
        );
        let (ranking, runs) = outcome(&config, &registry);
        let rank = |name: &str| {
            let entry = ranking.iter().find(|row| row["Method"].trim_end_matches(" †") == name)?;
            entry["Rank"].parse::<usize>().ok()
        };
        // Of a method that diverges, less is truly better.
        for name in
            runs.iter().filter(|run| !run["message"].contains("proven")).map(|run| &run["method"])
        {
            if let (Some(own), Some(copy)) = (rank(name), rank(&format!("slowed-{name}"))) {
                assert!(own <= copy, "{name} in\n{config}");
                beaten.extend((own < copy).then(|| name.clone()));
            }
        }
    }
    // `app` solves systems, so no count ranks it among these.
    let unranked: Vec<&str> =
        methods.iter().map(Method::name).filter(|name| !beaten.contains(*name)).collect();
    assert_eq!(unranked, ["app"]);
}

/// A problem with `F`, `M` and the objective multiplied by a factor.
struct Scaled(Box<dyn Problem>, f64);

impl Scaled {
    fn unscaled(&self, f: &[f64]) -> Vec<f64> {
        f.iter().map(|entry| entry / self.1).collect()
    }
}

impl Problem for Scaled {
    fn dim(&self) -> usize {
        self.0.dim()
    }
    fn operator(&self, z: &[f64], out: &mut [f64]) {
        self.0.operator(z, out);
        out.iter_mut().for_each(|entry| *entry *= self.1);
    }
    fn resolvent(&self, step: f64, z: &mut [f64]) {
        self.0.resolvent(step * self.1, z);
    }
    fn lipschitz(&self) -> Option<f64> {
        Some(self.0.lipschitz()? * self.1)
    }
    fn set_valued_part(&self) -> SetValuedPart {
        self.0.set_valued_part()
    }
    fn structure(&self) -> Structure {
        let mut structure = self.0.structure();
        structure.entropic_lipschitz = None;
        structure
    }
    fn program(&self) -> Option<&dyn Program> {
        self.0.program().and(Some(self))
    }
    fn tangent_residual_squared(&self, z: &[f64], f: &[f64]) -> Option<[f64; 2]> {
        Some(
            self.0
                .tangent_residual_squared(z, &self.unscaled(f))?
                .map(|square| square * self.1 * self.1),
        )
    }
    fn solution(&self) -> Option<Vec<f64>> {
        self.0.solution()
    }
    fn direct_solution(&self) -> Option<Vec<f64>> {
        self.0.direct_solution()
    }
}

impl Program for Scaled {
    fn objective(&self, z: &[f64]) -> f64 {
        self.1 * self.0.program().unwrap().objective(z)
    }
    fn feasibility(&self, z: &[f64]) -> Option<f64> {
        Some(self.1 * self.0.program()?.feasibility(z)?)
    }
    fn complementarity(&self, z: &[f64]) -> Option<f64> {
        Some(self.1 * self.0.program()?.complementarity(z)?)
    }
    fn lagrangian_gap(&self, z: &[f64], solution: &[f64], f: &[f64]) -> Option<f64> {
        Some(self.1 * self.0.program()?.lagrangian_gap(z, solution, &self.unscaled(f))?)
    }
}

#[test]
fn no_count_depends_on_the_scale_of_the_problem() {
    let kind = ProblemKind::new("scaled", "", |recipe| {
        let kind = monobench::problems::builtin(recipe.settings.text("of").unwrap()).unwrap();
        let instance = kind.build(&Settings::new().with("n", 6.0), 0)?;
        Ok(Scaled(instance.problem, recipe.settings.number("scale")))
    });
    let kind =
        kind.param(Param::new("of", Kind::Text, "")).param(Param::new("scale", Kind::POSITIVE, ""));
    let registry = Registry::builtin().with_problem(kind);
    let kinds = monobench::problems::builtins();
    let has_step = |kind: &&ProblemKind| {
        kind.build(&Settings::new().with("n", 6.0), 0)
            .is_ok_and(|built| built.problem.lipschitz().is_some())
    };
    let kinds: Vec<&str> = kinds.iter().filter(has_step).map(ProblemKind::name).collect();
    let methods = builtins();
    let is_fixed = |method: &&Method| {
        method.calls_per_iteration().is_some()
            && Param::find(method.params(), "step_fraction").is_ok()
    };
    let methods: Vec<&str> = methods.iter().filter(is_fixed).map(Method::name).collect();
    let mut converged = 0;
    for (metric, power) in [
        ("tangent-residual", 1),
        ("certificate", 1),
        ("gap", 1),
        ("objective-error", 1),
        ("feasibility", 1),
        ("complementarity", 1),
        ("velocity", 0),
        ("distance", 0),
        ("own", 2),
    ] {
        let [plain, small, large] = [1.0f64, 1e-6, 1e6].map(|scale| {
            let config = format!(
                "metric = '{metric}'\nmetrics.own = 'norm(F(z) - F(solution))^2'\ntolerances = {:e}\nmax_iterations = 600\n\
                 problem = {{ kind = 'scaled', of = {kinds:?}, scale = {scale:e} }}\nmethod.name = {methods:?}",
                1e-3 * scale.powi(power)
            );
            outcome(&config, &registry).1
        });
        for (plain, scaled) in plain
            .iter()
            .zip(&small)
            .chain(plain.iter().zip(&large))
            .filter(|(plain, _)| plain["status"] != "diverged")
        {
            assert_eq!(plain["status"], scaled["status"], "{plain:?}\n{scaled:?}");
            if plain["status"] == "converged" {
                assert!(
                    (number(plain, "iterations") - number(scaled, "iterations")).abs() <= 1.0,
                    "{plain:?}\n{scaled:?}"
                );
                converged += 1;
            }
        }
    }
    assert!(converged > 1000, "{converged}");
}
