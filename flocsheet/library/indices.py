"""The performance indices of the IWA benchmark BSM1, for any plant that runs on ASM1."""

from __future__ import annotations

from collections.abc import Iterable

from flocsheet.flowsheet.builder import Builder
from flocsheet.flowsheet.kinetics import Kinetics
from flocsheet.flowsheet.part import Section
from flocsheet.flowsheet.quantity import Quantity
from flocsheet.flowsheet.smooth import Expr
from flocsheet.library.costs import MIXING_POWER, PUMPING_ENERGY, SELF_MIXING_KLA
from flocsheet.library.kinetics.asm1 import ASM1

POLLUTION_WEIGHTS = {"tss": 2, "cod": 1, "tkn": 30, "S_NO": 10, "bod": 2}
SLUDGE_WEIGHT, CARBON_WEIGHT = 5, 3
_KG = ("kg/d", "kg/d")  # an index keeps its unit in US reports


class Indices(Section):
    """Their weights are part of the benchmark's definition, so they are not quantities."""

    quantities = (
        Quantity("influent_quality", "kg/d", "IQI: pollution units fed", shown=_KG),
        Quantity(
            "effluent_quality", "kg/d", "EQI: pollution units discharged", headline=True, shown=_KG
        ),
        Quantity("aeration_energy", "kWh/d", "AE"),
        Quantity("pumping_energy", "kWh/d", "PE"),
        Quantity("mixing_energy", "kWh/d", "ME"),
        Quantity("sludge_production", "kg/d", "SP: solids for disposal", shown=_KG),
        Quantity("external_carbon", "kg/d", "EC: COD dosed", shown=_KG),
        Quantity("operating_cost", "", "OCI: AE + PE + 5 SP + 3 EC + ME", headline=True),
    )

    def declare(self, kinetics: Kinetics) -> Iterable[Quantity]:
        return self.quantities if isinstance(kinetics, ASM1) else ()

    def build(self, b: Builder) -> None:
        if not isinstance(b.reactions.kinetics, ASM1):
            return

        def pollution(kind: str) -> Expr:
            return sum(
                b.ref(f"{each.name}.flow") * weight * b.ref(f"{each.name}.{name}") / 1000
                for each in b.installed(kind)
                for name, weight in POLLUTION_WEIGHTS.items()
            )

        b.report("influent_quality", pollution("feed"))
        b.report("effluent_quality", pollution("discharge"))
        transfer = sum(each.volume * each.kla for each in b.installed("diffusers"))
        pumping = sum(PUMPING_ENERGY[each.duty] * each.flow for each in b.installed("pump"))
        # The benchmark's step at a KLa of 20/d, made steep but smooth.
        stirred = sum(
            each.volume / (1 + (each.kla / SELF_MIXING_KLA) ** 16) for each in b.installed("mixer")
        )
        b.report(
            "operating_cost",
            b.report("aeration_energy", b.ref("air.saturation") / 1800 * transfer)
            + b.report("pumping_energy", pumping)
            + b.report("mixing_energy", 24 * MIXING_POWER * stirred)
            + SLUDGE_WEIGHT * b.report("sludge_production", b.ref("plant.sludge_production"))
            + CARBON_WEIGHT * b.report("external_carbon", sum(d.cod for d in b.installed("dose"))),
        )
