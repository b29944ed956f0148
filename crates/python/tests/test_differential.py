"""monobench gives the numbers that a plain loop gives. MONOBENCH_CASES sets how many are drawn."""

import functools
import os
import shutil
import warnings

import model
import monobench as mb
import numpy as np
import pytest
from drawn_cases import draw

CASES = int(os.environ.get("MONOBENCH_CASES", 600))
PARTS = 12


def expected(case):
    return model.run(case, functools.partial(case.steps, g=case.step))


def assert_close(got, wanted, what):
    np.testing.assert_allclose(got, wanted, rtol=1e-9, atol=1e-12, err_msg=what)


def assert_rows(case, runs, run):
    last = run.iterations[-1]
    assert len(runs) == max(len(case.tolerances), 1)
    for level, row in enumerate(runs.to_dict("records")):
        is_met = level < len(run.hits)
        end = run.hits[level] if is_met else last
        assert row["status"] == ("converged" if is_met else run.status)
        for name, count in end.counts.items():
            assert_close(np.nan_to_num(row.get(name, 0)), count, name)
        assert_close(row["residual"], end.values[case.metric], "residual")
        for name in last.values:
            if f"final_{name}" in row:
                assert_close(row[f"final_{name}"], last.values[name], f"final_{name}")


def assert_curves(case, traces, run):
    assert {case.metric, *case.traced} <= set(traces["metric"])
    for name, curve in traces.groupby("metric"):
        ends = curve["iteration"].to_numpy()
        assert ends[-1] == len(run.iterations) - 1 and len(ends) >= min(ends[-1], 200)
        if name.startswith("entry"):
            values = np.array([one.z[int(name[5:])] for one in run.iterations])
        else:
            values = np.array([one.values[name] for one in run.iterations])
        assert_close(curve["value"], values[ends], name)
        if name == case.metric and np.isfinite(values[1:]).all() and ends[-1] > 0:
            firsts = np.r_[0, ends[:-1]]
            assert_close(curve["min"], np.minimum.reduceat(values[1:], firsts), "min")
            assert_close(curve["max"], np.maximum.reduceat(values[1:], firsts), "max")


def assert_reduction(case, ranking, run):
    unit = run.first if np.isfinite(run.first) else 1
    reduction = run.iterations[-1].values[case.metric] / unit
    # Further down is the level of rounding, at which runs tie.
    if run.status != "diverged" and reduction > 1e-12:
        assert_close(ranking["Reduction"][0], reduction, "Reduction")


def compare(seed, **options):
    case = draw(seed)
    run = expected(case)
    try:
        results = mb.run(
            **case.keys(), save_points=True, out="out", report=False, jobs=1, **options
        )
        assert_rows(case, results.runs, run)
        assert_curves(case, results.traces, run)
        assert_close(*results.points.values(), run.iterations[-1].z, "the last point")
        if not case.tolerances:
            assert_reduction(case, results.ranking, run)
    except Exception as error:
        error.add_note(f"in the case {seed}: {case}, on the form {case.problem.form}")
        raise
    shutil.rmtree("out")


@pytest.mark.parametrize("part", range(PARTS))
def test_a_run_equals_the_models(part):
    for seed in range(part, CASES, PARTS):
        compare(seed, timed=seed % 5 > 0)


@pytest.mark.parametrize("part", range(2))
def test_a_run_in_another_process_equals_the_models(part):
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "`processes` is not used")
        for seed in range(part, CASES // 30, 2):
            compare(seed, processes=2, timed=seed % 5 > 0)


@pytest.mark.parametrize("part", range(2))
def test_a_run_that_shares_its_products_equals_the_models_in_any_company(part):
    company = [
        {"name": "frb", "label": "other {step}", "step": [0.1, 0.2, 0.3]},
        {"name": "wild", "update": "z = J(1, z) - 1e9*F(z)"},
        {"name": "failing", "update": "z = J(2 - k, z - F(z)/9)"},
    ]
    cases = (draw(seed, is_dense=True) for seed in range(part, CASES // 4, 2))
    native = [case for case in cases if case.language != "python" and "rounds" not in case.limits]
    assert len(native) > CASES // 40
    for case in native:
        run = expected(case)
        ends = []
        for others in [[], company]:
            keys = case.keys() | {"methods": [case.method() | {"label": "own"}, *others]}
            results = mb.run(**keys, timed=False, save_points=True, out="out", report=False, jobs=1)
            assert_rows(case, results.runs.query("method == 'own'"), run)
            assert_curves(case, results.traces.query("method == 'own'"), run)
            ends += [point for (_, method, _), point in results.points.items() if method == "own"]
            shutil.rmtree("out")
        assert_close(ends[0], run.iterations[-1].z, "the last point")
        np.testing.assert_array_equal(*ends)


def test_the_cases_end_in_every_way():
    limits = "iterations operator-calls epochs resolvent-calls gradient-calls product-calls rounds"
    ends = {"converged", "diverged", "max-precision", *(f"max-{name}" for name in limits.split())}
    assert {expected(draw(seed)).status for seed in range(600)} == ends
