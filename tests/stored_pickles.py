"""The files in `stored/` were written by the release or in the format that they name,
and are never changed.
"""

import pickle
from pathlib import Path

import numpy as np

STORED = Path(__file__).parent / "stored"
OLD_NUMPY = np.__version__.startswith("1.")


class Unopened:
    def __init__(self, *_):
        pass

    def __setstate__(self, _):
        pass


class WithoutGenerators(pickle.Unpickler):
    """NumPy 1 cannot open NumPy 2's generators, but all that is stored beside them must open."""

    def find_class(self, module, name):
        return Unopened if module.startswith("numpy.random") else super().find_class(module, name)


def opened(name):
    whole = not OLD_NUMPY or "numpy1" in name
    with (STORED / name).open("rb") as file:
        return (pickle.Unpickler if whole else WithoutGenerators)(file).load()
