"""The Python end of the R package: `to_python` is the one way in, and `to_r` the one way out.

Both speak in dicts with a `kind`, which `encode` and `decode` in R/values.R write and read. R does
not tell one node from a list of one, or 3 from 3.0, so a value is read as its parameter wants it.
"""

import inspect
import io
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, MappingView, Sequence, Set, Sized
from copy import copy
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from itertools import islice
from numbers import Integral, Rational, Real
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq, mpz

import equidag as ed
from equidag._base.report import Tabular, braced, by_column
from equidag._io.objects.frames import frame_of
from equidag._io.objects.plain import PlainTable
from equidag._io.shared.marks import end_columns

Value = dict[str, Any]
_MOST_IN_R = 2**31 - 1
#: From here on, a double may be the rounding of another whole number.
_FIRST_INEXACT = 2**53
_CLASSES = ed.EquivalenceClass, ed.Members


# From R to Python


class Call(NamedTuple):
    """What the other arguments of a call say about reading a graph."""

    convention: str | None = None
    bidirected: str = "error"


_UNSAID = Call()


def to_python(x: Value, role: str = "any", call: Call = _UNSAID) -> Any:
    """`role` is one of those that `_role_of` gives."""
    kind = x["kind"]
    if kind == "refusal":
        raise ed.InputError(x["value"])
    if kind == "null":
        return [] if role in ("nodes", "pairs", "groups") else None
    if kind == "python":  # what the user has from reticulate
        return x["value"]
    if kind == "function":
        return RFunction(x["value"], call)
    if kind in ("object", "arcs", "adjacency", "dagitty"):
        found = x["value"].value if kind == "object" else _graph(x, call)
        return _arcs_of(found) if role == "pairs" and isinstance(found, ed.Graph) else found
    if kind in ("frame", "matrix"):
        return _table_as(x, role, call)
    return _vector_as(x, role) if kind == "vector" else _list_as(x, role, call)


def _vector_as(x: Value, role: str) -> Any:
    """A single value, unless there are more or the parameter takes a collection."""
    items = _items(x)
    if role == "rows":
        if len(items) == 1 and not isinstance(items[0], str):
            # Python would take a number for a column, counted from 0.
            raise ed.InputError("give an entry for each row or, for targets, a column's name")
        return items[0] if len(items) == 1 else items
    if role == "cell":
        return items
    if None in items:
        raise ed.InputError("NA cannot stand in an argument other than data, targets and where")
    if role == "groups" and len(items) > 1:
        # c("a", c("b", "c")) has lost its nesting before it gets here.
        raise ed.InputError('groups of nodes need a list, such as list("a", c("b", "c"))')
    if role == "mapping" and x["names"]:
        return dict(zip(_labels(x["names"]), items, strict=True))
    if role in ("nodes", "mapping") or (role == "columns" and items != ["all"]):
        return _in_order(items, x["names"])
    if role in ("pairs", "groups"):
        return [tuple(_in_order(items, x["names"]))] if items else []
    if role == "graph" and len(items) > 1 and x["type"] == "character":
        return np.array(items, object)  # edges such as "a -> b"
    return items[0] if len(items) == 1 else tuple(_in_order(items, x["names"]))


def _list_as(x: Value, role: str, call: Call) -> Any:
    """A list, or a dict if it has names that mean something there."""
    names, values = x["names"], x["values"]
    if role == "data":
        raise ed.InputError("the data must be a data frame, a matrix or a path, and are a list")
    if role == "pairs" and names:
        raise ed.InputError("a list with names may hold pairs or columns: use data.frame or unname")
    inner = {"groups": "nodes", "graphs": "graph", "rows": "cell"}.get(role, "any")
    items = [
        to_python(one, "nodes" if role == "graph" and names else inner, call) for one in values
    ]
    if role == "graphs" and not names:
        return dict(enumerate(items, 1))  # so that a run is called by its place in R's list
    if not names or role in ("groups", "rows", "nodes", "columns"):
        return _in_order(items, names) if role == "nodes" else items
    if len(set(names)) < len(names) or not all(names):
        raise ed.InputError("a list with names needs a distinct one for each of its items")
    return dict(zip(_labels(names), items, strict=True))


