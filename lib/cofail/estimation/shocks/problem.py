"""One shock model and its records: the estimate, and the likelihood around it."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from cofail.estimation.choices import FittedModel
from cofail.estimation.fit import (
    FOUND,
    GAVE_UP,
    NO_FAILURES,
    NOT_CONVERGED,
    ONE_RECORD,
    STATUSES,
    Status,
)
from cofail.estimation.likelihood import STILL_RISING, Likelihood
from cofail.estimation.shocks import count as shock_count
from cofail.estimation.shocks.data import NO_ORDER, ShockData
from cofail.estimation.shocks.result import PaperShockFit, ShockFit
from cofail.models.shocks import BinomialFailureRate, CumulativeShock, ShockModel
from cofail.numerics.arrays import Array, quiet
from cofail.numerics.errors import ConvergenceError

# The models in which every shock is alike, so that the order of the records has no bearing.
ORDERLESS: tuple[FittedModel, ...] = ("constant", "lethal")
# Common causes are rare enough for hundreds of shocks to pass for each one that is recorded.
_SHOCKS_PER_RECORD = 1000
_STEP = (
    "The counts are fitted best by a sudden step in the failure probability, which no finite "
    "parameters give, so no estimate exists."
)
_LIMIT_CURVE = (
    "The fit keeps improving as p falls to 0 and alpha grows, towards a curve g = exp(−c / ln k) "
    "that no finite parameters give, so no estimate exists. Holding p gives one."
)
_NOT_LIKELIHOOD = (
    "This is the maximum of Q(θ|θ), which matches the paper's printed fits. It is not maximum "
    "likelihood, and has no standard errors, intervals, bands or AIC."
)


@dataclass(frozen=True)
class Problem:
    data: ShockData
    model: FittedModel
    held: dict[str, float]
    estimator: str
    # The parameter beside p.
    second: ClassVar[str] = "alpha"

    @property
    def names(self) -> tuple[str, ...]:
        return ("p",) if self.model == "constant" else ("p", self.second)

    @property
    def solved_model(self) -> Any:
        return "1-1" if self.model == "constant" else self.model  # with alpha held at 0

    @property
    def free(self) -> list[int]:
        return [i for i, key in enumerate(("log_p", self.second)) if key not in self.held]

    def obstacle(self) -> str | None:
        if not self.data.tally.failures:
            return NO_FAILURES
        if self.data.lengths.sum() == 1:
            return ONE_RECORD
        return NO_ORDER if self.data.is_histogram and self.model not in ORDERLESS else None

    def too_few_units(self, is_counted: bool) -> str | None:
        return None

    @property
    def usual_limit(self) -> int:
        """The most shocks that are tried, unless the user says."""
        fewest = self.data.lengths.max()
        if self.model in ORDERLESS:
            return int(min(_SHOCKS_PER_RECORD * fewest, self.data.most_shocks))
        return int(min(shock_count.default_limit(fewest), self.data.most_shocks))

    def estimates(self, shocks: Array, estimator: str, **held: float) -> tuple[Any, Array]:
        """The estimate for each row of ``shocks``, and Q there."""
        return self.data.fit(self.solved_model, shocks, estimator, **held)

    def _refit(self, totals: Array, data: ShockData) -> ShockFit:
        problem = replace(self, data=data)
        if obstacle := problem.obstacle():
            return ShockFit.without_estimate(self.names, obstacle)
        return problem.fit(totals)

    def build(self, z: Array) -> ShockModel:
        values = self._values(dict(zip(self.free, z, strict=True)))
        if self.model == "constant":
            return BinomialFailureRate(p=math.exp(values["log_p"]), units=self.data.units)
        return CumulativeShock(model=self.solved_model, units=self.data.units, **values)

    def _values(self, working: dict[int, float]) -> dict[str, float]:
        values = dict(self.held)
        if 0 in working:
            values["log_p"] = float(-np.exp(-working[0]))
        if 1 in working:
            values[self.second] = float(np.exp(working[1]))
        return values

    def _working(self, log_p: Any, second: Any) -> Array:
        return np.array([-np.log(-log_p), np.log(second)])[self.free]

    @quiet
    def profile_shocks(self, most: int, estimator: str) -> pd.DataFrame:
        def fit(shocks: Array) -> tuple[Any, Array]:
            return self.estimates(shocks, estimator, **self.held)

        # Only the places of the missing zeros make a candidate costly.
        spaced = 500 if self.model in ORDERLESS else 8
        return shock_count.profile_shocks(self.data, fit, most, spaced)

    @quiet
    def fit(self, totals: Array, table: pd.DataFrame | None = None, note: str = "") -> ShockFit:
        """With a ``table``, profile intervals also range over the plausible numbers of shocks."""
        if table is None:
            found, qs = self.estimates(totals[None], self.estimator, **self.held)
            log_p, second, top, code, q = (x[0] for x in (*found, qs))
        else:
            columns = ["log_p", self.second, "loglik", "status", "q"]
            log_p, second, top, code, q = table.loc[totals[0], columns]
        status = STATUSES[int(code)]
        more: dict[str, Any] = {"shocks": int(totals.max()), "shocks_profile": table}
        more |= {"data": self.data, "totals": totals, "refit": partial(self._refit, totals)}
        if np.isnan(log_p):
            reason = GAVE_UP if status == Status.NOT_CONVERGED else self._why_none(totals)
            if status == Status.NO_ESTIMATE and self.estimator == "likelihood":
                more["limiting_aic"] = 2 * len(self.free) - 2 * float(top)
            return ShockFit.without_estimate(self.names, reason + note, status, **more)
        surface = self._likelihood(self._working(log_p, second), totals, table)
        model = surface.build(surface.best)
        more |= {
            "model": model,
            "params": {name: getattr(model, name) for name in self.names},
            "loglik": surface.peak,
            "q": float(q),
            "status": status,
            "message": self._describe(surface, log_p) + note,
        }
        if self.estimator == "paper":
            return PaperShockFit(estimated=surface.names, **more)
        return ShockFit(likelihood=surface, **more)

    def _likelihood(self, best: Array, totals: Array, table: pd.DataFrame | None) -> Likelihood:
        """With a ``table``, profiles also range over every number of shocks that it spans."""
        found_at = [{float(z): int(totals[0])} if np.isfinite(z) else {} for z in best]

        def loglik(z: Array) -> float:
            return self.data.loglik(self.build(z), totals)

        latest = [int(totals[0])]

        def at_best_number(z: Array) -> float:
            assert table is not None
            model, systems = self.build(z), np.ones_like(totals)
            if self.model in ORDERLESS:
                return self.data.loglik(model, self._likeliest_shocks(model, table))
            latest[0], row = shock_count.climb_shocks(
                lambda shocks: np.array([[self.data.loglik(model, n * systems)] for n in shocks]),
                latest[0] + np.arange(-1, 2),
                int(table.index[0]),
                int(table.index[-1]),
            )
            return float(row[0])

        def constrained(index: int, z: float) -> tuple[float, Array]:
            if table is None:
                row = self._held_fits(index, z, totals[None])[0]
            else:
                row = self._held_fit_over_shocks(index, z, table, found_at[index])
            return float(row[0]), np.where(np.isnan(row[1:]), best, row[1:])

        inner = np.where(np.isinf(best), np.array([0.0, -math.log(totals.max())])[self.free], best)
        names = tuple(("p", self.second)[i] for i in self.free)
        widest = None if table is None else at_best_number
        more: dict[str, Any] = {"at_best_rest": widest, "failures": self.failures}
        return Likelihood(names, loglik, self.build, best, inner, constrained=constrained, **more)

    @property
    def failures(self) -> tuple[float, ...]:
        """Those of `Likelihood`. Every unit that failed tells of both p and the pace of damage."""
        return (self.data.tally.failures,) * len(self.free)

    def _likeliest_shocks(self, model: ShockModel, table: pd.DataFrame) -> Array:
        """For a model in which every shock is alike."""
        log_p = model._log_chances(np.ones(1))[0][0]
        return self.data.tally.likeliest_shocks(log_p, int(table.index[-1]), model.lethal)

    def _held_fits(self, index: int, z: float, shocks: Array) -> Array:
        """The log-likelihood and the best point with one coordinate at ``z``, for each row."""
        if len(self.free) == 1:
            model = self.build(np.array([z]))
            return np.array([(self.data.loglik(model, row), z) for row in shocks])
        held = self._values({index: z})
        found = self.estimates(shocks, "likelihood", **held)[0]
        # One that is far behind the best of the rows does not decide the profile.
        is_near = ~(found.loglik < np.nanmax(found.loglik, initial=-np.inf) - 1)
        if (is_near & (found.status == NOT_CONVERGED)).any():
            raise ConvergenceError(STILL_RISING)
        points = self._working(*found[:2])
        points[index] = z
        return np.vstack([found.loglik, points]).T

    def _held_fit_over_shocks(
        self, index: int, z: float, table: pd.DataFrame, found_at: dict[float, int]
    ) -> Array:
        """The best of `_held_fits`. ``found_at`` keeps each z's best number, to start the next."""
        fewest, most = int(table.index[0]), int(table.index[-1])
        if self.held.get("alpha") == 0:
            shocks = self._likeliest_shocks(self.build(np.array([z])), table)
            return self._held_fits(index, z, shocks[None])[0]
        starts = shock_count.landmarks(table)
        if self.model not in ORDERLESS and self.data.is_long and found_at:
            seen = sorted(found_at)
            guess = round(np.interp(z, seen, [found_at[x] for x in seen]))
            ends = [] if seen[0] <= z <= seen[-1] else starts[[0, -1]].tolist()
            starts = np.array([guess - 1, guess, guess + 1, *ends])
        systems = np.ones_like(self.data.lengths)
        found_at[z], row = shock_count.climb_shocks(
            lambda shocks: self._held_fits(index, z, np.outer(shocks, systems)),
            starts,
            fewest,
            most,
        )
        return row

    def _describe(self, surface: Likelihood, log_p: float) -> str:
        edges = [name for name, z in zip(surface.names, surface.best, strict=True) if np.isinf(z)]
        if self.estimator == "paper":
            return _NOT_LIKELIHOOD + "".join(f" Q is highest at {name} = 0." for name in edges)
        if edges == ["alpha"]:
            return "The likelihood is highest at alpha = 0: these data show no accumulating damage."
        if edges == ["lethal"]:
            return "The likelihood is highest at lethal = 0: these data show no lethal shock."
        if edges:
            return "The likelihood is highest at p = 0: use its profile interval, not the estimate."
        if log_p < -700:
            return (
                f"{FOUND} p is too small for a double: log p = {log_p:.6g}, which the model keeps."
            )
        return FOUND

    def _why_none(self, totals: Array) -> str:
        if self.data.tally.failures == self.data.units * self.data.lengths.sum():
            return "Every recorded shock failed every unit, so no estimate exists."
        if self.data.lengths.max() == 1:
            return "Each system has one shock, which cannot show how damage accumulates."
        # Model 1-3 can step only straight after the first shock.
        is_spared_later = (totals > self.data.lengths).any() or any(
            (record[1:] < self.data.units).any() for record in self.data.records.values()
        )
        return _LIMIT_CURVE if self.model == "1-3" and is_spared_later and not self.held else _STEP
