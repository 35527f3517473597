"""A convolution written as the unevaluated integral that defines it.

`blur` and `convolve` return this for ``evaluate=False``. It exists for any function, and is the
form in which `check` reasons about a blur.
"""

from collections.abc import Callable, Sequence
from itertools import chain, count, islice

from sympy import Derivative, Dummy, Expr, Integral, Symbol, oo

_SHORT_NAMES = "uvw"


def defining_integral(kernel: Callable[..., Expr], f: Expr, variables: Sequence[Symbol]) -> Expr:
    """Return ∫ kernel(u)·f(x − u) du over all space, where x stands for the variables.

    `kernel` takes one coordinate for each variable.
    """
    kernel_symbols = kernel(*(Dummy() for _ in variables)).atoms(Symbol)
    taken = {symbol.name for symbol in (*variables, *f.atoms(Symbol), *kernel_symbols)}
    short_names = _SHORT_NAMES if len(variables) <= len(_SHORT_NAMES) else ""
    names = chain(short_names, (f"u{i}" for i in count(1)))
    unused = (name for name in names if name not in taken)
    offsets = [Symbol(name, real=True) for name in islice(unused, len(variables))]

    kernel_point = []
    for x, u in zip(variables, offsets, strict=True):
        if f.has(Derivative) and f.has(x):
            # SymPy cannot differentiate by x − u, so use the equal ∫ kernel(x − u)·f(u) du.
            kernel_point.append(x - u)
            f = f.subs(x, u)
        else:
            kernel_point.append(u)
            f = f.subs(x, x - u)
    return Integral(kernel(*kernel_point) * f, *((u, -oo, oo) for u in offsets))
