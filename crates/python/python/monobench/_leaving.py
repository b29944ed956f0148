"""Lets the interpreter exit while other threads run sweeps."""

import atexit
import contextlib
import threading
from collections.abc import Iterator

from monobench import _native

_SECONDS_TO_STOP = 10

_threads_inside: list[int] = []
_has_left = threading.Condition()


@contextlib.contextmanager
def inside_native_code() -> Iterator[None]:
    """Makes the interpreter wait at exit, as ending a thread inside Rust aborts it."""
    with _has_left:
        _threads_inside.append(threading.get_ident())
    try:
        yield
    finally:
        with _has_left:
            _threads_inside.remove(threading.get_ident())
            _has_left.notify_all()


@atexit.register
def _stop_other_threads() -> None:
    with _has_left:
        if _threads_inside:
            _native.stop_all()
            _has_left.wait_for(lambda: not _threads_inside, _SECONDS_TO_STOP)
