"""Comparisons with simulation."""

import numpy as np


def assert_mean_near(samples, expected, errors=4.5):
    samples = np.asarray(samples, dtype=float)
    standard_error = samples.std(ddof=1) / np.sqrt(len(samples))
    assert abs(samples.mean() - expected) <= errors * standard_error, (samples.mean(), expected)


def assert_survival_near(lives, lifetime):
    for share in (0.05, 0.3, 0.6, 0.9):
        t = np.quantile(lives, share)
        assert_mean_near(lives > t, lifetime.sf(t))
