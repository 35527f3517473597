"""The numerical value of a SymPy expression, by mpmath alone.

SymPy only holds the tree: the oracle never substitutes into it or asks SymPy to evaluate. Integrals
are found by the trapezoidal rule after a double exponential change of variable, derivatives by
finite differences, and slow series by Richardson's extrapolation. The conventions are those of the
manual: 0⁰ = 1, 1/Γ is 0 at a pole, and a sum with reversed limits is minus the sum between them.
"""

import itertools
import operator
import random
from functools import cache

import mpmath
import sympy
from sympy.core.function import AppliedUndef

mp = mpmath.mp.clone()


class NoValue(Exception):
    """The expression has no value at the point."""


class Impulse(NoValue):
    """A derivative is taken across a jump, so that no integral may pass over the point."""


class Unknown(Exception):
    """The oracle cannot tell."""


def is_negligible(number, scale):
    """Whether a number is no more than the rounding error of numbers of this size."""
    return not number or mp.mag(number) < mp.mag(scale) - mp.prec + 30


def add(*terms):
    """The sum, which is exactly 0 if the terms cancel to within rounding."""
    total, scale = mp.fsum(terms), max(map(abs, terms), default=0)
    parts = [mp.zero if is_negligible(part, scale) else part for part in (total.real, total.imag)]
    return mp.mpc(*parts) if parts[1] else parts[0]


def tidy(number):
    """The number without a real or imaginary part that is mere rounding error."""
    return add(number) if isinstance(number, mp.mpc) else number


def real(number):
    if tidy(number).imag:
        raise NoValue
    return number.real


def nearly_whole(number):
    """The nearest integer if the number equals it to within rounding, and else the number."""
    nearest = mp.nint(number.real)
    return nearest if add(number, -nearest) == 0 else number


def integer(number):
    if not mp.isint(whole := nearly_whole(number)):
        raise NoValue
    return int(whole)


def power(base, exponent):
    if base == 0 and exponent != 0:
        if exponent.real <= 0:
            raise NoValue
        return mp.zero
    if abs(exponent) > 10**7:
        raise Unknown
    return mp.power(base, nearly_whole(exponent))


def exp(argument):
    if abs(argument) > 10**60:
        raise Unknown
    return mp.exp(argument)


def wave(function):
    """A sine or a cosine that is exactly 0 at its zeros."""

    def value(angle):
        if abs(angle) > 10**60:
            raise Unknown
        result = function(angle)
        return mp.zero if is_negligible(result, angle) else result

    return value


def rising(a, count):
    if not mp.isint(count):
        return mp.gamma(a + count) * mp.rgamma(a)
    if count < 0:
        return 1 / rising(a + count, -count)
    return mp.fprod(add(a, j) for j in range(int(count)))


def binomial(a, b):
    if not mp.isint(b):
        return mp.gamma(a + 1) * mp.rgamma(b + 1) * mp.rgamma(a - b + 1)
    return rising(a - b + 1, b) / mp.factorial(b) if b >= 0 else mp.zero


def by_recurrence(first, following):
    """A family of polynomials, from its member of degree 1 and its three-term recurrence."""

    def value(degree, *arguments):
        if not mp.isint(degree) or not 0 <= degree <= 2000:
            raise Unknown
        before, current = mp.one, first(*arguments)
        for j in range(1, int(degree) + 1):
            before, current = current, add(*following(j, current, before, *arguments))
        return before

    return value


def laguerre_step(j, p, q, a, x):
    return (2 * j + 1 + a - x) * p / (j + 1), -(j + a) * q / (j + 1)


def gegenbauer_step(j, p, q, a, x):
    return 2 * (j + a) * x * p / (j + 1), -(j + 2 * a - 1) * q / (j + 1)


sin, cos = wave(mp.sin), wave(mp.cos)
laguerre = by_recurrence(lambda a, x: add(1, a, -x), laguerre_step)
gegenbauer = by_recurrence(lambda a, x: 2 * a * x, gegenbauer_step)

