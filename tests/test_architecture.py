import ast
import subprocess
import sys
from pathlib import Path

import cofail

LAYERS = [
    "numerics",
    "drawing",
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


def test_imports_run_one_way():
    for rank, layer in enumerate(LAYERS):
        for file in (Path(cofail.__file__).parent / layer).rglob("*.py"):
            imports = (
                n for n in ast.walk(ast.parse(file.read_bytes())) if isinstance(n, ast.ImportFrom)
            )
            names = {f"{node.module}.{alias.name}" for node in imports for alias in node.names}
            used = {name.split(".")[1] for name in names if name.startswith("cofail.")}
            assert used <= {*LAYERS[: rank + 1], "paths"}, file


def test_importing_the_package_loads_neither_matplotlib_nor_jupyter():
    loaded = subprocess.check_output(
        [sys.executable, "-c", "import sys, cofail; print(*sys.modules)"], text=True
    )
    assert not {"matplotlib", "IPython", "jupyter_client", "nbformat", "papermill"} & set(
        loaded.split()
    )
