"""The `[methods]` table: values for every method that has them, and a table for each method."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from flocsheet.flowsheet.errors import InputError, Problems, suggest
from flocsheet.flowsheet.flowsheet import Flowsheet
from flocsheet.library.methods import METHODS
from flocsheet.studies.methods.outline import Given, outline_of


def read_methods(
    flowsheet: Flowsheet, written: Any, *, needs_unit: bool = False
) -> dict[str, Given]:
    """What the user gives each method, by its name."""
    if not isinstance(written, Mapping):
        raise InputError("methods: must be a table, headed [methods] or [methods.smith].")
    given: dict[str, Given] = {name: {} for name in METHODS}
    problems = Problems()
    # A method's own table is read last, so that it overrides the shared values.
    for key, value in sorted(written.items(), key=lambda item: isinstance(item[1], Mapping)):
        with problems.gathering():
            if isinstance(value, Mapping):
                outline = outline_of(key, "methods")
                own = outline.read(value, f"methods.{key}", needs_unit=needs_unit)
                given[outline.kind.name] |= own
            else:
                for name, shared in _shared(key, value, needs_unit).items():
                    given[name] |= shared
    problems.raise_any()
    return given


def _shared(key: str, value: Any, needs_unit: bool) -> dict[str, Given]:
    outlines = {name: outline_of(name) for name in METHODS}
    users = {name: each for name, each in outlines.items() if key in each.quantities}
    if key == "process":
        raise InputError("methods.process: put it in one method's table, or set the case's train.")
    if not users and key.replace("_", "-") in METHODS:
        raise InputError(f"methods.{key}: must be a table, headed [methods.{key}].")
    if not users:
        known = (name for each in outlines.values() for name in each.quantities)
        raise InputError(f"methods.{key}: no method has this quantity. {suggest(key, known)}")
    return {
        name: each.read({key: value}, "methods", needs_unit=needs_unit)
        for name, each in users.items()
    }
