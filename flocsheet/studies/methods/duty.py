"""A solved plant in the methods' terms: its load, its design and its constants."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from flocsheet.flowsheet.errors import InputError
from flocsheet.flowsheet.kinetics import Symbols
from flocsheet.flowsheet.wiring import downstream
from flocsheet.library.kinetics.endogenous import Endogenous
from flocsheet.result import Result, StreamRow

_LEAST_EFFLUENT = 2.0  # g/m3; illustrative
_EVEN = 0.05  # solids that differ by less are taken as alike
_SOLIDS = ("mlss", "mlvss", "biomass")


@dataclass(frozen=True)
class Duty:
    load: Mapping[str, float]
    """What every method is given, in place of any default: the feed, and the plant's kinetics."""
    found: Mapping[str, float]
    """The flowsheet's own answer."""
    design: Mapping[str, float]
    """The same, as the methods are asked for it. Each keeps the part that it cannot work out."""
    matched: Mapping[str, float]
    """Other rate laws' constants, such that they give the plant's rate at its effluent."""
    notes: tuple[str, ...]


def duty_of(result: Result) -> Duty:
    reading = _Reading(result)
    found, constants, notes = reading.design(), reading.constants(), []
    design, left = dict(found), found["effluent_substrate"]
    if left < _LEAST_EFFLUENT and not reading.is_one_mixed_tank():
        design["effluent_substrate"] = _LEAST_EFFLUENT
        notes.append(
            f"The methods size for {_LEAST_EFFLUENT:g} g/m3 of dissolved substrate, not the "
            f"plant's {left:.2g}: most assume one mixed tank, which cannot follow it that low. "
            "Give effluent_substrate in [methods] to choose another."
        )
    matched = reading.matched(constants, design)
    if not math.isclose(share := reading.settled_share(), 1, rel_tol=_EVEN):
        design |= {name: share * design[name] for name in _SOLIDS if name in design}
        notes.append(
            "The plant's solids are uneven, but most methods picture one tank. They are given the "
            "mixed liquor that reaches the clarifier, not the mean."
        )
    if matched and (living := design["biomass"] / design["mlvss"]) < 1 - _EVEN:
        notes.append(
            f"Only {living:.0%} of the plant's MLVSS is living. A method that knows one kind of "
            "solids counts all of it, and so sizes a smaller tank."
        )
    return Duty({**reading.load(), **constants}, found, design, matched, tuple(notes))


