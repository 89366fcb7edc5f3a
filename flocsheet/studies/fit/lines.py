"""The straight-line estimates that a fit's steady runs allow."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from flocsheet.flowsheet.errors import InputError
from flocsheet.library import estimates
from flocsheet.library.estimates import Line
from flocsheet.solvers.simulator import Simulator
from flocsheet.solvers.translate import Array
from flocsheet.studies.fit.runs import SteadyRuns

_FEWEST_RUNS = 3
_WIDEST_TEMPERATURES = 2.0  # degC; a line knows nothing of temperature


def straight_lines(
    simulator: Simulator, runs: Sequence[SteadyRuns], numbers: Mapping[str, float]
) -> tuple[Line, ...]:
    """For one mixed tank, fed directly. Rates are put at the kinetics' reference temperature."""
    flowsheet = simulator.flowsheet
    units, kinetics = flowsheet.units, flowsheet.kinetics
    tanks = [name for name, unit in units.items() if unit.is_tank]
    feeds = [name for name, unit in units.items() if not unit.has_inlet]
    role = kinetics.with_role("substrate")
    if not (runs and role and len(tanks) == len(feeds) == 1):
        return ()
    in_series = f"{tanks[0]}.compartment1.mlss" in flowsheet.quantities
    fed_directly = tanks[0] in units[feeds[0]].to.values()
    if in_series or not fed_directly or "kinetics.growth_yield" not in flowsheet.quantities:
        return ()
    ends = [name for name, unit in units.items() if unit.has_inlet and not unit.to]
    left = _measured(runs, [f"{name}.{role.name}" for name in (*tanks, *ends)])
    solids = _measured(runs, [f"{tanks[0]}.{name}" for name in ("biomass", "mlvss", "mlss")])
    paths = [f"{feeds[0]}.{role.name}", "plant.hrt", "plant.srt", "plant.temperature"]
    table = np.vstack([each.by_row(numbers, paths) for each in runs])
    usable = np.isfinite(table).all(axis=1) & (left > 0)
    fed, hrt, srt, temperature = table[usable].T
    if usable.sum() < _FEWEST_RUNS or np.ptp(temperature) > _WIDEST_TEMPERATURES:
        return ()
    warming = temperature.mean() - kinetics.reference_temperature

    def at_reference(name: str, value: float) -> float:
        theta = f"kinetics.{name}_theta"
        if not simulator.is_given(theta):
            return value
        return float(value / numbers.get(theta, simulator.given_value(theta)) ** warming)

    return tuple(
        replace(line, constants={n: at_reference(n, v) for n, v in line.constants.items()})
        for line in _lines(fed, hrt, srt, left[usable], solids[usable])
    )


def _lines(fed: Array, hrt: Array, srt: Array, left: Array, solids: Array) -> Iterator[Line]:
    """A line that the runs cannot support is left out."""
    weighed = solids > 0
    if weighed.sum() >= _FEWEST_RUNS:
        runs = fed[weighed], left[weighed]
        with suppress(InputError):
            growth = estimates.yield_and_decay(*runs, solids[weighed], hrt[weighed], srt[weighed])
            yield growth
            yield estimates.lineweaver_burk(left, 1 / srt + growth["decay_rate"])
        with suppress(InputError):
            yield estimates.first_order_rate(*runs, hrt[weighed], solids[weighed])
    with suppress(InputError):
        yield estimates.first_order_rate(fed, left, hrt)
        yield estimates.busch(fed / hrt / 1000, left)


def _measured(runs: Sequence[SteadyRuns], paths: Sequence[str]) -> Array:
    """By row, the measurements of the first of these paths that each record has."""
    columns = []
    for data in (each.data for each in runs):
        column = np.full(len(data.places), np.nan)
        own = data.measured_paths == next((path for path in paths if path in data.paths), "")
        column[data.rows[own]] = data.measured[own]
        columns.append(column)
    return np.concatenate(columns)
