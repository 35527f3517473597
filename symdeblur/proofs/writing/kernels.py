"""Recognise the Gaussian K and the kernel D_N in a formula, so that a proof can call them by name.

In a product, each term −x²/4t of an exponent is a candidate for K_t(x). It is accepted if the
product also holds the factor 1/√(4πt). If another factor is then proportional to the polynomial of
a `Kernel` with some window, the two together are D_N. A name only ever replaces what is divided
out exactly, so a poor guess makes a formula clumsy, but never false. Claims and proofs use this
through `Names`.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import sympy
from sympy import Add, Basic, Expr, Function, IndexedBase, Mul, Rational, S, Sum, Symbol, exp, pi
from sympy.core.function import AppliedUndef

from ...exact.heat_kernel import gaussian
from ...exact.kernel import Kernel
from ...exact.kernel_parameters import gaussian_time, series_ratio
from ...exact.kernel_series import hermite_summand, laguerre_summand
from ...typesetting.printer import Printer
from ..checker.effort import FAILURES
from .layout.paragraphs import Phrase, listing, say
from .layout.text_printer import TextPrinter
from .notation import Equation, Scaled, collect_powers, rebuilt

PAPERS_TIME = Rational(1, 4)  # A name shows its diffusion time t only if it differs from this.
_PAPERS_RATIO = series_ratio(S.One)  # the ρ of the kernel with window 1

# Limits on the search, which tries every subset of the Gaussians and builds a kernel to compare.
_MOST_GAUSSIANS = 5
_HIGHEST_DEGREE = 60


class _FunctionByName(Function):  # type: ignore[misc]
    """K or D, printed by name. Its arguments are its parameters, and then a point."""

    letter = ""
    parameter_count = 0

    @property
    def time(self) -> Expr:
        """Return the diffusion time t, which is the last parameter."""
        return self.args[self.parameter_count - 1]

    @property
    def window(self) -> Expr:
        """Return the width of its Gaussian, relative to the width of the blur."""
        return S.One

    @property
    def point(self) -> tuple[Expr, ...]:
        """Return the coordinates at which the kernel is evaluated."""
        return tuple(self.args[self.parameter_count :])

    @property
    def without_point(self) -> Expr:
        """Return the bare name, such as D_N."""
        return self.func(*self.args[: self.parameter_count])

    def _subscripts(self) -> list[Expr]:
        return [] if self.time == PAPERS_TIME else [self.time]

    def _text(self, printer: TextPrinter) -> str:
        name = self.letter
        if subscripts := self._subscripts():
            name += printer._subscript_list(subscripts)
        superscripts = ["iso"] if len(self.point) > 1 else []
        if self.window != 1:
            superscripts.append(f"({printer._print(self.window)})")
        if len(superscripts) == 1:
            name += f"^{superscripts[0]}"
        elif superscripts:
            name += f"^{{{','.join(superscripts)}}}"
        return f"{name}({printer.stringify(self.point, ', ')})" if self.point else name

    def _latex(self, printer: Printer, exp: str | None = None) -> str:
        name = self.letter
        if subscripts := self._subscripts():
            with printer._with_slashes():
                name += f"_{{{','.join(map(printer._print, subscripts))}}}"
        superscripts = [r"\text{iso}"] if len(self.point) > 1 else []
        if self.window != 1:
            with printer._with_slashes():
                superscripts.append(f"({printer._print(self.window)})")
        if superscripts:
            name += f"^{{{','.join(superscripts)}}}"
        return printer._function_call(name, self.point, exp) if self.point else name


class GaussianByName(_FunctionByName):
    """K_t(x), from the arguments t and x."""

    letter = "K"
    parameter_count = 1


class KernelByName(_FunctionByName):
    """D_{N,t}^(w)(x), from N, w, t and x. With several coordinates it is isotropic."""

    letter = "D"
    parameter_count = 3

    @property
    def order(self) -> Expr:
        """Return N."""
        return self.args[0]

    @property
    def window(self) -> Expr:
        """Return w."""
        return self.args[1]

    def _subscripts(self) -> list[Expr]:
        return [self.order, *super()._subscripts()]


@dataclass(frozen=True)
class Names:
    """The names in the statement of a claim. Its proof uses no others, so they are defined once."""

    kernels: frozenset[_FunctionByName] = frozenset()
    taken: frozenset[str] = frozenset()  # the names of the user's symbols and functions
    sequences: frozenset[IndexedBase] = frozenset()  # a[k], which the checker holds as a(k)
    includes_polynomials: bool = True  # whether to name a kernel of numeric order too

    @classmethod
    def of(cls, statement: Basic) -> "Names":
        """Find the names in a statement. No kernel is named if the user has a K or a D."""
        taken = {symbol.name for symbol in statement.atoms(Symbol)}
        taken |= {f.func.__name__ for f in statement.atoms(Function)}
        has_clash = any(name.split("_")[0] in ("K", "D") for name in taken)
        kernels = () if has_clash else _with_kernels(statement, None).atoms(_FunctionByName)
        functions = {f.name for f in statement.atoms(AppliedUndef)}
        sequences = (base for base in statement.atoms(IndexedBase) if base.name not in functions)
        return cls(frozenset(kernels), frozenset(taken), frozenset(sequences))

    def apply(self, formula: Basic) -> Basic:
        """Return an equal formula that uses these names wherever they fit."""
        if self.sequences:
            formula = _with_subscripts(formula, {base.name: base for base in self.sequences})
        return _with_kernels(formula, self) if self.kernels else formula

    def allows_time(self, t: Expr) -> bool:
        """Tell whether the definitions cover a Gaussian of this diffusion time."""
        return self._has_papers_time if t == PAPERS_TIME else self._has_other_times

    def allows_kernel(self, kernel: KernelByName) -> bool:
        """Tell whether to use this name. A kernel with a window must be one that the claim has."""
        claimed = {(known.window, known.time) for known in self.kernels}
        return kernel.window == 1 or (kernel.window, kernel.time) in claimed

    @property
    def _has_windows(self) -> bool:
        """Tell whether a kernel with another window than the paper's is named."""
        return any(kernel.window != 1 for kernel in self.kernels)

    @property
    def dimensions(self) -> set[int]:
        """Return the dimensions in which a kernel D is named."""
        return {len(kernel.point) for kernel in self._deblurring_kernels}

    def definitions(self) -> Phrase:
        """Return the sentences that say what the names mean, if there are any names."""
        if not self.kernels:
            return ()
        order, k = sympy.symbols("N k", integer=True, nonnegative=True)
        t = Symbol("t", positive=True) if self._has_other_times else PAPERS_TIME
        w = Symbol("w", positive=True) if self._has_windows else S.One
        x = Symbol("x")
        equations = [Equation(GaussianByName(t, x), gaussian(x, t=t))]
        for dim in sorted(self.dimensions):
            point = sympy.symbols("x y z")[:dim] if dim <= 3 else sympy.symbols(f"x1:{dim + 1}")
            series = Sum(_kernel_summand(k, point, t, w), (k, 0, sympy.floor(order / 2)))
            own_time = gaussian_time(Kernel(order, t=t, window=w))
            value = Scaled(Mul(*(GaussianByName(own_time, axis) for axis in point)), series)
            equations.append(Equation(KernelByName(order, w, t, *point), value))

        sentences = say("Here {}.", listing(equations))
        if self._has_other_times and self._has_papers_time:
            sentences += say(" Where no width is shown, {}.", Equation(t, PAPERS_TIME))
        if self._has_windows and any(kernel.window == 1 for kernel in self._deblurring_kernels):
            sentences += say(" Where no window is shown, {}.", Equation(w, S.One))
        if any(kernel.order.is_Integer for kernel in self._deblurring_kernels):
            sentences += say(" An even order gives the same kernel as the next odd one.")
        return sentences

    @property
    def _deblurring_kernels(self) -> list[KernelByName]:
        """Return the named kernels D, without the Gaussians K."""
        return [kernel for kernel in self.kernels if isinstance(kernel, KernelByName)]

    @property
    def _has_other_times(self) -> bool:
        """Tell whether a Gaussian of another time than the paper's may occur."""
        return self._has_windows or any(kernel.time != PAPERS_TIME for kernel in self.kernels)

    @property
    def _has_papers_time(self) -> bool:
        """Tell whether t = 1/4 may occur. A proof about D at any time rescales to that one."""
        times = {kernel.time for kernel in self.kernels}
        return PAPERS_TIME in times or bool(self._deblurring_kernels)


