"""Other processes give the results of this one, or are not used."""

import contextlib
import ctypes
import importlib
import json
import os
import signal
import subprocess
import sys
import threading
import time
import warnings
from pathlib import Path

import joblib
import monobench as mb
import numpy as np
import pandas as pd
import pytest
from conftest import B, run, spiral


@contextlib.contextmanager
def backend(name):
    with contextlib.ExitStack() as stack:
        if name == "dask":
            distributed = pytest.importorskip("distributed")
            keys = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
            stack.enter_context(distributed.Client(**keys))
        stack.enter_context(joblib.parallel_config(backend=name))
        yield


def is_unused(results):
    return "`processes` is not used" in str(results.warnings)


def residuals(problem, methods="eg", is_used=True, **keys):
    results = run(problem, methods, **{"seeds": 4, "max_iterations": 20, **keys})
    assert is_unused(results) != is_used, results.warnings
    assert "failed" not in set(results.runs.status), results.runs.message
    return results.runs.residual.tolist()


@pytest.mark.parametrize("name", ["loky", "threading", "dask"])
def test_processes_give_the_results_of_one(name):
    scale = 0.5

    @mb.problem
    def game(rng):
        c = rng.normal(size=2)
        return spiral(operator=lambda z: scale * B @ z + c if c[0] > 0 else 1 // 0)

    @mb.method
    def noisy(oracle, z):
        while True:
            yield (z := z - 0.1 * oracle.rand() * oracle.F(z))

    sweep = {
        "problems": [game, "rotation"],
        "methods": [noisy, "eg"],
        "seeds": 6,
        "max_iterations": 30,
    }
    one = run(**sweep)
    with backend(name):
        two = run(**sweep, processes=2, out="two")
    for name in ("runs", "traces"):
        frames = (
            getattr(results, name).drop(columns=["seconds", "message"], errors="ignore")
            for results in (one, two)
        )
        pd.testing.assert_frame_equal(*frames)
    assert not is_unused(two)
    assert one.errors.keys() == two.errors.keys() and one.errors
    assert all(isinstance(error, ZeroDivisionError) for error in two.errors.values())


OWN = """
import monobench as mb
SHARE = 1

def step():
    return SHARE * {}

@mb.method
def mine(oracle, z):
    while True:
        z = z - step() * oracle.F(z)
        yield z
"""


def test_workers_have_the_callers_code_and_variables_of_now(monkeypatch):
    monkeypatch.syspath_prepend(Path.cwd())
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    problem = mb.Problem("p", 1, lambda z: z, lipschitz=1, start=[1.0])

    def assert_step(step):
        assert residuals(problem, own.mine, processes=2) == pytest.approx([(1 - step) ** 20] * 4)

    Path("own.py").write_text(OWN.format("0.1"))
    own = importlib.import_module("own")
    assert_step(0.1)
    Path("own.py").write_text(OWN.format("0.50"))
    assert_step(0.1)
    importlib.reload(own)
    assert_step(0.5)
    own.SHARE = 0.4
    assert_step(0.2)
    del sys.modules["own"]


IMPORTED = """
import functools, threading
DECAY, lock = 1, threading.Lock()

class Boom(Exception):
    def level(self):
        return DECAY

@functools.cache
def cached(k):
    return DECAY

def locked(k):
    with lock:
        return DECAY

def importing(k):
    import imported
    return imported.DECAY

def raising(z):
    raise Boom("on purpose")
"""


@pytest.fixture
def imported(monkeypatch):
    monkeypatch.syspath_prepend(Path.cwd())
    Path("imported.py").write_text(IMPORTED)
    yield importlib.import_module("imported")
    del sys.modules["imported"]


@pytest.mark.parametrize("name", ["cached", "locked", "importing"])
def test_a_variable_that_cannot_be_copied_is_compared(imported, name):
    decay = getattr(imported, name)

    def late(oracle, z):
        for k in range(99):
            factor = decay(k)
            yield (z := z - 0.1 * (factor if k > 10 else 1) * oracle.F(z))

    residuals("rotation", late, processes=2)
    imported.DECAY = 0.1
    imported.cached.cache_clear()
    with pytest.warns(mb.MonobenchWarning, match="`imported.DECAY` has another value"):
        assert residuals("rotation", late, processes=2, is_used=False) == residuals(
            "rotation", late
        )


@pytest.mark.parametrize("name", ["loky", "threading"])
def test_an_exception_keeps_its_class_and_the_class_stays_the_callers(imported, name):
    with backend(name), pytest.raises(imported.Boom, match="on purpose") as raised:
        run(spiral(operator=imported.raising), "eg", processes=2, errors="raise")
    assert "imported.py" in raised.value.__notes__[0]
    imported.DECAY = 0.5
    assert imported.Boom().level() == 0.5


@pytest.mark.parametrize("noises", [[0.5, 0], [0, 0.5]])
def test_own_noise_at_one_point_of_a_grid_is_noticed(noises):
    rng = np.random.default_rng(0)

    def noisy(oracle, z, noise=0.0):
        while True:
            yield (z := z - 0.1 * oracle.F(z) + noise * rng.normal())

    residuals("rotation", {"name": noisy, "noise": noises}, processes=2, is_used=False)


@pytest.mark.parametrize("is_global", [False, True])
@pytest.mark.parametrize("period", [1, 15])
def test_a_generator_that_matters_only_later_is_drawn_from_as_in_one_process(period, is_global):
    def ends(**keys):
        np.random.seed(0)
        rng = np.random if is_global else np.random.default_rng(0)

        def late(oracle, z):
            for k in range(1, 99):
                noise = rng.normal() if k % period == 0 else 0
                yield (z := z - 0.1 * oracle.F(z) + (k == 15) * noise)

        return residuals(spiral(start=[1, 1]), late, **keys)

    assert ends(processes=2, is_used=False) == ends()


def test_a_factory_that_seeds_numpy_itself_runs_in_workers():
    @mb.problem
    def seeded(rng):
        np.random.seed(rng.integers(1000))
        shift = np.random.normal(size=2)
        return spiral(operator=lambda z: B @ z - shift)

    assert residuals(seeded, processes=2) == residuals(seeded)


def test_workers_turn_the_same_warnings_into_errors():
    problem = spiral(operator=lambda z: z + np.exp(-np.exp(1e3 + z**2)))
    with np.errstate(all="raise"):
        assert run(problem, "eg", max_iterations=9, processes=2).errors
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        assert run(problem, "eg", max_iterations=9, processes=2).errors


def test_workers_read_files_from_the_callers_folder(monkeypatch):
    problem = mb.Problem("p", 1, lambda z: float(Path("slope").read_text()) * z, start=[1.0])
    for slope in (0.25, 0.5):
        Path(str(slope)).mkdir()
        monkeypatch.chdir(str(slope))
        Path("slope").write_text(str(slope))
        got = residuals(problem, {"name": "fb", "step": 1}, processes=2)
        assert got == pytest.approx([slope * (1 - slope) ** 20] * 4)


def test_workers_have_the_precision_of_the_callers_jax():
    pytest.importorskip("jax")
    script = """
import jax, monobench as mb
jax.config.update("jax_enable_x64", True)
problem = mb.Problem("p", 2, jax.jit(lambda z: 0.3 * z - 0.1), lipschitz=0.3)
results = mb.run(problems=problem, methods={"name": "fb", "step": 2}, seeds=2, max_iterations=99,
                 processes=2)
assert "processes" not in str(results.warnings) and results.runs.residual.max() < 1e-15
"""
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("name", ["loky", "threading"])
def test_each_worker_has_its_own_work_array(name):
    work = np.empty(200_000)

    def operator(z):
        np.multiply(z, 0.5, out=work)
        time.sleep(1e-3)
        return work

    problem = mb.Problem("buffer", len(work), operator, lipschitz=1)
    with backend(name):
        assert residuals(problem, processes=2) == residuals(problem)


def test_own_noise_is_drawn_as_in_one_process():
    def noisy():
        rng = np.random.default_rng(0)
        return spiral(operator=lambda z: z + 0.1 * rng.normal(size=2), start=[1, 1])

    with pytest.warns(mb.MonobenchWarning, match="`processes` is not used.*generator of its own"):
        two = residuals(noisy(), processes=2, is_used=False)
    assert two == residuals(noisy()) and len(set(two)) == 4


def test_methods_share_an_instance_that_is_drawn_from_numpys_own_generator():
    @mb.problem
    def drawn(rng):
        shift = np.random.normal(size=2)
        return spiral(operator=lambda z: B @ z - shift)

    twins = [{"name": "eg", "label": label} for label in "abc"]
    got = residuals(drawn, twins, processes=2, is_used=False)
    assert got[:4] == got[4:8] == got[8:]


def test_what_workers_cannot_have_is_noticed(monkeypatch):
    monkeypatch.setattr(json, "slope", 0.5, raising=False)
    lock = threading.Lock()
    cases = [
        (spiral(operator=lambda z: getattr(json, "slope", 1) * z), {}),
        (spiral(), {"metric": lambda z: getattr(json, "slope", 1) * abs(z[0])}),
        (spiral(operator=lambda z: lock.locked() + z), {}),
    ]
    for problem, keys in cases:
        assert residuals(problem, processes=2, is_used=False, **keys) == residuals(problem, **keys)


@pytest.mark.parametrize("fatal", [0, 9])
@pytest.mark.parametrize(
    ("die", "named"), [(lambda: os._exit(3), "EXIT(3)"), (lambda: ctypes.string_at(0), "SIGSEGV")]
)
def test_a_workers_death_fails_its_run_alone(die, named, fatal):
    def mine(oracle, z, step=0.1):
        for k in range(999):
            if step == 0.3 and k == fatal:
                die()
            yield (z := z - step * oracle.F(z))

    methods = ["eg", {"name": mine, "step": [0.1, 0.3]}]
    problem = {"kind": "formula", "dim": 2, "operator": "z", "lipschitz": 1}
    results = run(problem, methods, seeds=2, max_iterations=20, processes=2)
    failed = results.runs[results.runs.status == "failed"]
    assert failed.method.tolist() == ["mine step=0.3"] * 2 and len(results.runs) == 6
    assert named in failed.message.iloc[0] and len(results.errors) == 2


ENDLESS = """
import monobench as mb, pathlib, time
def mine(oracle, z, step=0.1):
    if len(list(pathlib.Path("out/store/runs").glob("[!.]*"))) >= 5:
        time.sleep(999)
    while True:
        yield (z := z - step * oracle.F(z))
try:
    mb.run(problems="affine", methods=mine, metric="distance", seeds=40, max_iterations=9,
           processes=2, out="out")
except KeyboardInterrupt:
    print("interrupted")
"""


def test_each_run_is_stored_as_it_finishes_and_ctrl_c_ends_the_workers():
    with subprocess.Popen(
        [sys.executable, "-c", ENDLESS],
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        try:
            while len(list(Path("out/store/runs").glob("[!.]*"))) < 5:
                assert child.poll() is None
                time.sleep(0.01)
            os.killpg(child.pid, signal.SIGINT)
            # The workers hold the pipe too, so this waits for them.
            assert child.communicate(timeout=60)[0] == "interrupted\n"
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)
    runs = mb.load("out").runs
    assert 5 <= len(runs) < 40 and set(runs.status) == {"max-iterations"}
