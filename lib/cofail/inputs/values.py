"""Parameters' values as a notebook or a command line gives them, made into plain data."""

import datetime
import os
import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cofail.inputs.files import is_file, locate
from cofail.inputs.text import InputError, keyword
from cofail.inputs.yaml_text import MAX_YAML_VALUES, ONE_NAME, parse_yaml

_DESCRIPTIONS = ("system", "unit")
PATH_PARAMETERS = ("data", *_DESCRIPTIONS)


def plain_data(value: Any) -> Any:
    """Paths, dates, ranges and arrays as the text, numbers and lists that YAML could hold."""
    if isinstance(value, pd.Series) and not value.index.equals(pd.RangeIndex(len(value))):
        value = value.to_dict()  # Its labels mean something.
    if isinstance(value, Mapping):
        return {_plain_scalar(key): plain_data(item) for key, item in value.items()}
    if isinstance(value, np.ndarray) and not value.ndim:
        value = value[()]
    if isinstance(value, range):
        value = value[:MAX_YAML_VALUES]  # still far too long for any parameter
    if isinstance(value, list | tuple | range | np.ndarray | pd.Series | pd.Index):
        return [plain_data(item) for item in value]
    return _plain_scalar(value)


def yes_or_no(given: Any) -> bool | None:
    if isinstance(given, bool | None):
        return given
    if (word := keyword(given)) not in ("true", "yes", "on", "false", "no", "off"):
        raise InputError(f"must be true or false, got {given!r:.80}")
    return word in ("true", "yes", "on")


def _plain_scalar(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, datetime.date | np.datetime64):
        return str(value)
    if isinstance(value, np.floating):
        return float(str(value))  # so that a float32 of 0.1 is 0.1
    return value.item() if isinstance(value, np.generic) else value


def texts(value: Any) -> Iterator[str]:
    """All the text in plain data, apart from its keys."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from texts(item)


def structured(value: Any, *, key: str = "") -> Any:
    """Plain ``papermill -p`` passes a list or a mapping as text."""
    is_yaml = isinstance(value, str) and value.lstrip().startswith(("[", "{"))
    return parse_yaml(value, "the value", key) if is_yaml else value


def typed_value(key: str, text: str) -> Any:
    """The value of ``-p KEY TEXT``: YAML, unless it is a name or a lone mark such as a comma."""
    word = keyword(key)
    if len(text) == 1 or (word in PATH_PARAMETERS and _names_file(text, Path.cwd())):
        return text
    is_quoted = re.fullmatch(r"""(['"]).*\1""", text) is not None
    is_name = (
        word in ONE_NAME
        or (word in _DESCRIPTIONS and not re.match(r"\s*([\[{]|- )|.*:\s", text, re.S))
        or (word == "ignore" and not re.fullmatch(r"\s*(\[.*\]|- .*)\s*", text, re.S))
    )
    if is_name and not is_quoted and text not in ("null", "Null", "NULL", ""):
        return text
    return parse_yaml(text, f"-p {key}", key)


def resolve_paths(values: Mapping[Any, Any], folder: Path) -> dict[str, Any]:
    def resolved(key: str, value: Any) -> Any:
        if key in _DESCRIPTIONS and isinstance(value, str) and not _names_file(value, folder):
            value = structured(value, key=key)
        if isinstance(value, list):
            return [resolved(key, item) for item in value]
        if isinstance(value, dict):
            return with_data_files(value, lambda name: str(locate(name, folder)))
        return str(locate(value, folder)) if isinstance(value, str) else value

    plain = {keyword(key): plain_data(value) for key, value in values.items()}
    return {k: resolved(k, v) if k in PATH_PARAMETERS else v for k, v in plain.items()}


def with_data_files(description: Any, change: Callable[[str], str], is_fitted: bool = False) -> Any:
    """A copy of a description, with the path of each fitted block's data changed."""
    if isinstance(description, list):
        return [with_data_files(item, change) for item in description]
    if not isinstance(description, dict):
        return description
    return {
        key: change(item)
        if is_fitted and keyword(key) == "data" and isinstance(item, str)
        else with_data_files(item, change, keyword(key) == "fitted")
        for key, item in description.items()
    }


def named_files(key: str, value: Any) -> list[str]:
    """The paths in a parameter's value."""
    if keyword(key) not in PATH_PARAMETERS:
        return []
    items = value if isinstance(value, list) else [value]
    return [item for item in items if isinstance(item, str) and not _is_bracketed(key, item)]


def _is_bracketed(key: str, text: str) -> bool:
    return keyword(key) in _DESCRIPTIONS and bool(re.fullmatch(r"\s*[\[{].*[\]}]\s*", text, re.S))


def _names_file(text: str, folder: Path) -> bool:
    """No YAML in brackets ends as a file's name does, so even a missing file is told apart."""
    is_bracketed_name = re.fullmatch(r"[\[{].*\.(ya?ml|json)", text.strip(), re.I)
    return bool(is_bracketed_name) or is_file(locate(text, folder))
