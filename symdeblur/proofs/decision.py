"""`check`: a proof if one is found and verified, else a refutation, else what instances show.

A claim first passes the gate, which splits it into relations between two numbers. For each of
them, a few instances are tried, then a proof, and then more instances. The verdict on the claim is
the worst of those on its parts.
"""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import dataclass, field, replace
from difflib import get_close_matches

import sympy
from sympy.core.function import AppliedUndef

from .. import limits
from ..arguments import shown
from .checker.arbitrary import ArbitraryFunction
from .checker.deduction import is_infinite_limit
from .checker.effort import FAILURES, Rejected, require, time_limit
from .checker.gate import Admitted, Ambiguous, ClaimPart, StrayVariable, admit
from .checker.reductions.recurrences import Definition
from .claim import Claim
from .declarations import (
    advice_on_functions,
    advice_on_strays,
    advice_to_declare,
    assumed_at_one_point,
    candidates,
    likeliest,
    redeclared,
)
from .deduction import Proofs, explained, infinite_limit, unbounded_limit
from .instances.enclosures import rounded
from .instances.point_values import Instance, Values
from .instances.survey import Survey, admissible, described
from .paper import claims
from .statements import TOO_LARGE, Conditions, Side, claim_from
from .verdict import Status, Verdict
from .watchdog import Overtime, within
from .writing import evidence
from .writing.statements import note_on_functions

_HOLDS = "it holds for all admissible values"
_TOO_LATE = "the time allowed ran out"
_WORST_FIRST = ["refuted", "undecided", "checked", "proved"]
_FIRST_KERNEL = 3  # the order of the paper's first example, at which a bound on a limit is tried
_FIRST_BOX = 3  # values of each symbol that are tried before a proof is sought

# The shares of the time that is left which each stage may take.
_SHARE_OF_GATE = 1 / 4
_SHARE_OF_ADMISSIBLE_POINT = 1 / 10
_SHARE_OF_FIRST_INTEGERS = 1 / 60
_SHARE_OF_FIRST_BOX = 1 / 400
_SHARE_OF_PROOF = 1 / 2
_SHARE_OF_LARGER_BOX = 1 / 20
_SHARE_OF_FAR_POINTS = 1 / 10
_SHARE_OF_EACH_GUESS = 1 / 4


