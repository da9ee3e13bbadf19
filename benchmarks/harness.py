"""What the benchmarks share: the graphs, the clock, peak memory, and targets."""

from __future__ import annotations

import argparse
import csv
import ctypes
import gc
import gzip
import math
import multiprocessing
import re
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

Pairs = list[tuple[int, int]]
DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def data_parser(description: str | None) -> argparse.ArgumentParser:
    def folder(text: str) -> Path:
        if not Path(text, "paper", "INDEX.tsv").is_file():
            raise argparse.ArgumentTypeError(f"{text} has no paper/INDEX.tsv")
        return Path(text)

    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=folder, default=str(DATA), help="holds paper/, networks/")
    return parser


def index(folder: Path) -> list[dict[str, str]]:
    with (folder / "INDEX.tsv").open(newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def both_ways(edges: Iterable[Any]) -> Pairs:
    return [pair for a, b in edges for pair in ((a, b), (b, a))]


def paper_graphs(data: Path, least: int, most: int) -> Iterator[tuple[str, Pairs]]:
    """The paper's graphs with so many nodes, as the list of pairs that both libraries get."""
    for row in index(data / "paper"):
        if least <= int(row["nodes"]) <= most:
            words = gzip.decompress((data / "paper" / row["file"]).read_bytes()).split()
            ends = [int(word) - 1 for word in words[2:]]
            yield row["file"].split(".")[0], both_ways(zip(ends[::2], ends[1::2], strict=True))


def best_times(calls: list[Callable[[], object]], rounds: int, repeat: int = 1) -> list[float]:
    """Seconds a call. The calls take turns, so that a busy moment does not hit only one."""
    best = [math.inf] * len(calls)
    gc.collect()
    gc.freeze()  # or collections that walk the input would be charged to whoever sets them off
    for _ in range(rounds):
        for number, call in enumerate(calls):
            start = time.perf_counter()
            for _ in range(repeat):
                call()
            best[number] = min(best[number], (time.perf_counter() - start) / repeat)
    gc.unfreeze()
    return best


def peak_memory(call: Callable[[], object], warm_up: Callable[[], object]) -> int:
    """By how many bytes the call raises the resident memory of a forked process. Linux only."""

    def resident(field: str) -> int:
        return 1024 * int(
            re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0]
        )

    def measure() -> None:
        warm_up()  # a fork maps the libraries' code anew
        ctypes.CDLL(None).malloc_trim(0)
        Path("/proc/self/clear_refs").write_text("5")
        before = resident("VmRSS")
        call()
        sender.send(resident("VmHWM") - before)

    receiver, sender = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.get_context("fork").Process(target=measure)
    process.start()
    sender.close()
    peak: int = receiver.recv()
    process.join()
    return peak


def agree(name: str, ours: object, theirs: object) -> None:
    if ours != theirs:
        raise SystemExit(f"{name}: the results differ")


def at_least(what: str, value: float, target: float, known: float | None = None) -> bool:
    """`known` is for a target that the manual lists among its known limits. The miss is still
    printed, but fails the script only if the value has become worse than that.
    """
    is_known = known is not None and value >= known
    return _verdict(what, value, f"at least {target:g}", value >= target, is_known)


def at_most(what: str, value: float, target: float, known: float | None = None) -> bool:
    is_known = known is not None and value <= known
    return _verdict(what, value, f"at most {target:g}", value <= target, is_known)


def _verdict(what: str, value: float, target: str, met: bool, is_known: bool) -> bool:
    word = "met" if met else "KNOWN" if is_known else "MISSED"
    print(f"{word:6} {what}: {value:,.2f} ({target})", flush=True)
    return met or is_known


def row(name: str, *cells: float | str) -> None:
    texts = (cell if isinstance(cell, str) else f"{cell:,.2f}" for cell in cells)
    print(f"{name:24}" + "".join(f"{text:>13}" for text in texts), flush=True)
