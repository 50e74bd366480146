import numpy as np
import pytest
from scipy import optimize, stats

import cofail as cf
from cofail.papers.cumulative_shocks.own_data import OwnData, fit_options
from cofail.papers.cumulative_shocks.parameters import Schema
from cofail.reports.field_data import parameters
from cofail.reports.field_data.kinds import findings_of
from support.fitting import Transcript

FAR_OFF, LITTLE = "may be far off", "say little about the first shock"
RISING = [0, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6]


def answered(path, **values):
    params, report = parameters.Schema.checked({"data": str(path), **values}), Transcript()
    fits = cf.rival_fits(params.records, **params.fit_options)
    (found := findings_of(params, params.records, fits, **params.case_options)).show_answer(report)
    return found, report


def written(folder, *systems):
    rows = [f"{name},{count}\n" for name, counts in enumerate(systems) for count in counts]
    (path := folder / "shocks.csv").write_text("".join(["system,failures\n", *rows]))
    return path


@pytest.mark.parametrize(
    ("options", "cautions", "lines"),
    [
        ({}, [LITTLE], ["fixed_p"]),
        ({"fixed_p": 0.001}, [], []),
        ({"zeros_recorded": False, "shocks": 11}, [LITTLE], ["fixed_p"]),
        ({"zeros_recorded": False}, [FAR_OFF, LITTLE], ["`shocks`", "fixed_p"]),
        ({"zeros_recorded": False, "fixed_p": 0.001}, [], []),
    ],
    ids=str,
)
def test_each_warning_comes_where_it_applies_with_the_line_that_helps(
    tmp_path, options, cautions, lines
):
    path = written(tmp_path, RISING if options.get("zeros_recorded", True) else RISING[1:])
    found, report = answered(path, units=8, **options)
    own = OwnData(Schema.checked({"data": str(path), "units": 8, **options}), found.fits)
    own._show_cautions(notebook := Transcript())
    for shown in (report, notebook):
        said, hints = " ".join(shown.said[:1]), " ".join(shown.hints)
        assert [text for text in (FAR_OFF, LITTLE) if text in said] == cautions
        assert [text for text in ("`shocks`", "fixed_p") if text in hints] == lines


def test_a_held_p_is_used_and_said_to_be_held(tmp_path):
    found, report = answered(written(tmp_path, RISING), units=8, fixed_p=0.001)
    alone = cf.fit_cumulative_shock(RISING, units=8, model=found.name, p=0.001)
    assert dict(found.fit.params) == pytest.approx(dict(alone.params))
    assert "p = 0.001 (held, not estimated)" in report.said[0]


@pytest.mark.parametrize("alpha", [0, 0.5], ids=["constant", "p well seen"])
def test_records_that_tell_p_get_no_warning(tmp_path, alpha):
    truth = cf.CumulativeShock(model="1-1", p=0.2, alpha=alpha, units=8)
    counts = np.round(8 * truth.failure_probability(np.arange(1, 11))).astype(int)
    found, report = answered(written(tmp_path, *[counts] * 10), units=8)
    assert (found.name == "constant") == (alpha == 0)
    assert not found.cautions() and "fixed_p" not in " ".join(report.hints)


def test_with_alpha_held_the_notebook_does_not_offer_to_hold_p_too(tmp_path):
    values = {"data": str(written(tmp_path, RISING)), "units": 8, "fixed_alpha": 3}
    params = Schema.checked(values)
    fits = cf.rival_fits(params.records, **fit_options(params, params.records))
    OwnData(params, fits)._show_cautions(report := Transcript())
    assert LITTLE in report.said[0] and not report.hints


def test_fixed_p_is_refused_where_it_has_no_meaning(tmp_path):
    with pytest.raises(cf.InputError, match="fixed_p"):
        answered(written(tmp_path, RISING), units=8, fixed_p=1.5)
    (path := tmp_path / "lives.csv").write_text("time,cause\n3,a\n5,a\n9,a\n")
    with pytest.raises(cf.InputError, match="fixed_p"):
        answered(path, fixed_p=0.01)


def test_a_close_rival_with_no_estimate_is_named_with_the_aic_of_its_limit(tmp_path):
    counts = [0, 1, 1, 1, 1, 4, 0, 5, 5, 4, 5, 5, 6, 5, 5, 5, 2, 4, 5, 3]
    found, _ = answered(written(tmp_path, counts), units=8)

    def misfit(c):
        return -stats.binom.logpmf(counts[1:], 8, np.exp(-c / np.log(np.arange(2, 21)))).sum()

    limit = 4 + 2 * optimize.minimize_scalar(misfit, bounds=(0.1, 10)).fun
    assert found.fits["1-3"].limiting_aic == pytest.approx(limit)
    assert f"has an AIC {limit - found.fit.aic:.1f} higher" in found.choice()


def test_a_limit_that_fits_far_better_is_on_the_first_screen(tmp_path):
    _, report = answered(written(tmp_path, [0] * 6 + [4] + [8] * 5), units=8)
    assert "A model with no estimate fits better" in report.said[0] + report.said[-1]
    _, report = answered(written(tmp_path, RISING), units=8)
    assert "no estimate fits better" not in " ".join(report.said)


@pytest.mark.parametrize(
    ("counts", "options", "is_said"),
    [
        (RISING, {}, False),
        (RISING[1:], {}, True),
        (RISING[1:], {"zeros_recorded": False, "shocks": 12}, False),
    ],
)
def test_a_record_without_zeros_says_how_it_was_taken(tmp_path, counts, options, is_said):
    _, report = answered(written(tmp_path, counts), units=8, **options)
    assert ("lists no shock that failed nothing" in report.said[0]) == is_said
    assert ("zeros_recorded: false" in " ".join(report.hints)) == is_said
    assert ("that failed nothing are not listed" in report.said[0]) == bool(options)
