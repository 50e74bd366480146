"""The paper's formulas, its 240 table entries and its five conclusions."""

import math

import numpy as np
import pandas as pd

from cofail.estimation.load_sharing import fit_weibull_load_sharing
from cofail.models.weibull_pair import WeibullLoadSharing
from cofail.papers.shared import gradient
from cofail.papers.weibull_load_sharing import printed
from cofail.papers.weibull_load_sharing.study import CELL, Study
from cofail.reporting.ledger import ASSUMED_REPLICATES, Claim, cases, formula, simulated

_NOT_THE_MODEL = (
    "The printed errors are far larger than the paper's own model gives. Some cannot come from any "
    "sample, and the biases do not shrink with n."
)
_NEAR_MISS = "The printed value has the right size, but lies outside Monte Carlo error of ours."
_FROM_TABLES = "This reading of the printed tables does not carry over to the recomputed ones."


def claims() -> list[Claim]:
    return _distribution() + _estimators()


def study_claims(study: Study) -> list[Claim]:
    rows = []
    widening = math.sqrt(1 + study.params.replicates_run / ASSUMED_REPLICATES)
    for cell in study.cells.to_dict("records"):
        number = 1 + study.params.shapes.index(cell["shape"])
        for name, label in (("bias", "bias"), ("mse", "MSE")):
            item = (
                f"Table {number}: {label} at φ = {cell['load']:g}, n = {cell['n']}, R = "
                f"{cell['reliability']:g}"
            )
            evidence = f"Our standard error is {cell[f'{name}_se']:.2g}."
            if float(cell["printed_bias"]) ** 2 > float(cell["printed_mse"]):
                evidence += " The printed bias² exceeds the printed MSE."
            reason = _NEAR_MISS if cell["shape"] == 1 else _NOT_THE_MODEL
            error = widening * cell[f"{name}_se"]
            rows.append(
                simulated(
                    item,
                    cell[f"printed_{name}"],
                    cell[name],
                    error,
                    evidence=evidence,
                    reason=reason,
                )
            )
    return rows + _conclusions(study.cells.set_index(CELL))


def _distribution() -> list[Claim]:
    lam, beta, phi, t = 0.8, 2.0, 3.0, np.array([1, 0.3, 2])
    pair = WeibullLoadSharing(rate=lam, shape=beta, load=phi)
    rows = [
        formula(
            "Model: equation 1, integrated to f(v)",
            [printed.density(v, lam, beta, phi) for v in t],
            pair.pdf(t),
        ),
        formula("Model: R(t)", [printed.reliability(v, lam, beta, phi) for v in t], pair.sf(t)),
    ]
    special = {
        "φ = 1": (
            printed.independent(t, lam, beta),
            WeibullLoadSharing(rate=lam, shape=beta, load=1),
        ),
        "β = 1": (
            printed.exponential(t, lam, phi),
            WeibullLoadSharing(rate=lam, shape=1, load=phi),
        ),
    }
    for case, (forms, model) in special.items():
        rows += [
            formula(f"Model: {name} at {case}", values, getattr(model, name)(t))
            for name, values in forms.items()
        ]
    u, w = t, t[::-1]
    joint = {
        "equation 2": (
            2
            * beta**2
            * lam ** (2 * beta)
            * (u * (u + w)) ** (beta - 1)
            * np.exp(-(lam**beta) * (u**beta + (u + w) ** beta)),
            beta,
            1,
        ),
        "equation 3": (2 * phi * lam**2 * np.exp(-lam * (2 * u + phi * w)), 1, phi),
        "density at β = φ = 1": (2 * lam**2 * np.exp(-lam * u - lam * (u + w)), 1, 1),
    }
    for name, (values, shape, load) in joint.items():
        unit = WeibullLoadSharing(rate=lam, shape=shape, load=load).unit
        rows.append(
            formula(f"Model: {name}", values, 2 * unit.pdf(u) * load * unit.pdf(u + load * w))
        )
    return rows


