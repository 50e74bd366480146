"""Open-PSA expressions, of constants and of the mission time."""

import math
from functools import partial, reduce
from itertools import pairwise

import mpmath as mp
import numpy as np
import pytest

import cofail as cf
from support.assessing import assessed
from support.open_psa import (
    A,
    B,
    C,
    event,
    floats,
    gate,
    group,
    model,
    one_event,
    parameter,
    written,
    xml,
)

pytestmark = pytest.mark.filterwarnings("error")
PI, YES = "<pi/>", '<bool value="true"/>'
RULES = {
    **{
        x: getattr(mp, x)
        for x in ["exp", "log", "log10", "sqrt", "floor", "ceil", "sin", "cos", "tan"]
    },
    **{x: getattr(mp, x) for x in ["sinh", "cosh", "tanh", "asin", "acos", "atan"]},
    "neg": lambda x: -x,
    "abs": abs,
    "add": lambda *x: sum(x),
    "sub": lambda x, *y: x - sum(y),
    "mul": lambda *x: mp.fprod(x),
    "div": lambda x, *y: x / mp.fprod(y),
    "mod": lambda x, y: x % y,
    "pow": pow,
    "min": min,
    "max": max,
    "mean": lambda *x: sum(x) / len(x),
    "eq": lambda x, y: x == y,
    "df": lambda x, y: x != y,
    "lt": lambda x, y: x < y,
    "gt": lambda x, y: x > y,
    "leq": lambda x, y: x <= y,
    "geq": lambda x, y: x >= y,
    "and": lambda *x: all(x),
    "or": lambda *x: any(x),
    "not": lambda x: not x,
    "ite": lambda x, y, z: y if x else z,
    "case": lambda *x: x,
    "switch": lambda *x: next((value for holds, value in x[:-1] if holds), x[-1]),
    "exponential": lambda rate, t: 1 - mp.exp(-rate * max(t, 0)),
    "Weibull": lambda a, b, shift, t: 1 - mp.exp(-((max(t - shift, 0) / a) ** b)),
    "GLM": lambda g, r, m, t: (r - (r - g * (r + m)) * mp.exp(-(r + m) * max(t, 0))) / (r + m),
    "uniform-deviate": lambda low, high: (low + high) / 2,
}


def exact(expression, t):
    if not isinstance(expression, tuple):
        return mp.mpf({"t": t, PI: mp.pi, YES: 1}.get(expression, expression))
    return RULES[expression[0]](*(exact(x, t) for x in expression[1:]))


@pytest.fixture(autouse=True)
def many_digits():
    with mp.workdps(40):
        yield


@pytest.fixture
def read(tmp_path):
    return partial(one_event, tmp_path)


def at(expression, t):
    if isinstance(expression, tuple):
        return tuple(at(x, t) for x in expression)
    return t if expression == "t" else expression


