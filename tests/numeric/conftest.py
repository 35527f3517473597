from math import comb

import mpmath
import pytest


class Reference(mpmath.MPContext):
    """The definitions, in plain mpmath at a precision of their own. None uses symdeblur."""

    def __init__(self, dps):
        super().__init__()
        self.dps = dps

    def kernel(self, order, x, sigma=None):
        """The paper's sum of Hermite polynomials."""
        s = 1 if sigma is None else self.sqrt(2) * self.convert(sigma)
        x = self.convert(x) / s
        h = self.hermites(order, x)
        return self.weighted(h[::2]) * self.exp(-x * x) / self.sqrt(self.pi) / s

    def cell(self, order, j, sigma):
        """Its integral over a pixel, from (H_n·exp(-x²))' = -H_{n+1}·exp(-x²)."""

        def beyond(x):
            h = self.hermites(order - order % 2, x)
            rest = self.weighted([0, *h[1::2]]) * self.exp(-x * x) / self.sqrt(self.pi)
            return self.erfc(x) / 2 + rest

        s = self.sqrt(2) * self.convert(sigma)
        return beyond((abs(j) - 0.5) / s) - beyond((abs(j) + 0.5) / s)

    def isotropic(self, order, point):
        """The sum of Δ_a(x)·Δ_b(y)… over a + b + … ≤ m, where Δ_a = D_2a - D_2a-2."""
        x, *others = point
        if not others:
            return self.kernel(order, x)
        steps = [0, *(self.kernel(n, x) for n in range(0, order + 1, 2))]
        return sum(
            (steps[a + 1] - steps[a]) * self.isotropic(order - 2 * a, others)
            for a in range(order // 2 + 1)
        )

    def multiplier(self, order, square):
        """The incomplete gamma form, at |ω|²."""
        u = self.convert(square) / 2
        return self.exp(u / 2) * self.gammainc(order // 2 + 1, u, regularized=True)

    def lattice(self, order, sigma, pixels):
        """The taps g(j)·P(j²) whose convolution with the blur has the moments of δ."""
        m, sigma = order // 2, self.convert(sigma)
        reach = int(sigma * self.sqrt(5 * self.dps + 30 * m)) + m + 3
        g = {j: self.exp(-((j / sigma) ** 2) / 2) for j in range(max(reach, *pixels) + 1)}
        s = [2 * self.fsum(g[j] * j ** (2 * n) for j in g) - (n == 0) for n in range(2 * m + 1)]
        system = self.matrix(m + 1)
        for k in range(m + 1):
            for i in range(m + 1):
                terms = (comb(2 * k, 2 * n) * s[i + n] * s[k - n] for n in range(k + 1))
                system[k, i] = self.fsum(terms) / s[0]
        p = self.lu_solve(system, [1] + [0] * m)
        return [g[abs(j)] * self.polyval(list(p)[::-1], j * j) for j in pixels]

    def hermites(self, most, x):
        h = [self.one, 2 * x]
        for n in range(1, most):
            h.append(2 * x * h[n] - 2 * n * h[n - 1])
        return h[: most + 1]

    def weighted(self, terms):
        return self.fsum(h / (self.factorial(k) * (-2) ** k) for k, h in enumerate(terms))

    def assert_digits(self, values, expected, dps):
        assert [mpmath.nstr(v, dps) for v in values] == [self.nstr(v, dps) for v in expected]


@pytest.fixture(scope="session")
def reference():
    return Reference
