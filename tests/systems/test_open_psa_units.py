"""Units of time in Open-PSA files: what is converted, and what is asked. All are invented."""

import math
import re
import shutil
import subprocess
from functools import partial

import numpy as np
import pytest

import cofail as cf
from support.open_psa import A, B, event, gate, model, one_event, parameter, written, xml

pytestmark = pytest.mark.filterwarnings("error")
RATE, LIFE, FIT, OTHER = (f'<parameter name="{x}"/>' for x in ("rate", "life", "fit", "other"))
IN_YEARS = '<system-mission-time unit="years"/>'
YEARLY, DECADE = parameter("rate", "years-1", 0.1), parameter("life", "years", 10)
DECLARED = YEARLY + parameter("life", "years", 2) + parameter("fit", "fit", 100)
TENTH = -math.expm1(-0.1)


@pytest.fixture
def read(tmp_path):
    return partial(one_event, tmp_path, time_unit="hours")


def down(tree, t=8760):
    return pytest.approx(cf.unavailability(tree, t), rel=1e-9, abs=0)


def offered(read, *arguments):
    """The answers in the question that reading raises, each as keyword arguments."""
    with pytest.raises(cf.InputError, match="leave open") as asked:
        read(*arguments)
    return [eval(f"dict({x})") for x in re.findall(r"^  (.+)  or  -p", str(asked.value), re.M)]


def test_an_interval_in_years_that_its_author_multiplied_by_8760(read):
    file = ("div", ("mul", 1e-6, ("mul", LIFE, 8760)), 2), parameter("life", "years", 2)
    # Converted to hours and multiplied again, it is 77. So that is not offered.
    assert offered(read, *file) == [
        {"convert_units": False},
        {"convert_units": True, "bare_unit": "years"},
    ]
    assert down(read(*file, convert_units=False)) == 0.00876


def test_a_rate_per_year_that_its_author_divided_by_8760(read):
    file = ("exponential", ("div", RATE, 8760), 24), YEARLY
    assert offered(read, *file) == [
        {"convert_units": False},
        {"convert_units": True, "bare_unit": "hours"},
        {"convert_units": True, "bare_unit": "years"},
    ]
    assert f"{cf.unavailability(read(*file, convert_units=False), 8760):.5e}" == "2.73935e-04"


@pytest.mark.parametrize(
    ("expression", "parameters", "expected"),
    [
        (("mul", RATE, 4380), parameter("rate", "hours-1", 1e-7), 4.38e-4),
        (("periodic-test", 2e-6, 1, 1, "t"), "", -math.expm1(-2e-6)),
        (("periodic-test", 1e-2, 8760, 8760, "t"), "", 1),
        (("mul", 0.01, 1.14e-4, "t"), "", 0.01 * 1.14e-4 * 8760),
        (("div", LIFE, 8760), parameter("life", "hours", 24), 24 / 8760),
        (("exponential", LIFE, "t"), parameter("life", "hours", 0.1 / 8760), TENTH),
    ],
)
def test_a_file_in_hours_is_read_in_silence(read, expression, parameters, expected):
    tree = read(expression, parameters)
    assert down(tree) == expected and not any("convert" in note for note in tree.notes)


@pytest.mark.parametrize(
    ("arguments", "parameters"),
    [
        ((RATE, "t"), YEARLY),
        ((RATE, IN_YEARS), YEARLY),
        ((RATE, IN_YEARS), parameter("rate", "hours-1", 0.1 / 8760)),
        ((RATE, "t"), parameter("rate", "fit", 1e8 / 8760)),
        ((RATE, "t"), parameter("rate", "FIT", 1e8 / 8760)),
        ((RATE, "t"), parameter("rate", "per 1e6 h", 1e5 / 8760)),
        ((RATE, "t"), parameter("rate", "per million hours", 1e5 / 8760)),
        ((RATE, "t"), parameter("rate", "days-1", 0.1 / 365)),
        ((RATE, "t"), parameter("rate", "1/month", 0.1 / 12)),
        ((RATE, LIFE), YEARLY + parameter("life", "hours", 8760)),
        ((RATE, LIFE), YEARLY + parameter("life", "days", 365)),
        ((RATE, LIFE), YEARLY + parameter("life", "years", xml("t"))),
        ((OTHER, "t"), YEARLY + parameter("other", "years-1", RATE)),
        ((OTHER, "t"), YEARLY + parameter("other", "hours-1", RATE)),
        (('<parameter name="rate" unit="years-1"/>', "t"), YEARLY),
        (('<parameter name="rate" unit="years-1"/>', "t"), parameter("rate", "float", 0.1)),
        ((("lognormal-deviate", RATE, 3, 0.95), "t"), YEARLY),
        ((("gamma-deviate", 2, RATE), "t"), parameter("rate", "years-1", 0.05)),
    ],
)
def test_what_goes_straight_into_a_law_is_converted_once(read, arguments, parameters):
    for unit, year in (("hours", 8760), ("years", 1)):
        assert down(read(("exponential", *arguments), parameters, time_unit=unit), year) == TENTH


