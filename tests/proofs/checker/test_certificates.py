"""The checker accepts a certificate as it was found, and rejects it once tampered with."""

import ast
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
from sympy import (
    Derivative,
    Eq,
    Function,
    I,
    Integral,
    Limit,
    S,
    Sum,
    Symbol,
    binomial,
    erf,
    exp,
    gamma,
    hermite,
    oo,
    pi,
    sqrt,
    symbols,
)

import symdeblur as sd
from symdeblur.proofs import checker
from symdeblur.proofs.checker import rules
from symdeblur.proofs.checker.arbitrary import arbitrary_function
from symdeblur.proofs.checker.convergence import limit_at_end
from symdeblur.proofs.checker.effort import Rejected
from symdeblur.proofs.checker.goals import Goal, Term
from symdeblur.proofs.checker.growth import bounded_quantity, verify_divergence
from symdeblur.proofs.checker.primitives import DerivativeVariable, NthDerivative, UnitSymbol, erfc
from symdeblur.proofs.checker.reading import read
from symdeblur.proofs.checker.rules import Earlier, Induction, Lemma, Proof, verify
from symdeblur.proofs.search import lemmas
from symdeblur.proofs.search.divergence import find_divergence
from symdeblur.proofs.search.prover import prove, simplified_terms

k, n = symbols("k n", integer=True)
x = Symbol("x")
ROW = Eq(Sum(binomial(n, k), (k, 0, n)), 2**n)
SHIFTED = Eq(Integral(exp(-((x - 1) ** 2)) * (x - 1) * hermite(n, x - 1), (x, -oo, oo)), 0)
a, t = Function("a"), Symbol("t", positive=True)
f = arbitrary_function(Function("f"), 1)  # f(x, n) is its nth derivative at x
CALCULUS = [
    Eq(Integral(x**n * exp(-t * x), (x, 0, oo)), gamma(n + 1) / t ** (n + 1)),
    Eq(Derivative(exp(-(x**2)), (x, n)), (-1) ** n * hermite(n, x) * exp(-(x**2))),
    Eq(Derivative(x * exp(x), (x, n)), (x + n) * exp(x)),
    Eq(Sum(a(k) * Integral(x**k, (x, 0, 1)), (k, 0, n)), Sum(a(k) / (k + 1), (k, 0, n))),
    Eq(Integral(erf(x), (x, 0, t)), t * erf(t) + (exp(-(t**2)) - 1) / sqrt(pi)),
]


@cache
def samples():
    """Goals with their proofs, which between them hold every kind of rule."""
    claims = [sd.claims[name] for name in ("lemma3", "semigroup")]
    equations = [(c.statement, c.assuming) for c in claims]
    equations += [(equation, n >= 0) for equation in CALCULUS]
    equations += [
        (ROW, n >= 0),
        (SHIFTED, n >= 2),
        (lemmas.HERMITE_MOMENTS.lemma.statement, S.true),
    ]
    found = [(goal, prove(goal)) for equation in equations for goal in read(*equation)[0]]
    return [*found, (found[-1][0], found[-1][1].rules[0].lemma.proof), odd_integral(), stein()]


def stein():
    """∫ f′(x) exp(−x²) dx = ∫ 2x f(x) exp(−x²) dx"""
    bodies = f(line, 1) * exp(-(line**2)), -2 * line * f(line, 0) * exp(-(line**2))
    goal = goal_of(*(Term(body, variables=(line,)) for body in bodies))
    return goal, prove(goal)


def odd_integral():
    goal = goal_of(Term(line * exp(-(line**4)), variables=(line,)))
    return goal, Proof((rules.Fold(((0, (line,)),), line, ray, ()),))


def with_rule_changed(proof, kind, change):
    """The proof with its first rule of a kind changed, or None if it has none."""
    for i, rule in enumerate(proof.rules):
        if isinstance(rule, kind):
            return replace(proof, rules=(*proof.rules[:i], change(rule), *proof.rules[i + 1 :]))
    for i, branch in enumerate(proof.branches):
        if changed := with_rule_changed(branch, kind, change):
            return replace(proof, branches=(*proof.branches[:i], changed, *proof.branches[i + 1 :]))
    return None


