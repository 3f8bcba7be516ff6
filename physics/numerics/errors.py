"""The library's own error and warning."""


class UnsolvedError(ArithmeticError):
    """A question has an answer, which was not found. The message gives the reason."""


class IncompleteWarning(RuntimeWarning):
    """Some states of a spectrum are unsolved. Each has its `reason`.

    Examples
    --------
    To make a program stop there:

    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", IncompleteWarning)
    """
