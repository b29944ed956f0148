"""Python parts get what a plain loop would give them."""

import itertools
from pathlib import Path

import monobench as mb
import numpy as np
import pytest
import scipy.sparse.linalg
from conftest import B, run, spiral


def test_an_operator_with_a_state_is_asked_every_time():
    batch, slopes = [0], [3.0, -1.0]

    def operator(z):
        return slopes[batch[0]] * np.array([z[1], -z[0]])

    def same_sample(F, z):
        batch[0] = 0
        while True:
            batch[0] = 1 - batch[0]
            z = z - 0.2 * F(z - 0.2 * F(z))
            yield z

    def method(oracle, z):
        yield from same_sample(oracle.F, z)

    problem = spiral(operator=operator, start=[1, 1])
    end = mb.solve(method, problem, tolerance=None, max_iterations=200)
    plain = same_sample(operator, np.ones(2))
    assert end.point.tolist() == [next(plain) for _ in range(200)][-1].tolist()


def test_f_is_not_called_where_nothing_needs_it():
    def calls(iterations):
        points = []
        problem = spiral(operator=lambda z: points.append(z) or z, solution=[0, 0])
        shrinking = {"name": "shrinking", "update": "z = 0.999*z"}
        run(problem, shrinking, metric="distance", max_iterations=iterations)
        return len(points)

    # Eight look for noise, one checks the solution, and two give the first and last residual.
    assert calls(1) == calls(5000) == 11


@pytest.mark.parametrize("is_sum", [False, True])
def test_an_operator_that_draws_its_own_noise_is_noticed(is_sum):
    rng = np.random.default_rng(0)

    def noisy(z, i=0):
        return B @ z + 0.5 * rng.normal(size=2)

    parts = {"components": 2, "component": noisy} if is_sum else {"operator": noisy}
    results = run(spiral(**parts), ["eg", "frb"], seeds=2, max_iterations=9)
    assert not results.runs.proven.any() and "operator_noise" in str(results.warnings)


