"""A shared environment, against closed forms, integration over the factor, and simulation."""

import itertools

import numpy as np
import pytest
from scipy import integrate, stats

import cofail as cf
from cofail.models.dependent_group import DependentPair
from support.dependence import SCALE, lives
from support.plants import bridge


def weibull(shape, scale, place):
    return cf.Weibull(shape=shape, scale=scale * place ** (-1 / shape))


def exponential(rate, place):
    return cf.Exponential(rate=rate * place)


IN_A_PLACE = {
    "unlike shapes": lambda z: cf.Parallel(weibull(0.6, 1, z), weibull(3, 2, z)),
    "large vote": lambda z: cf.KOutOfN(k=50, n=100, unit=exponential(1, z)),
    "load": lambda z: cf.LoadSharing(k=1, n=3, unit=weibull(2, 1, z), loads=[1, 1.5, 3]),
    "pair and valve": lambda z: cf.Series(
        cf.WeibullLoadSharing(rate=z**0.5, shape=2, load=3), exponential(0.1, z)
    ),
    "spares": lambda z: cf.Standby(exponential(1, z), exponential(2, z), switch=0.9),
    "freund": lambda z: cf.Freund(rate1=z, rate2=2 * z, rate1_alone=3 * z, rate2_alone=5 * z),
    "shocked": lambda z: cf.MarshallOlkin(rate1=z, rate2=2 * z, rate12=0.1 * z),
    "causes": lambda z: cf.CompetingRisks({"a": weibull(2, 1, z), "b": exponential(1, z)}),
    "shared part": lambda z: cf.KOutOfN(
        k=2, n=3, unit=cf.Series(cf.Part("bus", exponential(0.1, z)), weibull(2, 1, z))
    ),
    "bridge": lambda z: bridge([exponential(1, z)] * 5),
}


@pytest.mark.parametrize("name", IN_A_PLACE)
def test_it_is_the_mean_over_places(name):
    t, x = np.array([0.02, 0.5, 3]), np.linspace(-13, 4.8, 240)
    weights = stats.gamma(2, scale=0.5).pdf(np.exp(x)) * np.exp(x) * (x[1] - x[0])
    places = [IN_A_PLACE[name](z) for z in np.exp(x)]
    shared = cf.SharedEnvironment(IN_A_PLACE[name](1), variance=0.5)
    for curve in ("sf", "cdf", "pdf"):
        expected = weights @ [getattr(place, curve)(t) for place in places]
        np.testing.assert_allclose(getattr(shared, curve)(t), expected, rtol=1e-7)


@pytest.mark.parametrize("variance", [0.1, 2, 7])
@pytest.mark.parametrize(("shape", "load"), [(20, 0.17), (8, 0.4), (1, 1e-9)])
def test_a_survivor_that_is_much_relieved_lasts_in_places_far_apart(shape, load, variance):
    pair = cf.WeibullLoadSharing(rate=1, shape=shape, load=load)
    t, x = np.geomspace(0.3, 30, 9), np.arange(-300, 8, 0.05)
    weights = 0.05 * stats.loggamma(1 / variance, loc=np.log(variance)).pdf(x)
    expected = [weights @ pair.sf(age * np.exp(x / shape)) for age in t]
    np.testing.assert_allclose(cf.SharedEnvironment(pair, variance=variance).sf(t), expected, 1e-9)


@pytest.mark.parametrize("variance", [1e-9, 1e-3, 0.4, 3, 200])
@pytest.mark.parametrize("other", [cf.Weibull(shape=2, scale=3), cf.Lognormal(shape=1, scale=2)])
def test_two_units_have_lindley_and_singpurwallas_law_in_both_tails(variance, other):
    unit, t = cf.Weibull(shape=2, scale=1), np.geomspace(1e-6, 1e12, 19)
    series = cf.SharedEnvironment(cf.Series(unit, other), variance=variance)
    level = unit.cumulative_hazard(t) + other.cumulative_hazard(t)
    hazard = (unit.hazard(t) + other.hazard(t)) / (1 + variance * level)
    np.testing.assert_allclose(series.logsf(t), -np.log1p(variance * level) / variance, rtol=1e-8)
    np.testing.assert_allclose(series.hazard(t), hazard, rtol=1e-5)


def test_the_mean_is_infinite_once_the_variance_reaches_the_shape():
    pair = cf.Parallel(*[cf.Exponential(rate=1)] * 2)
    assert cf.SharedEnvironment(pair, variance=0.5).mean() == pytest.approx(1.5 / (1 - 0.5))
    assert cf.SharedEnvironment(pair, variance=1).mean() == np.inf
    assert cf.SharedEnvironment(pair, variance=0).mean() == pytest.approx(1.5)


