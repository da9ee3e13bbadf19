"""The rows that each run of a pool is estimated on, and what is amiss in them.

A run has its own resample, if it comes from a bootstrap, and lacks only the rows in which a column
that it needs is missing. One class is one run. Of those rows, each estimate leaves out the
experiments that `regimes.py` bars from it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Sequence, Set
from contextlib import suppress
from fractions import Fraction
from functools import cache
from itertools import starmap
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from equidag._base.errors import PLAIN, InputError, Warner, warn
from equidag._base.lazy import lazy
from equidag._base.wording import listing, quoted
from equidag._mixtures.mixture import Run
from equidag._statistics.columns import Codes, Floats
from equidag._statistics.dataset import Dataset, Observations
from equidag._statistics.regimes import NONE_BARRED, Barred
from equidag._statistics.regression import EffectEstimate, Regressions
from equidag._statistics.resampled import check_rows
from equidag._statistics.samples import Samples
from equidag._statistics.strata import WeightedSum, unit_lines

_Found = TypeVar("_Found")
#: So many examples of one caveat are spelled out.
_EXAMPLES = 3


class RowChoice(NamedTuple):
    #: The run whose resample it is, or None for the data as they are.
    run: int | None = None
    #: The columns in which missing values cost their rows.
    complete: frozenset[Hashable] = frozenset()
    barred: Barred = NONE_BARRED


class Unestimable(Exception):
    """One estimate cannot be had from some rows. Without a reason, one has been noted already."""


class Caveats:
    """What must be said of the estimates of one question, over all its runs."""

    def __init__(self) -> None:
        self.unestimable: dict[str, None] = {}
        #: The runs whose resample would not do.
        self.on_all_rows: set[int] = set()
        self._lacking, self._lacking_count = list[str](), 0
        self._lacking_for: dict[Hashable, None] = {}

    def note_lacking(self, treatment: Hashable, describe: Callable[[], str]) -> None:
        """One adjustment set has strata without both treatments."""
        self._lacking_for[treatment], self._lacking_count = None, self._lacking_count + 1
        if len(self._lacking) < _EXAMPLES:
            self._lacking.append(describe())

    def sentences(self) -> list[str]:
        """One for each kind that was met."""
        found = []
        if self._lacking:
            more = self._lacking_count - len(self._lacking)
            found.append(
                f"Strata without both values of {listing(self._lacking_for, ' or ', 6)} have no "
                "estimate, so the effect is that in the other rows. Left out: "
                + ". For another set: ".join(self._lacking)
                + f". So it is for {more:,} more" * bool(more)
                + "."
            )
        if self.unestimable:
            more = len(self.unestimable) - 1
            others = f" So it is for {more:,} more." * bool(more)
            found.append(f"A row has no number, since {next(iter(self.unestimable))}.{others}")
        if self.on_all_rows:
            found.append(
                f"In {len(self.on_all_rows):,} of the resamples an effect cannot be estimated, as "
                "when a rare value is not drawn. There it is estimated on all rows, which makes "
                "the interval somewhat too narrow."
            )
        return found


class RunData:
    """The columns in the rows of one run, with what its estimates share."""

    def __init__(
        self, columns: Observations, caveats: Caveats, is_resample: bool, nodes: Sequence[Hashable]
    ) -> None:
        """`nodes` are the columns of all runs, of which this one may lack some."""
        self.columns, self.caveats, self.is_resample = columns, caveats, is_resample
        self._all_nodes = nodes
        self._regressions: Regressions | None = None
        #: For the estimators, to keep what they will need again.
        self.models: dict[Hashable, WeightedSum] = {}
        self.estimates: dict[Hashable, tuple[EffectEstimate, ...]] = {}

    @property
    def samples(self) -> Samples:
        assert isinstance(self.columns, Samples)
        return self.columns

    def checked(self) -> Regressions:
        """The regressions among the continuous columns, of which a constant one is refused."""
        self._regressions = self._regressions or Regressions(self.columns.covariance)
        return self._regressions

    @lazy
    def units(self) -> tuple[Floats, Floats]:
        return unit_lines(self.samples.values)

    def lines(self, nodes: Sequence[Hashable]) -> Floats:
        """Centred, and of length 1."""
        return self.units[0][[self.columns.index[node] for node in nodes]]

    def scale(self, node: Hashable) -> float:
        """What its line was divided by."""
        return float(self.units[1][self.columns.index[node]])

    def places(self, among_all: Codes) -> Codes:
        """From positions in the columns of all runs, those in this one's."""
        return among_all if self.columns.nodes is self._all_nodes else self._places[among_all]

    @lazy
    def _places(self) -> Codes:
        return np.array([self.columns.index.get(node, -1) for node in self._all_nodes])

    def warn(self, warner: Warner) -> None:
        if self._regressions:
            self._regressions.warn(warner)


