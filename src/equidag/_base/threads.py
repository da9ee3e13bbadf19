"""Starting work on another thread."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from equidag._base.errors import LimitError

if TYPE_CHECKING:
    from concurrent.futures import Future, ThreadPoolExecutor


def submit(pool: ThreadPoolExecutor, work: Callable[[], Any], advice: str) -> Future[Any]:
    try:
        return pool.submit(work)
    except RuntimeError as error:
        raise LimitError(
            f"the system would not start another thread ({error}), perhaps for a limit on "
            f"processes or memory; {advice}"
        ) from None
