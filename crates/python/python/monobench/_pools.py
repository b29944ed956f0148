"""Where tasks run: in processes that are started for one sweep, or on a back end of joblib."""

import os
import pickle
import signal
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from dataclasses import dataclass
from typing import Any

import joblib
import numpy as np
from joblib.externals.loky import ProcessPoolExecutor

from monobench import _native
from monobench._leaving import inside_native_code
from monobench._snapshot import Snapshot

_THREAD_LIMITS = ["OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA", "NUMEXPR"]
# Each thread has a copy of the sweep, so that no two share an array.
_own = threading.local()


@dataclass
class Copy:
    """What a worker has of a sweep."""

    worker: _native.Worker
    generators: list[object]

    def random_states(self) -> list[bytes]:
        """Of the sweep's generators, and of NumPy's own."""
        return [pickle.dumps(state) for state in [*self.generators, np.random.get_state()]]


Task = Callable[[Copy, str], Any]


@dataclass
class Death:
    """Stands for the result of a task whose process ended."""

    cause: str


def _perform(snapshot: Snapshot | None, task: Task, key: str) -> tuple[str, Any]:
    """Without a snapshot, this is for the sweep of the last task."""
    with inside_native_code():
        if snapshot is not None and getattr(_own, "token", None) != snapshot.token:
            sweep, generators = snapshot.restore()
            _own.copy = Copy(_native.Worker(sweep, snapshot.scratch), generators)
            _own.token = snapshot.token
            _own.numpy_errors = snapshot.numpy_errors
        with np.errstate(**_own.numpy_errors):
            return key, task(_own.copy, key)


def _set_up(filters: list[Any]) -> None:
    """Leaves Ctrl-C to the caller, and takes on its `filters` of warnings."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    warnings.resetwarnings()
    warnings.filters.extend(filters)  # type: ignore[attr-defined]


def _cause_of(error: BaseException) -> str:
    _, _, codes = str(error).partition("exit codes of the workers are {")
    return codes.partition("}")[0] or "no exit code"


class FreshProcesses:
    """Each process has an executor of its own, so that its death concerns one task alone."""

    def __init__(self, snapshot: Snapshot, count: int) -> None:
        self._snapshot = snapshot
        share = str(max(joblib.cpu_count() // count, 1))
        names = [f"{library}_NUM_THREADS" for library in _THREAD_LIMITS]
        self._limits = {name: os.environ.get(name, share) for name in names}
        self._latest: dict[Any, Future[Any]] = {}
        self._executors = [self._start() for _ in range(count)]
        self._informed: set[int] = set()

    def _start(self) -> Any:  # noqa: ANN401
        # Any other category would make the process import its package.
        filters = [one for one in warnings.filters if one[2].__module__ == "builtins"]
        executor = ProcessPoolExecutor(1, initializer=_set_up, initargs=[filters], env=self._limits)
        # Any task starts the process, so that all of them start at once.
        self._latest[executor] = executor.submit(int)
        return executor

    def _submit(self, index: int, task: Task, key: str) -> Future[Any]:
        snapshot = None if index in self._informed else self._snapshot
        self._informed.add(index)
        try:
            future: Future[Any] = self._executors[index].submit(_perform, snapshot, task, key)
        except BrokenExecutor as error:
            future = Future()
            future.set_exception(error)
        self._latest[self._executors[index]] = future
        return future

    def _result(self, index: int, future: Future[Any]) -> object:
        try:
            return future.result()[1]
        except BrokenExecutor as error:
            self._executors[index].shutdown(kill_workers=True)
            self._executors[index] = self._start()
            self._informed.remove(index)
            return Death(_cause_of(error))

    def map(self, task: Task, keys: list[str]) -> Iterator[tuple[str, Any]]:
        """Each key with its result, as these come."""
        # Neighbours share an instance, so each process takes a stretch, and then helps another.
        size = -(-len(keys) // len(self._executors))
        shares = [deque(keys[i * size : (i + 1) * size]) for i in range(len(self._executors))]
        busy: dict[Future[Any], tuple[int, str]] = {}

        def feed(index: int) -> None:
            if longest := max(shares, key=len):
                key = shares[index].popleft() if shares[index] else longest.pop()
                busy[self._submit(index, task, key)] = index, key

        for index in range(len(shares)):
            feed(index)
        while busy:
            # With a timeout, a signal is also noticed if another thread receives it.
            for future in wait(busy, 0.1, FIRST_COMPLETED).done:
                index, key = busy.pop(future)
                result = self._result(index, future)
                feed(index)
                yield key, result

    def close(self) -> None:
        for executor in self._executors:
            # loky fails if it is shut down before it has passed a task on.
            while not (self._latest[executor].running() or self._latest[executor].done()):
                time.sleep(1e-3)
            executor.shutdown(kill_workers=True)


class ChosenBackend:
    """One that `joblib.parallel_config` chooses, and that is not joblib's own, such as Dask's."""

    def __init__(self, snapshot: Snapshot, count: int) -> None:
        self._snapshot = snapshot
        self._count = count

    def map(self, task: Task, keys: list[str]) -> Iterator[tuple[str, Any]]:
        try:
            pool = joblib.Parallel(self._count, batch_size=1, return_as="generator_unordered")
        except ValueError:  # Not every back end can return results as they come.
            pool = joblib.Parallel(self._count, batch_size=1)
        yield from pool(joblib.delayed(_perform)(self._snapshot, task, key) for key in keys)

    def close(self) -> None:
        """The back end is the user's."""


Pool = FreshProcesses | ChosenBackend


def start(snapshot: Snapshot, processes: int, tasks: int) -> Pool:
    backend, _ = joblib.parallel.get_active_backend()
    # joblib's own back ends share or reuse their workers, and all stay on this machine.
    if type(backend).__module__ == joblib.parallel.LokyBackend.__module__:
        return FreshProcesses(snapshot, min(processes, tasks))
    return ChosenBackend(snapshot, processes)
