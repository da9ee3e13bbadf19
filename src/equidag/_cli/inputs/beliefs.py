"""The options that weigh the members by beliefs about directions."""

from __future__ import annotations

from argparse import SUPPRESS, ArgumentParser, Namespace
from typing import TYPE_CHECKING, Any

from equidag._base.errors import InputError
from equidag._cli.inputs.reading import LAYOUT, source
from equidag._cli.inputs.second_graph import advising_options_of
from equidag._cli.options import whole
from equidag._equivalence import EquivalenceClass
from equidag._graph import unwrap

if TYPE_CHECKING:
    from equidag._weighted import Weighted

_LAYOUT = ("ends", "where", "key", "decimal")


def add_beliefs(parser: ArgumentParser, required: bool = False, limit: str = "") -> None:
    """`limit` is what else --limit bounds, in a command that has such a thing."""
    group = parser.add_argument_group("weighing the DAGs")
    group.add_argument(
        "--beliefs",
        required=required,
        metavar="TABLE",
        help="rows of from, to, and the probability that the edge points that way",
    )
    group.add_argument(
        "--frequencies",
        action="store_true",
        help="TABLE, in rows or as a matrix, says how often each arc was found",
    )
    group.add_argument(
        "--beliefs-convention",
        choices=["row-to-column", "column-to-row"],
        help="which way the arcs of such a matrix run",
    )
    group.add_argument(
        "--beliefs-encoding", metavar="ENCODING", help="if it differs from --encoding"
    )
    for option in _LAYOUT:  # only refusals name them
        group.add_argument(f"--beliefs-{option}", **LAYOUT[option]).help = SUPPRESS
    bounded = f"{limit}, and on " * bool(limit) + "the work of weighing with beliefs"
    parser.add_argument("--limit", type=whole, metavar="N", help=f"raise the limit on {bounded}")
    parser.set_defaults(has_own_limit=bool(limit))


def has_beliefs(arguments: Namespace) -> bool:
    """Whether any of the options is given."""
    limit = None if arguments.has_own_limit else arguments.limit
    options = arguments.beliefs, arguments.beliefs_encoding, arguments.beliefs_convention, limit
    stated = (*options, *_layout(arguments).values())
    return arguments.frequencies or any(option is not None for option in stated)


def _layout(arguments: Namespace) -> dict[str, Any]:
    return {option: getattr(arguments, f"beliefs_{option}") for option in _LAYOUT}


def weighted_of(mec: EquivalenceClass, arguments: Namespace) -> Weighted:
    """The class under the table that --beliefs names."""
    from equidag._io.knowledge.beliefs import read_beliefs  # kept out of start-up
    from equidag._weights.step_tables import DEFAULT_LIMIT

    limit = arguments.limit
    if limit is not None and arguments.has_own_limit:  # raising the other must not lower this one
        limit = max(limit, DEFAULT_LIMIT)
    encoding = arguments.beliefs_encoding or arguments.encoding
    how = arguments.frequencies, arguments.beliefs_convention
    if how == (True, None) and arguments.convention == "column-to-row":
        raise InputError(
            "--convention is about the graph alone; for the frequencies add "
            "--beliefs-convention row-to-column or --beliefs-convention column-to-row"
        )
    with advising_options_of("beliefs"):
        table, graph = source(arguments.beliefs), unwrap(mec.graph)
        arcs = read_beliefs(table, graph, encoding, *how, **_layout(arguments))
    return mec.weighted(arcs=arcs, limit=limit)


def weighted_if_asked(mec: EquivalenceClass, arguments: Namespace) -> EquivalenceClass | Weighted:
    """Without --beliefs, the class itself."""
    if arguments.beliefs is not None:
        return weighted_of(mec, arguments)
    if has_beliefs(arguments):
        raise InputError(
            "--frequencies, --limit and --beliefs-encoding apply only together with --beliefs"
        )
    return mec
