"""A saved pool: the state of a `Pool` as JSON, which `read_pool` describes.

The state is that of a pickle, but each class is its graph beside its budget. Whatever may pass 53
bits is written as text, since many tools read every number as a double.
"""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any

import gmpy2
import numpy as np

from equidag._base.errors import InputError, LimitError
from equidag._base.progress import tracked
from equidag._base.wording import brief, digits
from equidag._io.files.jsongraph import POOL_FORMAT, document_in, json_labels
from equidag._io.shared import options as limits
from equidag._structure.structure import Structure

State = dict[str, Any]

#: To be raised whenever an older release would misread a file.
VERSION = 1
_REQUIRED = ("format", "version", "nodes", "classes", "runs")
_OPTIONAL = ("known", "not_causes", "rows", "fingerprint", "targets", "checksums")
_RANKS = ("irregular", "regular")
_MOST_ROWS, _MOST_RANKS = 2**53, 255


def text_of(state: State) -> str:
    """The file, with a line for each class and each run."""
    parts = dict(_parts_of(state))
    head: dict[str, Any] = {"format": POOL_FORMAT, "version": VERSION}
    entries = []
    for key, part in (head | parts | {"checksums": _checksums(parts)}).items():
        if key in ("classes", "runs"):
            entries.append(f'"{key}": [\n    ' + ",\n    ".join(map(_line, part)) + "\n  ]")
        else:
            entries.append(f'"{key}": {_line(part)}')
    text = "{\n  " + ",\n  ".join(entries) + "\n}\n"
    if len(text) > limits.MAX_BYTES:
        raise LimitError(
            f"this pool takes more than {limits.MAX_BYTES:,} bytes as JSON, and so could not be "
            "read again; pickle it"
        )
    return text


def _line(value: Any) -> str:
    """It may sit inside an HTML page. It is ASCII, since PowerShell's > can garble all else."""
    return json.dumps(value).replace("<", "\\u003c")


def _parts_of(state: State) -> Iterator[tuple[str, Any]]:
    """Each key of the file that has something to say, with its value."""
    first: Structure = state["classes"][0][0]
    labels = json_labels(first.nodes)

    def named(groups: Iterable[Iterable[int]]) -> list[list[str | int]]:
        return [[labels[vertex] for vertex in group] for group in groups]

    def record_of(graph: Structure, budget: int) -> dict[str, Any]:
        arcs, edges = (named(ends.tolist()) for ends in graph.index_edges())
        return {"directed": arcs, "undirected": edges, "budget": digits(budget)}

    yield "nodes", labels
    yield "classes", [record_of(*one) for one in tracked(state["classes"], "classes")]
    yield "runs", [*_records_of_runs(state)]
    if state["known"]:
        yield "known", named(state["known"])
    if state.get("not_causes"):  # which a pool keeps by label
        yield "not_causes", named(map(first.position, pair) for pair in state["not_causes"])
    if state["resamples"]:
        yield "rows", state["resamples"][0]
    if state["fingerprint"]:
        rows = np.frombuffer(state["fingerprint"][0], "<i8").tolist()
        columns = (
            [ranks[start : start + len(rows)].hex() for start in range(0, len(ranks), len(rows))]
            for ranks in state["fingerprint"][1:]
        )
        yield "fingerprint", {"rows": rows, **dict(zip(_RANKS, columns, strict=True))}
    if state.get("targets"):
        sets, places = state["targets"]
        rows = np.frombuffer(places, "<u4").tolist()
        yield "targets", {"sets": named(map(sorted, sets)), "rows": rows}


def _records_of_runs(state: State) -> Iterator[dict[str, Any]]:
    """Each run with its name, its weight, its classes and its resample."""
    names, repaired = json_labels(state["names"], "runs"), set(state["repaired"])
    for at, (weight, parts) in enumerate(state["runs"]):
        record = {
            "name": names[at],
            "weight": "/".join(map(digits, weight)),
            "classes": list(parts),
            "repaired": state["names"][at] in repaired,
        }
        if state["resamples"] and isinstance(draw := state["resamples"][1][at], bytes):
            record["rows"] = np.frombuffer(draw, "<u4").tolist()
        elif state["resamples"]:
            record["seed"] = str(draw)
        yield record


def _checksums(parts: dict[str, Any]) -> dict[str, str]:
    """They are of the values, so that another layout or order of the keys does not change them."""
    texts = (json.dumps(part, sort_keys=True, separators=(",", ":")) for part in parts.values())
    sums = (hashlib.sha256(text.encode()).hexdigest()[:16] for text in texts)
    return dict(zip(parts, sums, strict=True))


# Reading. Nothing is taken on trust, and each refusal names its place, such as runs[3].weight.