FUNCTIONS = {
    "Add": add,
    "Mul": lambda *factors: mp.fprod(factors),
    "Pow": power,
    "exp": exp,
    "log": lambda a, base=None: mp.log(a) if base is None else mp.log(a) / mp.log(base),
    "sin": sin,
    "cos": cos,
    "tan": lambda a: sin(a) / cos(a),
    "cot": lambda a: cos(a) / sin(a),
    "sinh": lambda a: add(exp(a), -exp(-a)) / 2,
    "cosh": lambda a: add(exp(a), exp(-a)) / 2,
    "Abs": abs,
    "conjugate": mp.conj,
    "Max": lambda *values: max(map(real, values)),
    "Min": lambda *values: min(map(real, values)),
    "Heaviside": lambda a, middle: mp.mpf(real(a) > 0) if a else middle,
    "DiracDelta": lambda a, order=0: mp.zero if real(a) else mp.inf,
    "KroneckerDelta": lambda a, b: mp.mpf(add(a, -b) == 0),
    "floor": lambda a: mp.floor(nearly_whole(a)),
    "ceiling": lambda a: mp.ceil(nearly_whole(a)),
    "frac": lambda a: mp.frac(nearly_whole(a)),
    "Mod": lambda a, b: add(a, -b * mp.floor(nearly_whole(a / b))),
    "gamma": lambda a: mp.gamma(nearly_whole(a)),
    "factorial": lambda a: mp.factorial(nearly_whole(a)),
    "RisingFactorial": rising,
    "FallingFactorial": lambda a, count: rising(a - count + 1, count),
    "binomial": binomial,
    "uppergamma": mp.gammainc,
    "lowergamma": lambda a, b: mp.gammainc(a, 0, b),
    "polygamma": lambda order, a: mp.psi(integer(order), a),
    "harmonic": lambda a, p=1: mp.harmonic(a) if p == 1 else add(mp.zeta(p), -mp.zeta(p, a + 1)),
    "fibonacci": mp.fib,
    "lucas": lambda a: mp.fib(a - 1) + mp.fib(a + 1),
    "hermite": by_recurrence(lambda x: 2 * x, lambda j, p, q, x: (2 * x * p, -2 * j * q)),
    "hermite_prob": by_recurrence(lambda x: x, lambda j, p, q, x: (x * p, -j * q)),
    "chebyshevt": by_recurrence(lambda x: x, lambda j, p, q, x: (2 * x * p, -q)),
    "chebyshevu": lambda degree, x: gegenbauer(degree, 1, x),
    "legendre": lambda degree, x: gegenbauer(degree, mp.mpf(0.5), x),
    "gegenbauer": gegenbauer,
    "laguerre": lambda degree, x: laguerre(degree, 0, x),
    "assoc_laguerre": laguerre,
    **{name: getattr(mp, name) for name in ["re", "im", "sign", "tanh", "atan", "asin", "acos"]},
    **{name: getattr(mp, name) for name in ["asinh", "atanh", "erf", "erfc", "erfi", "zeta"]},
    **{name: getattr(mp, name) for name in ["besselj", "besseli"]},
}
CONSTANTS = {
    "Pi": mp.pi,
    "Exp1": mp.e,
    "EulerGamma": mp.euler,
    "GoldenRatio": mp.phi,
    "ImaginaryUnit": mp.j,
}
ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
INFINITIES = {sympy.oo: mp.inf, -sympy.oo: -mp.inf}


@cache
def switches(expr):
    """The pairs of parts at whose equality the expression may have a step, a kink or a pole."""
    pairs = []
    for part in sympy.preorder_traversal(expr):
        name = type(part).__name__
        if name in ("Abs", "sign", "Heaviside", "DiracDelta", "log"):
            pairs.append((part.args[0], sympy.S.Zero))
        elif name == "Pow" and not (part.exp.is_Integer and part.exp > 0):
            pairs.append((part.base, sympy.S.Zero))
        elif name in ("Max", "Min") or getattr(part, "is_Relational", False):
            pairs += itertools.combinations(part.args, 2)
    return [pair for pair in dict.fromkeys(pairs) if sympy.Tuple(*pair).free_symbols]


