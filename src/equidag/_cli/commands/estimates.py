"""The commands that take data."""

from __future__ import annotations

import warnings
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

import equidag
from equidag._adjustment.cases import METHODS
from equidag._base.errors import EquidagError, InputError, SingleDagWarning
from equidag._cli.inputs.causal import add_end, ends, one_end
from equidag._cli.inputs.classes import (
    add_dags,
    add_graph_input,
    add_pool,
    is_pooled,
    load_class,
    load_dags,
    load_pool,
)
from equidag._cli.inputs.data import add_data, add_subgroup, load_data
from equidag._cli.inputs.graphs import check_stdin_once
from equidag._cli.messages import note
from equidag._cli.options import OptionLabels, given, listed, whole
from equidag._cli.output import (
    add_report,
    show,
)
from equidag._io.shared.builder import OUTCOME, TREATMENT
from equidag._statistics.samples import MISSING

if TYPE_CHECKING:
    from equidag import EquivalenceClass, Pool, Weighted


def _add_errors(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--errors",
        choices=["robust", "classical"],
        help="standard errors that allow unequal variances (default), or assume equal ones",
    )


def _dags_beside_subgroup(arguments: Namespace) -> EquivalenceClass | Weighted | Pool:
    """--where chooses rows of the graph's file or, if that has no such rows, of the data."""
    try:
        return load_dags(arguments)
    except InputError as error:
        conditions, arguments.layout_where = arguments.layout_where, None
        if not conditions or arguments.file == "-":
            raise
        try:
            dags = load_dags(arguments)
        except EquidagError:
            raise error from None
    arguments.data_where = [*(arguments.data_where or ()), *conditions]
    note(f"{arguments.file} has no such rows, so --where is taken as --data-where")
    return dags


def effects_options(parser: ArgumentParser) -> None:
    """Those of `effects`, and of `joint_effects`."""
    add_dags(parser, limit="rows")
    add_data(parser)
    add_subgroup(parser)
    add_end(parser, TREATMENT, "the cause; repeat it for joint effects")
    add_end(parser, OUTCOME, "what it acts on")
    parser.add_argument(
        "--method",
        choices=METHODS,
        default="local",
        help="adjust for the treatment's parents (default), or the optimal set (recommended)",
    )
    _add_errors(parser)
    parser.add_argument(
        "--contrast", type=listed, metavar="CONTROL,TREATED", help="two values of the treatment"
    )
    parser.add_argument("--event", metavar="VALUE", help="the outcome's value that is meant")
    add_report(parser)
    parser.epilog = (
        "The JSON has treatment, outcome, bounds, mean, interval, method, contrast, event, "
        "samples, dropped and effects, each with effect, weight, share, adjustment_set and "
        "standard_error. For joint effects it has treatments, and in each row lists of effects, "
        "parent_sets and standard_errors. A number that is unknown or infinite is null."
    )


def run_effects(arguments: Namespace) -> None:
    """Several treatments ask for joint effects."""
    dags = _dags_beside_subgroup(arguments)
    data, keywords, places = load_data(dags.nodes, arguments)
    treatments = ends(TREATMENT, [*places], arguments)
    outcome = one_end(OUTCOME, [*places], arguments)
    keywords |= given(limit=arguments.limit, errors=arguments.errors, event=arguments.event)
    own = {"method": arguments.method, "contrast": arguments.contrast}
    if len(treatments) == 1:
        show(
            equidag.effects(dags, data, treatments[0], outcome, **own, **keywords),
            arguments,
            places,
        )
    elif [*own.values()] == ["local", None]:
        show(equidag.joint_effects(dags, data, treatments, outcome, **keywords), arguments, places)
    else:
        raise InputError(
            "a repeated -x asks for joint effects, which are local: they go with neither "
            "--method optimal nor --contrast"
        )


def screen_options(parser: ArgumentParser) -> None:
    """Those of `all_effects`, and of `direct_effects`."""
    add_dags(parser, limit="the parent sets of the treatments")
    add_data(parser)
    add_subgroup(parser)
    parser.add_argument(
        "--direct", action="store_true", help="the coefficient of each arc, not the total effects"
    )
    _add_errors(parser)
    for role, flag in ("treatments", "-x"), ("outcomes", "-y"):
        parser.add_argument(
            f"--{role}", flag, action="append", metavar="A,B", help="only these (repeatable)"
        )
    parser.add_argument("--top", type=whole, metavar="K", help="show only the first K pairs")
    add_report(parser)
    parser.epilog = (
        "The surest pairs come first. In JSON, the effects have the columns of the table, and "
        "left_out has any pairs that are left out."
    )


def run_screen(arguments: Namespace) -> None:
    if arguments.errors and not arguments.direct:
        raise InputError("only --direct gives standard errors, so --errors needs it")
    dags = _dags_beside_subgroup(arguments)
    data, keywords, places = load_data(dags.nodes, arguments)
    for role in "treatments", "outcomes":
        if (texts := getattr(arguments, role)) is not None:
            keywords[role] = OptionLabels([*places], f"--{role}").nodes(texts)
    keywords |= given(limit=arguments.limit, errors=arguments.errors)
    screen = equidag.direct_effects if arguments.direct else equidag.all_effects
    show(screen(dags, data, **keywords), arguments, top=arguments.top)


def check_options(parser: ArgumentParser) -> None:
    add_graph_input(parser)
    add_pool(parser)
    add_data(parser, (*MISSING, "testwise"))
    parser.add_argument(
        "--level",
        type=float,
        default=0.05,
        help="the chance of rejecting a true graph (default 0.05)",
    )
    add_report(parser)


def run_check(arguments: Namespace) -> None:
    check_stdin_once(arguments.file, arguments.data)
    with warnings.catch_warnings(action="ignore", category=SingleDagWarning):
        # A DAG implies just what its class does, and beside experiments it is meant as it is.
        dags = (load_pool if is_pooled(arguments) else load_class)(arguments.file, arguments)
    data, keywords, places = load_data(dags.nodes, arguments)
    show(equidag.check_fit(dags, data, level=arguments.level, **keywords), arguments, places)
