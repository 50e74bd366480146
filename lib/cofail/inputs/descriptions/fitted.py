"""A block of a system that is fitted to a data file."""

import json
import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import pandas as pd

from cofail.blocks.lifetime import Lifetime
from cofail.estimation.causes.fitting import fit_failures
from cofail.estimation.fit import Fit
from cofail.estimation.forms import kind_of
from cofail.estimation.groups.fitting import fit_load_sharing_groups
from cofail.estimation.provenance import READING, DataWarning, remember
from cofail.estimation.rivals import PAIR_MODELS
from cofail.estimation.shocks.fitting import FITTED_MODELS, ShockCountWarning, fit_cumulative_shock
from cofail.inputs import quantities
from cofail.inputs.cells.table import MAX_DATA_BYTES
from cofail.inputs.files import read_with_checksum
from cofail.inputs.readers import read_records
from cofail.inputs.reading import units as headings
from cofail.inputs.text import InputError, keyword, read_bytes
from cofail.models.competing_risks import CompetingRisks
from cofail.models.shock_lifetime import ShockLifetime
from cofail.numerics import checks

READER_OPTIONS = (
    "kind columns ignore observed_until date_order decimal encoding sheet units zeros_recorded "
    "repeats rounded"
)
_FIT_OPTIONS = {
    "causes": "family shape cause population renews",
    "pairs": "model shape",
    "groups": "shape needed",
    "shocks": "model needed rate shocks",
}
_TIMES = ["time", "entry", "after", "asset_age", "asset_entry", "time1", "time2"]


@dataclass(frozen=True, eq=False)
class DataSet:
    """``records`` have their times in the system's unit, and ``unit`` says how they came to."""

    path: Path
    checksum: str
    records: pd.DataFrame
    unit: str

    @property
    def reading(self) -> dict[str, Any]:
        return self.records.attrs[READING]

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
    for doubt in next(iter(found.sources.values())).data.reading["doubts"]:
        warnings.warn(f"{path.name}, {doubt}", DataWarning, stacklevel=2)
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
    known = {"data", "time_unit", *READER_OPTIONS.split(), *_FIT_OPTIONS[kind].split()}
    if unused := sorted(options.keys() - known):
        raise InputError(f"{unused[0]} has no effect on records of {kind}")
    return {"causes": _causes, "pairs": _pairs, "groups": _groups, "shocks": _shocks}[kind](
        data, options
    )


def _read(options: Mapping[str, Any], time_unit: str) -> DataSet:
    given = {name: options[name] for name in READER_OPTIONS.split() if name in options}
    path, stated = Path(options["data"]), options.get("time_unit")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)
        read = partial(read_records, time_unit=stated, **given)
        records, checksum = read_with_checksum(path, read, MAX_DATA_BYTES)
    if kind_of(records) == "causes":
        records = _of_population(records, options.get("population"), path)
    if not (times := [name for name in _TIMES if name in records]):
        return DataSet(path, checksum, records, "")
    if not (own := records.attrs[READING]["time_unit"]):
        return DataSet(
            path, checksum, records, f"It names no unit, so its times are taken as {time_unit}."
        )
    if stated and headings.usual_unit(stated) != headings.usual_unit(own):
        raise InputError(f"time_unit is {stated}, but the heading in {path.name} says {own}")
    factor = quantities.duration(f"1 {headings.usual_unit(own)}", headings.usual_unit(time_unit))
    scaled = records.assign(**{name: records[name] * factor for name in times})
    return DataSet(
        path,
        checksum,
        scaled,
        f"Its times are in {own}, and were converted to {time_unit}." * (factor != 1),
    )


