"""Writes the keys of a config. Only the library reads one."""

import json
import os
import re
from collections.abc import Mapping

import numpy as np


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _key(key: object) -> str:
    return str(key) if re.fullmatch(r"[\w-]+", str(key), re.ASCII) else _quoted(str(key))


def _value(value: object, key: object) -> str:
    match value:
        case np.ndarray() | np.generic():
            return _value(value.tolist(), key)
        case bool():
            return str(value).lower()
        case int() | float():
            return repr(value)
        case str() if (
            "\n" in value and "'''" not in value and value.replace("\n", "").isprintable()
        ):
            return f"'''\n{value}'''"
        case str() | os.PathLike():
            return _quoted(os.fsdecode(value))
        case Mapping():
            return "{ " + ", ".join(pairs(value)) + " }"
        case list() | tuple() | range():
            return "[" + ", ".join(_value(entry, key) for entry in value) + "]"
    raise TypeError(f"`{key}` cannot be a {type(value).__name__}")


def pairs(table: Mapping[str, object]) -> list[str]:
    """The TOML of each key and its value. None leaves a key out."""
    return [
        f"{_key(key)} = {_value(value, key)}" for key, value in table.items() if value is not None
    ]
