"""The paths under which a release had its modules. Each still imports, with its names."""

import importlib
import pkgutil
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import Any

# From a released module to those that now hold what it did.
MOVES = {
    "estimation.cause_fits": "estimation.causes.each_cause",
    "estimation.cause_likelihood": "estimation.causes.likelihood",
    "estimation.cause_search": "estimation.causes.search",
    "estimation.competing_risks": "estimation.causes.fitting",
    "estimation.correction": "estimation.shocks.correction",
    "estimation.exponential_pairs": "estimation.pairs.exponential",
    "estimation.failure_data": "estimation.causes.data",
    "estimation.families": "estimation.causes.families",
    "estimation.group_data": "estimation.groups.data",
    "estimation.group_likelihood": "estimation.groups.likelihood",
    "estimation.load_sharing": "estimation.pairs.load_sharing",
    "estimation.load_sharing_batch": "estimation.pairs.load_sharing_batch",
    "estimation.load_sharing_groups": "estimation.groups.fitting",
    "estimation.nonparametric": "estimation.causes.nonparametric",
    "estimation.pair_data": "estimation.pairs.data",
    "estimation.product_limit": "estimation.causes.product_limit",
    "estimation.shock_band": "estimation.shocks.band",
    "estimation.shock_batch": "estimation.shocks.batch",
    "estimation.shock_constant": "estimation.shocks.constant",
    "estimation.shock_count": "estimation.shocks.count",
    "estimation.shock_data": "estimation.shocks.data",
    "estimation.shock_em": "estimation.shocks.em",
    "estimation.shock_fit": "estimation.shocks.result",
    "estimation.shocks": "estimation.shocks.fitting",
    "inputs.ages": "inputs.records.ages",
    "inputs.block": "inputs.descriptions.block",
    "inputs.builder": "inputs.descriptions.builder",
    "inputs.causes": "inputs.records.causes",
    "inputs.columns": "inputs.tables.columns",
    "inputs.dates": "inputs.tables.dates",
    "inputs.delimited": "inputs.tables.delimited",
    "inputs.failure_records": "inputs.records.failures",
    "inputs.fault_tree_block": "inputs.descriptions.fault_tree_block",
    "inputs.fitted": "inputs.descriptions.fitted",
    "inputs.group_records": "inputs.records.groups",
    "inputs.headings": "inputs.tables.headings",
    "inputs.kinds": "inputs.records.kinds",
    "inputs.lifetime_blocks": "inputs.descriptions.lifetime_blocks",
    "inputs.open_psa": "inputs.open_psa.reading",
    "inputs.open_psa_groups": "inputs.open_psa.groups",
    "inputs.open_psa_names": "inputs.open_psa.names",
    "inputs.open_psa_values": "inputs.open_psa.values",
    "inputs.pair_records": "inputs.records.pairs",
    "inputs.plant_blocks": "inputs.descriptions.plant_blocks",
    "inputs.records": "inputs.records.readers inputs.tables.sheet",
    "inputs.sheet": "inputs.tables.sheet",
    "inputs.shock_records": "inputs.records.shocks",
    "inputs.status": "inputs.records.status",
    "inputs.systems": "inputs.descriptions.reading",
    "inputs.table": "inputs.tables.table",
    "inputs.unread": "inputs.record_checks.unread",
    "inputs.workbooks": "inputs.tables.workbooks",
    "inputs.xml_elements": "inputs.open_psa.xml_elements",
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
    "systems.absorption": "solver.absorption",
    "systems.between_tests": "systems.proof_tests.between_tests",
    "systems.building": "solver.building",
    "systems.compiled": "solver.compiled",
    "systems.diagram": "solver.diagram",
    "systems.formula": "solver.formula",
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
# From a name that a released module had to its module and name now, if that is not among the above.
RENAMED = {
    "reports.assessment.importance.labelled": "inputs.descriptions.naming:with_names",
    "systems.logic.pattern_probabilities": "models.part_groups:CountGroup.pattern_probabilities",
}


def _homes(path: str) -> list[ModuleType]:
    homes = MOVES.get(path.removeprefix("cofail."), "").split()
    return [importlib.import_module(f"cofail.{home}") for home in homes]


def attributes_of(path: str) -> Callable[[str], Any]:
    """A ``__getattr__`` for a package or a moved module: its modules, and the names it had."""

    def attribute(name: str) -> Any:
        if name == "__all__" and (homes := _homes(path)):
            return [x for home in homes for x in vars(home) if not x.startswith("_")]
        if name.isidentifier() and not name.startswith("__"):
            if hasattr(sys.modules[path], "__path__") and find_spec(f"{path}.{name}"):
                return importlib.import_module(f"{path}.{name}")
            for home in _homes(path):
                if hasattr(home, name):
                    return getattr(home, name)
            if new := RENAMED.get(f"{path.removeprefix('cofail.')}.{name}"):
                return pkgutil.resolve_name(f"cofail.{new}")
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
