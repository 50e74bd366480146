"""The five notebooks at full size, against what is committed."""

import base64
import codecs
import io
import re

import jupytext
import nbformat
import numpy as np
import pandas as pd
import pytest

import cofail as cf
from cofail.papers import PAPERS
from cofail.paths import ROOT, notebook_source, notebook_stem
from cofail.pipeline.catalogue import NOTEBOOKS
from cofail.reporting import findings
from support import audit, browser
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
    expected = {f"figure-{n}.{kind}" for n in figures for kind in ("png", "svg", "csv")} | {
        f"table-{n}.csv" for n in tables
    }
    assert {
        path.name
        for path in (fresh / "figures" / name).glob("*")
        if re.match("figure-|table-", path.name)
    } == expected


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_every_chart_has_its_numbers_beside_it_and_on_its_page(fresh, name):
    page = (fresh / "site" / f"{name}.html").read_text(encoding="utf-8")
    for chart in (fresh / "figures" / name).glob("*.png"):
        assert len(pd.read_csv(chart.with_suffix(".csv"))), chart
        assert page.count(f'download="{chart.stem}.csv"') == 1, chart
    for after_a_chart in page.split("<img ")[1:]:
        assert ">CSV</a>" in after_a_chart.partition("</figure>")[0]


def test_the_chart_of_an_opening_offers_the_points_that_it_draws(fresh):
    page = (fresh / "site" / "weibull_load_sharing.html").read_text(encoding="utf-8")
    content = re.search(r'download="example-chart-1.csv" href="[^,]*,([^"]*)', page)[1]
    points = pd.read_csv(io.BytesIO(base64.b64decode(content)))
    scale, shape = map(float, re.findall(r"[\d.]+", points.panel[0].replace(",", ""))[:2])
    apart = points[points.line == "independent pumps"]
    one_fails = -np.expm1(-((apart.x / scale) ** shape))
    assert points.line.nunique() == 3 and len(apart) == 101
    np.testing.assert_allclose(apart.y, 1 - one_fails**2, rtol=1e-8)


@pytest.mark.parametrize("name", PAPERS)
def test_a_papers_page_on_a_phone(fresh, name):
    with browser.chromium() as page:
        browser.assert_fits_a_phone(page, fresh / "site" / f"{name}.html")
        caution = page.locator("p.caution").first.bounding_box()
        assert caution["y"] + caution["height"] < browser.PHONE["height"]
        figures, tables = NUMBERED[name]
        listed = page.locator("nav .wide .numbered a").all_text_contents()
        assert sorted(listed) == sorted(
            [f"Figure {n}" for n in figures] + [f"Table {n}" for n in tables]
        )
        assert page.locator('main a[href="differences.html#rules"]').count() == 1


def test_committed_tables_are_current(fresh):
    computed = contents(fresh / "figures")
    assert set(contents(ROOT / "figures")) == set(computed), STALE
    for file in (name for name in computed if name.endswith(".csv")):
        old, new = (pd.read_csv(folder / "figures" / file) for folder in (ROOT, fresh))
        numeric = new.select_dtypes("number").columns
        # Some two-stage fits end on a ridge so flat that rounding moves them in the sixth digit.
        relative = 1e-4 if "two-stage" in file else 1e-6
        np.testing.assert_allclose(
            old[numeric], new[numeric], rtol=relative, atol=1e-12, err_msg=f"{file} is {STALE}"
        )
        assert_same_text(*(table.drop(columns=numeric).to_csv() for table in (old, new)))


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_committed_notebooks_are_current_and_clean(fresh, name):
    path = ROOT / f"{notebook_stem(name)}.ipynb"
    sources = (
        [c.source for c in nb.cells if "injected-parameters" not in c.metadata.get("tags", [])]
        for nb in (nbformat.read(path, 4), jupytext.read(notebook_source(name)))
    )
    assert next(sources) == next(sources), STALE
    assert_same_text(
        *(re.sub("Computed with .*", "", prose(folder, name)) for folder in (ROOT, fresh))
    )
    assert name not in PAPERS or prose(fresh, name).lstrip().startswith("| The paper concludes |")
    for folder in (ROOT, fresh):
        kinds = {output.get("name", output.output_type) for output in outputs(folder, name)}
        assert kinds <= {"display_data", "stdout"}
    assert str(ROOT) not in path.read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def ledger(fresh):
    return pd.read_csv(fresh / "figures" / "ledger.csv")


