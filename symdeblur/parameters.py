"""Conversion of users' numbers, indices and widths to exact SymPy values.

Every public function passes its numerical arguments through this module once, so the inner code
never meets a float, an infinity or a NumPy scalar. Each function takes the argument's name, for
its error messages.
"""

import itertools
import math
import numbers
from decimal import Decimal
from typing import Any, SupportsComplex, SupportsFloat, SupportsIndex, TypeAlias

import sympy
from flint import fmpz
from mpmath.libmp import prec_to_dps, to_str
from sympy import Expr, Rational

from . import limits
from .arguments import integer, shown

# An int, a float, a Fraction or a Decimal, or a number of NumPy, mpmath or SymPy.
Real: TypeAlias = SupportsFloat
# A number, or an expression that may contain symbols.
Scalar: TypeAlias = Real | complex | SupportsComplex | Expr
# An order or a degree: an integer, or an expression for one.
Index: TypeAlias = SupportsIndex | Expr

_FLOAT_BITS = 53  # the precision of a Python float
# Within 2^±900, a 53-bit number neither overflows nor underflows a float.
_SAFE_FLOAT_EXPONENT = 900
_SMALL_PRIME_BOUND = 1000  # SymPy divides smaller primes out of a radicand quickly.

# A long expression, such as a blurred spline, uses each stored part far fewer times than this.
_ORDINARY_REPETITION = 100


def exact(name: str, value: Any) -> Expr:
    """Return a finite number or expression as a SymPy expression with no Float in it.

    A float, alone or inside an expression, is read as the decimal that it prints as. An mpf is read
    as the binary fraction that it stores, because its printed form depends on ``mp.dps``. Strings
    are refused.

    >>> exact("sigma", 0.1)
    1/10
    """
    if hasattr(value, "_sympy_"):
        value = value._sympy_()
    if hasattr(value, "unit") and hasattr(value, "to_value"):
        return _from_quantity(name, value)
    if getattr(value, "shape", None) == ():
        # Unwrap a 0-D array. Indexing an xarray DataArray would return another DataArray.
        value = getattr(value, "values", value)[()]
    if isinstance(value, sympy.Poly):
        value = value.as_expr()
    if isinstance(value, Expr) and not value.is_Matrix:
        enforce_tree_size(name, value)
        if _contains_infinity(value):
            raise ValueError(f"{name} must be finite, not {shown(value)}")
        return value.xreplace({f: _from_sympy_float(name, f) for f in value.atoms(sympy.Float)})
    if isinstance(value, bool) or not isinstance(value, numbers.Complex | Decimal):
        raise TypeError(f"{name} must be a number or a SymPy expression, not {shown(value)}")
    if isinstance(value, numbers.Rational):
        return Rational(int(value.numerator), int(value.denominator))
    if hasattr(value, "_mpf_"):
        return _from_mpf(name, value)
    if hasattr(value, "dtype") and isinstance(value, numbers.Real):
        from numpy import format_float_scientific  # NumPy's str depends on its print options.

        return _from_decimal(name, Decimal(format_float_scientific(value)))  # type: ignore[arg-type]
    if isinstance(value, numbers.Real | Decimal):
        return _from_decimal(name, Decimal(str(value)))
    return exact(name, value.real) + sympy.I * exact(name, value.imag)


def real(name: str, value: Any) -> Expr:
    """Return an exact real number that contains no symbol."""
    number = exact(name, value)
    if not (number.is_number and number.is_real):
        raise ValueError(f"{name} must be a real number, not {shown(value)}")
    return number


def positive(name: str, value: Any, *, zero: bool = False) -> Expr:
    """Return an exact positive number, or an expression in symbols that could be positive.

    With `zero`, the value may be 0 too.
    """
    number = exact(name, value)
    is_valid = number.is_nonnegative if zero else number.is_positive
    if is_valid is False or (is_valid is None and number.is_number):
        wanted = "zero or positive" if zero else "positive"
        raise ValueError(f"{name} must be {wanted}, not {shown(value)}")
    return number


def index(name: str, value: Any, most: int) -> Expr:
    """Return an integer from 0 to `most`, or an expression in symbols that could be one."""
    if not (isinstance(value, Expr) and value.free_symbols):
        return sympy.Integer(integer(name, value, 0, most))
    symbolic = exact(name, value)
    if symbolic.is_integer is False or symbolic.is_negative:
        raise ValueError(f"{name} must be a nonnegative integer, which {shown(value)} cannot be")
    return symbolic


def fresh_index(name: str, *around: Expr) -> sympy.Symbol:
    """Return a summation index whose name occurs in none of the expressions `around` it.

    For the name k, the candidates are k, k1, k2 and so on.
    """
    taken = {str(symbol) for expression in around for symbol in expression.free_symbols}
    candidates = itertools.chain([name], (f"{name}{i}" for i in itertools.count(1)))
    free_name = next(candidate for candidate in candidates if candidate not in taken)
    return sympy.Symbol(free_name, integer=True, nonnegative=True)


