"""Everything that a proof assumes. All else is exact algebra."""

FACTS = {
    "induction": "induction over the integers",
    "linearity": "sums and integrals are linear, and can be cut into parts and reindexed",
    "gauss": "∫exp(−a x² + b x) dx = √(π/a) exp(b²/4a) for a > 0",
    "parts": "the derivative of a polynomial times a Gaussian has the integral 0",
    "substitution": "the integral of a polynomial times a Gaussian allows x → a x + b for real a",
    "fubini": "Fubini's theorem, and differentiation under the integral, for Gaussian integrands",
    "continuity": "continuous functions that agree on a dense set are equal",
    "gamma": "Γ(z + 1) = z Γ(z), with the multiplication and reflection formulas, and 1/Γ is entire",
    "hermite": "H(0) = 1 and H(n + 1) = 2x H(n) − H(n)′ = 2x H(n) − 2n H(n − 1), with their parity",
    "laguerre": "the addition formula that gives a Laguerre polynomial of x² + y² by Hermite's",
    "exponential": "the exponential series converges to exp",
    "cauchy-schwarz": "the Cauchy–Schwarz inequality",
    "growth": "exponential growth outruns every rational function",
}
