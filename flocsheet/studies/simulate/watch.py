"""Watching a run for what is impossible, and for what a user should be told."""

from __future__ import annotations

import re
from collections.abc import Sequence

import casadi as ca
import numpy as np

from flocsheet.flowsheet.errors import NoSolutionError
from flocsheet.flowsheet.part import Readings
from flocsheet.result import Result
from flocsheet.solvers.integrate_faults import Faults, InputCheck, refuse
from flocsheet.solvers.integrate_model import Dynamics
from flocsheet.solvers.translate import Array
from flocsheet.studies.simulate.tally import weights


class Watch:
    """Holds every instant to the tests that a steady state must pass."""

    def __init__(self, model: Dynamics, paths: Sequence[str], start: Result, noise: float) -> None:
        self.model, self.paths, self.case, self.noise = model, paths, start.case, noise
        assembly, self._inputs = model.assembly, InputCheck(model, start["plant.flow"])
        self.sampled = ca.vertcat(self._inputs.sampled, model.demands != model.settings)
        self._split = self._inputs.sampled.numel()
        self._enforced = [n for n, path in enumerate(paths) if assembly.quantities[path].enforced]
        self._at_limit = np.zeros(len(model.controls))
        self._said = {_wording(each): "" for each in start.warnings}

    def _check_states(self, times: Array, states: Array) -> None:
        for each, row in zip(self.model.unknowns[0], states, strict=False):
            bad = ~(row > (-np.inf if each.signed else -self.noise * (1 + np.abs(row).max())))
            if bad.any():
                raise NoSolutionError(
                    f"At {times[bad.argmax()]:.4g} d, {each.name} is {row[bad.argmax()]:.4g}: the "
                    "kinetics go on using it after it has run out, or the integration has lost "
                    "it. Ease the shock, or lower simulate.tolerance."
                )

    def check_inputs(self, times: Array, samples: Array) -> None:
        refuse(times, self._inputs.faults(samples[: self._split]))

    def add(self, times: Array, samples: Array, values: Array, states: Array) -> None:
        refuse(times, self._inputs.faults(samples[: self._split]) or self._out_of_bounds(values))
        self._check_states(times, states)
        at_limit = samples[self._split :]
        self._at_limit += at_limit @ weights(times)
        self._review(times, values)

    def warnings(self, duration: float) -> list[str]:
        limited = [
            f"{each.handle}, moved {each.aim}, is at a limit for {days:.3g} d "
            f"({days / duration:.0%} of the run)."
            for each, days in zip(self.model.controls, self._at_limit, strict=True)
            if days > 1e-3 * duration
        ]
        return [*limited, *filter(None, self._said.values())]

    def _out_of_bounds(self, values: Array) -> Faults:
        assembly, faults = self.model.assembly, []
        for n in self._enforced:
            path, row = self.paths[n], values[n]
            quantity = assembly.quantities[path]
            outside = (row < quantity.lower - self.noise) | (row > quantity.upper + self.noise)
            if outside.any():
                column, remedy = int(outside.argmax()), quantity.remedy or "Ease the shock."
                said = f"{path} would have to be {quantity.say(row[column])}. {remedy}"
                faults.append((column, said))
        return faults

    def _review(self, times: Array, values: Array) -> None:
        """Have each part review the instants at which any quantity is least or greatest."""
        parts = self.case.parts.items()
        for column in np.union1d(values.argmin(axis=1), values.argmax(axis=1)):
            now = dict(zip(self.paths, values[:, column].tolist(), strict=True))
            for name, part in parts:
                for warning in part.review(Readings(name, now, self.case)):
                    self._said.setdefault(_wording(warning), f"At {times[column]:.4g} d: {warning}")


def _wording(warning: str) -> str:
    """A warning without its figures, so that it is given once."""
    return re.sub(r"-?\d[\d.e+-]*", "", warning)
