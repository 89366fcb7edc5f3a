"""The ways of operating a plant that Nagesh (1981, chapter 2) reviews.

Each holds its quantity at the value of the steady start. He gives few equations, so most of these
laws are assumptions; docs/control.md states them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pyomo.core import exp
from pyomo.core.expr.numeric_expr import MaxExpression

from flocsheet.flowsheet.errors import InputError, suggest
from flocsheet.flowsheet.smooth import TINY, Expr
from flocsheet.result import Result
from flocsheet.solvers.integrate_control import Control, Desk, HeldSludgeAge, Law, waste_control
from flocsheet.solvers.simulator import Simulator

AS_GIVEN = "as-given"
CORRECTION_TIME = 1.0  # days in which wasting makes up a shortage of solids; illustrative
LOAD_AGE = 2.5  # days: the mean age of the data in his five-day averages


def _solids(desk: Desk, kind: str = "mlss") -> Expr:
    """In all tanks, g."""
    return desk.share(sum(t.volume * getattr(t, kind) for t in desk.installed("tank")))


def _mlss_shortage(desk: Desk) -> Expr:
    return desk.setpoint("plant.mlss") * desk.ref("plant.volume") - _solids(desk)


def _food_to_mass_shortage(desk: Desk) -> Expr:
    load = 1000 * desk.averaged(desk.ref("plant.bod_load"), LOAD_AGE)
    wanted = load / desk.setpoint("plant.food_to_mass")
    return _solids(desk) * (wanted / (_solids(desk, "mlvss") + TINY) - 1)


def _gould_shortage(desk: Desk) -> Expr:
    assembly, units = desk.assembly, desk.flowsheet.units
    applied = sum(
        stream.flow * desk.reactions.composite("tss", stream.concentrations)
        for (source, port), stream in assembly.streams.items()
        if source in assembly.untreated
        and units[source].to[port] not in assembly.untreated
        and units[units[source].to[port]].to
    )
    age = desk.at_start(_solids(desk) / applied)
    return age * desk.averaged(applied, LOAD_AGE) - _solids(desk)


@dataclass(frozen=True)
class _Inventory:
    """Waste what the plant gains in solids, less what its tanks are short of."""

    handles: Sequence[str]
    aim: str
    shortage: Callable[[Desk], Expr]

    def write(self, desk: Desk) -> Iterable[Control]:
        gain = desk.assembly.closures["solids"][0]
        excess = self.shortage(desk) - gain * CORRECTION_TIME
        yield waste_control(desk, self.handles[0], self.aim, excess)


def _for_uptake(desk: Desk, clarifier: Any) -> Expr:
    specific = desk.ref("plant.oxygen_demand") / (_solids(desk, "mlvss") + TINY)
    return desk.at_start(desk.ref(f"{clarifier.name}.recycle_flow") / specific) * specific


def _for_underflow(desk: Desk, clarifier: Any, wanted: Expr) -> Expr:
    """The recycle at which the clarifier's solids balance gives the wanted underflow solids."""
    fed, lost = (desk.ref(f"{clarifier.name}.{at}_solids") for at in ("feed", "effluent"))
    overflow = desk.assembly.streams[clarifier.name, "overflow"].flow
    return _with_underflow(
        desk, clarifier, overflow * (fed - lost) / MaxExpression((wanted - fed, 1e-6))
    )


def _underflow(desk: Desk, clarifier: Any) -> Expr:
    return clarifier.feed - desk.assembly.streams[clarifier.name, "overflow"].flow


def _with_underflow(desk: Desk, clarifier: Any, wanted: Expr) -> Expr:
    """The recycle that makes the underflow, wasting included, this much."""
    return desk.ref(f"{clarifier.name}.recycle_flow") + wanted - _underflow(desk, clarifier)


def _for_thickening(desk: Desk, clarifier: Any) -> Expr:
    fed, thick = (desk.ref(f"{clarifier.name}.{at}_solids") for at in ("feed", "underflow"))
    return _for_underflow(desk, clarifier, desk.at_start(thick / fed) * fed)


def _for_underflow_solids(desk: Desk, clarifier: Any) -> Expr:
    return _for_underflow(desk, clarifier, desk.setpoint(f"{clarifier.name}.underflow_solids"))


def _for_state_point(desk: Desk, clarifier: Any) -> Expr:
    """Keep the underflow at its starting multiple of the critical one, and never below that one.

    The critical underflow is the least whose line, through the state point, stays below the curve.
    """
    name, assembly = clarifier.name, desk.assembly
    v0, k = (desk.ref(path) for path in vesilind_paths(name, assembly))
    rating = desk.ref(f"{name}.flux_rating") if f"{name}.flux_rating" in assembly else 1
    area = rating * clarifier.area * desk.ref(f"{name}.in_service")
    fed = desk.share(k * desk.ref(f"{name}.feed_solids"))
    applied = desk.share(assembly.streams[name, "overflow"].flow * fed)
    capacity = desk.share(area * v0 * exp(-fed))
    # Thicker layers, in steps of k X: the line is tangent to the curve at one of them.
    needs = [(applied - capacity * (fed + n / 10) * exp(-n / 10)) * 10 / n for n in range(1, 121)]
    critical = desk.share(MaxExpression((1e-9, *needs)))
    margin = desk.at_start(MaxExpression((1, _underflow(desk, clarifier) / critical)))
    return _with_underflow(desk, clarifier, margin * critical)


