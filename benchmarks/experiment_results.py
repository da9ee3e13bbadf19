"""What the experiment has measured so far, in a file that an interrupted run can go on from."""

from __future__ import annotations

import json
from pathlib import Path
from typing import NamedTuple

from experiment_worker import Outcome


class Record(NamedTuple):
    """One graph, and what each solver made of it. A solver that skipped it has no outcome."""

    family: str
    nodes: int
    number: int
    edges: int
    cliques: int
    outcomes: dict[str, Outcome]

    @property
    def name(self) -> str:
        return f"{self.family}, {self.nodes} nodes, graph {self.number}"

    def solved(self) -> dict[str, Outcome]:
        return {name: one for name, one in self.outcomes.items() if one.status == "solved"}


class Results:
    """A JSON Lines file of records. A later line about a graph replaces an earlier one."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.records: dict[tuple[str, int, int], Record] = {}
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
        content = path.read_bytes()
        *lines, unfinished = content.split(b"\n")
        for position, line in enumerate(lines, start=1):
            try:
                record = Record(**json.loads(line))
                outcomes = {name: Outcome(*one) for name, one in record.outcomes.items()}
                self.records[record[:3]] = record._replace(outcomes=outcomes)
            except (AttributeError, TypeError, ValueError):
                raise ValueError(f"{path}, line {position}: not a record of results") from None
        if unfinished:
            # A run that is killed may leave half a record, but any other text is not ours to cut.
            if not b'{"family": '.startswith(unfinished[:11]):
                raise ValueError(f"{path}, line {len(lines) + 1}: not a record of results")
            with path.open("r+b") as file:
                file.truncate(len(content) - len(unfinished))

    def add(self, record: Record) -> None:
        self.records[record[:3]] = record
        with self.path.open("a", encoding="utf-8") as file:
            file.write(json.dumps(record._asdict()) + "\n")
