"""The figures and the answer that suit a system, by whether it has a lifetime."""

from cofail.inputs.text import InputError
from cofail.numerics.errors import ConvergenceError
from cofail.reports.assessment.answer import Answer
from cofail.reports.assessment.figures import Figures
from cofail.reports.assessment.judging import Judgement
from cofail.reports.assessment.parameters import Schema
from cofail.reports.assessment.protection import ProtectionAnswer
from cofail.reports.assessment.protection_figures import ProtectionFigures
from cofail.solver.diagram import TooLargeError


def figures_of(params: Schema) -> Figures:
    kind = ProtectionFigures if params.block.lifeless else Figures
    return kind(Judgement(params))


def assess(params: Schema) -> tuple[Figures, str]:
    """The figures under the worst readings, and the first screen."""
    try:
        figures = figures_of(params)
        return figures, str((ProtectionAnswer if params.block.lifeless else Answer)(figures))
    except (TooLargeError, ConvergenceError) as error:
        raise InputError(str(error)) from None
