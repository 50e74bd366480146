"""How far a long cell has come. Its worker is another process, so it leaves word in a file."""

import os
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from cofail.numerics.arrays import blocks

# Names that file. Without it nothing is written.
PROGRESS_VARIABLE = "COFAIL_PROGRESS"
_SECONDS_BETWEEN = 2.0


def block_sizes(replicates: int, largest: int) -> Iterator[int]:
    """The numbers of replicates to draw at a time."""
    file, last = os.environ.get(PROGRESS_VARIABLE), time.monotonic()
    for part in blocks(replicates, largest):
        if file and time.monotonic() - last >= _SECONDS_BETWEEN:
            last = time.monotonic()
            with suppress(OSError):  # Progress is not worth failing for.
                Path(file).write_text(f"{part.start:,} of {replicates:,} replicates", "utf-8")
        yield part.stop - part.start