def _in_order(items: list[Any], names: list[str]) -> list[Any]:
    """c(to = "b", from = "a") is the arc a -> b."""
    is_pair = len(names) == 2 and all(names)
    is_reversed = is_pair and (names == ["treated", "control"] or end_columns(names) == (1, 0))
    return items[::-1] if is_reversed else items


def _items(x: Value) -> list[Any]:
    """The cells of a vector, with None for NA, and integers for whole numbers."""

    def plain(cell: Any) -> Any:
        if not isinstance(cell, float):
            return cell
        is_whole = cell.is_integer() and abs(cell) < _FIRST_INEXACT
        return int(cell) if is_whole else None if cell != cell else cell

    return [*map(plain, _cells(x).tolist())]


def _cells(x: Value) -> Any:
    """A vector as an array, with NaN, NaT or None for NA."""
    if x["kind"] == "list":
        cells = (to_python(one, "cell") for one in x["values"])
        alone = (c[0] if isinstance(c, list) and len(c) == 1 else c for c in cells)
        return np.fromiter(alone, object, len(x["values"]))
    if x["type"] == "exact":  # through gmpy2, since Python reads only so many digits
        return np.array([text and _exact(mpq(text)) for text in x["values"]], object)
    values = np.array(x["values"], np.float64)
    is_missing = np.isnan(values)
    values[is_missing] = np.nan  # R's own is a NaN on which arithmetic raises a warning
    if "levels" in x:
        return np.array([None, *x["levels"]], object)[np.where(is_missing, 0, values).astype(int)]
    if x["type"] in ("date", "time", "span"):
        ticks = np.floor(values) if x["type"] == "date" else np.rint(values * 1e6)
        unit = {"date": "M8[D]", "time": "M8[us]", "span": "m8[us]"}[x["type"]]
        return np.where(np.isfinite(ticks), ticks, np.nan).astype(unit)
    if x["type"] == "logical":
        return np.where(is_missing, None, values != 0) if is_missing.any() else values != 0
    return values.astype(np.int64) if x["type"] == "integer" and not is_missing.any() else values


def _exact(number: Any) -> int | Fraction:
    above, below = int(number.numerator), int(number.denominator)
    return above if below == 1 else Fraction(above, below)


def _labels(names: list[str]) -> list[Any]:
    """R's names are always text. Those that only number the nodes, as pcalg's do, are numbers."""
    numberings = ({*map(str, range(first, first + len(names)))} for first in (0, 1))
    return [*map(int, names)] if set(names) in numberings else names


def _table(x: Value) -> PlainTable:
    """Unnamed columns are numbered from 1. A frame's column is converted when it is first used."""
    height, parts = x["height"], x["values"]
    is_frame = x["kind"] == "frame"
    whole = None if is_frame else _column(parts)

    @cache
    def column(place: int) -> Any:
        if whole is None:
            return _column(parts[place])
        return whole[place * height : (place + 1) * height]

    levels = {
        place: [level for level in part["levels"] if level is not None]
        for place, part in enumerate(parts if is_frame else ())
        if part.get("type") == "factor"
    }
    names, rows = _labels(x["names"]) or range(1, x["width"] + 1), _labels(x["rows"]) or None
    return PlainTable(names, height, column, levels, rows, bool(x["names"]), x["source"])


def _column(x: Value) -> Any:
    return to_python(x) if x["kind"] == "refusal" else _cells(x)


def _table_as(x: Value, role: str, call: Call) -> Any:
    """Data as they are; a matrix of one column as a vector; else arcs or an adjacency matrix."""
    if x["kind"] == "matrix" and x["width"] == 1 and role in ("rows", "nodes"):
        return to_python(x["values"], role)
    if role in ("data", "rows"):
        return _table(x)
    if role in ("nodes", "columns", "mapping"):  # which would get the titles of a table
        raise ed.InputError("a vector is needed here, not a table; take a column with $ or [[")
    table = _table(x)
    if _is_adjacency(table):
        if call.convention is None and not _is_symmetric(table):
            raise ed.InputError(
                "a plain matrix does not say which way its arcs point. Use as_graph(..., "
                'convention="row-to-column") if m[a, b] = 1 is a -> b, as in bnlearn, or '
                '"column-to-row" if it is b -> a, as in pcalg. Or give a table of from and to'
            )
        return table if x["names"] or not x["rows"] else _table(x | {"names": x["rows"]})
    if x["width"] != 2 or x["names"] or x["kind"] == "frame":
        return table
    return _table(x | {"names": ["from", "to"], "rows": []})


