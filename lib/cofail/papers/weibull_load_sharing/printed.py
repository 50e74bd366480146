"""The paper's formulas exactly as in our copy. Nothing is computed from them."""

import numpy as np
from numpy import exp, log
from scipy.integrate import quad

from cofail.numerics.arrays import Array


def joint_density(u: Array | float, w: Array | float, lam: float, beta: float, phi: float) -> Array:
    """Equation 1."""
    a = phi * w + u
    return (
        2
        * beta**2
        * phi
        * lam ** (2 * beta)
        * (u * a) ** (beta - 1)
        * exp(-(lam**beta) * (u**beta + a**beta))
    )


def density(v: float, lam: float, beta: float, phi: float) -> float:
    return quad(lambda z: joint_density(z, v - z, lam, beta, phi), 0, v, epsabs=0, epsrel=1e-9)[0]


def reliability(t: float, lam: float, beta: float, phi: float) -> float:
    return 1 - quad(density, 0, t, args=(lam, beta, phi))[0]


def independent(t: Array, lam: float, beta: float) -> dict[str, Array]:
    """At φ = 1."""
    up = exp(-((lam * t) ** beta))
    pdf = 2 * beta * lam**beta * t ** (beta - 1) * (up - up**2)
    return {"pdf": pdf, "sf": 2 * up - up**2, "hazard": pdf / (2 * up - up**2)}


def exponential(t: Array, lam: float, phi: float) -> dict[str, Array]:
    """At β = 1."""
    both, alone = exp(-2 * lam * t), exp(-phi * lam * t)
    flow = 2 * phi * lam * alone * (1 - exp(-(2 - phi) * lam * t))
    return {
        "pdf": flow / (2 - phi),
        "sf": (phi * both - 2 * alone) / (phi - 2),
        "hazard": flow / (2 * alone - phi * both),
    }


def scores(u: Array, w: Array, lam: float, beta: float, phi: float) -> dict[str, float]:
    n, d = len(u), phi * w + u
    e, f = np.sum(u**beta + d**beta), np.sum(u**beta * log(u) + d**beta * log(d))
    return {
        "λ": beta * (2 * n - lam**beta * e) / lam,
        "β": 2 * n * (1 / beta + log(lam)) + np.sum(log(u * d)) - lam**beta * (log(lam) * e + f),
        "φ": n / phi + (beta - 1) * np.sum(w / d) - beta * lam**beta * np.sum(w * d ** (beta - 1)),
    }


def independent_score(u: Array, w: Array, lam: float, beta: float) -> float:
    """For λ at φ = 1."""
    return beta * (len(u) - lam**beta * np.sum(u**beta + (u + w) ** beta)) / lam


def estimating_equations(u: Array, w: Array, beta: float, phi: float) -> dict[str, float]:
    """Each equation solved for the parameter in its leading term."""
    n, d = len(u), phi * w + u
    e, f = np.sum(u**beta + d**beta), np.sum(u**beta * log(u) + d**beta * log(d))
    return {
        "λ": (2 * n / e) ** (1 / beta),
        "β": 1 / (f / e - np.sum(log(u * d)) / (2 * n)),
        "φ": n / (2 * n * beta / e * np.sum(w * d ** (beta - 1)) - (beta - 1) * np.sum(w / d)),
    }
