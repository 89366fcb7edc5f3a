"""What a plant is made of: units, and plant-wide sections such as its costs."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Self

from flocsheet.flowsheet.errors import InputError
from flocsheet.flowsheet.quantity import Option, Quantity, Range

if TYPE_CHECKING:
    from flocsheet.flowsheet.builder import Builder, UnitBuilder
    from flocsheet.flowsheet.flowsheet import Flowsheet
    from flocsheet.flowsheet.kinetics import Kinetics

NOT_ASSIGNED = "assigning it would change nothing. Use plant.changed({PATH: VALUE})."


def flatten(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """The leaves of nested tables, under dotted names."""
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from flatten(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


@dataclass(frozen=True)
class Readings:
    """A solved plant as one part sees it: `readings["mlss"]` is that part's own value."""

    name: str
    values: Mapping[str, float]
    flowsheet: Flowsheet

    def __getitem__(self, quantity: str) -> float:
        """NaN where the quantity is undefined, so that every comparison with it is false."""
        return self.values.get(f"{self.name}.{quantity}", float("nan"))


class Part:
    """Anything that owns quantities. Keyword arguments give their values, and its options."""

    quantities: ClassVar[tuple[Quantity, ...]] = ()
    options: ClassVar[tuple[Option, ...]] = ()

    def __init__(self, **written: Any) -> None:
        self.written: dict[str, Any] = dict(flatten(written))

    def __setattr__(self, name: str, value: Any) -> None:
        if any(each.name == name for each in self.quantities) or name in vars(self).get(
            "written", ()
        ):
            raise InputError(f"{name}: {NOT_ASSIGNED}")
        super().__setattr__(name, value)

    def option(self, name: str) -> Any:
        declared = next(option for option in self.options if option.name == name)
        return declared.read(name, self.written.get(name, declared.default))

    def changed(self, written: Mapping[str, Any]) -> Self:
        twin = copy.copy(self)
        twin.written = {**self.written, **dict(flatten(written))}
        return twin

    def declare(self, kinetics: Kinetics) -> Iterable[Quantity]:
        """Every quantity of this part; override when they depend on options or kinetics."""
        return self.quantities

    def check(self, name: str, flowsheet: Flowsheet) -> Iterable[str]:
        """Mistakes in how the part is placed or used, found before any solving."""
        return ()

    def review(self, readings: Readings) -> Iterable[str]:
        """Warnings about a solved plant."""
        return ()

    def ranges(self, name: str, flowsheet: Flowsheet) -> Iterable[Range]:
        """Published ranges that a result is held against."""
        return ()

    def __repr__(self) -> str:
        arguments = ", ".join(f"{name}={value!r}" for name, value in self.written.items())
        return f"{type(self).__name__}({arguments})"


class Section(Part):
    """Plant-wide equations, written after all the units."""

    def build(self, b: Builder) -> None:
        raise NotImplementedError


class Unit(Part):
    """A node of the flowsheet. A subclass declares its quantities and writes `build`."""

    type: ClassVar[str] = ""
    """Its name in case files."""
    ports: ClassVar[tuple[str, ...]] = ("out",)
    """Outlets that must be connected."""
    optional_ports: ClassVar[tuple[str, ...]] = ()
    has_inlet: ClassVar[bool] = True
    is_tank: ClassVar[bool] = False
    """It holds liquor, and all that it sends out has the concentrations of its states."""

    def __init__(self, to: str | Mapping[str, str] | None = None, **written: Any) -> None:
        super().__init__(**written)
        only_port = self.ports[0] if self.ports else "out"
        self.to: dict[str, str] = {only_port: to} if isinstance(to, str) else dict(to or {})

    def changed(self, written: Mapping[str, Any]) -> Self:
        twin = super().changed(written)
        twin.to = dict(self.to)
        return twin

    def allowed_ports(self) -> tuple[str, ...]:
        return self.ports + self.optional_ports

    def build(self, b: UnitBuilder) -> None:
        raise NotImplementedError