X = ("div", "t", 1000)
TINY = ("mul", 1e-18, "t")
# Each with the times up to 900 at which it jumps or bends.
FORMULAS = [
    *(((f, X), []) for f in ["sin", "tanh", "atan", "sqrt"]),
    *((("div", (f, X), 3), []) for f in ["cos", "tan", "sinh", "cosh", "asin", "acos", "exp"]),
    *(((f, ("add", 1, X)), []) for f in ("log", "log10")),
    (("mul", 1e-6, "t"), []),
    (("div", ("sub", 2000, "t", X), PI, 1000), []),
    (("mean", X, 0.5, ("pow", X, 2.5)), []),
    (("pow", 0.999, "t"), []),
    (("abs", ("sub", X, 0.4)), [400]),
    (("div", ("floor", ("div", "t", 250)), 4), [250, 500, 750]),
    (("div", ("ceil", ("div", "t", 250)), 4), [250, 500, 750]),
    (("min", X, 0.7, ("max", 0.2, ("mul", X, X))), [200, 1000 * 0.2**0.5, 1000 * 0.7**0.5]),
    (("ite", ("and", ("geq", "t", 500), ("lt", "t", 500.01), YES), 1, 1e-6), [500, 500.01]),
    (("ite", ("lt", ("mul", *[("sub", "t", 333)] * 2), 1e-4), 1, 1e-6), [332.99, 333.01]),
    (("mul", 0.5, ("or", ("leq", "t", 50), ("not", ("lt", "t", 800)))), [50, 800]),
    (("switch", ("case", ("eq", "t", 700), 1), ("case", ("gt", "t", 200), X), 0.1), [200]),
    (("ite", ("df", "t", 0), ("div", ("sin", X), X), 1), []),
    (("exponential", 1e-3, ("sub", "t", 100)), [100]),
    (("exponential", 1e-3, ("add", "t", 100)), []),
    (("exponential", 1e-3, ("min", "t", 24)), [24]),
    (("exponential", 1e-3, ("mod", "t", 168.5)), 168.5 * np.arange(1, 6)),
    (("exponential", 1e-6, ("div", "t", 2)), []),
    (("exponential", ("mul", 1e-6, "t"), "t"), []),
    (("exponential", ("uniform-deviate", 1e-4, ("mul", 1e-6, "t")), 24), []),
    (("Weibull", 50000, 2, 0, "t"), []),
    (("Weibull", 500, 0.5, 100, ("mul", 2, "t")), [50]),
    (("Weibull", 500, 2, -100, "t"), []),
    (("Weibull", 500, ("add", 1, X), 100, "t"), [100]),
    (("GLM", 0.2, 1e-3, 0.1, ("sub", "t", 100)), [100, 150]),
    (("add", 1e-3, ("mul", ("exponential", 1e-3, "t"), ("GLM", 0, 1e-3, 0.1, "t"))), [50]),
    (("mul", 0.3, ("Weibull", 500, 2, 0, "t")), []),
    (("sub", 1, ("exp", ("mul", ("neg", 1e-5), "t"))), []),
    (("sub", 1, ("exp", ("neg", ("mul", TINY, "t")))), []),
    (("add", ("neg", ("exp", ("neg", TINY))), 1), []),
    (("sub", 1, ("mul", ("sub", 1, 1e-16), ("exp", ("neg", TINY)))), []),
    (("sub", 1, ("pow", ("sub", 1, 1e-17), "t")), []),
    (("sub", 1, ("div", ("sub", 1, ("exponential", 1e-18, "t")), ("add", 1, TINY))), []),
]


@pytest.mark.parametrize(("expression", "breaks"), FORMULAS, ids=str)
def test_formulas_against_many_digits(read, expression, breaks):
    times = [0.5, 24, 130, 500.005, 700, 900]
    expected, close = [float(exact(expression, t)) for t in times], {"rel": 1e-11, "abs": 0}
    tree = read(expression)
    assert cf.unavailability(tree, times) == pytest.approx(expected, **close)
    assert cf.unavailability(read(at(expression, 700)), 1) == pytest.approx(expected[4], **close)
    area = sum(mp.quad(partial(exact, expression), x) for x in pairwise([0, *breaks, 900]))
    assert cf.average_unavailability(tree, 900) == pytest.approx(float(area / 900), rel=1e-8, abs=0)


@pytest.mark.parametrize(
    "arguments", [(1e-3, 100, 30), (1e-3, 0.02, 100, 0), (0.02, 0.02, 70, 250)]
)
def test_a_tested_unit_is_the_same_inside_a_formula(read, arguments):
    law = ("periodic-test", *arguments, "t")
    block, formula = read(law), read(("add", law, 1e-3))
    times = [0, 10, 30, 130, 131, 250, 990]
    assert cf.unavailability(formula, times) == pytest.approx(
        cf.unavailability(block, times) + 1e-3
    )
    mean = cf.average_unavailability(block, 8760)
    assert cf.average_unavailability(formula, 8760) == pytest.approx(mean + 1e-3, rel=1e-8)
    frequency = cf.average_failure_frequency(block, 8760)
    assert cf.average_failure_frequency(read(("div", law, 4)), 8760) == pytest.approx(frequency / 4)


@pytest.mark.parametrize(
    ("expression", "mean"),
    [
        (("sub", 1, ("exp", ("mul", ("neg", 1e-5), "t"))), 1e5),
        (("Weibull", 500, 2, 0, "t"), 500 * math.gamma(1.5)),
        (("Weibull", 500, 2, 100, "t"), 100 + 500 * math.gamma(1.5)),
        (("exponential", 1e-3, ("div", ("sub", "t", 100), 2)), 2100),
    ],
)
def test_lifetimes_are_recognised(read, expression, mean):
    assert read(expression).mean() == pytest.approx(mean)