def _with_subscripts(e: Basic, bases: dict[str, IndexedBase]) -> Basic:
    """Write a(k) as a[k], for each function that has the name of one of these bases."""
    arguments = [_with_subscripts(argument, bases) for argument in e.args]
    if isinstance(e, AppliedUndef) and e.name in bases:
        return bases[e.name][tuple(arguments)]
    return rebuilt(e, arguments)


def _with_kernels(e: Basic, defined: Names | None) -> Basic:
    """Name the kernels in every product: those that are `defined`, or all if that is None."""
    if not e.has(pi):
        return e
    if e.args:
        e = rebuilt(e, [_with_kernels(argument, defined) for argument in e.args])
    if e.is_Mul and e.is_commutative:
        with suppress(*FAILURES):  # A product that SymPy cannot take apart stays as it is.
            return _product_with_kernels(_with_squared_kernel(e, defined), defined)
    return e


class _GaussianExponent(NamedTuple):
    """A `term` of an exponent that equals −x²/4t."""

    term: Expr
    x: Expr
    t: Expr


class _KernelMatch(NamedTuple):
    """A factor times the Gaussians of `group` equals `constant` times `kernel`."""

    group: tuple[_GaussianExponent, ...]
    kernel: KernelByName
    constant: Expr


def _with_squared_kernel(product: Expr, defined: Names | None) -> Expr:
    """Name D_N in a product that holds its square, which SymPy has multiplied out."""
    squares = [f for f in product.args if f.is_Pow and f.exp == 2 and isinstance(f.base, Sum)]
    exponentials = [f for f in product.args if isinstance(f, exp)]
    for square, exponential in itertools.product(squares, exponentials):
        others = (f for f in product.args if f not in (square, *exponentials))
        scale = Mul(*(f for f in others if f.is_positive))
        root = square.base * exp(exponential.exp / 2) * sympy.sqrt(scale)
        named = _product_with_kernels(root, defined)
        if named.has(KernelByName):
            return product / (square * exponential * scale) * named**2
    return product


