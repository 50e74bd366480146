"""How a computation says that it could not be done well."""


class ConvergenceError(ArithmeticError):
    """A numerical method did not reach its tolerance, so no number is returned.

    The arguments were valid, but the answer could not be established. That happens with extreme
    models, and the message says what failed. It is a subclass of ArithmeticError.

    See Also
    --------
    AccuracyWarning : A result has a stated error, or is nan.

    Examples
    --------
    These two causes both strike so soon after 100 hours that floats cannot tell which is first.

    >>> import cofail as cf
    >>> from scipy import stats
    >>> sudden = stats.weibull_min(0.1, loc=100, scale=50)
    >>> try:
    ...     cf.CompetingRisks({"A": sudden, "B": sudden}).probability("A")
    ... except cf.ConvergenceError:
    ...     print("no answer")
    no answer
    """


class AccuracyWarning(UserWarning):
    """A result is right only to the error that the message states, or is nan for its reason.

    To have an exception instead, call ``warnings.simplefilter("error", cf.AccuracyWarning)``.

    See Also
    --------
    ConvergenceError : No number could be returned.

    Examples
    --------
    The limit of a user's function at infinity cannot be known.

    >>> import warnings
    >>> import cofail as cf
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always")
    ...     limit = cf.FromHazard(lambda t: 1e-3 + 1 / (100 + t)).hazard(float("inf"))
    >>> print(f"{limit:.3f}", caught[0].category is cf.AccuracyWarning)
    nan True
    """


class AssumptionWarning(UserWarning):
    """The result is right for the values as given, but they look like a slip.

    Examples
    --------
    This partial test comes less often than the proof test, so the two may have been swapped.

    >>> import warnings
    >>> import cofail as cf
    >>> tests = {"interval": 730, "partial_interval": 8760, "partial_coverage": 0.6}
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always")
    ...     valve = cf.Channels(k=1, n=1, undetected=2e-6, **tests)
    >>> [warning.category.__name__ for warning in caught]
    ['AssumptionWarning']
    """


class DataWarning(UserWarning):
    """One law was fitted to lives that are shown to differ.

    The fit is right for that mixture of lives, and for no one part of it. They may differ by their
    ``population``, or by the age of a repaired asset. A ``fitted`` block of a system also warns if
    they differ by a column that was not read. The message says how to fit the parts. To have an
    exception instead, call ``warnings.simplefilter("error", cf.DataWarning)``.

    Examples
    --------
    >>> import warnings
    >>> import cofail as cf
    >>> hours = [110, 150, 190, 240, 280, 320, 450, 520, 610, 700]
    >>> makers = ["north"] * 5 + ["south"] * 5
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always", cf.DataWarning)
    ...     fit = cf.fit_competing_risks(hours, ["wear"] * 10, population=makers)
    >>> str(caught[0].message).split(" (")[0]
    "The lives differ by the column 'population'"
    """


class PooledWarning(DataWarning):
    """That of a fit itself, which a report replaces with its own words."""


class Question(ValueError):
    """A block leaves something open that has no right default. The message says what answers it."""
