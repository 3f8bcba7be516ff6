"""The library's own error."""


class UnsolvedError(ArithmeticError):
    """A state's roots or vector could not be found."""