def test_an_interval_in_months(read):
    parameters = parameter("rate", "hours-1", 1e-6) + parameter("life", "months", 24)
    tree = read(("periodic-test", RATE, LIFE, LIFE, "t"), parameters)
    assert cf.unavailability(tree, 8760) == pytest.approx(0.00872174, rel=1e-6)
    assert cf.unavailability(tree, 17521) == pytest.approx(1e-6, rel=1e-5)


@pytest.mark.parametrize("convert_units", [None, True, False])
@pytest.mark.parametrize("unit", ["cycles", "km-1", "1000 h", "m"])
def test_a_unit_that_is_not_known_is_never_hours(read, unit, convert_units):
    with pytest.raises(cf.InputError, match=f"line 3: .* converted: '{unit.removesuffix('-1')}'"):
        read(("exponential", 1e-3, LIFE), parameter("life", unit, 30), convert_units=convert_units)


@pytest.mark.parametrize(
    ("arguments", "parameters"),
    [
        ((("mul", RATE, 1e-9), "t"), parameter("rate", "fit", 1e8 / 8760)),
        ((("div", 1, ("mul", LIFE, 365, 24)), "t"), DECADE),
        ((("div", RATE, 8760), "t"), YEARLY),
        ((RATE, "t"), parameter("rate", "years-1", xml(("div", 0.1, 8760)))),
        ((RATE, ("div", "t", 8760)), YEARLY),
        ((RATE, OTHER), YEARLY + parameter("other", "float", xml(("div", "t", 8760)))),
        ((RATE, OTHER), YEARLY + parameter("other", "years", xml(("div", "t", 8760)))),
        ((OTHER, "t"), YEARLY + parameter("other", "hours-1", xml(("div", RATE, 8760)))),
        ((RATE, ("mul", IN_YEARS, 8760)), parameter("rate", "hours-1", 0.1 / 8760)),
        ((("mul", 0.1 / 8760, 8760), IN_YEARS), ""),
    ],
)
def test_a_conversion_by_hand_is_asked_about_wherever_it_stands(read, arguments, parameters):
    file = ("exponential", *arguments), parameters
    assert {"convert_units": False} in offered(read, *file)
    assert down(read(*file, convert_units=False)) == TENTH


@pytest.mark.parametrize(
    ("expression", "more", "at_three_years"),
    [
        (("mul", RATE, "t"), "", 0.3),
        (("div", ("mul", RATE, LIFE), 2), "", 0.1),
        (("sub", 1, ("exp", ("neg", ("mul", RATE, "t")))), "", -math.expm1(-0.3)),
        (("exponential", ("mul", 0.5, ("add", RATE, RATE)), "t"), "", -math.expm1(-0.3)),
        (("exponential", ("div", 1, LIFE), "t"), "", -math.expm1(-1.5)),
        (("mul", RATE, ("min", IN_YEARS, LIFE)), "", 0.2),
        (("mul", RATE, ("mod", "t", LIFE)), "", 0.1),
        (("mul", RATE, ("sqrt", ("mul", "t", LIFE))), "", 0.1 * 6**0.5),
        (("mul", ("ite", ("gt", "t", LIFE), RATE, FIT), ("abs", ("sub", LIFE, "t"))), "", 0.1),
        (("pow", ("div", LIFE, "t"), 2), "", 4 / 9),
        (("mul", OTHER, "t"), parameter("other", "years-1", xml(("div", 1, 10))), 0.3),
        (
            ("mul", RATE, OTHER),
            parameter("other", "years", xml(("div", '<parameter name="span"/>', 2)))
            + parameter("span", "hours", 8760),
            0.05,
        ),
        (("mul", OTHER, "t"), parameter("other", "years-1", xml(("add", RATE, RATE))), 0.6),
        (("mul", OTHER, "t"), parameter("other", "years-1", xml(("div", 0.1, LIFE))), 0.15),
    ],
)
def test_true_converts_through_every_operation(read, expression, more, at_three_years):
    assert {"convert_units": True} in offered(read, expression, DECLARED + more)
    for unit, year in (("hours", 8760), ("years", 1)):
        tree = read(expression, DECLARED + more, time_unit=unit, convert_units=True)
        assert down(tree, 3 * year) == at_three_years


