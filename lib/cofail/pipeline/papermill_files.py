"""The YAML of a plain ``papermill -f``, ``-y`` or ``-b``.

papermill does not pass on where a file lies, which its relative paths need. So we look for the file
that holds what papermill injected. We take its folder from it, and never a value.
"""

import ast
import base64
import sys
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

from cofail.inputs.files import is_file
from cofail.inputs.parameters import read_parameter_values
from cofail.inputs.text import InputError, keyword, tidy
from cofail.inputs.values import PATH_PARAMETERS, named_files, resolve_paths
from cofail.inputs.yaml_text import parse_yaml

_TRUTH = {True: ("true", "yes", "on"), False: ("false", "no", "off")}


@dataclass(frozen=True)
class _Command:
    """``cwd`` is the ``--cwd`` option.

    The names that are ``overridden`` outrank the YAML ``texts`` of ``-y``, those the ``files``, and
    those the ``decoded`` texts of ``-b``.
    """

    process: psutil.Process
    overridden: frozenset[str]
    texts: tuple[str, ...]
    files: tuple[str, ...]
    decoded: tuple[str, ...]
    cwd: str | None


def paths_from_files(injected: Mapping[str, ast.expr], values: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the ``values`` that are paths from papermill's files, each resolved from its file.

    papermill's YAML is older, and takes 010 for 8. YAML that it misreads is refused.
    """
    if not injected or (command := _papermill_command()) is None:
        return {}
    shown = {name: ast.dump(value) for name, value in injected.items()}
    resolved: dict[str, Any] = {}
    settled = set(command.overridden)
    for text in reversed(command.texts):
        settled |= _checked_names(text, "-y", settled)
    for name in reversed(command.files):
        if "://" in name or (not command.cwd and not is_file(Path(name))):
            continue  # An address or a pipe lies in no folder.
        if (found := _find(name, command, shown, settled)) is None:
            _refuse_relative_paths(name, {k: values.get(k) for k in shown.keys() - settled})
            continue
        file, theirs = found
        ours = read_parameter_values(file)
        for key in [key for key in theirs if key not in settled]:
            _refuse_misreading(theirs[key], ours.get(key), f"{name}: {key}")
            if keyword(key) in PATH_PARAMETERS and _code(values.get(key)) == shown[key]:
                resolved[key] = _resolve(key, values[key], file.parent, bool(command.cwd))
        settled |= set(theirs)
    for text in reversed(command.decoded):
        settled |= _checked_names(text, "-b", settled)
    return resolved


def _checked_names(text: str, flag: str, settled: Collection[str]) -> set[str]:
    """Those that YAML on the command line sets. What is not ``settled`` must not be misread."""
    from papermill.iorw import NoDatesSafeLoader
    from yaml import load

    ours = parse_yaml(text, flag) or {}
    theirs = load(text, Loader=NoDatesSafeLoader) or {}
    for key in [key for key in theirs if key not in settled]:
        _refuse_misreading(theirs[key], ours.get(key), f"{flag}: {key}")
    return set(theirs)


def _starter() -> tuple[psutil.Process, list[str]] | None:
    """The process that asked for this kernel, and its command.

    Launchers may stand between the two, as in a Windows venv. Each is given the connection file.
    """
    own = [Path(word).name for word in sys.argv[1:] if word.endswith(".json")]
    with suppress(psutil.Error):
        for process in psutil.Process().parents():
            words = process.cmdline()
            if not any(name in word for name in own for word in words):
                return process, words
    return None


def _papermill_command() -> _Command | None:
    if (starter := _starter()) is None:
        return None
    parent, words = starter
    named = (i for i, word in enumerate(words) if Path(word).stem == "papermill")
    if (position := next((i for i in named if i < 3 or words[i - 1] == "-m"), None)) is None:
        return None
    from papermill.cli import papermill  # slow to import

    options = papermill.make_context("", words[position + 1 :], resilient_parsing=True).params
    overridden = {
        name for flag in ("parameters", "parameters_raw") for name, _ in options[flag] or ()
    }
    texts = tuple(options["parameters_yaml"] or ())
    files = tuple(options["parameters_file"] or ())
    decoded = tuple(base64.b64decode(text).decode() for text in options["parameters_base64"] or ())
    return _Command(parent, frozenset(overridden), texts, files, decoded, options["cwd"])


def _find(
    name: str, command: _Command, shown: Mapping[str, str], settled: Collection[str]
) -> tuple[Path, dict[str, Any]] | None:
    """The one file of that name which holds what was injected, and papermill's reading of it."""
    from papermill.iorw import read_yaml_file
    from yaml import YAMLError

    for folders in _starting_folders(command):
        matches = {}
        for file in filter(is_file, (folder / name for folder in folders)):
            with suppress(OSError, ValueError, YAMLError):  # Then papermill did not read this one.
                theirs = dict(read_yaml_file(str(file)) or {})
                if all(k in settled or _code(v) == shown.get(k) for k, v in theirs.items()):
                    matches[file.parent.resolve()] = file, theirs
        if matches:
            return matches.popitem()[1] if len(matches) == 1 else None
    return None


def _starting_folders(command: _Command) -> Iterator[list[Path]]:
    """Where papermill may have been started, the better evidence first. ``--cwd`` has moved it."""
    now = Path(command.process.cwd())
    if not (moved := command.cwd):
        yield [now]
        return
    shell, caller = [], []
    with suppress(psutil.Error, KeyError):
        shell = [Path(command.process.environ()["PWD"])]
    with suppress(psutil.Error):
        caller = [Path(process.cwd()) for process in command.process.parents()[:1]]
    for folders in (shell + caller, [now, *now.parents]):
        yield [folder for folder in folders if (folder / moved).resolve() == now]


def _code(value: Any) -> str:
    """The value as papermill would inject it, in a form that layout does not change."""
    from papermill.translators import PythonTranslator

    return ast.dump(ast.parse(PythonTranslator.translate(value), mode="eval").body)


def _resolve(key: str, value: Any, folder: Path, has_moved: bool) -> Any:
    """A file that is not beside the parameter file may be in the folder given to ``--cwd``."""
    (beside,) = resolve_paths({key: value}, folder).values()
    is_there = all(is_file(Path(name)) for name in named_files(key, beside))
    return value if has_moved and not is_there else beside


def _refuse_relative_paths(name: str, values: Mapping[str, Any]) -> None:
    for key, value in values.items():
        if any(
            not path.startswith("~") and not Path(path).is_absolute()
            for path in named_files(key, value)
        ):
            raise InputError(
                f"{key} is a relative path, and we cannot tell which {name} papermill read; "
                "give -f an absolute path"
            )


def _refuse_misreading(theirs: Any, ours: Any, place: str) -> None:
    if isinstance(theirs, dict) and isinstance(ours, dict):
        # A key that was read in two ways is known by its position, which a merge may change.
        for their_key, in_its_place in zip(theirs, ours, strict=False):
            our_key = their_key if their_key in ours else in_its_place
            _refuse_misreading(their_key, our_key, place)
            _refuse_misreading(theirs[their_key], ours[our_key], f"{place}.{our_key}")
        if len(theirs) != len(ours):
            raise InputError(
                f"{place}: papermill takes two of these keys for one; put them in quotes"
            )
    elif isinstance(theirs, list) and isinstance(ours, list):
        for position, pair in enumerate(zip(theirs, ours, strict=False)):
            _refuse_misreading(*pair, f"{place}[{position}]")
    elif isinstance(theirs, int | float) and not _is_same(theirs, ours, place):
        raise InputError(
            f"{place}: papermill reads {theirs!r} where cofail reads {ours!r}; "
            "put the value in quotes, or use `cofail run`"
        )


def _is_same(theirs: float, ours: Any, place: str) -> bool:
    if isinstance(theirs, bool) and isinstance(ours, str) and not place.endswith(".name"):
        return ours.casefold() in _TRUTH[theirs]
    return theirs == ours or str(theirs) == tidy(ours)
