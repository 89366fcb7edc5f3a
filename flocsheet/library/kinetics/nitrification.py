"""What `nitrification = true` adds to a single-substrate model. There is no denitrification."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from flocsheet.flowsheet.builder import Builder
from flocsheet.flowsheet.kinetics import Component, Row, Symbols
from flocsheet.flowsheet.part import Readings
from flocsheet.flowsheet.quantity import Option, Quantity
from flocsheet.flowsheet.smooth import Expr, above_zero
from flocsheet.library.kinetics.parameters import METCALF_EDDY, theta

OXYGEN_PER_NITROGEN = 4.57
ALKALINITY_PER_NITROGEN = 2 / 14  # mol/g, which is 7.14 g of CaCO3
CALCIUM_CARBONATE = 50  # g in one equivalent
_LEAST_ALKALINITY = 70  # g/m3 as CaCO3, to hold the pH near 7 (Metcalf & Eddy, Example 8-3)
_CORNER = 1e-4  # g/m3

OPTION = Option("nitrification", "Add ammonia, nitrifiers, nitrate and alkalinity", False)
COMPONENTS = (
    Component(
        "ammonia",
        "Ammonia, as N; in a feed, with the organic N that becomes ammonia",
        role="ammonia",
        start=2,
        signed=True,
    ),
    Component("nitrate", "Nitrate, as N", role="nitrate", start=10),
    Component("nitrifiers", "Nitrifiers, as VSS", True, population="nitrifiers", start=100),
    Component("alkalinity", "Alkalinity", role="alkalinity", start=3, unit="mol/m3", signed=True),
)
QUANTITIES = (
    Quantity(
        "nitrifier_growth_rate", "1/d", "Their fastest growth", 0.9, METCALF_EDDY, plausible=(0, 3)
    ),
    theta("nitrifier_growth_rate", 1.072, METCALF_EDDY),
    Quantity("nitrifier_decay_rate", "1/d", "Their decay", 0.17, METCALF_EDDY, plausible=(0, 1)),
    theta("nitrifier_decay_rate", 1.029, METCALF_EDDY),
    Quantity("nitrifier_yield", "", "VSS grown / N oxidised", 0.15, METCALF_EDDY, positive=True),
    *(
        Quantity(
            f"{name}_half_saturation",
            "g/m3",
            f"The {name} at which nitrifiers grow at half their rate",
            0.5,
            METCALF_EDDY,
            positive=True,
        )
        for name in ("ammonia", "oxygen")
    ),
    Quantity("biomass_nitrogen", "", "N in a gram of cells or debris", 0.12, METCALF_EDDY, upper=1),
)


def matrix(p: Symbols) -> Mapping[str, Row]:
    oxidised = 1 / p.nitrifier_yield
    return {
        "nitrifier_growth": {
            "nitrifiers": 1,
            "ammonia": -oxidised - p.biomass_nitrogen,
            "nitrate": oxidised,
            "oxygen": p.solids_cod - OXYGEN_PER_NITROGEN * oxidised,
            "alkalinity": -ALKALINITY_PER_NITROGEN * oxidised,
        },
        "nitrifier_decay": {
            "nitrifiers": -1,
            "ammonia": p.biomass_nitrogen,
            "oxygen": -p.solids_cod,
        },
    }


def rates(c: Symbols, p: Symbols) -> Mapping[str, Expr]:
    growth = p.nitrifier_growth_rate * _saturation(c.ammonia, p.ammonia_half_saturation)
    if hasattr(c, "oxygen"):  # only an aerated tank knows its level
        growth = growth * _saturation(c.oxygen, p.oxygen_half_saturation)
    return {
        "nitrifier_growth": growth * c.nitrifiers,
        "nitrifier_decay": p.nitrifier_decay_rate * c.nitrifiers,
    }


def with_contents(plain: Mapping[str, Row], p: Symbols) -> Mapping[str, Row]:
    """A model's contents, with nitrifiers made of the same stuff as its biomass."""
    contents = {label: {**row, "nitrifiers": row["biomass"]} for label, row in plain.items()}
    contents["cod"]["nitrate"] = -OXYGEN_PER_NITROGEN
    tkn = {"ammonia": 1, **dict.fromkeys(("biomass", "debris", "nitrifiers"), p.biomass_nitrogen)}
    total = {**tkn, "nitrate": 1}
    return {**contents, "tkn": tkn, "total_nitrogen": total, "nitrogen": total}


def ammonia_from_tkn(b: Builder) -> Expr:
    """All of a feed's TKN that its cells do not hold."""
    b.assembly.inputs.pop(f"{b.name}.ammonia", None)  # a given BOD has taken it at its default
    cells = {name: b.input(name) for name in ("biomass", "debris", "nitrifiers")}
    rest = b.input("tkn") - b.reactions.composite("tkn", cells)
    b.require(rest + 1e-9, f"{b.name}.tkn is less than its solids hold. Check them.")
    return b.report("ammonia", rest)


def review(readings: Readings) -> Iterable[str]:
    tanks = [name for name, unit in readings.flowsheet.units.items() if unit.is_tank]

    def lowest(component: str) -> tuple[float, str]:
        paths = (f"{name}.{component}" for name in tanks)
        return min((readings.values.get(path, float("inf")), path) for path in paths)

    if not tanks:
        return
    ammonia, path = lowest("ammonia")
    if ammonia < -1e-6:
        yield (
            f"{path} is negative: the sludge needs {-ammonia:.3g} g/m3 more nitrogen than the "
            "feed brings. Give the influent's ammonia, or dose it."
        )
    alkalinity, path = lowest("alkalinity")
    short = _LEAST_ALKALINITY - CALCIUM_CARBONATE * alkalinity
    if short > 1e-4:
        dose = short * readings.values["plant.flow"] / 1000
        yield (
            f"{path} is {round(CALCIUM_CARBONATE * alkalinity)} g/m3 as CaCO3, below the "
            f"{_LEAST_ALKALINITY} that holds the pH; the rates assume that it is held. Add "
            f"{dose:.0f} kg/d as CaCO3, or give the influent's alkalinity."
        )


def _saturation(level: Expr, half: Expr) -> Expr:
    present = above_zero(level, _CORNER)  # a deficit shows as a level below zero
    return present / (half + present)