class RunNeeds:
    """The columns that each run of a mixture needs, from those that each of its parts does."""

    def __init__(self, data: Dataset, needs: Sequence[Set[Hashable]]) -> None:
        if (mixture := data.mixture).resamples:
            check_rows(mixture.resamples, data.table)
        runs = mixture.runs or [Run(Fraction(1), (0,))]
        self.mixture, self.runs = mixture, {at: run for at, run in enumerate(runs) if run.weight}
        of_parts = cache(lambda parts: frozenset[Hashable]().union(*(needs[at] for at in parts)))
        self.of_run = {at: of_parts(run.parts) for at, run in self.runs.items()}
        distinct = set(self.of_run.values())
        self.by_any, self.by_all = frozenset.union(*distinct), frozenset.intersection(*distinct)


class RunRows:
    """Estimates on the rows of each run. `columns` has all that any run needs."""

    def __init__(self, needs: RunNeeds, columns: Observations) -> None:
        """Runs that have no resample and lose the same rows share one choice of rows."""
        self._resamples, self.columns, incomplete = (
            needs.mixture.resamples,
            columns,
            columns.incomplete,
        )
        self.caveats, self._warner = Caveats(), PLAIN.once()
        #: The latest rows of a run, and after them the latest that were narrowed from those.
        self._latest: list[tuple[Hashable, RunData]] = []
        #: With targets, for each choice of complete columns: the regimes that no estimate has used.
        self._unused: dict[frozenset[Hashable], Barred] = {}
        #: How many rows the estimates had.
        self._counts: set[int] = set()
        self.choice_of = {
            run: RowChoice(run if self._resamples else None, nodes & incomplete)
            for run, nodes in needs.of_run.items()
        }
        #: For each choice of rows, the weight of each part that it serves.
        self.parts: dict[RowChoice, dict[int, Fraction]] = defaultdict(
            lambda: defaultdict(Fraction)
        )
        for run, (weight, parts) in needs.runs.items():
            for part in parts:
                self.parts[self.choice_of[run]][part] += weight / len(parts)

    def data(self, choice: RowChoice, nodes: Sequence[Hashable] | None = None) -> RunData:
        """It may have no other columns than the `nodes`, if those are named."""
        latest = self._latest
        if not latest or latest[0][0] != choice[:2]:
            self._forget(0)
            rows, warner = None, self._warner
            if self._resamples and choice.run is not None:
                rows = self._resamples.rows(choice.run)
                warner = warner.about(f"in the resample of run {choice.run}")
            columns = self.columns.among(rows, choice.complete, warner)
            whole = RunData(columns, self.caveats, rows is not None, self.columns.nodes)
            latest.append((choice[:2], whole))
        whole = latest[0][1]
        if not choice.barred:
            return whole
        if latest[-1][0] != (key := (choice, nodes and tuple(nodes))):
            self._forget(1)
            columns = whole.samples.without(choice.barred, nodes or whole.columns.nodes)
            latest.append(
                (key, RunData(columns, self.caveats, whole.is_resample, self.columns.nodes))
            )
        return latest[1][1]

    def _forget(self, start: int) -> None:
        for _, rows in self._latest[start:]:
            rows.warn(self._warner)
        del self._latest[start:]

    def estimate(
        self,
        choice: RowChoice,
        work: Callable[[RunData], _Found],
        nodes: Sequence[Hashable] | None = None,
    ) -> _Found | None:
        """What `work` gives on those rows, or None if it cannot be estimated.

        Naming the `nodes` that it needs spares a copy of all other columns.
        """
        found = self._attempt(choice, work, nodes)
        if self.columns.targets:
            self._counts.add(int(self._valid(choice.complete, choice.barred).sum()))
            if found is not None:
                unused = self._unused.get(choice.complete, choice.barred)
                self._unused[choice.complete] = unused & choice.barred
        return found

    def check(self, choice: RowChoice) -> None:
        """Refuse a constant column, though no estimate may need it."""
        self._attempt(choice, RunData.checked, None)

    def _attempt(
        self, choice: RowChoice, work: Callable[[RunData], _Found], nodes: Sequence[Hashable] | None
    ) -> _Found | None:
        """Where only the resample is at fault, the data as they are stand in for it. To drop the
        run would change the weights of the graphs.
        """
        if choice.run is not None:
            with suppress(InputError, Unestimable):
                return work(self.data(choice, nodes))
        try:
            found = work(self.data(choice._replace(run=None), nodes))
        except (InputError, Unestimable) as error:
            if choice.barred:  # other estimates may have rows enough
                error.args = tuple(f"{self._about(choice)}, and {text}" for text in error.args)
            elif isinstance(error, InputError):
                raise
            self.caveats.unestimable |= dict.fromkeys(error.args)
            return None
        self.caveats.on_all_rows |= set() if choice.run is None else {choice.run}
        return found

    def _about(self, choice: RowChoice) -> str:
        """A clause on the rows that are left by a choice that bars some."""
        assert self.columns.targets
        sets = (self.columns.targets.sets[regime] for regime in sorted(choice.barred))
        nodes = dict.fromkeys(node for one in sets for node in sorted(one, key=str))
        count = self._valid(choice.complete, choice.barred).sum()
        return (
            f"the experiments on {quoted(nodes)} may change the effect, which leaves {count:,} rows"
        )

    def finish(self) -> list[str]:
        """Give the warnings, and return the sentences for the printed result."""
        self._forget(0)
        for sentence in (caveats := self.caveats.sentences()):
            warn(sentence)
        columns, notes = self.columns, self.columns.notes()
        if len(lost := self._dropped_by_runs) > 1:
            rows = f"{min(lost):,} to {max(lost):,} of {columns.dropped + (columns.samples or 0):,}"
            notes = [f"Dropped for missing values in the columns that a run needs: {rows} rows."]
        if columns.subgroup:
            inside = columns.subgroup.rows
            notes.insert(0, f"It is in a subgroup: {inside.sum():,} of {len(inside):,} rows.")
        if self._counts:
            notes.append(about_experiments("estimate", self._counts, self._complete_rows or 0))
        return [*notes, *caveats]

    def _valid(self, complete: frozenset[Hashable], barred: Barred) -> NDArray[np.bool_]:
        """Among the rows as they are."""
        assert isinstance(self.columns, Samples)
        rows = self.columns.outside(barred)
        return rows & self._kept[complete] if complete else rows

    @lazy
    def _kept(self) -> dict[frozenset[Hashable], NDArray[np.bool_]]:
        """For each distinct choice of columns, its rows. Empty if all runs have all rows."""
        distinct = {choice.complete for choice in self.parts}
        columns = self.columns
        if not (any(distinct) and isinstance(columns, Samples)):
            return {}
        return {complete: columns.has_values(complete) for complete in distinct}

    @property
    def _dropped_by_runs(self) -> list[int]:
        return [self.columns.dropped + int((~kept).sum()) for kept in self._kept.values()]

    @property
    def _complete_rows(self) -> int | None:
        """The number of rows that have all that some run needs."""
        kept = [*self._kept.values()]
        return int(np.any(kept, axis=0).sum()) if kept else self.columns.samples

    @property
    def samples(self) -> int | None:
        """The number of rows that some estimate has used."""
        used = [*starmap(self._valid, self._unused.items())]
        return int(np.any(used, axis=0).sum()) if used else self._complete_rows

    @property
    def dropped(self) -> int:
        """The number of those that all runs lack for missing values."""
        return self.columns.dropped + (self.columns.samples or 0) - (self._complete_rows or 0)


def about_experiments(subject: str, counts: Collection[int], rows: int) -> str:
    """A sentence on how many rows each estimate or test had."""
    least, most = min(counts), max(counts)
    if least == rows:
        return f"No experiment bears on it, so each {subject} has all {rows:,} rows."
    span = f"{least:,} to " * (least < most) + f"{most:,} of {rows:,} rows"
    return f"Without the experiments that may change it, each {subject} has {span}."
