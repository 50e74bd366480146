import hashlib
import warnings
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from cofail import paths
from cofail.blocks.scipy_block import model_of
from cofail.inputs import quantities
from cofail.inputs.cells.table import MAX_DATA_BYTES
from cofail.inputs.descriptions.block import Block
from cofail.inputs.descriptions.edits import CANNOT_SHARE, Edit, edited
from cofail.inputs.descriptions.fault_tree_block import fault_tree_block, fault_tree_blocks
from cofail.inputs.descriptions.naming import given_name
from cofail.inputs.descriptions.reading import build_system, load_description
from cofail.inputs.descriptions.repeated_names import repeats
from cofail.inputs.files import read_with_checksum
from cofail.inputs.open_psa.reading import SeveralTops
from cofail.inputs.parameters import Duration, Parameters, PositiveRate, Share, Text, Word, as_list
from cofail.inputs.ranges import analyse, try_if_extreme
from cofail.inputs.text import InputError, read_bytes
from cofail.inputs.values import structured, texts
from cofail.inputs.yaml_text import MAX_YAML_BYTES
from cofail.models.analyses.maintenance import MEASURES
from cofail.numerics.errors import DataWarning
from cofail.reports.assessment.measures import COUNTINGS

EXAMPLE = paths.ROOT / "params" / "systems" / "booster_station.yaml"
_TARGETS = ("target_mtbf", "target_rate", "target_unavailability", "target_probability")
_OPEN_PSA_ANSWERS = ("bare_unit", "convert_units", "histograms")
_NO_SHARING = (
    "a part cannot be shared from within a standby, a dependent group or a block that tests renew, "
    "or between two schedules of tests"
)
_NO_PROBABILITY = (
    "this tree rests on an event that is a rate, and has no probability until the file says how "
    "long that event lasts. Write it as one of these laws, where RATE is what it holds now.",
    '- If it ends at the rate of a parameter "recovery", as an initiating event does:',
    '  <GLM><float value="0"/> RATE <parameter name="recovery"/>'
    '<system-mission-time unit="hours"/></GLM>',
    "  Then target_rate judges the frequency of the top event.",
    "- If it lasts to the end of the mission:",
    '  <exponential> RATE <system-mission-time unit="hours"/></exponential>',
)