def test_the_frequency_of_a_straight_line_is_its_slope(read):
    tree = read(("add", 0.01, ("div", ("mul", 1e-6, "t"), 2)))
    assert cf.failure_frequency(tree, [10, 500]) == pytest.approx([5e-7, 5e-7])
    assert cf.average_failure_frequency(tree, 900) == pytest.approx(5e-7)


@pytest.mark.parametrize(
    "expression",
    [
        ("ite", ("gt", "t", 100), 0.2, 0.1),
        ("mul", 1e-4, ("mod", "t", 168)),
        ("mul", ("sin", ("div", "t", 200)), ("sin", ("div", "t", 200))),
        ("add", 1e-3, ("GLM", 0, 1e-3, 0.1, "t")),
        # A repaired unit, written out. It only rises, and its slope is far below its frequency.
        ("mul", 1e-3 / 0.101, ("sub", 1, ("exp", ("mul", -0.101, "t")))),
        ("sub", 0.5, ("mul", 1e-4, "t")),
    ],
)
def test_no_other_formula_has_a_frequency(read, tmp_path, expression):
    tree = read(expression)
    with pytest.raises(ValueError, match="does not say how often"):
        cf.average_failure_frequency(tree, 900)
    tested = event("b", xml(("periodic-test", 1e-5, 300, 300, "t")))
    path = written(tmp_path, model(gate(f"<or>{A}{B}</or>") + event("a", xml(expression)) + tested))
    assert "No failure frequency can be given" in assessed(str(path), mission=900)[1]


def test_a_formula_need_only_be_a_probability_through_the_mission(read, tmp_path):
    read(("mul", 1e-4, "t"))
    figures, _ = assessed(str(tmp_path / "tree.xml"), mission=8760, target_probability=0.9)
    assert figures.table.value.failure_probability == pytest.approx(0.876)


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        (
            ("mul", 2e-3, "t"),
            "<mul> must be a probability from 0 to 1, but is 1.* at t = .* up to 500$",
        ),
        (("sub", 0.5, X), "<sub> must be a probability from 0 to 1, but is -"),
        (("sqrt", ("sub", 0.5, X)), "<sqrt> .* is undefined at t = .* up to 500$"),
        (("ite", ("gt", ("log", ("sub", 0.5, X)), 0), 1, 0), "<ite> .* is undefined"),
        (("mul", 0, ("exponential", ("sub", 0.5, X), "t")), "<mul> .* is undefined"),
        (("div", 1e-9, ("abs", ("sub", "t", 123.4))), "<div> .* at t = 123.4"),
        (("mul", 1e3, ("mod", "t", 1e-4)), "<mul> jumps or turns too often"),
        (("periodic-test", 100, 1e-5, 0, "t"), "<periodic-test> .* more than 1,000,000 tests"),
        (("log", 0), "<log> cannot be evaluated"),
        (("exp", 1000), "<exp> cannot be evaluated"),
        (("pow", -8, 0.5), "<pow> cannot be evaluated"),
        (("pow", 2), "<pow> is supported with 2 arguments, not 1"),
        (("Weibull", 0, 2, 0, "t"), "<Weibull> cannot be evaluated: scale"),
        (("switch", ("case", 1, 1)), "<switch> must hold"),
        (("histogram", 1, ("bin", 0.5, 1)), "<histogram> must have bounds that rise"),
    ],
)
def test_what_is_no_probability_is_refused(read, expression, message):
    with pytest.raises(cf.InputError, match=f"tree.xml, line 3: {message}"):
        cf.average_unavailability(read(expression), 900)


def test_a_branch_that_is_not_taken_may_be_undefined(read):
    assert cf.unavailability(read(("ite", ("gt", 0, 0), ("div", 1, 0), 0.25)), 1) == 0.25


def test_a_formula_in_a_parameter_and_a_group(tmp_path):
    body = gate(f"<and>{A}{B}{C}</and>") + group('<parameter name="q"/>')
    path = written(tmp_path, model(body + parameter("q", "float", xml(("mul", 1e-4, "t")))))
    assert cf.unavailability(cf.read_open_psa(path), 2000) == pytest.approx(0.02 + 0.98 * 0.18**3)


