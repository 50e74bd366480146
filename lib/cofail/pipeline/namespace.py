"""Which of a notebook's variables are its parameters."""

import difflib
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cofail.inputs.parameters import Parameters
from cofail.inputs.text import InputError, keyword
from cofail.inputs.values import plain_data, resolve_paths
from cofail.pipeline.cells import Cell, parameter_cells
from cofail.pipeline.papermill_files import paths_from_files

_PAPERMILLS_OWN = {"PAPERMILL_INPUT_PATH", "PAPERMILL_OUTPUT_PATH"}
# How like a parameter's name a variable's must be to pass for a slip, from 0 to 1.
_ALIKE, _ALIKE_IF_MISSING = 0.75, 0.6


@dataclass(frozen=True)
class Given:
    """``unused`` are the parameter cell's other variables that no parameter is computed from."""

    values: dict[str, Any]
    unused: list[str]


@dataclass(frozen=True)
class _Reading:
    namespace: Mapping[str, Any]
    values: dict[str, Any]
    cells_run: int


_last_readings: dict[type[Parameters], _Reading] = {}


def given_parameters(schema: type[Parameters], namespace: Mapping[str, Any]) -> Given:
    """The values to check. Misspelt names are among them, for the schema to refuse."""
    history, parameters = namespace.get("In", [])[:-1], set(schema.meanings())
    own, injected = parameter_cells(history, parameters)
    assigned, used = own.assigned, own.used
    missing = parameters - set(map(keyword, assigned))
    helpers = [name for name in assigned if _is_helper(name, name in used, parameters, missing)]
    unused = [name for name in helpers if name not in used and not name.startswith("_")]
    for name in injected.assigned:
        if name in helpers and name in used:
            raise InputError(
                f"{name} has no effect: the parameter cell uses it before papermill sets it"
            )
    # A later spelling of a name overrides an earlier one.
    names = reversed(dict.fromkeys(reversed([*schema.model_fields, *assigned, *injected.assigned])))
    values = {
        name: plain_data(namespace[name])
        for name in names
        if name in namespace and name not in helpers and name not in _PAPERMILLS_OWN
    }
    last = _last_readings.get(schema)
    if last and last.namespace is namespace:
        values |= _overwritten(values, last, history[last.cells_run :])
    _last_readings[schema] = _Reading(namespace, values, len(history))
    located = values | paths_from_files(injected.assigned, values)
    return Given(resolve_paths(located, Path.cwd()), unused)


def _is_helper(
    name: str, is_used: bool, parameters: Collection[str], missing: Collection[str]
) -> bool:
    def resembles(names: Collection[str], cutoff: float) -> bool:
        return bool(difflib.get_close_matches(keyword(name), list(names), 1, cutoff))

    if keyword(name) in parameters:
        return False
    if name.startswith("_"):
        return True
    if is_used:
        return not resembles(missing, _ALIKE)
    return not resembles(parameters, _ALIKE) and not resembles(missing, _ALIKE_IF_MISSING)


def _overwritten(values: Mapping[str, Any], last: _Reading, since: list[str]) -> dict[str, Any]:
    """The earlier values of names that the notebook has since reused for objects of its own."""
    earlier, cells = {}, [Cell.parse(source) for source in since]
    for name, value in values.items():
        is_data = isinstance(value, str | int | float | list | dict | None)
        if is_data or name not in last.values or value is last.values[name]:
            continue
        # Otherwise the user has set it too, and the earlier value may not be the one they want.
        if not all(cell.sets_only_from(name, "params") for cell in cells):
            raise InputError(
                f"{name} now holds a {type(value).__name__}, which no parameter can be; "
                "set it in the parameter cell, and run that cell again"
            )
        earlier[name] = last.values[name]
    return earlier
