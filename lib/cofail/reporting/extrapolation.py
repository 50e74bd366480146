"""The warning that a far tail is nan, turned into a note on the figure whose curve ends there."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from cofail.numerics.errors import AccuracyWarning


@dataclass
class Note:
    text: str = ""


@contextmanager
def extrapolation() -> Iterator[Note]:
    """Afterwards the note has a text if an `AccuracyWarning` came. Other warnings pass on."""
    note = Note()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", AccuracyWarning)
        yield note
    for warning in caught:
        if issubclass(warning.category, AccuracyWarning):
            note.text = "Far tail not resolved"
        else:
            warnings.warn(warning.message, stacklevel=3)
