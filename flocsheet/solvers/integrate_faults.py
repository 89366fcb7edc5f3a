"""Inputs that no plant could take, found at any instant of a run."""

from __future__ import annotations

import casadi as ca
import numpy as np

from flocsheet.flowsheet.errors import NoSolutionError
from flocsheet.solvers.integrate_model import Dynamics
from flocsheet.solvers.translate import Array

Faults = list[tuple[int, str]]
"""For each, the first sample at which it occurs, and what to say."""


class Impossible(NoSolutionError):
    """The plant cannot do what the run asks of it."""


class InputCheck:
    """No flow may run backwards, and every part's requirements must hold."""

    def __init__(self, model: Dynamics, usual_flow: float) -> None:
        self._requirements, self._usual_flow = model.assembly.requirements, usual_flow
        self._flows = [each for each in model.assembly.unknowns.values() if each.is_flow]
        self.sampled = ca.vertcat(
            model.expressions(each.variable for each in self._flows),
            model.expressions(margin for margin, _ in self._requirements),
        )

    def faults(self, samples: Array) -> Faults:
        """`samples` has a column of `sampled` for each time."""
        (flows, margins), faults = np.split(samples, [len(self._flows)]), []
        backward = flows < -1e-5 * self._usual_flow
        for n in np.flatnonzero(backward.any(axis=1))[:1]:
            unit, _, port = self._flows[n].name.removesuffix(".flow").partition(".")
            said = f"more water is drawn from {unit} than it receives, so its port '{port}' runs "
            faults.append((int(backward[n].argmax()), f"{said}backwards. Lower the flows drawn."))
        for row, (_, otherwise) in zip(margins, self._requirements, strict=True):
            if (broken := (row < 0) & np.isfinite(row)).any():  # one may be a share of no flow
                faults.append((int(broken.argmax()), otherwise))
        return faults


def refuse(times: Array, faults: Faults) -> None:
    if faults:
        column, fault = min(faults)
        raise Impossible(f"At {times[column]:.4g} d, {fault}")
