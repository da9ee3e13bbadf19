"""The commands that answer a question over the whole class: `edges`, `effects` and `intervene`."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

import equidag
from equidag._cli.loading import given, load_class, source
from equidag._cli.names import Names
from equidag._cli.output import digits, emit, name, short, table, to_json
from equidag._errors import InputError
from equidag._formats.tables import read_data_table


def edges(arguments: Namespace) -> None:
    mec = load_class(arguments.file, arguments)
    shares = mec.edge_probabilities(exact=arguments.exact)

    def spell(share: Any) -> str | float:
        if arguments.exact:
            return f"{digits(share.numerator)}/{digits(share.denominator)}"
        return float(share) if arguments.json else f"{share:.6f}"

    rows = [(a, b, spell(shares[a, b]), spell(shares[b, a])) for a, b in mec.graph.undirected]
    if arguments.json:
        text = to_json({"edges": _records(("a", "b", "a_to_b", "b_to_a"), rows)}) + "\n"
    else:
        cells = ((name(a), name(b), str(forth), str(back)) for a, b, forth, back in rows)
        text = table(("a", "b", "a -> b", "b -> a"), cells, "<<>>")
    emit(arguments.output, text)


def effects(arguments: Namespace) -> None:
    if arguments.file == arguments.data == "-":
        raise InputError("standard input can be read only once")
    mec = load_class(arguments.file, arguments)
    treatment = Names(mec.graph, "--treatment").node(arguments.treatment)
    outcome = Names(mec.graph, "--outcome").node(arguments.outcome)
    encoding = arguments.data_encoding or arguments.encoding
    columns, data = read_data_table(source(arguments.data), encoding)
    if arguments.covariance and len(columns) == len(data) + 1:
        columns, data = columns[1:], data[:, 1:]  # the rows' names
    result = equidag.effects(
        mec,
        data,
        treatment,
        outcome,
        covariance=arguments.covariance,
        columns=columns,
        **given(limit=arguments.limit),
    )
    rows = [
        (effect, weight, share, sorted(adjustment, key=mec.graph._position))
        for (adjustment, effect, weight), share in zip(result, result.shares, strict=True)
    ]
    if arguments.json:
        report = {
            "treatment": treatment,
            "outcome": outcome,
            "bounds": result.bounds,
            "mean": result.mean,
            "effects": _records(("effect", "weight", "share", "adjustment_set"), rows),
        }
        text = to_json(report) + "\n"
    else:
        cells = (
            (f"{effect:.4g}", short(weight), f"{share:.4f}", f"{{{', '.join(map(name, nodes))}}}")
            for effect, weight, share, nodes in rows
        )
        text = table(("effect", "DAGs", "share", "adjusted for"), cells, ">>><")
        text += "\nbounds  {:.4g} to {:.4g}\nmean    {:.4g}\n".format(*result.bounds, result.mean)
    emit(arguments.output, text)


def intervene(arguments: Namespace) -> None:
    mec = load_class(arguments.file, arguments)
    ranking = equidag.rank_interventions(mec, arguments.criterion, **given(limit=arguments.limit))
    best = ranking[: arguments.top]
    if arguments.json:
        text = to_json({"interventions": [option._asdict() for option in best]}) + "\n"
    else:
        cells = (
            (
                name(option.node),
                short(option.worst),
                f"{option.entropy:.3f}",
                short(option.outcomes),
            )
            for option in best
        )
        text = table(("node", "DAGs left at worst", "entropy in bits", "outcomes"), cells, "<>>>")
    emit(arguments.output, text)


def _records(keys: tuple[str, ...], rows: list[Any]) -> list[dict[str, object]]:
    return [dict(zip(keys, row, strict=True)) for row in rows]
