"""What a command asks of a notebook: its parameter cell, with the values of -f and -p over it."""

import sys
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import jupytext
from nbformat import NotebookNode

from cofail import paths
from cofail.inputs.parameters import Parameters, StudyParameters, read_parameter_values
from cofail.inputs.text import InputError, keyword
from cofail.inputs.values import resolve_paths, typed_value
from cofail.inputs.yaml_text import NAMES, known_keys, parse_yaml
from cofail.numerics.errors import DataWarning
from cofail.pipeline import catalogue
from cofail.pipeline.cells import Cell


@dataclass(frozen=True)
class Source:
    """A notebook as it is written, among our own or in the ``root`` of a `cofail copy`."""

    name: str
    root: Path

    @property
    def file(self) -> Path:
        return paths.notebook_source(self.name, self.root.resolve())

    @property
    def schema(self) -> type[Parameters]:
        return catalogue.schema(self.name)

    @property
    def has_study(self) -> bool:
        return issubclass(self.schema, StudyParameters)

    @cached_property
    def notebook(self) -> NotebookNode:
        if not self.file.is_file():
            raise InputError(f"{self.file}: no such file")
        return jupytext.read(self.file)

    @cached_property
    def position(self) -> int:
        """Of the parameter cell."""
        for position, cell in enumerate(self.notebook.cells):
            if "parameters" in cell.metadata.get("tags", []):
                return position
        raise InputError(f'{self.file} has no cell tagged "parameters"')

    @cached_property
    def cell(self) -> Cell:
        return Cell.parse(self.notebook.cells[self.position].source)

    @cached_property
    def added(self) -> list[str]:
        return self.cell.added(self.schema.model_fields)

    def spelt(self, name: str, origin: str) -> str:
        """The parameter that a user means. One that the notebook does not have is refused."""
        self.cell.refuse_steps([name], self.schema.model_fields)
        try:
            (known,) = known_keys(
                {name: None}, [*self.schema.model_fields, *self.added], "parameter"
            )
        except InputError as error:
            raise InputError(f"{origin}: {error}") from None
        return known

    def located(self, values: Mapping[Any, Any], folder: Path, origin: str) -> dict[str, Any]:
        """Under the notebook's own names, and with relative paths found from ``folder``."""
        spelt = {self.spelt(name, origin): value for name, value in values.items()}
        ours = {name: value for name, value in spelt.items() if name not in self.added}
        return spelt | resolve_paths(ours, folder)

    def read(self, file: Path) -> dict[str, Any]:
        values = read_parameter_values(file)
        recorded = values.get("record")
        if isinstance(recorded, dict) and recorded.get("notebook", self.name) != self.name:
            raise InputError(f"this is a record of {recorded['notebook']}, not of {self.name}")
        located = self.located(values, file.parent, str(file))
        for name in self.added:
            # Our files keep as text what stands under a key such as "columns".
            is_number = self.cell.holds_number(name) and keyword(name) in NAMES
            if is_number and isinstance(located.get(name), str):
                located[name] = parse_yaml(located[name], str(file))
        return located

    def typed(self, name: str, text: str) -> Any:
        """The value that ``-p NAME TEXT`` gives."""
        if self.spelt(name, "-p") in self.added:
            return parse_yaml(text, f"-p {name}")
        return typed_value(name, text)

    def request(self, given: Mapping[str, Any], origin: str) -> "Request":
        """Checked now, unless the cell computes its values. Then its kernel checks them."""
        ours = {name: value for name, value in given.items() if name not in self.added}
        if (literals := self.cell.literals()) is None:
            return Request(self, dict(given), None)
        others = {*self.added, *self.cell.steps(self.schema.model_fields)}
        written = {name: value for name, value in literals.items() if name not in others}
        params = _checked(self.schema, resolve_paths(written, self.file.parent) | ours, origin)
        as_checked = params.model_dump(include=set(ours))
        added = {name: value for name, value in given.items() if name in self.added}
        return Request(self, as_checked | added, params)


@dataclass(frozen=True)
class Request:
    """``overrides`` are set after the parameter cell. ``params`` are what will run, if known."""

    source: Source
    overrides: dict[str, Any]
    params: Parameters | None

    @property
    def changes(self) -> dict[str, Any]:
        """The overrides that the cell does not have already. So a record repeats its notebook."""
        written = self.source.cell.literals() or {}
        return {k: v for k, v in self.overrides.items() if k not in written or v != written[k]}

    @property
    def is_paper(self) -> bool:
        return self.params is not None and not self.params.changed() and not self.source.added


def _checked(schema: type[Parameters], values: Mapping[str, Any], origin: str) -> Parameters:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        params = schema.checked(values, origin)
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        print(f"cofail: warning: {message}", file=sys.stderr)
    return params