class Schema(Parameters):
    system: Annotated[str | list[str] | dict[Any, Any] | None, BeforeValidator(structured)] = Field(
        None, description="your system, its YAML file or its Open-PSA files; an example if null"
    )
    mission: Duration | None = Field(
        None, description="the time that it must last; the long run, or any, if null"
    )
    interval: Duration | None = Field(None, description="time between overhauls; none if null")
    target_rate: PositiveRate | None = Field(None, description="the highest failure rate allowed")
    target_mtbf: Duration | None = Field(None, description="the least MTBF, in place of that")
    target_measure: (
        Annotated[
            Literal[
                "pre_effective", "equivalent", "hazard", "mean", "frequency", "up_time", "hidden"
            ],
            Word,
        ]
        | None
    ) = Field(None, description="the figure that the target is for, such as pre_effective (1/MTBF)")
    target_unavailability: Share | None = Field(
        None, description="with tests, repairs or demands: the highest mean unavailability"
    )
    target_probability: Share | None = Field(
        None, description="the highest chance of being down at any moment of the mission"
    )
    repeated_names: Annotated[Literal["copies", "shared"], Word] | None = Field(
        None, description="whether like blocks of one name are copies, or one shared part"
    )
    bare_unit: Annotated[Text | dict[Text, Text] | None, BeforeValidator(structured)] = Field(
        None, description="Open-PSA: the unit, such as days, of times and rates that declare none"
    )
    convert_units: bool | None = Field(
        None, description="Open-PSA: whether to convert units that enter the file's own arithmetic"
    )
    histograms: Annotated[Literal["weights", "values"], Word] | None = Field(
        None, description="Open-PSA: what the second numbers of a histogram's bins are"
    )
    top: Text | None = Field(
        None, description="Open-PSA: the top gate or tree; a table of all if null"
    )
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

    def _fault_tree(self) -> tuple[Any, dict[str, str]]:
        """A block, or a mapping of them for several top gates; and the files' checksums."""
        files = [Path(name) for name in as_list(self.system)]
        self.refuse_unused(
            "time_unit", "on Open-PSA files, whose results are in hours; see bare_unit"
        )
        before, found = _checksums(files), self._read_trees(files)
        blocks = found.values() if isinstance(found, dict) else [found]
        read = next((model_of(x).files for x in blocks if isinstance(x, Block)), ())
        named = {file.resolve() for file in files}
        if included := [file for file in read if file.resolve() not in named]:
            # Only now are they known, and a checksum must be of the bytes that were read.
            before, found = _checksums(files + included), self._read_trees(files)
        if _checksums(files + included) != before:
            raise InputError("an Open-PSA file was saved again while it was being read")
        return found, before

    def _read_trees(self, files: list[Path]) -> Any:
        answers = {name: getattr(self, name) for name in _OPEN_PSA_ANSWERS}
        try:
            return fault_tree_block(files, self.top, self.shock_groups, **answers)
        except SeveralTops as several:
            self.refuse_unused("shock_groups", "on a table of several trees; give top")
            blocks = fault_tree_blocks(files, **answers)
            return {name: blocks[name] for name in several.tops if name in blocks}

    @property
    def trees(self) -> dict[str, Block | InputError]:
        """Empty unless the files have several top gates, and `top` does not choose among them."""
        found = self._description[0]
        return found if self.is_fault_tree and isinstance(found, dict) else {}

    def for_tree(self, name: str) -> Self:
        """As if `top` named this one of the `trees`, which is not read again."""
        if isinstance(block := self.trees[name], InputError):
            raise block
        values = {key: getattr(self, key) for key in type(self).model_fields}
        one = self.model_construct(None, **values | {"top": name})
        vars(one)["_description"] = block, self._description[1]
        one._check_for_system()
        return one

    @cached_property
    def block(self) -> Block:
        if self.trees:
            raise InputError(f"there are several top gates, {', '.join(self.trees)}; give top")
        return self._description[0] if self.is_fault_tree else self._built[1]

    @cached_property
    def _built(self) -> tuple[Any, Block]:
        """The description, with the names shared if they are to be, and its system."""
        description = self._description[0]
        block = self._build(description)
        if self.repeated_names == "shared":
            edits = [edit for repeat in repeats(block) for edit in repeat.sharing]
            try:
                block = self._build(description := edited(description, edits))
            except InputError:
                raise InputError(f"{_NO_SHARING}. {CANNOT_SHARE}") from None
        return description, block

    def _build(self, description: Any, is_as_written: bool = True) -> Block:
        source = self.system if isinstance(self.system, str) and is_as_written else ""
        return build_system(description, self.time_unit, source=source)

    def rebuilt(self, edits: Sequence[Edit]) -> Block:
        """The system under another reading."""
        with warnings.catch_warnings(action="ignore", category=DataWarning):  # As for `block`.
            try:
                return self._build(edited(self._built[0], edits), is_as_written=False)
            except InputError:
                if any(edit.name for edit in edits):
                    raise
                raise InputError(_NO_SHARING) from None

    @property
    def title(self) -> str:
        """The system's name, or else that of its file."""
        files = list(self._description[1])
        if self.trees:
            return f"{Path(files[0]).stem}: {len(self.trees):,} fault trees"
        if self.is_fault_tree:
            return f"{Path(files[0]).stem}: {self.block.name}"
        return given_name(self.block) or (Path(files[0]).stem if files else "the system")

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
        sources = (source for block in self._blocks() for source in block.sources.values())
        data = {str(source.data.path): source.data.checksum for source in sources}
        return self._description[1] | data

    def _blocks(self) -> list[Block]:
        return [] if self.trees else [self.block]

    def labels(self) -> Iterator[str]:
        return texts([self.time_unit, *(x.name for top in self._blocks() for _, x in top.walk())])

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        targets = [name for name in _TARGETS if getattr(self, name) is not None]
        self.refuse_unused(" ".join(targets[1:]), f"beside another target, {''.join(targets[:1])}")
        if self.is_fault_tree:
            self.refuse_unused("repeated_names", "on Open-PSA files, where a name is one event")
        else:
            self.refuse_unused(
                " ".join(("top", "shock_groups", *_OPEN_PSA_ANSWERS)), "without Open-PSA files"
            )
        if not self.trees:
            self._check_for_system()
        return self

    def _check_for_system(self) -> None:
        if self.is_fault_tree and (tree := model_of(self.block)).is_frequency:
            raise InputError("\n".join([*_NO_PROBABILITY, *tree.notes]))
        if lifeless := self.block.lifeless:
            self.refuse_unused("interval", f"here, since {lifeless} has no lifetime")
        else:
            self.refuse_unused(
                "target_unavailability",
                "without a block that is tested or repaired; see target_probability",
            )
            try_if_extreme(self.block, analyse)
        if self.target_measure == "mean" and self.target_unavailability is None:
            raise InputError("target_measure: mean has no effect without target_unavailability")
        if self.target_measure in COUNTINGS and not (lifeless and self.target):
            raise InputError(
                f"target_measure: {self.target_measure} is for the target_rate or target_mtbf of a "
                "system with tests, repairs or demands"
            )
        # Records of earlier runs hold pre_effective whether or not it had an effect.
        if self.target_measure in MEASURES[1:] and (lifeless or self.target_rate is None):
            why = f"here, since {lifeless} has no lifetime" if lifeless else "without target_rate"
            raise InputError(f"target_measure has no effect {why}")
        _ = self.mission_time  # refused now, and not in mid-notebook


def _checksums(files: list[Path]) -> dict[str, str]:
    return {
        str(file): hashlib.sha256(read_bytes(file, MAX_DATA_BYTES)).hexdigest() for file in files
    }
