"""Notes and errors on stderr, in the words of the command line, and the exit status of each."""

from __future__ import annotations

import sys
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterator
from typing import Any, Generic, TypeVar

from equidag._base.advice import (
    ITERATE,
    POOL,
    RAISE_BUDGET,
    RAISE_LIMIT,
    REPAIR_CONFLICTS,
    Advice,
    message_of,
)
from equidag._base.errors import (
    EquidagError,
    LimitError,
    NoExtensionError,
    SingleDagWarning,
)
from equidag._base.progress import tracked
from equidag._cli.shell import typed, writing_to_pipe
from equidag._cli.status import status_line

NO_EXTENSION, WRONG_CALL, LIMIT_REACHED = 1, 2, 3
FAILURES = (EquidagError, OSError, MemoryError)

_SINGLE_DAG = (
    "the graph is fully directed, so it stands for one DAG; "
    "add --cpdag for the class of DAGs equivalent to it"
)
_STEPS = {
    REPAIR_CONFLICTS: "--repair",
    RAISE_BUDGET: "Raise it with --budget",
    RAISE_LIMIT: "Raise it with --limit",
    ITERATE: "use `equidag list` instead",
    POOL: "--pool, in commands such as info, edges and effects",
    Advice("covariance", (False,)): "--samples",
    Advice("contrast"): "--contrast CONTROL,TREATED",
    Advice("samples"): "--sample-size",
}


def _existing_options(arguments: Namespace) -> Callable[[str], str]:
    """For `Message.renamed`: no message advises an option that the command lacks."""
    # The last two are steps that name the commands which take them.
    known = {name.removeprefix("layout_") for name in vars(arguments)} | {
        "cell_threshold",
        "pool",
        "list",
    }
    known |= {"samples"} if "sample_size" in known else set()
    if arguments.command == "consensus" or getattr(arguments, "pool", False):
        known.remove("pool")  # it is reading several already
    return lambda option: option if option in known else ""


def note(text: str, file: str = "") -> None:
    _say("note", text, file)


def warnings_as_notes(arguments: Namespace, file: str = "") -> Callable[..., None]:
    """A stand-in for `warnings.showwarning`."""

    def show(message: Warning, category: type[Warning], *_: object) -> None:
        single = issubclass(category, SingleDagWarning)
        note(_SINGLE_DAG if single else describe(message, arguments), file)

    return show


def describe(error: BaseException, arguments: Namespace) -> str:
    """An error or a warning, with its advice as options of this command."""
    if isinstance(error, MemoryError):
        return "out of memory"
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return message_of(error).renamed(_existing_options(arguments)).worded(_as_option)


def fail(error: BaseException, arguments: Namespace, file: str = "") -> int:
    """Report an error, naming the file it is about, and return the exit status for it."""
    _say("error", describe(error, arguments), file)
    if isinstance(error, NoExtensionError):
        return NO_EXTENSION
    return LIMIT_REACHED if isinstance(error, LimitError | MemoryError) else WRONG_CALL


def printable(text: str) -> str:
    """A label from a file must not reach the terminal as a control sequence."""
    if text.replace("\n", "").isprintable():  # a long table would take seconds below
        return text
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


def _as_option(advice: Advice) -> str:
    if advice in _STEPS:
        return _STEPS[advice]
    option = f"--{advice.option.replace('_', '-')}"
    if advice.values in ((), (True,)):
        return option
    return " or ".join(_typed(option, value) for value in advice.values)


def _typed(option: str, value: object) -> str:
    if isinstance(value, tuple):
        return " ".join(_typed(option, item) for item in value or [""])
    return typed(option, str(value))


def _say(level: str, text: str, file: str) -> None:
    if not text.startswith(file):
        text = f"{file}: {text}"
    with status_line.hidden(), writing_to_pipe():
        print(f"equidag: {level}: {printable(text)}", file=sys.stderr, flush=True)


_Result = TypeVar("_Result")


class Attempts(Generic[_Result]):
    """A command on several files, of which one that fails does not stop the others.

    It gives (file, result, None) or, for a failure, (file, None, its record for JSON).
    """

    def __init__(self, arguments: Namespace, work: Callable[[str], _Result]) -> None:
        self._arguments, self._work = arguments, work
        #: The highest exit status so far.
        self.status = 0

    def __iter__(self) -> Iterator[tuple[str, _Result | None, dict[str, Any] | None]]:
        """With several files, each note and error names its own."""
        arguments = self._arguments
        several = len(arguments.files) > 1
        for file in tracked(arguments.files, "files"):
            subject = file if several else ""
            try:
                with warnings.catch_warnings():
                    warnings.showwarning = warnings_as_notes(arguments, subject)
                    result = self._work(file)
            except FAILURES as error:
                if not several:
                    raise
                failure = fail(error, arguments, subject)
                self.status = max(self.status, failure)
                yield (
                    file,
                    None,
                    {"file": file, "error": describe(error, arguments), "status": failure},
                )
            else:
                yield file, result, None
