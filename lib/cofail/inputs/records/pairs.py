"""The records of paired lives, from a row for each pair or for each unit."""

import numpy as np
import pandas as pd

from cofail.inputs.reading.sheet import Sheet
from cofail.inputs.records.account import Account, counted, counts_in, outcome
from cofail.inputs.records.groups import exact_status, members
from cofail.inputs.records.values import read_ages, read_count


def pairs(sheet: Sheet, account: Account) -> pd.DataFrame:
    """A row for each pair. The index is the row of the file with its first unit."""
    records = _by_unit(sheet, account) if "group" in sheet.used else _by_pair(sheet, account)
    if sheet.reading.gaps:
        if not records.failed1[records.time2 > 0].all():
            raise sheet.error("with `gaps`, a second time follows a failure, but a first has none")
        records["time2"] += records.time1
    count, failures = counts_in(records), records.failed1.astype(int) + records.failed2
    ties = count[(failures == 2) & (records.time1 == records.time2)].sum()
    number = counted(count.sum(), "pair")
    outcomes = outcome(count @ failures, count @ (2 - failures))
    account.tally = f"{number}, with {outcomes}"
    account.contents = (
        f"{number} in {counted(sheet.size, 'row')}: {outcomes}, with {counted(ties, 'tie')}."
    )
    if (failures == 2).all():
        account.notes.append("Every unit in the file failed.")
    return records


def _by_pair(sheet: Sheet, account: Account) -> pd.DataFrame:
    ages, _ = read_ages(sheet, account)
    for role, times in ages.items():
        problem = "the value is missing. For a unit still working, write its age with a +, as 500+"
        sheet.used[role].require(~np.isnan(times), problem)
        is_gap = sheet.reading.gaps and role == "time2"
        is_positive = times >= 0 if is_gap else times > 0
        sheet.used[role].require(is_positive, "a time must be positive, got {}")
    records = pd.DataFrame(ages | {f"failed{unit}": exact_status(sheet, unit) for unit in "12"})
    if "count" in sheet.used:
        records["count"] = read_count(sheet, account, "pair")
    return records


def _by_unit(sheet: Sheet, account: Account) -> pd.DataFrame:
    rows = members(sheet, account)
    codes = pd.factorize(rows.group)[0]
    sheet.used["group"].require(np.bincount(codes)[codes] == 2, "{} does not have two rows")
    places = sheet.used["position"].labels if "position" in sheet.used else rows.index
    rows = rows.iloc[np.lexsort((pd.factorize(places, sort=True)[0], codes))]
    first, second = rows.iloc[0::2], rows.iloc[1::2]
    times = {"time1": first.time, "time2": second.time.to_numpy()}
    return pd.DataFrame(times | {"failed1": first.failed, "failed2": second.failed.to_numpy()})
