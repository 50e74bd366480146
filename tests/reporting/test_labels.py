import warnings
from xml.etree import ElementTree

import pytest

from cofail import build_system
from cofail.reporting.charts import Line, Panel, chart
from cofail.reporting.diagrams import block_diagram
from cofail.reporting.fonts import drawable, other_families, undrawable


@pytest.mark.parametrize(
    "name", ["轴承", "a\x01b\x1b\uffff", "\u0378", "a --> b", "\U0001d49c\u2066"]
)
def test_any_name_gives_a_valid_figure_and_no_warning(name):
    pictures = [
        block_diagram(build_system({"name": name, "exponential": {"rate": 1}})),
        chart(Panel(name, name, [Line(name, [0, 1], [0, 1])], name)),
    ]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for picture in pictures:
            assert ElementTree.fromstring(picture.render()["svg"]).tag.endswith("svg")


def test_another_font_is_used_where_ours_lack_a_character():
    script_a = "\U0001d49c"  # in the STIX fonts that come with Matplotlib
    assert other_families(script_a) and drawable(script_a) == script_a
    assert other_families("λ 베어링") == undrawable("λ 베어링") == []


def test_names_that_no_font_can_draw_still_differ():
    assert drawable("a\u0378 a\u0379") == "a[0378] a[0379]"  # Unicode has not assigned these.


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("rate", [0.1 / 8760, 1e-5])
def test_a_line_that_is_flat_but_for_rounding_gets_an_axis_of_some_height(rate):
    picture = chart(Panel("t", "rate", [Line("a", [1, 20], [rate, rate * (1 + 2e-15)])], log="xy"))
    picture.render()
    low, high = picture.figure.axes[0].get_ylim()
    assert low < rate < high and high > 2 * low