def test_ledger(ledger):
    manual = (ROOT / "docs" / "ledger.md").read_text(encoding="utf-8")
    headings = " ".join(re.findall(r"(?m)^\| (`.+?`) \|", manual.split("## ")[1]))
    assert list(ledger) == re.findall(r"`(\w+)`", headings)
    assert ledger[ledger.verdict != "reproduced"].note.notna().all()
    checked = ledger[ledger.verdict != "not checkable"]
    is_within = (checked.claimed - checked.computed).abs() <= checked.tolerance
    assert (is_within == (checked.verdict == "reproduced")).all()
    assert (ledger.finding.notna() == (ledger.verdict == "differs")).all()
    assert ledger.kind.notna().all()
    assert ledger.item.str.match(r"Table [123]:").sum() == 240
    assert ledger[ledger.item.str.match(r"Table 4\.")].verdict.value_counts().to_dict() == {
        "reproduced": 26,
        "differs": 4,
    }


def test_only_printed_numbers_stand_under_published(ledger):
    checked = ledger[ledger.verdict != "not checkable"]
    assert (checked.published.notna() == (checked.kind == "number")).all()
    numbers = checked[checked.kind == "number"]
    assert (numbers.published == numbers.claimed).all()
    held = numbers[numbers.verdict == "reproduced"]
    assert (held.tolerance < held.published.abs()).all()
    assert "competing_risks" not in set(numbers.notebook)


def test_what_a_note_says_is_true_of_its_row(ledger):
    assert [fault for row in ledger.itertuples() for fault in audit.faults(row, ledger)] == []


def test_what_a_finding_says_is_true_of_its_rows(fresh, ledger):
    gap = (fresh / "figures/cumulative_shocks/findings.csv").read_text(encoding="utf-8")
    assert re.search(r"the gap is at most 0\.\d+ times", gap)

    def rows(title):
        found = ledger[ledger.finding.str.contains(title, na=False)]
        assert len(found), title
        return found

    assert set(rows("Tables 1 and 3").item.str[:7]) == {"Table 1", "Table 3"}
    assert len(rows("One tabulated total")) == len(rows("A value in the summary")) == 1
    overstated = pd.read_csv(fresh / "figures/cumulative_shocks/unavailability.csv")
    assert len(rows("Q_sys overstates")) == 1
    assert (overstated["Q_sys, at n"] > overstated["exact, at n"]).all()
    for topic in rows("totals in the tables are slightly off").item.str[:9]:
        table = ledger[ledger.item.str.startswith(topic)]
        assert table.published.idxmax() == table.computed.idxmax()
    assumed = ledger[ledger["rank"] == "our assumption"]
    assert assumed.note.str.contains("assumes|our reading").all()
    assert ledger[ledger.finding.str.contains("our copy", na=False)].kind.eq("formula").all()


def test_what_holds_as_its_authors_meant_it_is_reproduced(ledger):
    fair = (
        r"Freund: equation (?:17|20|22)|Models: 1-. is concave|Section 4\.2: conclusion [23456]"
        r"|Section 4\.2: .*, complete data, (?:p|alpha|log-likelihood)$"
    )
    rows = ledger[ledger.item.str.contains(fair)]
    assert len(rows) == 4 + 2 + 5 + 6 and (rows.verdict == "reproduced").all()
    assert set(ledger[ledger.item.str.startswith("Table 2:")]["rank"].dropna()) == {
        "our assumption"
    }


def test_each_estimator_is_the_higher_on_its_own_criterion(fresh):
    table = pd.read_csv(fresh / "figures/cumulative_shocks/estimators.csv", index_col=[0, 1])
    likeliest = table.loc["1-1", "maximum likelihood"]
    theirs = table.loc["1-1", "maximum of Q(θ|θ)"]
    assert likeliest.loglik > theirs.loglik and theirs.q > likeliest.q


@pytest.mark.parametrize("name", PAPERS)
def test_the_readme_has_the_findings_and_the_counts(fresh, ledger, name):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    line = next(line for line in readme.splitlines() if f"(notebooks/{name}.ipynb)" in line)
    weighty, lesser, *counts = line.strip("| ").split(" | ")[1:]
    found = pd.read_csv(fresh / "figures" / name / "findings.csv")
    titles = found.finding[found["rank"] == "changes a result"]
    assert weighty == (" ".join(f"{title}." for title in titles) or "None")
    sizes = found["rank"][found["rank"] != "changes a result"].value_counts()
    stated = re.findall(r"(\d+) (?:on )?(slip|our assumption)", lesser)
    assert {rank: int(size) for size, rank in stated} == sizes.to_dict()
    shares = findings.shares(ledger[ledger.notebook == name])
    assert counts == [shares.get(kind, "–") for kind in ("formula", "number", "conclusion")]


def test_a_second_run_is_byte_identical(fresh, tmp_path):
    succeed("reproduce", cwd=tmp_path)
    first, second = contents(fresh), contents(tmp_path)
    assert [name for name in first | second if first.get(name) != second.get(name)] == []


def test_site_in_a_browser(fresh):
    with browser.chromium() as page:
        for name in ["index", "differences", *NOTEBOOKS]:
            browser.assert_sound(page, fresh / "site" / f"{name}.html")
        page.goto((fresh / "site" / "cumulative_shocks.html").as_uri())
        assert page.locator("math[display=block]").count() > 5
        with page.expect_download() as download:
            page.click("#regression a[download]")
        file = fresh / "figures/cumulative_shocks/regression.csv"
        assert download.value.path().read_bytes() == codecs.BOM_UTF8 + file.read_bytes()
        assert file.read_bytes().startswith(b"term,")