class _Reading:
    def __init__(self, result: Result) -> None:
        self.values, self.plant = result.values, result.case
        self.kinetics, units = self.plant.kinetics, self.plant.units
        self.tanks = [name for name, unit in units.items() if unit.is_tank]
        if not self.tanks:
            raise InputError("units: the plant has no tank for a method to size. Add one.")
        treated = downstream(self.plant.graph, self.tanks)
        rows = result.stream_rows
        # Primary sludge may share an outlet with waste sludge, and is no load on the tanks.
        inside = {name for name in treated if units[name].to}
        self.fed = [r for r in rows if r.destination in inside and r.source not in treated]
        ends = [r for r in rows if r.source in treated and not units[r.destination].to]
        # The effluent is the larger stream, unless one is called so.
        outlet = max(ends, key=lambda r: (r.destination == "effluent", r.values["flow"]))
        self.effluent = [r for r in ends if r.destination == outlet.destination]
        self.wasted = [r for r in ends if r.destination != outlet.destination]
        self.returned = [r for r in rows if r.port == "recycle" and r.source in self._clarifiers]
        self.flow = _flow(self.fed)

    @property
    def _clarifiers(self) -> list[str]:
        return [name for name, unit in self.plant.units.items() if unit.type == "clarifier"]

    def is_one_mixed_tank(self) -> bool:
        """Whether it is the plant that the methods picture, with one substrate."""
        in_series = f"{self.tanks[0]}.compartment1.mlss" in self.values
        return len(self.tanks) == 1 and not in_series and isinstance(self.kinetics, Endogenous)

    def settled_share(self) -> float:
        """The solids of the liquor from which sludge is returned / the mean of all tanks."""
        sources = {row.source for row in self.returned if row.values["flow"] > 0}
        fed = [self.values[f"{name}.feed_solids"] for name in sorted(sources)]
        return fed[0] / self._in_tanks("mlss") if len(fed) == 1 and fed[0] > 0 else 1.0

    def load(self) -> dict[str, float]:
        found = {
            "flow": self.flow,
            "temperature": self.values["plant.temperature"],
            "influent_bod": _mean(self.fed, "bod"),
            "influent_substrate": _mean(self.fed, "bod"),
        }
        if isinstance(self.kinetics, Endogenous):
            for name in ("substrate", "inert_solids", "mineral_solids"):
                found[f"influent_{name}"] = _mean(self.fed, name)
        mlss, mlvss = self._in_tanks("mlss"), self._in_tanks("mlvss")
        return {**found, "volatile_fraction": mlvss / mlss} if mlvss > 0 else found

    def design(self) -> dict[str, float]:
        ratio, hrt = _flow(self.returned) / self.flow, self.values["plant.volume"] / self.flow
        found = {
            **{n: self.values.get(f"plant.{n}") for n in ("volume", "srt", "oxygen_demand")},
            "air_flow": self.values.get("air.flow"),
            "pressure": self.values.get("air.pressure"),
            "diffuser_depth": self.values.get("air.diffuser_depth"),
            "hrt": hrt,
            "detention": hrt / (1 + ratio),
            "recycle_ratio": ratio,
            "waste_flow": _flow(self.wasted),
            "waste_ratio": _flow(self.wasted) / self.flow,
            "mlss": self._in_tanks("mlss"),
            "mlvss": self._in_tanks("mlvss"),
            "influent_solids": _mean(self.fed, "tss"),
            "effluent_solids": _mean(self.effluent, "tss"),
            "effluent_bod": _mean(self.effluent, "bod"),
            "effluent_substrate": self._dissolved_effluent(),
            **self._from_units(),
        }
        if ratio:
            found["underflow_solids"] = _mean(self.returned, "tss")
        if biomass := self.kinetics.with_role("biomass"):
            found["biomass"] = self._in_tanks(biomass.name)
        if (ammonia := self.kinetics.with_role("ammonia")) and "tkn" in self.fed[0].values:
            found["influent_tkn"] = _mean(self.fed, "tkn")
            found["effluent_ammonia"] = _mean(self.effluent, ammonia.name)
        return {name: value for name, value in found.items() if value is not None}

    def constants(self) -> dict[str, float]:
        """The plant's own, where they mean what they mean in the methods."""
        if not isinstance(self.kinetics, Endogenous):
            return {"substrate_cod": 1.5}  # the substrate is then BOD5 (Han and Lim, eq. 9c)
        found = {
            q.name: self.values[f"kinetics.{q.name}"] for q in self.kinetics.declare(self.kinetics)
        }
        if "max_removal_rate" in found:
            found["max_growth_rate"] = found["growth_yield"] * found["max_removal_rate"]
            found["max_growth_rate_theta"] = found["max_removal_rate_theta"]
        if "max_growth_rate" not in found:
            found.pop("half_saturation", None)
        return found

    def matched(
        self, constants: Mapping[str, float], design: Mapping[str, float]
    ) -> dict[str, float]:
        """Han and Lim's eq. 4d, at the water's temperature."""
        kinetics, left = self.kinetics, design["effluent_substrate"]
        if not isinstance(kinetics, Endogenous) or not (left > 0 and design["biomass"] > 0):
            return {}
        if any(
            each.population == "heterotrophs" and each.role != "biomass"
            for each in kinetics.tracked
        ):
            return {}  # growth is on what is stored, not on the substrate
        warming = self.values["plant.temperature"] - kinetics.reference_temperature
        p = {n: v * constants.get(f"{n}_theta", 1) ** warming for n, v in constants.items()}
        c = {each.name: self._in_tanks(each.name) for each in kinetics.tracked}
        grown = kinetics.growth_rate(Symbols(**{**c, "substrate": left}), Symbols(**p))
        rate = float(grown) / p["growth_yield"]
        return {
            "removal_rate": rate / left,
            "rate_constant": rate / left / design["mlvss"],
            "specific_removal": rate / design["mlvss"],
        }

    def _dissolved_effluent(self) -> float:
        """In the plant's own substrate where it has only one, and otherwise as BOD5."""
        if isinstance(self.kinetics, Endogenous):
            return _mean(self.effluent, "substrate")
        p = {
            q.name: self.values[f"kinetics.{q.name}"] for q in self.kinetics.declare(self.kinetics)
        }
        bod = self.kinetics.contents(Symbols(**p))["bod"]
        dissolved = (each.name for each in self.kinetics.tracked if not each.particulate)
        return sum(float(bod.get(name, 0)) * _mean(self.effluent, name) for name in dissolved)

    def _from_units(self) -> dict[str, float | None]:
        """What only some units have, from the last one that has it."""
        names = ("short_circuit", "dead_fraction", "packing", "dissolved_oxygen", "svi")
        found = {
            name: self.values[f"{unit}.{name}"]
            for unit in self.plant.units
            for name in names
            if f"{unit}.{name}" in self.values
        }
        for name, unit in self.plant.units.items():
            if unit.type == "minimal_solids_stage" and isinstance(self.kinetics, Endogenous):
                found["first_substrate"] = self.values[f"{name}.substrate"]
                found["first_solids"] = self.values[f"{name}.mlss"]
        return {**found}

    def _in_tanks(self, name: str) -> float:
        amounts = (
            self.values[f"{tank}.{name}"] * self.values[f"{tank}.volume"] for tank in self.tanks
        )
        return sum(amounts) / self.values["plant.volume"]


def _flow(rows: Iterable[StreamRow]) -> float:
    return sum(row.values["flow"] for row in rows)


def _mean(rows: list[StreamRow], name: str) -> float:
    return sum(row.values["flow"] * row.values[name] for row in rows) / (_flow(rows) or 1.0)
