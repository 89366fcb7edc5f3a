"""The annual cost of a plant, itemised. The curves are for comparing designs, not for bids."""

from __future__ import annotations

from flocsheet.flowsheet.builder import Builder
from flocsheet.flowsheet.measures import convert
from flocsheet.flowsheet.part import Section
from flocsheet.flowsheet.quantity import ILLUSTRATIVE, Quantity
from flocsheet.flowsheet.smooth import Expr, above_zero, larger, power

BASE_INDEX = 797.9  # CEPCI of 2023, the year of every default capital price
DAYS_A_YEAR = 365
SELF_MIXING_KLA = 20.0  # 1/d; BSM1 counts a tank aerated below this as needing a mixer
MIXING_POWER = 0.005  # kW/m3
PUMPING_ENERGY = {"return": 0.008, "internal": 0.004, "waste": 0.05, "primary": 0.075}  # kWh/m3

_TANG = "Tang 1984, as implemented in WaterTAP; USD 1990 brought to 2023"
_SHARMA = "Sharma, Najafi and Qasim 2013, as implemented in WaterTAP; USD 2011 brought to 2023"
_BLOWER = "CapdetWorks, as implemented in QSDsan, installed; year not stated, taken as 2023"
_PUMPING = "IWA benchmark, as implemented in bsm2-python 0.0.16"
_FINANCE = "WaterTAP 1.8 defaults"
_PER_M3 = ("kWh/m3", "kWh/MG")

_PRICES = (
    Quantity(
        "index", "", "Plant cost index (CEPCI) that capital is priced at", BASE_INDEX, "CEPCI 2023"
    ),
    Quantity("interest", "", "Cost of capital, a year", 0.0931, _FINANCE, upper=1),
    Quantity("life", "year", "Time over which capital is repaid", 30.0, _FINANCE, positive=True),
    Quantity(
        "upkeep_share", "", "Upkeep, labour and chemicals a year / capital", 0.03, _FINANCE, upper=1
    ),
    Quantity(
        "tank_price", "USD", "Tanks cost this x (their total m3) ^ tank_exponent", 2780.0, _TANG
    ),
    Quantity("tank_exponent", "", "Economy of scale of tanks", 0.71, _TANG, positive=True, upper=2),
    Quantity("plate_price", "USD/m2", "Contact plates, by wetted area", 8.0, ILLUSTRATIVE),
    Quantity(
        "clarifier_base_price", "USD", "One circular clarifier: fixed part", 1.362 * 191806, _SHARMA
    ),
    Quantity("clarifier_area_price", "USD/m2", "Plus this x its area", 1.362 * 1065.1, _SHARMA),
    Quantity(
        "clarifier_discount", "USD/m4", "Less this x its area squared", 1.362 * 0.06952, _SHARMA
    ),
    Quantity(
        "largest_clarifier",
        "m2",
        "More area is built as several tanks",
        3000.0,
        "WaterTAP's cap on that curve",
        positive=True,
        upper=7000,
    ),
    Quantity(
        "blower_price", "USD", "Blowers cost this x (cfm) ^ blower_exponent", 406 * 2.22, _BLOWER
    ),
    Quantity(
        "blower_exponent",
        "",
        "Economy of scale of blowers",
        0.6169,
        _BLOWER,
        positive=True,
        upper=2,
    ),
    Quantity(
        "pump_price",
        "USD",
        "Pumps, for each L/s",
        1176.0,
        "WaterTAP's low-pressure pump; USD 2018 brought to 2023",
    ),
    Quantity(
        "electricity_price",
        "USD/kWh",
        "Electricity",
        0.0827,
        "EIA, US industrial average, year to March 2025, as copied in EXPOsan",
    ),
    Quantity(
        "sludge_price",
        "USD/kg",
        "Treating and disposing of dry solids",
        0.413,
        "Peccia and Westerhoff 2015, as implemented in QSDsan",
        plausible=(0, 5),
        shown=("USD/tonne", "USD/lb"),
    ),
    Quantity("carbon_price", "USD/kg", "Carbon dosed, by its COD", 0.4, ILLUSTRATIVE),
    *(
        Quantity(
            f"{duty}_pumping",
            "kWh/m3",
            f"Energy to pump {duty} sludge",
            energy,
            _PUMPING,
            shown=_PER_M3,
        )
        for duty, energy in PUMPING_ENERGY.items()
    ),
    Quantity(
        "clarifier_drive",
        "kWh/m3",
        "Energy to drive a clarifier, by its feed",
        0.008,
        _FINANCE,
        shown=_PER_M3,
    ),
    Quantity("mixing_power", "kW/m3", "Power to stir an unaerated tank", MIXING_POWER, _PUMPING),
)
_ITEMS = {
    "tanks": "Tanks, annualised",
    "plates": "Contact plates, annualised",
    "clarifiers": "Clarifiers, annualised",
    "blowers": "Blowers, annualised",
    "pumps": "Pumps, annualised",
    "aeration_energy": "Electricity for blowers",
    "pumping_energy": "Electricity for pumps",
    "mixing_energy": "Electricity for mixers and clarifier drives",
    "sludge_disposal": "Sludge treatment and disposal",
    "carbon": "Carbon dosed",
    "upkeep": "Upkeep, labour and chemicals",
    "annual": "Annual cost: the sum of all items",
}


