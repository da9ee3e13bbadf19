"""`equidag effects`."""

from __future__ import annotations

import math
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Hashable, Iterable
from typing import Any

from equidag._adjustment.cases import METHODS
from equidag._api.effects import Effects, effects, lines_of, remarks_of, spread_heading
from equidag._api.joint_effects import JointEffects, joint_effects, joint_remarks
from equidag._base.errors import InputError
from equidag._base.report import columns_of, figure, joined
from equidag._cli.csv_output import delimiter_of, emit_csv
from equidag._cli.inputs.causal import add_end, ends, one_end, set_cell
from equidag._cli.inputs.dags import add_dags, load_dags
from equidag._cli.inputs.data import add_data, listed, load_data
from equidag._cli.options import add_report, given
from equidag._cli.output import columns, emit, name, records, sentences, to_json, weighed
from equidag._equivalence import EquivalenceClass
from equidag._io.shared.builder import OUTCOME, TREATMENT

_Ordered = Callable[[Iterable[Hashable] | None], list[Hashable] | None]


def add_options(parser: ArgumentParser) -> None:
    add_dags(parser, limit="rows")
    add_data(parser)
    add_end(parser, TREATMENT, "the cause; repeat it for joint effects")
    add_end(parser, OUTCOME, "what it acts on")
    parser.add_argument(
        "--method",
        choices=METHODS,
        default="local",
        help="adjust for the treatment's parents (default), or the optimal set (recommended)",
    )
    parser.add_argument(
        "--contrast", type=listed, metavar="CONTROL,TREATED", help="two values of the treatment"
    )
    parser.add_argument("--event", metavar="VALUE", help="the outcome's value that is meant")
    add_report(parser)


def run(arguments: Namespace) -> None:
    dags = load_dags(arguments)
    data, keywords, places = load_data(dags.nodes, arguments)
    treatments, outcome = (
        ends(TREATMENT, [*places], arguments),
        one_end(OUTCOME, [*places], arguments),
    )
    keywords |= given(limit=arguments.limit)
    own = {"method": arguments.method, "contrast": arguments.contrast, "event": arguments.event}

    def ordered(nodes: Iterable[Hashable] | None) -> list[Hashable] | None:
        return None if nodes is None else sorted(nodes, key=places.__getitem__)

    if len(treatments) == 1:
        result = effects(dags, data, treatments[0], outcome, **own, **keywords)
        if delimiter_of(arguments):
            remarks = [*_summary(result).splitlines(), *remarks_of(result)]
            emit_csv(arguments, columns_of(result), remarks)
        else:
            emit(arguments.output, (_as_json if arguments.json else _as_table)(result, ordered))
    elif [*own.values()] == ["local", None, None] and isinstance(dags, EquivalenceClass):
        joint = joint_effects(dags, data, treatments, outcome, **keywords)
        if delimiter_of(arguments):
            emit_csv(arguments, columns_of(joint), joint_remarks(joint))
        else:
            emit(
                arguments.output, (_joint_json if arguments.json else _joint_table)(joint, ordered)
            )
    else:
        raise InputError(
            "a repeated -x asks for joint effects, which are linear and local, and for one class: "
            "they go with none of --method optimal, --contrast, --event, --beliefs and --pool"
        )


def _as_json(result: Effects, ordered: _Ordered) -> str:
    fields: dict[str, Any] = {
        "effect": result.effects,
        "weight": result.weights,
        "share": result.shares,
        "adjustment_set": [*map(ordered, result.adjustment_sets)],
        "standard_error": result.standard_errors or [None] * len(result),
    }
    if result.left_out:
        fields["left_out"] = result.left_out
    report = {
        "treatment": result.treatment,
        "outcome": result.outcome,
        "bounds": result.bounds,
        "mean": result.mean,
        "effects": records([*fields], zip(*fields.values(), strict=True)),
        "method": result.method,
        "samples": result.samples,
        "interval": result.overall_interval() if result.standard_errors else None,
        "contrast": result.contrast,
        "event": result.event,
        "dropped": result.dropped,
    }
    return to_json(report) + "\n"


def _as_table(result: Effects, ordered: _Ordered) -> str:
    lines = lines_of(result)
    cells = {"effect": [_number(line.effect) for line in lines]}
    if result.standard_errors:
        cells[spread_heading(result)] = [figure(line.spread or 0) for line in lines]
    cells |= weighed([line.weight for line in lines])
    cells["adjusted for"] = [
        set_cell(ordered(line.nodes), result.unobserved if math.isnan(line.effect) else set())
        for line in lines
    ]
    question = f"The effect is that of {name(result.treatment)} on {name(result.outcome)}."
    return f"{columns(cells)}\n{_summary(result)}{sentences([question, *remarks_of(result)])}"


def _summary(result: Effects) -> str:
    low, high, mean = map(_number, (*result.bounds, result.mean))
    summary = f"bounds  {low} to {high}\nmean    {mean}\n"
    if result.standard_errors:
        summary += "95% interval over all rows: {:.4g} to {:.4g}\n".format(
            *result.overall_interval()
        )
    return summary


def _joint_json(result: JointEffects, ordered: _Ordered) -> str:
    sets = [[*map(ordered, row)] for row in result.parent_sets]
    errors = result.standard_errors or [None] * len(result)
    rows = zip(result.effects, result.weights, result.shares, sets, errors, strict=True)
    report = {
        "treatments": result.treatments,
        "outcome": result.outcome,
        "bounds": result.bounds,
        "mean": result.mean,
        "effects": records(("effects", "weight", "share", "parent_sets", "standard_errors"), rows),
        "method": "joint",
        "samples": result.samples,
        "dropped": result.dropped,
    }
    return to_json(report) + "\n"


def _joint_table(result: JointEffects, ordered: _Ordered) -> str:
    names, cells = [*map(name, result.treatments)], {}
    for at, treatment in enumerate(names):
        cells[f"effect of {treatment}"] = [_number(row[at]) for row in result.effects]
        if result.standard_errors:
            cells[f"error of {treatment}"] = [figure(row[at]) for row in result.standard_errors]
    cells |= weighed(result.weights)
    for at, treatment in enumerate(names):
        cells[f"parents of {treatment}"] = [
            set_cell(ordered(row[at])) for row in result.parent_sets
        ]
    question = f"These are the joint effects of {joined(names)} on {name(result.outcome)}."
    return f"{columns(cells, len(names))}\n{sentences([question, *joint_remarks(result)])}"


def _number(value: float) -> str:
    return "-" if math.isnan(value) else f"{value:.4g}"
