"""Whether the data agree with a class, or with the classes of a pool."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from typing import Any, Literal, NamedTuple

from equidag._api.data import DataArguments, dataset_of
from equidag._api.effects import no_sample_size
from equidag._api.orientation import cpdag, meek_closure
from equidag._base.advice import Advice, Message
from equidag._base.errors import InputError
from equidag._base.released import exported
from equidag._base.report import Columns, Printed, Report, Style, braced, by_column, records
from equidag._base.wording import counted, quoted
from equidag._equivalence import EquivalenceClass
from equidag._questions import Questions
from equidag._statistics.covariance import Covariance
from equidag._statistics.distributions import check_level
from equidag._statistics.fit import Claims, Findings, Verdict
from equidag._statistics.independence import CovarianceTester, SampleTester
from equidag._statistics.regimes import Regimes
from equidag._statistics.runs import about_experiments
from equidag._statistics.samples import MISSING, Samples

_WHAT_TO_TRY = (
    "An edge may be missing between such a pair, or a v-structure near it may be wrong. Try "
    "another search or a laxer level for it, knowledge, or a repair's alternatives. A hidden "
    "common cause or a sharp curve does this too, and many rows reject even a weak dependence."
)
_NO_PROOF = (
    "That is no proof: needless edges and weak missing ones pass, and so do all DAGs of the class."
)
_ONLY_STUDENT = (
    "A covariance matrix allows only Student's t, which assumes straight links and normal noise of "
    "equal variance."
)
_TESTWISE = (
    'With missing="testwise" (--missing testwise), each test uses all rows that have its columns.'
)
#: With fewer rows, even a strong missing edge often passes.
_FEW_ROWS = 100
#: The share of the independences from which the first sentence says that they went untested.
_MANY_UNTESTED = 0.1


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
    `to_pandas` has a row for each violation, with the columns a, b, given, p_value and strength,
    and with share if there are several classes. The sentence says so if a test has fewer than 100
    rows or than half of the table's, or if a tenth of the independences went untested.

    Attributes
    ----------
    p_value : float
        For all the independences together: the least p-value, times the number of tests. For a
        pool, the median of its classes' by weight: the greatest that half of the weight reaches.
    level : float
        As given.
    violations : tuple of Violation
        Those whose p-value is below `level` after Holm's correction, the worst first. For a pool,
        those of all its classes, each with its least p-value, and the largest `shares` first.
    strengths : tuple of floats
        The size of each violation: a partial correlation or, with categories, a measure from 0 to
        1 like Cramér's V.
    tests, untested : int
        How many independences were tested, and how many could not be, because too few rows have
        their columns or nothing varies once the others are given. What classes share counts once.
    samples, dropped : int
        The number of rows that were used, and of those left out for missing values.
    classes : int
        How many classes were tested.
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
    # Pickles of earlier releases lack these, so each has a default that is right for one class.
    classes: int = 1
    _share: float | None = None
    _shares: tuple[float, ...] | None = None
    _fewest_samples: int | None = None

    @property
    def fits(self) -> bool:
        """Whether the data do not reject the class at `level`. That does not make it true.

        For a pool, whether at least half of its weight fits.
        """
        return self.p_value >= self.level

    @property
    def share(self) -> float:
        """The share of the weight whose classes the data do not reject: 1.0 or 0.0 for a class."""
        return float(self.fits) if self._share is None else self._share

    @property
    def shares(self) -> tuple[float, ...]:
        """For each violation, the share of the weight whose classes it rejects."""
        return (1.0,) * len(self.violations) if self._shares is None else self._shares

    @property
    def fewest_samples(self) -> int:
        """The fewest rows that a test had: `samples`, unless each test has its own."""
        return self.samples if self._fewest_samples is None else self._fewest_samples

    def _columns_(self) -> Columns:
        columns = by_column(Violation._fields, self.violations) | {"strength": self.strengths}
        return columns | {"share": self.shares} if self.classes > 1 else columns

    def _report_(self, style: Style) -> Report:
        """The verdict, the violations, and what to try."""
        if not self.tests:
            title = "The graph implies no independence of observed nodes, so no data can reject it."
            return Report(title, (), "", (), 0)
        name, width = style.name, 6 if self.classes > 1 else 5
        rows = (
            (
                *(name(a), name(b), braced(map(name, given))),
                *(f"{strength:.2f}", _in_figures(p), style.share(share)),
            )[:width]
            for (a, b, given, p), strength, share in zip(
                self.violations, self.strengths, self.shares, strict=True
            )
        )
        is_untested_unsaid = self.untested and not self._has_many_untested
        remarks = [
            *self._notes,
            *[_TESTWISE] * bool(self.dropped and self._has_few_rows),
            *[f"{self.untested:,} more could not be tested on these data."]
            * bool(is_untested_unsaid),
            _WHAT_TO_TRY if self.violations else _NO_PROOF,
        ]
        header = ("node", "depends on", "given", "strength", "p", "share")[:width]
        title = f"{self._verdict(style)}{self._caveat()}."
        return Report(title, header, "<<<>>>"[:width], rows, len(self.violations), remarks)

    def _verdict(self, style: Style) -> str:
        """The first sentence, up to its caveat."""
        tests, p_value = counted(self.tests, "independence"), _in_figures(self.p_value)
        p_value = f"p {p_value}" if p_value.startswith("<") else f"p = {p_value}"
        # Few rows are said once, in the caveat.
        least = f"at least {self.fewest_samples:,} of " * (self.fewest_samples < self.samples)
        basis = f"from {tests}" + f" on {least}{self.samples:,} rows" * (not self._has_few_rows)
        if self.classes > 1:
            return (
                f"{style.share(self.share)} of the weight of {self.classes:,} classes fits the "
                f"data (median {p_value}, {basis})"
            )
        if self.fits:
            return f"The data do not reject the graph ({p_value}, {basis})"
        verb = "fails" if len(self.violations) == 1 else "fail"
        return f"The data reject the graph ({p_value}): {len(self.violations):,} of {tests} {verb}"

    def _caveat(self) -> str:
        """What weakens the verdict so much that the first sentence must say it."""
        claims = counted(self.tests + self.untested, "independence")
        rows = f"{self.fewest_samples:,}"
        if self.fewest_samples < self.samples + self.dropped:
            rows += f" of {self.samples + self.dropped:,}"
        subject = "a test" if self.fewest_samples < self.samples else "that"
        caveats = [
            *[f"{subject} rests on only {rows} rows"] * self._has_few_rows,
            *[f"{self.untested:,} of its {claims} could not be tested"] * self._has_many_untested,
        ]
        return f", but {', and '.join(caveats)}" if caveats else ""

    @property
    def _has_few_rows(self) -> bool:
        return self.fewest_samples < max(_FEW_ROWS, (self.samples + self.dropped) / 2)

    @property
    def _has_many_untested(self) -> bool:
        return self.untested >= _MANY_UNTESTED * (self.tests + self.untested)

    def _remarks_(self, style: Style) -> list[str]:
        report = self._report_(style)
        return [report.title, *report.remarks]

    def _record_(self, style: Style) -> dict[str, Any]:
        columns = {**self._columns_(), "share": self.shares}
        columns["given"] = [*map(style.ordered, columns["given"])]
        keys = "fits", "p_value", "level", "tests", "untested", "samples", "dropped"
        added = "share", "classes", "fewest_samples"
        violations = records([*columns], zip(*columns.values(), strict=True))
        return {key: getattr(self, key) for key in (*keys, *added)} | {"violations": violations}


def _in_figures(p_value: float) -> str:
    return f"{p_value:.2g}" if p_value >= 1e-300 else "< 1e-300"


def check_fit(
    x: object,
    data: object,
    *,
    level: float = 0.05,
    categorical: Iterable[Hashable] | None = None,
    missing: Literal["error", "drop", "testwise"] = "error",
    missing_values: Iterable[Any] | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    unobserved: Iterable[Hashable] = (),
    covariance: bool | None = None,
    columns: Sequence[Hashable] | None = None,
    samples: int | None = None,
    targets: Any = None,
) -> Fit:
    """Test whether the data agree with the independences that a class implies.

    There is one test for each pair of observed nodes that some observed set separates. The tests
    allow curved links, unequal variances, and noise that is not normal. The result depends neither
    on the order of the nodes or columns nor on which member of the class is given. There may be
    fewer rows than columns.

    Parameters
    ----------
    x : graph, EquivalenceClass, Weighted, Repair or Pool
        The class. Each class of a pool is tested on the data as they are, not on its resample,
        so they may be other rows than the search saw.
    data : DataFrame, array or path
        As for `effects`. A covariance matrix needs `samples`, and allows only Student's t.
    level : float, default 0.05
        The greatest chance of rejecting a true class, where the tests' regressions can follow the
        links. Jumps, waves and products of three causes raise it.
    categorical : iterable of hashables or "all", optional
        The columns whose numbers are categories. Text, and columns of two values, are anyway.
    missing : {"error", "drop", "testwise"}, default "error"
        "drop" leaves out every row with a missing value. With "testwise", each test uses the rows
        that have its own columns, and each pattern of missing values needs its own regression.
    covariance, columns, samples : optional
        As for `effects`.
    missing_values, decimal, encoding : optional
        As for `effects`.
    unobserved : iterable of hashables, optional
        Nodes that were not measured. They are in no pair and no set that is tested. A pair that no
        observed set separates counts neither in `tests` nor in `untested`.
    targets : sequence or hashable, optional
        As for `effects`. Each node is tested in the rows where it was not set, and nor was a node
        that undirected edges join it to. The arcs of `x` then count as known, also in a DAG.

    Returns
    -------
    Fit

    Raises
    ------
    InputError
        For data that cannot be read, or on which no independence can be tested.
    NoExtensionError
        If no DAG agrees with the graph.

    Notes
    -----
    The DAG and the order in which it is tested follow from the CPDAG and the sorted labels. Beside
    unobserved nodes, a node is given the observed ones nearest to it in the moral graph of the
    pair's ancestors. The usual likelihood-ratio test of the whole graph is not used, since it
    rejects true graphs far too often at ordinary sizes.

    If the pair and the set are all categories, each stratum of the set adds the less of Pearson's
    statistic and G, with only the degrees of freedom that it has. That keeps the level in sparse
    tables. Every other pair gets this test:

    1. In each stratum of the set's categories, regress both nodes on its continuous columns. A
       category is its indicators. With ten rows for each term, the regression also gets products of
       pairs, natural cubic splines, a spline of the node's linear prediction, and third and fourth
       powers.
    2. Clip the residuals of a continuous node at three times their mean size, and regress them
       again. A value far outside its column, by ten times the range of the middle 90%, is pulled in
       beforehand.
    3. Test the correlations of the two nodes' residuals. Take the less of the plain statistic and
       one whose variance comes from the rows' products, which allows unequal variances. A plain
       statistic below its mean by chance rejects nothing, and stands as it is.

    Examples
    --------
    >>> matrix = [[1, 0.5, 0.6], [0.5, 1, 0.5], [0.6, 0.5, 1]]
    >>> chain = Graph(undirected=[(0, 1), (1, 2)])
    >>> fit = check_fit(chain, matrix, covariance=True, samples=100)
    >>> fit.fits, fit.violations[0].given, round(fit.strengths[0], 2)
    (False, frozenset({1}), 0.47)
    """
    check_level(level, like=0.05)
    closure = cpdag if targets is None else meek_closure
    subject = x if isinstance(x, Questions) else EquivalenceClass(closure(x))
    dataset = dataset_of(subject, data, DataArguments.among(locals()), [], (*MISSING, "testwise"))
    mixture = dataset.mixture
    regimes = Regimes(dataset) if dataset.targets else None
    graphs = [(part.support() if regimes else part).prepared.graph for part in mixture.parts]
    claims = Claims(graphs, dataset.unobserved, regimes)
    labels = [*map(dataset.label, claims.nodes)]
    table = dataset.columns(labels)
    if table.samples is None:
        raise no_sample_size("a test needs")
    tester = CovarianceTester(table) if isinstance(table, Covariance) else SampleTester(table)
    findings = Findings(claims, tester, level)
    table.warn_of_codes(labels)
    if findings.claim_count and not findings.test_count:
        raise _nothing_to_test(findings.claim_count, table)
    verdicts = [*map(findings.verdict, range(claims.class_count))]
    weighed = [*zip(verdicts, mixture.shares, strict=True)]
    sets = [frozenset(labels[at] for at in given) for given in findings.sets]
    failures = _failures(weighed, labels, sets)
    notes, used = _notes_on(table), table.samples
    if isinstance(table, Samples) and table.targets and findings.unused is not None:
        notes += (about_experiments("test", findings.samples, used),)
        used = int(table.outside(findings.unused).sum())
    return Fit(
        _median_p_value(weighed),
        level,
        tuple(violation for violation, _, _ in failures),
        tuple(strength for _, strength, _ in failures),
        findings.test_count,
        findings.claim_count - findings.test_count,
        used,
        table.dropped,
        notes,
        claims.class_count,
        float(sum(share for verdict, share in weighed if verdict.p_value >= level)),
        tuple(share for _, _, share in failures),
        min(findings.samples, default=used),
    )


def _median_p_value(weighed: list[tuple[Verdict, Fraction]]) -> float:
    """The greatest that half of the weight reaches."""
    ordered = sorted(((verdict.p_value, share) for verdict, share in weighed), reverse=True)
    reached = accumulate(share for _, share in ordered)
    return next(p for (p, _), total in zip(ordered, reached, strict=True) if 2 * total >= 1)


def _failures(
    weighed: list[tuple[Verdict, Fraction]],
    labels: list[Hashable],
    sets: list[frozenset[Hashable]],
) -> list[tuple[Violation, float, float]]:
    """(violation, strength, share of the weight that it rejects), the largest share first."""
    # Whole numbers add up exactly, and far quicker than fractions.
    scale = math.lcm(*(share.denominator for _, share in weighed))
    weights: dict[Hashable, int] = defaultdict(int)
    worst: dict[Hashable, tuple[Violation, float]] = {}
    for verdict, share in weighed:
        weight = int(share * scale)
        for a, b, given, p_value, strength in verdict.violations:
            claim = min(a, b), max(a, b), sets[given]  # classes may have the pair either way round
            weights[claim] += weight
            if claim not in worst or p_value < worst[claim][0].p_value:
                worst[claim] = Violation(labels[a], labels[b], sets[given], p_value), strength
    ordered = sorted(worst, key=lambda claim: (-weights[claim], worst[claim][0].p_value))
    return [(*worst[claim], weights[claim] / scale) for claim in ordered]


def _notes_on(table: Samples | Covariance) -> tuple[str, ...]:
    if isinstance(table, Covariance):
        return (_ONLY_STUDENT,)
    constant = [node for node, levels in table.levels.items() if len(levels) < 2]
    constant.sort(key=table.index.__getitem__)
    return *table.notes(), *[f"Nothing varies in the columns {quoted(constant)}."] * bool(constant)


def _nothing_to_test(count: int, table: Samples | Covariance) -> InputError:
    advice = "; keep more of them with ", Advice("missing", ("testwise",))
    return InputError(
        Message(
            f"none of the graph's {counted(count, 'independence')} can be tested: each leaves "
            f"nothing to vary in {table.samples:,} rows",
            *[", once the experiments that may change it are left out"] * bool(table.targets),
            *advice * bool(table.dropped),
        )
    )
