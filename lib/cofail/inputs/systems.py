"""Descriptions of systems: nested, named blocks. Nothing in one is evaluated as code."""

import math
import sys
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from cofail.drawing.display import outline
from cofail.inputs import quantities
from cofail.inputs.block import Block, Value, by_name
from cofail.inputs.files import locate
from cofail.inputs.fitted import READER_OPTIONS, Fitted, Source, fitted, same_fit
from cofail.inputs.numbers import number, whole_number
from cofail.inputs.records import FilePath
from cofail.inputs.text import InputError, keyword, tidy
from cofail.inputs.values import plain_data, with_data_files
from cofail.inputs.yaml_text import known_keys, load_yaml
from cofail.models.basic import Exponential, Weibull
from cofail.models.competing_risks import CompetingRisks
from cofail.models.dependent_risks import CommonShockRisks, CopulaRisks
from cofail.models.lifetime import Lifetime
from cofail.models.load_sharing import LoadSharing
from cofail.models.lognormal import Lognormal
from cofail.models.pairs import Freund, GeneralMarshallOlkin, MarshallOlkin
from cofail.models.scipy_block import as_lifetime
from cofail.models.shock_lifetime import ShockLifetime
from cofail.models.shocks import BinomialFailureRate, CumulativeShock
from cofail.models.structures import KOutOfN, Parallel, Series
from cofail.models.weibull_pair import WeibullLoadSharing
from cofail.numerics import checks

MAX_NESTING = 50
MAX_BLOCKS = 5000
OUT_OF_RANGE = "its values give lives beyond the range of a floating-point number"
KINDS = (
    "exponential",
    "weibull",
    "lognormal",
    "fitted",
    "hazard",
    "scipy",
    "series",
    "parallel",
    "k_out_of_n",
    "marshall_olkin",
    "general_marshall_olkin",
    "freund",
    "weibull_load_sharing",
    "load_sharing",
    "cumulative_shock",
    "binomial_failure_rate",
    "competing_risks",
)


def read_system(path: FilePath, time_unit: str = "h") -> Block:
    """The system in a YAML file. Its bare numbers, and all results, are in ``time_unit``."""
    return build_system(load_description(Path(path)), time_unit, source=str(path))


def load_description(path: Path, folder: Path | None = None) -> Any:
    """With the data files that it names found from its own folder, or from ``folder``."""
    return with_data_files(load_yaml(path), lambda name: str(locate(name, folder or path.parent)))


def build_system(description: Any, time_unit: str = "h", *, source: str = "") -> Block:
    """The system in a description that is already a dictionary. Errors start with ``source``.

    >>> pump = {"name": "pump", "exponential": {"rate": "500 FIT"}}
    >>> print(f"{build_system({'parallel': [pump, pump]}).lifetime.mean():.0f}")
    3000000
    """
    try:
        top = (first := _Builder(time_unit)).block(description, ())
    except InputError as error:
        raise InputError(f"{source}: {error}" if source else str(error)) from None

    def rebuild(models: Mapping[Any, Any]) -> Lifetime:
        return _Builder(time_unit, first, models).block(description, ()).lifetime

    return replace(top, rebuild=rebuild) if top.sources else top


class _PlacedError(InputError):
    """An error that already says in which block it lies."""


_Trail = tuple[str, ...]


