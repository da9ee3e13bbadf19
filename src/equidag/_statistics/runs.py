"""The rows that each run of a pool is estimated on, and what is amiss in them.

A run has its own resample, if it comes from a bootstrap, and lacks only the rows in which a column
that it needs is missing. One class is one run.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence, Set
from contextlib import suppress
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple, TypeVar

import numpy as np

from equidag._base.errors import PLAIN, InputError, Warner, warn
from equidag._base.lazy import lazy
from equidag._base.wording import listing
from equidag._mixtures.mixture import Run
from equidag._statistics.columns import Codes, Floats
from equidag._statistics.dataset import Dataset, Observations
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
        self._latest: tuple[RowChoice, RunData] | None = None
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

    def data(self, choice: RowChoice) -> RunData:
        if self._latest is None or self._latest[0] != choice:
            self._forget()
            rows, warner = None, self._warner
            if self._resamples and choice.run is not None:
                rows = self._resamples.rows(choice.run)
                warner = warner.about(f"in the resample of run {choice.run}")
            columns = self.columns.among(rows, choice.complete, warner)
            self._latest = (
                choice,
                RunData(columns, self.caveats, rows is not None, self.columns.nodes),
            )
        return self._latest[1]

    def _forget(self) -> None:
        if self._latest:
            self._latest[1].warn(self._warner)
        self._latest = None

    def estimate(self, choice: RowChoice, work: Callable[[RunData], _Found]) -> _Found | None:
        """What `work` gives on those rows, or None if it cannot be estimated.

        Where only the resample is at fault, the data as they are stand in for it. To drop the run
        would change the weights of the graphs.
        """
        if choice.run is not None:
            with suppress(InputError, Unestimable):
                return work(self.data(choice))
        try:
            found = work(self.data(choice._replace(run=None)))
        except Unestimable as error:
            self.caveats.unestimable |= dict.fromkeys(error.args)
            return None
        self.caveats.on_all_rows |= set() if choice.run is None else {choice.run}
        return found

    def finish(self) -> list[str]:
        """Give the warnings, and return the sentences for the printed result."""
        self._forget()
        for sentence in (caveats := self.caveats.sentences()):
            warn(sentence)
        dropped = self.columns.notes()
        if len(lost := self._dropped_by_runs) > 1:
            rows = f"{min(lost):,} to {max(lost):,} of {self.dropped + (self.samples or 0):,} rows"
            dropped = [f"Dropped for missing values in the columns that a run needs: {rows}."]
        return [*dropped, *caveats]

    @lazy
    def _kept(self) -> list[Any]:
        """For each distinct choice of columns, its rows. Empty if all runs have all rows."""
        distinct = {choice.complete for choice in self.parts}
        columns = self.columns
        return (
            [*map(columns.has_values, distinct)]
            if any(distinct) and isinstance(columns, Samples)
            else []
        )

    @property
    def _dropped_by_runs(self) -> list[int]:
        return [self.columns.dropped + int((~kept).sum()) for kept in self._kept]

    @property
    def samples(self) -> int | None:
        """The number of rows that some run uses."""
        return int(np.any(self._kept, axis=0).sum()) if self._kept else self.columns.samples

    @property
    def dropped(self) -> int:
        """The number of those that none does."""
        return self.columns.dropped + (self.columns.samples or 0) - (self.samples or 0)