def check(
    claim: str | Claim | Conditions | Side, *sides: Side, assuming: Conditions = True
) -> Verdict:
    """Prove or refute an equation, an inequality, or one of the paper's claims.

    The statement is claimed for all values of its free symbols that their own assumptions and
    `assuming` allow. The verdict is computed from the statement on every call.

    Parameters
    ----------
    claim : str, Claim, relation, list of relations, or expression
        A name in ``symdeblur.claims``, a `Claim`, or a SymPy equation or inequality. Several
        relations may be joined by ``&`` or given as a list, and are then all claimed. If `sides`
        follow, this is the first side of a chain of equations.
    *sides : expression, number, Poly, Matrix or Kernel
        What `claim` is said to equal: ``check(a, b, c)`` claims that a = b = c. Prefer this to
        ``Eq(a, b)``, which SymPy evaluates, sometimes for many seconds. Matrices are compared entry
        by entry.
    assuming : condition or list of conditions, default True
        Conditions on the symbols, such as ``n <= N``. First values and a recurrence, such as
        ``[Eq(a(0), 1), Eq(a(n + 1), 2 * a(n))]``, define a sequence.

    Returns
    -------
    Verdict
        Its `status` is ``"proved"``, ``"checked"`` (true at finitely many stated points),
        ``"refuted"`` (with a counterexample) or ``"undecided"``. It is true in an ``if`` only if
        the claim is proved, and it prints as a proof.

    Raises
    ------
    ValueError
        If `claim` is a name that is not in ``symdeblur.claims``.
    TypeError
        If `claim` is no relation and no side follows, if a side is none of the types above, or if
        `assuming` is no condition.

    See Also
    --------
    Verdict : The result, and what each status guarantees.
    Claim : A statement with a title and assumptions.
    latex : Typeset a verdict and its proof.

    Notes
    -----
    A search proposes certificates, such as a telescoping sum or an integration by parts, and a
    separate checker verifies each by exact algebra. ``"proved"`` means that both sides have a
    value, and that the relation holds, at every admissible point. The sides of an inequality must
    be real, so declare its symbols with ``real=True`` or ``positive=True``.

    An undefined function of real variables, such as ``f(x)``, stands for every smooth function
    whose derivatives all grow at most like polynomials, and the symbols in its arguments are taken
    to be real. Its values may be complex, unless it is declared as ``Function("f", real=True)`` or
    with a sign. An assumption such as ``f(x) > 0`` speaks of the claim's own x alone. An undefined
    function of integers, such as ``a(k)``, stands for every sequence.

    The statement is read as SymPy holds it, after SymPy's automatic evaluation. A float, or two
    different symbols of one name, make it ``"undecided"``. One call takes at most about 20 seconds
    of CPU time.

    References
    ----------
    .. [1] R. A. Hummel, B. Kimia and S. W. Zucker, "Deblurring Gaussian Blur", Computer Vision,
       Graphics, and Image Processing 38 (1987), 66–80, section 4.

    Examples
    --------
    >>> import symdeblur as sd
    >>> from sympy import Sum, binomial, symbols
    >>> sd.check("lemma2").status
    'proved'
    >>> n, k = symbols("n k", integer=True, nonnegative=True)
    >>> squares = Sum(binomial(n, k) ** 2, (k, 0, n))
    >>> sd.check(squares, binomial(2 * n, n)).status
    'proved'

    The blur of any function solves the heat equation.

    >>> from sympy import Function
    >>> x, t = symbols("x", real=True), symbols("t", positive=True)
    >>> blurred = sd.blur(Function("f")(x), x, t=t, evaluate=False)
    >>> sd.check(blurred.diff(t), blurred.diff(x, 2)).status
    'proved'

    In a chain, the first link that fails is named.

    >>> sd.check(squares, binomial(2 * n, n), 2**n).reason
    'link 2: it fails at n = 2'

    A strict inequality differs from a weak one.

    >>> from sympy import exp
    >>> omega, t = symbols("omega", real=True), symbols("t", positive=True)
    >>> sd.check(exp(-t * omega**2) <= 1).status
    'proved'
    >>> sd.check(exp(-t * omega**2) < 1).counterexample[omega]
    0
    """
    first = named(claim) if isinstance(claim, str) and not sides else claim
    with sympy.evaluate(True):
        whole = claim_from([first, *sides], assuming)
        try:
            found = within(limits.PROOF_SECONDS, lambda: _decide(whole))
        except Overtime:
            found = _Finding("undecided", _TOO_LATE)
        except RecursionError:
            found = _Finding("undecided", "its evaluation is nested too deeply")
    return Verdict(whole, found.status, found.reason, found.steps, found.counterexample)


def named(name: str) -> Claim:
    """Return the claim of the paper that has this name, or raise ValueError with a suggestion."""
    if name not in claims:
        close = get_close_matches(name[:100].lower(), claims, 1)  # which is slow on long text
        hint = f"did you mean {close[0]!r}?" if close else f"they are {', '.join(claims)}"
        raise ValueError(f"claim {shown(name)} is not one of the paper's; {hint}")
    return claims[name]


@dataclass(frozen=True)
class _Finding:
    """The fields of a verdict, apart from its claim."""

    status: Status
    reason: str
    steps: evidence.Writer | tuple[()] = ()
    counterexample: Values | None = None


