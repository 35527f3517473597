"""Inequalities: proofs that the difference of two sides has a sign.

There are three ways to show a sign, and a proof may nest them.

- The difference is built of parts with known signs. `domains` finds those signs.
- It equals such an expression, by an identity that is proved like any other equation.
- It has the sign at one point, and its derivative or its increment keeps it that way.

`rules` has a certificate for each step, and `verification` checks a whole proof. Unlike a proof of
an equation, none of this appeals to generic values: every step holds at every point of its domain,
so a strict inequality is strict everywhere.
"""
