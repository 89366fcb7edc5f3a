"""The description of a plant: its parts, their connections and what is known of them."""

from __future__ import annotations

import copy
import json
import re
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import networkx as nx

from flocsheet.flowsheet.errors import InputError, Problems, suggest
from flocsheet.flowsheet.kinetics import Kinetics
from flocsheet.flowsheet.part import Part, Section, Unit, flatten
from flocsheet.flowsheet.quantity import COMPUTED, Limit, Quantity, read_measure
from flocsheet.flowsheet.record import Record
from flocsheet.flowsheet.totals import Totals
from flocsheet.flowsheet.wiring import draw_graph, wiring_faults

MOST_UNITS = 2000
MOST_QUANTITIES = 200_000
Changes = Mapping[str, Any]
"""New values by path. None, or "computed", has a quantity solved for instead of given."""


class Flowsheet:
    """Holds only what the user wrote. All else is derived, and forgotten when that changes."""

    def __init__(self, kinetics: Kinetics, totals: Totals, sections: Mapping[str, Section]) -> None:
        self.name = "Plant"
        self.train = ""
        """The process variant, which picks the published ranges that results are held against."""
        self.display_units = "SI"
        self.source: Path | None = None
        """The case file, if any: files that it names are looked for beside it."""
        self.kinetics = kinetics
        self.models: Mapping[str, type[Kinetics]] = {}
        """What `kinetics.model` may be changed to."""
        self.totals = totals
        self.sections = dict(sections)
        self.units: dict[str, Unit] = {}
        self.tables: dict[str, Any] = {}
        """The case's other tables as written: `limits`, and one for each study."""
        self.records: dict[str, Record] = {}
        """Measurements that studies refer to by name."""
        self.memo: dict[Any, Any] = {}
        """Where solvers keep what they have compiled for this description."""

    def add(self, name: str, unit: Unit) -> Self:
        """Add a unit. Its `to` may name units that are not added yet."""
        if not isinstance(unit, Unit):
            raise InputError(f"{name}: expected a unit, such as AerationTank(volume=...).")
        if not re.fullmatch(r"[^.=]{1,80}", name) or not name.isprintable():
            raise InputError(
                f"units: {name!r:.90} cannot be a name. Use 1-80 characters, no . or ="
            )
        if name in self.units or name in ("plant", "kinetics", *self.sections):
            raise InputError(f"{name}: this name is taken. Choose another for the unit.")
        check_unit_count(len(self.units) + 1)
        self.units[name] = unit
        self._forget()
        return self

    def limit(self, path: str, *, min: Any = None, max: Any = None) -> Self:
        """Set a limit, which `solve` checks and `optimize` enforces."""
        sides = {side: bound for side, bound in (("min", min), ("max", max)) if bound is not None}
        self.tables = {**self.tables, "limits": {**self.tables.get("limits", {}), path: sides}}
        self._forget()
        return self

    def changed(self, changes: Changes) -> Self:
        """A copy with some values or options changed."""
        edits: dict[str, dict[str, Any]] = {}
        parts, problems = self.parts, Problems()
        for path, written in changes.items():
            part, _, name = path.partition(".")
            if path == "kinetics.model":
                with problems.gathering():
                    parts["kinetics"] = self._other_kinetics(str(written))
            elif part in parts and name:
                edits.setdefault(part, {})[name] = COMPUTED if written is None else written
            else:
                problems.add(self._unknown(path))
        problems.raise_any()
        edited: dict[str, Any] = {n: part.changed(edits.get(n, {})) for n, part in parts.items()}
        twin = copy.copy(self)
        twin.kinetics, twin.totals = edited["kinetics"], edited["plant"]
        twin.units = {name: edited[name] for name in self.units}
        twin.sections = {name: edited[name] for name in self.sections}
        twin.tables = dict(self.tables)
        twin._forget()
        return twin

    @property
    def parts(self) -> dict[str, Part]:
        return {"plant": self.totals, **self.units, **self.sections, "kinetics": self.kinetics}

    @cached_property
    def graph(self) -> nx.MultiDiGraph:
        """The networkx graph: a node for each unit, an edge for each port. It is read-only."""
        return nx.freeze(draw_graph(self.units))

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        """Every quantity that the parts declare, by path."""
        found: dict[str, Quantity] = {}
        parts = {name: _with_valid_options(part) for name, part in self.parts.items()}
        kinetics = _with_valid_options(self.kinetics)
        for name, part in parts.items():
            found.update((f"{name}.{each.name}", each) for each in part.declare(kinetics))
            if len(found) > MOST_QUANTITIES:
                raise InputError(
                    f"units: a plant may have at most {MOST_QUANTITIES} quantities. "
                    "Use fewer compartments or layers."
                )
        return found

    def quantity(self, path: str) -> Quantity:
        """The declaration at a path, or an InputError that offers the nearest one."""
        if path not in self.quantities:
            raise InputError(self._unknown(path))
        return self.quantities[path]

    def read(self, path: str, written: object, *, needs_unit: bool = False) -> float | None:
        """A value for a path, in JSON units; None where it is to be computed."""
        quantity = self.quantity(path)
        if written is None or (isinstance(written, str) and written.strip().lower() == COMPUTED):
            return None
        return quantity.read(path, written, needs_unit=needs_unit)

    @cached_property
    def given(self) -> dict[str, float | None]:
        """The written values, by path, in JSON units."""
        return self._read_values(needs_unit=False)

    @cached_property
    def limits(self) -> list[Limit]:
        return self.read_limits(self.tables.get("limits", {}))

    def read_limits(self, table: Any, *, needs_unit: bool = False) -> list[Limit]:
        """Limits from a table of `path = { min = ..., max = ... }`."""
        example = 'Write "effluent.bod" = { max = "20 mg/L" }.'
        if not isinstance(table, Mapping):
            raise InputError(f"limits: must be a table. {example}")
        limits, problems = [], Problems()
        for path in (path for path, sides in table.items() if sides == {}):
            problems.add(f"limits: '{path}' names no min or max. {example}")
        for key, written in flatten(table):
            path, _, side = key.rpartition(".")
            with problems.gathering():
                if side not in ("min", "max"):
                    raise InputError(f"limits: '{key}' names no min or max. {example}")
                unit = self.quantity(path).unit
                bound = read_measure(f"limits.{key}", written, unit, needs_unit=needs_unit)
                limits.append(Limit(path, side, bound))
        least = {limit.path: limit.bound for limit in limits if limit.side == "min"}
        for limit in limits:
            if limit.side == "max" and limit.bound < least.get(limit.path, limit.bound):
                problems.add(f"limits.{limit.path}: min is above max. Swap or correct them.")
        problems.raise_any()
        return limits

    def check(self, *, needs_unit: bool = False) -> None:
        """Raise one InputError with every mistake in the values, the limits and the wiring."""
        problems = Problems()
        with problems.gathering():
            _ = self._read_values(needs_unit=True) if needs_unit else self.given
        with problems.gathering():
            self.read_limits(self.tables.get("limits", {}), needs_unit=needs_unit)
        problems.found += self.faults()
        problems.raise_any()
        self.kinetics.check_continuity()
        for name, part in self.parts.items():
            problems.found += part.check(name, self)
        problems.raise_any()

    def faults(self) -> list[str]:
        """Mistakes other than in values."""
        return wiring_faults(self.units, self.graph)

    def _other_kinetics(self, model: str) -> Kinetics:
        """Another model, which keeps the constants that it shares with this one."""
        if model == self.kinetics.model:
            return self.kinetics
        if model not in self.models:
            raise InputError(
                f"kinetics.model: {model!r:.60} is not known. {suggest(model, self.models)}"
            )
        other, written = self.models[model](), self.kinetics.written
        other = other.changed({o.name: written[o.name] for o in other.options if o.name in written})
        shared = {each.name for each in other.declare(other)}
        return other.changed({name: written[name] for name in written if name in shared})

    def _read_values(self, *, needs_unit: bool) -> dict[str, float | None]:
        given, problems = {}, Problems()
        for owner, part in self.parts.items():
            options = {option.name: option for option in part.options}
            for name, written in part.written.items():
                path = f"{owner}.{name}"
                with problems.gathering():
                    if name in options:
                        options[name].read(path, written)
                    else:
                        given[path] = self.read(path, written, needs_unit=needs_unit)
        problems.raise_any()
        return given

    def _unknown(self, path: str) -> str:
        owner, _, name = path.partition(".")
        if owner not in self.parts:
            return f"{path}: the plant has no part named '{owner}'. {suggest(owner, self.parts)}"
        if type(self.parts[owner]) is Unit:
            return f"{path}: cannot be checked until {owner}.type is right."
        if name in (option.name for option in self.parts[owner].options):
            return f"{path}: is an option, not a quantity. Set it in the case, or with --set."
        for option in self.parts[owner].options:
            for choice in option.choices or (True,) * isinstance(option.default, bool):
                other = _with_valid_options(self.parts[owner]).changed({option.name: choice})
                if any(
                    each.name == name for each in other.declare(_with_valid_options(self.kinetics))
                ):
                    needed = f"{option.name} = {json.dumps(choice)}"
                    return f"{path}: needs {needed}. Set that, or remove it."
        own = [each.partition(".")[2] for each in self.quantities if each.startswith(f"{owner}.")]
        own += [option.name for option in self.parts[owner].options]
        own += ["to"] * (owner in self.units)
        return f"{path}: no such quantity. {suggest(name, own)}"

    def refresh(self) -> None:
        """Forget what was derived, if the description has been edited in place since."""
        parts = [
            (name, type(part), part.written, getattr(part, "to", None))
            for name, part in self.parts.items()
        ]
        labels = (
            self.name,
            self.train,
            self.display_units,
            [id(each) for each in self.tables.values()],
        )
        state = parts, labels, self.tables.get("limits")
        if self.memo.get("state") != state:
            self._forget()
            self.memo["state"] = copy.deepcopy(state)

    def _forget(self) -> None:
        self.memo = {}
        for derived in ("graph", "quantities", "given", "limits"):
            self.__dict__.pop(derived, None)

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "memo": {}}  # compiled functions hold raw buffers


def as_changes(written: Any) -> Changes:
    """A dict, or anything like one, such as a DataFrame's row."""
    if written is not None and not hasattr(written, "items"):
        raise InputError('changes: give values by path, as in {"plant.srt": "12 d"}.')
    return {} if written is None else dict(written.items())


def check_plant(plant: object) -> None:
    if not isinstance(plant, Flowsheet):
        raise InputError(
            f"plant: expected a plant, not a {type(plant).__name__}. Use result.plant for a "
            "result's, or flocsheet.load for a file's."
        )


def check_unit_count(count: int) -> None:
    if count > MOST_UNITS:
        raise InputError(f"units: a plant may have at most {MOST_UNITS} units. Remove some.")


def _with_valid_options(part: Any) -> Any:
    """The part with bad options at their defaults, so that its other mistakes can be found."""
    for option in part.options:
        try:
            part.option(option.name)
        except InputError:
            part = part.changed({option.name: option.default})
    return part
