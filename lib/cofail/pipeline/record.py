"""The record of a run: a parameter file that repeats it."""

import io
import os
import sys
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from cofail.inputs.parameters import FORMAT, DataParameters, Parameters

_PACKAGES = ("cofail", "numpy", "scipy", "pandas", "matplotlib")
# Where a study ran changes no result, and a record should work away from that cluster.
_PLACE = {"workers", "scheduler"}


def run_record(name: str, params: Parameters) -> dict[str, Any]:
    python = f"{sys.version_info.major}.{sys.version_info.minor}"
    record: dict[str, Any] = {
        "notebook": name,
        "versions": {"Python": python} | {p: version(p) for p in _PACKAGES},
    }
    if isinstance(params, DataParameters) and params.data:
        record |= {"data_name": Path(params.data).name, "data_sha256": params.checksum}
    return record


def record_file(name: str, params: Parameters, folder: Path) -> bytes:
    """The contents of ``record.yaml``, for a copy that will lie in ``folder``."""
    values = params.model_dump(exclude=_PLACE)
    if values.get("data"):
        with suppress(ValueError):  # On another Windows drive there is no relative path.
            values["data"] = Path(os.path.relpath(values["data"], folder)).as_posix()
    writer, text = YAML(typ="safe", pure=True), io.StringIO()
    writer.representer.sort_base_mapping_type_on_output = False
    writer.dump({"format": FORMAT, **values, "record": run_record(name, params)}, text)
    return (
        f"# To repeat this run: cofail run {name} -f record.yaml --out DIR\n{text.getvalue()}"
    ).encode()
