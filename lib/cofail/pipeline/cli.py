"""The ``cofail`` command."""

import argparse
import gc
import io
import json
import os
import re
import signal
import sys
import textwrap
import warnings
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from cofail import paths
from cofail.estimation.provenance import DataWarning
from cofail.inputs.parameters import Parameters, read_parameter_file
from cofail.inputs.text import InputError, decode, read_bytes
from cofail.inputs.values import resolve_paths, typed_value
from cofail.inputs.yaml_text import MAX_YAML_BYTES
from cofail.numerics.checks import nearest
from cofail.pipeline import catalogue
from cofail.pipeline.publishing import write
from cofail.reports import REPORTS

_QUICK_OUT = Path("build", "quick")
_BAD_INPUT, _FAILED, _INTERRUPTED = 2, 1, 130


def main(arguments: Sequence[str] | None = None) -> int:
    if arguments is None and sys.getfilesystemencoding() == "ascii":
        # The bare C locale cannot name a Korean file; Python's UTF-8 mode can.
        command = [sys.executable, "-P", "-m", "cofail", *sys.argv[1:]]
        os.execve(sys.executable, command, {**os.environ, "PYTHONUTF8": "1"})
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # The console may lack Greek or Hangul.
    if arguments is None:  # The process is ours, and what it has loaded is no garbage.
        gc.freeze()
        gc.set_threshold(100_000, 20, 100)
    options = _parser().parse_args(arguments)
    earlier = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        options.command(options)
    except KeyboardInterrupt:
        print("cofail: interrupted; earlier outputs are unchanged", file=sys.stderr)
        return _INTERRUPTED
    except (InputError, RuntimeError, OSError) as error:
        print(f"cofail: {error}", file=sys.stderr)
        return _BAD_INPUT if isinstance(error, InputError) else _FAILED
    finally:
        signal.signal(signal.SIGTERM, earlier)
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="cofail",
        description="Five papers on the reliability of redundant systems. Three treat dependent "
        "units; the library joins the other two to them.",
    )
    parser.add_argument("--version", action="version", version=f"cofail {version('cofail')}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    reproduce = commands.add_parser("reproduce", help="regenerate the papers' tables and figures")
    reproduce.add_argument(
        "names", nargs="*", metavar="NAME", help="notebooks to run (default: all)"
    )
    reproduce.add_argument(
        "--out", type=Path, metavar="DIR", help=f"default: here, or {_QUICK_OUT} with --quick"
    )
    reproduce.add_argument(
        "--quick", action="store_true", help="run the studies with fewer replicates"
    )
    reproduce.set_defaults(command=_reproduce)

    run = commands.add_parser("run", help="run one notebook with other parameters")
    run.add_argument("name", metavar="NAME")
    run.set_defaults(command=_run, file=None)
    fit = commands.add_parser("fit", help="report what a file of failure records shows")
    fit.add_argument("file", metavar="FILE", help="the records: CSV, TSV, xlsx, xls or ods")
    fit.set_defaults(command=_run, name="field_data", file_parameter="data")
    assess = commands.add_parser("assess", help="report whether a system meets its target")
    assess.add_argument("file", metavar="FILE", help="a description in YAML, or Open-PSA XML")
    assess.add_argument("more", nargs="*", metavar="XML", help="more files of the same model")
    assess.set_defaults(command=_run, name="assessment", file_parameter="system")
    for command in (run, fit, assess):
        _add_parameter_options(command)
    for command in (reproduce, run, fit, assess):
        command.add_argument(
            "--source",
            type=Path,
            default=paths.ROOT,
            metavar="DIR",
            help="use the notebooks and params of a `cofail copy`",
        )

    listing = commands.add_parser("list", help="show the notebooks and their parameters")
    listing.add_argument("names", nargs="*", metavar="NAME")
    listing.set_defaults(command=_list)

    copy = commands.add_parser(
        "copy", help="copy the notebooks and parameter files out for editing"
    )
    copy.add_argument("folder", type=Path, metavar="DIR")
    copy.set_defaults(command=_copy)
    return parser


def _add_parameter_options(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "-f",
        dest="files",
        action="append",
        default=[],
        type=Path,
        metavar="FILE.yaml",
        help="a parameter file",
    )
    command.add_argument(
        "-p",
        dest="pairs",
        action="append",
        default=[],
        nargs=2,
        metavar=("KEY", "VALUE"),
        help="one parameter, in YAML; overrides -f",
    )
    command.add_argument("--out", type=Path, required=True, metavar="DIR")
    # Without this, argparse takes the -1e-4 in "-p rate -1e-4" for an option.
    command._negative_number_matcher = re.compile(r"-\.?\d")


def _known(names: Sequence[str]) -> list[str]:
    for name in names:
        if name not in catalogue.NOTEBOOKS:
            raise InputError(
                f"unknown notebook {name!r}; the nearest valid name is "
                f"{nearest(name, catalogue.NOTEBOOKS)!r}"
            )
    return list(names or catalogue.NOTEBOOKS)


def _reproduce(options: argparse.Namespace) -> None:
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
    _execute(
        runs, options.out or (_QUICK_OUT if options.quick else Path()), options.source, is_full
    )


def _run(options: argparse.Namespace) -> None:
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
    _execute({name: _checked(name, values, source)}, options.out, options.source, is_full=False)


def _holds_parameters(file: Path, main_parameter: str) -> bool:
    """Whether the FILE of a report is a parameter file that names the real one."""
    if file.suffix.casefold() not in (".yaml", ".yml") or not file.is_file():
        return False
    name = f"{main_parameter}[\"']?[ \t]*:"
    return (
        re.search(f"(?im)^[\"']?{name}", decode(read_bytes(file, MAX_YAML_BYTES), file)) is not None
    )


def _checked(name: str, values: dict[str, Any], source: str) -> Parameters:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        params = catalogue.schema(name).checked(values, source)
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        print(f"cofail: warning: {message}", file=sys.stderr)
    return params


def _execute(runs: dict[str, Parameters], out: Path, source: Path, is_full: bool) -> None:
    from cofail.pipeline.run import (
        run_notebooks,
    )  # Jupyter is slow to import; refuse bad input first.

    out = out.resolve()
    is_checkout = out == paths.ROOT or (out / "lib" / "cofail").is_dir()
    if not is_full and (is_checkout or (paths.ROOT / "figures") in (out, *out.parents)):
        raise InputError(
            "only a full `cofail reproduce` writes to the committed figures/; choose another --out"
        )
    run_notebooks(runs, out, source.resolve())


def _list(options: argparse.Namespace) -> None:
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


def _copy(options: argparse.Namespace) -> None:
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
