"""The paths under which a release had its modules. Each still imports, with its names."""

import importlib
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import Any

# From a released module to those that now hold what it did.
MOVES = {
    "models.age_replacement": "models.analyses.age_replacement",
    "models.basic": "blocks.basic",
    "models.efficiency": "models.analyses.efficiency",
    "models.hazard_share": "blocks.hazard_share",
    "models.lifetime": "blocks.lifetime blocks.lifetime_core blocks.composite",
    "models.lognormal": "blocks.lognormal",
    "models.maintenance": "models.analyses.maintenance",
    "models.renewal": "models.analyses.renewal",
    "models.repair_policy": "models.analyses.repair_policy",
    "models.scipy_adapter": "blocks.scipy_adapter",
    "models.scipy_block": "blocks.scipy_block",
    "models.sharing": "blocks.sharing models.structure_bases",
    "models.unavailable": "blocks.unavailable",
    "systems.absorption": "solver.absorption solver.absorption solver.absorption",
    "systems.between_tests": "systems.proof_tests.between_tests",
    "systems.building": "solver.building",
    "systems.compiled": "solver.compiled",
    "systems.diagram": "solver.diagram",
    "systems.formula": "solver.formula solver.formula",
    "systems.hidden_independence": "systems.independence",
    "systems.independent_parts": "systems.independence",
    "systems.lifetime": "solver.lifetime",
    "systems.logic": "solver.logic blocks.unavailable",
    "systems.proof_interval": "systems.proof_tests.proof_interval",
    "systems.set_family": "solver.set_family",
    "systems.simplifying": "solver.simplifying",
    "systems.staggering": "systems.proof_tests.staggering",
    "systems.tested": "systems.proof_tests.tested",
}


def _homes(path: str) -> list[ModuleType]:
    homes = MOVES.get(path.removeprefix("cofail."), "").split()
    return [importlib.import_module(f"cofail.{home}") for home in homes]


def attributes_of(path: str) -> Callable[[str], Any]:
    """A ``__getattr__`` for a package, or a moved module: its modules, and the names that it had."""

    def attribute(name: str) -> Any:
        if name == "__all__" and (homes := _homes(path)):
            return [x for home in homes for x in vars(home) if not x.startswith("_")]
        if name.isidentifier() and not name.startswith("__"):
            if hasattr(sys.modules[path], "__path__") and find_spec(f"{path}.{name}"):
                return importlib.import_module(f"{path}.{name}")
            for home in _homes(path):
                if hasattr(home, name):
                    return getattr(home, name)
        raise AttributeError(f"module {path!r} has no attribute {name!r}")

    return attribute


class _Finder:
    """Is asked last, and so only for a module that has no file."""

    def find_spec(self, path: str, *_: Any) -> ModuleSpec | None:
        is_moved = path.startswith("cofail.") and path.removeprefix("cofail.") in MOVES
        return ModuleSpec(path, self) if is_moved else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = attributes_of(module.__name__)


def install() -> None:
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.append(_Finder())
