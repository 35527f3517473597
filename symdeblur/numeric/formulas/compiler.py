"""From a smooth formula to a graph of operations that neither overflows nor cancels needlessly.

Each tail erfc(u) of `terms` becomes erfcx(u)·exp(−u²), and −u² is added to the term's exponent
symbolically. In a blurred decay, exp(σ²/2τ² − x/τ)·erfc(…) so turns into exp(−x²/2σ²)·erfcx(…),
whose factors are of moderate size for any σ/τ. `form` and `floats` call this module.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache, partial, reduce
from operator import or_
from typing import Any, TypeAlias

import sympy
from sympy import Add, Expr, Max, Min, Mul, Pow, S, Symbol

from ...exact.algebra.ring import expanded
from . import polynomials
from .graph import Node
from .polynomials import Coefficients, GaussianAxis
from .terms import (
    Shape,
    Terms,
    Unexpanded,
    error_function_arguments,
    has_terms,
    multiplied_out,
    with_signs,
)

Axes: TypeAlias = tuple[GaussianAxis, ...]

_LOWEST_HERMITE_DEGREE = 4  # Below it the power basis is as accurate, and faster.
_SPARSE_FRACTION = 4  # With fewer than one term in so many powers, Horner's rule does not pay.
_CACHED_BRANCHES = 4096


class Compiler:
    """A builder of graphs for formulas in the same variables.

    With `change_basis`, polynomials are rewritten as `polynomials` describes. That takes time, and
    is of use only in floats.
    """

    def __init__(self, variables: Sequence[Symbol], *, change_basis: bool) -> None:
        self.variables = variables
        self.change_basis = change_basis
        self._nodes: dict[tuple[Expr, Axes], Node] = {
            (symbol, ()): Node("argument", (), (index,), dependencies=1 << index)
            for index, symbol in enumerate(variables)
        }
        self._axes_of_exponent: dict[Expr, Axes] = {}

    def node(self, formula: Expr, axes: Axes = ()) -> Node:
        """Return the node for a formula, which multiplies a Gaussian with these axes."""
        key = formula, () if formula.is_Atom else axes
        node = self._nodes.get(key)
        if node is None:
            node = self._nodes[key] = self._compile(formula, axes)
        return node

    def _compile(self, formula: Expr, axes: Axes) -> Node:
        """Build the node for a formula that has none yet."""
        if isinstance(formula, Unexpanded):
            return self.node(formula.args[0])
        if not formula.free_symbols:
            return _operation("constant", details=[formula])
        if has_terms(formula):
            return self._sum_of_terms(formula)
        if formula.is_Add:
            return self._plain_sum(formula, axes)
        if formula.is_Mul:
            constants, others = sympy.sift(formula.args, lambda f: f.is_number, binary=True)
            return self._scaled(Mul(*constants), [self.node(factor, axes) for factor in others])
        if formula.is_Pow:
            return self._power(formula, axes)
        if isinstance(formula, sympy.log) and formula.has(sympy.erf, sympy.erfc):
            return self._logarithm_of_edge(formula.args[0])
        operands = [self.node(argument) for argument in formula.args]
        if isinstance(formula, Max):
            return reduce(_maximum, operands)
        if isinstance(formula, Min):
            return _negative(reduce(_maximum, map(_negative, operands)))
        return _function(type(formula).__name__, operands[0])

    def _power(self, power: Pow, axes: Axes) -> Node:
        """Build the node for a power, by products and a square root where that is possible."""
        base, exponent = power.args
        if exponent.is_Integer:
            return _integer_power(self.node(base, axes), int(exponent))
        if exponent.is_Rational and exponent.q == 2:
            return _integer_power(_function("sqrt", self.node(base)), int(exponent.p))
        return _operation("general_power", [self.node(base), self.node(exponent)])

    def _logarithm_of_edge(self, argument: Expr) -> Node:
        """Build the node for log(u), where u may be 1 plus a tail, as for a blurred step.

        Near 1 it is log1p(u − 1), in which the 1 cancels symbolically.
        """

        @cache
        def branch(signs: tuple[int, ...]) -> Node:
            if signs == (1,):
                return _function("log1p", self.node(argument - 1))
            return _function("log", self.node(argument))

        test = self._sum([self.node(argument), self.node(-S.Half)])
        return Node("cases", (test,), (branch,), self._dependencies_of([argument]))

    def _dependencies_of(self, formulas: Iterable[Expr]) -> int:
        """Return the bits of all the arguments that occur in some formulas."""
        symbols = set().union(*(formula.free_symbols for formula in formulas))
        return _dependencies(map(self.node, symbols))

    def _scaled(self, constant: Expr, factors: Sequence[Node]) -> Node:
        """Build the node for a constant times some factors."""
        if factors and constant in (1, -1):
            return _product(factors) if constant == 1 else _negative(_product(factors))
        return _product([self.node(constant), *factors])

    def _sum_of_terms(self, formula: Expr) -> Node:
        """Build the node for a formula with exponentials or error functions.

        Terms with the same exponent, including the −u² of each tail, share one exponential.
        Each such group has a branch for every combination of signs of its own error functions. So
        a spline with n knots has about 3n branches, and not n² terms.
        """
        by_exponent: dict[Expr, dict[Shape, Expr]] = defaultdict(dict)
        for shape, amplitude in multiplied_out(formula).items():
            by_exponent[_exponent_with_tails(shape.exponent, shape.tails)][shape] = amplitude
        summands = []
        by_tests: dict[tuple[Expr, ...], dict[Shape, Expr]] = defaultdict(dict)
        for exponent, terms in by_exponent.items():
            (shape, amplitude), *others = terms.items()
            if shape.tails and not others:
                summands.append(self._single_term(shape, amplitude, exponent))
            else:
                by_tests[error_function_arguments(terms)].update(terms)

        for tests, terms in by_tests.items():
            if not tests:
                summands.append(self._branch(terms, tests, ()))
                continue
            branches = lru_cache(_CACHED_BRANCHES)(partial(self._branch, terms, tests))
            parts = [*tests, *terms.values(), *(shape.exponent for shape in terms)]
            dependencies = self._dependencies_of(parts)
            summands.append(Node("cases", tuple(map(self.node, tests)), (branches,), dependencies))
        return self._sum(summands)

    def _single_term(self, shape: Shape, amplitude: Expr, exponent: Expr) -> Node:
        """Build the node for a term with tails that shares its exponent with no other term.

        Nothing can cancel against such a term symbolically, so it needs no branches.
        """
        arguments = [self.node(u) for u in shape.tails]
        tails = [_operation("erfcx", [_times_sign(u, u)]) for u in arguments]
        term = self._times_amplitude(amplitude, tails, exponent)
        for u in error_function_arguments([shape]):
            if u in shape.signs:
                term = _times_sign(term, self.node(u))
        return self._times_exp(term, exponent)

    def _branch(self, terms: Terms, tests: Sequence[Expr], signs: tuple[int, ...]) -> Node:
        """Build the node for terms whose error functions have arguments of known signs."""
        sign_of = dict(zip(tests, signs, strict=True))
        by_exponent = defaultdict(list)
        for term in with_signs(terms, sign_of):
            exponent = _exponent_with_tails(term.exponent, term.tails)
            tails = [self._scaled(S(sign_of[u]), [self.node(u)]) for u in term.tails]
            factors = [_operation("erfcx", [tail]) for tail in tails]
            by_exponent[exponent].append(self._times_amplitude(term.amplitude, factors, exponent))
        return self._sum([self._times_exp(self._sum(parts), q) for q, parts in by_exponent.items()])

    def _times_amplitude(self, amplitude: Expr, factors: Sequence[Node], exponent: Expr) -> Node:
        """Build the node for some factors times an amplitude, in a term with this exponent."""
        if amplitude.is_number:
            return self._scaled(amplitude, factors)
        axes = self._gaussian_axes(exponent)
        if (-amplitude, axes) in self._nodes:  # The other side of an edge has computed it already.
            return _product([_negative(self.node(-amplitude, axes)), *factors])
        return _product([self.node(amplitude, axes), *factors])

    def _times_exp(self, factor: Node, exponent: Expr) -> Node:
        """Build the node for factor·exp(exponent)."""
        return factor if exponent == 0 else _operation("times_exp", [factor, self.node(exponent)])

    def _gaussian_axes(self, exponent: Expr) -> Axes:
        """Return the axes of the Gaussian exp(exponent), if polynomials are to be adapted to it."""
        if not self.change_basis:
            return ()
        if exponent not in self._axes_of_exponent:
            self._axes_of_exponent[exponent] = polynomials.gaussian_axes(exponent, self.variables)
        return self._axes_of_exponent[exponent]

    def _plain_sum(self, total: Add, axes: Axes) -> Node:
        """Build the node for a sum without exponentials, as a polynomial in its first symbol."""
        if not polynomials.can_multiply_out(total):
            return self._sum([self.node(term, axes) for term in total.args])
        present = total.free_symbols
        for symbol in (symbol for symbol in self.variables if symbol in present):
            polynomial = polynomials.coefficients_in(total, symbol)
            if max(polynomial, default=0) > 0:
                return self._polynomial(polynomial, symbol, axes)
        # Gather the constant factors of like terms, so that their sum is rounded only once.
        constants = defaultdict(list)
        for term in Add.make_args(expanded(total)):
            constant, rest = term.as_independent(*present, as_Add=False)
            constants[rest].append(constant)
        return self._sum(
            [
                self._scaled(Add(*parts), [] if rest == 1 else [self.node(rest)])
                for rest, parts in constants.items()
            ]
        )

    def _polynomial(self, polynomial: Coefficients, symbol: Symbol, axes: Axes) -> Node:
        """Build the node for a polynomial in one symbol, in the basis that cancels least."""
        other_axes = tuple([axis for axis in axes if axis.symbol != symbol])
        for axis in axes:
            if axis.symbol == symbol and max(polynomial) >= _LOWEST_HERMITE_DEGREE:
                return self._hermite_series(polynomial, axis, other_axes)
        centre = polynomials.mean_of_roots(polynomial) if self.change_basis else S.Zero
        if centre.has(symbol):
            centre = S.Zero
        u = self._difference(symbol, centre)
        in_u = polynomials.shifted(polynomial, centre)
        if not in_u:
            return self.node(S.Zero)

        # Write it as u^lowest times a polynomial in u^stride, as for an even or an odd one.
        lowest = min(in_u)
        stride = math.gcd(*(power - lowest for power in in_u)) or 1
        powers = range(lowest, max(in_u) + 1, stride)
        if len(in_u) <= 2 or _SPARSE_FRACTION * len(in_u) < len(powers):
            return self._sum([self._monomial(c, u, k, other_axes) for k, c in in_u.items()])
        coefficients = [self.node(in_u.get(power, S.Zero), other_axes) for power in powers]
        series = _operation(
            "polynomial", [_integer_power(u, stride), _operation("coefficients", coefficients)]
        )
        return _product([_integer_power(u, lowest), series]) if lowest else series

    def _monomial(self, coefficient: Expr, u: Node, power: int, axes: Axes) -> Node:
        """Build the node for coefficient·u^power."""
        factors = [_integer_power(u, power)] if power else []
        if coefficient.is_number:
            return self._scaled(coefficient, factors)
        return _product([self.node(coefficient, axes), *factors])

    def _hermite_series(self, polynomial: Coefficients, axis: GaussianAxis, others: Axes) -> Node:
        """Build the node for a polynomial in the orthonormal Hermite polynomials of an axis."""
        width = _function("sqrt", self.node(axis.variance))
        y = _product([_integer_power(width, -1), self._difference(axis.symbol, axis.centre)])
        series = polynomials.hermite_coefficients(polynomial, axis)
        coefficients = []
        for k in range(max(series, default=0) + 1):
            if k not in series:
                coefficients.append(self.node(S.Zero))
                continue
            # √k! can overflow where its product with the coefficient does not. SymPy would try to
            # factor k!, so the root is left unevaluated.
            content, rest = series[k].as_content_primitive()
            norm = Pow(math.factorial(k), S.Half, evaluate=False)
            factors = [self.node(Mul(content, norm, evaluate=False)), self.node(rest, others)]
            coefficients.append(_product([*factors, width] if k % 2 else factors))
        return _operation("hermite", [y, _operation("coefficients", coefficients)])

    def _difference(self, symbol: Symbol, centre: Expr) -> Node:
        """Build the node for symbol − centre. The parts without a rounding error come first."""
        exact, inexact = sympy.sift(
            Add.make_args(-centre), lambda term: term.is_Atom or (-term).is_Atom, binary=True
        )
        terms = [symbol, *(term for term in exact if term != 0), *inexact]
        return self._sum([self.node(term) for term in terms])

    def _sum(self, terms: Sequence[Node]) -> Node:
        """Build the node for a sum of any number of terms."""
        if len(terms) > 1:
            return _operation("add" if len(terms) == 2 else "sum", terms)
        return terms[0] if terms else self.node(S.Zero)


@lru_cache(maxsize=4096)
def _exponent_with_tails(exponent: Expr, tails: tuple[Expr, ...]) -> Expr:
    """Return the exponent of a term in which each erfc(u) is written as erfcx(u)·exp(−u²)."""
    return expanded(exponent - Add(*(u**2 for u in tails))) if tails else exponent


def _dependencies(nodes: Iterable[Node]) -> int:
    """Return the bits of all the arguments on which some nodes depend."""
    return reduce(or_, (node.dependencies for node in nodes), 0)


def _operation(name: str, operands: Sequence[Node] = (), details: Sequence[Any] = ()) -> Node:
    """Return the node for an operation of `graph`."""
    return _shared_node(name, tuple(operands), tuple(details))


@lru_cache(maxsize=2**14)
def _shared_node(name: str, operands: tuple[Node, ...], details: tuple[Any, ...]) -> Node:
    """Return the same node for the same operation, so that it is evaluated only once."""
    return Node(name, operands, details, _dependencies(operands))


def _product(factors: Sequence[Node]) -> Node:
    """Return the node for a product, with the factors that depend on the first argument last.

    That argument is usually a long array, and the others are usually scalars.
    """
    if len(factors) == 1:
        return factors[0]
    ordered = sorted(factors, key=lambda factor: factor.depends_on(0))
    return _operation("multiply" if len(factors) == 2 else "product", ordered)


def _integer_power(base: Node, exponent: int) -> Node:
    """Return the node for a power with an integer exponent."""
    if exponent < -1:  # 1/s and 1/s² share the division.
        return _integer_power(_integer_power(base, -1), -exponent)
    if exponent == -1:
        return _operation("reciprocal", [base])
    if exponent == 2:
        return _operation("multiply", [base, base])
    return base if exponent == 1 else _operation("power", [base], [exponent])


def _times_sign(operand: Node, test: Node) -> Node:
    """Return the node for an operand times the sign of the real part of a test."""
    return _operation("times_sign", [operand, _operation("sign", [test])])


def _negative(operand: Node) -> Node:
    """Return the node for the negative of a node."""
    return _operation("negative", [operand])


def _maximum(left: Node, right: Node) -> Node:
    """Return the node for the greater of two nodes."""
    return _operation("maximum", [left, right])


def _function(name: str, operand: Node) -> Node:
    """Return the node for a function of one argument."""
    return _operation("function", [operand], [name])
