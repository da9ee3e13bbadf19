"""Tetrad's knowledge files: `/knowledge`, then sections of tiers, pairs and groups."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator
from difflib import get_close_matches
from typing import NamedTuple

from equidag._base.wording import brief
from equidag._io.knowledge.statements import Knowledge
from equidag._io.shared.common import error_at
from equidag._io.shared.names import tidy
from equidag._io.tables.headers import folded

_SECTION = re.compile(
    r"(?i)(addtemporal|(?:forbid|require)direct|(?:forbidden|required)group)$|(tierstructure)\b"
)
_TITLES = ("addtemporal", "forbiddirect", "requiredirect", "forbiddengroup", "requiredgroup")
_TIER = re.compile(r"([0-9]{1,9})([*-]*)(?:[\s,]+(.*))?")


class _Line(NamedTuple):
    number: int
    text: str


def is_knowledge(text: str) -> bool:
    first = next(_lines(text[:100_000]), None)
    return bool(
        first
        and (
            first.text.lower().startswith("/knowledge")
            or _SECTION.match(re.split(r"\s+(?://|#)", first.text)[0])
        )
    )


def _lines(text: str) -> Iterator[_Line]:
    for number, line in enumerate(map(tidy, text.split("\n")), 1):
        if line and not re.match(r"//|#(?:\s|$)", line):
            yield _Line(number, line)


def without_comment(line: str, knowledge: Knowledge) -> str:
    """A // or a # begins one, unless it is in quotes or in the name of a node."""
    for word in re.finditer(r'"[^"]*"|[^\s",]+', line) if "#" in line or "//" in line else ():
        found = re.search("^#|//", word[0])
        is_inside = line[word.start() - 1 : word.start()] == "," and word[0][0] == "#"
        if found and not (word[0][0] == '"' or is_inside or knowledge.is_part_of_a_name(word[0])):
            return line[: word.start() + found.start()].rstrip()
    return line


def _refuse_misspelt(line: _Line, knowledge: Knowledge) -> None:
    """It would pass for names, and the lines below it for a part of the section above."""
    if len(line.text) < 25 and not any(map(knowledge.is_part_of_a_name, line.text.split())):
        for title in get_close_matches(folded(line.text), _TITLES, n=1, cutoff=0.75):
            raise error_at(line.number, f"{brief(line.text)} is no section; did you mean {title}?")


def read(text: str, knowledge: Knowledge) -> None:
    cut = (_Line(number, without_comment(line, knowledge)) for number, line in _lines(text))
    lines, commas = [line for line in cut if line.text], False
    if lines[0].text.lower().startswith("/knowledge"):
        commas = "comma" in lines.pop(0).text.lower()
    reader = _Reader(knowledge, commas)
    temporal: list[_Line] = []
    sections: list[tuple[str, list[_Line]]] = [("addtemporal", temporal)]
    body = None
    for line in lines:
        if heading := _SECTION.match(line.text):
            title = (heading[1] or heading[2]).lower()
            body = temporal if title == "addtemporal" else []
            if body is not temporal:
                sections.append((title, body))
            continue
        _refuse_misspelt(line, knowledge)
        if body is None:
            raise error_at(
                line.number,
                f"expected addtemporal, forbiddirect or another section, not {brief(line.text)}",
            )
        body.append(line)
    for title, body in sections:
        if title.endswith("direct"):
            reader.pairs(body, title)
        elif title.endswith("group"):
            reader.groups(body, title)
        else:
            reader.tiers(body)


class _Reader(NamedTuple):
    knowledge: Knowledge
    #: Whether commas alone separate the names, which may then have blanks.
    commas: bool

    def names(self, text: str) -> list[str]:
        """Tetrad is told the separator; here it is a blank, or a tab or comma if that fits."""
        cells = [cell.strip() for cell in text.split("\t") if cell.strip()]
        if "\t" in text and all(map(self.knowledge.has, cells)):
            return cells
        bare = r'[^,"\s][^,]*' if self.commas else r"\S+"
        names: list[str] = []
        for quoted, word in re.findall(rf'"([^"]*)"|({bare})', text):
            whole = quoted or self.commas or self.knowledge.has(word)
            names += [quoted or word.strip()] if whole else word.split(",")
        return [name for name in names if name]

    def nodes(self, names: list[str]) -> dict[Hashable, None]:
        return self.knowledge.nodes(names, wildcards=True)

    def state(self, title: str, tails: list[str], heads: list[str]) -> None:
        add = self.knowledge.require if title.startswith("require") else self.knowledge.forbid
        names = [*tails, *heads]
        is_one_arc = len(names) == 2 and all(self.knowledge.has(n) or "*" not in n for n in names)
        if title.startswith("forbid") and not is_one_arc:
            add = self.knowledge.forbid_groups
        add(self.nodes(tails), self.nodes(heads))

    def pairs(self, lines: list[_Line], title: str) -> None:
        for number, text in lines:
            names = self.names(text)
            if len(names) != 2:
                raise error_at(number, f"expected two names in {title}, not {brief(text)}")
            if title == "requiredirect" and names[0] == names[1] and "*" not in names[0]:
                raise error_at(number, f"a self-loop on {brief(names[0])}")
            self.state(title, names[:1], names[1:])

    def groups(self, lines: list[_Line], title: str) -> None:
        if len(lines) % 2:
            raise error_at(lines[-1].number, "a group needs a line of tails and a line of heads")
        for tails, heads in zip(lines[::2], lines[1::2], strict=True):
            self.state(title, self.names(tails.text), self.names(heads.text))

    def tiers(self, lines: list[_Line]) -> None:
        tiers: dict[int, dict[Hashable, None]] = {}
        tier_of: dict[Hashable, int] = {}
        marked: set[tuple[int, str]] = set()
        for line in lines:
            found = _TIER.fullmatch(line.text)
            if not found:
                raise error_at(line.number, f'expected a tier like "1 a b", not {brief(line.text)}')
            number, nodes = int(found[1]), self.nodes(self.names(found[3] or ""))
            for node in nodes:
                if tier_of.setdefault(node, number) != number:
                    raise error_at(line.number, f"{brief(node)} is in tier {tier_of[node]} too")
            tiers.setdefault(number, {}).update(nodes)
            marked.update((number, mark) for mark in found[2])
        numbers = sorted(tiers)
        self.knowledge.order([tiers[number] for number in numbers])
        beyond_next: dict[Hashable, None] = {}
        waiting = numbers.copy()
        for number in reversed(numbers):
            while waiting[-1] > number + 1:
                beyond_next |= tiers[waiting.pop()]
            if (number, "*") in marked:
                self.knowledge.forbid_groups(tiers[number], tiers[number])
            if (number, "-") in marked:
                self.knowledge.forbid_groups(tiers[number], beyond_next)
