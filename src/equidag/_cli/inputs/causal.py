"""What the commands about causes share: the treatment, the outcome and unobserved nodes."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Hashable, Sequence

from equidag._base.errors import InputError
from equidag._base.wording import quoted
from equidag._cli.inputs.graphs import marked
from equidag._cli.messages import note
from equidag._cli.options import OptionLabels
from equidag._io.shared.builder import OUTCOME, SELECTED, TREATMENT, UNOBSERVED, warn_of_selected

_FLAGS = {TREATMENT: "-x", OUTCOME: "-y"}
_IN_DAGITTY = {TREATMENT: "exposure", OUTCOME: "outcome"}


def add_end(parser: ArgumentParser, role: str, summary: str, *aliases: str) -> None:
    parser.add_argument(
        f"--{role}",
        *aliases,
        _FLAGS[role],
        action="append",
        default=[],
        metavar="NODE",
        help=f"{summary} (default: dagitty's {_IN_DAGITTY[role]})",
    )


def add_unobserved(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--unobserved",
        action="append",
        default=[],
        metavar="A,B",
        help="nodes that were not measured, beside those that the file marks as latent",
    )


def ends(role: str, labels: Sequence[Hashable], arguments: Namespace) -> list[Hashable]:
    """The treatments or the outcomes: from the options, or else from the file."""
    nodes = [*map(OptionLabels(labels, f"--{role}").node, getattr(arguments, role))]
    if nodes or (nodes := marked(role, arguments)):
        return nodes
    raise InputError(f"name the {role} with --{role} or {_FLAGS[role]}")


def one_end(role: str, labels: Sequence[Hashable], arguments: Namespace) -> Hashable:
    nodes = ends(role, labels, arguments)
    if len(nodes) > 1:
        origin = "is given" if getattr(arguments, role) else "is not given, and the file marks"
        raise InputError(
            f"{arguments.command} takes one {role}, but {_FLAGS[role]} {origin} {quoted(nodes)}"
            + "; `equidag effects` gives joint effects" * (role == TREATMENT)
        )
    return nodes[0]


def unobserved(labels: Sequence[Hashable], arguments: Namespace) -> list[Hashable]:
    """It also says what the file marks, since that bears on the answer."""
    warn_of_selected(marked(SELECTED, arguments))
    if latent := marked(UNOBSERVED, arguments):
        note(f"the file marks {quoted(latent)} as unobserved")
    return [*latent, *OptionLabels(labels, "--unobserved").nodes(arguments.unobserved)]