def change_of_variable(low, high, s):
    """A point and its weight. As s runs over the line, the point runs over the range."""
    if mp.isinf(low) and mp.isinf(high):
        return 3 * mp.sinh(s / 2), 1.5 * mp.cosh(s / 2)
    if mp.isinf(low) or mp.isinf(high):
        distance = mp.exp(s - mp.exp(-s))
        return high - distance if mp.isinf(low) else low + distance, distance * (1 + mp.exp(-s))
    share = 1 / (1 + mp.exp(3 * mp.sinh(abs(s))))
    point = low + (high - low) * share if s < 0 else high - (high - low) * share
    return point, (high - low) * 3 * mp.cosh(s) * share * (1 - share)


class Oracle:
    """Evaluates to about `digits` digits, at a point that gives each free symbol a SymPy number.

    The point may also give a Lambda for an undefined function, and values for members of sequences.
    `sequences` defines sequences by name. A member of any other sequence has an arbitrary value.
    """

    def __init__(self, point, sequences=None, digits=10, steps=10**6):
        self.point, self.sequences = point, sequences or {}
        self.digits, self.steps_left = digits, steps
        self.approximate = False  # whether an integral or the like has limited the accuracy
        self.members = {}

    def holds(self, condition):
        """The truth of a condition at the point."""
        with mp.workdps(4 * self.digits):
            return self.truth(condition, self.scope())

    def number(self, expr):
        """The value of an expression at the point."""
        with mp.workdps(4 * self.digits):
            return self.value(expr, self.scope())

    def scope(self):
        symbols = [name for name in self.point if isinstance(name, sympy.Symbol)]
        return {symbol: self.value(self.point[symbol], {}) for symbol in symbols}

    def truth(self, condition, scope):
        name = type(condition).__name__
        if name in ("BooleanTrue", "BooleanFalse"):
            return name == "BooleanTrue"
        if name in ("And", "Or", "Not"):
            truths = [self.truth(part, scope) for part in condition.args]
            return {"And": all(truths), "Or": any(truths), "Not": not truths[0]}[name]
        if not condition.is_Relational:
            raise Unknown
        left, right = (self.end(side, scope) for side in condition.args)
        if mp.isinf(left) or mp.isinf(right):
            difference = 0 if left == right else left - right
        else:
            difference = left - right
            size = max(abs(left), abs(right))
            error = max(size, 1) if self.approximate else size / mp.mpf(100) ** self.digits
            difference = mp.chop(difference, error * 100 / mp.mpf(10) ** self.digits or None)
        if condition.rel_op in ORDERINGS:
            real(left)
            return ORDERINGS[condition.rel_op](real(mp.convert(difference)), 0)
        return (difference == 0) == (condition.rel_op == "==")

    def end(self, expr, scope):
        """The value of something that may be infinite."""
        if isinstance(expr, sympy.Limit):
            return self.limit(expr, scope)
        return INFINITIES[expr] if expr in INFINITIES else self.value(expr, scope)

    def value(self, expr, scope):
        self.steps_left -= 1
        if self.steps_left < 0:
            raise Unknown
        if expr in scope:
            return scope[expr]
        if expr.is_Rational:
            return mp.mpf(expr.p) / expr.q
        try:
            result = tidy(self.compound(expr, type(expr).__name__, scope))
        except (ZeroDivisionError, ValueError) as error:  # mpmath's ways to report a pole
            raise NoValue from error
        except (OverflowError, mpmath.libmp.NoConvergence) as error:
            raise Unknown from error
        if not mp.isfinite(result):
            raise NoValue
        return result

    def compound(self, expr, name, scope):
        if isinstance(expr, AppliedUndef | sympy.Indexed):
            return self.undefined(expr, scope)
        of_gamma = name == "Pow" and isinstance(expr.base, sympy.gamma | sympy.factorial)
        if of_gamma and expr.exp.is_Integer and expr.exp < 0:
            argument = self.value(expr.base.args[0], scope)
            shift = 1 if isinstance(expr.base, sympy.factorial) else 0
            return mp.rgamma(nearly_whole(argument + shift)) ** -int(expr.exp)
        if name in FUNCTIONS:
            return FUNCTIONS[name](*(self.value(part, scope) for part in expr.args))
        if name in CONSTANTS:
            return +CONSTANTS[name]
        if name in ("NaN", "ComplexInfinity", "Infinity", "NegativeInfinity"):
            raise NoValue
        if name == "Piecewise":
            branches = (branch for branch, condition in expr.args if self.truth(condition, scope))
            return self.value(next(branches, sympy.nan), scope)
        if name == "Subs":
            values = [self.value(part, scope) for part in expr.point]
            return self.value(expr.expr, scope | dict(zip(expr.variables, values, strict=True)))
        if name in ("Sum", "Product", "Integral"):
            return self.over_ranges(expr, expr.limits, scope)
        if name == "Derivative":
            return self.derivative(expr.expr, expr.variable_count, scope)
        if name == "Limit":
            return self.limit(expr, scope)
        raise Unknown

    def undefined(self, call, scope):
        indexed = isinstance(call, sympy.Indexed)
        name = call.base.name if indexed else call.name
        arguments = [self.value(part, scope) for part in (call.indices if indexed else call.args)]
        if sample := self.point.get(call.func):
            if any(argument.imag for argument in arguments):
                raise Unknown
            return self.value(sample.expr, dict(zip(sample.variables, arguments, strict=True)))
        arguments = tuple(map(nearly_whole, arguments))
        for member, value in self.point.items():
            if isinstance(member, type(call)) and str(member).startswith(name):
                typed = member.indices if indexed else member.args
                if arguments == tuple(self.value(part, {}) for part in typed):
                    return self.value(value, {})
        if name in self.sequences:
            return self.member(name, arguments[0])
        return mp.mpf(random.Random(name + mp.nstr(arguments, 8)).randint(-20, 20)) / 4

    def member(self, name, position):
        """A member of a defined sequence, whose parameters no binder can capture."""
        sequence = self.sequences[name]
        if not mp.isint(position) or not min(sequence.given) <= position <= 120:
            raise Unknown
        for j in range(min(sequence.given), int(position) + 1):
            if (name, j, mp.prec) not in self.members:
                if j in sequence.given:
                    value = self.value(sequence.given[j], self.scope())
                else:
                    at_step = self.scope() | {sequence.index: mp.mpf(j - sequence.order)}
                    value = self.value(sequence.step, at_step)
                self.members[name, j, mp.prec] = value
        return self.members[name, int(position), mp.prec]

    def over_ranges(self, expr, ranges, scope):
        if not ranges:
            return self.value(expr.function, scope)
        *inner, (variable, *ends) = ranges
        low, high = (self.end(end, scope) for end in ends)

        def body(at, replaced=()):
            return self.over_ranges(
                expr, inner, scope | {variable: mp.convert(at)} | dict(replaced)
            )

        if isinstance(expr, sympy.Integral):
            outer = {s: value for s, value in scope.items() if s not in [r[0] for r in inner]}
            return self.integral(body, expr.function, variable, low, high, outer)
        if high == mp.inf and isinstance(expr, sympy.Sum):
            return self.series(body, integer(low))
        low, high = integer(low), integer(high)
        forward = high >= low
        terms = [body(j) for j in (range(low, high + 1) if forward else range(high + 1, low))]
        if isinstance(expr, sympy.Sum):
            return add(*terms) if forward else -add(*terms)
        return mp.fprod(terms) if forward else 1 / mp.fprod(terms)

    def series(self, term, low):
        self.approximate = True
        terms, sums = [], [mp.zero]
        for j in range(low, low + 60 * self.digits):
            terms.append(term(j))
            sums.append(sums[-1] + terms[-1])
            # The first terms may all be 0, as those of binomial(k, 30) are.
            begun = len(terms) > 8 * self.digits or (len(terms) > 16 and any(terms))
            if begun and all(is_negligible(last, sums[-1] or 1) for last in terms[-8:]):
                return sums[-1]
        quarter = len(terms) // 4
        early, middle, late = (
            max(map(abs, terms[j * quarter - 8 : j * quarter])) for j in (2, 3, 4)
        )
        if late >= middle >= early > 0:
            # Terms that are large, but grow ever more slowly, may yet fall, as 1000^k/k! does.
            raise Unknown if late > 1e12 and late / middle < 0.99 * middle / early else NoValue
        if max(map(abs, terms[-8:])) < mp.mpf(100) ** -self.digits:
            return sums[-1]
        return self.extrapolated(sums[2::2])

    def extrapolated(self, values):
        """The limit of a sequence that has an expansion in powers of 1/n."""
        first, second = (mp.richardson(values[: c * self.digits])[0] for c in (4, 5))
        if abs(first - second) > mp.mpf(10) ** -self.digits:
            raise Unknown
        return second

    def limit(self, expr, scope):
        body, variable, end, _ = expr.args
        if end != sympy.oo:
            raise Unknown
        self.approximate = True
        values = [self.value(body, scope | {variable: mp.mpf(j)}) for j in range(20, 120)]
        if all(
            not a.imag and not b.imag and 0 < 1.1 * a < b for a, b in itertools.pairwise(values)
        ):
            return mp.inf
        if abs(values[-1] - values[-2]) + abs(values[-1] - values[-9]) < 0.01**self.digits:
            return values[-1]
        raise Unknown

    def derivative(self, body, orders, scope):
        if not orders:
            return self.value(body, scope)
        *inner, (variable, order) = orders
        order, at = integer(self.value(order, scope)), scope.get(variable, mp.zero)
        if order < 0:
            raise NoValue
        self.approximate = True
        self.value(body, scope)

        def function(at):
            return self.derivative(body, inner, scope | {variable: at})

        # Where a kink is possible, the differences to the left, across and to the right must agree.
        return self.difference_quotient(function, at, order, bool(switches(body)))

    def difference_quotient(self, function, at, order, on_both_sides):
        offsets = range(-order if on_both_sides else 0, order + 1)
        with mp.extradps((self.digits + 6) * (order + 1)):
            step = mp.mpf(10) ** -(self.digits + 6)
            values = [function(at + j * step) for j in offsets]
            for _ in range(order):
                values = [add(b, -a) / step for a, b in itertools.pairwise(values)]
        spread, size = max(abs(v - values[-1]) for v in values), 1 + min(map(abs, values))
        if spread > size / mp.sqrt(step):
            raise Impulse
        if spread > size / 1000:
            raise NoValue
        return +values[-1]

    def integral(self, body, integrand, variable, low, high, scope):
        self.approximate = True
        if low.imag or high.imag:
            raise Unknown
        if low == high:
            return mp.zero
        if low > high:
            return -self.integral(body, integrand, variable, high, low, scope)
        roots = {r for pair in switches(integrand) for r in self.roots(pair, variable, scope)}
        cuts = sorted(root for root in roots if low < root < high)
        impulses = self.impulses(body, integrand, variable, low, high, scope)
        for cut in cuts:
            try:
                body(cut)
            except Impulse:
                raise NoValue from None
            except NoValue:
                pass  # A single point does not matter.
        pieces = itertools.pairwise([low, *cuts, high])
        return add(*impulses, *(self.quadrature(body, *piece) for piece in pieces))

    def roots(self, pair, variable, scope):
        """Where two parts are equal, if their difference is real and at most quadratic."""
        try:
            scopes = [scope | {variable: mp.mpf(at)} for at in (-1, 0, 1, 2)]
            gaps = [real(self.value(pair[0], s) - self.value(pair[1], s)) for s in scopes]
        except (NoValue, Unknown):
            return []
        before, c, after, further = gaps
        a, b = add(before / 2, after / 2, -c), add(after / 2, -before / 2)
        if add(4 * a, 2 * b, c, -further) != 0 or a == b == 0:
            return []
        if a == 0:
            return [-c / b]
        discriminant = add(b**2, -4 * a * c)
        return [
            (-b + side * mp.sqrt(discriminant)) / (2 * a) for side in (1, -1) if discriminant >= 0
        ]

    def impulses(self, body, integrand, variable, low, high, scope):
        """What each Dirac delta adds to an integral. Its factor must be continuous there."""
        for delta in integrand.atoms(sympy.DiracDelta):
            roots = self.roots((delta.args[0], sympy.S.Zero), variable, scope)
            if len(roots) != 1:
                raise Unknown
            (root,) = roots
            if root in (low, high):
                # An impulse on an end has no value, unless it stands in a branch that is not taken.
                near = [root + side * mp.mpf(10) ** -6 for side in (-1, 0, 1)]
                if any(body(at, {delta: mp.one}) != body(at, {delta: mp.zero}) for at in near):
                    raise NoValue
            if low < root < high:
                slope = self.value(delta.args[0], scope | {variable: root + 1})
                order = int(delta.args[1]) if len(delta.args) > 1 else 0
                yield self.factor_of(delta, body, root, order) / ((-slope) ** order * abs(slope))

    def factor_of(self, delta, body, root, order):
        """A derivative of what multiplies a Dirac delta, which must be the same on both sides."""

        def factor(at):
            return body(at, {delta: mp.one}) - body(at, {delta: mp.zero})

        near = [root + side * mp.mpf(10) ** -(self.digits + 2) for side in (-1, 1)]
        for j in range(order + 1):
            left, right = (self.difference_quotient(factor, at, j, False) for at in near)
            if abs(left - right) > 1e-6 * (1 + abs(left)):
                raise NoValue
        return (left + right) / 2

    def quadrature(self, body, low, high):
        """The integral of a smooth function. The step is halved until the result settles."""
        tolerance = mp.mpf(10) ** -(self.digits + 2)

        def term(s):
            # On a symmetric grid, an odd function would seem to have settled at once.
            point, weight = change_of_variable(low, high, s + mp.one / 7)
            if any(is_negligible(point - end, end) for end in (low, high) if mp.isfinite(end)):
                return mp.zero
            try:
                return body(point) * weight
            except NoValue:  # A single point, as of a pole that cancels, does not matter.
                if min(point - low, high - point) < tolerance:
                    return mp.zero  # A difference quotient here reaches past a kink at the end.
                return body(point + weight * tolerance**2) * weight

        terms = {0: term(0)}
        for direction in 1, -1:
            self.walk_outward(term, terms, direction, tolerance)
        first, last, step = min(terms), max(terms), 0.5
        total = mp.fsum(terms.values()) * step
        # Errors are relative, since a derivative may magnify an integral that is tiny.
        size = mp.fsum(terms.values(), absolute=True) * step
        for _ in range(8):
            step /= 2
            between = (first + j * step for j in range(1, int((last - first) / step), 2))
            previous, total = total, total / 2 + mp.fsum(map(term, between)) * step
            # Each halving about doubles the number of correct digits.
            if abs(total - previous) <= tolerance**0.75 * max(size, abs(total)):
                return total
        raise Unknown

    def walk_outward(self, term, terms, direction, tolerance):
        """Add terms in one direction until they are negligible, or show that they diverge."""
        walked = []
        for j in range(1, 16 * self.digits):
            walked.append(term(direction * j / 2))
            terms[direction * j / 2] = walked[-1]
            size = max(map(abs, terms.values()))
            if j > 4 and all(abs(last) <= tolerance * size for last in walked[-2:]):
                if size > 10**20:  # The terms have risen until the point was lost in rounding.
                    raise Unknown
                return
            recent = itertools.pairwise(walked[-6:])
            if j > 20 and all((b * mp.conj(a)).real >= abs(a) ** 2 for a, b in recent):
                raise NoValue
        raise Unknown