def _decide(claim: Claim) -> _Finding:
    """Return the finding on a claim, with advice if other declarations could lead to a proof."""
    if claim.statement == TOO_LARGE:
        reason = (
            f"the claim, not shown, has over {limits.CLAIM_PARTS:,} parts "
            f"or is nested over {limits.CLAIM_DEPTH} deep"
        )
        return _Finding("undecided", reason)
    deadline = time.thread_time() + limits.PROOF_SECONDS
    try:
        found = _Inquiry(claim, deadline).finding()
    except StrayVariable as doubt:
        with suppress(*FAILURES):
            return _Finding("undecided", advice_on_strays(claim))
        return _Finding("undecided", str(doubt))
    except Ambiguous as doubt:
        return _Finding("undecided", str(doubt))
    if found.status != "proved":
        with suppress(*FAILURES):
            advice = _advice(claim, found, deadline)
            if found.status != "refuted":
                advice += advice_on_functions(claim)
            return replace(found, reason=found.reason + advice)
    return found


def _advice(claim: Claim, found: _Finding, deadline: float) -> str:
    """Return the weakest declarations with which the claim is proved, or else the likeliest."""
    guesses = candidates(claim, found.counterexample)
    if len(guesses) > 1:
        for declarations in guesses:
            soon = min(deadline, time.thread_time() + limits.PROOF_SECONDS * _SHARE_OF_EACH_GUESS)
            inquiry = _Inquiry(redeclared(claim, declarations), soon, thorough=False)
            with suppress(Ambiguous):
                if inquiry.finding().status == "proved":
                    return advice_to_declare(declarations)
    return advice_to_declare(likeliest(guesses))


@dataclass
class _Inquiry:
    """The work on one claim, which has to end by the `deadline` in this thread's CPU time."""

    claim: Claim
    deadline: float
    thorough: bool = True  # whether more instances follow a search that has failed
    proofs: Proofs = field(default_factory=Proofs)

    def finding(self) -> _Finding:
        """Return the worst finding on any part. Raise `Ambiguous` if the gate does."""
        try:
            with time_limit(self._seconds_left() * _SHARE_OF_GATE):
                parts = admit(self.claim.statement, self.claim.assuming)
        except Ambiguous:
            raise
        except FAILURES as error:
            return _Finding("undecided", explained(error))
        unproved: list[_Finding] = []
        # The equations come first, since an inequality may build on them.
        for part in sorted(parts, key=lambda part: not isinstance(part.typed, sympy.Eq)):
            found = self._finding_on(part)
            if found is None:
                continue
            if part.label:
                found = replace(found, reason=f"{part.label}: {found.reason}")
            unproved.append(found)
            if found.status == "refuted" or not self.thorough:
                break
        if unproved:
            worst = min(unproved, key=lambda found: _WORST_FIRST.index(found.status))
            # The first part without a proof is named too.
            reason = "; before it, ".join(dict.fromkeys([worst.reason, unproved[0].reason]))
        else:
            worst, reason = _Finding("proved", "", self.proofs.writer()), _HOLDS
            reason += _note_on_functions(parts)
        definitions = dict.fromkeys(d for part in parts for d in _definitions(part))
        return replace(worst, reason=reason + "".join(map(_note_on, definitions)))

    def _seconds_left(self) -> float:
        return self.deadline - time.thread_time()

    def _finding_on(self, part: ClaimPart) -> _Finding | None:
        """Return the finding on one part, or None once its proof has joined `proofs`."""
        seconds = self._seconds_left()
        if seconds <= 0:
            return _Finding("undecided", _TOO_LATE)
        typed = replace(self.claim, statement=part.typed)
        definitions = _definitions(part)
        try:
            # An admissible point also shows that no proof rests on contradictory assumptions.
            with time_limit(seconds * _SHARE_OF_ADMISSIBLE_POINT):
                survey = Survey(typed, admissible(typed, definitions=definitions), definitions)
        except FAILURES as error:
            return _Finding("undecided", explained(error))
        # Most false claims fail among the first few values, and the search is slow to give up.
        with time_limit(seconds * _SHARE_OF_FIRST_INTEGERS):
            survey.scout()
        with time_limit(seconds * _SHARE_OF_FIRST_BOX):
            survey.grow(_FIRST_BOX)
        if survey.counterexample:
            return _finding_at(survey.counterexample, part, typed)
        try:
            with time_limit(seconds * _SHARE_OF_PROOF):
                return self._argue(part, typed)
        except FAILURES as error:
            unproved = explained(error)
        if self.thorough:
            with time_limit(seconds * _SHARE_OF_LARGER_BOX):
                survey.grow()
            with time_limit(seconds * _SHARE_OF_FAR_POINTS):
                survey.probe()
        if survey.counterexample:
            return _finding_at(survey.counterexample, part, typed)
        if survey.obstacle or not survey.count:
            obstacle = survey.obstacle or "the first instance is too large"
            return _Finding("undecided", ", and ".join(dict.fromkeys([unproved, obstacle])))
        return _Finding("checked", f"exact {survey.extent()}, but not proved: {unproved}")

    def _argue(self, part: ClaimPart, typed: Claim) -> _Finding | None:
        """Prove one part, or refute it by a divergence. Raise `Rejected` if neither succeeds."""
        admitted = part.admitted
        if isinstance(admitted, Rejected):
            raise admitted
        if is_infinite_limit(admitted.relation):
            require(not part.label, "an infinite limit is proved only as a claim of its own")
            return _Finding("proved", *infinite_limit(admitted))
        if admitted.relation.has(sympy.Limit):
            with suppress(*FAILURES):
                point = admissible(typed, _FIRST_KERNEL, admitted.definitions)
                return _Finding("refuted", *unbounded_limit(admitted, point))
        self.proofs.add(part.label, admitted)
        return None


