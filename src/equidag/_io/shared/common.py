"""What every format shares: limits, and the way of telling the user."""

from __future__ import annotations

from equidag._base.advice import POOL, Advice, Message
from equidag._base.errors import InputError, LimitError
from equidag._base.wording import brief

MAX_BYTES = 512 * 2**20
MAX_DEPTH = 100
# For the few notations in which a short file can stand for very many edges or cells.
MAX_GROUP_EDGES = 10_000_000
MAX_SHEET_CELLS = 20_000_000
MAX_DENSE_NODES = 16_000


def error_at(line: int | None, *message: str | Advice) -> InputError:
    return InputError(Message("" if line is None else f"line {line}: ", *message))


def several_graphs(problem: str) -> Message:
    return Message(f"{problem}. For several graphs use ", POOL)


def line_of(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


def check_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"unknown {name} {brief(value)}; choose from {', '.join(choices)}")


def check_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise LimitError(f"the file is nested more than {MAX_DEPTH} levels deep")
