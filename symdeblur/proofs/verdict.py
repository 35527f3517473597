"""What `check` returns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from sympy import Basic, Expr

from .checker.facts import FACTS
from .claim import Claim
from .layout import Line, Readable, aligned, rows

Status = Literal["proved", "checked", "refuted", "undecided"]

_PAGE = 540  # points of height, a little less than an article's


@dataclass(frozen=True, repr=False)
class Step(Readable):
    """One verified step, with the keys of the assumed facts that it uses."""

    lines: tuple[Line, ...]
    facts: frozenset[str] = frozenset()

    def _lines(self) -> tuple[Line, ...]:
        return self.lines


@dataclass(frozen=True, repr=False)
class Verdict(Readable):
    """The `status` of a claim, with the `reason` in words. Only "proved" is true.

    `steps` is the proof or the refuting argument. `counterexample` maps symbols to exact values,
    or is None.

    >>> from symdeblur import check
    >>> verdict = check("hermite-orthonormal")
    >>> bool(verdict), verdict.status, verdict.counterexample
    (False, 'refuted', {m: 0, n: 0})
    """

    claim: Claim
    status: Status
    reason: str
    steps: tuple[Step, ...] = ()
    counterexample: dict[Basic, Expr] | None = field(default=None, hash=False)

    def __bool__(self) -> bool:
        return self.status == "proved"

    @property
    def facts(self) -> tuple[str, ...]:
        """The textbook facts that the steps assume."""
        used = frozenset().union(*(step.facts for step in self.steps))
        return tuple(text for key, text in FACTS.items() if key in used)

    def _heading(self) -> list[Line]:
        return [*self.claim._lines(), (f"{self.status.capitalize()}: {self.reason}.", None)]

    def _assumed(self) -> list[Line]:
        facts: list[Line] = [(f"  - {fact}", None) for fact in self.facts]
        return [("Assumed:", None), *facts] if facts else []

    def _lines(self) -> list[Line]:
        steps = [line for step in self.steps for line in step.lines]
        return self._heading() + steps + self._assumed()

    def _latex(self, printer: Any) -> str:
        """One display cannot run over a page, so a long proof is cut short and says so."""
        shown, ending = rows(self._heading()), rows(self._assumed())
        for done, step in enumerate(self.steps):
            more = rows(step.lines)
            if _height(shown + more + ending) > _PAGE:
                note = f"... and {len(self.steps) - done} more; typeset each of .steps for all."
                shown += rows([(note, None)])
                break
            shown += more
        return aligned(shown + ending)


def displays(verdict: Verdict, steps: bool) -> Iterator[str]:
    """LaTeX with one display for each step, so that a long proof runs over pages."""
    blocks: list[Sequence[Line]] = [verdict._heading()]
    if steps:
        blocks += [*(step.lines for step in verdict.steps), verdict._assumed()]
    # An empty row as wide as the page keeps a display flush left.
    strut = "\n&\\hspace{\\linewidth} \\\\[-\\baselineskip]\n"
    for lines in filter(None, blocks):
        yield r"\[" + aligned(rows(lines)).replace("\n", strut, 1) + r"\]"


def _height(latex_rows: list[str]) -> int:
    """An estimate in points, on the high side."""
    lines = [line for row in latex_rows for line in row.split("\\\\")]
    tall = {r"\sum": 42, r"\int": 42, r"\frac": 32, r"\binom": 30, r"\lim": 22, "": 15}
    return sum(next(h for mark, h in tall.items() if mark in line) for line in lines)
