"""Keep stored pickles loadable when the package's private modules move.

A pickle normally names the module that defines its class. The classes of this package use
`public_call` to store a call of a public name instead, such as ``symdeblur.Kernel(3)``. Pickles of
release 0.1.0, and pickles of functions, do name private modules. For those, `forward_moved_modules`
registers each old module path as an alias of the new one.
"""

import pkgutil
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from types import ModuleType
from typing import Any

# Each module path of an earlier release, and the module that defines its names.
_MOVED = {
    "exact.typesetting": "typesetting",
    "imaging.choice": "imaging.estimation.choice",
    "numeric.weights": "numeric.taps",
    "proofs.notation": "proofs.writing.notation",
}

Reduced = tuple[Callable[..., Any], tuple[Any, ...]]


def public_call(name: str, /, *arguments: object, **keywords: object) -> Reduced:
    """Return a result for ``__reduce__`` that calls ``symdeblur.name(*arguments, **keywords)``."""
    return partial(_PublicCallable(name), **keywords), arguments


@dataclass(frozen=True)
class _PublicCallable:
    """A public callable that is pickled by its public name, not by the module that defines it."""

    name: str

    def __call__(self, /, *arguments: object, **keywords: object) -> Any:
        return pkgutil.resolve_name(f"symdeblur:{self.name}")(*arguments, **keywords)

    def __reduce__(self) -> Reduced:
        return pkgutil.resolve_name, (f"symdeblur:{self.name}",)


def forward_moved_modules() -> None:
    """Let pickle find the old paths. Nothing is imported until it asks for a name."""
    for old, new in _MOVED.items():
        module = sys.modules[f"symdeblur.{old}"] = ModuleType(f"symdeblur.{old}")
        vars(module)["__getattr__"] = partial(_forwarded, new)


def _forwarded(module: str, name: str) -> Any:
    """Return an attribute of the module that replaces a moved one."""
    if name.startswith("__"):  # Tools that scan sys.modules ask for __file__ and the like.
        raise AttributeError(name)
    return pkgutil.resolve_name(f"symdeblur.{module}:{name}")
