"""What a message advises, kept as data so that Python and the command line each word it.

>>> message = Message("choose ", Advice("format", ("arcs", "gr")))
>>> print(message)
choose format="arcs" or "gr"
>>> message.worded(lambda advice: f"--{advice.option} {advice.values[0]}")
'choose --format arcs'
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, NamedTuple


class Advice(NamedTuple):
    """An option and the values that would help. Without values it may be a whole step to take.

    A value that is a tuple stands for the option given once for each of its items.
    """

    option: str
    values: tuple[object, ...] = ()


RAISE_BUDGET, RAISE_LIMIT, ITERATE = Advice("budget"), Advice("limit"), Advice("list")
REPAIR_CONFLICTS, POOL = Advice("repair", ("conflict",)), Advice("pool")

#: For a function that takes a graph, and none of the options for reading it.
OF_AS_GRAPH = {
    **{
        name: f"as_graph.{name}"
        for name in ("convention", "bidirected", "ends", "where", "threshold")
    },
    **dict.fromkeys(("by", "decimal"), ""),
}

_CLAUSE_END = r"[;.] |\n|\.$"
_STEPS = {
    REPAIR_CONFLICTS: 'repair; for that, read a file with bidirected="conflict"',
    RAISE_BUDGET: "Raise the budget",
    RAISE_LIMIT: "Raise the limit",
    Advice("columns"): "columns=[...]",
    Advice("categorical"): "categorical=[...]",
    Advice("contrast"): "contrast=(control, treated)",
    Advice("nodes"): "nodes=[...]",
    Advice("ignore"): "ignore=[...]",
    Advice("targets"): "targets=",
    Advice("event"): "event=...",
    Advice("samples"): "samples=",
    Advice("cpdag"): "cpdag(found)",
    Advice("truth_cpdag"): "cpdag(truth)",
    ITERATE: "iterate over the class instead",
    POOL: "Pool, and read_all for files",
}


def in_python(advice: Advice) -> str:
    if advice in _STEPS:
        return _STEPS[advice]
    function, _, option = ("read_all.by" if advice.option == "by" else advice.option).rpartition(
        "."
    )
    values = " or ".join(map(_as_python, advice.values))
    keyword = f"{option}={values}" if advice.values else option
    return f"{function}(..., {keyword})" if function and advice.values else keyword


def _as_python(value: object) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_as_python, value))}]"
    return f'"{repr(value)[1:-1]}"' if isinstance(value, str) and '"' not in value else repr(value)


class Message(str):
    """Text with advice in it. As a string it is in Python's words.

    A message may be a part of another. An f-string would keep its words and lose its advice.
    """

    parts: tuple[str | Advice, ...]

    def __new__(cls, *parts: str | Advice) -> Message:
        flat = tuple(
            piece
            for part in parts
            for piece in (part.parts if isinstance(part, Message) else (part,))
        )
        message = super().__new__(cls, _joined(flat, in_python))
        message.parts = flat
        return message

    def worded(self, word: Callable[[Advice], str]) -> str:
        return _joined(self.parts, word)

    def renamed(self, rename: Callable[[str], str]) -> Message:
        """With the names that its options have in some place.

        One that is called "" does not exist there, so the clause that advises it is left out.
        """
        parts: list[str | Advice] = []
        is_skipping = False
        for part in self.parts:
            if isinstance(part, str):
                end = re.search(_CLAUSE_END, part) if is_skipping else None
                parts += [part[end.start() :]] if end else [part] * (not is_skipping)
                is_skipping &= not end
            elif not is_skipping:
                option = rename(part.option)
                before = None if option else _without_last_clause(parts)
                is_skipping = before is not None
                parts = (
                    [*parts, part._replace(option=option or part.option)]
                    if before is None
                    else before
                )
        return Message(*parts)

    def __reduce__(self) -> tuple[Any, ...]:
        """Stored pickles name this class and `Advice`: their place and arguments are fixed."""
        return Message, self.parts


def _without_last_clause(parts: list[str | Advice]) -> list[str | Advice] | None:
    """None if there is only one."""
    for at in reversed(range(len(parts))):
        if isinstance(text := parts[at], str) and (ends := [*re.finditer(_CLAUSE_END, text)]):
            return [*parts[:at], text[: ends[-1].start()]]
    return None


def _joined(parts: tuple[str | Advice, ...], word: Callable[[Advice], str]) -> str:
    return "".join(word(part) if isinstance(part, Advice) else part for part in parts)


def message_of(error: BaseException) -> Message:
    """The message of an error or a warning, with its advice if it has any."""
    text = error.args[0] if len(error.args) == 1 else None
    return text if isinstance(text, Message) else Message(str(error))
