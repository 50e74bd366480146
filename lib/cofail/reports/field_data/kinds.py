"""The findings that belong to a kind of records."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from cofail import paths
from cofail.estimation.fit import Fit
from cofail.estimation.forms import kind_of
from cofail.inputs.readers import read_records
from cofail.reports.field_data.case import Case
from cofail.reports.field_data.findings import Findings
from cofail.reports.field_data.fleet import FleetFindings
from cofail.reports.field_data.groups import GroupFindings
from cofail.reports.field_data.pairs import PairFindings
from cofail.reports.field_data.shocks import ShockFindings

_FINDINGS: dict[str, type[Findings]] = {
    "causes": FleetFindings,
    "pairs": PairFindings,
    "groups": GroupFindings,
    "shocks": ShockFindings,
}
EXAMPLE_UNITS = 4


def records_of(params: Any, example: str = "failures") -> pd.DataFrame:
    """The user's records, or else a synthetic example, in hours whatever the run's unit."""
    if params.data is not None:
        return params.records
    units = EXAMPLE_UNITS if example == "shocks" else None
    return read_records(paths.EXAMPLES / f"synthetic_{example}.csv", time_unit="h", units=units)


def findings_of(
    params: Any, records: pd.DataFrame, fits: Mapping[str, Fit], **more: Any
) -> Findings:
    """``more`` are the fields of `Case` that this notebook's parameters can give."""
    laws = {name: getattr(params, name, None) for name in ("family", "shape")}
    more |= {"laws": laws, "seed": params.seed}
    if params.read is not None:
        more["unread"] = params.read.unread()
    case = Case(
        records, params.level, params.data is None, default_unit=params.time_unit or "", **more
    )
    return _FINDINGS[kind_of(records)](case, fits)
