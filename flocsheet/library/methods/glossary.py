"""The quantities that several methods use, under the names that a flowsheet gives them."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from flocsheet.flowsheet.quantity import ILLUSTRATIVE, Quantity
from flocsheet.flowsheet.totals import HOURS
from flocsheet.library.kinetics.parameters import theta

PER_HOUR = ("1/h", "1/h")
AIR_FLOW = ("m3/min", "cfm")
EQUATION_58 = "Graves and Yu, eq. 58"


def positive(name: str, unit: str, description: str, typical: float, **more: Any) -> Quantity:
    """A quantity that must be above zero. A search for it starts at `typical`."""
    return Quantity(name, unit, description, positive=True, typical=typical, **more)


GLOSSARY = (
    positive("flow", "m3/d", "Influent flow", 1e4),
    positive("influent_substrate", "g/m3", "Substrate fed", 200),
    positive("effluent_substrate", "g/m3", "Dissolved substrate left", 10, settles="size"),
    positive("influent_bod", "g/m3", "BOD5 fed", 200),
    positive("effluent_bod", "g/m3", "BOD5 of the effluent, with its solids", 20, settles="size"),
    positive("removal", "", "Share of the substrate or BOD removed", 0.9, upper=1, settles="size"),
    positive("volume", "m3", "Aeration volume", 2500, settles="size"),
    positive("hrt", "d", "Volume / influent", 0.25, settles="size", shown=HOURS),
    positive("detention", "d", "Volume / (influent + recycle)", 0.2, settles="size", shown=HOURS),
    positive("food_to_mass", "1/d", "F/M: BOD fed / MLVSS", 0.3, settles="size"),
    positive("volumetric_loading", "kg/m3/d", "BOD fed / volume", 0.5, settles="size"),
    positive("mlss", "g/m3", "Mixed liquor suspended solids", 2500, settles="solids"),
    positive("mlvss", "g/m3", "Mixed liquor volatile suspended solids", 2000, settles="solids"),
    positive("volatile_fraction", "", "MLVSS / MLSS", 0.8, upper=1),
    positive("biomass", "g/m3", "Active mass in the mixed liquor", 1000),
    Quantity("debris", "g/m3", "Endogenous mass in the mixed liquor"),
    Quantity("inert_solids", "g/m3", "Inert volatile solids in the mixed liquor"),
    Quantity("influent_inert_solids", "g/m3", "Inert volatile solids fed", 0.0, "none", typical=20),
    Quantity("influent_solids", "g/m3", "Suspended solids fed", 0.0, "none", typical=100),
    Quantity("effluent_solids", "g/m3", "Solids in the effluent", 0.0, "none", typical=15),
    Quantity("recycle_ratio", "", "Recycle / influent", typical=0.5, settles="recycle"),
    Quantity("recycle_flow", "m3/d", "Return sludge flow", settles="recycle"),
    positive(
        "underflow_solids",
        "g/m3",
        "Solids in the return sludge, on the mixed liquor's basis",
        8000,
        settles="recycle",
    ),
    positive("concentration_factor", "", "Return sludge / mixed liquor", 3, settles="recycle"),
    positive("svi", "mL/g", "Sludge volume index", 100),
    positive("srt", "d", "Sludge age", 10, settles="wasting"),
    positive("solids_loss", "", "Solids leaving the plant / (influent x mixed liquor)", 0.03),
    Quantity("waste_ratio", "", "Waste / influent", upper=1, typical=0.01, settles="wasting"),
    Quantity("waste_flow", "m3/d", "Waste sludge flow", settles="wasting"),
    Quantity("sludge_production", "kg/d", "Solids leaving the plant, on the mixed liquor's basis"),
    Quantity("oxygen_demand", "kg/d", "Oxygen used", typical=1000),
    Quantity("oxygen_uptake", "g/m3/d", "Oxygen used in each m3", shown=("mg/L/h", "mg/L/h")),
    positive("air_flow", "m3/d", "Air at standard conditions", 1e5, shown=AIR_FLOW),
    Quantity("temperature", "degC", "Water temperature", 20.0, "that of the rates", upper=60),
    positive("max_growth_rate", "1/d", "Fastest growth, at 20 degC", 6, plausible=(0.3, 50)),
    positive("half_saturation", "g/m3", "Substrate at half the fastest rate", 60),
    positive("growth_yield", "", "VSS grown / substrate used", 0.5, plausible=(0.05, 1.2)),
    Quantity("decay_rate", "1/d", "Endogenous decay, at 20 degC", typical=0.1, plausible=(0, 1.5)),
    positive(
        "removal_rate",
        "1/d",
        "First-order rate of removal, at 20 degC",
        360,
        settles="rate",
        shown=PER_HOUR,
    ),
    positive(
        "rate_constant",
        "m3/g/d",
        "Removal / (substrate x solids), at 20 degC",
        0.1,
        settles="rate",
    ),
    theta("max_growth_rate", 1.07, "Metcalf & Eddy, 5th ed., Example 8-3"),
    theta("decay_rate", 1.075, EQUATION_58),
    theta("removal_rate", 1.075, ILLUSTRATIVE),
    theta("rate_constant", 1.075, ILLUSTRATIVE),
    Quantity(
        "debris_fraction",
        "",
        "Share of decayed mass that stays",
        0.2,
        "Han and Lim, eq. 6d",
        upper=1,
    ),
    positive(
        "substrate_cod",
        "",
        "Oxygen demand of a gram of substrate: 1 if it is COD, about 1.5 if BOD5",
        1,
        default=1.0,
        source="Graves and Yu, eq. 53",
    ),
    positive(
        "solids_cod", "", "COD of a gram of VSS", 1.42, default=1.42, source="Graves and Yu, eq. 53"
    ),
    Quantity("solids_bod", "", "BOD5 of a gram of cells in the effluent"),
)
_BY_NAME = {each.name: each for each in GLOSSARY}


def altered(name: str, default: float | None = None, source: str = "", **changes: Any) -> Quantity:
    """A shared quantity as one method declares it."""
    return replace(_BY_NAME[name], default=default, source=source, **changes)
