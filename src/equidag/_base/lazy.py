"""Attributes that are worked out when first asked for."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from functools import cached_property as lazy  # noqa: TID251
else:

    class lazy:
        """`functools.cached_property` without the lock that Python 3.11 takes: it costs more than
        a small graph's count, and all instances share it.
        """

        def __init__(self, compute: Callable[[Any], Any]) -> None:
            self._compute, self.__doc__ = compute, compute.__doc__

        def __set_name__(self, owner: type, name: str) -> None:
            self._name = name

        def __get__(self, instance: Any, owner: type | None = None) -> Any:
            if instance is None:
                return self
            value = self._compute(instance)
            try:
                setattr(instance, self._name, value)
            except AttributeError:  # a frozen dataclass; this way is slower
                object.__setattr__(instance, self._name, value)
            return value


__all__ = ["lazy"]
