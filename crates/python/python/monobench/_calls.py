"""The calls that run, load, merge and check."""

import csv
import os
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from monobench import _native
from monobench._method import Method
from monobench._problem import Problem
from monobench._results import Check, MonobenchWarning, Results, Solution
from monobench._sweep import Sweep

PathLike = str | os.PathLike[str]
ProblemLike = Problem | str | Mapping[str, Any]
MethodLike = Method | str | Mapping[str, Any]


def _warn(texts: Iterable[str]) -> None:
    for text in texts:
        warnings.warn(text, MonobenchWarning, stacklevel=3)


def run(
    config: PathLike | None = None,
    *,
    problems: ProblemLike | Iterable[ProblemLike] | None = None,
    methods: MethodLike | Iterable[MethodLike] | None = None,
    out: PathLike | None = None,
    jobs: int | None = None,
    force: bool = False,
    shard: tuple[int, int] | None = None,
    report: bool = True,
    version: str | int | None = None,
    **keys: object,
) -> Results:
    """Runs every method on every problem, and writes the report.

    A run with a Python part is computed afresh each time, unless that part has a version. An
    exception fails its own run, and becomes a warning with its traceback. Ctrl-C raises
    KeyboardInterrupt, and finished runs stay in the store.

    Args:
        config: A TOML file. `problems`, `methods`, `metrics` and `figures` add to it, and other
            keys replace its own.
        problems: Each a `Problem`, a built-in's name, or a dict with the keys of a `[[problem]]`.
            Where those take a file, they also take an array or a SciPy sparse matrix.
        methods: Each a `Method`, a built-in's name, or a dict with the keys of a `[[method]]`.
        out: The output folder; by default `results/NAME`.
        jobs: The threads for native runs; by default all cores. Python runs go one at a time.
        force: Whether to compute stored runs again.
        shard: `(i, n)` runs only part i of n, counted from 0.
        report: False writes only the CSV files, and no tables, figures or page.
        version: A version for all Python parts.
        **keys: Any key of a config, such as `seeds` and `tolerances`. `metric`, `trace` and the
            values of `metrics` may be functions of the point.

    Raises:
        ConfigError: For a mistake in the arguments, the config or the data.
    """
    for key, counts in [("jobs", [jobs or 0]), ("shard", list(shard or ()))]:
        if not all(isinstance(count, int | np.integer) and count >= 0 for count in counts):
            raise _native.ConfigError(f"`{key}` takes whole numbers that are not negative")
    sweep = Sweep(
        config,
        {"problems": problems, "methods": methods, **keys},
        Path(out or "results", "data"),
        version,
    )
    execution = {
        "out": out,
        "jobs": jobs,
        "force": force,
        "shard": shard and tuple(shard),
        "report": report,
    }
    results = Results(_native.run(sweep, execution))
    _warn(results.warnings)
    return results


def load(folder: PathLike) -> Results:
    """Reads the sweep in an output folder, finished or not, and writes its report again."""
    return Results(_native.load(folder))


def merge(folders: Iterable[PathLike], out: PathLike) -> Results:
    """Joins shards or sweeps in `out`, and writes the report there."""
    results = Results(_native.merge([folders] if isinstance(folders, str) else list(folders), out))
    _warn(results.warnings + [f"missing: {line}" for line in results.missing])
    return results


def check(*methods: MethodLike | PathLike) -> Check:
    """Tests methods, or those of one TOML file, on small problems with known solutions."""
    match methods:
        case [str() | os.PathLike() as config] if os.fspath(config).endswith(".toml"):
            sweep = Sweep(config, {}, Path(), None)
        case _:
            sweep = Sweep(None, {"methods": methods}, Path(), None)
    checked, remarks = _native.check(sweep)
    _warn(remarks)
    return Check(checked)


def solve(
    method: MethodLike,
    problem: ProblemLike,
    *,
    start: ArrayLike | None = None,
    tolerance: float | None = 1e-6,
    seed: int = 0,
    **keys: object,
) -> Solution:
    """Runs one method on one problem, and stores nothing.

    Args:
        start: The start, or a word such as "zero"; by default the problem's own, else normal.
        tolerance: Where to stop; None runs the whole budget.
        seed: The seed of the instance, the start and the method's draws.
        **keys: Any key of a config, such as `metric` and `max_iterations`.

    Raises:
        ConfigError: For a mistake in the arguments or the data.
        Unsupported: If the problem lacks what the method needs.
        RuntimeError: With the traceback, if a Python part raises.
    """
    table = dict(problem) if isinstance(problem, Mapping) else {"kind": problem}
    own = {
        "problems": table | ({} if start is None else {"start": start}),
        "methods": [method],
        "seeds": [seed],
        "save_points": True,
    }
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch)
        sweep = Sweep(None, {"tolerances": tolerance, **keys, **own}, out, None)
        fields = _native.run(
            sweep, {"out": out, "jobs": None, "force": False, "shard": None, "report": False}
        )
        with (out / "runs.csv").open(encoding="utf-8", newline="") as file:
            row, *others = csv.DictReader(file)
        if others:
            raise _native.ConfigError(
                "`solve` takes one method, one problem and one tolerance; `run` takes grids"
            )
        if row["status"] in ("unsupported", "failed"):
            raise (RuntimeError if row["status"] == "failed" else _native.Unsupported)(
                row["message"]
            )
        point = np.loadtxt(next((out / "points").iterdir()), ndmin=1)
    _warn(fields["warnings"])
    iterations, operator_calls, resolvent_calls = (
        int(float(row[key])) for key in ("iterations", "operator_calls", "resolvent_calls")
    )
    return Solution(
        point,
        row["status"],
        float(row["residual"]),
        iterations,
        operator_calls,
        resolvent_calls,
        float(row["seconds"]),
    )
