from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from cofail.estimation.shocks.data import MAX_UNRECORDED_SHOCKS, ShockData
from cofail.inputs.descriptions.block import Block
from cofail.inputs.parameters import (
    Grid,
    Listed,
    Number,
    Positive,
    PositiveRate,
    Section,
    Share,
    StudyParameters,
    Text,
    Whole,
    Word,
)
from cofail.inputs.ranges import analyse, try_if_extreme
from cofail.inputs.text import InputError
from cofail.inputs.values import structured
from cofail.models.shock_lifetime import ShockLifetime
from cofail.models.shocks import CumulativeShock
from cofail.studies.runner import MAX_CELLS, MAX_REPLICATES

Model = Annotated[Literal["1-1", "1-2", "1-3", "2-1", "2-2", "2-3"], Word]
Units = Annotated[Whole, Field(ge=1, le=10_000)]
Shocks = Annotated[Whole, Field(ge=2, le=MAX_UNRECORDED_SHOCKS)]
Alphas = Annotated[dict[Model, Grid[Positive]], BeforeValidator(structured), Field(min_length=1)]

STUDY_ALPHAS: Any = {
    "1-1": [0.5, 1.0, 1.5],
    "1-2": [0.05, 0.1, 0.15],
    "1-3": [1, 3, 5],
    "2-1": [0.2, 0.5, 1.0],
    "2-2": [0.01, 0.05, 0.1],
    "2-3": [0.5, 1.0, 2.0],
}
TREND_ALPHAS: Any = {
    "1-1": [0.25, 0.3],
    "1-2": [0.007, 0.008],
    "1-3": [0.6, 0.8],
    "2-1": [0.02, 0.03],
    "2-2": [0.0005, 0.001],
    "2-3": [0.03, 0.04],
}
EXAMPLES: Any = [
    {"model": "1-1", "units": 8, "p": 0.001, "alpha": 1.5, "shocks": 10},
    {"model": "1-2", "units": 8, "p": 0.001, "alpha": 0.5, "shocks": 20},
]


class TypicalHistory(Section):
    model: Model
    units: Units
    p: Share
    alpha: Positive
    shocks: Annotated[Whole, Field(ge=2, le=500)]


class Schema(StudyParameters):
    KIND = "shocks"

    study_alphas: Alphas = Field(
        STUDY_ALPHAS,
        description="simulation study: each model's paces α; the first model is the one drawn",
    )
    study_units: Grid[Units] = Field([4, 6, 8], description="simulation study: numbers of units m")
    study_p: Grid[Share] = Field(
        [0.0001, 0.001, 0.01], description="simulation study: first-shock failure probabilities p"
    )
    study_shocks: Grid[Shocks] = Field(
        [20, 50, 100, 200], description="simulation study: numbers of shocks n"
    )
    replicates: Whole = Field(
        1000, ge=2, le=MAX_REPLICATES, description="simulation study: samples in each cell"
    )
    examples: Listed[TypicalHistory] = Field(
        EXAMPLES, description="the histories to fit with and without their zeros"
    )
    trend_alphas: Alphas = Field(
        TREND_ALPHAS, description="against a constant model: each model's paces α"
    )
    trend_p: Share = Field(
        0.0001, description="against a constant model: first-shock failure probability p"
    )
    trend_units: Grid[Units] = Field(
        [4, 6], description="against a constant model: numbers of units, of which one must work"
    )
    trend_shocks: Grid[Shocks] = Field(
        [20, 50, 100, 200],
        description="against a constant model: numbers of shocks that it averages",
    )
    zeros_recorded: bool = Field(
        True, description="whether your data list the shocks that failed nothing"
    )
    shocks: Annotated[Shocks | dict[Text, Shocks] | None, BeforeValidator(structured)] = Field(
        None,
        description=(
            "true number of shocks if zeros are missing, for all systems or by system; estimated "
            "if null"
        ),
    )
    shock_rule: Annotated[Literal["likelihood", "paper"], Word] = Field(
        "likelihood", description="how an unknown number of shocks is chosen: likelihood or paper"
    )
    fixed_p: Share | None = Field(None, description="hold p at this value in the fits")
    fixed_alpha: Annotated[Number, Field(ge=0)] | None = Field(
        None, description="hold α at this value in the fits"
    )
    model: Model = Field("1-2", description="renewal: the group's model")
    p: Share = Field(0.001, description="renewal: the group's first-shock failure probability p")
    alpha: Number = Field(0.02, ge=0, description="renewal: the group's pace α")
    units: Units = Field(
        4, description="units in your group: in each system of your data, and for renewal"
    )
    needed: Units = Field(2, description="renewal: how many units must work")
    shock_rate: PositiveRate = Field(0.001, description="renewal: rate of shocks")
    cap: Share = Field(0.001, description="renewal: highest unavailability allowed at a shock")
    renewal_cost: Positive = Field(1, description="cost of a planned renewal")
    failure_cost: Positive = Field(
        20, description="cost of a failure, with the renewal that follows"
    )
    shock_probability: Share = Field(
        0.01, description="static models: chance of a shock on a demand"
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        each = len(self.study_units) * len(self.study_p) * len(self.study_shocks)
        cells = sum(map(len, self.study_alphas.values())) * each
        if cells > MAX_CELLS:
            raise InputError(
                f"study_alphas, study_units, study_p and study_shocks make {cells:,} cells, "
                f"and the limit is {MAX_CELLS:,}"
            )
        if self.needed > self.units:
            raise InputError(f"needed must be at most units = {self.units}, got {self.needed}")
        self._check_group()
        if self.fixed_p is not None and self.fixed_alpha is not None:
            raise InputError("set fixed_p or fixed_alpha, not both")
        if self.records is None:
            self.refuse_unused("zeros_recorded shocks", "without data")
        elif self.shocks is not None:
            data = ShockData.checked(
                self.records.failures,
                self.units,
                self.zeros_recorded,
                self.records.get("system"),
                self.records.get("count"),
            )
            data.checked_shocks(self.shocks)
        if self.zeros_recorded or self.shocks is not None:
            self.refuse_unused("shock_rule", "unless the number of shocks is estimated")
        return self

    def _check_group(self) -> None:
        shocks = CumulativeShock(model=self.model, p=self.p, alpha=self.alpha, units=self.units)
        try:
            group = ShockLifetime(shocks=shocks, rate=self.shock_rate, needed=self.needed)
        except ArithmeticError as error:
            raise InputError(f"the group of model, p, alpha and units: {error}") from None
        try_if_extreme(Block(f"the group with shock_rate {self.shock_rate:g}", group), analyse)
