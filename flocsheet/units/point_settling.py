"""The point model of a clarifier: no volume, and a given effluent."""

from __future__ import annotations

from flocsheet.flowsheet.builder import UnitBuilder
from flocsheet.flowsheet.kinetics import Row
from flocsheet.flowsheet.quantity import Quantity
from flocsheet.flowsheet.smooth import TINY, Expr, share_below
from flocsheet.units.settling import Duty, with_solids_scaled

QUANTITIES = (
    Quantity(
        "effluent_solids",
        "g/m3",
        "Solids that escape over the weir, unless the feed holds less",
        0.0,
        "an ideal clarifier",
        typical=15,
        plausible=(0, 500),
        headline=True,
    ),
)


def settle(b: UnitBuilder, duty: Duty, thickest: Expr = None) -> tuple[Row, Row]:
    """The overflow's and the underflow's concentrations.

    What would make the underflow thicker than `thickest` goes over the weir instead.
    """
    escaping = b.share(share_below(b.input("effluent_solids"), duty.feed_solids, b.smoothing))
    thickening = b.share((duty.feed - escaping * duty.overflow) / (duty.underflow + TINY))
    if thickest is not None:
        carried = b.share(
            share_below(thickest, b.share(thickening * duty.feed_solids), b.smoothing)
        )
        spilt = (1 - carried) * (duty.feed - escaping * duty.overflow) / (duty.overflow + TINY)
        escaping, thickening = b.share(escaping + spilt), b.share(carried * thickening)
    else:
        b.require(
            duty.underflow / b.ref("plant.flow") - 1e-6,
            f"{b.name} has no underflow, so its solids have no way out. Raise its recycle or "
            "waste flow.",
        )
    return with_solids_scaled(b, escaping), with_solids_scaled(b, thickening)
