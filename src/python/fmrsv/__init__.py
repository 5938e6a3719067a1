"""Forecasts of covariance matrices, their backtests, and fits of stochastic volatility models.

The numbers are those of the ``fmrsv`` program, in its units: returns are 100 x log returns, so
covariances are in percent squared. Only `Covariance` answers in the units of its input.

>>> import fmrsv
>>> study = fmrsv.simulate(assets=3, days=300)
>>> fmrsv.forecast(study.returns, rcov=study.rcov, units="log percent").covariance.shape
(3, 3)
"""

from typing import TYPE_CHECKING, Any

from ._errors import (DataError, DataWarning, Error, NumericError, OutOfMemoryError, OutputError,
                      RunWarning, UsageError)
from ._files import open as open, save  # noqa: F401
from ._fit import Fit
from ._forecast import Forecast
from ._library import VERSION
from ._report import Report, report
from ._runs import backtest, fit, forecast
from ._study import Study, realize, simulate

__version__ = VERSION

# Without `open`, which would hide Python's own after `from fmrsv import *`.
__all__ = ["Covariance", "DataError", "DataWarning", "Error", "Fit", "Forecast", "NumericError",
           "OutOfMemoryError", "OutputError", "Report", "RunWarning", "Study", "UsageError",
           "backtest", "fit", "forecast", "realize", "report", "save", "simulate"]

if TYPE_CHECKING:
    from ._estimator import Covariance
else:
    def __getattr__(name: str) -> Any:
        """scikit-learn is slow to import, so only those who use the estimator wait for it."""
        if name != "Covariance":
            raise AttributeError(f"module 'fmrsv' has no attribute {name!r}")
        from ._estimator import Covariance
        return Covariance

    def __dir__() -> list[str]:
        return [*globals(), "Covariance"]
