"""A script written against what commit 0ee2a0b added. It must keep passing, so it is never edited."""

import math
from pathlib import Path

import monobench as mb
import numpy as np
import pytest
from scipy.sparse.linalg import aslinearoperator

QUIET = {"out": "out", "report": False, "progress": False}


@mb.problem(name="shifted", version=1)
def shifted(rng, size=2, shift=1.0):
    centre = shift * rng.normal(size=(size, size))
    return mb.Problem(
        "shifted",
        shape=(size, size),
        operator=lambda z: z - centre,
        resolvent=lambda step, z: z,
        subdifferential=True,
        lipschitz=1,
        solution=centre,
        start=centre + 1,
        objective=lambda z: np.sum((z - centre) ** 2) / 2,
        optimum=0,
        calls={"halve": lambda v: v / 2, "row": lambda v, i: v[i]},
        constants={"centre": centre},
    )


@mb.method(watch=["gap"])
def halving(oracle, z, amount=3):
    assert z.shape == oracle.centre.shape
    while True:
        z = z - oracle.halve(oracle.F(z))
        oracle.count("rounds", amount)
        oracle.watch("gap", np.abs(z - oracle.centre).max())
        yield z


def test_factories_shapes_calls_counts_and_metrics():
    assert isinstance(shifted, mb.Factory) and isinstance(shifted(3, size=3), mb.Problem)
    assert halving.watch == ["gap"]
    near = mb.Metric(lambda z, problem: -np.abs(z - problem.solution).max(), better="higher")
    typed = {
        "name": "typed",
        "init": "rounds = 0",
        "update": "z = z - halve(F(z)) + 0*sum(row(z, 1)); rounds = rounds + 3",
        "counters": ["rounds"],
    }
    for processes in (None, 2):
        results = mb.run(
            problems=shifted.grid(size=[2, 3], label="n={size}"),
            methods=[halving, typed],
            seeds=2,
            metrics={"near": near},
            metric="near",
            trace=["objective-error"],
            budget={"rounds": 9},
            cost="operator_calls + halve_calls",
            save_points=True,
            processes=processes,
            force=True,
            **QUIET,
        )
        runs = results.runs
        assert set(runs.status) == {"max-rounds"} and results.errors == {}
        assert set(runs.iterations) == set(runs.halve_calls) == {3} and set(runs.rounds) == {9}
        assert runs.residual.tolist() == pytest.approx([-0.125] * 8)
        assert runs.final_gap.dropna().tolist() == pytest.approx([0.125] * 4)
        point = results.points["n=3", "halving", 1]
        assert point == pytest.approx(shifted(1, size=3).solution + 0.125)


def test_pairs_games_operators_and_noise():
    C = np.array([[1.0, 2.0], [0.0, 1.0]])

    @mb.method
    def proximal(oracle, z):
        assert isinstance(z, mb.Pair)
        x, y = z
        while True:
            new = oracle.prox_f(0.3, x - 0.3 * oracle.At(y))
            x, y = new, oracle.prox_g_with_b(0.3, y + 0.3 * oracle.A(2 * new - x))
            yield x, oracle.prox_g_without_b(0.3, y)

    for coupling in (C, aslinearoperator(C), (lambda x: C @ x, lambda y: C.T @ y)):
        game = mb.Problem("g", shape=(2,), dual_shape=(2,), coupling=coupling, coupling_norm=2.5)
        end = mb.solve(proximal, game, history=True, errors="raise", progress=False)
        x, y = end.point
        assert end.status == "converged" and max(abs(x).max(), abs(y).max()) < 1e-5
        assert len(end.history) == end.iterations + 1
        assert end.row["product_calls"] == 2 * end.iterations

    general = mb.Problem("g", 2, lambda z: np.array([z[1], -z[0]]), lipschitz=1, primal_dim=1)
    alternating = {
        "name": "alternating",
        "init": "x = primal(z0); y = dual(z0)",
        "update": "x = x - Fx(x, y)/2; y = y - Fy(x, y)/2",
        "output": "[x, y]",
    }
    end = mb.solve(alternating, general, start=[1, 2], tolerance=None, max_iterations=1)
    assert end.point.tolist() == [0, 2]
    noisy = mb.run(problems=general.grid(operator_noise=0.5), methods="eg", seeds=2, max_iterations=9, **QUIET)
    assert not noisy.runs.proven.any() and noisy.runs.residual.nunique() == 2

    bare = mb.Problem("bare", 1, lambda z: z, "none", solution=[0], calls={"halve": lambda v: v / 2})
    end = mb.solve({"name": "h", "update": "z = halve(z)"}, bare, start=[1], metric="distance", tolerance=0.2)
    assert (end.status, end.iterations) == ("converged", 3)


def test_errors_are_kept_or_raised():
    @mb.method
    def fragile(oracle, z):
        yield z
        raise KeyError("on purpose")

    results = mb.run(problems="rotation", methods=fragile, errors="keep", **QUIET)
    assert isinstance(results.errors["rotation", "fragile", 0], KeyError)
    with pytest.raises(KeyError):
        mb.run(problems="rotation", methods=fragile, errors="raise", **QUIET)


def test_worst_cases():
    grid = {"name": "fb", "step": [0.5, 1]}
    table = mb.worst_case([grid, "agraal"], [1, 2], F="cocoercive", M="zero", mu=0, upper=True, out="out")
    assert list(table.columns) == "method iterations operator_calls upper lower lambda status reason".split()
    assert table.method.tolist() == ["fb step=0.5"] * 2 + ["fb step=1"] * 2 + ["agraal"] * 2
    assert (table.lower[:4] <= table.upper[:4] * 1.001).all() and table.status[0] == "optimal"
    assert table.upper[4:].isna().all() and "adapts" in table.reason[4]
    assert Path("out/tables/worst-case.csv").exists() and Path("out/figures/worst-case.svg").exists()

    pep = mb.as_pepit({"name": "fb", "step": 1}, 2, F="cocoercive", M="zero", mu=0)
    square = pep.solve(wrapper="cvxpy", solver="CLARABEL", verbose=0)
    assert math.sqrt(square) == pytest.approx(table.upper[3], rel=1e-3)

    Path("c.toml").write_text("[[method]]\nname = 'eg'\nlabel = 'mine'")
    assert mb.worst_case("c.toml", 3, upper=False).method.tolist() == ["mine"]
