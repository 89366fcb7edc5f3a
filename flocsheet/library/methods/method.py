"""What a classic design method is, and the pen that it writes with."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import ClassVar

from flocsheet.flowsheet.builder import Builder
from flocsheet.flowsheet.errors import InputError
from flocsheet.flowsheet.measures import convert
from flocsheet.flowsheet.part import Section
from flocsheet.flowsheet.quantity import Quantity
from flocsheet.flowsheet.smooth import Expr
from flocsheet.library.methods.glossary import GLOSSARY

ROUNDING = 1e-9  # lets a margin that is solved to zero pass


@dataclass(frozen=True)
class Span:
    """Where a method holds, in the unit that its source uses."""

    name: str
    low: float
    high: float
    unit: str
    source: str

    def middle(self, unit: str) -> float:
        return float(convert((self.low + self.high) / 2, self.unit, unit))

    def fault(self, value: float, unit: str) -> str:
        """What to say of a value outside it; nothing of one inside."""
        value = convert(value, unit, self.unit)
        if value < self.low * (1 - 1e-6):
            side = f"below {self.low:g}"
        elif value > self.high * (1 + 1e-6):
            side = f"above {self.high:g}"
        else:
            return ""
        said = f"{value:.4g} {self.unit}".strip()
        return f"{self.name} is {said}, outside the method's range: {side} ({self.source})."


class Sheet(Builder):
    """A builder for a method, in which any quantity may be left unknown."""

    def report(self, name: str, expression: Expr) -> Expr:
        """If the quantity is given, later equations get that value, and need nothing behind it."""
        output = super().report(name, expression)
        return self.block.variable[f"given {name}"] if self.is_given(name) else output

    def input(self, name: str, start: Expr = None) -> Expr:
        """An input may be asked for many times. The first start counts."""
        known = self.assembly.inputs.get(self._path(name))
        return super().input(name, start) if known is None else known

    def warming(self, name: str) -> Expr:
        """A rate at the water's temperature / at 20 degC (Graves and Yu, eq. 59)."""
        return self.input(f"{name}_theta") ** (self.input("temperature") - 20)

    def rate(self, name: str) -> Expr:
        """A rate at the water's temperature."""
        return self.input(name) * self.warming(name)

    def given(self, name: str) -> float | None:
        return self.assembly.given.get(self._path(name))

    def hold(self, name: str, value: float) -> None:
        """Fix a quantity that is yet to be reported."""
        self.assembly.given = {**self.assembly.given, self._path(name): value}

    def below(self, low: str, high: str, why: str) -> None:
        """Require one quantity to be below another. If both are given, a breach is bad input."""
        lower, higher = self.given(low), self.given(high)
        if lower is not None and higher is not None and lower >= higher:
            say = self._declared(low).say
            raise InputError(
                f"{self._path(low)}: is {say(lower)}, but must be below {high} ({say(higher)}): "
                f"{why}. Correct one of them."
            )
        margin = self._known(high) * (1 - ROUNDING) - self._known(low)
        self.require(margin, f"{low} would not be below {high}: {why}.")

    def _known(self, name: str) -> Expr:
        value = self.given(name)
        return self.ref(self._path(name)) if value is None else value


class Method(Section):
    """A few explicit equations. Whatever is given settles the rest, as far as it reaches."""

    name: ClassVar[str]
    citation: ClassVar[str]
    quantities: ClassVar[tuple[Quantity, ...]] = GLOSSARY
    """Of two with the same name, the later counts."""
    optional: ClassVar[tuple[str, ...]] = ()
    """Inputs that enter the equations only when given."""
    aims: ClassVar[tuple[str, ...]] = ("hrt", "effluent_substrate")
    """What it is for. If none of those not given can be found, it lacks an input."""
    holds: ClassVar[tuple[str, ...]] = ()
    """What it keeps of a solved plant's design when it sizes that plant."""
    criterion: ClassVar[str] = ""
    """What an engineer picks from its published range in order to size by it."""
    published: ClassVar[tuple[str, ...]] = ()
    """Constants that stay at their defaults though the plant has its own."""
    once_through: ClassVar[bool] = False
    """It describes a tank with no return sludge."""

    def build(self, b: Builder) -> None:
        self.equations(Sheet(b.assembly, b.name))

    def equations(self, b: Sheet) -> None:
        raise NotImplementedError

    def spans(self) -> Iterable[Span]:
        return ()

    def cautions(self, values: Mapping[str, float]) -> Iterable[str]:
        """Other signs that it is used outside its range. What is unknown is NaN."""
        return ()
