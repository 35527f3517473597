"""Antidifferences and recurrences of summands, by creative telescoping.

A summand here is a sum of products of a hypergeometric term and of members of recurrent sequences,
such as C(n, k) H(k, x). This module finds a finite basis for the summand and its shifts, turns that
into the vectors that `gosper` works on, and turns the answer back into SymPy expressions. The
tactics in `sums` call it, and so does `series`.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations_with_replacement, product
from typing import NamedTuple

from sympy import Add, Dummy, Expr, Mul, S, Symbol, Tuple, gamma

from ..checker.algebra import CONSTANT_MONOMIAL, Algebra, Form, Monomial
from ..checker.effort import check_budget, expanded, instantiate
from ..checker.ratios import Ratio
from ..checker.regions import linear_coefficients
from ..checker.sequences import Recurrent
from .constants import basis_of_roots, has_irrational_constant, with_symbols_for_constants
from .gosper import Solution, gosper
from .linear_algebra import coordinates, without_denominators
from .shifts import SEQUENCES, Shifts

_MAX_BASIS = 16  # the dimension of the space of a summand
_MAX_PRODUCTS = 200  # into which a summand is multiplied out


class _BasisTerm(NamedTuple):
    """A hypergeometric term times a product of members of sequences."""

    hypergeometric: Expr
    members: Expr


class _Telescoped(NamedTuple):
    """A solution of Gosper's problem, with the algebra and the basis that it refers to."""

    algebra: Algebra
    basis: list[_BasisTerm]
    solution: Solution


@lru_cache(maxsize=64)
def antidifference(summand: Expr, k: Symbol) -> Expr | None:
    """Return G such that G(k + 1) − G(k) is the summand, or None if none is found."""
    for symbolic, constants in with_symbols_for_constants(summand):
        if found := _telescope([symbolic], k):
            terms = [
                _absorb_into_gammas(found.algebra, ratio, term.hypergeometric) * term.members
                for ratio, term in zip(found.solution.certificate, found.basis, strict=True)
                if ratio
            ]
            return instantiate(Add(*terms), constants)
    return None


def recurrence(body: Expr, n: Symbol, steps: Sequence[int], k: Symbol | None) -> list[Expr] | None:
    """Return polynomials c_j such that Σ c_j·body(n + steps[j]) telescopes in k, or else None.

    The sum of the body over k then satisfies a recurrence with these coefficients, up to boundary
    terms. If k is None, the body is a closed form, and the combination must be 0.
    """
    shifted = Tuple(*(instantiate(body, {n: n + step}) for step in steps))
    if k is None:
        shifted = _with_constants_exposed(shifted)
    for bodies, constants in with_symbols_for_constants(shifted):
        if k is None:
            algebra = Algebra(*bodies, n)
            first, *others = map(algebra.form, bodies)
            rows = coordinates(others, [first])
            multipliers = [-c for c in rows[0]] if rows else []
        elif found := _telescope(list(bodies), k):
            algebra, multipliers = found.algebra, found.solution.multipliers
        else:
            continue
        if any(multipliers):
            lead, rest = without_denominators(algebra, multipliers)
            return [instantiate(c, constants) for c in (lead, *rest)]
    return None


def term_ratio(summand: Expr, k: Symbol, factor: Expr) -> Expr | None:
    """Return a rational factor times summand(k + 1)/summand(k), factored.

    Return None if the summand is not hypergeometric in k, that is, if that ratio is not rational.
    """
    following = instantiate(summand, {k: k + 1})
    algebra = Algebra(summand, following, k, factor)
    rows = coordinates([algebra.form(summand)], [algebra.form(following)])
    if not rows:
        return None
    return algebra.factored_expression(rows[0][0] * algebra.form(factor)[CONSTANT_MONOMIAL])


def _with_constants_exposed(bodies: Tuple) -> Tuple:
    """Apply a user's recurrence for as long as that brings in an irrational constant, such as π.

    The algebra would otherwise meet the constant only after symbols have been put for the others.
    """
    members = bodies.atoms(Recurrent)
    reduced = {m: lower for m in members if (lower := m.reduced(members)) is not None}
    for lower in reduced.values():
        coefficients = lower.xreplace({m: Dummy() for m in lower.atoms(Recurrent)})
        if has_irrational_constant(coefficients):
            return _with_constants_exposed(bodies.xreplace(reduced))
    return bodies


def _telescope(summands: list[Expr], k: Symbol) -> _Telescoped | None:
    """Find a combination of the summands, with the factor 1 for the first, that telescopes."""
    basis = _basis(summands, k)
    terms = [term.hypergeometric * term.members for term in basis]
    shifted_terms = [instantiate(term, {k: k + 1}) for term in terms]
    algebra = Algebra(k, *summands, *terms, *shifted_terms)
    forms = [algebra.form(term) for term in terms]
    shifted_forms = [algebra.form(term) for term in shifted_terms]
    summand_forms = [algebra.form(summand) for summand in summands]
    needed = _needed_terms(summand_forms, forms, shifted_forms)
    solution = gosper(
        [forms[i] for i in needed],
        [shifted_forms[i] for i in needed],
        summand_forms,
        algebra.symbols.index(k),
    )
    return _Telescoped(algebra, [basis[i] for i in needed], solution) if solution else None


