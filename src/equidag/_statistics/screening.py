"""The linear effects in many pairs of nodes, summed up over the DAGs of a mixture.

A screen goes through the parent sets of one *centre* after another. Each set gives the effects
between the centre and some *partners*: total effects on outcomes, or direct effects of parents.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import partial
from itertools import accumulate, groupby, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from equidag._base.errors import LimitError, past_limit
from equidag._base.lazy import lazy
from equidag._base.limits import Allowance, Meter
from equidag._base.progress import tracked
from equidag._base.wording import in_words
from equidag._mixtures.parts import SOMETIMES, EqualPart, Part
from equidag._shares.descendant_search import descendants_under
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
from equidag._statistics.tally import Tally

#: The parent sets of all centres, beyond some of their own. Each takes a regression.
MAX_SCREENED_SETS, _OWN_SETS = 40_000, 256
STATISTICS = ("share", "low", "mean", "high", "least")
_LEVEL = 0.95
#: A batch has at most so many parent sets, and about so many effects.
_SETS_AT_ONCE, _EFFECTS_AT_ONCE = 256, 2**16

Mask = NDArray[np.bool_]
Vertices = NDArray[np.int32]
#: A centre, and then its parents in ascending order.
Family = tuple[int, ...]


class SetBatch:
    """Some parent sets of one class, and the effects that are wanted of them."""

    #: For each effect, its place in `families` and its partner. The former ascend.
    owners: Vertices
    partners: Vertices

    def __init__(self, part: Part, families: Sequence[Family]) -> None:
        self.part, self.families, width = part, families, max(map(len, families))
        #: The families, filled up with -1.
        self.table = np.array([one + (-1,) * (width - len(one)) for one in families], np.int32)

    def only(self, places: Any) -> SetBatch:
        other = object.__new__(SetBatch)
        vars(other).update(vars(self), owners=self.owners[places], partners=self.partners[places])
        return other

    def by_family(self) -> Iterator[tuple[Family, slice]]:
        """Each family that has an effect, with the places of those."""
        start = 0
        for owner, own in groupby(self.owners.tolist()):
            yield self.families[owner], slice(start, start := start + len([*own]))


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
        self._sets_at_once = _SETS_AT_ONCE
        #: For the edges of a component, the shares of its centres' sets of parents within it.
        self._inner_sets: dict[tuple[int, ...], dict[int, list[tuple[Family, float]]]] = {}
        #: What classes that have the same rows have found, for each family and partner.
        self._known: dict[tuple[Family, int], list[float]] = {}

    @abstractmethod
    def has_partners(self, part: Part, centre: int) -> bool:
        """Whether it has one under some parent set."""

    @abstractmethod
    def _partners(self, batch: SetBatch) -> tuple[Vertices, Vertices]:
        """The batch's `owners` and `partners`."""

    @abstractmethod
    def _estimates(self, batch: SetBatch, choice: RowChoice) -> Floats:
        """Lines of the effects and, if needed, of their standard errors and degrees of freedom."""

    def add(self, tally: Tally, part: Part, share: float, choice: RowChoice, repeats: bool) -> None:
        """Tally one class. It `repeats` if others have been, or will be, on the same rows."""
        weighted = self._families(part)
        while some := [*islice(weighted, self._sets_at_once)]:
            families, weights = zip(*some, strict=True)
            batch = SetBatch(part, families)
            batch.owners, batch.partners = self._partners(batch)
            # Which experiments bar a row depends on the whole graph.
            estimates = self._shared if repeats and not self._regimes else self._estimates
            found = estimates(batch, choice) if len(batch.owners) else self._unknown(0)
            # The resamples have the sampling error in them already.
            has_margins = self.has_interval and not self.data.mixture.resamples
            found[2] = _margins(found) if has_margins else 0
            tally.add(batch.table, share * np.array(weights), batch.owners, batch.partners, found)

    def forget(self) -> None:
        """Comes before other rows."""
        self._known.clear()

    def _shared(self, batch: SetBatch, choice: RowChoice) -> Floats:
        """`_estimates`, which works out only those that no other class has asked for."""
        if len(known := self._known) > _EFFECTS_AT_ONCE:
            known.clear()
        families = map(batch.families.__getitem__, batch.owners.tolist())
        keys = [*zip(families, batch.partners.tolist(), strict=True)]
        if fresh := [at for at, key in enumerate(keys) if key not in known]:
            found = self._estimates(batch.only(fresh), choice).T.tolist()
            known.update(zip(map(keys.__getitem__, fresh), found, strict=True))
        return np.array([*map(known.__getitem__, keys)]).T

    def _families(self, part: Part) -> Iterator[tuple[Family, float]]:
        """Each parent set of each centre, with its share of the class."""
        graph, shared = part.prepared.relaxed, self._shared_sets(part)
        parents, neighbours = graph.parents, graph.neighbours()
        for centre in tracked(self.centres, self.role):
            outer = parents[centre]
            # Without a partner, any one set will do to say so.
            if not (neighbours[centre] and self.has_partners(part, centre)):
                yield (centre, *outer), 1.0
                continue
            known = shared.get(centre, {})
            if (sets := known.get(centre)) is None:
                position = self.data.graph.positions.__getitem__
                sets = [
                    (tuple({*map(position, nodes)}.difference(outer)), weight / part.total)
                    for nodes, weight in part.parent_sets(centre, self.limit).items()
                ]
                if len(sets) <= _OWN_SETS:
                    known[centre] = sets
            for inner, share in sets:
                yield (centre, *sorted((*outer, *inner))), share

    def _shared_sets(self, part: Part) -> dict[int, dict[int, list[tuple[Family, float]]]]:
        """For each vertex, what is known of its component. Runs have many of those in common."""
        prepared, ends = part.prepared, defaultdict[int, list[int]](list)
        is_plain = isinstance(part, EqualPart) and not len(prepared.inner_arcs)
        if is_plain and len(self.data.mixture.parts) > 1 and prepared.relaxed.edge_count:
            component = prepared.component_of.tolist()
            for edge in prepared.relaxed.edges().tolist():
                ends[component[edge[0]]] += edge
        shared: dict[int, dict[int, list[tuple[Family, float]]]] = {}
        for own in ends.values():
            shared |= dict.fromkeys(own, self._inner_sets.setdefault(tuple(own), {}))
        return shared

    def _unknown(self, count: int) -> Floats:
        return np.full((3, count), math.nan)

    def _is_observed(self, vertices: Sequence[int]) -> bool:
        return self.data.unobserved.isdisjoint(map(self.data.graph.nodes.__getitem__, vertices))

    def _is_slope(self, treatment: int, outcome: int) -> bool:
        is_continuous = self.data.labels[outcome] not in self.runs.columns.levels
        return is_continuous and isinstance(self._estimators[treatment], Slope)


