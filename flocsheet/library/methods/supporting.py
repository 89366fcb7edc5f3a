"""Calculations that go with any method: recycle, temperature and air."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from flocsheet.flowsheet.measures import convert
from flocsheet.flowsheet.quantity import Quantity
from flocsheet.library.kinetics.nitrification import (
    ALKALINITY_PER_NITROGEN,
    CALCIUM_CARBONATE,
    OXYGEN_PER_NITROGEN,
)
from flocsheet.library.methods import balances
from flocsheet.library.methods.glossary import AIR_FLOW, EQUATION_58, altered, positive
from flocsheet.library.methods.loading import USUAL_RECYCLE, process_option
from flocsheet.library.methods.method import Method, Sheet, Span

_AIR = "Graves and Yu, chapter 2, section 4"
_EXAMPLE_8 = "Bengtson, Example 8"
_WATER = 9.80665  # kPa for each m of depth
_TABLE_VI = {  # ft3 of air for each lb of BOD removed
    "conventional": (500, 1800),
    "high-rate": (600, 600),
    "extended-aeration": (2000, 4000),
    "contact-stabilization": (1000, 1000),
}


def _constant(
    name: str, unit: str, description: str, value: float, source: str, **more: Any
) -> Quantity:
    return positive(name, unit, description, value, default=value, source=source, **more)


class Recycle(Method):
    """The recycle that holds a mixed liquor, with growth and influent solids neglected."""

    name = "recycle"
    citation = "Graves and Yu, eq. 2"
    aims = ("recycle_ratio", "concentration_factor")
    holds = ("mlss", "underflow_solids")

    def equations(self, b: Sheet) -> None:
        ratio, _ = balances.recycle(b, "mlss", b.input("mlss"))
        b.report("recycle_flow", ratio * b.input("flow"))

    def spans(self) -> Iterable[Span]:
        yield USUAL_RECYCLE


class Temperature(Method):
    """The endogenous rate at another temperature than 20 degC."""

    name = "temperature"
    citation = "Graves and Yu, eqs. 58 and 59"
    quantities = (
        *Method.quantities,
        altered("temperature", typical=20),
        positive("rate_ratio", "", "The rate here / the rate at 20 degC", 1),
        Quantity("corrected_decay_rate", "1/d", "Endogenous decay at this temperature"),
    )
    aims = ("rate_ratio",)
    published = ("decay_rate_theta",)

    def equations(self, b: Sheet) -> None:
        ratio = b.report("rate_ratio", b.warming("decay_rate"))
        b.report("corrected_decay_rate", ratio * b.input("decay_rate"))

    def spans(self) -> Iterable[Span]:
        yield Span("decay_rate_theta", 1.065, 1.085, "", EQUATION_58)
        yield Span("temperature", 0, 40, "degC", "Graves and Yu, Table IX")


class AirSupply(Method):
    """Air from oxygen, by a transfer efficiency that falls as the water nears saturation."""

    name = "air-supply"
    citation = _AIR
    options = (process_option(_TABLE_VI),)
    quantities = (
        *Method.quantities,
        _constant("air_density", "kg/m3", "Density of air at 15 degC", 1.226, _AIR),
        _constant("oxygen_fraction", "", "Oxygen in air, by mass", 0.23, _AIR, upper=1),
        _constant("efficiency", "", "Share that dissolves in water with none", 0.09, _AIR, upper=1),
        _constant("saturation", "g/m3", "Dissolved oxygen at saturation", 9.2, _AIR),
        Quantity("dissolved_oxygen", "g/m3", "Dissolved oxygen held", 2.0, _AIR),
        positive(
            "air_per_oxygen", "m3/kg", "Air / oxygen dissolved", 50, shown=("m3/kg", "ft3/lb")
        ),
        positive("air_per_bod", "m3/kg", "Air / BOD removed", 60, shown=("m3/kg", "ft3/lb")),
    )
    aims = ("air_flow", "air_per_oxygen")
    holds = ("oxygen_demand", "effluent_bod", "dissolved_oxygen")

    def equations(self, b: Sheet) -> None:
        deficit = 1 - b.input("dissolved_oxygen") / b.input("saturation")
        b.below("dissolved_oxygen", "saturation", "air cannot dissolve past saturation")
        carried = b.input("air_density") * b.input("oxygen_fraction")
        each = b.report("air_per_oxygen", 1 / (carried * b.input("efficiency") * deficit))
        air = b.report("air_flow", each * b.input("oxygen_demand"))
        fed, left = balances.treated(b, of="bod")
        b.report("air_per_bod", 1000 * air / (b.input("flow") * (fed - left)))

    def spans(self) -> Iterable[Span]:
        process = self.option("process")
        source = f"Graves and Yu, Table VI, {process}"
        yield Span("air_per_bod", *_TABLE_VI[process], "ft3/lb", source)


class BengtsonAir(Method):
    """Oxygen, air and blower pressure by rules of thumb, without and with nitrification."""

    name = "bengtson-air"
    citation = "Bengtson, section 10"
    quantities = (
        *Method.quantities,
        positive("influent_tkn", "g/m3", "Kjeldahl nitrogen fed", 35),
        Quantity("effluent_ammonia", "g/m3", "Ammonia left, as N"),
        _constant("oxygen_per_bod", "", "Oxygen / BOD removed", 1.2, _EXAMPLE_8),
        _constant(
            "oxygen_per_nitrogen", "", "Oxygen / N oxidised", OXYGEN_PER_NITROGEN, _EXAMPLE_8
        ),
        positive("diffuser_depth", "m", "Water above the diffusers", 4, plausible=(1, 15)),
        _constant(
            "sote_per_depth",
            "1/m",
            "Of fine bubbles; 0.75 %/ft if coarse",
            convert(2, "%/ft", "1/m"),
            _EXAMPLE_8,
            shown=("%/m", "%/ft"),
        ),
        _constant("field_factor", "", "AOTE / SOTE; 0.5 if coarse", 0.33, _EXAMPLE_8, upper=1),
        _constant(
            "oxygen_in_air",
            "kg/m3",
            "Oxygen in standard air",
            convert(0.0173, "lb/ft3", "kg/m3"),
            _EXAMPLE_8,
        ),
        Quantity(
            "diffuser_loss", "m", "Head lost in a diffuser", convert(1, "ft", "m"), _EXAMPLE_8
        ),
        _constant("atmosphere", "kPa", "Atmospheric pressure", 101.325, "sea level"),
        positive("sote", "", "Standard oxygen transfer efficiency", 0.25, upper=1),
        positive("aote", "", "Actual oxygen transfer efficiency", 0.08, upper=1),
        positive("pressure", "kPa", "Blower outlet pressure, absolute", 140),
        Quantity("bod_removed", "kg/d", "BOD removed"),
        Quantity("nitrogen_removed", "kg/d", "Nitrogen oxidised"),
        Quantity("nitrifying_oxygen_demand", "kg/d", "Oxygen used, with nitrification"),
        Quantity("nitrifying_air_flow", "m3/d", "Air, with nitrification", shown=AIR_FLOW),
        Quantity("alkalinity_demand", "kg/d", "Alkalinity that nitrification uses, as CaCO3"),
    )
    aims = ("oxygen_demand", "air_flow", "pressure")
    holds = ("effluent_bod", "influent_tkn", "effluent_ammonia", "diffuser_depth")

    def equations(self, b: Sheet) -> None:
        fed, left = balances.treated(b, of="bod")
        removed = balances.daily(b, "bod_removed", fed - left)
        oxidised = b.input("influent_tkn") - b.input("effluent_ammonia")
        b.below("effluent_ammonia", "influent_tkn", "no more nitrogen can leave than is fed")
        nitrogen = balances.daily(b, "nitrogen_removed", oxidised)
        b.report("alkalinity_demand", CALCIUM_CARBONATE * ALKALINITY_PER_NITROGEN * nitrogen)

        depth = b.input("diffuser_depth")
        sote = b.report("sote", b.input("sote_per_depth") * depth)
        b.require(1 - sote, "sote would be above 100 %. Check diffuser_depth and sote_per_depth.")
        delivered = b.report("aote", b.input("field_factor") * sote) * b.input("oxygen_in_air")
        for_bod = b.report("oxygen_demand", b.input("oxygen_per_bod") * removed)
        for_both = for_bod + b.input("oxygen_per_nitrogen") * nitrogen
        b.report("air_flow", for_bod / delivered)
        b.report("nitrifying_air_flow", b.report("nitrifying_oxygen_demand", for_both) / delivered)
        b.report("pressure", b.input("atmosphere") + _WATER * (depth + b.input("diffuser_loss")))
