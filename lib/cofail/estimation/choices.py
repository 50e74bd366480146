"""The words that a fit or a study accepts, as types that an editor can check."""

from collections.abc import Mapping
from typing import Any, Literal

FamilyName = Literal["weibull", "lognormal", "exponential"]
Families = FamilyName | Mapping[Any, FamilyName]
Shapes = float | Mapping[Any, float] | None
IntervalMethod = Literal["profile", "wald", "calibrated"]
DamageModel = Literal["1-1", "1-2", "1-3", "2-1", "2-2", "2-3"]
FittedModel = Literal[DamageModel, "constant"]
Estimator = Literal["likelihood", "paper"]
RateMeasure = Literal["pre_effective", "equivalent", "hazard"]
