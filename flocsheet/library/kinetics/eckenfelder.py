"""Eckenfelder's rate law (Han and Lim, eq. 3b)."""

from __future__ import annotations

from flocsheet.flowsheet.kinetics import Symbols
from flocsheet.flowsheet.quantity import ILLUSTRATIVE, Quantity
from flocsheet.flowsheet.smooth import Expr
from flocsheet.library.kinetics.endogenous import Endogenous
from flocsheet.library.kinetics.parameters import theta


class Eckenfelder(Endogenous):
    """Removal in proportion to the substrate and to the cell mass, living or not."""

    model = "eckenfelder"
    quantities = (
        Quantity(
            "rate_constant",
            "m3/g/d",
            "Substrate removed in a day / (substrate x cell mass)",
            0.0086 * 24,
            "Han and Lim, Table 4, for a glutamic acid waste at 25 degC",
            positive=True,
            plausible=(1e-3, 5),
        ),
        theta("rate_constant", 1.075, ILLUSTRATIVE),
        *Endogenous.quantities,
    )

    def growth_rate(self, c: Symbols, p: Symbols) -> Expr:
        return p.growth_yield * p.rate_constant * c.substrate * (c.biomass + c.debris)
