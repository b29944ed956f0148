"""A sweep as another process needs it: with the caller's code, variables and settings of now."""

import contextlib
import importlib
import io
import marshal
import os
import pickle
import random
import site
import sys
import sysconfig
import uuid
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import cloudpickle
import joblib
import numpy as np

from monobench._sweep import Sweep

# Tells this process from every other, on any machine.
_THIS_PROCESS = uuid.uuid4().hex


def _own_modules() -> list[ModuleType]:
    """Those that are not installed, and so may have been edited, reloaded or assigned to."""
    folders = [*site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("stdlib")]
    installed = tuple(os.path.join(os.path.realpath(folder), "") for folder in folders)

    def is_own(name: str, module: ModuleType) -> bool:
        # Asking the module itself would load it, if it is lazy.
        own = object.__getattribute__(module, "__dict__")
        file = str(own.get("__file__"))
        if own.get("__name__") != name or name.partition(".")[0] == "monobench":
            return False
        is_packaged = {"site-packages", "dist-packages"} & set(Path(file).parts)
        return file.endswith(".py") and not (
            is_packaged or os.path.realpath(file).startswith(installed)
        )

    modules = [pair for pair in list(sys.modules.items()) if issubclass(type(pair[1]), ModuleType)]
    return [module for name, module in modules if is_own(name, module)]


def module_variables(names: Collection[str] | None = None) -> dict[str, dict[str, str]]:
    """A hash of each variable of the user's modules that are loaded, or of those in `names`."""
    hashes: dict[str, dict[str, str]] = {}
    for module in _own_modules():
        if module.__name__ != "__main__" and (names is None or module.__name__ in names):
            hashes[module.__name__] = own = {}
            for name, value in list(vars(module).items()):
                if not (name.startswith("__") or callable(value)):
                    with contextlib.suppress(Exception):
                        own[name] = joblib.hash(value)
    return hashes


@contextlib.contextmanager
def _by_value(modules: list[ModuleType]) -> Iterator[None]:
    known = cloudpickle.list_registry_pickle_by_value()
    with contextlib.ExitStack() as stack:
        for module in modules:
            if module.__name__ not in known:
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        yield


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Notes each random generator. Keeps the names of files in code, which a traceback needs."""

    generators: list[object]

    def reducer_override(self, value: object) -> object:
        if isinstance(value, np.random.Generator | np.random.RandomState | random.Random):
            self.generators.append(value)
        if isinstance(value, CodeType):
            return marshal.loads, (marshal.dumps(value),)
        return super().reducer_override(value)

    @classmethod
    def dumps(cls, sweep: Sweep) -> bytes:
        """The sweep, and then the generators that it holds."""
        content = io.BytesIO()
        pickler = cls(content)
        pickler.generators = []
        pickler.dump(sweep)
        pickler.dump(list(pickler.generators))
        return content.getvalue()


def _pickled(sweep: Sweep) -> bytes:
    try:
        with _by_value(_own_modules()):
            return _Pickler.dumps(sweep)
    except Exception:
        # A module may hold a lock or an open file. The other process then imports it.
        return _Pickler.dumps(sweep)


@dataclass(frozen=True)
class Snapshot:
    """What a worker is sent.

    Attributes:
        token: Tells it from the snapshots of other sweeps.
        origin: The process that took it.
        scratch: A folder that workers may write to.
    """

    token: str
    origin: tuple[str, int]
    scratch: str
    sweep: bytes
    folder: str
    numpy_errors: dict[str, Any]
    jax_config: dict[str, Any]

    @classmethod
    def take(cls, sweep: Sweep, scratch: str) -> "Snapshot":
        jax_config = dict(sys.modules["jax"].config.values) if "jax" in sys.modules else {}
        plain = {k: v for k, v in jax_config.items() if isinstance(v, bool | int | float | str)}
        pickled = _pickled(sweep.from_any_folder())
        origin = _THIS_PROCESS, os.getpid()
        return cls(uuid.uuid4().hex, origin, scratch, pickled, os.getcwd(), {**np.geterr()}, plain)

    def restore(self) -> tuple[Sweep, list[object]]:
        """Takes on the caller's settings, and returns copies of the sweep and its generators."""
        # Loading it here would give the caller's own classes the copies of their methods.
        if self.origin == (_THIS_PROCESS, os.getpid()):
            raise RuntimeError("the back end's workers are threads of this process")
        # A worker on another machine may lack the folder.
        with contextlib.suppress(OSError):
            os.chdir(self.folder)
        if self.jax_config:
            config = importlib.import_module("jax").config
            for name, value in self.jax_config.items():
                if config.values.get(name, value) != value:
                    config.update(name, value)
        unpickler = pickle.Unpickler(io.BytesIO(self.sweep))
        return unpickler.load(), unpickler.load()
