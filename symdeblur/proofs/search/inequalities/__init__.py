"""The search for proofs of inequalities. None of it is trusted; see `checker.inequalities`.

`prover` is the strategy. The tactics that it tries are in `algebra`, `totals` and `monotonicity`.
They guess freely with SymPy, by the helpers in `guessing`, and `samples` discards the guesses that
are numerically false.
"""

from .prover import find_sign_proof

__all__ = ["find_sign_proof"]
