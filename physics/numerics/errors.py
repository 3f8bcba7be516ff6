"""The library's own error and warning."""


class UnsolvedError(ArithmeticError):
    """A question has an answer, which was not found. The message gives the reason.

    Bad input raises a ValueError instead.

    Examples
    --------
    >>> from physics import Model, UnsolvedError, gap
    >>> try:
    ...     gap(Model(L=4, p=1, q=0.4, alpha=1e-15, beta=1e-15, gamma=0, delta=0))
    ... except UnsolvedError as error:
    ...     print(str(error)[:22])
    The gap is below 1e-13
    """


class IncompleteWarning(RuntimeWarning):
    """Some states of a spectrum are unsolved. Each has its `reason`.

    Examples
    --------
    To make a program stop there:

    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", IncompleteWarning)
    """
