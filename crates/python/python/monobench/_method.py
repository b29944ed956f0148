"""Methods from generators."""

import inspect
import math
import numbers
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from monobench._native import Oracle
from monobench._problem import Vector

Steps = Callable[..., Iterator[ArrayLike]]
_TABLE_KEYS = ("name", "label", "average", "init", "update", "output")


class Method:
    """A generator function that monobench can run. The decorator `method` makes one."""

    def __init__(
        self,
        function: Steps,
        name: str | None = None,
        needs: str | Sequence[str] = (),
        version: str | int | None = None,
    ) -> None:
        self.function = function
        self.name: str = name or getattr(function, "__name__", None) or "method"
        self.needs = [needs] if isinstance(needs, str) else list(needs)
        self.version = version
        self.__doc__ = function.__doc__
        if not inspect.isgeneratorfunction(function):
            raise TypeError(
                f"`{self.name}` must be a generator function, which yields once an iteration"
            )
        signature = inspect.signature(function)
        try:
            signature.bind("oracle", "z")
        except TypeError as error:
            raise TypeError(
                f"`{self.name}` must take (oracle, z), then only keywords with defaults: {error}"
            ) from None
        self._defaults: list[tuple[str, Any]] = []
        for key, parameter in list(signature.parameters.items())[2:]:
            default = (
                parameter.default.item()
                if isinstance(parameter.default, np.generic)
                else parameter.default
            )
            if key in _TABLE_KEYS:
                raise TypeError(
                    f"`{self.name}` cannot have a keyword `{key}`, which is a key of every method"
                )
            if (
                default is None
                or isinstance(default, str)
                or (isinstance(default, numbers.Real) and math.isfinite(default))
            ):
                self._defaults.append((key, default))
            elif isinstance(default, float):
                self._defaults.append((key, None))

    def __call__(self, *arguments: object, **keywords: object) -> Iterator[ArrayLike]:
        """Calls the generator function, so that one method can build on another."""
        return self.function(*arguments, **keywords)

    def __repr__(self) -> str:
        return f"<monobench.Method {self.name}>"

    def grid(self, **keys: object) -> dict[str, Any]:
        """The method with other parameters, as a `[[method]]` table.

        A list is a grid axis. The table's other keys, such as `label` and `tune`, go here too.
        """
        return {"name": self, **keys}

    def _begin(
        self, oracle: Oracle, start: Vector, settings: Mapping[str, Any]
    ) -> Iterator[ArrayLike]:
        # A config has one kind of number, but `range` needs an int.
        keywords = {
            key: int(settings[key])
            if type(default) is int and settings[key].is_integer()
            else settings[key]
            for key, default in self._defaults
            if key in settings
        }
        return self.function(oracle, start, **keywords)


@overload
def method(function: Steps, /) -> Method: ...
@overload
def method(
    *, name: str | None = None, needs: str | Sequence[str] = (), version: str | int | None = None
) -> Callable[[Steps], Method]: ...
def method(
    function: Steps | None = None,
    /,
    *,
    name: str | None = None,
    needs: str | Sequence[str] = (),
    version: str | int | None = None,
) -> Method | Callable[[Steps], Method]:
    """Turns a generator function into a method.

    The function takes an `Oracle` and the start, and yields the point to measure once an iteration,
    for ever. Its keyword defaults that are numbers, booleans, strings or None are its parameters.

    Args:
        name: Its label; by default the function's name.
        needs: What it assumes: "gradient", "cocoercive", "strongly-convex" or "simplices".
        version: Lets runs be reused from the store. Change it whenever the code or its data do.
    """
    if function is None:
        return lambda function: Method(function, name, needs, version)
    return Method(function, name, needs, version)