def doubled(earlier):
    return tuple(replace(e, coefficient=2 * e.coefficient) for e in earlier)


def false_lemma(lemma):
    return replace(lemma, statement=Eq(*(lemma.statement.lhs, 2 * lemma.statement.rhs)))


TAMPERINGS = {
    "another cut": (rules.Split, lambda r: replace(r, form=r.form - 1)),
    "another modulus": (rules.Residues, lambda r: replace(r, modulus=3)),
    "one residue": (rules.Residues, lambda r: replace(r, modulus=1)),
    "another value": (rules.Fix, lambda r: replace(r, value=r.value + 1)),
    "another offset": (rules.Change, lambda r: replace(r, offset=r.offset + 1)),
    "an imaginary scale": (rules.Change, lambda r: replace(r, scale=I)),
    "another recurrence": (Induction, lambda r: replace(r, earlier=doubled(r.earlier))),
    "no measure": (Induction, lambda r: replace(r, measure=S.Zero)),
    "a measure without bottom": (Induction, lambda r: replace(r, measure=-r.measure)),
    "a term left out": (rules.Rewrite, lambda r: replace(r, group=r.group[1:])),
    "a term taken twice": (rules.Rewrite, lambda r: replace(r, group=r.group * 2)),
    "a remainder": (rules.Rewrite, lambda r: replace(r, bodies=(S(10) ** -80,))),
    "a WZ mate": (rules.Telescope, lambda r: replace(r, antidifference=2 * r.antidifference)),
    "a float": (rules.Telescope, lambda r: replace(r, antidifference=1.0 * r.antidifference)),
    "a pole": (
        rules.Telescope,
        lambda r: replace(r, antidifference=r.antidifference + 1 / (n - 7)),
    ),
    "a primitive": (
        rules.Parts,
        lambda r: replace(r, antiderivative=r.antiderivative + exp(-(x**2))),
    ),
    "a remainder of parts": (rules.Parts, lambda r: replace(r, remainder=(exp(-(r.variable**2)),))),
    "more parts": (rules.RepeatedParts, lambda r: replace(r, count=r.count + 1, bodies=())),
    "parts backward": (rules.RepeatedParts, lambda r: replace(r, count=-r.count, bodies=())),
    "another weight": (rules.RepeatedParts, lambda r: replace(r, bodies=r.bodies * 2)),
    "another function": (rules.RepeatedParts, lambda r: replace(r, function=f(r.variable, 2))),
    "a captured variable": (rules.RepeatedParts, lambda r: replace(r, bound=r.variable)),
    "a power": (rules.Change, lambda r: replace(r, power=S(3))),
    "another half": (rules.Fold, lambda r: replace(r, bodies=(*r.bodies, exp(-(r.new**2))))),
    "a fold onto itself": (rules.Fold, lambda r: replace(r, new=r.variable)),
    "another integral": (rules.Euler, lambda r: replace(r, variable=t)),
    "another start": (rules.Differentiate, lambda r: replace(r, formula=2 * r.formula)),
    "another step": (rules.Differentiate, lambda r: replace(r, formula=2**r.index * r.formula)),
    "one more derivative": (rules.Differentiate, lambda r: replace(r, count=r.count + 1)),
    "no formula": (rules.Differentiate, lambda r: replace(r, formula=None, count=r.count + 2)),
    "a captured index": (rules.Differentiate, lambda r: replace(r, index=n)),
    "no factor": (rules.Leibniz, lambda r: replace(r, factor=2 * r.factor)),
    "a bounded index": (
        rules.Leibniz,
        lambda r: replace(r, index=Symbol("i", integer=True, positive=True)),
    ),
    "a sum left out": (rules.Termwise, lambda r: replace(r, indices=r.indices[1:])),
    "a free index": (rules.Termwise, lambda r: replace(r, symbol=n)),
    "a factor of zero": (rules.Termwise, lambda r: replace(r, factor=1 / (r.symbol - 1))),
    "a factor": (rules.Use, lambda r: replace(r, factor=-r.factor)),
    "other indices": (
        rules.Use,
        lambda r: replace(r, values=tuple((s, v + 1) for s, v in r.values)),
    ),
    "a false lemma": (rules.Use, lambda r: replace(r, lemma=false_lemma(r.lemma))),
    "an unproved lemma": (rules.Use, lambda r: replace(r, lemma=replace(r.lemma, proof=Proof()))),
}


