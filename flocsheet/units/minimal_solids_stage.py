"""The minimal-solids stage (Graves and Yu, chapter 3, section 14)."""

from __future__ import annotations

from collections.abc import Iterable

import networkx as nx

from flocsheet.flowsheet.builder import UnitBuilder
from flocsheet.flowsheet.flowsheet import Flowsheet
from flocsheet.flowsheet.part import Readings
from flocsheet.flowsheet.quantity import Quantity
from flocsheet.flowsheet.wiring import downstream
from flocsheet.units.aeration_tank import AerationTank


class MinimalSolidsStage(AerationTank):
    """Dispersed growth in a mixed tank with no return sludge: its sludge age is its detention."""

    type = "minimal_solids_stage"
    options = ()
    start_hrt = 1.0
    quantities = (
        *AerationTank.quantities,
        Quantity("removal", "", "Share of the COD fed in solution that is removed", settles="size"),
        Quantity(
            "removal_rate", "1/d", "K1 of their eq. 152: COD removed / (solids gained x time)"
        ),
    )

    def check(self, name: str, flowsheet: Flowsheet) -> Iterable[str]:
        graph = flowsheet.graph
        clarifiers = [
            each
            for each in downstream(graph, [name])
            if "recycle" in flowsheet.units[each].to and not flowsheet.units[each].is_tank
        ]
        for clarifier in sorted(clarifiers):
            if nx.has_path(graph, flowsheet.units[clarifier].to["recycle"], name):
                yield (
                    f"{name}: a minimal-solids stage takes no return sludge, but "
                    f"{clarifier}.to.recycle reaches it. Return it further on, or use an "
                    "aeration tank."
                )

    def build(self, b: UnitBuilder) -> None:
        super().build(b)
        solubles = [each.name for each in b.reactions.components if not each.particulate]
        fed, left = (
            b.reactions.composite("cod", {name: stream.concentrations[name] for name in solubles})
            for stream in (b.inlet, b.sent["out"])
        )
        gained = b.ref(f"{b.name}.mlss") - b.reactions.composite("tss", b.inlet.concentrations)
        b.report("removal", 1 - left / fed)
        b.report("removal_rate", (fed - left) / (gained * b.ref(f"{b.name}.detention")))

    def review(self, readings: Readings) -> Iterable[str]:
        yield from super().review(readings)
        biomass = readings.flowsheet.kinetics.with_role("biomass")
        if biomass and readings[biomass.name] == 0:
            yield (
                f"{readings.name}: nothing grows here, as the water leaves faster than the "
                "biomass can multiply. Enlarge its volume."
            )