def _definitions(part: ClaimPart) -> tuple[Definition, ...]:
    """Return the recurrences that define the sequences of one part of a claim."""
    return part.admitted.definitions if isinstance(part.admitted, Admitted) else ()


def _note_on_functions(parts: list[ClaimPart]) -> str:
    """Return the words by which a reason tells what each undefined function stands for."""
    admitted = [part.admitted for part in parts if isinstance(part.admitted, Admitted)]
    calls = sympy.Tuple(*(a.relation for a in admitted)).atoms(ArbitraryFunction)
    functions = {call.func.__name__ for call in calls}
    reals = sorted({symbol.name for a in admitted for symbol in a.taken_as_real})
    note = note_on_functions(functions, sympy.Tuple(*(part.typed for part in parts)))
    if reals:
        note += f"; only real values of {' and '.join(reals)} are admissible"
    return note


def _note_on(definition: Definition) -> str:
    """Return the words by which a reason tells how a recurrence was read."""
    members = definition.recurrence.atoms(AppliedUndef)
    name, index = min(member.name for member in members), definition.index
    return f"; the recurrence for {name} is taken to hold for all {index} ≥ {definition.start}"


def _finding_at(counterexample: Instance, part: ClaimPart, typed: Claim) -> _Finding:
    """Return a refutation, unless it may rest on a narrow reading of an assumption."""
    for function, value in counterexample.point.items():
        if isinstance(value, sympy.Lambda) and assumed_at_one_point(typed, function):
            reason = (
                f"it fails at {described(counterexample.point)}, but an assumption on {function} "
                "is read at that one point, and may be meant for all; build it into the claim, as "
                "in f(x) + f(-x) for an even function or Function('f', nonnegative=True)"
            )
            return _Finding("undecided", reason)
    return _refuted(part, counterexample)


def _refuted(part: ClaimPart, instance: Instance) -> _Finding:
    """Return the finding that a part of a claim fails at an instance."""
    sides = part.typed.args
    left, right = (side if side.is_infinite else rounded(instance.value(side)) for side in sides)
    steps = evidence.counterexample(left, right, (part.label, part.typed) if part.label else None)
    point = instance.point | instance.chosen
    reason = f"it fails at {described(point)}" if point else "the two sides do not agree"
    return _Finding("refuted", reason, steps, point)
