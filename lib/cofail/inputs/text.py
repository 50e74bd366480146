"""Files as text, and words as people type them."""

import codecs
import re
import unicodedata
from pathlib import Path
from typing import Any

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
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


def decode(content: bytes, path: Path, encoding: str | None = None) -> str:
    """The text, with line ends as \\n. The encoding is detected unless given."""
    chosen = encoding or _detect_encoding(content)
    # No Western language has four accents in a row; another alphabet, misread, does.
    if not encoding and chosen == "cp1252" and re.search(b"[\x80-\xff]{4}", content):
        raise InputError(
            f"{path}: the text is not UTF-8, UTF-16, CP949 or CP1252; save it as UTF-8"
        )
    try:
        text = content.decode(chosen)
    except LookupError:
        raise InputError(f"{path}: encoding {encoding!r} is not known") from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path}, line {line}: the text is not valid {chosen}; save the file as UTF-8"
        ) from None
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file; save it as CSV or xlsx")
    return (
        text.replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace("\r", "\n")
        .lstrip("\ufeff")
        .rstrip("\x1a")
    )


def _detect_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    if 8 * content[:4096].count(0) > len(content[:4096]):
        return (
            "utf-16-le" if content[1:4096:2].count(0) > content[:4096:2].count(0) else "utf-16-be"
        )
    text = content.decode("utf-8", errors="replace")
    broken = text.count("\ufffd")
    # Mostly valid UTF-8 with a few bad bytes is damaged UTF-8, which `decode` then reports.
    if not broken or len(text) - len(text.encode("ascii", errors="ignore")) > 4 * broken:
        return "utf-8"
    try:
        syllables = re.findall("[가-힣]", content.decode("cp949"))
    except UnicodeDecodeError:
        return "cp1252"
    # Western accents can pass as CP949: as its rare syllables, which EUC-KR lacks, or as one
    # common syllable inside a Latin word, as in VEDAÇÃO.
    common = sum(len(syllable.encode("euc-kr")) == 2 for syllable in syllables)
    is_korean = 2 * common > len(syllables) and not _is_western(content)
    return "cp949" if is_korean else "cp1252"


def _is_western(content: bytes) -> bool:
    """Whether CP1252 makes every word with an accent look like a word."""
    found = {word for word in re.findall(b"[A-Za-z\x80-\xff]+", content) if not word.isascii()}
    words = [word.decode("cp1252", errors="replace") for word in found]
    return all(
        re.fullmatch("(?:[À-ÖØ-öø-ÿ]{0,2}[A-Za-z])++[À-ÖØ-öø-ÿ]{0,2}", word)
        and len(re.findall("[A-Za-z]", word)) > 1
        and (word.isupper() or word[1:].islower())
        for word in words
    )


def tidy(value: Any) -> str:
    """Without stray or invisible spaces, and in one Unicode form."""
    text = str(value)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split())


def keyword(value: Any) -> str:
    """A name for matching: letter case and the kind of separator do not count."""
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", tidy(value)).casefold())
