"""What a reader can paste, try or unfold in the five notebooks."""

import ast
import inspect
import re

import jupytext
import matplotlib.pyplot as plt
import numpy as np
import pytest

from cofail.papers import PAPERS, schema
from cofail.paths import notebook_source

pytestmark = pytest.mark.parametrize("name", PAPERS)
CODE = re.compile(r"\b(?:cf|np|plt)\.\w|\blambda\b")


def cells(name, tag=None, kind="code"):
    return [
        cell
        for cell in jupytext.read(notebook_source(name)).cells
        if cell.cell_type == kind and (tag is None or tag in cell.metadata.get("tags", []))
    ]


def script(name, tag):
    return "\n".join(cell.source for cell in cells(name, tag))


def imports(name):
    """All that a reader has after the opening's import lines."""
    lines = [n for n in ast.parse(script(name, "opening")).body if isinstance(n, ast.Import)]
    exec(compile(ast.Module(lines, []), name, "exec"), namespace := {})
    return namespace


@pytest.fixture(autouse=True)
def shown(monkeypatch):
    figures = []
    plt.switch_backend("agg")
    monkeypatch.setattr(plt, "show", lambda: figures.append(plt.gcf()) or plt.close())
    yield figures
    plt.close("all")


def test_the_opening_runs_by_itself_and_prints_and_plots(name, shown, capsys):
    exec(compile(source := script(name, "opening"), name, "exec"), {"__name__": "__main__"})
    assert "np." in source and "cf." in source and re.search(r"\d", capsys.readouterr().out)
    assert shown and all(figure.axes[0].get_ylabel() for figure in shown)


def test_only_the_opening_stands_before_the_folded_parameters(name):
    code, opening = cells(name), cells(name, "opening")
    roles = [cell.metadata.get("tags") for cell in code[: len(opening) + 1]]
    assert roles == [["opening"]] * len(opening) + [["parameters"]]
    parameters = code[len(opening)]
    assert parameters.metadata["jupyter"] == {"source_hidden": True}
    headings = re.findall(r"(?m)^# --- (.+) ---$", parameters.source)
    assert len(headings) > 1 and "paper" in headings[0].lower()


@pytest.mark.parametrize("tag", ["opening", "solution"])
def test_running_it_again_changes_no_parameter(name, tag):
    exec(compile(script(name, tag), name, "exec"), namespace := imports(name))
    assert set(namespace) & set(schema(name).model_fields) == set()


def test_each_solution_is_folded_and_runs_by_itself(name, capsys):
    labels = [
        re.match(r"\*\*Solution (\d)\.", c.source) for c in cells(name, "solution", "markdown")
    ]
    assert [label[1] for label in labels if label] in (["1", "2"], ["1", "2", "3"])
    assert "solution" in jupytext.read(notebook_source(name)).cells[-1].metadata["tags"]
    for cell in cells(name, "solution"):
        assert cell.metadata["jupyter"] == {"source_hidden": True, "outputs_hidden": True}
        exec(compile(cell.source, name, "exec"), imports(name))
        assert re.search(r"\d", capsys.readouterr().out)


def test_every_snippet_in_the_prose_runs(name):
    prose = "\n".join(cell.source for cell in cells(name, kind="markdown"))
    for block in re.findall(r"(?ms)^```python\n(.*?)^```", prose):
        exec(block, imports(name))
    inline = re.findall(r"`([^`]+)`", re.sub(r"(?ms)^```.*?^```", "", prose))
    snippets = [" ".join(text.split()) for text in inline if CODE.search(text)]
    assert snippets
    for snippet in snippets:
        value = eval(snippet, imports(name))
        if snippet.startswith("lambda"):  # Its body is not looked at until it is called.
            counts = [2] * (len(inspect.signature(value).parameters) - 1)
            assert np.isfinite(value(*counts, np.array([0.5, 1.0]))).all(), snippet
