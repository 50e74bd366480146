"""A block of a system that is fitted to a data file."""

import json
import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import pandas as pd

from cofail.blocks.lifetime import Lifetime
from cofail.estimation.causes.fitting import fit_competing_risks
from cofail.estimation.causes.populations import difference, trends
from cofail.estimation.causes.predictors import SIGNIFICANT, chance
from cofail.estimation.causes.trend import trend_test
from cofail.estimation.dependence.fitting import DEPENDENCE, fit_dependence
from cofail.estimation.fit import Fit
from cofail.estimation.forms import kind_of
from cofail.estimation.groups.fitting import fit_load_sharing_groups
from cofail.estimation.pairs.exponential import fit_freund, fit_marshall_olkin
from cofail.estimation.pairs.load_sharing import fit_weibull_load_sharing
from cofail.estimation.shocks.fitting import ShockCountWarning, fit_cumulative_shock
from cofail.estimation.shocks.rate import NO_NUMBER, fit_shock_rate
from cofail.estimation.shocks.rivals import default_model, rival_shock_fits
from cofail.inputs import quantities
from cofail.inputs.asking import read_file
from cofail.inputs.cells.table import MAX_DATA_BYTES
from cofail.inputs.files import read_with_checksum
from cofail.inputs.reading.reading import OPTIONS
from cofail.inputs.reading.units import usual_unit
from cofail.inputs.text import InputError, keyword, read_bytes
from cofail.inputs.unread_columns import Difference, differences
from cofail.models.competing_risks import CompetingRisks
from cofail.models.shock_lifetime import ShockLifetime
from cofail.numerics import checks
from cofail.numerics.errors import DataWarning, PooledWarning

_FIT_OPTIONS = {
    "causes": "family shape cause population renews",
    "pairs": "model shape resolution",
    "groups": "model shape needed resolution",
    "shocks": "model needed rate observed_for shocks",
}
# Each model of pairs and of groups, with its fit and the options which that takes.
_MODELS: dict[str, dict[str, tuple[Callable[..., Fit], tuple[str, ...]]]] = {
    "pairs": {
        DEPENDENCE: (fit_dependence, ("shape", "resolution")),
        "weibull_load_sharing": (fit_weibull_load_sharing, ("shape",)),
        "freund": (fit_freund, ()),
        "marshall_olkin": (fit_marshall_olkin, ()),
    },
    "groups": {
        DEPENDENCE: (fit_dependence, ("shape", "needed", "resolution")),
        "weibull_load_sharing": (fit_load_sharing_groups, ("shape", "needed")),
    },
}
_TIMES = ["time", "entry", "after", "asset_age", "asset_entry", "time1", "time2"]


@dataclass(frozen=True, eq=False)
class DataSet:
    """``records`` have their times in the system's unit, and ``unit`` says how they came to.

    The rest is what speaks against one law for them: a ``trend`` of repaired assets, in words, a
    difference between the ``populations`` that were mapped, and one by each ``unread`` column.
    """

    path: Path
    checksum: str
    records: pd.DataFrame
    unit: str
    trend: str
    populations: Difference | None
    unread: list[Difference]

    @property
    def reading(self) -> dict[str, Any]:
        return self.records.attrs["reading"]

    @property
    def cautions(self) -> list[str]:
        """Each with the line that settles it."""
        cautions = []
        if self.trend:
            cautions.append(
                f"{self.trend} So the fit is only an average over the ages seen. Set `renews` to "
                "true if that is fair for your units."
            )
        if self.populations:
            cautions.append(
                f"Its populations differ in life ({chance(self.populations.p_value)}), but were "
                "fitted as one. Choose one with `population`."
            )
        for found in self.unread:
            cautions.append(
                f"Life differs by the unread column {found.heading!r} ({chance(found.p_value)}). "
                f"{found.remedy}"
            )
        return cautions

    @property
    def identity(self) -> tuple[str, str]:
        """One file can hold several sets, on other sheets or in other columns."""
        return self.checksum, repr([self.reading["columns"], self.reading["contents"]])


@dataclass(frozen=True, eq=False)
class Source:
    """One fit of a data set. Blocks that rest on the same one share its uncertainty."""

    data: DataSet
    fit: Fit
    law: str
    failures: int


@dataclass(frozen=True)
class Fitted:
    """``lifetime`` makes the block from a model for each of its ``sources``."""

    sources: Mapping[Any, Source]
    lifetime: Callable[[Mapping[Any, Any]], Lifetime]


