"""Write the proof of a whole claim, one equation after another, and then the lemmas that it cites.

A claim a = b = c is a chain of two equations, and the proof of each is a `Link`. Before any rule
applies, the checker's parser has already summed series, substituted variables and unfolded
definitions. This module describes that work, and leaves each goal to `exposition`. It also passes
on the `Role` of each assumption, which is what the assumption achieves at one place of the proof.
`evidence` calls it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy
from sympy import Basic, Expr, Function, S, Symbol

from ...checker import rules
from ...checker.arbitrary import ArbitraryFunction
from ...checker.primitives import UnitSymbol, to_sympy
from ...checker.reading import read
from ...checker.rules import Lemma
from ..branches import Branch, Link, plain_letters
from ..citations import KNOWN_LEMMAS
from ..kernels import GaussianByName, KernelByName, Names
from ..layout.media import Part
from ..layout.paragraphs import BULLET, GAP, Paragraph, Phrase, listing, say
from ..layout.primes import with_primes
from ..layout.step import running_text
from ..letters import renamed
from ..notation import Equation, StrictlyBetween, conditions
from ..series import summation_argument
from ..statements import named_equation, quantifiers
from .assumptions import PARSING, AssumptionUse, Place, Role, assumption_uses
from .continuity import generic_divisors
from .draft import Draft, are_same
from .exposition import write_branch
from .views import Sides, View

# The parser writes these in terms of other functions, in ways that a reader need not be shown.
_EVIDENTLY_UNFOLDED = (
    sympy.factorial,
    sympy.binomial,
    sympy.gamma,
    sympy.Piecewise,
    sympy.KroneckerDelta,
    sympy.Mod,
    sympy.floor,
    GaussianByName,
)
# What the parser has done to the claim, by the key of the fact that it then declares.
_PARSER_ACTIONS = {
    "change": "each integral brought to a standard range by a linear substitution",
    "trigonometry": "the circular and hyperbolic functions written as exponentials",
    "laguerre": "the Laguerre polynomial expanded in Hermite's",
    "chain-rule": "the derivatives carried out",
    "sifting": "each impulse integrated out",
}
_ROUTINE_RULES = rules.Rewrite, rules.Fix, rules.Split, rules.Residues


def write_chain(draft: Draft, links: Sequence[Link]) -> None:
    """Write the proof of each link of a claim, and name the assumptions that none of them needs."""
    draft.start_proof()
    _write_convergence(draft, links)
    unused = set(sympy.And.make_args(links[0].assuming)) - {sympy.true}
    for link in links:
        if link.label:
            draft.start_paragraph(f"{link.label.capitalize()}:")
            draft.add("{}.", _as_claimed(link.claimed if link.sums else link.equation, draft.names))
        unused -= write_link(draft, link)
    for assumption in sorted(unused, key=str):
        draft.add("The assumption {} is not needed.", to_sympy(assumption))


def _write_convergence(draft: Draft, links: Sequence[Link]) -> None:
    """Say why the integrals of arbitrary functions converge, if the proof has any."""
    terms = (term for link in links for goal in link.goals for term in goal.terms if term.variables)
    names = {call.func.__name__ for term in terms for call in term.body.atoms(ArbitraryFunction)}
    if names:
        draft.add(
            "By the hypothesis on {}, every integral here converges absolutely.",
            listing(map(Symbol, sorted(names))),
        )


def write_link(draft: Draft, link: Link) -> set[Basic]:
    """Write the proof of one equation, and return the assumptions that it may have used."""
    if link.sums:
        _write_series(draft, link)
        _write_rest_after_series(draft, link)
        return set(sympy.And.make_args(link.assuming))
    uses = assumption_uses(link)
    letters = [plain_letters(branch, draft.names.taken) for branch in link.branches]
    roles = (
        use.role.with_letters(letters[use.goal_number]) for use in uses if use.place == PARSING
    )
    draft.add_roles(roles, in_parsing=True)
    _write_goals(draft, link, uses)
    return {use.role.assumption for use in uses}


def finish_proof(draft: Draft) -> Iterator[Paragraph]:
    """Yield the main proof, the proofs of unfamiliar lemmas, and a list of the known lemmas."""
    citations = draft.citations
    draft.end_proof()
    for lemma in citations.cited:  # The list grows if one of these proofs cites a further lemma.
        if not citations.is_known(lemma):
            _write_lemma(draft, lemma)
    yield from draft.paragraphs

    known = filter(citations.is_known, citations.cited)
    restated = [lemma for lemma in known if KNOWN_LEMMAS[lemma.key].is_restated]
    if restated:
        yield GAP
        yield Paragraph("", say("Cited, and verified again with this proof:"))
    for lemma in restated:
        title = Part("italic", f"{citations.title(lemma)}.")
        yield Paragraph(BULLET, say("{} {}.", title, _lemma_statement(lemma, draft.names)))


def _write_lemma(draft: Draft, lemma: Lemma) -> None:
    """Write the heading, the statement and the proof of a lemma."""
    title = Part("bold", f"{draft.citations.title(lemma)}.")
    draft.paragraphs += [GAP, Paragraph("", (title,))]
    draft.add("{}.", _lemma_statement(lemma, draft.names))
    draft.start_proof()
    goals, parser = read(lemma.statement)
    proofs = [draft.citations.proofs[lemma]]
    _write_goals(draft, Link(lemma.statement, sympy.true, goals, proofs, parser))
    draft.end_proof()


def _write_series(draft: Draft, link: Link) -> None:
    """Write how each infinite series is summed, and prove what it needs beyond algebra."""
    for summed, obligations in link.sums:
        clauses, _ = summation_argument(summed, link.assuming, draft.names.taken)
        draft.add("{}.", running_text(clauses))
        if link.claimed is not None and not link.claimed.has(summed.series):
            draft.add("The series in the claim is that one, less its first terms.")
        for obligation in obligations:
            if not is_routine(obligation):
                draft.start_paragraph(f"For the {obligation.label}:", depth=1)
                draft.add("{}.", _as_claimed(obligation.equation, draft.names))
                _write_goals(draft, obligation)
                draft.start_paragraph()


def _write_rest_after_series(draft: Draft, link: Link) -> None:
    """Write the proof of the equation that remains once the series are replaced by their sums."""
    if link.equation.lhs == link.equation.rhs:
        draft.add("This proves the claim.")
        return
    equation = _as_claimed(Equation(*link.equation.args).xreplace(link.names), draft.names)
    if is_routine(link):
        draft.add("So the claim is that {}, which holds by algebra.", equation)
    else:
        draft.add("So the claim is that {}.", equation)
        _write_goals(draft, link)


def _write_goals(draft: Draft, link: Link, uses: Sequence[AssumptionUse] = ()) -> None:
    """Write the parser's substitutions in an equation, and then the proof of each of its goals."""
    parser = link.parser
    for name, value in link.names.items():
        draft.add("Write {}.", Equation(name, to_sympy(value)))
    for old, value in parser.substitutions:
        for new in value.free_symbols:
            if new.name == old.name and value.free_symbols.isdisjoint(parser.variables):
                draft.add("Write {} for {}, so that now {}.", to_sympy(value), old, _range_of(new))

    # The goals are the cases of the equation, followed by closed forms for what stands inside a
    # limit. The cases build on the closed forms, so the reader gets those first.
    case_count = len(link.goals) - len(parser.closings)
    for number in [*range(case_count, len(link.goals)), *range(case_count)]:
        own_uses = [use for use in uses if use.goal_number == number and use.place != PARSING]
        _write_goal(draft, link, number, case_count, own_uses)


