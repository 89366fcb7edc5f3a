"""The stabilization tank of contact stabilization."""

from __future__ import annotations

from flocsheet.units.aeration_tank import AerationTank


class StabilizationTank(AerationTank):
    """Aerates return sludge alone, so that it oxidises what it took up in the contact tank.

    It needs kinetics that hold substrate in the floc (`storage`, `asm1`) to do that work.
    """

    type = "stabilization_tank"
    start_hrt = 0.15
