import hashlib
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from cofail import paths
from cofail.inputs import quantities
from cofail.inputs.block import Block
from cofail.inputs.fault_tree_block import fault_tree_block
from cofail.inputs.files import read_with_checksum
from cofail.inputs.parameters import Duration, Parameters, PositiveRate, Share, Text, Word, as_list
from cofail.inputs.ranges import analyse, try_if_extreme
from cofail.inputs.systems import build_system, load_description
from cofail.inputs.table import MAX_DATA_BYTES
from cofail.inputs.text import InputError, read_bytes
from cofail.inputs.values import structured, texts
from cofail.inputs.yaml_text import MAX_YAML_BYTES

EXAMPLE = paths.ROOT / "params" / "systems" / "booster_station.yaml"


class Schema(Parameters):
    system: Annotated[str | list[str] | dict[Any, Any] | None, BeforeValidator(structured)] = Field(
        None, description="your system, its YAML file or its Open-PSA files; an example if null"
    )
    mission: Duration | None = Field(
        None, description="the time that it must last; the interval, or else a year, if null"
    )
    interval: Duration | None = Field(None, description="time between overhauls; none if null")
    target_rate: PositiveRate | None = Field(None, description="the highest failure rate allowed")
    target_mtbf: Duration | None = Field(None, description="the least MTBF, in place of that")
    target_measure: Annotated[Literal["pre_effective", "equivalent", "hazard"], Word] = Field(
        "pre_effective", description="which rate target_rate applies to; by default 1/MTBF"
    )
    target_unavailability: Share | None = Field(
        None, description="with tests, repairs or demands: the highest mean unavailability"
    )
    top: Text | None = Field(None, description="Open-PSA: the top gate, if several could be")
    shock_groups: Annotated[dict[Text, Any] | None, BeforeValidator(structured)] = Field(
        None, description="Open-PSA: groups to replace by name, each as an at_shock group"
    )
    level: Share = Field(0.95, description="confidence level of intervals")

    @cached_property
    def _description(self) -> tuple[Any, dict[str, str]]:
        if isinstance(self.system, dict):
            return self.system, {}
        if self.is_fault_tree:
            return self._fault_tree()
        path = Path(str(self.system or EXAMPLE))
        description, checksum = read_with_checksum(
            path, lambda copy: load_description(Path(copy), path.parent), MAX_YAML_BYTES
        )
        return description, {str(path): checksum}

    @property
    def is_fault_tree(self) -> bool:
        is_xml = isinstance(self.system, str) and self.system.casefold().endswith(".xml")
        return is_xml or isinstance(self.system, list)

    def _fault_tree(self) -> tuple[Block, dict[str, str]]:
        def checksums() -> dict[str, str]:
            return {
                str(f): hashlib.sha256(read_bytes(f, MAX_DATA_BYTES)).hexdigest() for f in files
            }

        files = [Path(name) for name in as_list(self.system)]
        self.refuse_unused("time_unit", "on Open-PSA files, whose times are in hours")
        before, block = checksums(), fault_tree_block(files, self.top, self.shock_groups)
        if checksums() != before:
            raise InputError("an Open-PSA file was saved again while it was being read")
        return block, before

    @cached_property
    def block(self) -> Block:
        if self.is_fault_tree:
            return self._description[0]
        source = self.system if isinstance(self.system, str) else ""
        return build_system(self._description[0], self.time_unit, source=source)

    @cached_property
    def mission_time(self) -> float:
        try:
            return self.mission or self.interval or quantities.duration("1 year", self.time_unit)
        except InputError:
            raise InputError(f"set `mission`: a year is no number of {self.time_unit}") from None

    @property
    def target(self) -> float | None:
        """As a rate."""
        return 1 / self.target_mtbf if self.target_mtbf else self.target_rate

    def files(self) -> dict[str, str]:
        data = {str(s.data.path): s.data.checksum for s in self.block.sources.values()}
        return self._description[1] | data

    def _blocks(self) -> list[Block]:
        return [self.block]

    def labels(self) -> Iterator[str]:
        return texts([self.time_unit, *(block.name for _, block in self.block.walk())])

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.target_mtbf is not None:
            self.refuse_unused("target_rate target_measure", "when target_mtbf is given")
        elif self.target_rate is None:
            self.refuse_unused("target_measure", "without target_rate")
        if not self.is_fault_tree:
            self.refuse_unused("top shock_groups", "without Open-PSA files")
        if lifeless := self.block.lifeless:
            self.refuse_unused("interval target_measure", f"here, since {lifeless} has no lifetime")
            if self.target:
                self.refuse_unused("target_unavailability", "beside another target")
        else:
            self.refuse_unused(
                "target_unavailability", "without a block that is tested or repaired"
            )
            try_if_extreme(self.block, analyse)
        _ = self.mission_time  # refused now, and not in mid-notebook
        return self