def state_in(text: str) -> State:
    """The state in the text of a saved pool."""
    document = document_in(text, _whole_if_exact)
    if not isinstance(document, dict) or document.get("format") != POOL_FORMAT:
        raise InputError("a saved pool must be the whole file, and here it is inside other JSON")
    if (version := _number(document.get("version"), "version", 2**53, 1)) > VERSION:
        raise InputError(
            f"this pool is saved in version {version} of the format, and this release reads up to "
            f"version {VERSION}; upgrade equidag"
        )
    _record(document, "the pool", _REQUIRED, _OPTIONAL)
    labels = _distinct_labels(_items(document["nodes"], "nodes"))
    positions = {label: vertex for vertex, label in enumerate(labels)}
    listed = [*_items(document["classes"], "classes")]
    classes = [_class(*item, labels, positions) for item in tracked(listed, "classes")]
    state = {"classes": classes, **_runs(document, len(classes))}
    state["known"] = _pairs(document.get("known", []), "known", positions)
    paths = _pairs(document.get("not_causes", []), "not_causes", positions)
    state["not_causes"] = [(labels[a], labels[b]) for a, b in paths]
    row_count = state["resamples"][0] if state["resamples"] else None
    state["fingerprint"] = _fingerprint(document.get("fingerprint"), row_count)
    state["targets"] = _targets(document.get("targets"), row_count, positions)
    _check_unchanged(document)
    return state


def _whole_if_exact(text: str) -> float:
    """A tool that knows only doubles may have written 3 as 3.0, or 100000 as 1e+05."""
    number = float(text)
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def _check_unchanged(document: dict[str, Any]) -> None:
    """A changed seed or arc is still well formed. Another program may write no checksums."""
    if "checksums" not in document:
        return
    stated = _record(document["checksums"], "checksums", (), (*_REQUIRED, *_OPTIONAL))
    own = ("format", "version", "checksums")
    found = _checksums({key: part for key, part in document.items() if key not in own})
    if changed := [key for key in found | stated if found.get(key) != stated.get(key)]:
        raise InputError(
            f'"{changed[0]}" does not match its checksum, so the file has been damaged or edited; '
            'if the change is meant, delete "checksums"'
        )


def _class(
    value: Any, place: str, labels: tuple[Hashable, ...], positions: dict[Hashable, int]
) -> tuple[Structure, int]:
    """(its graph, its budget)"""
    record = _record(value, place, ("directed", "undirected", "budget"))
    arcs, edges = (
        np.array(_pairs(record[key], f"{place}.{key}", positions), np.int32)
        for key in ("directed", "undirected")
    )
    try:
        graph = Structure.from_indices(labels, arcs, edges, derived=True)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    return graph, _long_number(record["budget"], f"{place}.budget")


def _runs(document: dict[str, Any], class_count: int) -> State:
    """All that the state has for each run."""
    row_count = _number(document["rows"], "rows", _MOST_ROWS, 1) if "rows" in document else None
    names, runs, repaired, draws = [], [], [], list[int | bytes]()
    for value, place in _items(document["runs"], "runs"):
        has_rows = isinstance(value, dict) and "rows" in value
        resample = () if row_count is None else ("rows" if has_rows else "seed",)
        run = _record(value, place, ("name", "weight", "classes", "repaired", *resample))
        parts = _numbers(run["classes"], f"{place}.classes", class_count)
        if not 0 < len(parts) == len(set(parts)):
            raise _wrong(f"{place}.classes", "one or more distinct classes", parts)
        if not isinstance(run["repaired"], bool):
            raise _wrong(f"{place}.repaired", "true or false", run["repaired"])
        names.append((run["name"], f"{place}.name"))
        runs.append((_weight(run["weight"], f"{place}.weight"), tuple(parts)))
        repaired += [run["name"]] * run["repaired"]
        if row_count is not None and has_rows:
            draws.append(_packed(run["rows"], f"{place}.rows", row_count, row_count))
        elif row_count is not None:
            draws.append(_long_number(run["seed"], f"{place}.seed"))
    if (total := sum(gmpy2.mpq(*weight) for weight, _ in runs)) != 1:
        raise InputError(f"runs: the weights add up to {brief(str(total))}, and not to 1")
    if unused := set(range(class_count)).difference(*(parts for _, parts in runs)):
        raise InputError(f"classes[{min(unused)}] belongs to no run")
    return {
        "names": _distinct_labels(names),
        "runs": runs,
        "repaired": tuple(repaired),
        "resamples": row_count and (row_count, tuple(draws)),
    }


