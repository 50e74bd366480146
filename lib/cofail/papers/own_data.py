"""What the three notebooks that take a data file share."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from cofail.estimation.fit import Fit
from cofail.estimation.goodness import goodness_of_fit
from cofail.reporting.reading import show_reading
from cofail.reporting.report import Report
from cofail.reports.field_data.findings import Findings
from cofail.reports.field_data.kinds import findings_of


class OwnRecords:
    """The records of a run, and the report's findings on them."""

    def __init__(self, params: Any, records: pd.DataFrame, fits: Mapping[str, Fit], **case: Any):
        self.params, self.records = params, records
        self.found: Findings = findings_of(params, records, fits, **case)
        self.unit = self.found.unit

    def introduce(self, report: Report) -> None:
        """Say how the file was read, and put a user's result at the top."""
        show_reading(report, self.records)
        if self.params.data is None:
            return
        goodness = goodness_of_fit(self.found.fit, seed=self.params.seed)
        self.found.goodness = goodness
        poor = f"**The model fits these records badly.** {goodness.message}\n\n" * goodness.is_poor
        more = (
            "More under [Your own data](#Your-own-data). `cofail fit` gives a report on them alone."
        )
        report.answer(f"{poor}{self.found.answer()}\n\n{more}", place="data", update=True)
