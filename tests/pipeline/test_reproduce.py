"""The five notebooks at full size, against what is committed."""

import re

import jupytext
import nbformat
import numpy as np
import pandas as pd
import pytest

from cofail.papers import PAPERS
from cofail.paths import ROOT, notebook_source
from support import browser
from support.running import contents, outputs, prose, succeed

STALE = "stale: run `nox -s figures` and commit the result"
NUMBER = re.compile(r"\d+(?:\.\d+)?(?:e[+-]?\d+)?")
NUMBERED = {
    "competing_risks": (["1"], []),
    "weibull_load_sharing": (["1"], ["1", "2", "3"]),
    "failure_rates": (range(1, 7), []),
    "multistate_efficiency": (["2.1", "2.2", "3.1"], [f"4.{i}" for i in range(1, 7)]),
    "cumulative_shocks": (range(1, 11), []),
}


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    out = tmp_path_factory.mktemp("full")
    assert "648 of 648 cells" in succeed("reproduce", "--out", out).stderr
    return out


def assert_same_text(committed, computed):
    """Numbers in text are rounded, so another machine may move their last digit."""
    assert NUMBER.sub("#", committed) == NUMBER.sub("#", computed), STALE
    numbers = (np.array(NUMBER.findall(text), dtype=float) for text in (committed, computed))
    np.testing.assert_allclose(*numbers, rtol=1e-3, atol=1e-7, err_msg=STALE)


@pytest.mark.parametrize("name", PAPERS)
def test_every_numbered_figure_and_table(fresh, name):
    figures, tables = NUMBERED[name]
    expected = {f"figure-{n}.{kind}" for n in figures for kind in ("png", "svg")} | {
        f"table-{n}.csv" for n in tables
    }
    assert {
        path.name
        for path in (fresh / "figures" / name).glob("*")
        if re.match("figure-|table-", path.name)
    } == expected


def test_committed_tables_are_current(fresh):
    computed = contents(fresh / "figures")
    assert set(contents(ROOT / "figures")) == set(computed), STALE
    for file in (name for name in computed if name.endswith(".csv")):
        old, new = (pd.read_csv(folder / "figures" / file) for folder in (ROOT, fresh))
        numeric = new.select_dtypes("number").columns
        np.testing.assert_allclose(
            old[numeric], new[numeric], rtol=1e-6, atol=1e-12, err_msg=f"{file} is {STALE}"
        )
        assert_same_text(*(table.drop(columns=numeric).to_csv() for table in (old, new)))


@pytest.mark.parametrize("name", PAPERS)
def test_committed_notebooks_are_current_and_clean(fresh, name):
    path = ROOT / "notebooks" / f"{name}.ipynb"
    sources = (
        [cell.source for cell in nb.cells]
        for nb in (nbformat.read(path, 4), jupytext.read(notebook_source(name)))
    )
    assert next(sources) == next(sources), STALE
    assert_same_text(
        *(re.sub("Computed with .*", "", prose(folder, name)) for folder in (ROOT, fresh))
    )
    assert "are reproduced" in prose(fresh, name).split("\n")[0]
    for folder in (ROOT, fresh):
        assert {output.output_type for output in outputs(folder, name)} == {"display_data"}
    assert str(ROOT) not in path.read_text(encoding="utf-8")


def test_ledger(fresh):
    rows = pd.read_csv(fresh / "figures" / "ledger.csv")
    assert list(rows) == [
        "notebook",
        "item",
        "published",
        "computed",
        "tolerance",
        "verdict",
        "note",
    ]
    assert rows[rows.verdict != "reproduced"].note.notna().all()
    checked = rows[rows.verdict != "not checkable"]
    assert (
        ((checked.published - checked.computed).abs() <= checked.tolerance)
        == (checked.verdict == "reproduced")
    ).all()
    assert rows.item.str.match(r"Table [123]:").sum() == 240
    assert rows[rows.item.str.match(r"Table 4\.")].verdict.value_counts().to_dict() == {
        "reproduced": 26,
        "differs": 4,
    }
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    for name, counts in pd.crosstab(rows.notebook, rows.verdict).iterrows():
        assert re.search(
            rf"{name}\.ipynb.*\| {counts['reproduced']} of {counts.sum()} \|", readme
        ), name


def test_a_second_run_is_byte_identical(fresh, tmp_path):
    succeed("reproduce", cwd=tmp_path)
    first, second = contents(fresh), contents(tmp_path)
    assert [name for name in first | second if first.get(name) != second.get(name)] == []


def test_site_in_a_browser(fresh):
    with browser.chromium() as page:
        for name in ["index", "differences", *PAPERS]:
            browser.assert_sound(page, fresh / "site" / f"{name}.html")
        assert page.locator("math[display=block]").count() > 5
        with page.expect_download() as download:
            page.click("#regression a[download]")
        assert (
            download.value.path().read_bytes()
            == (fresh / "figures/cumulative_shocks/regression.csv").read_bytes()
        )
