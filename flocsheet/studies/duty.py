"""What a case asks of a plant, apart from the plant, so that any train can be put to it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from flocsheet.flowsheet.errors import InputError, listed
from flocsheet.flowsheet.flowsheet import Flowsheet
from flocsheet.flowsheet.part import Part
from flocsheet.flowsheet.quantity import Limit
from flocsheet.solvers.simulator import Simulator
from flocsheet.studies.brief import read_brief
from flocsheet.studies.conditions import conditions_of
from flocsheet.studies.load_cases import limits_table
from flocsheet.studies.sizes import values_so_far

_SHARED_PARTS = ("plant", "kinetics", "air", "cost")
_DESIGN = ("size", "area", "recycle", "wasting")  # what each train settles for itself
_WIDER = 4.0  # than a starter's bounds on sizes, once they are scaled
_SLUDGE_AGES = (0.5, 2.5)  # times the starter's, for a train with no published range


class Duty:
    """A case's influent, kinetics, site, prices, settling, limits and load cases."""

    def __init__(self, case: Flowsheet) -> None:
        self.case, simulator = case, Simulator.of(case)
        equipment = simulator.system.assembly.equipment
        feed = _only("influent", [each.name for each in equipment["feed"]])
        effluent = _only("effluent", [each.name for each in equipment["discharge"]])
        clarifiers = [name for name, unit in case.units.items() if unit.type == "clarifier"]
        self._names = {feed: "influent", effluent: "effluent", **{p: p for p in _SHARED_PARTS}}
        self._names |= dict.fromkeys(clarifiers[-1:], "clarifier")
        values = values_so_far(simulator)
        self._flow, self._bod = values[f"{feed}.flow"], values.get(f"{feed}.bod", 0.0)
        self._feed = case.units[feed].changed({"flow": self._flow})
        self._temperature = values["plant.temperature"]
        self._settling, self._area = self._read_settling(clarifiers[-1:], values)

        self._left_out: dict[str, None] = {}
        self.limits = self._carried_limits(case.limits)
        self._conditions: dict[str, dict[str, Any]] = {
            each.name: {
                "set": dict(self._carried_changes(each.changes)),
                "limits": self._carried_limits(each.limits),
                "share": each.share,
            }
            for each in conditions_of(case)
        }

    @property
    def warnings(self) -> Iterator[str]:
        if self._left_out:
            yield f"{listed(self._left_out)}: left out, as belonging to the case's own plant."
        if any(unit.type == "primary_clarifier" for unit in self.case.units.values()):
            yield "The trains have no primary clarifier: each takes the case's influent unsettled."
        if not any(path.startswith("effluent.") for path in self.limits):
            yield "The case sets no limit on its effluent, so the cheapest train may treat little."
        if "model" not in self._settling:
            yield (
                "The case says nothing of how its sludge settles, so trains with return sludge "
                'use the defaults of a clarifier with model = "flux". Give yours that model.'
            )

    def given_to(self, starter: Flowsheet) -> Flowsheet:
        """The starter on this duty, its sizes and their bounds scaled to the flow and the load."""
        case, own = self.case, values_so_far(Simulator.of(starter))
        by_flow = self._flow / own["influent.flow"]
        by_load = by_flow * (self._bod / own["influent.bod"] or 1)
        scales = {"m3": by_load, "m2": by_flow, "m3/d": by_flow}
        scaled = {
            path: value * scales[starter.quantities[path].unit]
            for path, value in starter.given.items()
            if value and starter.quantities[path].unit in scales
        }
        plant = starter.changed(scaled | {"plant.temperature": self._temperature})
        plant.display_units, plant.kinetics = case.display_units, case.kinetics
        plant.sections = {name: _without(p, "_capacity") for name, p in case.sections.items()}
        plant.units["influent"] = self._feed.changed({})
        plant.units["influent"].to = starter.units["influent"].to
        vary = {}
        for path, (low, high) in read_brief(starter, starter.tables["optimize"]).bounds.items():
            quantity = starter.quantities[path]
            if quantity.unit in scales:
                room = _WIDER if quantity.built else 1
                low, high = low * min(by_flow, by_load) / room, high * max(by_flow, by_load) * room
            vary[path] = low, high
        if "plant.srt" in starter.given:
            vary.setdefault("plant.srt", _sludge_ages(starter))
        self._settle(plant, vary)
        plant = plant.changed({})
        plant.tables = self._tables(plant, starter, vary)
        return plant

    def _tables(self, plant: Flowsheet, starter: Flowsheet, vary: Any) -> dict[str, Any]:
        def known(table: Mapping[str, Any]) -> dict[str, Any]:
            """A clarifier of another model has other quantities."""
            return {
                path: entry
                for path, entry in table.items()
                if path in plant.quantities or not path.startswith("clarifier.")
            }

        own = (each for each in starter.limits if not each.path.startswith("effluent."))
        tables = {"limits": known(limits_table(own) | self.limits), "optimize": {"vary": vary}}
        conditions = {
            name: {**each, "set": known(each["set"]), "limits": known(each["limits"])}
            for name, each in self._conditions.items()
        }
        return tables | ({"conditions": conditions} if conditions else {})

    def _read_settling(
        self, clarifiers: list[str], values: Mapping[str, float]
    ) -> tuple[dict[str, Any], float | None]:
        """What the case says of settling; and the area, if that is not for a train to choose."""
        if not clarifiers:
            return {}, None
        name, unit = clarifiers[0], self.case.units[clarifiers[0]]
        model, quantities = unit.option("model"), self.case.quantities
        written = {
            key: value
            for key, value in unit.written.items()
            if f"{name}.{key}" not in quantities
            or quantities[f"{name}.{key}"].settles not in _DESIGN
        }
        if model != "layered":
            written["effluent_solids"] = values[f"{name}.effluent_solids"]
        if model == "point":
            return {"effluent_solids": written["effluent_solids"]}, None
        # A layered clarifier has no limit of its own to size it by.
        varied = read_brief(self.case, self.case.tables.get("optimize", {})).bounds
        is_fixed = model == "layered" and f"{name}.area" not in varied
        return written, values[f"{name}.area"] if is_fixed else None

    def _settle(self, plant: Flowsheet, vary: dict[str, tuple[float, float]]) -> None:
        """Zone settling applies where sludge is returned. Elsewhere only the escape is carried."""
        unit = plant.units["clarifier"] = plant.units["clarifier"].changed({})
        if "recycle" not in unit.to:
            unit.written |= {k: v for k, v in self._settling.items() if k == "effluent_solids"}
            return
        flows = ("area", "recycle_ratio", "recycle_flow", "waste_flow")
        kept = {key: value for key, value in unit.written.items() if key in flows}
        unit.written = {"model": "flux", **self._settling, **kept}
        if self._area is None:
            vary.setdefault("clarifier.area", (kept["area"] / _WIDER**2, kept["area"] * _WIDER**2))
        else:
            unit.written["area"] = self._area
            vary.pop("clarifier.area", None)

    def _carried_limits(self, limits: Iterable[Limit]) -> dict[str, dict[str, float]]:
        table = limits_table(limits)
        return {there: table[path] for path in table if (there := self._path(path, "the limit on"))}

    def _carried_changes(self, changes: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
        for path, value in changes.items():
            there = self._path(path, "the setting of")
            if self.case.quantities[path].settles in _DESIGN:
                self._left_out[f"the setting of {path}"] = None
            elif there:
                yield there, value

    def _path(self, path: str, what: str) -> str | None:
        """The path in a starter's names; None, and noted, if the starters have no such part."""
        part, _, name = path.partition(".")
        if part not in self._names or path.endswith(("_capacity", "_use")):
            self._left_out[f"{what} {path}"] = None
            return None
        return f"{self._names[part]}.{name}"


def _only(kind: str, names: list[str]) -> str:
    if len(names) != 1:
        raise InputError(
            f"compare: each train has one {kind}, but this case has {listed(names)}. "
            f"Give it one {kind}."
        )
    return names[0]


def _without(part: Part, ending: str) -> Any:
    twin = part.changed({})
    twin.written = {key: value for key, value in part.written.items() if not key.endswith(ending)}
    return twin


def _sludge_ages(starter: Flowsheet) -> tuple[float, float]:
    """The range that makes a train what it is."""
    for name, section in starter.sections.items():
        for each in section.ranges(name, starter):
            if each.path == "plant.srt":
                return each.low, each.high
    age = starter.given["plant.srt"] or 0.0
    return age * _SLUDGE_AGES[0], age * _SLUDGE_AGES[1]
