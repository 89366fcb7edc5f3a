"""The records that declare a quantity, an option, a limit and a published range."""

from __future__ import annotations

import math
import numbers
from dataclasses import dataclass

from flocsheet.flowsheet.errors import InputError, suggest
from flocsheet.flowsheet.measures import MeasureError, convert, split_measure

ILLUSTRATIVE = "illustrative"
COMPUTED = "computed"  # written in place of a value, to have the quantity solved for
LARGEST_VALUE = 1e15


@dataclass(frozen=True)
class Quantity:
    """One number of a plant, which a user may give or have computed."""

    name: str
    unit: str
    description: str
    default: float | None = None
    source: str = ""
    lower: float = 0.0
    upper: float = math.inf
    positive: bool = False
    """Zero itself is not allowed."""
    typical: float = 1.0
    """Where a search starts when the quantity is to be computed."""
    plausible: tuple[float, float] | None = None
    """A given value outside this earns a warning: it is probably a slip of units."""
    settles: str = ""
    """Quantities that settle the same thing stand in for each other, like volume and MLSS."""
    built: bool = False
    """Concrete or machinery: it cannot change between seasons or during a time run."""
    enforced: bool = False
    """A computed value outside the bounds means that the plant has no solution."""
    remedy: str = ""
    """What to do about that."""
    headline: bool = False
    """Shown in the short tables."""
    shown: tuple[str, str] | None = None
    """Display units in SI and US reports, where the usual ones for `unit` do not suit."""

    def read(self, path: str, written: object, *, needs_unit: bool = False) -> float:
        """What a user wrote, in this quantity's unit, checked against its bounds."""
        value = read_measure(path, written, self.unit, needs_unit=needs_unit)
        if value < self.lower or (self.positive and value <= 0):
            least = "above" if self.positive else "at least"
            raise InputError(f"{path}: is {written}, but must be {least} {self.say(self.lower)}.")
        if value > self.upper:
            raise InputError(f"{path}: is {written}, but must be at most {self.say(self.upper)}.")
        return value

    def is_outlandish(self, value: float) -> bool:
        """Whether a computed value is implausible. Only too high counts: none may be needed."""
        return self.plausible is not None and value > self.plausible[1]

    def say(self, value: float) -> str:
        """A value with its unit, for a message."""
        number = f"{value:.0f}" if 1e4 <= abs(value) < 1e12 else f"{value:.4g}"
        return f"{number} {self.unit}".strip()


def read_measure(path: str, written: object, unit: str, *, needs_unit: bool = False) -> float:
    """A text such as "3.5 MGD", or a bare number, as a number of `unit`."""
    try:
        if isinstance(written, str):
            value, written_unit = split_measure(written)
        elif isinstance(written, numbers.Real) and not isinstance(written, bool):
            value, written_unit = float(written), ""
        else:
            example = f'"1.5 {unit}"' if unit else "1.5"
            raise MeasureError(f"expected a value such as {example}, not {written!r:.60}")
        if written_unit:
            value = convert(value, written_unit, unit)
        elif unit and needs_unit and (value != 0 or unit == "degC"):
            raise MeasureError(f'{written} needs its unit, as in "{written} {unit}"')
    except MeasureError as error:
        raise InputError(f"{path}: {error}.") from None
    except OverflowError:
        value = math.inf
    if not abs(value) <= LARGEST_VALUE:
        raise InputError(f"{path}: give a finite number, no larger than {LARGEST_VALUE:g}.")
    return value


@dataclass(frozen=True)
class Option:
    """A choice that shapes a part's equations: a word, a switch or a count."""

    name: str
    description: str
    default: str | int | bool
    choices: tuple[str, ...] = ()
    most: int = 1
    """The largest value of a count."""

    def read(self, path: str, written: object) -> str | int | bool:
        text = str(written).strip().lower()
        if isinstance(self.default, bool):
            if text not in ("true", "false"):
                raise InputError(f"{path}: must be true or false, not {written!r:.60}.")
            return text == "true"
        if isinstance(self.default, int):
            if not (text.isdecimal() and len(text) < 9 and 1 <= int(text) <= self.most):
                raise InputError(f"{path}: must be a whole number from 1 to {self.most}.")
            return int(text)
        for choice in self.choices:
            if choice.lower() == text:
                return choice
        raise InputError(f"{path}: {written!r:.60} is no choice. {suggest(text, self.choices)}")


@dataclass(frozen=True)
class Limit:
    """A quantity's least or greatest allowed value."""

    path: str
    side: str
    """"min" or "max"."""
    bound: float

    def excess(self, value: float) -> float:
        """How far a value is past the bound, as a share of it; negative when inside."""
        past = value - self.bound if self.side == "max" else self.bound - value
        return past / (abs(self.bound) or 1.0)


@dataclass(frozen=True)
class Range:
    """What the literature calls usual for a quantity. Leaving it earns a warning."""

    path: str
    low: float
    high: float
    source: str
