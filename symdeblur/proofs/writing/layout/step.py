"""The numbered steps of a proof, and the plain data that a pickle keeps of them.

A verdict holds its proof twice: as `Step`s, one for each verified rule, and as paragraphs of prose
for a reader. `Steps` carries both.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypedDict

from sympy import Basic

from .media import Medium, Part, Readable, printed
from .paragraphs import Paragraph, Phrase, say
from .rows import RowFiller, split_words

# A clause: some words, and the formula that follows them if there is one. The words may begin with
# a margin of spaces and a step's number. A clause in lower case continues the sentence before it.
Clause = tuple[str, Basic | Part | None]

_MARGIN_AND_WORDS = re.compile(r"( *(?:\d+\. )? *)(.*)", re.DOTALL)
# Stored clauses do not record their punctuation. Those that begin with these words take no comma.
_STORED_WITHOUT_COMMA = "shows ", "at ", "by "

_StoredClause = tuple[str, str, str]  # the words, and the formula as text and as LaTeX
_StoredStep = tuple[list[_StoredClause], list[str], str]  # clauses, keys of facts, and method
_StoredParagraph = tuple[str, list[tuple[str, str, str]]]  # the margin, and the fields of each Part


class Stored(TypedDict):
    """What a pickle holds of a proof. Keys may be added to it, but none may ever change."""

    steps: list[_StoredStep]
    proof: list[_StoredParagraph]


@dataclass(frozen=True, repr=False, eq=False)
class Step(Readable):
    """One verified step of a proof. Two steps are equal if they read the same.

    `lines` are its clauses, and `facts` the keys of the textbook facts that it assumes. `method`
    names the technique, such as "induction", and is empty for routine steps and inside lemmas.
    """

    lines: tuple[Clause, ...]
    facts: frozenset[str] = frozenset()
    method: str = ""

    # A pickle of 0.1.0 holds formulas, not their text, and must read as it did, with "omega" for ω.
    # Unpickling skips `__post_init__`, so such a step keeps this value.
    _has_greek_letters = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "_has_greek_letters", True)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Step) and self._stored() == other._stored()

    def __hash__(self) -> int:
        return hash(tuple(words for words, _ in self.lines))

    @cached_property
    def _printed_lines(self) -> list[tuple[str, Part | None]]:
        """The clauses, with each formula printed as text and as LaTeX."""
        return [
            (words, None if f is None else printed(f, self._has_greek_letters))
            for words, f in self.lines
        ]

    def _stored(self) -> _StoredStep:
        """Return the step as the plain data that a pickle holds."""
        clauses = [
            (words, "", "") if formula is None else (words, formula.text, formula.tex)
            for words, formula in self._printed_lines
        ]
        return clauses, sorted(self.facts), self.method

    def _rows(self, medium: Medium) -> list[str]:
        """Return the source of each row of this step in a medium."""
        layout = _StepLayout(medium)
        for line, formula in self._printed_lines:
            margin, words = _MARGIN_AND_WORDS.findall(line)[0]
            layout.add_clause(margin, words, formula)
        return layout.filler.sources()


class _StepLayout:
    """The rows of a step. A clause stays whole on a row if it can, so a step is easy to scan.

    A formula stands beside its words if it fits there, and is displayed below them otherwise.
    """

    def __init__(self, medium: Medium) -> None:
        self.filler = RowFiller(medium)
        self.ends_in_formula = False
        self.display_height = 0  # the number of rows of that formula, if it is displayed

    def add_clause(self, margin: str, text: str, formula: Part | None) -> None:
        """Add a clause, on the last row if it continues the sentence there and fits."""
        filler = self.filler
        indent = " " * len(margin)
        words = split_words(say("{}", text))
        whole = words if formula is None else [*words, [formula]]
        continues = self.ends_in_formula and _continues_sentence(text) and margin == indent
        if continues and not text.startswith(_STORED_WITHOUT_COMMA):
            filler.append_comma()
        if continues and self.display_height <= 1 and filler.fits(whole):
            filler.append(whole)
            return

        needs_display = filler.width_of(whole) > filler.medium.room_beside(margin)
        # If the formula is displayed anyway, its words may stay on the row of the last clause.
        words_stay = continues and needs_display and self.display_height == 0 and filler.fits(words)
        if not words_stay:
            filler.start_row(margin)
        for word in words:
            if not filler.fits([word]):
                filler.continue_below(indent)
            filler.append([word])
        self.ends_in_formula = formula is not None
        self.display_height = 0
        if formula is None:
            return
        if filler.fits([[formula]]):
            filler.append([[formula]])
        else:
            self.display_height = filler.display(
                [formula], indent if filler.is_blank else f"{indent}  "
            )


def running_text(clauses: Sequence[Clause]) -> Phrase:
    """Join clauses, with a comma or a full stop after each formula but the last."""
    parts: Phrase = ()
    for words, formula in clauses:
        if parts and parts[-1].is_formula and not words.startswith(_STORED_WITHOUT_COMMA):
            separator = ", " if _continues_sentence(words) else ". "
        else:
            separator = " "
        parts += say("{}", separator + words.strip())
        if formula is not None:
            parts += say(" {}", formula)
    return parts


def _continues_sentence(words: str) -> bool:
    """Tell whether a clause continues the last sentence, which its lower case shows."""
    return words.lstrip()[:1].islower()


class Steps(tuple[Step, ...]):
    """The steps of a proof, together with its `prose`, which is written on first use."""

    _write_prose: Callable[[], Iterable[Paragraph]] | None

    def __new__(
        cls, steps: Iterable[Step], write_prose: Callable[[], Iterable[Paragraph]] | None = None
    ) -> "Steps":
        self = super().__new__(cls, steps)
        self._write_prose = write_prose
        return self

    def __reduce__(self) -> tuple[type, tuple[list[Step]]]:
        return tuple, (list(self),)

    @cached_property
    def prose(self) -> list[Paragraph]:
        """Return the proof for a reader. Without `write_prose`, each step is a paragraph."""
        if self._write_prose is None:
            return [Paragraph("", running_text(step.lines)) for step in self]
        return list(self._write_prose())


def prose_of(steps: Sequence[Step]) -> list[Paragraph]:
    """Return the proof for a reader, also for a plain tuple such as a pickle of 0.1.0 holds."""
    return (steps if isinstance(steps, Steps) else Steps(steps)).prose


def stored(steps: Sequence[Step]) -> Stored:
    """Return steps and their prose as lists, tuples and strings."""
    proof: list[_StoredParagraph] = [
        (margin, [(part.kind, part.text, part.tex) for part in parts])
        for margin, parts in prose_of(steps)
    ]
    return {"steps": [step._stored() for step in steps], "proof": proof}


def restored(data: Stored) -> Steps:
    """Return the steps that `stored` was given, with their formulas as they were printed."""

    def clause(words: str, text: str, tex: str) -> Clause:
        return words, Part("formula", text, tex) if text else None

    steps = (
        Step(tuple(clause(*fields) for fields in clauses), frozenset(facts), method)
        for clauses, facts, method in data["steps"]
    )
    prose = [Paragraph(margin, tuple(map(Part._make, parts))) for margin, parts in data["proof"]]
    return Steps(steps, lambda: prose)
