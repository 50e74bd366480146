"""Failures per shock from one system or several, and their likelihood."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cofail.estimation.shock_batch import Regression, ShockEstimates, estimate
from cofail.estimation.shock_em import Histories, fit_histories
from cofail.models.shocks import MAX_SHOCKS, ShockModel, binomial_kernel, log_choose
from cofail.numerics import checks
from cofail.numerics.arrays import Array

MAX_UNRECORDED_SHOCKS = 10_000


@dataclass(frozen=True, eq=False)
class ShockData:
    """``records`` maps each system to its counts, in the order of its shocks."""

    records: Mapping[Any, Array]
    units: int
    zeros_recorded: bool

    @classmethod
    def checked(
        cls, counts: Any, units: int, zeros_recorded: bool, system: Iterable[Any] | None
    ) -> "ShockData":
        units = checks.whole("units", units)
        checks.one_of("zeros_recorded", zeros_recorded, (True, False))
        listed = (
            counts
            if isinstance(counts, np.ndarray | pd.Series)
            else checks.sequence("counts", counts)
        )
        if system is None and len(listed) and np.ndim(next(iter(listed))):
            system = np.repeat(np.arange(len(listed)), [len(row) for row in listed])
            listed = np.concatenate(list(listed))
        values = checks.floats("counts", listed)
        checks.whole("the number of counts", values.size, 0, MAX_SHOCKS)
        lowest = 0 if zeros_recorded else 1
        valid = (values >= lowest) & (values <= units) & (values == np.floor(values))
        reason = "" if zeros_recorded else ", as zeros_recorded is False"
        checks.every(
            "counts", values, valid, f"a whole number from {lowest} to units = {units}{reason}"
        )
        if system is None:
            return cls({0: values}, units, zeros_recorded)
        labels = pd.Series(checks.sequence("system", system), dtype=object)
        if labels.shape != values.shape or labels.isna().any():
            raise ValueError(f"system must name a system for each of the {values.size} counts")
        groups = pd.Series(values).groupby(labels, sort=False)
        return cls({name: group.to_numpy() for name, group in groups}, units, zeros_recorded)

    @cached_property
    def lengths(self) -> Array:
        return np.array([len(record) for record in self.records.values()], dtype=int)

    @cached_property
    def counts(self) -> Array:
        return np.concatenate([np.empty(0), *self.records.values()])

    @cached_property
    def totals(self) -> tuple[Array, Array]:
        """Failed and spared units at each recorded shock, over all systems."""
        position = np.concatenate([np.arange(length) for length in self.lengths])
        failed = np.bincount(position, self.counts)
        return failed, self.units * np.bincount(position) - failed

    @cached_property
    def _constant(self) -> float:
        return float(log_choose(self.units, self.counts).sum())

    @cached_property
    def _histories(self) -> Histories:
        return Histories(list(self.records.values()), self.units)

    def checked_shocks(self, shocks: Any) -> Array:
        """Each system's number of shocks, from one number for all, a list, or a mapping."""
        if isinstance(shocks, Mapping):
            if set(shocks) != set(self.records):
                raise ValueError(
                    f"shocks must name the systems {list(self.records)}, got {list(shocks)}"
                )
            shocks = [shocks[name] for name in self.records]
        listed = list(shocks) if np.ndim(shocks) else [shocks] * len(self.lengths)
        if len(listed) != len(self.lengths):
            raise ValueError(
                f"shocks must have a number for each of {len(self.lengths)} systems, got {listed}"
            )
        if self.zeros_recorded and listed != self.lengths.tolist():
            raise ValueError(
                f"shocks must equal the number of counts, {self.lengths.tolist()}, when zeros are "
                f"recorded, got {shocks}; pass zeros_recorded=False if they are not"
            )
        most = MAX_SHOCKS if self.zeros_recorded else MAX_UNRECORDED_SHOCKS
        return np.array(
            [
                checks.whole("shocks", n, low, most)
                for n, low in zip(listed, self.lengths, strict=True)
            ]
        )

    def loglik(self, model: ShockModel, shocks: Array) -> float:
        chances = model._log_chances(np.arange(1.0, shocks.max() + 1))
        if self.zeros_recorded:
            return float(binomial_kernel(*self.totals, *chances).sum()) + self._constant
        return float(self.expected(model, shocks)[0][0]) + self._constant

    def expected(self, model: ShockModel, shocks: Array) -> tuple[Array, Array, Array]:
        log_g, log_rest = model._log_chances(np.arange(1.0, shocks.max() + 1))
        return self._histories.expect(shocks[None], log_g[None], log_rest[None])

    def q_function(self, model: ShockModel, shocks: Array) -> float:
        """EM's expected complete-data log-likelihood, at the model that gives the expectation."""
        chances = model._log_chances(np.arange(1.0, shocks.max() + 1))
        return (
            float(binomial_kernel(*self.expected(model, shocks)[1:], *chances).sum())
            + self._constant
        )

    def fit(
        self, model: str, shocks: Array, estimator: str = "likelihood", **held: Any
    ) -> tuple[ShockEstimates, Array]:
        """The estimate for each row of ``shocks``, and Q there."""
        if self.zeros_recorded:
            failed, spared = self.totals
            estimates = estimate(
                Regression.over(len(failed), model, **held), failed[None], spared[None]
            )
            q = estimates.loglik
        else:
            estimates, q = fit_histories(self._histories, shocks, model, estimator, **held)
        return estimates._replace(loglik=estimates.loglik + self._constant), q + self._constant
