"""Files on disk: the one place that unpacks and decodes them, and that writes them whole."""

from __future__ import annotations

import codecs
import io
import os
import re
import signal
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any, BinaryIO

from equidag._base.advice import Advice, Message, message_of
from equidag._base.errors import InputError, LimitError
from equidag._base.wording import brief
from equidag._io.shared import options as limits
from equidag._io.shared.options import error_at, line_of
from equidag._io.shared.paths import is_pattern, why_not_one_file

Source = str | os.PathLike[str] | IO[bytes]

# UTF-32 comes first because its little-endian mark begins like that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_NOT_TEXT = "a NUL byte: the file is not text, and the binary formats read are gzip, xlsx and npy"
NPY_MAGIC = b"\x93NUMPY"


def name_of(source: object) -> str:
    name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", "")
    return os.fsdecode(name) if isinstance(name, str | os.PathLike) else ""


def extension_of(source: object) -> str:
    return os.path.splitext(name_of(source).lower().removesuffix(".gz"))[1]


@contextmanager
def errors_naming(source: object) -> Iterator[None]:
    """Put the name of the file before the message of any error about it."""
    try:
        yield
    except (InputError, LimitError) as error:
        if name_of(source):
            error.args = (Message(f"{name_of(source)}: ", message_of(error)),)
        raise


def content_of(path: Source, encoding: str | None, format: str | None = None) -> str | bytes:
    """The text of a file, or the bytes of one in a binary format."""
    data = load(path)
    _refuse_stored_objects(data)
    is_binary = format in ("xlsx", "npy") or _is_workbook(data) or data.startswith(NPY_MAGIC)
    return data if is_binary else _decoded(data, encoding)


def load(source: Source) -> bytes:
    """The bytes of a file, unpacked if it is gzipped."""
    try:
        if isinstance(source, str | os.PathLike):
            with open(source, "rb") as file:
                _check_size(size := os.fstat(file.fileno()).st_size)
                data = file.read() if size else read_limited(file)  # a pipe has no size
        elif hasattr(source, "read"):
            data = read_limited(source)
        else:
            raise InputError(f"expected a path or a binary file, not {type(source).__name__}")
    except OSError as error:
        raise InputError(f"cannot read the file: {_why_unread(source, error)}") from error
    return _gunzip(data) if data.startswith(b"\x1f\x8b") else data


def _why_unread(source: Source, error: OSError) -> str:
    """Windows says "Permission denied" of a folder, and "Invalid argument" of a pattern."""
    if reason := why_not_one_file(source):
        return reason
    if isinstance(source, str | os.PathLike) and is_pattern(name_of(source)):
        return "no file has this name or matches this pattern"
    return _in_words(error)


def _in_words(error: OSError) -> str:
    is_locked = sys.platform == "win32" and isinstance(error, PermissionError)
    return f"{error.strerror or error}" + "; is it open in another program?" * is_locked


def read_limited(file: Any) -> bytes:
    data = io.BytesIO()
    while chunk := file.read(2**20):
        if isinstance(chunk, str):
            raise InputError('the file is open as text; open it with mode "rb"')
        _check_size(data.tell() + len(chunk))
        data.write(chunk)
    return data.getvalue()


def _check_size(size: int) -> None:
    if size > limits.MAX_BYTES:
        raise LimitError(f"the file holds more than {limits.MAX_BYTES:,} bytes, unpacked")


def _gunzip(data: bytes) -> bytes:
    import gzip
    import zlib

    try:
        return read_limited(gzip.GzipFile(fileobj=io.BytesIO(data)))
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip data is truncated or damaged ({error})") from error


def _is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def _refuse_stored_objects(data: bytes) -> None:
    """Say what to do with the binary files that Python's users have beside .npy."""
    # An .npz is a zip archive too. Its first name begins at byte 30, with its length at byte 26.
    if _is_workbook(data) and data[30 : 30 + int.from_bytes(data[26:28], "little")][-4:] == b".npy":
        raise InputError("an .npz file holds several arrays; save the matrix with numpy.save")
    # A pickle begins with the number of its protocol.
    if re.match(rb"\x80[\x02-\x05]", data):
        raise InputError(
            "a pickle is never opened, since that can run its code; if you trust it, "
            "load it in Python and pass the object"
        )


