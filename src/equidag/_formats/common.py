"""What every format shares: options, limits and the way of telling the user."""

from __future__ import annotations

from importlib import import_module
from typing import Any, NamedTuple

from equidag._errors import EquidagWarning, InputError, LimitError, warn_caller

MAX_BYTES = 512 * 2**20
MAX_DEPTH = 100
# For the few notations in which a short file can stand for very many edges or cells.
MAX_GROUP_EDGES = 10_000_000
MAX_SHEET_CELLS = 20_000_000
MAX_DENSE_NODES = 16_000

BIDIRECTED = ("error", "undirected", "drop")


class Options(NamedTuple):
    convention: str | None = None
    bidirected: str = "error"
    #: The file's extension in lower case, without ".gz".
    extension: str = ""


class InputWarning(EquidagWarning):
    """The input was read, but may have been meant another way."""


def warn(message: str) -> None:
    warn_caller(message, InputWarning)


def shown(value: object) -> str:
    """A piece of the input for a message: short, and with control characters spelled out."""
    text = repr(value)
    return text if len(text) <= 80 else f"{text[:76]}...{text[-1]}"


def error_at(line: int | None, message: str) -> InputError:
    return InputError(message if line is None else f"line {line}: {message}")


def line_of(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


def check_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"unknown {name} {shown(value)}; choose from {', '.join(choices)}")


def check_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise LimitError(f"the file is nested more than {MAX_DEPTH} levels deep")


def require(module: str, package: str) -> Any:
    """Import an optional library, or say how to get it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(f"this needs {module}: pip install '{package}'") from error
