"""Is reading linear, are data read at pandas' speed, and is the start quick?

python benchmarks/reading.py [--data DIR] [--only FORMAT ...]

With --only, just those formats are read, or with no format after it, none.
Each time is the best of several runs. The exit status is 1 if a target is missed.
"""

from __future__ import annotations

import io
import re
import subprocess
import sys
import tempfile
import tracemalloc
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from harness import at_most, best_times, data_parser, peak_memory

import equidag as ed
from equidag._io.files.registry import FORMATS, dumps


class Layout(NamedTuple):
    """A file as its head, a part for each node, a middle, a part for each family, and its end.

    In the parts, $n is the node and $p its parents, each put into `parent` and joined by `gap`.
    """

    head: str
    node: str
    middle: str
    family: str
    parent: str
    gap: str = ""
    end: str = ""


# What equidag does not write.
LAYOUTS = {
    "bif": Layout(
        "",
        "variable $n { type discrete [ 2 ] { y, n }; }\n",
        "",
        "probability ( $n | $p ) {}\n",
        "$p",
        ", ",
    ),
    "dsc": Layout(
        'belief network "n"\n', "node $n {}\n", "", "probability ( $n | $p ) {}\n", "$p", ", "
    ),
    "net": Layout("net {}\n", "node $n {}\n", "", "potential ( $n | $p ) {}\n", "$p", " "),
    "modelstring": Layout("", "", "", "[$n|$p]", "$p", ":"),
    "xmlbif": Layout(
        "<BIF><NETWORK>",
        "<VARIABLE><NAME>$n</NAME></VARIABLE>\n",
        "",
        "<DEFINITION><FOR>$n</FOR>$p</DEFINITION>\n",
        "<GIVEN>$p</GIVEN>",
        end="</NETWORK></BIF>",
    ),
    "xdsl": Layout(
        "<smile><nodes>",
        "",
        "",
        '<cpt id="$n"><parents>$p</parents></cpt>\n',
        "$p",
        " ",
        "</nodes></smile>",
    ),
    "tetrad-xml": Layout(
        "<graph><variables>",
        "<variable>$n</variable>\n",
        "</variables><edges>",
        "$p",
        "<edge>$p --&gt; $n</edge>\n",
        end="</edges></graph>",
    ),
    "dot-reopened": Layout(
        "strict digraph {", "", "", "subgraph s { $p }\n", "$p -> $n", "; ", "}"
    ),
    "dagitty-bare": Layout("", "", "", "$n <- {$p}\n", "$p", " "),
    "dagitty-older": Layout("", "$n 1 @0,0\n", "\n", "$p", "$p $n\n"),
    "json-children": Layout('{"z": []', "", "", ',\n"$n": [$p]', '"$p"', ", ", "}"),
    "knowledge": Layout("/knowledge\naddtemporal\n", "1 $n\n", "forbiddirect\n", "$p", "$p $n\n"),
}
# "csv" and "tsv" are read by the same code as "arcs" and "matrix".
READERS = [name for name in FORMATS | LAYOUTS if name not in ("csv", "tsv")]
MATRICES = ("matrix", "printed", "npy")
# Each with its number of columns. Unless it says otherwise, the numbers have all 17 digits.
DATA_FILES = {
    **{"3 columns": 3, "10 columns": 10, "3 of 20 columns": 20, "3 decimals": 10},
    **{"integers": 6, "words": 4, "missing values": 5},
}
DATA_ROWS = 300_000


def traced_memory(call: Callable[[], object]) -> int:
    """The most bytes that Python and NumPy hold at once during the call."""
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def sample_file(format: str, scale: int) -> bytes:
    """A file of about `scale` units, in which each node has five earlier neighbours."""
    size = round(400 * scale**0.5) if format in MATRICES else 2_000 * scale
    size *= {"gr": 10, "npy": 3}.get(format, 1)
    rng = np.random.default_rng(0)
    parents = [
        (node - 1 - rng.choice(min(node, 100), min(node, 5), replace=False)).tolist()
        for node in range(size)
    ]
    names = list(range(1, size + 1)) if format == "gr" else [f"n{i:06}" for i in range(size)]
    families = [(names[node], [names[p] for p in parents[node]]) for node in range(size)]
    pairs = [(parent, child) for child, own in families for parent in own]
    if format in LAYOUTS:
        return laid_out(LAYOUTS[format], families).encode()
    if format == "xlsx":
        return workbook([("from", "to"), *pairs])
    graph = ed.Graph(undirected=pairs, nodes=names) if format == "gr" else ed.Graph(pairs)
    if format == "printed":
        return str(graph.to_numpy().tolist()).replace("], ", "]\n ").replace(",", "").encode()
    if format == "npy":
        np.save(file := io.BytesIO(), graph.to_numpy().astype(np.int8))
        return file.getvalue()
    return dumps(graph._structure, format).encode()


def laid_out(layout: Layout, families: list[tuple[str, list[str]]]) -> str:
    parts = [layout.head, *(layout.node.replace("$n", node) for node, _ in families), layout.middle]
    for node, parents in families:
        listed = layout.gap.join(layout.parent.replace("$p", parent) for parent in parents)
        parts.append(layout.family.replace("$p", listed).replace("$n", node).replace("|]", "]"))
    return "".join(parts) + layout.end


def workbook(rows: list[tuple[object, object]]) -> bytes:
    import openpyxl

    book, file = openpyxl.Workbook(write_only=True), io.BytesIO()
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    book.save(file)
    return file.getvalue()


def read(data: bytes, repeats: int = 1) -> None:
    for _ in range(repeats):
        if data.startswith(b"/knowledge"):
            ed.read_knowledge(io.BytesIO(data), re.findall(r"(?m)^1 (.*)", data.decode()))
        else:
            ed.read(io.BytesIO(data))


