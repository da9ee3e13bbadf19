"""Prints what pyproject.toml requires: `requirements.py [--oldest] build|core|EXTRA ...`"""

import re
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path

SETTINGS = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())
GROUPS = SETTINGS["project"]["optional-dependencies"] | {
    "build": SETTINGS["build-system"]["requires"],
    "core": SETTINGS["project"]["dependencies"],
}


def required(groups: list[str]) -> Iterator[str]:
    for group in groups:
        for entry in GROUPS[group]:
            own = re.fullmatch(r"equidag\[(.*)\]", entry)
            yield from required(own[1].split(",")) if own else [entry]


def oldest(entry: str) -> str:
    """The first series that is allowed, since not every series has a release that ends in 0."""
    found = re.match(r"(.*)>=([\d.]+)", entry)
    if found is None:
        return entry
    name, version = found.groups()
    return f"{name}=={version}" + ".*" * (version.count(".") < 2)


if __name__ == "__main__":
    entries = required([word for word in sys.argv[1:] if word != "--oldest"])
    print(*(map(oldest, entries) if "--oldest" in sys.argv else entries), sep="\n")
