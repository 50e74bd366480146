"""Running the command as a user does, and reading what it wrote."""

import subprocess
import sys

import nbformat

from cofail.paths import notebook_stem

COFAIL = [sys.executable, "-m", "cofail"]


def cofail(*arguments, **options):
    command = [*COFAIL, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=900, **options)


def succeed(*arguments, **options):
    result = cofail(*arguments, **options)
    assert result.returncode == 0, result.stderr
    return result


def contents(folder):
    return {
        p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.rglob("*") if p.is_file()
    }


def outputs(folder, name):
    notebook = nbformat.read(folder / f"{notebook_stem(name)}.ipynb", 4)
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def prose(folder, name):
    return "\n".join(o.get("data", {}).get("text/markdown", "") for o in outputs(folder, name))
