"""The JSON document of a table: its version, and the fields that say what was tabulated.

Version 1 holds one kernel. Version 2 holds a formula, or several columns. Version 3 adds kernels
with a window or with a symbol in their width, which older releases would misread or refuse. A table
is saved in the lowest version that can hold it. `Table.save` and `Table.load` call this module, and
`formats` writes the points and the values.
"""

import json
from collections.abc import Mapping
from typing import Any

from sympy import Expr, Symbol

from ...arguments import integer, shown
from ...exact.kernel import Kernel
from ..columns import Function, Functions, as_list
from .formats import checksum
from .number_text import decode, decode_formula, encode

_NEWEST_VERSION = 3


def version_for(given: Function | Functions) -> int:
    """Return the lowest version of the format that can hold a table of these functions."""
    functions = as_list(given)
    if any(isinstance(f, Kernel) and (f.window != 1 or not f.t.is_number) for f in functions):
        return 3
    return 1 if isinstance(given, Kernel) else 2


def function_fields(given: Function | Functions) -> dict[str, Any]:
    """Return the fields of the document that say what was tabulated."""
    if isinstance(given, Mapping):
        names = [encode(name) if isinstance(name, Symbol) else name for name in given]
        return {"names": names, "columns": list(map(_encode_function, given.values()))}
    if isinstance(given, tuple):
        return {"columns": list(map(_encode_function, given))}
    return {"kernel" if isinstance(given, Kernel) else "function": _encode_function(given)}


def functions_in(document: Mapping[str, Any]) -> Function | Functions:
    """Return the function or functions that `function_fields` wrote into a document."""
    match document:
        case {"version": 1 | 3, "kernel": dict(function)} | {"version": 2, "function": function}:
            return _decode_function(function)
        case {"version": 2 | 3, "columns": list(functions), "names": list(names)}:
            keys = (decode_formula(name) if isinstance(name, list) else name for name in names)
            if len(names) == len(functions):
                return dict(zip(keys, map(_decode_function, functions), strict=True))
        case {"version": 2 | 3, "columns": list(functions)}:
            return list(map(_decode_function, functions))
    raise ValueError(
        "it is damaged: it needs a kernel, a function, or columns with a name for each"
    )


def _encode_function(function: Kernel | Expr) -> Any:
    """Return a kernel as a JSON object of its arguments, and a formula as nested lists."""
    if not isinstance(function, Kernel):
        return encode(function)
    # A symbolic width is saved as σ, since t = σ²/2 would lose its sign.
    width = "t" if function.t.is_number else "sigma"
    fields = {
        "order": function.order,
        "dim": function.dim,
        width: encode(getattr(function, width)),
        "isotropic": function.isotropic,
    }
    return fields if function.window == 1 else {**fields, "window": encode(function.window)}


def _decode_function(data: Any) -> Function:
    """Return the function that `_encode_function` wrote."""
    match data:
        case {"order": int(order), "dim": dim, "isotropic": isotropic} if (
            "t" in data or "sigma" in data
        ):
            names = [name for name in ("t", "sigma", "window") if name in data]
            scales = {name: _decode_scale(data[name]) for name in names}
            return Kernel(order, dim=dim, isotropic=isotropic, **scales)
        case dict():
            raise ValueError("it is damaged: it needs a kernel with order, dim, t and isotropic")
    return decode_formula(data)


def _decode_scale(data: Any) -> Expr:
    """Return a width or a window. One with symbols is simplified as it was when it was given."""
    scale = decode_formula(data)
    return scale.doit() if scale.free_symbols else decode(data)


def read_document(data: bytes) -> dict[str, Any]:
    """Parse the bytes of a saved table, and check its format, its version and its checksum."""
    try:
        document = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise ValueError(
            f"it is not JSON, or is damaged ({error}); only a table saved as .json can be loaded"
        ) from None
    if isinstance(document, dict) and document.get("format") == "symdeblur-taps":
        raise ValueError("it is not a table but holds taps; read it with json.load")
    if not isinstance(document, dict) or document.get("format") != "symdeblur-table":
        raise ValueError('it is not a table: its "format" is not "symdeblur-table"')
    version = integer("its version", document.get("version"), 1)
    if version > _NEWEST_VERSION:
        raise ValueError(
            f"its format version {shown(version)} is newer than {_NEWEST_VERSION}; "
            "upgrade symdeblur"
        )
    if document.get("sha256") != checksum(document):
        raise ValueError("it is damaged or was edited: its contents do not match its sha256")
    return document
