"""`draw`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import Any

import equidag
from equidag._base.errors import InputError
from equidag._cli.inputs.causal import add_end, add_unobserved, one_end, unobserved
from equidag._cli.inputs.classes import (
    add_dags,
    has_beliefs,
    is_pooled,
    load_class,
    load_dags,
    load_graph,
    load_repair,
    may_have_causes,
    note_repair,
)
from equidag._cli.inputs.graphs import (
    add_truth,
    check_stdin_once,
    keep_conflicts,
    load_second_graph,
)
from equidag._cli.messages import note
from equidag._cli.options import OptionLabels, whole
from equidag._cli.output import (
    add_output,
    add_target,
    emit,
    is_stdout,
    target_of,
)
from equidag._graph import Graph
from equidag._io.shared.builder import OUTCOME, TREATMENT


def draw_options(parser: ArgumentParser) -> None:
    """Those of `draw`, and those that ask for a result to draw: an adjustment or a comparison."""
    add_dags(parser)
    add_target(parser)
    parser.add_argument(
        "--probabilities",
        action="store_true",
        help="shade undirected edges by how often they point one way",
    )
    parser.add_argument(
        "--nodes", action="append", metavar="A,B", help="show only these (repeatable)"
    )
    parser.add_argument(
        "--radius",
        type=whole,
        metavar="K",
        help="and all up to K edges from them or, without --nodes, from what is marked",
    )
    parser.add_argument(
        "--support",
        type=float,
        metavar="SHARE",
        help="of a pool, draw the edges that more than this share of the runs have (default 0.5)",
    )
    parser.add_argument("--no-caption", action="store_true", help="leave out the text and the key")
    add_end(parser, TREATMENT, "mark what to adjust for, with this cause")
    add_end(parser, OUTCOME, "and this outcome")
    add_unobserved(parser)
    parser.add_argument("--truth", metavar="FILE", help="mark how the edges differ from this graph")
    add_truth(parser)
    add_output(parser)


def run_draw(arguments: Namespace) -> None:
    """Without a file, the SVG goes to standard output."""
    path = target_of(arguments)
    keep_conflicts(arguments)
    subject, labels = _subject(arguments)
    picture = equidag.draw(
        subject,
        None if is_stdout(path) else path,
        probabilities=arguments.probabilities,
        nodes=arguments.nodes and OptionLabels(labels, "--nodes").nodes(arguments.nodes),
        radius=arguments.radius,
        support=arguments.support,
        caption=not arguments.no_caption,
    )
    if is_stdout(path):
        emit(path, picture)
    if isinstance(subject, Graph) and equidag.diagnose(subject).problems:
        note("no DAG agrees with this graph; the picture shows why in red; --repair mends it")


def _subject(arguments: Namespace) -> tuple[Any, Any]:
    """What to draw, and its nodes."""
    asks_effect = arguments.treatment or arguments.outcome or arguments.unobserved
    is_weighed = has_beliefs(arguments) or is_pooled(arguments)
    if arguments.truth is not None:
        if asks_effect or is_weighed or arguments.probabilities:
            raise InputError("--truth goes with none of -x, -y, --probabilities, --beliefs, --pool")
        check_stdin_once(arguments.file, arguments.truth)
        graph, truth = load_graph(arguments.file, arguments), load_second_graph(arguments, "truth")
        target = equidag.cpdag(truth) if arguments.truth_cpdag else truth
        return equidag.compare_edges(graph, target), graph.nodes
    if any(value for option, value in vars(arguments).items() if option.startswith("truth_")):
        raise InputError("the options for the truth apply only together with --truth")
    if asks_effect or is_weighed or (arguments.probabilities and may_have_causes(arguments)):
        if not (asks_effect or arguments.probabilities or is_pooled(arguments)):
            raise InputError("beliefs change the picture only together with --probabilities")
        dags = load_dags(arguments)
        if not asks_effect:
            return dags, dags.nodes
        treatment, outcome = (one_end(role, dags.nodes, arguments) for role in (TREATMENT, OUTCOME))
        hidden = unobserved(dags.nodes, arguments)
        return equidag.adjustment(dags, treatment, outcome, hidden), dags.nodes
    if arguments.repair and arguments.budget is None:  # a Repair has no budget to carry
        fix = load_repair(arguments.file, arguments)
        note_repair(fix, arguments.file, arguments)
        return fix, fix.graph.nodes
    found = (load_class if arguments.probabilities else load_graph)(arguments.file, arguments)
    return found, found.nodes