def _numbers_in(table: PlainTable) -> Any:
    """The square of numbers in a table, which a column of names may precede; else None."""
    start, frame = len(table.columns) - table.height, frame_of(table)
    cells = frame.block(start) if start in (0, 1) and table.height > 1 else None
    try:
        return None if cells is None else cells.astype(np.float64)
    except (TypeError, ValueError):
        return None


def _is_adjacency(table: PlainTable) -> bool:
    """Two numbered arcs are square too, but have no zeros on their diagonal."""
    cells = _numbers_in(table)
    if cells is None or not cells.diagonal().any():
        return cells is not None
    is_listed = table.shape == (2, 2) or end_columns([*map(str, table.columns)])
    return not is_listed


def _is_symmetric(table: PlainTable) -> bool:
    cells = _numbers_in(table)
    is_aligned = not table.is_named or table.row_names in (None, list(table.columns))
    return is_aligned and np.array_equal(cells, cells.T)


def _graph(x: Value, call: Call) -> ed.Graph:
    """That of an object of bnlearn, pcalg, graph or dagitty."""
    if x["kind"] == "dagitty":
        return ed.read(io.BytesIO(x["value"].encode()), "dagitty", bidirected=call.bidirected)
    if x["kind"] == "arcs":
        label = dict(zip(x["nodes"], _labels(x["nodes"]), strict=True))
        arcs = [(label[a], label[b]) for a, b in zip(x["from"], x["to"], strict=True)]
        return ed.Graph.from_arcs(arcs, label.values())
    is_amat = x["convention"] == "column-to-row"
    convention = (is_amat and call.convention) or x["convention"]
    graph = ed.as_graph(_table(x["table"]), convention, call.bidirected)
    if is_amat and not call.convention and not _is_cpdag(graph):
        turned = ed.Graph([arc[::-1] for arc in graph.directed], graph.undirected, graph.nodes)
        if _is_cpdag(turned):
            raise ed.InputError(
                "this amat is no CPDAG, but its transpose is one, and t() keeps its type. Pass the "
                'result of pc itself, or use as_graph(..., convention="row-to-column") after t(), '
                'and "column-to-row" otherwise'
            )
    return graph


def _is_cpdag(graph: ed.Graph) -> bool:
    try:
        return ed.cpdag(graph) == graph
    except ed.NoExtensionError:
        return False


def _arcs_of(graph: ed.Graph) -> list[tuple[Any, Any]]:
    return [*graph.directed, *graph.undirected, *(edge[::-1] for edge in graph.undirected)]


_ROLES = {"data": "data", "targets": "rows", "graphs": "graphs", "categorical": "columns"}
_ROLES |= {"weights": "mapping", "responded": "mapping"}
_ROLES |= dict.fromkeys(("x", "g", "dag", "dag1", "dag2", "found", "truth", "confirm"), "graph")


def _role_of(parameter: inspect.Parameter, x: Value) -> str:
    """What a parameter takes, by its annotation; by its name where that admits anything."""
    name, kind = parameter.name, str(parameter.annotation)
    if x["kind"] == "null" and "None" in kind:
        return "any"
    if name in _ROLES or (name == "where" and kind == "Any"):
        return _ROLES.get(name, "rows")
    if kind.startswith("int | Iterable") and x.get("type") in ("character", "factor"):
        return "nodes"
    if kind.startswith("Iterable[Pair]"):
        return "pairs"
    if kind.startswith("Iterable[Iterable["):
        return "groups"
    return "nodes" if kind.startswith(("Iterable[", "Sequence[")) else "any"


