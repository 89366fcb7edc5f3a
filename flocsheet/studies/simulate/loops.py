"""PI loops, with limits and back-calculation against windup (the form of the BSM1 benchmark)."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from flocsheet.flowsheet.errors import InputError, Problems
from flocsheet.flowsheet.flowsheet import Flowsheet
from flocsheet.flowsheet.quantity import Quantity
from flocsheet.flowsheet.tables import Table
from flocsheet.solvers.integrate_control import Control, Desk, clipped

_TIME = Quantity("time", "d", "A loop's time constant", positive=True)


class LoopTable(Table):
    measure: str
    move: str
    gain: float
    integral_time: Any
    tracking_time: Any = None
    setpoint: Any = None
    min: Any = None
    max: Any = None


@dataclass(frozen=True)
class Loop:
    measure: str
    move: str
    gain: float
    """Of the moved quantity for each unit of the measured one, both in JSON units."""
    integral_time: float
    tracking_time: float
    setpoint: float | None
    """None for the measured quantity's steady value."""
    lower: float
    upper: float

    @property
    def handles(self) -> Sequence[str]:
        return [self.move]

    def write(self, desk: Desk) -> Iterable[Control]:
        if self.measure not in desk.assembly.outputs:
            raise InputError(
                f"simulate.loops: {self.measure} is not computed during this run, so there is "
                "nothing to measure. Measure a quantity that responds to the one moved."
            )
        error = desk.setpoint(self.measure, self.setpoint) - desk.ref(self.measure)
        integral = desk.state(desk.ref(self.move))
        demand = desk.share(self.gain * error + integral.variable)
        unmet = clipped(demand, self.lower, self.upper) - demand
        integral.residual = self.gain / self.integral_time * error + unmet / self.tracking_time
        aim = f"to hold {self.measure}"
        yield Control(self.move, aim, self.lower, self.upper, demand, ideal=False)


def read_loop(flowsheet: Flowsheet, table: LoopTable, place: str, needs_unit: bool) -> Loop:
    problems, read = Problems(), {}
    kinds = {"integral_time": _TIME, "tracking_time": _TIME}
    with problems.gathering(f"{place}.measure: "):
        kinds["setpoint"] = flowsheet.quantity(table.measure)
    with problems.gathering(f"{place}.move: "):
        moved = kinds["min"] = kinds["max"] = flowsheet.quantity(table.move)
        if moved.built:
            raise InputError(f"{table.move} is built, so it cannot move. Name a flow or a kla.")
    for key, quantity in kinds.items():
        with problems.gathering():
            if (value := getattr(table, key)) is not None or key == "integral_time":
                read[key] = quantity.read(f"{place}.{key}", value, needs_unit=needs_unit)
    if not (table.gain and math.isfinite(table.gain)):
        problems.add(f"{place}.gain: give a number, negative if the measured quantity would fall.")
    if read.get("min", -math.inf) >= read.get("max", math.inf):
        problems.add(f"{place}: min is not below max. Swap or correct them.")
    problems.raise_any()
    return Loop(
        table.measure,
        table.move,
        table.gain,
        read["integral_time"],
        read.get("tracking_time", read["integral_time"]),
        read.get("setpoint"),
        read.get("min", moved.lower),
        read.get("max", moved.upper),
    )
