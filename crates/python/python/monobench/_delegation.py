"""Has other processes compute runs, once they have shown that they compute what this one would."""

import contextlib
import pickle
import tempfile
import traceback
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from monobench import _native, _pools
from monobench._pair import Vector
from monobench._pools import Death, Pool
from monobench._snapshot import Snapshot
from monobench._sweep import Sweep

Labels = tuple[str, str, int]
# A library may add numbers in another order when it has fewer threads.
_ROUNDING = 1e-10


class Unfit(Exception):
    """Other processes would not give the results of this one."""


class _Run(NamedTuple):
    key: str
    labels: Labels
    parts: tuple[str, str]

    def __str__(self) -> str:
        return f"`{self.labels[1]}` on `{self.labels[0]}`"


def _portable(error: BaseException) -> BaseException:
    """Its frames stay behind, so it takes their text along."""
    frames = "".join(traceback.format_exception(error))
    try:
        copy: BaseException = pickle.loads(pickle.dumps(error))
    except Exception:
        copy = RuntimeError(repr(error))
    copy.add_note(f"In another process:\n{frames}")
    return copy


def _list_runs(worker: _native.Worker, _: str) -> list[_Run]:
    return [_Run(*run) for run in worker.runs()]


def _begin_twice(worker: _native.Worker, key: str) -> list[list[Vector]]:
    return [worker.first_steps(key), worker.first_steps(key)]


def _compute(worker: _native.Worker, key: str) -> tuple[bytes, BaseException | None]:
    record, error = worker.compute(key)
    return record, None if error is None else _portable(error)


def _agree(first: list[Vector], second: list[Vector]) -> bool:
    def close(u: Vector, v: Vector) -> bool:
        size = np.abs(u[np.isfinite(u)]).max(initial=0)
        return u.shape == v.shape and np.allclose(u, v, 0, _ROUNDING * size, equal_nan=True)

    with np.errstate(all="ignore"):
        return len(first) == len(second) and all(map(close, first, second))


def _planned(pool: Pool, keys: list[str]) -> dict[str, _Run]:
    """The runs with these keys, as another process plans them."""
    try:
        ((_, runs),) = pool.map(_list_runs, [""])
    except Exception as error:
        raise Unfit(f"another process cannot load the sweep ({error!r})") from error
    if isinstance(runs, Death):
        raise Unfit(f"another process died ({runs.cause}) as it loaded the sweep")
    by_key = {run.key: run for run in runs}
    if not by_key.keys() >= set(keys):
        raise Unfit("another process has other data files, or another build of monobench")
    return {key: by_key[key] for key in keys}


def _check_first_steps(
    pool: Pool, runs: dict[str, _Run], here: Callable[[], _native.Worker]
) -> None:
    """Tries one run for each pair of a kind of problem and a method."""
    samples = {run.parts: key for key, run in runs.items()}
    tried = pool.map(_begin_twice, list(samples.values()))
    # What has ended another process is not tried in this one.
    begun = {key: twice for key, twice in tried if not isinstance(twice, Death)}
    # This comes first, so that no generator of the caller's is moved on.
    for key, (first, second) in begun.items():
        if not _agree(first, second):
            raise Unfit(
                f"{runs[key]} begins differently each time, so it has a state or a generator of "
                "its own, which each process would copy. Draw from a factory's `rng` or from the "
                "oracle, or set `operator_noise`"
            )
    worker = here()
    for key, (first, _) in begun.items():
        if not _agree(worker.first_steps(key), first):
            raise Unfit(
                f"{runs[key]} begins differently in another process. It may read a setting of an "
                "installed package, or import a module inside a function"
            )


def delegated(
    sweep: Sweep, keys: list[str], processes: int, fail: Callable[[Labels, BaseException], None]
) -> Iterator[tuple[str, bytes]]:
    """The key and the record of each run, as it finishes. Raises `Unfit` before the first."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        try:
            snapshot = Snapshot.take(sweep, scratch)
        except Exception as error:
            raise Unfit(f"the sweep cannot be copied to another process ({error!r})") from error
        with contextlib.closing(_pools.start(snapshot, processes, len(keys))) as pool:
            runs = _planned(pool, keys)
            _check_first_steps(pool, runs, lambda: _native.Worker(sweep, scratch))
            for key, result in pool.map(_compute, keys):
                if isinstance(result, Death):
                    cause = f"its process died ({result.cause}), as from a crash or lack of memory"
                    result = _native.Worker.failure(cause), ChildProcessError(cause)
                record, exception = result
                if exception is not None:
                    fail(runs[key].labels, exception)
                yield key, record
