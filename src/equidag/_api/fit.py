"""Whether the data agree with a class."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from equidag._api.data import DataArguments, dataset_of
from equidag._api.effects import no_sample_size
from equidag._api.orientation import cpdag
from equidag._base.errors import InputError
from equidag._base.released import exported
from equidag._base.report import Columns, Printed, Report, Style, braced, by_column, records
from equidag._base.wording import counted
from equidag._equivalence import EquivalenceClass
from equidag._questions import Questions, mixture_of
from equidag._statistics.covariance import Covariance
from equidag._statistics.distributions import check_level
from equidag._statistics.fit import claims_of, findings_of
from equidag._statistics.independence import Tester
from equidag._statistics.samples import Samples

_WHAT_TO_TRY = (
    "An edge may be missing between such a pair, or a v-structure near it may be wrong. Try "
    "another search or a laxer level for it, knowledge, or a repair's alternatives. A hidden "
    "common cause or a nonlinear link does this too, and many rows reject even a weak dependence."
)
_NO_PROOF = (
    "That is no proof: needless edges and weak missing ones pass, and so do all DAGs of the class."
)


@exported
class Violation(NamedTuple):
    """An independence that the class implies and the data reject.

    Attributes
    ----------
    a, b : hashable
        The two nodes.
    given : frozenset
        The nodes that should make them independent.
    p_value : float
        Adjusted for the number of tests.
    """

    a: Hashable
    b: Hashable
    given: frozenset[Hashable]
    p_value: float


@exported
@dataclass(frozen=True, repr=False)
class Fit(Printed):
    """Whether the data agree with the independences of a class: the result of `check_fit`.

    Printed, it says so in a sentence, lists the worst violations, and says what to try.
    `to_pandas` has a row for each violation, with the columns a, b, given, p_value and strength.

    Attributes
    ----------
    p_value : float
        For all the independences together: the least p-value, times the number of tests.
    level : float
        As given.
    violations : tuple of Violation
        Those whose p-value is below `level` after Holm's correction, the worst first.
    strengths : tuple of floats
        The size of each violation: a partial correlation or, with categories, a measure from 0 to
        1 like Cramér's V.
    tests, untested : int
        How many independences were tested, and how many could not be: for an unobserved node, or
        because nothing varies once the others are given.
    samples, dropped : int
        The number of rows that were used, and of those left out for missing values.
    """

    p_value: float
    level: float
    violations: tuple[Violation, ...]
    strengths: tuple[float, ...]
    tests: int
    untested: int
    samples: int
    dropped: int
    _notes: tuple[str, ...]

    @property
    def fits(self) -> bool:
        """Whether the data do not reject the class at `level`. That does not make it true."""
        return self.p_value >= self.level

    def _columns_(self) -> Columns:
        return by_column(Violation._fields, self.violations) | {"strength": self.strengths}

    def _report_(self, style: Style) -> Report:
        """The verdict, the violations, and what to try."""
        name = style.name
        tests, p_value = counted(self.tests, "independence"), _in_figures(self.p_value)
        p_value = f"p {p_value}" if p_value.startswith("<") else f"p = {p_value}"
        if not self.tests:
            return Report(
                "The graph implies no independence, so no data can reject it.", (), "", (), 0
            )
        if self.fits:
            basis = f"from {tests} on {self.samples:,} rows"
            title = f"The data do not reject the graph ({p_value}, {basis})."
        else:
            title = (
                f"The data reject the graph ({p_value}): {len(self.violations):,} of {tests} fail"
            )
            title += "s." if len(self.violations) == 1 else "."
        rows = (
            (name(a), name(b), braced(map(name, given)), f"{strength:.2f}", _in_figures(p))
            for (a, b, given, p), strength in zip(self.violations, self.strengths, strict=True)
        )
        remarks = [
            *self._notes,
            *[f"{self.untested:,} more could not be tested on these data."] * bool(self.untested),
            _NO_PROOF if self.fits else _WHAT_TO_TRY,
        ]
        header = "node", "depends on", "given", "strength", "p"
        return Report(title, header, "<<<>>", rows, len(self.violations), remarks)

    def _remarks_(self, style: Style) -> list[str]:
        report = self._report_(style)
        return [report.title, *report.remarks]

    def _record_(self, style: Style) -> dict[str, Any]:
        columns = dict(self._columns_())
        columns["given"] = [*map(style.ordered, columns["given"])]
        keys = "fits", "p_value", "level", "tests", "untested", "samples", "dropped"
        violations = records([*columns], zip(*columns.values(), strict=True))
        return {key: getattr(self, key) for key in keys} | {"violations": violations}


def _in_figures(p_value: float) -> str:
    return f"{p_value:.2g}" if p_value >= 1e-300 else "< 1e-300"


def check_fit(
    x: object,
    data: object,
    *,
    level: float = 0.05,
    categorical: Iterable[Hashable] | None = None,
    missing: Literal["error", "drop"] = "error",
    missing_values: Iterable[Any] | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    unobserved: Iterable[Hashable] = (),
    covariance: bool | None = None,
    columns: Sequence[Hashable] | None = None,
    samples: int | None = None,
) -> Fit:
    """Test whether the data agree with the independences that a class implies.

    There is one test for each pair of nodes without an edge. The result depends neither on the
    order of the nodes or columns nor on which member of the class is given. There may be fewer
    rows than columns.

    Parameters
    ----------
    x : graph, EquivalenceClass, Weighted or Repair
        The class. For a `Pool`, check its `consensus`.
    data : DataFrame, array or path
        As for `effects`. A covariance matrix needs `samples`.
    level : float, default 0.05
        The greatest chance of rejecting a true class.
    categorical : iterable of hashables or "all", optional
        The columns whose numbers are categories. Text, and columns of two values, are anyway.
    missing, covariance, columns, samples : optional
        As for `effects`.
    missing_values, decimal, encoding : optional
        As for `effects`.
    unobserved : iterable of hashables, optional
        Nodes that were not measured. The independences that involve them are not tested.

    Returns
    -------
    Fit

    Raises
    ------
    InputError
        For data that `effects` refuses, or on which no independence can be tested.
    NoExtensionError
        If no DAG agrees with the graph.

    Examples
    --------
    >>> matrix = [[1, 0.5, 0.6], [0.5, 1, 0.5], [0.6, 0.5, 1]]
    >>> chain = Graph(undirected=[(0, 1), (1, 2)])
    >>> fit = check_fit(chain, matrix, covariance=True, samples=100)
    >>> fit.fits, fit.violations[0].given, round(fit.strengths[0], 2)
    (False, frozenset({1}), 0.47)
    """
    check_level(level, like=0.05)
    subject = x if isinstance(x, Questions) else EquivalenceClass(cpdag(x))
    if mixture_of(subject).runs:
        raise InputError("the runs of a pool imply different independences: check its consensus")
    dataset = dataset_of(subject, data, DataArguments.among(locals()), [])
    claims = claims_of(dataset.graph, dataset.unobserved)
    labels = [*map(dataset.label, claims.nodes)]
    table = dataset.columns(labels)
    if table.samples is None:
        raise no_sample_size("a test needs")
    findings = findings_of(claims, _tester(table), level)
    table.warn_of_codes(labels)
    if claims.pair_count and not findings.test_count:
        raise InputError(
            f"none of the graph's {counted(claims.pair_count, 'independence')} can be tested: each "
            f"involves an unobserved node, or leaves nothing to vary in {table.samples:,} rows"
        )
    given = [frozenset(labels[at] for at in parents or ()) for parents in claims.parents]
    found = zip(
        findings.nodes.tolist(), findings.others.tolist(), findings.p_values.tolist(), strict=True
    )
    return Fit(
        findings.p_value,
        level,
        tuple(Violation(labels[a], labels[b], given[a], p_value) for a, b, p_value in found),
        tuple(findings.strengths.tolist()),
        findings.test_count,
        claims.pair_count - findings.test_count,
        table.samples,
        table.dropped,
        tuple(table.notes()),
    )


def _tester(table: Samples | Covariance) -> Tester:
    if isinstance(table, Covariance):
        return Tester(table.nodes, table, None)
    # A node of two values is rarely linear in its parents, and needs no such assumption.
    table.categorise_flags()
    return Tester(table.nodes, table.covariance, table)
