"""Count, sample, list and question the DAGs of a Markov equivalence class, exactly."""

from typing import TYPE_CHECKING as _TYPE_CHECKING

from equidag._diagnosis import Diagnosis, diagnose
from equidag._equivalence import EquivalenceClass, count, sample
from equidag._errors import (
    EquidagError,
    EquidagWarning,
    InputError,
    LimitError,
    NoExtensionError,
    Problem,
    SingleDagWarning,
)
from equidag._graph import Graph
from equidag._inputs import as_graph
from equidag._interventions import Intervention, rank_interventions
from equidag._members import Members
from equidag._orientation import cpdag, equivalent, extension, meek_closure
from equidag._version import __version__

__all__ = [
    "Diagnosis",
    "Effects",
    "EquidagError",
    "EquidagWarning",
    "EquivalenceClass",
    "Graph",
    "InputError",
    "Intervention",
    "LimitError",
    "Members",
    "NoExtensionError",
    "Problem",
    "SingleDagWarning",
    "__version__",
    "as_graph",
    "count",
    "cpdag",
    "diagnose",
    "draw",
    "effects",
    "equivalent",
    "extension",
    "generate",
    "meek_closure",
    "rank_interventions",
    "read",
    "reference",
    "sample",
    "write",
]

# Tracebacks and pickles then use the public names.
for _public in (
    EquidagError, EquidagWarning, InputError, LimitError, NoExtensionError, SingleDagWarning,
    Problem, Diagnosis, Intervention,
):  # fmt: skip
    _public.__module__ = __name__

# Loaded on first use, to keep `import equidag` quick.
_LAZY = {
    "read": "_formats.files",
    "write": "_formats.files",
    "draw": "_drawing",
    "effects": "_effects",
    "Effects": "_effects",
    "generate": "generate",
    "reference": "reference",
}

if _TYPE_CHECKING:
    from equidag import generate, reference
    from equidag._drawing import draw
    from equidag._effects import Effects, effects
    from equidag._formats.files import read, write
else:

    def __getattr__(name: str) -> object:
        from importlib import import_module

        if name not in _LAZY:
            raise AttributeError(f"module 'equidag' has no attribute {name!r}")
        module = import_module(f"equidag.{_LAZY[name]}")
        globals()[name] = module if _LAZY[name] == name else getattr(module, name)
        return globals()[name]

    def __dir__() -> list[str]:
        return __all__
