"""What is printed for a term has the term's value, also with K and D_N called by name."""

import itertools

import pytest
import sympy
from sympy import Add, Integral, Rational, S, Sum, Symbol

import symdeblur as sd
from symdeblur.proofs.checker.reading import read
from symdeblur.proofs.checker.rules import verify
from symdeblur.proofs.error_claims import ERROR_CLAIMS
from symdeblur.proofs.search.prover import prove
from symdeblur.proofs.writing.branches import Branch, plain_letters
from symdeblur.proofs.writing.kernels import GaussianByName, KernelByName, Names
from symdeblur.proofs.writing.letters import renamed
from symdeblur.proofs.writing.notation import (
    Between,
    Equation,
    Parity,
    Restricted,
    Scaled,
    terms_as_sum,
)

N = Symbol("N", integer=True, nonnegative=True)
t, x, y = Symbol("t", positive=True), Symbol("x"), Symbol("y")
CLAIMS = {**sd.claims, **{claim.name: claim for claim in ERROR_CLAIMS}}
BOX = [S(i) for i in range(-1, 6)]


def holds(condition, point):
    values = [side.xreplace(point) for side in condition.args]
    if isinstance(condition, Parity):
        return values[0] % 2 == values[1]
    if isinstance(condition, Between | Equation):
        return values == sorted(values) if isinstance(condition, Between) else len({*values}) == 1
    return bool(condition.func(*values))


def points(indices, point):
    for values in itertools.product(BOX, repeat=len(indices)):
        yield point | dict(zip(indices, values, strict=True))


def meaning(e, point):
    """As the manual defines the notation. An integral stands for its integrand at the point."""
    if isinstance(e, Restricted):
        body, indices, conditions = e.args
        inside = (p for p in points(indices, point) if all(holds(c, p) for c in conditions.args))
        return Add(*(meaning(body, p) for p in inside))
    if isinstance(e, Sum):
        *inner, (k, low, high) = e.limits
        low, high = meaning(low, point), meaning(high, point)
        assert high >= low - 1
        body = Sum(e.function, *inner) if inner else e.function
        return Add(*(meaning(body, point | {k: S(i)}) for i in range(low, high + 1)))
    if isinstance(e, Integral):
        return meaning(e.function, point)
    parts = [meaning(part, point) for part in e.args]
    if isinstance(e, GaussianByName):
        return sd.gaussian(parts[1], t=parts[0])
    if isinstance(e, KernelByName):
        order, window, time, *at = parts
        return sd.Kernel(order, t=time, window=window, dim=len(at), isotropic=len(at) > 1)(*at)
    return (sympy.Mul if isinstance(e, Scaled) else e.func)(*parts) if parts else point.get(e, e)


def agree(a, b):
    return complex(a) == pytest.approx(complex(b), 1e-9, 1e-12)


@pytest.mark.parametrize(
    "name", ["theorem", "lemma3", "hermite-orthogonal", "semigroup", "residual-kernel"]
)
def test_the_formula_for_a_term_has_its_value(name):
    claim = CLAIMS[name]
    (goal,), _ = read(claim.statement, claim.assuming)
    branch = Branch.of(goal, verify(goal, prove(goal), {}))
    branch, names = renamed(branch, plain_letters(branch, frozenset())), Names.of(claim.statement)
    pairs = {(term, event.before.region) for event in branch for term in event.before.terms}
    compared = 0
    for term, region in pairs:
        formula, symbols = (
            terms_as_sum([term], region, names.apply),
            sorted(goal.free | term.symbols, key=str),
        )
        others = {s: Rational(i + 2, 7) for i, s in enumerate(symbols) if not s.is_integer}
        integers = [s for s in goal.free if s.is_integer]
        for values in itertools.product([S(0), S(1), S(4)], repeat=len(integers)):
            point = others | dict(zip(integers, values, strict=True))
            if all(form.xreplace(point) >= 0 for form in region):
                found = points(term.indices, point)
                inside = (p for p in found if all(g.xreplace(p) >= 0 for g in term.guards))
                assert agree(meaning(formula, point), Add(*(term.body.xreplace(p) for p in inside)))
                compared += 1
    assert compared >= len(pairs)


@pytest.mark.parametrize(
    ("e", "name"),
    [
        (sd.gaussian(x - y), GaussianByName),
        (3 * y * sd.gaussian(x, y, sigma=t), GaussianByName),
        (sd.gaussian(x, t=t + 1), GaussianByName),
        (sd.Kernel(N)(x - y), KernelByName),
        (sd.Kernel(N)(0), KernelByName),
        (sd.Kernel(2 * N, sigma=t)(x) * sd.gaussian(y, t=2), KernelByName),
        (sd.Kernel(N, dim=2, t=t)(x, y), KernelByName),
        (sd.Kernel(N, dim=2, isotropic=True)(x, y), KernelByName),
        (x * sd.Kernel(9, sigma=2)(x), KernelByName),
        (sd.Kernel(4, t=t)(x), KernelByName),
        (y * sd.Kernel(N, t=t)(x) ** 2, KernelByName),
        (sd.Kernel(N, window=t)(x - y), KernelByName),
        (sd.Kernel(N, window=S.Half, t=t)(x), KernelByName),
        (sd.Kernel(N, window=3, dim=2, isotropic=True)(x, y), KernelByName),
        (sd.Kernel(N, window=2)(x) * sd.Kernel(N)(y), KernelByName),
        (sd.Kernel(5, window=2, sigma=t)(x - y), KernelByName),
        (sd.Kernel(3, window=t, dim=2, isotropic=True)(x, y), KernelByName),
    ],
)
def test_a_name_has_the_value_of_what_it_replaces(e, name):
    named, point = Names.of(e).apply(e), {N: S(5), t: Rational(2, 3), x: Rational(3, 7), y: S.Half}
    assert named.has(name)
    assert not named.has(sympy.exp, Sum)
    assert agree(meaning(named, point), meaning(e, point))