def test_the_manual_and_the_reference_in_a_browser(fresh):
    pages = {file.stem: file for file in (fresh / "site" / "manual").glob("*.html")}
    assert {"index", "changelog", "reference", "verdicts"} <= pages.keys()
    with browser.chromium() as page:
        for file in pages.values():
            browser.assert_sound(page, file)
        page.goto(pages["reference"].as_uri())
        listed = page.evaluate("[...document.querySelectorAll('main section')].map(x => x.id)")
        assert set(cf.__all__) <= set(listed)
        anchors = page.evaluate("[...document.querySelectorAll('main a')].map(x => x.hash)")
        entries = page.evaluate("[...document.querySelectorAll('[id]')].map(x => '#' + x.id)")
        assert set(anchors) - {"", *entries} == set() and "`" not in page.inner_text("main")
        assert "partial_coverage" in page.inner_text("#Channels")
        assert "Parameters" in page.inner_text("[id='Lifetime.sf']")


def test_findings_lead_and_rows_are_folded(fresh, ledger):
    with browser.chromium() as page:
        for name in ("index", "differences"):
            page.goto((fresh / "site" / f"{name}.html").as_uri())
            text = page.inner_text("body")
            assert all(title in text for title in ledger.finding.dropna())
            assert "Table 1: bias" not in text
        page.click("details.evidence summary")
        assert "Table 1: bias" in page.inner_text("body")


def test_only_the_plumbing_is_folded_and_each_solution_unfolds(fresh):
    with browser.chromium() as page:
        for name in PAPERS:
            page.goto((fresh / "site" / f"{name}.html").as_uri())
            assert "import numpy" in (text := page.inner_text("main")) and "finish(" not in text
            assert "report.figure(" in text
            for fold in page.get_by_text("Setup code").all():
                fold.click()
            assert "finish(" in page.inner_text("main")
            solution = page.locator("details.solution").first
            assert solution.inner_text() == "Solution 1"
            solution.locator("summary").click()
            assert solution.locator("pre.printed").first.is_visible()


@pytest.mark.parametrize("name", PAPERS)
def test_jupyterlab_gets_the_folds_and_each_numbered_figure_says_it_is_rebuilt(fresh, name):
    cells = nbformat.read(fresh / f"{notebook_stem(name)}.ipynb", 4).cells
    folded = [c.metadata.tags for c in cells if c.metadata.get("jupyter", {}).get("source_hidden")]
    assert folded[0] == ["parameters"] and folded[-1] == ["solution"]
    captions = re.findall(r"(?m)^\*\*Figure .*", prose(fresh, name))
    assert len(captions) == len(NUMBERED[name][0]) and all("Rebuilt from" in c for c in captions)


def test_the_marked_cells_are_those_of_the_ledger(fresh, ledger):
    for name in ("weibull_load_sharing", "multistate_efficiency"):
        page = (fresh / "site" / f"{name}.html").read_text(encoding="utf-8")
        tables = "".join(re.findall(r'(?s)<figure id="table-.*?</figure>', page))
        marked = re.findall("<mark>†(.*?)</mark>", tables.replace("−", "-"))
        rows = ledger[(ledger.notebook == name) & (ledger.verdict == "differs")]
        printed = sorted(rows.published[rows.item.str.match("Table")])
        assert sorted(map(float, marked)) == pytest.approx(printed, abs=1e-5)


def test_each_weibull_table_fits_on_a_screen(fresh):
    with browser.chromium() as page:
        page.set_viewport_size({"width": 1280, "height": 720})
        page.goto((fresh / "site" / "weibull_load_sharing.html").as_uri())
        for number in "123":
            assert page.locator(f"#table-{number} tbody tr").count() == 20
            assert page.locator(f"#table-{number}").bounding_box()["height"] < 720
            assert page.locator(f"#table-{number} .scroll").evaluate(
                "e => e.scrollWidth <= e.clientWidth && e.scrollHeight <= e.clientHeight"
            )


def test_signs_are_full_size_in_the_pages_own_font(fresh):
    with browser.chromium() as page:
        for name, sign in (("multistate_efficiency", "∫"), ("cumulative_shocks", "[")):
            page.goto((fresh / "site" / f"{name}.html").as_uri())
            # Take away the machine's own maths fonts.
            page.add_style_tag(content='math { font-family: "Page Math", monospace }')
            page.evaluate("document.fonts.ready")
            height = page.locator("math[display=block] mo", has_text=sign).first.evaluate(
                "e => e.getBoundingClientRect().height / parseFloat(getComputedStyle(e).fontSize)"
            )
            assert height > 1.8
