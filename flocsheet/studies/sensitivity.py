"""How much each given quantity matters: exact derivatives of a steady state, or of an optimum."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from pydantic import Field

from flocsheet.flowsheet.errors import InputError, Problems
from flocsheet.flowsheet.flowsheet import Flowsheet, check_plant
from flocsheet.flowsheet.tables import Table
from flocsheet.result import Frozen, Result
from flocsheet.solvers.derivatives import derivatives, given_paths
from flocsheet.solvers.simulator import Simulator
from flocsheet.solvers.translate import Array
from flocsheet.studies.conditions import conditions_of
from flocsheet.studies.finding import Finding
from flocsheet.studies.solve import solve
from flocsheet.studies.survey import check_computed, defined, overridden, without_conditions

if TYPE_CHECKING:
    import pandas as pd

MOST_OUTPUTS = 1000
OBJECTIVE = "objective"
_ROUNDING = 1e-11  # an elasticity smaller than this is zero
Slopes = Mapping[str, Mapping[str, float | None]]


class SensitivityTable(Table):
    of: str | list[str] = []
    samples: int | None = Field(default=None, ge=4)
    seed: int = Field(default=0, ge=0, lt=2**31)

    @property
    def outputs(self) -> list[str]:
        return [self.of] if isinstance(self.of, str) else list(dict.fromkeys(self.of))


def read_sensitivity(
    flowsheet: Flowsheet, written: Any, *, needs_unit: bool = False
) -> SensitivityTable:
    table, problems = SensitivityTable.read(written, "sensitivity"), Problems()
    if len(table.outputs) > MOST_OUTPUTS:
        raise InputError(f"sensitivity.of: may name at most {MOST_OUTPUTS} paths. Remove some.")
    for path in table.outputs:
        with problems.gathering("sensitivity.of: "):
            flowsheet.quantity(path)
    problems.raise_any()
    return table


def asked(flowsheet: Flowsheet, of: str | Sequence[str] | None, **others: Any) -> SensitivityTable:
    """The case's table, with a call's arguments in place of its own."""
    named = of if of is None or isinstance(of, str) else list(of)
    table = read_sensitivity(flowsheet, overridden(flowsheet, "sensitivity", of=named, **others))
    check_computed(flowsheet, table.outputs, "sensitivity.of")
    return table


def usual_outputs(flowsheet: Flowsheet) -> list[str]:
    """The annual cost, and whatever the case limits."""
    paths = dict.fromkeys(["cost.annual", *(limit.path for limit in flowsheet.limits)])
    return [path for path in paths if path in Simulator.of(flowsheet).system.assembly]


@dataclass(frozen=True, eq=False, repr=False)
class Sensitivity(Finding):
    """By output, then by input with the largest elasticity first. None where there is none."""

    elasticities: Slopes = field(default_factory=Frozen)
    """d ln(output) / d ln(input)."""
    derivatives: Slopes = field(default_factory=Frozen)
    """d(output) / d(input), in JSON units."""

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each output and input, ranked within each output."""
        import pandas as pd

        self._need_answer()
        result = self.result
        rows = [
            (of, by, result.values.get(by), result.unit(by), elasticity, self.derivatives[of][by])
            for of, ranked in self.elasticities.items()
            for by, elasticity in ranked.items()
        ]
        columns = ["output", "input", "value", "unit", "elasticity", "derivative"]
        return pd.DataFrame(rows, columns=columns).set_index(["output", "input"])

    def to_dict(self) -> dict[str, Any]:
        slopes = {"elasticities": self.elasticities, "derivatives": self.derivatives}
        plain = {key: {of: dict(by) for of, by in each.items()} for key, each in slopes.items()}
        return super().to_dict() | plain

    def _repr_html_(self) -> str:
        from flocsheet.report.notebook import blocks_html
        from flocsheet.report.sensitivity import sensitivity_blocks

        return blocks_html(sensitivity_blocks(self))


def sensitivity(
    plant: Flowsheet, of: str | Sequence[str] | None = None, *, optimum: bool = False
) -> Sensitivity:
    """The elasticity of each output `of` to every given quantity, the others held as given.

    With `optimum`, the plant is optimised, and stays so as each input moves. The outputs are then
    the objective, the varied quantities, and any in `of`.
    """
    check_plant(plant)
    outputs = asked(plant, of).outputs
    if optimum:
        return _of_optimum(plant, outputs)
    outputs = outputs or usual_outputs(plant)
    simulator, result = Simulator.of(plant), solve(plant)
    point, inputs = simulator.base.point, given_paths(simulator)
    if not result.ok or point is None:
        return Sensitivity(result.status, result.reason, result.warnings, result)
    slopes = dict(zip(outputs, derivatives(simulator, point, outputs, inputs), strict=True))
    return _ranked(result, result.values, slopes, inputs, without_conditions(plant)[1])


def _of_optimum(flowsheet: Flowsheet, outputs: list[str]) -> Sensitivity:
    from flocsheet.studies.optimize import find_optimum
    from flocsheet.studies.optimum_slopes import optimum_slopes

    found = find_optimum(flowsheet, conditions_of(flowsheet))
    result, problem = found.result, found.problem
    if result.optimum is None or problem is None or found.verdict is None:
        return Sensitivity(result.status, result.reason, result.warnings, result)
    weights, cases = result.optimum.weights, problem.cases
    is_one_path = list(weights.values()) == [1] and len(cases.cases) == 1
    aim = next(iter(weights)) if is_one_path else OBJECTIVE
    paths = dict.fromkeys([*outputs, *cases.brief.bounds, *cases.sizing.computed])
    outputs = [path for path in paths if path != aim]
    inputs, of_aim, of_outputs = optimum_slopes(problem, found.verdict, outputs)
    slopes = {aim: of_aim, **dict(zip(outputs, of_outputs, strict=True))}
    values = {**result.values, aim: result.optimum.objective}
    return _ranked(result, values, slopes, inputs, [])


def _ranked(
    result: Result,
    values: Mapping[str, float],
    slopes: Mapping[str, Array],
    inputs: Sequence[str],
    warnings: list[str],
) -> Sensitivity:
    elasticities, exact = {}, {}
    for output, row in slopes.items():
        level, rows = values.get(output, math.nan), []
        for path, slope in zip(inputs, row.tolist(), strict=True):
            slope = slope if math.isfinite(slope + level) else math.nan
            given = values.get(path, math.nan)
            elasticity = (slope * given if given else 0.0) / (level or math.nan)
            if abs(elasticity) < _ROUNDING and given:
                slope = elasticity = 0.0
            rows.append((path, defined(elasticity + 0.0), defined(slope + 0.0)))
        rows.sort(key=lambda each: -abs(each[1] or 0))
        elasticities[output] = Frozen((path, elasticity) for path, elasticity, _ in rows)
        exact[output] = Frozen((path, slope) for path, _, slope in rows)
        if not level or math.isnan(level):
            state = "zero" if level == 0 else "undefined"
            warnings.append(f"{output} is {state} here, so it has no elasticity.")
        elif any(elasticity is None for _, elasticity, _ in rows):
            warnings.append(f"{output} has no derivative to some inputs: they do not fix it here.")
    said = (*result.warnings, *warnings)
    return Sensitivity(result.status, "", said, result, Frozen(elasticities), Frozen(exact))
