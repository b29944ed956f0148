"""A formula has one kind of number, where Python has one to compute with and one to index by."""

from collections.abc import Callable


class Whole(float):
    """A float that can also be an index, as can the whole numbers that are computed from it."""

    __slots__ = ()

    def __index__(self) -> int:
        return int(self)


def _kept_whole(operation: Callable[..., object]) -> Callable[..., object]:
    def apply(*operands: object) -> object:
        value = operation(*operands)
        return Whole(value) if isinstance(value, float) and value.is_integer() else value

    return apply


for _name in "add radd sub rsub mul rmul floordiv rfloordiv mod rmod pow rpow neg abs".split():
    setattr(Whole, f"__{_name}__", _kept_whole(getattr(float, f"__{_name}__")))
