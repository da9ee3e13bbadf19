"""Where the graphs with known answers are. They belong to other people and are not in this repo."""

import csv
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
