"""User code can neither corrupt a run nor get a stale one."""

import monobench as mb
import numpy as np
import pytest
from conftest import B, my_eg, run, spiral


def test_edited_data_never_gives_a_stale_run():
    matrix = B.copy()
    problems = [spiral(operator=lambda z: matrix @ z), {"kind": "affine", "matrix": matrix}]
    before = run(problems, {"name": "eg", "step": 0.1}, max_iterations=5).runs["residual"]
    matrix[0, 0] = 0.5
    after = run(problems, {"name": "eg", "step": 0.1}, max_iterations=5).runs["residual"]
    assert after[0] == pytest.approx(after[1]) and after[0] != pytest.approx(before[0])


def test_a_run_is_reused_only_under_its_version():
    calls = []

    def count(version, methods="eg", of_run=None, **keys):
        calls.clear()
        run(
            spiral(operator=lambda z: calls.append(1) or B @ z, version=version, **keys),
            methods,
            max_iterations=5,
            version=of_run,
        )
        return len(calls)

    assert count(None) == count(None) == count(1) > 0
    assert count(1) == 0
    assert count(2) > 0 and count(1, lipschitz=2) > 0
    assert count(1, my_eg) == count(1, my_eg) == count(1, my_eg, "a") > 0
    assert count(1, my_eg, "a") == 0


def test_python_steps_never_run_on_a_copy():
    steps = []
    run(
        spiral(resolvent=lambda step, z: steps.append(step) or z),
        {"name": "frb", "step": 0.123},
        max_iterations=3000,
    )
    assert steps.count(0.123) == 3000


def test_keeping_or_changing_arrays_cannot_corrupt_a_run():
    kept, shared = [], np.zeros(2)

    def operator(z):
        shared[:] = B @ z
        kept.append(z)
        for old in kept[-3:]:
            old[:] = np.nan
        return shared

    def metric(z):
        z[:] = np.nan
        return 1.0

    @mb.method
    def vandal(oracle, z):
        for point in my_eg(oracle, z):
            shown = point.copy()
            yield shown
            shown[:] = np.nan

    clean = run(spiral(), "eg", max_iterations=20).runs["residual"][0]
    dirty = run(spiral(operator=operator), ["eg", vandal], max_iterations=20, trace=metric)
    assert list(dirty.runs["residual"]) == pytest.approx([clean, clean], rel=1e-12)


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (np.zeros(3), "not (3,)"),
        (np.zeros((2, 1)), "not (2, 1)"),
        (None, "not NoneType"),
        ("ab", "not str"),
        (np.zeros(2, complex), "complex128"),
        (1.0, "not ()"),
        ([1, [2]], "not list"),
    ],
)
def test_a_wrong_shape_or_type_names_the_function(value, cause):
    @mb.method
    def yields(oracle, z):
        yield value

    @mb.method
    def passes(oracle, z):
        yield oracle.F(value)

    for problem, method, name in [
        (spiral(operator=lambda z: value), "eg", "`operator` of `spiral` must return"),
        (spiral(resolvent=lambda step, z: value), my_eg, "`resolvent` of `spiral` must return"),
        (spiral(), yields, "`yields` must yield"),
        (spiral(), passes, "`oracle.F` takes"),
    ]:
        (message,) = run(problem, method, max_iterations=1).runs["message"]
        assert name in message and cause in message


@pytest.mark.parametrize(
    "convert", [list, np.float32, lambda v: np.repeat(v, 2)[::2], lambda v: v.astype(">f8")]
)
def test_any_real_vector_will_do(convert):
    assert mb.solve("eg", spiral(operator=lambda z: convert(B @ z))).status == "converged"


def test_an_exception_fails_its_own_run_with_its_traceback():
    @mb.method
    def fragile(oracle, z):
        yield z
        raise ZeroDivisionError("on purpose")

    with pytest.warns(mb.MonobenchWarning, match="on purpose"):
        runs = run(spiral(), [fragile, my_eg, "eg"], tolerances=1e-6).runs
    assert list(runs["status"]) == ["failed", "converged", "converged"]
    assert "test_honesty.py" in runs["message"][0] and "in fragile" in runs["message"][0]
    with pytest.raises(RuntimeError, match="on purpose"):
        mb.solve(fragile, spiral())
    with pytest.raises(mb.Unsupported, match="lipschitz"):
        mb.solve(my_eg, spiral(lipschitz=None))


def test_an_oracle_cannot_be_used_outside_its_step():
    kept = []

    @mb.method
    def keeps(oracle, z):
        kept.append(oracle)
        yield kept[0].F(z)

    assert list(run(spiral(), keeps, max_iterations=1, seeds=2).runs["status"].sort_values()) == [
        "failed",
        "max-iterations",
    ]
    with pytest.raises(RuntimeError, match="during a step"):
        kept[0].F(np.zeros(2))


def test_the_other_readings_are_a_table_and_a_headline():
    def by_jvp(oracle, z):
        while True:
            value = oracle.F(z)
            z = z - 0.5 * (value - 0.5 * oracle.jvp(z, value) + 0 * oracle.jvp(z, value))
            yield z

    methods = [by_jvp, {"name": "eg", "step": 0.5}]
    results = run("rotation", methods, tolerances=1e-6)
    readings = results.robustness.set_index("Reading")
    assert readings.First["As the config asks"] == "by_jvp"
    assert readings.First["All calls"] == "eg step=0.5"
    calls = readings.loc["All calls"]
    assert calls["Rival's value"] == pytest.approx(1.5 * calls["Value"])
    assert results.headline.startswith("No clear winner.") and results.headline in results.verdict
    assert run("rotation", "eg", max_iterations=1).robustness.empty