def test_the_samples_are_accepted_and_hold_every_kind_of_rule():
    kinds = {type(event.rule) for goal, proof in samples() for event in verify(goal, proof, {})}
    assert kinds == set(rules.RULES)


@pytest.mark.parametrize("name", TAMPERINGS)
def test_a_tampered_certificate_is_rejected(name):
    tampered = [(goal, with_rule_changed(proof, *TAMPERINGS[name])) for goal, proof in samples()]
    tampered = [pair for pair in tampered if pair[1]]
    assert tampered
    for goal, proof in tampered:
        with pytest.raises(Rejected):
            verify(goal, proof, {})


def test_a_proof_with_a_case_or_a_step_left_out_is_rejected():
    for goal, proof in samples():
        shorter = (
            replace(proof, branches=proof.branches[:-1])
            if proof.branches
            else Proof(proof.rules[:-1])
        )
        with pytest.raises(Rejected):
            verify(goal, shorter, {})


def test_a_rule_from_outside_the_checker_is_rejected():
    class Oracle:
        def apply(self, goal):
            return [goal.becomes([])]

    with pytest.raises(Rejected, match="out of place"):
        verify(samples()[0][0], Proof((Oracle(),)), {})


def goal_of(*terms):
    return Goal(frozenset({n}), (n,), terms)


@pytest.mark.parametrize(
    ("rule", "reason"),
    [
        (Induction(n, n - 5, (Earlier(n - 5, ((n, -1),)),)), "undefined"),
        (Induction(n, S.One, (Earlier(S.One, ((n, 0),)),)), "nothing falls"),
        (Induction(n, S.One, (Earlier(S.One, ((n, 1),)),)), "nothing falls"),
        (Induction(n, S.One, (Earlier(S.One, ((n, -S.Half),)),)), "shift"),
        (Induction(n, S.One, (Earlier(1 / (n - 3), ((n, -1),)),)), "undefined"),
        (rules.Fix(n, S.Zero), "other values"),
        (rules.Change(0, k, S(2), S.Zero), "misses integers"),
        (rules.Residues(k, 2), "out of place"),
        (rules.Split(k - 1), "unknown"),
        # Both have the right difference, but a pole inside the range.
        (rules.Telescope(((0, (k,)),), k, k + 1 / (n - 2)), "undefined"),
        (rules.Telescope(((0, (k,)),), k, k * gamma(k) * (k * gamma(k + 1) ** -1)), "undefined"),
        (lemmas.BINOMIAL_THEOREM.use(0, Term(S.One), k, a=1, b=1, n=n - 1), "does not cover"),
    ],
)
def test_an_unsound_step_is_rejected(rule, reason):
    with pytest.raises(Rejected, match=reason):
        rule.apply(goal_of(Term(S.One, (k, n - k), (k,))))


u, ray, line = UnitSymbol("u", positive=True), Symbol("u", positive=True), Symbol("u", real=True)


def parts(v, antiderivative, gaussian=0):
    return rules.Parts(((0, (v,)),), v, S(antiderivative), S(gaussian))


def repeated_parts(v, function):
    return rules.RepeatedParts(0, v, function, S.One, DerivativeVariable("u", **v.assumptions0))


def fold(v, new, *bodies):
    return rules.Fold(((0, (v,)),), v, new, bodies)


