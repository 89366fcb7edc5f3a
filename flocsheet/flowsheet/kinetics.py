"""The base of every kinetic model: components, a Gujer matrix and process rates."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from types import SimpleNamespace
from typing import TYPE_CHECKING, ClassVar

from flocsheet.flowsheet.errors import InputError, Problems, suggest
from flocsheet.flowsheet.part import Part
from flocsheet.flowsheet.quantity import Quantity
from flocsheet.flowsheet.smooth import Expr

if TYPE_CHECKING:
    from flocsheet.flowsheet.builder import Builder

Row = Mapping[str, Expr]
"""Coefficients by component; those left out are zero."""
Symbols = SimpleNamespace
"""Concentrations or parameters, by attribute: `c.substrate`, `p.decay_rate`."""

CONSERVED = ("cod", "nitrogen", "charge")
CONTINUITY_TOLERANCE = 2e-3  # admits 4.57 for 32/7 and 2.86 for 20/7
COMPOSITES = {
    "tss": "Total suspended solids",
    "vss": "Volatile suspended solids",
    "bod": "Five-day biochemical oxygen demand",
    "cod": "Chemical oxygen demand",
    "tkn": "Total Kjeldahl nitrogen",
    "total_nitrogen": "Total nitrogen",
}


@dataclass(frozen=True)
class Component:
    """One column of the matrix."""

    name: str
    description: str
    particulate: bool = False
    role: str = ""
    """What units know it as: "substrate", "biomass", "oxygen", "ammonia", "nitrate" or
    "alkalinity"."""
    population: str = ""
    """The living group it belongs to. A population is checked for washout as a whole."""
    start: float = 0.0
    """Its concentration in a thriving sludge, where every solve starts."""
    unit: str = "g/m3"
    tracked: bool = True
    """False for what is counted in the balances but carried by no stream, such as a gas."""
    signed: bool = False
    """The model can drive it below zero, to show a deficit."""


class Kinetics(Part):
    """A Gujer matrix. A parameter `x` is corrected for temperature when `x_theta` exists."""

    model: ClassVar[str]
    """Its name in case files."""
    reference_temperature: ClassVar[float] = 20.0
    components: tuple[Component, ...] = ()
    influent_fractions: ClassVar[tuple[Quantity, ...]] = ()
    """Quantities that every influent gains, for `characterise` to use."""

    def matrix(self, p: Symbols) -> Mapping[str, Row]:
        """Each process's row."""
        raise NotImplementedError

    def rates(self, c: Symbols, p: Symbols) -> Mapping[str, Expr]:
        """Each process's rate, per m3 and day."""
        raise NotImplementedError

    def contents(self, p: Symbols) -> Mapping[str, Row]:
        """What a gram of each component holds of "tss", "vss", "bod" and "cod".

        Optional: "nitrogen", "charge", "tkn", "total_nitrogen", and "raw_bod" where the BOD of
        untreated sewage is reckoned differently from that of an effluent.
        """
        raise NotImplementedError

    def film_row(self, p: Symbols, age: Expr) -> Row | None:
        """The net change when a fixed film of this age removes a gram of substrate, if known."""
        return None

    def characterise(self, b: Builder) -> Row:
        """The components of an influent that follow from its given composites.

        By default, a BOD or COD that is given in place of the substrate is all substrate.
        """
        substrate = self.with_role("substrate")
        measured = next((name for name in ("bod", "cod") if b.is_given(name)), None)
        if substrate is None or measured is None or b.is_given(substrate.name):
            return {}
        others = {each.name: b.input(each.name) for each in self.tracked if each is not substrate}
        label = "raw_bod" if measured == "bod" else measured
        rest = b.input(measured) - b.reactions.composite(label, others)
        b.require(rest + 1e-9, f"{b.name}.{measured} is less than its solids hold. Check them.")
        amount = rest / b.reactions.composite(label, {substrate.name: 1})
        return {**others, substrate.name: b.report(substrate.name, amount)}

    def all_components(self) -> Iterable[Component]:
        """Override when an option adds components."""
        return self.components

    @property
    def senses_oxygen(self) -> bool:
        """Whether the rates need the tank's dissolved oxygen, though no stream carries it."""
        return False

    @property
    def tracked(self) -> tuple[Component, ...]:
        return tuple(component for component in self.all_components() if component.tracked)

    def with_role(self, role: str) -> Component | None:
        return next((each for each in self.all_components() if each.role == role), None)

    def concentrations(self, prefix: str = "") -> list[Quantity]:
        """A quantity for each tracked component."""
        return [
            Quantity(
                prefix + each.name,
                each.unit,
                each.description,
                typical=each.start or 10.0,
                plausible=(0, 60) if (each.role, each.unit) == ("alkalinity", "mol/m3") else None,
                headline=not prefix and each.role in ("substrate", "ammonia", "nitrate"),
            )
            for each in self.tracked
        ]

    def composites(self) -> list[Quantity]:
        """A quantity for each composite that this model can report."""
        present = self.contents(self._defaults())
        return [
            Quantity(name, "g/m3", text, typical=100.0, headline=name != "vss")
            for name, text in COMPOSITES.items()
            if name in present
        ]

    def _defaults(self) -> Symbols:
        return Symbols(**{q.name: q.default or q.typical for q in self.declare(self)})

    def check_continuity(self) -> None:
        """Refuse a matrix in which a process makes or destroys COD, nitrogen or charge."""
        p, problems = self._defaults(), Problems()
        names = [each.name for each in self.all_components()]
        matrix, contents = self.matrix(p), self.contents(p)
        for needed in ("tss", "vss", "bod", "cod"):
            if needed not in contents:
                problems.add(f"kinetics: contents() of {self.model} must include '{needed}'.")
        for label, row in (*matrix.items(), *contents.items()):
            for name in row.keys() - names:
                problems.add(f"kinetics: '{label}' names '{name}'. {suggest(name, names)}")
        for fault in self._unmarked(contents.get("cod", {})):
            problems.add(f"kinetics: {fault}")
        for process, row in matrix.items():
            for conserved in (each for each in CONSERVED if each in contents):
                terms = [row[name] * contents[conserved].get(name, 0) for name in row]
                if abs(sum(terms)) > CONTINUITY_TOLERANCE * sum(map(abs, terms)):
                    problems.add(
                        f"kinetics: '{process}' does not conserve {conserved}: its row sums to "
                        f"{sum(terms):.4g}. Correct the row or the contents."
                    )
        problems.raise_any()

    def _unmarked(self, cod: Row) -> Iterable[str]:
        """What the units and the solver need to be told of the components."""
        components = list(self.all_components())
        for each in components:
            if cod.get(each.name) == -1 and not self.with_role("oxygen"):
                yield f"'{each.name}' counts as oxygen in cod. Give it role=\"oxygen\"."
            if each.role == "biomass" and not each.population:
                yield f"'{each.name}' is biomass. Name its population, so that washout is checked."
        for population in dict.fromkeys(each.population for each in components if each.population):
            if not any(each.start for each in components if each.population == population):
                yield f"population '{population}' has no start. Give its g/m3 in a thriving sludge."


