import numpy as np
import pytest
from scipy.special import gammainc, gammaincc

from cofail.numerics.errors import ConvergenceError
from cofail.numerics.quadrature import log_integral, log_integral_from, log_integral_to

KNOTS = np.array([1.0])


@pytest.fixture(autouse=True)
def _quiet():
    with np.errstate(all="ignore"):
        yield


def test_running_integrals_keep_both_tails():
    t = np.array([600, 1e-90, 3, 3, 0.2])

    def log_density(t):
        return 2 * np.log(t) - t - np.log(2)

    np.testing.assert_allclose(
        np.exp(log_integral_to(log_density, t, KNOTS)), gammainc(3, t), 1e-11
    )
    np.testing.assert_allclose(
        np.exp(log_integral_from(log_density, t, KNOTS)), gammaincc(3, t), 1e-11
    )


def test_power_laws_at_both_ends():
    total = log_integral(lambda t: -0.999 * np.log(t) - np.log1p(t), KNOTS)
    assert np.exp(total) == pytest.approx(np.pi / np.sin(0.001 * np.pi), rel=1e-9)


@pytest.mark.parametrize(
    "log_f",
    [
        lambda t: -np.log1p(t) - 2 * np.log(np.log(2 + t)),  # fades too slowly to extrapolate
        lambda t: -t - np.log(np.abs(t - 2.5) + 1e-300),  # not integrable
        lambda t: np.where(t > 2, np.nan, -t),
    ],
)
def test_failure_is_reported(log_f):
    with pytest.raises(ConvergenceError):
        log_integral(log_f, KNOTS)
