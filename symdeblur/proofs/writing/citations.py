"""Refer to what a proof uses without proving it on the spot: lemmas, and textbook facts.

A lemma that the paper or any textbook has is cited by its usual name. Any other lemma is called
"identity (A)", "identity (B)" and so on, and its proof follows the main one.
"""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from string import ascii_uppercase
from typing import NamedTuple

from ..checker.reading import read
from ..checker.rules import Event, Lemma
from .branches import Branch, plain_letters
from .layout.media import Part
from .layout.paragraphs import Phrase, joined
from .letters import renamed


class KnownLemma(NamedTuple):
    """How to cite a lemma that a reader of the paper knows."""

    label: str
    difference: str = ""  # how the checker's statement differs from the one that the reader knows
    is_restated: bool = True  # whether the statement is listed after a proof that cites it


KNOWN_LEMMAS = {  # by the key of the lemma
    "gaussian-moments": KnownLemma("Lemma 1"),
    "hermite-moments": KnownLemma("Lemma 2", "for indices of any parity"),
    "laplace-transform": KnownLemma("Observation 1", "as a Laplace transform"),
    "orthogonality": KnownLemma("orthogonality"),
    "hermite-explicit": KnownLemma("the explicit sum"),
    "laguerre-explicit": KnownLemma("the explicit sum of a Laguerre polynomial"),
    "erf-integral": KnownLemma("the definition of erf"),
    "erfc-integral": KnownLemma("the definition of erfc"),
    "hermite-recurrence": KnownLemma("the three-term recurrence"),
    "binomial-theorem": KnownLemma("the binomial theorem", is_restated=False),
}

# The LaTeX for each formula that occurs in the sentence of a fact.
_FORMULAS_IN_FACTS = {
    "∫exp(−ax² + bx) dx = √(π/a) exp(b²/4a)": (
        r"\int e^{-ax^{2} + bx}\, dx = \sqrt{\pi/a}\, e^{b^{2}/(4a)}"
    ),
    "a > 0": "a > 0",
    "Γ(z + 1) = zΓ(z)": r"\Gamma(z + 1) = z \Gamma(z)",
    "H(0) = 1": "H_{0} = 1",
    "H(n + 1) = 2xH(n) − H(n)′ = 2xH(n) − 2nH(n − 1)": (
        "H_{n+1} = 2x H_{n} - H_{n}' = 2x H_{n} - 2n H_{n-1}"
    ),
    "x² + y²": "x^{2} + y^{2}",
    "erf′(x) = 2exp(−x²)/√π": r"\operatorname{erf}'(x) = 2 e^{-x^{2}}/\sqrt{\pi}",
    "erfc = 1 − erf": r"\operatorname{erfc} = 1 - \operatorname{erf}",
    "erf′": r"\operatorname{erf}'",
}
_LONGEST_FIRST = sorted(_FORMULAS_IN_FACTS, key=len, reverse=True)
_FORMULA_IN_FACT = re.compile(f"({'|'.join(map(re.escape, _LONGEST_FIRST))})")


def fact_phrase(sentence: str) -> Phrase:
    """Return the sentence of a textbook fact, with its formulas set as mathematics."""
    return joined(
        Part("inline", piece, _FORMULAS_IN_FACTS[piece]) if piece in _FORMULAS_IN_FACTS else piece
        for piece in _FORMULA_IN_FACT.split(sentence)
    )


@dataclass
class Citations:
    """The lemmas that one verdict has cited so far, in order, with the letters given to them.

    `proofs` has the verified proof of each lemma. `claimed` are the lemmas that the claim itself
    restates; they count as unknown, so that a result is never proved by citing it.
    """

    proofs: Mapping[Lemma, list[Event]]
    claimed: Collection[Lemma] = ()
    letters: dict[Lemma, str] = field(default_factory=dict)
    cited: list[Lemma] = field(default_factory=list)

    def restarted(self) -> "Citations":
        """Return a record that shares these letters, but in which nothing is cited yet."""
        return replace(self, cited=[])

    def is_known(self, lemma: Lemma) -> bool:
        """Tell whether a reader knows the lemma, and so can be spared its proof."""
        return lemma.key in KNOWN_LEMMAS and lemma not in self.claimed

    def cite(self, lemma: Lemma) -> str:
        """Record that a lemma is cited, and return the words that refer to it."""
        if lemma not in self.cited:
            self.cited.append(lemma)
        if self.is_known(lemma):
            return KNOWN_LEMMAS[lemma.key].label
        if lemma not in self.letters:  # A to Z, then AA, BB and so on
            rounds, place = divmod(len(self.letters), len(ascii_uppercase))
            self.letters[lemma] = ascii_uppercase[place] * (rounds + 1)
        return f"identity ({self.letters[lemma]})"

    def title(self, lemma: Lemma) -> str:
        """Return the heading for the statement of a lemma."""
        label = self.cite(lemma)
        title = label[0].upper() + label[1:]
        remark = KNOWN_LEMMAS[lemma.key].difference if self.is_known(lemma) else lemma.name
        return f"{title}, {remark}" if remark else title

    def cited_with_proofs(self) -> Iterator[tuple[Lemma, Branch]]:
        """Yield each cited lemma with its proof, including those cited during the iteration."""
        for lemma in self.cited:
            events = self.proofs[lemma]
            if events:
                goal = events[0].before
            else:
                (goal,), _ = read(lemma.statement)
            branch = Branch.of(goal, events)
            yield lemma, renamed(branch, plain_letters(branch, frozenset()))