@pytest.mark.parametrize(
    ("v", "body", "rule"),
    [
        (ray, exp(-ray), rules.Change(0, ray, S.One, S.One)),
        (ray, exp(-(ray**2)), rules.Change(0, ray, S.NegativeOne, S.Zero)),
        (ray, exp(-ray), rules.Change(0, ray, S.One, S.Zero, S.NegativeOne)),
        (u, u, rules.Change(0, u, S(2), S.Zero)),
        (u, u, rules.Change(0, u, S.One, S.One)),
        (line, exp(-(line**2)), rules.Change(0, line, S.One, S.Zero, S(2))),
        (line, exp(-(line**2)) / (1 + line**2), rules.Change(0, line, S.One, 2 * I)),
        (ray, exp(-(ray**2)), parts(ray, 0, exp(-(ray**2)))),  # Gauss's integral is twice this
        (line, exp(-(line**2)), fold(line, ray, exp(-(ray**2)))),
        (line, exp(line - line**2), fold(line, ray, 2 * exp(ray - ray**2))),
        (line, exp(-(line**2)), fold(line, u, 2 * exp(-(u**2)))),
        (u, exp(-(u**2)), fold(u, line, exp(-(line**2)) / 2)),
        (ray, exp(-(ray**2)), fold(ray, line, exp(-(line**2)) / 2, line)),  # odd, but divergent
        (line, exp(-(line**2)), rules.Euler(0, line)),
        (ray, exp(-ray - ray**2), rules.Euler(0, ray)),
        (u, exp(-u), rules.Euler(0, u)),
        (ray, f(ray, 1) * exp(-ray), repeated_parts(ray, f(ray, 1))),  # which would lose f(0)
        (line, f(line, 1), repeated_parts(line, f(line, 1))),
        (line, f(line**2, 1) * exp(-(line**2)), repeated_parts(line, f(line**2, 1))),
        (line, f(line, 0) * exp(-(line**2)), rules.Change(0, line, S.One, I)),
        (u, 1 / (1 + u), rules.Euler(0, u)),
        # n uⁿ⁻¹ is the derivative of uⁿ, which is not 0 at the lower end if n is 0.
        (u, n * u ** (n - 1), parts(u, u**n)),
        # Right as an antiderivative, but with a jump or a pole on the way.
        (u, S.Zero + u, parts(u, u**2 / 2 + (2 * u - 1) / (4 * u - 2) * (1 + u) - u / 2)),
    ],
)
def test_an_integral_is_not_changed_beyond_what_its_range_allows(v, body, rule):
    with pytest.raises(Rejected):
        rule.apply(goal_of(Term(body, variables=(v,))))


def test_eulers_integral_is_not_used_for_a_negative_power_in_the_exponent():
    """The integral is 1, but the formula for positive powers would give −1."""
    with pytest.raises(Rejected, match="not Euler's"):
        rules.Euler(0, ray).apply(goal_of(Term(exp(-1 / ray) / ray**2, variables=(ray,))))


def test_a_derivative_in_a_certificate_captures_no_symbol():
    """With its variable taken for that of the integral, a constant would have a slope."""
    constant = NthDerivative(exp(2 * line), line, n, S.Zero)
    slope = (2 - 2 * line) * constant * exp(-(line**2))
    with pytest.raises(Rejected, match="captured"):
        parts(line, constant * exp(-(line**2))).apply(goal_of(Term(slope, variables=(line,))))
    v = DerivativeVariable("v")
    nth = NthDerivative(exp(2 * v), v, n, S.One)
    for at in (v, S.Zero):
        rule = rules.Differentiate(0, nth, n, k, NthDerivative(exp(2 * v), v, k, at))
        with pytest.raises(Rejected, match="captured"):
            rule.apply(goal_of(Term(nth)))


def test_integration_by_parts_leaves_the_values_at_both_ends():
    for v, body, g, ends in [
        (u, exp(u), exp(u), {-1, exp(1)}),
        (ray, exp(-ray), -exp(-ray), {1}),
        (line, exp(-(line**2)) * erf(line) ** 2, sqrt(pi) * erf(line) ** 3 / 6, {sqrt(pi) / 6}),
    ]:
        (left,) = parts(v, g).apply(goal_of(Term(body, variables=(v,))))
        assert {term.body for term in left.terms} == ends


@pytest.mark.parametrize(
    ("z", "limits"),
    [(ray - t / ray, (2, 0)), (t / ray - ray, (0, 2)), (ray**2 + 1 / ray, (0, 0))],
)
def test_erfc_of_a_rational_function_has_its_limits(z, limits):
    assert tuple(limit_at_end(erfc(z), ray, end, ()) for end in (S.Zero, oo)) == limits


