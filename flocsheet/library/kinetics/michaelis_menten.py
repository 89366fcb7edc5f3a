"""The Michaelis-Menten rate law (Han and Lim, eq. 1a)."""

from __future__ import annotations

from flocsheet.flowsheet.kinetics import Symbols
from flocsheet.flowsheet.quantity import Quantity
from flocsheet.flowsheet.smooth import Expr
from flocsheet.library.kinetics.endogenous import Endogenous
from flocsheet.library.kinetics.parameters import HALF_SATURATION, METCALF_EDDY, theta


class MichaelisMenten(Endogenous):
    """Monod's curve, stated for the removal of substrate instead of for growth."""

    model = "michaelis_menten"
    quantities = (
        Quantity(
            "max_removal_rate",
            "1/d",
            "Most substrate that a gram of biomass removes in a day",
            6.0 / 0.45,
            METCALF_EDDY,
            plausible=(0.5, 100),
        ),
        theta("max_removal_rate", 1.07, METCALF_EDDY),
        HALF_SATURATION,
        *Endogenous.quantities,
    )

    def growth_rate(self, c: Symbols, p: Symbols) -> Expr:
        saturation = c.substrate / (p.half_saturation + c.substrate)
        return p.growth_yield * p.max_removal_rate * saturation * c.biomass
