"""Solving a plant's Pyomo model after a user has extended it."""

from __future__ import annotations

from typing import Any

from pyomo.core import Objective, Var, value

from flocsheet.flowsheet.errors import InputError, NoSolutionError
from flocsheet.solvers.nlp import program
from flocsheet.solvers.started import scaling


def solve_pyomo(model: Any, *, solver: str = "casadi") -> None:
    """Solve a model from `plant.to_pyomo()` with IPOPT, and leave the answer in its variables.

    If IPOPT does not converge, the variables stay as they were and NoSolutionError is raised.
    """
    factors = scaling(model)
    for variable in model.component_data_objects(Var):
        if not variable.fixed and not variable.is_continuous():
            raise InputError(
                f"{variable.name}: is an integer, which IPOPT cannot keep whole. Fix it at each "
                "value in turn, or give the model to a mixed-integer solver."
            )
        if not variable.fixed and variable not in factors and variable.value:
            factors[variable] = 1 / abs(variable.value)
    for objective in model.component_data_objects(Objective, active=True):
        if objective not in factors:
            factors[objective] = 1 / (abs(value(objective, exception=False) or 0) or 1)
    verdict = program(model, solver).solve()
    if not verdict.converged:
        raise NoSolutionError(f"IPOPT ended with '{verdict.message}'. Check the added equations.")
