"""Fault trees in the Open-PSA model exchange format."""

import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, overload

from cofail.inputs.open_psa.model import Model
from cofail.inputs.open_psa.names import Definition
from cofail.inputs.open_psa.notes import listed
from cofail.inputs.open_psa.units import HOURS, bare_units
from cofail.inputs.text import InputError
from cofail.numerics import checks
from cofail.numerics.errors import AssumptionWarning
from cofail.systems.fault_tree import FaultTree

File = str | os.PathLike[str]


class SeveralTops(InputError):
    """More than one gate could be the top. ``tops`` has their names."""

    tops: tuple[str, ...] = ()


def read_open_psa(
    path: File | Iterable[File],
    top: str | None = None,
    groups: Mapping[str, Any] | None = None,
    *,
    time_unit: str | None = None,
    bare_unit: str | Mapping[str, str] | None = None,
) -> FaultTree:
    """The fault tree in one file or several. What is not supported is refused by element and line.

    ``top`` names a gate, or a fault tree that has one top gate. It is needed if more than one gate
    is used by no other. ``groups`` replaces common-cause groups by name, each with a model such as
    ``shocks.group(k)``. That model then gives all the failures of those members, their independent
    ones too.

    Declared units are converted to ``time_unit``, which is the unit of the result's times.
    ``bare_unit`` is that of the times and rates that declare none. Each is ``"hours"`` or
    ``"years"``. None means years if the model is in years throughout, its mission time too, and
    otherwise hours; where years could be meant, it gives an `AssumptionWarning`. ``bare_unit``
    can also be a mapping such as ``{"times": "years", "rates": "hours"}``.
    """
    model = _model(path, groups, time_unit, bare_unit)
    tree = model.tree(_top(model, top))
    _warn(model, [tree], time_unit)
    # Any group of the model can be looked up and replaced, whether this top uses it or not.
    return replace(tree, groups=model.groups)


@overload
def read_open_psa_trees(
    path: File | Iterable[File],
    groups: Mapping[str, Any] | None = None,
    *,
    time_unit: str | None = None,
    bare_unit: str | Mapping[str, str] | None = None,
    keep_errors: Literal[False] = False,
) -> dict[str, FaultTree]: ...
@overload
def read_open_psa_trees(
    path: File | Iterable[File],
    groups: Mapping[str, Any] | None = None,
    *,
    time_unit: str | None = None,
    bare_unit: str | Mapping[str, str] | None = None,
    keep_errors: bool,
) -> dict[str, FaultTree | InputError]: ...
def read_open_psa_trees(
    path: File | Iterable[File],
    groups: Mapping[str, Any] | None = None,
    *,
    time_unit: str | None = None,
    bare_unit: str | Mapping[str, str] | None = None,
    keep_errors: bool = False,
) -> dict[str, Any]:
    """The tree of every gate that no other uses, in file order, by the name that ``top`` takes.

    The arguments are those of `read_open_psa`. Each tree has only the groups that it uses. With
    ``keep_errors``, a tree that uses an event with no value is given as its `InputError`, so that
    the others can still be used. Any other fault in the files is raised.
    """
    model = _model(path, groups, time_unit, bare_unit)
    trees: dict[str, FaultTree | InputError] = {}
    for top in model.tops():
        try:
            trees[top.name] = model.tree(top)
        except InputError as error:
            if not keep_errors:
                raise
            trees[top.name] = error
    _warn(model, [x for x in trees.values() if isinstance(x, FaultTree)], time_unit)
    return trees


def _model(path: Any, groups: Any, time_unit: Any, bare_unit: Any) -> Model:
    files = [path] if isinstance(path, str | os.PathLike) else checks.sequence("path", path)
    if not files:
        raise InputError("path must name at least one file")
    if not isinstance(groups, Mapping | None):
        raise TypeError(f"groups must map the names of groups to models, got {groups!r}")
    checks.one_of("time_unit", time_unit, (None, *HOURS))
    return Model([Path(file) for file in files], groups or {}, bare_units(bare_unit), time_unit)


def _top(model: Model, name: str | None) -> Definition:
    found = None if name is None else model.names.lookup("gate", name)
    if found and found.kind == "gate":
        return found
    if not (tops := model.tops(name)):
        gates = model.names.of_kind("gate")
        nearest = checks.nearest(str(name), {x for g in gates for x in (g.name, g.scope) if x})
        raise InputError(
            f"{model.named}: top must be a gate or a fault tree, got {name!r}; the nearest is "
            f"{nearest!r}"
        )
    if len(tops) > 1:
        names, within = tuple(x.name for x in tops), f" in {name}" if name else ""
        error = SeveralTops(
            f"{model.named}: there are {len(tops)} top gates{within}: {listed(names)}; give one as "
            "top, or read them all with read_open_psa_trees"
        )
        error.tops = names
        raise error
    return tops[0]


def _warn(model: Model, trees: list[FaultTree], time_unit: str | None) -> None:
    units, doubts = model.units, []
    if units.has_years and units.has_clock and time_unit is None:
        doubts.append(
            f"the times of this system are in {units.result}; say time_unit='hours' or 'years'"
        )
    if guess := units.guess():
        doubts.append(
            f"{guess.where}: a time or rate with no unit is taken to be in {guess.unit}; give it "
            "a unit, or say bare_unit='hours' or 'years'"
        )
    doubts += [x for tree in trees for x in tree.notes if x in model.values.remarks.doubts]
    for doubt in dict.fromkeys(doubts):
        warnings.warn(doubt, AssumptionWarning, stacklevel=3)
