"""A stream of tokens with one of look-ahead, for the formats that have a grammar."""

from __future__ import annotations

import re

from equidag._errors import InputError
from equidag._formats.common import error_at, shown

END = "the end of the file"


class Tokens:
    """The pattern's named groups are the kinds of token.

    Two are special: `skip` is passed over, and the kind of a `symbol` is its own text.
    """

    def __init__(self, text: str, pattern: re.Pattern[str]) -> None:
        self.source, self._match = text, pattern.match
        self.kind = self.text = ""
        self.line, self.start, self.end = 1, 0, 0
        self.take()

    def take(self) -> str:
        """The text of the present token; moves on to the next."""
        taken, start = self.text, self.end
        while (match := self._match(self.source, start)) and match.lastgroup == "skip":
            start = match.end()
        self.line += self.source.count("\n", self.start, start)
        self.start = self.end = start
        if match:
            self.text, self.end = match[0], match.end()
            self.kind = self.text if match.lastgroup == "symbol" else str(match.lastgroup)
        elif start == len(self.source):
            self.kind, self.text = END, ""
        elif self.source[start] == '"':
            raise error_at(self.line, "a quote is never closed")
        else:
            raise error_at(self.line, f"cannot read {shown(self.source[start : start + 20])}")
        return taken

    def accept(self, kind: str) -> bool:
        found = self.kind == kind
        if found:
            self.take()
        return found

    def expect(self, kind: str) -> None:
        if not self.accept(kind):
            raise self.unexpected(kind)

    def unexpected(self, wanted: str) -> InputError:
        found = END if self.kind == END else shown(self.text)
        return error_at(self.line, f"expected {wanted}, but found {found}")
