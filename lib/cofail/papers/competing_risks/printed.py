"""The paper's closed forms exactly as in our copy, slips included. Nothing is computed from them.

Each function maps an equation's label to the quantity that it gives and to its value at times t.
"""

import numpy as np
from numpy import exp

from cofail.numerics.arrays import Array

Equations = dict[str, tuple[str, Array]]


def marshall_olkin(t: Array, l1: float, l2: float, l12: float, l3: float) -> Equations:
    a, b, both = l1 + l12, l2 + l12, l1 + l2 + l12
    signs, rates = np.array([1, 1, -1]), np.array([a, b, both])
    net, joint = exp(-np.outer(t, rates)) * signs, exp(-np.outer(t, rates + l3)) * signs
    singular = l12 * exp(-(l1 - l2 + l12) * t)
    # The integrals over y in equations 2 and 3, carried out.
    first_2, second_2 = l1 * exp(-(l1 + b) * t), a * exp(-a * t) * (1 - exp(-l2 * t))
    first_3, second_3 = l1 * exp(-l1 * t) * (1 - exp(-b * t)), a * exp(-(a + l2) * t)
    share_a, share_b = rates / (rates + l3), l3 / (rates + l3)
    return {
        "1": ("joint sf", exp(-l1 * t - l2 * 2 * t - l12 * np.maximum(t, 2 * t))),
        "2, the sum": ("unit 1 pdf", first_2 + second_2 + singular),
        "2, the result": ("unit 1 pdf", a * exp(-a * t)),
        "3, the sum": ("unit 2 pdf", first_3 + second_3 + singular),
        "3, the result": ("unit 2 pdf", b * exp(-b * t)),
        "4": ("net B pdf", l3 * exp(-l3 * t)),
        "5": ("net A sf", net.sum(axis=1)),
        "6": ("net B sf", exp(-l3 * t)),
        "7": ("system sf", net.sum(axis=1) * exp(-l3 * t)),
        "8": ("net A hazard", net @ rates / net.sum(axis=1)),
        "9": ("net B hazard", l3 + 0 * t),
        "10": ("system hazard", joint @ (rates + l3) / joint.sum(axis=1)),
        "11": ("crude A sf", joint @ share_a / (signs @ share_a)),
        "12": ("crude B sf", joint @ share_b / (signs @ share_b)),
        "13": ("crude A hazard", joint @ rates / (joint @ share_a)),
        "14": ("crude B hazard", net.sum(axis=1) / (net @ (1 / (rates + l3)))),
    }


def freund(t: Array, l1: float, l2: float, m1: float, m2: float, l3: float) -> Equations:
    """``m1`` and ``m2`` are λ1' and λ2'."""
    both = l1 + l2
    together, alone1, alone2 = exp(-both * t), exp(-m1 * t), exp(-m2 * t)
    # The integrals in equations 15 to 17, carried out.
    via1, via2 = (alone1 - together) / (both - m1), (alone2 - together) / (both - m2)
    bare = both / 2  # equation 22 has a bare λ, the rate of either of two identical units
    stage1, stage2 = (
        (both * e - m * together) / (both - m) for e, m in ((alone1, m1), (alone2, m2))
    )
    return {
        "15, unit 1 first": ("unit 2 pdf", l1 * m2 * via2 + l2 * together),
        "15, unit 2 first": ("unit 1 pdf", l1 * exp(-l1 * t) * (1 - exp(-l2 * t)) + l1 * together),
        "16, the integrals": ("unit 1 pdf", m1 * l2 * via1 + l1 * together),
        "16, the result": (
            "unit 1 pdf",
            ((l1 - m1) * both * together + m1 * l2 * alone1) / (both - m1),
        ),
        "17, the integrals": ("unit 2 pdf", m1 * l2 * via2 + l1 * m2 / m1 * together),
        "17, the result": (
            "unit 2 pdf",
            ((l2 - m2) * both * together + l1 * m2 * alone2) / (both - m2),
        ),
        "18": ("net B pdf", l3 * exp(-l3 * t)),
        "19": (
            "unit 1 hazard",
            (m1 * l2 * alone1 + both * (l1 - m1) * together) / (l2 * alone1 + (l1 - m1) * together),
        ),
        "20": (
            "unit 2 hazard",
            (m1 * l2 * alone2 + both * (l2 - m2) * together) / (l1 * alone2 + (l2 - m2) * together),
        ),
        "21": ("net B hazard", l3 + 0 * t),
        "22": ("net A sf", (bare * stage2 + l2 * stage1) / both),
    }


def equal_freund(t: Array, rate: float, alone: float, mu: float) -> Equations:
    both = 2 * rate
    together, single = exp(-both * t), exp(-alone * t)
    first, second = together * exp(-mu * t), single * exp(-mu * t)
    x, y = alone + mu, both + mu
    return {
        "23": ("net A sf", (alone * together - both * single) / (alone - both)),
        "24": ("net A pdf", both * alone / (alone - both) * (together - single)),
        "25": (
            "net A hazard",
            both * alone * (together - single) / (alone * together - both * single),
        ),
        "26": ("net B sf", exp(-mu * t)),
        "27": ("net B pdf", mu * exp(-mu * t)),
        "28": ("net B hazard", mu + 0 * t),
        "29": ("crude A sf", (x * first - y * second) / (alone - both)),
        "30": ("crude A pdf", x * y / (alone - both) * (first - second)),
        "31": ("crude B sf", (alone * x * first - both * y * second) / (alone * x - both * y)),
        "32": ("crude B pdf", x * y * (alone * first - both * second) / (alone * x - both * y)),
        "33": ("crude A hazard", x * y * (first - second) / (x * first - y * second)),
        "34": (
            "crude B hazard",
            x * y * (alone * first - both * second) / (alone * x * first - both * y * second),
        ),
    }
