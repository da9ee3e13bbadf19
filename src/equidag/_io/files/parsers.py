"""The two streams that the formats with a grammar are read from: tokens, and elements of XML."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from typing import NamedTuple
from xml.parsers import expat

from equidag._base.errors import InputError
from equidag._base.wording import brief
from equidag._io.shared.options import check_depth, error_at

END = "the end of the file"


class Tokens:
    """The pattern's named groups are the kinds of token.

    Two are special: `skip` is passed over like blanks, and the kind of a `symbol` is its own text.
    """

    def __init__(self, text: str, pattern: str) -> None:
        self.source, self._match = text, re.compile(rf"\s*(?:{pattern}|(?P<other>.|\Z))").match
        self.kind = self.text = ""
        self.line, self.start, self.end = 1, 0, 0
        self.take()

    def take(self) -> str:
        """The text of the present token; moves on to the next."""
        taken, end, kind = self.text, self.end, "skip"
        while kind == "skip":
            match = self._match(self.source, end)
            assert match and match.lastgroup  # `other` takes whatever is left
            kind = match.lastgroup
            start, end = match.span(kind)
        self.line += self.source.count("\n", self.start, start)
        self.start, self.end, self.text = start, end, self.source[start:end]
        self.kind = self.text if kind == "symbol" else kind
        if kind == "other":
            if self.text == '"':
                raise error_at(self.line, "a quote is never closed")
            if self.text:
                raise error_at(self.line, f"cannot read {brief(self.source[start : start + 20])}")
            self.kind = END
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
        found = END if self.kind == END else brief(self.text)
        return error_at(self.line, f"expected {wanted}, but found {found}")


_COMMENT, _LITERAL = r"(?><!--.*?(?:-->|\Z))", r""""[^"]*+"|'[^']*+'"""
# The group is the declaration, in whose quotes and comments a > or a ] ends nothing.
_DOCTYPE = (
    rf"(?s)(?:\s++|{_COMMENT})*"
    rf"""(<!DOCTYPE(?:{_LITERAL}|[^\[>"'])*(?:\[(?>{_COMMENT}|{_LITERAL}|[^\]"'])*\]\s*)?>)"""
)


class Element(NamedTuple):
    #: In lower case, without the prefix of its namespace.
    tag: str
    attributes: dict[str, str]
    line: int
    #: The pieces of text that stand directly in it.
    pieces: list[str]

    @property
    def text(self) -> str:
        return "".join(self.pieces).strip()


class XmlReader(ABC):
    """Calls `start` and `end` for each element, while `open` holds the elements around it."""

    #: The format's name, its root element or several between bars, and whether its writers put
    #: a DOCTYPE before that.
    title: str
    root: str
    has_doctype = False

    def __init__(self) -> None:
        self.open: list[Element] = []
        self._parser = expat.ParserCreate("utf-8")

    @abstractmethod
    def start(self, element: Element, parent: Element) -> None: ...

    @abstractmethod
    def end(self, element: Element, parent: Element) -> None: ...

    def parse(self, text: str) -> None:
        """Go through the whole text. No entity is expanded, and malformed XML is an InputError."""
        # The text is decoded already, and may have blank lines before its declaration.
        text = re.sub(r"\A(\s*)<\?xml[^>\n]*>", r"\1", text)
        if self.has_doctype and (found := re.match(_DOCTYPE, text)):
            # The parser never sees it, so whatever it declares stays undefined.
            text = text[: found.start(1)] + "\n" * found[1].count("\n") + text[found.end() :]
        parser = self._parser
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = lambda piece: self.open[-1].pieces.append(piece)
        parser.StartDoctypeDeclHandler = self._refuse_doctype
        try:
            parser.Parse(text.encode(errors="replace"), True)
        except expat.ExpatError as error:
            reason = expat.ErrorString(error.code)
            if reason == expat.errors.XML_ERROR_UNDEFINED_ENTITY:
                reason += "; entities are not expanded"
            raise error_at(error.lineno, f"malformed XML: {reason}") from None

    def unknown(self, element: Element, parent: Element) -> InputError:
        return error_at(
            element.line, f"{self.title} has no {brief(element.tag)} in {brief(parent.tag)}"
        )

    def _refuse_doctype(self, *declaration: object) -> None:
        raise error_at(
            self._parser.CurrentLineNumber,
            "a DOCTYPE is refused, since XML entities are not expanded; delete it",
        )

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        line = self._parser.CurrentLineNumber
        element = Element(tag.rpartition(":")[2].lower(), attributes, line, [])
        if self.open:
            self.start(element, self.open[-1])
        elif element.tag not in self.root.split("|"):
            raise error_at(line, f"the XML is no {self.title}: its root is {brief(tag)}")
        self.open.append(element)
        check_depth(len(self.open))

    def _end(self, _: str) -> None:
        element = self.open.pop()
        if self.open:
            self.end(element, self.open[-1])