def _fingerprint(value: Any, row_count: int | None) -> tuple[bytes, ...] | None:
    """(the rows, the ranks in the irregular columns, those in the regular ones)"""
    if value is None:
        return None
    record = _record(value, "fingerprint", ("rows", *_RANKS))
    if row_count is None:
        raise InputError('the pool has a fingerprint, but lacks the key "rows"')
    rows = _numbers(record["rows"], "fingerprint.rows", row_count)
    if not (0 < len(rows) <= _MOST_RANKS and record["irregular"]):
        raise _wrong("fingerprint", f"of 1 to {_MOST_RANKS} rows and an irregular column", value)
    found = [np.array(rows, "<i8").tobytes()]
    for key in _RANKS:
        for ranks, place in _items(record[key], f"fingerprint.{key}"):
            if not (isinstance(ranks, str) and re.fullmatch(f"[0-9a-f]{{{2 * len(rows)}}}", ranks)):
                raise _wrong(place, f"{2 * len(rows)} hexadecimal digits", ranks)
        found.append(bytes.fromhex("".join(record[key])))
    return tuple(found)


def _targets(value: Any, row_count: int | None, positions: dict[Hashable, int]) -> Any:
    """(the distinct sets of vertices that experiments set, the place of each row's among them)"""
    if value is None:
        return None
    record = _record(value, "targets", ("sets", "rows"))
    sets = tuple(
        frozenset(_vertices(*item, positions)) for item in _items(record["sets"], "targets.sets")
    )
    return sets, _packed(record["rows"], "targets.rows", len(sets), row_count)


# The kinds of value.


def _wrong(place: str, expected: str, value: Any) -> InputError:
    return InputError(f"{place} must be {expected}, not {brief(value)}")


def _record(
    value: Any, place: str, required: Sequence[str], optional: Sequence[str] = ()
) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise _wrong(place, "an object", value)
    if lacking := [key for key in required if key not in value]:
        raise InputError(f'{place} lacks the key "{lacking[0]}"')
    if unknown := [key for key in value if key not in required and key not in optional]:
        raise InputError(f"{place} has the key {brief(unknown[0])}, which does not belong there")
    return value


def _items(value: Any, place: str) -> Iterator[tuple[Any, str]]:
    """Each item of a list, with its place."""
    if not isinstance(value, list):
        raise _wrong(place, "a list", value)
    return ((item, f"{place}[{at}]") for at, item in enumerate(value))


def _number(value: Any, place: str, bound: int, least: int = 0) -> int:
    if type(value) is not int or not least <= value < bound:
        most = f" to {bound - 1:,}" if bound < 2**53 else " up"
        raise _wrong(place, f"a whole number from {least}{most}", value)
    return value


def _numbers(value: Any, place: str, bound: int) -> list[int]:
    if isinstance(value, list) and all(type(item) is int and 0 <= item < bound for item in value):
        return value
    return [_number(*item, bound) for item in _items(value, place)]


def _packed(value: Any, place: str, bound: int, count: int | None) -> bytes:
    """A number below the bound for each row, as little-endian uint32."""
    numbers = _numbers(value, place, min(bound, 2**32))
    if count not in (None, len(numbers)):
        raise InputError(f"{place} has {len(numbers):,} numbers for the pool's {count:,} rows")
    return np.array(numbers, "<u4").tobytes()


def _long_number(value: Any, place: str) -> int:
    if not (isinstance(value, str) and re.fullmatch("[0-9]+", value)):
        raise _wrong(place, 'a whole number in quotes, such as "12"', value)
    return int(gmpy2.mpz(value, 10))


def _weight(value: Any, place: str) -> tuple[int, int]:
    if not (isinstance(value, str) and re.fullmatch("[0-9]+/0*[1-9][0-9]*", value)):
        raise _wrong(place, 'a fraction in quotes, such as "1/100"', value)
    return Fraction(*(_long_number(part, place) for part in value.split("/"))).as_integer_ratio()


def _distinct_labels(items: Iterable[tuple[Any, str]]) -> tuple[Hashable, ...]:
    labels: dict[Hashable, str] = {}
    for label, place in items:
        if type(label) not in (str, int):
            raise _wrong(place, "a string or an integer", label)
        if labels.setdefault(label, place) != place:
            raise InputError(f"{place} is {brief(label)}, and so is {labels[label]}")
    return tuple(labels)


def _vertices(value: Any, place: str, positions: dict[Hashable, int]) -> tuple[int, ...]:
    """Those of a list of distinct nodes."""
    if not isinstance(value, list):
        raise _wrong(place, "a list of nodes", value)
    for label in value:
        if type(label) not in (str, int) or label not in positions:
            raise InputError(f"{place} names {brief(label)}, which is not among the nodes")
    if len(set(value)) < len(value):
        raise InputError(f"{place} names a node twice: {brief(value)}")
    return tuple(map(positions.__getitem__, value))


def _pairs(value: Any, place: str, positions: dict[Hashable, int]) -> list[tuple[int, ...]]:
    pairs = []
    for item, own in _items(value, place):
        pairs.append(_vertices(item, own, positions))
        if len(item) != 2:
            raise _wrong(own, "a pair of nodes", item)
    return pairs