_ANY = inspect.signature(lambda *args, **kwargs: None)


def _signature(function: Any) -> inspect.Signature:
    """Only equidag's own say what they take; those of a dict's methods, for one, do not."""
    module = getattr(getattr(function, "func", function), "__module__", None) or ""
    return inspect.signature(function) if module.startswith("equidag") else _ANY


def _arguments(function: Any, keywords: list[str], values: list[Value], whole: bool) -> Any:
    """The arguments of a call, each converted for its parameter."""
    positional = [value for key, value in zip(keywords, values, strict=True) if not key]
    named = {key: value for key, value in zip(keywords, values, strict=True) if key}
    if len(positional) + len(named) < len(values):
        raise ed.InputError("an argument is given twice")
    signature = _signature(function)
    try:
        bound = (signature.bind if whole else signature.bind_partial)(*positional, **named)
    except TypeError as error:
        raise ed.InputError(f"{getattr(function, '__name__', 'call')}: {error}") from None
    given = bound.arguments
    if signature is _ANY:
        given |= {"args": [*map(to_python, positional)]}
        given |= {"kwargs": {key: to_python(value) for key, value in named.items()}}
        return bound
    call = Call(**{key: to_python(given[key]) for key in Call._fields if key in given})
    if function in (ed.Pool, ed.bootstrap):  # as for any other run
        call = call._replace(bidirected="conflict")
    for name, value in given.items():
        role = _role_of(signature.parameters[name], value)
        # The convention of a pool is that of its runs, and not that of its knowledge.
        given[name] = to_python(value, role, _UNSAID if role == "pairs" else call)
    return bound


class FromR:
    """A condition of an R function, on its way back to R."""

    def __init__(self, message: str, condition: Any) -> None:
        super().__init__(message)
        self.condition = condition


class RError(FromR, Exception):
    pass


class RWarning(FromR, Warning):
    pass


class RFunction:
    """A search, a score or an estimator that is written in R."""

    __name__ = "in R"

    def __init__(self, function: Callable[[Any], Value], call: Call) -> None:
        self._function, self._call = function, call
        self.gives = "any"

    def __call__(self, *arguments: Any) -> Any:
        reply = self._function([*map(to_r, arguments)])
        for warning in reply["warnings"]:
            warnings.warn(RWarning(*warning), stacklevel=1)
        if "error" in reply:
            raise RError(*reply["error"])
        return to_python(reply["value"], self.gives, self._call)


# From Python to R


class Held:
    """reticulate converts what it knows, such as a list or a function, but never this."""

    def __init__(self, value: Any) -> None:
        self.value = value


class Lazy:
    """R's values are not used up by a look at them, so each pass begins anew."""

    def __init__(self, start: Callable[[], Iterator[Any]]) -> None:
        self._start = start

    def __iter__(self) -> Iterator[Any]:
        return self._start()

    def __repr__(self) -> str:
        return "<a lazy sequence, for head() or as.list()>"


def to_r(x: Any) -> Value:
    """Plain values become R's. Any other stays in Python, where it prints and has its methods."""
    if x is None:
        return {"kind": "null"}
    if isinstance(x, PlainTable):
        rows = np.arange(len(x)) if x.taken is None else x.taken
        return {"kind": "rows", "value": x.source, "values": _vector((rows + 1).tolist())}
    if _is_scalar(x):
        return _vector([x])
    if isinstance(x, np.ndarray):
        return _frame(zip(x.columns, x.T, strict=True)) if hasattr(x, "columns") else _array(x)
    if hasattr(x, "iloc") and hasattr(x, "columns"):
        rows = [*map(str, x.index)] if x.index.equals(x.columns) else []
        return _frame(x.items()) | {"rows": rows}
    if type(x) in (list, tuple, set, frozenset, range) or isinstance(x, MappingView):
        items = sorted(x, key=str) if type(x) in (set, frozenset) else list(x)
        is_alike = len({isinstance(item, str) for item in items}) < 2
        return _vector(items) if is_alike and all(map(_is_scalar, items)) else _list(items)
    if type(x) is dict and all(map(_is_scalar, x)):
        return _list(x.values(), [*map(str, x)])
    return {"kind": "object", "value": Held(x), "is_callable": callable(x)}


