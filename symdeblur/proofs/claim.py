"""`Claim`: a statement, its assumptions and its place in the paper.

A claim is plain data. `paper` lists those of the paper, `statements` makes one from the arguments
of `check`, and a `Verdict` holds the one that it is about.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from sympy import Basic, S, Symbol
from sympy.logic.boolalg import Boolean

from ..arguments import shown
from ..pickles import Reduced, public_call
from .writing.kernels import Names
from .writing.layout.media import Medium, Part, Readable
from .writing.layout.paragraphs import Paragraph, Phrase, say
from .writing.layout.rows import fill_rows
from .writing.notation import constructor
from .writing.statements import statement, with_formulas
from .writing.titles import title_and_place


@dataclass(frozen=True, repr=False)
class Claim(Readable):
    """A statement that is claimed for all values of its symbols that satisfy some assumptions.

    A claim holds no status. `check` computes one from `statement` and `assuming` alone, and the
    other fields are only shown. ``symdeblur.claims`` is a read-only mapping from names to the
    claims of the paper [1]_, of which some are false.

    Parameters
    ----------
    name : str
        The title under which the claim is printed. It may be empty.
    place : str
        Where the claim comes from, such as ``"Lemma 2"``. It may be empty.
    summary : str
        What the claim says, in a sentence or two. It may be empty.
    statement : sympy.Basic
        An equation or an inequality, or a ``sympy.Tuple`` or ``sympy.And`` of several, which are
        all claimed. Write ``Eq(lhs, rhs, evaluate=False)``, so that SymPy does not try to decide
        the equation itself.
    assuming : sympy.logic.boolalg.Boolean, default True
        A condition on the symbols, in addition to their own assumptions.

    See Also
    --------
    check : Prove or refute a claim.
    Verdict : What `check` returns.
    latex : Typeset a claim.

    References
    ----------
    .. [1] R. A. Hummel, B. Kimia and S. W. Zucker, "Deblurring Gaussian Blur", Computer Vision,
       Graphics, and Image Processing 38 (1987), 66–80, sections 2 to 5.

    Examples
    --------
    >>> import symdeblur as sd
    >>> sd.claims["null-space"].assuming
    m < n

    A claim of your own has a title in the printed proof.

    >>> from sympy import Eq, Sum, symbols
    >>> k, n = symbols("k n", integer=True, nonnegative=True)
    >>> equation = Eq(Sum(2 * k + 1, (k, 0, n)), (n + 1) ** 2, evaluate=False)
    >>> claim = sd.Claim("odd numbers", "", "They add up to squares.", equation)
    >>> sd.check(claim).status
    'proved'
    """

    name: str
    place: str
    summary: str
    statement: Basic
    assuming: Boolean = S.true

    def __reduce__(self) -> Reduced:
        statement, assuming = verbatim(self.statement), verbatim(self.assuming)
        return public_call("Claim", self.name, self.place, self.summary, statement, assuming)

    def __copy__(self) -> Claim:
        # Without this method, `copy` would use `__reduce__`, whose result only suits pickles.
        return replace(self)

    @cached_property
    def _names(self) -> Names:
        """The short names, such as K and D_N, by which the claim and its proof are written."""
        return Names.of(_printable(self.statement))

    def _paragraph(self) -> Paragraph:
        """Return the title, the place, the summary and the statement as one paragraph."""
        title, place = title_and_place(self.name, self.place)
        if place:
            description = f" ({place}). {self.summary}"
        else:
            title, description = f"{title}.", f" {self.summary}"
        formulas = statement(_printable(self.statement), _printable(self.assuming), self._names)
        words = self._with_formulas(description)
        return Paragraph("", say("{}{} {}", Part("bold", title), words, formulas))

    def _with_formulas(self, words: str) -> Phrase:
        """Return words in which the symbols of the claim are set as mathematics."""
        return with_formulas(words, _printable(self.statement))

    def _rows(self, medium: Medium) -> list[str]:
        return fill_rows([self._paragraph()], medium)


def _printable(value: object) -> Basic:
    """Return any value as a formula, so that even a claim that `check` refuses can be printed."""
    if isinstance(value, Basic):
        return value
    if isinstance(value, bool):
        return S(value)
    return Symbol(shown(value))


def verbatim(value: object) -> object:
    """Return what to pickle in place of a formula, so that it comes back unchanged.

    SymPy's own pickles evaluate a formula again as they are opened, which turns Eq(1, 1) into True.
    """
    if isinstance(value, Basic) and value.args:
        return _Verbatim(value)
    return value


@dataclass(frozen=True)
class _Verbatim:
    """A formula that is pickled as calls of its constructors with ``evaluate=False``."""

    formula: Basic

    def __reduce__(self) -> Reduced:
        return constructor(self.formula), tuple(map(verbatim, self.formula.args))
