"""Checks of the integer and seed arguments of public functions."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np

from equidag._errors import InputError

Seed: TypeAlias = "int | np.random.Generator | None"


def as_integer(name: str, value: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer):
        raise InputError(f"{name} must be an integer, not {type(value).__name__}")
    if value < least:
        raise InputError(f"{name} must be at least {least}")
    return int(value)


def as_generator(seed: Seed) -> np.random.Generator:
    if seed is None or isinstance(seed, np.random.Generator):
        return np.random.default_rng(seed)
    return np.random.default_rng(as_integer("seed", seed, least=0))