def _is_scalar(x: Any) -> bool:
    return isinstance(x, str | Real | np.bool_)


def _list(items: Iterable[Any], names: Sequence[str] = ()) -> Value:
    return {"kind": "list", "values": [*map(to_r, items)], "names": list(names)}


def _vector(cells: Sequence[Any]) -> Value:
    """In the narrowest of R's types that loses nothing. None is NA."""
    known = [cell for cell in cells if cell is not None]
    kinds = set(map(type, known))

    def are(kind: Any) -> bool:
        return bool(kinds) and all(issubclass(one, kind) for one in kinds)

    if are(bool | np.bool_):
        kind = "logical"
    elif are(Integral):
        kind = "integer" if max(map(abs, known)) <= _MOST_IN_R else "bigz"
    else:
        kind = "bigq" if are(Rational) else "double" if are(Real) else "character"
    if kind in ("logical", "integer", "double"):
        return {"kind": kind, "values": np.array(cells, np.float64)}
    return {"kind": kind, **_coded(cells, known, _spelled if kind == "character" else _digits)}


def _coded(cells: Iterable[Any], levels: Iterable[Any], spell: Callable[[Any], str]) -> Value:
    place = {level: at for at, level in enumerate(dict.fromkeys(levels), 1)}
    return {"values": [*map(spell, place)], "places": np.array([*map(place.get, cells)], float)}


def _digits(number: Rational) -> str:
    return str(mpq(mpz(number.numerator), mpz(number.denominator)))


def _spelled(cell: Any) -> str:
    """A cell of a table. A set of nodes is written as in the printed result."""
    if isinstance(cell, Set):
        return braced(cell)
    return f"({', '.join(map(_spelled, cell))})" if isinstance(cell, tuple) else str(cell)


def _array(x: Any, labels: Sequence[Any] = ()) -> Value:
    flat = x.ravel("F")
    is_small = x.dtype.kind in "iu" and (x.itemsize < 4 or not (abs(flat / _MOST_IN_R) > 1).any())
    if x.dtype.kind == "f" or is_small:
        values = {"kind": "integer" if is_small else "double", "values": flat.astype(np.float64)}
    else:
        values = _vector(flat.tolist())
    if x.ndim < 2:
        return values
    names = [to_r(one and [*map(str, one)]) for one in labels]
    return {"kind": "array", "values": values, "shape": to_r(x.shape), "labels": names}


def _frame(columns: Iterable[tuple[Any, Any]]) -> Value:
    """From (title, cells), where the cells are a sequence, an array or a Series."""
    names, values, height = [], [], 0
    for name, cells in columns:
        if hasattr(cells, "cat"):
            values.append({"kind": "factor", **_coded(cells, cells.cat.categories, str)})
        elif hasattr(cells, "iloc"):
            values.append(_vector(cells.astype(object).where(cells.notna(), None).tolist()))
        else:
            values.append(_array(cells) if isinstance(cells, np.ndarray) else _vector(list(cells)))
        names, height = [*names, str(name)], len(cells)
    return {"kind": "frame", "values": values, "names": names, "height": height}


def _condition(problem: BaseException, base: str) -> Value:
    """InputError is an equidag_input_error, an equidag_error, and an error."""
    if isinstance(problem, FromR):
        return {"kind": "sealed", "value": problem.condition}
    ours = [kind.__name__ for kind in type(problem).__mro__ if kind.__module__[:7] == "equidag"]
    words = (re.findall("[A-Z][a-z]*", name.removeprefix("Equidag")) for name in ours)
    classes = ["_".join(["equidag", *name]).lower() for name in words]
    message = str(problem) if ours else f"{type(problem).__name__}: {problem}"
    fields = {"message": "\n".join([message, *getattr(problem, "__notes__", ())]), "call": None}
    fields |= {
        key: getattr(problem, key) for key in ("problems", "witness") if hasattr(problem, key)
    }
    classes = classes or [f"equidag_python_{base}", f"equidag_{base}"]
    condition = {"kind": "condition", "classes": [*classes, base, "condition"]}
    return _list(fields.values(), [*fields]) | condition


