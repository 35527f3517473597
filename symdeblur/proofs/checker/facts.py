"""The textbook facts that proofs assume without proof. All else is exact algebra.

Each fact has a key in `FACTS`. The code that relies on a fact declares its key: a rule in its
method ``facts_used``, a sequence in its `Law`, and the parser as it unfolds a definition. A verdict
gathers the keys of its verified steps, and shows their `sentences`.

Pickled verdicts store the keys. So a key is never removed, and its sentence never changes.
"""

from collections.abc import Collection

import sympy
from sympy import Expr

from .primitives import erfc
from .sequences import Recurrent

FACTS = {
    "induction": "induction over the integers",
    "linearity": "linearity of sums and integrals, and reindexing of finite sums",
    "gauss": "∫exp(−ax² + bx) dx = √(π/a) exp(b²/4a) for a > 0",
    "parts": "the derivative of a polynomial times a Gaussian has integral 0",
    "substitution": "linear substitution in such an integral, with a complex offset",
    "fubini": "Fubini's theorem, and differentiation under the integral",
    "continuity": "continuous functions that agree on a dense set are equal",
    "gamma": "Γ(z + 1) = zΓ(z), and the multiplication and reflection formulas",
    "hermite": "H(0) = 1, H(n + 1) = 2xH(n) − H(n)′ = 2xH(n) − 2nH(n − 1)",
    "laguerre": "the expansion of a Laguerre polynomial of x² + y² in Hermite's",
    "exponential": "the exponential series converges to exp",
    "cauchy-schwarz": "the Cauchy–Schwarz inequality",
    "growth": "exponential growth outruns every rational function",
    "trigonometry": "sin, cos, sinh and cosh in terms of exp, by Euler's formula",
    "change": "linear and power substitutions in an integral with a finite end",
    "fundamental": "the fundamental theorem of calculus",
    "euler": "Euler's integrals for the gamma and beta functions",
    "leibniz": "Leibniz's rule for the derivatives of a product",
    "recurrences": "the recurrences and derivatives that define Laguerre's, Legendre's and "
    "Chebyshev's polynomials and the Fibonacci, Lucas and harmonic numbers",
    "taylor": "a function that is holomorphic in a disc is there the sum of its Taylor series",
    "abel": "Leibniz's test for alternating series, and Abel's theorem",
    "decay": "a rational function of negative degree tends to 0",
    "definitions": "the explicit sums for Jacobi's and Gegenbauer's polynomials, and the integrals "
    "for the incomplete gamma functions",
    "erf": "erf is odd, erf′(x) = 2exp(−x²)/√π, and erfc = 1 − erf decays like erf′",
    "laguerre-recurrence": "the recurrences and the derivative of Laguerre's polynomials",
    "legendre-recurrence": "the recurrence and the derivative of Legendre's polynomials",
    "chebyshev-recurrence": "the recurrences and the derivatives of Chebyshev's polynomials",
    "fibonacci-recurrence": "the recurrence that defines the Fibonacci numbers",
    "lucas-recurrence": "the recurrence that defines the Lucas numbers",
    "harmonic-recurrence": "the recurrence that defines the harmonic numbers",
    "jacobi-sum": "the explicit sum for Jacobi's polynomials",
    "gegenbauer-sum": "the explicit sum for Gegenbauer's polynomials",
    "incomplete-gamma": "the integrals that define the incomplete gamma functions",
    "line-substitution": "linear substitution in an integral over the line",
    "boundary-terms": "integration by parts leaves no boundary terms where a factor that decays "
    "exponentially meets one of polynomial growth",
    "chain-rule": "the chain rule, and that mixed partial derivatives commute",
    "sifting": "the integral of a function times Dirac's delta is the value at the impulse, and "
    "derivatives of the delta pass to the function",
    "signs": "the signs and the bounds of exp, log, erf and the other standard functions",
    "increasing": "exp, log, erf, atan, sinh, tanh and positive powers are increasing",
    "mean-value": "the mean value theorem",
    "positivity": "a sum or an integral of a nonnegative function is nonnegative",
}

# The keys that only stored verdicts hold. Each stands for several of the other facts at once.
STORED_ONLY = frozenset({"recurrences", "definitions"})


def sentences(keys: Collection[str]) -> tuple[str, ...]:
    """Return the facts that have these keys, in words and in the order of `FACTS`."""
    return tuple(sentence for key, sentence in FACTS.items() if key in keys)


def defining_facts(*expressions: Expr) -> set[str]:
    """Return the keys of the facts that define the error functions and sequences in expressions.

    A user's own sequence contributes none, because its recurrence is an assumption of the claim.
    """
    together = sympy.Tuple(*expressions)
    keys = {member.law.fact for member in together.atoms(Recurrent) if member.law.fact}
    if together.has(sympy.erf, erfc):
        keys.add("erf")
    return keys


def identity_facts(*expressions: Expr) -> set[str]:
    """Return the keys of the identities by which the normal form may rewrite these expressions."""
    keys = defining_facts(*expressions)
    if any(e.has(sympy.gamma) for e in expressions):
        keys.add("gamma")
    if any(e.has(sympy.hermite) for e in expressions):
        keys.add("hermite")
    return keys
