"""Goals: what is left to prove at some stage of a proof.

A goal says that some terms add up to zero at every point of a region. For example, the claim
Σ C(n, k) = 2ⁿ becomes a goal with the region n ≥ 0 and two terms: the body C(n, k) summed over the
index k with the guards k ≥ 0 and n − k ≥ 0, and the body −2ⁿ.

The parser in `reading` makes the first goals, and each of the `rules` replaces a goal by others. A
goal with no terms is proved.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from sympy import Expr, Symbol

from .convergence import require_integrable
from .effort import check_budget, instantiate, require
from .primitives import integration_range
from .regions import Region, implies, is_empty, tightened
from .regularity import require_regular

_MAX_TERMS = 500  # of a goal


@dataclass(frozen=True)
class Term:
    """An expression under finite sums and absolutely convergent integrals.

    Attributes
    ----------
    body : Expr
        The summand or integrand. It is regular wherever the guards hold.
    guards : tuple of Expr
        Linear forms in integers that must be at least 0. They give the ranges of the sums. Where a
        guard without an index fails, the whole term is 0.
    indices : tuple of Symbol
        The indices of summation, innermost first.
    variables : tuple of Symbol
        The variables of integration, innermost first. Each runs over its `integration_range`.
    """

    body: Expr
    guards: Region = ()
    indices: tuple[Symbol, ...] = ()
    variables: tuple[Symbol, ...] = ()

    @property
    def bound(self) -> tuple[Symbol, ...]:
        """The indices, followed by the variables."""
        return self.indices + self.variables

    @property
    def symbols(self) -> set[Symbol]:
        """All its symbols, bound and free."""
        return set(self.bound).union(*(e.free_symbols for e in (self.body, *self.guards)))

    @property
    def shape(self) -> tuple[object, ...]:
        """The kind of each bound symbol. Only terms of one shape can be added under one sign."""
        return tuple(map(_kind, self.bound))

    def __mul__(self, other: "Term") -> "Term":
        """Multiply two terms, neither of which holds a symbol that the other binds."""
        return Term(
            self.body * other.body,
            self.guards + other.guards,
            self.indices + other.indices,
            self.variables + other.variables,
        )

    def __neg__(self) -> "Term":
        return replace(self, body=-self.body)

    def where(self, *guards: Expr) -> "Term":
        """Return the term with further guards."""
        return replace(self, guards=self.guards + guards)

    def without(self, symbol: Symbol) -> "Term":
        """Return the term without the sum or the integral over a symbol. The body is unchanged."""
        indices = tuple(k for k in self.indices if k != symbol)
        variables = tuple(x for x in self.variables if x != symbol)
        return Term(self.body, self.guards, indices, variables)

    def at(self, values: Mapping[Symbol, Expr], region: Region) -> list["Term"]:
        """Return a list of the term with values for some symbols; empty if its guards then fail."""
        guards = tuple(instantiate(guard, values) for guard in self.guards)
        if is_empty(region + guards):
            return []
        return [replace(self, body=instantiate(self.body, values), guards=guards)]

    def renamed(self, old: Iterable[Symbol], new: Iterable[Symbol]) -> "Term":
        """Return the term with each of the old symbols replaced by a new one of the same kind."""
        names = dict(zip(old, new, strict=True))
        require(all(_kind(a) == _kind(b) for a, b in names.items()), "the ranges differ")
        return Term(
            instantiate(self.body, names),
            tuple(instantiate(guard, names) for guard in self.guards),
            tuple(names.get(k, k) for k in self.indices),
            tuple(names.get(x, x) for x in self.variables),
        )


@dataclass(frozen=True)
class Goal:
    """The statement that the `terms` add up to zero, for all `free` symbols in the `region`.

    The free symbols that are not integers are generic; see `regularity`.
    """

    free: frozenset[Symbol]
    region: Region
    terms: tuple[Term, ...]

    def becomes(self, terms: Iterable[Term], region: Region | None = None) -> "Goal":
        """Return a goal in the same symbols with other terms, and optionally another region.

        Terms that are plainly zero are dropped, and so are redundant conditions.
        """
        region = self.region if region is None else _without_redundant(region, ())
        kept = tuple(
            replace(term, guards=_without_redundant(term.guards, region))
            for term in terms
            if term.body != 0 and not is_empty(region + term.guards)
        )
        check_budget(len(kept), _MAX_TERMS)
        return Goal(self.free, region, kept)

    def admit(self, term: Term) -> Term:
        """Return a term that a claim or a certificate brings in, or reject it.

        It must be well formed, be regular throughout the region, and converge absolutely.
        """
        bound, region = set(term.bound), self.region + term.guards
        require(len(bound) == len(term.bound) and not bound & self.free, "a symbol is bound twice")
        require(all(map(is_index, term.indices)), "an index has assumptions of its own")
        require(term.symbols <= bound | self.free, "a symbol is unknown")
        if term.body != 0 and not is_empty(region):
            require_regular(term.body, region)
            if term.variables:
                require_integrable(term.body, term.variables, region)
        return term

    def alike(self, a: Term, b: Term) -> bool:
        """Return True only if two terms are summed and integrated over the same set."""
        return (
            (set(a.indices), set(a.variables)) == (set(b.indices), set(b.variables))
            and implies(self.region + a.guards, *b.guards)
            and implies(self.region + b.guards, *a.guards)
        )


def is_index(k: Symbol) -> bool:
    """Return whether a symbol is declared an integer and no more.

    SymPy then assumes nothing of its range, which the guards alone decide.
    """
    return bool(k == Symbol(k.name, integer=True))


def _kind(symbol: Symbol) -> object:
    """Return what a bound symbol runs over: the integers, or one of the ranges of integration."""
    return "index" if symbol.is_integer else integration_range(symbol)


def _without_redundant(forms: Region, region: Region) -> Region:
    """Tighten some conditions, and drop each one that follows from the region and the others."""
    kept = list(dict.fromkeys(map(tightened, forms)))
    for form in kept[::-1]:
        if implies((*region, *(other for other in kept if other != form)), form):
            kept.remove(form)
    return tuple(kept)
