"""Python methods, problems, data and metrics against their built-in equals."""

import monobench as mb
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from conftest import B, my_eg, run, spiral

COUNTS = ["iteration", "operator_calls", "resolvent_calls", "epochs"]


def assert_same_curves(results, by="method"):
    first, *others = (curve for _, curve in results.traces.groupby(by, sort=False))
    assert others and len(first) > 10
    for other in others:
        np.testing.assert_array_equal(first[COUNTS], other[COUNTS])
        np.testing.assert_allclose(first["value"], other["value"], rtol=1e-9)


def test_a_generator_has_the_iterates_and_counts_of_the_built_in():
    results = run(
        [{"kind": "paper-cone", "n": 20}, "lasso", spiral()],
        ["eg", my_eg],
        max_iterations=60,
        seeds=2,
    )
    assert_same_curves(results)
    assert list(results.runs["proven"].iloc[[0, 2]]) == [True, False]


def test_block_calls_are_counted_as_the_built_ins_are():
    @mb.method
    def blocks(oracle, z):
        x, y = oracle.primal(z), oracle.dual(z)
        while True:
            new = oracle.prox_f(0.3, x - 0.3 * (oracle.grad_h(x) + oracle.At(y)))
            y, x = oracle.prox_g(0.5, y + 0.5 * oracle.A(2 * new - x)), new
            yield np.concatenate([x, y])

    built_in = {"name": "condat-vu", "step": 0.3, "dual_step": 0.5}
    assert_same_curves(run({"kind": "paper-cone", "n": 20}, [built_in, blocks], max_iterations=60))
    assert list(run(spiral(), blocks).runs["status"]) == ["unsupported"]


def test_sampled_calls_follow_the_seed():
    @mb.method
    def sampled(oracle, z):
        step = 1 / (6 * oracle.L_max)
        while True:
            i = oracle.sample()
            w = oracle.J(step, z - step * oracle.F(z, i))
            z = oracle.J(step / 4, z - step / 4 * oracle.F(w, i))
            yield z

    shifts = np.arange(8.0).reshape(4, 2) - [3, 4]
    own = spiral(components=4, component=lambda z, i: B @ z + shifts[i], component_lipschitz=1.01)
    assert_same_curves(
        run(
            [{"kind": "quadratic-game", "n": 3}, own], ["seg", sampled], max_iterations=200, seeds=2
        )
    )

    @mb.method
    def noisy(oracle, z):
        while True:
            yield oracle.rng.normal(size=2)

    first, again = (
        run(spiral(), noisy, max_iterations=3, seeds=2, start="zero").runs["residual"]
        for _ in range(2)
    )
    assert list(first) == list(again) and first[0] != first[1]


def test_a_saddle_form_from_callables_is_the_typed_one():
    a = np.array([[1.0, 2, 0], [0, 1, -1]])
    own = mb.Problem(
        "own",
        3,
        coupling=scipy.sparse.csr_array(a),
        gradient=lambda x: x - 1,
        smoothness=1,
        prox_g=lambda step, y: np.clip(y, -0.2, 0.2),
    )
    typed = {
        "kind": "formula",
        "data": {"K": a},
        "dim": 3,
        "coupling": "K",
        "gradient": "x - 1",
        "smoothness": 1,
        "prox_g": "clip(y, -0.2, 0.2)",
    }
    assert_same_curves(
        run([own, typed], {"name": "condat-vu", "step": 0.1, "dual_step": 0.1}, max_iterations=40),
        by="problem",
    )


def test_arrays_stand_in_for_files():
    q = np.array([1, -2])
    matrices = [
        B,
        np.asfortranarray(B),
        scipy.sparse.csc_array(B),
        scipy.sparse.coo_matrix(B),
        pd.DataFrame(B),
        B.tolist(),
    ]
    for matrix in matrices:
        end = mb.solve("eg", {"kind": "affine", "matrix": matrix, "vector": q}, tolerance=1e-11)
        np.testing.assert_allclose(end.point, np.linalg.solve(B, -q), atol=1e-9)
    boxed = {"kind": "affine", "matrix": np.eye(2), "lower": np.array([1, -np.inf])}
    np.testing.assert_allclose(mb.solve("eg", boxed, start=np.ones(2)).point, [1, 0], atol=1e-5)
    axes = run(
        {"kind": "rotation", "n": np.array([2, 4])},
        my_eg.grid(fraction=np.linspace(0.5, 0.9, 3)),
        seeds=np.arange(2),
        max_iterations=np.int64(2),
    )
    assert len(axes.runs) == 12


def test_metrics_are_callables_and_are_not_counted():
    results = run(
        spiral(solution=[0, 0]),
        "eg",
        metric=np.linalg.norm,
        trace=["distance"],
        metrics={"typed": "norm(z)"},
        figures={"metric": "typed"},
        max_iterations=30,
    )
    assert_same_curves(results, by="metric")
    assert list(results.runs["operator_calls"]) == [60]


def test_parameters_keep_their_types_and_names_shadow_nothing():
    seen = []

    @mb.method
    def eg(oracle, z, memory=3, word="a", flag=False, optional=None, other=np.abs):
        seen.append((memory, word, flag, optional, other))
        while True:
            yield z

    results = run(
        spiral(), ["eg", eg.grid(memory=[5], word="b", flag=True, optional=2)], max_iterations=2
    )
    assert list(results.runs["method_name"]) == ["eg", "eg-python"]
    assert seen == [(5, "b", True, 2.0, np.abs)] and isinstance(seen[0][0], int)
    with pytest.raises(mb.ConfigError, match="did you mean `memory`"):
        run(spiral(), eg.grid(memroy=1))
    with pytest.raises(TypeError, match="generator"):
        mb.method(lambda oracle, z: z)


def test_check_passes_a_sound_method_and_fails_a_wrong_one():
    @mb.method
    def forward(oracle, z):
        while True:
            z = oracle.J(0.5 / oracle.L, z - 0.5 / oracle.L * oracle.F(z))
            yield z

    assert mb.check(my_eg)
    failed = mb.check(forward)
    assert not failed and "FAIL" in set(failed.findings["Result"])
    assert mb.check(mb.method(needs="cocoercive")(forward.function))


def test_a_notebook_shows_the_ranking_and_figures_with_text_as_text():
    results = run(
        spiral(),
        ["eg", my_eg.grid(label="=<script>")],
        tolerances=1e-6,
        report=True,
        cost="seconds",
    )
    page = results._repr_html_()
    assert "<table" in page and "image/svg+xml" in page and "<script>" not in page
    assert "=<script>" in set(results.ranking["Method"]) and results.figures["curves"].exists()
    assert any("seconds of Python methods" in warning for warning in results.warnings)
