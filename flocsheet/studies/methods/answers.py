"""What one method answers, and what all of them answer for one plant."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from flocsheet.flowsheet.errors import InputError, NoSolutionError, listed, suggest
from flocsheet.flowsheet.measures import MeasureError, convert
from flocsheet.flowsheet.quantity import Quantity
from flocsheet.result import FORMAT, Frozen, Result

if TYPE_CHECKING:
    import pandas as pd

COMPARED = (
    "volume",
    "hrt",
    "detention",
    "recycle_ratio",
    "waste_flow",
    "srt",
    "mlss",
    "mlvss",
    "effluent_substrate",
    "effluent_bod",
    "oxygen_demand",
    "air_flow",
)
FLOWSHEET = "flowsheet"


@dataclass(frozen=True, eq=False, repr=False)
class MethodResult:
    """`answer["volume"]` is a number in JSON units. With no solution, there are none."""

    name: str
    citation: str
    quantities: Mapping[str, Quantity]
    status: str
    """solved, infeasible or failed."""
    reason: str = ""
    values: Mapping[str, float] = field(default_factory=Frozen)
    warnings: tuple[str, ...] = ()
    lacks: Mapping[str, tuple[str, ...]] = field(default_factory=Frozen)
    """For each quantity that is left unknown, the inputs that it waits for."""

    @property
    def ok(self) -> bool:
        return self.status == "solved"

    def __getitem__(self, name: str) -> float:
        if name in self.values:
            return self.values[name]
        self.unit(name)
        self._need_answer()
        if name in self.lacks:
            raise InputError(f"{self.name}.{name}: is unknown. Give {listed(self.lacks[name])}.")
        raise NoSolutionError(f"{self.name}.{name} is not defined for these values.")

    def __contains__(self, name: str) -> bool:
        return name in self.values

    def unit(self, name: str) -> str:
        if name not in self.quantities:
            nearest = suggest(name, self.quantities)
            raise InputError(f"{self.name}.{name}: no such quantity. {nearest}")
        return self.quantities[name].unit

    def value(self, name: str, unit: str) -> float:
        """A value in another unit: `answer.value("volume", "MG")`."""
        try:
            return float(convert(self[name], self.unit(name), unit))
        except MeasureError as error:
            raise InputError(f"{self.name}.{name}: {error}.") from None

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each of the method's quantities, known or not."""
        import pandas as pd

        self._need_answer()
        rows = {
            name: (self.values.get(name), each.unit, each.description, self._origin(name))
            for name, each in self.quantities.items()
        }
        columns = ["value", "unit", "description", "note"]
        return pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("name")

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "status": self.status,
            **({"reason": self.reason} if self.reason else {}),
            "warnings": list(self.warnings),
            "values": {n: {"value": v, "unit": self.unit(n)} for n, v in self.values.items()},
            "citation": self.citation,
            "lacks": {name: list(inputs) for name, inputs in self.lacks.items()},
        }

    def _origin(self, name: str) -> str:
        quantity = self.quantities[name]
        if name in self.lacks:
            return f"needs {listed(self.lacks[name])}"
        at_default = quantity.default is not None and self.values.get(name) == quantity.default
        return f"default: {quantity.source}" if at_default else ""

    def _need_answer(self) -> None:
        if not self.ok:
            raise NoSolutionError(f"{self.name} has no solution. {self.reason}")

    def _repr_html_(self) -> str:
        from flocsheet.report.methods import method_blocks
        from flocsheet.report.notebook import blocks_html

        return blocks_html(method_blocks(self))

    def __repr__(self) -> str:
        shown = (f"{n} {self.quantities[n].say(self[n])}" for n in COMPARED if n in self)
        detail = self.reason or ", ".join(shown) or f"{len(self.values)} values"
        return f"<Method {self.name!r}: {self.status}; {detail}>"


@dataclass(frozen=True, eq=False, repr=False)
class MethodsResult:
    """`answer["smith"]` is that method's answer for the plant."""

    design: Result
    """The flowsheet's own answer."""
    status: str
    reason: str = ""
    flowsheet: Mapping[str, float] = field(default_factory=Frozen)
    """The same, under the methods' names."""
    methods: Mapping[str, MethodResult] = field(default_factory=Frozen)
    notes: tuple[str, ...] = ()
    """Where the methods' duty differs from the plant's."""

    @property
    def ok(self) -> bool:
        return self.status == "solved"

    @property
    def warnings(self) -> tuple[str, ...]:
        own = (f"{n}: {warning}" for n, each in self.methods.items() for warning in each.warnings)
        return (*self.design.warnings, *self.notes, *own)

    def __getitem__(self, name: str) -> MethodResult:
        self._need_answer()
        if name not in self.methods:
            raise InputError(f"{name}: is no method. {suggest(name, self.methods)}")
        return self.methods[name]

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for the flowsheet and for each method, in JSON units."""
        import pandas as pd

        self._need_answer()
        rows = {FLOWSHEET: {**self.flowsheet, "status": self.status, "note": ""}}
        for name, each in self.methods.items():
            note = each.reason or " ".join(each.warnings)
            rows[name] = {**each.values, "status": each.status, "note": note}
        table = pd.DataFrame(list(rows.values()), list(rows), [*COMPARED, "status", "note"])
        return table.rename_axis("method")

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "status": self.status,
            **({"reason": self.reason} if self.reason else {}),
            "warnings": list(self.warnings),
            "values": self.design.to_dict()["values"] if self.ok else {},
            "methods": {
                name: {key: value for key, value in each.to_dict().items() if key != "format"}
                for name, each in self.methods.items()
            },
        }

    def _need_answer(self) -> None:
        if not self.ok:
            raise NoSolutionError(self.reason)

    def _repr_html_(self) -> str:
        from flocsheet.report.methods import methods_blocks
        from flocsheet.report.notebook import blocks_html

        return blocks_html(methods_blocks(self))

    def __repr__(self) -> str:
        answered = sum(each.ok for each in self.methods.values())
        detail = self.reason or f"{answered} of {len(self.methods)} methods answer"
        return f"<Methods for {self.design.case.name!r}: {self.status}; {detail}>"
