"""Everything that a proof assumes. All else is exact algebra."""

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
}
