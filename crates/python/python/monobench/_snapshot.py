"""A sweep as another process needs it: with the caller's code, variables and settings of now."""

import contextlib
import importlib
import os
import pickle
import site
import sys
import sysconfig
import uuid
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle
import numpy as np

from monobench._sweep import Sweep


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


@contextlib.contextmanager
def _by_value(modules: list[ModuleType]) -> Iterator[None]:
    known = cloudpickle.list_registry_pickle_by_value()
    with contextlib.ExitStack() as stack:
        for module in modules:
            if module.__name__ not in known:
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        yield


def _pickled(sweep: Sweep) -> bytes:
    try:
        with _by_value(_own_modules()):
            return bytes(cloudpickle.dumps(sweep))
    except Exception:
        # A module may hold a lock or an open file. The other process then imports it.
        return bytes(cloudpickle.dumps(sweep))


@dataclass(frozen=True)
class Snapshot:
    """What a worker is sent.

    Attributes:
        token: Tells it from the snapshots of other sweeps.
        scratch: A folder that workers may write to.
    """

    token: str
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
        return cls(uuid.uuid4().hex, scratch, pickled, os.getcwd(), dict(np.geterr()), plain)

    def restore(self) -> Sweep:
        """Gives this process the caller's settings, and returns a copy of the sweep."""
        # A worker on another machine may lack the folder.
        with contextlib.suppress(OSError):
            os.chdir(self.folder)
        np.seterr(**self.numpy_errors)
        if self.jax_config:
            config = importlib.import_module("jax").config
            for name, value in self.jax_config.items():
                if config.values.get(name, value) != value:
                    config.update(name, value)
        sweep: Sweep = pickle.loads(self.sweep)
        return sweep
