"""The linear effects of many treatments on many outcomes, summed up over the DAGs of a mixture."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Mapping, Sequence, Set
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from equidag._base.errors import LimitError, past_limit
from equidag._base.limits import Allowance, Meter
from equidag._base.progress import tracked
from equidag._base.wording import in_words
from equidag._members.prepared import Prepared
from equidag._mixtures.mixture import Mixture
from equidag._mixtures.parts import SOMETIMES, Part
from equidag._shares.descendants import NEVER, Reach
from equidag._shares.metered import MeteredClass
from equidag._shares.parent_sets import count_parent_sets
from equidag._statistics.columns import Codes, Floats
from equidag._statistics.estimators import LinearEstimator
from equidag._statistics.runs import RunData, RunRows

#: The parent sets of all treatments, beyond some of their own. Each takes a regression.
MAX_SCREENED_SETS, _OWN_SETS = 40_000, 256
#: The lines of a tally. `_HITS` counts the parent sets under which there is a path.
_SHARE, _MEAN, _HITS, _LOW, _LEAST, _HIGH = range(6)
_BLANK = np.array([0, 0, 0, math.inf, math.inf, -math.inf])[:, None]
_NO_OUTCOMES, _NO_LINES = np.zeros(0, np.intp), _BLANK[:, :0]


class Screen(NamedTuple):
    """What is asked, by vertex."""

    treatments: Sequence[int]
    is_outcome: NDArray[np.bool_]
    #: The labels of the columns, and the position of each among those that are read.
    labels: Sequence[Hashable]
    columns: Codes
    #: By the graph's own labels.
    unobserved: Set[Hashable]
    limit: int
    #: For each treatment that has one.
    estimators: Mapping[int, LinearEstimator]


class _Tally:
    """One treatment's effects on the outcomes that it may reach."""

    __slots__ = ("lines", "outcomes", "set_count")  # there may be thousands

    def __init__(self) -> None:
        self.outcomes, self.lines, self.set_count = _NO_OUTCOMES, _NO_LINES, 0

    def places_of(self, outcomes: Codes) -> Codes:
        """Makes room for them."""
        if not len(self.outcomes):
            self.outcomes, self.lines = outcomes, _BLANK.repeat(len(outcomes), axis=1)
            return np.arange(len(outcomes))
        merged = np.union1d(self.outcomes, outcomes)
        lines = _BLANK.repeat(len(merged), axis=1)
        lines[:, merged.searchsorted(self.outcomes)] = self.lines
        self.outcomes, self.lines = merged, lines
        return merged.searchsorted(outcomes)

    def add(self, places: Codes, effects: Floats, share: float) -> None:
        lines = self.lines[:, places]
        lines[_SHARE] += share
        lines[_MEAN] += share * effects
        lines[_HITS] += 1
        np.minimum(lines[_LOW], effects, out=lines[_LOW])
        np.minimum(lines[_LEAST], np.abs(effects), out=lines[_LEAST])
        np.maximum(lines[_HIGH], effects, out=lines[_HIGH])
        self.lines[:, places] = lines


def screened(mixture: Mixture, asked: Screen, runs: RunRows) -> tuple[Codes, Codes, Floats]:
    """(treatments, outcomes, lines of share, low, mean, high and least) for pairs with a path."""
    for one in mixture.parts:
        _foresee(one.prepared, asked)
    tallies = {treatment: _Tally() for treatment in asked.treatments}
    for choice, shares in tracked(runs.parts.items(), "runs"):
        estimate = partial(runs.estimate, choice)
        estimate(RunData.checked)  # also if no pair has a path
        for treatment in tracked(asked.treatments, "treatments"):
            for part, share in shares.items():
                _add(
                    tallies[treatment],
                    mixture.parts[part],
                    float(share),
                    treatment,
                    asked,
                    estimate,
                )

    sizes = [len(tally.outcomes) for tally in tallies.values()]
    treatments = np.array(asked.treatments, np.intp).repeat(sizes)
    set_counts = np.array([tally.set_count for tally in tallies.values()]).repeat(sizes)
    outcomes = np.concatenate([treatments[:0], *(tally.outcomes for tally in tallies.values())])
    lines = np.hstack([_NO_LINES, *(tally.lines for tally in tallies.values())])
    tallies.clear()
    share, mean, hits, low, least, high = lines
    some = hits < set_counts  # the others have an effect of 0
    share[:] = np.where(some, share.clip(*SOMETIMES), 1)
    np.minimum(low, 0, out=low, where=some)
    np.maximum(high, 0, out=high, where=some)
    least[some] = 0
    # Rounding in the sum must not take the mean out of its bounds.
    mean.clip(low, high, out=mean)
    found = np.flatnonzero(hits)
    wanted = np.array([_SHARE, _LOW, _MEAN, _HIGH, _LEAST])
    return treatments[found], outcomes[found], lines[wanted[:, None], found]


def _foresee(prepared: Prepared, asked: Screen) -> None:
    """Refuse before the first regression. Few rows may sum up many parent sets."""
    meter, neighbours = Meter(asked.limit), prepared.graph.adjacency.neighbours()
    for treatment in asked.treatments if prepared.graph.adjacency.edge_count else ():
        if 1 << len(neighbours[treatment]) > _OWN_SETS and len(
            _outcomes(Reach(prepared, treatment), treatment, asked)
        ):
            refusal = partial(_refusal, prepared.graph.labels[treatment], asked.limit)
            allowance = Allowance(meter, _OWN_SETS, refusal)
            allowance.spend(count_parent_sets(MeteredClass(prepared), treatment, allowance.left)[0])


def _refusal(treatment: Hashable, limit: int) -> LimitError:
    return past_limit(
        f"with those of {treatment!r}, the parent sets of the treatments pass the limit of "
        f"{in_words(limit)}"
    )


def _outcomes(reach: Reach, treatment: int, asked: Screen) -> Codes:
    possible = (reach.indices != NEVER) & asked.is_outcome
    possible[treatment] = False
    return np.flatnonzero(possible)


def _add(
    tally: _Tally,
    part: Part,
    share: float,
    treatment: int,
    asked: Screen,
    estimate: Callable[[Callable[[RunData], Floats]], Floats | None],
) -> None:
    """Tally one treatment in one class: a regression for each parent set, on all it reaches."""
    reach, position = Reach(part.prepared, treatment), part.prepared.graph.positions
    outcomes = _outcomes(reach, treatment, asked)
    if not len(outcomes):
        tally.set_count += 1
        return
    places, critical = tally.places_of(outcomes), reach.indices[outcomes]
    for parents, weight in part.parent_sets(treatment, asked.limit).items():
        tally.set_count += 1
        reached = np.array(reach.open_sets(parents))[critical]
        if not reached.any():
            continue
        effects, estimator = None, asked.estimators.get(treatment)
        if estimator and asked.unobserved.isdisjoint(parents):
            adjusted = [asked.labels[at] for at in sorted(map(position.__getitem__, parents))]
            columns = asked.columns[outcomes[reached]]
            effects = estimate(partial(estimator.totals, outcomes=columns, adjusted=adjusted))
        if effects is None:
            effects = np.full(reached.sum(), math.nan)
        tally.add(places[reached], effects, share * (weight / part.total))
