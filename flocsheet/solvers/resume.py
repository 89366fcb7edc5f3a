"""IPOPT taken up again from its last answer, multipliers and all.

A plain restart moves back inside the bounds and returns along the barrier's path. On a plant
with sharp corners, such as a sludge blanket at rest, that path is long and IPOPT loses it.
"""

from __future__ import annotations

from typing import Any

import casadi as ca

from flocsheet.solvers.nlp import IPOPT_OPTIONS, InProcess, Verdict

_PUSHES = ("bound_push", "bound_frac", "slack_bound_push", "slack_bound_frac", "mult_bound_push")
_WARM_OPTIONS = {
    **IPOPT_OPTIONS,
    **{f"warm_start_{push}": 1e-12 for push in _PUSHES},
    "warm_start_init_point": "yes",
    "mu_init": 1e-11,
    "compl_inf_tol": 1e-10,
    "max_iter": 25,
    "print_level": 0,
    "sb": "yes",
}


class Resumable(InProcess):
    """`solve` starts afresh; `resume` follows a small change to the fixed variables."""

    def __init__(self, model: Any) -> None:
        super().__init__(model)
        self._ipopt = _Pair(self._ipopt)

    def resume(self) -> Verdict:
        self._ipopt.resuming = True
        try:
            return self.solve()
        finally:
            self._ipopt.resuming = False


class _Pair:
    """Stands in for one CasADi solver with two, which share their derivatives."""

    def __init__(self, cold: Any) -> None:
        options = {
            "cache": {name: cold.get_function(name) for name in cold.get_function()},
            "print_time": False,
            "show_eval_warnings": False,
            "calc_lam_p": False,
            "no_nlp_grad": True,
            "ipopt": _WARM_OPTIONS,
        }
        self._cold, self._warm = cold, ca.nlpsol("again", "ipopt", cold.oracle(), options)
        self._last = cold
        self._multipliers: dict[str, Any] = {}
        self.resuming = False

    def __call__(self, **arguments: Any) -> Any:
        self._last = self._warm if self.resuming else self._cold
        answer = self._last(**arguments, **(self._multipliers if self.resuming else {}))
        if self.stats()["success"]:
            self._multipliers = {"lam_x0": answer["lam_x"], "lam_g0": answer["lam_g"]}
        return answer

    def stats(self) -> dict[str, Any]:
        return self._last.stats()
