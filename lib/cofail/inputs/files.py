"""Files that parameters name: where they are, and which bytes were read from them."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from cofail.inputs.text import InputError, read_bytes

_T = TypeVar("_T")


def locate(name: str, folder: Path) -> Path:
    """The file as it is named, or else with ``~`` as a home folder and ``\\`` as a separator."""
    if "\0" in name:
        raise InputError(f"{name!r} cannot be the name of a file")
    if not is_file(path := folder / name):
        # Path.expanduser would fail on ~returns.csv, which names no user.
        path = folder / os.path.expanduser(name.strip().replace("\\", "/"))  # noqa: PTH111
    return Path(os.path.realpath(path))


def is_file(path: Path) -> bool:
    """False also for text that is too long to be a name, where `Path.is_file` raises."""
    return os.path.isfile(path)  # noqa: PTH113


def read_with_checksum(path: Path, read: Callable[[str], _T], limit: int) -> tuple[_T, str]:
    """What ``read`` makes of the file, and the SHA-256 of exactly the bytes that it was given.

    ``read`` gets a private copy, so a file that is saved again meanwhile cannot come between them.
    """
    content = read_bytes(path, limit)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        (copy := Path(folder, path.name)).write_bytes(content)
        try:
            return read(str(copy)), hashlib.sha256(content).hexdigest()
        except InputError as error:
            error.args = (str(error).replace(str(copy), str(path)),)
            raise
