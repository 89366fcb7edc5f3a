"""The solids-flux model of a clarifier, with Vesilind's settling velocity v = v0 exp(-k X)."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from pyomo.core import exp, log, sqrt

from flocsheet.flowsheet.builder import UnitBuilder
from flocsheet.flowsheet.errors import InputError
from flocsheet.flowsheet.part import Readings
from flocsheet.flowsheet.quantity import ILLUSTRATIVE, Quantity
from flocsheet.flowsheet.smooth import TINY, Expr, above_zero, larger, power, share_below, smaller
from flocsheet.units.settling import Duty

_TRACE = 1e-3  # g/m3
_INDEX: dict[str, Any] = {
    "positive": True,
    "plausible": (30, 500),
    "settles": "settling",
    "headline": True,
}
QUANTITIES = (
    Quantity(
        "svi", "mL/g", "Sludge volume index, unstirred cylinder", 150.0, ILLUSTRATIVE, **_INDEX
    ),
    Quantity("dsvi", "mL/g", "Diluted sludge volume index, instead of svi", **_INDEX),
    Quantity(
        "vesilind_v0",
        "m/d",
        "Settling velocity at no solids; with vesilind_k, instead of an index",
        positive=True,
        typical=170,
        plausible=(40, 800),
        settles="settling",
        shown=("m/h", "ft/h"),
    ),
    Quantity(
        "vesilind_k",
        "m3/g",
        "Hindrance to settling",
        positive=True,
        typical=4e-4,
        plausible=(1e-4, 2e-3),
        settles="settling",
        shown=("L/g", "L/g"),
    ),
    Quantity(
        "peak_factor", "", "Peak flow / average flow", 2.0, ILLUSTRATIVE, lower=1, headline=True
    ),
    Quantity(
        "flux_rating",
        "",
        "Share of the ideal capacity that design may rely on",
        0.8,
        "Ekama 2017, as implemented in icra/uct-icra-model",
        upper=1,
        positive=True,
    ),
    Quantity(
        "clarification_load",
        "",
        "Peak overflow rate / rated settling velocity of the feed; at most 1",
        positive=True,
        settles="area",
        headline=True,
    ),
    Quantity(
        "thickening_load",
        "",
        "Peak solids flux / rated limiting flux; at most 1",
        positive=True,
        settles="area",
        headline=True,
    ),
    Quantity("limiting_flux", "kg/m2/d", "Most solids that an ideal tank carries to the underflow"),
    Quantity("spill", "", "Share of the solids fed that overload sends over the weir"),
)


def thickest_underflow(b: UnitBuilder, duty: Duty) -> Expr:
    """Report the loads at peak flow; return the most solids the underflow can hold, g/m3."""
    v0, k = _vesilind(b)
    solids = duty.feed_solids
    velocity = b.share(v0 * exp(-k * solids))

    def limiting_flux(drawdown: Expr) -> Expr:
        layer = b.share(larger(_limiting_layer(b, drawdown / v0) / k, solids, b.smoothing))
        return b.share(layer * (v0 * exp(-k * layer) + drawdown))

    # The recycle pumps do not follow the peak, and wasting is too small to count on.
    rated_area = b.share(b.input("flux_rating") * duty.area)
    peak = b.share(b.input("peak_factor") * (duty.feed - duty.recycle))
    applied = (peak + duty.recycle) * solids / rated_area
    b.report("clarification_load", peak / (rated_area * velocity))
    b.report("thickening_load", applied / limiting_flux(b.share(duty.underflow / rated_area)))
    b.limit("clarification_load", at_most=1)
    b.limit("thickening_load", at_most=1)

    drawdown = b.share(power(duty.underflow / duty.area, 1))  # with no flow, it may round below 0
    limiting = limiting_flux(drawdown)
    b.report("limiting_flux", limiting / 1000)
    # The trace keeps capacity / load clear of 0/0 in a plant that has lost all its solids.
    carried = b.share((solids + _TRACE) * (velocity + drawdown))
    capacity = b.share(smaller(limiting, carried, b.smoothing))
    b.report("spill", 1 - share_below(capacity, duty.feed * solids / duty.area, b.smoothing))
    return b.share(capacity / (drawdown + TINY))


def _vesilind(b: UnitBuilder) -> tuple[Expr, Expr]:
    """v0 in m/d and k in m3/g. The correlations give m/h and L/g."""
    if b.is_given("vesilind_v0") or b.is_given("vesilind_k"):
        if b.is_given("svi") or b.is_given("dsvi"):
            raise InputError(f"{b.name}: give a volume index or the Vesilind constants, not both.")
        return b.input("vesilind_v0"), b.input("vesilind_k")
    if b.is_given("dsvi"):  # Ekama and Marais 1986
        ratio = 67.9 * exp(-0.016 * 0.67 * b.input("dsvi"))
        k = 0.88 - 0.393 * log(ratio) / log(10)
        v0 = ratio * k
    else:  # as implemented in ORNL's AMO-Tools-Suite
        svi = b.input("svi")
        v0, k = 18.2 * exp(-0.00602 * svi), 0.351 + 0.00058 * svi
    return b.report("vesilind_v0", 24 * v0), b.report("vesilind_k", k / 1000)


def _limiting_layer(b: UnitBuilder, drawdown_share: Expr) -> Expr:
    """k X of the layer with the least flux: the root above 2 of (y - 1) exp(-y) = u / v0.

    Past u = v0 / e^2 no layer limits, and the root stays at 2. The flux is least at the root, so
    its error is the square of the root's: two Newton steps from the series are ample.
    """
    depth = b.share(above_zero(-log(drawdown_share + TINY) - 2, 1e-4) + 1e-8)
    past_two = b.share(sqrt(2 * depth) + 2 * depth / 3)
    for _ in range(2):
        past_two = b.share((1 + 1 / past_two) * (log(1 + past_two) + depth) - 1)
    return past_two + 2


def review(readings: Readings) -> Iterable[str]:
    if readings["spill"] > 1e-5:
        yield (
            f"{readings.name} is overloaded at average flow: sludge goes over the weir. "
            "Add area or recycle, or lower the mixed liquor solids."
        )