def _of_population(records: pd.DataFrame, name: str | None, path: Path) -> pd.DataFrame:
    """The rows of one population, or all of them with a doubt if they differ."""
    if "population" not in records:
        if name is not None:
            raise InputError(
                f"population is {name!r}, but no column of {path.name} is read as one; add "
                '{"population": "HEADING"} to `columns`'
            )
        return records
    reading, known = records.attrs[READING], {keyword(k): k for k in records.population.unique()}
    if name is None:
        chosen, reading = records, with_unlike_populations(records)
    elif keyword(name) in known:
        chosen = records[records.population == known[keyword(name)]]
        only = f" Only the population {known[keyword(name)]} is fitted."
        details = {
            text: own
            for text, own in reading["details"].items()
            if own.get("kind") != "trend"
            or own["population"] == known[keyword(name)]
            or len(known) == 1
        }
        doubts = [
            text for text in reading["doubts"] if text in details or text not in reading["details"]
        ]
        reading = reading | {
            "contents": reading["contents"] + only,
            "doubts": doubts,
            "details": details,
        }
    else:
        raise InputError(f"population must be one of {[*known.values()]!r:.300}, got {name!r}")
    return remember(chosen.drop(columns="population").reset_index(drop=True), reading)


def _source(data: DataSet, fit: Fit, law: str, cause: Any = None) -> Source:
    if fit.model is None:
        raise InputError(f"{data.path.name} gives no model. {fit.message}")
    records = data.records
    if "cause" in records:
        failed = records.cause.notna() if cause is None else records.cause == cause
    else:
        failed = records.filter(regex="^fail").sum(axis=1)
    return Source(data, fit, law, int((failed * records.get("count", 1)).sum()))


def _whole(data: DataSet, fit: Fit, law: str, lifetime: Callable[[Any], Lifetime]) -> Fitted:
    source = _source(data, fit, law)
    key = fit.data.summary, None
    return Fitted({key: source}, lambda models: lifetime(models[key]))


def _causes(data: DataSet, options: Mapping[str, Any]) -> Fitted:
    fit = fit_failures(data.records, options.get("family", "weibull"), options.get("shape"))
    chosen = list(fit.causes)
    if "cause" in options:
        chosen = [checks.one_of("cause", options["cause"], fit.causes)]

    def lifetime(nets: Mapping[Any, Lifetime]) -> Lifetime:
        return nets[chosen[0]] if len(chosen) == 1 else CompetingRisks({k: nets[k] for k in chosen})

    if not chosen or (len(fit.causes) > 1 and fit.data.inspected.any()):
        return _whole(data, fit, "competing causes", lambda model: lifetime(model.causes))
    # The likelihood splits by cause, so a block that takes one cause leaves the others alone.
    keys = {cause: (fit.data.summary, cause) for cause in chosen}
    sources = {
        key: _source(data, net := fit.causes[cause], f"{cause}: {type(net.model).__name__}", cause)
        for cause, key in keys.items()
    }
    return Fitted(sources, lambda models: lifetime({c: models[key] for c, key in keys.items()}))


def _pairs(data: DataSet, options: Mapping[str, Any]) -> Fitted:
    name = checks.one_of(
        "model", keyword(options.get("model", "weibull_load_sharing")), PAIR_MODELS
    )
    if "shape" in options and name != "weibull_load_sharing":
        raise InputError(f"shape has no effect on the model {name}")
    held = {"shape": options["shape"]} if "shape" in options else {}
    return _whole(data, PAIR_MODELS[name](**data.records, **held), name, lambda model: model)


def _groups(data: DataSet, options: Mapping[str, Any]) -> Fitted:
    held = {name: options[name] for name in ("shape", "needed") if name in options}
    fit = fit_load_sharing_groups(**data.records, **held)
    return _whole(data, fit, f"load sharing, {held.get('needed', 1)} needed", lambda model: model)


def _shocks(data: DataSet, options: Mapping[str, Any]) -> Fitted:
    if (units := data.reading["units"]) is None or not {"model", "rate"} <= options.keys():
        raise InputError(
            "records of shocks need `units`, the `rate` of shocks, and a `model`: one of "
            f"{', '.join(FITTED_MODELS)}. `cofail fit` ranks them"
        )
    records, model = data.records, options["model"]
    more = {name: options[name] for name in ("zeros_recorded", "shocks") if name in options}
    more |= {"system": records.get("system"), "count": records.get("count")}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ShockCountWarning)
        fit = fit_cumulative_shock(records.failures, units=units, model=model, **more)
    if fit.shocks_profile is not None:
        raise InputError("with zeros unrecorded, a block needs `shocks`, their true number")
    group = partial(ShockLifetime, rate=options["rate"], needed=options.get("needed", 1))
    return _whole(data, fit, f"shock model {model}", lambda shocks: group(shocks=shocks))
