"""`help` documents every public function, class and method in the numpydoc format."""

import functools
import inspect

import pytest
from numpydoc.validate import validate

import symdeblur as sd

# GL01 wants the summary below the opening quotes, where PEP 257 puts it beside them.
# ES01 wants a second paragraph even where the summary says everything.
IGNORED_CHECKS = {"GL01", "ES01"}


def is_property(member):
    return isinstance(member, property | functools.cached_property)


def public_objects():
    """Return every public function, class, method and property by its dotted name."""
    objects = {}
    for module in sd, sd.restoration:
        for name in module.__all__:
            value = getattr(module, name)
            if inspect.isfunction(value) or inspect.isclass(value):
                objects[f"{module.__name__}.{name}"] = value
            if inspect.isclass(value):
                for member_name, member in inspect.getmembers(value):
                    is_public = member_name == "__call__" or not member_name.startswith("_")
                    is_method = inspect.isfunction(member) or inspect.ismethod(member)
                    if is_public and (is_method or is_property(member)):
                        objects[f"{module.__name__}.{name}.{member_name}"] = member
    return objects


OBJECTS = public_objects()
CALLABLES = {name: value for name, value in OBJECTS.items() if not is_property(value)}


@pytest.mark.parametrize("name", OBJECTS)
def test_the_docstring_passes_numpydoc(name):
    ignored = IGNORED_CHECKS
    if is_property(OBJECTS[name]):
        ignored = ignored | {"SA01"}  # A property needs no See Also.
    assert [error for error in validate(name)["errors"] if error[0] not in ignored] == []


@pytest.mark.parametrize("name", CALLABLES)
def test_the_signature_shows_type_aliases_by_name(name):
    parameters = inspect.signature(CALLABLES[name]).parameters.values()
    annotations = [parameter.annotation for parameter in parameters]
    expanded = [
        a for a in annotations if not isinstance(a, str) and a is not inspect.Parameter.empty
    ]
    assert expanded == []
