"""One search: from data and knowledge to a class, and the checks that its result can be sound."""

from __future__ import annotations

import math
import re
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from equidag._base.advice import Advice, Message
from equidag._base.errors import InputError, LimitError, NoExtensionError, warn
from equidag._base.progress import tracked
from equidag._base.wording import brief, counted, listing, quoted
from equidag._orientation.closure import essential_graph
from equidag._orientation.knowledge import known_arcs, narrowed, tier_numbers, vertex_pairs
from equidag._search.families import FamilyTable
from equidag._search.orders import OrderSearch
from equidag._search.scores import FEWEST_ROWS, Bic, GaussianBic, ScoredData
from equidag._structure.structure import NO_PAIRS, Structure

MAX_COLUMNS, MAX_CATEGORIES = 5000, 100
#: On so few nodes, all DAGs are compared in about the time of a few restarts.
_MOST_FOR_ALL = 8
#: The bytes of rated families after which those not in use are forgotten.
_MEMORY = 64 << 20
#: For each row. Scores that are closer than that differ by rounding alone.
_TOLERANCE = 1e-9
#: The edges that chance gives each node: from the first on it is said, and from the second on it
#: feeds on itself, since each false parent leaves a regression fewer rows.
_NOTABLE_CHANCE, _RUNAWAY_CHANCE, _LITTLE_CHANCE = 0.5, 1.2, 0.2
_FORBIDDEN, _ALLOWED, _REQUIRED = range(3)  # as in families.pxd
_IDENTIFIER = re.compile(r"(?i:(.*[\W_])?(id|index|key)|unnamed: \d+)|.*[a-z]I[dD]")
LEAVE_OUT = Message("; a column can be left out with ", Advice("ignore"))


class ParentRules(NamedTuple):
    """Which parents each node may have, and must."""

    #: At [node, parent].
    table: NDArray[np.uint8]
    #: For the first order. A node without a tier comes last.
    tiers: NDArray[np.int32]
    #: The arguments of `narrowed`; empty if nothing is known.
    knowledge: dict[str, Any]

    @staticmethod
    def of(graph: Structure, knowledge: dict[str, Any]) -> ParentRules:
        """For the graph's nodes. It refuses knowledge that no DAG obeys."""
        size = len(graph.labels)
        table, tiers = np.full((size, size), _ALLOWED, np.uint8), np.zeros(size, np.int32)
        if knowledge:
            required = vertex_pairs(graph, knowledge["required"], "required")
            _refuse_contradictions(graph, required, knowledge)
            forbidden = vertex_pairs(graph, knowledge["forbidden"], "forbidden")
            tiers[:] = tier_numbers(graph, knowledge["tiers"])
            table[(tiers[:, None] < tiers) & (tiers >= 0)[:, None]] = _FORBIDDEN
            table[forbidden[:, 1], forbidden[:, 0]] = _FORBIDDEN
            table[required[:, 1], required[:, 0]] = _REQUIRED
            tiers[tiers < 0] = tiers.max() + 1
        np.fill_diagonal(table, _FORBIDDEN)
        return ParentRules(table, tiers, knowledge)

    def required(self) -> dict[int, NDArray[np.intp]]:
        """The parents of each node that must have some."""
        if not self.knowledge:
            return {}
        is_required = self.table == _REQUIRED
        nodes = np.flatnonzero(is_required.any(axis=1)).tolist()
        return {node: np.flatnonzero(is_required[node]) for node in nodes}


def _refuse_contradictions(
    graph: Structure, required: NDArray[np.int32], knowledge: dict[str, Any]
) -> None:
    """If any DAG obeys the knowledge, then so does the one with just the required arcs."""
    try:
        known_arcs(Structure.from_indices(graph.labels, NO_PAIRS, required), **knowledge)
    except NoExtensionError as error:  # which would blame a graph, and there is none yet
        problem = error.problems[0]
        description = problem.description.replace("No DAG of the class", "No DAG", 1)
        problem = problem._replace(description=description, cause="One of these is wrong.")
        raise NoExtensionError(f"the knowledge leaves no DAG. {problem}", [problem]) from None


def best_class(
    data: ScoredData, rules: ParentRules, restarts: int, rng: np.random.Generator, checks: bool
) -> Structure:
    """The closed graph of the best DAG's class, under the experiments and the knowledge.

    A resample is searched without `checks`: what it lacks by chance is no fault of the data.
    """
    score = data.score()
    table = FamilyTable(
        score.scorer(_widest(score, rules)), rules.table, _TOLERANCE * data.row_count, _MEMORY
    )
    search = OrderSearch(table, rng.bit_generator.random_raw(4))
    if len(data.nodes) <= _MOST_FOR_ALL:
        search.try_all()
        restarts = 0
    else:
        search.begin(rules.tiers)
    if checks and restarts:  # before the restarts are spent
        _repeated_categories(score, search)
    for _ in tracked(range(restarts), "restarts"):
        search.restart()
    if checks and (repeated := _repeated_categories(score, search)):
        warn(
            f"these columns repeat each other, wholly or in part: {listing(repeated, '; ', 4)}. "
            "The data cannot tell to which of the two an edge belongs",
            LEAVE_OUT,
        )
    dag = Structure.from_indices(data.nodes, search.arcs(), NO_PAIRS)
    graph = essential_graph(dag, data.experiments())
    return narrowed(graph, **rules.knowledge) if rules.knowledge else graph


