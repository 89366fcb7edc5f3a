"""What the single-substrate models share: growth on one substrate, and endogenous decay."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import ClassVar

from flocsheet.flowsheet.builder import Builder
from flocsheet.flowsheet.kinetics import Component, Kinetics, Row, Symbols
from flocsheet.flowsheet.part import Readings
from flocsheet.flowsheet.quantity import Option, Quantity
from flocsheet.flowsheet.smooth import Expr
from flocsheet.library.kinetics import nitrification
from flocsheet.library.kinetics.parameters import METCALF_EDDY, theta


class Endogenous(Kinetics):
    """A subclass adds its rate law. Defaults measure substrate as biodegradable COD."""

    options: ClassVar[tuple[Option, ...]] = (nitrification.OPTION,)
    components: tuple[Component, ...] = (
        Component("substrate", "Biodegradable substrate", role="substrate", start=10),
        Component(
            "biomass",
            "Active biomass, as VSS",
            particulate=True,
            role="biomass",
            population="heterotrophs",
            start=2000,
        ),
        Component("debris", "Residue of decay, as VSS", particulate=True),
        Component("inert_solids", "Volatile solids that do not degrade", particulate=True),
        Component("mineral_solids", "Solids that are not volatile", particulate=True),
        Component("oxygen", "Oxygen", role="oxygen", tracked=False),
    )
    quantities: ClassVar[tuple[Quantity, ...]] = (
        Quantity(
            "growth_yield",
            "",
            "VSS grown / substrate used",
            0.45,
            METCALF_EDDY,
            positive=True,
            plausible=(0.05, 1.2),
        ),
        Quantity("decay_rate", "1/d", "Endogenous decay", 0.12, METCALF_EDDY, plausible=(0, 1.5)),
        theta("decay_rate", 1.04, METCALF_EDDY),
        Quantity(
            "debris_fraction",
            "",
            "Share of decayed biomass that stays",
            0.15,
            METCALF_EDDY,
            upper=1,
        ),
        Quantity(
            "substrate_cod",
            "",
            "Oxygen demand of a gram of substrate: 1 if it is COD, about 1.6 if BOD5",
            1.0,
            "substrate measured as COD",
            positive=True,
        ),
        Quantity("cod_per_bod", "", "Biodegradable COD / BOD5", 1.6, METCALF_EDDY, positive=True),
        Quantity("solids_cod", "", "COD of a gram of VSS", 1.42, METCALF_EDDY, positive=True),
        Quantity(
            "biomass_vss_fraction",
            "",
            "VSS / TSS of biomass and debris; Metcalf & Eddy use 0.85",
            1.0,
            "ash counted in mineral_solids alone",
            upper=1,
            positive=True,
        ),
    )

    @property
    def nitrifies(self) -> bool:
        return nitrification.OPTION in self.options and self.option("nitrification")

    @property
    def senses_oxygen(self) -> bool:
        """Whether an aerated tank must pass its dissolved oxygen to `rates`."""
        return self.nitrifies

    def all_components(self) -> Iterable[Component]:
        return (*self.components, *nitrification.COMPONENTS) if self.nitrifies else self.components

    def declare(self, kinetics: Kinetics) -> Iterable[Quantity]:
        return (*self.quantities, *nitrification.QUANTITIES) if self.nitrifies else self.quantities

    def characterise(self, b: Builder) -> Row:
        derived = super().characterise(b)
        named = b.is_given("ammonia") or b.is_freed("ammonia")
        if self.nitrifies and b.is_given("tkn") and not named:
            return {**derived, "ammonia": nitrification.ammonia_from_tkn(b)}
        return derived

    def review(self, readings: Readings) -> Iterable[str]:
        return nitrification.review(readings) if self.nitrifies else ()

    def matrix(self, p: Symbols) -> Mapping[str, Row]:
        rows = {"growth": self.growth_row(p), "decay": self.decay_row(p)}
        return {**rows, **nitrification.matrix(p)} if self.nitrifies else rows

    def growth_row(self, p: Symbols, food: str = "substrate") -> Row:
        used = 1 / p.growth_yield
        row = {food: -used, "biomass": 1, "oxygen": p.solids_cod - used * p.substrate_cod}
        return {**row, "ammonia": -p.biomass_nitrogen} if self.nitrifies else row

    def decay_row(self, p: Symbols) -> Row:
        oxidised = 1 - p.debris_fraction
        row = {"biomass": -1, "debris": p.debris_fraction, "oxygen": -oxidised * p.solids_cod}
        return {**row, "ammonia": oxidised * p.biomass_nitrogen} if self.nitrifies else row

    def rates(self, c: Symbols, p: Symbols) -> Mapping[str, Expr]:
        rates = {"growth": self.growth_rate(c, p), "decay": p.decay_rate * c.biomass}
        return {**rates, **nitrification.rates(c, p)} if self.nitrifies else rates

    def growth_rate(self, c: Symbols, p: Symbols) -> Expr:
        """Biomass grown, g/m3/d."""
        raise NotImplementedError

    def contents(self, p: Symbols) -> Mapping[str, Row]:
        cells = 1 / p.biomass_vss_fraction
        volatile = dict.fromkeys(("biomass", "debris", "inert_solids"), 1)
        degradable = (1 - p.debris_fraction) * p.solids_cod
        contents = {
            "tss": {"biomass": cells, "debris": cells, "inert_solids": 1, "mineral_solids": 1},
            "vss": volatile,
            "cod": {
                "substrate": p.substrate_cod,
                **dict.fromkeys(volatile, p.solids_cod),
                "oxygen": -1,
            },
            "bod": {
                "substrate": p.substrate_cod / p.cod_per_bod,
                "biomass": degradable / p.cod_per_bod,
            },
        }
        return nitrification.with_contents(contents, p) if self.nitrifies else contents

    def film_row(self, p: Symbols, age: Expr) -> Row | None:
        growth, decay = self.growth_row(p), self.decay_row(p)
        decayed = p.decay_rate * age / (1 + p.decay_rate * age)
        return {
            name: p.growth_yield * (growth.get(name, 0) + decayed * decay.get(name, 0))
            for name in {**growth, **decay}
        }
