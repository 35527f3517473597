"""The inference rules. An instance of a rule is a certificate, which the search has proposed.

The method ``apply`` of a rule takes a goal. It returns goals that together imply that one, or it
rejects the certificate. The method ``facts_used`` declares the textbook facts that the rule assumes
in doing so. `verify` applies the rules of a proof in turn, until no term is left.

A rule names a term by its position in the goal, and several terms by a `Group`.
"""

from .calculus import Change, Differentiate, Euler, Fold, Leibniz, Parts, RepeatedParts
from .cases import Fix, Residues, Split, Termwise
from .groups import Group, index_range, merged
from .induction import Earlier, Induction
from .rewriting import Rewrite, Telescope
from .verification import RULES, Event, Lemma, Proof, Rule, Use, verify

__all__ = [
    "RULES",
    "Change",
    "Differentiate",
    "Earlier",
    "Euler",
    "Event",
    "Fix",
    "Fold",
    "Group",
    "Induction",
    "Leibniz",
    "Lemma",
    "Parts",
    "Proof",
    "RepeatedParts",
    "Residues",
    "Rewrite",
    "Rule",
    "Split",
    "Telescope",
    "Termwise",
    "Use",
    "index_range",
    "merged",
    "verify",
]
