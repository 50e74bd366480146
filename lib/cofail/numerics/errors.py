"""How a computation says that it could not be done well."""


class ConvergenceError(ArithmeticError):
    """A numerical method did not reach its tolerance, so no number is returned."""


class AccuracyWarning(UserWarning):
    """A number was returned with less accuracy than usual."""


class AssumptionWarning(UserWarning):
    """Something was left open, and its other reading gives another result."""
