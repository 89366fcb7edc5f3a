"""The check that a run conserves mass: what came in and did not leave must be held."""

from __future__ import annotations

from collections import defaultdict

import casadi as ca
import numpy as np

from flocsheet.flowsheet.errors import NoSolutionError
from flocsheet.flowsheet.smooth import Expr
from flocsheet.solvers.integrate_model import Dynamics
from flocsheet.solvers.translate import Array
from flocsheet.studies.simulate.tally import weights

CLOSURE = 1e-4  # the largest relative imbalance of a reported run
_CONTENTS = {"solids": "tss", "oxygen_demand": "cod"}


class Ledger:
    """SUNDIALS integrates each balance's net gain beside the states, but apart from them."""

    def __init__(self, model: Dynamics) -> None:
        closures = model.assembly.closures
        self.names = list(closures)
        self.gains, throughput, rounding = (
            model.expressions(each) for each in zip(*closures.values(), strict=True)
        )
        held = model.expressions(_held(model, _CONTENTS.get(name, name)) for name in self.names)
        self.sampled = ca.vertcat(held, throughput, rounding)
        # Mass is not conserved where a holdup is moved by hand, or a lump's make-up is assumed.
        self._is_exact = [
            not ca.depends_on(ca.jacobian(each, model.y), ca.vertcat(model.y, model.d))
            for each in held.elements()
        ]
        self._gap, self._scale, self._rounding = np.zeros((3, len(self.names)))
        self._held = np.zeros(len(self.names))

    def add(self, times: Array, samples: Array, gained: Array) -> None:
        held, throughput, rounding = np.split(samples, 3)
        self._gap += gained - (held[:, -1] - held[:, 0])
        self._scale += throughput @ weights(times)
        self._rounding += rounding @ weights(times)
        self._held = np.maximum(self._held, np.abs(held).max(axis=1))

    def solids_held(self, samples: Array) -> Array:
        """kg."""
        return samples[self.names.index("solids")] / 1000

    def close(self, tolerance: float) -> tuple[dict[str, float], list[str]]:
        """Each imbalance as a share of the throughput, and warnings; or else an error."""
        balances, warnings = {}, []
        noise = 10 * tolerance * self._held + 1e-9 * self._scale[0]
        allowed = max(CLOSURE, 20 * tolerance) * self._scale + self._rounding + noise
        for n, name in enumerate(self.names):
            gap = abs(self._gap[n])
            share = balances[name] = float(gap / (self._scale[n] or 1))
            said = f"The {name.replace('_', ' ')} balance is out by {share:.2%} of the throughput"
            if not gap <= allowed[n] and self._is_exact[n]:
                raise NoSolutionError(f"{said}. Lower simulate.tolerance, or check custom units.")
            if gap > allowed[n] and share > 10 * CLOSURE:
                warnings.append(
                    f"{said}. A layered clarifier conserves its solids while its area in service "
                    "holds, but gives them the make-up of its feed of the moment."
                )
        return balances, warnings


def _held(model: Dynamics, content: str) -> Expr:
    """How much of a property all tanks and layers hold, g."""
    assembly, reactions = model.assembly, model.assembly.reactions
    if content not in reactions.contents:
        return 0
    amounts: dict[str, Expr] = defaultdict(int)
    for each in model.unknowns[0]:
        if each.component:
            amounts[each.component.name] += each.holdup * each.variable
    stored = sum(
        each.solids * (1 if content == "tss" else reactions.content(content, each.make_up))
        for each in assembly.equipment["store"]
    )
    return reactions.content(content, amounts) + stored