def shown(read, *arguments, **options):
    """The question, and under each line that it offers, what it says that the events become."""
    with pytest.raises(cf.InputError, match="leave open") as asked:
        read(*arguments, **options)
    offers = re.findall(r"^  (.+)  or  -p.*((?:\n +then .*)*)", str(asked.value), re.M)
    return str(asked.value), {x: re.findall("then (.*) after ", then) for x, then in offers}


def test_each_answer_shows_what_the_event_becomes(read):
    assert shown(read, ("mul", RATE, "t"), YEARLY)[1] == {
        "convert_units=False": ["'a' has no valid value"],
        "convert_units=True": ["'a' is 0.1"],
    }


def test_the_answers_are_shown_at_a_time_at_which_they_differ(read):
    """Until the first yearly test, it is no matter that the other reading has none."""
    interval = ("mul", LIFE, 8760)
    parameters = parameter("rate", "hours-1", 1e-5) + parameter("life", "years", 1)
    law = ("periodic-test", RATE, interval, interval, '<system-mission-time unit="hours"/>')
    question, events = shown(read, law, parameters)
    assert "after 10 years" in question
    assert events == {
        "convert_units=False": [f"'a' is {-math.expm1(-0.0876):.4g}"],
        "convert_units=True": [f"'a' is {-math.expm1(-0.876):.4g}"],
    }


@pytest.mark.parametrize(("unit", "hours"), [("years", 8760), ("months", 730)])
def test_bare_numbers_beside_another_unit_are_asked_about(read, unit, hours):
    file = ("periodic-test", 2e-6, 1, 1, "t"), parameter("unused", unit, 1)
    assert offered(read, *file) == [{"bare_unit": "hours"}, {"bare_unit": unit}]
    answers = ["hours", unit, {"times": "hours", "rates": unit}, {"times": unit, "rates": "hours"}]
    exposures = [-math.log1p(-cf.unavailability(read(*file, bare_unit=x), 8760)) for x in answers]
    assert exposures == pytest.approx([2e-6, 2e-6, 2e-6 / hours, 2e-6 * hours], rel=1e-6, abs=0)


@pytest.mark.parametrize(("unit", "hours"), [("days", 24), ("weeks", 168), ("minutes", 1 / 60)])
def test_the_unit_that_the_file_declares_is_offered_for_bare_numbers(read, unit, hours):
    rate = parameter("rate", f"{unit}-1", 1e-6)
    for arguments, exposure in (((RATE, 30), 30e-6), ((1e-6, "t"), 1e-6 * 8760 / hours)):
        file = ("exponential", *arguments), rate
        assert offered(read, *file) == [{"bare_unit": "hours"}, {"bare_unit": unit}]
        assert down(read(*file, bare_unit=unit)) == -math.expm1(-exposure)


@pytest.mark.parametrize(
    ("expression", "as_a_share"),
    [
        (("mul", RATE, 0.5), 0.05),
        (("div", RATE, 2), 0.05),
        (("mul", RATE, 3), 0.3),
        (("div", 1, LIFE), 0.1),
    ],
)
def test_a_bare_number_that_may_be_a_share_is_not_taken_for_hours(read, expression, as_a_share):
    file = expression, YEARLY + DECADE
    answers = offered(read, *file)
    assert answers == [{"convert_units": False}, {"convert_units": True, "bare_unit": "years"}]
    assert all(down(read(*file, **x)) == as_a_share for x in answers)
    with pytest.raises(cf.InputError, match='unit="hours" or unit="float"'):
        read(*file, convert_units=True, bare_unit="hours")


@pytest.mark.parametrize("plain", ["float", "demands"])
@pytest.mark.parametrize("bare_unit", [None, "hours", "days", "years"])
def test_a_number_that_is_declared_plain_is_no_time(read, plain, bare_unit):
    parameters = YEARLY + DECADE + parameter("other", plain, 0.5)
    for expression in (("mul", RATE, OTHER), ("div", OTHER, LIFE)):
        tree = read(expression, parameters, convert_units=True, bare_unit=bare_unit)
        assert down(tree) == 0.05 and tree.is_frequency