def fitted(options: Mapping[str, Any], time_unit: str) -> Fitted:
    """``options`` are the checked values of a ``fitted:`` block."""
    path = Path(options["data"])
    # The bytes are part of the key, so a file that has been saved again is read again.
    content = hash(read_bytes(path, MAX_DATA_BYTES))
    found = _fitted(json.dumps(options, sort_keys=True), time_unit, content)
    for caution in next(iter(found.sources.values())).data.cautions:
        warnings.warn(f"{path.name}: {caution}", DataWarning, stacklevel=2)
    return found


def same_fit(one: Source, other: Source) -> bool:
    ours, theirs = one.fit.params, other.fit.params
    is_alike = (one.law, one.fit.free_parameters, [*ours]) == (
        other.law,
        other.fit.free_parameters,
        [*theirs],
    )
    return is_alike and all(math.isclose(ours[name], theirs[name], rel_tol=1e-6) for name in ours)


@lru_cache(maxsize=64)
def _fitted(written: str, time_unit: str, content: int) -> Fitted:
    options = json.loads(written)
    data = _read(options, time_unit)
    kind = kind_of(data.records)
    known = {"data", "accept_misfit", *OPTIONS, *_FIT_OPTIONS[kind].split()}
    if unused := sorted(options.keys() - known):
        raise InputError(f"{unused[0]} has no effect on records of {kind}")
    return {"causes": _causes, "pairs": _groups, "groups": _groups, "shocks": _shocks}[kind](
        data, options
    )


def _read(options: Mapping[str, Any], time_unit: str) -> DataSet:
    path = Path(options["data"])
    given = {name: options[name] for name in OPTIONS if name in options}
    read, checksum = read_with_checksum(path, partial(read_file, **given), MAX_DATA_BYTES)
    records, unread, account = read.records, read.unread(), dict(read.records.attrs["reading"])
    if "population" in options and kind_of(records) == "causes":
        name = _population(records, options["population"], path)
        is_chosen = (records.population == name).to_numpy()
        # An asset that changes its population leaves this one with gaps in its `order`.
        records = records[is_chosen].drop(columns=["population", "order"], errors="ignore")
        unread = unread[is_chosen]
        account["contents"] += f" Only the population {name} is fitted."
    records, unit = _converted(records.reset_index(drop=True), time_unit)
    trend = "" if options.get("renews") else _trend(records)
    data = DataSet(
        path, checksum, records, unit, trend, _unlike(records), differences(records, unread)
    )
    records.attrs["reading"] = account | {"cautions": data.cautions}
    return data


def _population(records: pd.DataFrame, name: str, path: Path) -> str:
    """The name as the file spells it."""
    if "population" not in records:
        raise InputError(
            f"population is {name!r}, but no column of {path.name} is read as one; add "
            '{"population": "HEADING"} to `columns`'
        )
    known = {keyword(own): own for own in records.population.unique()}
    if keyword(name) not in known:
        raise InputError(f"population must be one of {[*known.values()]!r:.300}, got {name!r}")
    return known[keyword(name)]


def _converted(records: pd.DataFrame, time_unit: str) -> tuple[pd.DataFrame, str]:
    """The records in the system's unit, and a sentence on how they came to be."""
    if not (times := [name for name in _TIMES if name in records]):
        return records, ""
    if "time_unit" not in records:
        return records, f"It names no unit, so its times are taken as {time_unit}."
    own = records.time_unit.iloc[0]
    factor = quantities.duration(f"1 {own}", usual_unit(time_unit))
    if factor == 1:
        return records, ""
    scaled = {name: records[name] * factor for name in times}
    converted = records.assign(**scaled, time_unit=usual_unit(time_unit))
    return converted, f"Its times are in {own}, and were converted to {time_unit}."


def _trend(records: pd.DataFrame) -> str:
    """In words, if all the assets show one, or those of a population."""
    if "asset_age" not in records:
        return ""
    if (whole := trend_test(records)).has_trend:
        return whole.message
    parts = trends(records) if "population" in records else {}
    return " ".join(f"In {name}: {part.message}" for name, part in parts.items() if part.has_trend)


def _unlike(records: pd.DataFrame) -> Difference | None:
    if "population" not in records or (p_value := difference(records)) >= SIGNIFICANT:
        return None
    return Difference("population", records, p_value, can_be_mapped=True)


def _source(data: DataSet, fit: Fit, law: str, cause: Any = None) -> Source:
    if fit.model is None:
        raise InputError(f"{data.path.name} gives no model. {fit.message}")
    records = data.records
    if cause is not None:
        return Source(data, fit, law, int(fit.data.failures_behind(cause)))
    failed = records.filter(regex="^fail").sum(axis=1)
    return Source(data, fit, law, int((failed * records.get("count", 1)).sum()))