def vesilind_paths(clarifier: str, among: Any) -> tuple[str, ...]:
    """Those of v0 and k in v = v0 exp(-k X), or none if the clarifier's model has no settling."""
    for names in (("vesilind_v0", "vesilind_k"), ("v0", "r_h")):
        if f"{clarifier}.{names[0]}" in among:
            return tuple(f"{clarifier}.{name}" for name in names)
    return ()


@dataclass(frozen=True)
class _Recycle:
    handles: Sequence[str]
    aim: str
    demand: Callable[[Desk, Any], Expr]
    ends: Sequence[float]

    def write(self, desk: Desk) -> Iterable[Control]:
        for clarifier in desk.installed("clarifier"):
            if (handle := f"{clarifier.name}.recycle_flow") in self.handles:
                first = desk.at_start(desk.ref(handle))
                least, most = (end * first for end in self.ends)
                yield Control(handle, self.aim, least, most, self.demand(desk, clarifier))


@dataclass(frozen=True)
class _Fixed:
    handles: Sequence[str]

    def write(self, desk: Desk) -> Iterable[Control]:
        return ()


_INVENTORIES = {
    "mlss": ("to hold plant.mlss", _mlss_shortage),
    "food-to-mass": ("to hold plant.food_to_mass", _food_to_mass_shortage),
    "gould-age": ("to hold the Gould sludge age", _gould_shortage),
}
_RECYCLES = {
    "oxygen-uptake": ("to follow the oxygen uptake", _for_uptake),
    "thickening-ratio": ("to hold XR/X", _for_thickening),
    "underflow-solids": ("to hold the underflow's solids", _for_underflow_solids),
    "state-point": ("to follow the state point", _for_state_point),
}
_WASTING = ("sludge-age", *_INVENTORIES)
_RETURNING = ("flow-paced", *_RECYCLES)
STRATEGIES = (AS_GIVEN, "fixed-flows", *_WASTING, *_RETURNING)


def takes_over_wasting(written: str) -> bool:
    """Whether a given sludge age no longer holds under a strategy."""
    return any(name in (*_INVENTORIES, "fixed-flows") for name in written.split("+"))


def check_strategy(written: str) -> None:
    names = written.split("+")
    for name in (each for each in names if each not in STRATEGIES):
        raise InputError(f"{name!r:.60} is no strategy. {suggest(name, STRATEGIES)}")
    if len(names) > 1 and sorted((n in _WASTING) - (n in _RETURNING) for n in names) != [-1, 1]:
        raise InputError('join one way of wasting to one of recycling, as in "mlss+flow-paced".')


def strategy_laws(written: str, start: Result, recycle_range: Sequence[float]) -> list[Law]:
    """The laws of a strategy, or an InputError if this plant lacks what it needs."""
    assembly = Simulator.of(start.case).system.assembly
    inputs = dict.fromkeys((*assembly.free, *assembly.inputs))
    wasting = [path for path in inputs if assembly.quantities[path].settles == "wasting"]
    names = [each.name for each in assembly.equipment["clarifier"]]
    returning = [name for name in names if start.values.get(f"{name}.recycle_flow", 0) > 0]
    recycles = [f"{name}.recycle_flow" for name in returning]
    laws: list[Law] = []
    for name in written.split("+"):
        if lack := _lack(name, start, wasting, returning):
            raise InputError(f"simulate: the strategy '{name}' needs {lack}.")
        if name in _INVENTORIES:
            laws.append(_Inventory(wasting[:1], *_INVENTORIES[name]))
        elif name in _RECYCLES:
            laws.append(_Recycle(recycles, *_RECYCLES[name], recycle_range))
        elif name == "sludge-age":
            laws.append(HeldSludgeAge(wasting[0]))
        elif name == "flow-paced":
            laws.append(_Fixed([f"{each}.recycle_ratio" for each in returning]))
        elif name == "fixed-flows":
            laws.append(_Fixed([*wasting, *recycles]))
    return laws


def _lack(name: str, start: Result, wasting: list[str], returning: list[str]) -> str:
    if name not in (*_WASTING, *_RETURNING):
        return ""
    if start.status == "washout" or "plant.srt" not in start:
        return "a living sludge to start from. Raise the sludge age"
    if name in _WASTING and not wasting:
        return "a waste flow to move. Connect a clarifier's waste port"
    if not returning:
        return "return sludge. Connect a clarifier's recycle port, and give it a flow"
    if name == "gould-age" and not _feeds_solids(start):
        return "suspended solids in the influent. Give it some"
    if name == "state-point" and not all(vesilind_paths(each, start) for each in returning):
        return 'a settling velocity. Set the clarifier\'s model to "flux" or "layered"'
    return ""


def _feeds_solids(start: Result) -> bool:
    units: Mapping[str, Any] = start.case.units
    return any(not units[row.source].has_inlet and row.values["tss"] for row in start.stream_rows)
