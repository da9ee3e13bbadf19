"""Which nodes an experiment has set in each row of the data: the one reading of `targets`."""

from __future__ import annotations

import math
import re
from collections.abc import Hashable, Mapping, Sequence, Set
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from equidag._base.advice import Advice, Message
from equidag._base.errors import InputError, warn
from equidag._base.names import NameIndex
from equidag._base.wording import brief, quoted
from equidag._mixtures.mixture import StoredTargets
from equidag._statistics.columns import Codes, DataTable, number_of, one_for_each_row, spread_rows
from equidag._structure.labels import is_missing, nearest_hint

#: What the column of targets is called among columns without names.
UNNAMED = "(targets)"
#: The cells that mean an observation, in any case, unless a node has that name.
_OBSERVED = frozenset(
    {"", "-", "na", "n/a", "<na>", "nan", "null", "none", "set()", "frozenset()"}
    | {"obs", "observed", "observation", "observational", "control", "ctrl"}
)
#: In the order in which they are tried, since a name may hold a later one.
_SEPARATORS = ";", "|", ",", "+", " "
#: A collection or a name, as Python writes it into a file.
_WRAPPED = re.compile(r"""(?:frozenset)?\((.*)\)|\[(.*)\]|\{(.*)\}|'([^']*)'|"([^"]*)\"""")
_MOST_WRAPPINGS = 4
#: How a column of targets is usually headed. Among more columns than this, none is looked for.
_TITLE = re.compile(r"(?i)target|interv|experim|perturb|knock|regime|manipul|\b(set|do|int|ko)\b")
_MOST_TITLES, _ROWS_TRIED = 1000, 200


class Targets(NamedTuple):
    """The rows of one *regime* have had the same nodes set."""

    #: The labels that were set in each regime; none in that of the observations.
    sets: tuple[frozenset[Hashable], ...]
    #: For each row of the table, a position in `sets`.
    regimes: Codes

    @staticmethod
    def of_vertices(stored: StoredTargets, labels: Sequence[Hashable]) -> Targets:
        sets = tuple(frozenset(labels[at] for at in vertices) for vertices in stored[0])
        return Targets(sets, np.frombuffer(stored[1], "<u4").astype(np.intp))

    def by_vertex(self, positions: Mapping[Hashable, int]) -> StoredTargets:
        sets = tuple(frozenset(map(positions.__getitem__, labels)) for labels in self.sets)
        return sets, self.regimes.astype("<u4").tobytes()


def names_a_column(targets: Any) -> bool:
    """Whether it is one name, and not an entry for each row. A tuple may be either."""
    return isinstance(targets, str | int | np.integer) and not isinstance(targets, bool)


def targets_place(table: DataTable, targets: Any) -> int | None:
    """The place of the column that `targets` names; None if it is no name."""
    names = table.names
    if type(targets) is tuple and len(targets) != table.row_count:  # the name in a MultiIndex
        return next((at for at, name in enumerate(names) if name == targets), None)
    if not names_a_column(targets):
        return None
    if not table.is_named and UNNAMED in names:
        return list(names).index(UNNAMED)
    places = NameIndex(names).places(targets)
    if len(places) > 1:
        raise InputError(f"the data have more than one column {brief(targets)} for the targets")
    if not places:
        raise InputError(
            f"the data have no column {brief(targets)} for the targets; their columns are "
            f"{quoted(names)}{nearest_hint(targets, names)}"
        )
    return places[0]


def unnamed_place(targets: Any, width: int) -> int:
    """Among columns without names, that of the targets is given by its position."""
    if isinstance(targets, str) or not -width <= targets < width:
        raise InputError(
            Message(
                f"the data have no column {brief(targets)} for the targets, since their {width} "
                "columns have no names: name them with ",
                Advice("columns"),
            )
        )
    return int(targets % width)


def read_targets(
    targets: Any, table: DataTable, place: int | None, label_of: Mapping[Hashable, Hashable]
) -> Targets | None:
    """The user's argument, or None if nothing was set.

    `place` is its `targets_place`, and `label_of` has each name by which a node may be called.
    """
    if targets is None:
        return None
    if table.is_covariance:
        raise InputError("targets are said of rows, and the data are a covariance matrix")
    if isinstance(targets, Targets):  # its labels may be the other names of these nodes
        cells = [targets.sets[at] for at in one_for_each_row(targets.regimes, table, "targets")]
    elif place is None:
        cells = one_for_each_row(targets, table, "targets")
    else:
        cells = (table.spelled or table.categories)(place).tolist()
    reader, regime_of = _CellReader(label_of), dict[frozenset[Hashable], int]()
    known: dict[Hashable, int] = {}
    regimes = np.empty(len(cells), np.intp)
    for row, cell in enumerate(cells):
        try:
            if (key := _key_of(cell)) not in known:
                known[key] = regime_of.setdefault(reader.labels(cell), len(regime_of))
        except _Unread as error:
            raise InputError(f"the targets of sample {row + 1:,} {error}") from None
        regimes[row] = known[key]
    reader.names.note_respelled()
    if reader.doubtful and frozenset() not in regime_of and not isinstance(targets, Targets):
        warn(
            f"among the targets, {quoted(reader.doubtful)} is taken as the node of that name, so "
            "no row is an observation; if it stands for those, leave their targets empty"
        )
    return Targets(tuple(regime_of), regimes) if any(regime_of) else None


