"""Checking the shape of a case's table with pydantic, in the product's own words."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Self, get_args

from pydantic import BaseModel, ConfigDict, ValidationError

from flocsheet.flowsheet.errors import InputError, suggest


class Table(BaseModel):
    """The keys that a table may have. Any other key is a mistake."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, defer_build=True)

    @classmethod
    def read(cls, written: Any, place: str) -> Self:
        """The table found at `place` in a case, or an InputError with all its mistakes."""
        try:
            return cls.model_validate(written)
        except ValidationError as error:
            problems: dict[str, str] = {}
            for fault in error.errors():
                where, problem = _reword(cls, place, fault)
                problems.setdefault(where, f"{where}: {problem}")
            raise InputError(*problems.values()) from None


def _reword(table: type[Table], place: str, fault: Any) -> tuple[str, str]:
    keys, written = [place] if place else [], fault["input"]
    for key in fault["loc"]:
        if isinstance(key, int):
            keys[-1] += f"[{key + 1}]"
        elif key not in ("str", "int", "float", "bool") and "[" not in key:  # a union's branch
            keys.append(key)
    where = ".".join(keys) or "case"
    if fault["type"] == "extra_forbidden":
        return where, f"no such key. {suggest(fault['loc'][-1], _keys(table))}"
    if fault["type"] == "missing":
        return where, "is missing. Add it."
    wanted = fault["msg"].removeprefix("Input ").replace("valid dictionary", "table")
    return where, f"{wanted.split(' or instance of')[0]}, not {written!r:.60}."


def _keys(annotation: Any) -> Iterator[str]:
    if isinstance(annotation, type) and issubclass(annotation, Table):
        for name, declared in annotation.model_fields.items():
            yield declared.alias or name
            yield from _keys(declared.annotation)
    for inner in get_args(annotation):
        yield from _keys(inner)
