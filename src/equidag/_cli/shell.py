"""What differs between sh, cmd and PowerShell: quotes, patterns, and the two output streams."""

from __future__ import annotations

import errno
import io
import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from equidag._base.errors import InputError
from equidag._io.shared.paths import files_matching, is_pattern

ON_WINDOWS = sys.platform == "win32"

_NEEDS_NO_QUOTES = r"[A-Za-z0-9_+:,./-][A-Za-z0-9_+:,./=@%-]*"
#: In a list without quotes, Windows PowerShell would respell such an item: 01,2.50 becomes 1,2.5.
_ODD_NUMBER = r"(?!-?[1-9][0-9]*\Z|0\Z)[+-]?\.?[0-9]"
#: What some shell acts on between double quotes. bash spares !=; PowerShell knows curly quotes.
_NOT_IN_DOUBLE_QUOTES = r'["$`\u201c-\u201e]|!(?!=)|\\\\|\\\Z'
#: A single quote that opens an item, but for a condition's title; or opens a value and never ends.
_LEFT_BY_CMD = r"(?:\A|[,;])'(?![^']*'\s*[=!<>])|[=<>]'[^']*\Z"


def typed(option: str, value: str) -> str:
    """The option with its value, as every shell takes it; failing that, as this system's do."""
    # Windows PowerShell drops an empty word, and argparse takes one with a dash for an option.
    start = option + ("=" if value[:1] in ("", "-") else " ")
    is_respelled = "," in value and any(re.match(_ODD_NUMBER, item) for item in value.split(","))
    if re.fullmatch(_NEEDS_NO_QUOTES, value) and not is_respelled:
        return start + value
    if not re.search(_NOT_IN_DOUBLE_QUOTES, value):
        return f'{start}"{value}"'
    if not ON_WINDOWS:
        from shlex import quote  # kept out of start-up

        return start + quote(value)
    # A program on Windows halves the backslashes before a quote, and reads "" as one.
    in_cmd = re.sub(r'(\\+)(?="|\Z)', r"\1\1", value).replace('"', '""')
    in_powershell = re.sub("['\u2018-\u201b]", r"\g<0>\g<0>", value)
    return f"{start}\"{in_cmd}\" (in PowerShell {start}'{in_powershell}')"


def refuse_single_quotes(words: Iterable[str]) -> None:
    """cmd passes them on, and acts on > < | & ^ and " between them.

    So what was meant cannot be restored, and `--missing-values '-99'` would match no cell.
    """
    for word in words if ON_WINDOWS else ():
        value = word.partition("=")[2] if word.startswith("--") else word
        if re.search(_LEFT_BY_CMD, value) and not os.path.exists(value):
            raise InputError(
                f"the argument {word} has a single quote, which cmd does not take for quoting; use "
                'double quotes, like "a->b". If you typed a >, cmd has made a file of what follows '
                "it. If a name begins with a single quote, put a blank before it"
            )


def expanded(files: Iterable[str]) -> Iterator[str]:
    """As sh would, and Windows' shells do not. A pattern without a match stays, to be refused."""
    for file in files:
        matches = files_matching(file) if is_pattern(file) else []
        yield from [match for match in matches if not _is_stdout(match)] or [file]


def _is_stdout(path: str) -> bool:
    """The file after > exists before we expand a pattern, though not before sh does."""
    with suppress(OSError):
        own = os.fstat(1)
        return bool(own.st_ino) and os.path.samestat(own, os.stat(path))
    return False


def make_stderr_utf8() -> None:
    """For a pipe or a file, like the results. A terminal keeps the encoding that it shows."""
    stream = sys.stderr
    if isinstance(stream, io.TextIOWrapper) and stream.encoding != "utf-8" and not stream.isatty():
        stream.reconfigure(encoding="utf-8", errors="backslashreplace")


@contextmanager
def writing_to_pipe() -> Iterator[None]:
    """Windows reports a pipe that its reader has closed as an invalid argument."""
    try:
        yield
    except OSError as error:
        if ON_WINDOWS and error.errno == errno.EINVAL:
            raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from error
        raise
