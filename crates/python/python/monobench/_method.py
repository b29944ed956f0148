"""Methods from generators."""

import dis
import inspect
import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from types import CodeType
from typing import Any, overload

from numpy.typing import ArrayLike

from monobench._keywords import Decorated, Keywords
from monobench._native import Oracle, Unsupported

Steps = Callable[..., Iterator[ArrayLike]]
Names = str | Sequence[str]
_TABLE_KEYS = ("name", "label", "average", "init", "update", "output")


class Undeclared(Unsupported, AttributeError):
    """The problem declares no call or constant of that name."""


def _listed(names: Names) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _literal_names(function: Any, call: str, seen: set[CodeType]) -> Iterator[str]:  # noqa: ANN401
    """Each NAME in `oracle.call("NAME", ...)`, in `function` and the helpers that it names."""
    function = getattr(function, "function", function)
    codes = [function.__code__] if inspect.isfunction(function) else []
    for code in codes:
        if code in seen:
            continue
        seen.add(code)
        codes.extend(inner for inner in code.co_consts if isinstance(inner, CodeType))
        steps = (
            step
            for step in dis.get_instructions(code)
            if step.opname not in ("EXTENDED_ARG", "PUSH_NULL")
        )
        for first, second in itertools.pairwise(steps):
            is_call = first.opname in ("LOAD_ATTR", "LOAD_METHOD") and first.argval == call
            if is_call and second.opname == "LOAD_CONST" and isinstance(second.argval, str):
                yield second.argval
        for helper in map(function.__globals__.get, code.co_names):
            is_own = inspect.isfunction(helper) and helper.__globals__ is function.__globals__
            if is_own or isinstance(helper, Method):
                yield from _literal_names(helper, call, seen)


class Method(Decorated):
    """A generator function that monobench can run. The decorator `method` makes one."""

    def __init__(
        self,
        function: Steps,
        name: str | None = None,
        needs: Names = (),
        version: str | int | None = None,
        watch: Names = (),
    ) -> None:
        self.function: Steps = function
        self.name: str = name or getattr(function, "__name__", None) or "method"
        self.needs = _listed(needs)
        self.version = version
        self._watch = _listed(watch)
        self.__doc__ = function.__doc__
        if not inspect.isgeneratorfunction(function):
            raise TypeError(
                f"`{self.name}` must be a generator function, which yields once an iteration"
            )
        self.keywords = Keywords(function, self.name, ("oracle", "z"), _TABLE_KEYS)

    @property
    def watch(self) -> list[str]:
        """The names that it passes to `oracle.watch`. A config must know them before any run."""
        return list(dict.fromkeys([*self._watch, *_literal_names(self.function, "watch", set())]))

    @property
    def _counters(self) -> list[str]:
        """The names that it spells out for `oracle.count`."""
        return list(_literal_names(self.function, "count", set()))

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
        self, oracle: Oracle, start: ArrayLike, settings: Mapping[str, Any]
    ) -> Iterator[ArrayLike]:
        return self.function(oracle, start, **self.keywords.given(settings))


@overload
def method(function: Steps, /) -> Method: ...
@overload
def method(
    *,
    name: str | None = None,
    needs: Names = (),
    version: str | int | None = None,
    watch: Names = (),
) -> Callable[[Steps], Method]: ...
def method(
    function: Steps | None = None,
    /,
    *,
    name: str | None = None,
    needs: Names = (),
    version: str | int | None = None,
    watch: Names = (),
) -> Method | Callable[[Steps], Method]:
    """Turns a generator function into a method.

    The function takes an `Oracle` and the start, and yields the point to measure once an iteration,
    for ever; in a saddle problem it may `yield x, y`. Its keyword defaults that are numbers,
    booleans, strings or None are its parameters.

    Args:
        name: Its label; by default the function's name.
        needs: What it assumes: "gradient", "cocoercive", "strongly-convex" or "simplices".
        version: Lets runs be reused from the store. Change it whenever the code or its data do.
        watch: The names for `oracle.watch` that its code does not spell out in that call.
    """
    if function is None:
        return lambda function: Method(function, name, needs, version, watch)
    return Method(function, name, needs, version, watch)