def _needed_terms(summands: list[Form], terms: list[Form], shifted_terms: list[Form]) -> list[int]:
    """Return the numbers of the basis terms that can be reached from the summands by shifts.

    The basis has each term times each root, and often only half of those are needed.
    """
    reached = set[Monomial]().union(*summands)
    needed: set[int] = set()
    while new := [i for i, term in enumerate(terms) if i not in needed and reached & term.keys()]:
        needed.update(new)
        reached.update(*(terms[i] for i in new), *(shifted_terms[i] for i in new))
    return sorted(needed)


def _basis(summands: list[Expr], k: Symbol) -> list[_BasisTerm]:
    """Return terms of which the summands and their shifts in k are rational combinations.

    For example, the basis for 2ᵏ F(k)² is 2ᵏ times F(k)², F(k) F(k + 1) and F(k + 1)².
    """
    all_members = Tuple(*summands).atoms(*SEQUENCES)
    roots = basis_of_roots(Tuple(*summands))
    products = [
        (hypergeometric * root, members)
        for hypergeometric, members in dict.fromkeys(_products(summands[0]))
        for root in roots
    ]
    algebra = Algebra(*(hypergeometric for hypergeometric, _ in products))
    basis: dict[object, _BasisTerm] = {}
    for hypergeometric, members in products:
        # A power p of a sequence needs every monomial of degree p in its generators.
        generators = [_generators(member, all_members, k) for member in members]
        monomials = (
            combinations_with_replacement(g, generators.count(g)) for g in dict.fromkeys(generators)
        )
        for choice in product(*monomials):
            term = _BasisTerm(hypergeometric, Mul(*(m for monomial in choice for m in monomial)))
            # Hypergeometric terms with the same monomials differ by a rational factor only.
            basis.setdefault((frozenset(algebra.form(hypergeometric)), term.members), term)
            check_budget(len(basis), _MAX_BASIS)
    return list(basis.values())


def _products(e: Expr) -> Iterator[tuple[Expr, tuple[Expr, ...]]]:
    """Multiply an expression out, and yield the hypergeometric part and the members of each term.

    Rational factors are dropped.
    """
    if isinstance(e, SEQUENCES):
        yield S.One, (e,)
    elif not (e.is_Mul or e.has(*SEQUENCES)) and set(Algebra(e).form(e)) <= {CONSTANT_MONOMIAL}:
        yield S.One, ()
    elif e.is_Add:
        for term in e.args:
            yield from _products(term)
    elif e.is_Mul or (e.is_Pow and e.exp.is_Integer and e.exp > 0 and e.has(*SEQUENCES, Add)):
        factors = e.args if e.is_Mul else [e.base] * int(e.exp)
        for count, parts in enumerate(product(*(dict.fromkeys(_products(f)) for f in factors))):
            check_budget(count, _MAX_PRODUCTS)
            members = tuple(member for _, some in parts for member in some)
            yield Mul(*(hypergeometric for hypergeometric, _ in parts)), members
    else:
        yield e, ()


def _generators(member: Expr, all_members: set[Expr], k: Symbol) -> tuple[Expr, ...]:
    """Return the neighbouring members of which all shifts of a member are combinations.

    An inhomogeneous recurrence, such as that of the harmonic numbers, needs the generator 1 too.
    """
    shifts = Shifts.of(member, all_members)
    # An antidifference must have a value one step past the end of the sum. So if the index falls
    # as k rises, the generators start that much above the lowest shift.
    first = shifts.lowest + max(-linear_coefficients(shifts.lowest).get(k, 0), 0)
    if not isinstance(member, Recurrent):
        return tuple(m.func(*map(expanded, m.args)) for m in shifts.neighbours(first, 2))
    neighbours = tuple(shifts.neighbours(first, member.order))
    forcing = member.law.following(shifts.lowest, [S.Zero] * member.order, *shifts.parameters)
    return neighbours if forcing == 0 else (*neighbours, S.One)


def _absorb_into_gammas(algebra: Algebra, ratio: Ratio, hypergeometric: Expr) -> Expr:
    """Multiply a hypergeometric term by a ratio, and cancel its poles by zΓ(z) = Γ(z + 1).

    For example, 1/(n − k + 1) times 1/Γ(n − k + 1) becomes 1/Γ(n − k + 2). The checker accepts that
    at k = n + 1, where it would reject the product.
    """
    constant, factors = algebra.factors(ratio)
    exponents = dict(factors)

    def remove_factor(z: Expr, sign: int) -> bool:
        """Remove a multiple of z from the numerator (sign 1) or denominator (−1), if present."""
        nonlocal constant
        for factor, exponent in exponents.items():
            if exponent * sign > 0 and (multiple := _constant_quotient(factor, z)):
                exponents[factor] -= sign
                constant *= multiple**sign
                return True
        return False

    parts = []
    for factor in Mul.make_args(hypergeometric):
        base, exponent = factor.as_base_exp()
        if not (isinstance(base, gamma) and exponent.is_Integer):
            parts.append(base**exponent)
            continue
        sign = 1 if exponent > 0 else -1
        for _ in range(abs(exponent)):
            z = base.args[0]
            while remove_factor(z, sign):
                z += 1
            while sign > 0 and remove_factor(z - 1, -1):
                z -= 1
            parts.append(gamma(z) ** sign)
    return Mul(constant, *(factor**exponent for factor, exponent in exponents.items()), *parts)


def _constant_quotient(f: Expr, g: Expr) -> Expr | None:
    """Return f/g if it is a rational number, and else None."""
    f_content, f_primitive = f.as_content_primitive()
    g_content, g_primitive = g.as_content_primitive()
    if f_primitive == g_primitive:
        return f_content / g_content
    return -f_content / g_content if f_primitive == -g_primitive else None
