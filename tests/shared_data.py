"""Where the graphs with known answers are. They belong to other people and are not in this repo."""

import csv
import gzip
import json
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("EQUIDAG_DATA", ROOT.parent / "shared" / "data"))

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the data folder is absent")


def table(name):
    """The rows of a TSV file below DATA; none where the folder is absent."""
    if not DATA.is_dir():
        return []
    with (DATA / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def calls_in(folder):
    """The commands that a folder's index lists, each with what must come of it."""
    path = DATA / folder / "INDEX.json"
    return json.loads(path.read_text(encoding="utf-8")) if path.exists() else []


def paper_pairs(name):
    """One of the paper's graphs as pairs in both directions, read without the package."""
    numbers = [
        int(word) - 1 for word in gzip.decompress((DATA / "paper" / name).read_bytes()).split()
    ]
    edges = list(zip(numbers[2::2], numbers[3::2], strict=True))
    return edges + [(b, a) for a, b in edges]


def paper_graphs(nodes):
    return [row["file"] for row in table("paper/INDEX.tsv") if int(row["nodes"]) == nodes]
