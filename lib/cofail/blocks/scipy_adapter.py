"""SciPy's newer distribution objects, behind the methods of a frozen one."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from cofail.numerics.arrays import Array

_METHODS = ("support", "logpdf", "cdf", "ccdf", "icdf", "iccdf", "moment", "sample")


class SciPyDistribution(Protocol):
    """What SciPy's frozen continuous distributions and its newer ones have in common."""

    def support(self) -> Any: ...

    def logpdf(self, x: Any, /) -> Any: ...


def is_random_variable(block: Any) -> bool:
    """Whether it is a continuous one of the kind of ``stats.Normal(mu=1, sigma=0.1)``."""
    is_discrete = any(kind.__name__ == "DiscreteDistribution" for kind in type(block).__mro__)
    has_methods = all(hasattr(block, name) for name in _METHODS)
    return has_methods and not is_discrete and not isinstance(block, type)


@dataclass(frozen=True)
class RandomVariable:
    variable: Any

    def support(self) -> tuple[Any, Any]:
        return self.variable.support()

    def logpdf(self, t: Array) -> Array:
        return self.variable.logpdf(t)

    def cdf(self, t: Array) -> Array:
        return self._beside(self.support()[0], t, self.variable.cdf(t))

    def sf(self, t: Array) -> Array:
        return self._beside(self.support()[1], t, self.variable.ccdf(t))

    @staticmethod
    def _beside(end: float, t: Array, tail: Array) -> Array:
        """SciPy's quadrature gives nan over an interval with no double inside it."""
        return np.where(np.isnan(tail) & np.isclose(t, end, rtol=1e-14, atol=0), 0.0, tail)

    def ppf(self, q: Array) -> Array:
        return self.variable.icdf(q)

    def isf(self, q: Array) -> Array:
        return self.variable.iccdf(q)

    def moment(self, order: int) -> float:
        return self.variable.moment(order)

    def rvs(self, size: int, random_state: np.random.Generator) -> Array:
        return np.array(self.variable.sample(size, rng=random_state), dtype=float)

    @property
    def components(self) -> list["RandomVariable"]:
        """Of a mixture. Each has ends and a bulk of its own."""
        return [RandomVariable(part) for part in getattr(self.variable, "components", ())]
