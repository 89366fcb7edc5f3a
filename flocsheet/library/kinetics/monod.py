"""Monod growth with decay: the Herbert, Reynolds-Yang and Lawrence-McCarty family."""

from __future__ import annotations

from flocsheet.flowsheet.kinetics import Symbols
from flocsheet.flowsheet.quantity import Quantity
from flocsheet.flowsheet.smooth import Expr
from flocsheet.library.kinetics.endogenous import Endogenous
from flocsheet.library.kinetics.parameters import HALF_SATURATION, METCALF_EDDY, theta


class Monod(Endogenous):
    """Growth that saturates in substrate, with decay, debris and inert solids."""

    model = "monod"
    quantities = (
        Quantity(
            "max_growth_rate", "1/d", "Fastest growth", 6.0, METCALF_EDDY, plausible=(0.3, 50)
        ),
        theta("max_growth_rate", 1.07, METCALF_EDDY),
        HALF_SATURATION,
        *Endogenous.quantities,
    )

    def growth_rate(self, c: Symbols, p: Symbols) -> Expr:
        return p.max_growth_rate * c.substrate / (p.half_saturation + c.substrate) * c.biomass
