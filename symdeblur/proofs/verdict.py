"""`Verdict`: what `check` returns, and how it is printed, typeset and pickled.

The text of the proof comes from `writing`. This module puts the claim and the status before it, and
the assumed facts and a key to the notation after it.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from typing import Literal

import sympy
from sympy import Basic, Expr

from ..pickles import Reduced, public_call
from ..typesetting.printer import Printer
from .checker.facts import sentences
from .claim import Claim, verbatim
from .writing.bare_proof import bare_argument
from .writing.citations import fact_phrase
from .writing.evidence import Writer
from .writing.glossary import explanations
from .writing.layout.document import document, environment_body
from .writing.layout.media import LATEX, Medium, Part, Readable, aligned
from .writing.layout.paragraphs import BULLET, GAP, Paragraph, say
from .writing.layout.rows import fill_rows
from .writing.layout.step import Step, Stored, prose_of, restored, stored
from .writing.statements import hypothesis, without_repetition

Status = Literal["proved", "checked", "refuted", "undecided"]

# Heights in points. They are estimates on the high side.
_PAGE_HEIGHT = 540  # a little less than the text of an article
_ROW_HEIGHT = 15
_TALL_ROW_HEIGHTS = {r"\sum": 38, r"\int": 30, r"\frac": 30, r"\binom": 30, r"\lim": 22}
_INNER_BREAK_HEIGHT = 22  # for each line break within a row, as in a matrix

# The Python statements with which a reason may end, as in: m, n = symbols("m n", integer=True).
# They are found by their syntax, because a stored verdict holds nothing but the text of its reason.
_DECLARATIONS = re.compile(r"\b\w+(?:, \w+)* = (?:symbols|Symbol)\([\"'].*\)$")


class _LazySteps:
    """The descriptor of the field `steps`, which writes the steps when they are first asked for.

    Writing can take as long as proving, and many callers only want the status. So the field may be
    set to a function that writes the steps. It may also be set to the data that a pickle stores.
    """

    def __get__(self, verdict: Verdict | None, owner: type) -> tuple[Step, ...]:
        if verdict is None:
            return ()  # `dataclass` asks the class for the default value
        steps = vars(verdict)["steps"]
        if callable(steps):
            with sympy.evaluate(True):
                steps = vars(verdict)["steps"] = steps(verdict.claim._names)
        return steps  # type: ignore[no-any-return]

    def __set__(self, verdict: Verdict, steps: tuple[Step, ...] | Writer | Stored) -> None:
        vars(verdict)["steps"] = restored(steps) if isinstance(steps, dict) else steps


@dataclass(frozen=True, repr=False)
class Verdict(Readable):
    """What `check` has found out about a claim, with the proof or the counterexample.

    A verdict is true in an ``if`` only if its status is ``"proved"``. It prints as a proof for a
    reader, and a notebook shows the same proof typeset. A pickled verdict holds its proof, and
    opens without proving it again. The parameters are also its attributes.

    Parameters
    ----------
    claim : Claim
        The claim as it was checked, with all of its assumptions.
    status : {"proved", "checked", "refuted", "undecided"}
        ``"proved"``: both sides have a value, and the statement holds, for all values that the
        assumptions allow. ``"checked"``: it is exactly true at the finitely many points that
        `reason` states, and may be false elsewhere. ``"refuted"``: it is false.
        ``"undecided"``: nothing is known.
    reason : str
        Why the claim has this status, in words. If symbols lack assumptions, the reason ends in a
        declaration that can be pasted.
    steps : tuple, default ()
        Every verified step of the proof or of the refutation. Each step can be printed, or be
        typeset by `latex`.
    counterexample : dict or None, default None
        The exact value of each symbol at a point where a refuted claim fails. It is None for any
        other status, and for a limit that is refuted because it is infinite.

    See Also
    --------
    check : Compute a verdict.
    latex : Typeset a verdict; ``form="proof"`` and ``form="bare-proof"`` give paragraphs.

    Examples
    --------
    >>> import symdeblur as sd
    >>> verdict = sd.check("hermite-orthonormal")
    >>> bool(verdict), verdict.status, verdict.counterexample
    (False, 'refuted', {m: 0, n: 0})
    """

    claim: Claim
    status: Status
    reason: str
    steps: _LazySteps = _LazySteps()
    counterexample: dict[Basic, Expr] | None = field(default=None, hash=False)

    _forms = ("proof", "bare-proof")

    def __bool__(self) -> bool:
        return self.status == "proved"

    def __reduce__(self) -> Reduced:
        point = self.counterexample and {k: verbatim(v) for k, v in self.counterexample.items()}
        steps = stored(self.steps)
        return public_call("Verdict", self.claim, self.status, self.reason, steps, point)

    def __copy__(self) -> Verdict:
        # Without this method, `copy` would use `__reduce__`, which writes the steps out.
        return replace(self, steps=vars(self)["steps"])

    @property
    def facts(self) -> tuple[str, ...]:
        """The textbook facts that the steps assume without proof.

        Returns
        -------
        tuple of str
            Each fact in words. Everything else in a proof is exact algebra.

        Examples
        --------
        >>> import symdeblur as sd
        >>> "induction over the integers" in sd.check("lemma1").facts
        True
        """
        return sentences(frozenset().union(*(step.facts for step in self.steps)))

    def _heading(self) -> list[Paragraph]:
        """Return the claim, and then the status with its reason."""
        title = Part("bold", f"{self.status.capitalize()}:")
        if code := _DECLARATIONS.search(self.reason):
            words = self.claim._with_formulas(self.reason[: code.start()])
            outcome = say("{} {}{}", title, words, Part("code", code[0]))
        else:
            reason = self.reason
            if self.status == "proved":
                reason = without_repetition(reason, self.claim.statement, self.claim.assuming)
            outcome = say("{} {}.", title, self.claim._with_formulas(reason))
        return [self.claim._paragraph(), Paragraph("", outcome)]

    def _argument(self) -> list[Paragraph]:
        """Return the proof or the refutation after a gap, or nothing if there is neither."""
        with sympy.evaluate(True):
            argument = prose_of(self.steps)
        return [GAP, *argument] if argument else []

    def _whole(self) -> list[Paragraph]:
        """Return the heading, the argument, the assumed facts and the key to the notation."""
        page = self._heading() + self._argument()
        if self.facts:
            if page[-1].margin != BULLET:
                page.append(GAP)
            page.append(Paragraph("", say("Assumed:")))
            page += [Paragraph(BULLET, fact_phrase(sentence)) for sentence in self.facts]
        if notation := explanations(page):
            page.append(Paragraph("", say("Notation: {}.", notation)))
        return page

    def _bare_argument(self) -> list[Paragraph]:
        """Return the proof or the refutation, with nothing around it."""
        if self.status not in ("proved", "refuted"):
            raise ValueError(
                f"form='bare-proof' is for a claim that is proved or refuted, but this one is "
                f"{self.status}; use form='proof' to typeset the verdict with its reason"
            )
        with sympy.evaluate(True):
            prose, names = prose_of(self.steps), self.claim._names
            if self.status == "proved":
                assumed = hypothesis(self.claim.statement, self.claim.assuming)
                return bare_argument(prose, names, assumed)
            argument = bare_argument(prose, names)
        refutation = say("The claim is false: {}.", self.claim._with_formulas(self.reason))
        return [Paragraph("", refutation), *argument]

    def _rows(self, medium: Medium) -> list[str]:
        return fill_rows(self._whole(), medium)

    def _typeset(self, form: str) -> str:
        if form == "bare-proof":
            return environment_body(self._bare_argument())
        return document(self._whole())

    def _latex(self, printer: Printer) -> str:
        """Return one display. It cannot run over a page, so a long proof is cut and says so."""
        rows = self._rows(LATEX)
        if _height(rows) > _PAGE_HEIGHT:
            note = fill_rows([Paragraph("", say("[The rest is in the form 'proof'.]"))], LATEX)
            while _height(rows + note) > _PAGE_HEIGHT:
                rows.pop()
            rows += note
        return aligned(rows)


def methods(verdict: Verdict) -> list[str]:
    """Return the methods on the main line of a proof, in the order of their first use."""
    return list(dict.fromkeys(step.method for step in verdict.steps if step.method)) or ["algebra"]


def _height(latex_rows: list[str]) -> int:
    """Return an estimate in points of the height of some rows of a display."""
    total = 0
    for row in latex_rows:
        tall = [height for command, height in _TALL_ROW_HEIGHTS.items() if command in row]
        total += max(tall, default=_ROW_HEIGHT) + _INNER_BREAK_HEIGHT * row.count("\\\\")
    return total