def likely_targets(table: DataTable, nodes: Mapping[Hashable, int]) -> str | None:
    """The name of a column that is no node, and that by its title and its text names targets."""
    if not len(nodes) < len(table.names) <= len(nodes) + _MOST_TITLES or table.is_covariance:
        return None
    for place, name in enumerate(table.names):
        if isinstance(name, str) and name not in nodes and _TITLE.search(name):
            with suppress(InputError, _Unread):
                cells = (table.spelled or table.categories)(place)
                some = cells[spread_rows(min(_ROWS_TRIED, len(cells)), len(cells))].tolist()
                # Numbers may as well be the classes of a classifier's target.
                texts = {
                    cell for cell in some if isinstance(cell, str) and math.isnan(number_of(cell))
                }
                reader = _CellReader(dict(zip(nodes, nodes, strict=True)))
                if [label for text in texts for label in reader.labels(text)]:
                    return name
    return None


class _Unread(Exception):
    """What is wrong with one cell, as the end of a sentence."""


def _key_of(cell: Any, depth: int = 0) -> Any:
    """The same for cells that read alike. True is not 1, and each NaN is like the others."""
    if cell is None or type(cell) is str:
        return cell
    if isinstance(cell, np.ndarray | np.generic):
        cell = cell.tolist()
    if isinstance(cell, list | tuple | Set) and depth < _MOST_WRAPPINGS:
        return type(cell), *(_key_of(item, depth + 1) for item in cell)
    try:
        hash(cell)
    except TypeError:
        raise _Unread(f"must be a node or a list of nodes, not {brief(cell)}") from None
    return None if is_missing(cell) else (type(cell), cell)


class _CellReader:
    """From one cell to the labels that it names."""

    def __init__(self, label_of: Mapping[Hashable, Hashable]) -> None:
        self._label_of, self.names = label_of, NameIndex(label_of)
        #: The cells that name a node, and that others write for an observation.
        self.doubtful: dict[Hashable, None] = {}

    def labels(self, cell: Any) -> frozenset[Hashable]:
        cell = cell.tolist() if isinstance(cell, np.ndarray | np.generic) else cell
        if isinstance(cell, list | Set) or (isinstance(cell, tuple) and not self._exactly(cell)):
            found = [label for item in cell for label in self._named(item)]
        elif (found := self._named(cell)) and (cell in (0, "0", "0.0") or _is_observed(cell)):
            self.doubtful[cell] = None
        # A row of a matrix of 0 and 1 would else pass for the nodes 0 and 1.
        if len(labels := frozenset(found)) < len(found):
            raise _Unread(f"name a node twice, in {brief(cell)}; list the nodes that were set")
        return labels

    def _named(self, cell: Any) -> list[Hashable]:
        cell = cell.item() if isinstance(cell, np.generic) else cell
        if cell is None or is_missing(cell):
            return []
        if isinstance(cell, str):
            return self._in_text(cell.strip(), 0)
        if found := self._exactly(cell):
            return found
        raise self._unknown(cell)

    def _in_text(self, text: str, depth: int) -> list[Hashable]:
        """One name as it is, or else several, or else one in another spelling."""
        if found := self._exactly(text):
            return found
        if _is_observed(text) and text not in self.names:
            return []
        failure = None
        wrapped = _WRAPPED.fullmatch(text) if depth < _MOST_WRAPPINGS else None
        separator = next((sign for sign in _SEPARATORS if sign in text), None)
        if wrapped or separator:
            pieces = [wrapped[wrapped.lastindex or 0]] if wrapped else text.split(separator)
            is_exact = all(self._exactly(piece.strip()) for piece in pieces)
            if is_exact or text not in self.names:
                try:
                    deeper = depth + bool(wrapped)
                    return [one for piece in pieces for one in self._in_text(piece.strip(), deeper)]
                except _Unread as error:
                    failure = error
        if (place := self.names.place(text)) is None:
            raise failure or self._unknown(text)
        return [self._label_of[self.names.labels[place]]]

    def _exactly(self, name: Any) -> list[Hashable]:
        """The one label of this name, if any. A column with gaps has 1.0 for the node 1."""
        try:
            places = self.names.exactly(name)
        except TypeError:  # a tuple with a list in it
            return []
        is_decimal = isinstance(name, str) and re.fullmatch(r"-?\d+\.0+", name)
        if not places and (is_decimal or isinstance(name, float)) and number_of(name).is_integer():
            places = self.names.exactly(int(float(name)))
        found = [self.names.labels[place] for place in places]
        if len(found) != 1 or isinstance(name, bool) != isinstance(found[0], bool):
            return []
        return [self._label_of[found[0]]]

    def _unknown(self, name: Any) -> _Unread:
        hint = nearest_hint(name, self._label_of) if isinstance(name, str) else ""
        return _Unread(
            f"name {brief(name)}, which is no node. Name the nodes that were set, and leave the "
            f"targets of an observation empty{hint}"
        )


def _is_observed(cell: Any) -> bool:
    return isinstance(cell, str) and cell.strip().casefold() in _OBSERVED


def without(names: Sequence[Hashable], place: int | None) -> Sequence[Hashable]:
    """The names of the columns that may be variables: all but that of the targets."""
    return names if place is None else [name for at, name in enumerate(names) if at != place]
