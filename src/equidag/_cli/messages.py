"""Notes and errors on stderr, in the words of the command line, and the exit status of each."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable

from equidag._errors import EquidagError, LimitError, NoExtensionError, SingleDagWarning

NO_EXTENSION, WRONG_CALL, LIMIT_REACHED = 1, 2, 3
FAILURES = (EquidagError, OSError, MemoryError)

_SINGLE_DAG = (
    "the graph is fully directed, so it stands for one DAG; "
    "add --cpdag for the class of DAGs equivalent to it"
)
# Matches `format="arcs"`, `format="arcs" or "gr"`, and either with its own `(--format)` after it.
_KEYWORD = re.compile(
    r'\b(bidirected|convention|encoding|format)="([\w-]+)"(?: or "([\w-]+)")?(?: \(--[^)]*\))?'
)
_PHRASES = {
    "pass covariance=True": "add --covariance",
    "covariance=False": "--samples",
    "Raise the budget": "Raise it with --budget",
    "Raise the limit": "Raise it with --limit",
    "iterate over the class instead": "use `equidag list` instead",
}


def note(text: str, file: str = "") -> None:
    _say("note", text, file)


def warnings_as_notes(file: str = "") -> Callable[..., None]:
    """A stand-in for `warnings.showwarning`."""

    def show(message: Warning | str, category: type[Warning], *_: object) -> None:
        single = issubclass(category, SingleDagWarning)
        note(_SINGLE_DAG if single else _in_option_words(str(message)), file)

    return show


def describe(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "out of memory"
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return _in_option_words(str(error))


def fail(error: BaseException, file: str = "") -> int:
    """Report an error, naming the file it is about, and return the exit status for it."""
    _say("error", describe(error), file)
    if isinstance(error, NoExtensionError):
        return NO_EXTENSION
    return LIMIT_REACHED if isinstance(error, LimitError | MemoryError) else WRONG_CALL


def printable(text: str) -> str:
    """A label from a file must not reach the terminal as a control sequence."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


def _in_option_words(text: str) -> str:
    """The library's messages name Python's keywords; `convention="x"` is `--convention x` here."""
    for phrase, option in _PHRASES.items():
        text = text.replace(phrase, option)
    return _KEYWORD.sub(_as_options, text)


def _as_options(keyword: re.Match[str]) -> str:
    name, *values = keyword.groups()
    return " or ".join(f"--{name} {value}" for value in values if value)


def _say(level: str, text: str, file: str) -> None:
    if not text.startswith(file):
        text = f"{file}: {text}"
    print(f"equidag: {level}: {printable(text)}", file=sys.stderr, flush=True)