def test_a_number_that_is_declared_a_time_or_is_too_large_for_a_share(read):
    half_an_hour = YEARLY + parameter("other", "hours", 0.5)
    assert down(read(("mul", RATE, OTHER), half_an_hour, convert_units=True)) == 0.1 / 8760 / 2
    a_day = read(("mul", RATE, 24), YEARLY, convert_units=True, bare_unit="hours")
    assert down(a_day) == 0.1 / 8760 * 24


SPAN = '<parameter name="span"/>'


@pytest.mark.parametrize("bare_unit", [None, "hours", "days"])
@pytest.mark.parametrize(
    ("unit", "size"), [("fit", 1e-9), ("days-1", 1 / 24), ("months", 730), ("years", 8760)]
)
@pytest.mark.parametrize(
    "five",
    [
        ("uniform-deviate", 1, ("mul", 3, OTHER)),
        ("add", OTHER, 2),
        ("mean", 7, OTHER),
        ("max", OTHER, ("add", 1, 4)),
        ("ite", ("gt", OTHER, 2), 5, OTHER),
        ("mul", 5, ("div", OTHER, OTHER)),
        ("histogram", OTHER, ("bin", 7, 1)),
    ],
)
def test_a_bare_number_in_a_parameter_has_its_unit(read, five, unit, size, bare_unit):
    parameters = parameter("span", unit, xml(five)) + parameter("other", unit, 3)
    partner, arguments = parameter("rate", "hours-1", 1e-5), (RATE, SPAN)
    if unit in ("fit", "days-1"):
        partner, arguments = parameter("life", "hours", 1e-5), (SPAN, LIFE)
    file = ("exponential", *arguments), parameters + partner
    tree = read(*file, convert_units=True, bare_unit=bare_unit)
    assert down(tree) == -math.expm1(-5 * size * 1e-5)


@pytest.mark.parametrize(
    "formula",
    [("div", 2, LIFE), ("div", ("mul", OTHER, LIFE), 8e6), ("ite", ("gt", LIFE, 24), 500, OTHER)],
)
def test_counts_and_bare_times_in_a_parameter_in_fit(read, formula):
    parameters = parameter("life", "hours", 4e6) + parameter("other", "fit", 1000)
    parameters += parameter("fit", "fit", xml(formula))
    tree = read(("exponential", FIT, "t"), parameters, convert_units=True)
    assert down(tree) == -math.expm1(-500e-9 * 8760)


def test_what_raises_no_question_of_bare_numbers(read):
    assert down(read(("exponential", FIT, 24), parameter("fit", "fit", 100))) == -math.expm1(-24e-7)
    assert down(read(("Weibull", LIFE, 2, 0, "t"), DECADE)) == -math.expm1(-0.01)
    assert down(read(("mul", 0.5, ("exponential", RATE, "t")), YEARLY)) == TENTH / 2


@pytest.mark.parametrize(
    "expression", [("mul", 1e-6, 2, 0.5), ("mul", 1e-6, "t"), ("exponential", ("div", 1, 50), "t")]
)
def test_two_bare_units_cannot_be_told_apart_in_a_formula(read, expression):
    with pytest.raises(cf.InputError, match="could be times or rates"):
        read(expression, bare_unit={"times": "years", "rates": "hours"})


def test_a_frequency_as_an_event_keeps_its_number(read, tmp_path):
    for options in ({}, {"convert_units": True}, {"convert_units": False}, {"bare_unit": "years"}):
        tree = read(RATE, parameter("rate", "years-1", 0.01), **options)
        assert down(tree) == 0.01 and "frequency" in tree.notes[0]
    events = event("a", RATE) + event("b", OTHER) + YEARLY + parameter("other", "hours-1", 1e-5)
    with pytest.raises(cf.InputError, match="a frequency in another unit"):
        cf.read_open_psa(written(tmp_path, model(gate(f"<or>{A}{B}</or>") + events)))


def test_a_model_in_years_throughout_keeps_them(read):
    tree = read(("exponential", RATE, IN_YEARS), YEARLY, time_unit=None)
    assert tree.mean() == pytest.approx(10) and "are in years" in tree.notes[0]
    tree = read(("exponential", RATE, "t"), YEARLY, time_unit=None)
    assert tree.mean() == pytest.approx(87600) and "are in hours" in tree.notes[0]


