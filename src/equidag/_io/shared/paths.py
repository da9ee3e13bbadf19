"""The files that a folder or a pattern stands for, alike on every system."""

from __future__ import annotations

import os
import re

from equidag._base.wording import counted

_WILDCARD = re.compile(r"[*?[]")
#: Longer text is a file's content, passed for its name by mistake, and would overflow `glob`.
_LONGEST = 1024
#: What Windows, macOS and Office leave in a folder unasked, beside names that begin with a stop.
_CLUTTER = (
    r"(?is)desktop\.ini|(?:eh)?thumbs\.db|\$recycle\.bin|system volume information|~\$.*"
    r"|.*[:\uf03a]zone\.identifier|__macosx|icon[\r\uf00d]"
)


def is_pattern(path: str) -> bool:
    """A file of that very name comes first."""
    return len(path) <= _LONGEST and bool(_WILDCARD.search(path)) and not os.path.lexists(path)


def files_matching(pattern: str) -> list[str]:
    """With run2 before run10. A folder that exists, such as `runs [old]`, is taken as it is."""
    folder, rest = os.path.split(pattern)
    while is_pattern(folder) and (name := os.path.basename(folder)):
        folder, rest = os.path.dirname(folder), os.path.join(name, rest)
    return files_in(folder, rest)


def files_in(folder: str, pattern: str = "*") -> list[str]:
    """The same below a folder, without folders, hidden files and clutter."""
    from glob import glob  # kept out of start-up

    names = map(with_slashes, glob(pattern, root_dir=folder or None, recursive=True))
    kept = [n for n in names if not any(re.fullmatch(_CLUTTER, part) for part in n.split("/"))]
    kept.sort(key=lambda name: (re.sub("[0-9]+", lambda run: run[0].zfill(30), name), name))
    paths = (os.path.join(folder, name.replace("/", os.sep)) for name in kept)
    return [path for path in paths if not os.path.isdir(path)]


def with_slashes(path: str) -> str:
    return path.replace(os.sep, "/")


def why_not_one_file(path: object) -> str:
    """What the path stands for, if that is a folder or the files of a pattern."""
    if not isinstance(path, str | os.PathLike):
        return ""
    if os.path.isdir(text := os.fsdecode(path)):
        return "it is a directory"
    if is_pattern(text) and (files := files_matching(text)):
        return f"it is a pattern for {counted(len(files), 'file')}, where one file must be named"
    return ""
