"""Descriptions of systems: nested, named blocks. Nothing in one is evaluated as code."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from cofail.blocks.lifetime import Lifetime
from cofail.inputs.descriptions.block import Block
from cofail.inputs.descriptions.plant_blocks import PlantBuilder
from cofail.inputs.files import locate
from cofail.inputs.text import FilePath, InputError, keyword
from cofail.inputs.values import with_data_files
from cofail.inputs.yaml_text import load_yaml


def read_system(path: FilePath, time_unit: str = "h") -> Block:
    """Read a system that is described in a YAML file.

    The manual's page on parameters lists the kinds of block. Nothing in the file is run as code.

    Parameters
    ----------
    path : path
        The description, or a parameter file that holds one under ``system``. Data files that it
        names are found from its own folder.
    time_unit : str, default "h"
        The unit of its bare numbers and of all results, such as "h", "years" or "cycles". Values
        with a unit, such as "6 months" or "500 FIT", are converted to it.

    Returns
    -------
    Block
        It goes into every analysis as it is, with the names that the file gave. Its ``lifetime`` is
        the model itself.

    Raises
    ------
    InputError
        For a fault in the file, with the block in which it lies.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import cofail as cf
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "loop.yaml")
    ...     _ = file.write_text(
    ...         "series:\\n"
    ...         "  - {name: fan, weibull: {shape: 2.5, scale: 4 years}}\\n"
    ...         "  - {name: controller, exponential: {rate: 5000 FIT}}"
    ...     )
    ...     loop = cf.read_system(file)
    >>> cf.importance(loop, 8760).criticality.round(2).to_dict()
    {'controller': 0.57, 'fan': 0.41}
    """
    description = _within_parameters(load_description(Path(path)), path, time_unit)
    return build_system(description, time_unit, source=str(path))


def _within_parameters(values: Any, path: FilePath, time_unit: str) -> Any:
    """The description in a parameter file, or any other as it is."""
    given = (
        {keyword(key): value for key, value in values.items()} if isinstance(values, dict) else {}
    )
    if "system" not in given:
        return values
    if not isinstance(given["system"], dict):
        raise InputError(f"{path} is a parameter file; read the system that it names instead")
    if keyword(own := given.get("time_unit", "h")) != keyword(time_unit):
        raise InputError(f"{path} has its bare numbers in {own}; give time_unit={own!r}")
    if keyword(given.get("repeated_names")) == "shared":
        raise InputError(
            f"{path} sets repeated_names, which only `cofail assess` applies; define what is "
            "shared under parts"
        )
    return given["system"]


def load_description(path: Path, folder: Path | None = None) -> Any:
    """With the data files that it names found from its own folder, or from ``folder``."""
    return with_data_files(load_yaml(path), lambda name: str(locate(name, folder or path.parent)))


def build_system(description: Any, time_unit: str = "h", *, source: str = "") -> Block:
    """Build a system from a description that is already a dictionary.

    Parameters
    ----------
    description : dict
        What a YAML file for `read_system` would hold.
    time_unit : str, default "h"
        The unit of its bare numbers and of all results, such as "h", "years" or "cycles". Values
        with a unit, such as "6 months" or "500 FIT", are converted to it.
    source : str, optional
        Where it came from. Error messages begin with this.

    Returns
    -------
    Block
        As `read_system` returns it.

    Examples
    --------
    >>> import cofail as cf
    >>> pump = {"name": "pump", "exponential": {"rate": "500 FIT"}}
    >>> station = cf.build_system({"name": "station", "parallel": [pump, pump]})
    >>> print(station.name, f"{station.lifetime.mean():.0f}")
    station 3000000
    """
    try:
        top = (first := PlantBuilder(time_unit)).system(description)
    except InputError as error:
        raise InputError(f"{source}: {error}" if source else str(error)) from None

    def rebuild(models: Mapping[Any, Any]) -> Lifetime:
        return PlantBuilder(time_unit, first, models).system(description).lifetime

    return replace(top, rebuild=rebuild) if top.sources else top
