"""Lives from several populations: a fit for each, and whether they differ."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cofail.estimation.choices import Families, Shapes
from cofail.estimation.competing_risks import CompetingRisksFit, fit_failures
from cofail.estimation.forms import check_table
from cofail.estimation.outline import pooled_data
from cofail.estimation.predictors import SIGNIFICANT, Expectations
from cofail.estimation.provenance import PooledWarning

MAX_POPULATIONS = 100


@dataclass(frozen=True, eq=False)
class Populations(Mapping[Any, CompetingRisksFit]):
    """The ``fits`` by population, which this also gives as a mapping, and the ``pooled`` fit.

    ``p_value`` is that of a log-rank test that all have one law of life.
    """

    fits: Mapping[Any, CompetingRisksFit]
    pooled: CompetingRisksFit
    p_value: float

    @property
    def differ(self) -> bool:
        return self.p_value < SIGNIFICANT

    def __getitem__(self, name: Any) -> CompetingRisksFit:
        return self.fits[name if name in self.fits else str(name)]  # A file's labels are text.

    def __iter__(self) -> Iterator[Any]:
        return iter(self.fits)

    def __len__(self) -> int:
        return len(self.fits)


def fit_populations(
    records: pd.DataFrame, family: Families = "weibull", shape: Shapes = None
) -> Populations:
    """`fit_failures` on the rows of each ``population``, and the test of whether they differ.

    ``records`` is the table of `read_failures`, with a column mapped as ``population``.
    """
    if isinstance(records, pd.DataFrame):
        check_table("causes", records)
    if not isinstance(records, pd.DataFrame) or "population" not in records:
        raise ValueError(
            "records must have a column 'population'; read the file with "
            'columns={"population": "HEADING"}'
        )
    if records.population.isna().any():
        raise ValueError("every row needs a population; name the missing ones, or drop their rows")

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PooledWarning)
        pooled = fit_failures(records, family, shape)
    fits = {
        name: fit_failures(rows, for_causes_of(family, rows), for_causes_of(shape, rows))
        for name, rows in records.groupby("population")
    }
    return Populations(fits, pooled, difference(records))


def for_causes_of(given: Any, rows: pd.DataFrame) -> Any:
    """A family or a shape, without the causes that these rows lack."""
    causes = set(rows.cause.dropna())
    return {k: v for k, v in given.items() if k in causes} if isinstance(given, Mapping) else given


def difference(records: pd.DataFrame) -> float:
    """The p-value of one law of life for all the populations."""
    rows = records[(records.time > 0) & (records.get("count", 1) > 0)]
    codes = np.asarray(pd.factorize(rows.population, use_na_sentinel=False)[0])
    return Expectations(pooled_data(rows)).of_labels(codes) if len(rows) else 1.0