def _write_goal(
    draft: Draft, link: Link, number: int, case_count: int, uses: Sequence[AssumptionUse]
) -> None:
    """Write one goal of an equation: its parsed form, if parsing changed it, and its proof."""
    parser = link.parser
    letters = plain_letters(link.branches[number], draft.names.taken)
    branch = renamed(link.branches[number], letters)
    left_count = parser.left_terms[number]
    sides: Sides = branch.goal.terms[:left_count], branch.goal.terms[left_count:]
    parsed = draft.equation(sides, branch.goal.region)
    is_inside_limit = number >= case_count

    if number == 0:
        first_for_each_sum = {value: series for series, value in reversed(parser.series)}
        for value, series in first_for_each_sum.items():
            draft.add(
                "We use the exponential series, {}.", Equation(to_sympy(series), to_sympy(value))
            )
    roles: dict[Place, list[Role]] = {}
    for use in uses:
        roles.setdefault(use.place, []).append(use.role.with_letters(letters))
    view = View(sides, roles, draft.names.taken | branch.letters())
    if case_count > 1 and not is_inside_limit:
        if number == 0 and draft.is_at_paragraph_start:
            draft.add("We distinguish cases.")
        view = view.under_heading(number + 1)
        draft.start_paragraph(f"Case {view.case_number}:", view.depth)
        draft.add("{}.", listing(conditions(branch.goal.region).args))

    is_stated = True
    if is_inside_limit:
        draft.add("Before the limit is taken, we show that {}.", parsed)
    elif parser.substitutions or _has_unfolded(_as_claimed(link.equation, draft.names), parsed):
        actions = [words for fact, words in _PARSER_ACTIONS.items() if fact in parser.facts]
        opening = say("With {}", listing(actions)) if actions else say("Written out")
        if are_same(*parsed.args):
            draft.add("{}, both sides are {}.", opening, parsed.args[0])
            return
        draft.add("{}, the claim is {}.", opening, parsed)
    else:
        is_stated = False
    write_branch(draft, branch, view, is_stated)
    _remark_on_divisors(draft, link.equation, branch, is_in_case=bool(view.case_number))