def _decoded(data: bytes, encoding: str | None) -> str:
    """The text of a file, with \\n as its only line end."""
    marked = (name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark))
    encoding = next(marked, None) or encoding or _evident_encoding(data)
    try:
        text = data.decode(encoding)
        if not (encoding == "utf-8" or text.isascii()):
            text.encode()  # a few codecs let half a character through
    except UnicodeDecodeError as error:
        if encoding == "utf-8" and b"\0" in data:
            raise InputError(_NOT_TEXT) from None
        # Short names are too little to tell code pages apart, so none is guessed.
        raise error_at(
            data.count(b"\n", 0, error.start) + 1,
            f"the byte 0x{data[error.start]:02x} is not valid {encoding}; save the file as UTF-8 "
            "or name its encoding, such as ",
            Advice("encoding", ("cp1252",)),
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {brief(encoding)}") from None
    text = text.lstrip("\ufeff")
    if "\r" in text:
        # Python on Windows writes \r\r\n for csv's \r\n. As empty lines, they would set rows apart.
        text = io.IncrementalNewlineDecoder(None, True).decode(text.replace("\r\r\n", "\r\n"), True)
    if "\0" in text:
        raise error_at(line_of(text, text.index("\0")), _NOT_TEXT)
    if not text or text.isspace():
        raise InputError("the file is empty")
    return _without_code_fence(text)


def _evident_encoding(data: bytes) -> str:
    # Without a byte-order mark, UTF-16 shows in the zero beside each ASCII character.
    if len(data) >= 4 and data[:4].count(0) == 2:
        if data[1] == data[3] == 0:
            return "utf-16-le"
        if data[0] == data[2] == 0:
            return "utf-16-be"
    declared = re.match(rb"""<\?xml[^>]*encoding=["']([\w.-]+)""", data[:200])
    return declared[1].decode() if declared else "utf-8"


def _without_code_fence(text: str) -> str:
    """Drop the ``` lines that come along from a chat or a README, keeping the line numbers."""
    if text.startswith("```") and "\n" in text:
        return text[text.index("\n") :].rstrip().removesuffix("```")
    return text


_ENDING_SIGNALS = [
    getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGXCPU") if hasattr(signal, name)
]


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A binary file that replaces `path` when the block ends well, and vanishes otherwise."""
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            # A pipe or a device must be written to, not replaced.
            with open(path, "wb") as file:
                yield file
        else:
            with _replacing(os.path.realpath(path)) as file:
                yield file
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {os.fspath(path)}: {_in_words(error)}") from error


@contextmanager
def _replacing(target: str) -> Iterator[BinaryIO]:
    # In the same folder, since a rename is atomic only within one file system.
    draft = os.path.join(os.path.dirname(target), f".equidag-{os.urandom(8).hex()}.tmp")
    with _removed_afterwards(draft):
        with open(draft, "xb") as file:
            if sys.platform != "win32":  # its only mode is read-only, which would keep the draft
                with suppress(FileNotFoundError):
                    os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)


@contextmanager
def _removed_afterwards(draft: str) -> Iterator[None]:
    """Delete the draft when the block ends, if it is still there.

    Also when `timeout`, a scheduler or a closed terminal ends the process, as it still does.
    """

    def remove() -> None:
        with suppress(FileNotFoundError):
            os.unlink(draft)

    def remove_and_end(number: int, _: object) -> None:
        with suppress(OSError):
            remove()
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    caught = []
    try:
        for number in _ENDING_SIGNALS:
            if signal.getsignal(number) == signal.SIG_DFL:  # a program's own handler stays
                with suppress(ValueError):  # only the main thread may set one
                    signal.signal(number, remove_and_end)
                    caught.append(number)
        yield
    finally:
        try:
            remove()
        finally:
            for number in caught:
                signal.signal(number, signal.SIG_DFL)