def _product_with_kernels(product: Expr, defined: Names | None) -> Expr:
    """Return a product with K or D_N in place of the factors that make them up."""
    if not product.is_Mul:
        return product
    exponentials = [factor for factor in product.args if isinstance(factor, exp)]
    exponent_terms = [term for factor in exponentials for term in _split_exponent(factor.exp)]
    candidates = [found for found in map(_as_gaussian_exponent, exponent_terms) if found]
    if defined:
        candidates = [candidate for candidate in candidates if defined.allows_time(candidate.t)]
    if not candidates and any(h.args[1] == 0 for h in product.atoms(sympy.hermite)):
        candidates = [_GaussianExponent(S.Zero, S.Zero, PAPERS_TIME)]  # D_N(0) has no exponential.
    if not candidates:
        return product
    rest = Mul(*(factor for factor in product.args if factor not in exponentials))
    gaussians, rest = _normalised_gaussians(candidates[:_MOST_GAUSSIANS], rest)
    if not gaussians:
        return product

    unmatched = list(gaussians)
    kernels = []
    for factor in Mul.make_args(rest):
        match = _find_kernel(factor, unmatched, defined)
        if match:
            kernels.append(match.kernel)
            rest = rest / factor * match.constant
            unmatched = [found for found in unmatched if found not in match.group]
    if any(found.x == 0 for found in unmatched):  # K(0) would be an odd name for 1/√π.
        return product
    bases = [factor.as_base_exp()[0] for factor in Mul.make_args(rest)]
    if len(set(bases)) < len(bases):  # The norm of a Gaussian may leave √t beside t^(k − 1/2).
        rest = collect_powers(rest)
    exponential = exp(Add(*exponent_terms) - Add(*(found.term for found in gaussians)))
    return Mul(rest, exponential, *kernels, *(GaussianByName(g.t, g.x) for g in unmatched))