def test_every_open_point_is_asked_at_once(tmp_path):
    histogram = ("histogram", 0, ("bin", 0.1, 0.3), ("bin", 0.2, 0.4))
    events = event("a", xml(("exponential", ("mul", RATE, histogram), 24))) + YEARLY
    path = written(tmp_path, model(gate(A) + gate(A, "other") + events))
    points = "histograms: .*convert_units: .*bare_unit: "
    with pytest.raises(cf.SeveralTops, match=f"(?s)2 top gates.*{points}"):
        cf.read_open_psa(path)
    answers = offered(partial(cf.read_open_psa_trees, keep_errors=True), path)
    assert len(answers) == 6 and all(len(cf.read_open_psa_trees(path, **x)) == 2 for x in answers)


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        (("exponential", LIFE, "t"), "is a time, where a rate is needed"),
        (("exponential", '<parameter name="rate" unit="hours-1"/>', "t"), "defines it in years-1"),
        (LIFE, "is a time, where a plain number is needed"),
        (("add", RATE, LIFE), "(?s)No reading.*=False: .*got 10.1.*=True: .*do not fit"),
    ],
)
def test_units_that_cannot_be_right(read, expression, message):
    with pytest.raises(cf.InputError, match=message):
        read(expression, YEARLY + DECADE)


@pytest.mark.parametrize(
    "options",
    [{"convert_units": "no"}, *({"bare_unit": x} for x in ({"times": "years"}, "fit", "km", 24))],
)
def test_bad_answers(read, options):
    with pytest.raises((TypeError, ValueError), match=f"{next(iter(options))} must be"):
        read(0.1, **options)


SHAPES = [
    lambda rate, time: ("exponential", rate, "t"),
    lambda rate, time: ("exponential", ("mul", 0.3, rate), ("min", "t", time)),
    lambda rate, time: ("div", ("mul", rate, time), 2),
    lambda rate, time: ("Weibull", ("div", 1, rate), 1.5, time, "t"),
    lambda rate, time: ("GLM", 0.01, rate, ("div", 1, time), "t"),
    lambda rate, time: ("periodic-test", rate, time, ("div", time, 3), "t"),
    lambda rate, time: ("periodic-test", rate, ("div", 9, time), time, time, "t"),
    lambda rate, time: ("sub", 1, ("exp", ("neg", ("mul", rate, ("add", "t", time))))),
]
HOURS = {"hours": 1, "days": 24, "months": 730, "years": 8760}


def random_case(seed):
    """A formula, a rate per hour, a time in hours, and a unit for each of the two."""
    rng = np.random.default_rng(seed)
    rate, time = 10 ** rng.uniform(-7, -5), rng.uniform(100, 5000)
    return SHAPES[seed % len(SHAPES)], rate, time, *rng.choice(list(HOURS), 2)


@pytest.mark.parametrize("seed", range(32))
def test_a_model_is_the_same_in_any_units_or_is_asked_about(read, seed):
    shape, rate, time, per, unit = random_case(seed)
    expected = cf.unavailability(read(shape(rate, time)), 8760)
    rates = parameter("rate", f"{per}-1", rate * HOURS[per])
    times = parameter("life", unit, time / HOURS[unit])
    converted = shape(RATE, LIFE), rates + times
    by_hand = shape(("div", RATE, HOURS[per]), ("mul", LIFE, HOURS[unit])), rates + times
    assert down(read(*converted, convert_units=True)) == expected
    assert down(read(*by_hand, convert_units=False)) == expected
    assert down(read(shape(rate * 8760, time / 8760), bare_unit="years")) == expected
    for file in (converted, by_hand):
        try:
            assert down(read(*file)) == expected
        except cf.InputError:
            values = [cf.unavailability(read(*file, **x), 8760) for x in offered(read, *file)]
            assert pytest.approx(expected, rel=1e-9) in values


@pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")
@pytest.mark.parametrize("seed", range(len(SHAPES)))
def test_hours_and_files_as_written_against_scram(read, tmp_path, seed):
    shape, rate, time, *_ = random_case(seed)
    for unit, options in (("hours", {}), ("years", {"convert_units": False})):
        parameters = parameter("rate", f"{unit}-1", rate) + parameter("life", unit, time)
        tree = read(shape(RATE, LIFE), parameters, **options)
        command = ["scram", "--probability", "1", "--mission-time", "8760", tmp_path / "tree.xml"]
        report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        by_scram = float(re.search(r'<sum-of-products [^>]*probability="(.+?)"', report)[1])
        assert cf.unavailability(tree, 8760) == pytest.approx(by_scram, rel=1e-5, abs=0)
