"""Files as text, and words as people type them."""

import os
import re
import unicodedata
from pathlib import Path
from typing import Any

import chardet

FilePath = str | os.PathLike[str]
_ENCODINGS = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp949", "cp1252")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\u00ad"))


class InputError(ValueError):
    r"""A user's file or parameter cannot be used. The message says where and why.

    The readers of records and of systems raise it. For a bad value in a table, the message names
    the file, the row and the column. It is a kind of ``ValueError``.

    Examples
    --------
    >>> import cofail as cf
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "pairs.csv")
    ...     _ = path.write_text("time1,time2\n100,120\n-5,190\n")
    ...     try:
    ...         cf.read_pairs(path)
    ...     except cf.InputError as error:
    ...         print(str(error).replace(str(path), path.name))
    pairs.csv, row 3, column 'time1': a time must be positive, got '-5'
    """


def read_bytes(path: Path, limit: int) -> bytes:
    if not path.is_file():
        raise InputError(f"{path}: {'not a file' if path.exists() else 'no such file'}")
    if (size := path.stat().st_size) > limit:
        raise InputError(f"{path}: the file has {size:,} bytes, and the limit is {limit:,}")
    return path.read_bytes()


def encoding_of(content: bytes) -> str:
    """The likeliest of the encodings that the manual names."""
    found = chardet.detect(
        content, include_encodings=_ENCODINGS, max_bytes=len(content) + 1, compat_names=False
    )
    return "utf-8" if found["encoding"] in (None, "ascii") else str(found["encoding"])


def decode(content: bytes, path: Path, encoding: str | None = None) -> str:
    """The text, with line ends as \\n. The encoding is detected unless given."""
    encoding = encoding or encoding_of(content)
    try:
        text = content.decode(encoding)
    except LookupError:
        raise InputError(f"{path}: encoding {encoding!r} is not known") from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path}, line {line}: the text is not valid {encoding}; save the file as UTF-8"
        ) from None
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file; save it as CSV or xlsx")
    return re.sub("\r\r?\n|\r", "\n", text).lstrip("\ufeff").rstrip("\x1a")


def tidy(value: Any) -> str:
    """Without stray or invisible spaces, and in one Unicode form."""
    text = str(value)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split())


def keyword(value: Any) -> str:
    """A name for matching: letter case and the kind of separator do not count."""
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", tidy(value)).casefold())
