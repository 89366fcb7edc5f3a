"""What primary and final clarifiers, and each model of settling, have in common."""

from __future__ import annotations

from dataclasses import dataclass

from flocsheet.flowsheet.builder import UnitBuilder
from flocsheet.flowsheet.kinetics import Row
from flocsheet.flowsheet.quantity import Quantity
from flocsheet.flowsheet.smooth import Expr

AREA = Quantity(
    "area",
    "m2",
    "Surface area of all its tanks",
    positive=True,
    plausible=(0, 1e6),
    settles="area",
    built=True,
    headline=True,
)


def overflow_rate(default: float | None, source: str = "") -> Quantity:
    return Quantity(
        "overflow_rate",
        "m/d",
        "Average flow through it / area in service",
        default,
        source,
        positive=True,
        plausible=(2, 200),
        settles="area",
        headline=True,
    )


def area_for(b: UnitBuilder, flow: Expr, in_service: Expr = 1) -> Expr:
    """The area built: given, or else from the overflow rate."""
    if b.is_given("area") or b.is_freed("overflow_rate"):
        return given_area(b, flow, in_service)
    return b.report("area", flow / (b.input("overflow_rate") * in_service))


def given_area(b: UnitBuilder, flow: Expr, in_service: Expr) -> Expr:
    """The area built, as an input."""
    area = b.input("area", start=b.ref("plant.flow") / 10)
    b.report("overflow_rate", flow / (area * in_service))
    return area


def with_solids_scaled(b: UnitBuilder, factor: Expr) -> Row:
    """The inlet's concentrations with every particulate multiplied by one factor."""
    fed = b.inlet.concentrations
    return {
        each.name: fed[each.name] * factor if each.particulate else fed[each.name]
        for each in b.reactions.components
    }


@dataclass(frozen=True)
class Duty:
    """What a final clarifier is asked to do. Flows are in m3/d."""

    feed_solids: Expr
    overflow: Expr
    underflow: Expr
    recycle: Expr
    area: Expr
    """In service, m2."""

    @property
    def feed(self) -> Expr:
        return self.overflow + self.underflow
