"""The errors and warnings of the package, and the problems that an error can carry."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Literal, NamedTuple

from equidag._base.advice import RAISE_LIMIT, Advice, Message, message_of
from equidag._base.released import exported

Pair = tuple[Hashable, Hashable]
ProblemKind = Literal[
    "conflict", "directed_cycle", "chordless_cycle", "forced_both_ways", "conflicting_knowledge"
]


@exported
class Problem(NamedTuple):
    """One reason why a graph stands for no DAG, in the graph's own labels.

    Attributes
    ----------
    kind : str
        "conflict" (an edge ``<->``), "directed_cycle", "chordless_cycle", "forced_both_ways" or
        "conflicting_knowledge".
    nodes : tuple
        A cycle in order, the two ends of the edge, or the nodes of the knowledge.
    edges : tuple of pairs
        The edges to look at. For an edge forced both ways, all that the argument relies on.
    description : str
        The reason in words.
    cause : str
        What usually leads to it.
    """

    kind: ProblemKind
    nodes: tuple[Hashable, ...]
    edges: tuple[Pair, ...]
    description: str
    cause: str

    def __str__(self) -> str:
        return f"{self.description}\n{self.cause}"


@exported
class EquidagError(Exception):
    """Base of every error that equidag raises on purpose."""


@exported
class InputError(EquidagError, ValueError):
    """An argument, object or file is malformed."""


@exported
class LimitError(EquidagError):
    """The request is past a documented limit."""


@exported
class NoExtensionError(EquidagError, ValueError):
    """No DAG agrees with the graph, or with the knowledge given.

    Attributes
    ----------
    problems : tuple of Problem
        The reasons.
    witness : tuple
        The nodes of the first.
    """

    def __init__(self, message: str, problems: Sequence[Problem] = ()) -> None:
        super().__init__(message)
        self.problems = tuple(problems)
        self.witness = self.problems[0].nodes if self.problems else ()


@exported
class EquidagWarning(UserWarning):
    """Base of every warning that equidag gives."""


@exported
class SingleDagWarning(EquidagWarning):
    """A DAG was given where its class may have been meant.

    A fully directed graph stands for itself alone, though other DAGs are equivalent to it. There
    is no warning for a result of `cpdag`, `meek_closure` or `EquivalenceClass.given`.
    """


class InputWarning(EquidagWarning):
    """The input was read, but may have been meant another way."""


NARROW = "narrow the class first with known arcs"


def past_limit(problem: str) -> LimitError:
    """For work that grows with the class."""
    return LimitError(Message(f"{problem}. ", RAISE_LIMIT, f", or {NARROW}"))


class Warner:
    """Gives warnings, and knows what they are about and how options are spelled there.

    Whoever reads one of many inputs, or has other names for a reader's options, passes one down.
    `concerning` and `advising` also reword the errors that leave their block.
    """

    def __init__(
        self,
        subject: str = "",
        spell: Callable[[str], str] = str,
        given: set[object] | None = None,
    ) -> None:
        self._subject, self._spell, self._given = subject, spell, given

    def warn(self, *message: str | Advice, category: type[EquidagWarning] = InputWarning) -> None:
        """Warn at the line of the user's code that called into the package."""
        frame = inspect.currentframe()
        origin = frame and frame.f_back
        if self._given is not None and origin:
            if (place := (origin.f_code, origin.f_lineno)) in self._given:
                return
            self._given.add(place)
        level = 1
        while frame and frame.f_back and frame.f_globals.get("__name__", "").startswith("equidag."):
            level, frame = level + 1, frame.f_back
        whole = Message(self._subject, *message).renamed(self._spell)
        warnings.warn(category(whole), stacklevel=level)

    def once(self) -> Warner:
        """For a loop over runs: each place in the code warns only the first time."""
        return Warner(self._subject, self._spell, set())

    def about(self, subject: str) -> Warner:
        """Say in each warning which of many things it is about, unless that is empty."""
        return Warner(self._subject + (subject and f"{subject}: "), self._spell, self._given)

    @contextmanager
    def concerning(self, subject: str) -> Iterator[Warner]:
        """As `about`, for the errors too."""
        try:
            yield self.about(subject)
        except EquidagError as error:
            error.args = (Message(subject and f"{subject}: ", message_of(error)),)
            raise

    @contextmanager
    def advising(self, names: Mapping[str, str]) -> Iterator[Warner]:
        """Give the options in errors and warnings the names that they have for the input at hand.

        The name "" says that there is no such option here; see `Message.renamed`.
        """

        def own(option: str) -> str:
            return names.get(option, option)

        try:
            yield Warner(self._subject, lambda one: own(one) and self._spell(own(one)), self._given)
        except EquidagError as error:
            error.args = (message_of(error).renamed(own),)
            raise


#: For a call that has one input, under the options' own names.
PLAIN = Warner()
warn = PLAIN.warn
