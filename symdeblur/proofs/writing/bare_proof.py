"""Reduce the prose of a proof to the argument alone, for an author's own proof environment.

That environment supplies the title and the closing mark, and the author states the claim. The work
is done on finished paragraphs, because a stored verdict holds nothing else. `Verdict` calls this.
"""

import re
from collections.abc import Sequence

from .glossary import explanations
from .kernels import Names
from .layout.paragraphs import BULLET, END_OF_PROOF, GAP, Paragraph, Phrase, joined, say

_KERNEL_NAME = re.compile(r"\b[KD][_(]")


def bare_argument(
    prose: Sequence[Paragraph], names: Names, hypothesis: Phrase = ()
) -> list[Paragraph]:
    """Return the argument, and the proofs of the identities that it cites by a letter.

    A first paragraph states the `hypothesis`, and defines the names and the unusual notation.
    """
    sections = _sections(prose)
    if sections[-1] and sections[-1][-1].margin == BULLET:
        sections.pop()  # the list of the known lemmas that are cited
    main, *lemmas = sections
    argument = _without_frame(main)
    if lemmas:
        noun = "identity" if len(lemmas) == 1 else "identities"
        argument.append(Paragraph("", say(f"It remains to prove the {noun} cited above.")))
    for statement, *proof in lemmas:
        argument += [statement, *_without_frame(proof)]

    preamble = joined(filter(None, [hypothesis, _preamble(argument, names)]), " ")
    return [Paragraph("", preamble), *argument] if preamble else argument


def _sections(prose: Sequence[Paragraph]) -> list[list[Paragraph]]:
    """Split paragraphs at the gaps between them."""
    sections: list[list[Paragraph]] = [[]]
    for paragraph in prose:
        if paragraph == GAP:
            sections.append([])
        else:
            sections[-1].append(paragraph)
    return sections


def _without_frame(proof: list[Paragraph]) -> list[Paragraph]:
    """Return the paragraphs of one proof without its title and its closing mark."""
    if not proof or END_OF_PROOF not in proof[-1].parts:
        return proof  # The values at a counterexample have neither.
    first, *others = proof
    untitled = [first._replace(parts=first.parts[1:]), *others]
    return [
        Paragraph(margin, tuple(part for part in parts if part != END_OF_PROOF))
        for margin, parts in untitled
    ]


def _preamble(argument: Sequence[Paragraph], names: Names) -> Phrase:
    """Return the sentences that a reader needs besides the author's statement of the claim."""
    formulas = (part.text for paragraph in argument for part in paragraph.parts if part.is_formula)
    preamble = names.definitions() if any(map(_KERNEL_NAME.search, formulas)) else ()
    if notation := explanations(argument, essential_only=True):
        preamble += say(" Below, {}.", notation)
    return preamble