def _remark_on_divisors(draft: Draft, equation: Basic, branch: Branch, is_in_case: bool) -> None:
    """Say that the claim also holds where a divisor is zero, unless the claim itself divides so."""
    # The checker has its own symbols, so divisors are compared by their text.
    in_claim = {str(power.base) for power in equation.atoms(sympy.Pow) if power.exp.is_negative}
    divisors = sorted((d for d in generic_divisors(branch) if str(d) not in in_claim), key=str)
    if not divisors:
        return
    ends_in_inner_case = bool(draft.paragraphs[-1].margin) and not is_in_case
    if ends_in_inner_case:  # The remark is about all the cases, so it leaves the last one.
        draft.start_paragraph()
    zeros = listing(map(_vanishing, divisors), " or ")
    draft.add("If the claim allows {}, it holds there by continuity.", zeros)


def _vanishing(divisor: Expr) -> Equation:
    """Return the equation that a divisor is zero, as x = 1 rather than x − 1 = 0."""
    constant, rest = to_sympy(divisor).as_coeff_Add()
    if rest.could_extract_minus_sign():
        return Equation(-rest, constant)
    return Equation(rest, -constant)


def _range_of(symbol: Symbol) -> Basic:
    """Return the range of a symbol that the parser has introduced: 0 < s < 1, or s > 0."""
    if isinstance(symbol, UnitSymbol):
        return StrictlyBetween(S.Zero, to_sympy(symbol), S.One)
    return sympy.Gt(symbol, 0, evaluate=False)


def _as_claimed(equation: Basic, names: Names) -> Basic:
    """Return an equation with all the names that the statement of a claim would use."""
    return named_equation(equation, replace(names, includes_polynomials=True))


def is_routine(link: Link) -> bool:
    """Tell whether the proof of an equation consists of algebra and cases alone."""
    events = (event for branch in link.branches for event in branch)
    return all(isinstance(event.rule, _ROUTINE_RULES) for event in events)


def _has_unfolded(claimed: Basic, parsed: Basic) -> bool:
    """Tell whether the parser has removed a function, derivative or limit that a reader expects."""

    def kinds(e: Basic) -> set[str]:
        nodes = with_primes(e).atoms(Function, sympy.Derivative, sympy.Limit)
        return {
            str(node.without_point) if isinstance(node, KernelByName) else type(node).__name__
            for node in nodes
            if not isinstance(node, _EVIDENTLY_UNFOLDED)
        }

    return not kinds(claimed) <= kinds(parsed)


def _lemma_statement(lemma: Lemma, names: Names) -> Phrase:
    """Return the sentence "For all …, left = right" of a lemma, without its full stop."""
    return say("{} {}", quantifiers(lemma.statement), _as_claimed(lemma.statement, names))
