import ast
import graphlib
import importlib
import inspect
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import pytest

import cofail
from cofail.blocks.element import Element
from cofail.papers import PAPERS
from cofail.paths import notebook_source
from cofail.pipeline.catalogue import NOTEBOOKS

LAYERS = [
    "numerics",
    "drawing",
    "blocks",
    "solver",
    "models",
    "systems",
    "estimation",
    "studies",
    "inputs",
    "reporting",
    "reports",
    "papers",
    "pipeline",
]
PACKAGE = Path(cofail.__file__).parent
FILES = {
    ".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): file
    for file in PACKAGE.rglob("*.py")
}


def imports_of(file):
    """With those inside functions, and those that only a type checker makes."""
    nodes = (n for n in ast.walk(ast.parse(file.read_bytes())) if isinstance(n, ast.ImportFrom))
    pairs = ((node.module, f"{node.module}.{alias.name}") for node in nodes for alias in node.names)
    return {whole if whole in FILES else part for part, whole in pairs if part.startswith("cofail")}


IMPORTS = {module: imports_of(file) for module, file in FILES.items()}


def test_imports_run_one_way():
    for rank, layer in enumerate(LAYERS):
        for module in (x for x in FILES if f"{x}.".startswith(f"cofail.{layer}.")):
            used = {name.split(".")[1] for name in IMPORTS[module] - {"cofail"}}
            assert used <= {*LAYERS[: rank + 1], "paths"}, module


def test_a_data_file_goes_one_way_through_its_three_rooms():
    rooms = [f"cofail.inputs.{room}." for room in ("cells", "reading", "records")]
    for rank, room in enumerate(rooms):
        used = {name for module in FILES if module.startswith(room) for name in IMPORTS[module]}
        assert used and not [name for name in used if name.startswith(tuple(rooms[rank + 1 :]))]


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_imports_no_deeper_path(name):
    own = f"cofail.{'papers' if name in PAPERS else 'reports'}.{name}"
    source = notebook_source(name).read_text(encoding="utf-8")
    paths = set(re.findall(r"(?m)^\s*(?:from|import) (cofail\S*)", source))
    assert paths - {"cofail"} == {"cofail.notebook", own}


def test_no_imports_form_a_circle():
    assert len(list(graphlib.TopologicalSorter(IMPORTS).static_order())) == len(FILES)


def test_no_folder_is_a_heap():
    sizes = {x.name: len(list(x.glob("*.py"))) for x in {file.parent for file in FILES.values()}}
    assert {name: size for name, size in sizes.items() if size > 23} == {}


def loaded_by(code):
    command = [sys.executable, "-c", f"import sys\n{code}\nprint(*sys.modules)"]
    return set(subprocess.check_output(command, text=True).split())


def test_the_library_loads_neither_matplotlib_nor_jupyter():
    heavy = {"matplotlib", "IPython", "jupyter_client", "nbformat", "papermill", "pygraphviz"}
    assert not heavy & loaded_by("from cofail import *")


def test_a_command_can_answer_and_start_a_kernel_before_the_libraries_load():
    loaded = loaded_by("import cofail.pipeline.cli, cofail.pipeline.kernels")
    assert not {"numpy", "scipy", "pandas", "pydantic"} & loaded


def kinds_of(base):
    for kind in base.__subclasses__():
        yield from (kind, *kinds_of(kind))


def test_each_of_our_blocks_states_its_independent_counterpart():
    for module in pkgutil.walk_packages(cofail.__path__, "cofail."):
        if module.name.split(".")[1] in LAYERS[: LAYERS.index("reporting")]:
            importlib.import_module(module.name)
    ours = {x for x in kinds_of(Element) if x.__module__.startswith("cofail.")}
    # A base that is only ever subclassed need not.
    used = [x for x in ours if not inspect.isabstract(x) and x.__name__ != "Solved"]
    assert len(used) > 40
    assert [kind for kind in used if kind._independent is Element._independent] == []


class Twins(cofail.Lifetime):
    """A user's own block, whose dependence nothing outside it can see."""

    pair = cofail.MarshallOlkin(rate1=1e-5, rate2=1e-5, rate12=1e-5)

    def _state(self, t):
        return self.pair._state(t)

    def _landmarks(self):
        return self.pair._hints


@pytest.mark.parametrize("beside", [cofail.Exponential(rate=1e-6), Twins.pair])
def test_a_users_own_block_must_state_its_counterpart(beside):
    for analysis in (cofail.independent, cofail.counterparts):
        with pytest.raises(ValueError, match="no independent counterpart is stated by Twins"):
            analysis(cofail.Series(Twins(), beside))

    class Stated(Twins):
        def _independent(self, apart):
            return apart(self.pair), "Split."

    apart, changes = cofail.counterparts(cofail.Series(Stated()))
    assert apart.hazard(0) == 0 and "Split." in changes
