"""Exceptions, messages, progress and leaving."""

import bdb
import pydoc
import subprocess
import sys
import time
import traceback

import monobench as mb
import numpy as np
import pytest
from conftest import B, my_eg, run, spiral


def failing_after(count, error):
    calls = []

    def operator(z):
        calls.append(1)
        if len(calls) > count:
            raise error
        return B @ z

    return spiral(operator=operator)


@pytest.mark.parametrize("method", ["eg", my_eg])
def test_an_exception_is_kept_or_raised_with_its_frames(method):
    error = KeyError("mine")
    results = run(failing_after(50, error), method)
    assert list(results.errors.values()) == [error] and next(iter(results.errors))[::2] == (
        "spiral",
        0,
    )
    assert len(results.traces) == results.runs["iterations"][0] > 10
    with pytest.raises(KeyError) as raised:
        run(failing_after(50, KeyError("mine")), method, errors="raise", seeds=3)
    assert traceback.extract_tb(raised.tb)[-1].name == "operator"


def test_a_method_can_catch_what_its_operator_raises():
    def operator(z):
        if z[0] > 5:
            raise OverflowError
        return z

    @mb.method
    def careful(oracle, z):
        while True:
            try:
                oracle.F(z + 10)
            except OverflowError:
                z = z / 2
            yield z

    assert mb.solve(careful, spiral(operator=operator), start=[1, 1]).status == "converged"


def test_quitting_the_debugger_ends_the_sweep():
    with pytest.raises(bdb.BdbQuit):
        run(failing_after(50, bdb.BdbQuit()), my_eg, seeds=3)


def test_messages_name_arguments_and_keep_causes():
    for keys, place in [
        (
            {"methods": ["eg", {"name": "frb", "step": -1}]},
            r"`methods\[1\]`, `step`: `step` must be",
        ),
        ({"methods": ["eg", "eg"]}, r"also in `methods\[0\]`"),
        ({"methods": "eg", "seeds": "many"}, "^`seeds`: "),
        ({"methods": []}, "`methods` is empty"),
    ]:
        with pytest.raises(mb.ConfigError, match=place):
            mb.run(problems="rotation", **keys)

    class Tensor:
        def __array__(self, *_, **__):
            raise RuntimeError("call detach() first")

    results = run(spiral(operator=lambda z: Tensor()), "eg")
    assert "detach" in str(results.errors["spiral", "eg", 0].__cause__)


def test_single_precision_is_pointed_out():
    results = run(spiral(operator=lambda z: (B @ z).astype(np.float32)), "eg", max_iterations=5)
    assert any("float32" in text for text in results.warnings + results.notes)
    assert not any("float32" in text for text in run(spiral(), "eg", max_iterations=5).warnings)


def test_help_explains_every_call():
    names = [name for name in dir(mb.Oracle) if not name.startswith("_")]
    assert len(names) > 25 and all(pydoc.getdoc(getattr(mb.Oracle, name)) for name in names)


def test_progress_counts_runs_and_shows_a_reference(capsys):
    def slow(z):
        time.sleep(1e-4)
        return B @ z + 1

    run(spiral(operator=slow), "eg", seeds=3, max_iterations=5, trace="distance", progress=True)
    shown = capsys.readouterr().err
    assert "3/3" in shown and "reference solution of spiral" in shown


def test_a_compilation_is_not_timed_but_a_factorisation_is():
    def method(is_once):
        done = []

        @mb.method
        def mine(oracle, z):
            if not (is_once and done):
                time.sleep(0.5)
            done.append(1)
            while True:
                yield (z := z / 2)

        return mb.solve(mine, spiral(), tolerance=None, max_iterations=10)

    once, always = method(True), method(False)
    assert once.seconds < 0.5 <= always.seconds and once.iterations == always.iterations == 10


@pytest.mark.parametrize(
    "problem", ["'rotation'", "mb.Problem('p', 2, lambda z: z[::-1] * [1, -1], lipschitz=1)"]
)
def test_leaving_python_while_a_thread_runs_does_not_abort(problem):
    code = f"""
import os, threading, time, monobench as mb
sweep = dict(problems={problem}, methods='eg', max_iterations=1e12, out='out')
threading.Thread(target=mb.run, kwargs=sweep, daemon=True).start()
while not os.path.exists('out/store'):
    time.sleep(0.01)
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, "")
