"""First-order removal: Smith's and McKinney's rate law (Graves and Yu, eqs. 63 and 71)."""

from __future__ import annotations

from flocsheet.flowsheet.kinetics import Symbols
from flocsheet.flowsheet.quantity import ILLUSTRATIVE, Quantity
from flocsheet.flowsheet.smooth import Expr
from flocsheet.library.kinetics.endogenous import Endogenous
from flocsheet.library.kinetics.parameters import theta


class FirstOrder(Endogenous):
    """Removal that depends on the substrate alone. It assumes ample sludge, so never washes out."""

    model = "first_order"
    quantities = (
        Quantity(
            "removal_rate",
            "1/d",
            "Substrate removed in a day / substrate present",
            15 * 24.0,
            "Smith and McKinney, in Graves and Yu, chapter 3, section 7",
            positive=True,
            plausible=(20, 2000),
            shown=("1/h", "1/h"),
        ),
        theta("removal_rate", 1.075, ILLUSTRATIVE),
        *Endogenous.quantities,
    )

    def growth_rate(self, c: Symbols, p: Symbols) -> Expr:
        return p.growth_yield * p.removal_rate * c.substrate
