"""The notebooks that cofail can run: one for each paper, and the two reports."""

import importlib

from cofail import papers
from cofail.inputs.parameters import Parameters
from cofail.reports import REPORTS

NOTEBOOKS = (*papers.PAPERS, *REPORTS)


def schema(name: str) -> type[Parameters]:
    if name in REPORTS:
        return importlib.import_module(f"cofail.reports.{name}.parameters").Schema
    return papers.schema(name)


def description(name: str) -> str:
    if name in REPORTS:
        return REPORTS[name]
    return f"{papers.PAPERS[name].title}. {papers.PAPERS[name].authors}"
