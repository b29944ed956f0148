"""From Python arguments to a config and the Python parts that it names."""

import hashlib
import inspect
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from monobench import _data, _native, _toml
from monobench._method import Method
from monobench._problem import Problem

Part = tuple[str, object, str | None]
_TABLES = {"problem": "problems", "method": "methods", "figure": "figures"}


def _listed(value: object) -> list[Any]:
    is_many = isinstance(value, Iterable) and not isinstance(value, str | Mapping)
    return [] if value is None else list(value) if is_many else [value]  # type: ignore[call-overload]


def _folded(name: str) -> str:
    """A name as configs compare it."""
    return re.sub(r"[\W_]", "", name).lower()


class Sweep:
    """What `_native` needs to read a config.

    Attributes:
        path: The config's file, or the name that it goes by. Other paths are relative to it.
        text: The config, unless it is all in that file.
        problems: Each Python part, with its name in the config and its version.
    """

    def __init__(
        self,
        config: str | os.PathLike[str] | None,
        keys: Mapping[str, Any],
        data: Path,
        version: object,
    ) -> None:
        self.path = Path("sweep" if config is None else config)
        self.text: str | None = None
        self.problems: list[Part] = []
        self.methods: list[Part] = []
        self.metrics: list[Part] = []
        self._data, self._version = data, version
        keys = {key: value for key, value in keys.items() if value is not None}
        if keys or config is None:
            self.text = self._written(self._read() if config is not None else {}, keys)

    def _read(self) -> dict[str, Any]:
        try:
            return _toml.loads(self.path.read_text(encoding="utf-8-sig"))
        except (OSError, ValueError) as error:
            raise _native.ConfigError(f"{self.path}: {error}") from None

    def _written(self, stored: dict[str, Any], keys: dict[str, Any]) -> str:
        """Tables and metrics add to those of the file, and other keys replace its own."""
        tables = {
            one: [
                table
                for source in (stored, keys)
                for key in (one, many)
                for table in _listed(source.pop(key, None))
            ]
            for one, many in _TABLES.items()
        }
        metrics = {**stored.pop("metrics", {}), **keys.pop("metrics", {})}
        keys = {
            key: value
            for key, value in stored.items()
            if _folded(key).rstrip("s") not in {_folded(new).rstrip("s") for new in keys}
        } | keys
        formulas = {name: metric for name, metric in metrics.items() if not callable(metric)}
        self.metrics += [
            (name, metric, self._versioned(metric))
            for name, metric in metrics.items()
            if callable(metric)
        ]
        if callable(keys.get("metric")):
            keys["metric"] = self._metric(keys["metric"])
        if "trace" in keys:
            keys["trace"] = [
                self._metric(metric) if callable(metric) else metric
                for metric in _listed(keys["trace"])
            ]
        if _data.is_array(keys.get("start")):
            keys["start"] = self._file(keys["start"], "start")
        tables["problem"] = [self._problem(table) for table in tables["problem"]]
        tables["method"] = [self._method(table) for table in tables["method"]]
        return _toml.dumps(keys | {"metrics": formulas or None}, tables)

    def _file(self, array: Any, key: str) -> object:  # noqa: ANN401
        if key in ("lower", "upper") and array.ndim == 1 and np.isinf(array).any():
            # Files hold finite numbers only.
            return [np.asarray(array).tolist()]
        path = _data.save(array, key, self._data).resolve()
        try:
            return os.path.relpath(path, self.path.parent.resolve())
        except ValueError:  # On Windows, another drive has no relative path.
            return str(path)

    def _versioned(self, part: object) -> str | None:
        versions = [getattr(part, "version", None), self._version]
        if versions == [None, None]:
            return None
        stated = (
            hashlib.sha256(part._stated().encode()).hexdigest()[:12]
            if isinstance(part, Problem)
            else None
        )
        return " ".join(str(piece) for piece in [*versions, stated] if piece is not None)

    def _registered(self, parts: list[Part], part: object, name: str) -> str:
        """The name of `part` in the config, which shadows no built-in and no other part."""
        known = next((known for known, other, _ in parts if other is part), None)
        if known is not None:
            return known
        candidates = [
            name,
            f"{name}-python",
            *(f"{name}-python-{count}" for count in range(2, len(parts) + 3)),
        ]
        taken = {_folded(other) for other, _, _ in parts}
        name = next(
            free
            for free in candidates
            if _folded(free) not in taken and not _native.is_builtin(free)
        )
        parts.append((name, part, self._versioned(part)))
        return name

    def _metric(self, function: object) -> str:
        name = getattr(function, "__name__", "<lambda>")
        return self._registered(self.metrics, function, "metric" if name == "<lambda>" else name)

    def _problem(self, problem: object) -> dict[str, Any]:
        table = dict(problem) if isinstance(problem, Mapping) else {"kind": problem}
        if isinstance(own := table.get("kind"), Problem):
            points = {"start": own.start, "solution": own.solution}
            table = {
                "label": own.name,
                **points,
                **table,
                "kind": self._registered(self.problems, own, own.name),
            }
        kinds = [kind for kind in _listed(table.get("kind")) if isinstance(kind, str)]
        for key, value in table.items():
            if key == "data" and isinstance(value, Mapping):
                table[key] = {
                    name: self._file(array, name) if _data.is_array(array) else array
                    for name, array in value.items()
                }
            elif any(_native.takes_array(kind, key) for kind in kinds):
                if _data.is_array(value):
                    table[key] = self._file(value, key)
                elif isinstance(value, list | tuple) and value and all(map(_data.is_array, value)):
                    table[key] = [self._file(array, key) for array in value]
        return table

    def _method(self, method: object) -> dict[str, Any]:
        table = dict(method) if isinstance(method, Mapping) else {"name": method}
        names = [
            Method(name) if inspect.isroutine(name) else name for name in _listed(table.get("name"))
        ]
        names = [
            self._registered(self.methods, name, name.name) if isinstance(name, Method) else name
            for name in names
        ]
        return table | {"name": names[0] if len(names) == 1 else names or None}
