"""Count, sample, list and question the DAGs of a Markov equivalence class, exactly."""

import sys as _sys
from typing import TYPE_CHECKING as _TYPE_CHECKING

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
from equidag._equivalence import EquivalenceClass
from equidag._graph import Graph
from equidag._inputs import as_graph
from equidag._orientation.diagnosis import Diagnosis
from equidag._slices import Members
from equidag._version import __version__

__all__ = [
    "Adjustment",
    "AllEffects",
    "Comparison",
    "Diagnosis",
    "EdgeComparison",
    "Effects",
    "EquidagError",
    "EquidagWarning",
    "EquivalenceClass",
    "Fit",
    "Graph",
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
    "draw",
    "effects",
    "equivalent",
    "extension",
    "generate",
    "joint_effects",
    "meek_closure",
    "plan_interventions",
    "rank_interventions",
    "read",
    "read_all",
    "read_knowledge",
    "reference",
    "repair",
    "sample",
    "write",
]

_sys.meta_path.append(_StandIns)

# Loaded on first use, to keep `import equidag` quick.
_LAZY = {
    "read": "_api.files",
    "write": "_api.files",
    "draw": "_api.drawing",
    "effects": "_api.estimates.effects",
    "Effects": "_api.estimates.effect_rows",
    "rank_interventions": "_api.experiments",
    "Intervention": "_experiments.intervention",
    "plan_interventions": "_api.plans",
    "Plan": "_api.plans",
    "adjustment": "_api.adjustment",
    "Adjustment": "_api.adjustment",
    "joint_effects": "_api.estimates.joint_effects",
    "JointEffects": "_api.estimates.joint_effects",
    "Weighted": "_weighted",
    "compare": "_api.compare",
    "Comparison": "_api.compare",
    "read_knowledge": "_api.knowledge",
    "repair": "_api.repair",
    "Repair": "_api.repair",
    "all_effects": "_api.estimates.all_effects",
    "AllEffects": "_api.estimates.all_effects",
    "check_fit": "_api.estimates.fit",
    "Fit": "_api.estimates.fit",
    "Violation": "_api.estimates.fit",
    "Pool": "_api.pools.pool",
    "bootstrap": "_api.pools.bootstrap",
    "read_all": "_api.files",
    "compare_edges": "_api.compare_edges",
    "EdgeComparison": "_api.compare_edges",
    "Scores": "_distances.marks",
    "generate": "generate",
    "reference": "reference",
}

if _TYPE_CHECKING:
    from equidag import generate, reference
    from equidag._api.adjustment import Adjustment, adjustment
    from equidag._api.compare import Comparison, compare
    from equidag._api.compare_edges import EdgeComparison, compare_edges
    from equidag._api.drawing import draw
    from equidag._api.estimates.all_effects import AllEffects, all_effects
    from equidag._api.estimates.effect_rows import Effects
    from equidag._api.estimates.effects import effects
    from equidag._api.estimates.fit import Fit, Violation, check_fit
    from equidag._api.estimates.joint_effects import JointEffects, joint_effects
    from equidag._api.experiments import rank_interventions
    from equidag._api.files import read, read_all, write
    from equidag._api.knowledge import read_knowledge
    from equidag._api.plans import Plan, plan_interventions
    from equidag._api.pools.bootstrap import bootstrap
    from equidag._api.pools.pool import Pool
    from equidag._api.repair import Repair, repair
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