#: In some runs these pass the target, and performance.md lists them among the known limits.
KNOWN_TIMES = {"gr": 16, "xlsx": 16, "json-children": 16}


def linear_reading(format: str) -> bool:
    small, large = files = [sample_file(format, scale) for scale in (1, 10)]
    # Ten reads of the small file are timed as one, or they alone would fit between disturbances.
    tenfold, once = best_times([partial(read, small, 10), partial(read, large)], 4)
    times, peaks = (tenfold / 10, once), [traced_memory(partial(read, data)) for data in files]
    # Longer numbers make the large file a little more than ten times the small one.
    to_tenfold = 10 * len(small) / len(large)
    sizes = f"for {len(small) / 1e6:.2f} and {len(large) / 1e6:.2f} MB"
    results = [
        at_most(
            f"{format} {what} ({before * factor:.1f} and {after * factor:.1f} {unit} {sizes})",
            after / before * to_tenfold,
            12,
            KNOWN_TIMES.get(format) if what == "time" else None,
        )
        for what, (before, after), factor, unit in (
            ("time", times, 1e3, "ms"),
            ("memory", peaks, 1e-6, "MB"),
        )
    ]
    return all(results)


def data_table(kind: str, rows: int) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(rows, DATA_FILES[kind]))).add_prefix("c")
    if kind == "words":
        names = [f"plot{row}" for row in range(rows)]
        return table.assign(c2=rng.choice(["clay", "loam", "sand"], rows), plot=names)
    if kind == "missing values":
        return table.mask(rng.random(table.shape) < 0.05)
    if kind == "integers":
        return (100 * table).astype(int)
    return table.round(3) if kind == "3 decimals" else table


def effect_from(data: Path | pd.DataFrame, columns: int) -> float:
    """That of c0 on c1, adjusted for the other columns."""
    arcs = [("c0", "c1"), *((f"c{at}", end) for at in range(2, columns) for end in ("c0", "c1"))]
    with warnings.catch_warnings(action="ignore", category=ed.SingleDagWarning):
        return ed.effects(ed.Graph(arcs), data, "c0", "c1", missing="drop").mean


def data_at_pandas_speed(kind: str, folder: Path) -> bool:
    small, large = folder / "small.csv", folder / "large.csv"
    data_table(kind, DATA_ROWS // 10).to_csv(small, index=False)
    data_table(kind, DATA_ROWS).to_csv(large, index=False)
    effect = partial(effect_from, columns=3 if kind == "3 of 20 columns" else DATA_FILES[kind])
    assert np.isclose(effect(large), effect(pd.read_csv(large)), rtol=1e-9, atol=0)
    calls: list[Callable[[], object]] = [
        partial(effect, large),
        lambda: effect(pd.read_csv(large)),
        lambda: [effect(small) for _ in range(10)],
    ]
    ours, theirs, tenfold = best_times(calls, 7)
    less, more = (peak_memory(partial(effect, p), partial(effect, small)) for p in (small, large))
    times = f"{ours * 1e3:.0f} and {theirs * 1e3:.0f} ms for {large.stat().st_size / 1e6:.0f} MB"
    results = [
        at_most(f"{kind}: times pandas ({times})", ours / theirs, 3),
        at_most(f"{kind}: time for ten times the rows", 10 * ours / tenfold, 12),
        at_most(f"{kind}: memory for ten times the rows ({more / 1e6:.0f} MB)", more / less, 12),
    ]
    return all(results)


def reading_many_arcs(folder: Path) -> None:
    rng, path = np.random.default_rng(0), folder / "arcs.csv"
    tails = rng.integers(100_000, size=500_000)
    arcs = pd.DataFrame({"from": tails, "to": tails + rng.integers(1, 100, size=len(tails))})
    ("n" + arcs.astype(str)).to_csv(path, index=False)
    print(f"       {len(arcs):,} arcs in a CSV: {best_times([partial(ed.read, path)], 3)[0]:.2f} s")


def python(*arguments: object) -> Callable[[], object]:
    command = [sys.executable, *map(str, arguments)]
    return partial(subprocess.run, command, check=True, stdout=subprocess.DEVNULL)


def counting_a_large_file(large: Path) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        small = Path(folder, "three.gr")
        small.write_text("3 2\n\n1 2\n2 3\n")
        calls = [python("-m", "equidag", "count", path) for path in (small, large)]
        quick, slow = best_times(calls, 15)
    detail = f"{slow * 1e3:.0f} ms for {large.name}, {quick * 1e3:.0f} ms for three nodes"
    return at_most(f"equidag count ({detail})", slow / quick, 2)


def importing() -> bool:
    calls = [python("-c", f"import numpy, gmpy2{more}") for more in ("", ", equidag")]
    without, with_equidag = best_times(calls, 15)
    detail = f"on top of {without * 1e3:.0f} ms for Python, NumPy and gmpy2"
    return at_most(f"ms to import equidag ({detail})", (with_equidag - without) * 1e3, 50)


def main() -> int:
    parser = data_parser(__doc__.splitlines()[0])
    parser.add_argument("--only", nargs="*", choices=READERS, default=READERS, metavar="FORMAT")
    arguments = parser.parse_args()
    large = arguments.data / "paper" / "interval-1024.gr.gz"
    # A process for each: on a used heap, only the large file may have to pay for fresh pages.
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        results = list(pool.map(linear_reading, arguments.only))
    if arguments.only == READERS or not arguments.only:
        results += [importing(), counting_a_large_file(large)]
        with tempfile.TemporaryDirectory() as folder:
            results += [data_at_pandas_speed(kind, Path(folder)) for kind in DATA_FILES]
            reading_many_arcs(Path(folder))
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