class _Builder:
    """Each kind of block has a method of its name, which returns the block without its own name."""

    def __init__(
        self,
        time_unit: str,
        first: "_Builder | None" = None,
        models: Mapping[Any, Any] | None = None,
    ) -> None:
        """With ``models`` for the fits, it builds anew only the blocks that use one."""
        self.time_unit, self.first, self.models = time_unit, first, models
        self.built: dict[int, Block] = {}
        self.fits: dict[int, Fitted] = {}
        self.sources: dict[Any, Source] = {}
        self.values: list[Value] = []
        self.inner: list[Block] = []
        self.rate = lambda value: quantities.rate(value, time_unit)
        self.duration = lambda value: quantities.duration(value, time_unit)
        self.blocks = 0

    def block(self, description: Any, trail: _Trail, position: str = "") -> Block:
        if self.first and not (known := self.first.built[id(description)]).sources:
            return known
        label, outer = position, (self.values, self.inner)
        self.values, self.inner = [], []
        try:
            if (blocks := self.blocks + 1) > MAX_BLOCKS or len(trail) > MAX_NESTING:
                raise InputError(f"the limits are {MAX_BLOCKS:,} blocks and {MAX_NESTING} levels")
            self.blocks = blocks
            fields = known_keys(description, ["name", *KINDS], "kind of block")
            name = "" if (given := fields.pop("name", None)) is None else tidy(given)
            label = name or position
            if len(fields) != 1:
                raise InputError(f"a block needs exactly one kind, got {list(fields) or 'none'}")
            ((kind, arguments),) = fields.items()
            built = getattr(self, kind)(arguments, (*trail, label or kind))
        except _PlacedError:
            raise
        except (ValueError, TypeError, ArithmeticError) as error:
            is_range = isinstance(error, OverflowError | ZeroDivisionError)
            place = " > ".join((*trail[-6:], label or "the top block"))
            raise _PlacedError(f"in {place}: {OUT_OF_RANGE if is_range else error}") from None
        sources = {k: v for part in (built, *self.inner) for k, v in part.sources.items()}
        own: dict[str, Any] = {
            "kind": kind,
            "values": tuple(self.values),
            "inner": tuple(self.inner),
        }
        built = replace(built, name=name or built.name, sources=sources, **own)
        self.values, self.inner = outer
        self.inner.append(built)
        self.built[id(description)] = built
        return built

    def arguments(
        self, given: Any, optional: str = "", **readers: Callable[[Any], Any]
    ) -> dict[str, Any]:
        values = known_keys(given, readers, "argument")
        if missing := [
            name for name in readers if name not in values and name not in optional.split()
        ]:
            raise InputError(f"{' and '.join(missing)} must be given")
        for name, value in values.items():
            try:
                values[name] = readers[name](value)
            except _PlacedError:
                raise
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
            if not isinstance(values[name], Block | Lifetime | tuple):
                measure = {self.rate: "rate", self.duration: "time"}.get(readers[name], "")
                self.values.append(Value(name, value, values[name], measure))
        return values

    def listed(self, descriptions: Any, trail: _Trail) -> tuple[Block, ...]:
        items = enumerate(checks.sequence("the blocks", descriptions), start=1)
        return tuple(self.block(item, trail, f"block {i}") for i, item in items)

    def rate_or(self, values: dict[str, Any], inverse: str) -> float:
        if ("rate" in values) == (inverse in values):
            raise InputError(f"give either rate or {inverse}")
        return (
            values.pop("rate")
            if "rate" in values
            else 1 / checks.positive(inverse, values.pop(inverse))
        )

    def exponential(self, given: Any, trail: _Trail) -> Block:
        values = self.arguments(given, "rate mttf", rate=self.rate, mttf=self.duration)
        return Block("exponential", Exponential(rate=self.rate_or(values, "mttf")))

    def weibull(self, given: Any, trail: _Trail) -> Block:
        return Block("Weibull", Weibull(**self.arguments(given, shape=number, scale=self.duration)))

    def lognormal(self, given: Any, trail: _Trail) -> Block:
        values = self.arguments(given, shape=number, scale=self.duration)
        return Block("lognormal", Lognormal(**values))

    def fitted(self, given: Any, trail: _Trail) -> Block:
        found = self.first.fits[id(given)] if self.first else self._fit(given)
        lifetime = found.lifetime(
            self.models or {k: self.sources[k].fit.model for k in found.sources}
        )
        drawn = outline(lifetime)
        parts = tuple(Block(part.name, lifetime) for part in drawn.parts)
        if isinstance(lifetime, CompetingRisks):
            parts = tuple(Block(str(cause), net) for cause, net in lifetime.causes.items())
        name = next(iter(found.sources.values())).data.path.stem
        return Block(name, lifetime, parts, drawn.k, drawn.n, drawn.note, sources=found.sources)

    def _fit(self, given: Any) -> Fitted:
        def by_cause(read: Callable[[Any], Any]) -> Callable[[Any], Any]:
            return lambda v: (
                {tidy(k): read(x) for k, x in v.items()} if isinstance(v, Mapping) else read(v)
            )

        readers: dict[str, Any] = dict.fromkeys([*READER_OPTIONS.split(), "data"], plain_data)
        readers |= dict.fromkeys(("cause", "model", "time_unit", "sheet"), tidy)
        readers |= {"family": by_cause(keyword), "shape": by_cause(number), "rate": self.rate}
        readers |= {"units": whole_number, "needed": whole_number, "shocks": by_cause(whole_number)}
        options = self.arguments(given, " ".join(readers.keys() - {"data"}), **readers)
        self.fits[id(given)] = found = fitted(options, self.time_unit)
        for key, source in found.sources.items():
            if not same_fit(self.sources.setdefault(key, source), source):
                raise InputError(
                    f"{source.data.path.name} is fitted in two ways, whose uncertainties cannot "
                    "be combined; give its blocks the same options"
                )
        return found

    def hazard(self, given: Any, trail: _Trail) -> Block:
        """A sum of terms coefficient × t^power, each of which is a Weibull hazard."""
        terms = []
        for term in checks.sequence("hazard", given):
            values = self.arguments(term, coefficient=number, power=number)
            shape = checks.positive("power + 1", values["power"] + 1)
            coefficient = checks.positive("coefficient", values["coefficient"])
            terms.append(Weibull(shape=shape, scale=_hazard_scale(coefficient, shape)))
        return Block("hazard", terms[0] if len(terms) == 1 else Series(*terms))

    def scipy(self, given: Any, trail: _Trail) -> Block:
        from scipy import stats  # slow to import, and seldom needed

        families = {k: v for k, v in vars(stats).items() if isinstance(v, stats.rv_continuous)}
        fields = {keyword(k): v for k, v in given.items()} if isinstance(given, Mapping) else {}
        if "distribution" not in fields:
            raise InputError("distribution must be given, as SciPy names it")
        (name,) = known_keys(
            {fields["distribution"]: None}, families, "continuous SciPy distribution"
        )
        shapes = dict.fromkeys((families[name].shapes or "").replace(",", " ").split(), number)
        values = self.arguments(
            given, "loc scale", distribution=str, loc=self.duration, scale=self.duration, **shapes
        )
        del values["distribution"]
        return Block(name, as_lifetime(families[name](**values)))

    def series(self, given: Any, trail: _Trail) -> Block:
        parts = self.listed(given, trail)
        return Block("series", Series(*(p.lifetime for p in parts)), parts, len(parts), len(parts))

    def parallel(self, given: Any, trail: _Trail) -> Block:
        parts = self.listed(given, trail)
        return Block("parallel", Parallel(*(p.lifetime for p in parts)), parts, 1, len(parts))

    def k_out_of_n(self, given: Any, trail: _Trail) -> Block:
        values = self.arguments(
            given,
            "n unit units",
            k=whole_number,
            n=whole_number,
            unit=lambda unit: self.block(unit, trail, "unit"),
            units=lambda units: self.listed(units, trail),
        )
        parts = values.get("units", ())
        if "units" in values:
            values["units"] = [part.lifetime for part in parts]
        if "unit" in values:
            parts, values["unit"] = (values["unit"],), values["unit"].lifetime
        system = KOutOfN(**values)
        return Block(f"{system.k}-out-of-{system.n}", system, parts, system.k, system.n)

    def marshall_olkin(self, given: Any, trail: _Trail) -> Block:
        values = self.arguments(given, rate1=self.rate, rate2=self.rate, rate12=self.rate)
        return _group("Marshall-Olkin pair", MarshallOlkin(**values), "common shock")

    def general_marshall_olkin(self, given: Any, trail: _Trail) -> Block:
        def shock(description: Any) -> Lifetime:
            return self.block(description, trail, "a shock").lifetime

        values = self.arguments(given, shock1=shock, shock2=shock, shock12=shock)
        return _group("Marshall-Olkin pair", GeneralMarshallOlkin(**values), "common shock")

    def freund(self, given: Any, trail: _Trail) -> Block:
        rates = dict.fromkeys(("rate1", "rate2", "rate1_alone", "rate2_alone"), self.rate)
        return _group("Freund pair", Freund(**self.arguments(given, "", **rates)), "shared load")

    def weibull_load_sharing(self, given: Any, trail: _Trail) -> Block:
        values = self.arguments(
            given, "rate scale", rate=self.rate, scale=self.duration, shape=number, load=number
        )
        rate = self.rate_or(values, "scale")
        return _group("load-sharing pair", WeibullLoadSharing(rate=rate, **values), "shared load")

    def load_sharing(self, given: Any, trail: _Trail) -> Block:
        values = self.arguments(
            given,
            k=whole_number,
            n=whole_number,
            unit=lambda unit: self.block(unit, trail, "unit"),
            loads=lambda loads: by_state(loads, number),
        )
        group = LoadSharing(**values | {"unit": values["unit"].lifetime})
        return Block(
            "load-sharing group", group, (values["unit"],), group.k, group.n, "shared load"
        )

    def cumulative_shock(self, given: Any, trail: _Trail) -> Block:
        return self._shocked(CumulativeShock, given, "cumulative shocks", model=tidy, alpha=number)

    def binomial_failure_rate(self, given: Any, trail: _Trail) -> Block:
        return self._shocked(BinomialFailureRate, given, "common shocks")

    def _shocked(self, family: Any, given: Any, note: str, **more: Callable[[Any], Any]) -> Block:
        values = self.arguments(
            given,
            "needed",
            rate=self.rate,
            needed=whole_number,
            units=whole_number,
            p=number,
            **more,
        )
        rate, needed = values.pop("rate"), values.pop("needed", 1)
        group = ShockLifetime(shocks=family(**values), rate=rate, needed=needed)
        return _group("shocked group", group, note, needed, values["units"])

    def competing_risks(self, given: Any, trail: _Trail) -> Block:
        values = self.arguments(
            given,
            "copula tau shock",
            causes=lambda causes: self.listed(causes, trail),
            copula=keyword,
            tau=number,
            shock=lambda shock: self.block(shock, trail, "shock").lifetime,
        )
        parts = values.pop("causes")
        options: dict[tuple[str, ...], tuple[Any, str]] = {
            (): (CompetingRisks, ""),
            ("shock",): (CommonShockRisks, "common shock"),
            ("copula", "tau"): (CopulaRisks, "dependent causes"),
        }
        if (chosen := options.get(tuple(sorted(values)))) is None:
            raise InputError("causes can be tied by a shock, or by a copula and tau together")
        return Block(
            "causes", chosen[0](by_name(parts), **values), parts, len(parts), len(parts), chosen[1]
        )


def by_state(value: Any, read: Callable[[Any], float]) -> list[float] | dict[int, float]:
    """Values for each number of working units: a mapping, or a list from all working downward."""
    if isinstance(value := plain_data(value), Mapping):
        return {whole_number(working): read(item) for working, item in value.items()}
    return [read(item) for item in checks.sequence("the values", value)]


def _hazard_scale(coefficient: float, shape: float) -> float:
    decades = (math.log10(shape) - math.log10(coefficient)) / shape
    if not sys.float_info.min_10_exp <= decades <= sys.float_info.max_10_exp:
        raise InputError(
            f"the term {coefficient:g} × t^{shape - 1:g} gives lives of about 1e{decades:.0f}, "
            "which is beyond the range of a floating-point number; check its coefficient and power"
        )
    return (shape / coefficient) ** (1 / shape)


def _group(name: str, lifetime: Lifetime, note: str, k: int = 1, n: int = 2) -> Block:
    """Dependent units have no lifetimes apart from the group's; the part is only drawn."""
    return Block(name, lifetime, (Block("unit", lifetime),), k, n, note)