def _split_exponent(exponent: Expr) -> list[Expr]:
    """Return the terms of an exponent. (x² + y²)/t gives two terms, and (x + y)²/t gives one."""
    terms = []
    for term in Add.make_args(exponent):
        sums = [f for f in Mul.make_args(term) if f.is_Add and all(map(_squared_factors, f.args))]
        if len(sums) == 1:
            terms += [term / sums[0] * square for square in sums[0].args]
        else:
            terms.append(term)
    return terms


def _squared_factors(product: Expr) -> list[Expr]:
    """Return each x for which x² is a factor."""
    return [f.base for f in Mul.make_args(product) if f.is_Pow and f.exp == 2]


def _as_gaussian_exponent(term: Expr) -> _GaussianExponent | None:
    """Write a term as −x²/4t with t > 0, if possible. A positive symbol is tried last as x."""
    for x in sorted(_squared_factors(term), key=lambda x: bool(x.is_positive)):
        t = -(x**2) / (4 * term)
        if t.is_Add:
            t = sympy.factor(t)
        if t.is_positive and not x.is_number and t.free_symbols.isdisjoint(x.free_symbols):
            return _GaussianExponent(term, x, t)
    return None


def _normalised_gaussians(
    candidates: list[_GaussianExponent], rest: Expr
) -> tuple[tuple[_GaussianExponent, ...], Expr]:
    """Return the most Gaussians whose factors 1/√(4πt) are in `rest`, and `rest` without those.

    The factors count as present if dividing them out leaves fewer roots and powers of π.
    """
    factors = Mul.make_args(rest)
    summands = [f.function for f in factors if isinstance(f, Sum) and f.function.is_Mul]
    pi_in_sums = Mul(*(pi ** summand.as_powers_dict()[pi] for summand in summands))
    powers = Mul(pi_in_sums, *(f for f in factors if f.is_Pow or f is pi))
    for count in range(len(candidates), 0, -1):
        norms = {
            chosen: Mul(*(sympy.sqrt(4 * pi * candidate.t) for candidate in chosen))
            for chosen in itertools.combinations(candidates, count)
        }
        chosen, norm = min(norms.items(), key=lambda item: _root_count(powers * item[1]))
        if _root_count(powers * norm) < _root_count(powers):
            return chosen, rest * norm
    return (), rest


def _root_count(product: Expr) -> Expr:
    """Count the roots in a product. Each √π counts once below the bar, and three times above it.

    The higher count above the bar keeps a bare exp(−x²) from being written as √π K(x).
    """
    exponents = dict(factor.as_base_exp() for factor in Mul.make_args(product))
    of_pi = exponents.pop(pi, S.Zero)
    count = sum(1 for exponent in exponents.values() if exponent.is_Rational and exponent.q > 1)
    if not of_pi.is_Rational:
        return count
    roots_of_pi = 2 * abs(of_pi)
    return count + (3 * roots_of_pi if of_pi > 0 else roots_of_pi)


def _find_kernel(
    factor: Expr, gaussians: Sequence[_GaussianExponent], defined: Names | None
) -> _KernelMatch | None:
    """Find Gaussians of one width that, times this factor, are a multiple of some D_N."""
    match_group: Callable[[Expr, tuple[_GaussianExponent, ...]], _KernelMatch | None]
    if isinstance(factor, Sum):
        match_group = _match_series
    elif factor.is_Add and (defined is None or defined.includes_polynomials):
        match_group = _match_polynomial
    else:
        return None
    for dim in defined.dimensions if defined else range(1, len(gaussians) + 1):
        for group in itertools.combinations(gaussians, dim):
            match = match_group(factor, group) if len({found.t for found in group}) == 1 else None
            if match and (defined is None or defined.allows_kernel(match.kernel)):
                return match
    return None


