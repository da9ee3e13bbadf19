"""The commands that ask the DAGs alone about causes."""

from __future__ import annotations

import warnings
from argparse import ArgumentParser, Namespace
from typing import Any

import equidag
from equidag._base.errors import InputError, SingleDagWarning
from equidag._cli.inputs.causal import add_end, add_unobserved, one_end, unobserved
from equidag._cli.inputs.classes import add_dags, is_pooled, load_dags
from equidag._cli.options import OptionLabels, given, whole
from equidag._cli.output import (
    add_report,
    show,
)
from equidag._io.shared.builder import OUTCOME, TREATMENT

_MINIMAL_SETS_SHOWN = 100


def edges_options(parser: ArgumentParser) -> None:
    add_dags(parser)
    parser.add_argument("--exact", action="store_true", help="give fractions")
    add_report(parser)
    parser.epilog = "In JSON, each of the edges has a, b, a_to_b and b_to_a."


def run_edges(arguments: Namespace) -> None:
    if arguments.exact and arguments.beliefs is not None:
        raise InputError("--exact does not go with --beliefs: weights are floating-point numbers")
    dags: Any = load_dags(arguments)
    if arguments.exact and not (isinstance(dags, equidag.EquivalenceClass) or is_pooled(arguments)):
        raise InputError("--exact does not go with these causes, which leave weights and no class")
    shares = dags.edge_probabilities(exact=True) if arguments.exact else dags.edge_probabilities()
    show(shares, arguments, dags.nodes)


def descendants_options(parser: ArgumentParser) -> None:
    _add_relatives(parser, TREATMENT, "the cause")


def run_descendants(arguments: Namespace) -> None:
    _show_relatives(arguments, TREATMENT)


def ancestors_options(parser: ArgumentParser) -> None:
    _add_relatives(parser, OUTCOME, "what is caused")


def run_ancestors(arguments: Namespace) -> None:
    _show_relatives(arguments, OUTCOME)


def adjust_options(parser: ArgumentParser) -> None:
    """--check and --minimal each add a table below the cases."""
    add_dags(parser, limit="cases")
    add_end(parser, TREATMENT, "the cause")
    add_end(parser, OUTCOME, "what it acts on")
    add_unobserved(parser)
    parser.add_argument(
        "--check",
        action="append",
        default=[],
        metavar="A,B",
        help='say in how many DAGs this set is valid; --check="" is the empty set (repeatable)',
    )
    parser.add_argument(
        "--minimal", action="store_true", help="list the minimal sets that are valid in every DAG"
    )
    parser.add_argument(
        "--top", type=whole, metavar="N", help=f"list at most N (default {_MINIMAL_SETS_SHOWN})"
    )
    add_report(parser)
    parser.epilog = (
        "The JSON has treatment, outcome, identified, optimal_set, open_edges, unobserved, "
        "share_adjustable, cases and checked. Each entry of the last two has weight, share and "
        "adjustment_set, which is null for no effect. minimal has the sets, whether they are "
        "complete, and a remark."
    )


def run_adjust(arguments: Namespace) -> None:
    """--limit bounds both the cases and the search for minimal sets."""
    from equidag._api.adjustment import AdjustmentTables  # other commands here start without it

    if arguments.top is not None and not arguments.minimal:
        raise InputError("--top applies only together with --minimal")
    dags = load_dags(arguments)
    treatment, outcome = (one_end(role, dags.nodes, arguments) for role in (TREATMENT, OUTCOME))
    names, hidden = OptionLabels(dags.nodes, "--check"), unobserved(dags.nodes, arguments)
    own_sets = [
        nodes for text in arguments.check for nodes in (names.groups([text]) if text else [[]])
    ]
    limit = given(limit=arguments.limit)
    result = equidag.adjustment(dags, treatment, outcome, hidden, **limit)
    minimal = result.minimal_sets(**limit) if arguments.minimal else None
    top = _MINIMAL_SETS_SHOWN if arguments.top is None else arguments.top
    has_more = own_sets or arguments.minimal
    show(
        AdjustmentTables(result, own_sets, minimal, top) if has_more else result,
        arguments,
        dags.nodes,
    )


def independences_options(parser: ArgumentParser) -> None:
    add_dags(parser)
    add_unobserved(parser)
    parser.add_argument("--between", metavar="A,B", help="only say whether these two are separated")
    parser.add_argument(
        "--given", action="append", default=[], metavar="C,D", help="by this set (default: empty)"
    )
    add_report(parser)


def run_independences(arguments: Namespace) -> None:
    """All of them or, with --between, the answer for one set."""
    from equidag._api.separation import SeparationAnswer, independences, separated

    if arguments.given and arguments.between is None:
        raise InputError("--given applies only together with --between")
    # A DAG has the independences of its class.
    with warnings.catch_warnings(action="ignore", category=SingleDagWarning):
        dags = load_dags(arguments)
    hidden = unobserved(dags.nodes, arguments)
    if arguments.between is None:
        show(independences(dags, hidden), arguments, dags.nodes)
        return
    ends = OptionLabels(dags.nodes, "--between").nodes([arguments.between])
    if len(ends) != 2:
        raise InputError(f"--between takes two nodes, like a,b, not {arguments.between!r}")
    others = frozenset(OptionLabels(dags.nodes, "--given").nodes(arguments.given))
    answer = separated(dags, ends[0], ends[1], others)
    show(SeparationAnswer((ends[0], ends[1], others), answer), arguments, dags.nodes)


def _add_relatives(parser: ArgumentParser, role: str, summary: str) -> None:
    add_dags(parser, limit="parent sets under knowledge")
    add_end(parser, role, summary, "--node")
    parser.add_argument("--exact", action="store_true", help="give fractions")
    add_report(parser)


def _show_relatives(arguments: Namespace, role: str) -> None:
    dags = load_dags(arguments)
    node = one_end(role, dags.nodes, arguments)
    ask = dags.descendant_probabilities if role == TREATMENT else dags.ancestor_probabilities
    show(ask(node, arguments.exact, **given(limit=arguments.limit)), arguments)