@pytest.mark.parametrize("z", [I / ray, 1 / ray + 1 / (ray - 1), n / ray, line / ray])
def test_erfc_has_no_limit_past_a_pole_or_of_an_unknown_sign(z):
    with pytest.raises(Rejected):
        limit_at_end(erfc(z), ray, S.Zero, (n,))


def test_integrals_over_different_ranges_do_not_cancel():
    goal = goal_of(Term(exp(-u), variables=(u,)), Term(-exp(-ray), variables=(ray,)))
    with pytest.raises(Rejected, match="ranges differ"):
        rules.Rewrite(((0, (u,)), (1, (ray,)))).apply(goal)


def test_a_suggested_value_inside_a_limit_has_to_be_proved():
    integral = Integral(exp(-x) * Sum(x**k / gamma(k + 1) ** 2, (k, 0, n)), (x, 0, oo))
    goals, _ = read(Eq(Limit(integral, n, oo), 3, evaluate=False), closer=lambda _: [Term(S(3))])
    with pytest.raises(Rejected):
        list(map(prove, goals))
    goals, _ = read(Eq(Limit(integral, n, oo), exp(1), evaluate=False), closer=simplified_terms)
    assert [verify(goal, prove(goal), {}) for goal in goals][-1]


def test_an_induction_leaves_every_base_case():
    rule = Induction(n, S.One, (Earlier(S.One, ((n, -3),)),), valid=(n - 1,))
    _, *bases = rule.apply(goal_of(Term(S.One)))
    covered = [i for i in range(9) for b in bases if all(f.subs(n, i) >= 0 for f in b.region)]
    assert covered == [0, 1, 2]


def test_an_induction_does_not_shift_by_an_index_of_summation():
    m = Symbol("m", integer=True)
    goal = Goal(frozenset({m, n}), (n,), (Term(m - k, (k, n - k), (k,)),))
    with pytest.raises(Rejected, match="shift"):
        Induction(n, S.One, (Earlier(S.One, ((n, -1), (m, k))),)).apply(goal)


def test_a_lemma_keeps_the_variable_of_a_derivative_apart():
    """At y = x, the true ∂(xy)/∂x = y must not turn into 2x = x."""
    y = Symbol("y")
    lemma = Lemma("slope", Eq(Derivative(x * y, x), y, evaluate=False), Proof())
    use = rules.Use(0, lemma, ((x, x), (y, x)), Term(S.One), backward=True)
    assert use.apply(Goal(frozenset({x}), (), (Term(x),)))[0].terms == (Term(x),)


def test_a_lemma_is_not_used_beyond_the_assumptions_of_its_symbols():
    t = Symbol("t", positive=True)
    lemma = Lemma("root", Eq((t**2 + 2 * t + 1) ** S.Half, t + 1, evaluate=False), Proof())
    with pytest.raises(Rejected, match="does not cover"):
        rules.Use(0, lemma, ((t, S(-2)),), Term(S.One)).apply(goal_of(Term(S.One)))


def test_a_tampered_divergence_is_rejected():
    quantity, m = bounded_quantity(sd.claims["weighted-convergence"].statement)
    found = find_divergence(quantity)
    assert verify_divergence(quantity, m, found, {})[1] == 4
    for change in (
        {"forms": (2 * found.forms[0], found.forms[1])},
        {"forms": (found.forms[0], found.forms[1] / 2**m)},
        {"witness": I * found.witness},
        {"witness": None},
        {"proofs": found.proofs[:1]},
    ):
        with pytest.raises(Rejected):
            verify_divergence(quantity, m, replace(found, **change), {})


def test_the_checker_uses_neither_the_search_nor_heuristics():
    heuristics = {"simplify", "integrate", "doit", "evalf", "nsimplify", "limit", "summation"}
    for path in Path(checker.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                leaves = node.level > len(path.relative_to(Path(checker.__file__).parent).parts)
                assert not leaves or node.module in ("arguments", None), path
            if isinstance(node, ast.Call):
                assert getattr(node.func, "attr", getattr(node.func, "id", "")) not in heuristics