def _estimators() -> list[Claim]:
    point = (0.8, 2.0, 3.0)
    lives = WeibullLoadSharing(rate=1, shape=1.5, load=2).rvs_pairs(20, random_state=0)
    u, w, n = lives.min(axis=1), np.ptp(lives, axis=1), len(lives)
    full = fit_weibull_load_sharing(*lives.T)
    independent, exponential = (
        fit_weibull_load_sharing(*lives.T, load=1),
        fit_weibull_load_sharing(*lives.T, shape=1),
    )
    assert full.likelihood and exponential.likelihood
    surface = full.likelihood

    def slopes(*at: float) -> dict[str, float]:
        return dict(zip("λβφ", gradient(lambda x: surface.at(np.log(x)), at), strict=True))

    ordered = "The paper orders each pair's times, which adds n log 2 to our log-likelihood."
    rows = [
        formula(
            "Estimators: likelihood",
            np.log(printed.joint_density(u, w, *point)).sum(),
            surface.at(np.log(point)) + n * math.log(2),
            evidence=ordered,
        ),
        formula(
            "Estimators: equation 8",
            n * math.log(2 * 3 * 0.8**2) - 0.8 * np.sum(2 * u + 3 * w),
            exponential.likelihood.at(np.log([0.8, 3])) + n * math.log(2),
            evidence=ordered,
        ),
        *(
            formula(f"Estimators: score for {k}", v, slopes(*point)[k])
            for k, v in printed.scores(u, w, *point).items()
        ),
        formula(
            "Estimators: score for λ at φ = 1",
            printed.independent_score(u, w, 0.8, 2.0),
            slopes(0.8, 2.0, 1.0)["λ"],
            reason=(
                "In our copy the score for λ at φ = 1 has n where 2n belongs. The estimator "
                "derived from it is right."
            ),
        ),
        formula(
            "Estimators: score for β at φ = 1",
            printed.scores(u, w, 0.8, 2.0, 1.0)["β"],
            slopes(0.8, 2.0, 1.0)["β"],
        ),
        formula(
            "Estimators: equation 9",
            [n / (2 * u.sum()), 2 * u.sum() / w.sum()],
            [exponential.params["rate"], exponential.params["load"]],
        ),
        formula(
            "Estimators: equation 10",
            printed.exponential(u, n / (2 * u.sum()), 2 * u.sum() / w.sum())["sf"],
            exponential.model.sf(u),
        ),
    ]
    for fit, suffix, symbols in ((full, "", "λβφ"), (independent, " at φ = 1", "λβ")):
        solved = printed.estimating_equations(u, w, fit.params["shape"], fit.params["load"])
        rows += [
            formula(f"Estimators: equation for {s}{suffix}", solved[s], v)
            for s, v in zip(symbols, fit.params.values(), strict=False)
        ]
    return rows


def _conclusions(cells: pd.DataFrame) -> list[Claim]:
    def steps(values: pd.Series, along: str) -> np.ndarray:
        return np.diff(values.unstack(along).to_numpy(), axis=1)

    bias, mse = cells.bias, cells.mse
    by_shape = mse.unstack("shape")
    tendencies = {
        "1, too low at β = 0.5": (bias[0.5] < 0, "cells with a negative bias"),
        "1, too low at β = 1": (bias[1] < 0, "cells with a negative bias"),
        "1, too low at β = 2 and R = 0.9": (
            bias[2].xs(0.9, level="reliability") < 0,
            "cells with a negative bias",
        ),
        "2, MSE falls as R rises": (steps(mse, "reliability") < 0, "steps in R that lower the MSE"),
        "3, bias shrinks with n": (
            steps(bias.abs(), "n") < 0,
            "cells whose bias is smaller at n = 50",
        ),
        "3, MSE shrinks with n": (steps(mse, "n") < 0, "cells whose MSE is smaller at n = 50"),
        "4, MSE is least at β = 1": (
            by_shape.idxmin(axis=1) == 1,
            "cells in which β = 1 has the least",
        ),
        "4, MSE is greatest at β = 2": (
            by_shape.idxmax(axis=1) == 2,
            "cells in which β = 2 has the greatest",
        ),
        "5, MSE rises with φ at β = 0.5": (steps(mse[0.5], "load") > 0, "steps in φ that raise it"),
        "5, MSE rises with φ at β = 1": (steps(mse[1], "load") > 0, "steps in φ that raise it"),
        "5, MSE falls with φ at β = 2": (steps(mse[2], "load") < 0, "steps in φ that lower it"),
    }
    return [
        cases(f"Conclusions: {name}", *test, tendency=True, reason=_FROM_TABLES)
        for name, test in tendencies.items()
    ]