def test_noise_is_noticed_that_is_zero_at_the_start_or_repeats_itself():
    rng, calls = np.random.default_rng(0), itertools.count()
    for operator in [lambda z: rng.normal() * z - 1, lambda z: z - 1 - next(calls) // 4 % 2]:
        results = run(spiral(operator=operator, start=[0, 0]), "eg", max_iterations=9)
        assert "operator_noise" in str(results.warnings)


@pytest.mark.parametrize("factor", [1, 10])
def test_an_operator_must_be_the_mean_of_its_components(factor):
    c = np.arange(10.0)
    parts = {"components": 10, "component": lambda z, i: z - c[i], "component_lipschitz": 1}
    problem = mb.Problem("sum", 1, lambda z: factor * (z - c.mean()), lipschitz=factor, **parts)
    results = run(problem, "vr-eg", max_epochs=3)
    assert results.runs.proven[0] == (factor == 1) == ("mean" not in str(results.warnings))


def test_a_formulas_scalar_is_a_float_that_can_index():
    def scaled(t, v):
        weights = np.full(len(v), t)
        weights[0] = t / 2
        return weights * v

    def rows(i, v):
        return np.array([v[i], [5, 6, 7][i + 1]]) + v[2 * i - 2 : 2 * i]

    problem = spiral(calls={"scaled": scaled, "rows": rows}, start=[3, 4])
    for update, point in [("z = scaled(1.0, z)", [1.5, 4]), ("z = rows(1, z)", [7, 11])]:
        end = mb.solve({"name": "f", "update": update}, problem, tolerance=None, max_iterations=1)
        assert end.point.tolist() == point


@pytest.mark.parametrize(
    "use",
    [
        lambda i: np.arange(9.0)[2 * i + np.arange(2)].sum(),
        lambda i: np.arange(9.0)[[i, i + 1]].sum(),
        lambda i: np.random.default_rng(i).normal(),
        lambda i: 1 << i,
    ],
)
def test_a_function_that_needs_ints_gets_them(use):
    method = {"name": "f", "update": "z = z + use(k)"}
    problem = spiral(calls={"use": use}, start=[0, 0])
    end = mb.solve(method, problem, tolerance=None, max_iterations=3)
    assert end.point[0] == use(0) + use(1) + use(2)


def test_a_constant_stays_sparse_or_dense():
    seen = {}

    def looking(oracle, z):
        seen.update(given=oracle.given, dense=oracle.dense, huge=oracle.huge, made=oracle.made)
        yield z

    given = scipy.sparse.random(30, 20, density=0.3, random_state=0)
    problem = {
        "kind": "formula",
        "dim": 1,
        "operator": "z",
        "data": {"given": given, "dense": np.eye(30)},
        "init": "huge = 2*eye(100000); made = 2*given.T @ given + given[:20, :]",
        "constants": ["given", "dense", "huge", "made"],
    }
    run(problem, looking, max_iterations=1)
    assert scipy.sparse.issparse(seen["given"]) and (seen["given"] != given).nnz == 0
    made = 2 * given.T @ given + given.tocsr()[:20]
    assert scipy.sparse.issparse(seen["made"]) and abs(seen["made"] - made).max() < 1e-14
    assert scipy.sparse.issparse(seen["huge"]) and seen["huge"].sum() == 200_000
    assert isinstance(seen["dense"], np.ndarray) and (seen["dense"] == np.eye(30)).all()


def test_a_misspelt_count_is_an_error_beside_a_python_method():
    def counting(oracle, z, unspelt=("local_epochs", "oracle_calls")):
        while True:
            oracle.count("epoch")
            oracle.count("rounds")
            for name in unspelt:
                oracle.count(name)
            yield z

    for slip, meant in [("operator_call", "operator_calls"), ("round", "rounds")]:
        for keys in [{"budget": {slip: 3}}, {"cost": slip}, {"figures": {"x": slip}}]:
            with pytest.raises(mb.ConfigError, match=f"did you mean `{meant}`"):
                run("rotation", ["eg", counting], max_iterations=5, **keys)
    for own in ["epoch", "local_epochs", "oracle_calls"]:
        assert run("rotation", counting, budget={own: 3}).runs.iterations[0] == 3


CONFIG = """Max-Iterations = 5
tolerance = 1e-9
metric = "size"
metrics = { size = "norm(z)", first = "z[0]", }
[[problem]]
kind = "rotation"
[[Method]]
name = "fast-rfb"
α = [5, 10]
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_config_that_runs_also_runs_with_keys_replaced(encoding):
    Path("c.toml").write_text(CONFIG, encoding=encoding, newline="\r\n")
    keys = {"seeds": 2, "max_iterations": 3, "tolerances": [1e-20], "trace": "first"}
    runs = mb.run(
        "c.toml", methods="eg", metrics={"size": lambda z: 7.0}, report=False, **keys
    ).runs
    assert runs.method.unique().tolist() == ["fast-rfb alpha=5", "fast-rfb alpha=10", "eg"]
    assert len(runs) == 6 and set(runs.iterations) == {3} and set(runs.tolerance) == {1e-20}
    assert set(runs.residual) == {7} and runs.final_first.notna().all()
    assert mb.worst_case("c.toml", 2, upper=False).method.tolist() == list(runs.method.unique()[:2])


def test_an_error_names_the_line_of_the_file_or_the_argument():
    Path("c.toml").write_text(CONFIG.replace("rotation", "rotatio"), encoding="utf-8")
    with pytest.raises(mb.ConfigError, match="c.toml:6:8: unknown problem kind"):
        mb.run("c.toml", seeds=2)
    Path("c.toml").write_text(CONFIG, encoding="utf-8")
    with pytest.raises(mb.ConfigError, match=r"^`methods\[1\]`, `name`: unknown method"):
        mb.run("c.toml", methods=["eg", "nothing"])
    Path("c.toml").write_text(CONFIG + 'label = """open', encoding="utf-8")
    with pytest.raises(mb.ConfigError, match="c.toml:10:"):
        mb.run("c.toml", seeds=2)


def test_an_argument_replaces_a_limit_in_either_spelling():
    rest = "\nproblem.kind = 'rotation'\nmethod.name = 'eg'"
    for own in ["max_operator_calls = 2", "budget.operator_calls = 2"]:
        Path("c.toml").write_text(own + rest)
        for keys in [{"max_operator_calls": 8}, {"budget": {"operator_calls": 8}}]:
            assert mb.run("c.toml", report=False, **keys).runs.operator_calls[0] == 8


@pytest.mark.parametrize("name", ["c.TOML", "c.cfg"])
def test_worst_case_takes_a_config_whose_problem_declares_calls(name):
    Path(name).write_text(
        "problem = { kind = 'formula', dim = 2, operator = 'z', calls = { 'twice(v)' = '2*v' } }\n"
        "method = [{ name = 'eg' }, { name = 'own', update = 'z = z - twice(F(z))/9' }]"
    )
    table = mb.worst_case(name, 2, upper=False)
    assert table.lower[0] > 0 and np.isnan(table.lower[1]) and "twice" in table.reason[1]


def test_an_unaligned_array_is_read():
    def unaligned(z):
        value = np.zeros(17, dtype=np.uint8)[1:].view(float)
        value[:] = B @ z
        assert not value.flags.aligned
        return value

    ends = [mb.solve("eg", problem).point for problem in (spiral(), spiral(operator=unaligned))]
    assert ends[0].tolist() == ends[1].tolist()


def test_a_complex_operator_is_refused_as_complex():
    operator = scipy.sparse.linalg.aslinearoperator(np.array([[1, 2j], [3, 4]]))
    with pytest.raises(ValueError, match="must be real"):
        mb.solve("eg", mb.Problem("complex", 2, coupling=operator))


def test_a_metric_can_read_the_iteration():
    def scaled(z, k):
        return k * np.linalg.norm(z)

    def counted(z, problem, iteration, k=7):
        return 100 * iteration + k

    keys = {"problems": "rotation", "methods": "eg", "max_iterations": 30}
    traces = run(
        metric=scaled, trace=[counted, "typed"], metrics={"typed": "k*norm(z)"}, **keys
    ).traces.pivot(index="iteration", columns="metric", values="value")
    np.testing.assert_allclose(traces["scaled"], traces["typed"], rtol=1e-14)
    np.testing.assert_array_equal(traces["counted"], 100 * traces.index + 7)
