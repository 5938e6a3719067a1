"""The package's exceptions and warnings."""

import inspect
import os
import warnings


class Error(Exception):
    """The base of every exception of fmrsv."""


class UsageError(Error, ValueError):
    """A bad argument or setting."""


class DataError(Error, ValueError):
    """An input that is missing, malformed or ambiguous."""


class OutputError(Error, OSError):
    """An output could not be written."""


class OutOfMemoryError(Error, MemoryError):
    """The run needs more memory than there is."""


class NumericError(Error, ArithmeticError):
    """A computation broke down."""


class DataWarning(UserWarning):
    """Something in the data is suspect, or had to be guessed."""


class RunWarning(UserWarning):
    """Something in the results needs care, such as chains that have not converged."""


BY_STATUS: dict[int, type[Error]] = {1: UsageError, 2: DataError, 3: OutputError,
                                     4: OutOfMemoryError, 5: NumericError}


def warn(message: str, category: type[Warning]) -> None:
    """Warns at the line that called the package, however deep inside it this is."""
    level, frame = 1, inspect.currentframe()
    while frame and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)
