"""A method's names, and reading what a user gives for them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from flocsheet.flowsheet.assemble import assemble_alone
from flocsheet.flowsheet.errors import InputError, Problems, suggest
from flocsheet.flowsheet.quantity import COMPUTED, Quantity
from flocsheet.library.methods import METHODS
from flocsheet.library.methods.method import Method

Given = dict[str, Any]
"""By name: a number in JSON units, None to have it computed, or an option's choice."""


@dataclass(frozen=True)
class Outline:
    kind: type[Method]
    quantities: Mapping[str, Quantity]
    """Those that its equations use."""
    inputs: frozenset[str]

    @property
    def names(self) -> list[str]:
        return [*self.quantities, *(option.name for option in self.kind.options)]

    def read(self, written: Mapping[str, Any], place: str, *, needs_unit: bool = False) -> Given:
        """The values as numbers, or one InputError with every mistake in them."""
        given: Given = {}
        options, problems = {each.name: each for each in self.kind.options}, Problems()
        for name, value in written.items():
            path = f"{place}.{name}"
            with problems.gathering():
                if name in options:
                    given[name] = options[name].read(path, value)
                elif name not in self.quantities:
                    raise InputError(f"{path}: no such quantity. {suggest(name, self.names)}")
                elif value is None or (isinstance(value, str) and value.strip() == COMPUTED):
                    given[name] = None
                else:
                    given[name] = self.quantities[name].read(path, value, needs_unit=needs_unit)
        problems.raise_any()
        return given


def outline_of(name: object, place: str = "method") -> Outline:
    """A keyword cannot hold a hyphen, so an underscore stands for one."""
    spelt = str(name).lower().replace("_", "-")
    if spelt not in METHODS:
        raise InputError(f"{place}: {name!r:.60} is no method. {suggest(spelt, METHODS)}")
    return _outline(spelt)


@cache
def _outline(name: str) -> Outline:
    kind = METHODS[name]
    blank = assemble_alone(name, kind(), {})
    used = {
        each.name: each
        for path, each in blank.quantities.items()
        if path in blank or each.name in kind.optional
    }
    return Outline(kind, used, frozenset(blank.quantities[path].name for path in blank.inputs))
