"""How a plant is operated during a time run: which inputs move, and by what law."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression

from flocsheet.flowsheet.assembly import Assembly, Unknown
from flocsheet.flowsheet.builder import Builder
from flocsheet.flowsheet.flowsheet import Flowsheet
from flocsheet.flowsheet.smooth import Expr

SLUDGE_AGE = "plant.srt"
_TRACE = 1e-3  # g/m3; too few solids to steer by


def clipped(value: Expr, lower: Expr, upper: Expr) -> Expr:
    return MaxExpression((lower, MinExpression((value, upper))))


@dataclass(frozen=True)
class Control:
    """An input, moved between two limits. Give `demand` or `miss`."""

    handle: str
    aim: str
    """What it is moved for, as in "to hold plant.srt"."""
    lower: Expr
    upper: Expr
    demand: Expr = None
    """The value that it should have."""
    miss: Expr = None
    """What it should bring to zero. This must rise with the handle, and at once."""
    least_slope: Expr = 0.0
    """Where the miss responds much less than this, the handle stays as it is."""
    ideal: bool = True
    """It has its new value at the very instant of a step."""


class Desk(Builder):
    """The pen with which a control law writes its states and set points."""

    def __init__(self, assembly: Assembly, flowsheet: Flowsheet) -> None:
        super().__init__(assembly, "control.desk")  # no unit's name holds a dot
        self.flowsheet = flowsheet
        self.setpoints: dict[str, tuple[Any, float | None]] = {}

    def setpoint(self, path: str, value: float | None = None) -> Expr:
        """The value wanted of a quantity, or else its steady one. A step on `path` moves it."""
        self.setpoints[path] = self.block.variable[f"wanted {path}"], value
        return self.setpoints[path][0]

    def state(self, start: Expr) -> Unknown:
        """A number that keeps its value at the steady start, until it is given a `residual`."""
        name = str(len(self.assembly.unknowns))
        self.unknown(name, start, signed=True)
        state = self.assembly.unknowns[self._path(name)]
        state.residual, state.holdup = 0.0, 1.0
        return state

    def at_start(self, expression: Expr) -> Expr:
        return self.state(expression).variable

    def averaged(self, expression: Expr, mean_age: float) -> Expr:
        """A running average that forgets exponentially."""
        state = self.state(expression)
        state.residual = (expression - state.variable) / mean_age
        return state.variable


class Law(Protocol):
    @property
    def handles(self) -> Sequence[str]:
        """The quantities that it takes over. Each is made an input, and starts as it was."""

    def write(self, desk: Desk) -> Iterable[Control]: ...


def waste_control(desk: Desk, handle: str, aim: str, excess: Expr) -> Control:
    """Wasting such that `excess`, the solids lost beyond those wanted, in g, is zero.

    It can neither be negative nor take more water than comes in.
    """
    is_flow = desk.assembly.quantities[handle].unit == "m3/d"
    most = desk.ref("plant.flow") if is_flow else 1.0
    trace = _TRACE * desk.ref("plant.volume") / desk.at_start(most)
    return Control(handle, aim, 0.0, (1 - 1e-6) * most, miss=excess, least_slope=trace)


@dataclass(frozen=True)
class HeldSludgeAge:
    """Wasting that holds the sludge age at every instant."""

    handle: str

    @property
    def handles(self) -> Sequence[str]:
        return [self.handle]

    def write(self, desk: Desk) -> Iterable[Control]:
        held, lost = desk.ref(SLUDGE_AGE).expr.args  # apart, as either may be zero
        excess = desk.setpoint(SLUDGE_AGE) * lost - held
        yield waste_control(desk, self.handle, f"to hold {SLUDGE_AGE}", excess)


def own_laws(steady: Assembly, others: Sequence[Law] = ()) -> list[Law]:
    """The control that a case implies: a given sludge age, unless other laws do the wasting."""
    wasting = [path for path in steady.free if steady.quantities[path].settles == "wasting"]
    taken = {handle for law in others for handle in law.handles}
    if SLUDGE_AGE not in steady.targets or not wasting or taken.intersection(wasting):
        return []
    return [HeldSludgeAge(wasting[0])]
