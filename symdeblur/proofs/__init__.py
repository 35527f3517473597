"""The paper's claims, and proofs or refutations of them and of a user's own."""

from .claim import Claim
from .decision import check
from .paper import claims
from .verdict import Verdict

__all__ = ["Claim", "Verdict", "check", "claims"]