def test_independent_units_each_keep_their_own_law():
    pumps = cf.WeibullLoadSharing(rate=1, shape=2, load=3)
    apart = cf.independent(cf.SharedEnvironment(pumps, variance=0.5))
    assert apart.cdf(0.3) == pytest.approx((1 - (1 + 0.5 * 0.09) ** -2) ** 2)


def test_it_is_a_block_of_a_description():
    pump = {"name": "pump", "weibull": {"shape": 2, "scale": "1 year"}}
    place = {"variance": 0.5, "block": {"k_out_of_n": {"k": 1, "n": 2, "unit": pump}}}
    valve = {"name": "valve", "exponential": {"rate": 1e-6}}
    plant = cf.build_system({"series": [{"name": "skid", "shared_environment": place}, valve]})
    assert plant.lifetime.sf(8760) == pytest.approx((2 / 1.5**2 - 1 / 2**2) * np.exp(-0.00876))
    assert set(cf.importance(plant, 8760).index) == {"skid", "valve"}
    assert "one environment" in plant._repr_html_()


def test_what_has_no_hazards_of_its_own_is_refused():
    unit = cf.Exponential(rate=1)
    members = cf.Parallel(*cf.common_cause_parts(["A", "B"], unit=unit, beta=0.1))
    copula = cf.CopulaRisks({"a": unit, "b": unit}, copula="gumbel", tau=0.5)
    for block in (members, copula):
        with pytest.raises(TypeError, match="put that block outside"):
            cf.SharedEnvironment(block, variance=1)
    with pytest.raises(TypeError, match="no lifetime"):
        cf.SharedEnvironment(cf.Tested(unit, interval=1), variance=1)
    for variance in (-1, np.nan, 1e9):
        with pytest.raises(ValueError, match="variance"):
            cf.SharedEnvironment(unit, variance=variance)
    bus = cf.Part("bus", unit)
    with pytest.raises(ValueError, match="inside a SharedEnvironment"):
        cf.Parallel(cf.SharedEnvironment(cf.Series(bus, unit), variance=1), bus)


def test_a_test_does_not_take_a_redundant_block_for_one_unit():
    pair = cf.SharedEnvironment(cf.Parallel(*[cf.Exponential(rate=1e-4)] * 2), variance=0.5)
    with pytest.raises(ValueError, match="renews"):
        cf.Tested(pair, interval=730)
    mean = cf.average_unavailability(cf.Tested(pair, interval=730, renews=True), 7300)
    assert mean == pytest.approx(integrate.quad(pair.cdf, 0, 730)[0] / 730)


@pytest.mark.parametrize(("shock", "variance"), list(itertools.product([0, 0.3], [0, 0.6])))
def test_the_units_of_a_fitted_pair_can_stand_in_two_trains(shock, variance):
    unit, valve = cf.Weibull(shape=2, scale=SCALE), cf.Exponential(rate=1 / SCALE)
    pair = DependentPair(k=1, n=2, unit=unit, load=2, shock=shock / SCALE, environment=variance)
    rng = np.random.default_rng(0)
    drawn = lives(rng, 40_000, load=2, shock=shock, variance=variance)
    trains = cf.Parallel(*(cf.Series(pump, valve) for pump in pair.parts("A", "B")))
    simulated = np.minimum(drawn, rng.exponential(SCALE, drawn.shape)).max(axis=1)
    assert stats.kstest(simulated[:5000], trains.cdf).pvalue > 0.001
    assert trains.pdf(5000) == pytest.approx(trains.cdf(5000.5) - trains.cdf(4999.5), rel=1e-6)
    for x, y in [(3000, 9000), (0, 7000)]:
        share = np.mean((drawn > [x, y]).all(axis=1))
        assert pair.joint_sf(x, y) == pytest.approx(share, abs=0.008)
    assert pair.marginal(2).sf(7000) == pytest.approx(pair.joint_sf(0, 7000))
    ours = np.mean((pair.rvs_pairs(40_000, rng) > [3000, 9000]).all(axis=1))
    assert ours == pytest.approx(pair.joint_sf(3000, 9000), abs=0.008)


def test_load_sharing_takes_the_model_of_a_fit_with_one_cause():
    fit = cf.fit_competing_risks([3, 5, 8, 9], ["wear"] * 4)
    group = cf.LoadSharing(k=2, n=3, unit=fit.model, loads={2: 1.5})
    assert group.unit == fit.causes["wear"].model