# What R asks of an object. Positions count from 1 on R's side of these.


def answer(action: str, arguments: list[Value]) -> Value:
    """The value or the error of one of the `_ACTIONS`, with its distinct warnings."""
    with warnings.catch_warnings(record=True) as caught:
        for category in ed.EquidagWarning, RWarning:
            warnings.simplefilter("always", category)
        try:
            reply = {"value": _ACTIONS[action](*arguments)}
        except Exception as error:
            reply = {"error": _condition(error, "error")}
    distinct = {str(one.message): one.message for one in caught}
    return reply | {"warnings": [_condition(one, "warning") for one in distinct.values()]}


def _call(x: Value, keywords: Value, values: Value) -> Value:
    """Calls a function or a method. Only the few that speak of positions are told apart."""
    function, keys, given = to_python(x), to_python(keywords), values["values"]
    if function is partial:
        inner = to_python(given[0])
        bound = _arguments(inner, keys[1:], given[1:], whole=False)
        return to_r(partial(inner, *bound.args, **bound.kwargs))
    owner, name = getattr(function, "__self__", None), getattr(function, "__name__", "")
    if name == "matrices" and len(given) == 1:
        return _array(function(_vertices(given[0], owner.nodes)), [None, owner.nodes, owner.nodes])
    bound = _arguments(function, keys, given, whole=True)
    _adapt(getattr(function, "func", function), name, bound.arguments)
    result = function(*bound.args, **bound.kwargs)
    if inspect.isgenerator(result):
        return to_r(Lazy(partial(function, *bound.args, **bound.kwargs)))
    if name == "index":
        return to_r(result + 1)
    if name in ("orders", "sample_orders"):
        return _array(np.fromiter(owner.nodes, object)[result])
    if name in ("to_numpy", "total_effects"):
        return _array(result, [getattr(owner, "dag", owner).nodes] * 2)
    if name == "matrix":
        return _array(result, [owner.treatments, owner.outcomes])
    return to_r(result)


def _adapt(function: Any, name: str, given: dict[str, Any]) -> None:
    """Changes the arguments that would otherwise count from 0, or cannot work from R."""
    if name == "orders":
        given |= {key: _place(n) + (key == "stop") for key, n in given.items() if n is not None}
    if function is ed.generate.dag and isinstance(given["nodes"], int) and given["nodes"] >= 0:
        given["nodes"] = range(1, given["nodes"] + 1)
    data, search = given.get("data"), given.get("search")
    is_search = function in (ed.search, ed.bootstrap) and isinstance(data, PlainTable)
    if is_search and not data.is_named:  # its columns become the nodes
        given["data"] = replace(data, is_named=True)
    if isinstance(search, RFunction):
        search.gives = "graph"
        if given.get("workers", 1) != 1:
            raise ed.InputError("a search that is written in R cannot run on several workers")


def _vertices(orders: Value, nodes: Sequence[Any]) -> Any:
    """From orders as R has them, a row of nodes for each, to Python's positions."""
    is_matrix, place = orders["kind"] == "matrix", {str(node): at for at, node in enumerate(nodes)}
    names = [*map(str, _items(orders["values"] if is_matrix else orders))]
    if not place.keys() >= set(names):
        raise ed.InputError("orders must hold nodes, as those of orders() and sample_orders() do")
    height = orders["height"] if is_matrix else 1
    return np.array([*map(place.get, names)], np.int32).reshape((height, -1), order="F")


def _place(number: Any) -> int:
    """R's negative numbers leave items out and Python's count from the end, so neither is taken."""
    if type(number) is not int or number < 1:
        raise ed.InputError(
            f"a position is a whole number from 1, and from 2^53 a bigz; {number!r} is none"
        )
    return number - 1


