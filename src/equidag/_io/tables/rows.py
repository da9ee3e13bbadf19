"""The rows of an arc table that `where` and `threshold` choose. A condition is never run."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Collection, Sequence
from decimal import Decimal, InvalidOperation
from math import isclose
from typing import Any, NamedTuple

from equidag._base.advice import Advice, Message
from equidag._base.errors import InputError, warn
from equidag._base.wording import brief, counted, quoted
from equidag._io.shared.common import error_at
from equidag._io.shared.names import tidy
from equidag._io.shared.options import Options
from equidag._io.shared.vocabulary import flag_in
from equidag._io.tables.conventions import warn_of_diagonal
from equidag._io.tables.headers import column_named, numbered, titled
from equidag._io.tables.lags import is_lag
from equidag._io.tables.listing import Column, Listing

_SIGN = re.compile("<=|>=|!=|==|=|<|>")
_ORDERS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}[,.][0-9]{3}")


class Condition(NamedTuple):
    column: str
    sign: str
    value: str


def conditions_in(text: str) -> list[Condition]:
    """Each way to read the text, since titles and values may have such signs in them too."""
    found = [
        Condition(_bare(text[: sign.start()]), sign[0], _bare(text[sign.end() :]))
        for sign in _SIGN.finditer(text[:1000])
    ]
    if not found:
        problem = f" must be a column, one of = != < <= > >=, and a value, not {brief(text)}"
        raise InputError(Message(Advice("where"), problem))
    return found


def _bare(text: str) -> str:
    text = tidy(text)
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] in "'\"" else text


def chosen(listing: Listing, options: Options) -> Listing:
    """Without the rows that are not chosen. Their nodes stay."""
    if not options.where and options.threshold is None:
        return listing
    edges = listing.edges_only()
    passing, said = passing_cells(listing, options.where)
    if options.threshold is not None and (
        column := _weights(edges, {*passing, *edges.said}, options)
    ):
        numbers = _numbers(edges, column)
        large = {cell for cell in numbers if abs(numbers[cell]) > Decimal(str(options.threshold))}
        passing[column.place] = large & passing.get(column.place, large)
        said.add(column.place)
    _warn_of_totals(listing, passing)
    kept = [
        index
        for index, row in enumerate(edges.body.rows)
        if all(str(row[place]) in cells for place, cells in passing.items())
    ]
    if options.threshold is not None:
        pairs = edges.pairs()
        loops = {index for index in kept if pairs[index][0] == pairs[index][1]}
        if loops and not any(map(is_lag, edges.other_columns())):
            warn_of_diagonal(len(loops), options)
            kept = [index for index in kept if index not in loops]
    if options.where:
        options.tell(where=list(options.where))
    if len(kept) < len(edges.body.rows):
        options.pass_over(f"{len(edges.body.rows) - len(kept):,} of {len(edges.body.rows):,} rows")
        if not kept:
            warn("no row of the table is chosen, so the graph has no edge")
    # A condition on the ends themselves is the way to leave a node out.
    nodes = listing.nodes()
    if on_ends := passing.keys() & {*listing.ends}:
        allowed = {
            row[end]
            for row in listing.body.rows
            for end in listing.ends
            if end not in on_ends or row[listing.ends[1]] == "" or str(row[end]) in passing[end]
        }
        nodes = {node: line for node, line in nodes.items() if node in allowed}
    return edges.only(kept)._replace(said=listing.said | said).with_nodes(nodes)


def passing_cells(listing: Listing, where: Sequence[str]) -> tuple[dict[int, set[str]], set[int]]:
    """(the cells that pass in each column with a condition, the columns that are settled by it)"""
    edges, said = listing.edges_only(), set()
    passing: dict[int, set[str]] = {}
    for text in where:
        readings, header, width = conditions_in(text), listing.header, listing.width
        fitting = (
            c for c in readings if titled(header, c.column) or numbered(c.column, width) is not None
        )
        condition = next(fitting, readings[0])
        column = edges.column(place := column_named(condition.column, header, width))
        cells = _meeting(edges, column._replace(cells=list(map(str, column.cells))), condition)
        passing[place] = cells & passing.get(place, cells)
        # Ruling out one value says nothing of the others.
        if condition.sign != "!=" or not condition.value or _number(condition.value) == 0:
            said.add(place)
    return passing, said


def _meeting(edges: Listing, column: Column, condition: Condition) -> set[str]:
    _, sign, value = condition
    if sign in _ORDERS:
        bound = _number(value)
        if bound is None:
            raise InputError(f"{brief(value)} is no number, so {sign} cannot compare with it")
        numbers = _numbers(edges, column)
        return {cell for cell in numbers if _ORDERS[sign](numbers[cell], bound)}
    cells, filled = column.distinct(), column.filled()
    meaning = flag_in if None not in map(flag_in, filled) else _number
    wanted = meaning(value)
    equal = {c for c in cells if c == value or (wanted is not None and meaning(c) == wanted)}
    if cells and not equal and (sign != "!=" or _SIGN.search(value)):
        several = "; give each condition by itself" if _SIGN.search(value) else ""
        raise InputError(
            f"no row has {brief(value)} in {column.name}, which holds {quoted(cells)}{several}"
        )
    if sign != "!=":
        odd = {cell for cell in cells if meaning(cell) is None}
        # Beside one value alone, an empty cell means "no".
        if wanted is not None and len(cells) - len(odd) > 1:
            _warn_of_gaps(edges, column, odd)
    return set(cells) - equal if sign == "!=" else equal


def _number(cell: str) -> Decimal | None:
    """Exact, so that long identifiers stay apart."""
    text = cell.replace(",", ".").replace("\N{MINUS SIGN}", "-")
    try:
        number = Decimal(text.removesuffix("%"))
    except InvalidOperation:
        return {"true": Decimal(1), "false": Decimal(0)}.get(cell.lower())
    if "_" in cell or number.is_nan() or abs(number.adjusted()) > 9999:
        return None
    return number / 100 if cell.endswith("%") else number


def _numbers(edges: Listing, column: Column) -> dict[str, Decimal]:
    """Those of the cells that hold a value. A row without one meets no condition on its size."""
    numbers = {}
    for cell in column.filled():
        if (number := _number(cell)) is None:
            line = edges.line_of(column, cell)
            raise error_at(line, f"{brief(cell)} in {column.name} is no number")
        numbers[cell] = number
    # Where semicolons part the cells, points may group digits, as commas do elsewhere.
    grouping = "." if edges.body.delimiter == ";" else ","
    marked = [cell for cell in numbers if grouping in cell]
    if marked and all(map(_THOUSANDS.fullmatch, marked)):
        warn(
            f"line {edges.line_of(column, marked[0])}: {brief(marked[0])} in {column.name} was "
            f"read as {numbers[marked[0]].normalize():f}; if it marks thousands, delete the mark"
        )
    _warn_of_gaps(edges, column, set(column.cells) - numbers.keys())
    return numbers


def _warn_of_gaps(edges: Listing, column: Column, gaps: set[str]) -> None:
    """A node with itself has no p-value, and is no edge anyway."""
    rows = zip(edges.pairs(), column.cells, edges.body.lines, strict=True)
    if lines := [line for (tail, head), cell, line in rows if cell in gaps and tail != head]:
        warn(
            f"left out {counted(len(lines), 'row')} without a number in {column.name}, "
            f"first in line {lines[0]}"
        )


def _warn_of_totals(listing: Listing, places: Collection[int]) -> None:
    """A last row without a head, whose number is the sum of those above it."""
    *above, last = listing.body.rows or [()]
    for place in places if above and last[listing.ends[1]] == "" else ():
        numbers = [_number(str(row[place])) or 0 for row in (*above, last)]
        if len(above) > 1 and numbers[-1] and isclose(numbers[-1], sum(map(float, numbers[:-1]))):
            warn(f"line {listing.body.lines[-1]} was read as a node; delete it if it is a total")
            return


def _weights(edges: Listing, settled: Collection[int], options: Options) -> Column | None:
    """The one column of numbers, if a threshold is stated for a table of arcs."""
    found = [
        column
        for column in edges.other_columns()
        if column.filled() and None not in map(_number, column.filled()) and not is_lag(column)
    ]
    found = [column for column in found if column.place not in settled] or found
    if len(found) > 1:
        conditions = (edges.where(column, f">{options.threshold}").values for column in found[:4])
        raise InputError(
            Message(
                "several columns hold numbers; in place of ",
                Advice("threshold"),
                " name one, as in ",
                Advice("where", sum(conditions, ())),
            )
        )
    if found or not edges.body.rows:
        options.tell(threshold=options.threshold)
    return found[0] if found else None