class Reactions:
    """A kinetic model bound to one plant's parameters and temperature."""

    def __init__(self, kinetics: Kinetics, b: Builder) -> None:
        self.kinetics = kinetics
        self.components = kinetics.tracked
        warming = b.ref("plant.temperature") - kinetics.reference_temperature
        given = {q.name: b.input(q.name) for q in kinetics.declare(kinetics)}
        corrected = {
            name: b.share(value * given[f"{name}_theta"] ** warming)
            for name, value in given.items()
            if f"{name}_theta" in given
        }
        self.p = Symbols(**{**given, **corrected})
        self.matrix = {
            process: {name: b.share(coefficient) for name, coefficient in row.items()}
            for process, row in kinetics.matrix(self.p).items()
        }
        self.contents = {
            label: {name: b.share(content) for name, content in row.items()}
            for label, row in kinetics.contents(self.p).items()
        }

    def rates(self, concentrations: Row) -> Mapping[str, Expr]:
        rates = self.kinetics.rates(Symbols(**concentrations), self.p)
        if rates.keys() != self.matrix.keys():
            raise InputError("kinetics: rates() and matrix() must name the same processes.")
        return rates

    def content(self, label: str, amounts: Row) -> Expr:
        """The total of a property, such as "cod", in some amounts of the components."""
        row = self.contents[label]
        return sum(row[name] * amounts[name] for name in row if name in amounts)

    def composite(self, label: str, concentrations: Row) -> Expr:
        """A composite as a laboratory measures it: oxygen and nitrate do not lessen COD."""
        if label == "cod":
            concentrations = {n: c for n, c in concentrations.items() if n not in self._oxidants}
        if label == "raw_bod" and label not in self.contents:
            label = "bod"
        return self.content(label, concentrations)

    @cached_property
    def _oxidants(self) -> set[str]:
        return {each.name for each in self.components if each.role in ("oxygen", "nitrate")}
