"""Count, sample, list and question the DAGs of a Markov equivalence class, exactly."""

import sys as _sys
from typing import TYPE_CHECKING as _TYPE_CHECKING

# Before any kernel. On Linux, a kernel built with libc++ that is the first to load GCC's unwinder
# binds it to LLVM's, and the next C++ exception in any library that GCC built is then a crash.
import numpy as _numpy  # noqa: F401

from equidag._api.counting import count, sample
from equidag._api.orientation import cpdag, diagnose, equivalent, extension, meek_closure
from equidag._base.errors import (
    EquidagError,
    EquidagWarning,
    InputError,
    LimitError,
    NoExtensionError,
    Problem,
    SingleDagWarning,
)
from equidag._base.released import StandIns as _StandIns
from equidag._equivalence import EquivalenceClass, Members
from equidag._graph import Graph
from equidag._inputs import as_graph
from equidag._orientation.diagnosis import Diagnosis
from equidag._version import __version__

__all__ = [
    "Adjustment",
    "AllEffects",
    "Comparison",
    "Diagnosis",
    "DirectEffects",
    "EdgeComparison",
    "Effects",
    "EquidagError",
    "EquidagWarning",
    "EquivalenceClass",
    "Fit",
    "Graph",
    "Independences",
    "InputError",
    "Intervention",
    "JointEffects",
    "LimitError",
    "Members",
    "NoExtensionError",
    "Plan",
    "Pool",
    "Problem",
    "Repair",
    "Scores",
    "SingleDagWarning",
    "Violation",
    "Weighted",
    "__version__",
    "adjustment",
    "all_effects",
    "as_graph",
    "bootstrap",
    "check_fit",
    "compare",
    "compare_edges",
    "count",
    "cpdag",
    "diagnose",
    "direct_effects",
    "draw",
    "effects",
    "equivalent",
    "extension",
    "generate",
    "independences",
    "joint_effects",
    "meek_closure",
    "plan_interventions",
    "rank_interventions",
    "read",
    "read_all",
    "read_knowledge",
    "read_pool",
    "reference",
    "repair",
    "sample",
    "score",
    "search",
    "separated",
    "write",
]

_sys.meta_path.append(_StandIns)

# Loaded on first use, to keep `import equidag` quick.
_LAZY = {
    "read": "_api.files",
    "write": "_api.files",
    "draw": "_api.drawing",
    "effects": "_api.effects",
    "Effects": "_api.effects",
    "rank_interventions": "_api.experiments",
    "Intervention": "_experiments.intervention",
    "plan_interventions": "_api.experiments",
    "Plan": "_api.experiments",
    "adjustment": "_api.adjustment",
    "Adjustment": "_api.adjustment",
    "joint_effects": "_api.joint_effects",
    "JointEffects": "_api.joint_effects",
    "Weighted": "_weighted",
    "compare": "_api.compare",
    "Comparison": "_api.compare",
    "read_knowledge": "_api.files",
    "read_pool": "_api.files",
    "repair": "_api.repair",
    "Repair": "_api.repair",
    "all_effects": "_api.all_effects",
    "AllEffects": "_api.all_effects",
    "direct_effects": "_api.direct_effects",
    "DirectEffects": "_api.direct_effects",
    "check_fit": "_api.fit",
    "Fit": "_api.fit",
    "Violation": "_api.fit",
    "Pool": "_api.pool",
    "bootstrap": "_api.bootstrap",
    "search": "_api.search",
    "score": "_api.search",
    "read_all": "_api.files",
    "compare_edges": "_api.compare",
    "EdgeComparison": "_api.compare",
    "Scores": "_distances.marks",
    "separated": "_api.separation",
    "independences": "_api.separation",
    "Independences": "_api.separation",
    "generate": "generate",
    "reference": "reference",
}

if _TYPE_CHECKING:
    from equidag import generate, reference
    from equidag._api.adjustment import Adjustment, adjustment
    from equidag._api.all_effects import AllEffects, all_effects
    from equidag._api.bootstrap import bootstrap
    from equidag._api.compare import Comparison, EdgeComparison, compare, compare_edges
    from equidag._api.direct_effects import DirectEffects, direct_effects
    from equidag._api.drawing import draw
    from equidag._api.effects import Effects, effects
    from equidag._api.experiments import Plan, plan_interventions, rank_interventions
    from equidag._api.files import read, read_all, read_knowledge, read_pool, write
    from equidag._api.fit import Fit, Violation, check_fit
    from equidag._api.joint_effects import JointEffects, joint_effects
    from equidag._api.pool import Pool
    from equidag._api.repair import Repair, repair
    from equidag._api.search import score, search
    from equidag._api.separation import Independences, independences, separated
    from equidag._distances.marks import Scores
    from equidag._experiments.intervention import Intervention
    from equidag._weighted import Weighted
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
