"""SciPy's conventions for drawing random values."""

from collections.abc import Callable
from typing import Any

import numpy as np

from cofail.numerics import checks
from cofail.numerics.arrays import Array

Size = int | tuple[int, ...] | None
Seed = int | np.random.Generator | np.random.RandomState | np.random.SeedSequence | None


def draw(sample: Callable[[int, np.random.Generator], Array], size: Size, seed: Seed) -> Any:
    """Give a sampler of flat arrays SciPy's ``size`` and ``random_state``."""
    lengths = () if size is None else size if isinstance(size, tuple | list) else (size,)
    shape = tuple(checks.whole("size", length, 0, 10**10) for length in lengths)
    if isinstance(seed, np.random.RandomState):
        seed = int(seed.randint(2**31))
    values = sample(int(np.prod(shape)), np.random.default_rng(seed))
    return values.reshape(shape + values.shape[1:])[()]
