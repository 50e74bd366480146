"""The result of `fit_dependence`."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations

import pandas as pd

from cofail.estimation.dependence.peak import KINDS, Peak
from cofail.estimation.dependence.residuals import residuals
from cofail.estimation.fit import Fit
from cofail.models.dependent_group import DependentGroup
from cofail.numerics import checks

# What each kind of dependence is where there is none.
ABSENT = {"load": 1.0, "shock": 0.0, "environment": 0.0}


@dataclass(frozen=True, kw_only=True, eq=False)
class DependenceFit(Fit[DependentGroup]):
    """Which dependence pairs or groups show, as `fit_dependence` returns it.

    It has all the methods of a `Fit`, which describe the life of a whole pair or group. Their
    limits allow for all three kinds of dependence, whether or not the records show them.

    Attributes
    ----------
    model : Lifetime or None
        The pair or group, with all three kinds at their estimates. That of a pair is a `Pair`. It
        is None without an estimate. It is also None where the groups differ in size, or are too
        large for `LoadSharing`: the message then says so, and `DependenceFit.for_group` gives one.
    params : mapping of str to float
        The ``rate``, which is 1 over a unit's Weibull scale, the Weibull ``shape``, and the
        ``load``, ``shock`` and ``environment`` of `DependenceFit.evidence`.
    level : float
        The confidence level of the evidence.
    loglik : float
        The log-likelihood of the observed data at the estimate. It is nan without an estimate.
    status : Status
        Whether there is an estimate. It is often ``"boundary"``, with no shock or no environment.
    message : str
        What ``status`` means for these data, and how ties were taken.
    likelihood : object or None
        The likelihood as a function of the free parameters, from which the intervals are computed.
    data : object or None
        The checked records.
    refit : callable or None
        Fits the same model to other records in the form of ``data``. `goodness_of_fit` uses it.
    peak : object or None
        The solved maximisation, from which the tests are made. It is None without an estimate.
    regroup : callable or None
        Gives this fit for another group. `DependenceFit.for_group` uses it.

    Examples
    --------
    Thirty synthetic pairs, whose survivors age three times as fast.

    >>> import cofail as cf
    >>> import pandas as pd
    >>> lives = cf.WeibullLoadSharing(rate=1e-4, shape=2, load=3).rvs_pairs(30, random_state=1)
    >>> fit = cf.fit_dependence(pd.DataFrame(lives, columns=["time1", "time2"]))
    >>> fit.shown, fit.confused
    (('load',), ())
    """

    level: float = 0.95
    peak: Peak | None = field(default=None, repr=False)
    regroup: Callable[[int, int], DependenceFit] | None = field(default=None, repr=False)

    @property
    def evidence(self) -> pd.DataFrame:
        """What the records say of each kind of dependence, with the other two left free.

        - ``load`` is how many times as fast the survivor of a pair ages. In a group the survivors'
          speed is multiplied by it each time that their number halves. It is 1 if there is none.
        - ``shock`` is the rate of the events that fail every working unit, per unit of time.
        - ``environment`` is the variance of the factor on the hazards, from place to place.

        The columns are the ``estimate``, its profile limits ``low`` and ``high``, and the
        ``p_value`` of a likelihood-ratio test that this kind is absent. That test is two-sided for
        the load, and one-sided for the other two. The numbers are nan without an estimate.
        """
        return self._evidence.copy()

    @cached_property
    def _evidence(self) -> pd.DataFrame:
        table = self.intervals(self.level).loc[list(KINDS)].rename_axis("dependence")
        table.insert(0, "estimate", [self.params[kind] for kind in KINDS])
        table["p_value"] = [self.peak.p_value(kind) if self.peak else math.nan for kind in KINDS]
        return table

    @property
    def shown(self) -> tuple[str, ...]:
        """The kinds of dependence whose whole interval lies away from their absence.

        Ties that inspections could have made show no shock, unless ``resolution`` was stated.
        """
        if self.data.grid.is_in_doubt:
            return tuple(kind for kind in self._needed if kind != "shock")
        return self._needed

    @property
    def _needed(self) -> tuple[str, ...]:
        limits = self._evidence
        return tuple(
            kind
            for kind, absent in ABSENT.items()
            if limits.low[kind] > absent or limits.high[kind] < absent
        )

    @cached_property
    def confused(self) -> tuple[str, ...]:
        """Kinds that the records cannot tell apart: none is shown, yet not all can be absent."""
        if self.peak is None:
            return ()
        others = [kind for kind in KINDS if kind not in self._needed]
        for size in range(2, len(others) + 1):
            rivals = filter(self.peak.can_stand_in, combinations(others, size))
            p_values = {kinds: self.peak.p_value(*kinds) for kinds in rivals}
            if needed := [kinds for kinds, p in p_values.items() if p < 1 - self.level]:
                return min(needed, key=p_values.__getitem__)
        return ()

    @property
    def has_unexplained_ties(self) -> bool:
        """Whether the ties need a shock, unless inspections that are not known made them."""
        return "shock" in self._needed and "shock" not in self.shown

    def for_group(self, units: int, needed: int = 1) -> DependenceFit:
        """Give this fit with the model of another group of the same units.

        The estimate does not change. Each unit is taken to start under the same load as in the
        records, and a shock to fail all the units of the new group.

        Parameters
        ----------
        units : int
            The number of units in that group.
        needed : int, default 1
            How many of them must work for the group to work.

        Returns
        -------
        DependenceFit
            The fit, whose ``model`` is that group.

        Raises
        ------
        ValueError
            If the fit has no estimate.
        """
        if self.regroup is None:
            raise ValueError(f"this needs an estimate. {self.message}")
        units = checks.whole("units", units)
        return self.regroup(units, checks.whole("needed", needed, 1, units))

    def observed(self) -> pd.Series:
        """Give the reliability that the groups of the model's size show, with no law assumed.

        Returns
        -------
        pandas.Series
            The Kaplan-Meier estimate of the share of those groups surviving, indexed by time.

        Raises
        ------
        ValueError
            If the fit has no model of the group.
        """
        if self.model is None:
            raise ValueError(f"this needs a model of the group. {self.message}")
        return self.data.observed(self.model.n, self.model.k)

    def residuals(self) -> pd.DataFrame:
        """Give the Cox-Snell residual of each wait for a group's next failure, to check the model.

        That is the number of events that the fit expects during the wait, given the group's past.
        If the model is right, the residuals are exponential with mean 1, and censored where
        ``failed`` is false. Units that one shock failed, or one inspection found, end one wait.

        Returns
        -------
        pandas.DataFrame
            A row for each wait, with the group's ``earlier_failures``, the ``time`` at which the
            wait ended, ``failed``, the ``residual``, and the Nelson-Aalen ``cumulative_hazard`` of
            all the residuals at this one. Under a right model the last two are about equal.

        Raises
        ------
        ValueError
            If the fit has no estimate.
        """
        if self.peak is None:
            raise ValueError(f"this needs an estimate. {self.message}")
        return residuals(self.data, self.params)

    @property
    def _weighs_ties(self) -> bool:
        return self.data.proves_a_shock

    def _repr_html_(self) -> str:
        evidence = self._evidence.to_html(float_format="{:.4g}".format, na_rep="–", border=0)
        return super()._repr_html_() + evidence
