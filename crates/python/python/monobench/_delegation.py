"""Has other processes compute runs, once they have shown that they compute what this one would."""

import contextlib
import io
import pickle
import pkgutil
import tempfile
import traceback
from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

import numpy as np

from monobench import _native, _pools
from monobench._pair import Vector
from monobench._pools import Copy, Death, Pool
from monobench._results import RunKey
from monobench._snapshot import Snapshot, module_variables
from monobench._sweep import Sweep

# A library may add numbers in another order when it has fewer threads.
_ROUNDING = 1e-10


class Unfit(Exception):
    """Other processes would not give the results of this one."""


class _Run(NamedTuple):
    key: str
    labels: RunKey
    parts: tuple[str, str]

    def __str__(self) -> str:
        return f"`{self.labels[1]}` on `{self.labels[0]}`"


class _Beginning(NamedTuple):
    """What a worker finds when it takes a run's first steps twice."""

    steps: list[Vector]
    is_repeatable: bool
    # The generators that it has drawn from. If it is repeatable, it seeds them first.
    moved: set[int]
    # The user's modules that it has imported, for lack of a copy.
    modules: dict[str, dict[str, str]]


class _ByName(pickle.Pickler):
    """Names each class, as a worker has only a copy of those that the caller knows."""

    def persistent_id(self, value: object) -> str | None:
        return f"{value.__module__}:{value.__qualname__}" if isinstance(value, type) else None


class _FromName(pickle.Unpickler):
    def persistent_load(self, name: str) -> object:
        return pkgutil.resolve_name(name)


class _Raised(NamedTuple):
    """An exception on its way to the caller. Its frames stay behind, so it takes their text."""

    pickled: bytes
    shown: str
    frames: str

    @classmethod
    def of(cls, error: BaseException) -> "_Raised":
        content = io.BytesIO()
        with contextlib.suppress(Exception):
            _ByName(content).dump(error)
        return cls(content.getvalue(), repr(error), "".join(traceback.format_exception(error)))

    def exception(self) -> BaseException:
        try:
            error: BaseException = _FromName(io.BytesIO(self.pickled)).load()
        except Exception:
            error = RuntimeError(self.shown)
        error.add_note(f"In another process:\n{self.frames}")
        return error


def _moved(before: list[bytes], after: list[bytes]) -> set[int]:
    return {index for index, state in enumerate(before) if after[index] != state}


def _list_runs(copy: Copy, _: str) -> list[_Run]:
    return [_Run(*run) for run in copy.worker.runs()]


def _begin_twice(copy: Copy, key: str) -> _Beginning:
    before = copy.random_states()
    steps = copy.worker.first_steps(key)
    between = copy.random_states()
    is_repeatable = _agree(steps, copy.worker.first_steps(key)) and copy.random_states() == between
    return _Beginning(steps, is_repeatable, _moved(before, between), module_variables())


def _compute(copy: Copy, key: str) -> tuple[bytes, _Raised | None, set[int]]:
    before = copy.random_states()
    record, error = copy.worker.compute(key)
    raised = None if error is None else _Raised.of(error)
    return record, raised, _moved(before, copy.random_states())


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


def _samples(runs: Collection[_Run], sweep: Sweep) -> list[str]:
    """A run for each pair of a kind of problem and a method, for each problem, and for each
    setting of a Python method."""
    in_python = {name for name, _, _ in sweep.methods}
    pairs = {run.parts: run.key for run in runs}
    problems = {run.labels[0]: run.key for run in runs}
    settings = {run.labels[1]: run.key for run in runs if run.parts[1] in in_python}
    return list(dict.fromkeys([*pairs.values(), *problems.values(), *settings.values()]))


def _check_variables(theirs: dict[str, dict[str, str]]) -> None:
    for module, variables in module_variables(theirs).items():
        for name, own in variables.items():
            if theirs[module].get(name) != own:
                raise Unfit(
                    f"`{module}.{name}` has another value in a process that imports `{module}`. "
                    "It must import it for a cached function, a lock or an `import` in a function"
                )


def _has_state(run: _Run) -> Unfit:
    return Unfit(
        f"{run} has a state or a generator of its own, which each process would copy. Draw from "
        "a factory's `rng` or from the oracle, or set `operator_noise`"
    )


def _check_first_steps(pool: Pool, runs: dict[str, _Run], sweep: Sweep, scratch: str) -> set[int]:
    """Returns the generators that the runs seed themselves."""
    tried = pool.map(_begin_twice, _samples(runs.values(), sweep))
    # What has ended another process is not tried in this one.
    begun = {key: beginning for key, beginning in tried if not isinstance(beginning, Death)}
    # This comes first, so that no generator of the caller's is moved on.
    for key, beginning in begun.items():
        if not beginning.is_repeatable:
            raise _has_state(runs[key])
    _check_variables({name: own for one in begun.values() for name, own in one.modules.items()})
    here = _native.Worker(sweep, scratch)
    for key, beginning in begun.items():
        if not _agree(here.first_steps(key), beginning.steps):
            raise Unfit(
                f"{runs[key]} begins differently in another process. It may read a setting of an "
                "installed package, or a module whose file has changed"
            )
    return {generator for beginning in begun.values() for generator in beginning.moved}


def delegated(
    sweep: Sweep, keys: list[str], processes: int, fail: Callable[[RunKey, BaseException], None]
) -> Iterator[tuple[str, bytes]]:
    """The key and the record of each run, as it finishes. After `Unfit`, the rest is left."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        try:
            pool = _pools.start(Snapshot.take(sweep, scratch), processes, len(keys))
        except Exception as error:
            raise Unfit(f"the sweep cannot be sent to another process ({error!r})") from error
        with contextlib.closing(pool):
            runs = _planned(pool, keys)
            seeded = _check_first_steps(pool, runs, sweep, scratch)
            for key, result in pool.map(_compute, keys):
                if isinstance(result, Death):
                    cause = f"its process died ({result.cause}), as from a crash or lack of memory"
                    fail(runs[key].labels, ChildProcessError(cause))
                    yield key, _native.Worker.failure(cause)
                    continue
                record, raised, moved = result
                if moved - seeded:
                    raise _has_state(runs[key])
                if raised is not None:
                    fail(runs[key].labels, raised.exception())
                yield key, record
