"""From a SymPy equation to goals, rejecting whatever may lack a value."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

import sympy
from sympy import Add, And, Basic, Expr, Mul, Piecewise, S, Symbol, exp, floor, gamma, hermite, oo
from sympy.functions.special.polynomials import OrthogonalPolynomial
from sympy.logic.boolalg import Boolean, BooleanFunction

from .algebra import vanishes
from .effort import Rejected, build, expanded, factored, put, require, spend
from .goals import Goal, Term
from .regions import Region, discrete, empty, implies, linear, negation, whole
from .regularity import GaussianDerivative, Known, derivative, holds, natural, regular

Scope = Mapping[Symbol, Expr]
_OPPOSITE = {"==": "!=", "!=": "==", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}
_BINDERS = (sympy.Sum, sympy.Product, sympy.Integral, sympy.Limit, sympy.Derivative, sympy.Subs)


def read(equation: Basic, assuming: Boolean = S.true) -> tuple[list[Goal], "Reader"]:
    """One goal for each case of the assumptions. An assumption out of reach is left out."""
    require(isinstance(equation, sympy.Eq), "only equations are proved")
    symbols = sorted(equation.free_symbols | assuming.free_symbols, key=sympy.default_sort_key)
    given = [*sympy.ordered(And.make_args(assuming)), *(c for s in symbols for c in _declared(s))]
    relations = [c for c in given if c.is_Relational and not c.has(*_BINDERS)]
    # An integer q in q^k is read as any number, which claims more, unless it ends a sum.
    reader, scope, powers = Reader(), {}, equation.atoms(sympy.Pow)
    bases = set().union(*(p.base.free_symbols for p in powers if not p.exp.is_number))
    bases -= {s for e in equation.atoms(sympy.Sum) for s in sympy.Tuple(*e.limits).free_symbols}
    for s in symbols:
        require(s.is_Symbol and s.is_commutative, "{} is not a number", s)
        above_zero = s.is_positive or _above_zero(s, relations)
        index = s.is_integer and s not in bases
        kind = {"integer": True} if index else {"positive": True} if above_zero else {}
        scope[s] = reader.fresh(s.name, **kind)
    free = frozenset(scope.values())
    apart = [c.lhs - c.rhs for c in relations if c.rel_op in ("!=", "<", ">")]
    apart += [p.base for p in powers if any(_above_zero(b, relations) for b in (p.base, -p.base))]
    products = (factored(put(d, scope)) for d in apart if d.is_polynomial())
    reader.known = {f.as_base_exp()[0] for d in products for f in Mul.make_args(d)}
    understood = [c for c in given if holds(reader.cases, c, scope, ())]
    goals = []
    for region in reader.all_of(understood, scope, ()):
        left, right = (reader.terms(side, scope, region) for side in equation.args)
        goal = Goal(free, region, ())
        terms = map(goal.admit, left + [-term for term in right])
        goals.append(goal.becomes(terms, region))
    return goals, reader


def _declared(s: Symbol) -> list[Boolean]:
    """The assumptions on a symbol, as conditions."""
    conditions = [(s.is_zero is False, sympy.Ne, s)]
    conditions += [(s.is_nonnegative, sympy.Ge, s), (s.is_nonpositive, sympy.Le, s)]
    if s.is_integer:
        rest = sympy.Mod(s, 2, evaluate=False)
        conditions += [(s.is_even, sympy.Eq, rest), (s.is_odd, sympy.Ne, rest)]
    return [relation(e, 0, evaluate=False) for declared, relation, e in conditions if declared]


def _above_zero(e: Expr, relations: list[Boolean]) -> bool:
    """Whether e is the gap of an inequality, plus a constant that leaves it positive."""
    excesses = ((e - c.gts + c.lts, c.rel_op) for c in relations if c.rel_op not in ("==", "!="))
    return any(d.is_Rational and (d >= 0 if op in ("<", ">") else d > 0) for d, op in excesses)


@dataclass
class Reader:
    """Gives every bound symbol a name of its own, and notes the facts and limits that it uses."""

    names: set[str] = field(default_factory=set)
    known: Known = None
    facts: set[str] = field(default_factory=set)
    series: list[tuple[Expr, Expr]] = field(default_factory=list)

    def fresh(self, name: str, **kind: bool) -> Symbol:
        names = (f"{name}{i or ''}" for i in itertools.count())
        self.names.add(name := next(n for n in names if n not in self.names))
        return Symbol(name, **kind)

    def cases(self, c: Boolean, scope: Scope, region: Region, truth: bool = True) -> list[Region]:
        """Disjoint sets of guards that together say: the condition has this truth value."""
        if c in (S.true, S.false):
            return [()] * (bool(c) == truth)
        if isinstance(c, sympy.Not):
            return self.cases(c.args[0], scope, region, not truth)
        if isinstance(c, And | sympy.Or):
            neutral = isinstance(c, And)
            if truth == neutral:
                return self.all_of(c.args, scope, region, truth)
            return [
                before + guards
                for i, part in enumerate(c.args)
                for before in self.all_of(c.args[:i], scope, region, neutral)
                for guards in self.cases(part, scope, region + before, truth)
            ]
        if isinstance(c, BooleanFunction):
            return self.cases(plainly(c), scope, region, truth)
        require(c.is_Relational and not c.has(*_BINDERS), "no rule covers {}", c)
        found = []
        for guards, (left, right) in self._jointly(c.args, scope, region):
            require(discrete(left) and discrete(right), "no rule covers {}", c)
            d = left - right
            signs: dict[str, list[Region]] = {"<": [(negation(d),)], ">": [(negation(-d),)]}
            signs |= {"<=": [(-d,)], ">=": [(d,)], "==": [(d, -d)], "!=": signs["<"] + signs[">"]}
            found += [guards + more for more in signs[c.rel_op if truth else _OPPOSITE[c.rel_op]]]
        return [guards for guards in found if not empty(region + guards)]

    def all_of(
        self, conditions: Iterable[Boolean], scope: Scope, region: Region, truth: bool = True
    ) -> list[Region]:
        """The `cases` in which all of the conditions have this truth value."""
        found: list[Region] = [()]
        for c in conditions:
            found = [g + more for g in found for more in self.cases(c, scope, region + g, truth)]
            spend(len(found), 200)
        return found

    def terms(self, e: Expr, scope: Scope, region: Region) -> list[Term]:
        """Terms that add up to the expression throughout the region."""
        spend()
        if e.is_Add:
            terms = [t for part in e.args for t in self.terms(part, scope, region)]
            plain = all(t == Term(t.body) and t.body.is_rational_function() for t in terms)
            return [Term(Add(*(t.body for t in terms)))] if plain else terms
        if e.is_Mul:
            return self._product(e.args, scope, region)
        if e.is_Pow and e.exp.is_Integer and e.exp > 0 and not e.base.is_polynomial():
            spend(e.exp, 32)
            return self._product([e.base] * int(e.exp), scope, region)
        if isinstance(e, Piecewise):
            return [
                t.where(*guards)
                for guards, value in self._branches(e, scope, region)
                for t in self.terms(value, scope, region + guards)
            ]
        if isinstance(e, sympy.Sum):
            return self._sum(e, scope, region)
        if isinstance(e, sympy.Integral):
            *inner, (x, *ends) = e.limits
            require(ends == [-oo, oo], "only integrals over the whole real line are proved")
            body, v = e.func(e.function, *inner) if inner else e.function, self.fresh(x.name)
            line = Term(S.One, variables=(v,))
            terms = [t * line for t in self.terms(body, {**scope, x: v}, region)]
            # Before a factor of zero hides that an integral diverges.
            return [Goal(frozenset(t.symbols - set(t.bound)), region, ()).admit(t) for t in terms]
        if isinstance(e, sympy.Derivative):
            return self._derivative(e, scope, region)
        if isinstance(e, sympy.Limit):
            body, n, end, _ = e.args
            require(end == oo and n.is_integer, "only limits of sequences are proved")
            v = self.fresh(n.name, integer=True)
            tail = (*region, v)
            return [self._limit(t, v, tail) for t in self.terms(body, {**scope, n: v}, tail)]
        if e.has(*_BINDERS):
            raise Rejected("no rule covers {}", e)
        if isinstance(e, sympy.laguerre | sympy.assoc_laguerre):
            return self._laguerre(e, scope, region)
        # These are polynomials in a linear argument, though their gamma functions have poles.
        polynomial = isinstance(e, sympy.binomial | sympy.rf | sympy.ff)
        reader = self
        if polynomial and all(holds(linear, a) for a in e.args):
            self._jointly(e.args, scope, region)  # an unevaluated x/x counts as linear
            reader = replace(self, known=None)
        terms = [Term(value, guards) for guards, value in reader._pieces(e, scope, region)]
        for term in terms:
            regular(term.body, region + term.guards, reader.known)
        return terms

    def _product(self, factors: Iterable[Expr], scope: Scope, region: Region) -> list[Term]:
        product = [Term(S.One)]
        for factor in factors:
            terms = self.terms(factor, scope, region)
            spend(len(product) * len(terms), 500)
            product = [a * b for a in product for b in terms]
            product = [t for t in product if not empty(region + t.guards)]
        return product

    def _branches(self, e: Expr, scope: Scope, region: Region) -> Iterator[tuple[Region, Expr]]:
        remaining: list[Region] = [()]
        for value, c in e.args:
            for g in remaining:
                yield from ((g + more, value) for more in self.cases(c, scope, region + g))
            remaining = [g + h for g in remaining for h in self.cases(c, scope, region + g, False)]
            spend(len(remaining), 200)
        require(not remaining, "{} may have no branch that applies", e)

    def _pieces(self, e: Expr, scope: Scope, region: Region) -> list[tuple[Region, Expr]]:
        """Disjoint cases that cover the region, with the value of e in each by basic functions."""
        spend()
        if e in scope:
            return self._pieces(scope[e], {}, region)
        if isinstance(e, Piecewise):
            branches = list(self._branches(e, scope, region))
            return [(g + h, v) for g, b in branches for h, v in self._pieces(b, scope, region + g)]
        entire = e.is_Pow and isinstance(e.base, gamma | sympy.factorial) and e.exp.is_Integer
        pieces = []
        for guards, arguments in self._jointly(e.args, scope, region):
            inside = region + guards
            for argument in [] if entire else arguments:  # before evaluation hides a pole
                regular(argument, inside, self.known)
            if isinstance(e, OrthogonalPolynomial):  # or an index below 0
                natural(e, arguments[0], inside)
            value = e if tuple(arguments) == e.args else build(e.func, arguments)
            defined = _definition(value)
            more = [((), value)] if defined is None else self._pieces(defined, {}, inside)
            pieces += [(guards + h, v) for h, v in more]
        return pieces

    def _jointly(
        self, parts: Iterable[Expr], scope: Scope, region: Region
    ) -> list[tuple[Region, list[Expr]]]:
        """The `_pieces` of several expressions at once."""
        found: list[tuple[Region, list[Expr]]] = [((), [])]
        for e in parts:
            found = [
                (g + h, [*vs, v]) for g, vs in found for h, v in self._pieces(e, scope, region + g)
            ]
            spend(len(found), 200)
        return found

    def _sum(self, e: sympy.Sum, scope: Scope, region: Region) -> list[Term]:
        """As in SymPy, a sum from a to b < a is minus the sum from b + 1 to a − 1."""
        *inner, (k, low, high) = e.limits
        body = e.func(e.function, *inner) if inner else e.function
        if high == oo:
            n = sympy.Dummy("n", integer=True)
            return self.terms(sympy.Limit(e.func(body, (k, low, n)), n, oo), scope, region)
        require(not (low.has(*_BINDERS) or high.has(*_BINDERS)), "a limit of a sum is not linear")
        i, terms = self.fresh(k.name, integer=True), []
        for guards, (a, b) in self._jointly([low, high], scope, region):
            require(whole(a) and whole(b), "the limits of {} may not be integers", e)
            for sign, ends in ((1, (i - a, b - i)), (-1, (i - b - 1, a - 1 - i))):
                frame = Term(S(sign), guards + ends, (i,))
                if not empty(inside := region + frame.guards):
                    terms += [t * frame for t in self.terms(body, {**scope, k: i}, inside)]
        return terms

    def _derivative(self, e: sympy.Derivative, scope: Scope, region: Region) -> list[Term]:
        (x, n), *others = e.variable_count
        v = scope.get(x, S.Zero)
        alone = not any(value.has(v) for s, value in scope.items() if s != x)
        require(v.is_Symbol and not v.is_integer and alone, "no rule covers {}", e)
        if not n.is_Integer:
            require(e.expr == exp(-(x**2)) and not others, "no rule covers {}", e)
            return self.terms(GaussianDerivative(n, x), scope, region)
        spend(n, 32)
        terms = self.terms(sympy.Derivative(e.expr, *others) if others else e.expr, scope, region)
        self.facts |= {"fubini" for term in terms if term.variables}
        self.facts |= {"hermite" for term in terms if term.body.has(hermite)}
        for _ in range(n):
            terms = [
                replace(t, body=b) for t in terms for b in Add.make_args(derivative(t.body, v))
            ]
            spend(len(terms), 500)
        return terms

    def _limit(self, term: Term, n: Symbol, region: Region) -> Term:
        """Σ c u^k/k!, for k from 0 to a bound that grows with n, tends to c e^u."""
        if n not in term.symbols:
            return term
        failure = "the only limits that are proved are those of the exponential series"
        require(len(term.bound) == len(term.indices) == 1 and len(term.guards) == 2, failure)
        (k,), (low, high) = term.indices, term.guards
        bound = high + k
        slope = linear(bound.args[0] if isinstance(bound, floor) else bound).get(n, 0)
        grows = bound.free_symbols == {n} and len(bound.atoms(floor)) == isinstance(bound, floor)
        require(low == k and grows and slope > 0 and not term.body.has(n), failure)
        regular(term.body, (*region, k))
        first, second = (put(term.body, {k: S(j)}) for j in (0, 1))
        require(first != 0, failure)
        u = second / first
        regular(u, region, self.known)
        regular(u**k, (*region, k))
        require(vanishes(term.body - first * u**k / gamma(k + 1)), failure)
        self.facts.add("exponential")
        self.series.append((sympy.Sum(u**k / sympy.factorial(k), (k, 0, oo)), exp(u)))
        return Term(first * exp(u))

    def _laguerre(self, e: Expr, scope: Scope, region: Region) -> list[Term]:
        """L_n^(d/2−1)(x₁² + … + x_d²) = (−1/4)ⁿ Σ Π H_2j(x)/j!, over j₁ + … + j_d = n."""
        (guards, (n, *alpha, u)), *others = self._jointly(e.args, scope, region)
        require(not (guards or others), "no rule covers {}", e)
        roots = [s.base for s in Add.make_args(u) if s.is_Pow and s.exp == 2 and s.base.is_Symbol]
        radial = u == Add(*(x**2 for x in roots)) and len(roots) == 2 * sum(alpha) + 2
        require(radial and whole(n) and implies(region, n), "no rule covers {}", e)
        self.facts.add("laguerre")
        js = tuple(self.fresh("j", integer=True) for _ in roots)
        factors = (hermite(2 * j, x) / gamma(j + 1) for j, x in zip(js, roots, strict=True))
        return [Term(Mul((-S.One / 4) ** n, *factors), (*js, n - sum(js), sum(js) - n), js)]


def plainly(c: BooleanFunction) -> Boolean:
    """An implication, an exclusive or or the like, by and, or and not."""
    spend(len(c.args), 10)
    plain = c.to_nnf(simplify=False)
    require(plain != c, "no rule covers {}", c)
    return plain


def _either(*branches: tuple[Expr | int, Boolean | bool]) -> Expr:
    return build(Piecewise, branches)


def _definition(e: Expr) -> Expr | None:
    """A function by more basic ones, with the values that SymPy gives it."""
    if e.is_Pow and e.base == 0:
        return _either((1, sympy.Eq(e.exp, 0)), (0, e.exp > 0)) if discrete(e.exp) else S.NaN
    if not (e.args and (e.is_Function or isinstance(e, sympy.Min | sympy.Max))):
        return None
    a, b = e.args[0], e.args[-1]
    if isinstance(e, sympy.factorial):
        return build(gamma, [a + 1])
    if isinstance(e, floor) and (inner := expanded(a)) != a:
        return floor(inner)
    if isinstance(e, sympy.ceiling):
        return -floor(-a)
    if isinstance(e, sympy.Mod) and b.is_Integer and b > 0:
        return a - b * floor(a / b)
    if isinstance(e, sympy.KroneckerDelta) and len(e.args) == 2:
        return _either((1, sympy.Eq(a, b)), (0, True))
    if isinstance(e, sympy.Abs) and discrete(a):
        return _either((a, a >= 0), (-a, True))
    if isinstance(e, sympy.Min | sympy.Max) and all(map(discrete, e.args)):
        rest = e.func(*e.args[1:])
        return _either((a, a <= rest if isinstance(e, sympy.Min) else a >= rest), (rest, True))
    if isinstance(e, sympy.catalan):
        return sympy.factorial(2 * a) / (sympy.factorial(a) * sympy.factorial(a + 1))
    if isinstance(e, sympy.factorial2) and whole(a):
        even = 2 ** (a / 2) * sympy.factorial(a / 2)
        return _either((even, sympy.Eq(a, 2 * floor(a / 2))), (even * sympy.sqrt(2 / S.Pi), True))
    if isinstance(e, sympy.rf | sympy.ff) and whole(b):
        top = a + b - 1 if isinstance(e, sympy.rf) else a
        return sympy.binomial(top, b) * sympy.factorial(b)
    if isinstance(e, sympy.binomial) and holds(linear, a) and discrete(b):
        fac = sympy.factorial
        usual = fac(a) / (fac(b) * fac(a - b))
        if not discrete(a) or (whole(a - a.as_coeff_Add()[0]) and not whole(a)):
            return usual if whole(b) else None
        if not (whole(a) and whole(b)):
            return _either((usual, a >= 0))
        if a.is_negative:
            usual = S.Zero
        upper = S.NegativeOne**b * fac(b - a - 1) / (fac(b) * fac(-a - 1))
        return _either((usual, a >= 0), (upper, b >= 0), (0, True))
    return None
