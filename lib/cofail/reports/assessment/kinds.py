"""The figures and the answer that suit a system, by whether it has a lifetime."""

from typing import Any

from cofail.estimation.uncertainty import Uncertainty
from cofail.inputs.text import InputError
from cofail.reports.assessment.answer import Answer
from cofail.reports.assessment.figures import Figures
from cofail.reports.assessment.parameters import Schema
from cofail.reports.assessment.protection import ProtectionAnswer
from cofail.reports.assessment.protection_figures import ProtectionFigures
from cofail.systems.diagram import TooLargeError


def assess(
    params: Schema, apart: Any, changes: list[str], uncertainty: Uncertainty | None
) -> tuple[Figures, str]:
    block = params.block
    kinds = (ProtectionFigures, ProtectionAnswer) if block.lifeless else (Figures, Answer)
    figures = kinds[0](params, block.lifetime, apart, changes, uncertainty)
    try:
        if figures.judged not in figures.quantities:
            raise InputError("this system has no failure frequency; use target_unavailability")
        return figures, str(kinds[1](figures))
    except TooLargeError as error:
        raise InputError(str(error)) from None
