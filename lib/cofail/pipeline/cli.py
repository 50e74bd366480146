"""The ``cofail`` command. It imports nothing slow until it has a kernel on the way."""

import argparse
import gc
import io
import os
import re
import signal
import sys
from collections.abc import Sequence
from contextlib import ExitStack, closing
from pathlib import Path

from cofail import __version__, paths
from cofail.inputs.text import InputError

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
        _perform(options, is_own_process=arguments is None)
    except KeyboardInterrupt:
        print("cofail: interrupted; earlier outputs are unchanged", file=sys.stderr)
        return _INTERRUPTED
    except (InputError, RuntimeError, OSError) as error:
        print(f"cofail: {error}", file=sys.stderr)
        return _BAD_INPUT if isinstance(error, InputError) else _FAILED
    finally:
        signal.signal(signal.SIGTERM, earlier)
    return 0


def _perform(options: argparse.Namespace, is_own_process: bool) -> None:
    with ExitStack() as stack:
        options.kernels = None
        if is_own_process and options.command in ("run", "sweep", "reproduce"):
            from cofail.pipeline.kernels import Kernels

            options.kernels = stack.enter_context(closing(Kernels()))
            # They load the libraries while this process does, and checks the input.
            options.kernels.start_early(1 if options.command == "run" else 2)
        from cofail.pipeline import commands

        getattr(commands, options.command)(options)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="cofail",
        description="Five papers on the reliability of redundant systems. Three treat dependent "
        "units; the library joins the other two to them.",
    )
    parser.add_argument("--version", action="version", version=f"cofail {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    reproduce = commands.add_parser("reproduce", help="regenerate the papers' tables and figures")
    reproduce.add_argument(
        "names", nargs="*", metavar="NAME", help="notebooks to run (default: all)"
    )
    reproduce.add_argument(
        "--out", type=Path, metavar="DIR", help=f"default: here, or {paths.QUICK_OUT} with --quick"
    )
    reproduce.add_argument(
        "--quick", action="store_true", help="run the studies with fewer replicates"
    )
    reproduce.set_defaults(command="reproduce")

    run = commands.add_parser("run", help="run one notebook with other parameters")
    run.add_argument("name", metavar="NAME")
    run.set_defaults(command="run", file=None)
    fit = commands.add_parser("fit", help="report what a file of failure records shows")
    fit.add_argument("file", metavar="FILE", help="the records: CSV, TSV, xlsx, xls or ods")
    fit.set_defaults(command="run", name="field_data", file_parameter="data")
    assess = commands.add_parser("assess", help="report whether a system meets its target")
    assess.add_argument("file", metavar="FILE", help="a description in YAML, or Open-PSA XML")
    assess.add_argument("more", nargs="*", metavar="XML", help="more files of the same model")
    assess.set_defaults(command="run", name="assessment", file_parameter="system")
    sweep = commands.add_parser("sweep", help="run one notebook for each value of a parameter")
    sweep.add_argument("name", metavar="NAME")
    sweep.add_argument("parameter", metavar="PARAMETER")
    sweep.add_argument(
        "values", nargs="+", metavar="VALUES", help='as in 1 2 3, 1,2,3 or "[6 months, 2 years]"'
    )
    sweep.set_defaults(command="sweep")
    for command in (run, sweep, fit, assess):
        _add_parameter_options(command)
    for command in (reproduce, run, sweep, fit, assess):
        command.add_argument(
            "--source",
            type=Path,
            default=paths.ROOT,
            metavar="DIR",
            help="use the notebooks and params of a `cofail copy`",
        )

    listing = commands.add_parser("list", help="show the notebooks and their parameters")
    listing.add_argument("names", nargs="*", metavar="NAME")
    listing.set_defaults(command="describe")

    copy = commands.add_parser(
        "copy", help="copy the notebooks and parameter files out for editing"
    )
    copy.add_argument("folder", type=Path, metavar="DIR")
    copy.set_defaults(command="copy")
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
