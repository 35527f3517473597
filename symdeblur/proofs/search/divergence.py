"""The search for a certificate that a quantity tends to infinity; see `checker.growth`.

The certificate needs closed forms for a numerator and a denominator. They are found by asking the
prover to show that each is zero, and taking what is left when it gets stuck.
"""

from sympy import Add, Eq, Expr, Integral, Mul, S, gamma, hermite, pi

from ..checker.effort import instantiate, require
from ..checker.goals import Goal
from ..checker.growth import Divergence, function_and_weight, quotient_parts
from ..checker.reading import read
from ..checker.regions import Region, implies, is_integer_valued, linear_coefficients
from .prover import Stuck, prove
from .symbols import in_fixed_order


def find_divergence(quantity: Expr) -> Divergence:
    """Return a certificate for a quotient, or for a squared norm ∫f²w.

    For a norm, the witness in the Cauchy–Schwarz inequality is a Hermite polynomial that f holds.
    """
    witness = None
    if isinstance(quantity, Integral):
        f, _ = function_and_weight(quantity)
        polynomials = in_fixed_order(_closed_form(f).atoms(hermite))
        require(polynomials, "no function was found to test the norm against")
        witness = polynomials[0]
    parts = quotient_parts(quantity, witness)
    forms = tuple(map(_closed_form, parts))
    return Divergence(witness, forms, tuple(map(prove, map(_goal, parts, forms))))


def _goal(left: Expr, right: Expr) -> Goal:
    """Return the goal that two expressions are equal."""
    goals, _ = read(Eq(left, right, evaluate=False))
    return goals[0]


def _closed_form(e: Expr) -> Expr:
    """Return what is left of an expression when the prover has removed its sums and integrals."""
    goal = _goal(e, S.Zero)
    try:
        prove(goal)
    except Stuck as stuck:
        terms = stuck.goal.terms
    else:
        terms = ()
    require(not any(term.bound or term.guards for term in terms), "no closed form was found")
    total = Add(*(term.body for term in terms))
    # The goal has the checker's symbols, which have the names of the user's but fewer assumptions.
    by_name = {s.name: s for s in e.free_symbols}
    users_symbols = {s: by_name[s.name] for s in total.free_symbols}
    return instantiate(_with_visible_sign(total, goal.region), users_symbols)


def _with_visible_sign(e: Expr, region: Region) -> Expr:
    """Gather the sign of a product in one power of −1, so that the other factors are positive."""
    reflections = {}
    for g in e.atoms(gamma):
        j = S.Half - g.args[0]
        if is_integer_valued(j) and implies(region, j):  # Γ(1/2 − j) alternates in sign.
            reflections[g] = (-1) ** j * pi / gamma(j + S.Half)
    e = e.xreplace(reflections)
    alternating = [
        p for p in Mul.make_args(e) if p.is_Pow and p.base.is_negative and is_integer_valued(p.exp)
    ]
    exponent = Add(*(p.exp for p in alternating))
    parity = Add(*(c % 2 * atom for atom, c in linear_coefficients(exponent).items()))
    return (-1) ** parity * e.xreplace({p: (-p.base) ** p.exp for p in alternating})