def test_parameters_that_double_do_not_multiply_the_work(read):
    chain = parameter("p0", "float", xml(X)) + "".join(
        parameter(f"p{i + 1}", "float", xml(("mean", *[f'<parameter name="p{i}"/>'] * 2)))
        for i in range(300)
    )
    tree = read('<parameter name="p300"/>', chain)
    assert cf.average_unavailability(tree, 900) == pytest.approx(0.45)
    with pytest.raises(cf.InputError, match="nests too many functions"):
        read('<parameter name="p300"/>', chain.replace("mean>", "max>"))
    deep = reduce(lambda inner, _: ("abs", inner), range(95), X)
    assert cf.unavailability(read(deep), 900) == pytest.approx(0.9)


@pytest.mark.parametrize("expression", [x for x, _ in FORMULAS], ids=str)
def test_bare_numbers_in_years_give_the_same_curve(read, expression):
    tree = read(expression, bare_unit="years", time_unit="hours")
    expected = float(exact(expression, 130))
    assert cf.unavailability(tree, 130 * 8760) == pytest.approx(expected, rel=1e-10, abs=0)


def test_a_tested_unit_that_is_never_repaired(read):
    law = ("periodic-test", 1e-4, 0, 720, 100, "t")
    assert cf.unavailability(read(law), 8760) == pytest.approx(0.583555, rel=1e-6)  # as in SCRAM
    assert cf.unavailability(read(("add", law, 0.1)), 8760) == pytest.approx(0.683555, rel=1e-6)


@pytest.mark.parametrize("clock", ["<mission-time/>", '<mission-time unit="hours"/>'])
def test_the_mission_time_of_xfta(tmp_path, clock):
    events = event("a", xml(("exponential", 3e-5, clock))) + event("b", floats(0.002))
    text = f"<!DOCTYPE open-psa><open-psa>{gate(f'<or>{A}{B}</or>')}{events}</open-psa>"
    tree = cf.read_open_psa(written(tmp_path, text))
    assert cf.unavailability(tree, 8760) == pytest.approx(0.232642, rel=1e-6)


def test_a_value_from_the_means_of_deviates_is_named_a_point_value(tmp_path):
    shared, deviate = '<parameter name="q"/>', xml(("lognormal-deviate", 0.001, 10, 0.95))
    events = event("a", shared) + event("b", shared) + event("c", floats(0.1))
    body = gate(f"<and>{A}{B}</and>") + gate(C, "sure") + events + parameter("q", "float", deviate)
    tree, sure = cf.read_open_psa_trees(written(tmp_path, model(body))).values()
    assert cf.unavailability(tree, 8760) == pytest.approx(1e-6)
    assert tree.is_point_value and "point value" in tree.notes[0] and "point value" in repr(tree)
    assert not sure.is_point_value and not sure.notes and "point" not in repr(sure)


def test_a_histogram_whose_bins_add_up_to_1_has_weights(read):
    tree = read(("histogram", 0, ("bin", 0.1, 0.25), ("bin", 0.2, 0.75)))
    assert cf.unavailability(tree, 1) == pytest.approx(0.25 * 0.05 + 0.75 * 0.15)
    assert tree.is_point_value


def test_any_other_histogram_is_asked_about(read):
    law = ("Weibull", 1e5, ("histogram", 0, ("bin", 0.5, 1.5), ("bin", 1, 2.5)), 0, "t")
    with pytest.raises(cf.InputError, match=r"(?s)line 3.*histograms='weights'.*='values'"):
        read(law)
    for meaning, shape in (("values", 2), ("weights", (1.5 * 0.25 + 2.5 * 0.75) / 4)):
        down = cf.unavailability(read(law, histograms=meaning), 8760)
        assert down == pytest.approx(-math.expm1(-(0.0876**shape)))
    with pytest.raises(ValueError, match="histograms must be"):
        read(law, histograms="SCRAM")


def test_a_reading_of_a_histogram_that_gives_no_probability_is_not_offered(read):
    histogram = ("histogram", 10, ("bin", 40, 1e-4), ("bin", 50, 5e-4))
    with pytest.raises(cf.InputError, match="histograms='values'") as asked:
        read(histogram)
    assert "-p histograms weights" not in str(asked.value)
    assert cf.unavailability(read(histogram, histograms="values"), 1) == pytest.approx(2e-4)
