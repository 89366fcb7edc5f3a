"""The IPOPT executable of idaes-pse, run through Pyomo's own interface."""

from __future__ import annotations

import os
import shutil
from pathlib import Path
from typing import Any

import pyomo.environ as pyomo
from pyomo.common.errors import ApplicationError
from pyomo.common.log import LoggingIntercept

from flocsheet.flowsheet.errors import InputError
from flocsheet.solvers.nlp import IPOPT_OPTIONS, Verdict


def find_ipopt() -> str:
    """The `ipopt` in the bin folder of idaes-pse, or else on PATH."""
    folders = os.environ.get("PATH", "")
    try:
        import idaes
    except ImportError:
        pass
    else:
        folders = f"{Path(idaes.bin_directory)}{os.pathsep}{folders}"
    found = shutil.which("ipopt", path=folders)
    if found is None:
        raise InputError(
            "solver: no ipopt executable was found. Run `pip install idaes-pse` and then "
            "`idaes get-extensions`, or use the default solver, which needs neither."
        )
    return found


class Executable:
    def __init__(self, model: Any) -> None:
        self._model, self._path = model, find_ipopt()
        if not hasattr(model, "dual"):
            model.dual = pyomo.Suffix(direction=pyomo.Suffix.IMPORT)

    def solve(self) -> Verdict:
        model = self._model
        ipopt = pyomo.SolverFactory("ipopt", executable=self._path)
        options = {**IPOPT_OPTIONS, "nlp_scaling_method": "user-scaling"}
        # Pyomo logs to standard output, which must stay clean for JSON.
        with LoggingIntercept(module="pyomo"):
            try:
                results = ipopt.solve(model, options=options, load_solutions=False)
            except ApplicationError:
                return Verdict(False, f"{self._path} stopped with an error")
            message = str(results.solver.termination_condition)
            if not pyomo.check_optimal_termination(results):
                return Verdict(False, message)
            model.solutions.load_from(results)
        return Verdict(True, message, {id(each): dual for each, dual in model.dual.items()})

    resume = solve
