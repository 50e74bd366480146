"""Fault trees in the Open-PSA model exchange format."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Literal

from cofail.inputs.open_psa.histograms import MEANINGS
from cofail.inputs.open_psa.includes import Documents
from cofail.inputs.open_psa.model import Model
from cofail.inputs.open_psa.names import Definition, Names
from cofail.inputs.open_psa.notes import listed
from cofail.inputs.open_psa.questions import settle
from cofail.inputs.text import InputError
from cofail.numerics import checks
from cofail.systems.fault_tree import FaultTree

TimeUnit = Literal["hours", "years"]
Histograms = Literal["weights", "values"]
File = str | os.PathLike[str]


class SeveralTops(InputError):
    """More than one gate could be the top of a fault tree. It is an `InputError`.

    Attributes
    ----------
    tops : tuple of str
        Their names, any of which `read_open_psa` takes as ``top``.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import cofail as cf
    >>> folder = tempfile.TemporaryDirectory()
    >>> file = pathlib.Path(folder.name, "cooling.xml")
    >>> _ = file.write_text(
    ...     '<opsa-mef><define-fault-tree name="cooling">'
    ...     '<define-gate name="no-flow"><or><event name="a"/><event name="b"/></or></define-gate>'
    ...     '<define-gate name="both"><and><event name="a"/><event name="b"/></and></define-gate>'
    ...     '<define-basic-event name="a"><float value="0.1"/></define-basic-event>'
    ...     '<define-basic-event name="b"><float value="0.2"/></define-basic-event>'
    ...     '</define-fault-tree></opsa-mef>'
    ... )
    >>> try:
    ...     cf.read_open_psa(file)
    ... except cf.SeveralTops as error:
    ...     print(error.tops)
    ('no-flow', 'both')
    >>> folder.cleanup()
    """

    tops: tuple[str, ...] = ()


def read_open_psa(
    path: File | Iterable[File],
    top: str | None = None,
    groups: Mapping[str, Any] | None = None,
    *,
    time_unit: TimeUnit | None = None,
    bare_unit: str | Mapping[str, str] | None = None,
    convert_units: bool | None = None,
    histograms: Histograms | None = None,
) -> FaultTree:
    """Read a fault tree in the Open-PSA model exchange format.

    Event trees are passed over, with a note. What could change the result and is not supported,
    such as external code, is refused by element and line.

    Parameters
    ----------
    path : path or iterable of paths
        The XML files of one model. An ``include`` is followed only within the folder of its file.
    top : str, optional
        A gate, or a fault tree that has one top gate. It is needed if several gates are used by no
        other.
    groups : mapping, optional
        Common-cause groups to replace, by name, each with a model such as ``shocks.group(k)``. That
        model then gives all the failures of those members, their independent ones too.
    time_unit : {"hours", "years"}, optional
        The unit of the result's times, to which declared units are converted. By default it is
        years if the model is in years throughout, its mission time too, and otherwise hours.
    bare_unit : str or mapping, optional
        The unit of the times and rates that declare none, such as ``"days"``. It can be one for
        each, as in ``{"times": "years", "rates": "hours"}``. It is hours, but is asked for in a
        model that declares years, or another unit such as months.
    convert_units : bool, optional
        Asked for if a value in another unit than hours enters arithmetic. True converts each
        parameter where it is defined. False evaluates the files as written, as SCRAM does.
    histograms : {"weights", "values"}, optional
        What the second numbers of a histogram's bins are: weights, as in SCRAM, or values, as in
        the text of the format. Asked for unless they add up to 1, which makes them weights.

    Returns
    -------
    FaultTree
        A system like any other. Random deviates count as their means, so with any of those its
        results are point values.

    Raises
    ------
    InputError
        For a fault in a file, with its line; or for all that the files leave open, with the
        arguments that answer it. `SeveralTops` is one.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import cofail as cf
    >>> folder = tempfile.TemporaryDirectory()
    >>> file = pathlib.Path(folder.name, "cooling.xml")
    >>> _ = file.write_text(
    ...     '<opsa-mef><define-fault-tree name="cooling">'
    ...     '<define-gate name="no-flow"><or><event name="a"/><event name="b"/></or></define-gate>'
    ...     '<define-basic-event name="a"><float value="0.1"/></define-basic-event>'
    ...     '<define-basic-event name="b"><float value="0.2"/></define-basic-event>'
    ...     '</define-fault-tree></opsa-mef>'
    ... )
    >>> print(f"{cf.unavailability(cf.read_open_psa(file), 8760):.2f}")
    0.28
    >>> folder.cleanup()
    """
    model, question = _model(path, groups, time_unit, bare_unit, convert_units, histograms)
    tree = model.tree(_top(model, top, question))
    if question:
        raise InputError(question)
    # Any group of the model can be looked up and replaced, whether this top uses it or not.
    return replace(tree, groups=model.groups)


def read_open_psa_trees(
    path: File | Iterable[File],
    groups: Mapping[str, Any] | None = None,
    *,
    time_unit: TimeUnit | None = None,
    bare_unit: str | Mapping[str, str] | None = None,
    convert_units: bool | None = None,
    histograms: Histograms | None = None,
    keep_errors: bool = False,
) -> dict[str, Any]:
    """Read every fault tree of an Open-PSA model, with one pass over its files.

    Parameters
    ----------
    path : path or iterable of paths
        The XML files of one model. An ``include`` is followed only within the folder of its file.
    groups : mapping, optional
        Common-cause groups to replace, by name, each with a model such as ``shocks.group(k)``. That
        model then gives all the failures of those members, their independent ones too.
    time_unit : {"hours", "years"}, optional
        The unit of the result's times, as for `read_open_psa`.
    bare_unit : str or mapping, optional
        The unit of the times and rates that declare none, as for `read_open_psa`.
    convert_units : bool, optional
        Whether to convert units that enter the files' own arithmetic, as for `read_open_psa`.
    histograms : {"weights", "values"}, optional
        What the second numbers of a histogram's bins are, as for `read_open_psa`.
    keep_errors : bool, default False
        Give a tree that uses an event with no value as its `InputError`, so that the others can
        still be used. Any other fault in the files is raised.

    Returns
    -------
    dict of FaultTree
        The tree of every gate that no other uses, in file order, by the name that `read_open_psa`
        takes as ``top``. Each has only the groups that it uses.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import cofail as cf
    >>> folder = tempfile.TemporaryDirectory()
    >>> file = pathlib.Path(folder.name, "cooling.xml")
    >>> _ = file.write_text(
    ...     '<opsa-mef><define-fault-tree name="cooling">'
    ...     '<define-gate name="no-flow"><or><event name="a"/><event name="b"/></or></define-gate>'
    ...     '<define-gate name="both"><and><event name="a"/><event name="b"/></and></define-gate>'
    ...     '<define-basic-event name="a"><float value="0.1"/></define-basic-event>'
    ...     '<define-basic-event name="b"><float value="0.2"/></define-basic-event>'
    ...     '</define-fault-tree></opsa-mef>'
    ... )
    >>> for name, tree in cf.read_open_psa_trees(file).items():
    ...     print(name, f"{cf.unavailability(tree, 8760):.2f}")
    no-flow 0.28
    both 0.02
    >>> folder.cleanup()
    """
    model, question = _model(path, groups, time_unit, bare_unit, convert_units, histograms)
    if question:
        raise InputError(question)
    trees: dict[str, FaultTree | InputError] = {}
    for top in model.tops():
        try:
            trees[top.name] = model.tree(top)
        except InputError as error:
            if not keep_errors:
                raise
            trees[top.name] = error
    return trees


def _model(
    path: Any, groups: Any, time_unit: Any, bare_unit: Any, convert_units: Any, histograms: Any
) -> tuple[Model, str]:
    """The model, and the question that has to be answered before it is used, if there is one."""
    files = [path] if isinstance(path, str | os.PathLike) else checks.sequence("path", path)
    if not files:
        raise InputError("path must name at least one file")
    if not isinstance(groups, Mapping | None):
        raise TypeError(f"groups must map the names of groups to models, got {groups!r}")
    checks.one_of("time_unit", time_unit, (None, "hours", "years"))
    checks.one_of("histograms", histograms, (None, *MEANINGS))
    options = {
        "bare_unit": bare_unit,
        "convert_units": checks.choice("convert_units", convert_units),
        "histograms": histograms,
    }
    documents = Documents(map(Path, files))
    names = Names(documents.roots)
    build = partial(Model, names, documents.files, groups or {}, time_unit)
    model, question = settle(build, options)
    if not names.of_kind("gate"):
        raise InputError(f"{model.named}: no gate is defined")
    return model, question


def _top(model: Model, name: str | None, question: str) -> Definition:
    """If several could be meant, the ``question`` is asked in the same breath."""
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
            f"top, or read them all with read_open_psa_trees\n{question}".strip()
        )
        error.tops = names
        raise error
    return tops[0]
