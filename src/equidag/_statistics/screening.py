"""The linear effects in many pairs of nodes, summed up over the DAGs of a mixture.

A screen goes through the parent sets of one *centre* after another. Each set gives the effects
between the centre and some *partners*: total effects on outcomes, or direct effects of parents.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import partial, reduce
from itertools import accumulate, islice, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from equidag._base.errors import LimitError, past_limit
from equidag._base.lazy import lazy
from equidag._base.limits import Allowance, Meter
from equidag._base.progress import tracked
from equidag._base.wording import in_words
from equidag._mixtures.parts import SOMETIMES, Part
from equidag._shares.descendants import NEVER, Reach
from equidag._shares.metered import MeteredClass
from equidag._shares.parent_sets import count_parent_sets
from equidag._statistics.columns import Codes, Floats
from equidag._statistics.dataset import Dataset
from equidag._statistics.distributions import t_quantile, tail_share
from equidag._statistics.estimators import LinearEstimator, Slope, all_slopes
from equidag._statistics.regimes import Barred, CaseGraph, Regimes
from equidag._statistics.regression import NO_NUMBER, EffectEstimate
from equidag._statistics.runs import RowChoice, RunData, RunRows

#: The parent sets of all centres, beyond some of their own. Each takes a regression.
MAX_SCREENED_SETS, _OWN_SETS = 40_000, 256
STATISTICS = ("share", "low", "mean", "high", "least")
_LEVEL, _CENTRES_AT_ONCE = 0.95, 256
#: The lines of a tally. `_HITS` counts the parent sets under which a partner has an effect. Only
#: some screens have the lines from `_ERROR` on, and only pools those from `_SEEN` on.
_SHARE, _MEAN, _HITS, _LOW, _LEAST, _HIGH, _ERROR, _SEEN, _TAILS = range(9)
_BLANK = [0, 0, 0, math.inf, math.inf, -math.inf, 0, 0]
_NO_PARTNERS, _NO_SPANS = np.zeros(0, np.intp), np.zeros((2, 0))

Mask = NDArray[np.bool_]
#: For one parent set: its weight, which partners have an effect, and those effects. If asked for,
#: lines of their standard errors and their degrees of freedom follow.
Estimates = tuple[float, Mask, Floats]


def has_one_effect(levels: Mapping[Hashable, tuple[Any, ...]], node: Hashable) -> bool:
    """Whether it is continuous or has two values. Any other column can only be adjusted for."""
    return node not in levels or len(levels[node]) == 2


class Screen(ABC):
    """What is asked, by vertex, and how one parent set answers it."""

    #: What the centres are called.
    role: str
    #: Whether the result has standard errors.
    has_errors = False

    def __init__(
        self,
        data: Dataset,
        runs: RunRows,
        centres: Sequence[int],
        is_partner: Mask,
        estimators: Mapping[int, LinearEstimator],
        limit: int,
    ) -> None:
        """`estimators` has one for each treatment that has an effect in one number."""
        self.data, self.runs, self.centres, self.limit = data, runs, centres, limit
        self._is_partner, self._estimators = is_partner, estimators
        self._regimes = None if data.targets is None else Regimes(data)
        mixture = data.mixture
        #: A pool's interval comes from its resamples, or else from the standard errors.
        self.has_interval = bool(mixture.runs and runs.columns.samples)
        self._needs_errors = self.has_errors or (self.has_interval and not mixture.resamples)

    def prepare(self, parts: Iterable[Part], centres: Sequence[int], choice: RowChoice) -> None:  # noqa: B027
        """Comes before the `estimates` of these centres are gone through."""

    @abstractmethod
    def estimates(
        self, part: Part, centre: int, choice: RowChoice
    ) -> tuple[Codes, Iterator[Estimates]]:
        """(the centre's possible partners, in order; what each of its parent sets gives)"""

    def _vertices(self, nodes: frozenset[Hashable]) -> list[int]:
        return sorted(map(self.data.graph.positions.__getitem__, nodes))

    def _unknown(self, count: int) -> Floats:
        return np.full((3 if self._needs_errors else 1, count), math.nan)

    def _is_slope(self, treatment: int, outcome: int) -> bool:
        is_continuous = self.data.labels[outcome] not in self.runs.columns.levels
        return is_continuous and isinstance(self._estimators[treatment], Slope)


class TotalScreen(Screen):
    """The centres are treatments. One regression on a parent set serves all that it reaches."""

    role = "treatments"

    def estimates(
        self, part: Part, centre: int, choice: RowChoice
    ) -> tuple[Codes, Iterator[Estimates]]:
        """The partners are the outcomes that it may cause."""
        reach = Reach(part.prepared, centre)
        possible = (reach.indices != NEVER) & self._is_partner
        possible[centre] = False
        outcomes = np.flatnonzero(possible)

        def each() -> Iterator[Estimates]:
            critical = reach.indices[outcomes]
            for parents, weight in part.parent_sets(centre, self.limit).items():
                reached = np.array(reach.open_sets(parents))[critical]
                found = self._effects(part, centre, parents, outcomes[reached], choice)
                yield weight / part.total, reached, found

        return outcomes, each()

    def _effects(
        self,
        part: Part,
        centre: int,
        parents: frozenset[Hashable],
        outcomes: Codes,
        choice: RowChoice,
    ) -> Floats:
        """Outcomes for which the same rows are valid share a regression."""
        estimator, labels = self._estimators.get(centre), self.data.labels
        if not (len(outcomes) and estimator and self.data.unobserved.isdisjoint(parents)):
            return self._unknown(len(outcomes))
        vertices = self._vertices(parents)
        adjusted = [labels[vertex] for vertex in vertices]

        def work(some: Codes, rows: RunData) -> Floats:
            columns = self._columns[some]
            effects = estimator.totals(rows, columns, adjusted)[None]
            if not self._needs_errors:
                return effects
            return np.vstack([effects, estimator.errors(rows, columns, adjusted)])

        if self._regimes is None:
            whole = self.runs.estimate(choice, partial(work, outcomes))
            return self._unknown(len(outcomes)) if whole is None else whole
        case, alike = CaseGraph(part, centre, {*vertices}), defaultdict[Barred, list[int]](list)
        for at, outcome in enumerate(outcomes.tolist()):
            is_slope = self._is_slope(centre, outcome)
            alike[self._regimes.for_total(case, outcome, [centre], is_slope)].append(at)
        found = self._unknown(len(outcomes))
        for barred, places in tracked(alike.items(), "estimates"):
            nodes = [labels[centre], *adjusted, *(labels[one] for one in outcomes[places])]
            valid = choice._replace(barred=barred)
            own = self.runs.estimate(valid, partial(work, outcomes[places]), nodes)
            found[:, places] = math.nan if own is None else own
        return found

    @lazy
    def _columns(self) -> Codes:
        """The position of each vertex among the columns that are read."""
        return np.array([self.runs.columns.index.get(label, -1) for label in self.data.labels])


class DirectScreen(Screen):
    """The centres are outcomes. One regression on a parent set serves all its arcs."""

    role, has_errors = "outcomes", True

    def prepare(self, parts: Iterable[Part], centres: Sequence[int], choice: RowChoice) -> None:
        """A small regression costs mostly its calls, so the plain ones are made together."""
        labels, levels = self.data.labels, self.runs.columns.levels
        #: For each class and centre, the weight of each parent set.
        self._sets: dict[tuple[Part, int], list[tuple[list[int], float]]] = {}
        plain: dict[tuple[Hashable, ...], None] = {}
        for part, centre in product(parts, centres):
            tails = self._tails(part, centre)
            weights = part.parent_sets(centre, self.limit) if tails else {}
            own = [(self._vertices(one), weight / part.total) for one, weight in weights.items()]
            self._sets[part, centre] = own
            for parents, _ in () if self._regimes else own:
                nodes = tuple(labels[vertex] for vertex in (*parents, centre))
                if self._is_estimable(tails, parents) and levels.keys().isdisjoint(nodes):
                    plain[nodes] = None
        is_classical = any(one.is_classical for one in islice(self._estimators.values(), 1))
        work = partial(all_slopes, regressions=plain, is_classical=is_classical)
        self._slopes = (self.runs.estimate(choice, work) if plain else None) or {}

    def estimates(
        self, part: Part, centre: int, choice: RowChoice
    ) -> tuple[Codes, Iterator[Estimates]]:
        """The partners are its possible parents. What `prepare` left is estimated arc by arc."""
        tails, labels = self._tails(part, centre), self.data.labels

        def each() -> Iterator[Estimates]:
            for parents, weight in self._sets[part, centre]:
                asked = [at for at, parent in enumerate(parents) if parent in tails]
                found = self._slopes.get(tuple(labels[vertex] for vertex in (*parents, centre)))
                if found is None:
                    found = self._unknown(len(parents))
                    for at in asked if self._is_estimable(tails, parents) else ():
                        found[:, at] = self._effect(part, parents[at], centre, parents, choice)[:3]
                found = found if len(asked) == len(parents) else found[:, asked]
                yield weight, np.array([tail in parents for tail in tails]), found

        return np.array(tails, np.intp), each()

    def _tails(self, part: Part, head: int) -> list[int]:
        links = part.prepared.graph.adjacency
        return sorted(
            filter(self._is_partner.item, (*links.parents[head], *links.neighbours()[head]))
        )

    def _is_estimable(self, tails: list[int], parents: list[int]) -> bool:
        """Whether one of the parents is asked about, and all are observed."""
        nodes = map(self.data.graph.nodes.__getitem__, parents)
        return not {*tails}.isdisjoint(parents) and self.data.unobserved.isdisjoint(nodes)

    def _effect(
        self, part: Part, tail: int, head: int, parents: list[int], choice: RowChoice
    ) -> EffectEstimate:
        """That of one parent, adjusted for all the others."""
        labels, estimator = self.data.labels, self._estimators.get(tail)
        if not (estimator and has_one_effect(self.runs.columns.levels, labels[head])):
            return NO_NUMBER
        if self._regimes:
            barred = self._regimes.for_direct(part, tail, head, parents, self._is_slope(tail, head))
            choice = choice._replace(barred=barred)
        others = [labels[parent] for parent in parents if parent != tail]
        work = partial(estimator.total, outcome=labels[head], adjusted=others)
        return (
            self.runs.estimate(choice, work, [labels[one] for one in (head, *parents)]) or NO_NUMBER
        )


class _Tally:
    """The effects between one centre and its possible partners."""

    __slots__ = ("lines", "partners", "set_count")  # there may be thousands

    def __init__(self, no_lines: Floats) -> None:
        self.partners, self.lines, self.set_count = _NO_PARTNERS, no_lines, 0

    def places_of(self, partners: Codes, blank: Floats) -> Codes:
        """Makes room for them."""
        if not len(self.partners):
            self.partners, self.lines = partners, blank.repeat(len(partners), axis=1)
            return np.arange(len(partners))
        merged = np.union1d(self.partners, partners)
        if len(merged) > len(self.partners):
            lines = blank.repeat(len(merged), axis=1)
            lines[:, merged.searchsorted(self.partners)] = self.lines
            self.partners, self.lines = merged, lines
        return merged.searchsorted(partners)

    def add(self, places: Codes, found: Floats, share: float) -> None:
        lines, effects = self.lines[:_SEEN, places], found[0]
        lines[_SHARE] += share
        lines[_MEAN] += share * effects
        lines[_HITS] += 1
        np.minimum(lines[_LOW], effects, out=lines[_LOW])
        np.minimum(lines[_LEAST], np.abs(effects), out=lines[_LEAST])
        np.maximum(lines[_HIGH], effects, out=lines[_HIGH])
        if len(found) > 1:
            lines[_ERROR] += share * found[1]
        self.lines[:_SEEN, places] = lines

    def add_run(self, spans: Sequence[tuple[Codes, Floats]], weight: float) -> None:
        """From the spans of a run's classes. Only the outermost runs so far are kept."""
        partners, ends = spans[0]
        if len(spans) > 1:
            partners = reduce(np.union1d, (own for own, _ in spans))
            each = np.zeros((len(spans), 2, len(partners)))
            for whole, (own, span) in zip(each, spans, strict=True):
                whole[:, partners.searchsorted(own)] = span
            ends = each.min(axis=0)
        if len(partners):
            places = self.partners.searchsorted(partners)
            tails = _with_run(self.lines[_TAILS:, places], ends, weight)
            self.lines[_TAILS:, places] = tails[:, :-1].reshape(-1, len(places))
            self.lines[_SEEN, places] += weight


def _with_run(tails: Floats, ends: Floats | float, weight: Floats | float) -> Floats:
    """Indexed by value or weight, rank, side and partner. The upper side is negated."""
    kept = tails.reshape(2, len(tails) // 4, 2, tails.shape[1])
    both = np.concatenate([kept, kept[:, :1]], axis=1)
    both[0, -1], both[1, -1] = ends, weight
    return np.take_along_axis(both, both[:1].argsort(axis=1), axis=1)


def screened(screen: Screen) -> tuple[Codes, Codes, Floats, tuple[str, ...]]:
    """(centres, partners, a line for each statistic, their names) for the pairs with an effect."""
    mixture, runs, blank = screen.data.mixture, screen.runs, _blank_for(screen)
    for part in mixture.parts:
        _foresee(part, screen)
    no_lines = blank[:, :0]
    tallies = {centre: _Tally(no_lines) for centre in screen.centres}
    # Runs with the same classes and the same rows have the same span.
    alike = defaultdict[RowChoice, dict[tuple[int, ...], float]](lambda: defaultdict(float))
    for run, choice in runs.choice_of.items() if screen.has_interval else ():
        alike[choice][mixture.runs[run].parts] += float(mixture.runs[run].weight)
    for choice, shares in tracked(runs.parts.items(), "runs"):
        runs.check(choice)
        for number, centre in enumerate(tracked(screen.centres, screen.role)):
            if not number % _CENTRES_AT_ONCE:
                block = screen.centres[number : number + _CENTRES_AT_ONCE]
                screen.prepare([mixture.parts[at] for at in shares], block, choice)
            tally, spans = tallies[centre], {}
            for at, share in shares.items():
                found = screen.estimates(mixture.parts[at], centre, choice)
                spans[at] = _add(tally, *found, float(share), blank, bool(mixture.resamples))
            for parts, weight in alike[choice].items():
                tally.add_run([spans[at] for at in parts], weight)

    sizes = [len(tally.partners) for tally in tallies.values()]
    centres = np.array(screen.centres, np.intp).repeat(sizes)
    set_counts = np.array([tally.set_count for tally in tallies.values()]).repeat(sizes)
    partners = np.concatenate([centres[:0], *(tally.partners for tally in tallies.values())])
    lines = np.hstack([no_lines, *(tally.lines for tally in tallies.values())])
    tallies.clear()
    wanted = _summed_up(lines, set_counts, screen)
    kept = np.flatnonzero(lines[_HITS])
    return (
        centres[kept],
        partners[kept],
        lines[np.array([*wanted.values()])[:, None], kept],
        (*wanted,),
    )


def _blank_for(screen: Screen) -> Floats:
    """The lines of a new partner. A tail has room for as many runs as may lie outside an end."""
    if not screen.has_interval:
        return np.array(_BLANK[: _ERROR + screen.has_errors])[:, None]
    weights = sorted(float(run.weight) for run in screen.data.mixture.runs if run.weight)
    room = 2 * (bisect_left([*accumulate(weights)], tail_share(_LEVEL)) + 1)
    return np.array(_BLANK + [math.inf] * room + [0] * room)[:, None]


def _add(
    tally: _Tally,
    partners: Codes,
    estimates: Iterator[Estimates],
    share: float,
    blank: Floats,
    is_resampled: bool,
) -> tuple[Codes, Floats]:
    """Tally one centre in one class. For a pool, gives the partners with their *spans*: the least
    lower end, and the greatest upper end negated.
    """
    span = np.full((2, len(partners)), math.inf) if len(blank) > _SEEN else _NO_SPANS
    if not len(partners):
        tally.set_count += 1
        return partners, span
    places = tally.places_of(partners, blank)
    for weight, has_effect, found in estimates:
        tally.set_count += 1
        if found.size:
            tally.add(places[has_effect], found, share * weight)
        if span.size:
            ends = np.zeros(span.shape)
            # The resamples have the sampling error in them already.
            margins = 0.0 if is_resampled else _margins(found)
            ends[:, has_effect] = found[0] - margins, -found[0] - margins
            ends[np.isnan(ends)] = -math.inf
            np.minimum(span, ends, out=span)
    return partners, span


def _margins(found: Floats) -> Floats:
    degrees = np.nan_to_num(found[2], nan=1).astype(int).tolist()
    return np.asarray(found[1] * [t_quantile(_LEVEL, number) for number in degrees])


def _summed_up(lines: Floats, set_counts: Codes, screen: Screen) -> dict[str, int]:
    """Take in the parent sets that give an effect of 0. Gives the line of each statistic."""
    wanted = dict(zip(STATISTICS, (_SHARE, _LOW, _MEAN, _HIGH, _LEAST), strict=True))
    share, mean, hits, low, least, high = lines[:_ERROR]
    if screen.has_errors:
        wanted["standard_error"] = _ERROR
        np.divide(lines[_ERROR], share, out=lines[_ERROR], where=share > 0)
        if screen.runs.columns.samples is None:
            lines[_ERROR] = math.nan
    some = hits < set_counts
    share[:] = np.where(some, share.clip(*SOMETIMES), 1)
    np.minimum(low, 0, out=low, where=some)
    np.maximum(high, 0, out=high, where=some)
    least[some] = 0
    # Rounding in the sum must not take the mean out of its bounds.
    mean.clip(low, high, out=mean)
    if screen.has_interval:
        wanted |= {"lower": _TAILS, "upper": _TAILS + 1}
        values, weights = _with_run(lines[_TAILS:], 0.0, 1 - lines[_SEEN])
        first = (weights.cumsum(axis=0) >= tail_share(_LEVEL)).argmax(axis=0)
        lower, upper = np.take_along_axis(values, first[None], axis=0)[0]
        lines[_TAILS], lines[_TAILS + 1] = lower + 0.0, 0.0 - upper
    return wanted


def _foresee(part: Part, screen: Screen) -> None:
    """Refuse before the first regression. Few rows may sum up many parent sets."""
    prepared, meter = part.prepared, Meter(screen.limit)
    neighbours = prepared.graph.adjacency.neighbours()
    for centre in screen.centres if prepared.graph.adjacency.edge_count else ():
        if 1 << len(neighbours[centre]) > _OWN_SETS and len(
            screen.estimates(part, centre, RowChoice())[0]
        ):
            refusal = partial(_refusal, prepared.graph.labels[centre], screen)
            allowance = Allowance(meter, _OWN_SETS, refusal)
            allowance.spend(count_parent_sets(MeteredClass(prepared), centre, allowance.left)[0])


def _refusal(centre: Hashable, screen: Screen) -> LimitError:
    return past_limit(
        f"with those of {centre!r}, the parent sets of the {screen.role} pass the limit of "
        f"{in_words(screen.limit)}"
    )