def _match_series(series: Sum, group: tuple[_GaussianExponent, ...]) -> _KernelMatch | None:
    """Compare a sum from 0 with the sum in D_N, term by term."""
    (k, low, high), *other_limits = series.limits
    if other_limits or low != 0:
        return None
    if isinstance(high, sympy.floor):
        order = 2 * high.args[0]
    else:
        order = 2 * high + 1 if high.is_Integer else 2 * high
    point, own_time = [found.x for found in group], group[0].t
    variables = sympy.Tuple(*point).free_symbols
    for signed_point in point, [-x for x in point]:  # H_2k is even, and may hold either sign.
        quotient = series.function / _kernel_summand(k, signed_point, own_time, S.One)
        geometric = None if quotient.has(*variables) else _as_geometric(quotient, k)
        if geometric:
            constant, ratio = geometric
            window = _window_of(_PAPERS_RATIO * ratio)
            if window is not None:
                kernel = KernelByName(order, window, own_time / window**2, *point)
                return _KernelMatch(group, kernel, constant)
    return None


def _as_geometric(product: Expr, k: Symbol) -> tuple[Expr, Expr] | None:
    """Return c and r if a product is c·r^k for every integer k."""
    constant = ratio = S.One
    for factor in Mul.make_args(product):
        base, exponent = factor.as_base_exp()
        slope = exponent.diff(k)
        if base.has(k) or not slope.is_Rational:
            return None
        constant *= base ** exponent.xreplace({k: S.Zero})
        ratio *= base**slope
    return constant, ratio


def _window_of(ratio: Expr) -> Expr | None:
    """Solve ρ = 1 + 1/w² for the window w, if there is a positive solution."""
    inverse_square = sympy.factor(ratio - 1)
    return 1 / sympy.sqrt(inverse_square) if inverse_square.is_positive else None


def _match_polynomial(
    polynomial: Expr, group: tuple[_GaussianExponent, ...]
) -> _KernelMatch | None:
    """Compare a polynomial of degree 2m with that of D_(2m+1)."""
    point, own_time = [found.x for found in group], group[0].t
    variables = sympy.Tuple(*point).free_symbols
    if not (variables and polynomial.is_polynomial(*variables)):
        return None
    with suppress(*FAILURES):
        degree = int(sympy.total_degree(polynomial, *variables))
        if degree % 2 == 1 or not 0 < degree <= _HIGHEST_DEGREE:
            return None
        for window in _likely_windows(polynomial, group, degree // 2):
            t = own_time / window**2
            kernel = Kernel(
                degree + 1, t=t, window=window, dim=len(point), isotropic=len(point) > 1
            )
            constant = sympy.cancel(polynomial / kernel.polynomial.as_expr(*point))
            if not constant.has(*variables):
                return _KernelMatch(group, KernelByName(degree + 1, window, t, *point), constant)
    return None


def _likely_windows(
    polynomial: Expr, group: tuple[_GaussianExponent, ...], m: int
) -> Iterator[Expr]:
    """Yield the paper's window, and then the one that the two leading coefficients imply.

    In u = |x|²/4c, the coefficient of u^(m−1) over that of u^m is −m(m + dim/2 − 1 + 1/ρ). Almost
    any quadratic fits some window, so one that holds a root is not offered.
    """
    yield S.One
    # Each coordinate is solved for one of its symbols, so as to restrict to the first axis.
    radius = sympy.Dummy("r")
    coordinates = [found.x for found in group]
    unknowns = [min(x.free_symbols, key=str) for x in coordinates]
    on_axis = [coordinates[0] - radius, *coordinates[1:]]
    for solution in sympy.solve(on_axis, unknowns, dict=True)[:1]:
        restricted = sympy.Poly(polynomial.xreplace(solution), radius)
        quotient = restricted.nth(2 * m - 2) / (restricted.nth(2 * m) * 4 * group[0].t)
        inverse_ratio = sympy.factor(-quotient / m - m - Rational(len(group), 2) + 1)
        window = _window_of(1 / inverse_ratio) if inverse_ratio != 0 else None
        if window is not None and all(power.exp.is_Integer for power in window.atoms(sympy.Pow)):
            yield window


def _kernel_summand(k: Symbol, point: Sequence[Expr], t: Expr, window: Expr) -> Expr:
    """Return the kth term of the sum in D_N at a point, as the exact layer writes it."""
    kernel = Kernel(0, t=t, window=window)  # The terms do not depend on the order.
    if len(point) == 1:
        return hermite_summand(kernel, k, point[0])
    u = Add(*(x**2 for x in point)) / (4 * gaussian_time(kernel))
    return laguerre_summand(kernel, k, len(point), u)
