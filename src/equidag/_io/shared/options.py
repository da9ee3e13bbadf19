"""What the user has said about an input, and the account of how it was read."""

from __future__ import annotations

import math
import re
from numbers import Real
from typing import Any, NamedTuple

from equidag._base.advice import Advice, Message
from equidag._base.errors import InputError
from equidag._base.wording import brief
from equidag._io.shared.common import check_choice

BIDIRECTED = ("error", "undirected", "drop", "conflict")
_APPLIES_TO = {
    "ends": "a table of arcs, or to records in JSON",
    "where": "a table of arcs, or to records in JSON",
    "key": "JSON, or to a workbook",
    "threshold": "a matrix, or to a table of arcs with one column of numbers",
}
_NAME = r'\s*+(?:"((?:[^"]|"")*+)"|([^,]*+))\s*+'


class Options(NamedTuple):
    """Made anew for each input, since its readers fill in the account."""

    account: dict[str, Any]
    convention: str | None = None
    bidirected: str = "error"
    #: The file's extension in lower case, without ".gz".
    extension: str = ""
    ends: tuple[str, str] | None = None
    where: tuple[str, ...] = ()
    key: str | None = None
    threshold: float | None = None
    #: What the pairs are, such as "forbidden", if the input is a list of them and no graph.
    kind: str | None = None

    @property
    def names_columns(self) -> bool:
        """Whether the user has said that the input is a table of arcs."""
        return bool(self.ends or self.where)

    @property
    def drops_loops(self) -> bool:
        """R's expand.grid puts self-loops in a blacklist, and every DAG obeys them."""
        return self.kind == "forbidden"

    def tell(self, **facts: object) -> None:
        """A reader that follows one of the options tells of it under that option's name."""
        self.account.update(facts)

    def pass_over(self, *parts: str) -> None:
        self.account.setdefault("passed_over", {}).update(dict.fromkeys(parts))

    def refuse_unused(self) -> None:
        for option, target in _APPLIES_TO.items():
            if getattr(self, option) not in (None, ()) and option not in self.account:
                read_as = self.account.get("format")
                found = f", and this was read as {read_as}" if read_as else ""
                raise InputError(Message(Advice(option), f" applies only to {target}{found}"))


def checked_options(
    convention: str | None,
    bidirected: str,
    extension: str = "",
    *,
    ends: Any = None,
    where: Any = None,
    key: Any = None,
    threshold: Any = None,
    kind: str | None = None,
) -> Options:
    check_choice("bidirected", bidirected, BIDIRECTED)
    if isinstance(key, bool) or not isinstance(key, str | int | None):
        raise _wrong("key", 'a sheet, or a path such as "results/pc"', key)
    key = None if key is None else str(key)
    layout = _ends(ends), _where(where), key, _threshold(threshold)
    return Options({}, convention, bidirected, extension, *layout, kind)


def _ends(ends: Any) -> tuple[str, str] | None:
    if ends is None:
        return None
    names = []
    if isinstance(ends, list | tuple):
        names = list(map(str, ends))
    elif isinstance(ends, str) and (found := re.fullmatch(f"{_NAME},{_NAME}", ends)):
        names = [(found[at] or "").replace('""', '"') or found[at + 1] for at in (1, 3)]
    if len(names) != 2 or not all(name and name.strip() for name in names):
        raise _wrong("ends", "the column of the tails and that of the heads, as in from,to", ends)
    return names[0].strip(), names[1].strip()


def _where(where: Any) -> tuple[str, ...]:
    conditions = () if where is None else (where,) if isinstance(where, str) else where
    if not isinstance(conditions, list | tuple) or not all(isinstance(c, str) for c in conditions):
        raise _wrong("where", 'text such as "subject=1" or "p<0.05", or a list of such', where)
    return tuple(conditions)


def _threshold(threshold: Any) -> float | None:
    if threshold is None:
        return None
    if isinstance(threshold, Real) and not isinstance(threshold, bool):
        number: Any = threshold
        if 0 <= number < math.inf:
            return float(min(number, 2**1023))
    raise _wrong("threshold", "a number of 0 or more", threshold)


def _wrong(option: str, expected: str, value: object) -> InputError:
    return InputError(Message(Advice(option), f" must be {expected}, not {brief(value)}"))


def written_ends(tail: str, head: str) -> str:
    """The value of `ends` that names these two columns."""
    return ",".join(
        '"' + name.replace('"', '""') + '"' if re.search('[,"]', name) else name
        for name in (tail, head)
    )
