"""The errors raised when an evaluation cannot give a sound result."""


class EvaluationError(ValueError):
    """Raised when the input is invalid or gives no sound result.

    Attributes
    ----------
    code : str
        The reason, for programs, such as "too_few_failures".
    message : str
        The reason, for people. `str(error)` gives the same text.

    Examples
    --------
    >>> from evaluation import EvaluationError, evaluate
    >>> try:
    ...     evaluate([200, 100], [1e5, 8e5])
    ... except EvaluationError as error:
    ...     print(error.code, error, sep=": ")
    too_few_failures: At least 3 failures are needed, but there are 2 tests.
    """

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return self.message


class OptionError(EvaluationError):
    """Raised when an option or argument is invalid; a kind of `EvaluationError`.

    Attributes
    ----------
    code : str
        The name of the option, so that a form can show the message beside its field.
    message : str
        What is wrong with it, for people.

    Examples
    --------
    >>> from evaluation import OptionError, Options
    >>> try:
    ...     Options(slope=-3)
    ... except OptionError as error:
    ...     print(error.code)
    slope
    """


def not_converged() -> EvaluationError:
    """Return the error for a fit that did not converge."""
    return EvaluationError(
        "not_converged",
        "The fit did not converge, so there is no number to trust. Check the data for values far "
        "from the rest, or use the method prediction.",
    )