def _widest(score: Bic, rules: ParentRules) -> NDArray[np.int32]:
    """For each node, what its own rows allow, or what its required parents take."""
    widest = np.where(score.rows < FEWEST_ROWS, 0, score.widest(score.rows))
    for node, parents in rules.required().items():
        widest[node] = max(widest[node], score.width(parents))
    return widest.clip(score.width(np.zeros(0, np.intp)), 2**31 - 1).astype(np.int32)


def _repeated_categories(score: Bic, search: OrderSearch) -> list[str]:
    """The pairs of categorical columns of which one is a function of the other.

    A continuous column that is a function of others is refused. A category may well follow from
    several others, as "either" does from two diseases.
    """
    found, nodes = [], score.data.nodes
    for node in search.determined():
        arcs = search.arcs()
        parents = arcs[arcs[:, 1] == node, 0].tolist()
        if isinstance(score, GaussianBic):
            try:
                score.check_independent(node, parents)
            except InputError as error:
                raise InputError(Message(str(error), LEAVE_OUT)) from None
        if len(parents) == 1 and score.rows[node] >= FEWEST_ROWS:
            found.append(" and ".join(brief(nodes[one]) for one in sorted([node, *parents])))
    return found


def check_width(count: int, what: str = "columns") -> None:
    if count > MAX_COLUMNS:
        raise LimitError(
            Message(
                f"the search takes at most {MAX_COLUMNS:,} columns, and the data have {count:,} "
                f"{what}",
                LEAVE_OUT,
            )
        )


def check_searchable(data: ScoredData, rules: ParentRules, chose_penalty: bool) -> None:
    """Refuse or warn of data on which the best score would mean little."""
    if data.row_count < FEWEST_ROWS:
        raise InputError(
            f"a search needs at least {FEWEST_ROWS} rows, and the data have {data.row_count}"
        )
    arities = np.where(data.is_categorical, data.lines.max(axis=1) + 1, 2)
    if (arities > MAX_CATEGORIES).any():
        many = int(arities.argmax())
        raise LimitError(
            Message(
                f"the column {brief(data.nodes[many])} has {arities[many]:,.0f} categories, and "
                f"the search takes at most {MAX_CATEGORIES}: merge the rare ones",
                LEAVE_OUT,
            )
        )
    check_width(int((arities - 1).sum()), "with one for each further category")
    if required := rules.required():
        _check_required(data.score(), required)
    _check_chance(data, int((arities == 2).sum()), chose_penalty)
    if data.regimes is not None and (found := _identifiers(data)):
        warn(
            f"the columns {quoted(found)} have another whole number in each row, like an "
            "identifier, and are searched as continuous variables",
            LEAVE_OUT,
        )


def _check_required(score: Bic, required: dict[int, NDArray[np.intp]]) -> None:
    data = score.data
    widest = score.widest(np.full(len(data.nodes), float(data.row_count)))
    for node, parents in required.items():
        if score.width(parents) > widest[node]:
            raise InputError(
                f"{data.row_count:,} rows are too few for the "
                f"{counted(len(parents), 'required parent')} of {brief(data.nodes[node])}"
            )


def _check_chance(data: ScoredData, narrow: int, chose_penalty: bool) -> None:
    """Count the edges that independent columns would get.

    Only the `narrow` ones matter, of numbers or two categories: others pay several times as much.
    """
    rows = data.row_count
    # For a penalty of 1, the square of the normal score of a correlation that just pays.
    unit = (1 - 2.5 / rows) * math.log(rows)
    # On noise, regressions find about twice as many as single correlations do.
    tries = (narrow - 1) * (1 if data.is_categorical.all() else 2)
    chance = tries * math.erfc(math.sqrt(data.penalty * unit / 2))
    if chance < _NOTABLE_CHANCE:
        return
    from statistics import NormalDist  # kept out of start-up

    enough = NormalDist().inv_cdf(_LITTLE_CHANCE / tries / 2) ** 2 / unit
    message = Message(
        f"{rows:,} rows are too few for {len(data.nodes):,} columns at the penalty "
        f"{data.penalty:g}: chance alone would give some {chance * narrow / 2:,.0f} edges. "
        "Search fewer columns, or keep only strong edges with ",
        Advice("penalty", (math.ceil(10 * enough) / 10,)),
    )
    if chance < _RUNAWAY_CHANCE or chose_penalty or data.is_categorical.all():
        warn(message)
    else:
        raise InputError(message)


def _identifiers(data: ScoredData) -> Sequence[Hashable]:
    """The columns of distinct whole numbers that count the rows, or are named like a key."""
    exponents = np.rint(data.log_scales / math.log(2)).astype(int)[:, None]
    may_be = ~(np.ldexp(data.lines[:, :FEWEST_ROWS], exponents) % 1).any(axis=1)
    found = []
    for node in np.flatnonzero(may_be & ~data.is_categorical).tolist():
        values, label = np.unique(np.ldexp(data.lines[node], exponents[node])), data.nodes[node]
        # Rows that were dropped leave holes in a counter.
        counts = values[-1] - values[0] < 1.5 * len(values) and len(values) > 2 * FEWEST_ROWS
        is_key = counts or _IDENTIFIER.fullmatch(str(label))
        if len(values) == data.row_count and is_key and not (values % 1).any():
            found.append(label)
    return found
