"""From oxygen transferred to air blown and power drawn (Metcalf & Eddy, 5th ed., Example 8-3)."""

from __future__ import annotations

from pyomo.core import exp

from flocsheet.flowsheet.builder import Builder
from flocsheet.flowsheet.part import Section
from flocsheet.flowsheet.quantity import ILLUSTRATIVE, Quantity
from flocsheet.flowsheet.smooth import Expr

_EXAMPLE = "Metcalf & Eddy, 5th ed., Example 8-3"
_BLOWER = "QSDsan, after Metcalf & Eddy eq. 5-77"
_AIR_FLOW = ("m3/min", "cfm")
SEA_LEVEL = 101.325  # kPa
GAS_CONSTANT = 8.314  # kJ/kmol/K
AIR_MOLAR_MASS = 28.97  # kg/kmol
OXYGEN_IN_AIR = 0.2318  # by mass
ADIABATIC = 0.283
KELVIN = 273.15


def fresh_water_saturation(temperature: Expr) -> Expr:
    """Dissolved oxygen under one atmosphere, g/m3."""
    t = temperature + KELVIN
    return exp(
        -139.34411 + 1.575701e5 / t - 6.642308e7 / t**2 + 1.2438e10 / t**3 - 8.621949e11 / t**4
    )


class Air(Section):
    """One blower system with diffusers of one kind, serving every aerated tank."""

    quantities = (
        Quantity(
            "alpha",
            "",
            "KLa in mixed liquor / in clean water",
            0.5,
            _EXAMPLE,
            positive=True,
            upper=2,
        ),
        Quantity(
            "beta",
            "",
            "Saturation in mixed liquor / in clean water",
            0.95,
            _EXAMPLE,
            positive=True,
            upper=1,
        ),
        Quantity(
            "fouling",
            "",
            "KLa of used diffusers / of new ones",
            0.9,
            _EXAMPLE,
            positive=True,
            upper=1,
        ),
        Quantity(
            "sote",
            "",
            "Standard oxygen transfer efficiency",
            0.35,
            _EXAMPLE,
            positive=True,
            upper=1,
            built=True,
        ),
        Quantity(
            "diffuser_depth",
            "m",
            "Water above the diffusers",
            4.4,
            _EXAMPLE,
            plausible=(0, 15),
            built=True,
        ),
        Quantity(
            "depth_factor", "", "Share of that depth that raises saturation", 0.4, _EXAMPLE, upper=1
        ),
        Quantity(
            "altitude",
            "m",
            "Height above the sea",
            0.0,
            "sea level",
            lower=-500,
            upper=6000,
            built=True,
        ),
        Quantity("inlet_loss", "kPa", "Pressure lost before the blower", 1.0, _BLOWER, upper=20),
        Quantity("delivery_loss", "kPa", "Pressure lost in pipes and diffusers", 7.0, _BLOWER),
        Quantity(
            "blower_efficiency", "", "Blower efficiency", 0.7, _BLOWER, positive=True, upper=1
        ),
        Quantity(
            "saturation",
            "g/m3",
            "Dissolved oxygen at saturation in the tanks",
            positive=True,
            plausible=(5, 60),
        ),
        Quantity("standard_transfer", "kg/d", "SOTR: the same aeration in clean water at 20 degC"),
        Quantity(
            "flow",
            "m3/d",
            "Air drawn, at site pressure and water temperature",
            headline=True,
            shown=_AIR_FLOW,
        ),
        Quantity("pressure", "kPa", "Blower outlet pressure, absolute", headline=True),
        Quantity("power", "kW", "Blower power", headline=True),
        Quantity(
            "peak_factor",
            "",
            "Blower capacity needed / average air flow",
            1.5,
            ILLUSTRATIVE,
            lower=1,
        ),
        Quantity("peak_flow", "m3/d", "Blower capacity needed", shown=_AIR_FLOW),
    )

    def build(self, b: Builder) -> None:
        temperature, depth = b.ref("plant.temperature"), b.input("diffuser_depth")
        kelvin = temperature + KELVIN
        thinning = b.share(
            exp(-9.81 * AIR_MOLAR_MASS * b.input("altitude") / (1000 * GAS_CONSTANT * kelvin))
        )
        deepening = 1 + b.input("depth_factor") * depth / 10.33
        in_field = b.input("beta") * fresh_water_saturation(temperature) * thinning * deepening
        b.input_or("saturation", in_field)

        field_kla = b.input("alpha") * b.input("fouling") * 1.024 ** (temperature - 20)
        aeration = sum(each.kla * each.volume for each in b.installed("diffusers"))
        clean_saturation = fresh_water_saturation(20.0) * deepening
        standard = b.report("standard_transfer", aeration / field_kla * clean_saturation / 1000)
        kilomoles = b.share(standard / (b.input("sote") * OXYGEN_IN_AIR * AIR_MOLAR_MASS))
        ambient = SEA_LEVEL * thinning
        flow = b.report("flow", kilomoles * GAS_CONSTANT * kelvin / ambient)
        b.report("peak_flow", b.input("peak_factor") * flow)

        outlet = b.report("pressure", ambient + 9.81 * depth + b.input("delivery_loss"))
        lift = (outlet / (ambient - b.input("inlet_loss"))) ** ADIABATIC - 1
        ideal = kilomoles / 86400 * GAS_CONSTANT * kelvin / ADIABATIC * lift
        b.report("power", ideal / b.input("blower_efficiency"))
