"""Fast uptake into the floc, up to a capacity, then slow oxidation."""

from __future__ import annotations

from collections.abc import Mapping

from flocsheet.flowsheet.kinetics import Component, Row, Symbols
from flocsheet.flowsheet.quantity import ILLUSTRATIVE, Quantity
from flocsheet.flowsheet.smooth import Expr
from flocsheet.library.kinetics.endogenous import Endogenous
from flocsheet.library.kinetics.parameters import theta


class Storage(Endogenous):
    """Biomass grows only on what it has stored, and a full floc takes up nothing more."""

    model = "storage"
    components = (
        *Endogenous.components,
        Component(
            "stored",
            "Substrate held in the floc",
            particulate=True,
            population="heterotrophs",
        ),
    )
    quantities = (
        Quantity("uptake_rate", "1/d", "Fastest filling of the free capacity", 150.0, ILLUSTRATIVE),
        theta("uptake_rate", 1.03, ILLUSTRATIVE),
        Quantity(
            "half_saturation",
            "g/m3",
            "Substrate at half that rate",
            150.0,
            ILLUSTRATIVE,
            positive=True,
        ),
        Quantity("capacity", "", "Most substrate that a gram of biomass holds", 0.35, ILLUSTRATIVE),
        Quantity("oxidation_rate", "1/d", "First-order use of stored substrate", 6.0, ILLUSTRATIVE),
        theta("oxidation_rate", 1.07, ILLUSTRATIVE),
        *Endogenous.quantities,
    )

    def matrix(self, p: Symbols) -> Mapping[str, Row]:
        return {
            **super().matrix(p),
            "growth": self.growth_row(p, food="stored"),
            "uptake": {"substrate": -1, "stored": 1},
            "release": {"stored": -1, "substrate": 1},
        }

    def rates(self, c: Symbols, p: Symbols) -> Mapping[str, Expr]:
        room = p.capacity * c.biomass - c.stored
        return {
            **super().rates(c, p),
            "uptake": p.uptake_rate * c.substrate / (p.half_saturation + c.substrate) * room,
            "release": p.decay_rate * c.stored,  # cells that decay give up their store
        }

    def growth_rate(self, c: Symbols, p: Symbols) -> Expr:
        return p.growth_yield * p.oxidation_rate * c.stored

    def contents(self, p: Symbols) -> Mapping[str, Row]:
        contents = super().contents(p)
        weight = p.substrate_cod / p.solids_cod
        stored = {"tss": weight, "vss": weight}
        return {
            label: {**row, "stored": stored.get(label, row.get("substrate", 0))}
            for label, row in contents.items()
        }
