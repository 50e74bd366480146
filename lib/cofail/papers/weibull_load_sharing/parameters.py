from typing import Annotated, Self

from pydantic import Field, model_validator

from cofail.blocks.basic import Weibull
from cofail.inputs.descriptions.block import Block
from cofail.inputs.fit_options import AllFailed
from cofail.inputs.parameters import (
    Grid,
    Listed,
    Number,
    PositiveRate,
    Share,
    StudyParameters,
    Whole,
)
from cofail.inputs.ranges import try_if_extreme
from cofail.inputs.text import InputError
from cofail.models.load_sharing import MAX_WEIBULL_STAGES
from cofail.models.structures import KOutOfN
from cofail.studies.runner import MAX_REPLICATES

Shape = Annotated[Number, Field(ge=0.1, le=20)]
Load = Annotated[Number, Field(ge=0.01, le=100)]


class Schema(StudyParameters):
    KIND = "pairs"

    rate: PositiveRate = Field(1, description="λ, one over the Weibull scale of a unit's life")
    shapes: Grid[Shape] = Field(
        [0.5, 1, 2], description="Weibull shapes β; the study has a table for each"
    )
    loads: Grid[Load] = Field(
        [0.3, 0.5, 1, 3], description="load factors φ: how many times as fast the survivor ages"
    )
    sizes: Grid[Annotated[Whole, Field(ge=3, le=100_000)]] = Field(
        [20, 50], description="sample sizes n: the number of pairs in a sample"
    )
    reliabilities: Grid[Share] = Field(
        [0.5, 0.6, 0.7, 0.8, 0.9], description="true reliabilities R(t) that the study estimates"
    )
    replicates: Whole = Field(
        10_000,
        ge=2,
        le=MAX_REPLICATES,
        description="samples drawn for each shape, load factor and sample size",
    )
    group_k: Whole = Field(2, ge=1, description="units that must work in the larger group")
    group_n: Whole = Field(4, ge=1, le=100, description="units in that group")
    group_loads: Listed[Load] | None = Field(
        None, description="its load factors, from all working to group_k; units/survivors if null"
    )
    all_failed: AllFailed = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        stages = self.group_n - self.group_k + 1
        if not 1 <= stages <= MAX_WEIBULL_STAGES:
            lowest = max(self.group_n - MAX_WEIBULL_STAGES + 1, 1)
            raise InputError(
                f"group_k must be from {lowest} to group_n = {self.group_n}, got {self.group_k}"
            )
        if self.group_loads is not None and len(self.group_loads) != stages:
            raise InputError(f"group_loads must have {stages} factors, got {self.group_loads}")
        for shape in self.shapes:
            unit = Weibull(shape=shape, scale=1 / self.rate)
            try_if_extreme(Block(f"units of rate {self.rate:g}", unit), self._try_group)
        return self

    def _try_group(self, unit: Block) -> None:
        KOutOfN(k=self.group_k, n=self.group_n, unit=unit.lifetime).mean()
