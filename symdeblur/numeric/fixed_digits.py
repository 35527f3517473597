"""Numbers of mpmath that print a fixed number of digits, whatever ``mpmath.mp.dps`` is.

A certified value should show its certified digits and no others, but an ordinary mpf prints at the
global precision. Tables, taps and the arbitrary-precision filters therefore make each number as an
`MPF` or an `MPC` whose `context` attribute is a `FixedDigits`. Arithmetic on such a number, and its
pickle, give ordinary numbers.

From mpmath 1.4 on, `MPF` and `MPC` are subclasses that print through the public ``mpmath.nstr``.
On mpmath 1.3 they are mpf and mpc themselves, so that ``type(value) is mpf`` holds as it did in
earlier releases. There the printing methods read two private attributes of the context.
"""

import re
from typing import Any

import mpmath

# A format specification with at most a fill, an alignment, a sign, a width and a separator.
_SPECIFICATION_WITHOUT_PRECISION = re.compile(r"(.?[<>^=])?[-+ ]?z?#?[0-9]*[,_]?")


class FixedDigits:
    """A stand-in for ``mpmath.mp`` as the context of numbers that print `digits` digits."""

    def __init__(self, digits: int) -> None:
        self.digits = digits
        self._str_digits = self._repr_digits = digits  # Only mpmath 1.3 needs these.

    def make_mpf(self, parts: tuple[int, int, int, int]) -> mpmath.mpf:
        """Return the number with this sign, mantissa, exponent and number of bits."""
        value = object.__new__(MPF)
        value._mpf_, value.context = parts, self
        return value

    def __getattr__(self, name: str) -> Any:
        return getattr(mpmath.mp, name)


class _PrintsFixedDigits:
    """The printing methods of a number whose context is a `FixedDigits`."""

    context: Any

    def __str__(self) -> str:
        return str(mpmath.nstr(self, getattr(self.context, "digits", mpmath.mp.dps)))

    def __repr__(self) -> str:
        if mpmath.mp.pretty:
            return str(self)
        if isinstance(self, mpmath.mpc):
            return f"mpc(real='{self.real}', imag='{self.imag}')"
        return f"mpf('{self}')"

    def __format__(self, specification: str) -> str:
        if not specification:
            return str(self)
        if _SPECIFICATION_WITHOUT_PRECISION.fullmatch(specification):
            specification += f".{getattr(self.context, 'digits', mpmath.mp.dps)}"
        return super().__format__(specification)


# Only mpmath 1.3 leaves formatting to ``str``. Later releases format at the global precision.
if mpmath.mpf.__format__ is object.__format__:
    MPF, MPC = mpmath.mpf, mpmath.mpc
else:
    MPF = type("mpf", (_PrintsFixedDigits, mpmath.mpf), {})
    MPC = type("mpc", (_PrintsFixedDigits, mpmath.mpc), {})
