"""The figures and the answer that suit a system, by whether it has a lifetime."""

from typing import Any

from cofail.estimation.uncertainty import Uncertainty
from cofail.inputs.text import InputError
from cofail.reports.assessment.answer import Answer
from cofail.reports.assessment.figures import Figures
from cofail.reports.assessment.parameters import Schema
from cofail.reports.assessment.protection import ProtectionAnswer
from cofail.reports.assessment.protection_figures import ProtectionFigures
from cofail.solver.diagram import TooLargeError


def figures_of(
    params: Schema, apart: Any, changes: list[str], uncertainty: Uncertainty | None
) -> Figures:
    block = params.block
    kind = ProtectionFigures if block.lifeless else Figures
    figures = kind(params, block.lifetime, apart, changes, uncertainty)
    if figures.judged not in figures.quantities:
        raise InputError("this system has no failure frequency; use target_unavailability")
    return figures


def assess(
    params: Schema, apart: Any, changes: list[str], uncertainty: Uncertainty | None
) -> tuple[Figures, str]:
    try:
        figures = figures_of(params, apart, changes, uncertainty)
        return figures, str((ProtectionAnswer if params.block.lifeless else Answer)(figures))
    except TooLargeError as error:
        raise InputError(str(error)) from None
