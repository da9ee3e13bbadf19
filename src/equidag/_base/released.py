"""The names by which pickles know our classes and functions, now and in earlier releases."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import TypeVar

_Class = TypeVar("_Class", bound=type)


def exported(cls: _Class) -> _Class:
    """Have tracebacks and pickles say `equidag.Name`, which holds wherever the class moves."""
    cls.__module__ = "equidag"
    return cls


def _public(*names: str) -> dict[str, str]:
    return dict.fromkeys(names, "equidag")


# For each module of a release: what it held, and which module has that now.
_MOVED = {
    # 0.1.0
    "_diagnosis": _public("diagnose"),
    "_drawing": {**_public("draw"), "Svg": "equidag._api.drawing"},
    "_effects": _public("Effects", "effects"),
    "_equivalence": _public("count", "sample"),
    "_formats": {},
    "_formats.common": {"InputWarning": "equidag._base.errors"},
    "_formats.files": _public("read", "write"),
    "_interventions": _public("rank_interventions"),
    "_members": _public("Members"),
    "_orientation": _public("cpdag", "equivalent", "extension", "meek_closure"),
    # 0.2.0
    "_api.knowledge": _public("read_knowledge"),
    "_causal": {},
    "_causal.distances": {"Spread": "equidag._distances.ranges"},
    # 0.3.0
    "_api.compare_edges": _public("compare_edges"),
    "_api.estimates": {},
    "_api.estimates.all_effects": _public("all_effects"),
    "_api.estimates.effects": _public("effects"),
    "_api.estimates.fit": _public("check_fit"),
    "_api.estimates.joint_effects": _public("joint_effects"),
    "_api.plans": _public("plan_interventions"),
    "_api.pools": {},
    "_api.pools.bootstrap": _public("bootstrap"),
}


def forwarding(module: str) -> Callable[[str], object]:
    """The `__getattr__` of a module that a release had."""
    moved = _MOVED[module.removeprefix("equidag.")]

    def find(name: str) -> object:
        if name not in moved:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return getattr(import_module(moved[name]), name)

    return find


class StandIns:
    """For `sys.meta_path`: a module that is gone is made empty, and forwards its names."""

    @classmethod
    def find_spec(cls, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        if package != "equidag" or old not in _MOVED:
            return None
        return ModuleSpec(name, cls, is_package=True)  # type: ignore[arg-type]

    @staticmethod
    def create_module(spec: ModuleSpec) -> None:
        return None

    @staticmethod
    def exec_module(module: ModuleType) -> None:
        vars(module)["__getattr__"] = forwarding(module.__name__)
