import numpy as np
import pytest

import cofail as cf
from cofail.papers.cumulative_shocks.own_data import OwnData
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
    OwnData(Schema.checked(values))._show_cautions(report := Transcript())
    assert LITTLE in report.said[0] and not report.hints


def test_fixed_p_is_refused_where_it_has_no_meaning(tmp_path):
    with pytest.raises(cf.InputError, match="fixed_p"):
        answered(written(tmp_path, RISING), units=8, fixed_p=1.5)
    (path := tmp_path / "lives.csv").write_text("time,cause\n3,a\n5,a\n9,a\n")
    with pytest.raises(cf.InputError, match="fixed_p"):
        answered(path, fixed_p=0.01)
