"""What all readers are given: their limits, what the user has said, and the way to refuse."""

from __future__ import annotations

import math
import re
import sys
from numbers import Real
from typing import Any, NamedTuple

from equidag._base.advice import POOL, Advice, Message
from equidag._base.errors import PLAIN, InputError, LimitError, Warner
from equidag._base.names import tidy
from equidag._base.wording import brief

MAX_BYTES = 512 * 2**20
MAX_DEPTH = 100
# For the few notations in which a short file can stand for very many edges or cells.
MAX_GROUP_EDGES = 10_000_000
MAX_SHEET_CELLS = 20_000_000
MAX_DENSE_NODES = 16_000


def error_at(line: int | None, *message: str | Advice) -> InputError:
    return InputError(Message(f"line {line}: " if line else "", *message))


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


CONVENTIONS = (
    "row-to-column",
    "column-to-row",
    "causal-learn",
    "endpoint-marks",
    "gadjid",
    "gcastle",
)
BIDIRECTED = ("error", "undirected", "drop", "conflict")
_APPLIES_TO = {
    "ends": "a table of arcs, or to records in JSON",
    "where": "a table of arcs, or to records in JSON",
    "key": "JSON, or to a workbook",
    "threshold": "a matrix, or to a table of arcs with one column of numbers",
}
SIGN = re.compile("<=|>=|!=|==|=|<|>")
# A title in `ends`: in double quotes as in CSV, or bare up to the comma.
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
    #: The decimal mark of a table, for cells such as 1.485.
    decimal: str | None = None
    #: Whether the graph's CPDAG is asked for, so that any DAG is as likely as a CPDAG.
    may_be_any_dag: bool = False
    #: Knows which input this is, and what the options are called there.
    warner: Warner = PLAIN

    @property
    def names_columns(self) -> bool:
        """Whether the user has said that the input is a table of arcs."""
        return bool(self.ends or self.where)

    @property
    def explains_numbers(self) -> bool:
        """Whether the user has said what the numbers mean, and so that they are no nodes."""
        return self.convention is not None or self.threshold is not None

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
    decimal: Any = None,
    may_be_any_dag: bool = False,
    warner: Warner = PLAIN,
) -> Options:
    """The `Options` for one input, from what the user has passed, or an error that names it."""
    if decimal is not None and not (isinstance(decimal, str) and decimal in (".", ",")):
        raise _wrong("decimal", "a point or a comma", decimal)
    if convention is not None:
        check_choice("convention", convention, CONVENTIONS)
    check_choice("bidirected", bidirected, BIDIRECTED)
    if isinstance(key, bool) or not isinstance(key, str | int | None):
        raise _wrong("key", 'a sheet, or a path such as "results/pc"', key)
    layout = _ends(ends), _where(where), None if key is None else str(key), _threshold(threshold)
    return Options(
        {}, convention, bidirected, extension, *layout, kind, decimal, may_be_any_dag, warner
    )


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
            # A larger integer would overflow as a float.
            return float(min(number, 2**1023))
    raise _wrong("threshold", "a number of 0 or more", threshold)


def _wrong(option: str, expected: str, value: object) -> InputError:
    return InputError(Message(Advice(option), f" must be {expected}, not {brief(value)}"))


class Condition(NamedTuple):
    column: str
    sign: str
    value: str


def conditions_in(text: str) -> list[Condition]:
    """Each way to read the text, since titles and values may have such signs in them too."""
    found = [
        Condition(_bare(text[: sign.start()]), sign[0], _bare(text[sign.end() :]))
        for sign in SIGN.finditer(text[:1000])
    ]
    if not found:
        problem = f" must be a column, one of = != < <= > >=, and a value, not {brief(text)}"
        raise InputError(Message(Advice("where"), problem))
    return found


def _bare(text: str) -> str:
    text = tidy(text)
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] in "'\"" else text


def written_ends(tail: str, head: str) -> str:
    """The value of `ends` that names these two columns."""
    return ",".join(
        '"' + name.replace('"', '""') + '"' if re.search('[,"]', name) else name
        for name in (tail, head)
    )


def is_a(x: object, module: str, name: str) -> bool:
    """No object can be of a library that nobody has imported."""
    return isinstance(x, getattr(sys.modules.get(module), name, ()))
