"""`compare`: the scores of some results against one truth."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import Any, NamedTuple

from equidag._api.compare import (
    Comparison,
    EdgeComparison,
    compare,
    compare_edges,
    in_figures,
    ratio,
)
from equidag._api.orientation import cpdag, diagnose
from equidag._base.errors import LimitError, warn
from equidag._base.report import Columns, Style, Tabular, by_column, table
from equidag._cli.inputs.classes import (
    add_dags,
    has_beliefs,
    is_pooled,
    load_dags,
    load_graph,
    load_weighed,
    may_have_causes,
    weighted_if_asked,
)
from equidag._cli.inputs.graphs import (
    add_truth,
    check_stdin_once,
    keep_conflicts,
    load_second_graph,
)
from equidag._cli.messages import Attempts, fail, note, printable
from equidag._cli.options import given
from equidag._cli.output import (
    CommandStyle,
    add_report,
    opened_for_lines,
    show,
    to_json,
)
from equidag._cli.shell import expanded
from equidag._distances.ranges import Spread
from equidag._equivalence import EquivalenceClass
from equidag._graph import Graph


class _Score(NamedTuple):
    """One file: its edges against the truth and, if it has DAGs, the ranges over them."""

    edges: EdgeComparison
    ranges: Comparison | None
    status: int = 0


def compare_options(parser: ArgumentParser) -> None:
    add_dags(parser, limit="the work for the ranges", many=True)
    parser.add_argument("truth", metavar="TRUTH", help="a graph on the same nodes, in any format")
    add_truth(parser)
    parser.add_argument("--exact", action="store_true", help="give the means as fractions")
    add_report(parser, "one JSON object for each file")


def run_compare(arguments: Namespace) -> int:
    """A file that fails does not stop the others. The exit status is the highest of all."""
    check_stdin_once(*arguments.files, arguments.truth, arguments.beliefs)
    if not is_pooled(arguments):  # there, a pattern is one pool
        arguments.files = [*expanded(arguments.files)]
    keep_conflicts(arguments)
    truth = load_second_graph(arguments, "truth")
    target = cpdag(truth) if arguments.truth_cpdag else truth
    is_dag = diagnose(truth).kind == "dag"
    if not is_dag:
        note("the truth is no DAG, so there are no ranges over the DAGs")
    attempts = Attempts(
        arguments, lambda file: _score(file, truth if is_dag else None, target, arguments)
    )
    results = list(attempts)
    board = _Scoreboard([(file, score) for file, score, _ in results if score], len(results) > 1)
    if arguments.json:  # a line for each file, whether it failed or not
        as_list = len(results) > 1 and arguments.as_json_list
        with opened_for_lines(arguments.output, as_list) as write:
            for file, score, failure in results:
                write(to_json(_record(file, score) if score else failure) + "\n")
    else:
        show(board, arguments)
    return max([attempts.status, *(score.status for _, score, _ in results if score)])


def _score(file: str, dag: Graph | None, target: Graph, arguments: Namespace) -> _Score:
    """`target` is what the edges are held against, and `dag` what the members are."""
    dags: Any = None
    if is_pooled(arguments):
        dags = load_dags(arguments, file)
        graph = dags.consensus()
        warn("the edges that are scored are those of the pool's consensus")
    elif may_have_causes(arguments):
        dags = load_weighed(file, arguments)
        graph = dags.graph
    else:
        graph = load_graph(file, arguments)
        if has_beliefs(arguments) or (dag and not diagnose(graph).problems):
            mec = EquivalenceClass(graph, **given(budget=arguments.budget))
            dags = weighted_if_asked(mec, arguments)
        elif dag:
            warn("no DAG agrees with the graph, so there are no ranges; --repair gives some")
    edges = compare_edges(graph, target)
    if dags is None or dag is None:
        return _Score(edges, None)
    try:
        return _Score(
            edges, compare(dags, dag, exact=arguments.exact, **given(limit=arguments.limit))
        )
    except LimitError as error:
        return _Score(edges, None, fail(error, arguments, file))


def _record(file: str, score: _Score) -> dict[str, Any]:
    style = CommandStyle({})
    ranges = score.ranges._record_(style) if score.ranges else {"shd": None, "sid": None}
    return ranges | {"edges": score.edges._record_(style), "file": file}


class _Scoreboard(Tabular):
    """The scores of some files side by side, or that of one file in full."""

    def __init__(self, scores: list[tuple[str, _Score]], is_of_several: bool) -> None:
        self._scores, self._is_of_several = scores, is_of_several

    def _columns_(self) -> Columns:
        rows = [{"file": file} | _cells(score) for file, score in self._scores]
        return by_column([*rows[0]] if rows else ["file"], (row.values() for row in rows))

    def _text_(self, style: Style) -> str:
        """A line for each of several files."""
        if not self._is_of_several:
            edges, ranges, _ = self._scores[0][1]
            return (f"{ranges._text_(style)}\n" if ranges else "") + edges._text_(style)
        header = [
            *("file", "SHD"),
            *(f"{kind}.{score}" for kind in ("adj", "arrow") for score in ("P", "R", "F1")),
            *(f"{kind}.{end}" for kind in ("SHD", "SID") for end in Spread._fields),
        ]
        rows = (
            [
                *(printable(file), str(edges.shd)),
                *map(ratio, (*edges.adjacencies, *edges.arrowheads)),
                *((*in_figures(ranges.shd), *in_figures(ranges.sid)) if ranges else "------"),
            ]
            for file, (edges, ranges, _) in self._scores
        )
        return table(header, rows, "<" + ">" * (len(header) - 1))


def _cells(score: _Score) -> dict[str, Any]:
    cells = {heading: value for heading, (value,) in score.edges._columns_().items()}
    for distance in "shd", "sid":
        spread = getattr(score.ranges, distance, None)
        cells |= {f"{distance}_{end}": getattr(spread, end, None) for end in Spread._fields}
    return cells
