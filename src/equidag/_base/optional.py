"""Libraries that only some functions need."""

from __future__ import annotations

from importlib import import_module
from typing import Any

from equidag._base.errors import InputError


def require(module: str, package: str) -> Any:
    """Import an optional library, or say how to get it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(f'this needs {module}: pip install "{package}"') from error
