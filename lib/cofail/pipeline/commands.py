"""What each command does, once its options are parsed."""

import argparse
import itertools
import json
import re
import shlex
import sys
import textwrap
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from cofail import paths
from cofail.inputs.parameters import FORMAT, Parameters, read_parameter_file
from cofail.inputs.questions import OpenReading
from cofail.inputs.reading.reading import OPTIONS
from cofail.inputs.text import InputError, decode, keyword, read_bytes
from cofail.inputs.values import resolve_paths, typed_value
from cofail.inputs.yaml_text import MAX_YAML_BYTES, parse_yaml
from cofail.numerics.checks import nearest
from cofail.numerics.errors import DataWarning
from cofail.pipeline import catalogue
from cofail.pipeline.publishing import write
from cofail.pipeline.record import relative_path
from cofail.reports import REPORTS


def _known(names: Sequence[str]) -> list[str]:
    for name in names:
        if name not in catalogue.NOTEBOOKS:
            raise InputError(
                f"unknown notebook {name!r}; the nearest valid name is "
                f"{nearest(name, catalogue.NOTEBOOKS)!r}"
            )
    return list(names or catalogue.NOTEBOOKS)


def reproduce(options: argparse.Namespace) -> None:
    runs = {}
    for name in _known(options.names):
        file = paths.paper_parameters(name, options.source)
        # A copy may have been made without the worked case, and a quick run is of the papers.
        if name in REPORTS and not options.names and (options.quick or not file.is_file()):
            continue
        schema = catalogue.schema(name)
        quick = {"quick": True} if options.quick and "quick" in schema.model_fields else {}
        runs[name] = _checked(name, read_parameter_file(file) | quick, str(file))
    is_changed = any(params.changed() for name, params in runs.items() if name not in REPORTS)
    is_full = not options.quick and not is_changed
    options.out = options.out or (paths.QUICK_OUT if options.quick else Path())
    _execute(runs, options, is_full)


def run(options: argparse.Namespace) -> None:
    (name,) = _known([options.name])
    values: dict[str, Any] = {}
    files, own = options.files, {}
    if options.file is not None:
        named = [options.file, *options.more] if getattr(options, "more", None) else options.file
        own = resolve_paths({options.file_parameter: named}, Path.cwd())
        if _holds_parameters(Path(options.file), options.file_parameter):
            files, own = [Path(options.file), *files], {}
    for file in files:
        if not (given := read_parameter_file(file)):
            print(f"cofail: {file} sets no parameter", file=sys.stderr)
        values |= given
    values |= resolve_paths(
        {key: typed_value(key, text) for key, text in options.pairs}, Path.cwd()
    )
    values |= own
    recorded = values.get("record")
    if isinstance(recorded, dict) and recorded.get("notebook", name) != name:
        raise InputError(f"this is a record of {recorded['notebook']}, not of {name}")
    source = " and ".join([*map(str, files), *["-p"] * bool(options.pairs)]) or name
    try:
        params = _checked(name, values, source)
    except OpenReading as question:
        if name != "field_data":
            raise
        file = _write_reading(question, values, options.out)
        raise InputError(
            f"{question}\nOr check the lines marked OPEN in {file}, and run: "
            f"cofail fit {shlex.quote(str(file))} --out {shlex.quote(str(options.out))}"
        ) from None
    _execute({name: params}, options, is_full=False)


def _write_reading(question: OpenReading, values: dict[str, Any], out: Path) -> Path:
    """The proposal as a parameter file. One that is there may hold answers, and is set aside."""
    others = {k: v for k, v in values.items() if v is not None and k not in (*OPTIONS, "record")}
    others["data"] = relative_path(values["data"], out.resolve())
    content = question.parameter_file({"format": FORMAT} | others).encode()
    file = out / "reading.yaml"
    if file.is_file() and file.read_bytes() != content:
        names = (out / f"reading.{number}.yaml" for number in itertools.count(1))
        file.rename(next(name for name in names if not name.exists()))
    write(file, content)
    return file


def _holds_parameters(file: Path, main_parameter: str) -> bool:
    """Whether the FILE of a report is a parameter file that names the real one."""
    if file.suffix.casefold() not in (".yaml", ".yml", ".json") or not file.is_file():
        return False
    text = decode(read_bytes(file, MAX_YAML_BYTES), file)
    if not re.search(f"(?i){main_parameter}[\"']?\\s*:", text):  # A large system is slow to parse.
        return False
    values = parse_yaml(text, str(file))
    return isinstance(values, dict) and main_parameter in map(keyword, values)


def _checked(name: str, values: dict[str, Any], source: str) -> Parameters:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        params = catalogue.schema(name).checked(values, source)
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        print(f"cofail: warning: {message}", file=sys.stderr)
    return params


def _execute(runs: dict[str, Parameters], options: argparse.Namespace, is_full: bool) -> None:
    from cofail.pipeline.run import run_notebooks  # It is slow, so bad input is refused first.

    out = options.out.resolve()
    is_checkout = out == paths.ROOT or (out / "lib" / "cofail").is_dir()
    if not is_full and (is_checkout or (paths.ROOT / "figures") in (out, *out.parents)):
        raise InputError(
            "only a full `cofail reproduce` writes to the committed figures/; choose another --out"
        )
    run_notebooks(
        runs,
        out,
        options.source.resolve(),
        kernels=options.kernels,
        with_manual=options.command == "reproduce" and is_full and not options.names,
        is_committed=is_checkout,
    )


def describe(options: argparse.Namespace) -> None:
    for name in _known(options.names):
        schema = catalogue.schema(name)
        print(f"{name}: {catalogue.description(name)}")
        defaults = schema.checked({}).model_dump()
        for key, meaning in schema.meanings().items():
            default = textwrap.shorten(
                json.dumps(defaults[key], ensure_ascii=False), 48, placeholder=" ..."
            )
            print(f"  {key:<18} {meaning} (default: {default})")
        print()


def copy(options: argparse.Namespace) -> None:
    import jupytext  # slow to import

    files = {
        p.relative_to(paths.ROOT): p.read_bytes()
        for p in sorted((paths.ROOT / "params").rglob("*.*"))
        if paths.PUBLISHED not in p.parents
    }
    for source in map(paths.notebook_source, catalogue.NOTEBOOKS):
        files[source.relative_to(paths.ROOT)] = source.read_bytes()
        files[source.relative_to(paths.ROOT).with_suffix(".ipynb")] = jupytext.writes(
            jupytext.read(source), "ipynb"
        ).encode()
    if taken := [options.folder / name for name in files if (options.folder / name).exists()]:
        raise InputError(f"{taken[0]} exists already, so nothing was copied")
    for name, content in files.items():
        write(options.folder / name, content)
    print(f"Copied to {options.folder}. Run your edited notebooks with --source {options.folder}")
