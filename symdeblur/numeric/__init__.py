"""From formulas to numbers: functions, certified tables and filter taps."""

from .functions import lambdify
from .tables import Table, table
from .weights import gaussian_taps, taps

__all__ = ["Table", "gaussian_taps", "lambdify", "table", "taps"]
