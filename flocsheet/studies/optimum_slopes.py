"""How an optimum moves with what is given: its optimality conditions, differentiated.

The limits that bind stay binding, and a decision on a bound stays there (Fiacco's theorem).
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import casadi as ca
import numpy as np
from pyomo.core import Constraint, Var
from scipy import sparse
from scipy.sparse.linalg import splu

from flocsheet.solvers.derivatives import given_paths
from flocsheet.solvers.nlp import Verdict
from flocsheet.solvers.started import scaling
from flocsheet.solvers.translate import Array, Translator
from flocsheet.studies.design_problem import DesignProblem

_BINDING = 1e-6  # slack; limits are written as shares of their bounds
_PRICED = 1e-9  # of the objective
_REGULAR = 1e-13  # shares the price out between limits that say the same thing


def optimum_slopes(
    problem: DesignProblem, verdict: Verdict, outputs: Sequence[str]
) -> tuple[list[str], Array, Array]:
    """The inputs; the objective's derivative to each; and a row of them for each output.

    Outputs are the base case's. An input moves in the same proportion in every load case.
    """
    model, factors = problem.model, scaling(problem.model)
    inputs, handles, directions = _inputs(problem)
    held = {
        id(assembly.handle(path))
        for case, assembly, design in zip(
            problem.cases, problem.assemblies, problem.design(), strict=True
        )
        for path, found in design.items()
        if found in case.bounds[path]
    }
    moving = [v for v in model.component_data_objects(Var) if not v.fixed and id(v) not in held]
    numbers = Translator()  # with no symbols it evaluates, far quicker than Pyomo's value()
    active = [
        each
        for each in model.component_data_objects(Constraint, active=True)
        if each.equality or _binds(each, verdict.duals[id(each)] / problem.aim_size, numbers)
    ]
    sizes = np.array([1 / factors.get(each, 1.0) for each in moving])
    weights = np.array([factors.get(each, 1.0) for each in active])
    prices = np.array([verdict.duals[id(each)] for each in active]) / weights / problem.aim_size

    translator, z = Translator(), ca.SX.sym("z", len(moving))
    translator.bind(moving, z * sizes)
    p = translator.symbols("p", handles)
    g = translator.vector(each.body for each in active) * weights
    y = translator.vector(problem.assemblies[0].ref(path) for path in outputs)
    lagrangian = translator.vector([problem.aim]) / problem.aim_size - ca.dot(ca.DM(prices), g)
    optimality = ca.vertcat(ca.gradient(lagrangian, z), g)
    pairs = ((optimality, z), (optimality, p), (y, z), (y, p), (lagrangian, p))
    evaluate = ca.Function("slopes", [z, p], [ca.jacobian(of, by) for of, by in pairs])
    at = evaluate(np.array([v.value for v in moving]) / sizes, [v.value for v in handles])
    by_z, by_p, y_by_z, y_by_p, aim_by_p = (each.sparse() for each in at)

    beside = sparse.vstack([by_z[len(moving) :].T, -_REGULAR * sparse.identity(len(active))])
    try:
        moves = splu(sparse.hstack([by_z, beside]).tocsc()).solve(-(by_p @ directions).toarray())
    except RuntimeError:  # singular: many designs are equally good
        moves = np.full((len(moving), len(inputs)), np.nan)
    return (
        inputs,
        problem.aim_size * (aim_by_p @ directions).toarray().ravel(),
        y_by_z @ moves[: len(moving)] + (y_by_p @ directions).toarray(),
    )


def _binds(constraint: Any, price: float, numbers: Translator) -> bool:
    bound = constraint.lb if constraint.ub is None else constraint.ub
    return abs(price) > _PRICED and abs(float(numbers.vector([constraint.body])) - bound) < _BINDING


def _inputs(problem: DesignProblem) -> tuple[list[str], list[Any], Any]:
    """The given paths, the fixed variables behind them, and how far each moves for each path."""
    cases, base = problem.cases, problem.assemblies[0]
    paths = [path for path in given_paths(cases.cases[0].simulator) if base.handle(path).fixed]
    handles, columns, steps = [], [], []
    for case, assembly in zip(cases, problem.assemblies, strict=True):
        for n, path in enumerate(paths):
            if case.simulator.is_given(path) and assembly.handle(path).fixed:
                usual = base.handle(path).value
                handles.append(assembly.handle(path))
                columns.append(n)
                steps.append(handles[-1].value / usual if usual else 1.0)
    shape = len(handles), len(paths)
    return paths, handles, sparse.csc_matrix((steps, (range(len(handles)), columns)), shape)
