"""The commands that ask the DAGs alone about causes."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import Any

import equidag
from equidag._base.errors import InputError
from equidag._cli.inputs.causal import add_end, add_unobserved, one_end, unobserved
from equidag._cli.inputs.classes import add_dags, load_dags
from equidag._cli.options import OptionLabels, given
from equidag._cli.output import (
    add_report,
    show,
)
from equidag._io.shared.builder import OUTCOME, TREATMENT


def edges_options(parser: ArgumentParser) -> None:
    add_dags(parser)
    parser.add_argument("--exact", action="store_true", help="give fractions")
    add_report(parser)


def run_edges(arguments: Namespace) -> None:
    if arguments.exact and arguments.beliefs is not None:
        raise InputError("--exact does not go with --beliefs: weights are floating-point numbers")
    dags: Any = load_dags(arguments)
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
    add_dags(parser, limit="cases")
    add_end(parser, TREATMENT, "the cause")
    add_end(parser, OUTCOME, "what it acts on")
    add_unobserved(parser)
    parser.add_argument(
        "--check",
        action="append",
        default=[],
        metavar="A,B",
        help="say in how many DAGs this set is valid; '' is the empty set (repeatable)",
    )
    add_report(parser)


def run_adjust(arguments: Namespace) -> None:
    from equidag._api.adjustment import CheckedSets  # the other commands here start without it

    dags = load_dags(arguments)
    treatment, outcome = (one_end(role, dags.nodes, arguments) for role in (TREATMENT, OUTCOME))
    names, hidden = OptionLabels(dags.nodes, "--check"), unobserved(dags.nodes, arguments)
    own_sets = [
        nodes for text in arguments.check for nodes in (names.groups([text]) if text else [[]])
    ]
    result = equidag.adjustment(dags, treatment, outcome, hidden, **given(limit=arguments.limit))
    show(CheckedSets(result, own_sets) if own_sets else result, arguments, dags.nodes)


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
