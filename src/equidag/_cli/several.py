"""A command on several files, of which one that fails does not stop the others."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Generic, TypeVar

from equidag._base.progress import tracked
from equidag._cli import messages

_Result = TypeVar("_Result")


class Attempts(Generic[_Result]):
    """Gives (file, result, None) or, for a failure, (file, None, its record for JSON)."""

    def __init__(self, files: Sequence[str], work: Callable[[str], _Result]) -> None:
        self._files, self._work = files, work
        #: The highest exit status so far.
        self.status = 0

    def __iter__(self) -> Iterator[tuple[str, _Result | None, dict[str, Any] | None]]:
        several = len(self._files) > 1
        for file in tracked(self._files, "files"):
            subject = file if several else ""
            try:
                with warnings.catch_warnings():
                    warnings.showwarning = messages.warnings_as_notes(subject)
                    result = self._work(file)
            except messages.FAILURES as error:
                if not several:
                    raise
                failure = messages.fail(error, subject)
                self.status = max(self.status, failure)
                yield (
                    file,
                    None,
                    {"file": file, "error": messages.describe(error), "status": failure},
                )
            else:
                yield file, result, None
