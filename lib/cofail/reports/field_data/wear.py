"""The verdict on wear of each cause, which must agree with the law that is reported."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from cofail.reporting.formats import figure, plain
from cofail.reports.sentences import NO_VERDICT, ageing, between, wear_verdict

_AGEING = {
    "wears": "**Wear-out** (Weibull shape above 1)",
    "improves": "**Failing less with age** (Weibull shape below 1)",
    "open": "**The records cannot tell whether it is wear** (the Weibull shape may be 1)",
    "assumed": "**Shape held, not shown**",
    "unknown": "**Too few failures for a shape**",
    "rejected": "**No verdict on wear** (it needs a Weibull, and none fits)",
}


class Wear:
    """``shapes`` are the Weibull's by cause, and ``laws`` name the reported ones."""

    def __init__(
        self, shapes: Mapping[Any, pd.Series], laws: Mapping[Any, str], rejected: set[Any]
    ) -> None:
        self.shapes, self.laws = shapes, laws
        self.outcomes = {
            cause: "rejected" if cause in rejected and ageing(shape) != "assumed" else ageing(shape)
            for cause, shape in shapes.items()
        }

    def points(self, shown: list[Any]) -> list[str]:
        if len(self.shapes) == 1:
            is_rejected = self.outcomes[shown[0]] == "rejected"
            points = [NO_VERDICT if is_rejected else wear_verdict(self.shapes[shown[0]])]
        else:
            listed = {k: [self._named(c) for c in shown if self.outcomes[c] == k] for k in _AGEING}
            points = [f"{_AGEING[k]}: {'; '.join(own)}." for k, own in listed.items() if own]
            points[-1] += " The rarer causes are under Estimates." * (len(self.shapes) > len(shown))
        points[-1] += self._against_the_law()
        return points

    def _named(self, cause: Any) -> str:
        shape, outcome = self.shapes[cause], self.outcomes[cause]
        value = f", {figure(shape.estimate, 3)}" * (outcome not in ("unknown", "rejected"))
        limits = f" {between(shape.low, shape.high)}" * (outcome in ("wears", "improves", "open"))
        return plain(cause) + value + limits

    @property
    def contradicted(self) -> set[str]:
        """The reported laws of the causes whose Weibull shape is shown not to be 1."""
        return {self.laws[k] for k, own in self.outcomes.items() if own in ("wears", "improves")}

    def _against_the_law(self) -> str:
        laws = self.contradicted
        if "Exponential" in laws:
            return " The exponential that is reported has a constant rate, against this evidence."
        return (
            " That is by a Weibull, which fits too; the reported lognormal has no such shape."
            * ("Lognormal" in laws)
        )