def _whole(data: DataSet, fit: Fit, law: str, lifetime: Callable[[Any], Lifetime]) -> Fitted:
    source = _source(data, fit, law)
    key = fit.data.summary, None
    return Fitted({key: source}, lambda models: lifetime(models[key]))


def _causes(data: DataSet, options: Mapping[str, Any]) -> Fitted:
    family, shape = options.get("family", "weibull"), options.get("shape")
    with warnings.catch_warnings(action="ignore", category=PooledWarning):  # It has its cautions.
        fit = fit_competing_risks(data.records, family=family, shape=shape)
    chosen = list(fit.causes)
    if "cause" in options:
        chosen = [checks.one_of("cause", options["cause"], fit.causes)]

    def lifetime(nets: Mapping[Any, Lifetime]) -> Lifetime:
        return nets[chosen[0]] if len(chosen) == 1 else CompetingRisks({k: nets[k] for k in chosen})

    if not chosen or fit.data.is_joint:
        return _whole(data, fit, "competing causes", lambda model: lifetime(model.causes))
    # The likelihood splits by cause, so a block that takes one cause leaves the others alone.
    keys = {cause: (fit.data.summary, cause) for cause in chosen}
    sources = {
        key: _source(data, net := fit.causes[cause], f"{cause}: {type(net.model).__name__}", cause)
        for cause, key in keys.items()
    }
    return Fitted(sources, lambda models: lifetime({c: models[key] for c, key in keys.items()}))


def _groups(data: DataSet, options: Mapping[str, Any]) -> Fitted:
    """Or pairs."""
    models = _MODELS[kind_of(data.records)]
    name = checks.one_of("model", keyword(options.get("model", DEPENDENCE)), models)
    fitter, taken = models[name]
    if unused := [x for x in ("shape", "resolution") if x in options and x not in taken]:
        raise InputError(f"{unused[0]} has no effect on the model {name}")
    given = {**options, "resolution": resolution_of(options)}
    fit = fitter(data.records, **{x: given[x] for x in taken if x in given})
    if name == DEPENDENCE and fit.likelihood is None:
        others = [
            f"`model: {other}`"
            for other, (fitter, _) in models.items()
            if other != name and fitter(data.records).likelihood
        ]
        way = f" If you know which dependence it is, add {' or '.join(others)}." if others else ""
        raise InputError(f"{data.path.name} gives no model. {fit.message}{way}")
    return _whole(data, fit, name, lambda model: model)


def resolution_of(options: Mapping[str, Any]) -> float | None:
    """``rounded: no`` also says that the times are exact."""
    return options.get("resolution", 0.0 if options.get("rounded") in (False, "no") else None)


def _shocks(data: DataSet, options: Mapping[str, Any]) -> Fitted:
    ways = {"rate", "observed_for"} & options.keys()
    needs = []
    if "units" not in data.records:
        needs.append("`units`")
    if not ways:
        needs.append("the time that they were `observed_for` or else the `rate` of shocks")
    if needs:
        raise InputError(f"records of shocks need {', and '.join(needs)}")
    if len(ways) > 1:
        raise InputError("give `observed_for` or `rate`, not both: the time gives the rate")
    model, needed = options.get("model") or _default_model(data, options), options.get("needed", 1)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ShockCountWarning)  # The limits range over the number.
        fit = fit_cumulative_shock(data.records, model=model, shocks=options.get("shocks"))
    if fit.is_set_by_search:
        raise InputError(f"{data.path.name} gives no model. {NO_NUMBER}")
    law = f"shock model {model}"
    if "observed_for" in options and fit.model is not None:
        timed = fit_shock_rate(fit, observed_for=options["observed_for"])
        return _whole(data, timed, law, partial(replace, needed=needed))
    group = partial(ShockLifetime, needed=needed)
    return _whole(data, fit, law, lambda shocks: group(shocks=shocks, rate=options["rate"]))


def _default_model(data: DataSet, options: Mapping[str, Any]) -> Any:
    fits = rival_shock_fits(data.records, shocks=options.get("shocks"))
    if name := default_model(fits):
        return name
    message = f"{data.path.name} gives no model. {fits['lethal'].message}"
    if fits["constant"].is_set_by_search:
        message = f"{data.path.name} gives no model. {NO_NUMBER}"
    elif fits["constant"].model:
        message += " If you know that no shock is lethal, add `model: constant`."
    raise InputError(message)
