"""The anoxic tank."""

from __future__ import annotations

from collections.abc import Iterable

from flocsheet.flowsheet.flowsheet import Flowsheet
from flocsheet.units.tank import COMPARTMENTS, Tank


class AnoxicTank(Tank):
    """Stirred but not aerated, so that nitrate serves in place of oxygen."""

    type = "anoxic_tank"
    options = (COMPARTMENTS,)
    start_hrt = 0.1

    def check(self, name: str, flowsheet: Flowsheet) -> Iterable[str]:
        oxygen = flowsheet.kinetics.with_role("oxygen")
        if not (oxygen and oxygen.tracked):
            yield (
                f"{name}: an anoxic tank cannot run on '{flowsheet.kinetics.model}', whose rates "
                'assume that oxygen never runs out. Use model = "asm1", or an aeration tank.'
            )
