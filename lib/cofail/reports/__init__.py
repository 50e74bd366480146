"""The sections of the two reports, which answer a user's question about their own case."""

REPORTS = {
    "field_data": "What your records show: `cofail fit FILE`",
    "assessment": "Whether your system meets its target: `cofail assess FILE`",
}
