"""The paragraphs of one proof while they are being written, sentence by sentence."""

from collections.abc import Iterable
from dataclasses import replace

from sympy import Add, Basic, Expr

from ...checker import rules
from ...checker.regions import Region
from ..citations import Citations
from ..kernels import Names
from ..layout.media import Part
from ..layout.paragraphs import END_OF_PROOF, Insert, Paragraph, Phrase, say
from ..notation import Equation, Listed, terms_as_sum
from ..reasons import Reason
from .assumptions import Role, role_sentences
from .views import Side, Sides

_DEEPEST_INDENT = 4  # levels of cases


class Draft:
    """The paragraphs so far, and what the last sentence has said.

    The next sentence may build on the last one, so two attributes describe it. Both are reset by
    every new sentence. `last_value` is the value of a side, if the sentence ends in one.
    `sides_are_equal` is true if the sentence says that the two sides are equal.
    """

    def __init__(self, names: Names, citations: Citations) -> None:
        # In the midst of a computation, a polynomial that happens to be a kernel's gets no name.
        self.names = replace(names, includes_polynomials=False)
        self.citations = citations
        self.paragraphs: list[Paragraph] = []
        self.stated_formulas: set[Equation] = set()  # for nth derivatives; each is stated once
        self.last_value: Basic | None = None
        self.sides_are_equal = False
        self._has_only_proof_title = False

    def start_proof(self, title: str = "Proof.") -> None:
        """Begin the first paragraph of a proof."""
        self.paragraphs.append(Paragraph("", (Part("italic", title),)))
        self._has_only_proof_title = True

    def start_paragraph(self, title: str = "", depth: int = 0) -> None:
        """Begin a paragraph at this depth of indentation, but stay beside a bare "Proof."."""
        parts = (Part("italic", title),) if title else ()
        if self._has_only_proof_title:
            self.add("{}", parts)
        else:
            self.paragraphs.append(Paragraph("  " * min(depth, _DEEPEST_INDENT), parts))

    @property
    def is_at_paragraph_start(self) -> bool:
        """Tell whether the last paragraph has no more than a title."""
        return len(self.paragraphs[-1].parts) < 2

    def add(self, template: str, *inserts: Insert) -> None:
        """Add a sentence to the last paragraph. The arguments are those of `say`."""
        margin, parts = self.paragraphs[-1]
        sentence = say(f" {template}" if parts else template, *inserts)
        self.paragraphs[-1] = Paragraph(margin, parts + sentence)
        self.last_value = None
        self.sides_are_equal = False
        self._has_only_proof_title = False

    def extend_sentence(self, words: str) -> None:
        """Put more words in place of the last full stop."""
        margin, parts = self.paragraphs[-1]
        self.paragraphs[-1] = Paragraph(margin, parts[:-1] + say("{}", words))

    def end_proof(self) -> None:
        """Add the mark that ends a proof."""
        self.add("{}", END_OF_PROOF)

    def add_roles(self, roles: Iterable[Role], in_parsing: bool = False) -> None:
        """Add sentences that say what some assumptions do at this place."""
        for sentence in role_sentences(roles, in_parsing):
            self.add("{}", sentence)

    def side_formula(self, sides: Sides, side: Side, region: Region) -> Expr:
        """Return one side of an equation as a formula, with like terms collected."""
        terms = sides[side] if side is Side.LEFT else [-term for term in sides[side]]
        return like_terms_collected(terms_as_sum(terms, region, self.names.apply))

    def equation(self, sides: Sides, region: Region) -> Equation:
        """Return the equation between two sides."""
        return Equation(*(self.side_formula(sides, side, region) for side in Side))

    def reason_phrases(self, *reasons: Reason) -> list[Phrase]:
        """Return a phrase for each distinct reason, such as "the substitution x ↦ 2x".

        A known lemma is cited without details, and so is a lemma that is used at several values.
        """
        details: dict[tuple[str, str], list[Basic]] = {}
        for reason in reasons:
            rule = reason.event.rule
            is_known = isinstance(rule, rules.Use) and self.citations.is_known(rule.lemma)
            collected = details.setdefault((reason.name, reason.preposition), [])
            if not is_known and reason.detail is not None and reason.detail not in collected:
                collected.append(reason.detail)
        phrases = []
        for (name, preposition), collected in details.items():
            if not collected or (preposition and len(collected) > 1):
                phrases.append(say("{}", name))
            else:
                phrases.append(say("{} {} {}", name, preposition, Listed(*collected)))
        return phrases


def like_terms_collected(formula: Expr) -> Expr:
    """Return an unevaluated sum evaluated, so that equal terms merge or cancel."""
    return Add(*Add.make_args(formula))


def are_same(a: Basic, b: Basic) -> bool:
    """Tell whether two formulas are the same, up to the names of their bound variables."""
    return bool(a == b or a.as_dummy() == b.as_dummy())
