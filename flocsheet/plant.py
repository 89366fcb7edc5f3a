"""The plant as users hold it: a flowsheet with the library's air and cost sections."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from flocsheet.flowsheet.errors import InputError, suggest
from flocsheet.flowsheet.flowsheet import Changes, Flowsheet, as_changes
from flocsheet.flowsheet.kinetics import Kinetics
from flocsheet.flowsheet.part import NOT_ASSIGNED, Unit
from flocsheet.flowsheet.totals import Totals
from flocsheet.library.air import Air
from flocsheet.library.costs import Cost
from flocsheet.library.indices import Indices
from flocsheet.library.kinetics import MODELS, Monod
from flocsheet.library.ranges import DesignRanges
from flocsheet.library.trains import train_names
from flocsheet.result import Result
from flocsheet.studies.solve import solve, started_assembly

if TYPE_CHECKING:
    from flocsheet.files.text import PathLike

DISPLAY_UNITS = ("SI", "US")


class Plant(Flowsheet):
    """Units, their connections, and the numbers that are known. Solving never changes it.

    Values are texts with units ("3.5 MGD"), or numbers in JSON units (m3, d, g/m3 and so on).
    Other keywords are plant-wide quantities, such as `srt` and `temperature`.
    """

    def __init__(
        self,
        name: str = "Plant",
        *,
        kinetics: Kinetics | None = None,
        units: Mapping[str, Unit] | None = None,
        air: Mapping[str, Any] | None = None,
        cost: Mapping[str, Any] | None = None,
        train: str = "",
        display_units: str = "SI",
        **totals: Any,
    ) -> None:
        if not isinstance(kinetics, Kinetics | None):
            raise InputError("kinetics: expected a model, such as flocsheet.kinetics.Monod().")
        sections = {
            "air": Air().changed(air or {}),
            "cost": Cost().changed(cost or {}),
            "indices": Indices(),
            "ranges": DesignRanges(),
        }
        super().__init__(kinetics or Monod(), Totals().changed(totals), sections)
        self.models = MODELS
        self.name, self.train, self.display_units = (
            name,
            (train or "").lower(),
            display_units.upper(),
        )
        for unit_name, unit in (units or {}).items():
            self.add(unit_name, unit)

    def __setattr__(self, name: str, value: Any) -> None:
        if name == "temperature" or any(each.name == name for each in Totals.quantities):
            raise InputError(f"{name}: {NOT_ASSIGNED}")
        super().__setattr__(name, value)

    def faults(self) -> list[str]:
        faults = super().faults()
        if self.train and self.train not in train_names():
            faults.append(
                f"train: '{self.train}' is no train. {suggest(self.train, train_names())}"
            )
        if self.display_units not in DISPLAY_UNITS:
            faults.append(f'display_units: must be "SI" or "US", not {self.display_units!r:.60}.')
        return faults

    def solve(self, changes: Changes | None = None, *, solver: str = "casadi") -> Result:
        """The steady state. `changes` maps paths to values for this solve; None frees a path."""
        return solve(self, as_changes(changes), solver=solver)

    def optimize(
        self,
        changes: Changes | None = None,
        *,
        minimize: str | Mapping[str, float] | None = None,
        vary: Mapping[str, Any] | None = None,
        solver: str = "casadi",
    ) -> Result:
        """The best design within the limits. `vary` maps given paths to (lower, upper)."""
        from flocsheet.studies.optimize import optimize

        return optimize(self, as_changes(changes), minimize=minimize, vary=vary, solver=solver)

    def to_pyomo(self) -> Any:
        """A new ConcreteModel, started and scaled at the steady state.

        `model.quantity[path]` is the variable or expression of any quantity.
        """
        return started_assembly(self).model

    def save(self, path: PathLike) -> None:
        """Write a .toml case that loads back to this plant. Its own case file is never replaced."""
        from flocsheet.files.case_writer import case_text
        from flocsheet.files.exports import files_read, suffix_among
        from flocsheet.files.text import check_output, write_whole

        suffix_among(path, [".toml"])
        check_output(path, files_read(self))
        write_whole(path, case_text(self, path))

    def _repr_html_(self) -> str:
        from flocsheet.report.notebook import plant_html

        return plant_html(self)

    def __repr__(self) -> str:
        return f"<Plant {self.name!r}: {self.kinetics.model}; {', '.join(self.units)}>"
