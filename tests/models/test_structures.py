import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import cofail as cf

UNIT = cf.Exponential(rate=1)
weibulls = st.builds(cf.Weibull, shape=st.floats(0.2, 10), scale=st.floats(0.1, 10))


@given(st.lists(weibulls, min_size=1, max_size=6), st.floats(0.01, 5), st.data())
def test_against_enumeration(units, t, data):
    k = data.draw(st.integers(1, len(units)))
    failed = sum(
        math.prod(
            unit.sf(t) if works else unit.cdf(t) for unit, works in zip(units, up, strict=True)
        )
        for up in itertools.product([0, 1], repeat=len(units))
        if sum(up) < k
    )
    assert cf.KOutOfN(k=k, units=units).cdf(t) == pytest.approx(failed, rel=1e-11, abs=1e-300)


@given(weibulls, st.integers(2, 200), st.floats(0.01, 3))
def test_needing_more_units_never_helps(unit, n, t):
    survival = [cf.KOutOfN(k=k, n=n, unit=unit).sf(t) for k in (1, n // 2, n)]
    assert np.all(np.diff(survival) <= 1e-13)


def test_nesting_deeper_than_the_stack():
    system = UNIT
    for _ in range(1500):
        system = cf.Parallel(cf.Series(system, UNIT))
    assert system.hazard(0.001) == pytest.approx(1501)
    assert system.rvs(400, random_state=1).mean() == pytest.approx(1 / 1501, rel=0.25)


def test_the_same_object_twice_is_two_independent_blocks():
    assert cf.Parallel(UNIT, UNIT).mean() == pytest.approx(1.5, rel=1e-12)


def test_hazard_with_a_jump_and_a_declared_pulse():
    for jump in np.geomspace(0.01, 3, 25):
        step = cf.FromHazard(lambda t, jump=jump: 1.0 if t < jump else 5.0)
        assert step.cumulative_hazard(4) == pytest.approx(20 - 4 * jump, rel=1e-9)
    pulse = cf.FromHazard(lambda t: 1 + 1e5 * ((t > 2) & (t < 2.00001)), breakpoints=(2, 2.00001))
    assert pulse.cumulative_hazard(3) == pytest.approx(4, rel=1e-9)


def test_a_unit_that_may_never_fail():
    lifetime = cf.FromHazard(lambda t: np.exp(-t))
    assert lifetime.ppf(0.9) == np.inf
    assert lifetime.ppf(0.5) == pytest.approx(-math.log(1 - math.log(2)))


@pytest.mark.parametrize(
    ("build", "error", "message"),
    [
        (lambda: cf.Exponential(rate=-1), ValueError, "rate must be a positive.*-1"),
        (lambda: cf.Exponential(rate="1e-4"), TypeError, "rate.*'1e-4'"),
        (lambda: cf.Exponential(rate=True), TypeError, "rate"),
        (lambda: cf.Weibull(shape=np.nan, scale=1), ValueError, "shape.*nan"),
        (lambda: cf.KOutOfN(k=4, n=3, unit=UNIT), ValueError, "k must be.*1 to 3, got 4"),
        (lambda: cf.KOutOfN(k=1, n=2.5, unit=UNIT), ValueError, "n must be a whole"),
        (lambda: cf.KOutOfN(k=1, n=3, units=[UNIT]), ValueError, "n must equal"),
        (lambda: cf.KOutOfN(k=1, unit=UNIT), TypeError, "either n and unit"),
        (lambda: cf.Series(), ValueError, "number of units"),
        (lambda: cf.Series(UNIT, 0.9), TypeError, r"units\[1\].*0.9"),
        (lambda: cf.Series(stats.poisson(3)), TypeError, "continuous"),
        (lambda: cf.Series(stats.norm(1, 1)), ValueError, "cannot be negative"),
        (lambda: cf.Series(stats.gamma(-1)), ValueError, "valid number"),
        (lambda: cf.FromHazard(lambda t: 1 - t).sf(2), ValueError, "hazard must be 0 or more"),
        (lambda: cf.FromHazard(lambda t: 1 / t).sf(2), ValueError, "integrable"),
        (lambda: UNIT.sf("soon"), TypeError, "t must be numbers"),
    ],
)
def test_bad_arguments(build, error, message):
    with pytest.raises(error, match=message):
        build()