def diffusion_time(t: Any, sigma: Any, *, zero: bool = False) -> Expr:
    """Return the paper's t, given either t or sigma, where σ² = 2t. The default is 1/4.

    With `zero`, a width of 0 is allowed.
    """
    if t is not None and sigma is not None:
        raise ValueError(f"give t or sigma, not both (t={shown(t)}, sigma={shown(sigma)})")
    if sigma is not None:
        return positive("sigma", sigma, zero=zero) ** 2 / 2
    if t is not None:
        return positive("t", t, zero=zero)
    return Rational(1, 4)


def square_root(value: Expr) -> Expr:
    """Return √value, with any rational factor taken out from under a symbolic root.

    SymPy simplifies the root of a fraction by dividing out small primes, and may then test what is
    left for primality. That takes minutes for a long number, so such a number is refused.
    """
    content, rest = value.as_content_primitive() if value.is_Add else value.as_coeff_Mul()
    if content < 0:
        content, rest = -content, -rest
    if fmpz(content.p).is_square() and fmpz(content.q).is_square():
        return Rational(math.isqrt(content.p), math.isqrt(content.q)) * sympy.sqrt(rest)
    digits = _decimal_digits(_without_small_primes(fmpz(content.p * content.q)).bit_length())
    limits.enforce("the number of digits under a root", digits, limits.RADICAND_DIGITS)
    return sympy.sqrt(value) if value.is_number else sympy.sqrt(content) * sympy.sqrt(rest)


def _without_small_primes(number: fmpz) -> fmpz:
    """Return what is left of a number when all of its small prime factors are divided out."""
    common = number.gcd(math.factorial(_SMALL_PRIME_BOUND))
    while common > 1:
        number //= common
        common = number.gcd(common * common)  # Squaring removes high powers in few steps.
    return number


def _decimal_digits(bits: int) -> int:
    """Return roughly how many decimal digits a number with this many bits has."""
    return bits * 3 // 10  # 2^10 is about 10^3.


def enforce_tree_size(name: str, expression: sympy.Basic) -> None:
    """Refuse an expression that is small in memory but exponentially large as a tree.

    Forty rounds of ``f = (f + 1)/(f + 2)`` store 200 parts. But SymPy visits each part once for
    every place where it is used, and there are 10¹² places.
    """
    # Each level of the tree, as its distinct nodes with their multiplicities. They are told apart
    # by identity, because comparing or hashing them would recurse.
    level = {id(expression): (expression, 1)}
    visited = places = 0
    while level:
        below: dict[int, tuple[sympy.Basic, int]] = {}
        for node, multiplicity in level.values():
            for part in node.args:
                _, so_far = below.get(id(part), (part, 0))
                below[id(part)] = part, so_far + multiplicity
            visited += len(node.args)
            places += len(node.args) * multiplicity
        if places > max(limits.EXPRESSION_PARTS, _ORDINARY_REPETITION * visited):
            raise ValueError(
                f"{name} repeats its subexpressions so often that the number of its parts is above "
                f"the limit of {limits.EXPRESSION_PARTS:,}; simplify it while you build it"
            )
        level = below


def _contains_infinity(value: Expr) -> bool:
    """Return whether an infinity or NaN occurs as a value. The limits of an integral are exempt."""
    if not value.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
        return False
    if isinstance(value, sympy.Piecewise):
        return any(_contains_infinity(piece) for piece, _ in value.args)
    return value.is_Atom or any(_contains_infinity(a) for a in value.args if isinstance(a, Expr))


def _from_quantity(name: str, quantity: Any) -> Expr:
    """Return the value of an Astropy quantity whose units cancel, as in arcmin/arcsec."""
    try:
        number = quantity.to_value("")
    except (TypeError, ValueError):
        raise TypeError(
            f"{name} must be a plain number, not {shown(quantity)} with the unit "
            f"{quantity.unit}; divide it by a quantity of that kind, such as the size of a pixel"
        ) from None
    return exact(name, number)


def _from_decimal(name: str, value: Decimal) -> Expr:
    """Return the fraction that a Decimal stands for."""
    if not value.is_finite():
        raise ValueError(f"{name} must be finite, not {value}")
    limits.enforce(f"the decimal exponent of {name}", abs(value.adjusted()), limits.DIGITS)
    return Rational(*value.as_integer_ratio())


def _from_mpf(name: str, value: Any) -> Expr:
    """Return the binary fraction that an mpf stores."""
    sign, mantissa, exponent, bits = value._mpf_
    if not mantissa and value != 0:  # mpmath stores infinities and NaN with a mantissa of 0.
        raise ValueError(f"{name} must be finite, not {value}")
    decimal_exponent = _decimal_digits(abs(exponent + bits))
    limits.enforce(f"the decimal exponent of {name}", decimal_exponent, limits.DIGITS)
    return (-1) ** sign * int(mantissa) * Rational(2) ** exponent


def _from_sympy_float(name: str, value: sympy.Float) -> Expr:
    """Return the decimal that a Float prints as, or that the Python float inside it prints as."""
    # SymPy prints 15 digits of a Python float, whereas Python prints as many as identify it.
    _, _, exponent, _ = value._mpf_
    if value._prec == _FLOAT_BITS and abs(exponent) < _SAFE_FLOAT_EXPONENT:
        return exact(name, float(value))
    return _from_decimal(name, Decimal(to_str(value._mpf_, prec_to_dps(value._prec))))
