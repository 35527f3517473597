"""`lambdify`: kernels, multipliers and formulas as Python functions for NumPy and mpmath.

This module checks the arguments of each call and hands them on: to one of the float evaluators for
the "numpy" backend, and to `certified` for correctly rounded digits.
"""

from __future__ import annotations

import inspect
import keyword
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, Literal, TypeAlias, TypeVar, cast, get_args, overload

import numpy as np
from mpmath import mpf
from numpy.typing import ArrayLike, NDArray

from .. import limits
from ..arguments import choice, integer, shown
from ..digits import plain
from ..exact.kernel import Kernel
from ..parameters import Real, exact
from ..pickles import Reduced, public_call
from .balls import certifiable
from .certified import enforce_size, values_at
from .columns import Column, Function, Of, describe, is_several, make_columns, read_functions
from .formulas.form import FormulaForm
from .radial_form import RadialForm
from .rounding import Floats, as_mpfs

Backend: TypeAlias = Literal["numpy", "mpmath"]
Coordinates: TypeAlias = Real | Sequence[Real] | ArrayLike
Number = TypeVar("Number")
Array = TypeVar("Array")

_PLAIN_TYPES = frozenset([int, float, np.float64, np.ndarray])  # These have no mask and no unit.


@dataclass(frozen=True, repr=False)
class Lambdified(Generic[Number, Array]):
    """The function that `lambdify` returns. It computes in floats if `dps` is None."""

    kernel: Function
    of: Of
    dps: int | None

    @overload
    def __call__(self, /, *point: float, **named: float) -> Number: ...
    @overload
    def __call__(self, /, *point: Coordinates, **named: Coordinates) -> Array: ...
    def __call__(self, /, *point: Coordinates, **named: Coordinates) -> Number | Array:
        """Return the value at a point, or an array of values if the arguments are arrays."""
        if named:
            point = self.__signature__.bind(*point, **named).args
        variables = self._column.variables
        if len(point) != len(variables):
            raise TypeError(
                f"a function of {', '.join(map(str, variables))} takes one argument for each "
                f"dimension, not {len(point)}"
            )
        if not _PLAIN_TYPES.issuperset(map(type, point)):
            if any(isinstance(x, np.ma.MaskedArray) and x.mask.any() for x in point):
                raise ValueError(
                    "a coordinate is masked; fill the array first, or leave those points out"
                )
            point = tuple(map(_without_units, point))
        values = self._in_floats(point) if self.dps is None else self._in_mpf(point, self.dps)
        return cast(Array, values if values.ndim else values[()])

    @cached_property
    def __signature__(self) -> inspect.Signature:
        """The arguments by name. From these, curve_fit counts the parameters that it has to fit."""
        names = _identifiers([variable.name for variable in self._column.variables])
        kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
        return inspect.Signature([inspect.Parameter(name, kind) for name in names])

    @property
    def __name__(self) -> str:
        """A name, which fitting libraries expect every model function to have."""
        return "lambdified"

    def _in_floats(self, point: Sequence[Coordinates]) -> Floats:
        """Evaluate in float64, and warn if a value at a finite point is infinite."""
        arrays = [_as_floats(x) for x in point]
        limits.enforce("the number of values", np.broadcast(*arrays).size, limits.FLOAT_VALUES)
        values = self._floats(arrays)
        overflows = np.isinf(values)
        if np.count_nonzero(overflows):
            for x in arrays:
                overflows = overflows & np.isfinite(x)
            if overflows.any():
                message = f"the values of {describe(self.kernel, self.of)} overflow float64"
                warnings.warn(f"{message}; give dps", RuntimeWarning, stacklevel=3)
        return values

    def _in_mpf(self, point: Sequence[Coordinates], dps: int) -> NDArray[np.object_]:
        """Evaluate to `dps` certified digits at exact arguments."""
        # Arrays keep their type: as an object, float32(0.1) would be read as 0.10000000149….
        arrays = [
            x if isinstance(x, np.ndarray | np.generic) else np.array(x, object) for x in point
        ]
        grid = np.broadcast_arrays(*arrays)
        enforce_size([self._form], grid[0].size, dps)
        axes = [[certifiable("a coordinate", x) for x in axis.flat] for axis in grid]
        values = as_mpfs(values_at(self._form, list(zip(*axes, strict=True)), dps), dps)
        return np.array(values, object).reshape(grid[0].shape)

    @cached_property
    def _column(self) -> Column:
        """The function with its variables."""
        return make_columns(self.kernel, self.of)[0]

    @cached_property
    def _form(self) -> RadialForm | FormulaForm:
        """The function, prepared for certified digits."""
        return self._column.form()

    @cached_property
    def _floats(self) -> Callable[[Sequence[Floats]], Floats]:
        """The function, prepared for float arrays."""
        return self._column.in_floats()

    def __repr__(self) -> str:
        function = repr(self.kernel) if isinstance(self.kernel, Kernel) else plain(self.kernel)
        if self.dps is None:
            return f"lambdify({function}, of={self.of!r})"
        return f"lambdify({function}, 'mpmath', of={self.of!r}, dps={self.dps})"

    def __reduce__(self) -> Reduced:
        return public_call("lambdify", self.kernel, of=self.of, dps=self.dps)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Restore a pickle of release 0.1.0, which holds the attributes."""
        vars(self).update(kernel=state["kernel"], of=state["of"], dps=state.get("dps"))


_FloatFunction = _CertifiedFunction = Lambdified  # the class names in pickles of release 0.1.0

FloatFunction: TypeAlias = Lambdified[float, Floats]
PreciseFunction: TypeAlias = Lambdified[mpf, NDArray[np.object_]]


@overload
def lambdify(
    kernel: Function, backend: Literal["numpy"] = "numpy", *, of: Of = "kernel", dps: None = None
) -> FloatFunction: ...
@overload
def lambdify(
    kernel: Function, backend: Literal["mpmath"], *, of: Of = "kernel", dps: int | None = None
) -> PreciseFunction: ...
@overload
def lambdify(
    kernel: Function, backend: Backend = "numpy", *, of: Of = "kernel", dps: int
) -> PreciseFunction: ...
@overload
def lambdify(
    kernel: Function, backend: Backend = "numpy", *, of: Of = "kernel", dps: int | None = None
) -> FloatFunction | PreciseFunction: ...
def lambdify(
    kernel: Function, backend: Backend = "numpy", *, of: Of = "kernel", dps: int | None = None
) -> FloatFunction | PreciseFunction:
    """Turn a kernel or a formula into a Python function that is free of cancellation.

    Unlike ``sympy.lambdify``, the function stays accurate at high orders and far out in the tails,
    and can return any number of certified digits.

    Parameters
    ----------
    kernel : Kernel, Expr, Poly or Lambda
        The function to evaluate: a kernel, or a formula. A formula may be anything that `blur`
        takes or returns, and any elementary function of that, such as ``log(D.multiplier)``.

        ``sympy.Lambda((x, tau, s), formula)`` names the arguments and their order. Any symbol may
        be an argument: a coordinate, a width, a position or a rate. The arguments of a bare
        expression are its coordinates x, y and z, or else all its symbols, sorted by name. Those
        of a Kernel are its coordinates, then any symbols in its width, then any in its window.
    backend : {"numpy", "mpmath"}, default "numpy"
        The type of the values: float64 for "numpy", and ``mpmath.mpf`` for "mpmath".
    of : {"kernel", "multiplier"}, default "kernel"
        For a Kernel, whether to evaluate the kernel itself or its Fourier transform. The arguments
        of the transform are angular frequencies, in radians per unit of length.
    dps : int, optional
        The number of significant decimal digits. Giving it selects the "mpmath" backend, for which
        the default is 50.

    Returns
    -------
    callable
        A function with one argument for each variable. The arguments are real numbers, or arrays
        that broadcast together, and may be passed by name. An Astropy quantity is accepted if its
        units cancel. The result is a number or an array. The function can be pickled, and can be
        passed to ``scipy.optimize.curve_fit`` as a model.

    Raises
    ------
    TypeError
        If `kernel` is neither a Kernel nor one SymPy expression.
    ValueError
        If the formula has a symbol that is not an argument, an impulse, complex values or a part
        that cannot be evaluated, or if `backend`, `of` or `dps` is invalid.

    Warns
    -----
    RuntimeWarning
        When the function is called, if a value is too large for a float.

    See Also
    --------
    table : Certified values that can be printed and saved.
    plot : A figure of the same functions.
    taps : The weights of a discrete filter.

    Notes
    -----
    The float values of a formula have a relative error of at most about 2e-12. Those of a Kernel
    are within 2e-12 of its peak up to order 400. NaN gives NaN, and infinity gives the limit.

    Where a formula has no real value, the float is NaN, and with `dps` the call raises ValueError.
    That is so at a pole, at the logarithm of a number that is not positive, and at a negative
    width: that of a Kernel, or a symbol that was declared positive and by which the formula
    divides.

    With `dps`, every digit is correctly rounded, and the arguments are exact: the float 0.1 stands
    for 1/10.

    The kernel is ``D_N(x) = exp(-x²)/√π · Σ (-1)^k H_2k(x)/(k! 2^k)`` for σ² = 1/2, with k from 0
    to N/2. Its multiplier is ``exp(-σ²ω²/2) · Σ (σ²ω²)^k/k!``.

    References
    ----------
    R. A. Hummel, B. Kimia and S. W. Zucker, "Deblurring Gaussian Blur", Computer Vision, Graphics,
    and Image Processing 38 (1987), 66–80, section 4.

    Examples
    --------
    >>> import symdeblur as sd
    >>> sd.lambdify(sd.Kernel(3))([0, 0.5, 100]).round(6)
    array([1.128379, 0.659087, 0.      ])

    Far out, 1 + erf(x) would cancel completely:

    >>> from sympy import erf
    >>> from sympy.abc import x
    >>> print(sd.lambdify((1 + erf(x)) / 2, dps=20)(-30))
    1.2823281018780558e-393

    A blurred decay, for three time constants at once:

    >>> from sympy import Heaviside, Lambda, exp, symbols
    >>> tau, s = symbols("tau s", positive=True)
    >>> decay = sd.blur(exp(-x / tau) * Heaviside(x) / tau, x, sigma=s)
    >>> model = sd.lambdify(Lambda((x, tau, s), decay))
    >>> model(0, tau=[0.01, 1, 10], s=1).round(6)
    array([0.398902, 0.261578, 0.046248])
    """
    if choice("backend", backend, get_args(Backend)) == "mpmath" or dps is not None:
        dps = integer("dps", 50 if dps is None else dps, 1, limits.DIGITS)
    if is_several(kernel):
        raise TypeError(
            f"the argument kernel must be a Kernel or one expression, not {shown(kernel)}"
        )
    function: FloatFunction = Lambdified(read_functions(kernel), of, dps)
    # Preparing the evaluation now refuses a bad formula before the first call.
    _ = function._floats if dps is None else function._form
    return function


def _identifiers(names: Sequence[str]) -> list[str]:
    """Return distinct Python identifiers for the names of symbols, such as lambda_ for lambda."""
    identifiers: list[str] = []
    for position, name in enumerate(names):
        identifier = name
        if not name.isidentifier():
            cleaned = "".join(letter for letter in name if f"_{letter}".isidentifier())
            identifier = cleaned if cleaned.isidentifier() else f"argument_{position}"
        while keyword.iskeyword(identifier) or identifier in [*identifiers, *names[position + 1 :]]:
            identifier += "_"
        identifiers.append(identifier)
    return identifiers


def _without_units(value: Any) -> Any:
    """Convert Astropy quantities whose units cancel to plain numbers, and refuse all others."""
    if isinstance(value, list | tuple):
        are_plain = set(map(type, value)) <= {int, float}
        return value if are_plain else list(map(_without_units, value))
    if not (hasattr(value, "unit") and hasattr(value, "to_value")):
        return value
    try:
        return value.to_value("")
    except (TypeError, ValueError):
        return exact("a coordinate", value)  # This raises the error that `table` gives.


def _as_floats(value: Coordinates) -> Floats:
    """Convert one argument of a call to a float64 array."""
    array = np.asarray(value)
    if array.dtype == np.float64:
        return array
    if array.dtype.kind in "iu":
        return array.astype(np.float64)
    if array.dtype.kind == "f":
        with np.errstate(all="ignore"):  # A long double may be beyond the range of float64.
            return array.astype(np.float64)
    if array.dtype.kind != "O":
        raise TypeError(f"a coordinate must be a real number, not {shown(value)}")
    return np.reshape([float(certifiable("a coordinate", x)) for x in array.flat], array.shape)
