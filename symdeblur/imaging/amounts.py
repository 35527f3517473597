"""Users' noise levels, cutoffs and bounds as floats."""

import math
from typing import Any

from ..arguments import shown
from ..exact.values import real


def amount(name: str, value: Any) -> float | None:
    """A real argument from 0 up, or None if it is left to be chosen from the data."""
    if value is None:
        return None
    number = real(name, value)
    if number < 0:
        raise ValueError(f"{name} must be zero or positive, not {shown(value)}")
    if math.isinf(float(number)):
        raise ValueError(f"{name} must be within the range of float64, not {shown(value)}")
    return float(number)
