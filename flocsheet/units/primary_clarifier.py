"""The primary clarifier."""

from __future__ import annotations

from collections.abc import Iterable

from flocsheet.flowsheet.builder import UnitBuilder
from flocsheet.flowsheet.flowsheet import Flowsheet
from flocsheet.flowsheet.part import Unit
from flocsheet.flowsheet.quantity import ILLUSTRATIVE, Quantity, Range
from flocsheet.flowsheet.smooth import TINY
from flocsheet.units.settling import AREA, area_for, overflow_rate, with_solids_scaled

_SOURCE = "QSDsan's primary clarifier"


class PrimaryClarifier(Unit):
    """Settles a given share of the suspended solids, and of all that they hold."""

    type = "primary_clarifier"
    ports = ("overflow", "sludge")
    quantities = (
        Quantity(
            "solids_removal",
            "",
            "Share of the suspended solids that settles",
            140 / 235,
            "Graves and Yu, Table I: settleable / suspended solids",
            upper=1,
            headline=True,
        ),
        Quantity(
            "sludge_ratio",
            "",
            "Sludge flow / inflow",
            0.004,
            ILLUSTRATIVE,
            upper=1,
            positive=True,
            settles="sludge",
        ),
        Quantity(
            "sludge_flow", "m3/d", "Sludge flow", positive=True, settles="sludge", headline=True
        ),
        Quantity("underflow_solids", "g/m3", "Solids in the sludge", headline=True),
        AREA,
        overflow_rate(41.0, _SOURCE),
    )

    def build(self, b: UnitBuilder) -> None:
        feed = b.inlet
        drawn = b.either("sludge_ratio", "sludge_flow", feed.flow)
        settled, overflow = b.input("solids_removal"), feed.flow - drawn
        # The water drawn off takes its own share of what did not settle.
        thickening = b.share(1 - settled + settled * feed.flow / (drawn + TINY))
        sludge = with_solids_scaled(b, thickening)
        b.send("overflow", overflow, with_solids_scaled(b, 1 - settled))
        b.send("sludge", drawn, sludge)
        b.report("underflow_solids", b.reactions.composite("tss", sludge))
        b.install("clarifier", area=area_for(b, feed.flow), feed=feed.flow)
        b.install("pump", flow=drawn, duty="primary")

    def ranges(self, name: str, flowsheet: Flowsheet) -> Iterable[Range]:
        if flowsheet.train:
            yield Range(f"{name}.overflow_rate", 30, 50, _SOURCE)
