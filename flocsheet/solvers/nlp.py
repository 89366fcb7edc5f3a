"""Solving a Pyomo model with IPOPT: in process through CasADi, or with idaes-pse's executable."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol

import casadi as ca
import numpy as np
from pyomo.core import Constraint, Objective, Var, minimize

from flocsheet.flowsheet.errors import InputError, suggest
from flocsheet.solvers.interrupts import interruptible
from flocsheet.solvers.started import scaling
from flocsheet.solvers.translate import Translator

SOLVERS = ("casadi", "idaes")
# The start is a solved plant, so IPOPT is told to stay near it.
IPOPT_OPTIONS: dict[str, Any] = {
    "tol": 1e-9,
    "max_iter": 400,
    "mu_init": 1e-3,
    "bound_push": 1e-6,
    "bound_frac": 1e-6,
    "bound_relax_factor": 1e-10,
    "acceptable_tol": 1e-7,
    "nlp_scaling_method": "none",
}
_PUSHES = ("bound_push", "bound_frac", "slack_bound_push", "slack_bound_frac", "mult_bound_push")
_WARM_OPTIONS = {
    **IPOPT_OPTIONS,
    **{f"warm_start_{push}": 1e-12 for push in _PUSHES},
    "warm_start_init_point": "yes",
    "mu_init": 1e-11,
    "compl_inf_tol": 1e-10,
    "max_iter": 25,
}


@dataclass(frozen=True)
class Verdict:
    """How a run of IPOPT ended. The model holds the new values only if it converged."""

    converged: bool
    message: str
    duals: dict[int, float] = field(default_factory=dict)
    """d(objective)/d(bound) of each constraint, by its id()."""


class Program(Protocol):
    def solve(self) -> Verdict:
        """Solve from the variables' present values, bounds and fixed values."""

    def resume(self) -> Verdict:
        """The same, after a small change to the fixed values of a model just solved."""


def program(model: Any, solver: str = "casadi") -> Program:
    """Prepare a model to be solved, any number of times."""
    check_solver(solver)
    if solver == "idaes":
        from flocsheet.solvers.executable import Executable

        return Executable(model)
    return InProcess(model)


def check_solver(solver: str) -> None:
    if solver not in SOLVERS:
        raise InputError(f"solver: '{solver}' is not a solver. {suggest(solver, SOLVERS)}")


class InProcess:
    """The IPOPT inside CasADi. Fixed variables are parameters, so changing one rebuilds nothing."""

    def __init__(self, model: Any) -> None:
        variables = list(model.component_data_objects(Var))
        self._moving = [each for each in variables if not each.fixed]
        self._fixed = [each for each in variables if each.fixed]
        self._constraints = list(model.component_data_objects(Constraint, active=True))
        objectives = list(model.component_data_objects(Objective, active=True))
        if len(objectives) > 1:
            raise InputError("The model has several active objectives. Deactivate all but one.")
        factors = scaling(model)
        self._sizes = np.array([1 / factors.get(each, 1.0) for each in self._moving])
        self._weights = np.array([factors.get(each, 1.0) for each in self._constraints])
        self._gain = 1.0
        if objectives:
            self._gain = factors.get(objectives[0], 1.0) * (
                1 if objectives[0].sense == minimize else -1
            )

        translator, scaled = Translator(), ca.SX.sym("z", len(self._moving))
        translator.bind(self._moving, scaled * self._sizes)
        problem = {
            "x": scaled,
            "p": translator.symbols("p", self._fixed),
            "f": self._gain * translator.vector([objectives[0].expr if objectives else 0]),
            "g": translator.vector(each.body for each in self._constraints) * self._weights,
        }
        self._cold = ca.nlpsol("plant", "ipopt", problem, _quietly(IPOPT_OPTIONS))
        self._multipliers: dict[str, Any] = {}

    def solve(self) -> Verdict:
        return self._run(self._cold, {})

    def resume(self) -> Verdict:
        """Go on from the last answer, multipliers and all.

        A plain restart moves back inside the bounds and returns along the barrier's path. On a
        plant with sharp corners, such as a sludge blanket at rest, IPOPT loses that path.
        """
        return self._run(self._warm, self._multipliers)

    @cached_property
    def _warm(self) -> Any:
        derivatives = {name: self._cold.get_function(name) for name in self._cold.get_function()}
        options = {**_quietly(_WARM_OPTIONS), "cache": derivatives}
        return ca.nlpsol("again", "ipopt", self._cold.oracle(), options)

    @interruptible()
    def _run(self, ipopt: Any, multipliers: dict[str, Any]) -> Verdict:
        def sides(items: list[Any]) -> tuple[Any, Any]:
            lower = [-np.inf if each.lb is None else each.lb for each in items]
            return np.array(lower), np.array(
                [np.inf if each.ub is None else each.ub for each in items]
            )

        (lower, upper), (least, most) = sides(self._moving), sides(self._constraints)
        answer = ipopt(
            x0=np.array([each.value or 0.0 for each in self._moving]) / self._sizes,
            p=[each.value for each in self._fixed],
            lbx=lower / self._sizes,
            ubx=upper / self._sizes,
            lbg=least * self._weights,
            ubg=most * self._weights,
            **multipliers,
        )
        stats = ipopt.stats()
        message = stats["return_status"].replace("_", " ").lower()
        if not stats["success"]:
            return Verdict(False, message)
        self._multipliers = {"lam_x0": answer["lam_x"], "lam_g0": answer["lam_g"]}
        values = np.clip(answer["x"].full().ravel() * self._sizes, lower, upper)
        for variable, value in zip(self._moving, values, strict=True):
            variable.set_value(float(value), skip_validation=True)
        duals = -answer["lam_g"].full().ravel() * self._weights / self._gain
        return Verdict(
            True, message, dict(zip(map(id, self._constraints), duals.tolist(), strict=True))
        )


def _quietly(options: dict[str, Any]) -> dict[str, Any]:
    return {
        "print_time": False,
        "show_eval_warnings": False,
        "calc_lam_p": False,
        "no_nlp_grad": True,
        "ipopt": {**options, "print_level": 0, "sb": "yes"},
    }