class TotalScreen(Screen):
    """The centres are treatments. One regression on a parent set serves all that it reaches."""

    role = "treatments"

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._sets_at_once = min(_SETS_AT_ONCE, _EFFECTS_AT_ONCE // (len(self._is_partner) + 1) + 1)
        self._indices: tuple[RunData, Codes] | None = None

    def has_partners(self, part: Part, centre: int) -> bool:
        if any(map(self._is_partner.item, part.prepared.graph.adjacency.neighbours()[centre])):
            return True
        possible = (Reach(part.prepared, centre).indices != NEVER) & self._is_partner
        possible[centre] = False
        return bool(possible.any())

    def _partners(self, batch: SetBatch) -> tuple[Vertices, Vertices]:
        """The outcomes that the centre causes."""
        graph, widest = batch.part.prepared.relaxed, batch.part.prepared.tree.largest_clique
        return descendants_under(graph, widest, batch.table, self._is_partner.view(np.uint8))

    def _estimates(self, batch: SetBatch, choice: RowChoice) -> Floats:
        """A small regression costs mostly its calls, so the plain ones are made together."""
        found = self._unknown(len(batch.owners))
        if not (self._needs_errors or self._regimes):
            found[0] = self.runs.estimate(choice, partial(self._plain_effects, batch))
        left = np.flatnonzero(np.isnan(found[0]))
        rest = batch.only(left)
        for family, own in rest.by_family():
            found[:, left[own]] = self._effects(batch.part, family, rest.partners[own], choice)
        return found

    def _plain_effects(self, batch: SetBatch, rows: RunData) -> Floats:
        """NaN unless all columns of the regression are continuous, and nothing is amiss with it."""
        regressions = rows.checked()
        if self._indices is None or self._indices[0] is not rows:
            self._indices = rows, np.append(regressions.indices(self.data.labels), -1)
        sets, outcomes = self._indices[1][batch.table], self._indices[1][batch.partners]
        is_plain = ((sets < 0) == (batch.table < 0)).all(axis=1)[batch.owners] & (outcomes >= 0)
        found = np.full(len(outcomes), math.nan)
        if is_plain.any():
            found[is_plain] = regressions.many_totals(
                sets, batch.owners[is_plain], outcomes[is_plain]
            )
        return found

    def _effects(self, part: Part, family: Family, outcomes: Vertices, choice: RowChoice) -> Floats:
        """Outcomes for which the same rows are valid share a regression."""
        (centre, *vertices), labels = family, self.data.labels
        if not ((estimator := self._estimators.get(centre)) and self._is_observed(vertices)):
            return self._unknown(len(outcomes))
        adjusted = [labels[vertex] for vertex in vertices]

        def work(some: Vertices, rows: RunData) -> Floats:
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

    def has_partners(self, part: Part, centre: int) -> bool:
        links = part.prepared.graph.adjacency
        return any(
            map(self._is_partner.item, (*links.parents[centre], *links.neighbours()[centre]))
        )

    def _partners(self, batch: SetBatch) -> tuple[Vertices, Vertices]:
        """The parents that are asked about."""
        parents = batch.table[:, 1:]
        is_asked = (parents >= 0) & self._is_partner[parents]
        return is_asked.nonzero()[0].astype(np.int32), parents[is_asked]

    def _estimates(self, batch: SetBatch, choice: RowChoice) -> Floats:
        """The plain regressions are made together. What is left is estimated arc by arc."""
        labels, levels = self.data.labels, self.runs.columns.levels
        asked = {
            (*map(labels.__getitem__, family[1:]), labels[family[0]]): (family, own)
            for family, own in batch.by_family()
            if self._is_observed(family)
        }
        plain = [] if self._regimes else [*filter(levels.keys().isdisjoint, asked)]
        is_classical = any(one.is_classical for one in islice(self._estimators.values(), 1))
        work = partial(all_slopes, regressions=plain, is_classical=is_classical)
        slopes = (self.runs.estimate(choice, work) if plain else None) or {}
        found, tails = self._unknown(len(batch.owners)), batch.partners.tolist()
        for nodes, ((head, *parents), own) in asked.items():
            if (lines := slopes.get(nodes)) is None:
                each = (self._effect(batch.part, one, head, parents, choice) for one in tails[own])
                lines = np.array([estimate[:3] for estimate in each], float).T
            elif len(tails[own]) < len(parents):
                lines = lines[:, [*map(parents.index, tails[own])]]
            found[:, own] = lines
        return found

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


def screened(screen: Screen) -> tuple[Vertices, Vertices, Floats, tuple[str, ...]]:
    """(centres, partners, a line for each statistic, their names) for the pairs with an effect."""
    mixture, runs, size = screen.data.mixture, screen.runs, len(screen.data.labels)
    for part in mixture.parts:
        _foresee(part, screen)
    # Runs with the same classes and the same rows count as one.
    alike = defaultdict[RowChoice, dict[tuple[int, ...], float]](lambda: defaultdict(float))
    for run, choice in runs.choice_of.items():
        share, parts = mixture.runs[run] if mixture.runs else (1, (0,))
        alike[choice][parts] += float(share)
    # A tail has room for as many runs as may lie outside an end of the interval.
    weights = sorted(weight for own in alike.values() for weight in own.values())
    room = bisect_left([*accumulate(weights)], tail_share(_LEVEL)) + 1
    tally = Tally(size, room * screen.has_interval)
    for choice, own in tracked(alike.items(), "runs"):
        runs.check(choice)
        screen.forget()
        for parts, weight in tracked(own.items(), "classes"):
            for at in parts:
                repeats = len(own) > 1 or len(parts) > 1
                screen.add(tally, mixture.parts[at], weight / len(parts), choice, repeats)
            tally.end_run(weight)
    (centres, partners), some, lines = tally.summary(tail_share(_LEVEL))
    del tally
    wanted, rank = _summed_up(lines, some, screen), np.zeros(size, np.int32)
    rank[screen.centres] = range(len(screen.centres))
    order = np.lexsort((partners, rank[centres]))
    lines = lines[np.array([*wanted.values()])[:, None], order]
    return centres[order], partners[order], lines, (*wanted,)


def _margins(found: Floats) -> Floats:
    degrees = np.nan_to_num(found[2], nan=1).astype(int).tolist()
    return np.asarray(found[1] * [t_quantile(_LEVEL, number) for number in degrees])


def _summed_up(lines: Floats, some: Mask, screen: Screen) -> dict[str, int]:
    """Take in that `some` pairs have an effect of 0 too. Gives the line of each statistic."""
    wanted = {name: at for at, name in enumerate(STATISTICS)}
    share, low, mean, high, least, error = lines[:6]
    if screen.has_errors:
        wanted["standard_error"] = 5
        np.divide(error, share, out=error, where=share > 0)
        if screen.runs.columns.samples is None:
            error[:] = math.nan
    share[:] = np.where(some, share.clip(*SOMETIMES), 1)
    np.minimum(low, 0, out=low, where=some)
    np.maximum(high, 0, out=high, where=some)
    least[some] = 0
    # Rounding in the sum must not take the mean out of its bounds.
    mean.clip(low, high, out=mean)
    return wanted | ({"lower": 6, "upper": 7} if screen.has_interval else {})


def _foresee(part: Part, screen: Screen) -> None:
    """Refuse before the first regression. Few rows may sum up many parent sets."""
    prepared, meter = part.prepared, Meter(screen.limit)
    neighbours = prepared.graph.adjacency.neighbours()
    for centre in screen.centres if prepared.graph.adjacency.edge_count else ():
        if 1 << len(neighbours[centre]) > _OWN_SETS and screen.has_partners(part, centre):
            refusal = partial(_refusal, prepared.graph.labels[centre], screen)
            allowance = Allowance(meter, _OWN_SETS, refusal)
            allowance.spend(count_parent_sets(MeteredClass(prepared), centre, allowance.left)[0])


def _refusal(centre: Hashable, screen: Screen) -> LimitError:
    return past_limit(
        f"with those of {centre!r}, the parent sets of the {screen.role} pass the limit of "
        f"{in_words(screen.limit)}"
    )
