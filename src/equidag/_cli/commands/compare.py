"""`equidag compare`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import Any, NamedTuple

from equidag._api.compare import (
    Comparison,
    EdgeComparison,
    compare,
    compare_edges,
    edge_report,
    ratio,
)
from equidag._api.orientation import cpdag, diagnose
from equidag._base.errors import LimitError, warn
from equidag._base.report import by_column, columns_of
from equidag._cli.csv_output import delimiter_of, emit_csv
from equidag._cli.inputs.beliefs import has_beliefs, weighted_if_asked
from equidag._cli.inputs.dags import add_dags, is_pooled, load_dags
from equidag._cli.inputs.loading import load_graph
from equidag._cli.inputs.reading import check_stdin_once, keep_conflicts
from equidag._cli.inputs.second_graph import add_truth, load_second_graph
from equidag._cli.messages import fail, note, printable
from equidag._cli.options import add_report, given
from equidag._cli.output import digits, emit, name, opened_for_lines, table, to_json
from equidag._cli.several import Attempts
from equidag._distances.ranges import Spread
from equidag._equivalence import EquivalenceClass
from equidag._graph import Graph


class _Score(NamedTuple):
    edges: EdgeComparison
    ranges: Comparison | None
    status: int = 0


def add_options(parser: ArgumentParser) -> None:
    add_dags(parser, limit="the work for the ranges", many=True)
    parser.add_argument("truth", metavar="TRUTH", help="a graph on the same nodes, in any format")
    add_truth(parser)
    parser.add_argument("--exact", action="store_true", help="give the means as fractions")
    add_report(parser, "one JSON object for each file")


def run(arguments: Namespace) -> int:
    check_stdin_once(*arguments.files, arguments.truth, arguments.beliefs)
    keep_conflicts(arguments)
    truth = load_second_graph(arguments, "truth")
    target = cpdag(truth) if arguments.truth_cpdag else truth
    is_dag = diagnose(truth).kind == "dag"
    if not is_dag:
        note("the truth is no DAG, so there are no ranges over the DAGs")
    attempts = Attempts(
        arguments.files, lambda file: _score(file, truth if is_dag else None, target, arguments)
    )
    results = list(attempts)
    scores = [(file, score) for file, score, _ in results if score]
    if delimiter_of(arguments):
        rows = [{"file": file} | _cells(score) for file, score in scores]
        header = [*rows[0]] if rows else ["file"]
        emit_csv(arguments, by_column(header, (row.values() for row in rows)))
    elif arguments.json:
        reports = (_record(file, score) if score else failure for file, score, failure in results)
        with opened_for_lines(
            arguments.output, len(results) > 1 and arguments.as_json_list
        ) as write:
            write("".join(to_json(report) + "\n" for report in reports))
    else:
        emit(arguments.output, _rows(scores) if len(results) > 1 else _account(scores[0][1]))
    return max([attempts.status, *(score.status for _, score in scores)])


def _score(file: str, dag: Graph | None, target: Graph, arguments: Namespace) -> _Score:
    dags: Any = None
    if is_pooled(arguments):
        dags = load_dags(arguments, file)
        graph = dags.consensus()
        warn("the edges that are scored are those of the pool's consensus")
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
        return _Score(edges, None, fail(error, file))


def _spelled(spread: Spread, decimals: bool) -> tuple[int, str | float, int]:
    least, mean, most = spread
    if not isinstance(mean, float):
        return least, f"{digits(mean.numerator)}/{digits(mean.denominator)}", most
    return least, f"{mean:.3f}" if decimals else mean, most


def _record(file: str, score: _Score) -> dict[str, Any]:
    edges, ranges = score.edges, score.ranges
    report: dict[str, Any] = {
        key: ranges
        and dict(zip(Spread._fields, _spelled(getattr(ranges, key), False), strict=True))
        for key in ("shd", "sid")
    }
    report["edges"] = {
        "shd": edges.shd,
        **{key: getattr(edges, key)._asdict() for key in ("adjacencies", "arrowheads")},
        **{key: getattr(edges, key) for key in ("missing", "extra", "changed")},
    }
    return report | {"file": file}


def _cells(score: _Score) -> dict[str, Any]:
    cells = {heading: value for heading, (value,) in columns_of(score.edges).items()}
    for distance in "shd", "sid":
        spread = getattr(score.ranges, distance, None)
        cells |= {f"{distance}_{end}": getattr(spread, end, None) for end in Spread._fields}
    return cells


def _range_cells(ranges: Comparison | None) -> list[list[str]]:
    if ranges is None:
        return [["-"] * 3] * 2
    return [[*map(str, _spelled(spread, True))] for spread in (ranges.shd, ranges.sid)]


def _account(score: _Score) -> str:
    text = printable(edge_report(score.edges, name).text()) + "\n"
    if score.ranges is None:
        return text
    shd, sid = _range_cells(score.ranges)
    return (
        table(("distance", *Spread._fields), [["SHD", *shd], ["SID", *sid]], "<>>>") + "\n" + text
    )


def _rows(scores: list[tuple[str, _Score]]) -> str:
    header = [
        *("file", "SHD"),
        *(f"{kind}.{score}" for kind in ("adj", "arrow") for score in ("P", "R", "F1")),
        *(f"{kind}.{end}" for kind in ("SHD", "SID") for end in Spread._fields),
    ]
    rows = (
        [
            *(printable(file), str(edges.shd)),
            *map(ratio, (*edges.adjacencies, *edges.arrowheads)),
            *(cell for cells in _range_cells(ranges) for cell in cells),
        ]
        for file, (edges, ranges, _) in scores
    )
    return table(header, rows, "<" + ">" * (len(header) - 1))