def _item(x: Any, key: Any) -> Any:
    """By key in a dict, by name in a record or a module, and otherwise by position."""
    if isinstance(x, Mapping):
        are_sets = any(isinstance(one, frozenset) for one in x)
        if are_sets and key is not None:
            key = frozenset(key if isinstance(key, tuple) else [key])
        return x[key]
    if isinstance(key, str):
        return _attribute(x, key)
    if hasattr(x, "__getitem__"):
        return x[_place(key)]
    return _rows(x, _place(key) + 1)[key - 1]


def _key(keys: Value) -> Any:
    listed = to_python(keys)
    return listed[0] if len(listed) == 1 else tuple(listed)


def _items_at(x: Any, keys: Value) -> Value:
    if isinstance(x, Mapping):
        return to_r(_item(x, _key(keys)))
    if len(keys["values"]) != 1:
        raise ed.InputError("this is no table; as.data.frame() makes one")
    return _list(_item(x, key) for key in to_python(keys["values"][0], "nodes"))


def _attribute(x: Any, name: str) -> Any:
    if x is ed and name == "partial":
        return partial
    return x[name] if isinstance(x, Mapping) and not hasattr(x, name) else getattr(x, name)


def _rows(x: Any, most: int | None) -> list[Any]:
    items = x.values() if isinstance(x, Mapping) else copy(x) if isinstance(x, Iterator) else x
    if most is not None and most < 0:
        raise ed.InputError("head takes a number of items that is not negative")
    # Only `list` asks a class first whether its members fit in memory.
    return list(items if most is None else islice(items, most))


def _names(x: Any) -> list[str]:
    if isinstance(x, Mapping):
        return [*map(_spelled, x)]
    return [] if isinstance(x, Iterable) and not hasattr(x, "_fields") else _attributes(x)


def _attributes(x: Any) -> list[str]:
    return list(getattr(x, "_fields", None) or (name for name in dir(x) if name[0] != "_"))


def _first(x: Any, most: int | None) -> Value:
    rows = _rows(x, most)
    return _list(rows, _names(x)[: len(rows)])


def _length(x: Any) -> int:
    if isinstance(x, Iterator | Lazy):
        raise ed.InputError("a lazy sequence has no length until as.list() has gone through it")
    if isinstance(x, _CLASSES) and x.size > _MOST_IN_R:
        raise ed.LimitError("there are more members than R's length can hold; use $size")
    return x.size if isinstance(x, _CLASSES) else len(x) if isinstance(x, Sized) else 1


def _as_frame(x: Any, options: Any) -> Value:
    """The columns of `to_pandas`, which is itself needed only for its options."""
    if options:
        return to_r(x.to_pandas(**options))
    if isinstance(x, ed.Graph):
        columns = by_column(("from", "to"), _arcs_of(x))
    elif isinstance(x, ed.Diagnosis):
        columns = by_column(ed.Problem._fields, x.problems)
    elif isinstance(x, ed.EquivalenceClass | ed.Weighted | ed.Pool):
        columns = x._all_arcs()._columns_()
    elif isinstance(x, Tabular):
        columns = x._columns_()
    elif isinstance(x, Mapping):
        columns = by_column(("key", "value"), x.items())
    elif hasattr(x, "_fields"):
        columns = by_column(x._fields, [x])
    else:
        raise ed.InputError(f"a {type(x).__name__} is no table")
    if isinstance(x, ed.JointEffects):
        columns = {**columns, "row": [row + 1 for row in columns["row"]]}
    return _frame(columns.items())


def _plainly(function: Callable[..., Any]) -> Callable[..., Value]:
    return lambda *arguments: to_r(function(*map(to_python, arguments)))


_ACTIONS: dict[str, Callable[..., Value]] = {
    "package": lambda: to_r(ed),
    "call": _call,
    "attribute": _plainly(_attribute),
    "attributes": _plainly(_attributes),
    "names": _plainly(lambda x: _names(x) or None),
    "length": _plainly(_length),
    "text": _plainly(str),
    "equal": _plainly(lambda a, b: a == b),
    "item": lambda x, keys: to_r(_item(to_python(x), _key(keys))),
    "items": lambda x, keys: _items_at(to_python(x), keys),
    "first": lambda x, most: _first(to_python(x), to_python(most)),
    "table": lambda x, options: _as_frame(to_python(x), to_python(options)),
}
