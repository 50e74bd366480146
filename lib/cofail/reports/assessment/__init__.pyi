from . import sections
from .assumptions import assumptions_of
from .kinds import assess
from .schedules import show_tests
from .trees import show_trees

__all__ = ["assess", "assumptions_of", "sections", "show_tests", "show_trees"]