class Cost(Section):
    """Capital repaid as an annuity, plus running costs."""

    quantities = (
        *_PRICES,
        Quantity(
            "blower_capacity",
            "m3/d",
            "Blowers built; air.peak_flow unless given",
            built=True,
            shown=("m3/min", "cfm"),
        ),
        Quantity("blower_use", "", "Blower capacity needed / built; at most 1"),
        Quantity("pump_capacity", "m3/d", "Pumps built; the flow pumped unless given", built=True),
        Quantity("pump_use", "", "Flow pumped / pump capacity; at most 1"),
        Quantity("capital", "USD", "Cost to build", headline=True),
        Quantity("power", "kW", "Mean electric power of the whole plant", headline=True),
        *(Quantity(name, "USD/year", text, headline=True) for name, text in _ITEMS.items()),
    )

    def build(self, b: Builder) -> None:
        price = {each.name: b.input(each.name) for each in _PRICES}
        built = {
            name: b.share(cost * price["index"] / BASE_INDEX)
            for name, cost in _capital(b, price).items()
        }
        capital = b.report("capital", sum(built.values()))
        interest = price["interest"] + 1e-9  # the annuity is 0/0 with no interest
        recovery = b.share(interest / (1 - (1 + interest) ** -price["life"]))
        annual = {name: recovery * cost for name, cost in built.items()}

        drawn = _power(b, price)
        b.report("power", sum(drawn.values()))
        for name, kilowatts in drawn.items():
            annual[name] = kilowatts * 24 * DAYS_A_YEAR * price["electricity_price"]
        annual["sludge_disposal"] = (
            b.ref("plant.sludge_production") * DAYS_A_YEAR * price["sludge_price"]
        )
        if doses := b.installed("dose"):
            annual["carbon"] = sum(each.cod for each in doses) * DAYS_A_YEAR * price["carbon_price"]
        annual["upkeep"] = price["upkeep_share"] * capital
        b.report("annual", sum(b.report(name, cost) for name, cost in annual.items()))


def _capital(b: Builder, price: dict[str, Expr]) -> dict[str, Expr]:
    air = _capacity(b, "blower", b.ref("air.peak_flow"))
    pumped = _capacity(b, "pump", sum(pump.flow for pump in b.installed("pump")))
    costs = {
        # Passes and zones share walls, so all tanks are priced as one basin.
        "tanks": price["tank_price"] * power(b.ref("plant.volume"), price["tank_exponent"]),
        "clarifiers": sum(_clarifier(b, each.area, price) for each in b.installed("clarifier")),
        "blowers": price["blower_price"]
        * power(convert(1, "m3/d", "cfm") * air, price["blower_exponent"]),
        "pumps": price["pump_price"] * convert(1, "m3/d", "L/s") * pumped,
    }
    if b.installed("plates"):
        costs["plates"] = price["plate_price"] * sum(each.area for each in b.installed("plates"))
    return costs


def _capacity(b: Builder, machine: str, needed: Expr) -> Expr:
    capacity = b.input_or(f"{machine}_capacity", needed)
    if b.is_given(f"{machine}_capacity"):
        b.report(f"{machine}_use", needed / capacity)
        b.limit(f"{machine}_use", at_most=1)
    return capacity


def _clarifier(b: Builder, area: Expr, price: dict[str, Expr]) -> Expr:
    """The count of tanks is left continuous, so that the cost has no steps."""
    count = b.share(larger(1, b.share(area / price["largest_clarifier"]), b.smoothing))
    each = area / count
    return count * (
        price["clarifier_base_price"]
        + price["clarifier_area_price"] * each
        - price["clarifier_discount"] * each**2
    )


def _power(b: Builder, price: dict[str, Expr]) -> dict[str, Expr]:
    pumping = sum(price[f"{pump.duty}_pumping"] * pump.flow for pump in b.installed("pump"))
    drives = price["clarifier_drive"] * sum(each.feed for each in b.installed("clarifier"))
    # Air takes over the stirring by degrees, which keeps the cost free of steps.
    stirred = sum(
        each.volume * above_zero(1 - each.kla / SELF_MIXING_KLA, b.smoothing)
        for each in b.installed("mixer")
    )
    return {
        "aeration_energy": b.ref("air.power"),
        "pumping_energy": b.share(pumping / 24),
        "mixing_energy": b.share(price["mixing_power"] * stirred + drives / 24),
    }
