"""The gate: every claim passes `admit` before anything rewrites it.

The gate does these things in turn, and evaluates nothing.

1. It refuses a claim whose meaning is in doubt, such as one with a float.
2. It splits a chain, a conjunction or an equation of matrices into relations between two numbers.
3. It admits known nodes only, and brings different spellings to one form (`grammar`).
4. It renames the bound variables apart from all other symbols (`binders`).
5. It reads the recurrences by which the assumptions define sequences (`reductions.recurrences`).
6. It reads any other undefined function of real variables as arbitrary (`arbitrary`).

A proof starts from the `Admitted` relation. Instances evaluate the relation as it was typed, so
that a refutation does not depend on steps 3 to 6.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import sympy
from sympy import And, Basic, Eq, Expr, MatrixBase, Symbol, Tuple
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from ...arguments import shown
from .arbitrary import real_arguments, with_arbitrary_functions
from .binders import WITH_LIMITS, bound_variables, connective, overlooked_symbols, renamed_apart
from .effort import Rejected, check_budget, require
from .grammar import standard_conditions, standard_form
from .ranges import strays
from .reductions.recurrences import Definition, with_sequences_defined

_KERNEL_VARIABLES = ("x", "y", "z")


class Ambiguous(Rejected):
    """The claim may not say what its author meant, so it gets no verdict. The argument says why."""

    def __str__(self) -> str:
        return str(self.args[0])


class StrayVariable(Ambiguous):
    """A bound variable may leave its own assumptions. `ranges` tells which, and what would do."""


@dataclass(frozen=True)
class Admitted:
    """A relation between two numbers and its assumptions, in the form that proofs start from.

    The sequences that the assumptions define are `Recurrent` functions here, and the equations that
    define them have moved from `assuming` to `definitions`. An undefined function of real variables
    is an `ArbitraryFunction`, and real symbols replace those in `taken_as_real`.
    """

    relation: Basic
    assuming: Boolean
    definitions: tuple[Definition, ...]
    taken_as_real: tuple[Symbol, ...] = ()


@dataclass(frozen=True)
class ClaimPart:
    """One of the relations that make up a claim.

    `label` says where it stands, as in "link 2, entry (1, 0)", and is empty if there is no other.
    `admitted` is the reason for the refusal if the relation holds a node that no proof can handle.
    """

    label: str
    typed: Basic
    admitted: Admitted | Rejected


def admit(statement: Basic, assuming: Boolean) -> list[ClaimPart]:
    """Return the parts of a claim, which holds if and only if all of them do.

    Raise `Ambiguous` if its meaning is in doubt, and `Rejected` if a recurrence cannot be read.
    """
    for doubt in _doubts(statement, assuming):
        raise Ambiguous(doubt)
    if strays(statement, assuming):
        raise StrayVariable("a bound variable may run beyond its assumptions")
    return [
        ClaimPart(label, typed, _admitted(typed, assuming)) for label, typed in _split(statement)
    ]


def relations(statement: Basic) -> tuple[Basic, ...]:
    """Return the relations of a chain or a conjunction, or else the statement alone."""
    return statement.args if isinstance(statement, Tuple | And) else (statement,)


def _admitted(typed: Basic, assuming: Boolean) -> Admitted | Rejected:
    """Return one relation in the form that proofs start from, or the reason why it has none."""
    try:
        relation = standard_form(typed)
    except Rejected as refusal:
        check_budget()
        if assuming.has(AppliedUndef, sympy.Indexed):
            raise  # Instances would need the definitions of the sequences, too.
        return refusal
    conditions, ignored = standard_conditions(assuming)
    both = Tuple(relation, *conditions)
    relation, *conditions = renamed_apart(both, both.free_symbols)
    relation, conditions, definitions = with_sequences_defined(relation, conditions)
    for condition, definition in itertools.product(ignored, definitions):
        # An assumption on the index of a recurrence may limit where the recurrence holds.
        require(definition.index not in condition.free_symbols, "no rule covers {}", condition)
    both = Tuple(relation, *conditions)
    relation, *conditions = with_arbitrary_functions(both)
    return Admitted(
        relation, connective(And, conditions), tuple(definitions), tuple(real_arguments(both))
    )


def _split(statement: Basic) -> Iterator[tuple[str, Basic]]:
    """Yield each relation between two numbers, after the words that say where it stands."""
    all_relations = relations(statement)
    is_chain = all(a.rhs == b.lhs for a, b in itertools.pairwise(all_relations))
    for number, relation in enumerate(all_relations, 1):
        place = []
        if len(all_relations) > 1:
            place.append(f"link {number}" if is_chain else f"part {number}")
        left, right = relation.args
        if not isinstance(left, MatrixBase):
            yield ", ".join(place), relation
            continue
        for entry in itertools.product(*map(range, left.shape)):
            equation = Eq(left[entry], right[entry], evaluate=False)
            yield ", ".join([*place, f"entry {entry}"]), equation


def _doubts(statement: Basic, assuming: Boolean) -> Iterator[str]:
    """Yield what puts the meaning of a claim in doubt. Each test relies on those before it."""
    for relation in relations(statement):
        if not relation.is_Relational:
            yield (
                f"SymPy evaluated the relation to {relation} before it could be checked; write it "
                "with evaluate=False, as in Eq(lhs, rhs, evaluate=False) or "
                "Le(lhs, rhs, evaluate=False)"
            )
        if not _are_comparable(relation):
            yield "a matrix can only be claimed equal to one of the same shape, which is not empty"
    for _, relation in _split(statement):
        for side in relation.args:
            if not isinstance(side, Expr) or side.is_Matrix or isinstance(side, sympy.Lambda):
                yield f"{shown(side)} is not a number"
    both = Tuple(statement, assuming)
    for number in sorted(both.atoms(sympy.Float)):
        yield f"{shown(number)} is a float, which may have been rounded; write it as a Rational"
    for name in _shared_names(both):
        doubt = f"two symbols are named {shown(name)}, with different assumptions; use only one"
        if name in _KERNEL_VARIABLES:
            doubt += ", and for a Kernel D write D(x) with your own symbol"
        yield doubt
    are_symbols = all(isinstance(s, Symbol | sympy.Indexed) for s in both.free_symbols)
    if not (are_symbols and all(e.is_commutative for e in both.atoms(Symbol, AppliedUndef))):
        yield "only commuting symbols are understood; write a sequence as IndexedBase('a')[k]"
    for binder in both.atoms(*WITH_LIMITS, sympy.Subs):
        for variable in bound_variables(binder):
            if not isinstance(variable, Symbol):
                kind = type(binder).__name__
                yield f"{shown(variable)} is the variable of the {kind}, so it must be a Symbol"
    for symbol in sympy.ordered(overlooked_symbols(both)):
        yield (
            f"SymPy overlooks {shown(symbol)} in a sum, a product or an integral, since it "
            "vanishes there on evaluation; write that part without evaluate=False"
        )


def _are_comparable(relation: Basic) -> bool:
    """Return whether a relation has no matrix for a side, or equates two of one nonempty shape."""
    left, right = relation.args
    if not (isinstance(left, MatrixBase) or isinstance(right, MatrixBase)):
        return True
    both_matrices = isinstance(left, MatrixBase) and isinstance(right, MatrixBase)
    same_shape = both_matrices and left.shape == right.shape
    return bool(same_shape and 0 not in left.shape and isinstance(relation, Eq))


def _shared_names(expr: Basic) -> Iterator[str]:
    """Yield the names that two different symbols have within one scope. Dummies may share one."""
    scopes = [expr.free_symbols]
    for binder in expr.atoms(*WITH_LIMITS):
        scopes.append(binder.function.free_symbols | set(binder.variables))
    for symbols in scopes:
        names = sorted(symbol.name for symbol in symbols if type(symbol) is Symbol)
        yield from (a for a, b in itertools.pairwise(names) if a == b)
